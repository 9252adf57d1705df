"""Lower bounds on f in a node, and the part of it in which f can lie below a cut. All proofs rest on this.

Let z be any point, g = ∇H(z), and d and k as `_relaxation.split` gives them. For every x and i,

    f(x) ≥ H(z) + Σⱼ ψⱼ(xⱼ) + kᵢ(xᵢ − zᵢ)²,   where ψⱼ(t) = gⱼ(t − zⱼ) + dⱼ(t − zⱼ)² + λⱼ|t|ᵖ.

Each ψⱼ is minimised on its own. Rounding is allowed for by lowering H by slack × (1 + ‖z‖₁), and ψⱼ by
slack × |t|, and each computed sum by a share of its terms' sizes.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Vector
from ._nodes import SIDES, Nodes

_SHARE = 2e-15  # of the sizes of a few terms: ten roundings
_NEWTON_STEPS = 5
_TIGHTENINGS = 3  # each has a shorter chord than the one before
_TINY = 1e-150


class Scalars(NamedTuple):
    """The ψⱼ of many nodes."""

    z: Vector
    g: Vector
    d: Vector
    lam: Vector
    p: float
    slack: Vector

    def at(self, sign: Vector | float, size: Vector | float) -> Vector:
        """ψ(sign × size), rounded down."""
        step = sign * size - self.z
        linear, square, cost = self.g * step, self.d * step * step, self.lam * size**self.p
        return linear + square + cost - self.slack * size - _SHARE * (np.abs(linear) + np.abs(square) + cost)

    def minima(self, nodes: Nodes) -> Vector:
        """For each coordinate, a number that ψ does not go below in the node.

        On a side ψ is concave up to an inflection, where the ends decide, and convex beyond. There Newton's
        method falls towards the minimum from the right, and the tangent at its last point lies below ψ.
        """
        z, g, d, lam, p, slack = self
        least = np.minimum(self.at(SIDES, nodes.low), self.at(SIDES, nodes.high))
        w = SIDES * (g - 2 * d * z) - slack
        left = np.maximum((lam * p * (1 - p) / (2 * d)) ** (1 / (2 - p)), np.maximum(nodes.low, _TINY))
        t = right = np.minimum(-w / (2 * d) * (1 + 1e-9), nodes.high)  # ψ rises from here on
        convex = (d > 0) & (left < right)
        for _ in range(_NEWTON_STEPS):
            rate = lam * p * t ** (p - 1)
            step = (2 * d * t + w + rate) / np.maximum(2 * d - (1 - p) * rate / t, 1e-3 * d)
            t = np.minimum(np.maximum(t - step, left), right)
        slope = 2 * d * (t - SIDES * z) + SIDES * g - slack + lam * p * t ** (p - 1)
        inside = self.at(SIDES, t) + np.minimum(slope * (left - t), slope * (right - t))
        least = np.where(convex, np.minimum(least, inside), least)
        least = np.where(nodes.high > 0, least, np.inf).min(axis=0)
        return np.where(nodes.zero, np.minimum(least, self.at(1.0, 0.0)), least)

    def tightened(self, nodes: Nodes, k: Vector, levels: Vector) -> Nodes:
        """Without values t for which ψ(t) + k(t − z)² exceeds `levels`.

        With a chord for the penalty, that is a quadratic inequality in the distance u from z.
        """
        z, g, d, lam, p, slack = self
        nodes = nodes._replace(zero=nodes.zero & ~(self.at(1.0, 0.0) + k * z * z > levels))
        centre, a, outward = SIDES * z, d + k, SIDES * g - slack
        for _ in range(_TIGHTENINGS):
            low, high = nodes.low, nodes.high
            base, long = lam * low**p, high > low * (1 + 1e-6)
            chord = np.where(long, (lam * high**p - base) / (high - low) * (1 - 1e-9), 0.0)
            b, rise = outward + chord, chord * (centre - low)
            c = base + rise - slack * centre - levels - _SHARE * (base + np.abs(rise) + np.abs(levels))
            square = b * b * (1 + 1e-12) - 4 * a * c  # of au² + bu + c ≤ 0
            half = -(b + np.copysign(np.sqrt(square), b)) / 2
            ends = centre + np.array([half / a, c / half])
            margin = 1e-12 * (np.abs(ends) + np.abs(centre))
            known = (a > 0) & (half != 0)
            low = np.where(known, np.fmax(low, (ends - margin).min(axis=0)), low)
            high = np.where(known, np.fmin(high, (ends + margin).max(axis=0)), high)
            nodes = nodes._replace(
                zero=nodes.zero | ((low == 0) & (high <= 0) & (nodes.high > 0)).any(axis=0)
            )
            nodes = nodes.limited(low, np.where((a > 0) & (square < 0), 0.0, high))
        return nodes


def affordable(nodes: Nodes, lam: Vector, p: float, budget: float) -> tuple[Nodes, Vector]:
    """Without sizes whose penalty exceeds `budget`, given the least that the others pay; and that least."""
    smallest = np.where(nodes.zero, 0.0, np.where(nodes.high > 0, nodes.low, np.inf).min(axis=0))
    costs = np.where(lam > 0, lam * smallest**p * (1 - 1e-12), 0.0)
    total = costs.sum(axis=1)
    most = (np.maximum(budget * (1 + 1e-12) - total[:, None] + costs, 0) / lam) ** (1 / p)
    return nodes.limited(nodes.low, np.fmin(nodes.high, np.maximum(most, _TINY))), total
