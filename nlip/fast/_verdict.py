"""When a search gives up, its result, and a true sentence about why it ended."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._checks import Vector
from .._result import History, Result, Status
from .._stationarity import Certificate
from ..losses import Loss
from ._subproblem import Point

_PATIENCE = 3  # full searches in a row that neither lower f nor halve the residual or the best gain
_NEAR_NOISE = 1e3  # a stall within this many rounding errors of the goal is blamed on rounding


class Progress:
    """The course of one search. `status` is the reason to give if it ends without a certificate."""

    def __init__(self, eps: float, max_iter: int) -> None:
        self.status, self._eps, self._max_iter = Status.MAX_ITER, eps, max_iter
        self._funs: list[float] = []
        self._residuals: list[float] = []
        self._stalls, self._gain, self._noise = 0, 0.0, 0.0

    def record(self, point: Point, residual: float, gain: float, searched: bool) -> None:
        if searched:
            stalled = self._funs[-1] - point.fun <= point.tolerance and residual >= min(self._residuals) / 2
            self._stalls = self._stalls + 1 if stalled and gain + point.tolerance >= self._gain / 2 else 0
        self._funs.append(point.fun)
        self._residuals.append(residual)
        self._gain, self._noise = gain, point.noise

    def retry(self, eps: float) -> None:
        """Forget the last record, so that its point can be judged at another ε."""
        self.status, self._eps = Status.MAX_ITER, eps
        del self._funs[-1], self._residuals[-1]

    def is_over(self, blur: Callable[[], float]) -> bool:
        """`blur` gives the rounding error of the residual."""
        if self._stalls < _PATIENCE:
            return len(self._funs) > self._max_iter
        close = self._residuals[-1] <= self._eps + _NEAR_NOISE * blur()
        close = close and self._gain <= _NEAR_NOISE * self._noise
        self.status = Status.ROUNDING if close else Status.NO_DESCENT
        return True

    def history(self) -> History:
        """f is levelled over the rises of at most `Point.noise` that a search lets pass as rounding error.

        The first value stays f(x0), and the last stays f(x) unless rounding puts that above f(x0).
        """
        funs = np.minimum(np.maximum.accumulate(self._funs[::-1])[::-1], self._funs[0])
        return History(funs, np.array(self._residuals))


def verdict(loss: Loss, x: Vector, certificate: Certificate, progress: Progress, exact: bool) -> Result:
    """`exact` tells whether the coordinates' curvatures were bounds, and not estimates."""
    history, status = progress.history(), progress.status
    failure, passes = _failure(certificate), len(history.fun) - 1
    if status is Status.UNBOUNDED:
        message = "f falls without limit: the problem is unbounded below"
    elif not failure:
        status = Status.CERTIFIED
        how = "" if exact and loss.constant_hessian else " by an upper model of H"
        message = f"stationary at eps={certificate.eps:g}, and no single coordinate lowers f{how}"
    elif status is Status.MAX_ITER:
        message = f"after max_iter={passes} passes, {failure}"
    elif status is Status.ROUNDING:
        message = (
            f"eps={certificate.eps:g} is below the rounding error of these data: {failure}, and no step "
            "improves on that. Rescale the data, or use a larger eps"
        )
    else:
        cause = "H is nearly singular" if loss.matrix else "the gradient is wrong or noisy"
        message = f"no step lowers f, although {failure}; most likely {cause}"
    success, support, fun = status is Status.CERTIFIED, (x != 0).nonzero()[0], float(history.fun[-1])
    return Result(x + 0.0, fun, passes, success, status, message, support, certificate, history)


def extended(first: Result, second: Result) -> Result:
    """`second`, a later search of the same problem, counted as one more iteration of `first`."""
    funs, residuals = np.maximum(first.history.fun, second.fun), first.history.residual
    history = History(np.append(funs, second.fun), np.append(residuals, second.history.residual[-1]))
    return replace(second, nit=first.nit + 1, history=history)


def _failure(certificate: Certificate) -> str:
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
