"""A table's analysis: a held-out share, cross-validation on the rest, and three models to compare with."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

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
    """A path over falling `lams`, and its cross-validation. `best` is the place of the chosen λ."""

    lams: Vector
    path: Vector  # standardised coefficients, a row for each λ
    errors: Vector  # over the folds: the mean squared error in the target's units, or the log loss
    standard_errors: Vector
    best: int
    certificate: Certificate  # of the chosen fit, for the standardised problem
    frequencies: Vector | None = None  # the share of the folds that select each variable at the chosen λ

    @property
    def sizes(self) -> Index:
        """How many variables are selected at each λ."""
        return np.count_nonzero(self.path, axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class Method:
    """A model fitted to the training rows, in the table's own units.

    `error` is the mean squared error or the log loss on the held-out rows. It and the other measures are
    None without such rows, or where they do not apply. The `refit` is to all rows, at the same λ.
    """

    name: str
    coef: Vector
    intercept: float
    predictions: Vector  # for the held-out rows; with the logistic loss, the probabilities of a 1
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
    """The ℓp model and three to compare it with. `train` and `test` are places in the table's arrays."""

    table: Table
    train: Index
    test: Index
    lp: Method
    lasso: Method
    least_squares: Method
    mean: Method
    notes: tuple[str, ...]
    logistic: bool = False  # then `least_squares` is the logistic regression without a penalty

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

    Every fit fills and standardises its own m rows, and minimises ‖Ax − q‖² / (2m) + λ Σ φ(|xⱼ|ᵖ). With
    `loss` "logistic", which "auto" means for a target of two named classes, the mean log loss takes the place
    of the "squares". `positive` and `upper`, a bound on |coefficient| in the table's units, bind the lasso
    too. `one_se` takes the largest λ whose error is within one standard error of the least.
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

    def design(model: Model, A: Vector, q: Vector) -> Design:
        return Design(model, A, q, logistic=logistic, standardise=True)

    whole = design(model, A, q)
    held = whole.filled(table.A[test])

    def method(name: str, coef: Vector, intercept: float) -> Method:
        linear = held @ coef + intercept
        plain = Method(name, coef, intercept, expit(linear) if logistic else linear, None, None, None)
        return replace(plain, **_measures(linear, y[test], logistic)) if len(test) else plain

    def tuned(name: str, model: Model, whole: Design) -> Method:
        found = validate(
            lambda rows: design(model, A[rows], q[rows]), A, q, None, splits, whole.alphas(50, 1e-3), True
        )
        lams, errors, fits = found.alphas, found.errors, whole.path(found.alphas)
        fit = fits[best := choose(errors, one_se)]
        if best == len(lams) - 1:
            end = "the error is still falling there" if found.cut_short else "a penalty gains nothing here"
            notes.append(f"For {name}, the best λ is the last of the extended path: {end}.")
        refit = design(model, table.A, y).path(lams[: best + 1])[-1] if len(test) else fit
        chosen = np.concatenate([supports[best] for supports in found.supports])
        tuning = Tuning(
            lams,
            np.array([each.result.x[: A.shape[1]] for each in fits]),
            errors.mean(axis=1),
            standard_errors(errors),
            best,
            fit.result.certificate,
            np.bincount(chosen, minlength=A.shape[1]) / len(splits),
        )
        plain = method(name, fit.coef, fit.intercept)
        return replace(plain, tuning=tuning, refit=refit.coef, refit_intercept=refit.intercept)

    if constant := np.flatnonzero(np.ptp(whole.filled(A), axis=0) == 0).tolist():
        names = listed(repr(table.names[j]) for j in constant)
        notes.append(f"Constant in the training rows, and so never selected: {names}.")
    free = design(replace(model, positive=False), A, q) if logistic and positive else whole
    plain = method("no penalty" if logistic else "least squares", *free.unpenalised())
    if logistic and (q * (whole.filled(A) @ plain.coef + plain.intercept) > 0).all():
        notes.append("A plane separates the training rows' classes: without a penalty there is no best fit.")
    elif A.shape[1] >= len(A):
        notes.append(
            f"There are no more training rows than variables: {plain.name} is the fit of least norm."
        )
    lp = tuned(f"{model.penalty}, p = {model.p:g}".removeprefix("Soft(), "), model, whole)
    convex = replace(model, p=1.0, penalty=Soft())
    lasso = tuned("lasso", convex, design(convex, A, q))
    level = 2 * np.arctanh(q.mean()) if logistic else q.mean()
    mean = method("the mean alone", np.zeros(len(table.names)), float(level))
    return Analysis(table, train, test, lp, lasso, plain, mean, tuple(notes), logistic)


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
    out = np.arange(size) < held
    if by_class:  # each class in a block, from which the held-out rows and the folds take their share
        rare = y[order] != y[order[0]]
        rare ^= 2 * rare.sum() > size
        if (count := int(rare.sum())) < 2:
            raise ValueError("a class of the target has fewer than 2 rows: too few for cross-validation")
        taken = min(max(round(held * count / size), held > 0), count - 2)
        order, place = order[np.argsort(~rare, kind="stable")], np.arange(size)
        out = (place < taken) | (place >= size - min(held - taken, size - count - 2))
    train = order[~out]
    if folds > len(train):
        folds = len(train)
        notes.append(f"With {folds} training rows, there are only as many folds.")
    fold = np.arange(len(train)) % folds
    return train, order[out], [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(folds)]


def _measures(linear: Vector, y: Vector, logistic: bool) -> dict[str, Any]:
    each = losses(linear, y, logistic)
    error = float(each.mean())
    found = {"error": error, "standard_error": float(standard_errors(each)) if len(y) > 1 else None}
    if not logistic:
        return found | {"rmse": error**0.5, "r2": 1 - error / float(y.var()) if np.ptp(y) else None}
    ones, zeros = linear[y > 0], np.sort(linear[y < 0])
    wins = np.searchsorted(zeros, ones, "left") + np.searchsorted(zeros, ones, "right")  # a tie is half a win
    return found | {"auc": float(wins.mean() / (2 * len(zeros))) if np.ptp(y) else None}
