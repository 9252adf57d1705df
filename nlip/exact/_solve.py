"""`solve_global`: the best point, a lower bound, and when to stop."""

import math
import sys
import time
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from .. import _checks
from .._checks import Vector
from .._linalg.matrix import dense
from .._result import ConvergenceWarning, History, Result, Status
from ..fast._solve import minimised
from ..problem import Problem, require_problem
from ._rational import squared_residual
from ._reduced import Reduced
from ._tree import MEMORY, Tree

_MOST_COLUMNS, _MOST_ENTRIES = 2000, 2**27  # a node costs n³, and A is factorised in a dense copy
_HOPELESS = 1e-3  # a relative error of the reduced columns, at which a search would prove nothing
_AIM = 0.9  # the share of `gap` that is aimed for, so that rounding cannot leave it just open
_LEAST_AIM = 0.05  # the same, below a value that no point in float64 attains
_FLOOR = 8  # allowances for rounding at the best point; no bound comes closer to it than that
_THOROUGH_AT = 12  # rounds, after which a thorough `solve` costs little beside the search,
_THOROUGH_COST = 30  # if the time that is left is so many times that of the first
_RESTART_EVERY = 16  # rounds, for a local search from the best point of a relaxation
_FIRST_REPORT, _REPORT_EVERY = 2.0, 5.0  # seconds


@dataclass(frozen=True, eq=False, repr=False)
class GlobalResult(Result):
    """The outcome of `solve_global`: a `Result` with ``lower_bound`` ≤ min f ≤ ``fun``.

    Attributes
    ----------
    x : ndarray
        The best point found.
    fun : float
        f(x). Where Ax − q cancels so much that rounding could affect the gap, it is computed exactly, and so
        can differ from ``problem.objective(x)``.
    lower_bound : float
        No point of the box has a lower f. This holds however the search ended.
    gap : float
        (``fun`` − ``lower_bound``)/``fun``. An open gap says little about ``x``, which is usually found long
        before it is proved.
    success : bool
        Whether ``gap`` is at most the one asked for.
    status : Status
        ``CERTIFIED`` if so. Otherwise ``LIMIT`` for time or memory, ``STOPPED`` for Ctrl-C, or ``ROUNDING``
        if float64 cannot bring the bound and the point that close. ``message`` says it in words.
    certificate : Certificate
        That of `solve` at ``x``, which concerns only local optimality.
    nit : int
        The rounds of the search.
    nodes : int
        The regions examined in them.
    history : History
        ``history.fun`` is the best f, and ``history.residual`` the gap, at the start and after each round.

    Examples
    --------
    (x − 4.25)² + 2√x has local minima at 0 and at 4.

    >>> import nlip
    >>> result = nlip.solve_global(nlip.Problem(nlip.LeastSquares([[1]], [4.25]), lam=2))
    >>> print(result.status.name, result.x.round(3), f"{result.lower_bound:.4f} <= {result.fun:.4f}")
    CERTIFIED [4.] 4.0625 <= 4.0625
    """

    lower_bound: float = field(kw_only=True)
    gap: float = field(kw_only=True)
    nodes: int = field(kw_only=True)

    def __repr__(self) -> str:
        return f"{super().__repr__()}\nlower_bound: {self.lower_bound:.8g}\n{'gap':>11}: {self.gap:.2g}"


