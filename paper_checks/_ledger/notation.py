"""Trusted: the names that a proof file can see, and the reading of its formulas and citations."""

import re
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from .. import _typed
from .._checker.expressions import ONE, ZERO, Expr, Relation, parts, rational, replace, symbol
from .._checker.text import is_name, parse_expression, show
from .rules import Citation, Statement, opposite
from .terms import COUNTER, OPERATORS, RUNNING, Language, Quantity, under_norm

HOLDS = "holds"  # before(a < b), as written, is Relation(Expr("before", Expr("<", a, b)), HOLDS, ONE)
_CONDITIONS = {"before": "before", "not_yet": "least"}  # each with the term that it speaks of
_NOT_FUNCTIONS = (*OPERATORS, "num", "var", "neg", "diff")
_ANYTHING = symbol("?")  # an argument of which nothing is known
_CLASH = "{0} is declared here, but the built-in {0} is in use too: give yours another name"
_CITED = re.compile(
    r"(?:(?P<rule>sum) +)?(?:(?P<when>next|first) +)?(?P<otherwise>otherwise +)?"
    r"(?P<id>[\w.-]+)(?:\[(?P<pick>[0-9]+(?:, *[0-9]+)*)\])?(?: +with +(?P<values>.+))?",
    re.DOTALL,
)


class Abbreviation(NamedTuple):
    """A name for a formula. It is replaced by the formula wherever it is used."""

    parameters: tuple[str, ...]
    text: str
    says: str = ""


BUILT_IN = {
    "dot": Abbreviation(("u", "v"), "sum(u*v)"),
    "norm": Abbreviation(("v",), "sqrt(sum(v^2))"),
    "norm1": Abbreviation(("v",), "sum(abs(v))"),
    "norminf": Abbreviation(("v",), "largest(abs(v))"),
}


