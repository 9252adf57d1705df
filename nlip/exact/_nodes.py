"""Regions of the search, many at a time, and how they are divided."""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Mask, Vector

SIDES = np.array([1.0, -1.0])[:, None, None]
_EDGE = 0.1  # a cut stays this share of an interval away from its ends
_OUTER = 3  # an interval that reaches this many times beyond its cut is first divided by size
_SMALL = 1e-3  # in the reduced units; where an interval starts at 0, its geometric middle is taken from here


class Nodes(NamedTuple):
    """In a node, xᵢ is 0 if `zero` allows it, or low ≤ ±xᵢ ≤ high on a side whose `high` is not 0.

    `low` and `high` have the shape (2, nodes, n), with the positive side first. The rest is (nodes, n).
    """

    low: Vector
    high: Vector
    zero: Mask
    z: Vector  # a guess at the minimiser of the node's relaxation
    weight: Vector  # a guess at how the curvature of H is best shared out; see `_relaxation.split`

    def rows(self, index: Index | Mask) -> "Nodes":
        return Nodes(
            self.low[:, index], self.high[:, index], self.zero[index], self.z[index], self.weight[index]
        )

    def packed(self) -> Vector:
        """One array for each node."""
        return np.stack([*self.low, *self.high, self.zero, self.z, self.weight], axis=1)

    @staticmethod
    def unpacked(arrays: list[Vector]) -> "Nodes":
        whole = np.stack(arrays, axis=1)
        return Nodes(whole[:2], whole[2:4], whole[4] > 0, whole[5], whole[6])

    def limited(self, low: Vector, high: Vector) -> "Nodes":
        """With these limits instead; a side on which they cross is closed."""
        alive = (low <= high) & (high > 0)
        return self._replace(low=np.where(alive, low, 0.0), high=np.where(alive, high, 0.0))

    def is_empty(self) -> Mask:
        return np.asarray(~(self.zero | self.high.any(axis=0)).all(axis=1))

    def is_divisible(self) -> Mask:
        """For each coordinate, whether more than one value is left, to rounding."""
        pieces = (self.high > 0).sum(axis=0) + self.zero
        return (pieces > 1) | (self.high - self.low > 1e-13 * self.high).any(axis=0)


def divided(nodes: Nodes, column: Index, knee: Vector) -> tuple[Nodes, Index]:
    """Children that cover each node, and their parents: xᵢ is at most s in size, above s, or below −s.

    As a rule s = 0 while the sign is open, and then s is near the relaxation's own value. But an envelope
    with a distant `knee` has almost no slope, and then the size is settled before the sign.
    """
    each = np.arange(len(column))
    low, high, size = nodes.low[:, each, column], nodes.high[:, each, column], np.abs(nodes.z[each, column])
    a, b = low.max(axis=0), high.max(axis=0)
    nearest = np.minimum(a + _EDGE * (b - a), np.sqrt(np.maximum(a, _SMALL) * b))
    within = np.minimum(np.maximum(size, nearest), b - _EDGE * (b - a))
    outer = np.maximum(
        np.maximum(2 * size, _OUTER * a), np.sqrt(np.maximum(a, _SMALL) * np.minimum(b, 1 / _SMALL))
    )
    outer = np.where(np.minimum(b, knee) > _OUTER * outer, outer, 0.0)
    s = np.where((high > 0).sum(axis=0) + nodes.zero[each, column] > 1, outer, within)

    parents = np.tile(each, 3)
    children, place, none = nodes.rows(parents), (np.arange(len(parents)), column[parents]), 0 * s
    children.low[:, *place] = np.hstack([low, np.maximum(low, s), np.maximum(low, s)])
    children.high[:, *place] = np.hstack([np.minimum(high, s), [high[0], none], [none, high[1]]])
    children.zero[*place] &= place[0] < len(each)
    children = children.limited(children.low, children.high)
    alive = ~children.is_empty()
    return children.rows(alive), parents[alive]
