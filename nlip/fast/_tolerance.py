"""The tolerance ε of the certificate: absolute if the user gave it, and otherwise suited to the data.

Three tolerances are on slopes: the certificate accepts a residual of `eps`; Newton's method aims at the
`goal` ε/10; and a slope below `Subproblem.least_slope`, which is that goal or a rounding error, moves
nothing. Two are on values of f, and belong to a `Point`: `least_gain` and `rounding_error`.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Index, Vector
from .._stationarity import Certificate, certificate_at, residuals_at
from .._terms import Terms
from ..losses import Loss
from ..problem import Problem
from ._subproblem import Point

NEAR_ROUNDING = 1e3  # a search that stalls within so many rounding errors of its goal is stopped by them
_PRODUCT_ERROR = 2e-14  # generous, for the relative error of a product with A


class _Default(float):
    """The default of `eps`. It reads 1e-6, but unlike a 1e-6 that the user wrote, it follows the data."""


EPS = _Default(1e-6)


def checked(eps: Any) -> float | None:
    """The user's ε, or None if they gave none."""
    return None if eps is None or isinstance(eps, _Default) else _checks.unit_interval("eps", eps)


def gradient_error(curvature: Vector, size: Vector | float) -> Vector:
    """The rounding error of each ∂H/∂xᵢ, if the terms of H have this size.

    For least squares ∂H/∂xᵢ = 2aᵢ·r, with ‖aᵢ‖ about √cᵢ, and r made of terms of norm √size.
    """
    return _PRODUCT_ERROR * np.sqrt(np.abs(curvature) * size)


def residual_error(curvature: Vector, x: Vector, loss: Vector | float) -> Vector:
    """That of the first-order residual, which weighs ∇f by |x| or at most 2. x may hold a point a row."""
    size = np.vecdot(x, np.abs(curvature) * x) + np.abs(loss)
    errors = gradient_error(curvature, size[..., None]) * np.maximum(np.abs(x), 2)
    return errors.max(axis=-1, initial=0.0)


class Tolerance:
    """For least squares the default ε is 1e-6; less if ‖q‖² < 1, and more where rounding demands it."""

    def __init__(self, loss: Loss, eps: float | None) -> None:
        q = loss.linear.fitted_to if loss.linear and eps is None else None
        self.follows_data = q is not None
        self._scale = 1.0 if q is None else max(float(q @ q) or 1.0, 1e-280)  # ε must stay a normal float64
        self.eps = _next_power_of_ten(EPS * self._scale) if self._scale < 1 else float(eps or EPS)
        self.goal = self.eps / 10  # of the steps, so that the certificate has room. It is never loosened

    def loosen(self, residual: float, error: float) -> bool:
        """Raise ε for a search that has stalled at this residual, with this rounding error, if we may."""
        looser = _next_power_of_ten(max(2 * self.eps, residual))
        if not (self.follows_data and looser <= 10 * max(EPS * self._scale, NEAR_ROUNDING * error)):
            return False
        self.eps = looser
        return True

    def residual(self, terms: Terms, point: Point) -> float:
        """The number that the first-order test compares with ε."""
        return residuals_at(terms, point.x, point.gradient, min(self.eps, 1))[0]

    def certificate(
        self, problem: Problem, point: Point, hessian: Callable[[Vector, Index], Vector] | None
    ) -> Certificate:
        """The tests of `certify`. They need ε ≤ 1; for a larger ε they are applied to f/ε, at 1."""
        eps = self.eps
        found = certificate_at(problem, point.x, point.gradient, min(eps, 1), hessian)
        if eps <= 1:
            return found
        second_order = found.second_order
        if second_order is False and found.min_eigenvalue is not None:
            second_order = found.scaled_gradient <= eps and found.min_eigenvalue >= -eps
        return replace(found, eps=eps, first_order=found.residual <= eps, second_order=second_order)


def _next_power_of_ten(value: float) -> float:
    return float(f"1e{math.ceil(math.log10(value))}") if value < math.inf else value
