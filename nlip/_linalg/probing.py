"""What takes a look at a stored matrix, and many products with an operator."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from .._checks import Vector
from .matrix import Matrix, unit

_EXACT_PRODUCTS = 2048  # an operator's diagonal is computed if that takes no more products than this
_EXACT_ENTRIES = 2**25  # and the operator has no more entries than this
PROBES = 16  # products for an estimate, which a solver corrects as it goes


def written_out(A: Matrix) -> Matrix:
    """An operator's entries, by columns or by rows, whichever are fewer."""
    m, n = A.shape
    return Matrix(A.name, A.columns(np.arange(n)) if n <= m else np.array([A.tdot(e) for e in np.eye(m)]))


def column_squares(A: Matrix) -> tuple[Vector, bool]:
    """‖aᵢ‖², and whether they are computed and not estimated."""
    m, n = A.shape
    if not A.is_operator:
        return A.squared_column_norms, True
    if min(m, n) > _EXACT_PRODUCTS or A.entries > _EXACT_ENTRIES:
        return _estimate(lambda z: A.tdot(z) ** 2, m), False
    if n <= m:
        return np.array([np.sum(A.dot(unit(n, j)) ** 2) for j in range(n)]), True
    return sum((A.tdot(unit(m, i)) ** 2 for i in range(m)), np.zeros(n)), True


def diagonal(Q: Matrix) -> tuple[Vector, bool]:
    """Qᵢᵢ, and whether they are computed and not estimated."""
    n = Q.shape[0]
    if not Q.is_operator:
        return np.array(Q.data.diagonal()), True
    if n > _EXACT_PRODUCTS:
        return _estimate(lambda z: z * Q.dot(z), n), False
    return np.array([Q.dot(unit(n, j))[j] for j in range(n)]), True


def _estimate(sample: Callable[[Vector], Vector], size: int) -> Vector:
    """Hutchinson's estimate from random signs, drawn towards its mean as far as it is only noise."""
    rng = np.random.default_rng(size)
    draws = (sample(np.where(rng.integers(2, size=size), 1.0, -1.0)) for _ in range(PROBES))
    half = PROBES // 2  # summed as they come: each is as long as x
    first, second = (sum(islice(draws, half - 1), next(draws)) / half for _ in range(2))
    mean = (first + second) / 2
    if np.var(mean) <= 0.3 * np.mean((first - second) ** 2):  # noise alone gives 0.25
        mean[:] = mean.mean()
    return np.maximum(mean, 1e-3 * np.abs(mean).min() or 1e-12 * np.abs(mean).max() or 1.0)
