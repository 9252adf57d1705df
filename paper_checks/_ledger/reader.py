"""Trusted: reading a proof file, with its declarations and the files that it includes."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from .. import _typed
from .entries import Entries
from .notation import Abbreviation, heading
from .saved import tables
from .steps import Document, ProofError, Scope
from .tables import TEXTS, check, constant, interval, naming, nonempty, texts
from .terms import COUNTER, REALS, Language, Quantity

FORMAT = 1
_LARGEST_FILE = 2**20  # bytes
_FILE = {"format": int, "title": str, "result": str, "origin": str}
_FILE |= dict.fromkeys(("include", "parts", "results", "open", "step"), list)
_FILE |= dict.fromkeys(("constants", "facts", "symbols", "variables", "functions", "let"), dict)
_FILE |= dict.fromkeys(("define", "assume", "example", "states", "pinned"), dict)


def read(source: Path | Mapping[str, Any]) -> Document:
    """A file, or the same tables as a mapping, whose includes are then found from the working directory."""
    reader = _Reader()
    reader.document.name = str(source) if isinstance(source, Path) else "the proof"
    if isinstance(source, Path):
        reader.file(source)
    else:
        _File(reader, "the proof", Path(), source)
    if not any(entry.argument or entry.grade or entry.again for entry in reader.document.entries.values()):
        raise ProofError(f"{reader.document.name}: there is no step to check")
    _tell_of_each_other(reader.document)
    return reader.document


def _tell_of_each_other(document: Document) -> None:
    """A result is printed with all that it rests on, so a formula must not look like another file's name."""
    scopes = dict.fromkeys(entry.scope for entry in document.entries.values())
    names = [name for each in scopes for name in (*each.notation.quantities, *each.notation.abbreviations)]
    distinct = tuple(dict.fromkeys(names))
    for scope in scopes:
        scope.beside = distinct


class _Reader:
    def __init__(self) -> None:
        self.document = Document()
        self._scopes: dict[Path, Scope | None] = {}

    def file(self, path: Path) -> Scope:
        with naming(str(path)):
            if (key := path.resolve()) not in self._scopes:
                self._scopes[key] = None
                try:
                    with path.open("rb") as stream:
                        data = stream.read(_LARGEST_FILE + 1)
                except OSError as error:
                    raise ValueError(error.strerror) from None
                if len(data) > _LARGEST_FILE:
                    raise ValueError(f"a proof file may have {_LARGEST_FILE} bytes")
                self._scopes[key] = _File(self, str(path), path.parent, tables(data)).scope
            if (scope := self._scopes[key]) is None:
                raise ValueError("the files include each other in a circle")
            return scope


