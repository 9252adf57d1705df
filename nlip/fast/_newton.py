"""Safeguarded second-order steps on the free coordinates."""

import math

import numpy as np

from .._checks import Vector
from .._linalg.spectrum import inverse_factor
from ._directions import curved_direction, descent_direction
from ._subproblem import MARGIN, Free, Point, Subproblem

_POLISH_STEPS = 100  # a safeguard; each coordinate may take one more, to leave
_PATIENCE = 2  # steps in a row that neither lower f nor halve the residual
_FARTHEST = 1e3  # times |x|: the first length tried along negative curvature, if no limit comes sooner
_NEGLIGIBLE = 1e-3  # the share of a tolerance below which a gain cannot tip any test
_SHRINK = 4  # a failed Newton step has usually crossed a kink, so halving is too slow
_PINNINGS = 5  # each costs a small factorisation; after them, clipping does the rest


def adjust(sub: Subproblem, point: Point) -> Point:
    """Newton steps until one is not cut short by zero or a bound."""
    for _ in range(len(point.x)):
        free = sub.free(point)
        if len(free.places) == 0:
            break
        moved, blocked = _step(sub, point, free, rough=True)
        point = moved or point
        if not blocked:
            break
    return point


def polish(sub: Subproblem, point: Point) -> Point:
    """Newton's method, until ∇f vanishes on the free coordinates."""
    best, stalls = math.inf, 0
    for _ in range(_POLISH_STEPS + len(point.x)):
        free = sub.free(point)
        if len(free.places) == 0:
            break
        # No case of Definition 1 or of (18) weighs the slope more than this.
        residual = float((np.abs(free.slope) * np.maximum(np.abs(point.x[free.places]), 2)).max())
        gain = free.slope @ (free.slope / sub.scales[free.places])
        if residual <= MARGIN * sub.eps and gain <= _NEGLIGIBLE * point.tolerance:
            break
        moved, blocked = _step(sub, point, free, rough=False)
        if moved is None:
            break
        stalled = not blocked and residual > best / 2 and point.fun - moved.fun <= point.tolerance
        point, best, stalls = moved, min(best, residual), stalls + 1 if stalled else 0
        if stalls == _PATIENCE:
            break
    return point


def leave_saddle(sub: Subproblem, point: Point) -> Point | None:
    """A lower point along a direction of negative curvature, if there is one."""
    free = sub.free(point)
    if len(free.places) == 0:
        return None
    direction, least = curved_direction(sub, point, free)
    if least >= -point.noise:
        return None
    direction *= -1 if direction @ free.slope > 0 else 1
    low, high = sub.limits(point.x, free.places)
    length = min(_reach(point.x[free.places], direction, low, high), _FARTHEST)
    while (promised := -least * length**2 / 2) > point.noise:
        if moved := sub.attempt(point, _along(point, free, length * direction, low, high), promised):
            return moved
        length /= 2
    return None


def _step(sub: Subproblem, point: Point, free: Free, rough: bool) -> tuple[Point | None, bool]:
    """The next point, and whether a coordinate ran into zero or a bound."""
    x, (low, high) = point.x[free.places], sub.limits(point.x, free.places)
    direction, factor = descent_direction(sub, point, free, rough)
    if not (promised := -float(direction @ free.slope) / 2) > 0:
        return None, False
    reach, length = _reach(x, direction, low, high), 1.0
    if reach < 1 and factor is not None:
        pinned = _along(point, free, _pin(factor, x, direction, low, high), low, high)
        if moved := sub.attempt(point, pinned, reach * promised):
            return moved, True
    while True:
        end = _along(point, free, length * direction, low, high)
        if moved := sub.attempt(point, end, min(length, reach) * promised):
            return moved, length >= reach
        if length > reach:  # projection bends the path; up to `reach` it is straight, and f must fall
            length = reach if length < 1e-2 else max(length / _SHRINK, reach)
        elif length * promised <= _NEGLIGIBLE * point.noise or length < 1e-30:
            return None, False
        else:
            length /= _SHRINK


def _reach(x: Vector, direction: Vector, low: Vector, high: Vector) -> float:
    """The length of step at which the first coordinate meets its limit, rounded up so that it does."""
    lengths = np.abs((np.where(direction < 0, low, high) - x) / direction)
    return float(lengths[lengths.argmin()]) * (1 + 1e-14)


def _pin(factor: Vector, x: Vector, direction: Vector, low: Vector, high: Vector) -> Vector:
    """The model's best step when each coordinate that would pass its limit is held there."""
    step, goal, held = direction, x, np.zeros(len(x), dtype=bool)
    for _ in range(_PINNINGS):
        clipped = np.minimum(np.maximum(x + step, low), high)
        passing = (clipped != x + step) & ~held
        if not np.count_nonzero(passing):
            break
        goal, held = np.where(passing, clipped, goal), held | passing
        columns = factor[:, held]
        if (inner := inverse_factor(columns.T @ columns)) is None:
            break
        step = direction + (columns @ ((inner @ (goal - x - direction)[held]) @ inner)) @ factor
        step[held] = 2 * (goal - x)[held]  # overshoot, so that clipping lands on the limit exactly
    return step


def _along(point: Point, free: Free, step: Vector, low: Vector, high: Vector) -> Vector:
    x = point.x.copy()
    x[free.places] = np.minimum(np.maximum(x[free.places] + step, low), high)
    return x
