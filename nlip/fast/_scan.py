"""What the gradient at a point says about all n coordinates."""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._terms import Terms
from ._scalar import best_moves, coarse
from ._subproblem import Point

_GROWTH = 0.7  # newcomers for each member of the support, so that a large one takes few passes


class Scan(NamedTuple):
    support: Index
    score: Vector  # for each zero, its slope over its threshold
    urgent: Index  # zeros that would move
    crowded: bool  # more zeros passed their threshold than were looked at
    gain: float  # the most that one coordinate offers; if `crowded`, a lower bound that is worth a move


def scan(terms: Terms, point: Point, curvature: Vector, threshold: Vector, batch: int, convex: bool) -> Scan:
    """Solve the scalar problem for the support, and for the zeros that pass their threshold."""
    x, gradient = point.x, point.gradient
    score = terms.pull(gradient)
    score /= threshold
    if not convex:
        score[curvature < 0] = np.inf
    support = (x != 0).nonzero()[0]
    score[support] = 0.0
    beyond, most = (score > 1).nonzero()[0], quota(batch, support)
    for zeros in (highest(score, beyond, most), beyond):
        index = np.concatenate([zeros, support])
        target, gain = best_moves(terms.part(index), x[index], gradient[index], curvature[index])
        best = float(gain.max(initial=0.0))
        if len(zeros) == len(beyond) or best > point.tolerance:
            break
    moving = highest(gain, target[: len(zeros)].nonzero()[0], most)
    return Scan(support, score, zeros[moving], len(zeros) < len(beyond), best)


def quota(batch: int, support: Index) -> int:
    """How many zeros one pass may bring into the working set."""
    return max(batch, int(_GROWTH * len(support)))


def highest(score: Vector, among: Index, count: int) -> Index:
    """The `count` coordinates of `among` with the highest score, in no order."""
    return among if len(among) <= count else among[np.argpartition(coarse(score[among]), -count)[-count:]]
