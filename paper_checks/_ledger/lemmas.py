"""Trusted: reading a proposed argument for a step, and the questions that it comes down to.

A proposal is JSON, from the citation search or from a store, and nothing in it is believed. It is a list of
lemmas, and then an argument for the step itself. Each is put through `rules.obligations`, exactly as if it
stood in the file, and can cite only what the step cites and the lemmas before it. For general lemmas there
are the variables _1, _2, …, which are numbers, and _u and _v, which are vectors.

A claim that is already among the facts, letter for letter, needs no question. The checker then never sees its
terms, so the caller must show that those of the step are defined.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._checker.expressions import Expr, Relation
from .._checker.text import parse_expression, parse_relations
from .rules import Argument, Case, Citable, Citation, Known, Obligation, Statement, obligations
from .terms import COUNTER, OPERATORS, RUNNING, Language, Quantity

FORMAT = 1
VARIABLES = {f"_{count}": Quantity(f"_{count}", "variable") for count in range(1, 100)}
VARIABLES |= {name: Quantity(name, "variable", over=frozenset("i")) for name in ("_u", "_v")}
LATEST_START = 20  # of an induction


class Lemma(NamedTuple):
    id: str
    statement: Statement
    argument: Argument


def with_variables(language: Language) -> Language:
    for name in sorted(set(VARIABLES) & set(language.quantities)):
        raise ValueError(f"the name {name} is needed for lemmas")
    return Language({**language.quantities, **VARIABLES}, language.constants, language.names)


def questions(lemmas: list[Lemma], known: Known, language: Language) -> list[tuple[str, Obligation]]:
    """All that must be proved for the last statement to follow from `known`, each with its lemma's id."""
    found, known = [], dict(known)
    for id, statement, argument in lemmas:
        if id in known:
            raise ValueError("a lemma needs an id of its own")
        for each in obligations(statement, argument, known, language):
            if not set(each.goal) <= set(each.given):
                found.append((id, each))
        known[id] = [Citable(statement)]
    return found


def read(proposal: Any, statement: Statement, language: Language) -> list[Lemma]:
    """The lemmas, and last the statement with its argument. A faulty proposal raises some exception."""
    if proposal["format"] != FORMAT:
        raise ValueError("the proposal has another format")
    reader = _Reader(language)
    lemmas = []
    for each in proposal["lemmas"]:
        stated = Statement(*(tuple(map(reader.relation, each[side])) for side in ("if", "claim")))
        lemmas.append(Lemma(str(each["id"]), stated, reader.argument(each)))
    return [*lemmas, Lemma("", statement, reader.argument(proposal))]


class _Reader:
    """Formulas are in normal form, where norm(v) and before(e) are terms."""

    def __init__(self, language: Language) -> None:
        functions = {name: len(each.takes) for name, each in language.quantities.items() if each.takes}
        self.has_counter = language.quantities.get("k") is COUNTER  # and not a symbol that is called k
        self.arities = OPERATORS | (RUNNING if self.has_counter else {}) | {"norm": 1} | functions
        self.names = set(language.quantities) - set(functions)

    def declared(self, e: Expr) -> Expr:
        if not e.symbols <= self.names:
            raise ValueError("the proposal uses a name that is not declared")
        return e

    def term(self, text: str) -> Expr:
        return self.declared(parse_expression(text, self.arities))

    def relation(self, text: str) -> Relation:
        (r,) = parse_relations(text, self.arities)
        return Relation(self.declared(r.lhs), r.op, self.declared(r.rhs))

    def citations(self, tables: list[Mapping[str, Any]]) -> tuple[Citation, ...]:
        return tuple(
            Citation(
                "",
                each.get("rule", ""),
                str(each["id"]) if "id" in each else None,
                each.get("when", ""),
                bool(each.get("otherwise")),
                tuple(map(int, each.get("pick", ()))),
                {name: self.term(text) for name, text in each.get("with", {}).items()},
                tuple(map(self.relation, each.get("relations", ()))),
                self.term(each.get("term", "0")),
            )
            for each in tables
        )

    def argument(self, table: Mapping[str, Any]) -> Argument:
        cases = []
        for case in table.get("cases", ()):
            condition, absurd = (
                self.relation(case[key]) if key in case else None for key in ("if", "contradicts")
            )
            cases.append(Case(condition, self.citations(case["by"]), absurd))
        if (start := table.get("start", 0)) not in range(LATEST_START + 1):
            raise ValueError("the induction starts at no whole number, or too late")
        if "base" in table and not self.has_counter:
            raise ValueError("there is no k to induct on")
        base = self.citations(table["base"]) if "base" in table else None
        at = self.term(table["at"]) if "at" in table else None
        return Argument(self.citations(table["by"]), tuple(cases), base, at, int(start))
