"""The search for one λ from one start, until the certificate holds. An iteration has four steps:

1. Test all n coordinates with the gradient of H. Stop if the point is certified.
2. Bring the zeros that fail the test into the working set.
3. Run the local search on the working set.
4. Compute the whole gradient at its result. This is the iteration's one pass over A.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._checks import Index, NotFinite, Vector
from .._result import Result, Status
from .._stationarity import Certificate
from .._terms import Terms
from ..losses import Loss
from ..problem import Problem
from ._blocks import spread
from ._curvature import Curvature
from ._descent import ALL_MOVES, LOCAL_MOVES, ROUGH_MOVES, SADDLE_MOVES, Moves, descend
from ._line_search import LongMove, long_move
from ._scalar import best_moves, threshold
from ._screening import Screening, screen
from ._subproblem import Point, Subproblem, Unbounded, point_at
from ._tolerance import NEAR_ROUNDING, Tolerance, gradient_error, residual_error
from ._verdict import Progress, failed_test, result_of
from ._working_set import WorkingSet

_FEW = 1 / 3  # if newcomers fill no more of their quota than this, the iteration may well be the last
_WAIT = 0.02  # the share of the best gain that a zero must offer to enter in a rough search


def is_convex(loss: Loss, terms: Terms) -> bool:
    """Whether f is convex, so that every local minimum is global."""
    is_lasso = terms.p == 1 and terms.penalty.is_power
    return loss.convex and (is_lasso or not np.any(terms.lam))


class _Tests(NamedTuple):
    """What step 1 has found."""

    screening: Screening
    long_move: LongMove | None
    gain: float  # the most that one coordinate offers
    residual: float  # of the first-order test


class Search:
    """It serves problems that differ only in λ, and keeps its point and its working set between them."""

    def __init__(self, problem: Problem, x: Vector, eps: float | None = None) -> None:
        self._loss, self._terms = problem.loss, problem.terms
        self.tolerance = Tolerance(problem.loss, eps)
        self.working_set = WorkingSet(problem.loss)
        linear = self.working_set.linear
        self._logistic = linear if linear and linear.self_concordant else None
        # A logistic curvature is scaled down only to let more zeros into the working set; see `Curvature`.
        to_scale = None if self.working_set.holds_all else self._logistic
        self.curvature = Curvature(problem.loss, x, problem.upper, to_scale)
        self.point = self._point(x, *self._loss.evaluate(x))
        self.exchange_gain = 0.0  # how much exchanges have lowered f, in all runs
        if not (math.isfinite(self.point.fun) and np.isfinite(self.curvature.values).all()):
            raise ValueError("f or its curvature overflows at the start: x0 or the data are too large")

    def run(self, problem: Problem, start: Vector, max_iter: int) -> Result:
        """Minimise `problem` from `start`."""
        self._begin(problem, start)
        progress = Progress()
        is_refined = False  # whether the last iteration applied all its moves, and not only the rough ones
        while True:
            tests = self._test(may_end=is_refined or len(progress.funs) >= max_iter)
            progress.record(self.point, tests.residual, tests.gain, is_refined)

            # Stop, or choose the moves for what is still wrong.
            if not is_refined or tests.gain > self.point.least_gain:
                moves = LOCAL_MOVES if is_convex(self._loss, self._terms) else ALL_MOVES
            elif tests.residual > self.tolerance.eps:
                moves = LOCAL_MOVES  # only accuracy is lacking; exchanges would make the minimum depend on ε
            elif (certificate := self._certificate(problem, tests)).second_order is False:
                moves = SADDLE_MOVES + ALL_MOVES
            else:
                return self._result(certificate, progress, Status.CERTIFIED)
            if progress.has_stalled:
                return self._stalled_result(problem, tests, progress)
            if progress.iterations >= max_iter:
                return self._result(self._certificate(problem, tests), progress, Status.MAX_ITER)

            try:
                is_refined = self._iterate(tests, moves)
            except Unbounded:
                return self._result(self._certificate(problem, tests), progress, Status.UNBOUNDED)

    def _begin(self, problem: Problem, start: Vector) -> None:
        self._terms = problem.terms
        self._threshold = threshold(self._terms, self.curvature.values)
        if np.array_equal(start, self.point.x):
            self.point = self.point._replace(penalty=self._terms.total(start))
        else:
            self.point = self._evaluate(start)

    # Step 1: the tests.

    def _test(self, may_end: bool) -> _Tests:
        """The line search of a logistic loss is dear, so it runs only if the search `may_end` here."""
        point, terms, curvature = self.point, self._terms, self.curvature
        if not curvature.is_bound:
            self._threshold = threshold(terms, curvature.values)
        quota = self.working_set.quota(point.x)
        found = screen(terms, point, curvature.values, self._threshold, quota)
        move = None
        if self._logistic and may_end and found.gain <= point.least_gain and not is_convex(self._loss, terms):
            move = long_move(self._logistic, terms, point)
        return _Tests(found, move, move.gain if move else found.gain, self.tolerance.residual(terms, point))

    def _certificate(self, problem: Problem, tests: _Tests) -> Certificate:
        hessian = None if self._rounding_matters(self.point.x) else self.working_set.hessian
        certificate = self.tolerance.certificate(problem, self.point, hessian)
        coordinatewise = tests.gain <= self.point.least_gain
        return replace(certificate, coordinatewise=coordinatewise, coordinate_gain=tests.gain)

    # Steps 2 and 3: the working set.

    def _iterate(self, tests: _Tests, moves: Moves) -> bool:
        """Go to a lower point. True if all the `moves` were applied."""
        if tests.long_move:
            self._move_to(tests.long_move.x)
            return False
        if self._thin_out(tests.screening.support):
            return False
        quota = self.working_set.quota(self.point.x)
        newcomers = self.working_set.update(tests.screening, quota)
        support_has_settled = tests.gain <= self.point.least_gain or newcomers <= _FEW * quota
        if support_has_settled:
            self._search_working_set(moves, entry_gain=0.0)
        else:  # better zeros may still be outside, so those with a small gain wait
            self._search_working_set(ROUGH_MOVES, entry_gain=_WAIT * tests.gain)
        return support_has_settled

    def _search_working_set(self, moves: Moves, entry_gain: float) -> None:
        members, point = self.working_set.members, self.point
        if len(members) == 0:
            return
        terms, curvature = self._terms.part(members), self.curvature.values[members]
        least_slope = np.full(len(members), self.tolerance.goal)
        if self.tolerance.follows_data:  # or rounding errors would enter the support, in some units of q
            least_slope = np.maximum(least_slope, gradient_error(curvature, point.magnitude + point.loss))
        linear = self._loss.linear
        sub = Subproblem(
            terms=terms,
            block=self.working_set.block(point, terms.upper),
            is_logistic=self._logistic is not None,
            curvature=curvature,
            curvature_is_bound=self.curvature.is_bound,
            threshold=self._threshold[members],
            goal=self.tolerance.goal,
            least_slope=least_slope,
            rank=linear.matrix.shape[0] if linear else math.inf,
            entry_gain=entry_gain,
        )
        start = point._replace(x=point.x[members], gradient=point.gradient[members])
        end = descend(sub, start, moves)
        self.curvature.raise_to(members, sub.curvature)
        self.exchange_gain += sub.exchange_gain
        if end is not start:
            self._move_to(spread(end.x, members, len(point.x)))

    def _thin_out(self, support: Index) -> bool:
        """Replace a dense start, which would fill the working set, if a sparse point is lower.

        Two are tried: the start without the coordinates that want to be zero, and zero itself.
        """
        start, zero = self.point, np.zeros(len(self.point.x))
        growth_in_four_passes = 4 * self.working_set.quota(zero)
        if len(support) <= len(self.working_set.members) + growth_in_four_passes:
            return False
        targets = best_moves(self._terms, start.x, start.gradient, self.curvature.values)[0]
        for x in (np.where(targets != 0, start.x, 0.0), zero):
            with suppress(NotFinite):
                trial = self._point(x, *self._loss.evaluate(x))
                if trial.fun < self.point.fun:
                    self._accept(trial)
        return self.point is not start

    # Step 4: the pass over A.

    def _move_to(self, x: Vector) -> None:
        moved = self._evaluate(x)
        if self._loss.constant_hessian and not self._loss.linear:  # a linear loss is bounded below
            _raise_if_unbounded(self._loss, self._terms, moved)
        if moved.fun <= self.point.fun + self.point.rounding_error:
            self._accept(moved)

    def _accept(self, point: Point) -> None:
        if self.point.fun - point.fun > point.least_gain:
            self.curvature.renew(point.x)
        self.point = point

    def _evaluate(self, x: Vector) -> Point:
        source = self._loss if self._rounding_matters(x) else self.working_set
        return self._point(x, *source.evaluate(x))

    def _point(self, x: Vector, loss: float, gradient: Vector) -> Point:
        return point_at(self._terms, self.curvature.values, x, loss, gradient, self._logistic is not None)

    def _rounding_matters(self, x: Vector) -> bool:
        """Whether rounding could decide a test at x. We then compute exactly as `nlip.certify` does."""
        return self._residual_error(x) > self.tolerance.goal

    def _residual_error(self, x: Vector) -> float:
        members = self.working_set.members
        return float(residual_error(self.curvature.values[members], x[members], self.point.loss))

    # The result.

    def _stalled_result(self, problem: Problem, tests: _Tests, progress: Progress) -> Result:
        """No step helps any more. Loosen a default ε if that is all that fails; else name the cause."""
        self.curvature.renew(self.point.x)  # the failed moves have inflated it
        error = self._residual_error(self.point.x)
        certificate = self._certificate(problem, tests)
        while certificate.coordinatewise and failed_test(certificate):
            if not self.tolerance.loosen(tests.residual, error):
                break
            certificate = self._certificate(problem, tests)
        is_rounding = (
            tests.residual <= self.tolerance.eps + NEAR_ROUNDING * error
            and tests.gain <= NEAR_ROUNDING * self.point.rounding_error
        )
        return self._result(certificate, progress, Status.ROUNDING if is_rounding else Status.NO_DESCENT)

    def _result(self, certificate: Certificate, progress: Progress, reason: Status) -> Result:
        is_exact = self.curvature.is_bound and self._loss.constant_hessian
        return result_of(self._loss, self.point.x, certificate, progress.history(), reason, is_exact)


def _raise_if_unbounded(loss: Loss, terms: Terms, point: Point) -> None:
    """For a quadratic H: raise if f falls along a ray on which ∇²H vanishes.

    The ridge on the Gram matrix stops the local search far out on such a ray, where nearly all of H cancels.
    """
    has_cancelled = abs(point.fun) < 1e-10 * point.magnitude
    if not has_cancelled:
        return
    ray = np.where(np.isinf(terms.upper), point.x, 0.0)
    product = loss.hessian_operator(point.x)(ray)
    slope = float(ray @ (point.gradient - product)) + terms.total(ray)  # as g(tx) ≤ t g(x) for t ≥ 1
    negligible = 1e-15 * point.magnitude  # a few rounding errors
    if ray @ product <= negligible and slope < -negligible:
        raise Unbounded
