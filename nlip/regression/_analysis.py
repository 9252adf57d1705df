"""A table's analysis: a held-out share, cross-validation on the rest, and three models to compare with."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from .. import _checks
from .._checks import Index, Vector
from .._stationarity import Certificate
from ..penalties import Penalty, Soft
from ..tables import Table, csv_text, listed
from ._design import Design, Model
from ._validation import choose, losses, standard_errors, validate

_FEWEST = 4  # training rows


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """A path over falling λ, and its cross-validation.

    Attributes
    ----------
    lams : ndarray
        The values of λ. Each is the ``alpha`` of `nlip.estimators`, on standardised data.
    path : ndarray
        The standardised coefficients, with a row for each λ.
    errors : ndarray
        Over the folds, for each λ: the mean squared error in the target's units, or the log loss.
    standard_errors : ndarray
        Those of ``errors``.
    best : int
        The place of the chosen λ.
    certificate : Certificate
        Of the chosen fit, for the standardised problem.
    frequencies : ndarray
        The share of the folds that select each variable at the chosen λ.
    """

    lams: Vector
    path: Vector
    errors: Vector
    standard_errors: Vector
    best: int
    certificate: Certificate
    frequencies: Vector | None = None

    @property
    def sizes(self) -> Index:
        """How many variables are selected at each λ."""
        return np.count_nonzero(self.path, axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class Method:
    """A model fitted to the training rows, in the table's own units.

    Attributes
    ----------
    name : str
        As the report calls it.
    coef : ndarray
        A coefficient for each of the table's ``names``.
    intercept : float
        The constant term.
    predictions : ndarray
        For the held-out rows. With the logistic loss, they are the probabilities of a 1.
    error : float or None
        The mean squared error or the log loss on the held-out rows; None if there are none.
    standard_error : float or None
        That of ``error``.
    rmse : float or None
        The root of a squared ``error``.
    r2 : float or None
        R² on the held-out rows, against their own variance.
    auc : float or None
        With the logistic loss, the area under the ROC curve on the held-out rows.
    tuning : Tuning or None
        How λ was chosen, for a model that has one.
    refit : ndarray or None
        The fit to all rows at the same λ. Use it on new data. It can select other variables.
    refit_intercept : float or None
        Its constant term.
    """

    name: str
    coef: Vector
    intercept: float
    predictions: Vector
    error: float | None
    standard_error: float | None
    tuning: Tuning | None
    rmse: float | None = None
    r2: float | None = None
    auc: float | None = None
    refit: Vector | None = None
    refit_intercept: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What `analyse` returns: the ℓp model, and three to compare it with.

    Attributes
    ----------
    table : Table
        The data.
    train : ndarray
        The places of the training rows in the table's arrays.
    test : ndarray
        Those of the held-out rows.
    lp : Method
        The ℓp model.
    lasso : Method
        The lasso, with the same folds, signs and bounds.
    least_squares : Method
        The fit with no penalty or bound. It is a logistic regression if ``logistic``.
    mean : Method
        The intercept alone.
    notes : tuple of str
        What a reader of the results should know.
    logistic : bool
        Whether the loss is the log loss.
    """

    table: Table
    train: Index
    test: Index
    lp: Method
    lasso: Method
    least_squares: Method
    mean: Method
    notes: tuple[str, ...]
    logistic: bool = False

    def csv(self) -> str:
        """Each variable's coefficient in the three models and in the refit, and then the intercepts."""
        lp, last = self.lp, "(intercept)"
        while last in self.table.names:
            last = f"({last})"
        methods = {
            "coefficient": lp,
            "lasso": self.lasso,
            "logistic" if self.logistic else "least_squares": self.least_squares,
        }
        columns: dict[str, list[Any]] = {"variable": [*self.table.names, last]}
        columns |= {name: [*method.coef.tolist(), method.intercept] for name, method in methods.items()}
        if lp.refit is not None and lp.tuning and lp.tuning.frequencies is not None:
            columns["all_rows"] = [*lp.refit.tolist(), lp.refit_intercept]
            columns["share_of_folds"] = [*lp.tuning.frequencies.tolist(), 1.0]
        return csv_text([columns, *zip(*columns.values(), strict=True)])


