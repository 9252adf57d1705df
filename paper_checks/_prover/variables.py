"""Methods that change a variable, or widen its range."""

from itertools import combinations

import numpy as np

from .._checker.expressions import ONE, ZERO, Expr, Fact, parts, symbol
from .analysis import smooth_symbols
from .floats import Points
from .hypotheses import changed, instance, supposing
from .ranges import ends, numeric
from .search import Goal, Proof, need, rationed

_MOST_PAIRS = 10  # of symbols that are tried for homogeneity


def _is_new(x: Expr) -> bool:
    """Whether it may come from an earlier change of variable, which must not be repeated for ever."""
    return "'" in x.value


@rationed
def reciprocal(goal: Goal) -> Proof | None:
    """x = 1/w brings an infinite end to 0, where `monotone` can start."""
    context = goal.context
    for x in smooth_symbols(goal):
        if not _may_settle_at_infinity(goal, x) or any(bound.side < 0 for bound in ends(context, x)):
            continue
        if context.algebra.has(x, ">") and not _is_new(x):
            w = context.fresh(x.value)
            return changed(goal, x, ONE / w, w, ONE / x, [Fact(w, ">")], 1)
    return None


def _may_settle_at_infinity(goal: Goal, x: Expr) -> bool:
    """Whether f has logarithms that may cancel, or a term such as exp(1/x)."""
    moving = [part for part in parts(goal.f) if x.value in part.symbols]
    if sum(part.op in ("log", "atan") for part in moving) > 1:
        return True
    exponents = (goal.context.algebra.form(part.args[0]) for part in moving if part.op == "exp")
    return any(x.value in form.write(form.den).symbols for form in exponents)


@rationed
def widen(goal: Goal) -> Proof | None:
    """Keep only x > 0, for each symbol whose other bounds seem not to matter. They may hide a pattern."""
    context = wider = goal.context
    if context.is_linked:
        return None
    signs = []
    for x in smooth_symbols(goal):
        sign = Fact(x, ">")
        dropped = [bound.source for bound in numeric(wider, x).values() if bound.value is not ZERO]
        if not dropped or context.evident(sign) is None:
            continue
        trial = wider.having([*(fact for fact in wider.facts if fact not in dropped), sign])
        is_defined = not np.isnan(trial.points.estimate(goal.f)[0]).any()
        if is_defined and not trial.hopeless(goal.fact):
            wider = trial
            signs.append(need(context.side(sign)))
    if wider is context:
        return None
    return context.cut(goal.sub(goal.fact, 0, wider), signs)


def homogeneous(goal: Goal) -> Proof | None:
    """Write the other symbols as multiples of one, which then factors out."""
    if not (found := scaling(goal)):
        return None
    unit, others = found
    if _is_new(others[0]):
        return None
    context = goal.context
    names = {x: context.fresh(x.value) for x in others}
    values = {x: unit * w for x, w in names.items()}
    touched = [fact for fact in context.facts if any(x.value in fact.expr.symbols for x in others)]
    inner = supposing(context.without(touched), *(fact.replace(values) for fact in touched))
    proof = inner.prove(goal, goal.fact.replace(values))
    moved = instance(context, proof, {w: x / unit for x, w in names.items()})
    return goal.equals(moved.claim.expr, moved)


def scaling(goal: Goal) -> tuple[Expr, list[Expr]] | None:
    """A positive symbol and others, such that scaling them together keeps the facts and the sign of f."""
    if (key := ("scaling", goal.f)) not in goal.context.memory:
        goal.context.memory[key] = _scaling(goal)
    return goal.context.memory[key]


def _scaling(goal: Goal) -> tuple[Expr, list[Expr]] | None:
    context, points = goal.context, goal.points
    symbols = map(symbol, sorted(goal.f.symbols))
    free = [x for x in symbols if all(bound.value is ZERO for bound in numeric(context, x).values())]
    groups = [list(pair) for pair in combinations(free, 2)][:_MOST_PAIRS]
    if len(free) > 2:
        groups.insert(0, free)
    exprs = [goal.f, *(fact.expr for fact in context.facts)]
    for group in groups:
        unit = next((x for x in group if context.known.has(x, ">")), None)
        doubled, quadrupled = _scaled(points, group, 2), _scaled(points, group, 4)
        if unit and all(_is_homogeneous(e, points, doubled, quadrupled) for e in exprs):
            return unit, [x for x in group if x is not unit]
    return None


def _scaled(points: Points, group: list[Expr], by: int) -> Points:
    moved = {x.value: tuple(by * each for each in points.values[x.value]) for x in group}
    return Points(points.values | moved, points.count)


def _is_homogeneous(e: Expr, *points: Points) -> bool:
    """Whether its values at the three scales are in geometric progression."""
    (a, error), (b, _), (c, _) = (each.estimate(e) for each in points)
    with np.errstate(all="ignore"):
        clear = (abs(a) > 1e8 * error) & np.isfinite(a * c) & (abs(a * c) > 1e-200)
        geometric = (abs(b * b - a * c) < 1e-6 * b * b) & (a * b > 0)
        return bool(clear.sum() > 5 and geometric[clear].all())
