"""Exact arithmetic for the two places where cancellation can leave no correct digit.

Every float is a fraction whose denominator is a power of two. So a column of floats is a column of integers
over one denominator, and sums and products of such columns can be formed without any rounding.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._checks import Vector

# Beyond either limit a projection would take more than a few seconds.
_MOST_ENTRIES = 4_000_000
_MOST_WORK = 1e9  # operations on 64-bit words


class Projected(NamedTuple):
    """A column a = F·`fit` + `rest`·2^`exponent`, where `rest` is orthogonal to F, and near 1 or 0."""

    fit: Vector
    rest: Vector
    exponent: int


def squared_residual(A: Vector, x: Vector, q: Vector) -> float:
    """‖Ax − q‖², rounded once."""
    integers, denominator = _as_integers(-q)
    residual = np.array(integers, dtype=object)
    for j in np.flatnonzero(x):
        integers, own_denominator = _as_integers(A[:, j])
        factor = Fraction(x[j]) / own_denominator
        common = max(denominator, factor.denominator)  # both are powers of two
        residual *= common // denominator
        residual += np.array(integers, dtype=object) * int(factor * common)
        denominator = common
    return _rounded(residual @ residual, denominator**2)


def project(F: Vector, A: Vector) -> list[Projected] | None:
    """Each column of A projected off the span of F, rounded once; None if that would take too long.

    The normal equations FᵀF·W = FᵀA are solved by exact elimination, which also tells exactly which columns
    of F depend on the others. Those get the coefficient 0.
    """
    from flint import fmpz_mat

    (m, k), n = F.shape, A.shape[1]
    if m * (k + n) > _MOST_ENTRIES:
        return None
    F_columns, F_denominators = zip(*map(_as_integers, F.T), strict=True)
    A_columns, A_denominators = zip(*map(_as_integers, A.T), strict=True)

    # By Cramer's rule and Hadamard's inequality, the integers in W are about as long as Π‖Fⱼ‖².
    words = 1 + sum(2 * max(map(abs, column)).bit_length() + math.log2(m) for column in F_columns) / 64
    for_products, for_elimination, for_rests = m * k * (k + n), k * k * (k + n) * words, m * k * n * words
    if for_products + for_elimination + for_rests > _MOST_WORK:
        return None

    F_transposed = fmpz_mat(list(F_columns))
    normal_equations = F_transposed * fmpz_mat([*F_columns, *A_columns]).transpose()
    echelon, divisor, rank = normal_equations.rref()
    W = [[0] * k for _ in range(n)]  # times `divisor`, with a row for each column of A
    for row in echelon.tolist()[:rank]:
        pivot = next(i for i, entry in enumerate(row) if entry != 0)
        for j in range(n):
            W[j][pivot] = int(row[k + j])

    columns = []
    for w, column, own_denominator in zip(W, A_columns, A_denominators, strict=True):
        denominator = int(divisor) * own_denominator
        fit = [_rounded(w[i] * F_denominators[i], denominator) for i in range(k)]
        rest = fmpz_mat([column]) * divisor - fmpz_mat([w]) * F_transposed
        columns.append(Projected(np.array(fit), *_as_floats(list(map(int, rest.entries())), denominator)))
    return columns


def _as_integers(column: Vector) -> tuple[list[int], int]:
    """The numerators of the entries over their common denominator, and that denominator."""
    ratios = [entry.as_integer_ratio() for entry in column.tolist()]
    common = max(denominator for _, denominator in ratios)
    return [numerator * (common // denominator) for numerator, denominator in ratios], common


def _as_floats(numerators: list[int], denominator: int) -> tuple[Vector, int]:
    """The fractions as v·2^exponent, with the largest entry of v near 1 so that it cannot underflow."""
    length = max(map(abs, numerators)).bit_length()
    exponent = length - denominator.bit_length()
    if exponent >= 0:
        denominator <<= exponent
    else:
        numerators = [numerator << -exponent for numerator in numerators]
    return np.array([numerator / denominator for numerator in numerators]), exponent


def _rounded(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if (numerator > 0) == (denominator > 0) else -math.inf
