"""Leave out of `foipa`'s two products the columns that can no longer change an iterate.

H(x) = Σ ℓ(aᵢ·x) with ℓ ≥ 0 and ℓ″ ≤ c has |∂H/∂xᵢ| ≤ Gᵢ = ‖aᵢ‖ √(2cH), and H ≤ f never rises. So once the
penalty's slope at zᵢ exceeds Gᵢ + βzᵢ, step (11a) halves zᵢ; the slope then only grows, so it halves it
at every later step, whatever ∂H/∂xᵢ is. If zᵢ is also too small to reach the last bit of Ax or of the
stopping test, column i is dead: the iterates are the same without it, to rounding.
"""

import numpy as np

from .._checks import Vector
from ..losses import LinearLoss
from ..problem import Problem
from ._loop import Point

_ROUNDING = 2.0**-53
_WORTH_IT_FROM = 20_000  # stored entries of A
_EVERY = 8  # steps, as the test costs about as much as a step's own bookkeeping
_SURVIVORS = 0.8  # the largest share of the columns that is worth copying


class ScreenedLoss:
    """H and ∇H along one run of `foipa`. ∇H is reported as 0 in dead columns."""

    def __init__(self, problem: Problem, beta: float, eps: float) -> None:
        self._loss, self._beta, self._eps = problem.loss, beta, eps
        self._live = np.arange(problem.size)
        self._part: LinearLoss | None = None  # H on A[:, live], once a column has died
        self._calls = 0

    def __call__(self, point: Point) -> tuple[float, Vector]:
        x = point.x
        if self._part is None:
            return self._loss.evaluate(x)
        gradient = np.zeros(len(x))
        value, gradient[self._live] = self._part.evaluate(x[self._live])
        return value, gradient

    def screen(self, point: Point, fun: float, penalty_slopes: Vector) -> None:
        """Drop the dead columns, if they are enough to pay for copying the others."""
        loss = self._loss.linear
        self._calls += 1
        if self._calls % _EVERY or loss is None or loss.matrix_free:
            return
        current = (self._part or loss).matrix
        if current.entries < _WORTH_IT_FROM:
            return
        norms = np.sqrt(loss.matrix.squared_column_norms)
        pull, reach = norms * np.sqrt(2 * loss.top_curvature * fun), norms * point.z
        halved = penalty_slopes > pull + self._beta * point.z
        unseen = (reach <= _ROUNDING * reach.max() / len(norms)) & (pull * point.z <= _ROUNDING * self._eps)
        keep = np.flatnonzero(~(halved & unseen).all(axis=0)[self._live])
        if 0 < len(keep) <= _SURVIVORS * len(self._live):
            self._live, self._part = self._live[keep], loss.on(current.take(keep))
