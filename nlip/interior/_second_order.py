"""The Second Order Interior Point Algorithm, Section 3.2 of the paper."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._result import Bound, Result, Status
from ..problem import Problem, require_problem
from . import _adaptive, _complexity
from ._loop import Halt, State, run, start
from ._scaled import WORKSPACE, Local, Quadric, Report, Surface, stretched

_SPLIT_STEPS = 1000  # how far x⁺ − x⁻ may lag behind (3); no run is known to need any


def soipa(
    problem: Problem,
    x0: ArrayLike = 0.1,
    eps: float = 1e-3,
    radius: str = "adaptive",
    R: float | None = None,
    max_iter: int | None = None,
    callback: Callable[..., Any] | None = None,
) -> Result:
    """The paper's second order algorithm, run until Definition 2 holds.

    Each step minimises a quadratic model over a ball, (22). So it leaves saddles at which `foipa` stops.

    Parameters
    ----------
    problem : Problem
        With φ₁, φ₂ or φ₃, a loss that has a Hessian, and no upper bound. A signed one is solved as (3).
    x0 : float or array_like, default 0.1
        The start, as for `foipa`.
    eps : float, default 1e-3
        The ε of Definition 2, in (0, 1].
    radius : {"adaptive", "paper"}, default "adaptive"
        "paper" runs (27a)–(27b) with the printed radius ϑ√ε, up to the first k with ρ ≤ 2‖d‖/(9ϑ).
        "adaptive" is ours: it takes a longer step whenever that lowers f by as much as Lemma 3 promises,
        and stops at the first certified point.
    R : float, optional
        The R ≥ 1 of Assumption 2.2, which must bound the whole level set. It is derived where the loss
        allows. If an iterate other than a certified last one exceeds it, the paper's radius stops, and the
        adaptive one goes on without a bound.
    max_iter : int, optional
        By default 1,000,000 for the paper's radius, and 10,000 for the adaptive one.
    callback : callable, optional
        As for `foipa`.

    Returns
    -------
    Result
        ``success`` means that `certify` confirms Definition 2 at x; for a signed problem, both for (3) and
        at x⁺ − x⁻. ``history.residual`` is ‖X∇f‖∞. ``bound`` is Theorem 2's, with (9/4)γR³ for γR³ in
        the adaptive radius's ϑ.

    Raises
    ------
    ValueError
        For an upper bound or φ₄–φ₆, which lie outside Section 3; or if the paper's radius lacks R or γ.

    Notes
    -----
    Where λᵢ = 0 or p = 1, Definition 2 is weaker than (18), as Remark 3 warns. The adaptive radius then
    takes up to 100 further steps. If (18) still fails, ``success`` is true, ``certificate.first_order``
    is false, and the message says so. The bound counts neither these steps, nor those that a signed run
    takes after (3) has passed the test.

    With γ > 0 the derived R can put ϑ near 1e-9, and the paper's radius then hardly moves: give a
    smaller R. It also needs a number of steps proportional to 1/p.

    A decrease too small to show in f is computed from the slopes at both ends of the step, so
    ``history.fun`` can rise by a rounding error. The adaptive radius gives up after 100 steps without
    progress.

    Beyond 160 variables (40 for an operator), (22) is solved in a Krylov space, whose basis may take
    1 GiB. So the paper's radius refuses more than 11,585 variables, and the adaptive one more than
    4,194,304. A signed problem has 2n.

    Examples
    --------
    >>> import nlip
    >>> data = nlip.datasets.prostate()
    >>> result = nlip.soipa(nlip.Problem(nlip.LeastSquares(data.A, data.q), lam=7.74, p=0.5))
    >>> result.nit, result.certificate.second_order
    (8, True)
    """
    require_problem(problem)
    if not isinstance(radius, str) or radius not in ("adaptive", "paper"):
        raise ValueError(f"radius must be 'adaptive' or 'paper', got {radius!r}")
    _require_covered(problem, radius)
    point, eps = start(problem, x0), _checks.unit_interval("eps", eps)
    if R is not None and (R := _checks.scalar("R", R)) < max(1.0, point.z.max()):
        raise ValueError(f"R must be at least 1 and at least the largest entry of x0, got {R:g}")
    surface = Surface(problem, point)
    first = surface.at(point)
    if not math.isfinite(first.fun + first.residual) or first.reach > 1e80:
        raise ValueError("f(x0) overflows: x0 or the data are too large")
    if radius == "paper":
        steps, limit = _iterates(surface, first, _theta(problem, first.fun, R), eps), 1_000_000
    else:
        steps, limit = _adaptive.iterates(surface, first, eps, _step), 10_000
    farthest = 0.0

    def states() -> Iterator[State]:
        nonlocal farthest
        for here, certificate in steps:
            if certificate is None:  # the last step may end beyond R
                farthest = max(farthest, here.reach)
            yield State(here.point, here.fun, here.residual, certificate is not None, certificate)
            if here.fun < -1e150 or here.reach > 1e90:
                raise Halt(Status.UNBOUNDED, "f falls without limit: the problem is unbounded below")
            if radius == "paper" and R is not None and farthest > R:
                raise Halt(Status.NO_DESCENT, f"R={R:g} is too small: an iterate has reached {farthest:.4g}")

    def bound(f0: float) -> Bound:
        if R is not None and farthest > R:
            return Bound("Theorem 2", None, reason=f"R={R:g} is too small: an iterate reached {farthest:.4g}")
        return _complexity.theorem_2(problem, f0, R, eps, adaptive=radius == "adaptive")

    result = run(
        problem,
        states(),
        eps=eps,
        max_iter=limit if max_iter is None else max_iter,
        callback=callback,
        goal="Definition 2",
        bound=bound,
        beta=surface.beta,
    )
    if result.success and not result.certificate.first_order:
        return replace(result, message=f"{result.message}, but (18) does not (see Remark 3)")
    return result


def _step(surface: Surface, here: Local, theta: float, eps: float, most: int) -> tuple[Local, bool]:
    """One iteration, and whether it is the last. `most` limits the Hessian products of a large problem."""
    radius = _complexity.ball_radius(theta, eps)
    d, rho = Quadric(surface, here).ball(here.g.ravel(), radius, steps=most)  # (27a)
    there = surface.at(stretched(here.point, d))  # (27b)
    length = math.sqrt(d.dot(d))
    last = rho <= _complexity.stopping_threshold(theta, length)  # Lemmas 4 and 5

    # Lemma 3; or, for the last step, what (26) allows.
    promised = -(length**3) / (12 * theta) if last else _complexity.guaranteed_decrease(theta, eps)
    missed = promised - (here.fun - there.fun)
    if not missed <= 0 and not missed <= 10 * surface.noise(here):
        raise Halt(
            Status.NO_DESCENT,
            f"gamma or R is too small (or the derivatives are wrong): a step missed the descent that "
            f"(26) guarantees by {missed:.3g}",
        )
    return there, last


def _iterates(surface: Surface, here: Local, theta: float, eps: float) -> Iterator[Report]:
    """Each iterate with the paper's radius."""
    yield here, None
    if _complexity.ball_radius(theta, eps) < 1e-15:
        message = (
            f"the radius ϑ√ε, with ϑ={theta:.3g}, is too small to move x in float64; use radius='adaptive'"
        )
        raise Halt(Status.ROUNDING, message)
    for _ in range(_SPLIT_STEPS):
        here, last = _step(surface, here, theta, eps, WORKSPACE)
        while not last:
            yield here, None
            here, last = _step(surface, here, theta, eps, WORKSPACE)
        certificate = surface.certificate(here, eps)
        yield here, certificate if certificate and certificate.second_order else None
        if certificate is None or not surface.problem.signed:
            break
    raise surface.impasse(here, eps)