def solve_global(
    problem: Problem, gap: float = 1e-6, time_limit: float | None = 60, *, progress: bool = True
) -> GlobalResult:
    """Find the global minimum of ‖Ax − q‖² + Σ λᵢ|xᵢ|ᵖ, and a lower bound that shows it to be one.

    The method is branch and bound. It is this project's own, and not the paper's. It starts from `solve`.

    Parameters
    ----------
    problem : Problem
        With a `LeastSquares` loss and the penalty ``Soft()``. It may have any p, signs, bounds, a vector λ
        and unpenalised columns. A sparse or matrix-free A is written out.
    gap : float in (0, 1]
        Stop when the lower bound is within this share of the best f.
    time_limit : float or None
        In seconds. The first `solve` and the factorisation of A always run to their end.
    progress : bool
        Whether to print f and the gap on standard error, after 2 s and then every 5 s.

    Returns
    -------
    GlobalResult
        The best point and a lower bound, also when the time is up or after Ctrl-C.

    Raises
    ------
    ValueError
        For another loss or penalty, an A of more than 2000 columns or 2²⁷ entries, or a q so small that its
        squares underflow.

    Warns
    -----
    ConvergenceWarning
        If the gap stays open, except after Ctrl-C.

    Notes
    -----
    The problem is NP-hard. Some 50 independent columns usually take seconds. The gap can stay open with more
    columns than rows, with nearly dependent columns, or with a small λ. Bounds in ``upper`` help. The open
    regions take at most 128 MB.

    The bound is computed in floating point, with allowances for rounding, so it is not a formal proof. A gap
    below about 1e-12·‖q‖/√f cannot close, nor can any relative gap if the fit is exact and λ = 0.
    An f too small for float64 counts as 0.

    Examples
    --------
    >>> import nlip
    >>> data = nlip.datasets.diabetes()
    >>> problem = nlip.Problem(nlip.LeastSquares(data.A, data.q), lam=2, p=0.5, signed=True)
    >>> result = nlip.solve_global(problem, progress=False)
    >>> print(result.message)
    a global minimum, to a relative gap of 1e-06
    >>> print(f"{result.fun:.2f}", result.support)
    151.76 [1 2 3 4 7 8 9]
    """
    _require_supported(problem)
    gap, progress = _checks.unit_interval("gap", gap), _checks.flag("progress", progress)
    unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
    seconds = math.inf if unlimited else _checks.non_negative("time_limit", time_limit)
    run = _Run(problem, gap, seconds, progress)
    try:
        with np.errstate(all="ignore"):
            status, reason = run.search()
    except KeyboardInterrupt:
        status, reason = Status.STOPPED, "interrupted"
    result = run.result(status, reason)
    if result.status not in (Status.CERTIFIED, Status.STOPPED):
        warnings.warn(result.message, ConvergenceWarning, stacklevel=2)
    return result


def _require_supported(problem: Problem) -> None:
    require_problem(problem)
    loss, hint = problem.loss.linear, "nlip.solve finds a local minimum"
    if loss is None or loss.fitted_to is None:
        raise ValueError(f"solve_global needs a LeastSquares loss, got {type(problem.loss).__name__}; {hint}")
    if not problem.penalty.is_power:
        raise ValueError(f"solve_global needs the penalty Soft(), got {problem.penalty}; {hint}")
    m, n = loss.matrix.shape
    if n > _MOST_COLUMNS or m * n > _MOST_ENTRIES:
        limits = f"{_MOST_COLUMNS} columns and {_MOST_ENTRIES} entries, zeros included"
        raise ValueError(f"solve_global takes an A of at most {limits}, got shape {(m, n)}; {hint}")
    if loss.fitted_to.any() and math.hypot(*loss.fitted_to) < math.sqrt(sys.float_info.min):
        raise ValueError("q is so small that its squares underflow, and f cannot be computed; rescale it")


