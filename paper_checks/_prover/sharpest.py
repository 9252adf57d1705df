"""The best value of a constant. Floating point finds and names it, and certified verdicts then confirm it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from fractions import Fraction
from itertools import islice, pairwise, product
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np
import sympy as sp

from .._checker.certificate import Question
from .._checker.expressions import HALF, ZERO, Expr, Piece, Relation, number, replace, symbol
from .._checker.limits import WORK, Budget, Refused, within
from .._checker.normal import Algebra
from .._checker.text import parse_expression
from . import witness
from .answer import Contradiction
from .outcome import search
from .region import Point, Region, enclosure, fails_at, holds_at, sign_at
from .symbolic import to_sympy
from .verdict import Verdict, verdict_of

_CLOSE = Fraction(1, 10**6)  # how far beyond the best value, relatively, a refutation is sought
_RESOLUTION = Fraction(1, 10**11)  # of the numerical search
_PROBES = [Fraction(x) * sign for x in (0, "1/1000000", "1/100", "1/2", 1, 2, 100, 10**6) for sign in (1, -1)]
_SHAPES = [  # a closed form in a fraction q, and q in terms of its value x
    *((f"q*{c}", f"x/{c}") for c in ("1", "E", "pi", "log(2)", "pi^2")),
    *((f"q/{c}", f"x*{c}") for c in ("E", "pi", "log(2)", "pi^2", "sqrt(E)", "E^2")),
    *((f"q^(1/{k})", f"x^{k}") for k in (2, 3, 4)),
    *((f"q {op} {c}", f"x {undo} {c}") for c in ("E", "pi", "log(2)", "1/E") for op, undo in ("+-", "-+")),
    ("log(q)", "exp(x)"),
]


class Best(NamedTuple):
    """One end of the values of a constant for which a relation holds.

    side: "least" or "greatest".
    holds: the proof at `value`, or None if nothing close to the numerical `estimate` could be proved.
    fails: the refutation at `beyond`, a value just past it.
    exact: a proof that the relation fails at every value past `value`, if one was found.
    """

    side: str
    estimate: float
    value: Expr | None
    holds: Verdict | None
    beyond: Expr
    fails: Verdict | None
    exact: Verdict | None


def sharpest(question: Question, name: str, timeout: float | None) -> list[Best]:
    """Each end that lies inside the constant's range. `timeout` is for each question, and for each search."""
    finder = _Search(question, name, timeout)
    with _allowance(timeout, 3):
        seen = [(c, finder.failure(c, c)) for c in finder.probes()]
    changes = [(a, b) if x else (b, a) for (a, x), (b, y) in pairwise(seen) if bool(x) != bool(y)]
    if not changes:
        found = "fail" if seen and seen[0][1] else "hold"
        raise LookupError(f"it seems to {found} at every value of {name} that was tried")
    return [finder.best(bad, good) for bad, good in changes]


