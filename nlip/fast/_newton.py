"""Newton's method on the free coordinates, where f is smooth.

A step follows a direction from `_directions`. Each coordinate must stay between two *limits*: zero and its
upper bound. So the step is projected onto them (Bertsekas, "Projected Newton methods", 1982), and
shortened until Armijo's rule accepts it. A coordinate that lands on a limit is no longer free. That is how
exact zeros and exact bounds arise.
"""

import math

import numpy as np

from .._checks import Vector
from .._linalg.spectrum import inverse_factor
from ._directions import negative_curvature, newton_direction
from ._subproblem import MOST_STEPS, Free, Point, Subproblem

_BACKTRACK = 4  # a failed step has usually crossed a kink, so halving it would be too slow


def newton(sub: Subproblem, point: Point) -> Point:
    """Take steps until ∇f vanishes on the free coordinates, or rounding errors prevent it."""
    least_residual, idle_steps = math.inf, 0
    for _ in range(MOST_STEPS + len(point.x)):  # each coordinate may take one step to reach a limit
        free = sub.free(point)
        if len(free.index) == 0:
            break
        # Definition 1 weighs ∇f by |x|, and (18) by at most 2.
        residual = float((np.abs(free.gradient) * np.maximum(np.abs(point.x[free.index]), 2)).max())
        coordinate_gains = free.gradient @ (free.gradient / sub.scales[free.index])
        if residual <= sub.goal and coordinate_gains <= point.least_gain:
            break
        moved, hit_limit = _step(sub, point, free, rough=False)
        if moved is point:
            break
        has_advanced = hit_limit or residual <= least_residual / 2 or moved.fun < point.fun - point.least_gain
        idle_steps = 0 if has_advanced else idle_steps + 1
        point, least_residual = moved, min(least_residual, residual)
        if idle_steps == 2:
            break
    return point


def rough_newton(sub: Subproblem, point: Point) -> Point:
    """Take inexact steps until one is not cut short by a limit: enough while the support still changes."""
    for _ in range(len(point.x)):
        free = sub.free(point)
        if len(free.index) == 0:
            break
        point, hit_limit = _step(sub, point, free, rough=True)
        if not hit_limit:
            break
    return point


def leave_saddle(sub: Subproblem, point: Point) -> Point:
    """Follow a direction of negative curvature, as far as the first limit if f falls all the way."""
    free = sub.free(point)
    if len(free.index) == 0:
        return point
    direction, curvature = negative_curvature(sub, point, free)
    if curvature >= -point.rounding_error:
        return point
    if direction @ free.gradient > 0:
        direction = -direction
    low, high = sub.limits(point.x, free.index)
    length = min(_first_limit(point.x[free.index], direction, low, high), 1e3)
    while (predicted := -curvature * length**2 / 2) > point.rounding_error:
        if moved := sub.accept(point, _projected(point, free, length * direction, low, high), predicted):
            return moved
        length /= 2
    return point


def _step(sub: Subproblem, point: Point, free: Free, rough: bool) -> tuple[Point, bool]:
    """The next point, or `point` itself if there is none; and whether a coordinate hit a limit."""
    direction, factor = newton_direction(sub, point, free, rough)
    predicted = -float(direction @ free.gradient) / 2
    if not predicted > 0:
        return point, False
    x = point.x[free.index]
    low, high = sub.limits(point.x, free.index)
    limit = _first_limit(x, direction, low, high)

    if limit < 1 and factor is not None:
        step = _active_set_step(factor, x, direction, low, high)
        if moved := sub.accept(point, _projected(point, free, step, low, high), limit * predicted):
            return moved, True

    length = 1.0
    while True:
        end = _projected(point, free, length * direction, low, high)
        if moved := sub.accept(point, end, min(length, limit) * predicted):
            return moved, length >= limit
        if length > limit:  # projection has bent the step. Up to `limit` it is straight, and f must fall
            length = limit if length < 1e-2 else max(length / _BACKTRACK, limit)
        elif length * predicted <= 1e-3 * point.rounding_error or length < 1e-30:
            return point, False
        else:
            length /= _BACKTRACK


def _first_limit(x: Vector, direction: Vector, low: Vector, high: Vector) -> float:
    """The length of step at which the first coordinate meets its limit, rounded up so that it does."""
    lengths = np.abs((np.where(direction < 0, low, high) - x) / direction)
    return float(lengths[lengths.argmin()]) * (1 + 1e-14)


def _active_set_step(factor: Vector, x: Vector, direction: Vector, low: Vector, high: Vector) -> Vector:
    """Newton's step d, corrected so that the coordinates that would pass a limit are held at it.

    With M⁻¹ = factorᵀ factor, the best step of the model that has the entries e on a set B is
    d + M⁻¹[:, B] (M⁻¹[B, B])⁻¹ (e − d_B). That may push others past their limits, so it is repeated.
    """
    step, to_limit, is_held = direction, np.zeros(len(x)), np.zeros(len(x), dtype=bool)
    while True:
        end = np.minimum(np.maximum(x + step, low), high)
        passes = (end != x + step) & ~is_held
        if not passes.any():
            break
        to_limit[passes] = (end - x)[passes]
        is_held |= passes
        columns = factor[:, is_held]
        inner = inverse_factor(columns.T @ columns)
        if inner is None:
            break
        multipliers = (inner @ (to_limit - direction)[is_held]) @ inner
        step = direction + (columns @ multipliers) @ factor
        step[is_held] = 2 * to_limit[is_held]  # too far, so that projection lands on the limit exactly
    return step


def _projected(point: Point, free: Free, step: Vector, low: Vector, high: Vector) -> Vector:
    x = point.x.copy()
    x[free.index] = np.minimum(np.maximum(x[free.index] + step, low), high)
    return x
