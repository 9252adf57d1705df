"""The search for a rational point at which a fact fails."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from math import inf
from typing import Any

import numpy as np
from flint import fmpq

from .._checker.cells import cell_points
from .._checker.expressions import SIGNS, Expr, Fact, parts, replace
from .._checker.limits import Refused
from .._checker.normal import Algebra, factor
from .floats import Floats
from .forms import plain_form, used
from .region import Point, Region, at_row, ball_at, enclosure, placed, sign_at, simple_choice, spread, units


def first_examples(region: Region) -> Iterator[Point]:
    """At most two such points, from a small sample."""
    points = region.sample(64, simple_choice)
    for row in range(min(2, points.count)):
        yield from region.exact(at_row(points, row), 6)


def examples(region: Region) -> Iterator[Point]:
    """Points that seem to meet the facts, the simplest first."""
    for row in range(0, region.points.count, 1 + region.points.count // 30):
        yield from region.exact(at_row(region.points, row), 6)


def failures(region: Region, fact: Fact, thorough: bool) -> Iterator[Point]:
    """Such points at which the fact also seems to fail."""
    seen = set()
    for near, digits in _hard_guesses(region, fact) if thorough else _easy_guesses(region, fact):
        with suppress(Refused):
            for point in region.exact(near, digits):
                if (key := tuple(point.items())) not in seen and sign_at(fact.expr, point) not in (
                    None,
                    *SIGNS[fact.op],
                ):
                    yield point
                seen.add(key)


Guess = tuple[dict[str, Any], int]  # a point, and the digits to which its floats are rounded


def _easy_guesses(region: Region, fact: Fact) -> Iterator[Guess]:
    """Simple points where floats see a failure or cannot rule one out; then ones that floats cannot reach."""
    for points, digits in ((region.sample(3000, simple_choice), [6]), (region.points, [1, 2, 4, 8, 14])):
        value, error = points.estimate(fact.expr)
        wrong = (
            sum(
                (sign * value > error for sign in SIGNS["defined"] - SIGNS[fact.op] - {0}),
                np.zeros(points.count),
            )
            > 0
        )
        table = np.column_stack([np.zeros(points.count), *(each for each, _ in points.values.values())])
        first = np.sort(np.unique(np.nan_to_num(table), axis=0, return_index=True)[1])
        unclear = first[~(abs(value) > error)[first] & (len(digits) == 1)]
        for row in [*first[wrong[first]][:20], *unclear[:30]]:
            yield from ((at_row(points, row), each) for each in digits)
    for base in islice(_middle(region), int(len(fact.expr.symbols) <= 3)):
        for slot in (slot for slot in region.slots if slot.name in fact.expr.symbols):
            ends = [x for a, b, _ in slot.bounds if (x := enclosure(-b / a, base, 40)[0]) is not None]
            for k in (2, 3, 4, 6, 10, 15, 30, 100, 1000):
                for scale in (Fraction(10**k), Fraction(-(10**k))):
                    xs = dict.fromkeys([scale, 1 / scale, *(end + 1 / scale for end in (*ends, Fraction(1)))])
                    yield from ((base | {slot.name: x}, 12) for x in xs)


def _middle(region: Region) -> Iterator[Point]:
    points = region.sample(1, lambda _, lo, hi, *rest: spread(np.array([0.5]), lo, hi))
    yield from region.exact(at_row(points, 0), 3) if points.count else ()
    yield from examples(region)


def _hard_guesses(region: Region, fact: Fact) -> Iterator[Guess]:
    """Minimisers, also along each axis; rational zeros; and a point of every cell."""
    f = fact.expr
    target = {"=": -(f**2), "!=": f**2}.get(fact.op, f)
    axes = [i for i, slot in enumerate(region.slots) if slot.name in f.symbols]
    for moving in [list(range(len(region.slots)))] + [[i] for i in axes if 1 < len(axes) <= 3]:
        for rank, near in enumerate(_minimisers(region, target, moving) if axes else ()):
            yield from ((near, digits) for digits in (1, 2, 4, 6, 10, 14, 17))
            if (len(axes) == 1 or len(moving) == 1) and rank < 2:
                for point in region.exact(near, 17):
                    yield (
                        _refined(target, region.slots[(axes if len(axes) == 1 else moving)[0]].name, point),
                        40,
                    )
    for base in islice(_middle(region), 1):
        for name in sorted(f.symbols):
            others = placed({other: x for other, x in base.items() if other != name})
            yield from ((base | {name: x}, 12) for x in _rational_zeros(replace(f, others)))
        with suppress(Refused):
            yield from ((base | point, 12) for point in islice(_cells(region, f), 5000))


def _rational_zeros(f: Expr) -> Iterator[Fraction]:
    """Those of the polynomial parts of a function of one symbol."""
    for form in filter(None, map(plain_form, islice((part for part in parts(f) if part.op == "+"), 20))):
        with suppress(Refused):
            for poly, _ in factor(form.num)[1]:
                if poly.total_degree() == 1 and [
                    atom.op for _, atom in used(form._replace(num=poly, den=poly))
                ] == ["var"]:
                    yield Fraction(str(-poly(*[fmpq(0)] * len(form.atoms)) / poly.leading_coefficient()))


def _cells(region: Region, f: Expr) -> Iterator[Point]:
    """For the polynomials among the facts and the parts of f."""
    exprs = [
        f,
        *(part.args[0] for part in parts(f) if part.op in ("abs", "^", "log", "exp")),
        *(fact.expr for fact in region.facts),
    ]
    kept = [
        e
        for e in dict.fromkeys(exprs)
        if (form := plain_form(e)) and all(atom.op == "var" for atom in form.atoms)
    ]
    forms = Algebra().forms(kept)
    if forms and len(atoms := forms[0].atoms) <= 3:
        for point in cell_points(
            [form.num for form in forms], dict.fromkeys(range(len(atoms)), (None, None))
        ):
            yield {atoms[i].value: Fraction(str(x)) for i, x in point.items()}


def _minimisers(region: Region, f: Expr, moving: list[int]) -> Iterator[dict[str, float]]:
    """Random search in shrinking neighbourhoods, from several starts."""

    def place(u: Floats) -> tuple[Any, Floats]:
        def choose(i: int, lo: Floats, hi: Floats, *rest: Any) -> Floats:
            return spread(u[moving.index(i)] if i in moving else np.full(len(lo), 0.5), lo, hi)

        points, good = region.draw(u.shape[1], choose)
        with np.errstate(all="ignore"):
            return points, np.where(
                good, np.nan_to_num(np.add(*points.estimate(f)), nan=inf, posinf=inf), inf
            )

    rng, starts = np.random.default_rng(0), np.array([units(i, 2000) for i in moving])
    heights = place(starts)[1]
    groups = np.array_split(np.argsort(starts[0]), 6)
    best = starts[:, sorted((rows[np.argmin(heights[rows])] for rows in groups), key=heights.__getitem__)]
    for width in np.geomspace(0.03, 1e-13, 40):
        moves = width * rng.normal(size=(*best.shape, 60)) * (np.arange(60) > 0)
        trial = np.clip(best[:, :, None] + moves, 1e-15, 1 - 1e-15)
        heights = place(trial.reshape(len(moving), -1))[1].reshape(-1, 60)
        best = trial[:, np.arange(len(heights)), heights.argmin(axis=1)]
    points, heights = place(best)
    return (at_row(points, row) for row in np.argsort(heights) if heights[row] < inf)


def _refined(f: Expr, name: str, point: Point) -> Point:
    """Descend in 60-digit arithmetic, where a dip may be too shallow for floats."""
    least = ball_at(f, point, 250)
    for k in range(16, 90):
        for sign in (1, -1):
            moved = point | {name: point[name] + sign * (1 + abs(int(point[name]))) / Fraction(2**k)}
            if (value := ball_at(f, moved, 250)) < least:
                point, least = moved, value
    return point
