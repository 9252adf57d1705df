"""ε: absolute if the user gave it, and otherwise one that suits the units of q."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .. import _checks
from .._checks import Index, Vector
from .._stationarity import Certificate, certificate_at, residuals_at
from .._terms import Terms
from ..losses import Loss
from ..problem import Problem
from ._subproblem import Point

_LEAST_SCALE = 1e-280  # so that ε stays a normal float64
_NEAR_NOISE = 1e3  # rounding errors of the residual that ε may grow to, however small ‖q‖ is


class _Default(float):
    """A number that tells itself apart from an equal one that the user wrote."""


EPS = _Default(1e-6)


def checked(eps: Any) -> float | None:
    """The user's ε, or None if they gave none."""
    return None if eps is None or isinstance(eps, _Default) else _checks.unit_interval("eps", eps)


class Tolerance:
    """For least squares the default is 1e-6, less if ‖q‖² is below 1, and more where rounding demands it."""

    def __init__(self, loss: Loss, eps: float | None) -> None:
        q = loss.linear.fitted_to if loss.linear and eps is None else None
        self.is_relative = q is not None
        scale = 1.0 if q is None else max(float(q @ q) or 1.0, _LEAST_SCALE)
        self.eps = _decade(EPS * scale) if scale < 1 else float(eps or EPS)
        self.aim = self.eps  # of the steps, also once `eps` is loosened
        self._most = EPS * scale

    def loosen(self, residual: float, blur: float) -> bool:
        """Raise ε for a search that has stalled, if it is ours to raise. `blur` is the residual's error."""
        looser = _decade(max(2 * self.eps, residual))
        if allowed := self.is_relative and looser <= 10 * max(self._most, _NEAR_NOISE * blur):
            self.eps = looser
        return allowed

    def residual(self, terms: Terms, point: Point) -> float:
        return residuals_at(terms, point.x, point.gradient, min(self.eps, 1))[0]

    def certificate(
        self, problem: Problem, point: Point, hessian: Callable[[Vector, Index], Vector] | None
    ) -> Certificate:
        """The paper's tests need ε ≤ 1. Beyond, they are those of f/ε at 1."""
        eps = self.eps
        found = certificate_at(problem, point.x, point.gradient, min(eps, 1), hessian)
        if eps <= 1:
            return found
        second, least = found.second_order, found.min_eigenvalue
        if second is False and least is not None:
            second = found.scaled_gradient <= eps and least >= -eps
        return replace(found, eps=eps, first_order=found.residual <= eps, second_order=second)


def _decade(value: float) -> float:
    """The next power of ten."""
    return float(f"1e{math.ceil(math.log10(value))}") if value < math.inf else value
