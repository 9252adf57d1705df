"""The analysis of a table, and the notebook that presents it."""

import csv
import inspect
import io
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Lasso, LinearRegression
from sklearn.metrics import log_loss, r2_score, roc_auc_score
from sklearn.pipeline import make_pipeline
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
        assert method.rmse == pytest.approx(np.sqrt(squares.mean()))
        assert method.r2 == pytest.approx(r2_score(q[result.test], method.predictions))
    plain = LinearRegression().fit(A[result.train] / UNITS, q[result.train])
    np.testing.assert_allclose(result.least_squares.coef, plain.coef_ / UNITS)


def lasso(A, q, lam):
    """Predictions, and the standardised coefficients."""
    steps = make_pipeline(SimpleImputer(), StandardScaler(), Lasso(lam, tol=1e-12)).fit(A, q / q.std())
    return lambda rows: q.std() * steps.predict(rows), steps[-1].coef_


def test_filling_and_scaling_are_learnt_inside_each_fold_and_again_for_the_refit():
    table = made_up()
    table.A[np.random.default_rng(1).random((80, 5)) < 0.1] = np.nan
    result = analyse(table, p=1, folds=3, one_se=True)
    A, q, tuning = table.A[result.train], table.q[result.train], result.lasso.tuning
    lam, errors, chosen = tuning.lams[tuning.best], [], []
    for fold in (np.arange(60) % 3 == k for k in range(3)):
        predict, coef = lasso(A[~fold], q[~fold], lam)
        errors.append(np.mean((predict(A[fold]) - q[fold]) ** 2))
        chosen.append(coef != 0)
    assert tuning.errors[tuning.best] == pytest.approx(np.mean(errors), rel=1e-5)
    np.testing.assert_allclose(tuning.frequencies, np.mean(chosen, axis=0))
    predict, coef = lasso(A, q, lam)
    np.testing.assert_allclose(result.lasso.predictions, predict(table.A[result.test]), rtol=1e-5)
    assert (tuning.sizes[0], tuning.sizes[tuning.best]) == (0, np.count_nonzero(coef))
    refitted = UNITS @ result.lasso.refit + result.lasso.refit_intercept
    assert refitted == pytest.approx(lasso(table.A, table.q, lam)[0]([UNITS])[0], rel=1e-5)


def test_both_grids_go_on_while_the_last_value_is_the_best():
    rng = np.random.default_rng(0)
    u, v, noise = rng.standard_normal((3, 40))
    A = np.column_stack([u, u + 1e-3 * v])  # the small difference carries a tenth of the target
    result = analyse(Table(A, u + 0.1 * v + 1e-3 * noise, ("a", "b"), "y", np.arange(40), ()), folds=2)
    for method in (result.lp, result.lasso):
        assert method.tuning.errors[method.tuning.best] < method.tuning.errors[49] / 2


def two_classes(m=120):
    table = made_up(m)
    return replace(table, q=1.0 * (table.q + np.random.default_rng(1).logistic(size=m) > 13))


def test_two_named_classes_get_the_logistic_loss(peer_logistic):
    result = analyse(replace(two_classes(), classes=("well", "ill")), folds=2)
    A, q = result.table.A, result.table.q
    assert result.logistic and "'ill'" in result.notes[0]
    assert abs(q[result.test].sum() - q.sum() / 4) <= 0.5
    for method in (result.lp, result.lasso, result.least_squares, result.mean):
        odds = np.exp(A[result.test] @ method.coef + method.intercept)
        np.testing.assert_allclose(method.predictions, odds / (1 + odds))
        assert method.error == pytest.approx(log_loss(q[result.test], method.predictions))
        assert method.auc == pytest.approx(roc_auc_score(q[result.test], method.predictions))
    assert result.mean.predictions[0] == pytest.approx(q[result.train].mean())
    assert result.lp.auc > result.mean.auc == 0.5
    plain = peer_logistic(C=1e12, tol=1e-10).fit(A[result.train] / UNITS, q[result.train])
    np.testing.assert_allclose(result.least_squares.coef * UNITS, plain.coef_[0], atol=1e-4)


def test_a_separated_fit_is_noted():
    table, q = made_up(30), np.arange(30) % 2.0
    table = replace(table, A=table.A[:, [1, 4]] + np.outer(q, [20, 0]), names=("a", "b"), q=q)
    notes = analyse(table, loss="logistic", penalty="mcp", p=1, folds=2).notes
    (note,) = [note for note in notes if "selected variables separate the classes" in note]
    assert note.startswith("For Mcp")


def test_a_target_of_0_and_1_is_told_of_the_logistic_loss():
    table = two_classes(30)
    table = replace(table, A=table.A[:, :1], names=("a",))
    plain, asked = (analyse(table, folds=2, loss=loss) for loss in ("auto", "logistic"))
    assert (plain.logistic, asked.logistic) == (False, True)
    assert "-p loss logistic" in plain.notes[0]


