"""The smooth part H of problem (1)."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Index, Vector
from ._linalg import probing
from ._linalg.matrix import Matrix
from ._linalg.spectrum import Operator, norm_bound

__all__ = ["LeastSquares", "Logistic", "Loss", "Quadratic", "Smooth"]

_FACTORISE_UP_TO = 500  # variables; beyond, a constant for a bound is not worth an eigendecomposition
_RENAMED = {"_A": "matrix", "_Q": "matrix", "_q": "fitted_to", "_has_hessian": "has_hessian"}


class Loss(ABC):
    """The smooth part H of a problem. For an H of your own, use `Smooth`.

    Only `size`, `value`, `gradient`, `hessian`, `beta` and `gamma` are public. The other members are what
    a solver may ask of a loss; they are internal, and check no argument.

    Attributes
    ----------
    size : int
        The number of variables.
    """

    size: int
    convex = False
    has_hessian = True
    constant_hessian = False
    matrix: Matrix | None = None  # the data that every evaluation multiplies by, if there are such
    _beta: float | None = None
    _gamma: float | None = None

    def value(self, x: ArrayLike) -> float:
        """H(x)."""
        return self.value_at(_checks.vector("x", x, self.size))

    def gradient(self, x: ArrayLike) -> Vector:
        """∇H(x)."""
        return self.evaluate(_checks.vector("x", x, self.size))[1]

    def hessian(self, x: ArrayLike) -> Vector:
        """∇²H(x), as a dense n×n array."""
        return self.hessian_block(_checks.vector("x", x, self.size), np.arange(self.size))

    @property
    def beta(self) -> float | None:
        """An upper bound on the Lipschitz constant of ∇H, or None if none is known."""
        return self._beta

    @property
    def gamma(self) -> float | None:
        """An upper bound on the Lipschitz constant of ∇²H, or None if none is known."""
        return 0.0 if self.constant_hessian else self._gamma

    def __setstate__(self, state: dict[str, Any]) -> None:
        renamed = _RENAMED if state.keys() & {"_matrix_free", "_has_hessian"} else {}  # a pickle of 0.1.0
        vars(self).update({renamed.get(name, name): value for name, value in state.items()})

    def __repr__(self) -> str:
        return f"{type(self).__name__}(size={self.size})"

    @abstractmethod
    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """H(x) and ∇H(x)."""

    def value_at(self, x: Vector) -> float:
        """H(x) alone, where that is cheaper."""
        return self.evaluate(x)[0]

    def hessian_matrix(self, x: Vector) -> Matrix:
        """∇²H(x). The next two follow from it, unless a loss has a cheaper way to them."""
        raise NotImplementedError(f"{self} must define hessian_matrix, or set has_hessian to False")

    def hessian_block(self, x: Vector, index: Index, first: int = 0) -> Vector:
        """∇²H(x)[index[first:], index], as a new dense array."""
        return self.hessian_matrix(x).block(index)[first:]

    def hessian_operator(self, x: Vector) -> Operator:
        """v ↦ ∇²H(x) v."""
        return self.hessian_matrix(x).dot

    def coordinate_curvature(self) -> tuple[Vector, bool] | None:
        """If known, a bound on each ∂²H/∂xᵢ² for all x; and whether it is computed, and not estimated."""
        return probing.diagonal(self.hessian_matrix(np.zeros(self.size))) if self.constant_hessian else None

    @property
    def linear(self) -> "LinearLoss | None":
        """The loss as a function of Ax, if it is one. A solver can then work with some columns only."""
        return None

    @property
    def matrix_free(self) -> bool:
        """Whether a block of the Hessian costs a product for each column."""
        return self.matrix is not None and self.matrix.is_operator

    def on(self, matrix: Matrix) -> Self:
        """H with its `matrix` in another form or, if the loss is linear, with other columns."""
        other = copy.copy(self)
        other.matrix, other.size = matrix, matrix.shape[1]
        vars(other).pop("gamma", None)
        return other

    def rough_beta(self) -> float | None:
        """Like `beta`, but possibly much larger and cheaper."""
        return self.beta

    def lower_bound(self, upper: Vector) -> float | None:
        """A number that H does not go below where |x| ≤ upper, if one is known."""
        return None

    def level_radius(self, level: float) -> float:
        """A bound on ‖x‖∞ where H(x) ≤ level; inf if none is known."""
        return math.inf


class LinearLoss(Loss):
    """H(x) = Σ ℓᵢ(aᵢ·x), with each ℓᵢ ≥ 0 convex. One needs only `top_curvature` and the two `outer`s."""

    convex = True
    matrix: Matrix
    top_curvature: float  # no ℓᵢ″ is larger; with a `constant_hessian`, each is this
    fitted_to: Vector | None = None  # q, if ℓᵢ(u) = (u − qᵢ)²
    self_concordant = False  # |ℓᵢ‴| ≤ ℓᵢ″, and `rowwise` is given
    _weights: Vector | None = None  # if given, ℓᵢ″ ≤ `top_curvature` × its weight / the largest weight

    def __init__(self, A: Any) -> None:
        self.matrix = A if isinstance(A, Matrix) else Matrix("A", A)
        self.size = self.matrix.shape[1]

    @abstractmethod
    def outer(self, u: Vector) -> tuple[float, Vector]:
        """Σ ℓᵢ(uᵢ), and the vector of ℓᵢ′(uᵢ)."""

    @abstractmethod
    def outer_curvature(self, u: Vector) -> Vector:
        """The vector of ℓᵢ″(uᵢ)."""

    def rowwise(self, u: Vector, rows: Index | slice) -> tuple[Vector, Vector]:
        """ℓᵢ(uᵢ) and ℓᵢ′(uᵢ), where the last axis of u runs over `rows`."""
        raise NotImplementedError

    @property
    def linear(self) -> "LinearLoss":
        return self

    @property
    def beta(self) -> float:
        return self.top_curvature * self.matrix.squared_norm

    def value_at(self, x: Vector) -> float:
        return self.outer(self.matrix.dot(x))[0]

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        value, slopes = self.outer(self.matrix.dot(x))
        return value, self.matrix.tdot(slopes)

    def hessian_block(self, x: Vector, index: Index, first: int = 0) -> Vector:
        if self.constant_hessian:
            return self.top_curvature * self.matrix.gram(index, first=first)
        return self.matrix.gram(index, self.outer_curvature(self.matrix.dot(x)), first)

    def hessian_operator(self, x: Vector) -> Operator:
        weights = self.outer_curvature(self.matrix.dot(x))
        return lambda v: self.matrix.tdot(weights * self.matrix.dot(v))

    def coordinate_curvature(self) -> tuple[Vector, bool]:
        if (w := self._weights) is not None and not self.matrix_free:
            return self.matrix.column_squares(w) * (self.top_curvature / w.max()), True
        squares, computed = probing.column_squares(self.matrix)
        return self.top_curvature * squares, computed

    def rough_beta(self) -> float:
        if self.matrix_free:
            return self.beta
        return self.top_curvature * float(self.matrix.squared_column_norms.sum())

    def lower_bound(self, upper: Vector) -> float:
        return 0.0


class LeastSquares(LinearLoss):
    """H(x) = ‖Ax − q‖², as in the paper: without a factor ½ or 1/m.

    Parameters
    ----------
    A : array_like, sparse matrix or operator
        The m × n data. An operator is any object with ``shape``, ``matvec`` and ``rmatvec``.
        A float64 matrix is not copied, so do not change it while the loss is in use.
    q : array_like
        The m observations.

    Examples
    --------
    >>> import nlip
    >>> loss = nlip.LeastSquares([[1, 2], [0, 1]], [1, 1])
    >>> loss.value([1, 1]), loss.gradient([1, 1])
    (4.0, array([4., 8.]))
    """

    constant_hessian, top_curvature = True, 2.0
    fitted_to: Vector

    def __init__(self, A: Any, q: ArrayLike) -> None:
        super().__init__(A)
        self.fitted_to = _checks.vector("q", q, self.matrix.shape[0])

    def outer(self, u: Vector) -> tuple[float, Vector]:
        r = u - self.fitted_to
        return float(r @ r), 2 * r

    def outer_curvature(self, u: Vector) -> Vector:
        return np.full(len(u), 2.0)

    def level_radius(self, level: float) -> float:
        if self.matrix_free or self.size > min(self.matrix.shape[0], _FACTORISE_UP_TO):
            return math.inf
        low = _safe_least_eigenvalue(self.matrix.gram(np.arange(self.size)))
        # σ_min ‖x‖ ≤ ‖Ax‖ ≤ ‖q‖ + √level
        reach = float(np.linalg.norm(self.fitted_to) + math.sqrt(level))
        return reach / math.sqrt(low) if low > 0 else math.inf


class Logistic(LinearLoss):
    """H(x) = Σ log(1 + exp(−yᵢ aᵢ·x)), where aᵢ is a row of A.

    Parameters
    ----------
    A : array_like, sparse matrix or operator
        The m × n data. An operator is any object with ``shape``, ``matvec`` and ``rmatvec``.
        A float64 matrix is not copied, so do not change it while the loss is in use.
    y : array_like
        The m labels, each −1 or 1.

    Examples
    --------
    >>> import nlip
    >>> round(nlip.Logistic([[1], [2]], [1, -1]).value([0]), 4)  # 2 log 2
    1.3863
    """

    top_curvature, self_concordant = 0.25, True

    def __init__(self, A: Any, y: ArrayLike) -> None:
        super().__init__(A)
        self._y = _checks.vector("y", y, self.matrix.shape[0])
        if (np.abs(self._y) != 1).any():
            raise ValueError("y must contain only -1 and 1; for labels 0 and 1 pass 2 * y - 1")

    @classmethod
    def weighted(cls, A: Any, y: ArrayLike, weights: ArrayLike) -> "Logistic":
        """H(x) = Σ wᵢ log(1 + exp(−yᵢ aᵢ·x)), for w ≥ 0, not all zero."""
        loss = cls(A, y)
        loss._weights = _checks.vector("weights", weights, len(loss._y))
        loss.top_curvature *= float(loss._weights.max())
        return loss

    @cached_property
    def gamma(self) -> float:
        # |ℓ‴| ≤ 1/(6√3), so the Hessian moves by at most that × ‖AᵀA‖ × max ‖aᵢ‖ × ‖Δx‖.
        return 4 * self.beta * math.sqrt(self.matrix.longest_row_squared() / 108)

    def outer(self, u: Vector) -> tuple[float, Vector]:
        values, slopes = self.rowwise(u, slice(None))
        return float(values.sum()), slopes

    def rowwise(self, u: Vector, rows: Index | slice) -> tuple[Vector, Vector]:
        y = self._y[rows]
        margin = y * u
        small = np.exp(-np.abs(margin))  # the one exponential; it cannot overflow
        values = np.log1p(small) - np.minimum(margin, 0)
        slopes = np.where(margin > 0, small, 1.0) / (-1 - small) * y
        if self._weights is None:
            return values, slopes
        return values * self._weights[rows], slopes * self._weights[rows]

    def outer_curvature(self, u: Vector) -> Vector:
        small = np.exp(-np.abs(u))
        return small / (1 + small) ** 2 * (1.0 if self._weights is None else self._weights)


class Quadratic(Loss):
    """H(x) = ½ xᵀQx + cᵀx.

    Parameters
    ----------
    Q : array_like, sparse matrix or operator
        A symmetric n × n matrix, which may be indefinite.
    c : array_like
        n numbers.

    Examples
    --------
    >>> import nlip
    >>> nlip.Quadratic([[2, 0], [0, -2]], [1, 0]).value([2, 1])
    5.0
    """

    constant_hessian = True
    matrix: Matrix

    def __init__(self, Q: Any, c: ArrayLike) -> None:
        self.matrix = Matrix("Q", Q)
        self.size = self.matrix.shape[1]
        if self.matrix.shape[0] != self.size:
            raise ValueError(f"Q must be square, got shape {self.matrix.shape}")
        self._c = _checks.vector("c", c, self.size)
        u, v = np.random.default_rng(0).standard_normal((2, self.size))
        Qu, Qv = self.matrix.dot(u), self.matrix.dot(v)
        if abs(v @ Qu - u @ Qv) > 1e-9 * (np.linalg.norm(Qu) + np.linalg.norm(Qv)):
            raise ValueError("Q must be symmetric; (Q + Q.T) / 2 gives the same H")

    @cached_property
    def beta(self) -> float:
        if self.matrix_free or self.size > _FACTORISE_UP_TO:
            return norm_bound(self.matrix.dot, self.size)
        return math.sqrt(self.matrix.squared_norm)

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        Qx = self.matrix.dot(x)
        return float(x @ (Qx / 2 + self._c)), Qx + self._c

    def hessian_matrix(self, x: Vector) -> Matrix:
        return self.matrix

    @cached_property
    def _modulus(self) -> float:
        """A lower bound on Q's least eigenvalue."""
        if self.size > _FACTORISE_UP_TO:
            return -self.beta
        return _safe_least_eigenvalue(self.matrix.block(np.arange(self.size)))

    def lower_bound(self, upper: Vector) -> float | None:
        if self._modulus > 0:
            return -float(self._c @ self._c) / (2 * self._modulus)
        if np.isfinite(upper).all():
            return float(self._modulus * (upper @ upper) / 2 - np.abs(self._c) @ upper)
        return None

    def level_radius(self, level: float) -> float:
        if self._modulus <= 0:
            return math.inf
        c = float(np.linalg.norm(self._c))  # the larger root of ½ μ r² − ‖c‖ r = level
        return (c + math.sqrt(max(c * c + 2 * self._modulus * level, 0))) / self._modulus


