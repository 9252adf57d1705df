"""Moves of single coordinates to their global minimum, many at a time."""

import numpy as np

from .._checks import Index, Vector
from ._scalar import best_moves, coarse
from ._subproblem import Point, Subproblem

_STAGE = 0.04  # a zero waits while its gain is less than this share of the best
_BATCH = 1000  # the most moves that are compared in pairs
_STIFFEN = 4  # the most that one failed move multiplies a curvature by, as a far point can mislead


def coordinate_step(sub: Subproblem, point: Point, bar: float = 0.0, thorough: bool = False) -> Point | None:
    """Let coordinates enter or leave the support or a bound; None if none wants to.

    A zero enters only if it gains more than `bar`. Unless `thorough`, a coordinate that is far from zero
    and from its bound is left to Newton's method.
    """
    x, zeros = point.x, point.x == 0
    pull = sub.curvature * x - point.gradient
    beyond = (np.abs(pull) if sub.terms.signed else pull) > sub.threshold
    looked_at = beyond | ~zeros if thorough else beyond == zeros
    index = (looked_at | (np.abs(x) == sub.upper) if sub.boxed else looked_at).nonzero()[0]
    if len(index) == 0:
        return None
    part, c, zero, now = sub.terms.part(index), sub.curvature[index], zeros[index], x[index]
    target, gain = best_moves(part, now, point.gradient[index], c, rough=not thorough and len(index) > 3)
    step, wanted = target - now, gain > point.tolerance
    if sub.boxed or sub.lipschitz:  # the certificate looks at a finite slope, however little there is to gain
        sloped = (np.abs(now) == part.upper) | (zero & part.lipschitz)
        wanted |= sloped & (c * np.abs(step) > np.broadcast_to(sub.least_slope, len(x))[index])
    least = max(bar, _STAGE * gain[gain.argmax()])
    order = np.where(zero, wanted & (gain >= least), wanted | (target == 0)).nonzero()[0]
    if len(order) == 0:
        return None
    if len(order) > 1:
        order = order[coarse(-gain[order]).argsort(kind="stable")]
        room = max((sub.rank - np.count_nonzero(x)) / 2, 2)
        if len(order) > room:  # beyond its rank the Hessian is singular, and a Newton step drops just one
            order = order[~zero[order] | (zero[order].cumsum() <= room)]
        if len(order) <= _BATCH and sub.block.cheap_hessian:
            order = order[_compatible(sub.block.hessian(x, index[order]), step[order], gain[order])]
    return _move(sub, point, index[order], target[order], gain[order])


def _move(sub: Subproblem, point: Point, index: Index, target: Vector, gain: Vector) -> Point | None:
    """Move as many of `index`, best first, as lower f together."""
    count = len(index)
    while count:
        x = point.x.copy()
        x[index[:count]] = target[:count]
        if moved := sub.attempt(point, x, float(gain[:count].sum())):
            return moved
        count //= 2
    return None if sub.exact else _stiffen(sub, point, index, x)


def _compatible(hessian: Vector, step: Vector, gain: Vector) -> Index:
    """Leave out each move that a better one makes redundant, and stop where more moves would do harm."""
    rank = np.arange(len(step))
    overlap = hessian * step * step[:, None] * (rank[:, None] > rank)
    keep = overlap.max(axis=1) <= np.abs(gain)
    total = (gain - overlap @ keep)[keep].cumsum()
    return rank[keep][: len(total) - int(total[::-1].argmax())]


def _stiffen(sub: Subproblem, point: Point, index: Index, x: Vector) -> Point:
    """The estimated curvature of index[0] was too low: raise it towards what its move to x met.

    If it was far too low, so probably are those of the others that wanted to move.
    """
    i = index[0]
    step = x[i] - point.x[i]
    met = 2 * (sub.at(x).loss - point.loss - point.gradient[i] * step) / step**2
    if met < _STIFFEN * sub.curvature[i]:
        sub.curvature[i] = max(met, 1.001 * sub.curvature[i])
    else:
        sub.curvature[index] *= _STIFFEN
    return point
