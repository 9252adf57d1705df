"""Lower bounds on f in a node, and the part of a node in which f can lie below the cutoff.

Every certificate rests on one inequality. Let z be any point and g = ∇H(z). `_relaxation.split` gives d and k
with ‖Bv‖² ≥ Σⱼ dⱼvⱼ² + kᵢvᵢ² for all v and i. Since H(x) = H(z) + g·v + ‖Bv‖² with v = x − z,

    f(x) ≥ H(z) + Σⱼ ψⱼ(xⱼ) + kᵢ(xᵢ − zᵢ)²,   where ψⱼ(t) = gⱼ(t − zⱼ) + dⱼ(t − zⱼ)² + λⱼ|t|ᵖ.

Each ψⱼ has one variable, and is minimised on its own. A poor z weakens the bound, but cannot make it false.

Rounding. Only points with f(x) ≤ cutoff matter. Let L be the larger of the cutoff and H(z), and e the
relative error of the columns. The residual at z is wrong by at most δ = e(1 + ‖z‖₁), which changes H(x) by at
most 2δ√L + δ². Given that residual, gⱼ is wrong by at most 2e√L, and it is multiplied by |vⱼ| ≤ |xⱼ| + |zⱼ|.
So with slack = 4e(√L + δ), it is enough to lower H(z) by slack·(1 + ‖z‖₁), and ψⱼ(t) by slack·|t|. Besides,
each computed sum is lowered by a share of the sizes of its terms, and each computed interval is widened.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Vector
from ._nodes import SIGNS, TINY, Nodes

_ROUNDING = 2e-15  # ten roundings, as a share of the sizes of a few terms
_NEWTON_STEPS = 5
_TIGHTENINGS = 3  # each has a shorter chord than the one before


class Minorants(NamedTuple):
    """The functions ψⱼ of many nodes. They are written in t = sign·size, for each sign in turn."""

    z: Vector
    g: Vector
    d: Vector
    lam: Vector
    p: float
    slack: Vector

    def at(self, sign: Vector | float, size: Vector | float) -> Vector:
        """ψ(sign·size), rounded down."""
        step = sign * size - self.z
        linear, square, penalty = self.g * step, self.d * step * step, self.lam * size**self.p
        allowance = self.slack * size + _ROUNDING * (np.abs(linear) + np.abs(square) + penalty)
        return linear + square + penalty - allowance

    def minima(self, nodes: Nodes) -> Vector:
        """For each coordinate, a number that ψ does not go below in the node.

        As a function of the size s, ψ = ds² + ws + λsᵖ + constant. It is concave up to an inflection, and
        there its ends decide. Beyond that it is convex, and so lies above its tangent at any point. Newton's
        method supplies a point near the minimum, where the tangent is nearly flat.
        """
        z, g, d, lam, p, slack = self
        least = np.minimum(self.at(SIGNS, nodes.low), self.at(SIGNS, nodes.high))

        w = SIGNS * (g - 2 * d * z) - slack
        inflection = (lam * p * (1 - p) / (2 * d)) ** (1 / (2 - p))
        rising_from = -w / (2 * d) * (1 + 1e-9)
        left = np.maximum(inflection, np.maximum(nodes.low, TINY))
        right = np.minimum(rising_from, nodes.high)
        has_convex_part = (d > 0) & (left < right)

        s = right
        for _ in range(_NEWTON_STEPS):
            penalty_slope = lam * p * s ** (p - 1)
            curvature = np.maximum(2 * d - (1 - p) * penalty_slope / s, 1e-3 * d)
            s = s - (2 * d * s + w + penalty_slope) / curvature
            s = np.minimum(np.maximum(s, left), right)
        slope = 2 * d * (s - SIGNS * z) + SIGNS * g - slack + lam * p * s ** (p - 1)
        least_of_tangent = self.at(SIGNS, s) + np.minimum(slope * (left - s), slope * (right - s))
        least = np.where(has_convex_part, np.minimum(least, least_of_tangent), least)

        over_both_signs = np.where(nodes.high > 0, least, np.inf).min(axis=0)
        return np.where(nodes.zero, np.minimum(over_both_signs, self.at(1.0, 0.0)), over_both_signs)

    def tightened(self, nodes: Nodes, k: Vector, levels: Vector) -> Nodes:
        """The nodes without the values t for which ψ(t) + k(t − z)² exceeds `levels`.

        The penalty is concave, so it lies above its chord over [low, high]. With the chord in its place, the
        values that may stay satisfy au² + bu + c ≤ 0, where u is the size less sign·z.
        """
        z, g, d, lam, p, slack = self
        zero_is_too_high = self.at(1.0, 0.0) + k * z * z > levels
        nodes = nodes._replace(zero=nodes.zero & ~zero_is_too_high)
        centre, a = SIGNS * z, d + k
        for _ in range(_TIGHTENINGS):
            low, high = nodes.low, nodes.high
            at_low = lam * low**p
            chord_slope = (lam * high**p - at_low) / (high - low) * (1 - 1e-9)
            chord_slope = np.where(high > low * (1 + 1e-6), chord_slope, 0.0)  # or it is mostly rounding
            rise = chord_slope * (centre - low)
            b = SIGNS * g - slack + chord_slope
            c = at_low + rise - slack * centre - levels - _ROUNDING * (at_low + np.abs(rise) + np.abs(levels))

            # The roots are h/a and c/h, a form without cancellation. `fmax` and `fmin` pass over NaN.
            discriminant = b * b * (1 + 1e-12) - 4 * a * c
            h = -(b + np.copysign(np.sqrt(discriminant), b)) / 2
            roots = centre + np.array([h / a, c / h])
            margin = 1e-12 * (np.abs(roots) + np.abs(centre))
            between_roots = (a > 0) & (h != 0)
            low = np.where(between_roots, np.fmax(low, (roots - margin).min(axis=0)), low)
            high = np.where(between_roots, np.fmin(high, (roots + margin).max(axis=0)), high)

            shrunk_to_zero = (low == 0) & (high <= 0) & (nodes.high > 0)
            nodes = nodes._replace(zero=nodes.zero | shrunk_to_zero.any(axis=0))
            no_solution = (a > 0) & (discriminant < 0)
            nodes = nodes.limited(low, np.where(no_solution, 0.0, high))
        return nodes


def within_budget(nodes: Nodes, lam: Vector, p: float, budget: float) -> tuple[Nodes, Vector]:
    """The nodes without sizes at which the penalty must exceed `budget`, and the least penalty in each."""
    smallest = np.where(nodes.high > 0, nodes.low, np.inf).min(axis=0)
    smallest = np.where(nodes.zero, 0.0, smallest)
    own = np.where(lam > 0, lam * smallest**p * (1 - 1e-12), 0.0)
    total = own.sum(axis=1)
    left_over = np.maximum(budget * (1 + 1e-12) - total[:, None] + own, 0)  # once the others have paid
    largest = np.maximum((left_over / lam) ** (1 / p), TINY)
    return nodes.limited(nodes.low, np.fmin(nodes.high, largest)), total
