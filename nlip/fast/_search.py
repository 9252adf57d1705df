"""The main loop of docs/solve.md: scan all coordinates, search a working set, until the certificate holds."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._checks import Index, NotFinite, Vector
from .._result import Result, Status
from .._stationarity import Certificate
from .._terms import Terms
from ..losses import Loss
from ..problem import Problem
from ._blocks import local_curvature, spread
from ._descent import descend, improve, prune, settle
from ._newton import leave_saddle
from ._rays import Far, far_moves
from ._scalar import best_moves, threshold
from ._scan import Scan, scan
from ._subproblem import Point, Subproblem, Unbounded
from ._tolerance import Tolerance
from ._verdict import Progress, verdict
from ._working_set import WorkingSet

_EARLY = 1e3  # tolerances; while one coordinate offers more, the support may still change much
_BAR = 0.06  # while many zeros wait outside, one enters only for this share of the best gain
_ENTRIES_A_NEWCOMER = 100_000  # the dearer a pass, the more newcomers a full search may risk
_SMALL = 32  # variables, up to which fresh starts cost little beside the rest
_ROUND_ENTRIES = 2000  # a round of exchanges must gain this over A's entries, as a share of the penalty,
_ROUND_SHARE = (1e-4, 5e-3)  # but within these limits: beside a dear pass, more rounds are affordable
_DENSE_START = 4  # batches; a start with more nonzeros outside the working set is thinned first
_REMEASURE = 1e-3  # the relative fall of f after which a local curvature is stale
_LEAST_SHARE = 0.1  # of a logistic curvature's bound; below, a few rows decide and the mean misleads
_ROUNDING = 2e-14  # generous, for the relative error of a product with A
_SPARE = 128  # idle zeros that a thorough search keeps at hand: as many as an exchange looks at


class _Beaten(Exception):
    """A full search has ended above its rival."""


def is_convex(loss: Loss, terms: Terms) -> bool:
    return loss.convex and ((terms.p == 1 and terms.penalty.is_power) or not np.any(terms.lam))


class Search:
    """The point, its gradient and the working set. A path keeps them from one λ to the next."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, x: Vector, eps: float | None = None) -> None:
        self._loss, self._terms = problem.loss, problem.terms
        self._set, self._tolerance = WorkingSet(problem.loss), Tolerance(problem.loss, eps)
        self._delicate = False  # once rounding could tip a test, all is computed just as `certify` does
        self._rival = math.inf
        known = self._loss.coordinate_curvature()
        self._local = known is None
        # Unless they are `_exact` bounds, the curvatures are raised wherever a move falls short.
        self.curvature, self._exact = known or (local_curvature(self._loss, x, problem.upper), False)
        # The bound on a logistic curvature keeps many zeros out of the working set. `_far_moves` would find
        # them, but at several passes each time.
        fading = self._set.linear and self._set.linear.self_concordant and len(self._set.index) == 0
        self._bounds = self.curvature.copy() if fading else None
        self.point = self._point(x, *self._loss.evaluate(x))
        if not (math.isfinite(self.point.fun) and np.isfinite(self.curvature).all()):
            raise ValueError("f or its curvature overflows at the start: x0 or the data are too large")

    @np.errstate(all="ignore")
    def run(self, problem: Problem, max_iter: int, proposal: Vector | None = None) -> Result:
        """Minimise `problem`, which must have the loss and the box that this search began with.

        A `proposal` is the outcome of a search elsewhere. It is the first iteration, and spares exchanges.
        """
        progress = self._begin(problem, max_iter)
        if proposal is None or max_iter == 0:
            return self._finish(problem, progress, searched=False, exchanges=True)
        progress.record(self.point, self._residual(), math.inf, False)
        self._move(proposal)
        return self._finish(problem, progress, searched=True, exchanges=False)

    @np.errstate(all="ignore")
    def challenge(self, problem: Problem, max_iter: int, x: Vector, rival: float) -> Result | None:
        """`run` from x; but None as soon as it shows that f will not go below `rival`."""
        self._rival = rival
        try:
            self.jump(x)
            result = self.run(problem, max_iter)
        except (_Beaten, NotFinite):
            return None
        finally:
            self._rival = math.inf
        return result if result.fun < rival else None

    def jump(self, x: Vector) -> None:
        """Go to x, whatever f is there."""
        if not np.array_equal(x, self.point.x):
            self.point = self._point(x, *self._evaluate(x))

    def widen(self) -> None:
        """From now on keep more zeros at hand, so that exchanges have a wider choice."""
        self._set.spare = _SPARE

    def gram(self, index: Index) -> Vector:
        """∇²H[index, index] of a quadratic H. The search keeps it for its own use."""
        return self._set.cover(index, self.point.x)

    def _begin(self, problem: Problem, max_iter: int) -> Progress:
        self._terms = problem.terms
        self.point = self.point._replace(penalty=self._terms.total(self.point.x))
        self._limits = threshold(self._terms, self.curvature)
        return Progress(self._tolerance.eps, max_iter)

    def _finish(self, problem: Problem, progress: Progress, searched: bool, exchanges: bool) -> Result:
        while True:
            residual, found, certificate = self._residual(), self._scan(), None
            gain, far = found.gain, None
            if gain <= self.point.tolerance and (far := self._far_moves()):
                gain = far.gain
            progress.record(self.point, residual, gain, searched)
            if searched and residual <= self._tolerance.eps and gain <= self.point.tolerance:
                certificate = self._certificate(problem)
                if certificate.second_order is not False:
                    break
            if progress.is_over(self._blur):
                stalled = progress.status is not Status.MAX_ITER and gain <= self.point.tolerance
                if not (stalled and self._tolerance.loosen(residual, self._blur())):
                    break
                progress.retry(self._tolerance.eps)
                continue
            try:
                if far:
                    self._move(far.x)
                # If only ε is unmet, further exchanges would make the minimum depend on it.
                polishing = searched and gain <= self.point.tolerance
                searched = not far and self._iterate(
                    found, certificate is not None, exchanges and not polishing
                )
            except Unbounded:
                progress.status = Status.UNBOUNDED
                break
        certificate = replace(
            certificate or self._certificate(problem),
            coordinatewise=gain <= self.point.tolerance,
            coordinate_gain=gain,
        )
        return verdict(self._loss, self.point.x, certificate, progress, self._exact)

    def _iterate(self, found: Scan, saddle: bool, exchanges: bool) -> bool:
        """Search the working set, and make a pass at the result. True if the search was a full one."""
        if len(found.support) > len(self._set.index) + _DENSE_START * self._set.batch and self._thin():
            return False
        newcomers, index = self._set.grow(found), self._set.index
        if len(index) == 0:
            return True
        terms, curvature, limits = self._terms.part(index), self.curvature[index], self._limits[index]
        block = self._set.block(self.point, terms.upper)
        sub = Subproblem(terms, block, curvature, limits, self._exact, self._tolerance.aim, self._set.rank)
        if self._tolerance.is_relative:  # or rounding errors would enter the support in some units of q
            noise = _ROUNDING * np.sqrt(curvature * (self.point.energy + self.point.loss))
            sub.least_slope = np.maximum(sub.least_slope, noise)
        point = start = self.point._replace(x=self.point.x[index], gradient=self.point.gradient[index])
        early = found.gain > _EARLY * start.tolerance
        bar = _BAR * found.gain if early and found.crowded else 0.0

        if saddle:
            point = leave_saddle(sub, point) or point
        point = descend(sub, point, bar, thorough=True)  # coordinate moves and Newton steps
        # The rest is wasted if the next pass brings more coordinates in.
        few = newcomers <= 2 + self._set.entries / _ENTRIES_A_NEWCOMER
        full = sub.is_quiet(point) if bar else few or not early
        if full and self._rival < math.inf and not (self._set.spare or block.cheap_hessian):
            # Dropping alone decides most challenges, and at less cost.
            point = prune(sub, point)
            if point.fun >= self._rival:
                raise _Beaten
        if full and exchanges and not is_convex(self._loss, self._terms):
            worth = min(max(_ROUND_ENTRIES / max(self._set.entries, 1), _ROUND_SHARE[0]), _ROUND_SHARE[1])
            point = improve(sub, point, self._loss.size <= _SMALL, worth)  # exchanges and subsets
        if full and point.fun >= self._rival:
            raise _Beaten
        if full:
            point = settle(sub, point)

        self.curvature[index] = sub.curvature
        if self._bounds is not None:
            self.curvature[index] = np.minimum(sub.curvature, self._bounds[index])
        if point is not start:
            self._move(spread(point.x, index, self._loss.size))
        return full

    def _scan(self) -> Scan:
        if not self._exact:
            self._limits = threshold(self._terms, self.curvature)
        return scan(self._terms, self.point, self.curvature, self._limits, self._set.batch, self._loss.convex)

    def _far_moves(self) -> Far | None:
        loss = self._set.linear
        if loss is None or not loss.self_concordant or is_convex(loss, self._terms):
            return None
        return far_moves(loss, self._terms, self.point)

    def _evaluate(self, x: Vector) -> tuple[float, Vector]:
        return (self._loss if self._delicate else self._set).evaluate(x)

    def _move(self, x: Vector) -> None:
        """The pass over A."""
        moved = self._point(x, *self._evaluate(x))
        if self._loss.constant_hessian and not self._loss.linear:  # a linear loss is bounded below
            self._refuse_flat_ray(moved)
        if moved.fun <= self.point.fun + self.point.noise:
            self._accept(moved)

    def _accept(self, point: Point) -> None:
        before, self.point = self.point, point
        if not before.fun - point.fun > _REMEASURE * abs(point.fun):
            return
        if self._local:
            self.curvature = local_curvature(self._loss, point.x, self._terms.upper)
        elif self._bounds is not None and (loss := self._set.linear):
            u = loss.matrix.dot(point.x)
            share = max(loss.outer_curvature(u).sum() / loss.outer_curvature(0 * u).sum(), _LEAST_SHARE)
            self.curvature, self._exact = share * self._bounds, False

    def _thin(self) -> bool:
        """A dense x0 would fill the working set. Try it without the coordinates that want to leave, and 0."""
        start = self.point
        staying = best_moves(self._terms, start.x, start.gradient, self.curvature)[0] != 0
        for x in (np.where(staying, start.x, 0.0), np.zeros(len(start.x))):
            with suppress(NotFinite):
                if (trial := self._point(x, *self._loss.evaluate(x))).fun < self.point.fun:
                    self._accept(trial)
        return self.point is not start

    def _point(self, x: Vector, loss: float, gradient: Vector) -> Point:
        support = (x != 0).nonzero()[0]
        size = np.abs(x[support])
        penalty = float(self._terms.part(support).cost(size).sum())
        return Point(x, loss, penalty, gradient, float(np.abs(self.curvature[support]).dot(size * size)))

    def _residual(self) -> float:
        """The first-order residual. If rounding could tip its test, the search turns delicate."""
        x, eps = self.point.x, self._tolerance.eps
        residual = self._tolerance.residual(self._terms, self.point)
        if self._delicate or residual > 2 * eps or not residual + self._blur() > eps:
            return residual
        self._delicate, self.point = True, self._point(x, *self._loss.evaluate(x))
        return self._residual()

    def _blur(self) -> float:
        """A generous estimate of the rounding error in the residual."""
        point, index = self.point, self._set.index
        weights = np.sqrt(np.abs(self.curvature[index])) * np.maximum(np.abs(point.x[index]), 2)
        return _ROUNDING * float(weights.max(initial=0.0)) * math.sqrt(point.energy + abs(point.loss))

    def _certificate(self, problem: Problem) -> Certificate:
        hessian = None if self._delicate else self._set.hessian
        return self._tolerance.certificate(problem, self.point, hessian)

    def _refuse_flat_ray(self, point: Point) -> None:
        """Raise if f falls along a ray on which ∇²H vanishes. The Gram matrix's ridge would hide that."""
        if abs(point.fun) < 1e-10 * point.energy:  # nearly all of H cancels
            ray, zero = np.where(np.isinf(self._terms.upper), point.x, 0.0), 1e-15 * point.energy
            bent = self._loss.hessian_operator(point.x)(ray)
            slope = float(ray @ (point.gradient - bent)) + self._terms.total(ray)  # g(tx) ≤ t g(x) for t ≥ 1
            if ray @ bent <= zero and slope < -zero:
                raise Unbounded
