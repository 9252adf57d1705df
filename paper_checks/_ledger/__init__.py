"""Linked proofs, for any paper. docs/ledger.md describes them, and says which of these files are trusted."""

from .limits import Limit
from .public import Proof
from .rows import Check, Row
from .standing import Standing
from .steps import ProofError

__all__ = ["Check", "Limit", "Proof", "ProofError", "Row", "Standing"]
