"""Trusted: the names that a proof file can see, and the reading of its formulas and citations."""

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._checker.expressions import Expr, Relation
from .._checker.text import is_name, parse_expression, parse_relations
from .rules import Citation, Statement
from .terms import OPERATORS, Language, Quantity

_NOT_FUNCTIONS = (*OPERATORS, "num", "var", "neg", "diff")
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


@dataclass
class Notation:
    quantities: dict[str, Quantity] = field(default_factory=dict)
    abbreviations: dict[str, Abbreviation] = field(default_factory=dict)
    _expanding: list[str] = field(default_factory=list)

    def declare(self, name: str, meaning: Quantity | Abbreviation) -> None:
        """A name has one meaning, also where two files are included together."""
        takes = meaning.takes if isinstance(meaning, Quantity) else meaning.parameters
        if not is_name(name) or (takes and name in _NOT_FUNCTIONS):
            raise ValueError(f"{name!r} cannot be a name")
        if self.quantities.get(name, self.abbreviations.get(name, meaning)) is not meaning:
            raise ValueError(f"{name} is declared twice" + " (k counts the iterations)" * (name == "k"))
        table: Any = self.quantities if isinstance(meaning, Quantity) else self.abbreviations
        table[name] = meaning
        for primed in (each for each in (*self.quantities, *self.abbreviations) if each.endswith("'")):
            for stem in (primed[:end] for end in range(len(primed.rstrip("'")), len(primed))):
                if stem in self.abbreviations or (
                    stem in self.quantities and "k" in self.quantities[stem].over
                ):
                    raise ValueError(f"{primed} cannot be declared, as it is the next value of {stem}")

    @property
    def arities(self) -> dict[str, int]:
        functions = {name: len(each.takes) for name, each in self.quantities.items() if each.takes}
        return (
            OPERATORS
            | functions
            | {name: len(a.parameters) for name, a in self.abbreviations.items() if a[0]}
        )

    def expanded(self, e: Expr, arguments: Mapping[str, Expr] = {}) -> Expr:
        """With abbreviations written out, and x' as next(x). Every name must be declared by now."""
        name = e.value if e.op == "var" else e.op
        args = [self.expanded(each, arguments) for each in e.args]
        if e.op == "var" and name in arguments:
            return arguments[name]
        short = self.abbreviations.get(name)
        if short and bool(short.parameters) == (e.op != "var"):
            if name in self._expanding:
                raise ValueError(f"the abbreviations {' → '.join([*self._expanding, name])} form a circle")
            self._expanding.append(name)
            try:
                body = parse_expression(short.text, self.arities)
                return self.expanded(body, dict(zip(short.parameters, args, strict=True)))
            finally:
                self._expanding.pop()
        if e.op != "var":
            if is_name(e.op) and args and e.op != "neg" and e.op not in self.arities:
                raise ValueError(f"{e.op} is not a function here")
            return Expr(e.op, *args) if args else e
        if name in self.quantities and not self.quantities[name].takes:
            return e
        if not name.endswith("'"):
            raise ValueError(f"{name} is not a symbol, or is not defined before this step")
        now = self.expanded(Expr("var", value=name[:-1]), arguments)
        if now.symbols - set(self.quantities) or "k" not in Language(self.quantities, {}).varies(now):
            raise ValueError(f"{name} has no meaning, as {name[:-1]} does not vary with k")
        return Expr("next", now)

    def term(self, text: str) -> Expr:
        return self.expanded(parse_expression(text, self.arities))

    def written(self, texts: list[str]) -> tuple[Relation, ...]:
        return tuple(r for text in texts for r in parse_relations(text, self.arities))

    def meant(self, relations: tuple[Relation, ...]) -> tuple[Relation, ...]:
        return tuple(Relation(self.expanded(r.lhs), r.op, self.expanded(r.rhs)) for r in relations)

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
        if rest and word in ("term", "largest"):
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


def heading(text: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters in "F(y, v)" or "f"."""
    name, bracket, rest = text.partition("(")
    parameters = tuple(each.strip() for each in rest.strip().removesuffix(")").split(",")) if bracket else ()
    if not all(map(is_name, (name.strip(), *parameters))) or len(set(parameters)) < len(parameters):
        raise ValueError(f"{text!r} must be a name, or such as 'F(y, v)'")
    return name.strip(), parameters
