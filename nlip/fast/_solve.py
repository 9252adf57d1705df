"""`solve`: one problem. It is searched directly, and then from other starts as far as it rewards them.

If exchanges have hardly lowered f and the support is not collinear, the first minimum stands. Otherwise
the problem is *rugged*, and two detours follow, each a short path that ends at the problem itself:

1. To a p nearer to 1, and back. There x can slide from one group of columns to another.
2. To λ/2, and back. There columns can enter one by one that at λ would lower f only as a group.
"""

import warnings
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Vector
from .._linalg.spectrum import inverse_factor
from .._result import ConvergenceWarning, Result
from ..problem import Problem, feasible, require_problem
from ._continuation import Continuation
from ._least_squares import small_least_squares
from ._search import Search, is_convex
from ._smoothing import smoothed_starts
from ._stepwise import CANDIDATES
from ._subsets import subset_starts
from ._tolerance import EPS, checked
from ._verdict import appended
from ._working_set import ALL_UP_TO, SMALL_MATRIX

_RUGGED = 1e-3  # the share of f that exchanges must have gained, for the detours to be taken
_COLLINEAR = 100  # or the variance inflation factor that a column of the support must have
_FEW_ROWS = 128  # of A; they keep the support small, however many columns there are
_THOROUGH_ROUNDS = 8
_STEPWISE_ROUNDS = 30  # of a thorough search by stepwise regression, which is cheaper


def solve(
    problem: Problem,
    eps: float | None = EPS,
    x0: ArrayLike | None = None,
    *,
    max_iter: int = 200,
    thorough: bool = False,
) -> Result:
    """Find a low local minimum of f, with exact zeros, exact bounds and a certificate.

    This is the solver for everyday use. It is not one of the paper's, whose complexity bounds do not cover
    it. It combines thresholding, Newton steps and stepwise regression on a working set of coordinates.

    Parameters
    ----------
    problem : Problem
        Any loss, penalty and box.
    eps : float or None, default 1e-6
        The tolerance of the certificate, in (0, 1]. If given, it is absolute, in the units of f. If left
        out or None, for `LeastSquares` it follows the data: it is 1e-6 ‖q‖², rounded up to a power of ten,
        where ‖q‖² < 1, and it is raised where rounding errors put it out of reach.
        ``result.certificate.eps`` tells what was used.
    x0 : float or array_like, optional
        A start in the box, which may lie on its boundary. The result is never worse. Without it the search
        begins at 0, and on correlated columns goes on through a larger p and a smaller λ. With it, that
        is left out, so even ``x0=0`` can end higher than the default.
    max_iter : int, default 200
        The most iterations of a search. Each is a local search on the working set and one pass over A.
        What other starts gain counts as one more iteration.
    thorough : bool, default False
        Spend about ten times as long on other starts. The result is never worse.

    Returns
    -------
    Result
        If ``success`` is true, ``x`` satisfies the paper's Definition 1 (or (18), where λ = 0 or p = 1) and
        Definition 2 at ``eps``, and no single coordinate can be moved to lower f. Definition 2 is untested
        where ``certificate.second_order`` is None, as for a loss without a Hessian. Unless H is quadratic,
        the coordinates are tested on an upper model of H, as ``message`` says. None of this proves a global
        minimum. ``history.fun`` never rises. The same input, BLAS and number of threads give the same bits.

    Raises
    ------
    TypeError, ValueError
        If an argument is of the wrong kind or out of range, or f overflows at the start.

    Warns
    -----
    ConvergenceWarning
        If there is no certificate. ``status`` is then ``MAX_ITER``; ``ROUNDING``, if the data cannot
        resolve ``eps``; ``NO_DESCENT``, for a wrong or noisy gradient or a nearly singular H; or
        ``UNBOUNDED``. An unbounded problem may also end at a local minimum, without a warning.

    See Also
    --------
    path : Minima for a sequence of λ.
    solve_global : The global minimum of a small least-squares problem.

    Examples
    --------
    The function (x − 4.25)² + 2√x has a local minimum at 0, and a lower one at 4:

    >>> import nlip
    >>> result = nlip.solve(nlip.Problem(nlip.LeastSquares([[1]], [4.25]), lam=2, p=0.5))
    >>> result.success, result.x.round(6), round(result.fun, 6)
    (True, array([4.]), 4.0625)

    Recover 20 nonzeros among 1024 unknowns from 256 measurements:

    >>> data = nlip.datasets.sensing(n=1024, nonzeros=20)
    >>> result = nlip.solve(nlip.Problem(nlip.LeastSquares(data.A, data.q), lam=1e-6))
    >>> result.support.tolist() == data.signal.nonzero()[0].tolist()
    True
    """
    require_problem(problem)
    eps, max_iter = checked(eps), _checks.count("max_iter", max_iter)
    thorough = _checks.flag("thorough", thorough)
    start = None
    if x0 is not None:
        start = feasible(problem, "x0", _checks.vector("x0", x0, problem.size, broadcast=True))
    result = minimised(problem, start, eps, max_iter, thorough)
    if not result.success:
        warnings.warn(result.message, ConvergenceWarning, stacklevel=2)
    return result


