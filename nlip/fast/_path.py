"""`path`: minima for a sequence of λ, by continuation; and the default sequence."""

import warnings
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Index, Vector
from .._result import ConvergenceWarning, Result
from .._terms import Terms
from ..penalties import Soft
from ..problem import Problem, require_problem, with_lam
from ._continuation import Continuation, warm_starts
from ._landmarks import between_landmarks
from ._least_squares import SMALL, small_least_squares
from ._scalar import best_moves
from ._search import Search, is_convex
from ._stepwise import CANDIDATES
from ._subproblem import Point
from ._tolerance import EPS, checked
from ._verdict import appended

_THOROUGH_ROUNDS = 4
_STEPWISE_ROUNDS = 8  # of a thorough search by stepwise regression, which is cheaper
_HUGE = 1e60  # a λ that no coordinate can pay
_PROBE = 200  # max_iter of the searches that find the first λ: the default
_STEP_UP = 1.25  # so that the first λ is not much above the least that would do


@dataclass(frozen=True, eq=False, repr=False)
class PathResult(Result):
    """A `Result` of `path`, which also tells its λ.

    Attributes
    ----------
    lam : float
        The value of ``lams`` that it belongs to.

    Notes
    -----
    ``history`` begins at the first minimum found for the next larger λ. Whatever later starts gain counts
    as one more iteration.

    Examples
    --------
    >>> import nlip
    >>> problem = nlip.Problem(nlip.LeastSquares([[1]], [4.25]), lam=1)
    >>> (step,) = nlip.path(problem, [2])
    >>> step.lam, step.x.round(6), step.success
    (2.0, array([4.]), True)
    """

    lam: float = field(kw_only=True)

    def __repr__(self) -> str:
        return f"{'lam':>11}: {self.lam:.6g}\n{super().__repr__()}"


def path(
    problem: Problem,
    lams: ArrayLike | None = None,
    eps: float | None = EPS,
    *,
    count: int = 50,
    ratio: float | None = None,
    max_iter: int = 200,
    thorough: bool = False,
) -> list[PathResult]:
    """Find a low local minimum of f for each of a sequence of λ.

    The values are searched from the largest down, each from the minimum before it, which is much quicker
    than a `solve` for each. No point is beaten at its own λ by another point of the path, beyond rounding.
    So a point depends on the whole sequence, and may differ from that of `solve`.

    Parameters
    ----------
    problem : Problem
        Each value of ``lams`` replaces its λ. If that is a vector, it is a pattern, and is scaled so that
        its largest entry is the value. Its zeros stay unpenalised, as an intercept should.
    lams : array_like, optional
        Values that are not negative, in any order. By default they fall geometrically, from a λ at which
        no penalised coordinate is in use.
    eps : float or None, default 1e-6
        As for `solve`. Once the default has been raised, it stays so along the path.
    count : int, default 50
        The number of default values. Like ``ratio``, it is ignored if ``lams`` is given.
    ratio : float, optional
        The last default value divided by the first: 1e-3, or 1e-2 if A has more columns than rows.
    max_iter : int, default 200
        The most iterations of each search.
    thorough : bool, default False
        Spend ten to twenty times as long on other starts. For the same ``lams`` no result is worse.
        The random choices have a fixed seed.

    Returns
    -------
    list of PathResult
        One for each λ, in the order of ``lams``. Each has its own certificate, as from `solve`.

    Raises
    ------
    TypeError, ValueError
        If an argument is of the wrong kind or out of range, or the problem's λ is a vector of zeros.

    Warns
    -----
    ConvergenceWarning
        Once, if any result lacks a certificate.

    Examples
    --------
    Predictors of the prostate data enter as λ falls:

    >>> import nlip
    >>> data = nlip.datasets.prostate()
    >>> problem = nlip.Problem(nlip.LeastSquares(data.A, data.q), lam=1, p=0.5)
    >>> for step in nlip.path(problem, [100, 20, 2]):
    ...     print(step.lam, step.support)
    100.0 []
    20.0 [0]
    2.0 [0 1 3 4 7]
    """
    require_problem(problem)
    eps, max_iter = checked(eps), _checks.count("max_iter", max_iter)
    values = None if lams is None else _checked(lams)
    thorough = _checks.flag("thorough", thorough)
    with np.errstate(all="ignore"):
        search = Search(problem, np.zeros(problem.size), eps)
        if values is None:
            grid, found = _default_path(problem, count, ratio, search, max_iter, thorough)
        else:
            grid, found = values, _minima(problem, values, search, np.zeros(problem.size), max_iter, thorough)
    results = [PathResult(**vars(result), lam=lam) for result, lam in zip(found, grid.tolist(), strict=True)]
    if failed := [result for result in results if not result.success]:
        where = f"{len(failed)} of {len(results)} values of lam, first at {failed[0].lam:g}"
        warnings.warn(f"no certificate at {where}: {failed[0].message}", ConvergenceWarning, stacklevel=2)
    return results


