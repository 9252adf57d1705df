"""The working set: the coordinates that the local search may move between two passes over A.

A *pass* is one evaluation of the whole gradient, which reads all of A. On a large problem the passes take
most of the time. So the search works on the support and a few promising zeros, with a copy of their
columns, and for a quadratic H with their Gram matrix (the Hessian of H). Both are kept from one λ to the
next. Compare Johnson and Guestrin, "Blitz", 2015.
"""

import math

import numpy as np

from .._checks import Index, Mask, Vector
from .._linalg.probing import written_out
from ..losses import LinearLoss, Loss
from ._blocks import LARGEST_HESSIAN, LARGEST_SPARSE_HESSIAN, Block, DifferenceBlock, GramBlock, LossBlock
from ._screening import Screening, highest
from ._subproblem import Point

ALL_UP_TO = 256  # variables; so few are cheaper to search than to choose from
SMALL_MATRIX = 2**18  # entries; so few may always be copied, or written out from an operator
_NEAR = 0.7  # a zero with this score may well enter before the next pass
_RIDGE = 2e-14  # covers the rounding error of a Gram matrix, so that its model of H lies above H
_GROWTH = 0.7  # newcomers for each member of a large support, so that it takes few passes
_SIMILAR = 0.8  # the correlation from which an idle column might replace one of the support


