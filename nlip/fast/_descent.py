"""The search on a working set: coordinate moves, Newton steps, exchanges and fresh starts, in turn."""

import math

from ._coordinates import coordinate_step
from ._exchange import exchange
from ._newton import adjust, polish
from ._subproblem import Point, Subproblem
from ._subsets import fresh_starts

_ROUNDS = 200  # a safeguard only: what is left undone, the next pass finds
_SETTLINGS = 10  # likewise
_PATIENCE = 5  # rounds in a row whose gain is lost in rounding
_LONG_SHOTS = 2


def descend(sub: Subproblem, point: Point, bar: float = 0.0, thorough: bool = False) -> Point:
    """Go down until no coordinate wants to enter or leave. The free ones are only roughly placed.

    With a `bar` for the gain of an entering coordinate there are as a rule two rounds: better
    candidates than those in the working set are waiting for the next pass.
    """
    stalls, moved = 0, (coordinate_step(sub, point, bar, thorough) if thorough else None) or point
    for rounds in range(1, _ROUNDS):
        moved = adjust(sub, moved)
        stalls = stalls + 1 if sub.exact and point.fun - moved.fun <= 1e-6 * point.tolerance else 0
        point = moved
        hurry = bar and rounds >= 2 and sub.rank == math.inf
        if stalls == _PATIENCE or hurry or (following := coordinate_step(sub, point, bar)) is None:
            break
        moved = following
    return point


def improve(sub: Subproblem, point: Point, small: bool, worth: float) -> Point:
    """After `descend`, go on while exchanges pay; if the problem is `small`, also start afresh.

    Otherwise the last round is the first to gain less than the share `worth` of the penalty.
    """
    point = _exchanges(sub, point, small, worth)
    for start in fresh_starts(sub, point) if small else ():
        trial = descend(sub, sub.at(start))
        if trial.fun < point.fun - point.tolerance - point.noise:
            point = _exchanges(sub, trial, small, worth)
    return point


def prune(sub: Subproblem, point: Point) -> Point:
    """The exchanges that only drop a coordinate. They need no Hessian beyond the support."""
    for _ in range(_ROUNDS):
        if (moved := exchange(sub, point, 0, candidates=0)) is None:
            break
        point = descend(sub, moved)
    return point


def _exchanges(sub: Subproblem, point: Point, small: bool, worth: float) -> Point:
    for _ in range(_ROUNDS):
        moved = exchange(sub, point, _LONG_SHOTS if small else 0)
        if moved is None:
            break
        before, point = point, descend(sub, moved)
        if not small and before.fun - point.fun < worth * point.penalty:
            break
    return point


def settle(sub: Subproblem, point: Point) -> Point:
    """Place the free coordinates exactly, and follow up whatever that sets off."""
    for _ in range(_SETTLINGS):
        point = polish(sub, point)
        moved = coordinate_step(sub, point, thorough=not sub.exact)
        if moved is None:
            break
        point = descend(sub, moved)
    return point
