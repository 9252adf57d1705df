"""The curvature cᵢ of H along each coordinate, which the scalar problem needs.

If cᵢ is at least ∂²H/∂xᵢ² everywhere, the parabola lies above H, and a move gains at least what it
predicts. A quadratic H has such a bound, and it is exact. For other losses cᵢ is an estimate, which is
renewed as f falls, and increased whenever f falls by less than predicted. A point that passes the
coordinate test with one c passes with every larger c. So it passes for an upper model of H even if the
estimate is too low.
"""

import numpy as np

from .._checks import Index, Vector
from .._linalg.probing import PROBES, diagonal
from ..losses import LinearLoss, Loss
from ._blocks import DifferenceBlock

_LEAST_SHARE = 0.1  # of the logistic bound; below, a few rows decide, and their mean misleads


class Curvature:
    """`values` holds c, and `is_bound` tells whether the parabolas are known to lie above H.

    The logistic loss has the bound ‖aᵢ‖²/4, which is attained only at x = 0. As the fit improves it becomes
    far too high, and would keep good zeros out of the working set. So if that loss is given as `logistic`,
    the bound is scaled by the rows' mean curvature.
    """

    def __init__(self, loss: Loss, x: Vector, upper: Vector | float, logistic: LinearLoss | None) -> None:
        self._loss, self._upper, self._logistic = loss, upper, logistic
        known = loss.coordinate_curvature()
        self._is_local = known is None
        self.values, self.is_bound = known or (self._measured(x), False)
        self._at_zero = self.values.copy() if logistic else self.values

    def renew(self, x: Vector) -> None:
        """Estimate again at x, if c depends on the point."""
        if self._is_local:
            self.values = self._measured(x)
        elif loss := self._logistic:
            u = loss.matrix.dot(x)
            share = loss.outer_curvature(u).sum() / loss.outer_curvature(np.zeros(len(u))).sum()
            self.values, self.is_bound = max(share, _LEAST_SHARE) * self._at_zero, False

    def raise_to(self, index: Index, values: Vector) -> None:
        """Keep the estimates that a local search has increased."""
        self.values[index] = np.minimum(values, self._at_zero[index]) if self._logistic else values

    def _measured(self, x: Vector) -> Vector:
        """The diagonal of ∇²H at x, made positive, and at most the Lipschitz constant β."""
        loss, everything = self._loss, np.arange(self._loss.size)
        block = DifferenceBlock(loss, everything, self._upper)
        if loss.has_hessian:
            values = diagonal(loss.hessian_matrix(x))[0]
        elif loss.size <= block.largest_hessian:
            values = block.hessian(x, everything).diagonal()
        else:  # the mean of a sample serves for all
            sample = np.linspace(0, loss.size - 1, PROBES).astype(np.intp)
            values = np.full(loss.size, block.hessian(x, sample).diagonal().mean())
        small_positive = 1e-3 * np.abs(values).min() or 1e-3
        values = np.maximum(values, small_positive)
        return np.minimum(values, loss.beta) if loss.beta else values
