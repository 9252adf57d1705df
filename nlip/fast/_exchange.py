"""Moves that add, drop or swap a coordinate while the rest of the support adjusts.

On correlated columns such a move can lower f where no single coordinate can. Let M be ∇²f on the free
coordinates. If they follow a coordinate to first order, its curvature shrinks to a Schur complement of
M, and `best_moves` applies again. That gives proposals; f itself decides.
"""

import numpy as np

from .._checks import Index, Vector
from .._linalg.spectrum import inverse_factor
from ._newton import leave_saddle, polish
from ._scalar import best_moves, coarse
from ._subproblem import Free, Point, Subproblem

_PROPOSALS = 40  # in one round; later ones would be stale, once so many others are taken
_CANDIDATES = 128  # zeros; their block of the Hessian then costs about as much as a Newton step
_KEPT = 0.2  # the share of its estimate that a proposal must keep on top of those already taken
_STIFF = 0.5  # a candidate's step may move a free coordinate by twice its size
_MISSES = 3  # proposals in a round that may fail before the rest are given up
_NEAR_MISS = 0.1  # the share of the penalty that a long shot may seem to lose


def exchange(sub: Subproblem, point: Point, long_shots: int, candidates: int = _CANDIDATES) -> Point | None:
    """A lower point with another support, or None.

    If no proposal pays as it stands, up to `long_shots` near misses are polished before they are judged.
    """
    free = sub.free(point)
    size = len(free.places)
    if size >= sub.block.explicit:
        return None
    zeros = sub.candidates(point, min(candidates, sub.block.explicit - size))
    places = np.concatenate([free.places, zeros])
    if len(places) == 0:
        return None
    hessian = sub.block.hessian(point.x, places)
    factor = inverse_factor(hessian[:size, :size] + np.diag(free.bend)) if size else np.zeros((0, 0))
    if factor is None:
        return leave_saddle(sub, point)

    x, part = point.x[places], sub.terms.part(places)
    low, high = -sub.upper[places], sub.upper[places]
    low[:size], high[:size] = sub.limits(point.x, free.places)
    margin = point.tolerance + point.noise
    least = -_NEAR_MISS * point.penalty if long_shots else margin
    steps = _propose(sub, point, free, zeros, hessian, factor, least)
    if len(steps) == 0:
        return None
    # With the limits applied and the true penalty, the estimate is exact for a quadratic H.
    ends = np.minimum(np.maximum(x + steps, low), high)
    steps = ends - x
    change = steps * (point.gradient[places] + steps @ hessian / 2) + part.cost(np.abs(ends))
    gains = part.cost(np.abs(x)).sum() - change.sum(axis=1)
    order = np.argsort(coarse(-gains), kind="stable")

    def moved(start: Point, k: int) -> Point:
        """Proposal k on top of those already taken. What either has dropped stays at zero."""
        new, now = start.x.copy(), start.x[places]
        dropped = (x != 0) & ((now == 0) | (ends[k] == 0))
        new[places] = np.where(dropped, 0.0, np.minimum(np.maximum(now + steps[k], low), high))
        return sub.at(new)

    best, misses = point, 0
    for k in order[gains[order] > margin]:
        if (best.x[places] * steps[k])[size:].any():
            continue  # its candidate is in already
        if (trial := moved(best, k)).fun < best.fun - max(margin, _KEPT * gains[k]):
            best = trial
        elif (misses := misses + 1) == _MISSES:
            break
    if best is not point:
        return best
    for k in order[:long_shots]:
        trial = moved(point, k)
        if np.isfinite(trial.fun) and (trial := polish(sub, trial)).fun < point.fun - margin:
            return trial
    return None


def _propose(
    sub: Subproblem, point: Point, free: Free, zeros: Index, hessian: Vector, factor: Vector, least: float
) -> Vector:
    """Steps, one a row, on the free coordinates and then `zeros`, whose estimated gain exceeds `least`.

    They are chosen from every drop, every addition, and each free coordinate's best replacement.
    """
    size, x, gradient = len(free.places), point.x[free.places], point.gradient[zeros]
    half = factor @ hessian[:size, size:]
    follow = factor.T @ half  # the free coordinates move by −follow[:, j] for each unit of candidate j
    own = hessian.diagonal()[size:]
    schur = np.maximum(own - np.einsum("ij,ij->j", half, half), 1e-9 * sub.scales[zeros])
    # A twin of a free column has no curvature left and would promise any gain, by driving that one through
    # zero. Stiffen each candidate until its step overshoots no free coordinate by much.
    overshoot = np.abs(follow / x[:, None]).max(axis=0, initial=0)
    schur = np.maximum(schur, _STIFF * sub.terms.pull(gradient) * overshoot)
    pivots, rows = np.einsum("ij,ij->j", factor, factor), np.arange(size)  # the diagonal of M⁻¹

    dropping = sub.terms.part(free.places).cost(np.abs(x))
    dropping += x * (point.gradient[free.places] - (1 / pivots - free.bend) * x / 2)
    out, into, base = np.full(len(zeros), -1), np.arange(len(zeros)), np.zeros(len(zeros))
    if len(zeros) and size:
        slopes = gradient - follow * (x / pivots)[:, None]  # of candidate j once coordinate i is dropped
        curvatures = schur + follow * follow / pivots[:, None]
        partner = coarse(sub.terms.pull(slopes) ** 2 / curvatures).argmax(axis=1)
        out, into, base = np.append(out, rows), np.append(into, partner), np.append(base, dropping)
        gradient = np.append(gradient, slopes[rows, partner])
        schur = np.append(schur, curvatures[rows, partner])
    part = sub.terms.part(zeros[into])
    value, gain = best_moves(part, np.zeros(len(into)), gradient, schur)
    if least < 0:  # a candidate that would rather stay zero is tried at the value that is best for H alone
        forced = np.copysign(np.minimum(sub.terms.pull(gradient) / schur, part.upper), -gradient)
        cost = forced * (gradient + schur * forced / 2) + part.cost(np.abs(forced))
        value, gain = np.where(value == 0, forced, value), np.where(value == 0, -cost, gain)

    gain = np.append(np.where(value == 0, -np.inf, base + gain), dropping)
    chosen = (gain > least).nonzero()[0]
    chosen = chosen[np.argsort(coarse(-gain[chosen]), kind="stable")[:_PROPOSALS]]
    steps = np.zeros((len(chosen), len(hessian)))
    adds = (chosen < len(into)).nonzero()[0]
    j, value = into[chosen[adds]], value[chosen[adds]]
    steps[adds, size + j], steps[adds, :size] = value, (follow[:, j] * -value).T
    out = np.append(out, rows)[chosen]
    drops = (out >= 0).nonzero()[0]
    i = out[drops]
    steps[drops, :size] -= (factor[:, i] * ((x[i] + steps[drops, i]) / pivots[i])).T @ factor
    steps[drops, i] = -x[i]
    return steps
