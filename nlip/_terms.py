"""What a solver may ask of a problem apart from its loss: the terms g(x) = λφ(|x|ᵖ), and the box."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._checks import Index, Mask, Vector
from .penalties import Penalty

SMALLEST = 1e-150  # the least t whose square is still a float64, with room to spare


@dataclass(eq=False)
class Terms:
    """They may be those of some coordinates only. `lam` and `upper` are each a float or a vector.

    The methods that take s = |x|ᵖ, of shape (..., n), work long after x has left float64's range.
    """

    lam: Any
    p: float
    penalty: Penalty
    upper: Any
    signed: bool

    def part(self, index: Index) -> "Terms":
        """The terms of these coordinates alone."""
        if isinstance(self.lam, float) and isinstance(self.upper, float):
            return self
        lam, upper = (v if isinstance(v, float) else v[index] for v in (self.lam, self.upper))
        return Terms(lam, self.p, self.penalty, upper, self.signed)

    @cached_property
    def inner_lam(self) -> float | Vector:
        """The λ inside φ₄–φ₆. Where λ = 0 the term vanishes, and any positive value serves."""
        return self.lam or 1.0 if isinstance(self.lam, float) else np.where(self.lam > 0, self.lam, 1.0)

    @cached_property
    def lipschitz(self) -> Mask:
        """Where Remark 1 applies."""
        return np.asarray((self.lam == 0) | (self.p == 1))

    @cached_property
    def boxed(self) -> bool:
        """Whether any coordinate has an upper bound."""
        return bool(
            (self.upper if isinstance(self.upper, float) else self.upper.min(initial=np.inf)) < np.inf
        )

    def values(self, s: Vector) -> Vector:
        """g(x)."""
        return self.lam * (s if self.penalty.is_power else self.penalty.value(s, self.inner_lam))

    def rates(self, s: Vector) -> Vector:
        """λpφ′(s). Times s it is x g′(x); times x^(p−1) it is g′(x)."""
        return self.lam * self.p * self.penalty.slope(s, self.inner_lam)

    def curvatures(self, s: Vector) -> Vector:
        """x² g″(x), which is never positive."""
        bend = self.lam * self.p**2 * self.penalty.curvature(s, self.inner_lam) * s
        return ((self.p - 1) * self.rates(s) + bend) * s

    def cost(self, t: Vector) -> Vector:
        """g(t), for t ≥ 0."""
        return self.values(t if self.p == 1 else t**self.p)

    def slopes(self, t: Vector) -> Vector:
        """g′(t), for t > 0."""
        if self.p == 1:
            return self.lam * self.penalty.slope(t, self.inner_lam)
        t = np.maximum(t, SMALLEST)
        s = t**self.p
        return (self.lam * self.p if self.penalty.is_power else self.rates(s)) * s / t

    def derivatives(self, t: Vector) -> tuple[Vector, Vector]:
        """g′(t) and g″(t), for t > 0."""
        if self.p == 1:
            return self.slopes(t), self.lam * self.penalty.curvature(t, self.inner_lam)
        t = np.maximum(t, SMALLEST)
        s = t**self.p
        if self.penalty.is_power:
            slope = (self.lam * self.p) * s / t
            return slope, (self.p - 1) * slope / t
        return self.rates(s) * s / t, self.curvatures(s) / t / t

    def total(self, x: Vector) -> float:
        """Σ g(|xᵢ|)."""
        index = (x != 0).nonzero()[0]
        return float(self.part(index).cost(np.abs(x[index])).sum())

    def descent_rate(self, gradient: Vector) -> Vector:
        """How fast H falls as a coordinate leaves zero, in the best direction that the box allows."""
        return np.abs(gradient) if self.signed else np.maximum(-gradient, 0)
