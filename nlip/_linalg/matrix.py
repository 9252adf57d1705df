"""One face for dense, sparse and matrix-free data."""

import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from .. import _checks
from .._checks import Index, Vector
from .spectrum import norm_bound

_EXACT_NORM_UP_TO = 400  # rows or columns, whichever are fewer; an eighth of this for an operator
CHUNK = 2**20  # entries of A that may be copied or worked on at a time
_CACHED = 2**15  # entries that stay in the processor's cache, with a copy
_UNDERFLOW = np.finfo(float).tiny  # the most that a product can lose by it


class Matrix:
    """Checked, read-only access to A: all that a loss or a solver may ask of it, together with `probing`.

    A float64 array is referred to, not copied. Only this package reads `data`.
    """

    def __init__(self, name: str, data: Any) -> None:
        self.name = name
        self.is_sparse = bool(sparse.issparse(data))
        self.is_operator = not self.is_sparse and hasattr(data, "shape") and hasattr(data, "matvec")
        if self.is_operator and not isinstance(data, LinearOperator):
            data = _as_operator(name, data)
        if self.is_sparse or self.is_operator:
            _checks.require_real_dtype(name, np.dtype(data.dtype), data)
        else:
            data = _checks.real_array(name, data)
        if len(data.shape) != 2:
            raise ValueError(f"{name} must be two-dimensional, got shape {data.shape}")
        if 0 in data.shape:
            raise ValueError(f"{name} is empty: its shape is {data.shape}")
        self.shape: tuple[int, int] = (int(data.shape[0]), int(data.shape[1]))
        if self.is_sparse:
            data = sparse.csc_array(data, dtype=float)
            if not data.has_canonical_format:
                data = data.copy()
                data.sum_duplicates()
        elif not self.is_operator and not data.flags.forc:
            data = np.ascontiguousarray(data)  # BLAS would otherwise be bypassed at every product
        self.data = data
        self._transposed = data.T
        # Any NaN or inf among the entries reaches the columns' norms, which the solvers need anyway.
        with np.errstate(all="ignore"):
            finite = not self.is_operator and np.isfinite(self.squared_column_norms).all()
            if not finite and not np.isfinite(self.dot(np.ones(self.shape[1]))).all():
                raise ValueError(f"{name} contains NaN or inf, or entries so large that products overflow")

    @property
    def entries(self) -> int:
        """How many numbers a product reads; m × n for an operator."""
        return int(self.data.nnz) if self.is_sparse else self.shape[0] * self.shape[1]

    def dot(self, x: Vector) -> Vector:
        """Ax. For a large A and a sparse x, only the columns in use are read."""
        if self.is_operator:
            return self._checked(self.data.matvec(x.copy()))
        if self.entries >= CHUNK:
            index = np.flatnonzero(x != 0 if x.ndim == 1 else x.any(axis=1))
            if len(index) * (8 if self.is_sparse or self.data.flags.f_contiguous else 64) <= len(x):
                return self.columns(index) @ x[index]
        return self.data @ x

    def tdot(self, r: Vector) -> Vector:
        """Aᵀr."""
        if self.is_sparse:
            return self._transposed @ r
        if not self.is_operator:
            return (r.T @ self.data).T  # for several vectors, BLAS is a third faster this way round
        try:
            return self._checked(self.data.rmatvec(r.copy()))
        except NotImplementedError:
            raise TypeError(f"{self.name} is an operator without rmatvec, which is needed") from None

    def _checked(self, product: Any) -> Vector:
        return np.array(_checks.real_array(self.name, product))  # the operator may reuse its buffer

    def columns(self, index: Index) -> Any:
        """A[:, index]; sparse if A is. An operator pays one product a column."""
        if self.is_sparse:
            return self.data[:, index]
        if not self.is_operator:
            return self.data.T[index].T if self.data.flags.f_contiguous else self.data.take(index, axis=1)
        block = np.empty((self.shape[0], len(index)), order="F")
        for k, i in enumerate(index):
            block[:, k] = self.dot(unit(self.shape[1], i))
        return block

    def block(self, index: Index) -> Vector:
        """A[index, index] of a symmetric A, dense."""
        if self.is_operator:
            block = np.array([self.dot(unit(self.shape[1], i))[index] for i in index])
        else:
            block = dense(self.data[np.ix_(index, index)])
        return (block + block.T) / 2

    def take(self, index: Index) -> "Matrix":
        """A[:, index] as a Matrix, for a dense or sparse A. The columns are copied."""
        return self._holding(self.columns(index), self.squared_column_norms[index])

    def take_into(self, store: Vector, index: Index, first: int) -> "Matrix":
        """`take` for a dense A, into the rows of `store`, which already hold the columns index[:first]."""
        fresh = store[first : len(index)]
        if self.data.flags.f_contiguous:
            self._transposed.take(index[first:], axis=0, out=fresh, mode="clip")
        else:
            for start in range(0, self.shape[0], 128):
                fresh[:, start : start + 128] = self.data[start : start + 128].take(index[first:], axis=1).T
        return self._holding(store[: len(index)].T, self.squared_column_norms[index])

    def _holding(self, data: Any, squares: Vector) -> "Matrix":
        other = copy.copy(self)
        other.data, other._transposed, other.shape = data, data.T, data.shape
        other.squared_column_norms = squares
        vars(other).pop("squared_norm", None)
        return other

    def gram(self, index: Index, weights: Vector | None = None, first: int = 0) -> Vector:
        """The dense block A[:, index[first:]]ᵀ diag(weights) A[:, index], for weights ≥ 0."""
        m, n = self.shape
        roots = None if weights is None else np.sqrt(weights)
        if self.is_operator and m * len(index) > CHUNK:
            w = 1 if weights is None else weights
            return np.array([self.tdot(self.dot(unit(n, i)) * w)[index] for i in index[first:]])
        if self.is_sparse or self.is_operator:
            block = self.columns(index)
            new = block[:, first:] if first else block  # before scaling, which gives a format without slices
            return dense(new.T @ (block if weights is None else block * weights[:, None]))
        if roots is None and len(index) == n and np.array_equal(index, np.arange(n)):
            new = self._transposed[first:]  # NumPy halves the work for a product with the own transpose
            return np.hstack([new @ self.data[:, :first], new @ new.T])
        gram = np.zeros((len(index) - first, len(index)))
        step = max(CHUNK // 8 // max(len(index), 1), min(m // 8, 512), 1)
        for start in range(0, m, step):
            rows = self.data[start : start + step]
            block = rows.T[index] if self.data.flags.f_contiguous else rows.take(index, axis=1).T
            if roots is not None:
                block *= roots[start : start + step]
            gram += block[first:] @ block.T
        return gram

    @cached_property
    def squared_column_norms(self) -> Vector:
        """‖aᵢ‖² of a dense or sparse matrix."""
        return self.column_squares()

    def column_squares(self, weights: Vector | None = None) -> Vector:
        """The diagonal of Aᵀ diag(weights) A, for a dense or sparse A."""
        A = self.data
        if weights is not None:
            return self._even_moments(weights, 1)[0]
        if self.is_sparse:
            return _sparse_even_moments(A, None, 1)[0]
        return np.vecdot(A.T, A.T) if A.flags.f_contiguous else np.einsum("ij,ij->j", A, A)

    def column_moments(self, weights: Vector) -> tuple[Vector, Vector]:
        """For each column a of a dense or sparse A: Σ wᵢaᵢ², and Σ wᵢaᵢ⁴ or more."""
        second, fourth = self._even_moments(weights, 2)
        return second, fourth + _UNDERFLOW * (len(weights) + weights.sum())

    def _even_moments(self, weights: Vector, count: int) -> Vector:
        """The first `count` of Σ wᵢaᵢ², Σ wᵢaᵢ⁴, in one pass over A."""
        if self.is_sparse:
            return _sparse_even_moments(self.data, weights, count)
        sums = np.zeros((count, self.shape[1]))
        for rows, columns in self._slabs():
            powers = np.square(self.data[rows, columns])
            sums[0, columns] += weights[rows] @ powers
            if count == 2:
                sums[1, columns] += weights[rows] @ np.square(powers, out=powers)
        return sums

    def _slabs(self) -> list[tuple[slice, slice]]:
        """The rows and columns of contiguous parts of a dense A that are small enough for the cache."""
        (m, n), everything = self.shape, slice(None)
        if self.data.flags.f_contiguous:
            step = max(_CACHED // m, 1)
            return [(everything, slice(first, first + step)) for first in range(0, n, step)]
        step = max(_CACHED // n, 1)
        return [(slice(first, first + step), everything) for first in range(0, m, step)]

    def column_lengths(self, index: Index) -> Index:
        """How many entries `columns` holds for each."""
        return np.diff(self.data.indptr)[index] if self.is_sparse else np.full(len(index), self.shape[0])

    def longest_row_squared(self) -> float:
        """The largest squared norm of a row; for an operator, a bound on it."""
        if self.is_operator:
            return self.squared_norm
        A = self.data
        return float((A.power(2).sum(axis=1) if self.is_sparse else np.einsum("ij,ij->i", A, A)).max())

    @cached_property
    def squared_norm(self) -> float:
        """An upper bound on ‖AᵀA‖: sharp to rounding for a small matrix, within 2% otherwise."""
        m, n = self.shape
        inner, outer = (self.dot, self.tdot) if n <= m else (self.tdot, self.dot)
        if min(m, n) <= _EXACT_NORM_UP_TO // (8 if self.is_operator else 1):
            with np.errstate(over="ignore", invalid="ignore"):
                if self.is_operator:
                    gram = np.array([outer(inner(e)) for e in np.eye(min(m, n))])
                else:
                    gram = dense(self._transposed @ self.data if n <= m else self.data @ self._transposed)
            if not np.isfinite(gram).all():
                raise ValueError(f"{self.name} has entries so large that their squares overflow")
            return float(np.linalg.eigvalsh(gram)[-1] * (1 + 4 * (m + n) * np.finfo(float).eps))
        return norm_bound(lambda v: outer(inner(v)), min(m, n))


class Shifted(Matrix):
    """S − u vᵀ for a sparse S, as centring gives it. It has all that `solve` and `certify` ask for."""

    def __init__(self, S: Matrix, u: Vector, v: Vector) -> None:
        self._S, self._u, self._v = S, u, v
        self.name, self.shape, self.is_sparse, self.is_operator = S.name, S.shape, True, False

    @property
    def entries(self) -> int:
        return self._S.entries

    def dot(self, x: Vector) -> Vector:
        return self._S.dot(x) - np.multiply.outer(self._u, self._v @ x)

    def tdot(self, r: Vector) -> Vector:
        return self._S.tdot(r) - np.multiply.outer(self._v, self._u @ r)

    def columns(self, index: Index) -> Any:
        return self._S.columns(index).toarray() - np.outer(self._u, self._v[index])

    def take(self, index: Index) -> "Shifted":
        return Shifted(self._S.take(index), self._u, self._v[index])

    def gram(self, index: Index, weights: Vector | None = None, first: int = 0) -> Vector:
        v, cross = self._v[index], self._cross(index, weights)
        return self._S.gram(index, weights, first) - np.outer(v[first:], cross) - np.outer(cross[first:], v)

    def column_squares(self, weights: Vector | None = None) -> Vector:
        return np.maximum(self._S.column_squares(weights) - 2 * self._v * self._cross(None, weights), 0.0)

    def column_moments(self, weights: Vector) -> tuple[Vector, Vector]:
        # The fourth root of a fourth moment is a norm, so the triangle inequality bounds it.
        of_S, of_u = self._S.column_moments(weights)[1], weights @ self._u**4
        return self.column_squares(weights), (of_S**0.25 + np.abs(self._v) * of_u**0.25) ** 4

    def column_lengths(self, index: Index) -> Index:
        return np.full(len(index), self.shape[0])

    def _cross(self, index: Index | None, weights: Vector | None) -> Vector:
        """The c for which the weighted Gram matrix of these columns is that of S, less v cᵀ + c vᵀ."""
        part = self if index is None else self.take(index)
        weighted = self._u if weights is None else weights * self._u
        return part._S.tdot(weighted) - part._v * (weighted @ self._u) / 2


def _as_operator(name: str, data: Any) -> LinearOperator:
    """Another library's operator, such as one of PyLops."""
    if len(data.shape) != 2:
        raise ValueError(f"{name} must be two-dimensional, got shape {data.shape}")
    dtype = float if getattr(data, "dtype", None) is None else data.dtype
    return LinearOperator(data.shape, data.matvec, getattr(data, "rmatvec", None), dtype=dtype)


def unit(size: int, i: int | np.intp) -> Vector:
    return np.eye(1, size, int(i))[0]


def dense(block: Any) -> Vector:
    return block.toarray() if sparse.issparse(block) else block


def _sparse_even_moments(A: Any, weights: Vector | None, count: int) -> Vector:
    """A few thousand columns at a time, so that the powers never leave the cache."""
    n = A.shape[1]
    sums, step = np.zeros((count, n)), max(2**17 * n // max(A.nnz, 1), 1)
    for start in range(0, n, step):
        ends = A.indptr[start : start + step + 1]
        entries, filled = slice(ends[0], ends[-1]), np.flatnonzero(ends[1:] > ends[:-1])
        squares = np.square(A.data[entries])
        summands = squares if weights is None else squares * weights[A.indices[entries]]
        sums[0, start + filled] = np.add.reduceat(summands, ends[filled] - ends[0])
        if count == 2:
            sums[1, start + filled] = np.add.reduceat(summands * squares, ends[filled] - ends[0])
    return sums
