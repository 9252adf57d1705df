"""Points that meet a list of facts: many in floating point, and one at a time exactly.

The symbols are put in an order in which each fact bounds the last of its symbols, as far as that can be done.
"""

import operator
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import combinations
from math import ceil, floor, inf, prod
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq

from .._checker.expressions import SIGNS, Expr, Fact, derivative, number, rational, replace, symbol
from .._checker.limits import Refused, precision, tick
from .._checker.normal import Algebra
from .._checker.signs import ball, sign_of
from .floats import EPS, Floats, Points
from .forms import solvable

Point = dict[str, Fraction]
Choice = Callable[[int, Floats, Floats, Any, Any], Floats]  # a symbol's index, its ends, and if they are open

_SIMPLE, _RANDOM = 96, 224  # points in a sample
_PLAIN = np.array([0, 1, -1, 1 / 2, -1 / 2, 2, -2, 1 / 4, -1 / 4, 3 / 4, 4, 3, 10, -10])
_ARITHMETIC: dict[str, Callable[..., fmpq]] = {
    "+": lambda *xs: sum(xs, fmpq(0)),
    "*": lambda *xs: prod(xs, start=fmpq(1)),
    "/": operator.truediv,
    "^": lambda x, k: x ** int(k),
    "neg": operator.neg,
    "abs": abs,
}


class Slot(NamedTuple):
    """A symbol, with the facts a·x + b op 0 that bound it and the other facts that it completes."""

    name: str
    bounds: list[tuple[Expr, Expr, str]]
    tests: list[Fact]


def spread(u: Floats, lo: Floats, hi: Floats) -> Floats:
    """Map [0, 1] onto a range."""
    has_lo, has_hi = lo > -inf, hi < inf
    between = np.where(u == 1, hi, lo + (hi - lo) * u)
    one_end = np.where(has_lo, lo + u / (1 - u), hi - (1 - u) / u)
    no_end = 1 / (1 - u) - 1 / u
    return np.where(has_lo & has_hi, between, np.where(has_lo | has_hi, one_end, no_end))


@lru_cache(maxsize=500)
def units(index: int, count: int) -> Floats:
    """Fixed points of (0, 1) for the index-th symbol, half of them close to an end."""
    rng = np.random.default_rng(index)
    near = 10.0 ** -rng.uniform(1, 6, count)
    return np.choose(rng.integers(4, size=count), [near, 1 - near, rng.random(count), rng.random(count)])


@lru_cache(maxsize=500)
def _ranks(index: int, count: int) -> Floats:
    """Numbers in [0, 1) that start at 0, and favour it less and less."""
    rng = np.random.default_rng([1, index])
    return rng.random(count) * np.linspace(0, 1, count) ** 0.5


def simple_choice(index: int, lo: Floats, hi: Floats, lo_open: Any, hi_open: Any) -> Floats:
    """Round numbers, closed ends and middles.

    `values` has a row for each candidate, the simplest first, and a column for each point. A point takes
    one of those that fit its range. The first points take early ones.
    """
    plain = np.broadcast_to(_PLAIN[:, None], (len(_PLAIN), len(lo)))
    values = np.vstack([plain, (lo + hi) / 2, lo + 1, hi - 1, 2 * lo, 2 * hi, lo, hi])
    fits = np.isfinite(values) & np.where(lo_open, values > lo, values >= lo)
    fits &= np.where(hi_open, values < hi, values <= hi)
    places, columns = np.cumsum(fits, axis=0), np.arange(len(lo))
    chosen = values[np.argmax(places > _ranks(index, len(lo)) * places[-1], axis=0), columns]
    u, late = units(index, len(lo)), columns % 2 == 1  # every other point is at ends where it can be
    at_lo, at_hi = late & fits[-2] & (u < 0.3), late & fits[-1] & (u > 0.7)
    return np.select([at_lo, at_hi], [lo, hi], chosen)


def random_choice(index: int, lo: Floats, hi: Floats, lo_open: Any, hi_open: Any) -> Floats:
    return spread(units(index, len(lo)), lo, hi)


