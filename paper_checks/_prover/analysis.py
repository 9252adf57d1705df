"""Methods from calculus: the sign of a first or a second derivative.

Applied again and again from one point, `monotone` is Taylor's theorem with a signed remainder. After a cut
at a stationary point or on a diagonal, it finds the minimum there.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace as changed_goal
from itertools import product

import numpy as np

from .._checker.expressions import ONE, Expr, Fact, derivative, parts, replace, symbol
from .._checker.limits import Refused
from .forms import by_monomials, by_powers, moduli, signed, times, used
from .hypotheses import Entered, instance, split, supposing
from .ranges import Bound, ends
from .search import SIDE_DEPTH, Context, Goal, Proof, Stuck, assume, has_sign, need, positive, rationed

Slope = Callable[[Context, Expr], Proof]  # proves the sign of a derivative at a new symbol


def smooth_symbols(goal: Goal) -> list[Expr]:
    """The symbols outside every modulus. Those in an exponent, which seldom help, come last."""
    kinked = frozenset().union(*(modulus.symbols for modulus in moduli(goal.f)))
    raised = frozenset().union(*(part.args[1].symbols for part in parts(goal.f) if part.op == "^"))
    inner = frozenset().union(*(atom.symbols for _, atom in used(goal.form) if atom.op != "var"))
    names = sorted(goal.f.symbols - kinked, key=lambda name: (name in raised, name not in inner, name))
    return [symbol(name) for name in names]


def divisors(goal: Goal, x: Expr) -> Iterator[Expr]:
    """Positive expressions by which to divide, so that differentiating removes a term: 1 first."""
    yield ONE
    form = goal.form
    moving = [(i, atom) for i, atom in used(form) if x.value in atom.symbols]
    functions = [i for i, atom in moving if atom is not x]
    if form.den != 1 or not functions:
        return
    found = []
    for i, atom in moving:  # a logarithm that stands alone has a rational derivative
        if atom.op in ("log", "atan") and form.num.degrees()[i] == 1:
            weight = by_powers(form.num, i)[1]
            found += [weight, -weight]
    if any(atom.op in ("^", "exp", "sin", "cos") for _, atom in moving):
        groups = by_monomials(form, form.num, [i for i, _ in moving])
        if len(groups) <= 3:
            found += [monomial for monomial, _ in groups]
        elif len(functions) == 1 and form.num.degrees()[functions[0]] == 1:
            found.append(form.num.context().gen(functions[0]))
    for e in map(form.write, found):
        if x.value in e.symbols and not goal.context.hopeless(Fact(e, ">")):
            yield e


def _segment(context: Context, x: Expr, start: Bound, strict: bool) -> Entered:
    """The facts that hold while x moves from a bound to where it is: on the way, or with both ends."""
    rest = context.having(fact for fact in context.facts if x.value not in fact.expr.symbols)
    far = [b._replace(strict=b.strict or strict).gap for b in ends(context, x) if b.side != start.side]
    behind = [b for b in ends(context, x) if b.side == start.side and b.value is not start.value]
    passed = [b.gap for b in behind if not context.hopeless(b.gap.replace({x: start.value}))]
    return supposing(rest, *passed, start._replace(strict=strict).gap, *far)


def _continuous(goal: Goal, g: Expr, x: Expr, start: Bound) -> Proof:
    """g is defined from the bound to x, both included."""
    closed = _segment(goal.context, x, start, strict=False)
    return closed.prove(changed_goal(goal, depth=SIDE_DEPTH), Fact(g, "defined"))


def _rise(context: Context, g: Expr, x: Expr, a: Expr, b: Expr, defined: Proof, slope: Slope) -> Proof:
    """The sign of g(b) − g(a), by the mean value theorem."""
    t = context.fresh(x.value, g, a, b)
    closed = supposing(context, Fact(t - a, ">="), Fact(b - t, ">="))
    continuous = closed.back(instance(closed.context, defined, {x: t}))
    inside = supposing(context, Fact(t - a, ">"), Fact(b - t, ">"))
    sloping = inside.back(slope(inside.context, t))
    claim = Fact(replace(g, {x: b}) - replace(g, {x: a}), sloping.claim.op)
    lines = [continuous, sloping]
    return context.step("derivative", claim, lines, of=replace(g, {x: t}), by=t.value, start=a, end=b)


def _everywhere(proof: Proof, x: Expr) -> Slope:
    return lambda context, t: instance(context, proof, {x: t})


def _from_end(
    goal: Goal, g: Expr, x: Expr, start: Bound, defined: Proof, first: Proof, slope: Slope
) -> Proof:
    """g(x) is its `first` value, at the bound, plus its rise from there."""
    if start.side > 0:
        rise = _rise(goal.context, g, x, start.value, x, defined, slope)
    else:
        rise = _rise(goal.context, g, x, x, start.value, defined, slope)
    both = Expr("+", first.claim.expr, signed(start.side, rise.claim.expr))
    return goal.context.equal(Fact(g, goal.fact.op), both, first, rise)


@rationed
def monotone(goal: Goal) -> Proof | None:
    """f is non-negative at a bound of one symbol, and grows from there."""
    context = goal.context
    for x in smooth_symbols(goal):
        for divisor, start in product(divisors(goal, x), ends(context, x)):
            with suppress(Refused):
                if divisor is ONE:
                    return _grows(goal, goal.f, x, start)
                g = context.algebra.form(goal.f / divisor).write()
                proof = _grows(goal, g, x, start)
                return goal.equals(times(divisor, g), proof, need(context.side(Fact(divisor, ">"))))
    return None


def _grows(goal: Goal, g: Expr, x: Expr, start: Bound) -> Proof:
    context = goal.context
    first, slope = replace(g, {x: start.value}), derivative(g, x.value)
    if context.hopeless(has_sign(slope, start.side, strict=False)) or context.hopeless(Fact(first, ">=")):
        raise Stuck
    if not np.isfinite(goal.points.estimate(first)[0]).any():
        raise Stuck
    # A zero has a finite order, so the first few derivatives at one cost no depth.
    at_zero = goal.points.vanishes(first) and not goal.points.vanishes(slope)
    cost = 0 if at_zero and context.prover.slopes <= 2 * goal.depth + 1 else 1
    inside = _segment(context, x, start, strict=True)
    # A strict sign comes from the first value if it can, and otherwise from the slope.
    by_slope = goal.strict and context.hopeless(Fact(first, ">"))
    wanted = has_sign(slope, start.side, strict=by_slope)
    if goal.depth < cost or (by_slope and not start.strict) or inside.context.hopeless(wanted):
        raise Stuck
    defined = _continuous(goal, g, x, start)
    begins = goal.sub(positive(first, goal.strict and not by_slope), cost)
    context.prover.slopes += 1
    try:
        rises = inside.prove(goal, wanted, cost)
    finally:
        context.prover.slopes -= 1
    return _from_end(goal, g, x, start, defined, begins, _everywhere(rises, x))


@rationed
def concave(goal: Goal) -> Proof | None:
    """A concave function grows from one end as far as its slope is positive, and from the other likewise."""
    context = goal.context
    for x in smooth_symbols(goal):
        lows = [bound for bound in ends(context, x) if bound.side > 0]
        highs = [bound for bound in ends(context, x) if bound.side < 0]
        for low, high in product(lows, highs):
            values = [replace(goal.f, {x: bound.value}) for bound in (low, high)]
            # A strict sign comes from the ends if it can, and otherwise from the second derivative.
            by_bend = goal.strict and any(context.hopeless(Fact(value, ">")) for value in values)
            facts = [positive(value, goal.strict and not by_bend) for value in values]
            bend = has_sign(derivative(derivative(goal.f, x.value), x.value), -1, strict=by_bend)
            if any(map(context.hopeless, [bend, *facts])) or (by_bend and not (low.strict and high.strict)):
                continue
            with suppress(Refused):
                return _between_ends(goal, x, (low, high), facts, bend)
    return None


def _between_ends(goal: Goal, x: Expr, bounds: tuple[Bound, Bound], facts: list[Fact], bend: Fact) -> Proof:
    context, slope = goal.context, derivative(goal.f, x.value)
    for bound in bounds:
        if not bound.strict:  # f need not be differentiable at an end
            return split(goal, bound.gap.expr, ("=", ">"), 0, bound.proof(context))
    firsts = goal.all(facts)
    bends = goal.sub(bend)
    smooth = need(context.side(Fact(slope, "defined")))

    def towards(side: int, here: Proof) -> Slope:
        """The slope falls, so its sign at x holds all the way to the end on this side."""

        def slope_at(inner: Context, t: Expr) -> Proof:
            a, b = (t, x) if side > 0 else (x, t)
            fall = _rise(inner, slope, x, a, b, smooth, _everywhere(bends, x))
            claim = has_sign(replace(slope, {x: t}), side, strict=bend.op == "<")
            return inner.equal(claim, Expr("+", slope, signed(-side, fall.claim.expr)), here, fall)

        return slope_at

    cases = {}
    for start, first in zip(bounds, firsts, strict=True):
        here = assume(has_sign(slope, start.side, strict=False))
        defined = _continuous(goal, goal.f, x, start)
        cases[here.claim.op] = _from_end(goal, goal.f, x, start, defined, first, towards(start.side, here))
    return context.cases(goal.fact, slope, cases)