def test_spelling_does_not_change_the_predictions(tmp_path):
    rng = np.random.default_rng(0)
    group, price, smokes = rng.integers(0, 4, 60), rng.integers(1, 3000, 60), rng.integers(0, 2, 60)
    y = 3.0 * (group == 0) + price / 1000 + smokes + 0.3 * rng.standard_normal(60)
    found = []
    for levels, words, money in (("ABCD", ["no", "yes"], "{}"), (["Z", "b", "NA", "d"], "VU", '"${:,.2f}"')):
        cases = rng.choice([str.upper, str.lower], 60)
        rows = zip(group, smokes, price, y, cases, strict=True)
        lines = [f"{case(levels[g])},{words[s]},{money.format(x)},{v}" for g, s, x, v, case in rows]
        (tmp_path / "t.csv").write_text("\n".join(["g,smokes,price,y", *lines]))
        found.append(
            analyse(load(tmp_path / "t.csv", "y", text="auto", missing="fill"), folds=2, one_se=True)
        )
    np.testing.assert_allclose(found[0].lp.predictions, found[1].lp.predictions, rtol=1e-6)
    assert np.count_nonzero(found[0].lp.coef) == 3  # the one level that differs, and no others for it


def test_the_one_standard_error_rule(result):
    tuning = result.lasso.tuning
    limit = tuning.errors.min() + tuning.standard_errors[tuning.errors.argmin()]
    assert tuning.errors[tuning.best] <= limit < tuning.errors[: tuning.best].min()


def test_held_out_rows_take_no_part_in_the_fit(result):
    A, q = result.table.A.copy(), result.table.q.copy()
    A[result.test] *= 100
    q[result.test] = 0
    again = analyse(replace(result.table, A=A, q=q), folds=3, one_se=True)
    for name in ("lp", "lasso", "least_squares"):
        assert getattr(again, name).coef.tolist() == getattr(result, name).coef.tolist()
    assert again.lp.error > 1000 * result.lp.error


def test_signs_and_bounds_are_in_the_tables_units():
    bounded = analyse(made_up(), positive=True, upper=1000, folds=2, test_share=0)
    for method in (bounded.lp, bounded.lasso):
        assert method.coef[0] == pytest.approx(1000)
        assert 0 == method.coef[2] == method.coef.min() <= method.coef.max() <= 1000
    assert (len(bounded.train), bounded.lp.error) == (80, None)


def test_constant_columns_and_few_rows_are_noted():
    table = made_up(5)
    table.A[:, 1] = 0.1
    few = analyse(table, folds=6)
    assert few.lp.coef[1] == 0
    for note, words in zip(
        few.notes[:4], ("none are held", "as many folds", "selected: 'b'", "least norm"), strict=True
    ):
        assert words in note


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (made_up(3), {}, "3 rows: too few"),
        (made_up(), {"test_share": 0.99}, "test_share=0.99 leaves 1"),
        (made_up(), {"loss": "huber"}, "loss must"),
        (made_up(), {"loss": "logistic"}, "needs a target of two values"),
        (replace(made_up(), q=np.eye(80)[0]), {"loss": "logistic"}, "fewer than 2 rows"),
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
                default = {"text": "auto", "missing": "fill"}.get(name, option.default)
                assert notebook.defaults[name] == ([] if default == () else default)
                assert f"{name}={name}" in notebook.text or name == "penalty"


def test_the_command_on_a_relative_path_with_awkward_names(command, tmp_path):
    names = ("=1+1", "(intercept)", r"_$\frac{a$ <b>&", "@x", "身長")
    table = made_up(names=names)
    (tmp_path / "my data").mkdir()
    with (tmp_path / "my data" / "t.csv").open("w", encoding="utf-16", newline="") as file:
        rows = np.column_stack([table.A, table.q]).tolist()
        rows = [[*names, "$y^$", "id"], *([*row, f"n{i}"] for i, row in enumerate(rows))]
        rows[1][1] = "[don't, know]"
        csv.writer(file, delimiter=";").writerows(rows)
    arguments = ["run", "your_data", "-p", "data", "my data/t.csv", "-p", "target", "$Y^$", "--out", "out"]

    refused = command(*arguments, "-p", "folds", "2")
    assert refused.returncode == 1
    assert "row 2, column '(intercept)'" in refused.stderr

    run = command(*shlex.split(refused.stderr.splitlines()[-1])[1:])
    assert run.returncode == 0, run.stderr
    out = tmp_path / "out"
    written = list(csv.reader(io.StringIO((out / "coefficients.csv").read_text("utf-8-sig"))))[1:]
    assert [row[0] for row in written] == ["'=1+1", names[1], names[2], "'@x", "身長", "((intercept))"]
    np.testing.assert_allclose([float(row[1]) for row in written[:5]] * UNITS, TRUTH * UNITS, atol=0.05)
    page = (out / "report.html").read_text("utf-8")
    assert "&lt;b&gt;&amp;" in page
    assert "Left out as identifiers" in page
    assert "Left out as identifiers" in run.stdout
    assert '"stderr"' not in (out / "notebooks" / "09_your_data.ipynb").read_text("utf-8")  # no missing glyph
    assert json.loads((out / "report.json").read_text("utf-8"))["notebooks"][0]["values"]["certified"] is True
