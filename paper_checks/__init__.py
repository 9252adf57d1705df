"""A prover for real inequalities, with certificates, and a checker for whole proofs built on it.

`decide` proves or refutes one inequality. `Proof` checks a proof file of your own, and `Ledger` checks the
proofs in the October 2013 manuscript of Bian, Chen and Ye. The command ``paper-checks`` does all three.

Examples
--------
>>> from paper_checks import decide
>>> decide("exp(x) >= 1 + x", "x in R").status
'proved'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._claims import Ledger, best_constants
    from ._constants import Constants
    from ._ledger import Check, Limit, Proof, ProofError, Row, Standing
    from ._prover.decide import decide
    from ._prover.verdict import Step, Verdict

__version__ = "0.2.0"

__all__ = [
    "Check",
    "Constants",
    "Ledger",
    "Limit",
    "Proof",
    "ProofError",
    "Row",
    "Standing",
    "Step",
    "Verdict",
    "best_constants",
    "decide",
]


def __getattr__(name: str) -> Any:
    """Load a name when it is first used, so that the checker can run without sympy and the search."""
    parts = ("_ledger", "_claims", "_constants", "_prover.verdict", "_prover.decide")
    for part in parts if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{part}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
