"""Trusted: each claim of an assumption speaks only where its terms, and the conditions, are defined.

That f(y/‖y‖) ≥ 1 for all y says nothing at y = 0. So it is used with a guard, here ‖y‖ ≠ 0, as one more
condition. A guard is left out if it is proved to hold wherever the assumption's own conditions do.
"""

from collections.abc import Collection, Iterable, Sequence

from .._checker.expressions import ZERO, Relation, parts
from . import defined
from .checks import is_quickly_proved
from .rules import Statement, normal
from .terms import Language

_SIGNS = {"sum": ("<", "<="), "total": ("<=",)}  # how each may compare with 0


def guarded(
    assumption: Statement,
    language: Language,
    others: Sequence[Statement] = (),
    *,
    places: Collection[int] | None = None,
) -> Statement:
    """With its guards after its own conditions.

    others: further statements that hold.
    places: the claims that are used, counting from 1, if not all.
    """
    language = language.declared_only
    conditions, claims = assumption
    used = tuple(claim for place, claim in enumerate(claims, 1) if places is None or place in places)
    of_conditions = list(defined.of_conditions(assumption, language))
    of_claims = list(defined.needs(Statement(conditions, used), language, visible=True))
    if not (of_conditions or of_claims):
        return assumption
    known = facts_in(others, language)
    # Its other claims hold once its conditions do. Those must be the same at every i and k.
    is_steady = not any(language.varies(side) for r in conditions for side in (r.lhs, r.rhs))
    beside = facts_in([Statement((), claims)], language) if is_steady else ()
    guards = [need.guard for need in of_conditions if not is_met(need, language, known)]
    guards += [need.guard for need in of_claims if not is_met(need, language, known, beside)]
    return Statement((*conditions, *dict.fromkeys(guards)), claims)


def claim_by_claim(assumption: Statement, language: Language) -> list[Statement]:
    """Each claim with its own guards. One that has none stays whole."""
    if guarded(assumption, language) == assumption:
        return [assumption]
    numbered = enumerate(assumption.claims, 1)
    return [guarded(assumption, language, places=[place])._replace(claims=(r,)) for place, r in numbered]


def needs_no_guard(claim: Relation, language: Language) -> bool:
    return not any(defined.needs(Statement((), (claim,)), language.declared_only, visible=True))


def facts_in(statements: Iterable[Statement], language: Language) -> tuple[Relation, ...]:
    """Their claims that have no condition and need no guard, in normal form at k, k + 1 and 0."""
    claims = [r for each in statements if not each.conditions for r in each.claims]
    plain = Statement((), tuple(r for r in claims if needs_no_guard(r, language)))
    return tuple(r for when in ("", "next", "first") for r in normal(plain, language, when).claims)


def is_met(
    need: defined.Need, language: Language, known: tuple[Relation, ...], beside: tuple[Relation, ...] = ()
) -> bool:
    """At every i and k, and for all values of the variables."""
    conditions, (claim,) = need.statement
    own = (*conditions, *beside, *_signs_of_sums(claim, language))
    return any(is_quickly_proved(Statement(given, (claim,)), language) for given in (own, own + known))


def _signs_of_sums(claim: Relation, language: Language) -> list[Relation]:
    """A sum has the sign that the ranges give to each of its terms. A total may be empty, and so 0."""
    found: list[Relation] = []
    for e in parts(claim.lhs, claim.rhs):  # inner ones first
        for op in () if language.is_function(e) else _SIGNS.get(e.op, ()):
            of_a_term = Relation(ZERO, op, e.args[0])
            if of_a_term in found or defined.is_evident(of_a_term, language):
                found.append(Relation(ZERO, op, e))
    return found