def _checked(lams: ArrayLike) -> Vector:
    values = np.atleast_1d(_checks.real_array("lams", lams))
    if values.ndim != 1 or len(values) == 0:
        raise ValueError(f"lams must be a sequence of at least one number, got shape {values.shape}")
    _checks.require_finite("lams", values)
    if values.min() < 0:
        raise ValueError(f"lams must not be negative, got {values.min():g}")
    return values


def _at(problem: Problem, lam: float) -> Problem:
    if isinstance(problem.lam, float):
        return with_lam(problem, float(lam))
    if not problem.lam.any():
        raise ValueError(
            "the problem's lam is a vector of zeros, so no value of lams would penalise anything"
        )
    return with_lam(problem, lam * (problem.lam / problem.lam.max()))


def _minima(
    problem: Problem, lams: Vector, search: Search, start: Vector, max_iter: int, thorough: bool
) -> list[Result]:
    """A result for each of `lams`, in their order.

    They are found from the largest λ down. Where the short cut for small least squares applies, the many
    trial searches give cheap `estimates`, and only the best for each λ is polished and certified.
    """
    order = np.argsort(-lams, kind="stable")
    problems = [_at(problem, lam) for lam in lams[order]]
    run = partial(search.run, max_iter=max_iter)
    has_many_minima = max_iter > 0 and not is_convex(problem.loss, problems[0].terms)
    small = small_least_squares(problems[0], len(problems)) if max_iter > 0 else None

    # 1. A certified minimum for each λ.
    estimates = None
    if small is None:
        first = _searched_in_turn(problems, start, search, max_iter, has_many_minima)
    else:
        estimates = Continuation(problems, small.search, warm_starts(problems, small.search, start))
        if has_many_minima:
            _try_cheap_starts(estimates)
        first = small.finish(problems, estimates.best, start, search.tolerance.eps, run)

    # 2. No point may be beaten by another.
    minima = Continuation(problems, run, first)
    if has_many_minima:
        if small is None and _is_wide(problem) and not _is_large(problem):
            _relax_once(minima)
        minima.share()

    # 3. The starts of `thorough`.
    if has_many_minima and thorough:
        if small is None or estimates is None:
            search.working_set.spare = CANDIDATES
            minima.diversify(_THOROUGH_ROUNDS)
        else:
            estimates.diversify(_STEPWISE_ROUNDS)
            finished = small.finish(problems, estimates.best, start, search.tolerance.eps, run)
            for k, found in enumerate(finished):
                minima.offer(k, found)
        minima.share()

    results = [appended(one, best) for one, best in zip(first, minima.best, strict=True)]
    return [results[k] for k in np.argsort(order)]


def _searched_in_turn(
    problems: list[Problem], start: Vector, search: Search, max_iter: int, has_many_minima: bool
) -> list[Result]:
    """Warm starts by full searches; on a large A, only for the values that landmarks do not serve."""
    run, results = partial(search.run, max_iter=max_iter), []
    if _is_large(problems[0]):
        if max_iter > 0:
            results = between_landmarks(problems, start, search, run)
    elif has_many_minima and problems[0].loss.matrix is not None:
        search.working_set.spare = CANDIDATES
    return results + warm_starts(problems[len(results) :], run, results[-1].x if results else start)


