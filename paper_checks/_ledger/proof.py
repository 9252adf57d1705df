"""A whole proof: its rows, what follows for each result, and the sharpest values of its constants."""

import copy
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from .._checker.expressions import Expr, rational
from .._checker.text import show
from . import contradictions, coverage, limits, pins, reader
from .every_k import unmet
from .examples import Example
from .limits import Limit
from .rows import Row
from .rules import RULES
from .setting import Setting, ends, includes, names_in, widest
from .standing import Standing, judge, stated
from .steps import Document, ProofError, Scope
from .tables import constant, hint
from .terms import Language

if TYPE_CHECKING:
    import sympy as sp


class LinkedProof:
    """A `Proof`, without its pictures and page."""

    _is_the_paper = False  # messages about a user's own file speak of no print and no record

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
                # Posing the questions finds a misused rule, which is bad input, before any proving.
                _ = row._moved if row._entry.again else row._posed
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

    def _reached(self, rows: Iterable[Row], repairs: bool = True) -> tuple[Row, ...]:
        pending, reached = list(rows), set()
        while pending:
            if (row := pending.pop()).id not in reached:
                reached.add(row.id)
                pending += [self[id] for id in row.rests_on if id in self._by_id]
                if repairs and row.repairs:
                    pending.append(self[row.repairs])
                if repairs and row.grade:
                    pending += self.repairs_of(row.id)
        return tuple(row for row in self.rows if row.id in reached)

    def repairs_of(self, id: str) -> tuple[Row, ...]:
        """The corrections of a false step."""
        return tuple(row for row in self.rows if row.repairs == id)

    def standing(self, result: str) -> Standing:
        """What follows for a lemma, theorem or section, from all that it rests on."""
        own = self._own(result)
        name = own[0].result
        if name not in self._standings:
            settings = self._settings(name)
            pinned = self._document.pinned.get(name)
            changed = [] if pinned is None else pins.differences(pinned, self._digests(name))
            models = [self._model_of(setting) for setting in settings]
            unshown = [setting for setting, model in zip(settings, models, strict=True) if model is None]
            contradiction = next(filter(None, map(self._contradiction, unshown)), "") if stated(own) else ""
            examples = None if unshown else list(dict.fromkeys(filter(None, models)))
            self._standings[name] = judge(own, self.behind(name), changed, contradiction, examples)
        return self._standings[name]

    def _settings(self, result: str) -> list[Setting]:
        """One for each widest file behind the result, and more for its proofs under other constants."""
        behind, states = self.behind(result), stated(self._own(result))
        found = []
        for scope in widest(row._entry.scope for row in behind):
            found.append(self._setting(scope, behind, states))
        for row in (row for row in behind if row._entry.again):
            other = self._proof_of(row.id)
            rows = other._reached([row._again])
            for scope in widest(each._entry.scope for each in rows):
                found.append(other._setting(scope, rows, [row._again], row.id))
        return found

    def _proof_of(self, again: str) -> Self:
        """The same proof under the constants of an `again` step, if one is named."""
        return cast(Self, self[again]._again._proof) if again else self

    def _setting(self, scope: Scope, rows: Iterable[Row], states: Iterable[Row], again: str = "") -> Setting:
        seen = [row for row in rows if row.id in scope.steps]
        terms = [e for row in seen for check in row._posed for e in check.terms.values()]
        read = set[str]().union(*(e.symbols for e in terms), *(names_in(row._entry) for row in seen))
        entries, stands_for = (tuple(row._entry for row in each if row in seen) for each in (seen, states))
        return Setting(scope, self._values, entries, stands_for, frozenset(read), again)

    def _digests(self, result: str) -> dict[str, str]:
        return pins.digests(self._settings(result), self._document.constants)

    @cached_property
    def _examples(self) -> list[tuple[Example, Scope]]:
        """Those that may be whole runs. An example that was made for a false step is tried last."""
        entries = self._document.entries.values()
        used = [entry.counterexample.example for entry in entries if entry.counterexample]
        free = [pair for pair in self._document.examples if pair[0] not in used]
        return free + [pair for pair in self._document.examples if pair not in free and not pair[0].partial]

    def _model_of(self, setting: Setting) -> str | None:
        """The name of an example in which all that it takes holds; "" if it needs none; else None."""
        if not setting.taken and not any(map(ends, setting.symbols)):
            return ""
        return next((example.name for example, left in self._attempts(setting) if not left), None)

    def _attempts(self, setting: Setting) -> Iterator[tuple[Example, list[str]]]:
        """Each example that can see the setting, with what of that it is not shown to meet."""
        ranged = [each for each in setting.symbols if ends(each)]
        for example, scope in self._examples:
            claimed = not example.partial or all(entry.id in example.meets for entry in setting.taken)
            if claimed and includes(scope, setting.taken, ranged):
                language = Language(scope.notation.quantities, setting.constants)
                model = coverage.model_of(example, scope, language, self._timeout, solved=True)
                yield example, list(unmet(model, scope, setting.taken, [each.name for each in ranged]))

    def _contradiction(self, setting: Setting) -> str:
        """In words, with the assumptions, facts, definitions and ranges that it comes from."""
        proof = self._proof_of(setting.again)
        unsound = {row.id for row in map(proof.__getitem__, (e.id for e in setting.entries)) if row.grade}
        for entry in (proof._document.entries[id] for id in setting.scope.steps):  # each after what it cites
            if entry in setting.entries:
                row = proof[entry.id]
                if row.status != row.expected or unsound.intersection(row.rests_on):
                    unsound.add(row.id)
        proved = [entry for entry in setting.entries if entry.id not in unsound]
        found = contradictions.find(setting, proved, self._timeout)
        if found is None:
            return ""
        rows = proof._reached((proof[id] for id in found.sources if id in self._by_id), repairs=False)
        names = [row.id for row in rows if row.kind != "step"]
        names += sorted(source for source in found.sources if source and source not in self._by_id)
        words = f"{listed(names)} cannot {'both ' if len(names) == 2 else 'all ' if names[2:] else ''}hold"
        where = f"under the constants of {setting.again}" if setting.again else ""
        return ", ".join(filter(None, [words, where, found.how]))

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """For each constant, the sharpest value that each step allows."""
        found = [
            limits.limit(row, name, side, lambda value, name=name, id=row.id: self._with({name: value})[id])  # type: ignore[misc]
            for row in self.rows
            for name, side in row._entry.limits
        ]
        return tuple(sorted(found, key=lambda limit: list(self._values).index(limit.constant)))

    def _written_out(self, row: Row) -> str:
        """What `print(row)` shows."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.rows)} claims>"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _key(ref: str) -> str:
    return re.sub(r"[\s()]", "", str(ref)).lower()


def _number(key: str) -> str | None:
    return found[1] if (found := re.fullmatch(r"(\d+)[ab]?", key)) else None