class _Run:
    """`_best` and `_bound` are each replaced in one step, so they are valid wherever Ctrl-C strikes."""

    def __init__(self, problem: Problem, gap: float, time_limit: float, progress: bool) -> None:
        self._problem, self._goal, self._limit, self._start = problem, gap, time_limit, time.monotonic()
        self._report_at = _FIRST_REPORT if progress else math.inf
        loss = problem.loss.linear
        assert loss is not None and loss.fitted_to is not None
        self._A, self._q = dense(loss.matrix.columns(np.arange(problem.size))), loss.fitted_to
        self._best: Result | None = None
        self._bound, self._nodes = 0.0, 0
        self._history: list[tuple[float, float]] = []  # f and the gap

    def search(self) -> tuple[Status, str]:
        """Improve the point and the bound until they meet. Returns what to say if they do not."""
        best = self._offer(minimised(self._problem))
        first_solve = self._elapsed()
        data = Reduced(self._problem, self._A, self._q)
        # On nearly dependent free columns, the projection fits better than a local search can.
        best = self._descend_from(data.original(data.reduced(best.x)), only_if_lower=True)
        if data.error > _HOPELESS:
            cause = "the unpenalised columns are nearly dependent, or nearly explain another column or q"
            return Status.ROUNDING, f"{cause}, and A is too large for exact arithmetic"

        # The reduced problem can go lower than `best`, at a point that float64 cannot hold in the problem's
        # own units. So its lowest known value is kept apart. That is at most its value at 0.
        lowest = min(data.scaled(best.fun), float(data.c @ data.c))
        tree = Tree(data, data.reduced(best.x), lowest * (1 + 1e-9))
        while True:
            self._bound = data.unscaled(tree.bound)
            gap = _gap(best.fun, self._bound)
            self._history.append((best.fun, gap))
            if gap <= self._goal or len(tree) == 0:
                if tree.overflowed:
                    return Status.LIMIT, f"the open nodes outgrew {MEMORY >> 20} MB"
                return Status.ROUNDING, "rounding error keeps the bound and the point apart"
            if self._is_late():
                return Status.LIMIT, f"time_limit={self._limit:g} s reached"
            self._report(best.fun, len(tree))

            fun, z = data.scaled(best.fun), data.reduced(best.x)
            lowest = min(lowest, fun)
            resolution = _FLOOR * float(data.slack(lowest, z) * (1 + np.abs(z).sum()))
            cutoff = min(fun * (1 - _AIM * self._goal), lowest * (1 - _LEAST_AIM * self._goal))
            cutoff = max(min(cutoff, lowest - resolution), 0.0)
            x, value = tree.advance(cutoff, self._is_late)
            self._nodes, rounds = tree.count, len(self._history)

            restart_is_due = rounds % _RESTART_EVERY == 0 and not self._is_late()
            if value < lowest - resolution or restart_is_due:
                best = self._descend_from(data.original(x))
            lowest = min(lowest, value)
            if rounds == _THOROUGH_AT and self._limit - self._elapsed() > _THOROUGH_COST * first_solve:
                best = self._offer(minimised(self._problem, best.x, thorough=True))

    def result(self, status: Status, reason: str) -> GlobalResult:
        best = self._best or minimised(self._problem, max_iter=0)
        bound = min(self._bound, best.fun)
        gap = _gap(best.fun, bound)
        interval = f"the minimum lies between {bound:.8g} and {best.fun:.8g}"
        message = f"{reason}, with a gap of {gap:.2g}: {interval}"
        if gap <= self._goal:
            status, message = Status.CERTIFIED, f"a global minimum, to a relative gap of {self._goal:g}"
        history = History(*np.array([*self._history[:-1], (best.fun, gap)]).T)
        ending = replace(
            best,
            nit=len(history.fun) - 1,
            success=gap <= self._goal,
            status=status,
            message=message,
            history=history,
        )
        return GlobalResult(**vars(ending), lower_bound=bound, gap=gap, nodes=self._nodes)

    def _descend_from(self, x: Vector, only_if_lower: bool = False) -> Result:
        """Offer a local minimum near x, and x itself: amid heavy cancellation, a search can move uphill."""
        assert self._best is not None
        fun = self._objective(x) if np.isfinite(x).all() else math.inf
        is_lower = fun < self._best.fun * (1 - _LEAST_AIM * self._goal)
        if math.isfinite(fun) and (is_lower or not only_if_lower):
            self._offer(minimised(self._problem, x))
        if fun < self._best.fun * (1 - _LEAST_AIM * self._goal):
            self._offer(minimised(self._problem, x, max_iter=0))
        return self._best

    def _offer(self, result: Result) -> Result:
        """Keep the result if it is the lowest so far. Returns the lowest."""
        fun = self._objective(result.x)  # the certificate rests on this value, so it is not taken on trust
        if not math.isclose(fun, result.fun, rel_tol=1e-14):
            result = replace(result, fun=fun)
        if self._best is None or result.fun < self._best.fun:
            self._best = result
        return self._best

    def _objective(self, x: Vector) -> float:
        """f(x), well within the gap. A value that rounding has lowered could close the gap falsely."""
        fun = self._problem.objective(x)
        if self._cancels(x, fun):
            return squared_residual(self._A, x, self._q) + self._problem.terms.total(x)
        return fun

    def _cancels(self, x: Vector, fun: float) -> bool:
        """Whether the rounding error of Ax − q could change f by a thousandth of the gap."""
        support = np.flatnonzero(x)
        sizes = np.abs(self._A[:, support]) @ np.abs(x[support]) + np.abs(self._q)
        error = sys.float_info.epsilon * float(np.linalg.norm(sizes))
        return error * (2 * math.sqrt(fun) + error) > 1e-3 * self._goal * fun

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    def _is_late(self) -> bool:
        return self._elapsed() >= self._limit

    def _report(self, fun: float, waiting: int) -> None:
        if (seconds := self._elapsed()) >= self._report_at:
            self._report_at = seconds + _REPORT_EVERY
            gap = _gap(fun, self._bound)
            state = f"f = {fun:.8g}, gap {gap:.2g}, {self._nodes} nodes done, {waiting} open"
            print(f"solve_global: {seconds:.0f} s, {state}", file=sys.stderr, flush=True)


def _gap(fun: float, bound: float) -> float:
    return (fun - bound) / fun if fun > bound else 0.0
