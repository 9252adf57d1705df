"""This paper's claims: proof files, one for each lemma or theorem, which paper.toml lists."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cache, cached_property
from pathlib import Path
from typing import Self

from .._constants import Constants, as_fractions
from .._ledger import Proof, reader
from .._ledger.limits import as_sympy
from .._ledger.steps import Document
from . import extent


@cache
def _document() -> Document:
    return reader.read(Path(__file__).with_name("paper.toml"))


class Ledger(Proof):
    """Every step of the paper's proofs, for the paper's constants or for others.

    Each verdict is certified when it is first needed. The certificates for the paper's constants come with
    the package, and the checker replays them; only a question that has none is searched.

    Parameters
    ----------
    constants : Constants, optional
        By default, the paper's.
    timeout : float, optional
        Seconds for each search. By default a search is limited by a count of its own work.

    Examples
    --------
    >>> Ledger()["33-lower"].status
    'refuted'
    """

    _is_the_paper = True
    _extents = extent.RESULTS
    _unprinted = extent.UNPRINTED

    def __init__(self, constants: Constants | None = None, *, timeout: float | None = None) -> None:
        if not isinstance(constants, Constants | None):
            raise TypeError(f"constants must be a Constants, got {type(constants).__name__}")
        if constants is not None:
            self.constants = constants
        self._start(_document(), vars(constants) if constants else {}, timeout)

    @classmethod
    def _from_text(cls, values: Mapping[str, str], timeout: float | None) -> Self:
        """The same from the words of `--set`, which then needs no sympy."""
        ledger = cls.__new__(cls)
        ledger._start(_document(), as_fractions(values), timeout)
        return ledger

    @cached_property
    def constants(self) -> Constants:
        """Those that it is checked for."""
        return Constants(**{each.name: self.values[each.name] for each in fields(Constants)})


def best_constants() -> Constants:
    """Constants that minimise Theorem 1's bound, and Theorem 2's to within 0.1%, with the paper's own proofs.

    Remark 1's (18) is the exception: it needs the paper's thresholds.
    """
    entries = [entry for entry in _document().entries.values() if entry.result == "Best constants"]
    return Constants(
        **{k: as_sympy(v) for entry in entries if entry.again for k, v in entry.again[1].items()}
    )
