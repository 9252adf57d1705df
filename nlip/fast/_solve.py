"""`solve`: one problem."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Vector
from .._result import ConvergenceWarning, Result
from ..problem import Problem, feasible, require_problem
from ._continuation import smoothed_start
from ._ladder import SAME
from ._minima import lowered
from ._search import Search
from ._tolerance import EPS, checked
from ._verdict import extended


def solve(
    problem: Problem,
    eps: float | None = EPS,
    x0: ArrayLike | None = None,
    *,
    max_iter: int = 200,
    thorough: bool = False,
) -> Result:
    """Minimise f by this project's own method, which docs/solve.md describes. It is not the paper's.

    The result has exact zeros and exact bounds. If `success` is true it satisfies Definition 1 (or (18))
    and Definition 2 at `eps`, and no single coordinate can be moved to lower f. Otherwise `message`
    says why not, and a ConvergenceWarning is issued.

    eps: absolute, if given. For least squares the default follows the units of q; see docs/solve.md.
    x0: a scalar or a vector in the box; by default 0. The result is never worse.
    max_iter: the most iterations. Each is a search on the working set and one pass over A.
    thorough: spend up to about ten times as long on other starts, for a lower minimum.
    """
    require_problem(problem)
    eps, max_iter = checked(eps), _checks.count("max_iter", max_iter)
    thorough = _checks.flag("thorough", thorough)
    start = (
        None
        if x0 is None
        else feasible(problem, "x0", _checks.vector("x0", x0, problem.size, broadcast=True))
    )
    result = minimised(problem, start, eps, max_iter, thorough)
    if not result.success:
        warnings.warn(result.message, ConvergenceWarning, stacklevel=2)
    return result


def minimised(
    problem: Problem,
    x0: Vector | None = None,
    eps: float | None = None,
    max_iter: int = 200,
    thorough: bool = False,
) -> Result:
    """`solve` for checked arguments, without its warning."""
    result = Search(problem, np.zeros(problem.size) if x0 is None else x0, eps).run(problem, max_iter)
    if x0 is None and result.success and (smoothed := smoothed_start(problem, result.x)) is not None:
        second = Search(problem, smoothed, eps).run(problem, max_iter - result.nit)
        if second.success and second.fun < result.fun * (1 - SAME):
            result = extended(result, second)
    if thorough and result.success:
        result = lowered(problem, result, Search(problem, result.x, eps), max_iter)
    return result
