"""A start for least squares with fewer rows than columns, by continuation in a smoothed penalty.

A support with many entries for each row of A is the mark of a greedy search gone astray. This start comes
from the other side. It replaces |x|ᵖ by (x² + δ²)^(p/2), which is nearly a ridge penalty for a large δ, so
that every column takes part. As δ falls, iteratively reweighted least squares follows the minimiser:

    z ← V Aᵀ (A V Aᵀ + I)⁻¹ q,    V = diag (z² + δ²)^(1 − p/2) / (λp/2)

(Chartrand and Yin, "Iteratively reweighted algorithms for compressive sensing", 2008).
"""

import numpy as np

from .._checks import Vector
from .._linalg.matrix import Matrix, dense
from ..problem import Problem

_CROWDED = 0.4  # nonzeros for each row
_WRONG_SIDE = 0.03  # the factor on V that draws back a negative entry, where x ≥ 0
_MOST_WORK = 2e8  # m²n, the cost of one step
_DELTAS = np.geomspace(0.5, 3e-3, 40)  # as shares of the largest entry; slowly, to follow one minimiser


def smoothed_starts(problem: Problem, x: Vector) -> list[Vector]:
    """One start, or none if the minimum x gives no cause for it or it would cost too much."""
    loss, p = problem.loss.linear, problem.p
    if loss is None or loss.fitted_to is None or loss.matrix_free or p == 1 or not np.all(problem.lam):
        return []
    A, (m, n) = loss.matrix, loss.matrix.shape
    if m >= n or m * m * n > _MOST_WORK or np.count_nonzero(x) < _CROWDED * m:
        return []
    # Slightly unequal weights choose between equal columns, or rounding errors would.
    weights = problem.lam * p / 2 * np.linspace(1, 1.0001, n)
    z = np.zeros(n)
    for delta in np.abs(x).max() * _DELTAS:
        V = (z * z + delta**2) ** (1 - p / 2) / weights
        if not problem.signed:
            V[z < 0] *= _WRONG_SIDE
        system = _row_gram(A, V)
        system.flat[:: m + 1] += 1 + 1e-12 * system.diagonal()
        if not np.isfinite(system).all():
            return []
        z = V * A.tdot(np.linalg.solve(system, loss.fitted_to).astype(float))
    z = np.clip(z, -problem.upper if problem.signed else 0, problem.upper)
    return [np.where(np.abs(z) > delta, z, 0.0)]


def _row_gram(A: Matrix, weights: Vector) -> Vector:
    """A diag(weights) Aᵀ, from a few columns at a time."""
    m, n = A.shape
    total, count = np.zeros((m, m)), max(2**16 // m, 1)
    for first in range(0, n, count):
        index = np.arange(first, min(first + count, n))
        block = dense(A.columns(index)) * np.sqrt(weights[index])
        total += block @ block.T
    return total
