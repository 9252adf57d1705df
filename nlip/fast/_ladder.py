"""Minima for a falling sequence of λ, which improve one another: a search finds only a nearby one."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from .._checks import Index, Vector
from .._result import Result
from ..problem import Problem
from ._search import Search
from ._stepwise import Stepwise
from ._verdict import extended

SAME = 1e-9  # two values of f that are relatively this close are one minimum
_TIE = 1e-13  # the share of f by which a point may seem to be beaten, through rounding
_SWEEPS = 8  # a safeguard: each is much shorter than the one before
_DROPPED = 0.3  # the share of the support that a shake takes out
_STEPWISE_UP_TO = 1024  # distinct columns; a move costs as much as a product with their Gram matrix
_COLUMNS_A_SEARCH = 64  # their Gram matrix must cost no more than a few passes over A for each search,
_SMALL = 2**20  # unless A has no more entries than this
_TWINS_UP_TO = 4096  # columns


class Ladder(ABC):
    """`x[k]` is the best point known for `problems[k]`, and `fun[k]` is f there."""

    def __init__(self, problems: list[Problem], x: list[Vector], fun: list[float]) -> None:
        self.problems, self.x, self.fun = problems, x, fun
        self._tried: set[tuple[int, bytes]] = set()
        self._random = np.random.default_rng(0)

    @abstractmethod
    def attempt(self, k: int, start: Vector) -> None:
        """Search problem k from `start`, and keep the outcome if it is lower."""

    @abstractmethod
    def minimum(self, problem: Problem, start: Vector) -> Vector:
        """Where a search of some other problem ends."""

    def mark(self, k: int, start: Vector) -> bool:
        """Note that this pattern of signs has been a start for problem k. True if that is news."""
        key = k, np.packbits([start > 0, start < 0]).tobytes()
        news = key not in self._tried
        self._tried.add(key)
        return news

    def carry(self) -> None:
        """Sweep up and down, starting each problem from its neighbour's point, until none is new to it."""
        count = len(self.x)
        pairs = [(k, k + 1) for k in reversed(range(count - 1))] + [(k, k - 1) for k in range(1, count)]
        for _ in range(_SWEEPS):
            before = list(self.fun)
            for k, neighbour in pairs:
                self.mark(k, self.x[k])
                if self.mark(k, self.x[neighbour]):
                    self.attempt(k, self.x[neighbour])
            if self.fun == before:
                break

    def relax(self, k: int, share: float) -> None:
        """Start from a minimum for p moved by this `share` towards 1, where columns compete more freely."""
        problem, size = self.problems[k], np.abs(self.x[k][self.x[k] != 0])
        p = problem.p + share * (1 - problem.p)
        if len(size) and p > problem.p:
            factor = problem.p * np.sum(size**problem.p) / (p * np.sum(size**p))  # for the same shrinkage
            self.attempt(k, self.minimum(replace(problem, lam=problem.lam * factor, p=p), self.x[k]))

    def detour(self, k: int, factor: float) -> None:
        """Start from a minimum for this multiple of λ."""
        problem = self.problems[k]
        start = self.minimum(replace(problem, lam=problem.lam * factor), self.x[k])
        if self.mark(k, start):
            self.attempt(k, start)

    def restart(self, k: int) -> None:
        """Start from zero."""
        if self.mark(k, start := np.zeros(len(self.x[k]))):
            self.attempt(k, start)

    def shake(self, k: int) -> None:
        """Start without some of the support, chosen by a generator with a fixed seed."""
        support, start = self.x[k].nonzero()[0], self.x[k].copy()
        start[self._random.permutation(support)[: int(np.ceil(_DROPPED * len(support)))]] = 0.0
        if self.mark(k, start):
            self.attempt(k, start)


