"""Stepwise regression for f: a quick way to low minima of a small least-squares problem without bounds.

With H = ½xᵀGx − bᵀx + constant and the support S, the tableau holds G_SS⁻¹ in the columns of S and
G_SS⁻¹G_Sj in each other column j. It does not depend on λ, so a path keeps it, and a change of S is one
pivot. A point is named by the slopes s = −∇H on S. Adding, dropping or swapping a coordinate at fixed s
refits all the others, and the tableau gives the exact change of f.

What comes out is only a proposal: `Search` judges it on the data.
"""

import numpy as np

from .._checks import Index, Vector
from .._linalg.spectrum import inverse_factor
from .._terms import Terms

_DEPENDENT = 1e-10  # a column with less than this share of its square outside the support cannot enter
_TRIED = 12  # additions and drops of a round, the most promising, whose exact change of f is computed
_WORTH = 1e-8  # the share of f that a move must gain
_WORTH_AT_1 = 1e-10  # less, as the certificate then looks at the zeros' slopes
_SETTLED = 1e-3  # the share of the penalty below which a reweighting shows that x is near its minimum
_SEED = 1e-9  # the share of its step with which a zero enters if the whole would drive others through zero
_STALE = 200  # pivots, after which rounding errors are cleared by factorising afresh
_NEWTON_STEPS = 8  # a safeguard; two or three suffice
_UNCHECKED = 16  # moves, after which f is computed without the tableau, whose rounding errors could cycle
_TILT = 1e-7  # settles ties by the columns' order, where rounding would settle them by the units of q


