"""Trusted: reading a proof file. An entry sees only what precedes it, so nothing is circular."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from .._checker.expressions import ZERO, Expr, Piece, Relation, parts, rational, symbol
from .._checker.text import parse_expression, parse_range, parse_relations, show
from .examples import Example, Value, Vector
from .notation import Abbreviation, Notation, heading
from .rules import HYPOTHESIS, Argument, Case, Citation, Statement, opposite
from .steps import GRADES, Counterexample, Document, Entry, ProofError, Scope
from .terms import OPERATORS, REALS, Language, Quantity

FORMAT = 1
_LARGEST_FILE = 2**20  # bytes
_LARGEST_EXAMPLE = 100  # for n and for k
_COUNTER = Quantity("k", "counter", (Piece(ZERO, None, False, True),), frozenset("k"), says="the iteration")
_TEXTS = (str, list)
_FILE = {"format": int, "title": str, "result": str, "origin": str}
_FILE |= dict.fromkeys(("include", "parts", "results", "open", "step"), list)
_FILE |= dict.fromkeys(("constants", "facts", "symbols", "variables", "functions", "let"), dict)
_FILE |= dict.fromkeys(("define", "assume", "example", "states"), dict)
_ABOUT = dict.fromkeys(("id", "ref", "result", "says", "why", "origin", "repairs"), str) | {
    "arithmetic": bool
}
_KINDS: dict[str, dict[str, Any]] = {  # the key that marks a kind of entry, and all that it may have
    "assume": {"assume": _TEXTS, "if": _TEXTS},
    "fact": {"fact": _TEXTS, "claim": _TEXTS, "if": _TEXTS, "given": _TEXTS},
    "define": dict.fromkeys(("define", "is", "if", "otherwise", "first", "next", "range"), str)
    | {"by": _TEXTS},
    "again": {"again": str, "constants": dict},
    "grade": {"grade": str, "follows": str, "counterexample": dict}
    | dict.fromkeys(("claim", "if", "given"), _TEXTS),
    "claim": {"cases": list, "at": str, "tight": str}
    | dict.fromkeys(("claim", "if", "by", "base", "least", "greatest"), _TEXTS),
}


def read(source: Path | Mapping[str, Any]) -> Document:
    """A file, or the same tables as a mapping, whose includes are then found from the working directory."""
    reader = _Reader()
    if isinstance(source, Path):
        reader.file(source)
    else:
        _File(reader, "the proof", Path(), source)
    if not any(entry.argument or entry.grade or entry.again for entry in reader.document.entries.values()):
        raise ProofError(f"{source if isinstance(source, Path) else 'the proof'}: there is no step to check")
    return reader.document


def constant(name: str, value: Any) -> Expr:
    if isinstance(value, bool) or (e := parse_expression(str(value))).symbols:
        raise ValueError(f"the constant {name} must be a number, such as 16 or '2/9'; got {value!r}")
    return Language({}, {}).term(e)


class _Reader:
    def __init__(self) -> None:
        self.document = Document()
        self._scopes: dict[Path, Scope | None] = {}

    def file(self, path: Path) -> Scope:
        with _naming(str(path)):
            if (key := path.resolve()) not in self._scopes:
                self._scopes[key] = None
                try:
                    with path.open("rb") as stream:
                        data = stream.read(_LARGEST_FILE + 1)
                except OSError as error:
                    raise ValueError(error.strerror) from None
                if len(data) > _LARGEST_FILE:
                    raise ValueError(f"a proof file may have {_LARGEST_FILE} bytes")
                self._scopes[key] = _File(
                    self, str(path), path.parent, tomllib.loads(data.decode("utf-8-sig"))
                ).scope
            if (scope := self._scopes[key]) is None:
                raise ValueError("the files include each other in a circle")
            return scope


class _File:
    def __init__(self, reader: _Reader, name: str, folder: Path, data: Mapping[str, Any]) -> None:
        self.document, self.name, self.scope, self.data = reader.document, name, Scope(), data
        self.notation = self.scope.notation
        with _naming(name):
            if isinstance(data, Mapping) and data.get("format", FORMAT) != FORMAT:
                raise ValueError(f"its format is {data['format']!r}, and this version reads format {FORMAT}")
            _check(data, _FILE)
            self.document.title = self.document.title or data.get("title", "")
            self.document.results += _texts(data, "results")
            for included in _texts(data, "include"):
                self._include(reader.file(folder / included))
            self._declarations()
            self.tables = [_short("define", *each) for each in data.get("define", {}).items()]
            self.tables += [_short("assume", *each) for each in data.get("assume", {}).items()]
            self.tables += data.get("step", [])
        for count, table in enumerate(self.tables, 1):
            id = table.get("id") if isinstance(table, Mapping) else None
            with _naming(f"{name}: step {id!r}" if id else f"{name}: entry {count}"):
                self.scope.steps[table["id"]] = self.document.entries[table["id"]] = self._entry(table)
        with _naming(name):
            self._close()
            for part in _texts(data, "parts"):
                reader.file(folder / part)

    def _include(self, other: Scope) -> None:
        for name, meaning in (other.notation.quantities | other.notation.abbreviations).items():
            self.notation.declare(name, meaning)
        self.scope.steps |= other.steps
        self.scope.examples |= other.examples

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
                with _naming(f"{self.name}: {kind} {name}"):
                    ranged.append(self._quantity(name, kind, value))
        for key, value in self.data.get("let", {}).items():
            table = {"is": value} if isinstance(value, str) else value
            _check(table, {"is": str, "says": str}, "is")
            name, parameters = heading(key)
            self.notation.declare(name, Abbreviation(parameters, table["is"], table.get("says", "")))
        needs = {
            q.name: {s for piece in q.range for end in piece[:2] if end for s in end.symbols} for q in ranged
        }
        for name, used in sorted((key, each) for key in needs for each in needs[key]):
            other = self.notation.quantities.get(used)
            if not other or other.kind not in ("symbol", "constant") or other.over:
                raise ValueError(
                    f"the range of {name} may use constants and symbols that do not vary, and not {used}"
                )
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            raise ValueError(f"the ranges of {', '.join(error.args[1][1:])} form a circle") from None
        self.document.open_questions += _texts(self.data, "open")

    def _quantity(self, name: str, kind: Any, value: Any) -> Quantity:
        table = {"range": value} if isinstance(value, str) else value
        _check(table, {"over": str, "says": str} | ({"of": _TEXTS} if kind == "function" else {"range": str}))
        over, takes = frozenset(table.get("over", "").replace(",", " ").split()), tuple(_texts(table, "of"))
        if over - set("ik" if kind == "symbol" else "i"):
            raise ValueError("`over` may be 'i'" + ", 'k' or 'i k'" * (kind == "symbol"))
        if kind == "function" and (not takes or set(takes) - {"number", "vector"}):
            raise ValueError("`of` must list 'number' or 'vector' for each argument")
        pieces = parse_range(table["range"]) if "range" in table else REALS
        if kind == "variable":
            _interval(pieces)
        if "k" in over:
            self.notation.declare("k", _COUNTER)
        self.notation.declare(
            name, quantity := Quantity(name, kind, pieces, over, takes, table.get("says", ""))
        )
        return quantity

    def _entry(self, table: Any) -> Entry:
        marker = next((key for key in _KINDS if isinstance(table, Mapping) and key in table), "claim")
        _check(table, _ABOUT | _KINDS[marker], "id", *["claim"] * ("claim" in _KINDS[marker]))
        id, repairs = table["id"], table.get("repairs")
        if id in self.document.entries or id in self.document.facts or not id.strip() or not id.isprintable():
            raise ValueError("each step needs an id of its own")
        if repairs and (repairs not in self.document.entries or not self.document.entries[repairs].grade):
            raise ValueError(f"it repairs {repairs!r}, which is not an earlier step with a `grade`")
        result = table.get("result", self.data.get("result", "Proof"))
        origin = table.get("origin", "ours" if repairs else self.data.get("origin", "paper"))
        if origin not in ("paper", "ours"):
            raise ValueError("`origin` must be 'paper' or 'ours'")
        about = (table.get("ref", result), result, table.get("says", ""), table.get("why", ""), origin)
        entry = Entry(
            id, "step", self.scope, self.name, *about, table.get("arithmetic", False), repairs=repairs
        )
        if marker == "define":
            return self._definition(entry, table)
        if marker == "again":
            values = {name: constant(name, value) for name, value in table.get("constants", {}).items()}
            for name in set(values) - set(self.document.constants):
                raise ValueError(f"there is no constant {name}")
            return replace(entry, again=(self._earlier(table["again"], id).id, values))
        written = self._written(table, "assume" if marker == "assume" else "claim")
        entry = replace(entry, written=(written,), meant=(self.notation.statement(written),))
        given = tuple(self._earlier(each, id).id for each in _texts(table, "given"))
        if marker == "assume":
            return replace(entry, kind="assumption")
        if marker == "fact":
            for name in set(facts := _texts(table, "fact") or [""]) - set(self.document.facts):
                raise ValueError(f"{name!r} is not among the [facts]")
            return replace(entry, kind="fact", relies_on=(*facts, *given))
        if marker == "grade":
            return self._false(replace(entry, relies_on=given), table)
        limits = tuple((name, side) for side in ("least", "greatest") for name in _texts(table, side))
        for name in {name for name, _ in limits} - set(self.document.constants):
            raise ValueError(f"there is no constant {name}")
        tight = self.notation.relation(table["tight"]) if "tight" in table else None
        if tight and (
            tight.op != "=" or (tight.lhs.symbols | tight.rhs.symbols) - set(self.document.constants)
        ):
            raise ValueError("`tight` must be an equation between constants")
        return replace(entry, argument=self._argument(table), limits=limits, tight=tight)

    def _written(self, table: Mapping[str, Any], key: str = "claim") -> Statement:
        if not _texts(table, key):
            raise ValueError(f"`{key}` is empty")
        return Statement(
            self.notation.written(_texts(table, "if")), self.notation.written(_texts(table, key))
        )

    def _argument(self, table: Mapping[str, Any]) -> Argument:
        def cited(part: Mapping[str, Any], key: str) -> tuple[Citation, ...]:
            inductive = "base" in table and key != "base"
            return tuple(self._citation(text, table["id"], inductive) for text in _texts(part, key))

        if "base" in table and ("k" not in self.notation.quantities or HYPOTHESIS in self.scope.steps):
            raise ValueError(
                f"an induction needs a symbol that varies with k, and no step called {HYPOTHESIS!r}"
            )
        cases = []
        for case in table.get("cases", []):
            _check(case, {"if": str, "by": _TEXTS, "contradicts": str})
            condition, absurd = (
                self.notation.relation(case[key]) if key in case else None for key in ("if", "contradicts")
            )
            cases.append(Case(condition, cited(case, "by"), absurd))
        at = self.notation.term(table["at"]) if "at" in table else None
        return Argument(
            cited(table, "by"), tuple(cases), cited(table, "base") if "base" in table else None, at
        )

    def _citation(self, text: str, citing: str, inductive: bool) -> Citation:
        found = self.notation.citation(text, self.scope.steps)
        if found.id is None or (
            inductive and found.id == HYPOTHESIS and not found.otherwise and not found.pick
        ):
            return found
        if inductive and found.id == HYPOTHESIS:
            halves: tuple[Statement, ...] = (
                self._written(next(t for t in self.tables if t["id"] == citing)),
            )
        else:
            halves = self._earlier(found.id, citing).meant
        if len(halves) <= found.otherwise:
            raise ValueError(
                f"{found.id!r} is not a definition by cases"
                if halves
                else f"{found.id!r} is about other constants, and cannot be cited"
            )
        if not all(1 <= place <= len(halves[0].claims) for place in found.pick):
            raise ValueError(f"{text!r}: that statement has the claims 1 to {len(halves[0].claims)}")
        return found

    def _earlier(self, id: str, citing: str) -> Entry:
        if id in self.scope.steps:
            if self.scope.steps[id].grade:
                raise ValueError(f"it cites {id!r}, which is recorded as false")
            return self.scope.steps[id]
        if id == citing:
            raise ValueError("it cites itself, which is a circle")
        if any(isinstance(table, Mapping) and table.get("id") == id for table in self.tables):
            raise ValueError(
                f"it cites {id!r}, which comes later; only earlier steps count, to rule out a circle"
            )
        raise ValueError(f"it cites {id!r}, and there is no such step{_hint(id, self.scope.steps)}")

    def _definition(self, entry: Entry, table: Mapping[str, Any]) -> Entry:
        """A new symbol equals a term in earlier ones, or follows a recursion, and so constrains nothing."""
        name, keys = table["define"], set(table) & {"is", "if", "otherwise", "first", "next", "range", "by"}
        if keys not in (
            {"is"},
            {"is", "range"},
            {"is", "range", "by"},
            {"is", "if", "otherwise"},
            {"first", "next"},
        ):
            raise ValueError(
                "a definition has `is` (perhaps with `range` and `by`); `if`, `is` and `otherwise`; "
                "or `first` and `next`"
            )
        new, quantities = symbol(name), self.notation.quantities
        raw = {
            key: parse_expression(table[key], self.notation.arities) for key in keys - {"if", "range", "by"}
        }
        argument = self._argument(table) if "range" in table else None
        terms = {key: self.notation.expanded(e) for key, e in raw.items() if key != "next"}
        written: tuple[Statement, ...]
        if "next" in keys:
            self.notation.declare("k", _COUNTER)
            trial = Notation(dict(quantities), self.notation.abbreviations)
            trial.declare(name, Quantity(name, "defined", over=frozenset("k")))
            terms["next"] = trial.expanded(raw["next"])
            if any(e.op in ("next", "first") and name in e.symbols for e in parts(terms["next"])):
                raise ValueError(f"`next` may use {name} at k alone")
            written = (
                Statement(
                    (),
                    (
                        Relation(Expr("first", new), "=", Expr("first", raw["first"])),
                        Relation(Expr("next", new), "=", raw["next"]),
                    ),
                ),
            )
            quantities = trial.quantities
        elif "if" in keys:
            terms["if"] = (condition := self.notation.relation(table["if"])).lhs - condition.rhs
            (shown,) = self.notation.written([table["if"]])
            halves = ((shown, raw["is"]), (opposite(shown), raw["otherwise"]))
            written = tuple(Statement((r,), (Relation(new, "=", e),)) for r, e in halves)
        else:
            written = (Statement((), (Relation(new, "=", raw["is"]),)),)
        for other in sorted(s for e in terms.values() for s in e.symbols if quantities[s].kind == "variable"):
            raise ValueError(
                f"a definition cannot use the variable {other}: write an abbreviation under [let]"
            )
        over = frozenset("k" * ("next" in keys)).union(*map(Language(quantities, {}).varies, terms.values()))
        pieces = _interval(parse_range(table["range"])) if "range" in table else REALS
        self.notation.declare(name, Quantity(name, "defined", pieces, over, says=entry.says))
        meant = tuple(map(self.notation.statement, written))
        return replace(
            entry, kind="definition", defines=name, written=written, meant=meant, argument=argument
        )

    def _false(self, entry: Entry, table: Mapping[str, Any]) -> Entry:
        grade, follows = table["grade"], table.get("follows")
        if grade not in GRADES:
            raise ValueError(f"`grade` must be one of {', '.join(GRADES)}")
        cause = self.document.entries.get(follows or "")
        if (grade == "consequence") != bool(follows) or (follows and not (cause and cause.grade == "error")):
            raise ValueError(
                "a consequence, and nothing else, `follows` an earlier step that is graded 'error'"
            )
        entry = replace(entry, grade=grade, follows=follows)
        if "counterexample" not in table:
            language = Language(self.notation.quantities, {})
            for e in parts(*(e for side in entry.meant[0] for r in side for e in (r.lhs, r.rhs))):
                quantity = language.quantities.get(e.value if e.op == "var" else e.op)
                if e.op in OPERATORS or (
                    quantity and (quantity.over or quantity.kind in ("defined", "function"))
                ):
                    raise ValueError(f"it speaks of {show(e)}, so only a `counterexample` can refute it")
            return entry
        place = table["counterexample"]
        _check(place, {"example": str, "i": int, "k": int, "with": dict}, "example")
        example = self._example(place["example"])
        i, k = place.get("i", 1), place.get("k", 0)
        if not (1 <= i <= example.n and 0 <= k <= _LARGEST_EXAMPLE):
            raise ValueError(f"a counterexample needs 1 ≤ i ≤ n and 0 ≤ k ≤ {_LARGEST_EXAMPLE}")
        chosen = {}
        for name, value in place.get("with", {}).items():
            if name not in self.notation.quantities or self.notation.quantities[name].kind != "variable":
                raise ValueError(f"{name} is not a variable")
            chosen[name] = _vector(value, example.n, self.notation.arities)
        return replace(entry, counterexample=Counterexample(example, i - 1, k, chosen))

    def _example(self, name: str) -> Example:
        """One of this file's is read when it is first used, and so may meet all that precedes that step."""
        if name in self.scope.examples:
            return self.scope.examples[name]
        if (table := self.data.get("example", {}).get(name)) is None:
            raise ValueError(f"there is no [example.{name}]")
        _check(table, {"says": str, "n": int, "values": dict, "meets": _TEXTS, "premises": list}, "values")
        if not 1 <= (n := table.get("n", 1)) <= _LARGEST_EXAMPLE:
            raise ValueError(f"an example may have 1 to {_LARGEST_EXAMPLE} coordinates")
        heads = {key: heading(key) for key in table["values"]}
        arities = {"diff": 2} | {name: len(parameters) for name, parameters in heads.values() if parameters}
        values = {}
        for key, (symbol_, parameters) in heads.items():
            quantity = self.notation.quantities.get(symbol_)
            if quantity and (
                quantity.kind not in ("symbol", "function") or len(quantity.takes) != len(parameters)
            ):
                raise ValueError(
                    f"an example gives values to symbols and functions as declared, and not to {key}"
                )
            values[symbol_] = Value(parameters, _vector(table["values"][key], n, OPERATORS | arities))
            for e in parts(*values[symbol_].entries):
                other = self.notation.quantities.get(e.value) if e.op == "var" else None
                if other and other.kind == "variable" and e.value not in parameters:
                    raise ValueError(f"the value of {key} cannot use the variable {e.value}")
        assumed = [id for id, entry in self.scope.steps.items() if entry.kind == "assumption"]
        meets = {}
        for id in _texts(table, "meets") if "meets" in table else assumed:
            for count, half in enumerate(self._earlier(id, "").meant):
                meets[id + ", otherwise" * count] = half
        for premise in table.get("premises", []):
            premise = {"claim": premise} if isinstance(premise, str) else premise
            _check(premise, {"if": _TEXTS, "claim": _TEXTS}, "claim")
            sides = [
                [
                    r
                    for text in _texts(premise, key)
                    for r in parse_relations(text, self.notation.arities | arities)
                ]
                for key in ("if", "claim")
            ]
            meets[" and ".join(map(show, sides[1])) + "".join(f", if {show(r)}" for r in sides[0])] = (
                Statement(*map(tuple, sides))
            )
        self.scope.examples[name] = Example(name, table.get("says", ""), n, values, meets)
        return self.scope.examples[name]

    def _close(self) -> None:
        for name in self.data.get("example", {}):
            self._example(name)
        for id, table in self.data.get("states", {}).items():
            with _naming(f"{self.name}: what {id!r} states"):
                table = {"claim": table} if isinstance(table, _TEXTS) else table
                _check(table, {"if": _TEXTS, "claim": _TEXTS}, "claim")
                if id not in self.scope.steps or len(self.scope.steps[id].meant) != 1:
                    raise ValueError("there is no such step with one statement")
                pins = self.document.pins.setdefault(self.scope.steps[id].result, {})
                pins[id] = self.notation.statement(self._written(table))
        language = Language(self.notation.quantities, self.document.constants)
        for name in (name for name, short in self.notation.abbreviations.items() if not short.parameters):
            with _naming(f"{self.name}: abbreviation {name}"):
                e = self.notation.term(name)
                for label, time in ((f"{name}_0", (0, True)), (f"{name}'", (1, False)), (name, (0, False))):
                    if not name.endswith("'"):
                        self.scope.labels[language.term(e, *time)] = label


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except ProofError:
        raise
    except ValueError as error:
        raise ProofError(f"{place}: {error}") from None
    except RecursionError:
        raise ProofError(f"{place}: it is nested too deeply") from None


