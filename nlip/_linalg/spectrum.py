"""Definiteness of a symmetric matrix, and extreme eigenvalues of an operator from products alone."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal, lapack

from .._checks import Vector

Operator = Callable[[Vector], Vector]

_UNTHREADED = 64  # rows; see `inverse_factor`


def inverse_factor(matrix: Vector) -> Vector | None:
    """The lower triangular W with WᵀW = matrix⁻¹, or None if the matrix is not positive definite.

    NumPy and SciPy each bring a threaded BLAS, and going from one to the other stalls for milliseconds.
    So SciPy gets only blocks too small for its threads, and NumPy's products do the rest.
    """
    size = len(matrix)
    if size <= _UNTHREADED:
        factor, failed = lapack.dpotrf(matrix.T, lower=True)
        return None if failed else lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    half = size // 2
    top = inverse_factor(matrix[:half, :half])
    if top is None:
        return None
    side = matrix[half:, :half] @ top.T
    bottom = inverse_factor(matrix[half:, half:] - side @ side.T)
    if bottom is None:
        return None
    whole = np.zeros((size, size))
    whole[:half, :half], whole[half:, half:], whole[half:, :half] = top, bottom, bottom @ (side @ -top)
    return whole


def is_definite(matrix: Vector) -> bool:
    """Whether `inverse_factor` exists, at less than half its cost."""
    if len(matrix) <= _UNTHREADED:
        return not lapack.dpotrf(matrix.T, lower=True)[1]
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


class Ritz(NamedTuple):
    """What Lanczos knows so far. Both `low` and `high` lie inside the spectrum's range."""

    steps: int
    low: float
    high: float
    residual: float  # some eigenvalue is this close to `low`
    slack: float  # no eigenvalue lies more than this outside [low, high]; see `lanczos`


def lanczos(apply: Operator, size: int) -> Iterator[Ritz]:
    """Yield estimates every ten products, until the Krylov space is exhausted.

    ARPACK is not used because it gives no bound from the outside. `slack` is the bound of Kuczyński
    and Woźniakowski for a random start: the relative error at one end exceeds δ after k steps with
    probability at most 1.648 √n exp(−√δ (2k − 1)), whatever the gaps. We ask for 1e-10.
    """
    exponent = math.log(1.648e10 * math.sqrt(size))
    v = np.random.default_rng(size).standard_normal(size)
    v /= np.linalg.norm(v)
    previous, norm, scale = np.zeros(size), 0.0, 0.0
    diagonal: list[float] = []
    off: list[float] = []
    for k in count(1):
        w = apply(v) - norm * previous
        diagonal.append(float(v @ w))
        w -= diagonal[-1] * v
        norm = float(np.linalg.norm(w))
        if not math.isfinite(norm):
            raise ValueError("a product with the matrix gave NaN or inf")
        scale = max(scale, abs(diagonal[-1]), norm)
        exhausted = norm <= 1e-13 * scale
        if exhausted or k % 10 == 0:
            (low,), vectors = eigh_tridiagonal(diagonal, off, select="i", select_range=(0, 0))
            (high,) = eigh_tridiagonal(diagonal, off, True, select="i", select_range=(k - 1, k - 1))
            delta = (exponent / (2 * k - 1)) ** 2
            slack = (high - low) * delta / (1 - 2 * delta) if delta < 0.25 else math.inf
            residual = norm * abs(vectors[-1, 0])
            yield Ritz(k, float(low), float(high), residual, 1e-9 * scale if exhausted else slack)
        if exhausted:
            return
        off.append(norm)
        previous, v = v, w / norm


def norm_bound(apply: Operator, size: int) -> float:
    """An upper bound on the operator's 2-norm, at most 2% above it."""
    for ritz in lanczos(apply, size):
        norm = max(ritz.high, -ritz.low)
        if ritz.slack <= 0.02 * norm:
            break
    return float(norm + ritz.slack)
