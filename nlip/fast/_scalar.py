"""One coordinate at a time: the global minimum of h(t) = ½ct² − wt + g(t) on 0 ≤ t ≤ b, with g = λφ(tᵖ).

Between the penalty's shoulders, g′ is convex. So h has at most one interior minimum on
each piece, and Newton's method falls to it monotonically from the right. Every function works on
all coordinates at once, and takes the `Terms` that belong to them. They expect the
solver's `np.errstate`, under which a division by zero in an unused branch is silent.
"""

import numpy as np

from .._checks import Vector
from .._terms import SMALLEST, Terms

FAR = 1e100  # stands in for an infinite bound; a coordinate that goes there proves f unbounded


def coarse(values: Vector) -> Vector:
    """With 28 bits of each, for ranking. Equal columns then tie, whatever rounding and the units of q do."""
    return (values.view(np.int64) & -(2**24)).view(float)


def threshold(part: Terms, c: Vector) -> Vector:
    """A positive slope |∂H/∂xᵢ| up to which a zero stays zero, where c ≥ 0.

    The largest such slope is the minimum of ct/2 + g(t)/t. Without a bound this is it, for ℓp and
    for φ₄–φ₆ at p = 1. Otherwise one term rises and the other falls, and we take the lesser where they cross.
    """
    p, c = part.p, np.maximum(c, 1e-300)
    if part.penalty.is_power:
        power = (1 - p) / (2 - p)
        slope = (2 - p) * (2 * (1 - p)) ** -power * part.lam ** (1 - power) * c**power
    elif p == 1 and (knees := part.penalty.knees()):
        height, a, b = knees
        slope = part.lam * np.minimum(height, np.sqrt(height * (a + b) * c))
    else:
        t = np.maximum(2 * part.lam / c, SMALLEST) ** (1 / (2 - p))
        for _ in range(4):
            t = np.clip(np.sqrt(2 * part.cost(t) / c), SMALLEST, FAR)
        slope = np.fmin(c * t / 2, part.cost(t) / t)
    # Unpenalised coordinates get a threshold in name only, which still ranks them by their gain.
    return np.maximum(slope, 1e-300 if np.all(part.lam) else 1e-100 * np.sqrt(c))


def best_moves(
    part: Terms, x: Vector, gradient: Vector, c: Vector, rough: bool = False
) -> tuple[Vector, Vector]:
    """Where each coordinate is best off if H has curvature c along it, and how much f falls by that.

    If `rough`, the place may be a few per cent off, but the gain is still the true one for that place.
    """
    pull = c * x - gradient
    w = np.abs(pull) if part.signed else pull
    curved = not np.count_nonzero(c <= 0)
    if curved and part.penalty.is_power:
        t = np.minimum(_power_minimiser(part, w, c, 1 if rough else 3), part.upper)
    elif curved and part.p == 1 and (knees := part.penalty.knees()):
        t = _piecewise_minimiser(part, w, c, *knees)
    else:
        t = _any_minimiser(part, w, c)
    cost = part.cost(t)
    beats_zero = cost < t * (w - 0.5 * c * t)
    target = np.where(beats_zero, np.copysign(t, pull) if part.signed else t, 0.0)
    step = target - x
    return target, part.cost(np.abs(x)) - cost * beats_zero - step * (gradient + 0.5 * c * step)


def _power_minimiser(part: Terms, w: Vector, c: Vector, steps: int) -> Vector:
    """For ℓp. Wherever the minimum beats zero h″ > c/2, so three steps suffice; elsewhere any t will do."""
    p, z, weight = part.p, w / c, part.lam * part.p / c
    if p == 1:
        return np.maximum(z - weight, 0)
    t = z = np.maximum(z, SMALLEST)
    for _ in range(steps):
        ratio = weight * t ** (p - 2)
        t = np.fmax((z - (2 - p) * ratio * t) / np.maximum(1 - (1 - p) * ratio, 0.25), SMALLEST)
    return t * (t > SMALLEST)


def _piecewise_minimiser(part: Terms, w: Vector, c: Vector, height: float, a: float, b: float) -> Vector:
    """For φ₄–φ₆ at p = 1, where h is a parabola on each of three pieces."""
    soft, flat, stiffness = (w - height * part.lam) / c, w / c, c - height / (b - a)
    bent = np.where(stiffness > 0, (w - height * b / (b - a) * part.lam) / stiffness, np.inf)
    t = np.minimum(np.maximum(np.minimum(bent, flat), 0), part.upper)
    if not a:
        return t
    first = np.minimum(np.maximum(soft, 0), np.minimum(a * part.lam, part.upper))
    return _lower(part, w, c, first, t)


def _lower(part: Terms, w: Vector, c: Vector, one: Vector, other: Vector) -> Vector:
    heights = [size * (c * size / 2 - w) + part.cost(size) for size in (one, other)]
    return np.where(heights[0] < heights[1], one, other)


def _any_minimiser(part: Terms, w: Vector, c: Vector) -> Vector:
    start = np.clip(np.where(c > 0, w / c, FAR), 0, np.minimum(part.upper, FAR))
    t = _fall(part, w, c, start)
    for shoulder in part.penalty.shoulders(part.lam):  # the piece before it may hold another minimum
        other = _fall(part, w, c, np.minimum(start, (1 - 1e-12) * np.power(shoulder, 1 / part.p)))
        t = _lower(part, w, c, other, t)
    return t


def _fall(part: Terms, w: Vector, c: Vector, t: Vector) -> Vector:
    """The first local minimum of h to the left of t, or 0."""
    for _ in range(50):
        slope, bend = part.derivatives(t)
        slope, bend = c * t - w + slope, c + bend
        step = np.where(slope > 0, np.where(bend > 0, np.minimum(slope / bend, t), t), 0.0)
        t = t - step
        if not (step > 1e-7 * t).any():
            break
    return t
