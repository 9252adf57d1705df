"""Trusted: reading one entry of a proof file. It sees only what precedes it, so nothing is circular."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .. import _typed
from .._checker.expressions import Expr, Relation, parts, symbol
from .._checker.text import show
from .example_tables import counterexample, example
from .examples import Example
from .notation import HOLDS
from .rules import HYPOTHESIS, Argument, Case, Citation, Statement, opposite
from .steps import GRADES, Document, Entry, Scope
from .tables import TEXTS, check, constant, hint, interval, naming, texts
from .terms import COUNTER, OPERATORS, REALS, RUNNING, Language, Quantity

_ABOUT = dict.fromkeys(("id", "ref", "result", "says", "why", "origin", "repairs"), str) | {
    "arithmetic": bool
}
_KINDS: dict[str, dict[str, Any]] = {  # the key that marks a kind of entry, and all that it may have
    "assume": {"assume": TEXTS, "if": TEXTS},
    "fact": {"fact": TEXTS, "claim": TEXTS, "if": TEXTS, "given": TEXTS},
    "define": dict.fromkeys(("define", "is", "if", "otherwise", "first", "next", "range"), str)
    | {"by": TEXTS},
    "again": {"again": str, "constants": dict},
    "grade": {"grade": str, "follows": str, "counterexample": dict}
    | dict.fromkeys(("claim", "if", "given"), TEXTS),
    "claim": {"cases": list, "at": str, "tight": str}
    | dict.fromkeys(("claim", "if", "by", "base", "least", "greatest"), TEXTS),
}


class Entries:
    """Those of one file: [define], then [assume], then each [[step]]."""

    def __init__(self, document: Document, scope: Scope, name: str, data: Mapping[str, Any]) -> None:
        self.document, self.scope, self.notation, self.name, self.data = (
            document,
            scope,
            scope.notation,
            name,
            data,
        )
        self.tables = [
            _short(kind, *each) for kind in ("define", "assume") for each in data.get(kind, {}).items()
        ]
        self.tables += data.get("step", [])
        self.notation.coming |= {
            str(t["define"]) for t in self.tables if isinstance(t, Mapping) and "define" in t
        }

    def read(self, table: Any) -> Entry:
        marker = next((key for key in _KINDS if isinstance(table, Mapping) and key in table), "claim")
        required = ("id", "claim") if "claim" in _KINDS[marker] else ("id",)
        check(table, _ABOUT | _KINDS[marker], *required)
        id, repairs = table["id"], table.get("repairs")
        if id in self.document.entries or id in self.document.facts or not id.strip() or not id.isprintable():
            other = f": {self.document.entries[id].file} has this one" if id in self.document.entries else ""
            raise ValueError(f"each step needs an id of its own{other}")
        if repairs and (repairs not in self.document.entries or not self.document.entries[repairs].grade):
            raise ValueError(f"it repairs {repairs!r}, which is not an earlier step with a `grade`")
        if repairs and marker != "claim":
            raise ValueError("only a step with an argument can be a repair")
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
            if (target := self._earlier(table["again"], id)).kind != "step" or target.again:
                raise ValueError(
                    f"`again` takes a step with an argument of its own, and {target.id!r} has none"
                )
            return replace(entry, again=(target.id, values))
        written = self.written(table, "assume" if marker == "assume" else "claim")
        entry = replace(entry, written=(written,), meant=(self.notation.statement(written),))
        given = tuple(self._earlier(each, id).id for each in texts(table, "given"))
        if marker == "assume":
            return replace(entry, kind="assumption")
        if marker == "fact":
            for name in set(facts := texts(table, "fact") or [""]) - set(self.document.facts):
                raise ValueError(f"{name!r} is not among the [facts]")
            return replace(entry, kind="fact", given=given, facts=tuple(facts))
        if marker == "grade":
            return self._false(replace(entry, given=given), table)
        limits = tuple((name, side) for side in ("least", "greatest") for name in texts(table, side))
        for name in {name for name, _ in limits} - set(self.document.constants):
            raise ValueError(f"there is no constant {name}")
        tight = self.notation.relation(table["tight"]) if "tight" in table else None
        if tight and (
            tight.op != "=" or (tight.lhs.symbols | tight.rhs.symbols) - set(self.document.constants)
        ):
            raise ValueError("`tight` must be an equation between constants")
        return replace(entry, argument=self._argument(table), limits=limits, tight=tight)

    def written(self, table: Mapping[str, Any], key: str = "claim") -> Statement:
        if not texts(table, key):
            raise ValueError(f"`{key}` is empty")
        return Statement(self.notation.written(texts(table, "if")), self.notation.written(texts(table, key)))

    def _argument(self, table: Mapping[str, Any]) -> Argument:
        later = [table, *(case for case in table.get("cases", []) if isinstance(case, Mapping))]
        if HYPOTHESIS not in self.scope.steps and any(_names_hypothesis(part.get("by")) for part in later):
            table = {"base": [], **table}

        def cited(part: Mapping[str, Any], key: str) -> tuple[Citation, ...]:
            inductive = "base" in table and key != "base"
            return tuple(self._citation(text, table["id"], inductive) for text in texts(part, key))

        if "base" in table and ("k" not in self.notation.quantities or HYPOTHESIS in self.scope.steps):
            raise ValueError(
                f"an induction needs a symbol that varies with k, and no step called {HYPOTHESIS!r}"
            )
        cases = []
        for case in table.get("cases", []):
            check(case, {"if": str, "by": TEXTS, "contradicts": str})
            condition, absurd = (
                self.notation.relation(case[key]) if key in case else None for key in ("if", "contradicts")
            )
            cases.append(Case(condition, cited(case, "by"), absurd))
        if cases and all(case.contradicts for case in cases):
            raise ValueError("every case is a contradiction, so the step would say nothing")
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
            halves: tuple[Statement, ...] = (self.written(next(t for t in self.tables if t["id"] == citing)),)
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
        raise ValueError(f"it cites {id!r}, and there is no such step{hint(id, self.scope.steps)}")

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
        raw = {key: self.notation.parsed(table[key]) for key in keys - {"if", "range", "by"}}
        argument = self._argument(table) if "range" in table else None
        terms = {key: self.notation.expanded(e) for key, e in raw.items() if key != "next"}
        written: tuple[Statement, ...]
        if "next" in keys:
            self.notation.declare("k", COUNTER)
            trial = replace(self.notation, quantities=dict(quantities))
            trial.declare(name, Quantity(name, "defined", over=frozenset("k")))
            terms["next"] = trial.expanded(raw["next"])
            elsewhen = {"next", "first", *(trial.built_in & set(RUNNING))}
            if any(e.op in elsewhen and name in e.symbols for e in parts(terms["next"])):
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
            if shown.op == HOLDS:
                raise ValueError(
                    f"a definition by cases cannot ask {shown.lhs.op}(…): compare a `least` instead"
                )
            halves = ((shown, raw["is"]), (opposite(shown), raw["otherwise"]))
            written = tuple(Statement((r,), (Relation(new, "=", e),)) for r, e in halves)
        else:
            written = (Statement((), (Relation(new, "=", raw["is"]),)),)
        for other in sorted(s for e in terms.values() for s in e.symbols if quantities[s].kind == "variable"):
            raise ValueError(
                f"a definition cannot use the variable {other}: write an abbreviation under [let]"
            )
        over = frozenset[str]().union(*map(Language(quantities, {}).varies, terms.values()))
        if "next" in keys:
            over |= {"k"}
        pieces = interval(_typed.pieces(table["range"], name)) if "range" in table else REALS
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
            argument = self._about_numbers(entry.meant[0])
            for id in set(entry.given) - {citation.id for citation in argument.by}:
                raise ValueError(f"a witness could not be checked against {id!r}: give a `counterexample`")
            return replace(entry, argument=argument)
        place = table["counterexample"]
        check(place, {"example": str, "i": int, "k": int, "with": dict}, "example")
        found = counterexample(place, self.example(place["example"]), self.notation)
        return replace(entry, counterexample=found)

    def _about_numbers(self, statement: Statement) -> Argument:
        """A false step without an example. Its witness must meet the assumptions about numbers alone."""

        def terms(statement: Statement) -> list[Expr]:
            return list(parts(*(e for side in statement for r in side for e in (r.lhs, r.rhs))))

        def kind(e: Expr) -> str:
            quantity = self.notation.quantities.get(e.value if e.op == "var" else e.op)
            if e.op in OPERATORS | RUNNING or (
                quantity and (quantity.over or quantity.kind in ("defined", "function"))
            ):
                return "run"
            return quantity.kind if quantity else "number"

        for e in (e for e in terms(statement) if kind(e) == "run"):
            raise ValueError(f"it speaks of {show(e)}, so only a `counterexample` can refute it")
        cited = []
        for id, other in self.scope.steps.items():
            kinds = set(map(kind, terms(other.meant[0]))) if other.kind == "assumption" else set()
            if "symbol" in kinds and "run" not in kinds:
                if other.meant[0].conditions or "variable" in kinds:
                    raise ValueError(f"a witness might break the assumption {id!r}: give a `counterexample`")
                cited.append(Citation(id, id=id))
        return Argument(tuple(cited))

    def example(self, name: str) -> Example:
        """One of this file's is read when it is first used."""
        if name not in self.scope.examples:
            if (table := self.data.get("example", {}).get(name)) is None:
                raise ValueError(f"there is no [example.{name}]")
            with naming(f"{self.name}: example {name}"):
                found = example(name, table, self.scope, lambda id: self._earlier(id, ""))
            self.scope.examples[name] = replace(found, file=self.name)
        return self.scope.examples[name]


def _names_hypothesis(by: Any) -> bool:
    cited = by if isinstance(by, list) else [by]
    return any(isinstance(text, str) and re.match(rf"(sum +)?{HYPOTHESIS}(\[| |$)", text) for text in cited)


def _short(kind: str, name: str, value: Any) -> dict[str, Any]:
    """An entry of [define] or [assume], as it would stand under [[step]]."""
    table = dict(value) if isinstance(value, Mapping) else {"is" if kind == "define" else "claim": value}
    return (
        table | {"id": name, kind: name}
        if kind == "define"
        else {kind: table.pop("claim", []), **table, "id": name}
    )
