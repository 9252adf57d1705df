"""The problem on the working set, and the one rule by which any step is accepted."""

import math
from typing import NamedTuple

import numpy as np

from .._checks import Index, NotFinite, Vector
from .._terms import Terms
from ._blocks import Block
from ._scalar import FAR, coarse

MARGIN = 0.1  # the share of ε that the search aims for, so that the certificate has room
_SUFFICIENT = 1e-4  # the share of its promise that a step must keep: Armijo's customary value
_LEAST_RANK = 50  # below this a singular Newton step is too cheap to avoid


class Unbounded(Exception):
    """f falls without limit."""


class Point(NamedTuple):
    """A point, of the working set or of the whole problem."""

    x: Vector
    loss: float  # H(x)
    penalty: float
    gradient: Vector  # of H
    energy: float  # Σ |cᵢ| xᵢ², the size of the terms that may cancel in H

    @property
    def fun(self) -> float:
        return self.loss + self.penalty

    @property
    def tolerance(self) -> float:
        """The least decrease of f that is worth a move."""
        return 1e-11 * (abs(self.loss) + self.penalty) + 1e-26 * self.energy

    @property
    def noise(self) -> float:
        """A generous bound on the rounding error of f."""
        return 1e-14 * (abs(self.loss) + self.penalty + self.energy)


class Free(NamedTuple):
    """The coordinates that are neither zero nor at a bound; f is smooth in them."""

    places: Index
    slope: Vector  # ∇f
    bend: Vector  # g″, which is never positive


class Subproblem:
    """`terms` gives the penalty and the box; `block` gives H, with curvatures `c` and at most `rank`."""

    def __init__(
        self, terms: Terms, block: Block, c: Vector, threshold: Vector, exact: bool, eps: float, rank: float
    ) -> None:
        self.terms, self.block, self.eps = terms, block, eps
        self.least_slope: Vector | float = MARGIN * eps  # that moves a coordinate off zero or a bound
        self.curvature, self.exact = c, exact  # see `Search`
        self.scales = np.where(c != 0, np.abs(c), np.abs(c).max() or 1.0)
        self.threshold = np.where(c < 0, -np.inf, threshold)
        self.direct = block.direct  # rises to `block.factorised` once conjugate gradients prove slow
        self.upper = np.minimum(terms.upper, FAR) * np.ones(len(c))
        self.rank = rank if _LEAST_RANK <= rank < len(c) else math.inf  # if it can bind
        self.boxed = bool(self.upper.min() < FAR)
        self.lipschitz = bool(terms.lipschitz.any())
        self.unkinked = np.full(len(c), terms.signed) & (terms.lam == 0)  # may pass through zero

    def at(self, x: Vector) -> Point:
        try:
            loss, gradient = self.block.evaluate(x)
        except NotFinite:
            return Point(x, math.inf, 0.0, np.zeros(len(x)), 0.0)
        support = x.nonzero()[0]
        size = np.abs(x[support])
        total = float(np.add.reduce(self.terms.part(support).cost(size)))
        return Point(x, loss, total, gradient, float(self.scales[support].dot(size * size)))

    def attempt(self, point: Point, x: Vector, promised: float) -> Point | None:
        """The point at x if f is lower there by a fair share of `promised`.

        A promise too small for f to show is taken on trust, unless f visibly rises.
        """
        trial = self.at(x)
        if trial.fun < point.fun - _SUFFICIENT * promised:
            if trial.energy > FAR and np.abs(x).max() >= FAR:
                raise Unbounded
            return trial
        noise = point.noise
        return trial if promised <= noise and trial.fun <= point.fun + noise else None

    def free(self, point: Point) -> Free:
        places = (point.x * (np.abs(point.x) < self.upper) if self.boxed else point.x).nonzero()[0]
        x = point.x[places]
        slope, bend = self.terms.part(places).derivatives(np.abs(x))
        return Free(places, point.gradient[places] + np.copysign(slope, x), bend)

    def limits(self, x: Vector, places: Index) -> tuple[Vector, Vector]:
        """Where each of these nonzero coordinates stays on its side of zero, and in the box."""
        upper = self.upper[places]
        far = np.copysign(upper, x[places])
        near = np.where(self.unkinked[places], -far, 0.0) if self.lipschitz else 0.0
        return np.minimum(far, near), np.maximum(far, near)

    def candidates(self, point: Point, most: int) -> Index:
        """The zeros that are pulled hardest."""
        zeros = (point.x == 0).nonzero()[0]
        if len(zeros) <= most:
            return zeros
        pull = self.terms.pull(point.gradient[zeros]) / np.maximum(self.threshold[zeros], 1e-300)
        return zeros[np.argpartition(coarse(-pull), most)[:most]]

    def is_quiet(self, point: Point) -> bool:
        """Whether a third of the coordinates are zeros, and all of those are below their threshold."""
        zeros = point.x == 0
        below = self.terms.pull(point.gradient[zeros]) < self.threshold[zeros]
        return bool(3 * len(below) >= len(zeros) and below.all())