def _try_cheap_starts(estimates: Continuation) -> None:
    """Stepwise regression is so cheap that every path can afford these."""
    last = len(estimates.problems) - 1
    estimates.overshoot(last)  # the sweep can offer it no smaller λ
    if _is_wide(estimates.problems[0]):
        _relax_once(estimates)
    else:  # on real tables, restarts at two values of λ have found as much as more did
        estimates.restart(2 * last // 3)
        estimates.restart(last // 3)
    estimates.sweep()
    estimates.share()


def _relax_once(continuation: Continuation) -> None:
    """On a wide A, warm starts alone stay in the valley that they began in."""
    last = len(continuation.problems) - 1
    continuation.relax(3 * last // 4)


def _is_wide(problem: Problem) -> bool:
    matrix = problem.loss.matrix
    return matrix is not None and matrix.shape[1] > matrix.shape[0]


def _is_large(problem: Problem) -> bool:
    matrix = problem.loss.matrix
    return matrix is not None and matrix.entries > SMALL


def _default_path(
    problem: Problem, count: int, ratio: float | None, search: Search, max_iter: int, thorough: bool
) -> tuple[Vector, list[Result]]:
    """The default grid and its results. The first of them has no penalised coordinate in use."""
    lams, empty = _default_grid(problem, count, ratio, search)
    is_penalised = np.broadcast_to(_at(problem, 1.0).lam > 0, problem.size)
    found = _minima(problem, lams, search, empty, max_iter, thorough)
    for _ in range(3):  # a safeguard: one raise is rarely needed, and a second hardly ever
        top = found[0].x
        if not top[is_penalised].any():
            break
        # A model from further down has beaten the empty one. Raise the grid to where that ends.
        saved = problem.loss.value_at(empty) - problem.loss.value_at(top)
        lams = lams * _STEP_UP * max(saved / _at(problem, lams[0]).terms.total(top), 1)
        found = _minima(problem, lams, search, empty, max_iter, thorough)
    return lams, found


@np.errstate(all="ignore")
def default_lams(problem: Problem, count: int, ratio: float | None) -> Vector:
    """The values that `path` begins with when it is given none."""
    return _default_grid(problem, count, ratio, Search(problem, np.zeros(problem.size)))[0]


def _default_grid(problem: Problem, count: int, ratio: float | None, search: Search) -> tuple[Vector, Vector]:
    """The values of λ, and the empty model: the best x whose penalised coordinates are zero."""
    count = _checks.count("count", count, least=1)
    if ratio is None:
        linear = problem.loss.linear
        ratio = 1e-2 if linear and problem.size > linear.matrix.shape[0] else 1e-3
    ratio = _checks.unit_interval("ratio", ratio)

    unit = _at(problem, 1.0).terms
    is_penalised = np.broadcast_to(unit.lam > 0, problem.size)
    if not is_penalised.all():
        search.run(replace(_at(problem, _HUGE), penalty=Soft()), search.point.x, _PROBE)
    empty = search.point
    lam = _lam_for_single_moves(unit, np.flatnonzero(is_penalised), empty, search.curvature.values)
    # Several coordinates together, or one by a long move, can still pay.
    for _ in range(100):  # a safeguard, far beyond any factor that has been needed
        if not search.run(_at(problem, lam), empty.x, _PROBE).x[is_penalised].any():
            break
        lam *= _STEP_UP
    return lam * np.geomspace(1, ratio, count), empty.x


def _lam_for_single_moves(unit: Terms, index: Index, point: Point, curvature: Vector) -> float:
    """The least λ at which none of the zeros `index` moves alone, by bisection in log₂ λ."""
    low, high = -200.0, 200.0
    while high - low > 1e-4:
        middle = (low + high) / 2
        terms = replace(unit, lam=unit.lam * 2**middle).part(index)
        moves = best_moves(terms, point.x[index], point.gradient[index], curvature[index])[0] != 0
        if moves.any():
            low, index = middle, index[moves]  # the others do not move at any larger λ
        else:
            high = middle
    return 1.0 if low == -200 else 2**high * 1.0001
