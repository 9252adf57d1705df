"""Using the facts one atom at a time: it is replaced by its distances from its bounds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import comb

from .._checker.expressions import ZERO, Expr, Fact, parts, total
from .._checker.limits import Refused
from .algebra import assemble
from .forms import by_powers, minus, power, times, used
from .ranges import Bound, guessed, numeric, stated
from .search import Goal, Proof

_LINKED, _NUMBER, _GUESSED, _ROUNDED = range(4)  # kinds of bound, in the order in which they are tried


def eliminate(goal: Goal) -> Proof | None:
    """Expand in the distances of one atom from its bounds. The first way that looks true costs no depth."""
    return _eliminate(goal, [_LINKED, _NUMBER] + [_GUESSED] * bool(goal.depth), 0)


def estimate(goal: Goal) -> Proof | None:
    """The same with tangents and rounded extremes, which give more away."""
    return _eliminate(goal, [_ROUNDED], 1)


def _eliminate(goal: Goal, kinds: list[int], tried: int) -> Proof | None:
    for atom, ends, terms in _expansions(goal, kinds):
        facts = [Fact(term, ">=") for term in terms]
        if any(map(goal.context.hopeless, facts)):
            continue
        if goal.strict:
            facts = [f if goal.context.hopeless(Fact(f.expr, ">")) else Fact(f.expr, ">") for f in facts]
            at_ends = [facts[0], facts[-1]][: len(ends)]
            if any(f.op != ">" and not b.strict for f, b in zip(at_ends, ends, strict=True)):
                continue
            if all(fact.op != ">" for fact in facts):
                continue
        try:
            return _expanded(replace(goal, spent=goal.spent | {atom}), atom, ends, facts, cost=min(tried, 1))
        except Refused:
            if (tried := tried + 1) > 2 * goal.depth:
                return None
    return None


def _expansions(goal: Goal, kinds: list[int]) -> Iterator[tuple[Expr, tuple[Bound, ...], list[Expr]]]:
    form, context = goal.form, goal.context
    atoms = sorted(used(form), key=lambda pair: form.num.degrees()[pair[0]])
    for kind in kinds:
        for i, atom in atoms:
            known = list(dict.fromkeys([*stated(context, atom), *numeric(context, atom).values()]))
            guesses = (
                list(guessed(context, atom, [a for _, a in atoms], kind == _ROUNDED))
                if kind >= _GUESSED
                else []
            )
            bounds = [b for b in known + guesses if not (goal.spent | {atom}).intersection(parts(b.value))]
            degree, weights = int(form.num.degrees()[i]), None
            ways: list[tuple[Bound, ...]] = [(b,) for b in bounds if degree <= 12]
            ways += [(a, b) for a, b in product(bounds, bounds) if a.side > b.side and degree <= 6]
            for ends in ways:
                linked = any(b.value.symbols for b in ends)
                if any(b in guesses for b in ends) or kind == (_LINKED if linked else _NUMBER):
                    weights = weights or [form.write(poly) for poly in by_powers(form.num, i)]
                    yield atom, ends, _terms(weights, ends)


def _terms(weights: list[Expr], ends: tuple[Bound, ...]) -> list[Expr]:
    """Taylor's coefficients at one bound, or Bernstein's between two."""
    degree, low, found = len(weights) - 1, ends[0].value, []
    for j in range(degree + 1):
        terms = []
        for k, weight in enumerate(weights):
            if len(ends) == 1:
                pairs = [(comb(k, j) * ends[0].side ** j, [power(low, k - j)])] if j <= k else []
            else:
                spans = (m for m in range(min(k, j) + 1) if j - m <= degree - k)
                pairs = [
                    (comb(k, m) * comb(degree - k, j - m), [power(ends[1].value, m), power(low, k - m)])
                    for m in spans
                ]
            terms += [times(c, weight, *rest) for c, rest in pairs if not any(map(_is_zero, [weight, *rest]))]
        found.append(total(terms))
    return found


def _is_zero(e: Expr) -> bool:
    return e is ZERO or (e.op == "^" and e.args[0] is ZERO)


def _expanded(goal: Goal, atom: Expr, ends: tuple[Bound, ...], facts: list[Fact], cost: int) -> Proof:
    context, gaps = goal.context, [bound.gap.expr for bound in ends]
    signs = [bound.proof(context) for bound in ends] + goal.all(
        (f for f in facts if f.expr is not ZERO), cost
    )
    terms, degree = [fact.expr for fact in facts], len(facts) - 1
    if len(ends) == 1:
        e = total([times(term, power(gaps[0], j)) for j, term in enumerate(terms) if term is not ZERO])
        return assemble(goal, lambda _: e, signs, gaps)
    above = total([times(c, power(gaps[0], j), power(gaps[1], degree - j)) for j, c in enumerate(terms)])
    weights = [goal.form.write(poly) for poly in by_powers(goal.form.num, goal.form.atoms.index(atom))]

    def equals(zeros: set[Expr]) -> Expr:
        for gap, bound, first in zip(gaps, ends, (terms[0], terms[-1]), strict=True):
            if gap in zeros:
                return total(
                    [times(c, power(gap, j)) for j, c in enumerate([first, *_terms(weights, (bound,))[1:]])]
                )
        return above / power(width, degree)

    width = minus(ends[1].value, ends[0].value)
    if wide := context.side(Fact(width, ">"), 1):
        signs += [wide] * bool(width.symbols)
    else:
        width = Expr("+", *gaps)
    return assemble(goal, equals, signs, gaps)
