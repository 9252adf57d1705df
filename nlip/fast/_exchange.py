"""The exchange move: stepwise regression on a quadratic model of H.

The model is H's second-order expansion in the free coordinates and the most promising zeros. If H is
quadratic, the model is exact, and `_stepwise` runs to its end. Otherwise it holds only nearby. Then the
true f is evaluated after each stepwise move, and the last move that lowered it is the result.
"""

import numpy as np

from ._stepwise import CANDIDATES, stepwise
from ._subproblem import Point, Subproblem
from ._tableau import Tableau


def exchange(sub: Subproblem, point: Point) -> Point:
    """A lower point with another support, or `point` itself."""
    if np.array_equal(point.x != 0, sub.exchanged_support):
        return point
    free = sub.free(point).index
    room = sub.block.largest_hessian - len(free)
    count = min(CANDIDATES, room)
    if count <= 0:
        return point
    index = np.concatenate([free, sub.promising_zeros(point, count)])
    if len(index) == 0:
        return point

    x, hessian = point.x[index], sub.block.hessian(point.x, index)
    tableau = Tableau(hessian, hessian @ x - point.gradient[index])
    tableau.load(x)
    moves = stepwise(tableau, sub.terms.part(index), point.fun)

    def proposal() -> Point:
        new = point.x.copy()
        new[index] = np.clip(tableau.point(), -sub.upper[index], sub.upper[index])
        return sub.at(new)

    best = point
    if sub.block.is_quadratic:
        move_count = sum(1 for _ in moves)
        if move_count > 0 and _is_lower(trial := proposal(), point):
            best = trial
            sub.exchanged_support = best.x != 0  # a new model there would be the same one
    else:
        for _ in moves:
            if not _is_lower(trial := proposal(), best):
                break
            best = trial
    sub.exchange_gain += point.fun - best.fun
    return best


def _is_lower(trial: Point, point: Point) -> bool:
    return trial.fun < point.fun - point.least_gain - point.rounding_error
