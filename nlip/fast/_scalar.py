"""The scalar problem: the best place for one coordinate, while the others stay.

Along coordinate i, model H by a parabola with the slope ∂H/∂xᵢ and a curvature c. With
w = c xᵢ − ∂H/∂xᵢ, the new coordinate has the sign of w, and its size t minimises

    h(t) = ½ct² − |w|t + g(t)    on 0 ≤ t ≤ upper.

This is the proximal map of g, or its thresholding operator. For p < 1, t = 0 is always a local minimum of
h. So we find the best local minimum with t > 0, and compare it with h(0) = 0.

Every function works on many coordinates at once, and takes the `Terms` of just those.
"""

import numpy as np

from .._checks import Vector
from .._terms import SMALLEST, Terms

FAR = 1e100  # stands in for an infinite bound; a coordinate that goes there shows that f is unbounded


def rounded(values: Vector) -> Vector:
    """The values with the last 24 bits of each cleared, which leaves eight digits.

    Every ranking uses this. Equal columns then tie and the first wins, whatever the rounding errors are,
    so the support does not depend on the units of the data.
    """
    return (values.view(np.int64) & -(2**24)).view(float)


def threshold(terms: Terms, c: Vector) -> Vector:
    """A slope |∂H/∂xᵢ| up to which a zero stays zero, for c ≥ 0. It is positive.

    A zero stays if h(t) ≥ 0 for all t, that is if |w| ≤ min over t of ct/2 + g(t)/t. That minimum has a
    closed form for ℓp, and for hard, SCAD and MCP at p = 1. Otherwise we give a lower bound.
    """
    p, c = terms.p, np.maximum(c, 1e-300)
    if terms.penalty.is_power:
        power = (1 - p) / (2 - p)
        slope = (2 - p) * (2 * (1 - p)) ** -power * terms.lam ** (1 - power) * c**power
    elif p == 1 and (knees := terms.penalty.knees()):
        height, a, b = knees
        slope = terms.lam * np.minimum(height, np.sqrt(height * (a + b) * c))
    else:
        # ct/2 rises and g(t)/t falls, so at any t the lesser of the two is a lower bound on their least
        # sum. It is best where they cross, at the fixed point of t ↦ √(2g(t)/c).
        t = np.maximum(2 * terms.lam / c, SMALLEST) ** (1 / (2 - p))
        for _ in range(4):
            t = np.clip(np.sqrt(2 * terms.cost(t) / c), SMALLEST, FAR)
        slope = np.fmin(c * t / 2, terms.cost(t) / t)
    # Where λ = 0 the threshold is 0. A tiny multiple of √c lets slope / threshold still rank by gain.
    return np.maximum(slope, 1e-300 if np.all(terms.lam) else 1e-100 * np.sqrt(c))


def best_moves(terms: Terms, x: Vector, gradient: Vector, c: Vector) -> tuple[Vector, Vector]:
    """For each coordinate, its best place and the gain: how much f falls if it alone moves there."""
    signed_w = c * x - gradient
    w = np.abs(signed_w) if terms.signed else signed_w
    is_convex_parabola = not np.count_nonzero(c <= 0)
    if is_convex_parabola and terms.penalty.is_power:
        t = np.minimum(_power_minimiser(terms, w, c), terms.upper)
    elif is_convex_parabola and terms.p == 1 and (knees := terms.penalty.knees()):
        t = _piecewise_minimiser(terms, w, c, *knees)
    else:
        t = _general_minimiser(terms, w, c)
    cost = terms.cost(t)
    beats_zero = cost < t * (w - 0.5 * c * t)
    target = np.where(beats_zero, np.copysign(t, signed_w) if terms.signed else t, 0.0)
    step = target - x
    penalty_saved = terms.cost(np.abs(x)) - cost * beats_zero
    return target, penalty_saved - step * (gradient + 0.5 * c * step)


def _power_minimiser(terms: Terms, w: Vector, c: Vector) -> Vector:
    """For g = λtᵖ: Newton's method on h′(t)/c = t − z + weight·t^(p−1) = 0, from z = w/c.

    Wherever the minimum beats zero h″ > c/2, so three steps suffice. Elsewhere any t will do.
    """
    p, z, weight = terms.p, w / c, terms.lam * terms.p / c
    if p == 1:
        return np.maximum(z - weight, 0)  # soft thresholding
    t = z = np.maximum(z, SMALLEST)
    for _ in range(3):
        ratio = weight * t ** (p - 2)
        derivative = np.maximum(1 - (1 - p) * ratio, 0.25)
        t = np.fmax((z - (2 - p) * ratio * t) / derivative, SMALLEST)
    return np.where(t > SMALLEST, t, 0.0)


def _piecewise_minimiser(terms: Terms, w: Vector, c: Vector, height: float, a: float, b: float) -> Vector:
    """For the hard, SCAD and MCP penalties at p = 1.

    Their `knees` say that g has the slope `height`·λ up to aλ, is a parabola up to bλ, and constant beyond.
    """
    middle_curvature = c - height / (b - a)
    middle = (w - height * b / (b - a) * terms.lam) / middle_curvature
    middle = np.where(middle_curvature > 0, middle, np.inf)
    t = np.minimum(np.maximum(np.minimum(middle, w / c), 0), terms.upper)
    if a == 0:
        return t
    first = np.maximum((w - height * terms.lam) / c, 0)
    first = np.minimum(first, np.minimum(a * terms.lam, terms.upper))
    return _lower(terms, w, c, first, t)


def _general_minimiser(terms: Terms, w: Vector, c: Vector) -> Vector:
    """For any penalty. Its `shoulders`, where φ″ jumps down, cut t into pieces with one minimum each."""
    start = np.clip(np.where(c > 0, w / c, FAR), 0, np.minimum(terms.upper, FAR))
    t = _first_minimum_below(terms, w, c, start)
    for shoulder in terms.penalty.shoulders(terms.lam):
        end_of_piece = (1 - 1e-12) * np.power(shoulder, 1 / terms.p)
        other = _first_minimum_below(terms, w, c, np.minimum(start, end_of_piece))
        t = _lower(terms, w, c, other, t)
    return t


def _first_minimum_below(terms: Terms, w: Vector, c: Vector, t: Vector) -> Vector:
    """The first local minimum of h to the left of t, or 0. As h′ is convex, Newton never overshoots."""
    for _ in range(50):
        g1, g2 = terms.derivatives(t)
        h1, h2 = c * t - w + g1, c + g2
        step = np.where(h2 > 0, np.minimum(h1 / h2, t), t)
        step = np.where(h1 > 0, step, 0.0)
        t = t - step
        if not (step > 1e-7 * t).any():
            break
    return t


def _lower(terms: Terms, w: Vector, c: Vector, one: Vector, other: Vector) -> Vector:
    """For each coordinate, the size at which h is lower."""
    h_one, h_other = (t * (c * t / 2 - w) + terms.cost(t) for t in (one, other))
    return np.where(h_one < h_other, one, other)
