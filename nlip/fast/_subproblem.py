"""The problem on the working set, its points, and the rule by which a step is accepted."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._checks import Index, Mask, NotFinite, Vector
from .._terms import Terms
from ._blocks import Block
from ._scalar import FAR, rounded

LEAST_GAIN = 1e-11  # the share of f by which it must fall for a move to count
MOST_STEPS = 400  # of a loop; a safeguard. What is left undone, the next iteration of `Search` finds
_ARMIJO = 1e-4  # the share of its predicted gain that a step must achieve; the customary value


class Unbounded(Exception):
    """f falls without limit."""


class Point(NamedTuple):
    """A point of the working set or of the whole problem, with what is known there."""

    x: Vector
    loss: float  # H(x)
    penalty: float  # Σ g(|xᵢ|)
    gradient: Vector  # ∇H(x)
    magnitude: float  # Σ |cᵢ| xᵢ² for the curvatures c, or less: the size of the terms that may cancel in H

    @property
    def fun(self) -> float:
        return self.loss + self.penalty

    @property
    def least_gain(self) -> float:
        """The least decrease of f that counts. The second term matters only where f is about zero."""
        return LEAST_GAIN * (abs(self.loss) + self.penalty) + 1e-26 * self.magnitude

    @property
    def rounding_error(self) -> float:
        """A generous bound on that of f."""
        return 1e-14 * (abs(self.loss) + self.penalty + self.magnitude)


def point_at(
    terms: Terms, curvature: Vector, x: Vector, loss: float, gradient: Vector, is_logistic: bool
) -> Point:
    """The `Point` at x, where H and ∇H are known."""
    support = (x != 0).nonzero()[0]
    size = np.abs(x[support])
    penalty = float(np.add.reduce(terms.part(support).cost(size)))
    magnitude = float(size.dot(np.abs(curvature[support]) * size))
    if is_logistic:
        # |ℓ′| ≤ ℓ, so an error in Ax changes H only in proportion. That matters for separated classes.
        magnitude = min(magnitude, 2 * loss * math.sqrt(magnitude))
    return Point(x, loss, penalty, gradient, magnitude)


class Free(NamedTuple):
    """The free coordinates: those that are neither zero nor at a bound. f is smooth in them."""

    index: Index  # type: ignore[assignment]
    gradient: Vector  # ∇f
    penalty_curvature: Vector  # g″, which is never positive


@dataclass(eq=False)
class Subproblem:
    """f as a function of the working set alone. All vectors and indices refer to that set."""

    terms: Terms  # the penalty and the box
    block: Block  # H
    is_logistic: bool
    curvature: Vector  # of each coordinate's scalar problem
    curvature_is_bound: bool  # if not, it is an estimate, which a failed move raises in place
    threshold: Vector  # the slope up to which a zero stays zero
    goal: float  # the first-order residual at which Newton's method may stop
    least_slope: Vector  # a smaller slope of f does not move a coordinate off zero or a bound
    rank: float  # a bound on that of ∇²H
    entry_gain: float  # a zero that would gain less than this does not enter

    def __post_init__(self) -> None:
        self.threshold = np.where(self.curvature < 0, -np.inf, self.threshold)
        sizes = np.abs(self.curvature)
        self.scales = np.where(sizes > 0, sizes, sizes.max() or 1.0)  # a positive stand-in for ∇²H's diagonal
        self.upper = np.full(len(sizes), np.minimum(self.terms.upper, FAR))
        # Notes of the exchange move:
        self.exchange_gain = 0.0  # how much it has lowered f
        self.exchanged_support: Mask = np.zeros(0, dtype=bool)  # where it is known to find nothing

    def at(self, x: Vector) -> Point:
        """The point at x. Where H overflows, f is infinite."""
        try:
            loss, gradient = self.block.evaluate(x)
        except NotFinite:
            return Point(x, math.inf, 0.0, np.zeros(len(x)), 0.0)
        return point_at(self.terms, self.scales, x, loss, gradient, self.is_logistic)

    def accept(self, point: Point, x: Vector, predicted: float) -> Point | None:
        """The point at x, if f falls from `point` by a fair share of the `predicted` gain (Armijo's rule).

        The last Newton steps lower the gradient by much, and f by less than its rounding error. Such a
        step is accepted unless f visibly rises.
        """
        trial = self.at(x)
        if trial.fun < point.fun - _ARMIJO * predicted:
            if trial.magnitude > FAR and np.abs(x).max() >= FAR:
                raise Unbounded
            return trial
        error = point.rounding_error
        return trial if predicted <= error and trial.fun <= point.fun + error else None

    def free(self, point: Point) -> Free:
        index = point.x.nonzero()[0]
        if self.terms.boxed:
            index = index[np.abs(point.x[index]) < self.upper[index]]
        x = point.x[index]
        slope, curvature = self.terms.part(index).derivatives(np.abs(x))
        return Free(index, point.gradient[index] + np.copysign(slope, x), curvature)

    def limits(self, x: Vector, index: Index) -> tuple[Vector, Vector]:
        """The interval in which f is smooth in each of these nonzeros: from zero to the bound on its side."""
        far = np.copysign(self.upper[index], x[index])
        near: Vector | float = 0.0
        if self.terms.signed and self.terms.lipschitz.any():  # without a penalty there is no kink at zero
            near = np.where(self.terms.part(index).lam == 0, -far, 0.0)
        return np.minimum(far, near), np.maximum(far, near)

    def promising_zeros(self, point: Point, count: int) -> Index:
        """The `count` zeros whose slopes come nearest to their thresholds."""
        zeros = (point.x == 0).nonzero()[0]
        if len(zeros) <= count:
            return zeros
        score = self.terms.descent_rate(point.gradient[zeros]) / np.maximum(self.threshold[zeros], 1e-300)
        return zeros[np.argpartition(rounded(-score), count)[:count]]
