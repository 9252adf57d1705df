"""H as a function of the working set alone, with every other coordinate at zero. There are three forms."""

from typing import Protocol

import numpy as np

from .._checks import Index, Vector
from .._linalg.spectrum import Operator
from ..losses import Loss

LARGEST_HESSIAN = 2500  # coordinates; it then takes 50 MB
LARGEST_SPARSE_HESSIAN = 400  # that is formed often; beyond, products with sparse columns are cheaper
_FACTORISE_UP_TO = 128  # coordinates, where products are cheap; beyond, conjugate gradients come first
_DIFFERENCE_STEP = 1e-7  # relative; near the square root of float64's precision


class Block(Protocol):
    """What the moves need of H. All vectors and indices refer to the working set."""

    is_quadratic: bool
    has_gram: bool  # the Hessian is stored, so that a part of it costs less than an evaluation
    # Numbers of coordinates, which reflect what a Hessian costs in this form:
    factorise_up_to: int  # a Newton step factorises it at once
    fall_back_up_to: int  # a Newton step factorises it if conjugate gradients are slow
    largest_hessian: int  # it is formed at all, for an exchange or an eigenvector

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """H and ∇H."""

    def hessian(self, x: Vector, index: Index) -> Vector:
        """∇²H[index, index] or a close estimate, as a new array."""

    def operator(self, x: Vector, index: Index) -> Operator:
        """v ↦ ∇²H[index, index] v."""


class GramBlock:
    """A quadratic H, from its Hessian and from its value and gradient at one point. No step reads A."""

    is_quadratic = has_gram = True
    factorise_up_to = _FACTORISE_UP_TO
    fall_back_up_to = largest_hessian = LARGEST_HESSIAN

    def __init__(self, gram: Vector, centre: Vector, value: float, gradient: Vector) -> None:
        self._gram, self._centre, self._value, self._gradient = gram, centre, value, gradient

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        step = x - self._centre
        gradient = self._gradient + self._gram @ step
        return self._value + float(step @ (self._gradient + gradient)) / 2, gradient

    def hessian(self, x: Vector, index: Index) -> Vector:
        return self._gram.take(index, axis=0).take(index, axis=1)

    def operator(self, x: Vector, index: Index) -> Operator:
        return self.hessian(x, index).dot


class LossBlock:
    """Any loss with a Hessian. `members` is the working set, or None if `loss` has only those variables."""

    def __init__(self, loss: Loss, members: Index | None) -> None:
        self._loss, self._members = loss, members
        self.is_quadratic, self.has_gram = loss.constant_hessian, False
        self.factorise_up_to = self.fall_back_up_to = self.largest_hessian = LARGEST_HESSIAN
        if loss.matrix_free:  # each column of the Hessian costs as much as a step of conjugate gradients
            self.factorise_up_to = self.fall_back_up_to = self.largest_hessian = 0
        elif loss.linear and loss.linear.matrix.is_sparse:  # products are cheap
            self.factorise_up_to = _FACTORISE_UP_TO
            if not loss.constant_hessian:
                self.fall_back_up_to = LARGEST_SPARSE_HESSIAN

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        value, gradient = self._loss.evaluate(self._whole(x))
        return value, gradient if self._members is None else gradient[self._members]

    def hessian(self, x: Vector, index: Index) -> Vector:
        return self._loss.hessian_block(self._whole(x), self._variables(index))

    def operator(self, x: Vector, index: Index) -> Operator:
        variables, apply = self._variables(index), self._loss.hessian_operator(self._whole(x))
        return lambda v: apply(spread(v, variables, self._loss.size))[variables]

    def _variables(self, index: Index) -> Index:
        return index if self._members is None else self._members[index]

    def _whole(self, x: Vector) -> Vector:
        return x if self._members is None else spread(x, self._members, self._loss.size)


class DifferenceBlock(LossBlock):
    """A loss without a Hessian. Differences of gradients, taken inside the box, stand in for it."""

    def __init__(self, loss: Loss, members: Index, upper: Vector | float) -> None:
        super().__init__(loss, members)
        self._upper = np.broadcast_to(upper, len(members))
        self.factorise_up_to = 20  # each column costs a gradient
        self.fall_back_up_to = self.largest_hessian = 100

    def hessian(self, x: Vector, index: Index) -> Vector:
        gradient, rows = self.evaluate(x)[1], np.empty((len(index), len(index)))
        for k, i in enumerate(index):
            step = min(_DIFFERENCE_STEP * max(abs(x[i]), 1e-2), self._upper[i] / 2)
            moved = x.copy()
            moved[i] += step if x[i] + step <= self._upper[i] else -step
            rows[k] = (self.evaluate(moved)[1] - gradient)[index] / (moved[i] - x[i])
        return (rows + rows.T) / 2

    def operator(self, x: Vector, index: Index) -> Operator:
        gradient, sizes = self.evaluate(x)[1], np.abs(x[index])
        to_limit = np.minimum(sizes, self._upper[index] - sizes)
        room = np.minimum(_DIFFERENCE_STEP * sizes.max(), to_limit / 2)

        def apply(v: Vector) -> Vector:
            length = 1 / max(float(np.max(np.abs(v) / room)), 1e-300)
            moved = x + spread(length * v, index, len(x))
            return (self.evaluate(moved)[1] - gradient)[index] / length

        return apply


def spread(values: Vector, index: Index, size: int) -> Vector:
    """A vector with `values` at `index`, and zeros elsewhere."""
    whole = np.zeros(size)
    whole[index] = values
    return whole
