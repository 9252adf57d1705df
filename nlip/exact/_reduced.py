"""The problem as branch and bound takes it: a small triangular system, in units near 1.

1. Zero and repeated columns are left out, and free ones are projected out (`_columns`).
2. Each column and q is scaled by a power of two, to a norm just below 1.
3. With [A q] = Q[B c], where Q has orthonormal columns, ‖Ax − q‖ = ‖Bx − c‖.

None of these raises the minimum. Rounding is treated as in backward error analysis: B and c are exact for
data that differ from the true ones by at most `error` in the norm of each column. So ‖Bx − c‖ is wrong by at
most `error`·(1 + ‖x‖₁), and every bound allows for that, however large x may be.
"""

import math
import sys

import numpy as np

from .._checks import Vector
from ..problem import Problem
from ._columns import projected, roles

_EPS = float(np.finfo(float).eps)
_FARTHEST = 1e100  # stands in for an infinite bound; see `Reduced.box`
_DEAREST, _CHEAPEST = 1e100, 1e-300  # a λ above the first is lowered to it, and one below the second to 0
_NARROWEST = 1e-100  # a smaller upper bound is raised to it


class Reduced:
    """‖Bx − c‖² + Σ λᵢ|xᵢ|ᵖ, whose minimum is at most that of the problem, in the units of `scaled`."""

    def __init__(self, problem: Problem, A: Vector, q: Vector) -> None:
        m, n = A.shape
        self.p, self.signed = problem.p, problem.signed
        lam, self._original_upper = np.broadcast_to(problem.lam, n), np.broadcast_to(problem.upper, n)
        searched, self._free, self._opposites = roles(A, lam, self.p, self._original_upper, self.signed)

        # An estimate of the error of QR and of the products, and not their worst case.
        error = _EPS * (8 + n + math.sqrt(m))
        projection = projected(A[:, self._free], np.column_stack([A[:, searched], q]), error)
        self.error = error * projection.growth

        # A column of which exactly nothing is left can only add to the penalty.
        useful = np.flatnonzero(projection.columns[:, :-1].any(axis=0))
        self._kept, self.size = searched[useful], len(useful)
        self._fit_of_A, self._fit_of_q = projection.fit[:, useful], projection.fit[:, -1]
        R = np.asarray(np.linalg.qr(projection.columns[:, [*useful, -1]], mode="r"))
        self.B, self.c = R[:, :-1], R[:, -1]
        self.gram, self.correlations = self.B.T @ self.B, self.c @ self.B
        self.rank = min(m, self.size)  # or less

        # The problem's own xᵢ is 2^(x exponent) times ours, and its f is 2^(f exponent) times ours.
        self._x_exponents = projection.exponents[-1] - projection.exponents[useful]
        self._f_exponent = 2 * int(projection.exponents[-1])
        self.lam = self._scaled_lam(lam[self._kept])
        self.upper = np.maximum(np.ldexp(self._original_upper[self._kept], -self._x_exponents), _NARROWEST)

    def _scaled_lam(self, lam: Vector) -> Vector:
        """λ in our units, rounded down: a lower λ, like a wider box, keeps every lower bound true."""
        whole, fraction = np.divmod(self.p * self._x_exponents, 1)
        lam = np.ldexp(lam, whole.astype(int) - self._f_exponent) * np.exp2(fraction) * (1 - 1e-12)
        return np.where(lam < _CHEAPEST, 0.0, np.minimum(lam, _DEAREST))

    def scaled(self, fun: float) -> float:
        """A value of the problem's f, in our units."""
        return float(np.ldexp(fun, -self._f_exponent))

    def unscaled(self, bound: float) -> float:
        """A lower bound in the problem's units. One that underflows could be rounded up, and becomes 0."""
        bound = float(np.ldexp(bound, self._f_exponent))
        return bound if bound >= sys.float_info.min else 0.0

    def reduced(self, x: Vector) -> Vector:
        """Our coordinates of the problem's point x. Those that were left out are ignored."""
        return np.ldexp(x[self._kept], -self._x_exponents)

    def original(self, x: Vector) -> Vector:
        """The problem's own point for x, in its box, with the best values of the free coordinates."""
        upper = self._original_upper[self._kept]
        whole = np.zeros(len(self._original_upper))
        whole[self._kept] = np.clip(np.ldexp(x, self._x_exponents), -upper if self.signed else 0, upper)
        whole[self._free] = self._fit_of_q - self._fit_of_A @ whole[self._kept]
        for plus, minus, exponent in self._opposites:
            difference = whole[plus]
            whole[plus], whole[minus] = max(difference, 0), np.ldexp(max(-difference, 0), -exponent)
        return whole

    def slack(self, loss: Vector | float, z: Vector) -> Vector:
        """The allowance for rounding that `_bounds` derives, at a point z with H(z) ≤ `loss`."""
        return 4 * self.error * (np.sqrt(loss) + self.error * (1 + np.abs(z).sum(axis=-1)))

    def least_loss(self, fun: float) -> float:
        """A number that H does not go below where f ≤ `fun`: nearly the residual of least squares."""
        residual = float(np.linalg.norm(self.c[self.size :]))  # the rows of B below these are zero
        return max(residual - self.error * (1 + self._largest(fun).sum()), 0.0) ** 2

    def box(self, fun: float) -> tuple[Vector, Vector]:
        """Limits on the size of a global minimiser's nonzero entries, if the minimum is at most `fun`.

        An entry inside the box must beat zero, so it is at least (λ(1 − p)/‖bᵢ‖²)^(1/(2 − p)). An upper
        limit of 1e100 means none: at that size, the allowance for rounding leaves only bounds that also
        hold beyond it.
        """
        squares = (np.sqrt(self.gram.diagonal()) + self.error) ** 2
        least = (1 - 1e-9) * (self.lam * (1 - self.p) / squares) ** (1 / (2 - self.p))
        return np.minimum(least, self.upper), self._largest(fun)

    def _largest(self, fun: float) -> Vector:
        """How large each entry can be where f ≤ `fun`: by its box, by its penalty, or by the fit."""
        by_penalty = (fun / self.lam * (1 + 1e-12)) ** (1 / self.p)
        largest = np.fmin(np.minimum(self.upper, _FARTHEST), by_penalty)

        # On independent columns S, σ‖x_S‖ ≤ ‖B_S x_S‖ ≤ ‖c‖ + √f + Σ|xᵢ| over the other columns, where σ is
        # the least singular value. Try all columns as S, and then those that nothing else limits.
        unlimited = (self.lam == 0) & (largest == _FARTHEST)
        for S in (largest > 0, unlimited):
            if not 0 < np.count_nonzero(S) <= len(self.c):
                continue
            sigma = np.linalg.svd(self.B[:, S], compute_uv=False)[-1] - self.error * math.sqrt(self.size)
            if sigma > 0:
                by_fit = 1.01 * (1 + math.sqrt(fun) + largest[~S].sum()) / sigma
                largest[S] = np.minimum(largest[S], by_fit)
                break
        return largest