@np.errstate(all="ignore")
def minimised(
    problem: Problem,
    x0: Vector | None = None,
    eps: float | None = None,
    max_iter: int = 200,
    thorough: bool = False,
) -> Result:
    """`solve` for checked arguments, without its warning."""
    start = np.zeros(problem.size) if x0 is None else x0
    search = Search(problem, start, eps)
    run = partial(search.run, max_iter=max_iter)
    first = run(problem, start)
    if not first.success or first.nit == max_iter or is_convex(problem.loss, problem.terms):
        return first
    take_detours = x0 is None and _detours_are_cheap(problem) and _is_rugged(search, first)

    results = Continuation([problem], run, [first])
    for start in subset_starts(problem, first.x):
        results.try_start(0, start)
    if x0 is None:
        for start in smoothed_starts(problem, first.x):
            results.try_start(0, start)
    if take_detours or thorough:
        _explore(results, search, take_detours, thorough)
    return appended(first, results.best[0])


def _detours_are_cheap(problem: Problem) -> bool:
    loss, matrix = problem.loss, problem.loss.matrix
    if problem.size <= ALL_UP_TO:
        return loss.constant_hessian  # otherwise they would take five times as long, and gain little
    # With many columns the support grows quickly on a detour, and each move is dear.
    return matrix is not None and (matrix.entries <= SMALL_MATRIX or matrix.shape[0] <= _FEW_ROWS)


def _is_rugged(search: Search, first: Result) -> bool:
    """Whether the first search suggests that other supports compete with its own."""
    if search.exchange_gain > _RUGGED * abs(first.fun):
        return True
    if len(first.support) < 2:
        return False
    hessian = search.working_set.hessian(first.x, first.support)
    factor = inverse_factor(hessian)
    if factor is None:
        return True
    inflation = hessian.diagonal() * np.square(factor).sum(axis=0)  # Gᵢᵢ (G⁻¹)ᵢᵢ
    return bool(inflation.max() > _COLLINEAR)


def _explore(results: Continuation[Result], search: Search, take_detours: bool, thorough: bool) -> None:
    """The detours, and the starts of `thorough`; by stepwise regression alone where that is possible."""
    problem = results.problems[0]
    small = small_least_squares(problem, searches=6)  # from zero and the first minimum; two detours
    if small is None:
        search.working_set.spare = CANDIDATES
        if take_detours:
            _detours(results)
        if thorough:
            results.diversify(_THOROUGH_ROUNDS)
        return

    # Stepwise regression from zero often ends in a better valley than thresholding did.
    estimates = Continuation([problem], small.search, [small.search(problem, np.zeros(problem.size))])
    if take_detours:
        _detours(estimates)
    estimates.try_start(0, results.best[0].x)
    results.try_start(0, small.polish(problem.terms, estimates.best[0].x))
    if thorough:
        estimates.diversify(_STEPWISE_ROUNDS)
        results.try_start(0, small.polish(problem.terms, estimates.best[0].x))


def _detours(continuation: Continuation) -> None:
    continuation.relax(0)
    continuation.overshoot(0)
