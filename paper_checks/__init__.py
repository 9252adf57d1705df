"""A sound prover for real inequalities, and linked proofs built on it.

`decide` answers one question (docs/proofs.md). `Proof` checks a proof file, and `Ledger` is that
of the October 2013 manuscript of Bian, Chen and Ye (docs/ledger.md).
"""

from ._claims import Ledger, best_constants
from ._constants import Constants
from ._ledger import Check, Limit, Proof, ProofError, Row, Standing
from ._prover import Step, Verdict, decide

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
