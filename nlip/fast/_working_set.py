"""The coordinates on which the search works between two passes over A, and H on them."""

import math

import numpy as np

from .._checks import Index, Mask, Vector
from .._linalg.probing import written_out
from ..losses import LinearLoss, Loss
from ._blocks import Block, DifferenceBlock, GramBlock, LossBlock
from ._scan import Scan, highest, quota
from ._subproblem import Point

_ALL_UP_TO = 256  # variables; so few are cheaper to search than to choose from
_GRAM_UP_TO = 2500  # coordinates, for a dense A: 50 MB
_SPARSE_GRAM_UP_TO = 400  # beyond, products with the sparse columns are cheaper than with their Gram matrix
_DIRECT, _SPARSE_DIRECT = 1000, 100  # coordinates, beyond which conjugate gradients beat forming a Hessian
_STORE_UP_TO = 2**18  # entries of an operator; writing out so few takes fewer products than a solve
_IDLE = 0.3, 3  # idle members for each place of the quota that are let stay, with and without newcomers
_TWIN = 0.8  # the correlation from which an idle column might replace one of the support
_NEAR = 0.7  # a zero with this score may well enter before the next pass
_RIDGE = 2e-14  # covers the rounding error of a Gram matrix, so that its model of H lies above H


class WorkingSet:
    """It outlives a value of λ, so a path gathers each column and computes each Gram entry once."""

    def __init__(self, loss: Loss) -> None:
        self.spare = 0  # idle zeros that are kept at hand, for exchanges
        self.index: Index = np.zeros(0, dtype=np.intp)
        if loss.matrix and loss.matrix_free and loss.matrix.entries <= _STORE_UP_TO:
            loss = loss.on(written_out(loss.matrix))
        self._loss, self.linear = loss, None if loss.matrix_free else loss.linear
        self._part: LinearLoss | None = None  # H on A[:, index], unless that is a large part of a dense A
        self._store: Vector | None = None  # the memory behind its columns, one a row: fresh pages are slow
        self._covered = 0  # members that `cover` brought in, and that stay
        self._gram = np.zeros((0, 0))  # of the leading coordinates of `index`, for a quadratic H
        self.batch = max(math.isqrt(loss.size), 32)  # about as many columns as cost one pass to bring in
        self.entries = self.linear.matrix.entries if self.linear else math.inf  # the cost of a pass
        self.rank = loss.linear.matrix.shape[0] if loss.linear else math.inf  # a bound on that of ∇²H
        if loss.size <= _ALL_UP_TO:
            self.index, self._part = np.arange(loss.size), self.linear

    def grow(self, found: Scan) -> int:
        """Take in the support, the urgent zeros and some that nearly are. Counts the new urgent ones."""
        score, urgent, most = found.score, found.urgent, quota(self.batch, found.support)
        if len(score) <= _ALL_UP_TO:
            return 0
        wanted = np.zeros(len(score), dtype=bool)
        wanted[found.support] = True
        in_use = wanted[self.index]
        wanted[urgent] = True
        if len(urgent) < most:
            wanted[highest(score, np.flatnonzero(score > _NEAR), min(most, len(urgent) + self.batch))] = True
        if self.spare:
            wanted[highest(score, np.flatnonzero(score > 0), self.spare)] = True
        kept = wanted[self.index]
        wanted[self.index] = False
        new, idle = np.flatnonzero(wanted), len(kept) - np.count_nonzero(kept)
        evict = idle > max(_IDLE[len(new) == 0] * most, self.spare, self._covered)
        if evict:
            self._keep(kept | self._near(in_use))
        if evict or len(new):
            self._add(new)
        return int(np.count_nonzero(wanted[urgent]))

    def cover(self, index: Index, x: Vector) -> Vector:
        """Take in these coordinates, and return ∇²H on them. H must be quadratic."""
        if len(new := np.setdiff1d(index, self.index, assume_unique=True)):
            self._add(new)
        self._covered = len(self.index)
        self._extend_gram(x)
        return self.hessian(x, index)

    def _near(self, rows: Mask) -> Mask:
        """The members that are much like a column of the support, and so might replace it."""
        if len(self._gram) != len(self.index):
            return np.zeros(len(self.index), dtype=bool)
        roots = np.sqrt(np.abs(self._gram.diagonal())) + 1e-300
        return (np.abs(self._gram[rows]) / roots[rows, None]).max(axis=0, initial=0) > _TWIN * roots

    def _keep(self, kept: Mask) -> None:
        """Evict the others. The last members move into the gaps, so that few columns are copied."""
        count = int(kept.sum())
        places, gaps = np.arange(count), np.flatnonzero(~kept[:count])
        places[gaps] = count + np.flatnonzero(kept[count:])
        known = places if len(self._gram) == len(self.index) else places[:0]
        self.index, self._gram = self.index[places], self._gram.take(known, axis=0).take(known, axis=1)
        if self._store is not None:
            self._store[gaps] = self._store[places[gaps]]

    def _add(self, new: Index) -> None:
        loss, old = self.linear, len(self.index)
        self.index = np.concatenate([self.index, new])
        if loss is None or loss.matrix.is_sparse:
            self._part = loss and loss.on(loss.matrix.take(self.index))
            return
        (m, n), size = loss.matrix.shape, len(self.index)
        most = max(n // 5, 2 * _STORE_UP_TO // m)  # the copy stays within a fifth of A, or 4 MB
        if size > most:
            self._part = self._store = None
            return
        if self._store is None:
            self._store, old = np.empty((min(max(8 * self.batch, size), most), m)), 0
        elif size > len(self._store):
            self._store, before = np.empty((min(2 * size, most), m)), self._store
            self._store[:old] = before[:old]
        self._part = loss.on(loss.matrix.take_into(self._store, self.index, old))

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """H and all of ∇H. This is the pass over A."""
        if self.linear is None or self._part is None:
            return self._loss.evaluate(x)
        if np.count_nonzero(x[self.index]) < np.count_nonzero(x != 0):
            return self.linear.evaluate(x)
        value, slopes = self._part.outer(self._part.matrix.dot(x[self.index]))
        return value, self.linear.matrix.tdot(slopes)

    def block(self, point: Point, upper: Vector | float) -> Block:
        """H on the working set, which must hold the support of `point`."""
        loss, index = self._loss, self.index
        if loss.matrix_free:
            return LossBlock(loss, index, direct=0, explicit=0)
        if not loss.has_hessian:
            return DifferenceBlock(loss, index, upper)
        sparse = loss.matrix is not None and loss.matrix.is_sparse
        if loss.constant_hessian and len(index) <= (_SPARSE_GRAM_UP_TO if sparse else _GRAM_UP_TO):
            self._extend_gram(point.x)
            return GramBlock(self._gram, point.x[index], point.loss, point.gradient[index])
        direct = _SPARSE_DIRECT if sparse and self.linear else _DIRECT
        block = LossBlock(self._part or loss, None if self._part else index, direct, _GRAM_UP_TO)
        if sparse and self.linear and not loss.constant_hessian:
            block.factorised = _SPARSE_GRAM_UP_TO
        return block

    def hessian(self, x: Vector, index: Index) -> Vector:
        """As `Loss.hessian_block`, but from the Gram matrix or the stored columns if they hold it."""
        if (places := self._places(index)) is not None:
            if places.max() < len(self._gram):
                block = self._gram.take(places, axis=0).take(places, axis=1)
                block.flat[:: len(block) + 1] -= _RIDGE * np.abs(block.diagonal())
                return block
            if self._part:
                return self._part.hessian_block(x[self.index], places)
        return self._loss.hessian_block(x, index)

    def _places(self, index: Index) -> Index | None:
        """Where these coordinates stand in the working set, if all do."""
        if self._loss.size <= _ALL_UP_TO:
            return index
        order = np.argsort(self.index)
        ranks = np.searchsorted(self.index, index, sorter=order)
        found = ranks.max() < len(order) and np.array_equal(self.index[order[ranks]], index)
        return order[ranks] if found else None

    def _extend_gram(self, x: Vector) -> None:
        known, size = len(self._gram), len(self.index)
        if known == size:
            return
        if self._part:
            rows = self._part.hessian_block(x[self.index], np.arange(size), known)
        else:
            rows = self._loss.hessian_block(x, self.index, known)
        gram = np.empty((size, size))
        gram[:known, :known], gram[known:], gram[:known, known:] = self._gram, rows, rows[:, :known].T
        fresh = np.arange(known, size)
        gram[fresh, fresh] += _RIDGE * np.abs(gram[fresh, fresh])
        self._gram = gram
