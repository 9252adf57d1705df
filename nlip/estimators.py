"""scikit-learn estimators over `solve` and `path`. They need scikit-learn 1.7 or later.

All three pass ``check_estimator``. They take sample weights, data frames, and sparse matrices, which are
centred without being made dense. They do not scale the features: put a ``StandardScaler`` before them.
"""

import inspect
import numbers
import warnings
from typing import Any, Self

import numpy as np
from scipy.special import expit, log_expit

from . import _checks
from ._checks import Index, Vector
from ._result import ConvergenceWarning
from .regression._design import Design, Fit, Model
from .regression._validation import choose, validate

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.model_selection import check_cv
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "nlip.estimators needs scikit-learn 1.7 or later: run `pip install scikit-learn`, "
        'or `pip install ".[sklearn]"` in a clone of nlip',
        name="sklearn",
    ) from error

__all__ = ["LpLogisticRegression", "LpRegression", "LpRegressionCV"]

_INPUT: dict[str, Any] = {"accept_sparse": ("csc", "csr"), "dtype": np.float64}
_SEPARATED = (
    "the classes are separated by features whose penalty is zero or has levelled off. On these features f "
    "has no finite minimiser: it keeps falling as their coefficients grow, so their sizes mean nothing. "
    'Bound them with upper, or give every feature a penalty that keeps growing, such as "soft" or "log"'
)


