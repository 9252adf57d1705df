"""A fresh start for a small problem: the best of all subsets of a dozen coordinates.

Local moves cannot cross from one good support to a distant one. But the quadratic model of H can be
minimised on all 4096 subsets in about a millisecond. The most promising fits are then drawn towards
minima of f, all at once, and the best of them are proposed.
"""

import numpy as np

from .._checks import Mask, Vector
from .._linalg.spectrum import inverse_factor
from .._terms import Terms
from ._blocks import spread
from ._subproblem import Point, Subproblem

_MOST = 12  # coordinates; each one more doubles the work
_KEPT = 48  # fits that are refined, at a linear system each a round
_ROUNDS = 3  # of reweighting: enough to rank the fits, as the search finishes the best
_STARTS = 2  # each costs a descent
_SLACK = 0.02  # the share of the penalty by which a start may be worse


def fresh_starts(sub: Subproblem, point: Point) -> list[Vector]:
    """A few points whose f is below or near that of `point`, and whose supports differ from its own."""
    support = point.x.nonzero()[0]
    if len(support) > _MOST:
        return []
    places = np.concatenate([support, sub.candidates(point, _MOST - len(support))])
    part, x, upper = sub.terms.part(places), point.x[places], sub.upper[places]
    hessian = sub.block.hessian(point.x, places) + np.diag(1e-9 * sub.scales[places])
    if inverse_factor(hessian) is None:
        return []
    pull, lower = hessian @ x - point.gradient[places], -upper * part.signed

    def model(X: Vector) -> Vector:
        return (X * (X @ hessian / 2 - pull) + part.cost(np.abs(X))).sum(axis=-1)

    X = np.clip(_all_fits(hessian, pull), lower, upper)
    if len(X) > _KEPT:
        X = X[np.argpartition(model(X), _KEPT)[:_KEPT]]
    for _ in range(_ROUNDS):
        X = np.clip(_reweighted(part, hessian, pull, X, upper), lower, upper)
    excess = model(X) - model(x)
    starts: list[Vector] = []
    seen = {np.sign(x).tobytes()}
    for k in np.argsort(excess, kind="stable"):
        if excess[k] > _SLACK * point.penalty or len(starts) == _STARTS:
            break
        if (pattern := np.sign(X[k] + 0.0).tobytes()) not in seen:
            seen.add(pattern)
            starts.append(spread(X[k] + 0.0, places, len(point.x)))
    return starts


def _all_fits(hessian: Vector, pull: Vector) -> Vector:
    """Row k solves the equations of the subset whose bits are k: Gauss–Jordan, branching at each pivot."""
    size = len(pull)
    tableau = np.column_stack([hessian, pull])[:, :, None]
    for j in range(size):
        row = tableau[j, 1:] / tableau[j, 0]
        taken = tableau[:, 1:] - tableau[:, :1] * row
        taken[j], tableau[j] = row, 0.0
        tableau = np.concatenate([tableau[:, 1:], taken], axis=2)
    return tableau[:, 0].T


def _reweighted(part: Terms, hessian: Vector, pull: Vector, X: Vector, upper: Vector) -> Vector:
    """A step of reweighted least squares for each row; zeros stay, and so does what presses on its bound."""
    size = np.abs(X)
    slope = part.derivatives(size)[0]
    gradient = X @ hessian - pull + np.copysign(slope, X)
    free: Mask = (size > 0) & ((size < upper) | (gradient * X > 0))
    system = hessian * (free[:, None] & free[:, :, None])
    np.einsum("kii->ki", system)[...] += np.where(free, slope / np.maximum(size, 1e-100), 1.0)
    return X - np.linalg.solve(system, np.where(free, gradient, 0.0)[:, :, None])[:, :, 0]
