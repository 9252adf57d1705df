"""The local search on a working set: a list of moves under one loop.

A move takes a point and returns a lower one, or the same. The loop is variable neighbourhood descent
(Mladenović and Hansen, 1997): try the moves in order, the cheapest first, and whenever one lowers f go
back to the first. So it ends at a point that none of them can improve.
"""

from collections.abc import Callable

from ._exchange import exchange
from ._newton import leave_saddle, newton
from ._subproblem import MOST_STEPS, Point, Subproblem
from ._thresholding import change_support, move_any_coordinate

Moves = tuple[Callable[[Subproblem, Point], Point], ...]

# While the working set still grows quickly, the next pass would undo any finer work.
ROUGH_MOVES: Moves = (change_support,)
# These reach a point at which no single coordinate lowers f: the global minimum, if f is convex.
LOCAL_MOVES: Moves = (change_support, newton, move_any_coordinate)
ALL_MOVES: Moves = (*LOCAL_MOVES, exchange)
# This needs an eigenvector, so it is tried only where the second-order test has failed.
SADDLE_MOVES: Moves = (leave_saddle,)


def descend(sub: Subproblem, point: Point, moves: Moves) -> Point:
    """Apply `moves` until none of them lowers f."""
    for _ in range(MOST_STEPS):
        for move in moves:
            before, point = point, move(sub, point)
            if point.fun < before.fun - before.least_gain:
                break
        else:
            break
    return point
