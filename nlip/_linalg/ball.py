"""Subproblem (22): the global minimiser of a quadratic over a ball."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.blas import dnrm2
from scipy.linalg.lapack import dsyevd
from scipy.sparse.linalg import LinearOperator

from .. import _checks
from .._checks import Vector
from .matrix import dense

_LARGEST = 8192  # rows; the decomposition takes about five arrays of this order, 2.5 GiB
_NEWTON_STEPS = 100  # the slowest case, a nearly hard one, takes about 45
_INSIDE = 1 - 2.0**-50  # so that ‖d‖ ≤ radius however the norm is rounded


def solve_ball(B: Any, g: ArrayLike, radius: float) -> tuple[Vector, float]:
    """Minimise g·d + ½ dᵀBd over ‖d‖ ≤ radius, globally: the paper's subproblem (22).

    It takes one eigendecomposition, and at most 100 Newton steps on the multiplier.

    Parameters
    ----------
    B : array_like or sparse matrix
        Symmetric, perhaps indefinite, and with at most 8,192 rows.
    g : array_like
        The linear term.
    radius : float
        The positive radius of the ball.

    Returns
    -------
    d : ndarray
        The minimiser. It never lies outside the ball.
    rho : float
        The multiplier ρ ≥ 0 of (23) and (24): (B + ρI)d = −g, B + ρI ⪰ 0, and ρ = 0 unless ‖d‖ = radius.

    Examples
    --------
    >>> import nlip
    >>> d, rho = nlip.solve_ball([[-1.0]], [1.0], radius=2.0)
    >>> d.round(6), round(rho, 6)
    (array([-2.]), 1.5)
    """
    radius = _checks.above("radius", radius)
    if isinstance(B, LinearOperator):
        raise TypeError("B must be a dense or sparse matrix, not a LinearOperator")
    shape = np.shape(B) if hasattr(B, "shape") else _checks.real_array("B", B).shape
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ValueError(f"B must be a square matrix with at least one row, got shape {shape}")
    if shape[0] > _LARGEST:
        raise ValueError(
            f"B is too large: its {shape[0]} rows would need {40 * shape[0] ** 2 / 2**30:.1f} GiB of memory "
            f"to decompose, and the limit is {_LARGEST} rows"
        )
    g = _checks.vector("g", g, shape[0])
    B = _checks.real_array("B", dense(B))
    _checks.require_finite("B", B)

    # In units where the radius is near 1 and no entry exceeds it; powers of two lose nothing.
    top, slope = float(np.abs(B).max()), float(np.abs(g).max())
    unit, length = math.frexp(radius)
    exponents = [math.frexp(size)[1] - shift for size, shift in ((top, 0), (slope, length)) if size]
    scale = max(exponents, default=0)
    if top and slope and (excess := exponents[0] - exponents[1] - 900) > 0 and radius > 5e-324:
        # g underflows in these units. That matters only if d is interior, and then a smaller ball holds it.
        d, rho = solve_ball(B, g, max(math.ldexp(radius, -excess), 5e-324))
        if rho == 0:
            return d, rho
    own = np.ldexp(B, -math.frexp(top)[1])
    if np.abs(own - own.T).max() > 1e-8:
        raise ValueError("B must be symmetric; (B + B.T) / 2 gives the same quadratic")
    B = np.ldexp((own + own.T) / 2, math.frexp(top)[1] - scale)
    d, rho = dense_ball(B, np.ldexp(g, -scale - length), unit)
    with np.errstate(over="ignore"):
        rho = float(np.ldexp(rho, scale))
    if math.isinf(rho):
        raise ValueError("ρ overflows float64: B or g is too large for this radius")
    return np.ldexp(d, length), rho


def dense_ball(B: Vector, g: Vector, radius: float) -> tuple[Vector, float]:
    """`solve_ball` without its checks and scaling."""
    values, vectors = decompose(B)
    y, rho = diagonal_ball(values, g @ vectors, radius)
    return inside(vectors @ y, radius), rho


def decompose(B: Vector) -> tuple[Vector, Vector]:
    """Like `numpy.linalg.eigh`, whose overhead exceeds the work on a small matrix."""
    values, vectors, failed = dsyevd(B)
    if failed:
        raise np.linalg.LinAlgError("the eigenvalues of the scaled Hessian did not converge")
    return values, vectors


def inside(d: Vector, radius: float) -> Vector:
    """d, pulled back by the few bits that rounding may have put it outside."""
    norm, limit = dnrm2(d), radius * (_INSIDE - 2.0**-53 * math.sqrt(len(d)))
    return d if norm <= limit else d * (limit / norm)


def diagonal_ball(values: Vector, c: Vector, radius: float) -> tuple[Vector, float]:
    """(22) for B = diag(values), in ascending order, and g = c.

    With ρ = shift + σ, where the shift just makes B semidefinite, d = −c / (gaps + σ). Working with σ
    keeps all its digits when it is far smaller than ρ, which is the nearly hard case.
    """
    shift = max(-float(values[0]), 0.0)
    gaps, c = values + shift, c / -radius
    size = np.abs(c)
    sigma = max(float((size - gaps).max()), 0.0)  # below this, one component alone leaves the ball
    if gaps[0] + sigma < 1e-290:  # where c is (as good as) 0, make d = 0 and not 0/0
        gaps = np.where(size < 1e-290, np.inf, gaps)
    for _ in range(_NEWTON_STEPS):
        # 1/‖d‖ is concave and increasing in σ, so Newton's method rises to its root without passing it.
        shifted = gaps + sigma
        u = c / shifted
        square = float(u.dot(u))
        if square <= 1 + 4e-15:
            break
        sigma += (math.sqrt(square) - 1) * square / float(u.dot(u / shifted))
    if shift > 0 and square < 1 and sigma < 1e-290:  # the hard case: the first axis fills the ball
        u[0] = math.sqrt(1 - square)
    return radius * u, shift + sigma
