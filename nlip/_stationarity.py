"""The paper's tests of a point: Definition 1, (18) and Definition 2."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Index, Vector
from ._linalg.spectrum import is_definite, lanczos
from ._terms import Terms
from .problem import Problem, feasible, require_problem

_DENSE_UP_TO = 1500  # coordinates; a tenth of this if each costs a product
_LANCZOS_STEPS = 3000

_Block = Callable[[Vector, Index], Vector]  # as Loss.hessian_block


@dataclass(frozen=True, repr=False)
class Certificate:
    """Which of the paper's tests hold at a point. A test that does not apply is None.

    Attributes
    ----------
    eps : float
        The tolerance ε.
    first_order : bool
        Whether ``residual`` ≤ ε. This is Definition 1, with (18) in its place where λᵢ = 0 or p = 1.
    second_order : bool or None
        Whether Definition 2 holds: ``scaled_gradient`` ≤ ε and ``min_eigenvalue`` ≥ −√ε. None if H has no
        Hessian, or if Lanczos' method could not tell.
    residual : float
        The largest violation of the first order test, scaled so that ε is its limit.
    scaled_gradient : float
        Definition 1's residual on every coordinate; without bounds, ‖X∇f‖∞.
    min_eigenvalue : float or None
        The least eigenvalue of X∇²f X, without the coordinates at their upper bound or at a jump of φ″.
        A coordinate at zero contributes the eigenvalue 0. Beyond 1,500 nonzeros (150 for an operator) it
        is a Lanczos estimate from above, so the verdict is numerical evidence from a random start.
    coordinatewise : bool or None
        Whether no move of one coordinate lowers f by more than a tolerance. Set by `solve` and `path`.
    coordinate_gain : float or None
        The largest decrease of f that such a move offers.
    """

    eps: float
    first_order: bool
    second_order: bool | None
    residual: float
    scaled_gradient: float
    min_eigenvalue: float | None
    coordinatewise: bool | None = None
    coordinate_gain: float | None = None

    def __repr__(self) -> str:
        shown = {k: f"{v:.3g}" if isinstance(v, float) else v for k, v in vars(self).items() if v is not None}
        return f"Certificate({', '.join(f'{k}={v}' for k, v in shown.items())})"


def certify(problem: Problem, x: ArrayLike, eps: float) -> Certificate:
    """Judge any feasible x, from any solver, using nothing but the problem and x.

    Parameters
    ----------
    problem : Problem
        The problem.
    x : array_like
        A point in its box.
    eps : float
        The tolerance ε, in (0, 1] and in the units of f.

    Returns
    -------
    Certificate

    Examples
    --------
    The paper's tests scale by x, so for p < 1 the origin passes them:

    >>> import nlip
    >>> problem = nlip.Problem(nlip.LeastSquares([[1.0]], [3.0]), lam=1.0, p=0.5)
    >>> [nlip.certify(problem, [x], eps=1e-2).first_order for x in (0, 1, 2.852)]
    [True, False, True]
    """
    require_problem(problem)
    point, eps = feasible(problem, "x", x), _checks.unit_interval("eps", eps)
    return certificate_at(problem, point, problem.loss.evaluate(point)[1], eps)


def certificate_at(
    problem: Problem, x: Vector, gradient: Vector, eps: float, block: _Block | None = None
) -> Certificate:
    """`certify` for a caller that has checked its arguments and has ∇H(x) at hand, and perhaps ∇²H."""
    residual, scaled = residuals_at(problem.terms, x, gradient, eps)
    second, least = second_order_test(problem, x, scaled, eps, block)
    return Certificate(eps, residual <= eps, second, residual, scaled, least)


def second_order_test(
    problem: Problem, x: Vector, scaled_gradient: float, eps: float, block: _Block | None
) -> tuple[bool | None, float | None]:
    """A certificate's `second_order` and `min_eigenvalue`."""
    if not problem.loss.has_hessian:
        return None, None
    least, curved = _curvature(problem, x, eps, block)
    return scaled_gradient <= eps and curved, least


def residuals_at(terms: Terms, x: Vector, gradient: Vector, eps: float) -> tuple[float, float]:
    """A certificate's `residual` and `scaled_gradient`."""
    if x.size > 100:  # a zero passes every test but (18), and that too if its slope is at most g′(0)
        passes = x == 0
        if terms.lipschitz.any():
            passes &= ~terms.lipschitz | (terms.descent_rate(gradient) <= terms.rates(np.zeros(1)))
        index = np.flatnonzero(~passes)
        if len(index) == 0:
            return 0.0, 0.0
        terms, x, gradient = terms.part(index), x[index], gradient[index]
    residuals, scaled = coordinate_residuals(terms, x, gradient, eps)
    return max(float(residuals.max()), 0.0), max(float(scaled.max()), 0.0)