class _Search:
    def __init__(self, question: Question, name: str, timeout: float | None) -> None:
        self.question, self.name, self.timeout = question, name, timeout
        self.charts, self.goals = list(question.charts()), [r.fact() for r in question.relations]
        (self.range,) = question.domain[name]

    def probes(self) -> list[Fraction]:
        """Values of the constant, in order, at which the relation can be evaluated."""
        lo, hi = self.range.lo, self.range.hi
        inner = (lo and enclosure(lo, {}, 9)[1], hi and enclosure(hi, {}, 9)[0])
        ends = [end for end in inner if isinstance(end, Fraction)]
        near = [end + step for end in ends for step in _PROBES]
        if len(ends) == 2:
            near.append((ends[0] + ends[1]) / 2)
        inside = [r.fact() for r in self.range.relations(symbol(self.name))]
        values = {c for c in (*_PROBES, *near) if all(holds_at(fact, {self.name: c}) for fact in inside)}
        return [c for c in sorted(values) if any(map(self._is_defined, self._regions(c)))]

    def _regions(self, c: Fraction) -> list[Region]:
        fixed = Relation(symbol(self.name), "=", number(c)).fact()
        names = frozenset(self.question.domain)
        return [Region((fixed, *chart), names) for chart in self.charts]

    def _is_defined(self, region: Region) -> bool:
        return all(np.isfinite(region.points.estimate(goal.expr)[0]).any() for goal in self.goals)

    def _fails(self, point: Point, c: Fraction) -> bool:
        point = point | {self.name: c}
        inside = any(all(holds_at(fact, point) for fact in chart) for chart in self.charts)
        return inside and any(fails_at(goal, point) for goal in self.goals)

    def failure(self, c: Fraction, good: Fraction) -> tuple[Fraction, Point] | None:
        """A point at which the relation fails for c, and how far towards `good` it goes on failing."""
        found: tuple[Fraction, Point] | None = None
        for region, goal, thorough in product(self._regions(c), self.goals, (False, True)):
            for point in islice(witness.failures(region, goal, thorough), 200):
                if c == good:
                    return c, point
                bad, limit = found[0] if found else c, good
                if self._fails(point, bad + (good - bad) * _RESOLUTION) or not found:
                    while abs(limit - bad) > _RESOLUTION * max(abs(bad), _CLOSE) / 8:
                        middle = Fraction(float((bad + limit) / 2))
                        bad, limit = (middle, limit) if self._fails(point, middle) else (bad, middle)
                    found = bad, point
        return found

    def best(self, bad: Fraction, good: Fraction) -> Best:
        """The end between a value that fails and one that holds. `way` points towards those that hold."""
        way = 1 if good > bad else -1
        point: Point = {}
        with suppress(TimeoutError), _allowance(self.timeout, 2):
            bad, point = self.failure(bad, good) or (bad, point)
            for turn in range(60):  # just past the last failure, and now and then halfway
                step = _RESOLUTION * max(abs(bad), _CLOSE)
                if abs(good - bad) <= 2 * step:
                    break
                c = Fraction(float((bad + good) / 2 if turn % 3 == 2 else bad + way * step))
                if found := self.failure(c, good):
                    bad, point = found
                else:
                    good = c
        size = abs(bad) if abs(bad) > _CLOSE**2 else Fraction(1)
        past = _decimal(bad - way * size * _CLOSE / 2, -way, size * _CLOSE / 2)
        side = "least" if way > 0 else "greatest"
        beyond = number(past)
        fails = self._at(beyond, "refuted", point | {self.name: past} if point else None)
        named = list(islice(closed_forms(bad, size * _CLOSE / 10), 2))
        rounded = (number(_decimal(bad + way * size / 10**k, way, size / 10**k)) for k in (7, 5, 3, 2, 1))
        for value in (*named, *rounded):
            if (holds := self._at(value, "proved")) is not None:
                exact = self._beyond(value, way, point) if value in named and point else None
                return Best(side, float(bad), value, holds, beyond, fails, exact)
            if value in named[:1] and (there := self._at(value, "refuted")) is not None:
                beyond, fails = value, there  # a strict relation may fail at the very bound
        return Best(side, float(bad), None, None, beyond, fails, None)

    def _at(self, value: Expr, wanted: str, hint: Point | None = None) -> Verdict | None:
        inside = Question(tuple(self.range.relations(value)), {})
        if inside.relations and _settled(inside, "proved", self.timeout) is None:
            return None
        fixed = self.question.domain | {self.name: (Piece(value, value),)}
        return _settled(self.question._replace(domain=fixed), wanted, self.timeout, hint)

    def _beyond(self, value: Expr, way: int, point: Point) -> Verdict | None:
        """Prove that, for every constant past the value, some point meets the hypotheses and fails."""
        c, (lo, hi, lo_open, hi_open) = symbol(self.name), self.range
        past = Piece(lo, value, lo_open, True) if way > 0 else Piece(value, hi, True, hi_open)
        gap = value - c if way > 0 else c - value
        failing = [r for r in self.question.relations if not holds_at(r.fact(), point)]
        if not failing:
            return None
        opposites = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
        relations = [failing[0]._replace(op=opposites[failing[0].op]), *self.question.given]
        for name, pieces in self.question.domain.items():
            if name != self.name:
                ranges = [piece.relations(symbol(name)) for piece in pieces]
                met = (each for each in ranges if all(holds_at(r.fact(), point) for r in each))
                relations += next(met, ranges[0])
        others = {symbol(name): x for name, x in point.items() if name != self.name}
        s = symbol("s")
        while s.value in self.question.domain:
            s = symbol(f"{s.value}'")
        small = {s.value: (Piece(ZERO, number(Fraction(1, 100)), lo_open=True),)}  # some s is below each gap
        for near in (None, s, s / 100, s**2 / 100):
            values = {x: _approaching(at, near) for x, at in others.items()}
            moved = tuple(Relation(replace(r.lhs, values), r.op, replace(r.rhs, values)) for r in relations)
            question = Question(moved, {self.name: (past,)})
            if near:
                question = Question(moved, question.domain | small, (Relation(s, "<=", gap),))
            if (proof := _settled(question, "proved", self.timeout, share=1 / 4)) is not None:
                return proof
        return None


