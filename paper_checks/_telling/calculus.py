"""Telling the calculus: a function is named, and has its sign because of its value at a point and its slope.

The certificate gives the function, the variable, the point and the direction. It takes one derivative at a
time, and treats the two sides of the point apart. Here the derivatives are gathered, up to the first whose
sign is evident, and the two sides are joined where one formula serves both.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .._checker.expressions import ONE, ZERO, Expr, Fact, derivative, parts
from .._checker.expressions import replace as replaced
from .._checker.limits import require
from .algebra import has_sign
from .evidence import flipped
from .forms import length
from .goal import Goal
from .lines import Line, Part, after, chain, headed, listed, sentence
from .setting import UNEQUAL, Setting, solved
from .statement import conditions
from .tree import Node, below, in_order

_UNPROVED = "unproved"  # in place of a rule, for a slope that the certificate does not treat
_HIGHEST = 5  # order of a derivative that is tried
_SHORT, _LONG = 45, 120  # characters of a formula that a reader can differentiate twice unaided, and once


@dataclass(frozen=True)
class Climb:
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

    @cached_property
    def between(self) -> Setting:
        """The certificate shows that the function is defined all the way."""
        setting = self.goal.setting.forgetting(self.x).knowing(*self.on_the_way)
        return setting.where_defined(self.goal.node.claim.expr)

    @property
    def range(self) -> list[Part]:
        return conditions(self.on_the_way, self.goal.setting.forgetting(self.x), self.x)

    def op(self, order: int) -> str:
        """The sign that the derivative of this order needs, if the lower ones do not help."""
        op = self.goal.op[0] + ("" if "=" not in self.goal.op + self.slope.claim.op else "=")
        return op if self.side > 0 or order % 2 == 0 else flipped(op)

    def name(self, order: int, at: Expr | None = None) -> Expr:
        assert self.goal.name
        return Expr(self.goal.name.op + "'" * order, at or self.x)

    def slope_goal(self) -> Goal:
        goal, between = self.goal, self.between
        formula = between.simplest(derivative(goal.expr, self.x.value))
        require(between.same(formula, goal.scale * self.slope.claim.expr), UNEQUAL)
        return Goal(goal.story, between, self.slope, formula, self.op(1), self.name(1), goal.scale)

    def value_goal(self) -> Goal:
        goal = self.goal
        op = goal.op if self.value.claim.op == ">" else goal.op[0] + "="
        name, expr = (
            self.name(0, goal.setting.simplest(self.start)),
            replaced(goal.expr, {self.x: self.start}),
        )
        require(goal.setting.same(expr, goal.scale * self.value.claim.expr), UNEQUAL)
        return replace(goal, node=self.value, expr=expr, op=op, name=name)


def _climb(goal: Goal) -> Climb | None:
    """The goal is restated as a multiple of the very function that the certificate differentiates."""
    rise = next((sign for sign in goal.node.signs if sign.rule == "derivative"), None)
    if goal.node.rule != "algebra" or rise is None:
        return None
    g, x, start, end = (rise.details[key] for key in ("of", "by", "start", "end"))
    point, side = (start, 1) if end is x else (end, -1)
    first = replaced(g, {x: point})
    value = next((sign for sign in goal.node.signs if sign.claim.expr is first), None)
    ratio = goal.setting.simplest(goal.node.claim.expr / g)
    if value is None or x.op != "var" or ratio.symbols:
        return None
    op = flipped(goal.node.claim.op) if ratio.op == "neg" else goal.node.claim.op
    node = replace(goal.node, claim=Fact(g, op))
    scaled = replace(goal, node=node, scale=goal.setting.tidy(goal.scale * ratio))
    return Climb(scaled, x, point, side, value, rise.lines[0])


def _as_function(goal: Goal, x: Expr) -> tuple[Line | None, Goal]:
    """A sentence that names the goal as a function of x, unless it has such a name, and the goal so named."""
    known = {function.op for function in goal.story.functions.values()}
    is_function = goal.name is not None and goal.name.args == (x,) and goal.name.op.rstrip("'") in known
    if is_function and x.value not in goal.scale.symbols:
        return None, goal
    story, setting = goal.story, goal.setting
    is_whole = not goal.scale.symbols
    formula = setting.simplest(goal.expr if is_whole else goal.node.claim.expr)
    if (formula, x) not in story.functions:
        story.functions[formula, x] = Expr(story.letters.fresh("ghkf"), x)
    name = story.functions[formula, x]
    if not is_whole:
        return goal.bare(name)
    if goal.name is story.top and formula is story.difference:
        definition = chain(name, ("=", formula))
    elif goal.name is not story.top and goal.subject.op == "var" and formula is goal.expr:
        definition = chain(name, ("=", goal.subject))
    else:
        definition = chain(name, ("=", goal.subject), ("=", formula))
    return sentence("let ", definition), replace(goal, name=name, expr=formula)


class Series(NamedTuple):
    """The derivatives of orders 1 to n, and the values at the start of all but the last."""

    derivatives: list[Expr]
    values: list[Expr]


def _series(climb: Climb, step: int = 1) -> Series | None:
    """Up to the first derivative that has an evident sign, if all before it begin with the right sign.

    Its order is a multiple of `step`.
    """
    between, outer, found, formula = climb.between, climb.goal.setting, Series([], []), climb.goal.expr
    for order in range(1, _HIGHEST + 1):
        slope = derivative(formula, climb.x.value)
        there = replaced(formula, {climb.x: climb.start})
        if not (between.is_defined(formula) and between.is_defined(slope) and outer.is_defined(there)):
            return None
        if order % step == 0 and (form := between.showing(slope, climb.op(order))):
            return Series([*found.derivatives, form], found.values)
        formula = between.simplest(slope)
        there = replaced(formula, {climb.x: climb.start})
        if length(formula) > _LONG or not outer.is_defined(there):
            return None
        if not (value := outer.showing(there, climb.op(order)[0] + "=")):
            return None
        found = Series([*found.derivatives, formula], [*found.values, value])
    return None


def _values(climb: Climb, values: Sequence[Expr] = ()) -> tuple[list[list[Part]], list[Line]]:
    """What the function and some derivatives are at the start; and an argument, if the first needs one."""
    first = climb.value_goal()
    assert first.name
    names = [climb.name(order, first.name.args[0]) for order in range(len(values) + 1)]
    form = first.reduced().closed()
    zeros = [name for name, value in zip(names, [form, *values], strict=True) if value is ZERO]
    words: list[list[Part]] = []
    if form is None:
        words.append([chain(first.name, (first.op, ZERO)), " (see below)"])
    elif form is not ZERO:
        words.append(has_sign(first.name, form, first.op))
    if zeros:
        words.append([chain(zeros[0], *(("=", each) for each in [*zeros[1:], ZERO]))])
    for order, value in enumerate(values, 1):
        if value is not ZERO:
            words.append(has_sign(names[order], value, climb.op(order)[0] + "="))
    return words, [] if form else first.aside()


def _join(climbs: Sequence[Climb]) -> Series | None:
    """One series for all the sides. For two, an even order is best: it has one sign on both."""
    for step in (2, 1) if len(climbs) == 2 else (1,):
        each = [found for climb in climbs if (found := _series(climb, step))]
        if len(each) < len(climbs) or len({len(found.values) for found in each}) > 1:
            continue
        for found in sorted(each, key=lambda found: length(found.derivatives[-1])):
            order, last = len(found.derivatives), found.derivatives[-1]
            pairs = zip(climbs, each, strict=True)
            serves = all(
                c.between.evident(last, c.op(order)) and c.between.same(last, s.derivatives[-1])
                for c, s in pairs
            )
            if serves and (len(climbs) == 1 or all(value is ZERO for value in found.values)):
                return found
    return None


def _by_taylor(climbs: Sequence[Climb]) -> list[Line] | None:
    if not (series := _join(climbs)):
        return None
    climb, (derivatives, values) = climbs[0], series
    order, last = len(derivatives), derivatives[-1]
    if len(climbs) == 1:
        sign = [*has_sign(climb.name(order), last, climb.op(order)), " for ", *climb.range]
    elif order % 2 == 0:
        sign = has_sign(climb.name(order), last, climb.op(order))
    else:
        sign = [chain(climb.name(order), ("=", last)), " has the sign of ", _gap(climb)]
    words, argument = _values(climb, values)
    end: list[Part] = [", so ", chain(climb.name(0), (climb.goal.op, ZERO))]
    end += [" by Taylor's theorem"] if order > 1 else []
    claim = [*listed([*words, sign], ", and "), *end]
    if order > 2 or (order == 2 and length(climb.goal.expr) > _SHORT):
        lower = [[chain(climb.name(k), ("=", form))] for k, form in enumerate(derivatives[:-1], 1)]
        return [sentence(*listed(lower)), sentence("we have ", *claim), *argument]
    return [sentence(*claim), *argument]


def _gap(climb: Climb) -> Expr:
    """What the first derivative must share its sign with, if the start is the least or greatest value."""
    x, start = climb.x, climb.goal.setting.simplest(climb.start)
    return climb.goal.setting.tidy(x - start if climb.goal.op[0] == ">" else start - x)


def _by_slope(climb: Climb) -> list[Line]:
    """One derivative, whose sign is the certificate's next claim."""
    slope = climb.slope_goal()
    (value,), argument = _values(climb)
    if form := slope.reduced().closed():
        sign = has_sign(climb.name(1), form, slope.op)
        end = chain(climb.name(0), (climb.goal.op, ZERO))
        return [sentence(*value, ", and ", *sign, " for ", *climb.range, ", so ", end), *argument]
    inner = slope.reduced()
    keeps_its_name = climb.x.value not in inner.scale.symbols and inner.node.rule in ("algebra", "cases")
    claim = chain(climb.name(1), *([("=", slope.expr)] if keeps_its_name else []), (slope.op, ZERO))
    return [
        sentence(*value, ", so it is enough that ", claim, " for ", *climb.range),
        *slope.tell(),
        *argument,
    ]


