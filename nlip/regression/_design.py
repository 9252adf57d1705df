"""Regression as a `Problem`: mean losses, intercepts and scaling.

The estimators and `analysis` share this. Their objective is a mean loss + α Σ φ(|xⱼ|ᵖ), so α is the
problem's λ as it stands, also inside the penalties that contain λ.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from .. import _checks, penalties
from .._checks import Vector
from .._linalg.matrix import Matrix, Shifted
from .._result import Result
from ..fast import path, solve
from ..fast._path import default_lams
from ..losses import LeastSquares, LinearLoss, Logistic
from ..problem import Problem

_COMPRESS_UP_TO = 1000  # columns
_HUGE = 1000.0  # a standard deviation of y


@dataclass(frozen=True, eq=False)
class Model:
    """All that a user chooses, except α. `upper` bounds the coefficients in the data's own units."""

    p: float
    penalty: penalties.Penalty
    positive: bool
    upper: Vector
    tol: float
    weights: Vector  # of the penalty, one for each feature
    thorough: bool

    @classmethod
    def checked(
        cls,
        size: int,
        p: Any,
        penalty: Any,
        positive: Any,
        upper: Any,
        tol: Any = 1e-6,
        weights: Any = None,
        thorough: Any = False,
    ) -> "Model":
        weights = _checks.vector("penalty_weights", 1.0 if weights is None else weights, size, broadcast=True)
        if weights.min() < 0:
            raise ValueError(f"penalty_weights must not be negative, got {weights.min():g}")
        bound = _checks.vector(
            "upper", np.inf if upper is None else upper, size, broadcast=True, finite=False
        )
        if bound.min() <= 0:
            raise ValueError(f"upper must be positive, got {bound.min():g}")
        return cls(
            _checks.unit_interval("p", p),
            penalty if isinstance(penalty, penalties.Penalty) else penalties.named(penalty),
            _checks.flag("positive", positive),
            bound,
            _checks.unit_interval("tol", tol),
            weights,
            _checks.flag("thorough", thorough),
        )


@dataclass(frozen=True, eq=False)
class Fit:
    """A solver's result, and what it means in the data's own units."""

    coef: Vector
    intercept: float
    objective: float
    result: Result


class Design:
    """Training data made ready for the solver. All that is learnt from them is learnt here.

    The loss is the weighted mean of ½(y − x·w − b)² or, if `logistic`, of log(1 + exp(−y(x·w + b))).
    `standardise` fills the NaNs of a dense X with its columns' means, and divides those columns, and the y of
    least squares, by their standard deviations.
    """

    def __init__(
        self,
        model: Model,
        X: Any,
        y: Vector,
        weights: Vector | None = None,
        *,
        intercept: bool = True,
        logistic: bool = False,
        standardise: bool = False,
    ) -> None:
        if weights is not None and not weights.all():
            X, y, weights = (array[weights > 0] for array in (X, y, weights))
        if len(y) == 0:
            raise ValueError("every sample weight in a training set is zero")
        share = np.ones(len(y)) if weights is None else weights / weights.max()
        share = share / share.sum()
        self.model, self.logistic, size = model, logistic, X.shape[1]
        self._means, self._level = np.zeros(size), 0.0
        self._scales, self._unit, self._stretch = np.ones(size), 1.0, 1.0
        A = sparse.csc_array(X) if sparse.issparse(X) else np.array(X, dtype=float, order="F")
        owed = np.zeros(size)
        if standardise:
            _fill(A)
        if intercept:
            A, self._means, owed = _centred(A, share)
            self._level = 0.0 if logistic else float(_means(y[:, None], share)[0])
        q = y - self._level
        if standardise:
            self._scales = _deviations(A, share)
            self._unit = 1.0 if logistic else float(_deviations(q[:, None], share)[0])
            A /= self._scales
        elif model.penalty.is_power and not logistic:
            # float64 cannot resolve ε beside a huge f. With this φ the same minimisers come from y in
            # larger units and a smaller λ.
            deviation = float(_deviations(q[:, None], share)[0])
            self._unit = self._stretch = deviation if deviation > _HUGE else 1.0
        q /= self._unit
        self._alpha_per_lam = self._stretch ** (2 - model.p)
        # Centring settles the intercept of least squares. The logistic one is a free variable, which beside
        # nonnegative ones is the difference of two.
        self._signs = np.array([1.0, -1.0][: (intercept and logistic) * (1 + model.positive)])
        self._loss = _logistic(A, owed, y, share, self._signs) if logistic else _squares(A, owed, q, share)
        # Definition 1 compares a quantity in f's units with ε, so ε follows f where f is tiny or huge.
        top = 2 * self._loss.value(np.zeros(self._loss.size)) or 1.0
        self._eps = min(max(model.tol * min(top, 1.0), 1e-13 * top), 1.0)

    def _problem(self, lam: float) -> Problem:
        model, free = self.model, len(self._signs)
        lams = lam * np.append(model.weights, np.zeros(free))
        upper = np.append(model.upper * self._scales / self._unit, np.full(free, np.inf))
        return Problem(
            self._loss,
            lams if np.ptp(lams) else lams[0],
            model.p,
            model.penalty,
            upper,
            signed=not model.positive,
        )

    def alphas(self, count: int, ratio: float) -> Vector:
        """A falling grid, from where no variable is used to where one of `ratio` times the effect can be.

        The effect at which a variable enters goes as α^(1/(2 − p)).
        """
        last = _checks.unit_interval("ratio", ratio) ** (2 - self.model.p)
        return default_lams(self._problem(1.0), count, last) / self._top_lam(1.0)

    def _top_lam(self, alpha: Any) -> Any:
        """The λ of the feature with the largest weight, which is what `path` takes."""
        if not self.model.weights.any():
            raise ValueError("penalty_weights are all zero, so there is no alpha to choose")
        return alpha * self.model.weights.max() / self._alpha_per_lam

    def fit(self, alpha: float) -> Fit:
        problem = self._problem(alpha / self._alpha_per_lam)
        return self._read(solve(problem, self._eps, thorough=self.model.thorough))

    def path(self, alphas: Vector) -> list[Fit]:
        results = path(self._problem(1.0), self._top_lam(alphas), self._eps, thorough=self.model.thorough)
        return list(map(self._read, results))

    def unpenalised(self) -> tuple[Vector, float]:
        """The coefficients of least norm and the intercept, with no penalty or bound, for a dense X."""
        loss = self._loss
        if loss.fitted_to is not None:
            A = loss.matrix.columns(np.arange(loss.size))
            return self._original(np.linalg.lstsq(A, loss.fitted_to, rcond=1e-12)[0])
        # Newton's method with conjugate gradients stays in the span of the rows.
        found = minimize(
            loss.evaluate,
            np.zeros(loss.size),
            method="trust-ncg",
            jac=True,
            hessp=lambda x, v: loss.hessian_operator(x)(v),
            options={"gtol": 1e-7, "maxiter": 100},
        )
        return self._original(found.x)

    def filled(self, X: Any) -> Any:
        """Other rows, with the means of the training rows for their NaNs."""
        return X if sparse.issparse(X) else np.where(np.isnan(X), self._means, X)

    def _read(self, result: Result) -> Fit:
        coef, intercept = self._original(result.x)
        coef = np.clip(coef, -self.model.upper, self.model.upper)  # a change of units can round past a bound
        return Fit(coef, intercept, result.fun * self._stretch**2, result)

    def _original(self, x: Vector) -> tuple[Vector, float]:
        scaled, free = np.split(x, [len(self._means)])
        coef = scaled * self._unit / self._scales + 0.0
        return coef, float(self._level + self._signs @ free - self._means @ coef)


