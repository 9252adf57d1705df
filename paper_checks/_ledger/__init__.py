"""Linked proofs, for any paper. Start at `rules`, which links steps, and `standing`, which judges results."""

from .limits import Limit
from .public import Proof
from .rows import Check, Row
from .standing import Standing
from .steps import ProofError

__all__ = ["Check", "Limit", "Proof", "ProofError", "Row", "Standing"]
