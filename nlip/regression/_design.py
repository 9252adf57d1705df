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
from ._separation import are_separated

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
        upper = np.inf if upper is None else upper
        bound = _checks.vector("upper", upper, size, broadcast=True, finite=False)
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
        A = sparse.csc_array(X) if sparse.issparse(X) else np.array(X, dtype=float, order="F")
        if standardise:
            _fill(A)

        # 1. Centre. That settles the intercept of least squares. A sparse A keeps a `shift` for later.
        self._means, shift, self._y_mean = np.zeros(size), np.zeros(size), 0.0
        if intercept:
            A, self._means, shift = _centred(A, share)
        if intercept and not logistic:
            self._y_mean = float(_means(y[:, None], share)[0])
        q = y - self._y_mean

        # 2. Scale. `_rescaling` is a change of y's unit that the user did not ask for, and is undone in α and
        # in the objective. It is made because float64 cannot resolve ε beside a huge f, and only for
        # φ(s) = s, where a smaller λ then gives the same minimisers.
        self._scales, self._y_scale, self._rescaling = np.ones(size), 1.0, 1.0
        if standardise:
            self._scales = _deviations(A, share)
            A /= self._scales
        if not logistic and (standardise or model.penalty.is_power):
            deviation = float(_deviations(q[:, None], share)[0])
            if standardise:
                self._y_scale = deviation
            elif deviation > _HUGE:
                self._y_scale = self._rescaling = deviation
        q /= self._y_scale
        self._alpha_per_lam = self._rescaling ** (2 - model.p)

        # 3. Build the loss. The logistic intercept is the coefficient of a constant column.
        if not (logistic and intercept):
            self._constants = np.array([])
        elif model.positive:  # all variables are nonnegative, so it is the difference of two
            self._constants = np.array([1.0, -1.0])
        else:
            self._constants = np.array([1.0])
        if logistic:
            self._A, self._labels = A, y
            self._loss = _logistic(A, shift, y, share, self._constants)
        else:
            self._loss = _squares(A, shift, q, share)

        # 4. Definition 1 compares a quantity in f's units with ε, so ε follows f where f is tiny or huge.
        variance = 2 * self._loss.value(np.zeros(self._loss.size)) or 1.0
        eps = max(model.tol * min(variance, 1.0), 1e-13 * variance)
        self._eps = min(eps, 1.0)

    def _problem(self, lam: float) -> Problem:
        model, constants = self.model, len(self._constants)
        lams = lam * np.append(model.weights, np.zeros(constants))
        upper = np.append(model.upper * self._scales / self._y_scale, np.full(constants, np.inf))
        all_equal = (lams == lams[0]).all()  # the solver is quicker with a scalar
        return Problem(
            self._loss, lams[0] if all_equal else lams, model.p, model.penalty, upper, not model.positive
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

    def is_separated(self, fit: Fit, alpha: float) -> bool:
        """Whether f falls for ever from this logistic fit, along coefficients that can grow at no cost.

        Those have no bound, and either no penalty or one that has levelled off, as MCP and SCAD do.
        """
        model, x = self.model, fit.result.x
        lam, sizes = alpha * model.weights, np.abs(x[: len(model.weights)])
        has_levelled_off = model.penalty.slope(sizes**model.p, np.where(lam > 0, lam, 1.0)) == 0
        costless = np.flatnonzero(((lam == 0) | has_levelled_off) & np.isinf(model.upper))
        if len(costless) == 0:
            return False
        A, nonnegative = self._A[:, costless], np.full(len(costless), model.positive)
        if len(self._constants):
            ones = np.ones((A.shape[0], 1))
            A = sparse.hstack([A, ones], "csr") if sparse.issparse(A) else np.hstack([A, ones])
            nonnegative = np.append(nonnegative, False)
        return are_separated(A, self._labels, nonnegative, self._loss.matrix.dot(x))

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
        return Fit(coef, intercept, result.fun * self._rescaling**2, result)

    def _original(self, x: Vector) -> tuple[Vector, float]:
        of_features, of_constants = np.split(x, [len(self._means)])
        coef = of_features * self._y_scale / self._scales + 0.0  # adding 0 turns −0 into 0
        return coef, float(self._y_mean + self._constants @ of_constants - self._means @ coef)


def _fill(A: Vector) -> None:
    """Replace each NaN by the mean of its column. The clip keeps a constant column exactly constant."""
    for j in np.flatnonzero(np.isnan(A).any(axis=0)):
        absent = np.isnan(A[:, j])
        known = A[~absent, j]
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
    mostly_full = share @ (A != 0) > 0.5
    subtracted = np.zeros(A.shape[1])
    subtracted[mostly_full] = _means(A[:, np.flatnonzero(mostly_full)].toarray(), share)
    shift = np.where(mostly_full, 0.0, share @ A)
    ones = sparse.csc_array(np.ones((len(share), 1)))
    return A - ones @ sparse.csc_array(subtracted[None]), subtracted + shift, shift


def _squares(A: Any, shift: Vector, q: Vector, share: Vector) -> LinearLoss:
    """½ Σ shareᵢ ((aᵢ − shift)·x − qᵢ)². A dense A is overwritten."""
    root, (m, n) = np.sqrt(share / 2), A.shape
    if sparse.issparse(A):
        return LeastSquares(Shifted(Matrix("X", sparse.diags_array(root) @ A), root, shift), root * q)
    A *= root[:, None]
    if m < 4 * n or n > _COMPRESS_UP_TO:
        return LeastSquares(A, root * q)
    # With [A q] = QR, the n + 1 rows of R give the same function of x as the m rows of the data.
    R: Any = np.linalg.qr(np.column_stack([A, root * q]), mode="r")
    return LeastSquares(np.asfortranarray(R[:, :-1]), R[:, -1])


def _logistic(A: Any, shift: Vector, y: Vector, share: Vector, constants: Vector) -> LinearLoss:
    """The weighted log loss of the rows aᵢ − shift, each followed by `constants`."""
    columns = np.tile(constants, (len(y), 1))
    if not sparse.issparse(A):
        return Logistic.weighted(np.hstack([A, columns]), y, share)
    whole = Matrix("X", sparse.hstack([A, sparse.csc_array(columns)], "csc"))
    shift = np.append(shift, np.zeros(len(constants)))
    return Logistic.weighted(Shifted(whole, np.ones(len(y)), shift), y, share)
