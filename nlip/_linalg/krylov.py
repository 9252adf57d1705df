"""Subproblem (22) from products alone, by solving it exactly in a growing Krylov space."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.linalg.blas import dnrm2

from .._checks import Vector
from .ball import diagonal_ball, inside
from .spectrum import Operator

Eigenpair = tuple[float, Vector]


def _lanczos(apply: Operator, first: Vector, most: int) -> Iterator[tuple[Vector, Vector, Vector, float]]:
    """Now and then: the basis as rows, the eigenpairs of B within it, and the norm of what leaks out.

    Unlike `spectrum.lanczos` this keeps its basis, and keeps it orthogonal, as vectors are wanted.
    """
    basis = np.empty((min(most, 16), len(first)))
    basis[0] = first / dnrm2(first)
    diagonal: list[float] = []
    off: list[float] = []
    scale, report = 0.0, 3
    for k in range(1, most + 1):
        w = apply(basis[k - 1])
        diagonal.append(float(basis[k - 1] @ w))
        for _ in range(2):
            w -= (basis[:k] @ w) @ basis[:k]
        leak = float(dnrm2(w))
        if not math.isfinite(leak):
            raise ValueError("a product with the Hessian gave NaN or inf")
        scale = max(scale, abs(diagonal[-1]), leak)
        exhausted = leak <= 1e-15 * scale
        if exhausted or k in (report, most):
            report = k + max(3, k // 4)
            values, vectors = eigh_tridiagonal(diagonal, off)
            yield basis[:k], values, vectors, 0.0 if exhausted else leak
        if exhausted or k == most:
            return
        if k == len(basis):
            basis = np.concatenate((basis, np.empty((min(k, most - k), len(first)))))
        off.append(leak)
        basis[k] = w / leak


def pair_below(apply: Operator, size: int, level: float, tolerance: float, most: int) -> Eigenpair | None:
    """The least eigenvalue of B and its vector, if that eigenvalue is found to lie below `level`."""
    first = np.random.default_rng(0).standard_normal(size)
    for basis, values, vectors, leak in _lanczos(apply, first, most):
        wanted = 1e-3 * (values[0] - level) if values[0] >= level else -tolerance * values[0]
        if len(basis) >= 20 and leak * abs(vectors[-1, 0]) <= wanted:
            break
    return (float(values[0]), vectors[:, 0] @ basis) if values[0] < level else None


def krylov_ball(
    apply: Operator, g: Vector, radius: float, tolerance: float, most: int, least: Eigenpair | None = None
) -> tuple[Vector, float, bool]:
    """d, ρ, and whether (23a) holds to `tolerance` × ‖g‖ within `most` products.

    The Krylov space of g misses any eigenvector orthogonal to g, so the answer is global only if
    B + ρI ⪰ 0. Otherwise pass the `least` eigenpair: it becomes an axis of its own beside that space.
    """
    value, axis = least or (0.0, np.zeros(len(g)))

    def across(v: Vector) -> Vector:
        return v - (axis @ v) * axis

    rest = across(across(g))
    slope, wanted = float(dnrm2(rest)), tolerance * float(dnrm2(g))
    if slope <= 1e-15 * dnrm2(g):
        y, rho = diagonal_ball(np.array([value]), np.array([axis @ g]), radius)
        return inside(y[0] * axis, radius), rho, True
    restricted = apply if least is None else lambda v: across(apply(v))
    for basis, values, vectors, leak in _lanczos(restricted, rest, most):  # noqa: B007
        c = slope * vectors[0]
        if least is not None:
            values, c = np.append(min(value, values[0]), values), np.append(axis @ g, c)
        y, rho = diagonal_ball(values, c, radius)
        weights = vectors @ y[-len(vectors) :]
        converged = leak * abs(weights[-1]) <= wanted
        if converged:
            break
    return inside(weights @ basis + y[0] * axis, radius), rho, converged
