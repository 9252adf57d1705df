"""The analysis of a table, and the notebook that presents it."""

import csv
import inspect
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import Lasso, LinearRegression
from sklearn.preprocessing import StandardScaler

import nlip
from nlip.analysis import analyse, load
from nlip.datasets import Table, read_table
from nlip.workspace import _notebooks

UNITS = np.array([1e-3, 1, 1e4, 10, 1])
TRUTH = np.array([2.0, 0, -1, 0, 0.5]) / UNITS


def made_up(m=80, names=tuple("abcde")):
    rng = np.random.default_rng(0)
    A = (3 + rng.standard_normal((m, 5))) * UNITS
    return Table(A, A @ TRUTH + 7 + 0.1 * rng.standard_normal(m), names, "y", np.arange(m) + 2, ())


@pytest.fixture(scope="module")
def result():
    return analyse(made_up(), folds=3, one_se=True)


def test_the_true_variables_are_found_in_their_own_units(result):
    assert np.flatnonzero(result.lp.coef).tolist() == [0, 2, 4]
    np.testing.assert_allclose(result.lp.coef, TRUTH, rtol=0.1)
    assert result.lp.tuning.certificate.first_order
    assert not result.lp.tuning.path[0].any()


def test_held_out_errors_are_those_of_the_reported_coefficients(result):
    A, q = result.table.A, result.table.q
    assert sorted([*result.train, *result.test]) == list(range(80))
    for method in (result.lp, result.lasso, result.least_squares, result.mean):
        squares = (A[result.test] @ method.coef + method.intercept - q[result.test]) ** 2
        assert method.error == pytest.approx(squares.mean())
        assert method.standard_error == pytest.approx(squares.std(ddof=1) / np.sqrt(20))
    plain = LinearRegression().fit(A[result.train] / UNITS, q[result.train])
    np.testing.assert_allclose(result.least_squares.coef, plain.coef_ / UNITS)


def test_scaling_is_learnt_inside_each_fold(result):
    A, q, tuning = result.table.A[result.train], result.table.q[result.train], result.lasso.tuning
    errors = []
    for fold in (np.arange(60) % 3 == k for k in range(3)):
        scaler, unit = StandardScaler().fit(A[~fold]), q[~fold].std()
        lasso = Lasso(tuning.lams[10], tol=1e-12).fit(scaler.transform(A[~fold]), q[~fold] / unit)
        errors.append(np.mean((unit * lasso.predict(scaler.transform(A[fold])) - q[fold]) ** 2))
    assert tuning.errors[10] == pytest.approx(np.mean(errors), rel=1e-5)


def test_the_one_standard_error_rule(result):
    tuning = result.lasso.tuning
    limit = tuning.errors.min() + tuning.standard_errors[tuning.errors.argmin()]
    assert tuning.errors[tuning.best] <= limit < tuning.errors[: tuning.best].min()


def test_held_out_rows_take_no_part_in_the_fit(result):
    A, q = result.table.A.copy(), result.table.q.copy()
    A[result.test] *= 100
    q[result.test] = 0
    again = analyse(replace(result.table, A=A, q=q), folds=3, one_se=True)
    assert again.csv() == result.csv()
    assert again.lp.error > 1000 * result.lp.error


def test_signs_and_bounds_are_in_the_tables_units():
    bounded = analyse(made_up(), positive=True, upper=1000, folds=2, test_share=0)
    for method in (bounded.lp, bounded.lasso):
        assert method.coef[0] == pytest.approx(1000)
        assert 0 == method.coef[2] == method.coef.min() <= method.coef.max() <= 1000
    assert (len(bounded.train), bounded.lp.error) == (80, None)


def test_constant_columns_and_few_rows_are_noted():
    table = made_up(7)
    table.A[:, 1] = 0.1
    few = analyse(table, folds=2)
    assert few.lp.coef[1] == 0
    assert "never selected: 'b'" in few.notes[0]
    assert "least norm" in few.notes[1]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (made_up(5), {}, "5 rows: too few"),
        (replace(made_up(), q=np.ones(80)), {}, "'y' is 1 in every training row"),
        (replace(made_up(), A=made_up().A * 1e200), {}, "overflow"),
        (made_up(), {"folds": 1}, "folds"),
        (made_up(), {"test_share": 1}, "test_share"),
        (made_up(), {"seed": -1}, "seed"),
        (made_up(), {"upper": 0}, "upper"),
    ],
)
def test_what_cannot_be_analysed_is_refused(table, options, message):
    with pytest.raises(ValueError, match=message):
        analyse(table, **options)


def test_the_default_table_is_the_papers_prostate_data_in_their_own_units():
    table, paper = load(), nlip.datasets.prostate()
    standardised = (table.A - table.A.mean(axis=0)) / table.A.std(axis=0, ddof=1)
    np.testing.assert_allclose(
        np.sort(standardised, axis=0), np.sort(np.vstack([paper.A, paper.A_test]), axis=0)
    )
    assert table.A[0, table.names.index("age")] == 50
    assert load(target="LWEIGHT").q[31] == np.log(44.9)


def test_every_option_of_the_reader_and_the_analysis_is_a_parameter_of_the_notebook():
    notebook = _notebooks.find("your_data")
    for function in (read_table, analyse):
        for name, option in inspect.signature(function).parameters.items():
            if option.kind is option.KEYWORD_ONLY:
                assert notebook.defaults[name] == ([] if option.default == () else option.default)
                assert f"{name}={name}" in notebook.text or name == "penalty"


def test_the_command_on_a_relative_path_with_awkward_names(command, tmp_path):
    names = ("=1+1", "(intercept)", r"_$\frac{a$ <b>&", "@x", "身長")
    table = made_up(names=names)
    (tmp_path / "my data").mkdir()
    with (tmp_path / "my data" / "t.csv").open("w", encoding="utf-16", newline="") as file:
        rows = np.column_stack([table.A, table.q]).tolist()
        csv.writer(file, delimiter=";").writerows([[*names, "$y^$", "id"], *([*row, "n"] for row in rows)])
    arguments = ["run", "your_data", "-p", "data", "my data/t.csv", "-p", "target", "$Y^$", "--out", "out"]

    refused = command(*arguments)
    assert refused.returncode == 1
    assert "row 2, column 'id'" in refused.stderr
    assert "-p drop" in refused.stderr

    run = command(*arguments, "-p", "drop", "id", "-p", "folds", "2")
    assert run.returncode == 0, run.stderr
    out = tmp_path / "out"
    written = list(csv.reader(io.StringIO((out / "coefficients.csv").read_text("utf-8-sig"))))[1:]
    assert [row[0] for row in written] == ["'=1+1", names[1], names[2], "'@x", "身長", "((intercept))"]
    np.testing.assert_allclose([float(row[1]) for row in written[:5]] * UNITS, TRUTH * UNITS, atol=0.05)
    page = (out / "report.html").read_text("utf-8")
    assert "&lt;b&gt;&amp;" in page
    assert "Left out on request" in page
    assert '"stderr"' not in (out / "notebooks" / "09_your_data.ipynb").read_text("utf-8")  # no missing glyph
    assert json.loads((out / "report.json").read_text("utf-8"))["notebooks"][0]["values"]["certified"] is True
