"""Columns that need no search: zero ones, repeated ones, and free ones, which are projected out.

A column is *free* if its coefficient has no penalty and may be any real number. Call those columns F. For a
fixed x, the least ‖Fy + Ax − q‖ over y is ‖P(Ax − q)‖, where P projects off the span of F. So the problem
in PA and Pq has the same minimum.

No column is ever dropped for being *nearly* zero or *nearly* dependent. With a large enough coefficient, the
little that is left of it can explain all of q: think of 10¹⁴ + t beside a constant.
"""

import math
from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from . import _rational

_HARMLESS_GROWTH = 100  # of a column's relative error; beyond it, the column is projected exactly


class Roles(NamedTuple):
    """Places of columns. Those in none of these lists are zero in some global minimiser."""

    searched: Index
    free: Index
    # (i, j, e) with aⱼ = −2ᵉaᵢ. Their nonnegative coefficients make one free one, xᵢ − 2ᵉxⱼ.
    opposites: list[tuple[int, int, int]]


class Projection(NamedTuple):
    """A = F·`fit` + `columns`·2^`exponents`, where each of `columns` has a norm in [½, 1) or is exactly 0."""

    fit: Vector
    columns: Vector
    exponents: Index
    growth: float  # the factor by which cancellation may have raised the columns' relative error


def normalised(A: Vector) -> tuple[Vector, Index]:
    """A as `columns`·2^`exponents`, with norms in [½, 1). Powers of two add no rounding error."""
    _, of_peaks = np.frexp(np.abs(A).max(axis=0))  # first, so that the squares stay in range
    _, of_norms = np.frexp(np.linalg.norm(np.ldexp(A, -of_peaks), axis=0))
    exponents = of_peaks + of_norms
    return np.ldexp(A, -exponents), exponents


def roles(A: Vector, lam: Vector, p: float, upper: Vector, signed: bool) -> Roles:
    """Sort the columns, comparing them exactly, up to factors that are powers of two.

    Since |s + t|ᵖ ≤ |s|ᵖ + |t|ᵖ, an unbounded column can take over the coefficient of any equal column that
    is no cheaper. So the columns are visited from the cheapest on, and such repeats are left out.
    """
    _, exponents = np.frexp(np.abs(A).max(axis=0))
    log_price = np.log2(lam) - p * exponents
    unbounded: dict[bytes, int] = {}  # by their fingerprints
    searched, free, opposites = set[int](), set[int](), []
    for i in np.argsort(log_price, kind="stable").tolist():
        own = _fingerprint(A[:, i], exponents[i])
        opposite = unbounded.get(_fingerprint(-A[:, i], exponents[i]))
        if not A[:, i].any() or own in unbounded or (signed and opposite is not None):
            continue
        if upper[i] == math.inf:
            unbounded[own] = i
        unrestricted = lam[i] == 0 and upper[i] == math.inf
        if unrestricted and signed:
            free.add(i)
        elif unrestricted and opposite is not None:  # which came earlier, and so has no penalty either
            searched.remove(opposite)
            free.add(opposite)
            opposites.append((opposite, i, int(exponents[i] - exponents[opposite])))
        else:
            searched.add(i)
    return Roles(np.array(sorted(searched), dtype=int), np.array(sorted(free), dtype=int), opposites)


def _fingerprint(column: Vector, exponent: int) -> bytes:
    """Equal only if column/2^exponent is. The division itself could underflow, and hide a difference."""
    mantissas, exponents = np.frexp(column + 0.0)  # adding 0 turns −0 into 0
    return mantissas.tobytes() + np.where(column == 0, 0, exponents - exponent).tobytes()


def projected(F: Vector, A: Vector, error: float) -> Projection:
    """Project A off the span of F, given the relative `error` that a factorisation makes in each column.

    Take k columns in F, and all norms at most 1. The coefficients w of a column's fit have ‖w‖₁ ≤ √k/σ, where
    σ is the least singular value of F. So what is left, a − Fw, is wrong by at most `error`·(1 + √k/σ). That
    is much if F is nearly dependent, or if little is left. Those columns are done again in exact arithmetic.
    """
    columns, exponents = normalised(A)
    m, k = F.shape
    if k == 0:
        return Projection(np.zeros((0, A.shape[1])), columns, exponents, 1.0)

    scaled_F, F_exponents = normalised(F)
    U, singular_values, Vt = np.linalg.svd(scaled_F, full_matrices=False)
    coordinates = U.T @ columns
    inverses = np.where(singular_values > error, 1 / singular_values, 0.0)
    fit = np.ldexp((Vt.T * inverses) @ coordinates, exponents - F_exponents[:, None])
    columns, shrinkage = normalised(columns - U @ coordinates)
    exponents = exponents + shrinkage

    sigma = singular_values[-1] - error * math.sqrt(k) if k <= m else 0.0
    growth = np.ldexp(1 + math.sqrt(k) / sigma if sigma > 0 else math.inf, -shrinkage)
    growth[~columns.any(axis=0)] = math.inf  # a zero is believed only if it is exact
    doubtful = np.flatnonzero(growth > _HARMLESS_GROWTH)
    if len(doubtful) and (exact := _rational.project(F, A[:, doubtful])):
        for j, column in zip(doubtful, exact, strict=True):
            fit[:, j] = column.fit
            columns[:, j], shift = normalised(column.rest)
            exponents[j] = column.exponent + shift
            growth[j] = 1.0
    return Projection(fit, columns, exponents, max(float(growth.max()), 1.0))