class Stepwise:
    """Local search on H = ½xᵀGx − bᵀx + `constant`, where G has at most this `rank`."""

    _support: Index
    _rows: Vector  # the tableau: one row for each member of the support
    _schur: Vector  # for each zero, the curvature of H along it while the support refits
    _slopes: Vector
    _state: Vector  # x on the support, and ∇H elsewhere
    _last: Vector | None  # the x that these describe, between two descents
    _pivots: int
    # What `_reweigh` finds of the support, for the moves after it:
    _part: Terms
    _x: Vector
    _costs: Vector
    _penalty: float

    def __init__(self, gram: Vector, b: Vector, constant: float, rank: int) -> None:
        self._gram, self._b, self._constant = gram, b, constant
        self._least = _DEPENDENT * gram.diagonal()
        self._tilt = np.linspace(1 + _TILT, 1, len(b))
        self._store = np.empty((min(rank, len(b)) + 1, len(b)))
        self._load(np.zeros(len(b)))

    def descend(self, terms: Terms, x: Vector) -> tuple[Vector, float]:
        """A point near a local minimum at or below x, and f there."""
        if x is not self._last or self._pivots > _STALE:
            self._load(x)
        fun = self._loss(x) + terms.total(x)
        margin, first = (_WORTH if terms.p < 1 else _WORTH_AT_1) * abs(fun), True
        while True:
            for _ in range(_UNCHECKED):
                calm = self._reweigh(terms)
                if (still := not self._step(terms, margin)) and calm:
                    break
            reached = np.zeros(len(x))
            reached[self._support] = self._state[self._support]
            value = self._loss(reached) + (self._penalty if still else terms.total(reached))
            if not fun - value > (-margin if first else margin):
                self._last = None
                return x, fun
            self._last, x, fun, first = reached, reached, value, False
            if still and calm and not self._swap(terms, margin):
                return x, fun

    def polish(self, terms: Terms, x: Vector) -> Vector:
        """x after Newton's method on its support, as far as that keeps the signs."""
        support = x.nonzero()[0]
        gram, b, z = self._gram.take(support, 0).take(support, 1), self._b[support], x[support]
        part, signs, factor = terms.part(support), np.sign(z), None
        for _ in range(_NEWTON_STEPS if len(z) else 0):
            slope, bend = part.derivatives(z * signs)
            if factor is None and (factor := inverse_factor(gram + np.diag(bend))) is None:
                break
            step = (factor @ (gram @ z - b + slope * signs)) @ factor
            change = np.abs(step / z).max()
            if not change < 1:
                break
            z = z - step
            if change < 1e-8:
                break
            factor = factor if change < 1e-2 else None
        x = np.zeros(len(x))
        x[support] = z
        return x

    def _loss(self, x: Vector) -> float:
        support = x.nonzero()[0]
        return self._constant + float(x @ (x[support] @ self._gram.take(support, 0) / 2 - self._b))

    def _load(self, x: Vector) -> None:
        """Build the tableau for x; without the columns that depend on larger ones, if there are such."""
        support = x.nonzero()[0]
        rows = self._gram[support]
        factor = inverse_factor(rows[:, support]) if 0 < len(support) < len(self._store) else None
        self._last, self._pivots, slopes = x, 0, self._b[support] - rows @ x
        if factor is None or (factor.diagonal() ** 2 * self._least[support]).max() > 1:
            self._support, self._slopes, self._rows = support[:0], slopes[:0], self._store[:0]
            self._state, self._schur = -self._b, self._gram.diagonal().copy()
            for k in np.argsort(-(x * x * self._least)[support], kind="stable"):
                if self._schur[support[k]] > self._least[support[k]]:
                    self._enter(support[k], 0.0)
                    self._shift(np.append(self._slopes[:-1], slopes[k]))
            return
        half = factor @ rows
        self._schur = self._gram.diagonal() - np.einsum("ij,ij->j", half, half)
        half[:, support], self._schur[support] = factor, 0.0
        self._rows = np.matmul(factor.T, half, out=self._store[: len(support)])
        self._support, self._slopes = support, slopes
        self._state = x[support] @ rows - self._b
        self._state[support] = x[support]

    def _shift(self, slopes: Vector) -> None:
        self._state, self._slopes = self._state - (slopes - self._slopes).dot(self._rows), slopes

    def _enter(self, j: int, value: float) -> None:
        support, rows, pivot = self._support, self._rows, self._schur[j]
        follow, slope = rows[:, j].copy(), self._state[j] + pivot * value
        row = self._gram[j] - self._gram[j][support].dot(rows)
        row[support] = -follow
        row[j] = 1.0
        self._state = self._state + value * row
        self._state[j] = value
        new = row / pivot
        self._schur -= row * new
        rows[:, j] = 0.0
        rows -= follow[:, None].dot(new[None])
        self._rows = self._store[: len(support) + 1]
        self._rows[-1] = new
        self._support, self._slopes = (
            np.concatenate((support, (j,))),
            np.concatenate((self._slopes, (-slope,))),
        )
        self._schur[self._support] = 0.0
        self._pivots += 1

    def _leave(self, k: int) -> None:
        """Drop the k-th member of the support. The last takes its place."""
        support, rows, j = self._support, self._rows, self._support[k]
        row, pivot = rows[k].copy(), rows[k, j]
        step = self._state[j] / pivot
        self._state = self._state - step * row
        self._state[j] = -self._slopes[k] - step
        rows[k], support[k], self._slopes[k] = rows[-1], support[-1], self._slopes[-1]
        self._rows, self._support, self._slopes = rows, support, _ = (
            rows[:-1],
            support[:-1],
            self._slopes[:-1],
        )
        follow, row[j] = row[support], 1.0
        new = row / pivot
        self._schur += row * new
        self._schur[support] = rows[:, j] = 0.0
        rows -= follow[:, None].dot(new[None])
        self._pivots += 1

    def _reweigh(self, terms: Terms) -> bool:
        """Minimise H plus the penalty's tangent, dropping what reaches zero. True if that gained little."""
        while True:
            support = self._support
            self._part, x = terms.part(support), self._state[support]
            change = np.copysign(self._part.slopes(np.abs(x)), x) - self._slopes
            fall = change.dot(self._rows)
            shares = fall[support] / x
            k = shares.argmax() if len(x) else 0
            if not (len(x) and shares[k] >= 1):
                break
            self._shift(self._slopes + change / shares[k])
            self._leave(k)
        self._state, self._slopes = self._state - fall, self._slopes + change
        self._x = self._state[support]
        self._costs = self._part.cost(np.abs(self._x))
        self._penalty = np.add.reduce(self._costs)
        return bool(change.dot(fall[support]) <= _SETTLED * self._penalty)

    def _entries(self, terms: Terms, gradient: Vector, inverse: Vector) -> tuple[Vector, Vector]:
        """Where zeros would go, against H's curvatures 1/`inverse`; and how much f would fall."""
        pull = terms.pull(gradient)
        slope = np.minimum(terms.slopes(pull * inverse), pull)
        size = (pull - slope) * inverse
        return np.copysign(size, -gradient), size * (pull + slope) * 0.5 - terms.cost(size)

    def _rises(self, falls: Vector) -> Vector:
        """How much the support's terms and H's linear part rise, if x falls by each column of `falls`."""
        ends = self._x - falls.T
        rises = np.add.reduce(self._part.cost(np.abs(ends)), 1) + self._slopes.dot(falls) - self._penalty
        return rises if self._part.signed else np.where(ends.min(1, initial=0) < 0, np.inf, rises)

    def _step(self, terms: Terms, margin: float) -> bool:
        """Make the best addition or drop, if one pays."""
        support, x = self._support, self._x
        free = self._schur > self._least
        steps, gains = self._entries(terms, self._state, free / np.maximum(self._schur, self._least))
        self._pivot = self._rows[np.arange(len(x)), support]
        steps[support] = self._lengths = x / self._pivot
        gains[support] = self._losses = -0.5 * x * self._lengths
        hopes = gains.copy()
        hopes[support] += self._costs - self._slopes * x
        tried = (hopes > margin).nonzero()[0]
        if len(tried) == 0:
            return False
        if len(tried) > _TRIED:
            tried = tried[(-hopes * self._tilt)[tried].argsort(kind="stable")[:_TRIED]]
        falls = self._rows.take(tried, 1) * steps[tried]
        own = support[:, None] == tried
        gains = gains[tried] - self._rises(np.where(own, x[:, None], falls))
        best = (gains * self._tilt[tried]).argmax()
        if not gains[best] > margin:
            return terms.p == 1 and self._seed(terms, tried[free[tried]], steps)
        j = tried[best]
        if free[j]:
            self._enter(j, steps[j])
        else:
            self._leave(own[:, best].argmax())
        return True

    def _seed(self, terms: Terms, zeros: Index, steps: Vector) -> bool:
        """At p = 1 a zero that beats the penalty's first slope gains by a short step; `_reweigh` goes on."""
        zeros = zeros[terms.pull(self._state[zeros]) > terms.part(zeros).slopes(np.zeros(len(zeros)))]
        if len(zeros):
            self._enter(zeros[0], _SEED * steps[zeros[0]])
        return len(zeros) > 0

    def _swap(self, terms: Terms, margin: float) -> bool:
        """Drop a coordinate and let its best replacement in, if any such pair pays."""
        support, rows, x, each = self._support, self._rows, self._x, np.arange(len(self._x))
        if len(x) == 0:
            return False
        floor = np.maximum(self._schur, self._least)
        floor[support] = np.inf
        gradients = self._state - rows * self._lengths[:, None]  # of column j, once the k-th is dropped
        curvatures = rows * rows / self._pivot[:, None] + floor
        merits = (gradients if terms.signed else terms.pull(gradients)) * self._tilt
        merits *= curvatures > 2 * self._least  # or it depends on the columns that stay
        partners = (merits * merits / curvatures).argmax(1)
        curvature = curvatures[each, partners]
        inverse = (curvature > 2 * self._least[partners]) / curvature
        values, gains = self._entries(terms.part(partners), gradients[each, partners], inverse)
        lengths = self._lengths - values * rows[each, partners] / self._pivot
        falls = rows.take(support, 1) * lengths + rows.take(partners, 1) * values
        falls[each, each] = x
        gains += self._losses - self._rises(falls)
        k = (gains * self._tilt[support]).argmax()
        if not gains[k] > margin:
            return False
        self._leave(int(k))
        if values[k] and self._schur[partners[k]] > self._least[partners[k]]:
            self._enter(partners[k], values[k])
        return True
