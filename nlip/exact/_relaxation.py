"""A convex relaxation of each node, and its minimiser.

If AᵀA − diag(d) ⪰ 0, f is that convex quadratic plus the terms h(x) = dx² + λ|x|ᵖ, and the relaxation
has their convex envelopes instead. Only `split` must be right: `_bounds` holds for any z.
"""

from collections.abc import Callable

import numpy as np

from .._checks import Vector
from ._nodes import Nodes

_SHARE = 0.9  # of the largest d that is possible; the rest keeps the quadratic definite
_RIDGE = 100  # rounding errors of the Gram matrix, which the tenth that is left must still exceed
_ENOUGH = 30  # times the d that makes h convex on a node; what a coordinate does not need, others get
_IDLE_USE = 0.1  # beside a mean of 1: a zero needs some d too, to stay zero
_DAMPING, _LEAST_WEIGHT = 0.25, 0.02  # longer steps, or smaller weights, make the weights oscillate
_RELEASED = 6  # coordinates that may leave their limits in one step; more would mostly have to go back
_STEPS = 30  # Newton steps; more are rarely needed, and fewer only weaken a bound
_ACCURACY = 1e-4  # the share of a node's distance from the cut that a last step may gain
_TINY = 1e-150


def split(
    gram: Vector, nodes: Nodes, lam: Vector, p: float, error: float, rank: int
) -> tuple[Vector, Vector]:
    """d and k with vᵀ(gram − diag d)v ≥ kᵢvᵢ² ≥ 0 for all i, even if `gram` has this `error` in each entry.

    So d is slightly negative along dependent columns. It is 0 where there are more than `rank`.
    """
    d, k = np.zeros((2, *lam.shape))
    used = nodes.high.any(axis=0)
    rows = used.sum(axis=1) <= rank
    if not rows.any():
        return d, k
    size, ridge = lam.shape[1], _RIDGE * error * lam.shape[1]
    system = gram[rows] + ridge * np.eye(size)
    inverse = np.linalg.inv(system)
    needed = lam * p * (1 - p) / 2 * np.maximum(nodes.low.max(axis=0), _TINY) ** (p - 2)
    needed[nodes.zero | nodes.high.all(axis=0)] = np.inf
    needed[~used | (lam == 0) | (p == 1)] = 0.0
    shape = np.minimum(nodes.weight[rows] / np.einsum("kii->ki", inverse), _ENOUGH * needed[rows])
    roots = np.sqrt(shape)
    top = np.linalg.eigvalsh(inverse * roots[:, None] * roots[:, :, None])[:, -1:]
    taken = _SHARE * shape / np.maximum(top, 1e-3)
    np.einsum("kii->ki", system)[...] -= taken
    d[rows], k[rows] = taken - ridge, _SHARE / np.einsum("kii->ki", np.linalg.inv(system))
    harmful = (np.minimum(d, 0) * (nodes.high - nodes.low).max(axis=0) ** 2).sum(axis=1) < -1e-3
    d[harmful] = k[harmful] = 0.0  # in a vast box, convexity alone gives more
    return d, k


def reweighted(weight: Vector, d: Vector, k: Vector, z: Vector, knee: Vector) -> Vector:
    """The children's weights for `split`: more for a coordinate with curvature to spare and a use for it.

    The bound rises with dᵢ at the rate |zᵢ|(kneeᵢ − |zᵢ|). Down a branch, these steps approach the d that
    a semidefinite program would choose, at no extra cost.
    """
    use = np.abs(z) * np.maximum(knee - np.abs(z), 0) * np.maximum(d, 0)
    use = _IDLE_USE + np.nan_to_num(use / use.mean(axis=1, keepdims=True))
    known = (d > 0) & (k > 0)
    new = np.where(known, weight * (use * k / d) ** _DAMPING, 0.0)
    return np.where(known, np.fmax(new / new.max(axis=1, keepdims=True), _LEAST_WEIGHT), weight)


