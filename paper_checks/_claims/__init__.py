"""This paper's claims: proof files, one for each lemma or theorem, which paper.toml lists."""

from functools import cache
from pathlib import Path

from .._constants import Constants
from .._ledger import Proof, reader
from .._ledger.limits import as_sympy
from .._ledger.steps import Document

_TIMEOUT = 30.0  # no question needs more than a second or two; this is for a busy machine


@cache
def _document() -> Document:
    return reader.read(Path(__file__).with_name("paper.toml"))


class Ledger(Proof):
    """Every step of the paper's proofs, for the paper's constants or for others. Nothing is stored:
    each verdict is found and certified when it is first needed."""

    def __init__(self, constants: Constants | None = None, *, timeout: float = _TIMEOUT) -> None:
        if not isinstance(constants, Constants | None):
            raise TypeError(f"constants must be a Constants, got {type(constants).__name__}")
        self.constants = constants or Constants()
        self._start(_document(), vars(self.constants), timeout)


def best_constants() -> Constants:
    """Constants that minimise Theorem 1's bound, and Theorem 2's to within 0.1%, with the paper's own proofs.

    Remark 1's (18) is the exception: it needs the paper's thresholds.
    """
    entries = [entry for entry in _document().entries.values() if entry.result == "Best constants"]
    return Constants(
        **{k: as_sympy(v) for entry in entries if entry.again for k, v in entry.again[1].items()}
    )
