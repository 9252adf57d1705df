"""The problem as branch and bound takes it: a small triangular system, in units near 1."""

import math

import numpy as np

from .._checks import Index, Mask, Vector
from .._linalg.matrix import dense
from ..losses import LinearLoss
from ..problem import Problem

_EPS = float(np.finfo(float).eps)
FARTHEST = 1e100  # stands in for an infinite bound; see `Reduced.box`


class Reduced:
    """f/`unit`² = ‖Bx − c‖² + Σ λᵢ|xᵢ|ᵖ, for the columns that matter, with the same minimum as the problem.

    Unpenalised columns that may take any value are projected out. Of equal columns one is kept, and a zero
    column is left out. All scales are powers of two, so they add no rounding error. B and c are those of
    data within `error` of the true ones, in the norm of each column.
    """

    def __init__(self, problem: Problem, loss: LinearLoss, q: Vector) -> None:
        n, self.p, self.signed = problem.size, problem.p, problem.signed
        data = np.column_stack([dense(loss.matrix.columns(np.arange(n))), q])
        scales = _power_of_two(data)
        data /= scales
        self.unit, self._stretch = float(scales[-1]), scales[-1] / scales[:-1]
        lam = problem.lam * self._stretch**self.p / self.unit / self.unit
        upper = problem.upper / self._stretch
        self._kept, self._free, self._mirrors = _sort_columns(data[:, :-1], lam, upper, self.signed)
        self.error = _EPS * (8 + n + math.sqrt(len(q)))

        R, k = _triangle(data[:, np.concatenate([self._free, self._kept, [n]])]), len(self._free)
        self._fit = np.zeros((0, R.shape[1]))  # the free coordinates' regression on each other column
        if k:
            basis, values, right = np.linalg.svd(R[:, :k], full_matrices=False)
            rank = np.count_nonzero(values > self.error * values[0])
            within = basis[:, :rank].T @ R[:, k:]
            self._fit, R = (
                right[:rank].T @ (within / values[:rank, None]),
                R[:, k:] - basis[:, :rank] @ within,
            )
            self.error *= 1 + float(np.abs(self._fit).sum(axis=0).max())
        self.B, self.c = R[:, :-1], R[:, -1]
        self.lam, self.upper, self.size = lam[self._kept], upper[self._kept], len(self._kept)
        self.gram, self.pull = self.B.T @ self.B, self.c @ self.B
        self.rank = min(len(q), self.size)  # or less
        # No x leaves less than the residual of the columns' span. Without pivoting, QR spans that or more.
        rest = _triangle(R)[self.size :, -1]
        self._rest = float(np.linalg.norm(rest))

    def residuals(self, X: Vector) -> Vector:
        return X @ self.B.T - self.c

    def slack(self, fun: Vector | float) -> Vector:
        """Where f ≤ `fun`, rounding can hide this much of f, times 1 + ‖x‖₁."""
        return 4 * self.error * (np.sqrt(fun) + self.error)

    def least_loss(self, fun: float) -> float:
        """A number that H does not go below where f ≤ `fun`."""
        return max(self._rest**2 - float(self.slack(fun) * (1 + self._reach(fun).sum())), 0.0)

    def box(self, fun: float) -> tuple[Vector, Vector]:
        """Limits on the size of a global minimiser's nonzero entries, if the minimum is at most `fun`.

        An entry inside the box must beat zero, which bounds it below. An upper limit of FARTHEST means
        none: the allowance for rounding then leaves only bounds that also hold beyond it.
        """
        squares = (np.sqrt(self.gram.diagonal()) + self.error) ** 2
        least = (1 - 1e-9) * (self.lam * (1 - self.p) / squares) ** (1 / (2 - self.p))
        return np.minimum(least, self.upper), self._reach(fun)

    def _reach(self, fun: float) -> Vector:
        """How large each entry can be where f ≤ `fun`: by its box, its penalty, or the fit."""
        most = np.fmin(np.minimum(self.upper, FARTHEST), (fun / self.lam * (1 + 1e-12)) ** (1 / self.p))
        most[self.gram.diagonal() <= self.error**2] = 0.0  # the free columns can stand in for these
        for block in (most > 0, (self.lam == 0) & (most == FARTHEST)):
            if 0 < np.count_nonzero(block) <= len(self.c):
                floor = np.linalg.svd(self.B[:, block], compute_uv=False)[-1] - self.error * self.size**0.5
                if floor > 0:  # floor·‖x‖ ≤ ‖Bx‖ on the block, and no column or q is longer than 1
                    most[block] = np.minimum(
                        most[block], 1.01 * (1 + math.sqrt(fun) + most[~block].sum()) / floor
                    )
                    break
        return most

    def original(self, x: Vector) -> Vector:
        """The problem's own point for x, which lies in its box."""
        whole = np.zeros(len(self._stretch))
        whole[self._kept] = np.clip(x, -self.upper if self.signed else 0, self.upper)
        whole[self._free] = self._fit[:, -1] - self._fit[:, :-1] @ whole[self._kept]
        for plus, minus in self._mirrors:
            whole[plus], whole[minus] = max(whole[plus], 0), max(-whole[plus], 0)
        return whole * self._stretch

    def reduced(self, x: Vector) -> Vector:
        """Roughly the inverse of `original`: good for a start."""
        return (x / self._stretch)[self._kept]


def _triangle(matrix: Vector) -> Vector:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _power_of_two(data: Vector) -> Vector:
    """For each column the least one above its norm."""
    peaks = np.ldexp(1.0, np.frexp(np.abs(data).max(axis=0))[1])
    return peaks * np.ldexp(1.0, np.frexp(np.linalg.norm(data / peaks, axis=0))[1])


def _sort_columns(
    A: Vector, lam: Vector, upper: Vector, signed: bool
) -> tuple[Index, Index, list[tuple[int, int]]]:
    """The columns to search, those to project out, and the unsigned pairs a, −a that make one of the latter.

    An unbounded column stands for every equal one whose λ is no less, as the penalty is subadditive.
    """
    free: Mask = (lam == 0) & np.isinf(upper) & signed
    kept, mirrors = np.zeros(len(lam), dtype=bool), []
    leaders: dict[bytes, int] = {}
    for i in np.argsort(lam, kind="stable").tolist():
        own, opposite = (A[:, i] + 0.0).tobytes(), leaders.get((0.0 - A[:, i]).tobytes())
        if not A[:, i].any() or own in leaders or (signed and opposite is not None):
            free[i] = False
            continue
        if np.isinf(upper[i]):
            leaders[own] = i
        if opposite is not None and lam[i] == 0 and np.isinf(upper[i]):
            mirrors.append((opposite, i))
            free[opposite] = True
        else:
            kept[i] = True
    return np.flatnonzero(kept & ~free), np.flatnonzero(free), mirrors