class WorkingSet:
    """`members` lists the coordinates. `linear` is `loss.linear` if A's columns can be copied, else None."""

    def __init__(self, loss: Loss) -> None:
        if loss.matrix and loss.matrix_free and loss.matrix.entries <= SMALL_MATRIX:
            loss = loss.on(written_out(loss.matrix))
        self._loss = loss
        self.linear = None if loss.matrix_free else loss.linear
        self.holds_all = loss.size <= ALL_UP_TO
        self.members: Index = np.arange(loss.size if self.holds_all else 0)
        self.spare = 0  # further zeros to hold, as partners for exchanges
        self._restricted: LinearLoss | None = self.linear if self.holds_all else None  # H on A[:, members]
        self._columns: Vector | None = None  # the memory behind a dense A[:, members], one column a row
        self._gram = np.zeros((0, 0))  # of the first members; the others' rows are added when needed

    def quota(self, x: Vector) -> int:
        """How many zeros one pass may bring in: about √n, or in proportion to a large support."""
        return max(math.isqrt(len(x)), int(_GROWTH * np.count_nonzero(x != 0)))

    def update(self, found: Screening, quota: int) -> int:
        """Take in the support, the entering zeros and some that nearly enter. Count the new entering ones."""
        if self.holds_all:
            return 0
        score, entering = found.score, found.entering
        is_wanted = np.zeros(len(score), dtype=bool)
        is_wanted[found.support] = True
        in_use = is_wanted[self.members]
        is_wanted[entering] = True
        if len(entering) < quota:
            is_wanted[highest(score, np.flatnonzero(score > _NEAR), quota)] = True
        if self.spare:
            is_wanted[highest(score, np.flatnonzero(score > 0), self.spare)] = True
        stays = is_wanted[self.members]
        is_new = is_wanted.copy()
        is_new[self.members] = False

        is_crowded = np.count_nonzero(~stays) > max(quota, self.spare)
        if is_crowded:
            self._keep(stays | self._like_the_support(in_use))
        if is_crowded or is_new.any():
            self._add(np.flatnonzero(is_new))
        return int(np.count_nonzero(is_new[entering]))

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """H and all of ∇H: the pass over A. Ax comes from the copied columns, if they hold the support."""
        if self.linear is None or self._restricted is None:
            return self._loss.evaluate(x)
        if np.count_nonzero(x[self.members]) < np.count_nonzero(x != 0):
            return self.linear.evaluate(x)
        value, slopes = self.linear.outer(self._restricted.matrix.dot(x[self.members]))
        return value, self.linear.matrix.tdot(slopes)

    def block(self, point: Point, upper: Vector | float) -> Block:
        """H on the working set, in its cheapest form. The set must hold the support of `point`."""
        loss, members = self._loss, self.members
        if not loss.has_hessian:
            return DifferenceBlock(loss, members, upper)
        is_sparse = loss.matrix is not None and loss.matrix.is_sparse
        largest_gram = LARGEST_SPARSE_HESSIAN if is_sparse else LARGEST_HESSIAN
        if loss.constant_hessian and not loss.matrix_free and len(members) <= largest_gram:
            self._extend_gram(point.x)
            return GramBlock(self._gram, point.x[members], point.loss, point.gradient[members])
        return LossBlock(self._restricted, None) if self._restricted else LossBlock(loss, members)

    def hessian(self, x: Vector, index: Index) -> Vector:
        """As `Loss.hessian_block`, but from the Gram matrix or the copied columns if they hold it."""
        places = self._places(index)
        if places is not None and places.max() < len(self._gram):
            block = self._gram.take(places, axis=0).take(places, axis=1)
            block.flat[:: len(block) + 1] -= _RIDGE * np.abs(block.diagonal())
            return block
        if places is not None and self._restricted:
            return self._restricted.hessian_block(x[self.members], places)
        return self._loss.hessian_block(x, index)

    def _places(self, index: Index) -> Index | None:
        """Where these coordinates stand among the members, if all do."""
        if self.holds_all:
            return index
        order = np.argsort(self.members)
        ranks = np.searchsorted(self.members, index, sorter=order)
        if ranks.max() == len(order) or not np.array_equal(self.members[order[ranks]], index):
            return None
        return order[ranks]

    def _like_the_support(self, in_use: Mask) -> Mask:
        """Members that are correlated with one in use. Their slope is small, but a swap may want them."""
        if len(self._gram) != len(self.members):
            return np.zeros(len(self.members), dtype=bool)
        norms = np.sqrt(np.abs(self._gram.diagonal())) + 1e-300
        correlations = np.abs(self._gram[in_use]) / norms[in_use, None] / norms
        return correlations.max(axis=0, initial=0) > _SIMILAR

    def _keep(self, stays: Mask) -> None:
        """Remove the other members. The last ones move into the gaps, so that few columns are copied."""
        count = int(stays.sum())
        gaps = np.flatnonzero(~stays[:count])
        old_places = np.arange(count)
        old_places[gaps] = count + np.flatnonzero(stays[count:])
        if len(self._gram) == len(self.members):
            self._gram = self._gram.take(old_places, axis=0).take(old_places, axis=1)
        else:
            self._gram = np.zeros((0, 0))
        if self._columns is not None:
            self._columns[gaps] = self._columns[old_places[gaps]]
        self.members = self.members[old_places]

    def _add(self, new: Index) -> None:
        """Append these members, and copy their columns."""
        loss, copied = self.linear, len(self.members)
        self.members = np.concatenate([self.members, new])
        if loss is None:
            return
        if loss.matrix.is_sparse:
            self._restricted = loss.on(loss.matrix.take(self.members))
            return
        (m, n), size = loss.matrix.shape, len(self.members)
        most = max(n // 5, 2 * SMALL_MATRIX // m)  # the copy stays within a fifth of A, or 4 MB
        if size > most:
            self._restricted = self._columns = None
            return
        if self._columns is None:
            self._columns, copied = np.empty((min(8 * size, most), m)), 0  # with room to grow
        elif size > len(self._columns):
            larger = np.empty((min(2 * size, most), m))
            larger[:copied] = self._columns[:copied]
            self._columns = larger
        self._restricted = loss.on(loss.matrix.take_into(self._columns, self.members, copied))

    def _extend_gram(self, x: Vector) -> None:
        """Add the rows and columns of the members that the Gram matrix lacks."""
        known, size = len(self._gram), len(self.members)
        if known == size:
            return
        if self._restricted:
            rows = self._restricted.hessian_block(x[self.members], np.arange(size), known)
        else:
            rows = self._loss.hessian_block(x, self.members, known)
        gram = np.empty((size, size))
        gram[:known, :known] = self._gram
        gram[known:] = rows
        gram[:known, known:] = rows[:, :known].T
        new = np.arange(known, size)
        gram[new, new] += _RIDGE * np.abs(gram[new, new])
        self._gram = gram