def analyse(
    table: Table,
    *,
    p: float = 0.5,
    penalty: str | Penalty = "soft",
    positive: bool = False,
    upper: Any = None,
    folds: int = 5,
    one_se: bool = False,
    test_share: float = 0.25,
    seed: int = 0,
    loss: str = "auto",
) -> Analysis:
    """Hold out a random share of the rows, choose λ by cross-validation on the rest, and fit to the rest.

    Every fit, in every fold, fills and standardises its own m rows, target included, and minimises
    ‖Ax − q‖²/(2m) + λ Σ φ(|xⱼ|ᵖ). The path has 50 values of λ, and goes on if the last is the best.

    Parameters
    ----------
    table : Table
        From `nlip.datasets.read_table` or `load`.
    p : float in (0, 1]
    penalty : str or Penalty
        φ: "soft", "log", "fraction", "hard", "scad", "mcp", or an instance from `nlip.penalties`.
    positive : bool
        Allow only nonnegative coefficients.
    upper : float, array or None
        A bound on the size of each coefficient, in the table's units.
    folds : int
        Of the cross-validation; at most one for each training row.
    one_se : bool
        Take the largest λ whose error is within one standard error of the least, for a smaller model.
    test_share : float in [0, 1)
        The share of the rows that is held out, and takes no part in any choice. With 0, or with only 4 or 5
        rows, all are used for training.
    seed : int
        Of the split and the folds.
    loss : {"auto", "squares", "logistic"}
        "logistic" puts the mean log loss in place of the squares, and keeps the classes' shares in the split
        and the folds. "auto" chooses it for a target of two named classes, but not for one of 0 and 1.

    Returns
    -------
    Analysis

    Raises
    ------
    ValueError
        With fewer than 4 training rows, a constant target, or a class of fewer than 2 rows.

    Notes
    -----
    Rows are taken as independent. For time series or repeated measurements, give
    `nlip.estimators.LpRegressionCV` a splitter that respects them.

    Examples
    --------
    >>> from nlip.analysis import analyse, load
    >>> table = load()  # the prostate data
    >>> result = analyse(table, one_se=True)
    >>> len(result.train), len(result.test)
    (73, 24)
    >>> table.names[result.lp.tuning.path[result.lp.tuning.best].argmax()]
    'lcavol'
    >>> result.lp.error < result.mean.error
    True
    """
    if not isinstance(table, Table):
        raise TypeError(f"table must come from nlip.datasets.read_table, got {type(table).__name__}")
    model = Model.checked(len(table.names), p, penalty, positive, upper)
    one_se = _checks.flag("one_se", one_se)
    notes: list[str] = []
    logistic = _is_logistic(table, loss, notes)
    y = np.where(table.q == table.q.max(), 1.0, -1.0) if logistic else table.q
    train, test, splits = _split(y, logistic, folds, test_share, seed, notes)
    A, q = table.A[train], y[train]
    if np.ptp(q) == 0:
        raise ValueError(f"the target {table.target!r} is {q[0]:g} in every training row: nothing to explain")
    study = _Study(table.A, y, train, test, splits, logistic, one_se, notes)

    training = study.design(model, train)
    filled = training.filled(A)
    if constant := np.flatnonzero(np.ptp(filled, axis=0) == 0).tolist():
        names = listed(repr(table.names[j]) for j in constant)
        notes.append(f"Constant in the training rows, and so never selected: {names}.")

    signed = study.design(replace(model, positive=False), train) if logistic and positive else training
    plain = study.scored("no penalty" if logistic else "least squares", training, *signed.unpenalised())
    if logistic and (q * (filled @ plain.coef + plain.intercept) > 0).all():
        notes.append("A plane separates the training rows' classes: without a penalty there is no best fit.")
    elif A.shape[1] >= len(A):
        note = f"There are no more training rows than variables: {plain.name} is the fit of least norm."
        notes.append(note)

    lp = study.tuned(f"{model.penalty}, p = {model.p:g}".removeprefix("Soft(), "), training)
    lasso = study.tuned("lasso", study.design(replace(model, p=1.0, penalty=Soft()), train))
    level = logit(np.mean(q > 0)) if logistic else q.mean()
    mean = study.scored("the mean alone", training, np.zeros(len(table.names)), float(level))
    return Analysis(table, train, test, lp, lasso, plain, mean, tuple(notes), logistic)


@dataclass(frozen=True, eq=False)
class _Study:
    """What the four models share. `folds` has places among the training rows."""

    A: Vector
    y: Vector
    train: Index
    test: Index
    folds: list[tuple[Index, Index]]
    logistic: bool
    one_se: bool
    notes: list[str]

    def design(self, model: Model, rows: Index | slice) -> Design:
        return Design(model, self.A[rows], self.y[rows], logistic=self.logistic, standardise=True)

    def scored(self, name: str, training: Design, coef: Vector, intercept: float) -> Method:
        """A model with its predictions and errors on the held-out rows."""
        linear = training.filled(self.A[self.test]) @ coef + intercept
        predictions = expit(linear) if self.logistic else linear
        method = Method(name, coef, intercept, predictions, error=None, standard_error=None, tuning=None)
        if len(self.test) == 0:
            return method
        return replace(method, **_measures(linear, self.y[self.test], self.logistic))

    def tuned(self, name: str, training: Design) -> Method:
        """Choose λ by cross-validation, and fit at that λ to the training rows, and then to all rows."""

        def fold_design(rows: Index) -> Design:
            return self.design(training.model, self.train[rows])

        A, y, size = self.A[self.train], self.y[self.train], self.A.shape[1]
        found = validate(fold_design, A, y, None, self.folds, training.alphas(50, 1e-3), extend=True)
        lams, best = found.alphas, choose(found.errors, self.one_se)
        fits = training.path(lams)
        fit = refit = fits[best]
        if len(self.test):
            refit = self.design(training.model, slice(None)).path(lams[: best + 1])[-1]

        if best == len(lams) - 1:
            end = "the error is still falling there" if found.cut_short else "a penalty gains nothing here"
            self.notes.append(f"For {name}, the best λ is the last of the extended path: {end}.")
        if self.logistic and training.is_separated(fit, lams[best]):
            self.notes.append(
                f"For {name}, the selected variables separate the classes, and the penalty has levelled off. "
                "So there is no best fit, and the coefficients' sizes mean nothing. Set upper, to bound them."
            )

        selected = np.concatenate([supports[best] for supports in found.supports])
        tuning = Tuning(
            lams,
            path=np.array([each.result.x[:size] for each in fits]),
            errors=found.errors.mean(axis=1),
            standard_errors=standard_errors(found.errors),
            best=best,
            certificate=fit.result.certificate,
            frequencies=np.bincount(selected, minlength=size) / len(self.folds),
        )
        method = self.scored(name, training, fit.coef, fit.intercept)
        return replace(method, tuning=tuning, refit=refit.coef, refit_intercept=refit.intercept)


