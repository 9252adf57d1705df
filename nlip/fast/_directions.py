"""Directions for the free coordinates, from a factorisation or from conjugate gradients."""

from typing import NamedTuple

import numpy as np

from .._checks import Vector
from .._linalg.spectrum import Operator, inverse_factor
from ._subproblem import Free, Point, Subproblem

_CG_STEPS = 200  # where no factorisation can take over; an unfinished run still points downhill
_ROUGH, _FINE = 0.1, 1e-5  # accuracy while the support still changes, and once it has settled
_TANGENT = 0.01  # the tangent model's direction is only a guess, so more accuracy would be wasted


def descent_direction(sub: Subproblem, point: Point, free: Free, rough: bool) -> tuple[Vector, Vector | None]:
    """Newton's, and its `inverse_factor` if any. Where ∇²f is indefinite, the penalty's tangent stands in."""
    scales, size = sub.scales[free.places], len(free.places)
    if size > sub.direct:
        apply, accuracy = sub.block.operator(point.x, free.places), _ROUGH if rough else _FINE
        bend = np.maximum(free.bend, -scales / 2) if rough else free.bend
        can_factorise = size <= sub.block.factorised
        steps = max(size // 4, 20) if can_factorise else _CG_STEPS  # a factorisation's cost
        run = _conjugate_gradients(apply, bend, -free.slope, scales, accuracy, steps)
        if run.converged or (run.downhill is None and not can_factorise):
            return run.solution, None
        if not can_factorise:
            run = _conjugate_gradients(
                apply, 1e-12 * scales, -free.slope, scales, max(accuracy, _TANGENT), steps
            )
            return run.solution if run.solution.any() else -free.slope / scales, None
        sub.direct = sub.block.factorised
    hessian = sub.block.hessian(point.x, free.places)
    diagonal, shift = hessian.diagonal().copy(), free.bend
    for attempt in range(30):  # after the tangent, ever larger ridges
        hessian.flat[:: size + 1] = diagonal + shift
        if (factor := inverse_factor(hessian)) is not None:
            return -(factor @ free.slope) @ factor, factor
        shift = 1e-13 * 100.0**attempt * scales
    return -free.slope / scales, None


def curved_direction(sub: Subproblem, point: Point, free: Free) -> tuple[Vector, float]:
    """A direction d with ‖X⁻¹d‖ = 1 along which f is concave, if one is found, and dᵀ∇²f d."""
    size = np.abs(point.x[free.places])
    if len(size) <= sub.block.explicit:
        hessian = sub.block.hessian(point.x, free.places) + np.diag(free.bend)
        values, vectors = np.linalg.eigh(hessian * size * size[:, None])
        return size * vectors[:, 0], float(values[0])
    apply, scales = sub.block.operator(point.x, free.places), sub.scales[free.places]
    start = np.random.default_rng(0).standard_normal(len(size)) * np.sqrt(scales)
    direction = _conjugate_gradients(apply, free.bend, start, scales, 1e-12, 5 * _CG_STEPS).downhill
    if direction is None:
        return size, 0.0
    direction = direction / np.linalg.norm(direction / size)
    return direction, float(direction @ (apply(direction) + free.bend * direction))


class _Run(NamedTuple):
    solution: Vector
    converged: bool
    downhill: Vector | None  # a direction without positive curvature, if that ended the run


def _conjugate_gradients(
    apply: Operator, shift: Vector, rhs: Vector, scales: Vector, accuracy: float, steps: int
) -> _Run:
    """Solve (apply + diag(shift)) d = rhs. SciPy's `cg` is not used because it hides negative curvature."""
    solution, residual, direction = np.zeros(len(rhs)), rhs.copy(), rhs / scales
    size = first = float(residual @ direction)
    for _ in range(steps):
        if size <= accuracy**2 * first:
            return _Run(solution, True, None)
        product = apply(direction) + shift * direction
        bend = float(direction @ product)
        if not bend > 0:
            return _Run(solution, False, direction)
        solution += size / bend * direction
        residual -= size / bend * product
        scaled = residual / scales
        size, previous = float(residual @ scaled), size
        direction = scaled + size / previous * direction
    return _Run(solution, False, None)
