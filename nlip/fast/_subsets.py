"""Starts for a problem with few variables: the best of all subsets of a dozen coordinates.

Moves cannot cross from one good support to a distant one. But a quadratic model of H can be minimised on
all 4096 subsets in about a millisecond. The most promising of these fits are drawn towards minima of
model + penalty by reweighted least squares, all at once, and the best become starts.
"""

import numpy as np

from .._checks import Vector
from .._linalg.spectrum import inverse_factor
from .._terms import Terms
from ..problem import Problem
from ._blocks import spread
from ._stepwise import SHORTLIST

_MOST_VARIABLES = 32  # with more, a dozen of them are too small a part
_SUBSET_OF = 12  # coordinates; each one more doubles the work


def subset_starts(problem: Problem, x: Vector) -> list[Vector]:
    """Up to two points with other signs than the minimum x, at which the model's f is lower."""
    loss, terms = problem.loss, problem.terms
    if problem.size > _MOST_VARIABLES or np.count_nonzero(x) > _SUBSET_OF or not loss.has_hessian:
        return []
    gradient, hessian = loss.evaluate(x)[1], loss.hessian_block(x, np.arange(problem.size))
    scales = np.maximum(np.abs(hessian.diagonal()), 1e-300)
    promise = np.where(x != 0, np.inf, terms.descent_rate(gradient) / np.sqrt(scales))
    index = np.argsort(-promise, kind="stable")[:_SUBSET_OF]

    # The model is ½zᵀGz − bᵀz on these coordinates. A ridge lets dependent columns be fitted.
    G = hessian[np.ix_(index, index)] + np.diag(1e-9 * scales[index])
    if inverse_factor(G) is None:
        return []
    b, part = G @ x[index] - gradient[index], terms.part(index)
    lower = -part.upper if part.signed else 0.0

    def model_f(Z: Vector) -> Vector:
        return (Z * (Z @ G / 2 - b) + part.cost(np.abs(Z))).sum(axis=-1)

    Z = np.clip(_all_fits(G, b), lower, part.upper)
    if len(Z) > SHORTLIST:
        Z = Z[np.argpartition(model_f(Z), SHORTLIST)[:SHORTLIST]]
    for _ in range(3):  # enough to rank them
        Z = np.clip(_reweighted(part, G, b, Z), lower, part.upper)

    funs, limit = model_f(Z), model_f(x[index])
    starts: list[Vector] = []
    seen = {tuple(np.sign(x[index]))}
    for k in np.argsort(funs, kind="stable"):
        if len(starts) == 2 or not funs[k] < limit:
            break
        if (signs := tuple(np.sign(Z[k]))) not in seen:
            seen.add(signs)
            starts.append(spread(Z[k], index, problem.size))
    return starts


def _all_fits(G: Vector, b: Vector) -> Vector:
    """The solution of G_SS z_S = b_S for every subset S, one a row.

    This is Gauss–Jordan elimination that branches at each variable: one copy of every system leaves it
    out, and another pivots on it. The last axis runs over the systems, and a finished column is cut off.
    """
    systems = np.column_stack([G, b])[:, :, None]
    for j in range(len(b)):
        pivot_row = systems[j, 1:] / systems[j, 0]
        with_j = systems[:, 1:] - systems[:, :1] * pivot_row
        with_j[j] = pivot_row
        without_j = systems[:, 1:]
        without_j[j] = 0.0
        systems = np.concatenate([without_j, with_j], axis=2)
    return systems[:, 0].T


def _reweighted(terms: Terms, G: Vector, b: Vector, Z: Vector) -> Vector:
    """A step for each row z, in which g is replaced by the parabola through it with curvature g′(|z|)/|z|.

    Zeros stay, and so does a coordinate that presses on its bound.
    """
    sizes = np.abs(Z)
    slopes = terms.slopes(sizes)
    gradients = Z @ G - b + np.copysign(slopes, Z)
    is_free = (sizes > 0) & ((sizes < terms.upper) | (gradients * Z > 0))
    matrices = G * (is_free[:, None] & is_free[:, :, None])
    diagonal = np.arange(len(b))
    matrices[:, diagonal, diagonal] += np.where(is_free, slopes / np.maximum(sizes, 1e-100), 1.0)
    steps = np.linalg.solve(matrices, np.where(is_free, gradients, 0.0)[:, :, None])
    return Z - steps[:, :, 0]
