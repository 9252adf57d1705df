"""Methods from calculus, the ways to cut a range, and changes of variable.

Applied again and again from one point, `monotone` is Taylor's theorem with a signed remainder. After a cut
at a stationary point or on a diagonal, it finds the minimum there.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace as changed_goal
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from .._checker.expressions import (
    ONE,
    PI,
    ZERO,
    Expr,
    Fact,
    derivative,
    number,
    parts,
    replace,
    symbol,
)
from .._checker.limits import Refused
from .._checker.normal import factor
from .floats import Points
from .forms import by_monomials, by_powers, minus, moduli, signed, times, used
from .hypotheses import Entered, changed, instance, split, supposing
from .ranges import Bound, ends, numeric
from .search import Context, Goal, Proof, Stuck, assume, need, positive


def _variables(goal: Goal) -> list[Expr]:
    """The symbols outside every modulus. Those in an exponent, which seldom help, come last."""
    kinked = frozenset().union(*(modulus.symbols for modulus in moduli(goal.f)))
    raised = frozenset().union(*(part.args[1].symbols for part in parts(goal.f) if part.op == "^"))
    inner = frozenset().union(*(atom.symbols for _, atom in used(goal.form) if atom.op != "var"))
    return [
        symbol(name)
        for name in sorted(goal.f.symbols - kinked, key=lambda s: (s in raised, s not in inner, s))
    ]


def _divisors(goal: Goal, x: Expr) -> Iterator[Expr]:
    """Positive expressions by which to divide, so that differentiating removes a term: 1 first."""
    yield ONE
    form = goal.form
    moving = [(i, atom) for i, atom in used(form) if x.value in atom.symbols]
    if form.den != 1 or all(atom is x for _, atom in moving):
        return
    found = []
    for i, atom in moving:
        if atom.op in ("log", "atan") and form.num.degrees()[i] == 1:
            found += [s * by_powers(form.num, i)[1] for s in (1, -1)]
    groups = by_monomials(form, form.num, [i for i, _ in moving])
    if any(atom.op in ("^", "exp", "sin", "cos") for _, atom in moving):
        if len(groups) <= 3:
            found += [monomial for monomial, _ in groups]
        elif len(powers := [i for i, atom in moving if atom is not x]) == 1:
            found += [form.num.context().gen(powers[0])] * (form.num.degrees()[powers[0]] == 1)
    for e in map(form.write, found):
        if x.value in e.symbols and not goal.context.hopeless(Fact(e, ">")):
            yield e


def _segment(context: Context, x: Expr, start: Bound, strict: bool) -> Entered:
    """The facts that hold while x moves from a bound to where it is: on the way, or with both ends."""
    rest = context.having(fact for fact in context.facts if x.value not in fact.expr.symbols)
    far = [b._replace(strict=b.strict or strict).gap for b in ends(context, x) if b.side != start.side]
    behind = [b for b in ends(context, x) if b.side == start.side and b.value is not start.value]
    passed = [b for b in behind if not context.hopeless(b.gap.replace({x: start.value}))]
    return supposing(rest, *(b.gap for b in passed), start._replace(strict=strict).gap, *far)


def _rise(
    context: Context,
    g: Expr,
    x: Expr,
    a: Expr,
    b: Expr,
    defined: Proof,
    slope: Callable[[Context, Expr], Proof],
) -> Proof:
    """The sign of g(b) − g(a). `slope` gives that of g′ at a new symbol, in a context that has it between."""
    t = context.fresh(x.value, g, a, b)
    lines = []
    for op in (">=", ">"):
        between = supposing(context, Fact(t - a, op), Fact(b - t, op))
        lines.append(
            between.back(
                slope(between.context, t) if op == ">" else instance(between.context, defined, {x: t})
            )
        )
    claim = Fact(replace(g, {x: b}) - replace(g, {x: a}), lines[1].claim.op)
    return context.step("derivative", claim, lines, of=replace(g, {x: t}), by=t.value, start=a, end=b)


def _everywhere(proof: Proof, x: Expr) -> Callable[[Context, Expr], Proof]:
    return lambda context, t: instance(context, proof, {x: t})


def _from_end(
    goal: Goal,
    g: Expr,
    x: Expr,
    start: Bound,
    defined: Proof,
    first: Proof,
    slope: Callable[[Context, Expr], Proof],
) -> Proof:
    a, b = (start.value, x)[:: start.side]
    rise = _rise(goal.context, g, x, a, b, defined, slope)
    both = Expr("+", first.claim.expr, signed(start.side, rise.claim.expr))
    return goal.context.equal(Fact(g, goal.fact.op), both, first, rise)


def monotone(goal: Goal) -> Proof | None:
    """f is non-negative at a bound of one symbol, and grows from there."""
    context = goal.context
    for x in _variables(goal):
        for divisor, start in product(_divisors(goal, x), ends(context, x)):
            with suppress(Refused):
                g = goal.f if divisor is ONE else context.algebra.form(goal.f / divisor).write()
                proof = _grows(goal, g, x, start)
                return (
                    proof
                    if g is goal.f
                    else goal.equals(times(divisor, g), proof, need(context.side(Fact(divisor, ">"))))
                )
    return None


def _grows(goal: Goal, g: Expr, x: Expr, start: Bound) -> Proof:
    context, first, slope = goal.context, replace(g, {x: start.value}), derivative(g, x.value)
    op = ">" if start.side > 0 else "<"
    if context.hopeless(Fact(slope, op + "=")) or context.hopeless(Fact(first, ">=")):
        raise Stuck
    if not np.isfinite(goal.points.estimate(first)[0]).any():
        raise Stuck
    # A zero has a finite order, so the first few derivatives at one cost no depth.
    at_zero = goal.points.vanishes(first) and not goal.points.vanishes(slope)
    cost = int(not at_zero or context.prover.slopes > 2 * goal.depth + 1)
    inside = _segment(context, x, start, strict=True)
    by_slope = goal.strict and context.hopeless(Fact(first, ">"))
    wanted = Fact(slope, op + "=" * (not by_slope))
    if goal.depth < cost or (by_slope and not start.strict) or inside.context.hopeless(wanted):
        raise Stuck
    defined = _segment(context, x, start, strict=False).prove(changed_goal(goal, depth=2), Fact(g, "defined"))
    begins = goal.sub(positive(first, goal.strict and not by_slope), cost)
    context.prover.slopes += 1
    try:
        rises = inside.prove(goal, wanted, cost)
    finally:
        context.prover.slopes -= 1
    return _from_end(goal, g, x, start, defined, begins, _everywhere(rises, x))


def concave(goal: Goal) -> Proof | None:
    """A concave function grows from one end as far as its slope is positive, and from the other likewise."""
    context = goal.context
    for x in _variables(goal):
        slope = derivative(goal.f, x.value)
        for low, high in ((a, b) for a, b in product(ends(context, x), repeat=2) if a.side > b.side):
            values = [replace(goal.f, {x: bound.value}) for bound in (low, high)]
            by_bend = goal.strict and any(context.hopeless(Fact(value, ">")) for value in values)
            facts = [positive(value, goal.strict and not by_bend) for value in values]
            bend = Fact(derivative(slope, x.value), "<" if by_bend else "<=")
            if not any(map(context.hopeless, [bend, *facts])) and (
                not by_bend or (low.strict and high.strict)
            ):
                with suppress(Refused):
                    return _between_ends(goal, x, (low, high), facts, bend)
    return None


def _between_ends(goal: Goal, x: Expr, bounds: tuple[Bound, Bound], facts: list[Fact], bend: Fact) -> Proof:
    context, slope = goal.context, derivative(goal.f, x.value)
    if not all(bound.strict for bound in bounds):
        gap = next(bound for bound in bounds if not bound.strict)
        return split(goal, gap.gap.expr, "=>", 0, gap.proof(context))
    firsts, bends = goal.all(facts), goal.sub(bend)
    smooth, cases = need(context.side(Fact(slope, "defined"))), {}
    for start, first, op in zip(bounds, firsts, (">=", "<="), strict=True):
        here = assume(Fact(slope, op))

        def slope_at(inner: Context, t: Expr, side: int = start.side, here: Proof = here) -> Proof:
            fall = _rise(
                inner, slope, x, t if side > 0 else x, x if side > 0 else t, smooth, _everywhere(bends, x)
            )
            claim = Fact(replace(slope, {x: t}), here.claim.op[0] + bend.op[1:])
            return inner.equal(claim, Expr("+", slope, signed(-side, fall.claim.expr)), here, fall)

        defined = _segment(context, x, start, strict=False).prove(
            changed_goal(goal, depth=2), Fact(goal.f, "defined")
        )
        cases[op] = _from_end(goal, goal.f, x, start, defined, first, slope_at)
    return context.cases(goal.fact, slope, cases)


def _is_inside(goal: Goal, x: Expr, point: Expr) -> bool:
    return len(goal.points.signs(x - point)) == 2


def plain_zero(goal: Goal) -> tuple[Expr, Expr] | None:
    """A symbol and a number, 0 or 1, inside its range, at which f seems to vanish."""
    for x, point in product(_variables(goal), (ZERO, ONE)):
        if _is_inside(goal, x, point) and goal.points.vanishes(replace(goal.f, {x: point})):
            return x, point
    return None


def cut_at_zero(goal: Goal) -> Proof | None:
    return split(goal, minus(*found), (">=", "<=")) if (found := plain_zero(goal)) else None


def widen(goal: Goal) -> Proof | None:
    """Extend a range to a zero of f at 0 or 1, or on a diagonal, from which `monotone` can start."""
    context = goal.context
    for x in _variables(goal):
        for point in (ZERO, ONE, *(y for y in _variables(goal) if y is not x)):
            seen = goal.points.signs(x - point)
            new = len(seen) == 1 and all(bound.value is not point for bound in ends(context, x))
            if new and goal.points.vanishes(replace(goal.f, {x: point})):
                with suppress(Refused):
                    start = Bound(x, seen.pop(), point, strict=True)
                    start = start._replace(strict=not context.hopeless(start.gap))
                    order, wider = start.proof(context), supposing(context, start.gap)
                    moved = changed_goal(goal, context=wider.context, depth=goal.depth - 1)
                    return context.cut(wider.back(_grows(moved, goal.f, x, start)), [order])
    return None


def cut(goal: Goal) -> Proof | None:
    """Treat the two sides of a point where f or its slope vanishes: a number, another symbol, or a root."""
    for x in _variables(goal):
        for point in dict.fromkeys(_turning_points(goal, x)):
            with suppress(Refused):
                return split(goal, minus(x, point), (">=", "<="), 1)
    return None


def _turning_points(goal: Goal, x: Expr) -> Iterator[Expr]:
    """Guesses only: a cut is sound at any point."""
    slopes = [derivative(goal.f if d is ONE else goal.f / d, x.value) for d in _divisors(goal, x)]
    others = [y for y in map(symbol, sorted(goal.f.symbols)) if y is not x]
    angles = [PI / 2, PI, -PI / 2] if any(part.op in ("sin", "cos") for part in parts(goal.f)) else []
    for point in (ZERO, ONE, *others, *(-y for y in others), *angles):
        if _is_inside(goal, x, point) and any(
            goal.points.vanishes(replace(g, {x: point})) for g in (goal.f, *slopes)
        ):
            yield point
    for slope in (slope for slope in slopes if len(goal.points.signs(slope)) == 2):
        with suppress(Refused):
            goal.context.algebra.check_defined(slope)
            for root in _roots(goal, slope, x):
                if _is_inside(goal, x, root) and not goal.context.hopeless(
                    Fact(replace(goal.f, {x: root}), goal.fact.op)
                ):
                    with suppress(Refused):
                        goal.context.algebra.check_defined(root)
                        yield goal.context.algebra.form(root).write()


def _roots(goal: Goal, g: Expr, x: Expr) -> Iterator[Expr]:
    """The zeros of the factors of g that have two terms in x: powers, exponentials, or a logarithm."""
    form = goal.context.algebra.form(g)
    moving = [i for i, atom in used(form) if x.value in atom.symbols]
    for poly, _ in factor(form.num)[1]:
        if len(groups := by_monomials(form, poly, moving)) != 2:
            continue
        (top, a), (bottom, b) = groups
        ratio, value = form.write(top) / form.write(bottom), form.write(-b) / form.write(a)
        if top.total_degree() == 1 and bottom == 1 and form.write(top) in (x, Expr("log", x)):
            yield value if form.write(top) is x else Expr("exp", value)
            continue
        growth = derivative(ratio, x.value) / ratio
        if x.value not in (rate := goal.context.algebra.form(growth).write()).symbols:
            yield Expr("log", value / replace(ratio, {x: ZERO})) / rate
        elif x.value not in (rate := goal.context.algebra.form(x * growth).write()).symbols:
            yield (value / replace(ratio, {x: ONE})) ** (ONE / rate)


def halve(goal: Goal) -> Proof | None:
    """In one variable, cut at a point inside. Repeated cuts reach any scale."""
    if len(goal.f.symbols) != 1 or not goal.points.count:
        return None
    x = symbol(*goal.f.symbols)
    values = goal.points.estimate(x)[0]
    sides = {bound.side for bound in ends(goal.context, x)}
    lo, hi = values.min(), values.max()
    middle = (
        (lo + hi) / 2
        if len(sides) == 2
        else 0
        if lo < 0 < hi
        else max(2 * lo, lo + 1)
        if hi > 0
        else min(2 * hi, hi - 1)
    )
    point = Fraction(middle).limit_denominator(int(8 / (hi - lo)) + 1 if hi > lo else 1)
    return split(goal, minus(x, number(point)), (">=", "<="), 1)


def reciprocal(goal: Goal) -> Proof | None:
    """x = 1/w brings an infinite end to 0, where `monotone` can start."""
    context = goal.context
    for x in _variables(goal):
        logs = sum(part.op in ("log", "atan") and x.value in part.symbols for part in parts(goal.f))
        if (
            logs > 1
            and all(b.side > 0 for b in ends(context, x))
            and context.algebra.has(x, ">")
            and "'" not in x.value
        ):
            w = context.fresh(x.value)
            return changed(goal, x, ONE / w, w, ONE / x, [Fact(w, ">")], 1)
    return None


def scaling(goal: Goal) -> tuple[Expr, list[Expr]] | None:
    """A positive symbol and others, such that scaling them together keeps the facts and the sign of f."""
    if (key := ("scaling", goal.f)) not in goal.context.memory:
        context, points = goal.context, goal.points
        free = [
            x
            for x in map(symbol, sorted(goal.f.symbols))
            if all(b.value is ZERO for b in numeric(context, x).values())
        ]
        groups = [free] * (len(free) > 2) + [list(pair) for pair in combinations(free, 2)][:10]
        context.memory[key] = None
        for group in groups:
            units = [x for x in group if context.known.has(x, ">")]
            scaled = [_scaled(points, group, by) for by in (2, 4)]
            if units and all(
                _is_homogeneous(e, points, *scaled) for e in (goal.f, *(f.expr for f in context.facts))
            ):
                context.memory[key] = units[0], [x for x in group if x is not units[0]]
                break
    return goal.context.memory[key]


def _scaled(points: Points, group: list[Expr], by: int) -> Points:
    moved = {x.value: tuple(by * each for each in points.values[x.value]) for x in group}
    return Points(points.values | moved, points.count)


def _is_homogeneous(e: Expr, *points: Points) -> bool:
    (a, error), (b, _), (c, _) = (each.estimate(e) for each in points)
    with np.errstate(all="ignore"):
        clear = (abs(a) > 1e8 * error) & np.isfinite(a * c) & (abs(a * c) > 1e-200)
        return bool(clear.sum() > 5 and ((abs(b * b - a * c) < 1e-6 * b * b) & (a * b > 0))[clear].all())


def homogeneous(goal: Goal) -> Proof | None:
    """Write the other symbols as multiples of one, which then factors out."""
    if not (found := scaling(goal)) or "'" in found[1][0].value:
        return None
    unit, others = found
    names = {x: goal.context.fresh(x.value) for x in others}
    values = {x: unit * w for x, w in names.items()}
    context = goal.context
    touched = [fact for fact in context.facts if any(x.value in fact.expr.symbols for x in others)]
    rest = context.having(fact for fact in context.facts if fact not in touched)
    proof = supposing(rest, *(fact.replace(values) for fact in touched)).prove(
        goal, goal.fact.replace(values)
    )
    moved = instance(context, proof, {w: x / unit for x, w in names.items()})
    return goal.equals(moved.claim.expr, moved)
