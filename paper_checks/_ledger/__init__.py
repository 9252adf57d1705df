"""Linked proofs, for any paper. docs/ledger.md describes them, and says which of these files are trusted."""

from .limits import Limit
from .proof import Standing
from .public import Proof
from .rows import Check, Row
from .steps import ProofError

__all__ = ["Check", "Limit", "Proof", "ProofError", "Row", "Standing"]
