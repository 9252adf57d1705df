"""A second start for underdetermined least squares, by continuation in a smoothed penalty.

A support with many entries for each row of A is the mark of a greedy search gone astray. This start
comes from the other side: from the ridge solution, in which every column shares, through reweighted
least squares for (x² + δ²)^(p/2) with a falling δ. The idea is that of Chartrand and Yin.
"""

import numpy as np

from .._checks import Vector
from .._linalg.matrix import Matrix, dense
from ..problem import Problem

_CROWDED = 0.4  # nonzeros for each row
_LEAST_ROWS = 32  # with fewer, a crowded support is no sign of trouble
_MOST_WORK = 2e8  # m²n, the cost of one step
_DELTAS = np.geomspace(0.5, 3e-3, 40)  # as shares of the largest entry; slowly, to follow one minimiser
_TILT = 1e-4  # equal columns would otherwise share equally, until rounding chose between them
_NEGATIVE = 0.03  # shrinks the variance of an entry on the wrong side of zero, to draw it back


@np.errstate(all="ignore")
def smoothed_start(problem: Problem, x: Vector) -> Vector | None:
    """A feasible point, or None if the minimum x gives no cause for one or it would cost too much."""
    loss, p = problem.loss.linear, problem.p
    if loss is None or loss.fitted_to is None or loss.matrix_free or p == 1 or not np.all(problem.lam):
        return None
    A, (m, n) = loss.matrix, loss.matrix.shape
    if not _LEAST_ROWS <= m < n or m * m * n > _MOST_WORK or np.count_nonzero(x) < _CROWDED * m:
        return None
    z, weights = np.zeros(n), problem.lam * p / 2 * np.linspace(1, 1 + _TILT, n)
    for delta in np.abs(x).max() * _DELTAS:
        variances = (z * z + delta**2) ** (1 - p / 2) / weights
        if not problem.signed:
            variances[z < 0] *= _NEGATIVE
        system = _row_gram(A, variances)
        system.flat[:: m + 1] += 1 + 1e-12 * system.diagonal()
        if not np.isfinite(system).all():
            return None
        z = variances * A.tdot(np.linalg.solve(system, loss.fitted_to).astype(float))
    z = np.clip(z, -problem.upper if problem.signed else 0, problem.upper)
    return np.where(np.abs(z) > delta, z, 0.0)


def _row_gram(A: Matrix, weights: Vector) -> Vector:
    """A diag(weights) Aᵀ, from a few columns at a time."""
    m, n = A.shape
    total, step = np.zeros((m, m)), max(2**16 // m, 1)
    for start in range(0, n, step):
        index = np.arange(start, min(start + step, n))
        block = A.columns(index) * np.sqrt(weights[index])
        total += dense(block @ block.T)
    return total