def _named(naming: Line | None, lines: list[Line]) -> list[Line]:
    return after(naming, lines) if naming else lines


def _rescaled(climb: Climb, scale: Expr) -> Climb | None:
    """The same climb, for the whole claim divided by another factor, if that has a series."""
    goal, x = climb.goal, climb.x
    formula = goal.setting.simplest(goal.expr / scale)
    first = Fact(replaced(formula, {x: climb.start}), climb.value.claim.op)
    on_the_way = goal.setting.forgetting(x).knowing(*climb.on_the_way)
    if not (on_the_way.is_defined(formula) and goal.setting.is_defined(first.expr)):
        return None
    whole = replace(goal, node=replace(goal.node, claim=Fact(formula, goal.op)), scale=scale)
    value = Node("algebra", first, frozenset(), details={"equals": first.expr})
    has_a_series = goal.setting.showing(*first) and _series(replace(climb, goal=whole.unscaled()))
    return replace(climb, goal=whole, value=value) if has_a_series else None


def _candidates(climb: Climb) -> Iterator[Climb]:
    """The claim as it stands makes the best function, then the certificate's, then the claim over a power."""
    goal, x = climb.goal, climb.x
    is_stated = goal.name is goal.story.top and x.value in goal.story.difference.symbols
    if is_stated and goal.scale.symbols and (whole := _rescaled(climb, ONE)):
        yield whole
    yield climb
    for part in parts(goal.setting.simplest(goal.expr)) if is_stated else ():
        is_a_power = part.op == "exp" or (part.op == "^" and part.args[1].symbols)
        if is_a_power and x.value in part.symbols and goal.setting.evident(part, ">"):
            yield from filter(None, [_rescaled(climb, part)])


