"""Telling the calculus: a function is named, and has its sign because of its value at a point and its slope.

The certificate gives the function, the variable, the point and the direction. It takes one derivative at a
time, and treats the two sides of the point apart. Here the derivatives that vanish at the point are gathered,
up to the first whose sign is evident, and the two sides are joined where one formula serves both.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from .._checker.expressions import ZERO, Expr, Fact, derivative
from .._checker.expressions import replace as replaced
from .._checker.limits import Refused, require
from .evidence import flipped
from .goal import Goal
from .lines import Line, Part, after, chain, indented, led, listed, sentence
from .setting import Setting, length
from .statement import conditions
from .tree import Node, below, in_order

_HIGHEST = 6  # order of a derivative that is tried
_SHORT = 45  # characters of a formula that a reader can differentiate twice unaided


class Climb(NamedTuple):
    """A goal that follows from its value at x = start and its slope on one side (1 or −1) of that point."""

    goal: Goal
    x: Expr
    start: Expr
    side: int
    value: Node
    slope: Node

    @property
    def on_the_way(self) -> list[Fact]:
        """What is known of x between the start and the point in question."""
        gap = self.x - self.start if self.side > 0 else self.start - self.x
        return [Fact(gap, ">"), *(f for f in in_order(self.slope.assumes) if self.x.value in f.expr.symbols)]

    @property
    def between(self) -> Setting:
        return self.goal.setting.forgetting(self.x).knowing(*self.on_the_way)

    def range(self) -> list[Part]:
        return [" for ", *conditions(self.on_the_way, self.goal.setting.forgetting(self.x))]


def _climb(goal: Goal) -> Climb | None:
    """The goal is restated as a multiple of the very function that the certificate differentiates."""
    for rise in goal.node.signs if goal.node.rule == "algebra" else ():
        if rise.rule == "derivative":
            g, x, start, end = (rise.details[key] for key in ("of", "by", "start", "end"))
            point, side = (start, 1) if end is x else (end, -1)
            first = replaced(g, {x: point})
            value = next((sign for sign in goal.node.signs if sign.claim.expr is first), None)
            ratio = goal.setting.simplest(goal.node.claim.expr / g)
            if value and x.op == "var" and not ratio.symbols:
                node = replace(
                    goal.node,
                    claim=Fact(g, goal.node.claim.op if ratio.op != "neg" else flipped(goal.node.claim.op)),
                )
                scaled = replace(goal, node=node, scale=goal.setting.tidy(goal.scale * ratio))
                return Climb(scaled, x, point, side, value, rise.lines[0])
    return None


def _primed(function: Expr, order: int, at: Expr | None = None) -> Expr:
    return Expr(function.op + "'" * order, at or function.args[0])


def _is_function(name: Expr | None, x: Expr) -> bool:
    return name is not None and name.args == (x,)


def _as_function(goal: Goal, x: Expr) -> tuple[Line | None, Goal]:
    """A sentence that names the goal as a function of x, unless it has such a name, and the goal so named."""
    if _is_function(goal.name, x) and x.value not in goal.scale.symbols:
        return None, goal
    functions = goal.story.functions
    formula = goal.setting.simplest(goal.node.claim.expr if goal.scale.symbols else goal.expr)
    name = functions.get((formula, x)) or Expr(goal.story.letters.fresh("ghkfmnqw"), x)
    functions[formula, x] = name
    if goal.scale.symbols:
        return goal.bare(name)
    is_lettered = goal.name is not None and goal.name.op == "var" and goal.name.value not in ("LHS", "RHS")
    alias = [("=", goal.name)] if goal.name and (is_lettered or formula is not goal.story.difference) else []
    line = sentence("let ", chain(name, *alias, *([] if is_lettered else [("=", formula)])))
    return line, replace(goal, name=name, expr=formula)


def _value(e: Expr, climb: Climb) -> Expr | None:
    """The value at the start, if it is evidently defined there."""
    there, setting = replaced(e, {climb.x: climb.start}), climb.goal.setting
    return setting.simplest(there) if setting.is_defined(there) else None


def _slope_op(climb: Climb) -> str:
    """The sign of the first derivative of the goal."""
    op = climb.slope.claim.op
    op = op if climb.goal.op in (">", "<") else op[0] + "="
    return op if climb.goal.setting.evident(climb.goal.scale, ">=") else flipped(op)


def _taylor(climb: Climb) -> list[Expr] | None:
    """The derivatives up to the first that has an evident sign, if all before it vanish at the start."""
    between, op, found = climb.between, _slope_op(climb), [climb.goal.expr]
    for order in range(_HIGHEST):
        slope = derivative(found[-1], climb.x.value)
        if order and not between.is_defined(slope):
            return None
        if form := between.showing(slope, op):
            return [*found[1:], form]
        found.append(between.simplest(slope))
        if _value(found[-1], climb) is not ZERO or length(found[-1]) > 4 * _SHORT:
            return None
        op = op if climb.side > 0 else flipped(op)
    return None


def _opening(climb: Climb, vanishing: int) -> tuple[list[Part], Goal | None]:
    """The values at the start, of the function and some derivatives; and a goal for what is not evident."""
    goal, start = climb.goal, climb.goal.setting.tidy(climb.start)
    assert goal.name
    at = [_primed(goal.name, order, start) for order in range(vanishing + 1)]
    op = goal.op if climb.value.claim.op == ">" else goal.op[0] + "="
    first = replace(goal, node=climb.value, expr=goal.scale * climb.value.claim.expr, op=op, name=at[0])
    form = first.reduced().closed()
    if form is ZERO:
        return [chain(at[0], *(("=", each) for each in at[1:]), ("=", ZERO))], None
    words: list[Part] = [chain(at[0], ("=", form), (op, ZERO)) if form else chain(at[0], (op, ZERO))]
    words += [] if form else [" (see below)"]
    if vanishing:
        words += [", ", chain(at[1], *(("=", each) for each in at[2:]), ("=", ZERO))]
    return words, None if form else first


def _by_taylor(climbs: Sequence[Climb]) -> list[Line] | None:
    """For one side, or for both if they end at the same derivative."""
    series = [_taylor(climb) for climb in climbs]
    climb, slopes = climbs[0], series[0]
    if slopes is None or any(each is None or len(each) != len(slopes) for each in series):
        return None
    goal, order = climb.goal, len(slopes)
    assert goal.name
    ops = [_slope_op(c) if c.side > 0 or order % 2 else flipped(_slope_op(c)) for c in climbs]
    lasts = (each[-1] for each in series if each)
    pairs = list(zip(climbs, ops, strict=True))
    last = next(
        (
            e
            for e in lasts
            if all(c.between.evident(e, op) and c.between.same(e, slopes[-1]) for c, op in pairs)
        ),
        None,
    )
    if last is None:
        return None
    values, later = _opening(climb, order - 1)
    name = _primed(goal.name, order)
    if len(climbs) == 1:
        sign: list[Part] = [chain(name, ("=", last), (ops[0], ZERO)), *climb.range()]
    elif order % 2 == 0:
        sign = [chain(name, ("=", last), (ops[0], ZERO))]
    else:
        gap = climb.x - climb.start if ops[climbs[0].side < 0][0] == ">" else climb.start - climb.x
        sign = [chain(name, ("=", last)), " has the sign of ", goal.setting.tidy(gap)]
    steps: list[list[Part]] = []
    if order > 2 or length(goal.expr) > _SHORT:
        steps = [[chain(_primed(goal.name, k), ("=", e))] for k, e in enumerate(slopes[:-1], 1)]
    lines = [sentence(*listed(steps))] if steps else []
    so = ". So, by Taylor's theorem, " if order > 1 else ". So "
    lines.append(sentence(*values, ", and ", *sign, so, chain(goal.name, (goal.op, ZERO))))
    if steps:
        lines[-1:] = led(["now "], lines[-1:])
    return [*lines, *(later.aside() if later else [])]


def _by_slope(climb: Climb) -> list[Line]:
    """One derivative, whose sign takes a further argument."""
    goal, between = climb.goal, climb.between
    assert goal.name
    name, op = _primed(goal.name, 1), _slope_op(climb)
    formula = between.simplest(goal.scale * climb.slope.claim.expr)
    require(between.same(formula, derivative(goal.expr, climb.x.value)), "that is not the derivative")
    slope = Goal(goal.story, between, climb.slope, formula, op, name, goal.scale)
    values, later = _opening(climb, 0)
    if form := slope.reduced().closed():
        sign = chain(name, ("=", form), (op, ZERO))
        lines = [
            sentence(*values, ", and ", sign, *climb.range(), ". So ", chain(goal.name, (goal.op, ZERO)))
        ]
    else:
        shown = [] if slope.reduced().scale.symbols & {climb.x.value} else [("=", formula)]
        enough = [", so it is enough that ", chain(name, *shown, (op, ZERO)), *climb.range()]
        lines = [sentence(*values, *enough), *slope.tell()]
    return [*lines, *(later.aside() if later else [])]


def _told(naming: Line | None, lines: list[Line]) -> list[Line]:
    return after(naming, lines) if naming else lines


def one_side(goal: Goal) -> list[Line] | None:
    if not (climb := _climb(goal)):
        return None
    naming, named = _as_function(climb.goal, climb.x)
    climb = climb._replace(goal=named)
    with suppress(Refused):
        if lines := _by_taylor([climb]):
            return _told(naming, lines)
    return _told(naming, _by_slope(climb))


def _sides(goal: Goal) -> list[Climb]:
    """The two climbs of a split into x ≥ a and x ≤ a, if both start at a with the same function."""
    node, climbs = goal.node, []
    for op, branch in zip(node.details["ops"], node.lines, strict=True) if node.rule == "cases" else ():
        case = replace(goal.knowing(Fact(node.details["on"], op)), node=branch)
        climbs.append(_climb(case.reduced()))
    if len(climbs) != 2 or not climbs[0] or not climbs[1]:
        return []
    a, b = climbs
    alike = (a.x, a.start, a.side) == (b.x, b.start, -b.side) and goal.setting.same(
        a.goal.scale, b.goal.scale
    )
    return [a, b] if alike and not goal.needs() else []


def has_two_sides(goal: Goal) -> bool:
    return bool(_sides(goal))


def both_sides(goal: Goal) -> list[Line] | None:
    if not (climbs := _sides(goal)):
        return None
    naming, named = _as_function(replace(climbs[0].goal, setting=goal.setting), climbs[0].x)
    climbs = [climb._replace(goal=named) for climb in climbs]
    with suppress(Refused):
        if lines := _by_taylor(climbs):
            return _told(naming, lines)
    assert named.name
    values, later = _opening(climbs[0], 0)
    x, start, name = climbs[0].x, climbs[0].start, _primed(named.name, 1)
    gap = x - start if _slope_op(climbs[climbs[0].side < 0])[0] == ">" else start - x
    lines = [sentence(*values, ", so it is enough that ", name, " has the sign of ", goal.setting.tidy(gap))]
    for climb in climbs:
        formula = climb.between.simplest(named.scale * climb.slope.claim.expr)
        require(climb.between.same(formula, derivative(named.expr, x.value)), "that is not the derivative")
        slope = Goal(goal.story, climb.between, climb.slope, formula, _slope_op(climb), name, named.scale)
        first, *rest = led(["for ", *climb.range()[1:], ": "], slope.tell())
        lines += [first, *indented(rest)]
    return _told(naming, [*lines, *(later.aside() if later else [])])


def concave(goal: Goal) -> list[Line] | None:
    """A concave function is least at an end. The certificate says so by a split on the sign of its slope."""
    node = goal.node
    if node.rule != "cases" or len(node.lines) != 2:
        return None
    climbs = [_climb(replace(goal, node=branch)) for branch in node.lines]
    low, high = climbs
    if not low or not high or node.details["on"] is not derivative(node.claim.expr, low.x.value):
        return None
    fall = next((each for each in below(low.slope) if each.rule == "derivative"), None)
    bend = derivative(node.details["on"], low.x.value)
    found = next((each for each in below(low.slope) if each.claim.expr is bend), None)
    if not fall or not found:
        return None
    naming, named = _as_function(goal, low.x)
    assert named.name
    op = found.claim.op if goal.setting.evident(named.scale, ">=") else flipped(found.claim.op)
    second = replace(named, node=found, expr=named.scale * bend, op=op, name=_primed(named.name, 2))
    ends = [_opening(climb._replace(goal=named), 0) for climb in (low, high)]
    shape = "concave" if op[0] == "<" else "convex"
    enough = [", so it is enough that it is ", shape]
    lines = [sentence(*ends[0][0], " and ", *ends[1][0], *enough), *second.tell()]
    return _told(naming, [*lines, *(line for _, later in ends if later for line in later.aside())])
