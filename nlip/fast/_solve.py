"""`solve`: one problem."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._result import ConvergenceWarning, History, Result
from ..problem import Problem, feasible, require_problem
from ._continuation import smoothed_start
from ._search import Search

_SAME = 1e-9  # two values of f that are relatively this close are one minimum


def solve(
    problem: Problem,
    eps: float = 1e-6,
    x0: ArrayLike | None = None,
    *,
    max_iter: int = 200,
    thorough: bool = False,
) -> Result:
    """Minimise f by this project's own method, which docs/solve.md describes. It is not the paper's.

    The result has exact zeros and exact bounds. If `success` is true it satisfies Definition 1 (or (18))
    and Definition 2 at `eps`, and no single coordinate can be moved to lower f. Otherwise `message`
    says why not, and a ConvergenceWarning is issued.

    x0: a scalar or a vector in the box; by default 0. The result is never worse.
    max_iter: the most iterations. Each is a search on the working set and one pass over A.
    thorough: spend up to about ten times as long on other starts, for a lower minimum.
    """
    require_problem(problem)
    eps, max_iter = _checks.unit_interval("eps", eps), _checks.count("max_iter", max_iter)
    thorough = _checks.flag("thorough", thorough)
    if x0 is None:
        start = np.zeros(problem.size)
    else:
        start = feasible(problem, "x0", _checks.vector("x0", x0, problem.size, broadcast=True))
    result = Search(problem, start).run(problem, eps, max_iter)
    if x0 is None and result.success and (second := smoothed_start(problem, result.x)) is not None:
        result = _better(result, Search(problem, second).run(problem, eps, max_iter - result.nit))
    if thorough and result.success:
        start = Search(problem, start).run(replace(problem, p=(1 + problem.p) / 2), eps, max_iter).x
        result = _better(result, Search(problem, start).run(problem, eps, max_iter))
    if not result.success:
        warnings.warn(result.message, ConvergenceWarning, stacklevel=2)
    return result


def _better(first: Result, second: Result) -> Result:
    """If the second search won, it counts as one more iteration of the first."""
    if not second.success or second.fun >= first.fun * (1 - _SAME):
        return first
    funs, residuals = first.history.fun, first.history.residual
    history = History(np.append(funs, second.fun), np.append(residuals, second.history.residual[-1]))
    return replace(second, nit=first.nit + 1, history=history)
