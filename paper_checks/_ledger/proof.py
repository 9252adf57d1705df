"""A whole proof: its rows, what follows for each result, and the sharpest values of its constants."""

import copy
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from .._checker.expressions import Expr, rational
from .._checker.text import show
from . import limits, reader
from .limits import Limit
from .rows import Row
from .rules import RULES
from .steps import Document, ProofError
from .tables import constant, hint

if TYPE_CHECKING:
    import sympy as sp


@dataclass(frozen=True)
class Standing:
    """What follows for a lemma, theorem or section from all the steps that it rests on.

    standing: of its proof: "holds as printed", "holds after repair", "open", or "holds (ours)".
    repaired: the errors, their consequences and the slips among those steps, each with a proved correction.
    misread: the likely scanning errors, which do not count against "holds as printed".
    broken: the steps that are neither proved nor repaired.
    statement: of what it states, whatever its proof needs: "true as stated", "true when amended" or "open".
        It is empty if the result pins no statement.
    arithmetic: the steps whose statement says less than their sentence.
    remarks: false readings that we record, and that the paper does not assert.
    assumes: the assumptions that it rests on.
    """

    result: str
    standing: str
    repaired: tuple[str, ...]
    misread: tuple[str, ...]
    broken: tuple[str, ...]
    statement: str = ""
    arithmetic: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The standing, with a warning if part of it is arithmetic only."""
        return self.standing + ", in part arithmetic only" * bool(self.arithmetic and not self.broken)


class LinkedProof:
    """A `Proof`, without its pictures and page."""

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any],
        constants: Mapping[str, Any] | None = None,
        *,
        timeout: float | None = None,
    ) -> None:
        if not isinstance(source, str | os.PathLike | Mapping) or not isinstance(constants, Mapping | None):
            raise TypeError("a Proof takes a path or a dict, and its constants as a dict")
        self._start(
            reader.read(source if isinstance(source, Mapping) else Path(source)), constants or {}, timeout
        )
        for row in self.rows:
            try:
                row._moved if row._entry.again else row._posed  # noqa: B018  (a misused rule is bad input, and is reported before any proving)
            except ValueError as error:
                raise ProofError(f"{row._entry.file}: step {row.id!r}: {error}") from None

    def _start(self, document: Document, constants: Mapping[str, Any], timeout: float | None) -> None:
        if timeout is not None and not 0 < timeout < float("inf"):
            raise ValueError(f"timeout must be a positive number of seconds; got {timeout!r}")
        for name in set(constants) - set(document.constants):
            raise ValueError(
                f"there is no constant {name}; the names are: {', '.join(document.constants) or 'none'}"
            )
        self._document, self._timeout = document, timeout
        self._values = document.constants | {
            name: value if isinstance(value, Expr) else constant(name, value)
            for name, value in constants.items()
        }
        for name, value in self._values.items():
            if not value.symbols and rational(value) is None and not limits.as_sympy(value).is_real:
                raise ValueError(f"the constant {name} must be a real number; got {show(value)}")
        self.title, self.trusted, self.rules = document.title, dict(document.facts), dict(RULES)
        self.open_questions = tuple(document.open_questions)
        results = [*document.results, *dict.fromkeys(entry.result for entry in document.entries.values())]
        entries = sorted(document.entries.values(), key=lambda entry: results.index(entry.result))
        self.rows = tuple(Row(entry, self) for entry in entries)
        self._by_id = {row.id: row for row in self.rows}
        self._standings: dict[str, Standing] = {}
        vars(self).pop("limits", None)

    def _with(self, constants: Mapping[str, Expr], document: Document | None = None) -> Self:
        other = copy.copy(self)
        other._start(document or self._document, self._values | dict(constants), self._timeout)
        return other

    def __getitem__(self, id: str) -> Row:
        return self._by_id[id]

    @property
    def values(self) -> "dict[str, sp.Expr]":
        """Those of the constants."""
        return {name: limits.as_sympy(value) for name, value in self._values.items()}

    def find(self, ref: str) -> tuple[Row, ...]:
        """The rows for a reference such as "(33)", "33" or "Lemma 3", or for an id, with their repairs."""
        key = _key(ref)
        ids = {row.id for row in self.rows if key in (_key(row.id), _key(row.ref), _key(row.result))}
        if _number(key) and (key.isdigit() or not ids):  # (11) has (11a) and (11b), and (23a) is in (23)
            ids |= {row.id for row in self.rows if _number(_key(row.ref)) == _number(key)}
        if ids:
            return tuple(row for row in self.rows if row.id in ids or row.repairs in ids)
        names = {name: row for row in self.rows for name in (row.id, row.result)}
        raise ValueError(
            f"no claim has the reference {ref!r}{hint(ref, names)}: give an id, a result, or a number"
        )

    @property
    def unexpected(self) -> tuple[Row, ...]:
        """The rows whose status is not the recorded one."""
        return tuple(row for row in self.rows if row.status != row.expected)

    @property
    def standings(self) -> tuple[Standing, ...]:
        return tuple(map(self.standing, dict.fromkeys(row.result for row in self.rows)))

    def behind(self, result: str) -> tuple[Row, ...]:
        """A result's own rows, and all that they rest on. A false step and its correction go together."""
        own = self._own(result)
        return self._reached(
            [row for row in own if row.origin == "paper" or row.pinned] if _theirs(own) else own
        )

    def _own(self, result: str) -> list[Row]:
        exact = [row for row in self.rows if row.result == result]
        if own := exact or [row for row in self.rows if _key(row.result) == _key(result)]:
            return own
        raise ValueError(
            f"there is no result {result!r}{hint(result, {row.result: row for row in self.rows})}"
        )

    def _reached(self, rows: Iterable[Row]) -> tuple[Row, ...]:
        pending, reached = list(rows), set()
        while pending:
            if (row := pending.pop()).id not in reached:
                reached.add(row.id)
                pending += [self[id] for id in (*row.rests_on, row.repairs) if id in self._by_id]
                pending += self.repairs_of(row.id) if row.grade else []
        return tuple(row for row in self.rows if row.id in reached)

    def repairs_of(self, id: str) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if row.repairs == id)

    def standing(self, result: str) -> Standing:
        """Follow the citations from a result's own steps."""
        own = self._own(result)
        if own[0].result not in self._standings:
            rows = self.behind(result)
            false = [row for row in rows if row.grade and row.status == "refuted" and self.repairs_of(row.id)]
            broken = tuple(
                row.id for row in rows if row not in false and (row.grade or row.status != row.expected)
            )
            fixed = [
                row for row in false if all(each.status == each.expected for each in self.repairs_of(row.id))
            ]
            repaired, misread, remarks = (
                tuple(row.id for row in fixed if row.grade in grades)
                for grades in (("error", "consequence", "slip"), ("scanning",), ("remark",))
            )
            holds = (
                "holds (ours)"
                if not _theirs(own)
                else "holds after repair"
                if repaired
                else "holds as printed"
            )
            pinned = {row.id for row in own if row.pinned}
            statement = "true when amended" if pinned & {row.id for row in fixed} else "true as stated"
            self._standings[own[0].result] = Standing(
                own[0].result,
                "open" if broken else holds,
                repaired,
                misread,
                broken,
                ("open" if broken else statement) if pinned else "",
                tuple(row.id for row in rows if row.arithmetic),
                remarks,
                tuple(row.id for row in rows if row.kind == "assumption"),
            )
        return self._standings[own[0].result]

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """For each constant, the sharpest value that each step allows."""
        found = [
            limits.limit(row, name, side, lambda value, name=name, id=row.id: self._with({name: value})[id])  # type: ignore[misc]
            for row in self.rows
            for name, side in row._entry.limits
        ]
        return tuple(sorted(found, key=lambda limit: list(self._values).index(limit.constant)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.rows)} claims>"


def _theirs(rows: list[Row]) -> bool:
    return any(row.origin == "paper" for row in rows)


def _key(ref: str) -> str:
    return re.sub(r"[\s()]", "", str(ref)).lower()


def _number(key: str) -> str | None:
    return found[1] if (found := re.fullmatch(r"(\d+)[ab]?", key)) else None
