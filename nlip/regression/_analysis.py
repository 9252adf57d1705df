"""A table's analysis: a held-out share, cross-validation on the rest, and three models to compare with."""

from dataclasses import dataclass, replace
from importlib.resources import as_file, files
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Index, Vector
from .._stationarity import Certificate
from ..penalties import Penalty, Soft
from ..tables import Table, csv_text, read_table
from ._design import Design, Model
from ._validation import choose, fold_errors, standard_errors


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """A path over falling `lams`, and its cross-validation. `best` is the place of the chosen λ."""

    lams: Vector
    path: Vector  # standardised coefficients, a row for each λ
    errors: Vector  # mean squared error over the folds, in the target's units
    standard_errors: Vector
    best: int
    certificate: Certificate  # of the chosen fit, for the standardised problem


@dataclass(frozen=True, eq=False, repr=False)
class Method:
    """A model fitted to the training rows, in the table's own units.

    `error` is the mean squared error on the held-out rows; it and its `standard_error` are None without any.
    """

    name: str
    coef: Vector
    intercept: float
    predictions: Vector  # for the held-out rows
    error: float | None
    standard_error: float | None
    tuning: Tuning | None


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

    def csv(self) -> str:
        """Each variable's coefficient in the three models, and then the intercepts."""
        methods, last = (self.lp, self.lasso, self.least_squares), "(intercept)"
        while last in self.table.names:
            last = f"({last})"
        columns = [[*method.coef.tolist(), method.intercept] for method in methods]
        rows = zip([*self.table.names, last], *columns, strict=True)
        return csv_text([("variable", "coefficient", "lasso", "least_squares"), *rows])


def load(data: str = "", target: str = "", **options: Any) -> Table:
    """`read_table` or, without a file, the 97 prostate records in their own units, for lpsa by default."""
    try:
        if data:
            return read_table(data, target, **options)
        with as_file(files("nlip.datasets") / "prostate.csv") as file:
            table = read_table(file, target or "lpsa", **options)
    except ValueError as error:
        if "=" in str(error):
            hint = 'On the command line, an option such as drop=["a", "b"] is written -p drop a,b'
            raise ValueError(f"{error}\n{hint}") from None
        raise
    misprint = table.rows == 33
    if table.target == "lweight":
        table.q[misprint] = np.log(44.9)
    elif "lweight" in table.names:
        table.A[misprint, table.names.index("lweight")] = np.log(44.9)
    note = "These are the prostate data. Record 32's weight, misprinted as 449 g, is taken as 44.9 g."
    return replace(table, notes=(note, *table.notes))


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
) -> Analysis:
    """Hold out a random share of the rows, choose λ by cross-validation on the rest, and fit to the rest.

    Every fit standardises its own m rows, and minimises ‖Ax − q‖² / (2m) + λ Σ φ(|xⱼ|ᵖ). `positive` and
    `upper`, a bound on |coefficient| in the table's units, bind the lasso too. `one_se` takes the largest
    λ whose error is within one standard error of the least.
    """
    if not isinstance(table, Table):
        raise TypeError(f"table must come from nlip.datasets.read_table, got {type(table).__name__}")
    model = Model.checked(len(table.names), p, penalty, positive, upper)
    one_se = _checks.flag("one_se", one_se)
    train, test, splits = _split(len(table.q), folds, test_share, seed)
    A, q, held = table.A[train], table.q[train], table.A[test]
    if np.ptp(q) == 0:
        raise ValueError(f"the target {table.target!r} is {q[0]:g} in every training row: nothing to explain")

    def method(name: str, coef: Vector, intercept: float, tuning: Tuning | None = None) -> Method:
        predictions = held @ coef + intercept
        squares = (predictions - table.q[test]) ** 2
        error, spread = (
            (float(squares.mean()), float(standard_errors(squares))) if len(test) else (None, None)
        )
        return Method(name, coef, intercept, predictions, error, spread, tuning)

    def tuned(name: str, model: Model) -> Method:
        def design(rows: Index) -> Design:
            return Design(model, A[rows], q[rows], standardise=True)

        whole = Design(model, A, q, standardise=True)
        lams = whole.alphas(50, 1e-3)
        errors, fits = fold_errors(design, A, q, None, splits, lams), whole.path(lams)
        best, path = choose(errors, one_se), np.array([fit.result.x for fit in fits])
        fit, mean = fits[best], errors.mean(axis=1)
        tuning = Tuning(lams, path, mean, standard_errors(errors), best, fit.result.certificate)
        return method(name, fit.coef, fit.intercept, tuning)

    lp = tuned(f"{model.penalty}, p = {model.p:g}".removeprefix("Soft(), "), model)
    lasso = tuned("lasso", replace(model, p=1.0, penalty=Soft()))
    plain = method("least squares", *Design(model, A, q, standardise=True).least_squares())
    mean = method("the mean alone", np.zeros(len(table.names)), float(q.mean()))
    return Analysis(table, train, test, lp, lasso, plain, mean, _notes(table, A, lp))


def _split(
    size: int, folds: Any, test_share: Any, seed: Any
) -> tuple[Index, Index, list[tuple[Index, Index]]]:
    """The training rows, the held-out rows, and the folds as places among the training rows."""
    folds = _checks.count("folds", folds, least=2)
    if not 0 <= _checks.scalar("test_share", test_share) < 1:
        raise ValueError(f"test_share must lie in [0, 1), got {test_share}")
    held = max(round(test_share * size), 2) if test_share else 0
    if size - held < max(folds, 4):
        raise ValueError(
            f"the table has {size} rows: too few to hold out {held} and train on at least {max(folds, 4)}. "
            "Lower folds or test_share, or add rows"
        )
    order = np.random.default_rng(_checks.count("seed", seed)).permutation(size)
    fold = np.arange(size - held) % folds
    splits = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(folds)]
    return order[held:], order[:held], splits


def _notes(table: Table, A: Vector, lp: Method) -> tuple[str, ...]:
    notes = []
    if constant := [repr(table.names[j]) for j in np.flatnonzero(np.ptp(A, axis=0) == 0)]:
        notes.append(f"Constant in the training rows, and so never selected: {', '.join(constant)}.")
    if A.shape[1] >= len(A):
        notes.append(
            "There are no more training rows than variables: least squares is the fit of least norm."
        )
    if lp.tuning and lp.tuning.best == len(lp.tuning.lams) - 1:
        notes.append("The chosen λ is the smallest on the path: these data call for little or no penalty.")
    return tuple(notes)