class Smooth(Loss):
    """An H of your own. Its functions are called with a copy of x, and only inside the problem's box.

    Parameters
    ----------
    value : callable
        Returns H(x), a number.
    gradient : callable
        Returns ∇H(x), a vector.
    hessian : callable, optional
        Returns ∇²H(x): dense, sparse or a LinearOperator. `soipa` needs it.
    size : int
        The number of variables.
    beta : float, optional
        A Lipschitz constant of the gradient, for the step of `foipa`. It is taken on trust.
    gamma : float, optional
        A Lipschitz constant of the Hessian, for the paper's radius in `soipa`. It is taken on trust.

    Examples
    --------
    >>> import nlip, numpy as np
    >>> shift = np.array([2.0, 0.1])
    >>> loss = nlip.Smooth(lambda x: np.cosh(x - shift).sum(), lambda x: np.sinh(x - shift), size=2)
    >>> nlip.solve(nlip.Problem(loss, lam=0.5)).support
    array([0])
    """

    def __init__(
        self,
        value: Callable[[Vector], Any],
        gradient: Callable[[Vector], Any],
        hessian: Callable[[Vector], Any] | None = None,
        size: int | None = None,
        beta: float | None = None,
        gamma: float | None = None,
    ) -> None:
        for name, function in (("value", value), ("gradient", gradient), ("hessian", hessian)):
            if not callable(function) and not (name == "hessian" and function is None):
                raise TypeError(f"{name} must be a function of x, got {type(function).__name__}")
        if size is None:
            raise TypeError("Smooth needs size, the number of variables")
        self.size = _checks.count("size", size, least=1)
        self._user_value, self._user_gradient, self._user_hessian = value, gradient, hessian
        self.has_hessian = hessian is not None
        self._beta = None if beta is None else _checks.non_negative("beta", beta)
        self._gamma = None if gamma is None else _checks.non_negative("gamma", gamma)

    def value_at(self, x: Vector) -> float:
        value = _checks.real_array("value(x)", self._user_value(x.copy()))
        if value.size != 1:
            raise ValueError(f"value(x) must be one number, got shape {value.shape}")
        _checks.require_finite("value(x)", value)
        return value.item()

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        return self.value_at(x), _checks.vector("gradient(x)", self._user_gradient(x.copy()), self.size)

    def hessian_matrix(self, x: Vector) -> Matrix:
        if self._user_hessian is None:
            raise ValueError("this Smooth loss was given no hessian")
        hessian = Matrix("hessian(x)", self._user_hessian(x.copy()))
        if hessian.shape != (self.size, self.size):
            raise ValueError(f"hessian(x) must have shape {(self.size, self.size)}, got {hessian.shape}")
        return hessian


def _safe_least_eigenvalue(symmetric: Vector) -> float:
    """The least eigenvalue, lowered by more than its rounding error."""
    values = np.linalg.eigvalsh(symmetric)
    return float(values[0] - 1e-12 * np.abs(values).max())
