"""Trusted: what must hold for the terms of a statement to be defined.

The checker accepts a question only if all that it sees is defined. But it sees a sum, a norm, a total or a
function's value as one symbol, and so cannot see the x = 0 in sum(1/x). Each such operation therefore gives a
further statement to prove, here x ≠ 0. Inside a vector that is needed at every coordinate, so no condition
about one coordinate may be used for it. Inside total, least or before, the same goes for the iterations.
"""

from collections.abc import Iterator
from typing import NamedTuple

from .._checker.expressions import ZERO, Expr, Relation, parts, rational
from .._checker.signs import Known
from .rules import Statement, normal
from .terms import Language, under_norm

_NEVER = Relation(ZERO, "<", ZERO)


class Need(NamedTuple):
    """The term is defined wherever the `statement` reads it. `guard` says so at one i and k.

    at_k: the term as it is read from iteration k, with any next or first, or the total that it stands in.
    """

    term: Expr
    statement: Statement
    guard: Relation
    at_k: Expr


class _Place(NamedTuple):
    """Where a term stands in its claim.

    conditions: those of the statement that may be used there.
    times: each `next` and `first` around it, from the inside out.
    is_wanted: whether its needs are listed. They must be where the checker does not see it.
    """

    conditions: tuple[Relation, ...]
    times: tuple[str, ...]
    is_wanted: bool


def needs(statement: Statement, language: Language, *, visible: bool) -> Iterator[Need]:
    """Those for its claims, innermost first. Without `visible`, only for what a question would hide."""
    place = _Place(statement.conditions, (), is_wanted=visible)
    for claim in statement.claims:
        for side in (claim.lhs, claim.rhs):
            for need in _needs_of(side, place, language):
                if not is_evident(need.statement.claims[0], language):
                    yield need


def _needs_of(e: Expr, place: _Place, language: Language) -> Iterator[Need]:
    """Those of its arguments, and then those of its own operation."""
    for argument, is_vector in zip(e.args, language.binds(e), strict=True):
        for need in _needs_of(argument, _inside(e, place, is_vector, language), language):
            at_k = e if language.is_running(e) else need.at_k
            if e.op in ("next", "first"):
                at_k = Expr(e.op, at_k)
            yield need._replace(guard=_throughout(e, need.guard, is_vector, language), at_k=at_k)
    for side, op in requirements(e, language) if place.is_wanted else ():
        guard = Relation(side, op, ZERO)
        for time in place.times:
            side = Expr(time, side)
        yield Need(e, normal(Statement(place.conditions, (Relation(side, op, ZERO),)), language), guard, e)


def _inside(e: Expr, place: _Place, is_vector: bool, language: Language) -> _Place:
    """The place of an argument of e."""
    conditions, times, is_wanted = place
    if is_vector:
        conditions = tuple(r for r in conditions if not language.has_i(r))
    if e.op in ("next", "first"):
        return _Place(conditions, (e.op, *times), is_wanted)
    if language.is_running(e):
        earlier = at_earlier_iterations(conditions, language, also_now=e.op == "least" or bool(times))
        return _Place(earlier, (), is_wanted=True)
    # At k = 0, as in the base of an induction, qᵏ is 1 in the normal form.
    may_vanish = e.op == "^" and ("first" in times or "k" in e.args[1].symbols)
    return _Place(conditions, times, is_wanted or may_vanish or language.is_atom(e))


def _throughout(e: Expr, guard: Relation, is_vector: bool, language: Language) -> Relation:
    """That a guard holds at every coordinate and iteration at which e reads its argument."""
    side, op, _ = guard
    varies = language.varies(side)
    if e.op in ("next", "first"):
        return Relation(Expr(e.op, side), op, ZERO)
    margin, sign = (Expr("abs", side), ">") if op == "!=" else (side, op)
    if is_vector and "i" in varies:
        return Relation(-Expr("largest", -margin), sign, ZERO)
    if language.is_running(e) and "k" in varies:
        lowest = Expr("least" if e.op == "least" else "before", margin)
        return Relation(lowest, sign, ZERO) if language.is_running(lowest) else _NEVER
    return guard


def of_conditions(statement: Statement, language: Language) -> Iterator[Need]:
    """Each must be defined where the others hold."""
    for condition in statement.conditions:
        others = tuple(each for each in statement.conditions if each != condition)
        yield from needs(Statement(others, (condition,)), language, visible=True)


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
