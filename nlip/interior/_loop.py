"""What the paper's two algorithms share: the variables of (3), tiny coordinates, and the outer loop."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Vector
from .._result import Bound, ConvergenceWarning, History, Result, Status
from .._stationarity import Certificate, certify
from .._terms import Terms
from ..problem import Problem, feasible

TINY = float(np.finfo(float).tiny)


class Point(NamedTuple):
    """A point z > 0 of (1), of shape (1, n), or of (3), with x⁺ and x⁻ as its two rows.

    For small p the iterates pass far below float64's range while zᵖ still matters, so log₂ z is
    carried too. Where z is too small for a normal float64, `z` is 0 and `log2` alone is the record.
    """

    z: Vector
    log2: Vector

    @property
    def x(self) -> Vector:
        """The point in the problem's own variables, as a new array."""
        return self.z[0] - self.z[1] if len(self.z) == 2 else self.z[0].copy()

    def lift(self, gradient: Vector) -> Vector:
        """The gradient of H(x⁺ − x⁻) from that of H, so that [A, −A] is never formed."""
        return np.stack((gradient, -gradient)) if len(self.z) == 2 else gradient[None]

    def penalty_terms(self, terms: Terms) -> tuple[Vector, Vector, Vector]:
        """s = zᵖ, λpφ′(s), and the penalty's slope λpφ′(s) z^(p−1), all from log₂ z."""
        s = np.exp2(terms.p * self.log2)
        rates = terms.rates(s)
        # Any slope this steep halves its coordinate, so the cap changes no step and spares an overflow.
        return s, rates, rates * np.exp2(np.minimum((terms.p - 1) * self.log2, 700))

    def moved(self, z: Vector, log2_where_tiny: Vector) -> "Point":
        """The point at z; where z has underflowed, at 2 to the given power."""
        normal = z >= TINY
        return Point(z * normal, np.log2(z, out=log2_where_tiny, where=normal))


def start(problem: Problem, x0: ArrayLike) -> Point:
    """The starting point that `x0` stands for; see `foipa`."""
    n, upper = problem.size, problem.upper
    given = _checks.real_array("x0", x0)
    if not problem.signed:
        z = _checks.vector("x0", given, n, broadcast=True)[None]
    elif given.ndim == 0 or given.shape in ((2 * n,), (2, n)):
        z = _checks.vector("x0", given.ravel() if given.ndim else given, 2 * n, broadcast=True).reshape(2, n)
    else:
        x = feasible(problem, "x0", given)
        common = np.clip(upper - np.abs(x), np.spacing(np.abs(x)) / 4, 0.1)
        z = np.minimum(np.maximum([x, -x], 0) + common, upper)
    outside = (z <= 0) | (z > upper)
    if outside.any():
        row, i = np.argwhere(outside)[0]
        limit = np.broadcast_to(upper, n)[i]
        raise ValueError(f"x0 must lie in (0, upper], but entry {i} is {z[row, i]:g} and upper is {limit:g}")
    return Point(z * (z >= TINY), np.log2(z))


@dataclass(frozen=True, eq=False)
class Iterate:
    """What a callback receives if its parameter is named ``intermediate_result``.

    Attributes
    ----------
    nit : int
        The number of steps so far.
    x : ndarray
        The iterate.
    fun, residual : float
        f there, and the number that is compared with ε.
    z : ndarray
        The variables that the algorithm moves: x, or x⁺ followed by x⁻ if the problem is signed.
    log2_z : ndarray
        Their logarithms, which stay right where z has underflowed to 0.
    """

    nit: int
    x: Vector
    fun: float
    residual: float
    z: Vector
    log2_z: Vector


class State(NamedTuple):
    """One iterate, as an algorithm reports it to `run`."""

    where: Point | Callable[[], Point]  # or a way to it, if it takes work that only a callback needs
    fun: float
    residual: float
    done: bool  # the algorithm's test holds, and so does the certificate at `point.x`
    certificate: Certificate | None = None  # from `certify` at `point.x`, if the algorithm has asked already

    @property
    def point(self) -> Point:
        return self.where() if callable(self.where) else self.where


class Halt(Exception):
    """Raised by an algorithm that cannot go on from the last state that it yielded."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


def run(
    problem: Problem,
    states: Iterator[State],
    *,
    eps: float,
    max_iter: int,
    callback: Callable[..., Any] | None,
    goal: str,
    bound: Callable[[float], Bound],
    beta: float,
) -> Result:
    """Follow `states` to the end and build the result. `goal` names the test; `bound` is given f(x⁰)."""
    max_iter, notify = _checks.count("max_iter", max_iter), _listener(callback)
    state = next(states)
    funs, residuals = [state.fun], [state.residual]
    status, message = Status.CERTIFIED, f"{goal} holds at eps={eps:g}"
    try:
        while not state.done:
            if len(funs) > max_iter:
                raise Halt(
                    Status.MAX_ITER,
                    f"max_iter={max_iter} reached with residual {state.residual:.3g}, for eps={eps:g}",
                )
            state = next(states)
            funs.append(state.fun)
            residuals.append(state.residual)
            if notify(len(funs) - 1, state) and not state.done:
                raise Halt(Status.STOPPED, "the callback raised StopIteration")
    except Halt as halt:
        status, message = halt.status, str(halt)
        if status != Status.STOPPED:
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
    # The support is what step (11a), with this `beta`, would not halve.
    point, x = state.point, state.point.x
    with np.errstate(over="ignore"):
        gradient = point.lift(problem.loss.evaluate(x)[1]) + point.penalty_terms(problem.terms)[2]
    return Result(
        x=x,
        fun=problem.objective(x),
        nit=len(funs) - 1,
        success=status == Status.CERTIFIED,
        status=status,
        message=message,
        support=np.flatnonzero((gradient < beta * point.z / 2).any(axis=0) & (x != 0)),
        certificate=state.certificate or certify(problem, x, eps),
        history=History(np.array(funs), np.array(residuals)),
        bound=bound(funs[0]),
    )


def _listener(callback: Callable[..., Any] | None) -> Callable[[int, State], bool]:
    """Adapt a callback in either of SciPy's styles. The adapter returns whether to stop."""
    if callback is None:
        return lambda nit, state: False
    if not callable(callback):
        raise TypeError(f"callback must be a function or None, got {type(callback).__name__}")
    try:
        detailed = list(inspect.signature(callback).parameters) == ["intermediate_result"]
    except ValueError:  # some built-in functions have no signature
        detailed = False

    def notify(nit: int, state: State) -> bool:
        point = state.point
        try:
            if detailed:
                z, log2 = point.z.flatten(), point.log2.flatten()
                callback(intermediate_result=Iterate(nit, point.x, state.fun, state.residual, z, log2))
            else:
                callback(point.x)
        except StopIteration:
            return True
        return False

    return notify
