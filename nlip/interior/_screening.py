"""Leave out of `foipa`'s work the coordinates whose future is known.

H(x) = Σ ℓ(aᵢ·x) with ℓ ≥ 0 and ℓ″ ≤ c has |∂H/∂xᵢ| ≤ Gᵢ = ‖aᵢ‖ √(2cH), and H ≤ f never rises. So once the
penalty's slope at zᵢ exceeds Gᵢ + βzᵢ, step (11a) halves zᵢ; the slope then only grows, so it halves it
at every later step, whatever ∂H/∂xᵢ is. If zᵢ is also too small to reach the last bit of Ax or of the
stopping test, coordinate i is dead. All that remains of it is its penalty, and the iterates are the same
to rounding.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._terms import Terms
from ..losses import Loss
from ..problem import Problem
from ._loop import TINY, Point

_ROUNDING = 2.0**-53
_WORTH_IT_FROM = 20_000  # stored entries of A
_EVERY = 8  # steps, as the test costs about as much as a step's own bookkeeping
_SURVIVORS = 0.8  # the largest share of the columns that is worth copying


class Screen(NamedTuple):
    """The live part of a problem, and the dead coordinates as they were at step `since`."""

    loss: Loss
    terms: Terms
    live: Index
    past: Point  # all coordinates
    since: int
    dead: Index
    dead_terms: Terms
    dead_then: tuple[float, float]  # their `remains`

    @staticmethod
    def of(problem: Problem, point: Point) -> "Screen":
        everything = np.arange(problem.size)
        return Screen(
            problem.loss, problem.terms, everything, point, 0, everything[:0], problem.terms, (0.0, 0.0)
        )

    def whole(self, point: Point, step: int) -> Point:
        """The point of the whole problem at this step, given its live part."""
        if len(self.dead) == 0:
            return point
        z, log2 = np.ldexp(self.past.z, self.since - step), self.past.log2 + (self.since - step)
        z[:, self.live], log2[:, self.live] = point
        return Point(z * (z >= TINY), log2)

    def remains(self, step: int) -> tuple[float, float]:
        """The dead coordinates' penalty, and their residual in the stopping test."""
        terms, halvings = self.dead_terms, step - self.since
        if len(self.dead) == 0 or terms.penalty.is_power:
            factor = 2.0 ** (-terms.p * halvings)
            return self.dead_then[0] * factor, self.dead_then[1] * factor
        return _remains(terms, self.past.log2[:, self.dead] - halvings)

    def survivors(
        self, point: Point, step: int, fun: float, slopes: Vector, beta: float, eps: float
    ) -> Index | None:
        """The places in `live` of those that are not dead, if the others are enough to pay for a copy."""
        loss = self.loss.linear
        if step % _EVERY or loss is None or loss.matrix_free or loss.matrix.entries < _WORTH_IT_FROM:
            return None
        norms = np.sqrt(loss.matrix.squared_column_norms)
        pull, reach = norms * np.sqrt(2 * loss.top_curvature * fun), norms * point.z
        halved = slopes > pull + beta * point.z
        unseen = reach <= _ROUNDING * reach.max() / self.past.z.shape[1]
        unseen &= (pull * point.z <= _ROUNDING * eps) & (
            point.z <= _ROUNDING * np.minimum(self.terms.upper, 1)
        )
        keep = np.flatnonzero(~(halved & unseen).all(axis=0))
        return keep if 0 < len(keep) <= _SURVIVORS * len(self.live) else None

    def narrowed(self, problem: Problem, point: Point, step: int, keep: Index) -> tuple["Screen", Point]:
        """The screen and the live point, with these `survivors` alone."""
        assert self.loss.matrix is not None
        live, past = self.live[keep], self.whole(point, step)
        dead = np.setdiff1d(np.arange(problem.size), live, assume_unique=True)
        loss, terms = self.loss.on(self.loss.matrix.take(keep)), problem.terms.part(dead)
        screen = Screen(
            loss, self.terms.part(keep), live, past, step, dead, terms, _remains(terms, past.log2[:, dead])
        )
        return screen, Point(point.z[:, keep], point.log2[:, keep])


def _remains(terms: Terms, log2: Vector) -> tuple[float, float]:
    """With p = 1 the test is (18), which a tiny coordinate passes if it is being halved."""
    s = np.exp2(terms.p * log2)
    return float(terms.values(s).sum()), float((terms.rates(s) * s).max()) if terms.p < 1 else 0.0
