"""H as a function of the working set alone, with every other coordinate at zero."""

from typing import Protocol

import numpy as np

from .._checks import Index, Vector
from .._linalg.probing import PROBES, diagonal
from .._linalg.spectrum import Operator
from ..losses import Loss

_GRAM_DIRECT = 128  # coordinates; beyond, a few products with the Gram matrix beat factorising it
_STEP = 1e-7  # relative, for a difference of gradients: near the square root of float64's precision


class Block(Protocol):
    """What the inner methods need of H. All vectors and indices refer to the working set."""

    cheap_hessian: bool  # a block of it costs less than an evaluation
    direct: int  # the most coordinates for which a Newton step starts with a factorisation
    explicit: int  # the largest Hessian worth forming at all
    factorised: int  # and the largest that is worth it for one Newton step

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """H and ∇H."""

    def hessian(self, x: Vector, index: Index) -> Vector:
        """∇²H[index, index] or a close estimate, as a new array."""

    def operator(self, x: Vector, index: Index) -> Operator:
        """v ↦ ∇²H[index, index] v."""


class GramBlock:
    """A quadratic H, expanded at a point where its value and gradient are known. No step reads A."""

    def __init__(self, gram: Vector, anchor: Vector, value: float, gradient: Vector) -> None:
        self._gram, self._anchor, self._value, self._gradient = gram, anchor, value, gradient
        self.cheap_hessian, self.direct, self.explicit = True, _GRAM_DIRECT, len(gram)
        self.factorised = self.explicit

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        step = x - self._anchor
        gradient = self._gradient + self._gram @ step
        return self._value + float(step @ (self._gradient + gradient)) / 2, gradient

    def hessian(self, x: Vector, index: Index) -> Vector:
        return self._gram.take(index, axis=0).take(index, axis=1)

    def operator(self, x: Vector, index: Index) -> Operator:
        return self.hessian(x, index).dot


class LossBlock:
    """Any loss, called with zeros filled in. `index` is the working set, or None if the loss is on it."""

    def __init__(self, loss: Loss, index: Index | None, direct: int, explicit: int) -> None:
        self._loss, self._index, self.direct, self.explicit = loss, index, direct, explicit
        self.cheap_hessian, self.factorised = False, explicit

    def _places(self, index: Index) -> Index:
        return index if self._index is None else self._index[index]

    def _whole(self, x: Vector) -> Vector:
        return x if self._index is None else spread(x, self._index, self._loss.size)

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        value, gradient = self._loss.evaluate(self._whole(x))
        return value, gradient if self._index is None else gradient[self._index]

    def hessian(self, x: Vector, index: Index) -> Vector:
        return self._loss.hessian_block(self._whole(x), self._places(index))

    def operator(self, x: Vector, index: Index) -> Operator:
        loss, places = self._loss, self._places(index)
        apply = loss.hessian_operator(self._whole(x))
        return lambda v: apply(spread(v, places, loss.size))[places]


class DifferenceBlock(LossBlock):
    """A loss without a Hessian. Differences of gradients, taken inside the box, stand in for it."""

    def __init__(self, loss: Loss, index: Index, upper: Vector | float) -> None:
        super().__init__(loss, index, direct=20, explicit=100)  # each column costs a gradient
        self._upper = np.broadcast_to(upper, len(index))

    def hessian(self, x: Vector, index: Index) -> Vector:
        base, rows = self.evaluate(x)[1], np.empty((len(index), len(index)))
        for k, i in enumerate(index):
            moved, step = x.copy(), min(_STEP * max(abs(x[i]), 1e-2), self._upper[i] / 2)
            moved[i] += step if x[i] + step <= self._upper[i] else -step
            rows[k] = (self.evaluate(moved)[1] - base)[index] / (moved[i] - x[i])
        return (rows + rows.T) / 2

    def operator(self, x: Vector, index: Index) -> Operator:
        base, size = self.evaluate(x)[1], np.abs(x[index])
        room = np.minimum(_STEP * size.max(), np.minimum(size, self._upper[index] - size) / 2)

        def apply(v: Vector) -> Vector:
            step = 1 / max(float(np.max(np.abs(v) / room)), 1e-300)
            return (self.evaluate(x + spread(step * v, index, len(x)))[1] - base)[index] / step

        return apply


def local_curvature(loss: Loss, x: Vector, upper: Vector | float) -> Vector:
    """Positive estimates of ∇²H's diagonal at x, for a loss that has no `coordinate_curvature`."""
    everything = np.arange(loss.size)
    block = DifferenceBlock(loss, everything, upper)
    if loss.has_hessian:
        local = diagonal(loss.hessian_matrix(x))[0]
    elif loss.size <= block.explicit:
        local = block.hessian(x, everything).diagonal()
    else:  # the mean of a sample serves for all
        sample = np.linspace(0, loss.size - 1, PROBES).astype(np.intp)
        local = np.full(loss.size, block.hessian(x, sample).diagonal().mean())
    local = np.maximum(local, 1e-3 * np.abs(local).min() or 1e-3)
    return np.minimum(local, loss.beta) if loss.beta else local


def spread(values: Vector, index: Index, size: int) -> Vector:
    """A vector with `values` at `index`, and zeros elsewhere."""
    whole = np.zeros(size)
    whole[index] = values
    return whole
