"""Facts with the citations that yield them, and the lemmas that have been written for one step.

A fact's relation always comes from the rules themselves, and the conditions of its citation are, letter for
letter, the relations of the facts that it needs. So a list of citations in the right order raises no question
at all. Only the lemmas at the bottom go to the prover, and those are small.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..._checker.expressions import ZERO, Expr, Relation, symbol
from ..._checker.limits import WORK, remembered, tick
from ..._checker.text import show
from ..found import spelt
from ..lemmas import FORMAT, VARIABLES, Lemma
from ..notation import Notation
from ..rules import Argument, Case, Citable, Citation, Instance, Known, Statement, citations_of, instance
from ..terms import Language

# Each law has its conditions, its claims, and what it cites. They are proved like any other lemma.
LAWS: dict[str, tuple[str, str, list[str]]] = {
    "times": ("_1 <= _2 and 0 <= _3", "0 <= _3*(_2 - _1)", []),
    "times, from <": ("_1 < _2 and 0 <= _3", "0 <= _3*(_2 - _1)", []),
    "times, strictly": ("_1 < _2 and 0 < _3", "0 < _3*(_2 - _1)", []),
    "times, from =": ("_1 = _2", "0 <= _3*(_2 - _1)", []),
    "both sides": ("_1 = _2", "_3*_1 = _3*_2", []),
    "both ways": ("_1 <= _2 and _2 <= _1", "_1 = _2", []),
    "unequal": ("_1 < _2", "_1 != _2 and _2 != _1", []),
    "ordered": ("_1 != _2 and _1 <= _2", "_1 < _2", []),
    "square": ("", "0 <= _1^2", []),
    "modulus": ("", "_1 <= abs(_1) and -_1 <= abs(_1) and 0 <= abs(_1)", []),
    "modulus, if positive": ("0 <= _1", "abs(_1) = _1", []),
    "modulus, if negative": ("_1 < 0", "abs(_1) = -_1", []),
    "norm": ("", "0 <= norm(_u) and norm(_u)*norm(_u) = sum(_u^2)", []),
    "Cauchy–Schwarz": (
        "",
        "dot(_u, _v) <= norm(_u)*norm(_v) and -dot(_u, _v) <= norm(_u)*norm(_v)",
        ["(Cauchy–Schwarz, squared)"],
    ),
    "Hölder": (
        "",
        "dot(_u, _v) <= norminf(_u)*norm1(_v) and -dot(_u, _v) <= norminf(_u)*norm1(_v)",
        ["largest abs(_u)", "sum _u*_v <= norminf(_u)*abs(_v)", "sum -_u*_v <= norminf(_u)*abs(_v)"],
    ),
    "norm and norm1": (
        "",
        "sum(_u^2) <= norm1(_u)^2 and norm1(_u)^2 <= sum(1)*sum(_u^2)",
        [
            "term abs(_u)",
            "sum _u^2 <= abs(_u)*norm1(_u)",
            "sum 2*sum(1)*norm1(_u)*abs(_u) <= sum(1)^2*_u^2 + norm1(_u)^2",
        ],
    ),
    "norm and norminf": (
        "",
        "sum(_u^2) <= sum(1)*norminf(_u)^2",
        ["largest abs(_u)", "sum _u^2 <= norminf(_u)^2"],
    ),
    "Cauchy–Schwarz, squared": (
        "",
        "dot(_u, _v)^2 <= sum(_u^2)*sum(_v^2)",
        [
            "sum 0 <= _v^2",
            "sum 0 <= (sum(_v^2)*_u - dot(_u, _v)*_v)^2",
            "sum 0 <= ((sum(_u^2) + 1)*_v - dot(_u, _v)*_u)^2",
            "sum 0 <= _u^2",
        ],
    ),
}


def spend(milliseconds: float) -> None:
    """Count the work of something that takes about so long."""
    tick(max(1, round(milliseconds * WORK / 10_000)))


def variable(count: int) -> Expr:
    if f"_{count}" not in VARIABLES:
        raise ValueError("a lemma would need too many variables")
    return symbol(f"_{count}")


@dataclass(eq=False)
class Fact:
    """A relation in normal form, and how it is known.

    frame: the argument that supposes it, or whose hypothesis it is. A lemma inside takes it as a condition.
    pending: for a fact that is only expected, the search for its proof, which is made if it is used.
    kind: "square" for Σv² ≥ 0, and "product" for a vector equation inside an inner product.
    cost: how reluctant the linear program is to use it.
    absurd: whether it was drawn from a contradiction.
    """

    relation: Relation
    citation: Citation | None = None
    needs: tuple[Fact, ...] = ()
    frame: object = None
    pending: Callable[[], Fact | None] | None = None
    kind: str = ""
    cost: float = 1.0
    absurd: bool = False
    _proof: list[Fact | None] = field(default_factory=list)

    @property
    def margin(self) -> Expr:
        return margin(self.relation)

    @property
    def has_failed(self) -> bool:
        return self._proof == [None]

    def established(self) -> Fact | None:
        if self.pending is None:
            return self
        if not self._proof:
            self._proof.append(None)  # and so it cannot be used in its own proof
            self._proof[0] = self.pending()
        return self._proof[0]


def margin(relation: Relation) -> Expr:
    """The larger side less the smaller."""
    return relation.rhs if relation.lhs is ZERO else Expr("+", relation.rhs, -relation.lhs)


def behind(facts: Iterable[Fact], frame: object = None) -> tuple[tuple[Citation, ...], tuple[Fact, ...]]:
    """The citations that yield some facts within a frame, in order; and what they take from outside."""
    citations: dict[str, Citation] = {}
    outside: dict[Relation, Fact] = {}
    seen: set[Fact] = set()

    def visit(fact: Fact) -> None:
        seen.add(fact)
        if fact.frame is not None and fact.frame is not frame:
            outside[fact.relation] = fact
        elif fact.citation:
            for each in fact.needs:
                if each not in seen:
                    visit(each)
            citations.setdefault(spelt(fact.citation), fact.citation)

    for fact in facts:
        visit(fact)
    return tuple(citations.values()), tuple(outside.values())


class Book:
    """vectors: those that the step or a cited statement writes inside a norm or an inner product.
    pairs: the two vectors of each such inner product.
    totals: those of the step's claims, as they are written.
    """

    def __init__(self, language: Language, known: Known) -> None:
        self.language, self.known, self.cited = language, dict(known), frozenset(known)
        self.lemmas: dict[str, Lemma] = {}
        self.vectors: dict[Expr, None] = {}
        self.pairs: dict[tuple[Expr, ...], None] = {}
        self.totals: list[Expr] = []
        self.memory: dict[Any, Any] = {}
        self._ids: dict[Any, str] = {}

    def instance(self, citation: Citation, known: Known | None = None) -> Instance:
        spend(0.3)
        return instance(citation, known or self.known, self.language)

    def cite(self, citation: Citation, needs: Sequence[Fact] = ()) -> list[Fact]:
        found = self.instance(citation)
        if not {*found.conditions, *found.everywhere} <= {each.relation for each in needs}:
            raise ValueError(f"the conditions of {spelt(citation)} are not among the facts")
        absurd = any(each.absurd for each in needs)
        return [Fact(r, citation, tuple(needs), absurd=absurd) for r in found.claims]

    def lemma(self, statement: Statement, argument: Argument | None = None, name: str = "") -> str:
        """The id of a lemma, which is entered unless it is there."""
        argument = argument or Argument()
        key = (statement, str(_argument_table(argument, {})), name)
        if key not in self._ids:
            id = self._ids[key] = f"({name or len(self.lemmas)})"
            self.lemmas[id], self.known[id] = Lemma(id, statement, argument), [Citable(statement)]
        return self._ids[key]

    def law(self, name: str, *values: Expr, summed: bool = False) -> Citation:
        """Its variables get the values in the order _1, _2, …, or _u, _v."""
        id = f"({name})"
        if id not in self.lemmas:
            statement, argument = _law(name)
            for each in (each.id for each in argument.by if each.id):
                self.law(each[1:-1])
            self.lemma(statement, argument, name)
        names = ("_u", "_v") if "_u" in LAWS[name][1] else VARIABLES
        return Citation("", "sum" if summed else "", id, values=dict(zip(names, values, strict=False)))

    def general(self, statement: Statement, values: Sequence[Expr], name: str = "") -> Citation:
        """A lemma that the prover is to settle, at values for _1, _2, …"""
        return Citation(
            "", id=self.lemma(statement, name=name), values=dict(zip(VARIABLES, values, strict=False))
        )

    def concluded(self, claims: Sequence[Relation], needs: Sequence[Fact], argument: Argument) -> list[Fact]:
        """Enter a lemma with those facts for its conditions, and cite it."""
        statement = Statement(tuple(each.relation for each in needs), tuple(claims))
        return self.cite(Citation("", id=self.lemma(statement, argument)), needs)

    def from_contradiction(self, goal: Relation, fact: Fact, denial: Fact) -> Fact:
        (found,) = self.concluded([goal], [fact, denial], Argument(cases=(Case(None, (), fact.relation),)))
        return replace(found, absurd=True)

    def proposal(self, by: tuple[Citation, ...]) -> dict[str, Any]:
        """The JSON for the step's own citations, with only the lemmas that they lead to."""
        used = {each.id for each in by}
        for id, lemma in reversed(self.lemmas.items()):
            if id in used:
                used |= {each.id for each in citations_of(lemma.argument)}
        numbered = [id for id in self.lemmas if id in used and id[1:-1].isdigit()]
        ids = {id: f"({count})" for count, id in enumerate(numbered, 1)}
        lemmas = [
            {"id": ids.get(id, id), "if": list(map(show, conditions)), "claim": list(map(show, claims))}
            | _argument_table(argument, ids)
            for id, (conditions, claims), argument in self.lemmas.values()
            if id in used
        ]
        return {"format": FORMAT, "lemmas": lemmas} | _argument_table(Argument(by), ids)


