"""Directions for the free coordinates.

Newton's direction d solves (∇²H + diag g″) d = −∇f. As g″ ≤ 0, that matrix can be indefinite. We then
leave g″ out, which replaces the penalty by its tangent, and still gives a direction of descent. A small
system is solved by Cholesky's method, and a large one by conjugate gradients (Nocedal and Wright,
"Numerical Optimization", sections 3.4 and 7.1).
"""

from typing import NamedTuple

import numpy as np

from .._checks import Vector
from .._linalg.spectrum import Operator, inverse_factor
from ._subproblem import Free, Point, Subproblem

_CG_STEPS = 200  # an unfinished run still points downhill
_ACCURACY = 0.1  # relative; the next Newton step corrects the rest


def newton_direction(sub: Subproblem, point: Point, free: Free, rough: bool) -> tuple[Vector, Vector | None]:
    """The direction, and the `inverse_factor` of its matrix if that was factorised."""
    size = len(free.index)
    if size <= sub.block.factorise_up_to:
        return _by_cholesky(sub, point, free)

    hessian, scales = sub.block.operator(point.x, free.index), sub.scales[free.index]
    can_factorise = size <= sub.block.fall_back_up_to
    steps = max(size // 4, 20) if can_factorise else _CG_STEPS  # size / 4 products cost one factorisation
    diagonal = np.maximum(free.penalty_curvature, -scales / 2) if rough else free.penalty_curvature
    run = _conjugate_gradients(hessian, diagonal, -free.gradient, scales, _ACCURACY, steps)
    if run.converged:
        return run.solution, None
    if can_factorise:
        return _by_cholesky(sub, point, free)
    if run.concave_direction is not None:
        run = _conjugate_gradients(hessian, 1e-12 * scales, -free.gradient, scales, _ACCURACY, steps)
    return (run.solution if run.solution.any() else -free.gradient / scales), None


def _by_cholesky(sub: Subproblem, point: Point, free: Free) -> tuple[Vector, Vector | None]:
    """Add to ∇²H first g″, then nearly nothing, then ever larger ridges, until it is positive definite."""
    hessian = sub.block.hessian(point.x, free.index)
    diagonal, added = hessian.diagonal().copy(), free.penalty_curvature
    # The ridge follows the curvature here, which on separated classes is far below its bound.
    scales = np.abs(diagonal) - free.penalty_curvature
    scales = np.where(scales > 0, scales, sub.scales[free.index])
    for attempt in range(30):
        hessian.flat[:: len(hessian) + 1] = diagonal + added
        if (factor := inverse_factor(hessian)) is not None:
            return -(factor @ free.gradient) @ factor, factor
        added = 1e-13 * 100.0**attempt * scales
    return -free.gradient / scales, None


def negative_curvature(sub: Subproblem, point: Point, free: Free) -> tuple[Vector, float]:
    """A direction d with ‖X⁻¹d‖ = 1, for X = diag |x|, and dᵀ∇²f d: as negative as can be found."""
    sizes = np.abs(point.x[free.index])
    if len(sizes) <= sub.block.largest_hessian:
        matrix = sub.block.hessian(point.x, free.index) + np.diag(free.penalty_curvature)
        values, vectors = np.linalg.eigh(matrix * sizes * sizes[:, None])
        return sizes * vectors[:, 0], float(values[0])
    # On a random right-hand side, conjugate gradients meet negative curvature if there is any.
    hessian, scales = sub.block.operator(point.x, free.index), sub.scales[free.index]
    rhs = np.random.default_rng(0).standard_normal(len(sizes)) * np.sqrt(scales)
    run = _conjugate_gradients(hessian, free.penalty_curvature, rhs, scales, 1e-12, 5 * _CG_STEPS)
    if run.concave_direction is None:
        return sizes, 0.0
    direction = run.concave_direction / np.linalg.norm(run.concave_direction / sizes)
    return direction, float(direction @ (hessian(direction) + free.penalty_curvature * direction))


class _Run(NamedTuple):
    solution: Vector
    converged: bool
    concave_direction: Vector | None = None  # one without positive curvature, if that ended the run


def _conjugate_gradients(
    hessian: Operator, diagonal: Vector, rhs: Vector, scales: Vector, accuracy: float, steps: int
) -> _Run:
    """Solve (hessian + diag(diagonal)) d = rhs, with the preconditioner diag(scales).

    SciPy's `cg` is not used, because it does not report negative curvature.
    """
    solution, residual, direction = np.zeros(len(rhs)), rhs.copy(), rhs / scales
    error = first_error = float(residual @ direction)
    for _ in range(steps):
        if error <= accuracy**2 * first_error:
            return _Run(solution, True)
        product = hessian(direction) + diagonal * direction
        curvature = float(direction @ product)
        if not curvature > 0:
            return _Run(solution, False, direction)
        solution += error / curvature * direction
        residual -= error / curvature * product
        preconditioned = residual / scales
        previous_error, error = error, float(residual @ preconditioned)
        direction = preconditioned + error / previous_error * direction
    return _Run(solution, False)
