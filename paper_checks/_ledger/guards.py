"""Trusted: an assumption speaks only where its terms are defined.

That f(y/‖y‖) ≥ 1 for all y says nothing at y = 0. So it is used with a guard, here ‖y‖ ≠ 0, as one more
condition. A guard is left out if it is proved to hold wherever the assumption could be used.
"""

from collections.abc import Collection, Iterable, Sequence

from .._checker.expressions import Relation, parts, symbol
from . import defined
from .checks import is_quickly_proved
from .rules import Citation, Statement, normal, with_values
from .terms import Language


def guarded(
    assumption: Statement,
    language: Language,
    others: Sequence[Statement] = (),
    *,
    places: Collection[int] | None = None,
    uses: Sequence[Citation] = (),
) -> Statement:
    """With its guards after its own conditions.

    others: further statements that hold.
    places: the claims that are used, counting from 1, if not all.
    uses: its citations, if no other instance is used.
    """
    conditions, claims = assumption
    used = tuple(claim for place, claim in enumerate(claims, 1) if places is None or place in places)
    of_conditions = list(defined.of_conditions(assumption, language))
    of_claims = list(defined.needs(Statement(conditions, used), language, visible=True))
    if not (of_conditions or of_claims):
        return assumption
    # A defined symbol's range is a claim, on which the step may not rest.
    plain = language.without_ranges(q.name for q in language.quantities.values() if q.kind == "defined")
    known = facts_in(others, language)
    # Its other claims hold once its conditions do. Those must be the same at every i and k.
    is_steady = not any(language.varies(side) for r in conditions for side in (r.lhs, r.rhs))
    beside = facts_in([Statement((), claims)], language) if is_steady else ()
    guards = [need.guard for need in of_conditions if not _is_met(need, known, (), uses, plain)]
    guards += [need.guard for need in of_claims if not _is_met(need, known, beside, uses, plain)]
    return Statement((*conditions, *dict.fromkeys(guards)), claims)


def needs_no_guard(claim: Relation, language: Language) -> bool:
    return not any(defined.needs(Statement((), (claim,)), language, visible=True))


def facts_in(statements: Iterable[Statement], language: Language) -> tuple[Relation, ...]:
    """Their claims that have no condition and need no guard, in normal form at k, k + 1 and 0."""
    claims = [r for each in statements if not each.conditions for r in each.claims]
    plain = Statement((), tuple(r for r in claims if needs_no_guard(r, language)))
    return tuple(r for when in ("", "next", "first") for r in normal(plain, language, when).claims)


def _is_met(
    need: defined.Need,
    known: tuple[Relation, ...],
    beside: tuple[Relation, ...],
    uses: Sequence[Citation],
    language: Language,
) -> bool:
    """For all values of the variables, or else for each of the instances that are used."""
    conditions, claims = need.statement
    for given in dict.fromkeys([conditions + beside, conditions + beside + known]):
        if is_quickly_proved(Statement(given, claims), language):
            return True
    return bool(uses) and all(is_quickly_proved(_at(use, need, known, language), language) for use in uses)


def _at(use: Citation, need: defined.Need, known: tuple[Relation, ...], language: Language) -> Statement:
    """What one instance needs, without the assumption's conditions: a value may tie those to one i or k."""
    reads_earlier_terms = any(map(language.is_running, parts(need.guard.lhs)))
    (claim,) = normal(need.statement, language, "" if reads_earlier_terms else use.when).claims
    values = {symbol(name): value for name, value in use.values.items()}
    return Statement(known, (language.relation(with_values(claim, values)),))
