"""The test of all n coordinates at a point: can one of them alone lower f?

Most are zeros whose slope is below their threshold, which one comparison shows. The scalar problem is
solved only for the others.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._terms import Terms
from ._scalar import best_moves, rounded
from ._subproblem import Point


class Screening(NamedTuple):
    support: Index
    score: Vector  # for each zero, its slope divided by its threshold; 0 on the support
    entering: Index  # the zeros that gain most by leaving zero
    gain: float  # the most that one coordinate was seen to offer


def screen(terms: Terms, point: Point, curvature: Vector, threshold: Vector, quota: int) -> Screening:
    """At most `quota` zeros are named as entering."""
    x, gradient = point.x, point.gradient
    support = (x != 0).nonzero()[0]
    score = terms.descent_rate(gradient)
    score /= threshold
    score[curvature < 0] = np.inf  # H is concave along these, so no slope is safe
    score[support] = 0.0

    beyond = (score > 1).nonzero()[0]
    # The highest scores nearly always show a gain. Only if they do not, all are looked at.
    for zeros in (highest(score, beyond, quota), beyond):
        index = np.concatenate([zeros, support])
        targets, gains = best_moves(terms.part(index), x[index], gradient[index], curvature[index])
        gain = float(gains.max(initial=0.0))
        if gain > point.least_gain or len(zeros) == len(beyond):
            break
    moving = targets[: len(zeros)].nonzero()[0]
    return Screening(support, score, zeros[highest(gains, moving, quota)], gain)


def highest(score: Vector, among: Index, count: int) -> Index:
    """The `count` members of `among` with the highest score, in no order."""
    if len(among) <= count:
        return among
    return among[np.argpartition(rounded(score[among]), -count)[-count:]]