def _is_logistic(table: Table, loss: Any, notes: list[str]) -> bool:
    if loss not in ("auto", "squares", "logistic"):
        raise ValueError(f"loss must be 'auto', 'squares' or 'logistic'; got {loss!r}")
    values = np.unique(table.q)
    if loss == "logistic" and len(values) != 2:
        raise ValueError(
            f"loss='logistic' needs a target of two values, but {table.target!r} has {len(values)}"
        )
    logistic = loss == "logistic" or (loss == "auto" and bool(table.classes))
    if logistic:
        event = repr(table.classes[1]) if table.classes else f"{values[1]:g}"
        notes.append(f"The loss is logistic: coefficients add to the log odds that the target is {event}.")
    elif loss == "auto" and len(values) == 2:
        notes.append(
            f"The target is only ever {values[0]:g} or {values[1]:g}, and is fitted by least squares. For "
            "probabilities, with log loss and AUC, pass -p loss logistic."
        )
    return logistic


def _split(
    y: Vector, by_class: bool, folds: Any, test_share: Any, seed: Any, notes: list[str]
) -> tuple[Index, Index, list[tuple[Index, Index]]]:
    """The training rows, the held-out rows, and the folds as places among the training rows."""
    size, folds = len(y), _checks.count("folds", folds, least=2)
    if not 0 <= _checks.scalar("test_share", test_share) < 1:
        raise ValueError(f"test_share must lie in [0, 1), got {test_share}")
    order = np.random.default_rng(_checks.count("seed", seed)).permutation(size)
    if size < _FEWEST:
        raise ValueError(f"the table has {size} rows: too few, as cross-validation needs {_FEWEST}")
    held = max(round(test_share * size), 2) if test_share else 0
    if held and size < _FEWEST + 2:
        held = 0
        notes.append(f"With only {size} rows, none are held out.")
    if size - held < _FEWEST:
        raise ValueError(
            f"test_share={test_share} leaves {size - held} of the {size} rows to train on; lower it"
        )
    if by_class:
        train, test = _stratified(y, order, held)
    else:
        train, test = order[held:], order[:held]
    if folds > len(train):
        folds = len(train)
        notes.append(f"With {folds} training rows, there are only as many folds.")
    fold = np.arange(len(train)) % folds
    return train, test, [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(folds)]


def _stratified(y: Vector, order: Index, held: int) -> tuple[Index, Index]:
    """Hold out each class's share of `held` rows, but leave it at least 2 to train on.

    The training rows come class by class, so dealing them out in turn gives each fold its share too.
    """
    like_the_first = y[order] == y[order[0]]
    common, rare = order[like_the_first], order[~like_the_first]
    if len(rare) > len(common):
        common, rare = rare, common
    if len(rare) < 2:
        raise ValueError("a class of the target has fewer than 2 rows: too few for cross-validation")
    rare_held = max(round(held * len(rare) / len(y)), 1) if held else 0
    rare_held = min(rare_held, len(rare) - 2)
    common_kept = max(len(common) - (held - rare_held), 2)
    train = np.concatenate([rare[rare_held:], common[:common_kept]])
    return train, np.concatenate([rare[:rare_held], common[common_kept:]])


def _measures(linear: Vector, y: Vector, logistic: bool) -> dict[str, Any]:
    """Those fields of a `Method` that these held-out rows define."""
    each = losses(linear, y, logistic)
    measures = {"error": float(each.mean())}
    if len(y) > 1:
        measures["standard_error"] = float(standard_errors(each))
    if not logistic:
        measures["rmse"] = measures["error"] ** 0.5
    if np.ptp(y) > 0 and logistic:
        measures["auc"] = _auc(linear[y > 0], linear[y < 0])
    elif np.ptp(y) > 0:
        measures["r2"] = 1 - measures["error"] / float(y.var())
    return measures


def _auc(ones: Vector, zeros: Vector) -> float:
    """The chance that a 1 scores above a 0. A tie counts half."""
    zeros = np.sort(zeros)
    below, not_above = np.searchsorted(zeros, ones, "left"), np.searchsorted(zeros, ones, "right")
    return float((below + not_above).mean() / (2 * len(zeros)))