@dataclass
class Notation:
    """A function or an abbreviation with parameters hides a built-in one of the same name.

    built_in: the built-in names that are in use.
    coming: the names that the file's steps define. Before that they are errors, and never products.
    notes: a sentence for each reading of a formula that was chosen where its author might have meant another.
    """

    quantities: dict[str, Quantity] = field(default_factory=dict)
    abbreviations: dict[str, Abbreviation] = field(default_factory=dict)
    built_in: set[str] = field(default_factory=set)
    coming: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    _expanding: list[str] = field(default_factory=list)
    _vocabularies: dict[Any, _typed.Names] = field(default_factory=dict, init=False, compare=False)

    def declare(self, name: str, meaning: Quantity | Abbreviation) -> None:
        """A name has one meaning, also where two files are included together."""
        takes = meaning.takes if isinstance(meaning, Quantity) else meaning.parameters
        if not is_name(name) or (takes and name in _NOT_FUNCTIONS):
            raise ValueError(f"{name!r} cannot be a name")
        if self.quantities.get(name, self.abbreviations.get(name, meaning)) is not meaning:
            note = " (k counts the iterations)" if name == "k" else ""
            raise ValueError(f"{name} is declared twice{note}")
        if name in self.built_in and takes:
            raise ValueError(_CLASH.format(name))
        table: Any = self.quantities if isinstance(meaning, Quantity) else self.abbreviations
        table[name] = meaning
        for primed in (each for each in (*self.quantities, *self.abbreviations) if each.endswith("'")):
            for stem in (primed[:end] for end in range(len(primed.rstrip("'")), len(primed))):
                if stem in self.abbreviations or (
                    stem in self.quantities and "k" in self.quantities[stem].over
                ):
                    raise ValueError(f"{primed} cannot be declared, as it is the next value of {stem}")

    def reads_alike(self, other: "Notation", name: str) -> bool:
        """Whether an abbreviation's text has one meaning in both. A new name ab would hide a product a·b."""
        parameters, text, _ = self.abbreviations[name]
        try:
            meaning = other.parsed(text, parameters)
        except ValueError:  # then it was not used there
            return True
        is_complete = all(map(other._names(parameters).declares, meaning.symbols))
        return not is_complete or self.parsed(text, parameters) is meaning

    def use(self, name: str) -> None:
        """Take a built-in name into use. It must then mean the same in all the files read with this one."""
        if self.has_own(name):
            raise ValueError(_CLASH.format(name))
        if name in RUNNING:
            self.declare("k", COUNTER)
        self.built_in.add(name)

    def has_own(self, name: str) -> bool:
        """Whether the file declares a function of this name, or an abbreviation with parameters."""
        if name in self.abbreviations:
            return bool(self.abbreviations[name].parameters)
        return name in self.quantities and bool(self.quantities[name].takes)

    @property
    def arities(self) -> dict[str, int]:
        built_in = {name: len(each.parameters) for name, each in BUILT_IN.items()}
        functions = {name: len(each.takes) for name, each in self.quantities.items() if each.takes}
        short = {name: len(each.parameters) for name, each in self.abbreviations.items() if each.parameters}
        return OPERATORS | RUNNING | built_in | functions | short

    def expanded(self, e: Expr, arguments: Mapping[str, Expr] = {}) -> Expr:
        """With abbreviations written out, and x' as next(x). Every name must be declared by now."""
        name = e.value if e.op == "var" else e.op
        args = [self.expanded(each, arguments) for each in e.args]
        if e.op == "var" and name in arguments:
            return arguments[name]
        short = self.abbreviations.get(name)
        if short and bool(short.parameters) == (e.op != "var"):
            return self._written_out(name, args)
        if e.op != "var":
            return self._applied(e.op, args) if args else e
        if name in self.quantities and not self.quantities[name].takes:
            return e
        if not name.endswith("'"):
            note = " (the dimension is sum(1))" if name == "n" else ""
            raise ValueError(f"{name} is not a symbol, or is not defined before this step{note}")
        now = self.expanded(Expr("var", value=name[:-1]), arguments)
        is_known = _ANYTHING not in parts(now)
        if is_known and (now.symbols - set(self.quantities) or not self._varies_with_k(now)):
            raise ValueError(f"{name} has no meaning, as {name[:-1]} does not vary with k")
        return Expr("next", now)

    def _written_out(self, name: str, args: list[Expr]) -> Expr:
        if name in self._expanding:
            raise ValueError(f"the abbreviations {' → '.join([*self._expanding, name])} form a circle")
        parameters, text, _ = self.abbreviations[name]
        self._expanding.append(name)
        try:
            return self.expanded(self.parsed(text, parameters), dict(zip(parameters, args, strict=True)))
        finally:
            self._expanding.pop()

    def _at_any_arguments(self, name: str) -> Expr:
        return self._written_out(name, [_ANYTHING for _ in self.abbreviations[name].parameters])

    def has_a_sequence_of_its_own(self, name: str) -> bool:
        """Whether an abbreviation varies with k, also where its arguments do not."""
        return self._varies_with_k(replace(self._at_any_arguments(name), {_ANYTHING: ZERO}))

    def is_like_a_function(self, name: str) -> bool:
        """Whether an abbreviation depends on k only through the present values of its arguments."""
        moved = (e for e in parts(self._at_any_arguments(name)) if e.op in ("next", "first"))
        return not self.has_a_sequence_of_its_own(name) and _ANYTHING not in parts(*moved)

    def _applied(self, op: str, args: list[Expr]) -> Expr:
        if is_name(op) and op != "neg" and op not in self.arities:
            raise ValueError(f"{op} is not a function here")
        if op in BUILT_IN and not self.has_own(op):
            self.use(op)
            parameters, text, _ = BUILT_IN[op]
            return self.expanded(parse_expression(text, OPERATORS), dict(zip(parameters, args, strict=True)))
        if op in RUNNING and not self.has_own(op):
            if op == "before":
                raise ValueError("before(R) is a condition of its own, such as before(x > 0), and not a term")
            self.use(op)
        if op == "^" and under_norm(args[0]) and rational(args[1]) == 2:
            return args[0].args[0]  # a squared norm is the sum under its root
        if op == "next" and args[0].symbols <= set(self.quantities) and not self._varies_with_k(args[0]):
            raise ValueError(f"next({show(args[0])}) has no meaning, as {show(args[0])} does not vary with k")
        return Expr(op, *args)

    def _varies_with_k(self, e: Expr) -> bool:
        return "k" in Language(self.quantities, {}).varies(e)

    def term(self, text: str) -> Expr:
        return self.expanded(self.parsed(text))

    def parsed(self, text: str, parameters: tuple[str, ...] = ()) -> Expr:
        """A term as it is written, in any of the spellings that people type."""
        return _typed.expression(text, self._names(parameters))

    def _names(self, parameters: tuple[str, ...] = ()) -> _typed.Names:
        key = (parameters, len(self.quantities), len(self.abbreviations), len(self.coming))  # they only grow
        if key not in self._vocabularies:
            self._vocabularies[key] = self._vocabulary(parameters)
        return self._vocabularies[key]

    def _vocabulary(self, parameters: tuple[str, ...]) -> _typed.Names:
        symbols = {*self.quantities, *self.abbreviations, *self.coming, *parameters}
        hidden = {name: BUILT_IN[name].text for name in BUILT_IN if self.has_own(name)}
        is_sequence, is_number = partial(self._is_sequence, parameters), partial(self._is_number, parameters)
        return _typed.Names(self.arities, symbols, is_sequence, hidden, is_number, self.notes)

    def _is_number(self, parameters: tuple[str, ...], text: str) -> bool:
        with suppress(ValueError):
            term = self.parsed(text, parameters)
            if term.symbols.isdisjoint(parameters):
                return "i" not in Language(self.quantities, {}).varies(self.expanded(term))
        return False

    def _is_sequence(self, parameters: tuple[str, ...], name: str) -> bool:
        with suppress(ValueError):
            return name not in ("k", *parameters) and self._varies_with_k(self.expanded(symbol(name)))
        return False

    def written(self, texts: list[str]) -> tuple[Relation, ...]:
        return tuple(r for text in texts for r in self._relations(text))

    def _relations(self, text: str) -> tuple[Relation, ...]:
        words = "|".join(word for word in _CONDITIONS if not self.has_own(word))
        if not words or not re.search(rf"\b({words})\s*\(", text):
            return _typed.relations(text, self._names())
        found: list[Relation] = []
        for part in _conjuncts(text):
            if not (inner := re.fullmatch(rf"({words})\s*\((.*)\)", part, re.DOTALL)):
                found += _typed.relations(part, self._names())
                continue
            comparisons = [Expr(r.op, r.lhs, r.rhs) for r in _typed.relations(inner[2], self._names())]
            if inner[1] == "not_yet" and len(comparisons) > 1:
                comparisons = [Expr("and", *comparisons)]
            found += [Relation(Expr(inner[1], each), HOLDS, ONE) for each in comparisons]
        return tuple(found)

    def meant(self, relations: tuple[Relation, ...]) -> tuple[Relation, ...]:
        return tuple(
            self._condition(r.lhs)
            if r.op == HOLDS
            else Relation(self.expanded(r.lhs), r.op, self.expanded(r.rhs))
            for r in relations
        )

    def _condition(self, e: Expr) -> Relation:
        """R says that some margin is > 0, or ≥ 0. So before(R) says that of the term before(margin).

        `A and B` fails exactly if the larger margin of their opposites has that sign. So not_yet(A and B),
        which is that failure at every j ≤ k, says it of the least such maximum.
        """
        (inner,) = e.args
        relations = [
            Relation(r.args[0], r.op, r.args[1]) for r in (inner.args if inner.op == "and" else [inner])
        ]
        if e.op == "not_yet":
            relations = list(map(opposite, relations))
        margins, signs = zip(*map(self._margin, relations), strict=True)
        if len(set(signs)) > 1:
            raise ValueError("within one not_yet(…), use only <=, >= and =, or only <, > and !=")
        self.use(_CONDITIONS[e.op])
        margin = Expr("max", *margins) if len(margins) > 1 else margins[0]
        return Relation(Expr(_CONDITIONS[e.op], margin), signs[0], ZERO)

    def _margin(self, relation: Relation) -> tuple[Expr, str]:
        a, b = self.expanded(relation.lhs), self.expanded(relation.rhs)
        margins = {">": a - b, "<": b - a, "!=": Expr("abs", a - b)}
        margins |= {">=": a - b, "<=": b - a, "=": -Expr("abs", a - b)}
        return margins[relation.op], ">" if relation.op in (">", "<", "!=") else ">="

    def statement(self, written: Statement) -> Statement:
        return Statement(self.meant(written.conditions), self.meant(written.claims))

    def relation(self, text: str) -> Relation:
        first, *others = self.meant(self.written([text]))
        if others:
            raise ValueError(f"{text!r} must be a single relation")
        return first

    def citation(self, text: str, ids: Container[str]) -> Citation:
        if text in ids:
            return Citation(text, id=text)
        word, _, rest = text.strip().partition(" ")
        rule: Any = word
        if rest and word in ("term", "largest", "whole"):
            return Citation(text, rule, term=self.term(rest))
        found: Any = _CITED.fullmatch(text.strip())
        if rest and (word in ("equal", "show") or (word == "sum" and not found)):
            return Citation(text, rule, relations=self.meant(self.written([rest])))
        if not found:
            raise ValueError(f"cannot read the citation {text!r}: write an id, or such as 'id with t = x'")
        values: dict[str, Expr] = {}
        for r in self.written(re.split(r",(?=\s*\w+\s*=)", found["values"]) if found["values"] else []):
            if r.op != "=" or r.lhs.op != "var" or r.lhs.value in values:
                raise ValueError(f"in {text!r}, `with` takes one `variable = value` for each variable")
            values[r.lhs.value] = self.expanded(r.rhs)
        pick = tuple(map(int, found["pick"].split(","))) if found["pick"] else ()
        return Citation(
            text,
            found["rule"] or "",
            found["id"],
            found["when"] or "",
            bool(found["otherwise"]),
            pick,
            values,
        )


def _conjuncts(text: str) -> list[str]:
    """The text, cut at each `and` that is outside all brackets."""
    found: list[str] = []
    for part in re.split(r"\band\b", text):
        if found and found[-1].count("(") > found[-1].count(")"):
            found[-1] += "and" + part
        else:
            found.append(part)
    return [part.strip() for part in found]


def heading(text: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in "F(y, v)" or "f"."""
    name, bracket, rest = text.partition("(")
    parameters = tuple(each.strip() for each in rest.strip().removesuffix(")").split(",")) if bracket else ()
    if not all(map(is_name, (name.strip(), *parameters))) or len(set(parameters)) < len(parameters):
        raise ValueError(f"{text!r} must be a name, or such as 'F(y, v)'")
    return name.strip(), parameters
