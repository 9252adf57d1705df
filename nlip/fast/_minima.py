"""Which starts `path` and `solve` try, by default and if `thorough`. docs/solve.md lists them."""

from dataclasses import replace

import numpy as np

from .._result import Result
from ..problem import Problem
from ._ladder import Certified, Ladder, scouted
from ._search import Search, is_convex

_COLD = 3  # values of λ at which a stepwise path also starts from zero
_ROUNDS, _STEPWISE_ROUNDS = 3, 5  # of other starts: with either engine, about ten times the default cost
_RUNGS = (2.25, 1.5, 1.0, 1 / 1.5)  # the multiples of λ that a thorough `solve` works on
_OWN = _RUNGS.index(1.0)
_SHAKES = 3  # of a thorough `solve` without `Stepwise`
_STRIDE = 4  # a round gives one λ in so many each of the dearer starts
_RELAXED = (0.6, 0.9)  # shares of the way from p to 1
_OVERSHOOT = 0.3  # times λ


@np.errstate(all="ignore")
def path_minima(
    problems: list[Problem], lams: list[float], search: Search, max_iter: int, thorough: bool
) -> list[Result]:
    """A result for each problem, in their order. They differ in λ alone."""
    order = np.argsort(np.negative(lams), kind="stable").tolist()
    falling, rank = [problems[k] for k in order], np.argsort(order).tolist()
    rugged = max_iter > 0 and not is_convex(falling[0].loss, falling[0].terms)
    scout = scouted(falling, search, len(problems)) if max_iter else None
    if scout and rugged:
        for k in sorted({(len(order) * share - 1) // _COLD for share in range(1, _COLD + 1)}):
            scout.restart(k)
        scout.carry()
    results = [search.run(falling[k], max_iter, scout.proposal(k) if scout else None) for k in rank]
    if not rugged:
        return results
    ladder = Certified(falling, [results[k] for k in order], search, max_iter)
    if not scout:
        for k, before in zip(rank[1:], rank, strict=False):
            ladder.mark(k, ladder.x[before])
        ladder.carry()
    ladder.level()
    if thorough:
        search.widen()
        _diversify(scout or ladder, _STEPWISE_ROUNDS if scout else _ROUNDS)
        if scout:
            for k in range(len(order)):
                ladder.attempt(k, scout.proposal(k))
        ladder.level()
    return [ladder.results[k] for k in rank]


@np.errstate(all="ignore")
def lowered(problem: Problem, result: Result, search: Search, max_iter: int) -> Result:
    """`result`, or a lower one from a short thorough path through the problem's λ."""
    if max_iter == 0 or is_convex(problem.loss, problem.terms):
        return result
    problems = [replace(problem, lam=problem.lam * factor) for factor in _RUNGS]
    own = Certified([problem], [result], search, max_iter)
    if scout := scouted(problems, search, len(_RUNGS) * _STEPWISE_ROUNDS):
        scout.attempt(_OWN, scout.restricted(result.x))
        _diversify(scout, _STEPWISE_ROUNDS)
        own.attempt(0, scout.proposal(_OWN))
        return own.results[0]
    search.widen()
    own.attempt(0, result.x)
    own.detour(0, _OVERSHOOT)
    for share in _RELAXED:
        own.relax(0, share)
    for _ in range(_SHAKES):
        own.shake(0)
    return own.results[0]


def _diversify(ladder: Ladder, rounds: int) -> None:
    for turn in range(rounds):
        for k in range(len(ladder.x)):
            match (k + turn) % _STRIDE:
                case 0:
                    ladder.relax(k, _RELAXED[turn % 2])
                case 1:
                    ladder.detour(k, _OVERSHOOT)
                case 2:
                    ladder.restart(k)
            ladder.shake(k)
        ladder.carry()