def one_side(goal: Goal) -> list[Line] | None:
    if not any(sign.rule == "derivative" for sign in goal.node.signs):
        return None
    if not (climb := _climb(goal)):
        side = [need for need in goal.needs() if need.rule != "derivative"]
        return goal.after_lemmas(side) if side else None
    with_series = (each for each in _candidates(climb) if _series(replace(each, goal=each.goal.unscaled())))
    climb = next(with_series, climb)
    naming, named = _as_function(climb.goal, climb.x)
    climb = replace(climb, goal=named)
    return _named(naming, _by_taylor([climb]) or _by_slope(climb))


def _climbs(goal: Goal) -> list[Climb]:
    """Those cases of a split into two that are climbs."""
    node = goal.node
    if node.rule != "cases" or len(node.lines) != 2 or goal.needs():
        return []
    facts = [Fact(node.details["on"], op) for op in node.details["ops"]]
    cases = (replace(goal.knowing(fact), node=line) for fact, line in zip(facts, node.lines, strict=True))
    return [climb for case in cases if (climb := _climb(case.reduced()))]


def _branches(goal: Goal) -> tuple[Climb, Climb] | None:
    """The two cases of a split, if they are climbs in opposite directions."""
    climbs = _climbs(goal)
    if len(climbs) == 2 and (climbs[0].x, climbs[0].side) == (climbs[1].x, -climbs[1].side):
        return climbs[0], climbs[1]
    return None


def _mirrored(goal: Goal) -> tuple[Climb, Climb] | None:
    """If only one case is a climb, the same start may still serve for the other side."""
    climbs = _climbs(goal)
    if len(climbs) != 1 or goal.op not in (">=", "<=") or not _is_at_the_start(goal, climbs[0]):
        return None
    x, start, setting = climbs[0].x, climbs[0].start, goal.setting
    bounds = (fact for fact in setting.facts if fact.op in (">", ">=") and solved(fact, x))
    on_the_way = frozenset(f for f in bounds if setting.evident(replaced(f.expr, {x: start}), ">="))
    slope = Node(_UNPROVED, Fact(ZERO, ">="), on_the_way)  # only `_series` can say anything of this side
    return climbs[0], replace(climbs[0], side=-climbs[0].side, slope=slope)