@remembered
def _law(name: str) -> tuple[Statement, Argument]:
    notation = Notation(dict(VARIABLES))
    conditions, claims, cited = LAWS[name]
    sides = (notation.written([text] if text else []) for text in (conditions, claims))
    by = tuple(notation.citation(text, [f"({each})" for each in LAWS]) for text in cited)
    return notation.statement(Statement(*sides)), Argument(by)


def _argument_table(argument: Argument, ids: Mapping[str, str]) -> dict[str, Any]:
    def tables(citations: Iterable[Citation]) -> list[dict[str, Any]]:
        return [_citation_table(each, ids) for each in citations]

    table: dict[str, Any] = {"by": tables(argument.by)}
    for case in argument.cases:
        relations = {"if": case.condition, "contradicts": case.contradicts}
        shown = {key: show(r) for key, r in relations.items() if r}
        table.setdefault("cases", []).append(shown | {"by": tables(case.by)})
    if argument.base is not None:
        table |= {"base": tables(argument.base), "start": argument.start}
    if argument.at is not None:
        table["at"] = show(argument.at)
    return table


def _citation_table(citation: Citation, ids: Mapping[str, str]) -> dict[str, Any]:
    table = {
        "rule": citation.rule,
        "id": citation.id and ids.get(citation.id, citation.id),
        "when": citation.when,
        "otherwise": citation.otherwise,
        "pick": list(citation.pick),
        "with": {name: show(value) for name, value in citation.values.items()},
        "relations": list(map(show, citation.relations)),
        "term": citation.term is not ZERO and show(citation.term),
    }
    return {key: value for key, value in table.items() if value}
