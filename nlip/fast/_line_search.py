"""For the logistic loss: an exact test of whether one coordinate can enter or leave.

The parabola of the scalar problem can lie far above this H, whose curvature fades with distance, and so
overlook a long move that pays. Here the true H is searched along each coordinate.

Most coordinates are ruled out by a bound. The loss is self-concordant in the sense |ℓ‴| ≤ ℓ″ (Bach,
"Self-concordant analysis for logistic regression", 2010). So along a column a, a row with the
curvature wᵢ keeps at least wᵢ exp(−|aᵢ|t) at a distance t. By Jensen's inequality H keeps at least

    c·exp(−Mt),    where c = Σ wᵢaᵢ² and M² = Σ wᵢaᵢ⁴ / c.

The other zeros are searched by cutting planes (Kelley, 1960). Let F(t) be the fall of H when the zero
takes the size t. F is concave, so it lies below its tangents. Between the points where two tangents touch,
min(tangents) − g is convex on either side of their crossing, so the gain F − g can exceed its known values
only if min(tangents) − g does so at the crossing. There we lay the next tangent, which splits the interval.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._linalg.matrix import CHUNK
from .._terms import Terms
from ..losses import LinearLoss
from ._subproblem import MOST_STEPS, Point


class LongMove(NamedTuple):
    x: Vector  # a lower point
    gain: float  # the most that one coordinate was seen to offer


def long_move(loss: LinearLoss, terms: Terms, point: Point) -> LongMove | None:
    """None if no zero can go anywhere, and no other coordinate can go to zero, so as to lower f."""
    lines = _Lines(loss, point.x)
    zeros, values, entry_gains = _entering(lines, terms, point)
    members, exit_gains = _leaving(lines, terms, point)
    index = np.concatenate([zeros, members])
    targets = np.concatenate([values, np.zeros(len(members))])
    gains = np.concatenate([entry_gains, exit_gains])

    order = np.argsort(-gains, kind="stable")
    order = order[gains[order] > point.least_gain + point.rounding_error]
    while len(order):  # as many of the best moves as keep a quarter of their separate gains
        x = point.x.copy()
        x[index[order]] = targets[order]
        if loss.value_at(x) + terms.total(x) < point.fun - gains[order].sum() / 4:
            return LongMove(x, float(gains.max()))
        order = order[: len(order) // 2]
    return None


class _Lines:
    """H along each coordinate through x, with the `curvatures` c and the `decays` M."""

    def __init__(self, loss: LinearLoss, x: Vector) -> None:
        self.matrix, self._loss = loss.matrix, loss
        self._u = loss.matrix.dot(x)
        self._row_losses = loss.rowwise(self._u, slice(None))[0]
        self.curvatures, fourth_moments = loss.matrix.column_moments(loss.outer_curvature(self._u))
        self.decays = np.sqrt(fourth_moments / self.curvatures)

    def at(self, index: Index, steps: Vector) -> tuple[Vector, Vector]:
        """How much H falls if coordinate index[k] alone moves by steps[k], and H's slope there."""
        falls, slopes = np.zeros((2, len(index)))
        entries = max(int(self.matrix.column_lengths(index).sum()), 1)
        count = max(CHUNK * len(index) // entries, 1)
        for start in range(0, len(index), count):
            chunk = slice(start, start + count)
            columns, step = self.matrix.columns(index[chunk]), steps[chunk]
            if isinstance(columns, np.ndarray):
                losses, rates = self._loss.rowwise(self._u + columns.T * step[:, None], slice(None))
                falls[chunk] = (self._row_losses - losses).sum(axis=1)
                slopes[chunk] = np.vecdot(rates, columns.T)
            else:  # sparse: only the rows with an entry change
                rows, column = columns.indices, np.repeat(np.arange(len(step)), np.diff(columns.indptr))
                losses, rates = self._loss.rowwise(self._u[rows] + columns.data * step[column], rows)
                falls[chunk] = np.bincount(column, self._row_losses[rows] - losses, len(step))
                slopes[chunk] = np.bincount(column, rates * columns.data, len(step))
        return falls, slopes


def _leaving(lines: _Lines, terms: Terms, point: Point) -> tuple[Index, Vector]:
    """The nonzeros that may gain by going to zero, and their gains."""
    support = point.x.nonzero()[0]
    x = point.x[support]
    saved = terms.part(support).cost(np.abs(x))
    least_rise = lines.curvatures[support] * x * x / (2 + lines.decays[support] * np.abs(x))
    least_rise -= point.gradient[support] * x
    may_gain = ~(saved <= least_rise)  # also where the bound has overflowed
    falls = lines.at(support[may_gain], -x[may_gain])[0]
    return support[may_gain], saved[may_gain] + falls


def _doubtful_zeros(lines: _Lines, terms: Terms, point: Point) -> tuple[Index, Vector]:
    """The zeros that the bound does not rule out, and for each a ceiling on F."""
    rates = terms.descent_rate(point.gradient)
    zeros = np.flatnonzero((point.x == 0) & (rates > 0) & (terms.lam > 0))
    part, rate, c = terms.part(zeros), rates[zeros], lines.curvatures[zeros]
    # Integrating c·exp(−Mt) twice gives F ≤ (1 + r) rate²/2c if r = M rate/c ≤ 1. And F ≤ H, as H ≥ 0.
    r = lines.decays[zeros] * rate / c
    ceiling = np.where(r <= 1, (1 + r) * rate * rate / (2 * c), np.inf)
    ceiling = np.minimum(ceiling, point.loss)
    crossing = np.minimum(ceiling / rate, part.upper)  # of the ceiling with the tangent at 0
    doubtful = np.flatnonzero(rate * crossing - part.cost(crossing) > point.least_gain + point.rounding_error)

    # The work is limited to one pass over A. Only the dense columns of a centred sparse A can exceed that.
    best_first = doubtful[np.argsort(-(rate * rate / c)[doubtful], kind="stable")]
    entries = lines.matrix.column_lengths(zeros[best_first]).cumsum()
    affordable = best_first[entries <= max(lines.matrix.entries, CHUNK)]
    return zeros[affordable], ceiling[affordable]


def _entering(lines: _Lines, terms: Terms, point: Point) -> tuple[Index, Vector, Vector]:
    """The doubtful zeros, the best value found for each, and its gain. A search ends at its first gain."""
    zeros, ceiling = _doubtful_zeros(lines, terms, point)
    rate, signs = np.abs(point.gradient[zeros]), -np.sign(point.gradient[zeros])
    least_gain = point.least_gain + point.rounding_error
    sizes, gains = np.zeros((2, len(zeros)))

    # Each open interval belongs to one zero, its `owner`, and lies between a `left` and a `right` tangent.
    # A tangent is a column that holds its height at t = 0 and its slope.
    owner = np.arange(len(zeros))
    left = np.array([np.zeros(len(zeros)), rate])
    right = np.array([ceiling, np.zeros(len(zeros))])
    t = np.minimum(ceiling / rate, terms.part(zeros).upper)
    t = np.minimum(t, 2 * rate / lines.curvatures[zeros])  # twice Newton's step is likely past the top of F
    for _ in range(MOST_STEPS):  # each round quarters the gap, and few columns outlast the second
        if len(owner) == 0:
            break
        fall, slope = lines.at(zeros[owner], signs[owner] * t)
        slope *= -signs[owner]
        found = fall - terms.part(zeros[owner]).cost(t)
        np.maximum.at(gains, owner, found)
        is_best = found == gains[owner]
        sizes[owner[is_best]] = t[is_best]

        tangent = np.array([fall - slope * t, slope])
        owner = np.tile(owner, 2)
        left, right = np.hstack([left, tangent]), np.hstack([tangent, right])
        part = terms.part(zeros[owner])
        t = np.clip((right[0] - left[0]) / (left[1] - right[1]), 0, part.upper)
        bound = np.minimum(left[0] + left[1] * t, right[0] + right[1] * t) - part.cost(t)
        is_open = (bound > least_gain) & (left[1] > np.maximum(right[1], 0)) & (gains[owner] <= least_gain)
        owner, left, right, t = owner[is_open], left[:, is_open], right[:, is_open], t[is_open]
    return zeros, signs * sizes, gains
