"""The exact test of whether one coordinate can enter or leave, for a logistic loss.

The scan's parabola has the largest curvature that H can have, and so overlooks long moves. Along one
coordinate the fall of H is concave, and lies below each of its tangents. The penalty is concave too, so
the gain is at most its value where two neighbouring tangents meet. A new tangent is laid at each such
kink that still promises something, for all columns at once.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._terms import Terms
from ..losses import LinearLoss
from ._subproblem import Point

_ROUNDS = 60  # a safeguard: each round quarters the doubt, and few columns outlast the second
_CHUNK = 2**16  # entries that are worked on at a time
_LEAST_BUDGET = 2**20  # entries; it binds only for a centred sparse matrix, whose columns are dense
_KEPT = 0.25  # the share of their separate gains that moves must keep, to be made together


class Far(NamedTuple):
    x: Vector  # a lower point
    gain: float  # the most that one coordinate was seen to offer


def far_moves(loss: LinearLoss, terms: Terms, point: Point) -> Far | None:
    """None if no zero can go anywhere, and no other coordinate to zero, so as to lower f."""
    line = _Lines(loss, point.x)
    moves = zip(_entering(line, terms, point), _leaving(line, terms, point), strict=True)
    index, target, gain = (np.concatenate(pair) for pair in moves)
    order = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > point.tolerance + point.noise)]
    while len(order):
        x = point.x.copy()
        x[index[order]] = target[order]
        if loss.value_at(x) + terms.total(x) < point.fun - _KEPT * gain[order].sum():
            return Far(x, float(gain.max()))
        order = order[: len(order) // 2]
    return None


class _Lines:
    """H along each coordinate through x. At a distance t, its curvature is at least c·exp(−peak·t)."""

    def __init__(self, loss: LinearLoss, x: Vector) -> None:
        self.matrix, self._loss, self._u = loss.matrix, loss, loss.matrix.dot(x)
        self.c, self.peaks = (
            loss.matrix.column_squares(loss.outer_curvature(self._u)),
            loss.matrix.column_peaks,
        )
        self._values = loss.rowwise(self._u, slice(None))[0]

    def at(self, index: Index, steps: Vector) -> tuple[Vector, Vector]:
        """How much H falls if coordinate index[k] alone moves by steps[k], and H's slope there."""
        falls, slopes = np.zeros((2, len(index)))
        count = max(_CHUNK * len(index) // max(int(self.matrix.column_lengths(index).sum()), 1), 1)
        for start in range(0, len(index), count):
            part = slice(start, start + count)
            block, step = self.matrix.columns(index[part]), steps[part]
            if isinstance(block, np.ndarray):
                values, rates = self._loss.rowwise(self._u + block.T * step[:, None], slice(None))
                falls[part], slopes[part] = (self._values - values).sum(axis=1), np.vecdot(rates, block.T)
            else:
                rows, owner = block.indices, np.repeat(np.arange(len(step)), np.diff(block.indptr))
                values, rates = self._loss.rowwise(self._u[rows] + block.data * step[owner], rows)
                falls[part] = np.bincount(owner, self._values[rows] - values, len(step))
                slopes[part] = np.bincount(owner, rates * block.data, len(step))
        return falls, slopes


def _leaving(line: _Lines, terms: Terms, point: Point) -> tuple[Index, Vector, Vector]:
    index = point.x.nonzero()[0]
    x = point.x[index]
    saved = terms.part(index).cost(np.abs(x))
    rise = line.c[index] * x * x / (2 + line.peaks[index] * np.abs(x)) - point.gradient[index] * x  # or more
    hopeful = saved > rise
    index = index[hopeful]
    return index, np.zeros(len(index)), saved[hopeful] + line.at(index, -x[hopeful])[0]


def _entering(line: _Lines, terms: Terms, point: Point) -> tuple[Index, Vector, Vector]:
    """For each zero that may gain, the best place found. The search of a column ends once it does gain."""
    pull = terms.pull(point.gradient)
    zeros = np.flatnonzero((point.x == 0) & (pull > 0) & (terms.lam > 0))
    pull, c, least = pull[zeros], line.c[zeros], point.tolerance + point.noise
    reach = pull * line.peaks[zeros] / c  # up to 1, the curvature stops H before it has faded
    ceiling = np.minimum(np.where(reach <= 1, pull * pull * (1 + reach) / (2 * c), np.inf), point.loss)
    part = terms.part(zeros)
    kink = np.minimum(ceiling / pull, part.upper)
    hopeful = np.flatnonzero(pull * kink - part.cost(kink) > least)
    hopeful = hopeful[np.argsort(-(pull * pull / c)[hopeful], kind="stable")]
    budget = max(line.matrix.entries, _LEAST_BUDGET)
    hopeful = hopeful[line.matrix.column_lengths(zeros[hopeful]).cumsum() <= budget]

    index, pull = zeros[hopeful], pull[hopeful]
    signs, (target, gain) = -np.sign(point.gradient[index]), np.zeros((2, len(index)))
    # Each open stretch of a column lies between two tangents, given as height at t = 0 and slope.
    owner, left, right = (
        np.arange(len(index)),
        np.array([0 * pull, pull]),
        np.array([ceiling[hopeful], 0 * pull]),
    )
    t = np.minimum(kink[hopeful], 2 * pull / c[hopeful])
    for _ in range(_ROUNDS):
        if len(owner) == 0:
            break
        fall, slope = line.at(index[owner], signs[owner] * t)
        slope *= -signs[owner]
        found = fall - terms.part(index[owner]).cost(t)
        np.maximum.at(gain, owner, found)
        target[owner[found == gain[owner]]] = (signs[owner] * t)[found == gain[owner]]
        tangent = np.array([fall - slope * t, slope])
        owner, left, right = np.tile(owner, 2), np.hstack([left, tangent]), np.hstack([tangent, right])
        part = terms.part(index[owner])
        t = np.clip((right[0] - left[0]) / (left[1] - right[1]), 0, part.upper)
        hope = np.minimum(left[0] + left[1] * t, right[0] + right[1] * t) - part.cost(t)
        still = (hope > least) & (left[1] > np.maximum(right[1], 0)) & (gain[owner] <= least)
        owner, left, right, t = owner[still], left[:, still], right[:, still], t[still]
    return index, target, gain
