"""The search for a rational point at which a fact fails."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from math import inf
from typing import Any

import numpy as np
from flint import fmpq

from .._checker.cells import Box, cell_points
from .._checker.expressions import SIGNS, Expr, Fact, parts, replace
from .._checker.limits import Refused
from .._checker.normal import Algebra, factor
from .floats import Floats, Points
from .forms import plain_form, used
from .region import Point, Region, at_row, ball_at, enclosure, fails_at, placed, simple_choice, spread, units


def first_examples(region: Region) -> Iterator[Point]:
    """At most two points that seem to meet the facts, from a small sample."""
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
                key = tuple(point.items())
                if key not in seen and fails_at(fact, point):
                    yield point
                seen.add(key)


Guess = tuple[dict[str, Any], int]  # a point, and the digits to which its floats are rounded


def _easy_guesses(region: Region, fact: Fact) -> Iterator[Guess]:
    """Simple points where floats see a failure or cannot rule one out; then ones that floats cannot reach."""
    simple = region.sample(3000, simple_choice)
    wrong, unclear = _suspects(simple, fact)
    for row in [*wrong[:20], *unclear[:30]]:
        yield at_row(simple, row), 6
    wrong, _ = _suspects(region.points, fact)
    for row, digits in product(wrong[:20], (1, 2, 4, 8, 14)):
        yield at_row(region.points, row), digits
    if len(fact.expr.symbols) <= 3:
        for base in islice(_middle(region), 1):
            yield from _extremes(region, fact, base)


def _suspects(points: Points, fact: Fact) -> tuple[Any, Any]:
    """The rows of the distinct points where the fact clearly fails, and of those where floats cannot tell."""
    value, error = points.estimate(fact.expr)
    wrong = np.zeros(points.count, bool)
    for sign in {1, -1} - SIGNS[fact.op]:
        wrong |= sign * value > error
    unclear = ~(abs(value) > error)
    table = np.column_stack([np.zeros(points.count), *(each for each, _ in points.values.values())])
    distinct = np.sort(np.unique(np.nan_to_num(table), axis=0, return_index=True)[1])
    return distinct[wrong[distinct]], distinct[unclear[distinct]]


def _extremes(region: Region, fact: Fact, base: Point) -> Iterator[Guess]:
    """One symbol at a time is made huge, or put very close to 0, to 1 or to an end of its range."""
    for slot in region.slots:
        if slot.name not in fact.expr.symbols:
            continue
        ends = [x for a, b, _ in slot.bounds if (x := enclosure(-b / a, base, 40)[0]) is not None]
        for k, sign in product((2, 3, 4, 6, 10, 15, 30, 100, 1000), (1, -1)):
            huge = Fraction(sign * 10**k)
            for x in dict.fromkeys([huge, *(end + 1 / huge for end in (Fraction(0), *ends, Fraction(1)))]):
                yield base | {slot.name: x}, 12


def _middle(region: Region) -> Iterator[Point]:
    points = region.sample(1, lambda _, lo, hi, *rest: spread(np.array([0.5]), lo, hi))
    if points.count:
        yield from region.exact(at_row(points, 0), 3)
    yield from examples(region)


def _hard_guesses(region: Region, fact: Fact) -> Iterator[Guess]:
    """Minimisers; rational zeros; and a point of every cell."""
    f = fact.expr
    if f.symbols:
        yield from _lowest_points(region, {"=": -(f**2), "!=": f**2}.get(fact.op, f))
    for base in islice(_middle(region), 1):
        for name in sorted(f.symbols):
            others = placed({other: x for other, x in base.items() if other != name})
            yield from ((base | {name: x}, 12) for x in _rational_zeros(replace(f, others)))
        with suppress(Refused):
            yield from ((base | point, 12) for point in islice(_cells(region, f), 5000))


def _lowest_points(region: Region, f: Expr) -> Iterator[Guess]:
    """Minimisers over all the symbols, and then along each axis if there are few."""
    axes = [i for i, slot in enumerate(region.slots) if slot.name in f.symbols]
    searches = [list(range(len(region.slots)))]
    if 1 < len(axes) <= 3:
        searches += [[i] for i in axes]
    for moving in searches:
        varying = [region.slots[i].name for i in moving if i in axes]
        for rank, near in enumerate(_minimisers(region, f, moving)):
            yield from ((near, digits) for digits in (1, 2, 4, 6, 10, 14, 17))
            if len(varying) == 1 and rank < 2:
                for point in region.exact(near, 17):
                    yield _refined(f, varying[0], point), 40


def _rational_zeros(f: Expr) -> Iterator[Fraction]:
    """Those of the polynomial parts of a function of one symbol."""
    sums = [part for part in parts(f) if part.op == "+"]
    for form in filter(None, map(plain_form, sums[:20])):
        with suppress(Refused):
            for poly, _ in factor(form.num)[1]:
                atoms = used(form._replace(num=poly, den=poly))
                if poly.total_degree() == 1 and [atom.op for _, atom in atoms] == ["var"]:
                    constant = poly(*(fmpq(0) for _ in form.atoms))
                    yield Fraction(str(-constant / poly.leading_coefficient()))


def _is_rational_function(e: Expr) -> bool:
    form = plain_form(e)
    return form is not None and all(atom.op == "var" for atom in form.atoms)


def _cells(region: Region, f: Expr) -> Iterator[Point]:
    """For the polynomials among the facts and the parts of f."""
    arguments = [part.args[0] for part in parts(f) if part.op in ("abs", "^", "log", "exp")]
    exprs = dict.fromkeys([f, *arguments, *(fact.expr for fact in region.facts)])
    kept = list(filter(_is_rational_function, exprs))
    forms = Algebra().forms(kept)
    if forms and len(atoms := forms[0].atoms) <= 3:
        everywhere: Box = dict.fromkeys(range(len(atoms)), (None, None))
        for point in cell_points([form.num for form in forms], everywhere):
            yield {atoms[i].value: Fraction(str(x)) for i, x in point.items()}


def _minimisers(region: Region, f: Expr, moving: list[int]) -> Iterator[dict[str, float]]:
    """Random search in shrinking neighbourhoods, from several starts."""

    def place(u: Floats) -> tuple[Any, Floats]:
        def choose(i: int, lo: Floats, hi: Floats, *rest: Any) -> Floats:
            return spread(u[moving.index(i)] if i in moving else np.full(len(lo), 0.5), lo, hi)

        points, good = region.draw(u.shape[1], choose)
        with np.errstate(all="ignore"):
            value, error = points.estimate(f)
            heights = np.nan_to_num(value + error, nan=inf, posinf=inf)
        return points, np.where(good, heights, inf)

    rng, starts = np.random.default_rng(0), np.array([units(i, 2000) for i in moving])
    heights = place(starts)[1]
    groups = np.array_split(np.argsort(starts[0]), 6)
    best = starts[:, sorted((rows[np.argmin(heights[rows])] for rows in groups), key=heights.__getitem__)]
    for width in np.geomspace(0.03, 1e-13, 40):
        moves = width * rng.normal(size=(*best.shape, 60))
        moves[:, :, 0] = 0  # the best point so far stays a candidate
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
