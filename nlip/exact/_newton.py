"""The minimiser of each node's relaxation, by Newton's method with an active set.

Up to a constant, a relaxation is xᵀ(G − diag d)x − 2b·x + Σ envelopeᵢ(xᵢ), with b = Bᵀc. It is smooth while
each coordinate keeps its sign, so a step is taken in the sizes |xᵢ|, each between its limits. A coordinate at
a limit, such as zero, is *active*: it stays there until the others have settled and its gradient points
inward.

All nodes step together. A fault here can weaken a bound, but cannot make it false.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._checks import Mask, Vector
from ._nodes import TINY
from ._relaxation import Envelopes, diagonals

_RELEASED = 6  # coordinates that may leave their limits in one step; more would mostly have to go back
_STEPS = 30  # beyond one for each coordinate; more are rarely needed
_ACCURACY = 1e-4  # the share of a node's distance from the cutoff that a last step may gain


class Relaxations(NamedTuple):
    """Each array has a row for each node. Those of `envelopes` have one for each side and node."""

    gram: Vector
    b: Vector
    d: Vector
    lam: Vector
    p: float
    envelopes: Envelopes

    def rows(self, index: Mask) -> "Relaxations":
        envelopes = Envelopes(*(array[:, index] for array in self.envelopes))
        return Relaxations(self.gram[index], self.b[index], self.d[index], self.lam[index], self.p, envelopes)


def minimisers(relaxations: Relaxations, z: Vector, cutoff: float, is_late: Callable[[], bool]) -> Vector:
    """Start from z. A node closes once its value reaches `cutoff`; far from that, less accuracy will do."""
    start, high = relaxations.envelopes.start, relaxations.envelopes.high
    lowest = np.where(start[0] > 0, start[0], -high[1])
    highest = np.where(start[1] > 0, -start[1], high[0])
    x = np.clip(z, lowest, highest)

    found = x.copy()
    rows = np.arange(len(x))  # the nodes that are still being solved
    settled = np.zeros(len(x), dtype=bool)  # the last step met no limit, so coordinates may be released
    barred = np.zeros(x.shape, dtype=bool)  # from release, while a step is being tried again
    for _ in range(_STEPS + x.shape[1]):
        # 1. Choose the coordinates that move.
        sign, envelope, gradient, curvature = _derivatives(relaxations, x)
        size = np.abs(x)
        inside = (size > envelope.start) & (size < envelope.high)
        points_inward = ~inside & np.where(gradient < 0, size < envelope.high, size > envelope.start)
        moving = inside | _steepest(gradient, points_inward & ~barred & settled[:, None])

        # 2. Find the Newton step. If it pushes a released coordinate outward, try again without that one.
        step = _newton_step(relaxations.gram, sign, gradient, curvature, moving)
        room = (np.where(step < 0, envelope.start, envelope.high) - size) / step
        pushed_outward = moving & (room <= 0)
        retry = np.asarray(pushed_outward.any(axis=1))

        # 3. Take the best of a few lengths, each projected onto the limits.
        to_first_limit = np.where(moving & (room > 0), room, 1.0).min(axis=1, initial=1.0) * (1 + 1e-12)
        lengths = np.array(np.broadcast_arrays(0.0, to_first_limit, to_first_limit / 8, 0.3, 1.0))
        lengths[:, retry] = 0.0
        sizes = np.minimum(np.maximum(size + lengths[:, :, None] * step, envelope.start), envelope.high)
        values = _values(relaxations, envelope, sign, sizes)
        best, each = values.argmin(axis=0), np.arange(len(x))
        found[rows] = x = sign * sizes[best, each]

        # 4. A node is done when a free step gains little, and no coordinate waits to be released.
        gain = values[0] - values[best, each]
        gains_little = gain <= _ACCURACY * np.abs(cutoff - values[0]) + 1e-15 * np.abs(values[0])
        met_a_limit = (to_first_limit < 1) & (gain > 0)
        waiting = points_inward.any(axis=1) & ~settled
        unfinished = ~gains_little | retry | met_a_limit | waiting
        if not unfinished.any() or is_late():
            break
        barred = (barred | pushed_outward | (points_inward & ~moving)) & retry[:, None]
        settled = np.where(retry, settled, ~met_a_limit)
        if unfinished.mean() <= 0.75:  # then copying the rest costs less than carrying the finished nodes
            relaxations = relaxations.rows(unfinished)
            rows, x, barred, settled = (array[unfinished] for array in (rows, x, barred, settled))
    return found


def _derivatives(relaxations: Relaxations, x: Vector) -> tuple[Vector, Envelopes, Vector, Vector]:
    """Each coordinate's sign, its envelope on that side, the gradient in the sizes, and the Hessian less 2G.

    A zero gets the sign in which H falls. Beyond the knee, the envelope less dx² is the penalty itself.
    """
    gram, b, d, lam, p, envelopes = relaxations
    loss_gradient = 2 * ((gram @ x[:, :, None])[:, :, 0] - b)
    positive = np.where(x == 0, loss_gradient < 0, x > 0)
    sign, size = np.where(positive, 1.0, -1.0), np.abs(x)
    envelope = Envelopes(*(np.where(positive, sides[0], sides[1]) for sides in envelopes))

    beyond_knee, nonzero_size = size > envelope.knee, np.maximum(size, TINY)
    penalty_slope = lam * p * nonzero_size ** (p - 1)
    penalty_curvature = np.maximum((p - 1) * penalty_slope / nonzero_size, -2 * np.abs(d))
    gradient = sign * loss_gradient + np.where(beyond_knee, penalty_slope, envelope.slope - 2 * d * size)
    return sign, envelope, gradient, np.where(beyond_knee, penalty_curvature, -2 * d)


def _steepest(gradient: Vector, candidates: Mask) -> Mask:
    """In each node, the few candidates with the largest gradients."""
    steepness = np.where(candidates, np.abs(gradient), 0.0)
    count = min(_RELEASED, steepness.shape[1])
    threshold = np.sort(steepness, axis=1)[:, [-count]]
    return (steepness > 0) & (steepness >= threshold)


def _newton_step(gram: Vector, sign: Vector, gradient: Vector, curvature: Vector, moving: Mask) -> Vector:
    """The step in the sizes. A coordinate that stays gets a row of the identity, and so a step of 0."""
    signs = sign * moving
    hessian = gram * signs[:, None] * (2 * signs[:, :, None])
    diagonal = diagonals(hessian)
    diagonal += np.where(moving, curvature + 1e-12 * diagonal + TINY, 1.0)
    steps = np.linalg.solve(hessian, (-gradient * moving)[:, :, None])
    return np.asarray(steps[:, :, 0], dtype=float)


def _values(relaxations: Relaxations, envelope: Envelopes, sign: Vector, sizes: Vector) -> Vector:
    """The relaxations at trial points, whose `sizes` have the shape (trials, nodes, n)."""
    gram, b, d, lam, p, _ = relaxations
    x = sign * sizes
    products = (gram @ x.transpose(1, 2, 0)).transpose(2, 0, 1)
    on_the_line = envelope.intercept + sizes * (envelope.slope - d * sizes)
    separable = np.where(sizes > envelope.knee, lam * sizes**p, on_the_line)
    return ((products - 2 * b) * x + separable).sum(axis=2)
