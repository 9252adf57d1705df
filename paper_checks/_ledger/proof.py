"""A whole proof: its rows, what follows for each result, and the sharpest values of its constants."""

import copy
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from .._checker.expressions import Expr, Relation, rational
from .._checker.text import show
from . import advice, assumptions, contradictions, limits, pins, reader
from .again import Again
from .checks import is_quickly_proved
from .examples import Example
from .limits import Limit
from .rows import Row
from .rules import RULES, Statement
from .setting import Setting, together
from .standing import Standing, judge, stated
from .steps import Document, Extent, ProofError, Scope
from .tables import constant, hint, listed
from .terms import Language

if TYPE_CHECKING:
    import sympy as sp


class LinkedProof:
    """A `Proof`, without its pictures and page."""

    _is_the_paper = False  # messages about a user's own file speak of no print and no record
    _extents: Mapping[str, Extent] = {}  # for the results that are checked only in part
    _unprinted: frozenset[str] = frozenset()  # the ids of faulty steps that are only implicit in the print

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
        self._pose()

    def _pose(self) -> None:
        """Posing the questions finds a misused rule, which is bad input, before any proving."""
        for row in self.rows:
            try:
                _ = row._moved if isinstance(row, Again) else row._posed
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
            if not value.symbols and rational(value) is None and not _is_defined(value):
                raise ValueError(f"the constant {name} must be a real number; got {show(value)}")
        self.title, self.trusted, self.rules = document.title, dict(document.facts), dict(RULES)
        self.open_questions = tuple(document.open_questions)
        results = [*document.results, *dict.fromkeys(entry.result for entry in document.entries.values())]
        entries = sorted(document.entries.values(), key=lambda entry: results.index(entry.result))
        self.rows = tuple(Again(entry, self) if entry.again else Row(entry, self) for entry in entries)
        self._by_id = {row.id: row for row in self.rows}
        for result in sorted(document.pinned.keys() - {row.result for row in self.rows}):
            raise ProofError(f"the result {result!r} has a [pinned] table, but no step or assumption")
        self._standings: dict[str, Standing] = {}
        vars(self).pop("limits", None)
        vars(self).pop("_examples", None)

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

    @property
    def _altered(self) -> str:
        """Such as "with theorem_1 = 16", if a constant is not the file's own. Nothing is then as printed."""
        own = self._document.constants
        others = [f"{name} = {show(e)}" for name, e in self._values.items() if e is not own[name]]
        return f"with {listed(others)}" if others else ""

    def find(self, ref: str) -> tuple[Row, ...]:
        """The rows for a reference such as "(33)", "33" or "Lemma 3", or for an id, with their repairs."""
        key = _key(ref)
        ids = {row.id for row in self.rows if key in (_key(row.id), _key(row.ref), _key(row.result))}
        if _number(key) and (key.isdigit() or not ids):  # (11) has (11a) and (11b), and (23a) is in (23)
            ids |= {row.id for row in self.rows if _number(_key(row.ref)) == _number(key)}
        if ids:
            unrepaired = ids - {self[id].repairs for id in ids}
            return tuple(row for row in self.rows if row.id in ids or row.repairs in unrepaired)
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
        """One for each result."""
        return tuple(map(self.standing, dict.fromkeys(row.result for row in self.rows)))

    def behind(self, result: str) -> tuple[Row, ...]:
        """A result's own rows, and all that they rest on. A false step and its correction go together."""
        return self._reached(self._own(result))

    def _own(self, result: str) -> list[Row]:
        exact = [row for row in self.rows if row.result == result]
        if own := exact or [row for row in self.rows if _key(row.result) == _key(result)]:
            return own
        raise ValueError(
            f"there is no result {result!r}{hint(result, {row.result: row for row in self.rows})}"
        )

    def _reached(self, rows: Iterable[Row], repairs: bool = True, past_again: bool = True) -> tuple[Row, ...]:
        """These rows and all that they rest on, in the order of the proof.

        repairs: a false step brings its corrections along, and they bring it.
        past_again: the walk goes on behind an `again` step, though those rows have this proof's constants.
        """
        pending, reached = list(rows), set()
        while pending:
            if (row := pending.pop()).id not in reached:
                reached.add(row.id)
                if past_again or not isinstance(row, Again):
                    pending += [self[id] for id in row._uses]
                if repairs and row.repairs:
                    pending.append(self[row.repairs])
                if repairs and row.grade:
                    pending += self.repairs_of(row.id)
        return tuple(row for row in self.rows if row.id in reached)

    def _grounds(self, rows: Iterable[Row], repairs: bool = True) -> tuple[Row, ...]:
        """What is judged for these rows. An `again` step rests on the proof under its own constants."""
        own = self._reached(rows, repairs, past_again=False)
        sources = [row._source for row in own if isinstance(row, Again)]
        found = [*own, *(each for row in sources for each in row._proof._grounds([row], repairs))]
        places = {row.id: place for place, row in enumerate(self.rows)} if sources else {}
        return tuple(sorted(found, key=lambda row: places.get(row.id, 0)))

    def repairs_of(self, id: str) -> tuple[Row, ...]:
        """The corrections of a false step."""
        return tuple(row for row in self.rows if row.repairs == id)

    def standing(self, result: str) -> Standing:
        """What follows for a lemma, theorem or section, from all that it rests on."""
        own = self._own(result)
        name = own[0].result
        if name not in self._standings:
            consistency = self._consistency(self._settings(name))
            standing = judge(own, self._grounds(own), self._changed(name), *consistency)
            if name in self._extents:
                standing = replace(standing, extent=self._extents[name].sentence)
            self._standings[name] = standing
        return self._standings[name]

    def _changed(self, result: str) -> list[str]:
        """How the file differs from the result's pin; and what else other constants make it assume."""
        pinned = self._document.pinned.get(result)
        if pinned is None or pinned == self._digests(result):
            return []
        written = self._as_written
        found = pins.differences(pinned, written._digests(result))
        return found + pins.beyond(written._settings(result), self._settings(result))

    @property
    def _as_written(self) -> Self:
        """Under the file's own constants, unless it cannot be read with those."""
        if not self._altered:
            return self
        try:
            written = self._with(self._document.constants)
            written._pose()
        except ValueError:
            return self
        return written

    def _consistency(self, settings: list[Setting]) -> tuple[str, bool, list[str]]:
        """A contradiction or ""; whether all that is taken is shown to hold together; and the examples."""
        needy = filter(assumptions.needs_a_model, settings)
        models = {setting: assumptions.model_for(setting, settings, self) for setting in needy}
        unshown = [setting for setting, model in models.items() if model is None]
        found = [] if unshown else list(filter(None, models.values()))
        consistent = not unshown and assumptions.are_one_model(found)
        contradiction = self._contradiction(settings, unshown, consistent)
        if contradiction:  # with its conditions, say, of which an example shows nothing
            return contradiction, False, []
        return "", consistent, list(dict.fromkeys(self._name_of(model.example) for model in found))

    def _holds(self, row: Row) -> bool:
        """Whether a step is proved with all that it rests on, among which no contradiction is found."""
        if row._failing:
            return False
        behind = self._reached([row], repairs=False, past_again=False)
        contradiction, _, _ = self._consistency(list(assumptions.settings(behind, [row])))
        return not contradiction

    def _name_of(self, example: Example) -> str:
        """With its file, if another file has an example of the same name."""
        files = {each.file for each, _ in self._document.examples if each.name == example.name}
        if len(files) == 1:
            return example.name
        folder = os.path.commonpath([os.path.abspath(each) for each in files])
        return f"{example.name} of {os.path.relpath(example.file, folder)}"

    def _settings(self, result: str) -> list[Setting]:
        """What stands in the place of a false statement is stated too."""
        states = stated(self._own(result))
        states += [each for row in states for each in self.repairs_of(row.id) if each not in states]
        return list(assumptions.settings(self._reached(self._own(result), past_again=False), states))

    def _as_usual(self, setting: Setting) -> Setting:
        """That of an `again` step, under this proof's own constants."""
        return replace(setting, constants=self._values, again="")

    def _proof_of(self, again: str) -> Self:
        """The same proof under the constants of an `again` step, if one is named."""
        return cast(Self, self[again]._source._proof) if again else self

    def _contradiction(self, settings: list[Setting], unshown: list[Setting], consistent: bool) -> str:
        """The first that is found: among assumptions without a model, or with a statement's own terms.

        For the paper only the former are sought. Its tests evaluate every statement on real runs.
        """

        def search(setting: Setting) -> contradictions.Search:
            return contradictions.Search(setting, self._proof_of(setting.again))

        attempts = [search(setting).among_assumptions for setting in unshown]
        if not self._is_the_paper:
            parts = [setting for setting in settings if not setting.again]
            if len(parts) > 1 and not consistent and (whole := together(parts)):
                attempts.append(search(whole).among_assumptions)
            attempts += [search(setting).with_terms_and_conditions for setting in settings]
        return next(filter(None, (attempt() for attempt in attempts)), "")

    def _digests(self, result: str) -> dict[str, str]:
        return pins.digests(self._settings(result), self._document.constants)

    @cached_property
    def _examples(self) -> list[tuple[Example, Scope]]:
        """Those that may be whole runs. An example that was made for a false step is tried last."""
        entries = self._document.entries.values()
        used = [entry.counterexample.example for entry in entries if entry.counterexample]
        free = [pair for pair in self._document.examples if pair[0] not in used]
        return free + [pair for pair in self._document.examples if pair not in free and not pair[0].partial]

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """For each constant, the sharpest value that each step allows."""
        found = [
            limits.limit(row, name, side, lambda value, name=name, id=row.id: self._with({name: value})[id])  # type: ignore[misc]
            for row in self.rows
            for name, side in row._entry.limits
        ]
        return tuple(sorted(found, key=lambda limit: list(self._values).index(limit.constant)))

    def _reason(self, row: Row) -> str:
        return advice.reason(row)

    def _hint(self, row: Row) -> str:
        return advice.hint(row)

    def _written_out(self, row: Row) -> str:
        """What `print(row)` shows."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.rows)} claims>"


def _is_defined(value: Expr) -> bool:
    """The checker proves nothing of a term without showing that it is defined."""
    return is_quickly_proved(Statement((), (Relation(value, "=", value),)), Language({}, {}))


def _key(ref: str) -> str:
    return re.sub(r"[\s()]", "", str(ref)).lower()


def _number(key: str) -> str | None:
    return found[1] if (found := re.fullmatch(r"(\d+)[ab]?", key)) else None
