"""Methods that cut a symbol's range in two. The points are guesses, since a cut is sound anywhere."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product

from .._checker.expressions import ONE, PI, ZERO, Expr, derivative, number, parts, replace, symbol
from .._checker.limits import Refused
from .._checker.normal import factor
from .analysis import divisors, smooth_symbols
from .floats import has_part
from .forms import by_monomials, minus, used
from .hypotheses import split
from .ranges import ends
from .search import Goal, Proof, rationed


def _cut_at(goal: Goal, x: Expr, point: Expr, cost: int) -> Proof:
    return split(goal, minus(x, point), (">=", "<="), cost)


def _is_inside(goal: Goal, x: Expr, point: Expr) -> bool:
    return len(goal.points.signs(x - point)) == 2


def _vanishes_at(goal: Goal, g: Expr, x: Expr, point: Expr) -> bool:
    return goal.points.vanishes(replace(g, {x: point}))


def plain_zero(goal: Goal) -> tuple[Expr, Expr] | None:
    """A symbol and a number, 0 or 1, inside its range, at which f seems to vanish."""
    for x, point in product(smooth_symbols(goal), (ZERO, ONE)):
        if _is_inside(goal, x, point) and _vanishes_at(goal, goal.f, x, point):
            return x, point
    return None


def cut_at_zero(goal: Goal) -> Proof | None:
    found = plain_zero(goal)
    return _cut_at(goal, *found, cost=0) if found else None


@rationed
def cut(goal: Goal) -> Proof | None:
    """Treat the two sides of a point where f or its slope vanishes: a number, another symbol, or a root."""
    for x in smooth_symbols(goal):
        for point in dict.fromkeys(_turning_points(goal, x)):
            with suppress(Refused):
                return _cut_at(goal, x, point, cost=1)
    return None


def _turning_points(goal: Goal, x: Expr) -> Iterator[Expr]:
    algebra = goal.context.algebra
    slopes = [derivative(goal.f if d is ONE else goal.f / d, x.value) for d in divisors(goal, x)]
    others = [y for y in map(symbol, sorted(goal.f.symbols)) if y is not x]
    simple = [ZERO, ONE, *others, *(-y for y in others)]
    if has_part(goal.f, "sin", "cos"):
        simple += [PI / 2, PI, -PI / 2]
    for point in simple:
        if _is_inside(goal, x, point) and any(_vanishes_at(goal, g, x, point) for g in (goal.f, *slopes)):
            yield point
    is_base = any(part.op == "^" and part.args[0] is x and part.args[1].symbols for part in parts(goal.f))
    if _is_inside(goal, x, ONE) and is_base:  # xᵖ falls with p on one side of 1, and grows on the other
        yield ONE
    for slope in slopes:
        if len(goal.points.signs(slope)) < 2:
            continue
        with suppress(Refused):
            algebra.check_defined(slope)
            for root in _roots(goal, slope, x):
                if not _is_inside(goal, x, root) or goal.context.hopeless(goal.fact.replace({x: root})):
                    continue
                with suppress(Refused):
                    algebra.check_defined(root)
                    yield algebra.form(root).write()


def _roots(goal: Goal, g: Expr, x: Expr) -> Iterator[Expr]:
    """The zeros of the factors of g that have two terms in x, so that a `ratio` in x must take a `value`."""
    algebra = goal.context.algebra
    form = algebra.form(g)
    moving = [i for i, atom in used(form) if x.value in atom.symbols]
    for poly, _ in factor(form.num)[1]:
        groups = by_monomials(form, poly, moving)
        if len(groups) != 2:
            continue
        (top, a), (bottom, b) = groups
        ratio, value = form.write(top) / form.write(bottom), form.write(-b) / form.write(a)
        if bottom == 1 and form.write(top) is x:
            yield value
            continue
        if bottom == 1 and form.write(top) is Expr("log", x):
            yield Expr("exp", value)
            continue
        growth = derivative(ratio, x.value) / ratio
        rate = algebra.form(growth).write()
        if x.value not in rate.symbols:  # the ratio is c·exp(rate·x)
            yield Expr("log", value / replace(ratio, {x: ZERO})) / rate
            continue
        degree = algebra.form(x * growth).write()
        if x.value not in degree.symbols:  # the ratio is c·x^degree
            yield (value / replace(ratio, {x: ONE})) ** (ONE / degree)


@rationed
def halve(goal: Goal) -> Proof | None:
    """In one variable, cut at a simple number inside. Repeated cuts reach any scale."""
    if len(goal.f.symbols) != 1 or not goal.points.count:
        return None
    x = symbol(*goal.f.symbols)
    values = goal.points.estimate(x)[0]
    lo, hi = values.min(), values.max()
    if len({bound.side for bound in ends(goal.context, x)}) == 2:
        middle = (lo + hi) / 2
    elif lo < 0 < hi:
        middle = 0
    elif hi > 0:
        middle = max(2 * lo, lo + 1)
    else:
        middle = min(2 * hi, hi - 1)
    denominator = int(8 / (hi - lo)) + 1 if hi > lo else 1
    return _cut_at(goal, x, number(Fraction(middle).limit_denominator(denominator)), cost=1)