def _theta(problem: Problem, f0: float, R: float | None) -> float:
    if problem.loss.gamma is None:
        raise ValueError(
            "gamma is needed: give Smooth a Lipschitz constant of the Hessian, or use radius='adaptive'"
        )
    theta, _ = _complexity.level_theta(problem, f0, problem.loss.gamma, R, adaptive=False)
    if theta == 0:
        raise ValueError(
            "R is needed, as none is known for this problem (or it is so large that ϑ underflows): give R, "
            "a bound on ‖x‖∞ where f(x) ≤ f(x0) (Assumption 2.2), or use radius='adaptive'"
        )
    return theta


def _require_covered(problem: Problem, radius: str) -> None:
    """Refuse what lies outside Section 3, or would not fit in memory."""
    instead = "Use nlip.foipa or nlip.solve"
    if np.isfinite(problem.upper).any():
        raise ValueError(f"soipa takes no finite upper bound: the paper's Section 3 has none. {instead}")
    if problem.penalty.cubic_bound(problem.p, 1.0) is None:
        raise ValueError(
            f"soipa needs a penalty with two derivatives and φ′ > 0 (Soft, Log or Fraction), "
            f"got {problem.penalty}. {instead}"
        )
    if not problem.loss.has_hessian:
        raise ValueError(f"soipa needs a hessian, and {problem.loss} has none. {instead}")
    size = problem.size * (2 if problem.signed else 1)
    if size > WORKSPACE // 32:
        raise ValueError(
            f"the problem is too large: {size} variables, with memory for {WORKSPACE // 32}. {instead}"
        )
    if radius == "paper" and size * size > WORKSPACE:
        raise ValueError(
            f"the problem is too large for radius='paper': solving (22) exactly in {size} variables can take "
            f"{8 * size * size / 2**30:.1f} GiB of memory, and the limit is 1 GiB. Use radius='adaptive'"
        )
