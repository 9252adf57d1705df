"""Trusted: each claim of an assumption speaks only where its terms, and the conditions, are defined.

That f(y/‖y‖) ≥ 1 for all y says nothing at y = 0. So it is used with a guard, here ‖y‖ ≠ 0, as one more
condition. A guard is left out if it is proved to hold wherever the assumption's own conditions do.

A definition needs no guard. It only names a value, so no fact about the other symbols can come from it.
"""

from collections.abc import Iterable, Sequence

from .._checker.expressions import ZERO, Relation, parts
from . import defined
from .checks import is_quickly_proved
from .rules import Citable, Statement, normal
from .terms import Language

_SIGNS = {"sum": ("<", "<="), "total": ("<=",)}  # how each may compare with 0


def guarded(assumption: Statement, language: Language, others: Sequence[Statement] = ()) -> Citable:
    """`others` are further statements that hold."""
    language = language.declared_only
    conditions, claims = assumption
    of_conditions = list(defined.of_conditions(assumption, language))
    of_claims = [list(defined.needs(Statement(conditions, (r,)), language, visible=True)) for r in claims]
    if not (of_conditions or any(of_claims)):
        return Citable(assumption)
    known = facts_in(others, language)
    # Its other claims hold once its conditions do. Those must be the same at every i and k.
    is_steady = not any(language.varies(side) for r in conditions for side in (r.lhs, r.rhs))
    other_claims = facts_in([Statement((), claims)], language) if is_steady else ()
    shared = [need.guard for need in of_conditions if not is_met(need, language, known)]
    guards = {}
    for place, needs in enumerate(of_claims, 1):
        own = [need.guard for need in needs if not is_met(need, language, known, other_claims)]
        guards[place] = tuple(dict.fromkeys(shared + own))
    return Citable(assumption, guards)


def claim_by_claim(assumption: Statement, language: Language) -> list[Statement]:
    """Each claim with its own guards. An assumption that has none stays whole."""
    found = guarded(assumption, language)
    if not any(found.guards.values()):
        return [assumption]
    numbered = enumerate(assumption.claims, 1)
    return [Statement(found.guarded([place]).conditions, (claim,)) for place, claim in numbered]


def _needs_no_guard(claim: Relation, language: Language) -> bool:
    return not any(defined.needs(Statement((), (claim,)), language.declared_only, visible=True))


def facts_in(statements: Iterable[Statement], language: Language) -> tuple[Relation, ...]:
    """Their claims that have no condition and need no guard, in normal form at k, k + 1 and 0."""
    claims = [r for each in statements if not each.conditions for r in each.claims]
    plain = Statement((), tuple(r for r in claims if _needs_no_guard(r, language)))
    return tuple(r for when in ("", "next", "first") for r in normal(plain, language, when).claims)


def is_met(
    need: defined.Need, language: Language, known: tuple[Relation, ...], also: tuple[Relation, ...] = ()
) -> bool:
    """At every i and k, and for all values of the variables. What is `known` is tried only if need be."""
    conditions, (claim,) = need.statement
    own = (*conditions, *also, *_signs_of_sums(claim, language))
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
