"""A convex relaxation of each node.

The convex envelope of λ|x|ᵖ alone is nearly 0 on a long interval, and bounds nothing. So curvature is moved
from H into the penalty. With G = BᵀB, and any d for which G − diag(d) is positive semidefinite,

    f(x) = [H(x) − Σ dᵢxᵢ²] + Σ hᵢ(xᵢ),   where h(x) = dx² + λ|x|ᵖ.

The bracket is convex, and the relaxation replaces each h by its convex envelope on the node. In mixed-integer
programming this is known as the perspective relaxation.

Only `split` must be right. The rest serves to find a good point z, and `_bounds` holds for any z.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Vector
from ._nodes import TINY, Nodes

_SHARE = 0.9  # of the largest d that is possible; the rest keeps the quadratic definite
_RIDGE = 100  # rounding errors of the Gram matrix, which the tenth that is left must still exceed
_ENOUGH = 30  # times the d that makes h convex on a node; what a coordinate does not need, others get
_IDLE_USE = 0.1  # beside a mean of 1: a zero needs some d too, to stay zero
_DAMPING, _LEAST_WEIGHT = 0.25, 0.02  # longer steps, or smaller weights, make the weights oscillate


class Envelopes(NamedTuple):
    """On each side: `intercept` + `slope`·size from `start` to `knee`, and then h itself up to `high`."""

    start: Vector
    knee: Vector
    high: Vector
    intercept: Vector
    slope: Vector


def diagonals(matrices: Vector) -> Vector:
    """The diagonal of each matrix in a stack, as a view that can be written to."""
    return np.einsum("kii->ki", matrices)


def split(
    gram: Vector, nodes: Nodes, lam: Vector, p: float, error: float, rank: int
) -> tuple[Vector, Vector]:
    """d and k with vᵀ(gram − diag d)v ≥ kᵢvᵢ² ≥ 0 for all i, even if `gram` has this `error` in each entry.

    Two facts about a positive definite M are used. The largest kᵢ with vᵀMv ≥ kᵢvᵢ² is 1/(M⁻¹)ᵢᵢ. And for a
    diagonal D ≥ 0, M − tD is semidefinite as long as 1/t is at least the largest eigenvalue of √D M⁻¹ √D.

    M is `gram` plus a small ridge, which d gives back. So d is slightly negative along dependent columns.
    A node with more than `rank` columns has no curvature to spare, and gets d = k = 0.
    """
    d, k = np.zeros(lam.shape), np.zeros(lam.shape)
    used = nodes.high.any(axis=0)
    rows = used.sum(axis=1) <= rank
    if not rows.any():
        return d, k
    size = lam.shape[1]
    ridge = _RIDGE * error * size
    M = gram[rows] + ridge * np.eye(size)
    inverse = np.linalg.inv(M)

    # The d that makes h convex on the node. None does where the node has zero, or both signs.
    needed = lam * p * (1 - p) / 2 * np.maximum(nodes.low.max(axis=0), TINY) ** (p - 2)
    needed[nodes.zero | nodes.high.all(axis=0)] = np.inf
    needed[~used | (lam == 0) | (p == 1)] = 0.0

    D = np.minimum(nodes.weight[rows] / diagonals(inverse), _ENOUGH * needed[rows])
    roots = np.sqrt(D)
    largest_eigenvalue = np.linalg.eigvalsh(inverse * roots[:, None] * roots[:, :, None])[:, -1:]
    taken = _SHARE * D / np.maximum(largest_eigenvalue, 1e-3)
    diagonals(M)[...] -= taken
    d[rows] = taken - ridge
    k[rows] = _SHARE / diagonals(np.linalg.inv(M))

    # In a vast box a negative d costs much, and convexity alone gives more.
    widths = (nodes.high - nodes.low).max(axis=0)
    harmful = (np.minimum(d, 0) * widths**2).sum(axis=1) < -1e-3
    d[harmful] = k[harmful] = 0.0
    return d, k


def reweighted(weight: Vector, d: Vector, k: Vector, z: Vector, knee: Vector) -> Vector:
    """The children's weights for `split`: more for a coordinate with curvature to spare and a use for it.

    The bound rises with dᵢ at the rate |zᵢ|(kneeᵢ − |zᵢ|). Down a branch, these steps approach the d that
    a semidefinite program would choose, at no extra cost.
    """
    use = np.abs(z) * np.maximum(knee - np.abs(z), 0) * np.maximum(d, 0)
    use = _IDLE_USE + np.nan_to_num(use / use.mean(axis=1, keepdims=True))
    has_curvature = (d > 0) & (k > 0)
    new = np.where(has_curvature, weight * (use * k / d) ** _DAMPING, 0.0)
    new = np.fmax(new / new.max(axis=1, keepdims=True), _LEAST_WEIGHT)
    return np.where(has_curvature, new, weight)


def envelopes(nodes: Nodes, d: Vector, lam: Vector, p: float) -> Envelopes:
    """The convex envelope of h on each side: the line from its start that touches h, and then h itself.

    With r = start/knee, the line touches where knee^(2 − p) = (λ/d)(1 − rᵖ − p(1 − r))/(1 − r)². A few
    rounds of fixed-point iteration solve that well enough.
    """
    start = np.where(nodes.zero | nodes.high.all(axis=0), 0.0, nodes.low)
    if p < 1:
        lam_over_d = np.where(d > 0, lam / d, 1e200)
        r = np.zeros(start.shape)
        for _ in range(4):
            knee = (lam_over_d * np.maximum(1 - r**p - p * (1 - r), 0) / (1 - r) ** 2) ** (1 / (2 - p))
            r = np.fmin(start / knee, 0.999)
    else:  # h is convex or concave throughout
        knee = np.where(d < 0, np.inf, 0)
    knee = np.minimum(np.maximum(knee, nodes.low), nodes.high)

    chord = (knee**p - start**p) / (knee - start)
    tangent = p * np.maximum(knee, TINY) ** (p - 1)
    slope = d * (knee + start) + lam * np.where(knee > start * (1 + 1e-6), chord, tangent)
    intercept = d * start * start + lam * start**p - slope * start
    return Envelopes(start, knee, nodes.high, intercept, slope)