def _allowance(timeout: float | None, share: float) -> AbstractContextManager[Budget]:
    """A multiple of what one question is allowed."""
    return within(work=share * WORK) if timeout is None else within(share * timeout)


def _settled(
    question: Question, wanted: str, timeout: float | None, hint: Point | None = None, share: float = 1
) -> Verdict | None:
    with suppress(Contradiction):
        if timeout is None:
            outcome = search(question, work=share * WORK, hint=hint)
        else:
            outcome = search(question, share * timeout, hint=hint)
        if outcome.status == wanted:
            return verdict_of(outcome)
    return None


def _approaching(x: Fraction, near: Expr | None) -> Expr:
    """The closed form that x is close to; or, given a small `near`, a point that tends to it or to ±∞."""
    if abs(x) > 1000 and near:
        return number(1 if x > 0 else -1) / near
    short = x.limit_denominator(12)
    if abs(x - short) < 1e-3:
        limit = number(short)
    else:
        limit = next(closed_forms(x, abs(x) * _CLOSE * 10), number(x))
    side = sign_at(number(x) - limit, {})
    if not near or not side:
        return limit
    return limit + near if side > 0 else limit - near


def _decimal(x: Fraction, way: int, spacing: Fraction) -> Fraction:
    """A short decimal beyond x, by less than the spacing."""
    scale = Fraction(10) ** ceil(-log10(spacing))
    return (ceil(x * scale) if way > 0 else floor(x * scale)) / scale


def closed_forms(x: Fraction, tolerance: Fraction) -> Iterator[Expr]:
    """Short expressions that agree with x, the simplest first."""
    found = [(0, ZERO)] if abs(x) <= tolerance else []  # each with a measure of its length
    for rank, ((shape, inverse), sign) in enumerate(product(_SHAPES, (1, -1))):
        with suppress(Refused):
            q = enclosure(parse_expression(inverse), {"x": sign * x}, 30)[0]
            if q is None or not (q := q.limit_denominator(1000)):
                continue
            e = replace(parse_expression(shape), {symbol("q"): number(q)}) * sign
            Algebra().check_defined(e)
            value, height = enclosure(e, {}, 30)[0], abs(q.numerator) * q.denominator
            if value is not None and abs(value - x) <= tolerance and height < (10**4 if rank > 1 else 10**9):
                found.append((height * (4 if rank > 1 else 1), e))
    for a, b in product(range(1, 13), range(-24, 25)):  # a root of ax² + bx + c
        c, slope = -round(a * x * x + b * x), 2 * a * x + b
        is_close = abs(a * x * x + b * x + c) < tolerance * abs(slope)
        if b and 0 < abs(c) < 100 and is_close and b * b > 4 * a * c:
            root = number(b * b - 4 * a * c) ** HALF * (1 if slope > 0 else -1)
            found.append((4 * a * abs(b * c), (root - b) / (2 * a)))
    yield from dict.fromkeys(_tidy(e) for _, e in sorted(found, key=lambda pair: pair[0])[:8])


def _tidy(e: Expr) -> Expr:
    return parse_expression(str(sp.radsimp(to_sympy(e, {}).doit())))
