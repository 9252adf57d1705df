"""Where a name in the ledger promises more, or other, than what is checked under it."""

from .._ledger.steps import Extent

RESULTS = {
    "Problem (1)": Extent(
        "f(x⁰) ≥ 0", "It has the paper's basic assumptions, and states only that f(x⁰) ≥ 0."
    ),
    "Section 2.1": Extent(
        "in part",
        "It covers (8), the display before it, the slope near 0, and when Assumptions 2.1 and 2.2 hold. "
        "(8) itself needs no amendment. For the slope we add that φ′ > 0 somewhere, which rules out φ = 0.",
    ),
    "Section 3": Extent(
        "(19) to (26)",
        "It covers the displays (19) to (26), with Σ|dᵢ|³ for the paper's Σdᵢ³ on the way to (21). The text "
        "between them, such as the cost of solving (22), is not checked. Lemmas 3 to 5 are judged apart.",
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
