"""Nodes, the regions of the search, and how they are divided. Each array holds many nodes."""

from typing import NamedTuple

import numpy as np

from .._checks import Index, Mask, Vector

SIGNS = np.array([1.0, -1.0])[:, None, None]  # along the first axis of `low` and `high`
TINY = 1e-150  # stands in for a size of 0 under a negative power

_MARGIN = 0.1  # an interval is split at least this share of its length away from its ends
_FAR = 3  # an interval that reaches this many times beyond a split is divided by size before sign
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
        """Some of the nodes."""
        low, high, zero, z, weight = self
        return Nodes(low[:, index], high[:, index], zero[index], z[index], weight[index])

    def columns(self, index: Index) -> "Nodes":
        """Some coordinates of each node, which has its own row of `index`."""
        low, high, zero, z, weight = self
        place = np.arange(len(index))[:, None], index
        return Nodes(low[:, *place], high[:, *place], zero[place], z[place], weight[place])

    def packed(self) -> Vector:
        """One array for each node."""
        return np.stack([*self.low, *self.high, self.zero, self.z, self.weight], axis=1)

    @staticmethod
    def unpacked(arrays: list[Vector]) -> "Nodes":
        whole = np.stack(arrays, axis=1)
        return Nodes(low=whole[:2], high=whole[2:4], zero=whole[4] > 0, z=whole[5], weight=whole[6])

    def limited(self, low: Vector, high: Vector) -> "Nodes":
        """With these limits instead; a side on which they cross is closed."""
        is_open = (low <= high) & (high > 0)
        return self._replace(low=np.where(is_open, low, 0.0), high=np.where(is_open, high, 0.0))

    def is_empty(self) -> Mask:
        has_a_value = self.zero | self.high.any(axis=0)
        return np.asarray(~has_a_value.all(axis=1))

    def sign_is_open(self) -> Mask:
        """For each coordinate, whether more than one of negative, zero and positive is left."""
        return (self.high > 0).sum(axis=0) + self.zero > 1

    def is_divisible(self) -> Mask:
        """For each coordinate, whether more than one value is left, to rounding."""
        return self.sign_is_open() | (self.high - self.low > 1e-13 * self.high).any(axis=0)


def divided(nodes: Nodes, column: Index, knee: Vector) -> tuple[Nodes, Index]:
    """Divide each node along its `column` into |xᵢ| ≤ s, xᵢ ≥ s and xᵢ ≤ −s, which together cover it.

    Returns the children that are not empty, and the place of each one's parent.
    """
    count = len(column)
    own = nodes.columns(column[:, None])
    s = _split_point(own, knee)
    low, high = own.low[:, :, 0], own.high[:, :, 0]
    closed = np.zeros(count)

    # The three kinds of children follow each other, in the order above.
    parents = np.tile(np.arange(count), 3)
    children = nodes.rows(parents)
    each, columns = np.arange(3 * count), column[parents]
    children.low[:, each, columns] = np.hstack([low, np.maximum(low, s), np.maximum(low, s)])
    children.high[:, each, columns] = np.hstack([np.minimum(high, s), [high[0], closed], [closed, high[1]]])
    children.zero[each[count:], columns[count:]] = False

    children = children.limited(children.low, children.high)
    not_empty = ~children.is_empty()
    return children.rows(not_empty), parents[not_empty]


def _split_point(own: Nodes, knee: Vector) -> Vector:
    """The size s at which to divide the one coordinate of `own`. Any s ≥ 0 is correct; a good one is quicker.

    While the sign is open, s = 0 settles it. But an envelope with a distant `knee` has almost no slope, and
    bounds nothing, so then the large sizes are split off first. Once the sign is known, s is near the
    relaxation's own value, where the envelope is then exact in both children.
    """
    a, b, size = own.low.max(axis=0)[:, 0], own.high.max(axis=0)[:, 0], np.abs(own.z[:, 0])
    start = np.maximum(a, _SMALL)

    large = np.max([2 * size, _FAR * a, np.sqrt(start * np.minimum(b, 1 / _SMALL))], axis=0)
    for_open_sign = np.where(np.minimum(b, knee) > _FAR * large, large, 0.0)

    least = np.minimum(a + _MARGIN * (b - a), np.sqrt(start * b))
    for_known_sign = np.minimum(np.maximum(size, least), b - _MARGIN * (b - a))
    return np.where(own.sign_is_open()[:, 0], for_open_sign, for_known_sign)
