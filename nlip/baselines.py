"""Exhaustive references for least-squares problems with at most 16 columns.

They share no code with the solvers, which they check. ``import nlip`` alone does not load them.
"""

import heapq
from dataclasses import dataclass
from itertools import combinations, count

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import lsq_linear

from . import _checks
from ._checks import Vector

__all__ = ["GlobalMinimum", "best_subset", "global_minimum"]

_MOST_COLUMNS = 16


@dataclass(frozen=True, eq=False)
class GlobalMinimum:
    """A point with f(x) = `fun`; no feasible point has an f below `lower_bound`, up to rounding."""

    x: Vector
    fun: float
    lower_bound: float


def best_subset(A: ArrayLike, q: ArrayLike, size: int) -> tuple[Vector, float]:
    """Least squares with an intercept, on the best `size` columns of A, by trying every subset.

    Returns
    -------
    coefficients : ndarray
        One for each column, and 0 for those that are left out.
    intercept : float

    Examples
    --------
    >>> from nlip.baselines import best_subset
    >>> coefficients, intercept = best_subset([[0, 1], [1, 0], [2, 1]], [1, 3, 5], size=1)
    >>> coefficients.round(6), round(intercept, 6)
    (array([2., 0.]), 1.0)
    """
    A, q = _small(A, q)
    if _checks.count("size", size, least=1) > A.shape[1]:
        raise ValueError(f"size must not exceed the {A.shape[1]} columns of A, got {size}")
    centred, target = A - A.mean(axis=0), q - q.mean()

    def fit(columns: tuple[int, ...]) -> Vector:
        x = np.zeros(A.shape[1])
        x[list(columns)] = np.linalg.lstsq(centred[:, columns], target)[0]
        return x

    x = min(
        map(fit, combinations(range(A.shape[1]), size)), key=lambda x: np.sum((centred @ x - target) ** 2)
    )
    return x, float(q.mean() - A.mean(axis=0) @ x)


def global_minimum(A: ArrayLike, q: ArrayLike, lam: float, p: float, gap: float = 1e-8) -> GlobalMinimum:
    """Minimise ‖Ax − q‖² + λ Σ xᵢᵖ over x ≥ 0 to a relative `gap`, for A with independent columns.

    Every support is enumerated. f is not convex on a support either, so each is searched by branch and
    bound: on a box the chord of xᵖ lies below it, which leaves a convex problem.

    Returns
    -------
    GlobalMinimum

    Examples
    --------
    >>> from nlip.baselines import global_minimum
    >>> global_minimum([[1, 0], [0, 1]], [3.0, 0.1], lam=1.0, p=0.5).x.round(2)
    array([2.85, 0.  ])
    """
    A, q = _small(A, q)
    lam, p, gap = _checks.above("lam", lam), _checks.unit_interval("p", p), _checks.above("gap", gap)
    n, gram = A.shape[1], A.T @ A
    if np.linalg.matrix_rank(gram) < n:
        raise ValueError("A must have independent columns")
    # A nonzero entry of a minimiser has ∂²f/∂xᵢ² ≥ 0, which bounds it below; H(x) ≤ f(0) bounds it above.
    low = (lam * p * (1 - p) / (2 * np.diag(gram))) ** (1 / (2 - p))
    inverse = np.linalg.inv(gram)
    high = inverse @ (A.T @ q) + np.sqrt(q @ q * np.diag(inverse))
    best, best_x, order = float(q @ q), np.zeros(n), count()
    boxes: list[tuple[float, int, Vector, Vector, int]] = []

    def visit(lo: Vector, hi: Vector) -> None:
        nonlocal best, best_x
        x, bound, excess = _relax(A, q, lam, p, lo, hi)
        fun = float(np.sum((A @ x - q) ** 2) + lam * np.sum(x**p))
        if fun < best:
            best, best_x = fun, x
        heapq.heappush(
            boxes, (bound, next(order), lo, hi, int((excess if excess.max() > 0 else hi - lo).argmax()))
        )

    for size in range(1, n + 1):
        for support in combinations(np.flatnonzero(low < high), size):
            inside = np.isin(np.arange(n), support)
            visit(np.where(inside, low, 0.0), np.where(inside, high, 0.0))
    while boxes and boxes[0][0] < best - max(gap, 1e-12) * best:
        _, _, lo, hi, i = heapq.heappop(boxes)
        cut = np.arange(n) == i
        visit(lo, np.where(cut, (lo + hi) / 2, hi))
        visit(np.where(cut, (lo + hi) / 2, lo), hi)
    return GlobalMinimum(best_x, best, min(boxes[0][0], best) if boxes else best)


def _relax(
    A: Vector, q: Vector, lam: float, p: float, lo: Vector, hi: Vector
) -> tuple[Vector, float, Vector]:
    """With chords for xᵖ on [lo, hi]: the minimiser, a lower bound on f, and each chord's error there."""
    free = lo < hi
    slope = np.divide(hi**p - lo**p, hi - lo, out=np.zeros_like(lo), where=free)
    shift = np.linalg.lstsq(A[:, free].T, lam * slope[free] / 2)[0]  # absorbs the linear term into q
    x = lo.copy()
    fit = lsq_linear(A[:, free], q - shift - A[:, ~free] @ lo[~free], (lo[free], hi[free]), method="bvls")
    x[free] = np.clip(fit.x, lo[free], hi[free])
    chord, r = lo**p + slope * (x - lo), A @ x - q
    gradient = 2 * (A.T @ r) + lam * slope  # by convexity, this bound holds however inexact x is
    bound = r @ r + lam * chord.sum() + np.minimum(gradient * (lo - x), gradient * (hi - x)).sum()
    return x, float(bound), x**p - chord


def _small(A: ArrayLike, q: ArrayLike) -> tuple[Vector, Vector]:
    matrix = _checks.real_array("A", A)
    if matrix.ndim != 2 or matrix.size == 0 or matrix.shape[1] > _MOST_COLUMNS:
        raise ValueError(f"A must be a matrix with 1 to {_MOST_COLUMNS} columns, got shape {matrix.shape}")
    _checks.require_finite("A", matrix)
    return matrix, _checks.vector("q", q, len(matrix))