def _bend(goal: Goal, climb: Climb) -> Node | None:
    """The sign of the second derivative, if the split is on the sign of the first."""
    if goal.node.details["on"] is not derivative(goal.node.claim.expr, climb.x.value):
        return None
    bend = derivative(goal.node.details["on"], climb.x.value)
    return next((node for node in below(climb.slope) if node.claim.expr is bend), None)


def is_one_argument(goal: Goal) -> bool:
    """Whether a split is better told as a whole."""
    climbs = _branches(goal)
    return bool(climbs and (climbs[0].start is climbs[1].start or _bend(goal, climbs[0])))


def _serves_both(goal: Goal, base: Climb, climbs: Sequence[Climb]) -> bool:
    """Whether the function of one climb stands for the goal, and has a series, on both sides of the start."""
    setting, scale, function = goal.setting, base.goal.scale, base.goal.node.claim.expr
    if not (setting.evident(scale, ">=") or setting.evident(scale, "<=")):
        return False
    for climb in climbs:
        is_certified = climb.slope.rule != _UNPROVED and climb.goal.node.claim.expr is function
        if not (is_certified or setting.forgetting(climb.x).knowing(*climb.on_the_way).is_defined(function)):
            return False
    shared = replace(base.goal, setting=setting).unscaled()
    sides = [replace(climb, goal=shared) for climb in climbs]
    return setting.same(goal.expr, scale * function) and _join(sides) is not None


def _is_at_the_start(goal: Goal, climb: Climb) -> bool:
    """Whether the split is into the two sides of the climb's start."""
    on, gap = goal.node.details["on"], climb.x - climb.start
    return goal.setting.same(on, gap) or goal.setting.same(on, -gap)


def _about_a_point(goal: Goal) -> tuple[Climb, Climb] | None:
    climbs = _branches(goal)
    return climbs if climbs and all(_is_at_the_start(goal, climb) for climb in climbs) else None


def _with_one_function(goal: Goal, base: Climb, climbs: Sequence[Climb]) -> tuple[Line | None, list[Climb]]:
    naming, named = _as_function(replace(base.goal, setting=goal.setting), base.x)
    return naming, [replace(climb, goal=named, value=base.value) for climb in climbs]


def both_sides(goal: Goal) -> list[Line] | None:
    """The function is least at a point inside the range, and one derivative shows it."""
    if not (climbs := _about_a_point(goal) or _mirrored(goal)):
        return None
    certified = (climb for climb in climbs if climb.slope.rule != _UNPROVED)
    for base in (base for climb in certified for base in _candidates(climb)):
        if _serves_both(goal, base, climbs):
            naming, sides = _with_one_function(goal, base, climbs)
            lines = _by_taylor(sides)
            return _named(naming, lines) if lines else None
    return None


def each_side(goal: Goal) -> list[Line] | None:
    """The same, where the slope takes an argument on each side."""
    if not (climbs := _about_a_point(goal)):
        return None
    a, b = (climb.goal for climb in climbs)
    if not (goal.setting.same(a.scale, b.scale) and goal.setting.same(a.node.claim.expr, b.node.claim.expr)):
        return None
    naming, sides = _with_one_function(goal, climbs[0], climbs)
    (value,), argument = _values(sides[0])
    lines = [
        sentence(*value, ", so it is enough that ", sides[0].name(1), " has the sign of ", _gap(sides[0]))
    ]
    for climb in sides:
        lines += headed(["for ", *climb.range], climb.slope_goal().tell())
    return _named(naming, [*lines, *argument])


def concave(goal: Goal) -> list[Line] | None:
    """A concave function is least at an end. The certificate says so by a split on the sign of its slope."""
    climbs = _branches(goal)
    if not climbs or not (bend := _bend(goal, climbs[0])):
        return None
    naming, named = _as_function(goal, climbs[0].x)
    low, high = (replace(climb, goal=named) for climb in climbs)
    op = bend.claim.op if goal.setting.evident(named.scale, ">=") else flipped(bend.claim.op)
    second = replace(named, node=bend, expr=named.scale * bend.claim.expr, op=op, name=low.name(2))
    ((at_low,), first), ((at_high,), last) = _values(low), _values(high)
    shape = f"{'strictly ' if '=' not in op else ''}{'concave' if op[0] == '<' else 'convex'}"
    enough = sentence(*at_low, " and ", *at_high, ", so it is enough that ", low.name(0), f" is {shape}")
    return _named(naming, [enough, *second.tell(), *first, *last])
