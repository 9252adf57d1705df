"""The six penalties φ of the paper's Section 5, as functions of s = xᵖ ≥ 0.

Each is concave and non-decreasing, with φ(0) = 0. `Hard`, `Scad` and `Mcp` contain the problem's λ,
coordinate by coordinate. Their methods take it as ``lam``, a positive number or a vector like s.

Examples
--------
>>> import nlip, numpy as np
>>> nlip.penalties.Fraction(alpha=1).value(np.array([0.0, 1.0, 3.0]), lam=1.0)
array([0.  , 0.5 , 0.75])
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from . import _checks
from ._checks import Vector

__all__ = ["Fraction", "Hard", "Log", "Mcp", "Penalty", "Scad", "Soft", "named"]

_Lam = Vector | float


class Penalty(ABC):
    """The type of the penalties. Only `value`, `slope` and `curvature` are public.

    The other members are what else a solver may ask of a penalty, and are internal.
    """

    is_power = False  # φ(s) = s: thresholds and scalar minimisers have closed forms, and units scale out

    @abstractmethod
    def value(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        """φ(s)."""

    @abstractmethod
    def slope(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        """φ′(s)."""

    @abstractmethod
    def curvature(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        """φ″(s); from the right where it jumps."""

    def jumps(self, lam: _Lam) -> tuple[_Lam, ...]:
        """The s at which φ″ jumps."""
        return ()

    def shoulders(self, lam: _Lam) -> tuple[_Lam, ...]:
        """The s at which φ″ jumps down. Between them, (φ(xᵖ))′ must be convex in x."""
        return ()

    def knees(self) -> tuple[float, float, float] | None:
        """φ′(0), a and b, if φ′ is constant up to s = aλ and falls linearly to 0 at s = bλ."""
        return None

    def level(self, v: Vector, lam: _Lam) -> Vector:
        """sup {s : φ(s) ≤ v} for v ≥ 0, or more; inf where φ never exceeds v."""
        return np.full(np.shape(v), np.inf)

    def cubic_bound(self, p: float, R_to_the_p: float) -> float | None:
        """K with 0 ≤ x³ (φ(xᵖ))‴ ≤ K for x ≤ R. None if Section 3 and Remark 3 do not cover this φ.

        Rᵖ is the argument because it stays in float64's range when p is tiny and R does not.
        """
        return None


@dataclass(frozen=True)
class _Shaped(Penalty):
    """A penalty with a parameter α."""

    alpha: float
    _least_alpha = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", _checks.above("alpha", self.alpha, self._least_alpha))


@dataclass(frozen=True)
class Soft(Penalty):
    """φ₁(s) = s, which gives the plain ℓp penalty."""

    is_power = True

    def value(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return np.multiply(s, 1.0)

    def slope(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return np.ones(np.shape(s))

    def curvature(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return np.zeros(np.shape(s))

    def level(self, v: Vector, lam: _Lam) -> Vector:
        return v

    def cubic_bound(self, p: float, R_to_the_p: float) -> float:
        return R_to_the_p / 2


class Log(_Shaped):
    """φ₂(s) = log(1 + αs), α > 0."""

    def value(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return np.log1p(self.alpha * s)

    def slope(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return self.alpha / (1 + self.alpha * s)

    def curvature(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return -(self.slope(s) ** 2)

    def level(self, v: Vector, lam: _Lam) -> Vector:
        with np.errstate(over="ignore"):
            return np.expm1(v) / self.alpha

    def cubic_bound(self, p: float, R_to_the_p: float) -> float:
        return 2 * p


class Fraction(_Shaped):
    """φ₃(s) = αs / (1 + αs), α > 0."""

    def value(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return self.alpha * s / (1 + self.alpha * s)

    def slope(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return self.alpha / (1 + self.alpha * s) ** 2

    def curvature(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        return -2 * self.alpha**2 / (1 + self.alpha * s) ** 3

    def level(self, v: Vector, lam: _Lam) -> Vector:
        with np.errstate(divide="ignore"):
            return v / (self.alpha * np.maximum(1 - v, 0))

    def cubic_bound(self, p: float, R_to_the_p: float) -> float:
        return 2 / 3


class _Clipped(Penalty):
    """φ′ is constant up to s = aλ, falls linearly to 0 at s = bλ, and stays there."""

    @property
    @abstractmethod
    def _shape(self) -> tuple[float, float, float]:
        """φ′(0), a and b."""

    def value(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        height, a, b = self._shape
        t = np.minimum(s, b * lam)
        bent = np.maximum(t - a * lam, 0) if a else t
        value = t - bent * (bent / (2 * (b - a) * lam))
        return value if height == 1 else height * value

    def slope(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        height, a, b = self._shape
        room = np.maximum(b * lam - s, 0)
        return (np.minimum(room, (b - a) * lam) if a else room) / ((b - a) / height * lam)

    def curvature(self, s: Vector, lam: _Lam = 1.0) -> Vector:
        height, a, b = self._shape
        return np.where((a * lam <= s) & (s < b * lam), -height / ((b - a) * lam), 0.0)

    def jumps(self, lam: _Lam) -> tuple[_Lam, ...]:
        return (*self.shoulders(lam), self._shape[2] * lam)

    def shoulders(self, lam: _Lam) -> tuple[_Lam, ...]:
        return (a * lam,) if (a := self._shape[1]) else ()

    def knees(self) -> tuple[float, float, float]:
        return self._shape

    def level(self, v: Vector, lam: _Lam) -> Vector:
        height, a, b = self._shape
        flat = np.minimum(v / height, a * lam)
        rest = v / height - flat
        room = 1 - 2 * rest / ((b - a) * lam)
        return np.where(room > 0, flat + 2 * rest / (1 + np.sqrt(np.abs(room))), np.inf)


@dataclass(frozen=True)
class Hard(_Clipped):
    """φ₄(s) = λ − (λ − s)₊² / λ."""

    _shape = 2.0, 0.0, 1.0


class Scad(_Shaped, _Clipped):
    """φ₅(s) = ∫₀ˢ min{1, (α − t/λ)₊ / (α − 1)} dt, α > 2."""

    _least_alpha = 2

    @property
    def _shape(self) -> tuple[float, float, float]:
        return 1.0, 1.0, self.alpha


class Mcp(_Shaped, _Clipped):
    """φ₆(s) = ∫₀ˢ (1 − t/(αλ))₊ dt, α > 1."""

    _least_alpha = 1

    @property
    def _shape(self) -> tuple[float, float, float]:
        return 1.0, 0.0, self.alpha


def named(name: str, alpha: float | None = None) -> Penalty:
    """A penalty by its name, as notebooks and estimators give it.

    Parameters
    ----------
    name : {"soft", "log", "fraction", "hard", "scad", "mcp"}
        Which penalty.
    alpha : float, optional
        Its α. By default 1 for "log" and "fraction", 3.7 for "scad" and 3 for "mcp".

    Returns
    -------
    Penalty

    Examples
    --------
    >>> import nlip
    >>> nlip.penalties.named("scad")
    Scad(alpha=3.7)
    """
    shaped = {"log": (Log, 1.0), "fraction": (Fraction, 1.0), "scad": (Scad, 3.7), "mcp": (Mcp, 3.0)}
    key = str(name).strip().lower()
    if key in shaped:
        kind, customary = shaped[key]
        return kind(customary if alpha is None else alpha)
    if key in ("soft", "hard"):
        return Soft() if key == "soft" else Hard()
    raise ValueError(f"penalty must be one of soft, log, fraction, hard, scad, mcp; got {name!r}")
