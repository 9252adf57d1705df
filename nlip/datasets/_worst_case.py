"""Problems on which the paper's algorithms need as many steps as their theorems allow, up to a factor.

They are ours. The manual derives them, and `paper-checks` proves their constants and counts.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .. import _checks
from .._checks import Index, Vector
from .._linalg.matrix import Matrix
from ..losses import Loss
from ..problem import Problem

_LAST_LEVEL = 16  # four million variables; two levels on, the queue would creep by the last bit of x


@dataclass(frozen=True, eq=False)
class WorstCase:
    """A problem, a start and a tolerance; Assumption 2.2's R; and the steps that are proved necessary."""

    problem: Problem
    x0: Vector
    eps: float
    R: float
    steps: int


def worst_case(order: int = 1, level: int = 0) -> WorstCase:
    """A problem of ours that attains the exponent of Theorem 1 or of Theorem 2.

    Parameters
    ----------
    order : {1, 2}, default 1
        The theorem. With 1, `nlip.foipa` takes exactly ``steps`` = 2048·4^level steps. With 2,
        ``soipa(case.problem, case.x0, case.eps, "paper", case.R)`` takes at least ``steps``, which is
        about 1086·2^(1.5·level).
    level : int, default 0
        Each level halves ε and doubles n. It keeps β or γ, and R, and nearly keeps f(x⁰).
        H is never negative.

    Returns
    -------
    WorstCase
        With ``problem``, ``x0``, ``eps``, ``R`` and ``steps``.

    Examples
    --------
    >>> import nlip
    >>> case = nlip.datasets.worst_case(order=1)
    >>> nlip.foipa(case.problem, case.x0, case.eps, max_iter=case.steps).nit
    2048
    """
    order, level = _checks.count("order", order, least=1), _checks.count("level", level)
    if order > 2:
        raise ValueError(f"order must be 1 (for foipa) or 2 (for soipa), got {order}")
    if level > _LAST_LEVEL:
        raise ValueError(f"level must be at most {_LAST_LEVEL}, got {level}")
    if order == 1:
        return queue(n=64 << level, m=32 << level, track=1 / 16)
    return chain(n=12 << level, eps=2.0 ** -(15 + level))


def queue(n: int, m: int, track: float) -> WorstCase:
    """n coordinates that cross [1 − track, 1] one after another, in m steps each. All are powers of two."""
    loss = Queue(n, m, track)
    # They share one orbit, on which the first has just reached the track and each other lags by m steps more.
    lag, doublings = m * np.arange(n), -math.log2(loss.creep)
    place = np.exp2(-np.minimum(lag, doublings)) - 1 - loss.creep * np.maximum(lag - doublings, 0)
    eps = (1 - 9 * track / 8) * Queue.BETA * loss.stride  # just below x|∇f| at the start of the track
    return WorstCase(
        Problem(loss, loss.lam, 0.5, upper=1.0), 1 - track + loss.stride * place, eps, 1.0, n * m
    )


def chain(n: int, eps: float) -> WorstCase:
    """n coordinates, each of which is held at 1 until the one before has fallen to 3/4."""
    loss = Chain(n, eps)
    steps = math.floor(n / (2 * math.sqrt(eps)))  # n/4 in all, at no more than ϑ√ε ≤ √ε/2 a step
    return WorstCase(Problem(loss, loss.lam, 0.5), np.ones(n), eps, 1.25, steps)


