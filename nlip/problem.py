"""Problems (1) and (2) of the paper."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Vector
from ._terms import Terms
from .losses import Loss
from .penalties import Penalty, Soft

__all__ = ["Problem"]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Minimise f(x) = H(x) + Σ λᵢ φ(xᵢᵖ) over a box: problem (1) of the paper, or (2) if signed.

    A problem never changes. ``dataclasses.replace(problem, lam=...)`` makes another that shares its loss.

    Parameters
    ----------
    loss : Loss
        H: a `LeastSquares`, `Logistic`, `Quadratic` or `Smooth`.
    lam : float or array_like
        The weight λ ≥ 0, or one for each coordinate. A weight of 0 leaves its coordinate unpenalised.
    p : float, default 0.5
        The power, with 0 < p ≤ 1. With p = 1 and the default penalty, the problem is the lasso.
    penalty : Penalty, default Soft()
        φ, from `nlip.penalties`. The default is φ(s) = s.
    upper : float or array_like, default inf
        The positive upper bounds b. Any of them may be infinite.
    signed : bool, default False
        Whether the box is −b ≤ x ≤ b. The penalty then takes the absolute value of xᵢ.
        By default the box is 0 ≤ x ≤ b, as in the paper.

    Examples
    --------
    >>> import nlip
    >>> problem = nlip.Problem(nlip.LeastSquares([[1, 0], [0, 1]], [3, 1]), lam=0.5, p=0.5)
    >>> problem.objective([4, 0])  # (4 - 3)² + (0 - 1)² + 0.5·√4
    3.0
    """

    loss: Loss
    lam: Any
    p: float = 0.5
    penalty: Penalty = field(default_factory=Soft)
    upper: Any = np.inf
    signed: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.loss, Loss):
            raise TypeError(
                f"loss must be a LeastSquares, Logistic, Quadratic or Smooth, got {type(self.loss).__name__}"
            )
        if not isinstance(self.penalty, Penalty):
            raise TypeError(
                f"penalty must be an instance such as nlip.penalties.Soft(), got {self.penalty!r}"
            )
        lam, upper = self._own("lam", finite=True), self._own("upper", finite=False)
        if np.min(lam) < 0:
            raise ValueError(f"lam must not be negative, got {np.min(lam):g}")
        if np.min(upper) <= 0:
            raise ValueError(f"upper must be positive, got {np.min(upper):g}")
        p, signed = _checks.unit_interval("p", self.p), _checks.flag("signed", self.signed)
        for name, value in (("lam", lam), ("upper", upper), ("p", p), ("signed", signed)):
            object.__setattr__(self, name, value)

    def _own(self, name: str, finite: bool) -> float | Vector:
        """A float, or a read-only copy of a vector."""
        array = _checks.real_array(name, getattr(self, name))
        if array.ndim == 0:
            return float(_checks.vector(name, array, 1, finite=finite)[0])
        array = _checks.vector(name, array, self.size, broadcast=True, finite=finite)
        array.flags.writeable = False
        return array

    @property
    def size(self) -> int:
        """n, the number of variables."""
        return self.loss.size

    @cached_property
    def terms(self) -> Terms:
        """The penalty and the box as the solvers use them. It is internal."""
        return Terms(self.lam, self.p, self.penalty, self.upper, self.signed)

    def objective(self, x: ArrayLike) -> float:
        """f(x), for x in the box."""
        point = feasible(self, "x", x)
        return self.loss.value_at(point) + self.terms.total(point)

    def __repr__(self) -> str:
        lam, upper = (f"{v:g}" if np.ndim(v) == 0 else "<vector>" for v in (self.lam, self.upper))
        return (
            f"Problem({self.loss}, lam={lam}, p={self.p:g}, penalty={self.penalty}, "
            f"upper={upper}, signed={self.signed})"
        )


def feasible(problem: Problem, name: str, x: ArrayLike) -> Vector:
    """A private copy of the argument `name`, which must lie in the box."""
    point = _checks.vector(name, x, problem.size)
    outside = (np.abs(point) > problem.upper) | ((point < 0) & (not problem.signed))
    if outside.any():
        i = int(outside.argmax())
        box = f"|{name}| ≤ upper" if problem.signed else f"0 ≤ {name} ≤ upper (the problem is not signed)"
        raise ValueError(f"{name}[{i}] = {point[i]:g} is outside the box {box}")
    return point


def with_lam(problem: Problem, lam: float | Vector) -> Problem:
    """`replace` for a λ that is known to be valid. A path would spend 5% of its time on the checks."""
    other = object.__new__(type(problem))
    vars(other).update(vars(problem), lam=lam)
    vars(other).pop("terms", None)
    return other


def require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be an nlip.Problem, got {type(problem).__name__}")
