"""Thresholding moves: coordinates jump to the global minimum of their own scalar problem.

This is greedy coordinate descent, except that many coordinates move at once, since a Python loop over
single ones would be slow. Each gain is computed as if that coordinate moved alone. Two steps dᵢ and dⱼ
together gain dᵢ ∇²Hᵢⱼ dⱼ less than the sum, so a move that a better one makes redundant is left out. If f
still does not fall, the worse half of the moves is left out, and so on down to the best one alone.
"""

import numpy as np

from .._checks import Index, Mask, Vector
from ._newton import rough_newton
from ._scalar import best_moves, rounded
from ._subproblem import Point, Subproblem

_LEAST_RANK = 50  # below it, a singular Newton step is cheap, and repeated rows should act as weights do
_RAISE = 4  # the most that one failed move multiplies a curvature by, as a far point can mislead


def change_support(sub: Subproblem, point: Point) -> Point:
    """Let coordinates enter or leave the support or a bound, and refit the free ones roughly."""
    is_zero = point.x == 0
    wants_nonzero = _is_beyond_threshold(sub, point)
    may_change = is_zero == wants_nonzero
    if sub.terms.boxed:
        may_change |= np.abs(point.x) == sub.upper
    moved = _move_coordinates(sub, point, may_change)
    return point if moved is point else rough_newton(sub, moved)


def move_any_coordinate(sub: Subproblem, point: Point) -> Point:
    """Try the free coordinates too. One may have a second minimum, which Newton's method cannot see."""
    return _move_coordinates(sub, point, (point.x != 0) | _is_beyond_threshold(sub, point))


def _is_beyond_threshold(sub: Subproblem, point: Point) -> Mask:
    """Where |w| of the scalar problem exceeds the threshold, so that zero may not be its minimum."""
    w = sub.curvature * point.x - point.gradient
    return (np.abs(w) if sub.terms.signed else w) > sub.threshold


def _move_coordinates(sub: Subproblem, point: Point, among: Mask) -> Point:
    """Move as many of these coordinates as lower f together; `point` itself if none does."""
    while True:
        index, targets, gains = _wanted_moves(sub, point, among.nonzero()[0])
        if len(index) == 0:
            return point
        count = len(index)
        while count:
            x = point.x.copy()
            x[index[:count]] = targets[:count]
            if moved := sub.accept(point, x, float(gains[:count].sum())):
                return moved
            count //= 2
        if sub.curvature_is_bound or not _raise_curvature(sub, point, index, x):
            return point


def _wanted_moves(sub: Subproblem, point: Point, index: Index) -> tuple[Index, Vector, Vector]:
    """Those of `index` that should move, the best first, with their targets and gains."""
    if len(index) == 0:
        return index, np.zeros(0), np.zeros(0)
    terms, x, curvature = sub.terms.part(index), point.x[index], sub.curvature[index]
    targets, gains = best_moves(terms, x, point.gradient[index], curvature)
    steps = targets - x
    wanted = (gains > point.least_gain) | ((targets == 0) & (x != 0))
    if terms.boxed or terms.lipschitz.any():
        # At a bound, and at zero if g′(0) is finite, the first-order test looks at the slope of f. It
        # can fail however little there is to gain.
        is_tested = (np.abs(x) == terms.upper) | ((x == 0) & terms.lipschitz)
        wanted |= is_tested & (curvature * np.abs(steps) > sub.least_slope[index])
    if sub.entry_gain:
        wanted &= (x != 0) | (gains >= sub.entry_gain)
    order = wanted.nonzero()[0]
    if len(order) > 1:
        order = order[rounded(-gains[order]).argsort(kind="stable")]
    if len(order) > 2 and sub.rank >= _LEAST_RANK:
        # With more nonzeros than A has rows ∇²H is singular, and each Newton step drops only one of them.
        room = max((sub.rank - np.count_nonzero(point.x)) / 2, 2)
        is_zero = x[order] == 0
        order = order[~is_zero | (is_zero.cumsum() <= room)]
    if sub.block.has_gram and len(order) > 1:
        hessian = sub.block.hessian(point.x, index[order])
        order = order[_compatible(hessian, steps[order], gains[order])]
    return index[order], targets[order], gains[order]


def _compatible(hessian: Vector, steps: Vector, gains: Vector) -> Index:
    """Of moves in order of gain: those that no better one makes redundant, as far as their total rises."""
    place = np.arange(len(steps))
    is_better = place < place[:, None]
    overlaps = hessian * steps * steps[:, None] * is_better  # row i: what each better move takes from move i
    is_kept = overlaps.max(axis=1) <= np.abs(gains)
    totals = (gains - overlaps @ is_kept)[is_kept].cumsum()
    count = len(totals) - int(totals[::-1].argmax())  # up to the last of the highest totals
    return place[is_kept][:count]


def _raise_curvature(sub: Subproblem, point: Point, index: Index, x: Vector) -> bool:
    """The move of index[0] alone, to x, has failed. So its estimated curvature was too low.

    Raise it to the curvature that H had along that move. If it was far too low, so probably are those of
    the others that wanted to move. The result tells whether to try again.
    """
    i = index[0]
    step = x[i] - point.x[i]
    observed = 2 * (sub.at(x).loss - point.loss - point.gradient[i] * step) / step**2
    before = sub.curvature[i]
    if observed < _RAISE * before:
        sub.curvature[i] = max(observed, 1.1 * before)
    else:
        sub.curvature[index] *= _RAISE
    return bool(before < sub.curvature[i] < np.inf)
