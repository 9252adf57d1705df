"""Trusted: what must hold for the terms of a statement to be defined.

The checker accepts a question only if all that it sees is defined. But it sees a sum, a norm, a total or a
function's value as one symbol, and so cannot see the x = 0 in sum(1/x). Each such operation therefore gives a
further statement to prove, here x ≠ 0. Inside a vector that is needed at every coordinate, so no condition
about one coordinate may be used for it. Inside total, least or before, the same goes for the iterations.
"""

from collections.abc import Iterator
from typing import NamedTuple

from .._checker.expressions import ZERO, Expr, Relation, number, parts, rational, symbol
from .._checker.signs import Known
from .rules import Argument, Citation, Statement, citations_of, normal, opposite, with_values
from .terms import K, Language, under_norm


class Need(NamedTuple):
    """The term is defined if the statement holds. `source` is the assumption that has the term, if any."""

    term: Expr
    statement: Statement
    source: str = ""


def needs(statement: Statement, language: Language, *, visible: bool) -> Iterator[Need]:
    """Those for its claims, innermost first. Without `visible`, only for what a question would hide."""

    def walk(
        e: Expr, conditions: tuple[Relation, ...], times: tuple[str, ...], wanted: bool
    ) -> Iterator[Need]:
        inner_times = (e.op, *times) if e.op in ("next", "first") else times
        hides = language.is_atom(e) and e.op not in ("next", "first")
        hides = hides or (e.op == "^" and "first" in times)  # q⁰ is 1 in the normal form
        for each, is_vector in zip(e.args, language.binds(e), strict=True):
            kept = tuple(r for r in conditions if not (is_vector and language.has_i(r)))
            if language.is_running(e):
                kept = at_earlier_iterations(kept, language, also_now=e.op == "least" or bool(times))
                inner_times = ()
            yield from walk(each, kept, inner_times, wanted or hides)
        for side, op in requirements(e, language) if wanted else ():
            for time in times:
                side = Expr(time, side)
            yield Need(e, normal(Statement(conditions, (Relation(side, op, ZERO),)), language))

    for claim in statement.claims:
        for side in (claim.lhs, claim.rhs):
            for need in walk(side, statement.conditions, (), visible):
                if not is_evident(need.statement.claims[0], language):
                    yield need


def of_an_instance(
    citation: Citation, assumption: Statement, supposed: tuple[Relation, ...], language: Language
) -> Iterator[Need]:
    """An assumption on f(y/‖y‖) for all y says nothing at y = 0, nor one on total(x)/k at k = 0.

    A term without a variable or k has the same values for every step, and to assume something of it is to
    assume that it has them.
    """
    claims = tuple(assumption.claims[place - 1] for place in citation.pick) or assumption.claims
    used = Statement(moved(assumption.conditions, citation.when), moved(claims, citation.when))
    values = {symbol(name): value for name, value in citation.values.items()}
    if not all(value.symbols <= language.quantities.keys() for value in values.values()):
        values, supposed = {}, ()  # they are a lemma's own variables, so show it for all values
    for term, (conditions, (wanted,)), _ in needs(used, language, visible=citation.rule == "sum"):
        kinds = {language.quantities[name].kind for name in term.symbols}
        if kinds & {"variable", "counter"} or any(map(language.is_running, parts(term))):
            own = tuple(with_values(r, values) for r in conditions)
            statement = normal(Statement(supposed + own, (with_values(wanted, values),)), language)
            if not is_evident(statement.claims[0], language):
                yield Need(term, statement, citation.id or "")


def suppositions(
    statement: Statement, argument: Argument, language: Language
) -> Iterator[tuple[Citation, tuple[Relation, ...]]]:
    """Each citation of an argument, with conditions that hold wherever it is used."""
    conditions = statement.conditions
    places = [(argument.by, conditions)]
    if argument.base is not None:
        steady = at_earlier_iterations(_readable(conditions, language), language, also_now=True)
        conditions = moved(conditions, "next")
        if argument.start:
            conditions += (Relation(number(argument.start), "<=", K),)
        places = [(argument.base, steady), (argument.by, conditions)]
    for case in argument.cases:
        own = (case.condition,) if case.condition else ()
        places.append((case.by, conditions + own))
        conditions += tuple(map(opposite, own))
    is_used_at_every_i = any(each.rule in ("sum", "term", "equal") for each in citations_of(argument))
    for citations, supposed in places:
        kept = [r for r in _readable(supposed, language) if not (is_used_at_every_i and language.has_i(r))]
        yield from ((each, tuple(kept)) for each in citations)


def _readable(relations: tuple[Relation, ...], language: Language) -> tuple[Relation, ...]:
    """Without those on a lemma's own variables."""
    return tuple(r for r in relations if r.lhs.symbols | r.rhs.symbols <= language.quantities.keys())


def moved(relations: tuple[Relation, ...], when: str) -> tuple[Relation, ...]:
    """At "next" or "first", and not yet in normal form, in which an undefined term may cancel."""
    return tuple(Relation(Expr(when, r.lhs), r.op, Expr(when, r.rhs)) if when else r for r in relations)


def requirements(e: Expr, language: Language) -> list[tuple[Expr, str]]:
    """For the outermost operation of e: terms, and how each must compare with 0."""
    if e.op == "/":
        return [(e.args[1], "!=")]
    if e.op == "log":
        return [(e.args[0], ">")]
    if e.op == "tan":
        return [(Expr("cos", e.args[0]), "!=")]
    if e.op != "^" or under_norm(e):
        return []
    base, exponent = e.args
    if (q := rational(language.term(exponent))) is not None:
        if q.q == 1:
            return [] if q > 0 else [(base, "!=")]
        return [(base, ">=" if q > 0 else ">")]
    if language.is_whole(exponent):  # only 0 to a negative power is undefined
        return (
            []
            if language.is_whole(exponent, natural=True)
            else [(Expr("max", Expr("abs", base), exponent + 1), ">")]
        )
    return [(base, ">="), (Expr("max", base, exponent), ">")]


def at_earlier_iterations(
    conditions: tuple[Relation, ...], language: Language, *, also_now: bool = False
) -> tuple[Relation, ...]:
    """What conditions at k say about each j < k. With `also_now`, about any j."""
    found = []
    for r in map(language.relation, conditions):
        if "k" not in language.varies(r.lhs) | language.varies(r.rhs):
            found.append(r)
        elif r.lhs is ZERO and r.op in ("<", "<=") and r.rhs.op == "before" and language.is_running(r.rhs):
            found += [] if also_now else [Relation(ZERO, r.op, r.rhs.args[0])]
    return tuple(found)


def is_evident(relation: Relation, language: Language) -> bool:
    """Whether the ranges show it, by the signs of its parts. Those parts must be defined."""
    question, _ = language.question([relation], [])
    fact = question.relations[0].fact()
    if relation.rhs.op == "max" and relation.lhs is ZERO and relation.op == "<":
        return any(is_evident(Relation(ZERO, "<", each), language) for each in relation.rhs.args)
    bases = [
        e.args[0] for e in parts(fact.expr) if e.op == "^" and rational(e.args[1]) is None
    ]  # 0ᵏ may be 1
    charts = map(Known, question._replace(given=()).charts())
    return all(known.has(*fact) and all(known.has(base, ">") for base in bases) for known in charts)