def envelopes(nodes: Nodes, d: Vector, lam: Vector, p: float) -> Vector:
    """On each side the envelope of h is a line from `start` to `knee`, and then h itself up to `high`.

    These three, and the line's value at 0 and its slope, are stacked.
    """
    start = np.where(nodes.zero | nodes.high.all(axis=0), 0.0, nodes.low)
    scale, share = np.where(d > 0, lam / d, 1e200), np.zeros(start.shape)
    for _ in range(4):  # the tangent from `start`, by a fixed point in share = start/knee
        knee = (scale * np.maximum(1 - share**p - p * (1 - share), 0) / (1 - share) ** 2) ** (1 / (2 - p))
        share = np.fmin(start / knee, 0.999)
    knee = np.minimum(np.maximum(knee if p < 1 else np.where(d < 0, np.inf, 0), nodes.low), nodes.high)
    power, long = start**p, knee > start * (1 + 1e-6)
    rise = np.where(long, (knee**p - power) / (knee - start), p * np.maximum(knee, _TINY) ** (p - 1))
    slope = d * (knee + start) + lam * rise
    return np.array([start, knee, nodes.high, d * start * start + lam * power - slope * start, slope])


def minimiser(
    gram: Vector,
    pull: Vector,
    z: Vector,
    d: Vector,
    lam: Vector,
    p: float,
    shape: Vector,
    cut: float,
    late: Callable[[], bool],
) -> Vector:
    """Projected Newton steps from z on zᵀ(gram − diag d)z − 2 pull·z + the envelopes of this `shape`.

    `cut` is the value at which a node would be closed. Far from it, less accuracy will do.
    """
    z, rows, held = z.copy(), np.arange(len(z)), np.zeros(z.shape, dtype=bool)
    settled = np.zeros(len(z), dtype=bool)
    start, _, high, _, _ = shape
    x = np.clip(z, np.where(start[0] > 0, start[0], -high[1]), np.where(start[1] > 0, -start[1], high[0]))
    for _ in range(_STEPS + z.shape[1]):
        product = (gram @ x[:, :, None])[:, :, 0] - pull
        positive = np.where(x == 0, product < 0, x > 0)
        start, knee, high, base, slope = np.where(positive, shape[:, 0], shape[:, 1])
        sign, size = np.where(positive, 1.0, -1.0), np.abs(x)
        curved, safe = size > knee, np.maximum(size, _TINY)
        rate = lam * p * safe ** (p - 1)
        gradient = 2 * sign * product + np.where(curved, rate, slope - 2 * d * size)  # along the size
        inside = (size > start) & (size < high)
        wanted = np.where(gradient < 0, size < high, size > start) & ~inside
        urge = np.where(wanted & ~held & settled[:, None], np.abs(gradient), 0.0)
        least = np.sort(urge, axis=1)[:, -min(_RELEASED, urge.shape[1]), None]
        free = inside | ((urge > 0) & (urge >= least))
        signs = sign * free
        system = gram * signs[:, None] * (2 * signs[:, :, None])
        diagonal = np.einsum("kii->ki", system)
        bend = np.where(curved, np.maximum((p - 1) * rate / safe, -2 * np.abs(d)), -2 * d)
        diagonal += np.where(free, bend + 1e-12 * diagonal + _TINY, 1.0)
        step = np.linalg.solve(system, (-gradient * free)[:, :, None])[:, :, 0]

        room = (np.where(step < 0, start, high) - size) / step
        stuck = free & (room <= 0)
        reach = np.where(free & (room > 0), room, 1.0).min(axis=1, initial=1.0) * (1 + 1e-12)
        lengths = np.array([0 * reach, reach, reach / 8, 0.3 + 0 * reach, 1 + 0 * reach])
        retry = stuck.any(axis=1)
        lengths[:, retry] = 0.0
        sizes = np.minimum(np.maximum(size + lengths[:, :, None] * step, start), high)
        trials = sizes * sign
        terms = np.where(sizes > knee, lam * sizes**p, base + sizes * (slope - d * sizes))
        values = ((gram @ trials.transpose(1, 2, 0)).transpose(2, 0, 1) - 2 * pull) * trials + terms
        values = values.sum(axis=2)
        best, each = values.argmin(axis=0), np.arange(len(x))
        z[rows] = x = trials[best, each]
        gain = values[0] - values[best, each]
        little = gain <= _ACCURACY * np.abs(cut - values[0]) + 1e-15 * np.abs(values[0])
        blocked = (reach < 1) & (gain > 0)
        going = ~little | retry | blocked | (wanted.any(axis=1) & ~settled)
        held, settled = (held | stuck | (wanted & ~free)) & retry[:, None], np.where(retry, settled, ~blocked)
        if not going.any() or late():
            break
        if 4 * np.count_nonzero(going) <= 3 * len(going):
            rows, x, held, settled, gram, pull, d, lam = (
                a[going] for a in (rows, x, held, settled, gram, pull, d, lam)
            )
            shape = shape[:, :, going]
    return z
