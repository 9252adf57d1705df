"""`path`: solutions for a sequence of λ."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Vector
from .._result import ConvergenceWarning, Result
from ..penalties import Soft
from ..problem import Problem, require_problem, with_lam
from ._minima import path_minima
from ._scalar import best_moves
from ._search import Search
from ._tolerance import EPS, checked

_HUGE = 1e60  # a λ that no coordinate can pay
_PROBE = 200  # max_iter of the searches that find the first λ: the default
_GRIDS = 4  # a safeguard: a second is rarely needed
_RAISE = 1.25  # so that the first λ is not much above the least that would do


@dataclass(frozen=True, eq=False, repr=False)
class PathResult(Result):
    """A `Result` that also tells its value of `lams`."""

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
    """A result like that of `solve` for each of `lams`, in the order given.

    What is found at one λ is carried to its neighbours, and no point is beaten by another of the path.
    With `thorough`, up to about ten times as long is spent on other starts.

    A value of `lams` replaces the problem's λ. If that is a vector it is a pattern, scaled so that its
    largest entry is the value: zeros stay unpenalised.

    By default `lams` are `count` values that fall geometrically, from where no penalised coordinate is
    in use to `ratio` times that: 1e-3, or 1e-2 if A has more columns than rows.
    """
    require_problem(problem)
    eps, max_iter = checked(eps), _checks.count("max_iter", max_iter)
    values = None if lams is None else _checked(lams)
    thorough = _checks.flag("thorough", thorough)
    search = Search(problem, np.zeros(problem.size), eps)
    grid = default_lams(problem, count, ratio, search) if values is None else values
    empty, penalised = search.point, np.broadcast_to(_at(problem, 1.0).lam > 0, problem.size)
    for left in reversed(range(_GRIDS)):
        found = path_minima([_at(problem, lam) for lam in grid], grid.tolist(), search, max_iter, thorough)
        if values is not None or not left or not found[0].x[penalised].any():
            break
        # A model from further down has beaten the empty one, so the grid must start where that ends.
        saved = empty.loss - problem.loss.value_at(found[0].x)
        grid, search.point = (
            grid * _RAISE * max(saved / _at(problem, grid[0]).terms.total(found[0].x), 1),
            empty,
        )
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


def default_lams(problem: Problem, count: int, ratio: float | None, search: Search | None = None) -> Vector:
    """The values that `path` takes when it is given none. A `search` is left at the first one's solution."""
    search = search or Search(problem, np.zeros(problem.size))
    count = _checks.count("count", count, least=1)
    wide = (linear := problem.loss.linear) and problem.size > linear.matrix.shape[0]
    ratio = (1e-2 if wide else 1e-3) if ratio is None else _checks.unit_interval("ratio", ratio)
    return _largest_lam(problem, search) * np.geomspace(1, ratio, count)


@np.errstate(all="ignore")
def _largest_lam(problem: Problem, search: Search) -> float:
    """A λ just large enough that `search` leaves every penalised coordinate at zero. It ends there."""
    unit = _at(problem, 1.0).terms
    penalised = np.broadcast_to(unit.lam > 0, problem.size)
    if not penalised.all():
        search.run(replace(_at(problem, _HUGE), penalty=Soft()), _PROBE)
    empty = search.point
    index = np.flatnonzero(penalised)
    low, high = -200.0, 200.0  # log₂ λ; only the coordinates that still move at `low` are looked at again
    while high - low > 1e-4:
        middle = (low + high) / 2
        part = replace(unit, lam=unit.lam * 2**middle).part(index)
        moving = best_moves(part, empty.x[index], empty.gradient[index], search.curvature[index])[0] != 0
        low, high, index = (middle, high, index[moving]) if moving.any() else (low, middle, index)
    lam = 1.0 if low == -200 else 2**high * 1.0001
    for _ in range(100):  # several coordinates together, or a logistic loss, can beat the single moves
        used = search.run(_at(problem, lam), _PROBE).x[penalised].any()
        search.point = empty
        if not used:
            break
        lam *= _RAISE
    return lam