class Region:
    def __init__(self, facts: tuple[Fact, ...], names: frozenset[str]) -> None:
        self.facts, self.slots = facts, _in_order(facts, names)
        self._exact: dict[int, Point | None] = {}

    def draw(self, count: int, choose: Choice) -> tuple[Points, Any]:
        """Points, and which of them meet the facts."""
        points, good = Points({}, count), np.ones(count, bool)
        with np.errstate(all="ignore"):
            for index, slot in enumerate(self.slots):
                tick(30 + count // 2)
                lo, hi, slack = np.full(count, -inf), np.full(count, inf), np.zeros(count)
                lo_open, hi_open = np.ones(count, bool), np.ones(count, bool)
                for a, b, op in slot.bounds:
                    side, (end, error) = points.estimate(a)[0], points.estimate(-b / a)
                    lower = ((side > 0) | (op == "=")) & ((end > lo) | ((end == lo) & (op == ">")))
                    upper = ((side < 0) | (op == "=")) & ((end < hi) | ((end == hi) & (op == ">")))
                    lower, upper = lower & (side != 0), upper & (side != 0)
                    lo, lo_open = np.where(lower, end, lo), np.where(lower, op == ">", lo_open)
                    hi, hi_open = np.where(upper, end, hi), np.where(upper, op == ">", hi_open)
                    slack = np.where(lower | upper, np.maximum(slack, error / 10), slack)
                    if a.symbols:
                        good &= (side != 0) | _meets(points, Fact(b, op))
                    good &= (side == 0) | ~np.isnan(end)
                x = np.where(lo >= hi, lo, choose(index, lo, hi, lo_open, hi_open))
                for fact in (fact for fact in slot.tests if fact.op == "="):
                    x = _newton(points, slot.name, x, fact.expr)
                margin = slack + EPS * abs(x)
                good &= np.isfinite(x) & np.where(lo_open, x - lo > margin, x - lo >= -margin)
                good &= np.where(hi_open, hi - x > margin, hi - x >= -margin)
                points.place(slot.name, x, margin)
                for fact in slot.tests:
                    good &= _meets(points, fact)
        for fact in (fact for fact in self.facts if not fact.expr.symbols):
            good &= _meets(points, fact)
        return points, good

    def sample(self, count: int, choose: Choice) -> Points:
        points, good = self.draw(count, choose)
        return points.only(good)

    @cached_property
    def _both(self) -> tuple[Points, int]:
        """Simple points and then random ones, with the count of the first. If few fit, more are drawn."""
        for more in (1, 12):
            simple = _SIMPLE * more

            def choose(index: int, *ends: Any, simple: int = simple) -> Floats:
                first = simple_choice(index, *(each[:simple] for each in ends))
                return np.concatenate([first, random_choice(index, *(each[simple:] for each in ends))])

            points, good = self.draw((_SIMPLE + _RANDOM) * more, choose)
            if good.sum() > _RANDOM / 2:
                break
        first = np.flatnonzero(good[:simple])[:_SIMPLE]
        rest = simple + np.flatnonzero(good[simple:])[:_RANDOM]
        return points.only(np.concatenate([first, rest])), len(first)

    @property
    def points(self) -> Points:
        """The standing sample, simple points first."""
        return self._both[0]

    def fails(self, fact: Fact, closely: bool = False) -> bool:
        """Whether the fact looks false somewhere. Balls look at a few points where floats cannot tell."""
        points, simple = self._both
        if points.signs(fact.expr) - SIGNS[fact.op]:
            return True
        if 0 in SIGNS[fact.op] and not closely:
            return False
        value, error = points.estimate(fact.expr)
        for row in np.flatnonzero(~(abs(value[:simple]) > error[:simple]))[:3]:
            if row not in self._exact:
                self._exact[row] = next(self.exact(at_row(points, row), 6), None)
            if (point := self._exact[row]) is not None and fails_at(fact, point):
                return True
        return False

    def exact(self, near: Mapping[str, Any], digits: int) -> Iterator[Point]:
        """A rational point near the given one, if it seems to meet the facts. Floats snap to closed ends."""
        point: Point = {}
        for slot in self.slots:
            x = wanted = Fraction(near[slot.name])
            rounded = isinstance(near[slot.name], float)
            if rounded:
                x = x.limit_denominator(_scale(x, digits))
            for a, b, op in slot.bounds:
                side, (lo, hi) = sign_at(a, point), enclosure(-b / a, point, 3 * digits + 3)
                if side and lo is not None and hi is not None and op != ">":
                    end = hi if side > 0 else lo
                    close = rounded and lo == hi and abs(wanted - end) <= abs(end) / 10**14
                    if op == "=" or close or side * (x - end) < 0:
                        x = end
            point[slot.name] = x
        if all(holds_at(fact, point) for fact in self.facts):
            yield point


def at_row(points: Points, row: int) -> dict[str, float]:
    return {name: float(value[row]) for name, (value, _) in points.values.items()}


def ball_at(e: Expr, point: Point, bits: int) -> arb:
    with precision(bits):
        return ball(e, {name: arb(fmpq(*point[name].as_integer_ratio())) for name in e.symbols})


class _Numbers(Algebra):
    """An algebra that works out the sign of a rational number exactly."""

    def has(self, e: Expr, op: str) -> bool:
        return super().has(e, op) or ((q := self.constant(e)) is not None and (q > 0) - (q < 0) in SIGNS[op])


def _by_arithmetic(e: Expr, point: Point) -> fmpq | None:
    """The exact value, if small whole powers are all that it takes beyond arithmetic."""

    def value(e: Expr) -> fmpq:
        if e.op in ("num", "var"):
            return e.value if e.op == "num" else fmpq(*point[e.value].as_integer_ratio())
        if e.op not in _ARITHMETIC:
            raise ArithmeticError
        args = [value(arg) for arg in e.args]
        if e.op == "^" and not (args[1].q == 1 and 0 < args[1] * args[0].height_bits() < 10_000):
            raise ArithmeticError
        return _ARITHMETIC[e.op](*args)

    tick(4 + 3 * e.size)
    try:
        return value(e)
    except ArithmeticError:
        return None


def sign_at(e: Expr, point: Point) -> int | None:
    """0 if balls cannot tell the value from 0, and None if they say nothing."""
    if (q := _by_arithmetic(e, point)) is not None:
        return (q > 0) - (q < 0)
    for bits in (100, 4000):
        x = ball_at(e, point, bits)
        if (sign := sign_of(x)) is not None:
            return sign
    if x.is_finite():
        return 0
    try:  # such as the root of a difference that is exactly 0
        algebra, there = _Numbers(), replace(e, placed(point))
        algebra.check_defined(there)
        simpler = algebra.form(there).write()
    except Refused:
        return None
    return None if simpler is e else sign_at(simpler, {})


def holds_at(fact: Fact, point: Point) -> bool:
    return sign_at(fact.expr, point) in SIGNS[fact.op]


def fails_at(fact: Fact, point: Point) -> bool:
    """Neither this nor `holds_at` is true where the sign cannot be told."""
    sign = sign_at(fact.expr, point)
    return sign is not None and sign not in SIGNS[fact.op]


def placed(point: Point) -> dict[Expr, Expr]:
    return {symbol(name): number(x) for name, x in point.items()}


def enclosure(e: Expr, point: Point, digits: int) -> tuple[Fraction | None, Fraction | None]:
    """The value twice if it is rational, and otherwise decimals on each side of it."""
    if (q := _by_arithmetic(e, point)) is not None:
        return _fraction(q), _fraction(q)
    x = ball_at(e, point, 4 * digits + 100)
    with precision(53):
        moderate = x.is_finite() and (x.mid().is_zero() or abs(abs(x.mid()).log()) < 10_000)
    if not moderate:
        return None, None
    try:
        exact = _Numbers().constant(replace(e, placed({name: point[name] for name in e.symbols})))
    except Refused:
        exact = None
    if exact is not None:
        return _fraction(exact), _fraction(exact)
    middle = _fraction(x.mid().fmpq())
    scale = _scale(middle, digits)
    return Fraction(floor(middle * scale), scale), Fraction(floor(middle * scale) + 1, scale)


def _fraction(q: fmpq) -> Fraction:
    return Fraction(int(q.p), int(q.q))


def _scale(x: Fraction, digits: int) -> int:
    """The denominator that keeps so many digits of x, also if x is tiny."""
    return 10**digits * ceil(1 / abs(x)) if 0 < abs(x) < 1e-3 else 10**digits


def _meets(points: Points, fact: Fact) -> Any:
    value, error = points.estimate(fact.expr)
    signs = SIGNS[fact.op]
    unclear = (abs(value) <= error) & (error < 1e-9) & (0 in signs)
    return unclear | ((value > error) & (1 in signs)) | ((value < -error) & (-1 in signs))


def _newton(points: Points, name: str, x: Floats, e: Expr) -> Floats:
    slope = derivative(e, name)
    for _ in range(30):
        moved = Points({**points.values, name: (x, 0 * x)}, points.count)
        value = moved.estimate(e)[0]
        x = np.where(value == 0, x, x - value / moved.estimate(slope)[0])
    return x


def _awkwardness(slot: Slot) -> int:
    """A score for the conditions that a symbol would hide from those that are drawn before it."""
    score = sum(rational(a) is None for a, _, _ in slot.bounds)  # a bound whose side varies
    for (a, b, op), (c, d, other_op) in combinations(slot.bounds, 2):  # bounds that may cross
        if not (a.symbols | b.symbols | c.symbols | d.symbols):
            continue
        if op == other_op == "=":
            score += 62
        elif "=" in (op, other_op) or (a.op == "neg") != (c.op == "neg"):
            score += 2
    for test in slot.tests:  # facts that are met only by luck, or by Newton's method
        if test.op == "=":
            score += 80
        elif len(test.expr.symbols) > 1:
            score += 6
    return score


def _in_order(facts: tuple[Fact, ...], names: frozenset[str]) -> list[Slot]:
    """Built from the back. A symbol goes last if that leaves the others the fewest hidden conditions."""
    slots, left = [], list(facts)

    def slot_of(name: str) -> Slot:
        slot = Slot(name, [], [])
        for fact in (fact for fact in left if name in fact.expr.symbols):
            if fact.op in (">", ">=", "=") and (found := solvable(fact.expr, symbol(name))):
                slot.bounds.append((*found, fact.op))
            else:
                slot.tests.append(fact)
        return slot

    pending = {name: slot_of(name) for name in sorted(names, reverse=True)}
    while pending:
        slots.append(pending.pop(min(pending, key=lambda name: _awkwardness(pending[name]))))
        gone = [fact for fact in left if slots[-1].name in fact.expr.symbols]
        left = [fact for fact in left if fact not in gone]
        pending |= {name: slot_of(name) for fact in gone for name in fact.expr.symbols if name in pending}
    return slots[::-1]
