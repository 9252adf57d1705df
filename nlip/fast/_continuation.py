"""Continuation: minima for a falling sequence of λ, each searched from several starts.

A local search ends at a minimum near its start. At a large λ the support is small and easy to get right,
and that minimum is a good start for the next λ. This *warm start* gives every problem its first minimum.
On correlated columns it can lead into a poor valley, so further starts follow:

    sweep      the minima of the next smaller and the next larger λ
    restart    zero
    overshoot  a minimum for a smaller λ: too many columns enter, and the best of them stay
    relax      a minimum for a p nearer to 1, where x can slide from a column to a distant one like it
    shake      the best minimum without a random part of its support

Each problem keeps the lowest minimum that any start has reached.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Generic, Protocol, TypeVar

import numpy as np

from .._checks import NotFinite, Vector
from ..problem import Problem, with_lam

_SAME = 1e-9  # two values of f that are relatively this close are one minimum
_OVERSHOOT = (0.25, 0.6)  # the range of the factor on λ, in a thorough search
_SHAKE = 0.3  # the share of the support that is taken out
_MOST_SWEEPS = 8  # a safeguard: each is much shorter than the one before


class Minimum(Protocol):
    """What a local search returns."""

    @property
    def x(self) -> Vector: ...

    @property
    def fun(self) -> float: ...

    @property
    def success(self) -> bool: ...


M = TypeVar("M", bound=Minimum)


def warm_starts(
    problems: list[Problem], local_search: Callable[[Problem, Vector], M], start: Vector
) -> list[M]:
    """Search each problem from the minimum of the one before."""
    minima = []
    for problem in problems:
        minima.append(local_search(problem, start))
        start = minima[-1].x
    return minima


class Continuation(Generic[M]):
    """`best[k]` is the lowest minimum known for `problems[k]`. These differ only in λ, which falls."""

    def __init__(
        self, problems: list[Problem], local_search: Callable[[Problem, Vector], M], minima: list[M]
    ) -> None:
        self.problems, self.best, self._local_search = problems, list(minima), local_search
        # A start is not tried twice for one problem. It is known by its signs, which nearly
        # always decide where a search ends.
        signs = [_signs(minimum.x) for minimum in minima]
        self._tried = [{signs[k], signs[max(k - 1, 0)]} for k in range(len(minima))]

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def try_start(self, k: int, start: Vector) -> bool:
        """Search problem k from `start`. True if that has found a lower minimum."""
        if (signs := _signs(start)) in self._tried[k]:
            return False
        self._tried[k].add(signs)
        try:
            return self.offer(k, self._local_search(self.problems[k], start))
        except NotFinite:  # a user's loss may overflow at a new start
            return False

    def offer(self, k: int, found: M) -> bool:
        """Keep `found` if it is another and lower minimum. A certificate is never given up for it."""
        best = self.best[k]
        if not found.fun < best.fun - _SAME * abs(best.fun) or (best.success and not found.success):
            return False
        self.best[k] = found
        self._tried[k].add(_signs(found.x))
        return True

    def sweep(self) -> None:
        """Go up and down the sequence, starting each problem from its neighbour, until nothing improves."""
        last = len(self.best) - 1
        for _ in range(_MOST_SWEEPS):
            has_improved = False
            for k in reversed(range(last)):
                # If the neighbour has only added columns, the search would just drop them again.
                if not self.best[k + 1].x[self.best[k].x != 0].all():
                    has_improved |= self.try_start(k, self.best[k + 1].x)
            for k in range(1, last + 1):
                has_improved |= self.try_start(k, self.best[k - 1].x)
            if not has_improved:
                break

    def restart(self, k: int) -> bool:
        return self.try_start(k, np.zeros(len(self.best[k].x)))

    def overshoot(self, k: int, factor: float) -> bool:
        """Go down to `factor` times λ, and come back."""
        problem = self.problems[k]
        below = self._local_search(with_lam(problem, factor * problem.lam), self.best[k].x)
        return self.try_start(k, below.x)

    def relax(self, k: int, share: float) -> bool:
        """Move p by this `share` of the way to 1, and come back."""
        problem, x = self.problems[k], self.best[k].x
        sizes, p = np.abs(x[x != 0]), problem.p + share * (1 - problem.p)
        if len(sizes) == 0 or problem.p == 1:
            return False
        # Scale λ so that Σ x g′(x), which measures the shrinkage, stays as it is.
        factor = problem.p * np.sum(sizes**problem.p) / (p * np.sum(sizes**p))
        return self.try_start(k, self._local_search(replace(problem, lam=factor * problem.lam, p=p), x).x)

    def shake(self, k: int) -> bool:
        start = self.best[k].x.copy()
        support = self._random.permutation(start.nonzero()[0])
        start[support[: int(np.ceil(_SHAKE * len(support)))]] = 0.0
        return self.try_start(k, start)

    def diversify(self, rounds: int) -> None:
        """What `thorough` adds: rounds of further starts for every problem, each followed by a sweep.

        In two rounds of three a problem is shaken. In the third it is restarted, and unless that has found
        a lower minimum, it overshoots.
        """
        for turn in range(rounds):
            for k in range(len(self.best)):
                if (k + turn) % 3 > 0:
                    self.shake(k)
                    continue
                has_improved = self.restart(k)
                if not has_improved:
                    self.overshoot(k, self._random.uniform(*_OVERSHOOT))
            self.sweep()

    def share(self) -> None:
        """Wherever the point of another problem has a lower f, go on from that; until this is nowhere so.

        This keeps the promise of `path` that no point is beaten by another. So, unlike `offer`, it takes
        any lower point, however little lower, and even without a certificate.
        """
        for _ in range(len(self.best) + _MOST_SWEEPS):
            funs_under, has_improved = self._evaluator(), False
            for k in reversed(range(len(self.best))):
                funs = funs_under(self.problems[k])
                lowest = int(funs.argmin())
                if funs[lowest] < funs[k] - 1e-13 * abs(funs[k]):  # by more than rounding
                    found = self._local_search(self.problems[k], self.best[lowest].x)
                    if found.fun < self.best[k].fun:
                        self.best[k] = found
                        funs_under, has_improved = self._evaluator(), True
            if not has_improved:
                break

    def _evaluator(self) -> Callable[[Problem], Vector]:
        """A function that gives f of any of the problems at all the best points."""
        count = len(self.best)
        supports = [(minimum.x != 0).nonzero()[0] for minimum in self.best]
        # The nonzeros of all points in one vector, with the coordinate and the point that each belongs to.
        sizes = np.abs(np.concatenate([m.x[s] for m, s in zip(self.best, supports, strict=True)]))
        coordinate = np.concatenate(supports)
        owner = np.repeat(np.arange(count), [len(support) for support in supports])
        losses = np.array([self._loss(k) for k in range(count)])
        return lambda problem: losses + np.bincount(owner, problem.terms.part(coordinate).cost(sizes), count)

    def _loss(self, k: int) -> float:
        return self.best[k].fun - self.problems[k].terms.total(self.best[k].x)


def _signs(x: Vector) -> bytes:
    support = (x != 0).nonzero()[0]
    return support.tobytes() + (x[support] > 0).tobytes()