class _File:
    def __init__(self, reader: _Reader, name: str, folder: Path, data: Mapping[str, Any]) -> None:
        self.document, self.name, self.scope, self.data = reader.document, name, Scope(), data
        self.notation = self.scope.notation
        with naming(name):
            if isinstance(data, Mapping) and data.get("format", FORMAT) != FORMAT:
                raise ValueError(f"its format is {data['format']!r}, and this version reads format {FORMAT}")
            check(data, _FILE)
            self.document.title = self.document.title or data.get("title", "")
            self.document.results += texts(data, "results")
            included = []
            for path in texts(data, "include"):
                included.append(reader.file(folder / path))
                self._include(included[-1])
            self._declarations()
            self.entries = Entries(self.document, self.scope, name, data)
            for other in included:
                self._keep_meanings(other)
        for count, table in enumerate(self.entries.tables, 1):
            id = table.get("id") if isinstance(table, Mapping) else None
            with naming(f"{name}: step {id!r}" if id else f"{name}: entry {count}"):
                self.scope.steps[table["id"]] = self.document.entries[table["id"]] = self.entries.read(table)
        with naming(name):
            self._close()
            for part in texts(data, "parts"):
                reader.file(folder / part)

    def _include(self, other: Scope) -> None:
        for name, meaning in (other.notation.quantities | other.notation.abbreviations).items():
            self.notation.declare(name, meaning)
        for name in sorted(other.notation.built_in):
            self.notation.use(name)
        self.scope.steps |= other.steps
        own = self.data.get("example", {})
        self.scope.examples |= {name: each for name, each in other.examples.items() if name not in own}

    def _keep_meanings(self, other: Scope) -> None:
        for name in other.notation.abbreviations:
            if not self.notation.reads_alike(other.notation, name):
                raise ValueError(f"a name here would change what the included abbreviation {name} means")

    def _declarations(self) -> None:
        for name, value in self.data.get("constants", {}).items():
            if self.document.constants.setdefault(name, constant(name, value)) is not constant(name, value):
                raise ValueError(f"the constant {name} has another value in another file")
            self.notation.declare(name, Quantity(name, "constant"))
        for name, text in self.data.get("facts", {}).items():
            if not isinstance(text, str) or self.document.facts.setdefault(name, text) != text:
                raise ValueError(f"the fact {name!r} needs one text")
        ranged = []
        for kind in ("symbol", "variable", "function"):
            for name, value in self.data.get(f"{kind}s", {}).items():
                with naming(f"{self.name}: {kind} {name}"):
                    ranged.append(self._quantity(name, kind, value))
        for key, value in self.data.get("let", {}).items():
            table = {"is": value} if isinstance(value, str) else value
            check(table, {"is": str, "says": str}, "is")
            name, parameters = heading(key)
            self.notation.declare(name, Abbreviation(parameters, table["is"], table.get("says", "")))
        needs = {
            q.name: {s for piece in q.range for end in piece[:2] if end for s in end.symbols} for q in ranged
        }
        for name, used in sorted((key, each) for key in needs for each in needs[key]):
            end = self.notation.quantities.get(used)
            if not end or end.kind not in ("symbol", "constant") or end.over:
                raise ValueError(
                    f"the range of {name} may use constants and symbols that do not vary, and not {used}"
                )
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            raise ValueError(f"the ranges of {', '.join(error.args[1][1:])} form a circle") from None
        self.document.open_questions += texts(self.data, "open")

    def _quantity(self, name: str, kind: Any, value: Any) -> Quantity:
        table = {"range": value} if isinstance(value, str) else value
        check(table, {"over": str, "says": str} | ({"of": TEXTS} if kind == "function" else {"range": str}))
        over, takes = frozenset(table.get("over", "").replace(",", " ").split()), tuple(texts(table, "of"))
        if over - set("ik" if kind == "symbol" else "i"):
            raise ValueError("`over` may be 'i', 'k' or 'i k'" if kind == "symbol" else "`over` may be 'i'")
        if kind == "function" and (not takes or set(takes) - {"number", "vector"}):
            raise ValueError("`of` must list 'number' or 'vector' for each argument")
        names = [*self.notation.quantities, *self.data.get("symbols", {})]
        pieces = nonempty(_typed.pieces(table["range"], name, names)) if "range" in table else REALS
        if kind == "variable":
            interval(pieces)
        if "k" in over:
            self.notation.declare("k", COUNTER)
        self.notation.declare(
            name, quantity := Quantity(name, kind, pieces, over, takes, table.get("says", ""))
        )
        return quantity

    def _close(self) -> None:
        for name in self.data.get("example", {}):
            self.document.examples.append((self.entries.example(name), self.scope))
        for result, table in self.data.get("pinned", {}).items():
            if not isinstance(table, Mapping) or result in self.document.pinned:
                raise ValueError(f"{result!r} needs one [pinned] table, as `paper-checks --pin` writes it")
            self.document.pinned[result] = table
        for id, table in self.data.get("states", {}).items():
            with naming(f"{self.name}: what {id!r} states"):
                table = {"claim": table} if isinstance(table, TEXTS) else table
                check(table, {"if": TEXTS, "claim": TEXTS}, "claim")
                step = self.scope.steps.get(id)
                if not step or step.kind != "step" or step.again:
                    raise ValueError("there is no such step; an assumption or definition cannot be a result")
                if id in (pins := self.document.pins.setdefault(step.result, {})):
                    raise ValueError("another file already says that")
                pins[id] = step.scope.notation.statement(self.entries.written(table))
        language = Language(self.notation.quantities, self.document.constants)
        for name in (name for name, short in self.notation.abbreviations.items() if not short.parameters):
            with naming(f"{self.name}: abbreviation {name}"):
                e = self.notation.term(name)
                for label, time in ((f"{name}_0", (0, True)), (f"{name}'", (1, False)), (name, (0, False))):
                    if not name.endswith("'"):
                        self.scope.labels[language.term(e, *time)] = label