def _check(table: Any, allowed: Mapping[str, Any], *required: str) -> None:
    if not isinstance(table, Mapping):
        raise ValueError(f"expected a table, and got {table!r:.60}")
    for key, value in table.items():
        if key not in allowed:
            raise ValueError(
                f"`{key}` has no meaning here{_hint(key, allowed)}; the keys are {', '.join(allowed)}"
            )
        if not isinstance(value, allowed[key]) or (isinstance(value, bool) and allowed[key] is int):
            names = {
                str: "text",
                list: "a list",
                dict: "a table",
                int: "a whole number",
                bool: "true or false",
            }
            raise ValueError(
                f"`{key}` must be {names.get(allowed[key], 'text or a list of texts')}; got {value!r:.60}"
            )
    for key in set(required) - set(table):
        raise ValueError(f"`{key}` is missing")


def _texts(table: Mapping[str, Any], key: str) -> list[str]:
    found = [table[key]] if isinstance(table.get(key), str) else table.get(key, [])
    if not all(isinstance(each, str) for each in found):
        raise ValueError(f"`{key}` must list texts; got {found!r:.60}")
    return found


def _short(kind: str, name: str, value: Any) -> dict[str, Any]:
    """An entry of [define] or [assume], as it would stand under [[step]]."""
    table = dict(value) if isinstance(value, Mapping) else {"is" if kind == "define" else "claim": value}
    return (
        table | {"id": name, kind: name}
        if kind == "define"
        else {kind: table.pop("claim", []), **table, "id": name}
    )


def _interval(pieces: tuple[Piece, ...]) -> tuple[Piece, ...]:
    piece = pieces[0]
    ends = [rational(end) for end in piece[:2] if end is not None]
    if len(pieces) > 1 or None in ends:
        raise ValueError("its range must be one interval with rational ends; put other bounds under `if`")
    if len(ends) == 2 and (ends[0] > ends[1] or (ends[0] == ends[1] and (piece.lo_open or piece.hi_open))):  # type: ignore[operator]
        raise ValueError("its range is empty")
    return pieces


def _vector(value: Any, n: int, arities: Mapping[str, int]) -> Vector:
    if isinstance(value, list) and len(value) != n:
        raise ValueError(f"{value!r:.60} must have n = {n} entries")
    return [parse_expression(str(each), arities) for each in (value if isinstance(value, list) else [value])]


def _hint(word: str, known: Mapping[str, Any]) -> str:
    return "".join(f" (did you mean {each!r}?)" for each in get_close_matches(str(word), list(known), 1))