class Certified(Ladder):
    """Every point is the result of a `Search`."""

    def __init__(self, problems: list[Problem], results: list[Result], search: Search, max_iter: int) -> None:
        super().__init__(problems, [result.x for result in results], [result.fun for result in results])
        self.results, self._search, self._max_iter = results, search, max_iter

    def attempt(self, k: int, start: Vector) -> None:
        goal = self.fun[k] - SAME * abs(self.fun[k])
        result = self._search.challenge(self.problems[k], self._max_iter, start, goal)
        if result is not None and (result.success or not self.results[k].success):
            self._keep(k, result)

    def minimum(self, problem: Problem, start: Vector) -> Vector:
        self._search.jump(start)
        return self._search.run(problem, self._max_iter).x

    @np.errstate(all="ignore")
    def level(self) -> None:
        """Wherever the point of another problem is lower, go on from that one; until that is nowhere so."""
        for _ in range(len(self.x) + _SWEEPS):
            before, table = list(self.fun), self._crossed()
            for k in np.flatnonzero(table.min(axis=1) < self.fun - _TIE * np.abs(self.fun)).tolist():
                self._search.jump(self.x[table[k].argmin()])
                if (result := self._search.run(self.problems[k], self._max_iter)).fun < self.fun[k]:
                    self._keep(k, result)
            if self.fun == before:
                break

    def _crossed(self) -> Vector:
        """f of problem k at the point of problem j, in row k and column j."""
        supports, count = [result.support for result in self.results], len(self.x)
        index, owner = np.concatenate(supports), np.repeat(np.arange(count), list(map(len, supports)))
        size = np.abs(np.concatenate([x[support] for x, support in zip(self.x, supports, strict=True)]))
        costs = (problem.terms.part(index).cost(size) for problem in self.problems)
        penalties = np.array([np.bincount(owner, cost, count) for cost in costs], dtype=float)
        return penalties + (self.fun - penalties.diagonal())

    def _keep(self, k: int, result: Result) -> None:
        self.results[k], self.x[k], self.fun[k] = extended(self.results[k], result), result.x, result.fun


class Scouted(Ladder):
    """The points come from `Stepwise`, on the distinct columns `index`. They have no certificate yet."""

    def __init__(self, problems: list[Problem], index: Index, stepwise: Stepwise) -> None:
        super().__init__(problems, [np.zeros(len(index))] * len(problems), [np.inf] * len(problems))
        self._index, self._stepwise = index, stepwise
        for k in range(len(problems)):
            self.mark(k, start := self.x[max(k - 1, 0)])
            self.attempt(k, start)

    def attempt(self, k: int, start: Vector) -> None:
        x, fun = self._stepwise.descend(self.problems[k].terms.part(self._index), start)
        if fun + SAME * abs(fun) < self.fun[k]:
            self.x[k], self.fun[k] = x, fun

    def minimum(self, problem: Problem, start: Vector) -> Vector:
        return self._stepwise.descend(problem.terms.part(self._index), start)[0]

    def restricted(self, x: Vector) -> Vector:
        return x[self._index]

    def proposal(self, k: int) -> Vector:
        problem, x = self.problems[k], np.zeros(self.problems[k].size)
        x[self._index] = self._stepwise.polish(problem.terms.part(self._index), self.x[k])
        return x


def scouted(problems: list[Problem], search: Search, searches: int) -> Scouted | None:
    """A first pass down the problems, if they suit `Stepwise` and so many `searches` will pay for it."""
    problem = problems[0]
    loss = problem.loss.linear
    if loss is None or (q := loss.fitted_to) is None or loss.matrix_free or np.isfinite(problem.upper).any():
        return None
    if problem.size > _TWINS_UP_TO:
        return None
    index = _distinct(problem, loss.matrix.tdot(np.random.default_rng(0).standard_normal(len(q))))
    affordable = len(index) <= _COLUMNS_A_SEARCH * searches or loss.matrix.entries <= _SMALL
    if not (0 < len(index) <= _STEPWISE_UP_TO and affordable):
        return None
    stepwise = Stepwise(search.gram(index), 2 * loss.matrix.tdot(q)[index], float(q @ q), len(q))
    return Scouted(problems, index, stepwise)


def _distinct(problem: Problem, marks: Vector) -> Index:
    """The first of each set of equal columns with equal λ. As the penalty is concave, one serves for all."""
    marks = np.abs(marks) if problem.signed else marks
    order = np.argsort(marks, kind="stable")
    marks, lam = marks[order], np.broadcast_to(problem.lam, len(order))[order]
    differs = (np.diff(marks) > 1e-11 * np.abs(marks[1:])) | (np.diff(lam) != 0)
    starts = np.flatnonzero(np.append(True, differs))
    return np.sort(np.minimum.reduceat(order, starts)[marks[starts] != 0])
