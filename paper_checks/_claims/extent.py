"""Where a name in the ledger promises more, or other, than what is checked under it."""

from .._ledger.steps import Extent

RESULTS = {
    "Section 3": Extent(
        "the set-up", "It covers what comes before Lemma 3. The lemmas have their own standings."
    ),
    "Remark 3": Extent(
        "for some φ",
        "The remark speaks of every twice differentiable φ with φ′ > 0. That is not proved: the steps also "
        "need 0 ≤ s³ψ‴ ≤ K for ψ(s) = φ(sᵖ), as φ₂ and φ₃ have.",
    ),
    "Section 4": Extent("only its β", "It covers the Lipschitz constants, and no result of an experiment."),
    "Section 5": Extent("penalties", "It covers what is said of the six penalties."),
}

# The paper's argument needs these faulty steps, and prints no formula for them.
UNPRINTED = frozenset({"within-R", "45-sign"})
