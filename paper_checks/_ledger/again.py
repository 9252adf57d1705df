"""Trusted: a step that repeats an earlier one under other constants. All behind that one is judged anew."""

from dataclasses import replace
from functools import cached_property

from .._checker.text import show
from .checks import Check
from .rows import Row
from .terms import Language, Quantity


class Again(Row):
    """The row of an entry with `again`."""

    @cached_property
    def _source(self) -> Row:
        """The earlier step, in a copy of the proof that has the other constants."""
        assert self._entry.again
        id, values = self._entry.again
        return self._proof._with(self._proof._document.constants | dict(values))[id]

    @cached_property
    def _behind(self) -> tuple[Row, ...]:
        """That step, and all that it rests on."""
        return self._source._proof._reached([self._source], repairs=False)

    @cached_property
    def _moved(self) -> list[Row]:
        """The steps behind it that the other constants visibly change. Its verdict covers all."""
        return [row for row in self._behind if not row.grade and _asked(row) != _asked(self._proof[row.id])]

    @cached_property
    def _uses(self) -> tuple[str, ...]:
        moved = {row.id for row in self._moved}
        found = [self._source.id, *(id for row in self._moved for id in row._uses)]
        return tuple(dict.fromkeys(id for id in found if id not in moved))

    @cached_property
    def _trusts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for row in self._moved for name in row._trusts))

    @property
    def arithmetic(self) -> bool:
        return self._entry.arithmetic or any(row.arithmetic for row in self._moved)

    def _questions(self) -> tuple[tuple[Check, ...], str]:
        """Those of the steps that are changed or fail."""
        behind = [row for row in self._behind if not row.grade]
        failing = [row for row in behind if row.status != row.expected]
        shown = [row for row in behind if row in self._moved or row in failing]
        checks = tuple(replace(check, about=row.id) for row in shown for check in row.checks)
        undecided = ", ".join(row.id for row in failing if row.status != "refuted")
        reason = f"with these constants, {undecided} is not proved" if undecided else ""
        return checks, self._source._unpinned or reason

    @cached_property
    def _changes(self) -> str:
        taken = [row for row in self._behind if row.kind != "step"]
        changed = [f"{r.statement_text} ({r.id})" for r in taken if r._normal != self._proof[r.id]._normal]
        old, new = self._proof[self._source.id]._language, self._source._language
        for name, quantity in new.quantities.items():
            if _range(quantity, old) != _range(quantity, new):
                changed.append(f"{name} in {_range(quantity, new)}")
        return f"It now takes {'; '.join(changed)}." if changed else ""


def _asked(row: Row) -> list[object]:
    """Its statement and its questions as they are written."""
    return [row._task and row._normal, *((check.question, check.terms) for check in row._posed)]


def _range(quantity: Quantity, language: Language) -> str:
    pieces = [
        each._replace(lo=each.lo and language.term(each.lo), hi=each.hi and language.term(each.hi))
        for each in quantity.range
    ]
    return " or ".join(map(show, pieces))
