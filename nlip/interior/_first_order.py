"""The First Order Interior Point Algorithm, Section 2.2 of the paper."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Vector
from .._result import Result, Status
from .._stationarity import definition_1, residuals_at, with_condition_18
from ..problem import Problem, require_problem
from . import _complexity
from ._loop import Halt, Point, State, run, start
from ._screening import Screen


def foipa(
    problem: Problem,
    x0: ArrayLike = 0.1,
    eps: float = 1e-3,
    beta: float | None = None,
    max_iter: int = 100_000,
    callback: Callable[..., Any] | None = None,
) -> Result:
    """The paper's first order algorithm, (11a)–(11b), run until Definition 1 holds.

    Each step is x ← clip(x − ∇f(x)/β, x/2, b). It is here to be studied: `solve` is faster, and finds
    lower minima.

    Parameters
    ----------
    problem : Problem
        A signed one is solved as the split problem (3), in (x⁺, x⁻).
    x0 : float or array_like, default 0.1
        The start, in (0, b]. For a signed problem a number starts both x⁺ and x⁻, as in the paper; 2n
        numbers give x⁺ and then x⁻; and n numbers of any sign give x⁺ − x⁻, with the smaller part at 0.1
        (less near a bound).
    eps : float, default 1e-3
        The ε of Definition 1, in (0, 1]. Where λᵢ = 0 or p = 1, the test is (18).
    beta : float, optional
        The β of (11a). By default a bound on the Lipschitz constant of ∇H, doubled for (3), and raised to
        at least 1 and 1/bᵢ as Assumption 2.1 asks. A run stops at the first step that breaks Lemma 2.
    max_iter : int, default 100000
        The most steps to take.
    callback : callable, optional
        Called after each step with x, or with an `Iterate` if its one parameter is named
        ``intermediate_result``, as in SciPy. It may raise StopIteration.

    Returns
    -------
    Result
        Its ``bound`` is Theorem 1's 32 (f(x⁰) − inf H) R² β / ε². R comes from the box, from the penalty,
        or from H if that is strongly convex and has at most 500 variables.

    Warns
    -----
    ConvergenceWarning
        If it stops without a certificate, unless the callback asked.

    Notes
    -----
    For a large matrix the default β comes from Lanczos' method, with a margin of at most 2%. It is too
    small with a probability of the order of 10⁻¹⁰.

    A signed run goes on until the test also holds at x⁺ − x⁻, which can take a few more steps. With
    φ₄–φ₆ both parts can settle where φ is flat, and the status is then SPLIT_ONLY.

    A coordinate below the range of float64 appears as 0 in ``x``. ``fun`` is f at that x, while
    ``history.fun`` is f at the exact iterate.

    Examples
    --------
    The last FOIPA column of the paper's Table 2:

    >>> import nlip
    >>> data = nlip.datasets.prostate()
    >>> result = nlip.foipa(nlip.Problem(nlip.LeastSquares(data.A, data.q), lam=7.74, p=0.5))
    >>> result.nit, result.x[result.support].round(3)
    (612, array([0.643, 0.277, 0.134]))
    """
    require_problem(problem)
    point, eps = start(problem, x0), _checks.unit_interval("eps", eps)
    step_beta = _safe_beta(problem) if beta is None else _checks.above("beta", beta)
    return run(
        problem,
        _iterates(problem, point, step_beta, eps),
        eps=eps,
        max_iter=max_iter,
        callback=callback,
        goal="(18)" if problem.terms.lipschitz.all() else "Definition 1",
        bound=lambda f0: _complexity.theorem_1(problem, f0, step_beta, eps),
        beta=step_beta,
    )


def _step(point: Point, gradient: Vector, beta: float, upper: Vector | float) -> Point:
    """(11a) and (11b), multiplied through by X so that nothing is divided by a tiny coordinate:

        x⁺ = x + X·P[−X⁻¹∇f/β] onto [−½, X⁻¹(b − x)]  =  P[x − ∇f/β] onto [x/2, b].

    The manuscript prints ½ for 1/β in (11a); this is the closed form of (10) that precedes it.
    """
    z = np.minimum(np.maximum(point.z - gradient / beta, point.z / 2), upper)
    return point.moved(z, log2_where_tiny=point.log2 - (gradient > 0))


def _iterates(problem: Problem, point: Point, beta: float, eps: float) -> Iterator[State]:
    """`point` holds the coordinates that the `screen` leaves live: at first all."""
    screen, promised, noise, settled = Screen.of(problem, point), math.inf, 0.0, 0
    for step in count():
        terms, (dead_penalty, dead_residual) = screen.terms, screen.remains(step)
        with np.errstate(over="ignore", invalid="ignore"):  # a diverging run is caught just below
            H, loss_gradient = screen.loss.evaluate(point.x)
            s, rates, penalty_slopes = point.penalty_terms(terms)
            penalty, lifted = float(terms.values(s).sum()) + dead_penalty, point.lift(loss_gradient)
            fun, gradient, scaled = H + penalty, lifted + penalty_slopes, point.z * lifted + rates * s
            _require_descent(fun, promised, noise, beta)

        residuals = definition_1(point.z, scaled, gradient, terms.upper, eps)
        live_residual = float(with_condition_18(terms, residuals, point.z, gradient, eps).max())
        residual, whole = max(live_residual, dead_residual), partial(screen.whole, point, step)
        yield State(whole, fun, residual, residual <= eps and _holds_at_x(problem, whole(), eps))
        settled = settled + 1 if residual <= 1e-3 * eps else 0
        if problem.signed and settled > 60 and ((rates == 0) & (terms.lam > 0)).all(axis=0).any():
            raise Halt(
                Status.SPLIT_ONLY,
                "(x⁺, x⁻) is stationary for (3) but x⁺ − x⁻ is not for (2): both parts lie where φ is flat, "
                "and Theorem 3 needs φ′ > 0. Use nlip.solve, or a smaller x0",
            )

        following = _step(point, gradient, beta, terms.upper)
        move = following.z - point.z
        if live_residual > eps and not move.any() and _stuck(point, residuals, eps):
            raise Halt(
                Status.ROUNDING, f"rounding error holds the residual at {residual:.3g}, above eps={eps:g}"
            )
        promised = fun - beta / 2 * float(np.vdot(move, move))  # Lemma 2
        # A generous bound on the rounding error of f; β‖z‖² is the size of what may cancel in H.
        noise = 1e-12 * (abs(H) + penalty + beta * float(np.vdot(point.z, point.z)))
        keep, point = screen.survivors(point, step + 1, fun, penalty_slopes, beta, eps), following
        if keep is not None:
            screen, point = screen.narrowed(problem, point, step + 1, keep)


def _require_descent(fun: float, promised: float, noise: float, beta: float) -> None:
    if promised == math.inf:
        if not math.isfinite(fun):
            raise ValueError("f(x0) overflows: x0 or the data are too large")
    elif fun < -1e200:
        raise Halt(Status.UNBOUNDED, "f falls without limit: the problem is unbounded below")
    elif not fun <= promised + noise:
        raise Halt(
            Status.NO_DESCENT,
            f"beta={beta:g} is too small (or the gradient is wrong): a step missed the descent that "
            f"Lemma 2 guarantees by {fun - promised:.3g}. beta must bound the Lipschitz constant of ∇H",
        )


def _stuck(point: Point, residuals: Vector, eps: float) -> bool:
    """When z no longer changes, only an underflowed coordinate can still lower the residual."""
    return bool((residuals[point.z > 0] > eps).any() or point.z.all())


def _holds_at_x(problem: Problem, point: Point, eps: float) -> bool:
    """The test again, as `certify` makes it. At x⁺ − x⁻ it can lag a few steps behind that of (3)."""
    x = point.x
    return residuals_at(problem.terms, x, problem.loss.evaluate(x)[1], eps)[0] <= eps


def _safe_beta(problem: Problem) -> float:
    if problem.loss.beta is None:
        raise ValueError("beta is needed: give foipa or Smooth a Lipschitz constant of the gradient")
    return max(problem.loss.beta * (2 if problem.signed else 1), _complexity.least_beta(problem))