class Queue(Loss):
    """A separable H on [0, 1]ⁿ. At x = 1 − track + stride·t, a step of (11) adds speed(t) to t.

    The speed is `creep` at first, then 1 + t, so that it doubles at each step, and from t = 0 on it is a
    triangle wave of period 1. The iterates see only the wave's value 1, while f falls by its mean, near 3/4.
    """

    BETA = 2.0  # so that βR² ≥ 2, and our sharpest form of Theorem 1 applies
    has_hessian = False

    def __init__(self, n: int, m: int, track: float) -> None:
        self.size, self._beta, self._m, self._start = n, self.BETA, m, 1 - track
        self.stride, self.creep = track / m, min(1 / (4 * n), track / 16)
        self.lam = self.BETA * self.stride * track**2 / 16
        # The crests lie this far before the whole numbers, which makes the orbit attract its neighbours.
        # The wave's slope is less than 1 by as much, which leaves room in β for the penalty's curvature.
        self._slack = track / 4

    def _wave(self, t: Vector | float) -> tuple[Vector, Vector]:
        """The distance of t + slack from the whole numbers, and an integral of that less its mean."""
        offset = t + self._slack - np.rint(t + self._slack)
        distance = np.abs(offset)
        return distance, offset * (distance / 2 - 1 / 4)

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        t, slope = (x - self._start) / self.stride, 1 - self._slack
        on_track, ramp = np.maximum(t, 0), np.minimum(np.maximum(1 + t, self.creep), 1)
        distance, ripple = self._wave(on_track)
        speed = ramp + slope * (self._slack - distance)
        ahead = (  # the integral of the speed from t to m
            self.creep * np.maximum(self.creep - 1 - t, 0)
            + (1 - ramp * ramp) / 2
            + (1 + slope * (self._slack - 1 / 4)) * (self._m - on_track)
            + slope * (ripple - self._wave(0.0)[1])
        )
        # H cancels the penalty λ√x where x ≥ 1/4, and continues along its tangent below.
        root = np.sqrt(np.maximum(x, 1 / 4))
        cancelled = 1 - root + np.maximum(1 / 4 - x, 0)
        value = self.BETA * self.stride**2 * ahead.sum() + self.lam * cancelled.sum()
        return float(value), -self.BETA * self.stride * speed - self.lam / (2 * root)

    def lower_bound(self, upper: Vector) -> float | None:
        return 0.0 if np.max(upper) <= 1 else None


class Chain(Loss):
    """H(x) = Σ G[1 − gate(xᵢ₋₁)·slide(xᵢ)] + (xᵢ − 1)₊³/24 + λ(xᵢ − 3)²/8, with x₀ = 0.

    The gate opens as x falls from 3/4 to 1/2, and the slide then draws the next coordinate down. The wall
    gives R. The last term cancels the slope and the curvature of λ√x at 1, where a coordinate waits.
    """

    _gamma = 0.5  # 1/4 for the wall, and at most 4620·G for the chain

    def __init__(self, n: int, eps: float) -> None:
        self.size, self.lam, self._height = n, eps / 64, 8 * eps / 5

    @staticmethod
    def _links(x: Vector) -> tuple[Vector, Vector]:
        """gate(xᵢ₋₁) and slide(xᵢ), each with a row for the value, the slope and the curvature."""
        s = np.zeros((2, len(x)))
        s[0, 0], s[0, 1:], s[1] = 1, 3 - 4 * x[:-1], 6 / 5 - x
        s = np.minimum(np.maximum(s, 0), 1)
        bump, rate = s * (1 - s), np.array([[-4.0], [-1.0]])
        rows = np.array(
            [s**3 * (10 - 15 * s + 6 * s * s), 30 * rate * bump**2, 60 * rate**2 * bump * (1 - 2 * s)]
        )
        return rows[:, 0], rows[:, 1]

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        (gate, slide), beyond = self._links(x), np.maximum(x - 1, 0)
        value = self._height * (1 - gate[0] * slide[0]) + beyond**3 / 24 + self.lam * (x - 3) ** 2 / 8
        gradient = beyond**2 / 8 + self.lam * (x - 3) / 4 - self._height * gate[0] * slide[1]
        gradient[:-1] -= self._height * (gate[1] * slide[0])[1:]
        return float(value.sum()), gradient

    def _bands(self, x: Vector) -> tuple[Vector, Vector]:
        """The Hessian's diagonal, and the band beside it."""
        gate, slide = self._links(x)
        diagonal = np.maximum(x - 1, 0) / 4 + self.lam / 4 - self._height * gate[0] * slide[2]
        diagonal[:-1] -= self._height * (gate[2] * slide[0])[1:]
        return diagonal, -self._height * (gate[1] * slide[1])[1:]

    def hessian_matrix(self, x: Vector) -> Matrix:
        diagonal, band = self._bands(x)
        return Matrix("the Hessian", sparse.diags([band, diagonal, band], [-1, 0, 1], format="csr"))

    def hessian_block(self, x: Vector, index: Index, first: int = 0) -> Vector:
        (diagonal, band), rows = self._bands(x), index[first:, None]
        beside = np.append(band, 0)[np.minimum(rows, index)]
        return np.where(rows == index, diagonal[index], beside * (np.abs(rows - index) == 1))

    def lower_bound(self, upper: Vector) -> float:
        return 0.0
