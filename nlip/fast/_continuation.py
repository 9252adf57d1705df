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
from ._subproblem import LEAST_GAIN

_OVERSHOOT = (0.25, 0.6)  # the range of the factor on λ, in a thorough search
_RELAX = (0.5, 1.0)  # and that of the share of the way to p = 1
_SHAKE = 0.3  # the share of the support that is taken out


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
        if not found.fun < best.fun - LEAST_GAIN * abs(best.fun) or (best.success and not found.success):
            return False
        self.best[k] = found
        self._tried[k].add(_signs(found.x))
        return True

    def sweep(self) -> None:
        """Go up the sequence and down again, starting each problem from its neighbour."""
        last = len(self.best) - 1
        for k in reversed(range(last)):
            # If the neighbour has only added columns, the search would just drop them again.
            if not self.best[k + 1].x[self.best[k].x != 0].all():
                self.try_start(k, self.best[k + 1].x)
        for k in range(1, last + 1):
            self.try_start(k, self.best[k - 1].x)

    def restart(self, k: int) -> bool:
        return self.try_start(k, np.zeros(len(self.best[k].x)))

    def overshoot(self, k: int, factor: float = 0.5) -> bool:
        """Go down to `factor` times λ, and come back."""
        problem = self.problems[k]
        below = self._local_search(with_lam(problem, factor * problem.lam), self.best[k].x)
        return self.try_start(k, below.x)

    def relax(self, k: int, share: float = 0.7) -> bool:
        """Move p by this `share` of the way to 1, and come back."""
        problem, x = self.problems[k], self.best[k].x
        sizes, p = np.abs(x[x != 0]), problem.p + share * (1 - problem.p)
        if len(sizes) == 0 or problem.p == 1:
            return False
        # Scale λ so that Σ x g′(x), which measures the shrinkage, stays as it is.
        factor = problem.p * np.sum(sizes**problem.p) / (p * np.sum(sizes**p))
        lam = np.minimum(factor * problem.lam, np.finfo(float).max)
        return self.try_start(k, self._local_search(replace(problem, lam=lam, p=p), x).x)

    def shake(self, k: int) -> bool:
        start = self.best[k].x.copy()
        support = self._random.permutation(start.nonzero()[0])
        start[support[: int(np.ceil(_SHAKE * len(support)))]] = 0.0
        return self.try_start(k, start)

    def diversify(self, rounds: int) -> None:
        """What `thorough` adds: rounds of further starts for every problem, each followed by a sweep.

        The kinds of start take turns, and neighbouring problems get different ones.
        """
        for turn in range(rounds):
            for k, problem in enumerate(self.problems):
                kind = (k + turn) % 3
                if kind == 0:
                    has_improved = self.restart(k)
                    if not has_improved:
                        self.overshoot(k, self._random.uniform(*_OVERSHOOT))
                elif kind == 1 or problem.p == 1:
                    self.shake(k)
                else:
                    self.relax(k, self._random.uniform(*_RELAX))
            self.sweep()

    def share(self) -> None:
        """Wherever the point of another problem has a lower f, go on from that; until this is nowhere so.

        This keeps the promise of `path` that no point is beaten by another. So, unlike `offer`, it takes
        any lower point, however little lower, and even without a certificate.
        """
        count = len(self.best)
        funs = np.array([self._funs_at(j) for j in range(count)])  # at point j, of problem k
        for _ in range(2 * count):  # a safeguard: two or three rounds are usual
            has_improved = False
            for k in reversed(range(count)):
                lowest = int(funs[:, k].argmin())
                if funs[lowest, k] < funs[k, k] - 1e-13 * abs(funs[k, k]):  # by more than rounding
                    found = self._local_search(self.problems[k], self.best[lowest].x)
                    if found.fun < self.best[k].fun:
                        self.best[k], has_improved = found, True
                        funs[k] = self._funs_at(k)
            if not has_improved:
                break

    def _funs_at(self, j: int) -> Vector:
        """f of every problem at the best point of problem j."""
        x = self.best[j].x
        support = (x != 0).nonzero()[0]
        terms = replace(self.problems[j].terms, lam=self._lams[:, support])
        penalties = terms.cost(np.abs(x[support])).sum(axis=1)
        return self.best[j].fun + (penalties - penalties[j])

    @cached_property
    def _lams(self) -> Vector:
        """λ of each coordinate, with a row for each problem."""
        lams = np.array([np.atleast_1d(problem.lam) for problem in self.problems])
        return np.broadcast_to(lams, (len(lams), self.problems[0].size))


def _signs(x: Vector) -> bytes:
    support = (x != 0).nonzero()[0]
    return support.tobytes() + (x[support] > 0).tobytes()
