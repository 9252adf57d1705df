"""Using the facts one atom at a time: it is replaced by its distances from its bounds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import comb

from .._checker.expressions import ZERO, Expr, Fact, parts, total
from .._checker.limits import Refused
from .forms import by_powers, minus, power, times, used
from .polynomials import assemble
from .ranges import Bound, guessed, numeric, stated
from .search import Goal, Proof, positive, rationed

_LINKED, _NUMBER, _GUESSED, _ROUGH = range(4)  # kinds of bound, in the order in which they are tried


def eliminate(goal: Goal) -> Proof | None:
    """Expand in the distances of one atom from its bounds. The first way that looks true costs no depth."""
    kinds = (_LINKED, _NUMBER, _GUESSED) if goal.depth else (_LINKED, _NUMBER)
    return _eliminate(goal, kinds, failures=0)


@rationed
def estimate(goal: Goal) -> Proof | None:
    """The same with tangents and rounded extremes, such as log(1 + x) ≤ x, which give more away."""
    return _eliminate(goal, (_ROUGH,), failures=1)


def _eliminate(goal: Goal, kinds: tuple[int, ...], failures: int) -> Proof | None:
    for atom, ends, terms in _expansions(goal, kinds):
        if not (facts := _needed_signs(goal, ends, terms)):
            continue
        try:
            return _expanded(replace(goal, spent=goal.spent | {atom}), atom, ends, facts, min(failures, 1))
        except Refused:
            failures += 1
            if failures > 2 * goal.depth:
                return None
    return None


def _needed_signs(goal: Goal, ends: tuple[Bound, ...], terms: list[Expr]) -> list[Fact] | None:
    """The signs of the coefficients that would prove the goal, if they look true."""
    hopeless = goal.context.hopeless
    facts = [Fact(term, ">=") for term in terms]
    if any(map(hopeless, facts)):
        return None
    if not goal.strict:
        return facts
    facts = [positive(term, strict=not hopeless(Fact(term, ">"))) for term in terms]
    # At a bound that is reached, only the first coefficient is left, or only the last.
    for bound, fact in zip(ends, (facts[0], facts[-1]), strict=False):
        if not bound.strict and fact.op != ">":
            return None
    return facts if any(fact.op == ">" for fact in facts) else None


def _expansions(goal: Goal, kinds: tuple[int, ...]) -> Iterator[tuple[Expr, tuple[Bound, ...], list[Expr]]]:
    """Each atom with one or two of its bounds, and the coefficients of f there."""
    form, context = goal.form, goal.context
    atoms = sorted(used(form), key=lambda pair: form.num.degrees()[pair[0]])
    for kind, (i, atom) in product(kinds, atoms):
        known = list(dict.fromkeys([*stated(context, atom), *numeric(context, atom).values()]))
        guesses = []
        if kind in (_GUESSED, _ROUGH):
            guesses = list(guessed(context, atom, [other for _, other in atoms], rough=kind == _ROUGH))
        bounds = [b for b in known + guesses if (goal.spent | {atom}).isdisjoint(parts(b.value))]
        weights: list[Expr] = []
        for ends in _choices(bounds, int(form.num.degrees()[i])):
            own_kind = _LINKED if any(b.value.symbols for b in ends) else _NUMBER
            if kind == own_kind or any(b in guesses for b in ends):
                weights = weights or [form.write(poly) for poly in by_powers(form.num, i)]
                yield atom, ends, _taylor(weights, *ends) if len(ends) == 1 else _bernstein(weights, *ends)


def _choices(bounds: list[Bound], degree: int) -> Iterator[tuple[Bound, ...]]:
    if degree <= 12:
        yield from ((bound,) for bound in bounds)
    if degree <= 6:
        yield from ((low, high) for low, high in product(bounds, bounds) if low.side > high.side)


def _taylor(weights: list[Expr], end: Bound) -> list[Expr]:
    """The coefficients of Σ weights[k]·xᵏ, in the powers of the distance from the end."""
    found = []
    for j in range(len(weights)):
        terms = [
            (comb(k, j) * end.side**j, [weights[k], power(end.value, k - j)]) for k in range(j, len(weights))
        ]
        found.append(_sum(terms))
    return found


def _bernstein(weights: list[Expr], low: Bound, high: Bound) -> list[Expr]:
    """Those of (high − low)ⁿ·Σ weights[k]·xᵏ, in the products (x − low)ʲ·(high − x)ⁿ⁻ʲ."""
    n, found = len(weights) - 1, []
    for j in range(n + 1):
        terms = []
        for k, weight in enumerate(weights):
            for m in range(max(0, j + k - n), min(k, j) + 1):
                count = comb(k, m) * comb(n - k, j - m)
                terms.append((count, [weight, power(high.value, m), power(low.value, k - m)]))
        found.append(_sum(terms))
    return found


def _sum(terms: list[tuple[int, list[Expr]]]) -> Expr:
    return total([times(count, *factors) for count, factors in terms if not any(map(_is_zero, factors))])


def _is_zero(e: Expr) -> bool:
    return e is ZERO or (e.op == "^" and e.args[0] is ZERO)


def _expanded(goal: Goal, atom: Expr, ends: tuple[Bound, ...], facts: list[Fact], cost: int) -> Proof:
    """Prove the signs of the coefficients, and from them the goal."""
    context, gaps = goal.context, [bound.gap.expr for bound in ends]
    signs = [bound.proof(context) for bound in ends]
    signs += goal.all((fact for fact in facts if fact.expr is not ZERO), cost)
    terms, degree = [fact.expr for fact in facts], len(facts) - 1
    if len(ends) == 1:
        e = total([times(term, power(gaps[0], j)) for j, term in enumerate(terms) if term is not ZERO])
        return assemble(goal, lambda _: e, signs, gaps)
    above = total([times(c, power(gaps[0], j), power(gaps[1], degree - j)) for j, c in enumerate(terms)])
    weights = [goal.form.write(poly) for poly in by_powers(goal.form.num, goal.form.atoms.index(atom))]
    width = minus(ends[1].value, ends[0].value)
    wide = context.side(Fact(width, ">"), 1)
    if not wide:
        width = Expr("+", *gaps)
    elif width.symbols:
        signs.append(wide)

    def equals(zeros: set[Expr]) -> Expr:
        """At a bound the width may be 0 too, so Taylor's form is used there."""
        for gap, bound, value in zip(gaps, ends, (terms[0], terms[-1]), strict=True):
            if gap in zeros:
                _, *higher = _taylor(weights, bound)
                return total([times(c, power(gap, j)) for j, c in enumerate([value, *higher])])
        return above / power(width, degree)

    return assemble(goal, equals, signs, gaps)
