"""Linked proofs, for any paper. docs/ledger.md describes them, and says which of these files are trusted."""

from .limits import Limit
from .proof import Proof, Standing
from .rows import Check, Row
from .steps import ProofError

__all__ = ["Check", "Limit", "Proof", "ProofError", "Row", "Standing"]