def _fill(A: Vector) -> None:
    for j in np.flatnonzero(np.isnan(A).any(axis=0)):
        known = A[~(absent := np.isnan(A[:, j])), j]
        A[absent, j] = np.clip(known.mean(), known.min(), known.max()) if len(known) else 0.0


def _means(A: Vector, share: Vector) -> Vector:
    """Exact for a constant column, whose rounding error would otherwise pass for a variable."""
    return np.where(np.ptp(A, axis=0) == 0, A[0], share @ A)


def _deviations(centred: Vector, share: Vector) -> Vector:
    deviations = np.sqrt(np.einsum("i,ij,ij->j", share, centred, centred))
    if not np.isfinite(deviations).all():
        raise ValueError("the data have values so large that their squares overflow; rescale them")
    return np.where(deviations > 0, deviations, 1.0)


def _centred(A: Any, share: Vector) -> tuple[Any, Vector, Vector]:
    """A less its column means, the means, and the part of them that a sparse A still holds.

    A dense A is overwritten. Of a sparse one only the mostly full columns are centred here: in the others
    the mean is below the deviation, so `Shifted` can subtract it without cancellation.
    """
    if not sparse.issparse(A):
        means = _means(A, share)
        A -= means
        return A, means, np.zeros_like(means)
    full, taken = share @ (A != 0) > 0.5, np.zeros(A.shape[1])
    taken[full] = _means(A[:, np.flatnonzero(full)].toarray(), share)
    owed = np.where(full, 0.0, share @ A)
    return A - sparse.csc_array(np.ones((len(share), 1))) @ sparse.csc_array(taken[None]), taken + owed, owed


def _squares(A: Any, owed: Vector, q: Vector, share: Vector) -> LinearLoss:
    """½ Σ shareᵢ ((aᵢ − owed)·x − qᵢ)². A dense A is overwritten."""
    root, (m, n) = np.sqrt(share / 2), A.shape
    if sparse.issparse(A):
        return LeastSquares(Shifted(Matrix("X", sparse.diags_array(root) @ A), root, owed), root * q)
    A *= root[:, None]
    if m < 4 * n or n > _COMPRESS_UP_TO:
        return LeastSquares(A, root * q)
    # With [A q] = QR, the n + 1 rows of R give the same function of x as the m rows of the data.
    R: Any = np.linalg.qr(np.column_stack([A, root * q]), mode="r")
    return LeastSquares(np.asfortranarray(R[:, :-1]), R[:, -1])


def _logistic(A: Any, owed: Vector, y: Vector, share: Vector, signs: Vector) -> LinearLoss:
    """The weighted log loss of the rows aᵢ − owed, each followed by `signs`."""
    constants = np.tile(signs, (len(y), 1))
    if sparse.issparse(A):
        whole = Matrix("X", sparse.hstack([A, sparse.csc_array(constants)], "csc"))
        return Logistic.weighted(Shifted(whole, np.ones(len(y)), np.append(owed, 0 * signs)), y, share)
    return Logistic.weighted(np.hstack([A, constants]), y, share)