def coordinate_residuals(terms: Terms, x: Vector, gradient: Vector, eps: float) -> tuple[Vector, Vector]:
    """Each coordinate's part in `residual` and in `scaled_gradient`. x may hold many points, one a row."""
    size = np.abs(x)
    if not (terms.boxed or np.count_nonzero(terms.lipschitz)):  # then there is only X∇f to look at
        s = size**terms.p
        residuals = np.abs(x * gradient + terms.rates(s) * s)
        return residuals, residuals
    outward = gradient
    if terms.signed:  # the slope of H away from zero; at zero, in the direction where it is lower
        outward = np.where(x == 0, -np.abs(gradient), np.sign(x) * gradient)
    s = size**terms.p
    rates = terms.rates(s)
    scaled = size * outward + rates * s
    # ∇f is needed only near the upper bound, and where the penalty is Lipschitz and x^(p−1) plays no part.
    power = np.divide(
        s, size, out=np.ones_like(s), where=size >= np.maximum(np.divide(terms.upper, 2), 1e-300)
    )
    slope = outward + rates * power
    first = definition_1(size, scaled, slope, terms.upper, eps)
    both = with_condition_18(terms, first, size, slope, eps)
    if terms.signed:
        # (18) lets a tiny coordinate stay if it may not grow; it must not want to cross either.
        crossing = terms.lipschitz & (size <= eps)
        both = np.where(crossing, np.maximum(both, 2 * (np.abs(gradient) - rates)), both)
    return both, first


def definition_1(x: Vector, scaled: Vector, slope: Vector, upper: Vector | float, eps: float) -> Vector:
    """Per coordinate, the number that Definition 1 compares with ε; `scaled` is X∇f and `slope` ∇f."""
    return np.where(x < (1 - eps / 2) * upper, np.abs(scaled), slope)


def with_condition_18(terms: Terms, residuals: Vector, x: Vector, slope: Vector, eps: float) -> Vector:
    """`residuals`, with (18) in place of Definition 1 where λᵢ = 0 or p = 1."""
    applies, b = terms.lipschitz, terms.upper
    if not applies.any():
        return residuals
    slope = np.where(applies, slope, 0.0)
    near = np.minimum(eps, b / 2)  # Remark 1 asks for ε ≤ b/2, or its three cases overlap
    inside = np.where(x <= near, -2 * slope, 2 * np.abs(slope) / (1 + 1 / b))
    return np.where(applies, np.where(x < (1 - near / 2) * b, inside, slope), residuals)


def _free_coordinates(problem: Problem, x: Vector, eps: float) -> tuple[Index, Vector]:
    """The nonzero coordinates that Definition 2 looks at, and x² g″(x) for each."""
    index = (x != 0).nonzero()[0]
    part, size = problem.terms.part(index), np.abs(x[index])
    s = size**part.p
    free = size < (1 - eps / 2) * part.upper
    for jump in part.penalty.jumps(part.inner_lam):
        free &= (s != jump) | (part.lam == 0)
    return index[free], part.curvatures(s)[free]


def _curvature(problem: Problem, x: Vector, eps: float, block: _Block | None) -> tuple[float, bool | None]:
    """The least eigenvalue of X∇²f X on the free coordinates, and whether it is at least −√ε."""
    loss, limit = problem.loss, -math.sqrt(eps)
    index, diagonal = _free_coordinates(problem, x, eps)
    least = math.inf if x.all() and len(index) else 0.0
    size = np.abs(x[index])
    if len(index) > 100 and size.min() < 1e-9 and (bound := loss.rough_beta()) is not None:
        # By Weyl's inequality these rows of X∇²H X move no eigenvalue by more than 2e-9 √ε.
        live = size * size.max() * bound > -1e-9 * limit
        least, index, diagonal = float(diagonal[~live].min(initial=least)), index[live], diagonal[live]
    decided = True
    if len(index) > _DENSE_UP_TO // (10 if loss.matrix_free else 1):
        estimate, decided = _least_by_lanczos(problem, x, index, diagonal, limit)
        least = min(least, estimate)
    elif len(index):
        scaled = (block or loss.hessian_block)(x, index) * x[index] * x[index, None] + np.diag(diagonal)
        if least > 0 or not is_definite(scaled):  # a definite block has no eigenvalue below 0
            least = min(least, float(np.linalg.eigvalsh(scaled)[0]))
    return least + 0.0, least >= limit and (decided or None)


def _least_by_lanczos(
    problem: Problem, x: Vector, index: Index, diagonal: Vector, limit: float
) -> tuple[float, bool]:
    """An estimate from above of the least eigenvalue, and whether its side of `limit` is settled."""
    hessian, scale, full = problem.loss.hessian_operator(x), x[index], np.zeros(problem.size)

    def apply(v: Vector) -> Vector:
        full[index] = scale * v
        return scale * hessian(full)[index] + diagonal * v

    safe = problem.loss.convex and diagonal.min() >= limit
    for ritz in lanczos(apply, len(index)):
        margin = ritz.low - limit
        if ritz.slack <= margin or ritz.residual <= 1e-4 * abs(margin):
            return ritz.low, True
        if (safe or margin < 0) and ritz.steps >= 50:
            return ritz.low, True
        if ritz.steps >= _LANCZOS_STEPS:
            break
    return ritz.low, False