class _LpModel(BaseEstimator):
    def __init__(
        self,
        p: float,
        penalty: Any,
        positive: bool,
        upper: Any,
        fit_intercept: bool,
        tol: float,
        penalty_weights: Any,
        thorough: bool,
    ) -> None:
        self.p, self.penalty, self.positive, self.upper = p, penalty, positive, upper
        self.fit_intercept, self.tol = fit_intercept, tol
        self.penalty_weights, self.thorough = penalty_weights, thorough

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A parameter that is newer than the pickle gets its default."""
        parameters = inspect.signature(type(self)).parameters.values()
        super().__setstate__({p.name: p.default for p in parameters if p.default is not p.empty} | state)

    def _design(self, X: Any, y: Vector, weights: Vector | None, logistic: bool = False) -> Design:
        model = Model.checked(
            X.shape[1],
            self.p,
            self.penalty,
            self.positive,
            self.upper,
            self.tol,
            self.penalty_weights,
            self.thorough,
        )
        intercept = _checks.flag("fit_intercept", self.fit_intercept)
        return Design(model, X, y, weights, intercept=intercept, logistic=logistic)

    def _keep(self, fit: Fit) -> None:
        self.coef_: Vector = fit.coef
        self.intercept_: Any = fit.intercept
        self.certificate_ = fit.result.certificate
        self.objective_ = fit.objective
        self.n_iter_ = fit.result.nit

    def _linear(self, X: Any) -> Vector:
        check_is_fitted(self, "coef_")
        return validate_data(self, X, reset=False, **_INPUT) @ self.coef_.ravel() + self.intercept_


class _LpRegressor(RegressorMixin, _LpModel):
    def predict(self, X: Any) -> Vector:
        """X·coef_ + intercept_."""
        return self._linear(X)

    def _checked(self, X: Any, y: Any, sample_weight: Any) -> tuple[Any, Vector, Vector | None]:
        X, y = validate_data(self, X, y, y_numeric=True, **_INPUT)
        return X, _checks.real_array("y", y), _weights(sample_weight, len(y))


class LpRegression(_LpRegressor):
    """Least squares with an ℓp penalty: minimise ‖y − Xw − b‖² / (2m) + alpha Σ φ(|wⱼ|ᵖ), for m samples.

    With p=1 and the default penalty this is scikit-learn's `Lasso`. Otherwise the problem is not convex,
    and the fit is a local minimum. The features are not scaled.

    Parameters
    ----------
    alpha : float ≥ 0
        The weight of the penalty. The paper's λ, for H = ‖Xw + b − y‖², is 2·m·alpha; see the notes.
    p : float in (0, 1]
        The exponent. A smaller one shrinks large coefficients less.
    penalty : str or an instance from `nlip.penalties`
        φ: "soft" (φ(s) = s), "log", "fraction", "hard", "scad" or "mcp".
    positive : bool
        Whether w ≥ 0. The intercept b is never penalised or bounded.
    upper : float, array of shape (n_features,) or None
        A bound on |w|.
    fit_intercept : bool
        Whether there is a b.
    tol : float
        The certificate's ε, for data of ordinary size; see the notes.
    penalty_weights : array of shape (n_features,) or None
        Feature j is penalised with alpha times its weight; 0 leaves it unpenalised.
    thorough : bool
        Whether to spend longer on other starts, for a lower minimum.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        w, with exact zeros.
    intercept_ : float
        The intercept b.
    certificate_ : nlip.Certificate
        It shows that the fit is stationary, and not that it is the global minimum.
    objective_ : float
        The value of the objective.
    n_iter_ : int
        The solver's iterations.
    n_features_in_ : int
        The number of features.
    feature_names_in_ : ndarray
        Their names, if X had any.

    Warns
    -----
    ConvergenceWarning
        If the fit has no certificate. The usual cause is features of huge size, which scaling cures.

    Notes
    -----
    With sample weights, m is their sum.

    In "hard", "scad" and "mcp", φ itself contains λ, and alpha is put there. So at p = 1 they are the usual
    SCAD and MCP, whose knots do not move with m. For centred X and y and s = √(2m), the same problem is
    ``nlip.Problem(nlip.LeastSquares(X / s, y / s), lam=alpha, signed=True, ...)``.

    ε is absolute, so it is adapted to the variance v of y (without an intercept, its mean square). It is
    tol·v where v < 1. Where v > 10⁶ and the penalty is "soft", the certificate is that of the equivalent
    problem for y/√v. Otherwise ε is at least 10⁻¹³·v, but at most 1. ``certificate_.eps`` has the value used.

    Give ``SelectFromModel`` the ``threshold=1e-5`` that it uses for ``Lasso``. Its default for other
    estimators is the mean of the sizes of w, which drops selected features.

    Examples
    --------
    >>> import numpy as np
    >>> from nlip.estimators import LpRegression
    >>> X = np.random.default_rng(0).normal(size=(100, 5))
    >>> model = LpRegression(alpha=0.01).fit(X, 3 * X[:, 0] - 2 * X[:, 3] + 1)
    >>> print(model.coef_.round(1), round(model.intercept_, 1))
    [ 3.  0.  0. -2.  0.] 1.0
    """

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        p: float = 0.5,
        penalty: Any = "soft",
        positive: bool = False,
        upper: Any = None,
        fit_intercept: bool = True,
        tol: float = 1e-6,
        penalty_weights: Any = None,
        thorough: bool = False,
    ) -> None:
        self.alpha = alpha
        super().__init__(p, penalty, positive, upper, fit_intercept, tol, penalty_weights, thorough)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit to a dense or sparse X. Weights make the mean of the squares a weighted one."""
        alpha = _checks.non_negative("alpha", self.alpha)
        self._keep(self._design(*self._checked(X, y, sample_weight)).fit(alpha))
        return self


