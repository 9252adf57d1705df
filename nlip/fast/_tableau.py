"""A quadratic H on a changing support: the tableau of stepwise regression.

Let H(x) = ½xᵀGx − bᵀx, and let S be the support. To *refit* S is to move x_S so that ∇H on S keeps its
value while another coordinate changes. Three arrays give the outcome of any such change without a solve:

    inverse      = G_SS⁻¹                          ∇_S H changes by δ if x_S moves by inverse·δ
    coefficients = G_SS⁻¹ G_S·                     x_S refits by −t·coefficients[:, j] if x_j moves by t
    schur[j]     = G_jj − G_jS G_SS⁻¹ G_Sj         the curvature of H along that move

For least squares, coefficients[:, j] is the regression of column j on the support, and schur[j] is twice
its residual sum of squares. When one coordinate enters or leaves S, all three change by a matrix of rank
one. That *pivot* is the sweep operator (Goodnight, "A tutorial on the SWEEP operator", 1979).
"""

import numpy as np
from scipy.linalg import lapack

from .._checks import Index, Vector
from .._linalg.spectrum import inverse_factor

_DEPENDENT = 1e-10  # a column counts as dependent on the support if schur[j] / G_jj is below this


class Tableau:
    """A point and the three arrays above. `x` holds the values on `support`; `gradient` is all of ∇H.

    It must be given a point by `load` first.
    """

    def __init__(self, gram: Vector, b: Vector) -> None:
        self.gram, self.b = gram, b
        self.support: Index = np.zeros(0, dtype=np.intp)
        self.x: Vector = np.zeros(0)

    def point(self) -> Vector:
        """x with its zeros."""
        whole: Vector = self._held.copy()
        whole[self.support] = self.x
        return whole

    def load(self, point: Vector) -> None:
        """Factorise afresh at `point`. Coordinates whose columns depend on the others are set to zero."""
        self.least_schur = _DEPENDENT * np.abs(self.gram.diagonal())
        self._held = np.zeros(len(point))  # the coordinates that have left for an upper bound
        support = point.nonzero()[0]
        factor = self._factor(support)
        if factor is None:
            support = self._independent(support)
            factor = self._factor(support)
        if factor is None:
            support, factor = support[:0], np.zeros((0, 0))
        self.support, self.x = support, point[support]
        rows, zeros = self.gram[support], self.zeros()
        half = factor @ rows.take(zeros, 1)
        self.inverse = factor.T @ factor
        self.coefficients = np.zeros(rows.shape)
        self.coefficients[np.arange(len(support)), support] = 1.0
        self.coefficients[:, zeros] = factor.T @ half
        self.schur = np.zeros(len(point))
        self.schur[zeros] = self.gram.diagonal()[zeros] - np.einsum("ij,ij->j", half, half)
        self.gradient = self.x @ rows - self.b

    def zeros(self) -> Index:
        """The coordinates outside the support."""
        is_in_support = np.zeros(len(self.b), dtype=bool)
        is_in_support[self.support] = True
        return (~is_in_support).nonzero()[0]

    def curvatures(self) -> Vector:
        """`schur` for the zeros that can enter. It is infinite for the others, so that they never move."""
        curvatures = np.where(self.schur > self.least_schur, self.schur, np.inf)
        curvatures[self.support] = np.inf
        return curvatures

    def shift(self, change: Vector) -> None:
        """Move x so that the gradient on the support changes by `change`."""
        self.x = self.x + self.inverse.dot(change)
        self.gradient = self.gradient + change.dot(self.coefficients)

    def enter(self, j: int, value: float) -> None:
        """Give the zero j this value, and refit the support."""
        size, pivot = len(self.x), self.schur[j]
        direction = np.empty(size + 1)  # of x on the new support, for each unit of x_j
        direction[:size] = -self.coefficients[:, j]
        direction[size] = 1.0
        row = self.gram[j] - self.gram[j][self.support].dot(self.coefficients)  # likewise of the gradient
        scaled_row = row / pivot

        x = value * direction
        x[:size] += self.x
        coefficients = _outer(direction, scaled_row)
        coefficients[:size] += self.coefficients
        inverse = _outer(direction, direction / pivot)
        inverse[:size, :size] += self.inverse

        self.x, self.coefficients, self.inverse = x, coefficients, inverse
        self.gradient = self.gradient + value * row
        self.schur = self.schur - row * scaled_row
        self.support = np.concatenate((self.support, (j,)))

    def leave(self, i: int, value: float = 0.0) -> None:
        """Take the i-th member out, and refit the others. Given a `value`, it is held there for good."""
        distance = self.x[i] - value
        if value:
            self._held[self.support[i]], self.least_schur[self.support[i]] = value, np.inf
        others = (self.support != self.support[i]).nonzero()[0]
        pivot, row, column = self.inverse[i, i], self.coefficients[i], self.inverse[i][others]
        direction = column / pivot  # of the others, for each unit of xᵢ

        self.gradient = self.gradient - distance / pivot * row
        self.x = self.x[others] - distance * direction
        self.schur = self.schur + row * row / pivot
        self.coefficients = self.coefficients.take(others, 0)
        self.coefficients -= _outer(direction, row)
        self.inverse = self.inverse.take(others, 0).take(others, 1) - _outer(direction, column)
        self.support = self.support[others]

    def _factor(self, support: Index) -> Vector | None:
        """The `inverse_factor` of G_SS, or None if these columns are dependent."""
        if len(support) == 0:
            return np.zeros((0, 0))
        factor = inverse_factor(self.gram.take(support, 0).take(support, 1))
        if factor is None or (factor.diagonal() ** 2 * self.least_schur[support]).max() > 1:
            return None
        return factor

    def _independent(self, support: Index) -> Index:
        """A largest subset with independent columns, by Cholesky's method with pivoting."""
        support = support[self.gram.diagonal()[support] > 0]
        if len(support) == 0:
            return support
        norms = np.sqrt(self.gram.diagonal()[support])
        correlations = self.gram[np.ix_(support, support)] / _outer(norms, norms)
        _, order, rank, _ = lapack.dpstrf(correlations, tol=2 * _DEPENDENT)
        return support[order[:rank] - 1]  # LAPACK counts from 1


def _outer(u: Vector, v: Vector) -> Vector:
    """uvᵀ. As a matrix product it is twice as fast as `np.outer`."""
    return u[:, None].dot(v[None])
