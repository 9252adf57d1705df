"""The open nodes, and one round of branch and bound on the lowest of them.

The *cutoff* of a round is a value just below the best f known. A region in which f cannot go below the cutoff
is closed, and the cutoff stands as its bound. Throughout, a global minimiser lies in an open node, or has an
f of at least `Tree.closed`.
"""

import bisect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._checks import Vector
from ._bounds import Minorants, within_budget
from ._newton import Relaxations, minimisers
from ._nodes import Nodes, divided
from ._reduced import Reduced
from ._relaxation import diagonals, envelopes, reweighted, split

MEMORY = 2**27  # bytes for the open nodes
_OVERHEAD = 250  # bytes that Python adds to each
_CROWDED = 0.75  # from this share of the memory on, the nodes that are quickest to close go first
_ENTRIES, _MOST = 2**18, 512  # of a round's Gram matrices, and its nodes: enough to hide Python's overhead
_FEW = 2**12  # entries, up to which another level of branching costs less than another round


class _Examined(NamedTuple):
    nodes: Nodes  # tightened, and with the minimisers z of their relaxations
    bounds: Vector
    values: Vector  # f(z), rounded up
    gaps: Vector  # each coordinate's share of f(z) − bound
    knees: Vector


class Tree:
    """A search for points below `fun`, in the units of `data`. The first relaxation starts from x."""

    def __init__(self, data: Reduced, x: Vector, fun: float) -> None:
        self._data, self.count, self.closed, self.overflowed = data, 0, fun, False
        self._least_loss = data.least_loss(fun)
        self._room = max(MEMORY // (7 * 8 * data.size + _OVERHEAD), 4)  # a node has 7 arrays
        self._batch = min(max(_ENTRIES // max(data.size, 1) ** 2, 1), _MOST)
        self._open: list[tuple[float, Vector]] = []  # (bound, packed node), with the lowest bound last
        if data.size == 0:  # plain least squares
            self.closed = min(fun, self._least_loss)
            return
        low, high = (np.tile(limits, (2, 1, 1)) for limits in data.box(fun))
        if not data.signed:
            high[1] = 0.0
        root = Nodes(low, high, np.ones((1, data.size), dtype=bool), x[None], np.ones((1, data.size)))
        self._push(root.limited(low, high), np.array([self._least_loss]))

    def __len__(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> float:
        return min(self.closed, self._open[-1][0]) if self._open else self.closed

    def advance(self, cutoff: float, is_late: Callable[[], bool]) -> tuple[Vector, float]:
        """Close what cannot go below `cutoff`, and divide the rest. Returns the lowest z, and its f."""
        self.closed = min(self.closed, cutoff)
        nodes, inherited = self._pop()
        nodes, least_penalty = within_budget(nodes, self._data.lam, self._data.p, cutoff - self._least_loss)
        is_point = ~nodes.is_divisible().any(axis=1)
        found = self._examine(nodes, cutoff, is_late)
        bounds = np.fmax(found.bounds, np.maximum(inherited, self._least_loss + least_penalty))

        still_open = (bounds < cutoff) & ~found.nodes.is_empty()
        self.closed = float(bounds[still_open & is_point].min(initial=self.closed))  # no division can help
        parents = still_open & ~is_point
        self._branch(found.nodes.rows(parents), bounds[parents], found.gaps[parents], found.knees[parents])
        self._prune(cutoff)

        values = np.where(np.isnan(found.values), np.inf, found.values)
        return found.nodes.z[values.argmin()], float(values.min())

    def _examine(self, nodes: Nodes, cutoff: float, is_late: Callable[[], bool]) -> _Examined:
        """Apply the inequality of `_bounds` at the minimiser of each node's relaxation."""
        data = self._data
        z, d, k, knees = self._relax(nodes, cutoff, is_late)
        residuals = z @ data.B.T - data.c
        loss, penalties = np.vecdot(residuals, residuals), data.lam * np.abs(z) ** data.p
        slack = data.slack(np.maximum(loss, cutoff), z)
        allowance = slack * (1 + np.abs(z).sum(axis=1))

        minorants = Minorants(z, 2 * residuals @ data.B, d, data.lam, data.p, slack[:, None])
        minima = minorants.minima(nodes)
        bounds = loss + minima.sum(axis=1) - data.error * (loss + np.abs(minima).sum(axis=1)) - allowance

        # Below the cutoff, no ψ can exceed its minimum by more than the bound falls short of the cutoff.
        nodes = nodes._replace(z=z, weight=reweighted(nodes.weight, d, k, z, knees))
        nodes = minorants.tightened(nodes, k, minima + (cutoff - bounds)[:, None])
        return _Examined(nodes, bounds, loss + penalties.sum(axis=1) + allowance, penalties - minima, knees)

    def _relax(
        self, nodes: Nodes, cutoff: float, is_late: Callable[[], bool]
    ) -> tuple[Vector, Vector, Vector, Vector]:
        """The minimisers z of the relaxations, with their d, k and knees.

        Each is solved on the columns that its node has not fixed at zero. To stack them, the smaller ones are
        padded with fixed columns, which get a row of the identity in the Gram matrix.
        """
        data, used = self._data, nodes.high.max(axis=0) > 0
        width = max(used.sum(axis=1).max(), 1)
        columns = np.argsort(~used, axis=1, kind="stable")[:, :width]
        place = np.arange(len(used))[:, None], columns
        own, lam, is_used = nodes.columns(columns), data.lam[columns], used[place]
        gram = data.gram[columns[:, :, None], columns[:, None]] * is_used[:, None] * is_used[:, :, None]
        diagonals(gram)[...] += ~is_used

        z, d, k, knees = np.zeros((4, *used.shape))
        d[place], k[place] = split(gram, own, lam, data.p, data.error, data.rank)
        convex = envelopes(own, d[place], lam, data.p)
        relaxations = Relaxations(gram, data.correlations[columns], d[place], lam, data.p, convex)
        z[place] = minimisers(relaxations, own.z, cutoff - float(data.c @ data.c), is_late)
        knees[place] = convex.knee.max(axis=0)
        return z, d, k, knees

    def _branch(self, nodes: Nodes, bounds: Vector, gaps: Vector, knees: Vector) -> None:
        """Divide each node along the coordinate with the largest gap; while there are few, along the next."""
        gaps = np.where(nodes.is_divisible(), np.nan_to_num(gaps, nan=np.inf), -np.inf)
        is_point = (gaps == -np.inf).all(axis=1)
        self._push(nodes.rows(is_point), bounds[is_point])  # just tightened to one, and yet to be bounded

        nodes, parents = nodes.rows(~is_point), np.flatnonzero(~is_point)
        ranking = np.argsort(-gaps, axis=1, kind="stable")
        size = gaps.shape[1]
        for level in range(size):
            column = ranking[parents, level]
            worth_more = len(parents) * size**2 <= _FEW and (gaps[parents, column] > 0).all()
            if len(parents) == 0 or (level > 0 and not worth_more):
                break
            nodes, divided_from = divided(nodes, column, knees[parents, column])
            parents = parents[divided_from]
        self._push(nodes, bounds[parents])

    def _pop(self) -> tuple[Nodes, Vector]:
        """A batch of the lowest nodes or, if memory is short, of the highest; and their bounds."""
        crowded = len(self) > _CROWDED * self._room
        part = slice(self._batch) if crowded else slice(-self._batch, None)
        bounds, arrays = zip(*self._open[part], strict=True)
        del self._open[part]
        self.count += len(arrays)
        return Nodes.unpacked(list(arrays)), np.array(bounds)

    def _push(self, nodes: Nodes, bounds: Vector) -> None:
        for bound, array in zip(bounds.tolist(), nodes.packed(), strict=True):
            bisect.insort(self._open, (bound, array.copy()), key=lambda node: -node[0])

    def _prune(self, cutoff: float) -> None:
        """Drop the nodes above the cutoff. If memory is short, give up the highest but keep their bound."""
        above = bisect.bisect_right(self._open, -cutoff, key=lambda node: -node[0])
        del self._open[:above]
        if (excess := len(self) - self._room) > 0:
            self.closed, self.overflowed = min(self.closed, self._open[excess - 1][0]), True
            del self._open[:excess]