class LpRegressionCV(_LpRegressor):
    """`LpRegression` with the alpha of least cross-validated squared error, along warm-started paths.

    Parameters
    ----------
    alphas : int or array
        The values to try, or how many, falling geometrically from one at which no feature is used. If
        the last of those is the best, the grid goes on, to at most twice as many.
    ratio : float in (0, 1]
        The last of those values is ratio^(2 − p) times the first, so that for every p the path ends where a
        feature with about `ratio` times the largest effect enters.
    cv : int, splitter or iterable of splits
        As in scikit-learn; an int means that many folds of consecutive rows.
    p, penalty, positive, upper, fit_intercept, tol, penalty_weights, thorough
        As in `LpRegression`.

    Attributes
    ----------
    alpha_ : float
        The chosen value; of equally good ones, the largest.
    alphas_ : ndarray of shape (n_alphas,)
        All values, falling.
    mse_path_ : ndarray of shape (n_alphas, n_folds)
        The mean squared error on each fold.
    coef_path_ : ndarray of shape (n_features, n_alphas)
        The path for all samples. ``coef_`` is one of its columns.

    Warns
    -----
    ConvergenceWarning
        If the error is still falling at the end of the extended grid, or at either end of given ``alphas``.

    Notes
    -----
    It also has the attributes of `LpRegression`. The fit is reached along a path, so ``LpRegression(alpha_)``
    can end at another local minimum. At p = 1 this is ``LassoCV`` on the same alphas.

    Examples
    --------
    >>> import numpy as np
    >>> from nlip.estimators import LpRegressionCV
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(100, 20))
    >>> y = 3 * X[:, 0] - 2 * X[:, 3] + 0.5 * rng.normal(size=100)
    >>> model = LpRegressionCV().fit(X, y)
    >>> print(np.flatnonzero(abs(model.coef_) > 0.5), model.mse_path_.shape)
    [0 3] (50, 5)
    """

    def __init__(
        self,
        *,
        alphas: Any = 50,
        ratio: float = 1e-3,
        cv: Any = 5,
        p: float = 0.5,
        penalty: Any = "soft",
        positive: bool = False,
        upper: Any = None,
        fit_intercept: bool = True,
        tol: float = 1e-6,
        penalty_weights: Any = None,
        thorough: bool = False,
    ) -> None:
        self.alphas, self.ratio, self.cv = alphas, ratio, cv
        super().__init__(p, penalty, positive, upper, fit_intercept, tol, penalty_weights, thorough)

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose alpha and fit. Weights count in the fits and in the errors; `groups` go to the splitter."""
        X, y, weights = self._checked(X, y, sample_weight)
        folds = list(check_cv(self.cv).split(X, y, groups))
        whole = self._design(X, y, weights)

        def design(rows: Index) -> Design:
            return self._design(X[rows], y[rows], None if weights is None else weights[rows])

        extend = isinstance(self.alphas, numbers.Integral)
        found = validate(design, X, y, weights, folds, self._grid(whole), extend)
        alphas, errors = found.alphas, found.errors
        if found.cut_short and alphas[-1] > 0:
            remedy = "lower ratio, or scale the features" if extend else "add smaller alphas"
            advice = f"the error is still falling at the last alpha; {remedy}"
            warnings.warn(advice, ConvergenceWarning, stacklevel=2)
        if not extend and found.begins_too_low:
            advice = "the error is still falling at the largest alpha; add larger alphas"
            warnings.warn(advice, ConvergenceWarning, stacklevel=2)
        fits, best = whole.path(alphas), choose(errors)
        self.alpha_, self.alphas_, self.mse_path_ = float(alphas[best]), alphas, errors
        self.coef_path_ = np.column_stack([fit.coef for fit in fits])
        self._keep(fits[best])
        return self

    def _grid(self, design: Design) -> Vector:
        if isinstance(self.alphas, numbers.Integral):
            return design.alphas(_checks.count("alphas", self.alphas, least=1), self.ratio)
        alphas = _checks.real_array("alphas", self.alphas)
        if alphas.ndim != 1 or not alphas.size or not (np.isfinite(alphas) & (alphas >= 0)).all():
            raise ValueError(f"alphas must be a count or a list of finite numbers ≥ 0, got {self.alphas!r}")
        return -np.sort(-alphas)


class LpLogisticRegression(ClassifierMixin, _LpModel):
    """Two-class logistic regression: minimise the mean log loss + alpha Σ φ(|wⱼ|ᵖ).

    With p=1 this is scikit-learn's ℓ1 `LogisticRegression` at C = 1 / (m·alpha), for m samples. The paper's
    λ is m·alpha. For more than two classes, wrap it in ``OneVsRestClassifier``.

    Parameters
    ----------
    alpha, p, penalty, positive, upper, fit_intercept, tol, penalty_weights, thorough
        As in `LpRegression`.

    Attributes
    ----------
    classes_ : ndarray of shape (2,)
        The labels, sorted.
    coef_ : ndarray of shape (1, n_features)
        w, which adds to the log odds of ``classes_[1]``.
    intercept_ : ndarray of shape (1,)
        The intercept b.
    certificate_ : nlip.Certificate
        As in `LpRegression`, like ``objective_`` and ``n_iter_``.

    Warns
    -----
    ConvergenceWarning
        If the fit has no certificate, or if the classes are separated, wholly or in part, by features that
        can grow at no cost. Those have no penalty, or one that levels off: "hard", "scad" or "mcp".

    Examples
    --------
    >>> import numpy as np
    >>> from nlip.estimators import LpLogisticRegression
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 5))
    >>> y = np.where(2 * X[:, 1] + rng.normal(size=200) > 0, "well", "ill")
    >>> model = LpLogisticRegression(alpha=0.05).fit(X, y)
    >>> print(np.flatnonzero(model.coef_), model.predict([[0, -2, 0, 0, 0]]))
    [1] ['ill']
    """

    def __init__(
        self,
        alpha: float = 0.01,
        *,
        p: float = 0.5,
        penalty: Any = "soft",
        positive: bool = False,
        upper: Any = None,
        fit_intercept: bool = True,
        tol: float = 1e-6,
        penalty_weights: Any = None,
        thorough: bool = False,
    ) -> None:
        self.alpha = alpha
        super().__init__(p, penalty, positive, upper, fit_intercept, tol, penalty_weights, thorough)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit to a dense or sparse X, and labels of any two values."""
        alpha = _checks.non_negative("alpha", self.alpha)
        X, y = validate_data(self, X, y, **_INPUT)
        check_classification_targets(y)
        classes, weights = np.unique(y), _weights(sample_weight, len(y))
        if len(classes) > 2:
            raise ValueError(
                f"Only binary classification is supported. y has {len(classes)} classes: wrap this "
                "estimator in sklearn.multiclass.OneVsRestClassifier"
            )
        if len(np.unique(y if weights is None else y[weights > 0])) < 2:
            raise ValueError("y has only one class among the samples of positive weight; two are needed")
        signs = np.where(y == classes[1], 1.0, -1.0)
        design = self._design(X, signs, weights, logistic=True)
        fit = design.fit(alpha)
        if design.is_separated(fit, alpha):
            warnings.warn(_SEPARATED, ConvergenceWarning, stacklevel=2)
        self._keep(fit)
        self.classes_, self.coef_, self.intercept_ = classes, self.coef_[None], np.array([self.intercept_])
        return self

    def decision_function(self, X: Any) -> Vector:
        """The log odds of `classes_[1]`."""
        return self._linear(X)

    def predict(self, X: Any) -> Any:
        """The likelier class."""
        second = self._linear(X) > 0
        return self.classes_[second.astype(int)]

    def predict_proba(self, X: Any) -> Vector:
        """The probabilities, with a column for each of `classes_`."""
        return expit(np.outer(self._linear(X), [-1, 1]))

    def predict_log_proba(self, X: Any) -> Vector:
        """The logarithms of the probabilities, finite even where one rounds to 0."""
        return log_expit(np.outer(self._linear(X), [-1, 1]))


def _weights(sample_weight: Any, size: int) -> Vector | None:
    if sample_weight is None:
        return None
    weights = _checks.vector("sample_weight", sample_weight, size, broadcast=True)
    if weights.min() < 0 or not weights.any():
        raise ValueError("sample_weight must have no negative weight, and not all may be zero")
    return weights
