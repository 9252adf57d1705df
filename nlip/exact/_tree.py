"""The open nodes, and one round of branch and bound on the lowest of them."""

import bisect
import math
from collections.abc import Callable

import numpy as np

from .._checks import Index, Vector
from ._bounds import Scalars, affordable
from ._nodes import Nodes, divided
from ._reduced import Reduced
from ._relaxation import envelopes, minimiser, reweighted, split

MEMORY = 2**27  # bytes for the open nodes
_OVERHEAD = 250  # bytes that Python adds to each
_CROWDED = 0.75  # from this share of the memory on, the nodes that are quickest to close go first
_ENTRIES, _MOST = 2**18, 512  # of a round's Gram matrices, and its nodes: enough to hide Python's overhead
_FEW = 2**12  # entries, up to which another level of branching costs less than another round


class Tree:
    """Every global minimiser with f below the cuts so far lies in an open node, or has f ≥ `closed`."""

    def __init__(self, data: Reduced, x: Vector, fun: float) -> None:
        self._data, self.count, self.closed, self.overflowed = data, 0, math.inf, False
        self._least_loss = data.least_loss(fun)
        low, high = data.box(fun)
        sides = np.array([1.0, data.signed])[:, None, None]
        root = Nodes(
            low, high, np.ones((1, data.size), dtype=bool), x[None], np.ones((1, data.size))
        ).limited(low * sides, high * sides)
        self._open = [(self._least_loss, root.packed()[0])]  # (bound, node), with the lowest bound last
        if data.size == 0:  # plain least squares
            self._open, self.closed = [], self._least_loss
        self._room = max(MEMORY // (56 * data.size + _OVERHEAD), 4)
        self._batch = min(max(_ENTRIES // max(data.size, 1) ** 2, 1), _MOST)

    def __len__(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> float:
        return min(self.closed, self._open[-1][0]) if self._open else self.closed

    def advance(self, cut: float, late: Callable[[], bool]) -> tuple[Vector, float]:
        """Close what cannot go below `cut`, and divide the rest. Returns the lowest point met, and its f."""
        self.closed = min(self.closed, cut)
        part = slice(self._batch) if len(self) > _CROWDED * self._room else slice(-self._batch, None)
        inherited, arrays = zip(*self._open[part], strict=True)
        del self._open[part]
        self.count += len(arrays)
        data = self._data
        nodes, paid = affordable(Nodes.unpacked(list(arrays)), data.lam, data.p, cut - self._least_loss)
        divisible = nodes.is_divisible().any(axis=1)
        nodes, bounds, funs, doubts, knees = self._examine(nodes, cut, late)
        bounds = np.fmax(bounds, np.maximum(inherited, self._least_loss + paid))
        best = int(np.nan_to_num(funs, nan=np.inf).argmin())
        alive = (bounds < cut) & ~nodes.is_empty()
        self.closed = float(
            bounds[alive & ~divisible].min(initial=self.closed)
        )  # points, bounded as well as can be
        alive &= divisible
        self._branch(nodes.rows(alive), bounds[alive], doubts[alive], knees[alive])
        self._prune(cut)
        return nodes.z[best], float(funs[best])

    def _examine(
        self, nodes: Nodes, cut: float, late: Callable[[], bool]
    ) -> tuple[Nodes, Vector, Vector, Vector, Vector]:
        """The nodes tightened; their bounds; f at z; each coordinate's share of the difference; knees."""
        data, used = self._data, nodes.high.max(axis=0) > 0
        # The relaxations are solved on each node's own columns, padded with some that it has fixed at zero.
        columns = np.argsort(~used, axis=1, kind="stable")[:, : max(used.sum(axis=1).max(), 1)]
        place = np.arange(len(used))[:, None], columns
        own = Nodes(
            nodes.low[:, *place],
            nodes.high[:, *place],
            nodes.zero[place],
            nodes.z[place],
            nodes.weight[place],
        )
        gram = (
            data.gram[columns[:, :, None], columns[:, None]] * used[place][:, None] * used[place][:, :, None]
        )
        np.einsum("kii->ki", gram)[...] += ~used[place]
        lam, z, d, k, knee = data.lam[columns], *np.zeros((4, *used.shape))
        d[place], k[place] = split(gram, own, lam, data.p, data.error, data.rank)
        shape, goal = envelopes(own, d[place], lam, data.p), cut - float(data.c @ data.c)
        z[place] = minimiser(gram, data.pull[columns], own.z, d[place], lam, data.p, shape, goal, late)
        knee[place] = shape[1].max(axis=0)

        residuals = data.residuals(z)
        loss, size = np.vecdot(residuals, residuals), np.abs(z)
        costs, slack = data.lam * size**data.p, data.slack(np.maximum(loss, cut))
        scalars = Scalars(z, 2 * residuals @ data.B, d, data.lam, data.p, slack[:, None])
        least = scalars.minima(nodes)
        bounds = loss + least.sum(axis=1) - data.error * (loss + np.abs(least).sum(axis=1))
        bounds -= slack * (1 + size.sum(axis=1))
        nodes = scalars.tightened(
            nodes._replace(z=z, weight=reweighted(nodes.weight, d, k, z, knee)),
            k,
            least + (cut - bounds)[:, None],
        )
        return nodes, bounds, loss + costs.sum(axis=1), costs - least, knee

    def _branch(self, nodes: Nodes, bounds: Vector, doubts: Vector, knees: Vector) -> None:
        """Divide each node along its most doubtful coordinate; while there are few, along the next too."""
        doubts = np.where(nodes.is_divisible(), np.nan_to_num(doubts, nan=np.inf), -np.inf)
        whole = doubts.max(axis=1, initial=-np.inf) > -np.inf
        self._push(nodes.rows(~whole), bounds[~whole])  # tightened to a point, which has yet to be bounded
        nodes, parents = nodes.rows(whole), np.flatnonzero(whole)
        for level, column in enumerate(np.argsort(-doubts, axis=1, kind="stable").T):
            worth: Index = doubts[parents, column[parents]] > 0
            if len(parents) == 0 or (
                level and (len(parents) * doubts.shape[1] ** 2 > _FEW or not worth.all())
            ):
                break
            nodes, children = divided(nodes, column[parents], knees[parents, column[parents]])
            parents = parents[children]
        self._push(nodes, bounds[parents])

    def _push(self, nodes: Nodes, bounds: Vector) -> None:
        for bound, array in zip(bounds.tolist(), nodes.packed(), strict=True):
            bisect.insort(self._open, (bound, array.copy()), key=lambda node: -node[0])

    def _prune(self, cut: float) -> None:
        """Drop the nodes above the cut. If memory is short, give up the highest but keep their bound."""
        del self._open[: bisect.bisect_right(self._open, -cut, key=lambda node: -node[0])]
        if (excess := len(self) - self._room) > 0:
            self.closed, self.overflowed = min(self.closed, self._open[excess - 1][0]), True
            del self._open[:excess]
