"""A path for least squares with a large dense A, in few passes over A.

A search for each λ takes a pass for each λ, at least. But a few *landmarks*, spread along the path, show
nearly all the columns that the values between them use. On those columns the problem is small, and
`_least_squares` solves it. Then one matrix product gives the whole gradients of all the points, for the
price of a few passes. A point that lacks a column fails its test, and is searched in full.
"""

from collections.abc import Callable

import numpy as np

from .._checks import Vector
from .._result import Result
from ..problem import Problem
from ._continuation import warm_starts
from ._least_squares import MOST_COLUMNS, SmallLeastSquares
from ._search import Search

_LANDMARKS = 5
_MOST_NONZEROS = 256  # beyond, adding them one by one is slower than thresholding


def between_landmarks(
    problems: list[Problem], start: Vector, search: Search, run: Callable[[Problem, Vector], Result]
) -> list[Result]:
    """Results for the first so many problems as this suits, perhaps none. `run` uses `search`."""
    loss, spacing = problems[0].loss.linear, len(problems) / _LANDMARKS
    if loss is None or loss.fitted_to is None or problems[0].terms.boxed:
        return []
    if loss.matrix_free or loss.matrix.is_sparse or spacing < 3:  # nothing would be saved
        return []

    x, is_in_play, count = start, start != 0, 0
    for landmark in range(1, _LANDMARKS + 1):
        end = round(landmark * spacing)
        x = run(problems[end - 1], x).x
        with_these = is_in_play.copy()
        with_these[search.working_set.members] = True
        if np.count_nonzero(x) > _MOST_NONZEROS or np.count_nonzero(with_these) > MOST_COLUMNS:
            break
        is_in_play, count = with_these, end
    if count == 0 or not is_in_play.any():
        return []

    small = SmallLeastSquares(loss, loss.fitted_to, np.flatnonzero(is_in_play))
    estimates = warm_starts(problems[:count], small.search, start)
    return small.finish(problems[:count], estimates, start, search.tolerance.eps, run)
