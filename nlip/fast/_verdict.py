"""The record of a search, and its result, with a true sentence about why it ended."""

from dataclasses import replace

import numpy as np

from .._checks import Vector
from .._result import History, Result, Status
from .._stationarity import Certificate
from ..losses import Loss
from ._subproblem import Point

_PATIENCE = 3  # iterations in a row without progress, after which a search has stalled


class Progress:
    """f and the first-order residual after each iteration."""

    def __init__(self) -> None:
        self.funs: list[float] = []
        self.residuals: list[float] = []
        self._idle_iterations, self._gain = 0, 0.0

    def record(self, point: Point, residual: float, gain: float, is_refined: bool) -> None:
        """An iteration makes progress if it lowers f, or halves the residual or the best coordinate's gain.

        One that was only rough does not count as idle.
        """
        has_fallen = not self.funs or point.fun < self.funs[-1] - point.least_gain
        if has_fallen:
            self._idle_iterations = 0
        elif is_refined:
            has_halved = residual < min(self.residuals) / 2 or gain + point.least_gain < self._gain / 2
            self._idle_iterations = 0 if has_halved else self._idle_iterations + 1
        self.funs.append(point.fun)
        self.residuals.append(residual)
        self._gain = gain

    @property
    def iterations(self) -> int:
        return len(self.funs) - 1

    @property
    def has_stalled(self) -> bool:
        return self._idle_iterations >= _PATIENCE

    def history(self) -> History:
        """The record, with f made non-increasing: a step may raise it by a rounding error.

        The first value stays f(x0), and the last stays f(x) unless rounding puts that above f(x0).
        """
        highest_from_here = np.maximum.accumulate(self.funs[::-1])[::-1]
        return History(np.minimum(highest_from_here, self.funs[0]), np.array(self.residuals))


def result_of(
    loss: Loss, x: Vector, certificate: Certificate, history: History, reason: Status, is_exact: bool
) -> Result:
    """`reason` is the status if the certificate fails. `is_exact`: the coordinate test used H itself."""
    failure, iterations = failed_test(certificate), len(history.fun) - 1
    status = reason if failure or reason is Status.UNBOUNDED else Status.CERTIFIED
    if status is Status.CERTIFIED:
        how = "" if is_exact else " by an upper model of H"
        message = f"stationary at eps={certificate.eps:g}, and no single coordinate lowers f{how}"
    elif status is Status.UNBOUNDED:
        message = "f falls without limit: the problem is unbounded below"
    elif status is Status.MAX_ITER:
        message = f"after max_iter={iterations} passes, {failure}"
    elif status is Status.ROUNDING:
        message = (
            f"eps={certificate.eps:g} is below the rounding error of these data: {failure}, and no step "
            "improves on that. Rescale the data, or use a larger eps"
        )
    else:
        cause = "H is nearly singular" if loss.matrix else "the gradient is wrong or noisy"
        message = f"no step lowers f, although {failure}; most likely {cause}"
    success, support = status is Status.CERTIFIED, (x != 0).nonzero()[0]
    x = x + 0.0  # a copy, in which −0.0 has become 0.0
    return Result(
        x, float(history.fun[-1]), iterations, success, status, message, support, certificate, history
    )


def appended(first: Result, second: Result) -> Result:
    """`second`, a later result for the same problem, counted as one more iteration of `first`."""
    if second is first:
        return first
    funs = np.append(np.maximum(first.history.fun, second.fun), second.fun)
    residuals = np.append(first.history.residual, second.history.residual[-1])
    return replace(second, nit=first.nit + 1, history=History(funs, residuals))


def failed_test(certificate: Certificate) -> str:
    """The first test that fails, in words; empty if all hold."""
    if not certificate.first_order:
        return f"the first-order residual is {certificate.residual:.3g}"
    if not certificate.coordinatewise:
        return f"one coordinate promises to lower f by {certificate.coordinate_gain:.3g}"
    if certificate.second_order is False:
        return (
            f"the scaled gradient is {certificate.scaled_gradient:.3g} and the scaled Hessian's least "
            f"eigenvalue is {certificate.min_eigenvalue:.3g}"
        )
    return ""
