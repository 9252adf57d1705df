"""`solve_global`: the best point, a lower bound, and when to stop."""

import math
import sys
import time
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from .. import _checks
from .._result import ConvergenceWarning, History, Result, Status
from ..fast._solve import minimised
from ..problem import Problem, require_problem
from ._reduced import Reduced
from ._tree import MEMORY, Tree

_MOST_COLUMNS, _MOST_ENTRIES = 2000, 2**27  # a node costs n³, and A is factorised in a dense copy
_AIM = 0.9  # the share of `gap` that is aimed for, so that rounding cannot leave it just open
_FLOOR = 8  # allowances for rounding at the best point; no bound comes closer to it than that
_THOROUGH_AT = 12  # rounds, after which a thorough `solve` costs little beside the search,
_THOROUGH_COST = 30  # if the time that is left is so many times that of the first
_RESTART_EVERY = 16  # rounds, for a local search from the best point of a relaxation
_FIRST_REPORT, _REPORT_EVERY = 2.0, 5.0  # seconds


@dataclass(frozen=True, eq=False, repr=False)
class GlobalResult(Result):
    """A `Result` with `lower_bound` ≤ min f ≤ `fun`, and `gap` = (`fun` − `lower_bound`)/`fun`.

    `success` means that the gap is closed. An iteration is a round of many `nodes`, and `history.residual`
    is the gap after each.
    """

    lower_bound: float = field(kw_only=True)
    gap: float = field(kw_only=True)
    nodes: int = field(kw_only=True)

    def __repr__(self) -> str:
        return f"{super().__repr__()}\nlower_bound: {self.lower_bound:.8g}\n{'gap':>11}: {self.gap:.2g}"


def solve_global(
    problem: Problem, gap: float = 1e-6, time_limit: float | None = 60, *, progress: bool = True
) -> GlobalResult:
    """The global minimum of least squares with φ₁, by branch and bound. docs/global.md has its limits.

    Whenever it stops, at the relative `gap`, after `time_limit` seconds (None for no limit) or on Ctrl-C,
    it returns the best point and a valid lower bound. The bound is computed in floating point, with
    allowances for rounding. With `progress`, a long run reports on standard error.
    """
    _require_supported(problem)
    gap, progress = _checks.unit_interval("gap", gap), _checks.flag("progress", progress)
    unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
    run = _Run(
        problem, gap, math.inf if unlimited else _checks.non_negative("time_limit", time_limit), progress
    )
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


class _Run:
    """`_best` and `_bound` are each replaced in one step, so they are valid wherever Ctrl-C strikes."""

    def __init__(self, problem: Problem, gap: float, time_limit: float, progress: bool) -> None:
        self._problem, self._goal, self._limit, self._start = problem, gap, time_limit, time.monotonic()
        self._report_at = _FIRST_REPORT if progress else math.inf
        self._best: Result | None = None
        self._bound, self._nodes = 0.0, 0
        self._course: list[tuple[float, float]] = []

    def search(self) -> tuple[Status, str]:
        """Returns what to say if the gap is open."""
        problem, loss = self._problem, self._problem.loss.linear
        assert loss is not None and loss.fitted_to is not None
        best = self._offer(minimised(problem))
        first = self._elapsed()
        data = Reduced(problem, loss, loss.fitted_to)
        square = data.unit**2
        tree = Tree(data, data.reduced(best.x), best.fun / square * (1 + 1e-9))
        while True:
            self._bound = max(tree.bound * square, 0.0)
            self._course.append((best.fun, _gap(best.fun, self._bound)))
            if self._course[-1][1] <= self._goal or len(tree) == 0:
                if tree.overflowed:
                    return Status.LIMIT, f"the open nodes outgrew {MEMORY >> 20} MB"
                return Status.ROUNDING, "rounding error keeps the bound from rising further"
            if self._is_late():
                return Status.LIMIT, f"time_limit={self._limit:g} s reached"
            self._report(best.fun, len(tree))

            fun = best.fun / square
            floor = _FLOOR * data.slack(fun) * (1 + np.abs(data.reduced(best.x)).sum())
            x, value = tree.advance(max(fun - max(_AIM * self._goal * fun, floor), 0.0), self._is_late)
            self._nodes, rounds = tree.count, len(self._course)
            if value < fun - floor or (
                rounds % _RESTART_EVERY == 0 and value < math.inf and not self._is_late()
            ):
                best = self._offer(minimised(problem, data.original(x)))
            if rounds == _THOROUGH_AT and self._limit - self._elapsed() > _THOROUGH_COST * first:
                best = self._offer(minimised(problem, best.x, thorough=True))

    def result(self, status: Status, reason: str) -> GlobalResult:
        best = self._best or minimised(self._problem, max_iter=0)
        bound = min(self._bound, best.fun)
        gap = _gap(best.fun, bound)
        message = (
            f"{reason}, with a gap of {gap:.2g}: the minimum lies between {bound:.8g} and {best.fun:.8g}"
        )
        if gap <= self._goal:
            status, message = Status.CERTIFIED, f"a global minimum, to a relative gap of {self._goal:g}"
        history = History(*np.array([*self._course[:-1], (best.fun, gap)]).T)
        ending = replace(
            best,
            nit=len(history.fun) - 1,
            success=gap <= self._goal,
            status=status,
            message=message,
            history=history,
        )
        return GlobalResult(**vars(ending), lower_bound=bound, gap=gap, nodes=self._nodes)

    def _offer(self, result: Result) -> Result:
        if self._best is None or result.fun < self._best.fun:
            self._best = result
        return self._best

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    def _is_late(self) -> bool:
        return self._elapsed() >= self._limit

    def _report(self, fun: float, waiting: int) -> None:
        if (seconds := self._elapsed()) >= self._report_at:
            self._report_at = seconds + _REPORT_EVERY
            state = (
                f"f = {fun:.8g}, gap {_gap(fun, self._bound):.2g}, {self._nodes} nodes done, {waiting} open"
            )
            print(f"solve_global: {seconds:.0f} s, {state}", file=sys.stderr, flush=True)


def _gap(fun: float, bound: float) -> float:
    return (fun - bound) / fun if fun > bound else 0.0
