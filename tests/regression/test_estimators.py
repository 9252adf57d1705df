"""The estimators against scikit-learn's own checks, its ℓ1 models, and definitions written out here."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import lsq_linear
from sklearn.base import clone
from sklearn.datasets import load_breast_cancer
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import Lasso, LassoCV, LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import nlip
from nlip._linalg.matrix import Matrix, Shifted
from nlip.estimators import LpLogisticRegression, LpRegression, LpRegressionCV
from nlip.regression import _design

TRUTH = np.array([2.0, 0, 0, -1.5, 0, 0, 1.0, 0])
ALL = [LpRegression(0.02), LpRegressionCV(alphas=8, cv=3), LpLogisticRegression(0.01)]
every = pytest.mark.parametrize("estimator", ALL, ids=lambda e: type(e).__name__)


def sample(m=120, seed=0):
    """Columns that are not centred and range from mostly zero to full; a response; labels; weights."""
    rng = np.random.default_rng(seed)
    X = (1 + rng.standard_normal((m, 8))) * (rng.random((m, 8)) < np.linspace(0.3, 1, 8))
    y = X @ TRUTH - 3 + 0.3 * rng.standard_normal(m)
    return X, y, (y + rng.logistic(size=m) > -1.5).astype(int), rng.integers(0, 4, m)


def data_for(estimator, m=120):
    X, y, labels, weights = sample(m)
    return X, labels if isinstance(estimator, LpLogisticRegression) else y, weights


def assert_same_model(ours, theirs, atol=1e-6):
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=atol)
    np.testing.assert_allclose(ours.intercept_, theirs.intercept_, atol=atol)


# A shorter path than the default keeps this quick; the checks do not depend on its length.
@parametrize_with_checks([LpRegression(), LpRegressionCV(alphas=8), LpLogisticRegression()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("fit_intercept", [False, True])
@pytest.mark.parametrize("positive", [False, True])
def test_p_1_is_the_lasso(form, weighted, fit_intercept, positive):
    X, y, _, weights = sample()
    weights, options = weights if weighted else None, {"fit_intercept": fit_intercept, "positive": positive}
    ours = LpRegression(0.1, p=1, **options).fit(form(X), y, weights)
    assert_same_model(ours, Lasso(0.1, tol=1e-14, **options).fit(X, y, weights))
    assert ours.certificate_.first_order


def test_p_1_is_lasso_cv():
    X, y, _, weights = sample()
    ours = LpRegressionCV(p=1, alphas=20).fit(X, y, weights)
    theirs = LassoCV(alphas=ours.alphas_, tol=1e-14, max_iter=10**5).fit(X, y, sample_weight=weights)
    np.testing.assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=1e-5)
    assert ours.alpha_ == theirs.alpha_
    assert_same_model(ours, theirs)
    assert not ours.coef_path_[:, 0].any()
    assert ours.coef_path_[:, 1].any()


def test_the_grid_goes_on_while_the_last_alpha_is_the_best():
    u, v, noise = np.random.default_rng(0).standard_normal((3, 40))
    X, y = np.column_stack([u, u + 1e-2 * v]), u + 0.03 * v + 2e-3 * noise
    fit = LpRegressionCV(p=1, alphas=10, cv=2).fit(X, y)
    errors = fit.mse_path_.mean(axis=1)
    assert errors.min() < errors[9] / 2
    np.testing.assert_allclose(np.diff(np.log10(fit.alphas_)), -1 / 3)
    with pytest.warns(nlip.ConvergenceWarning, match="add smaller alphas"):
        assert len(LpRegressionCV(p=1, alphas=fit.alphas_[:10], cv=2).fit(X, y).alphas_) == 10
    with pytest.warns(nlip.ConvergenceWarning, match="still falling"):
        LpRegressionCV(p=1, alphas=4, ratio=0.5, cv=2).fit(X, y)


def test_a_warning_names_the_end_of_a_given_grid_that_was_chosen():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((40, 30))
    y = 3 * X[:, 0] + rng.standard_normal(40)
    with pytest.warns(nlip.ConvergenceWarning, match="add smaller alphas"):
        assert LpRegressionCV(p=1, alphas=[2, 1]).fit(X, y).alpha_ == 1
    with pytest.warns(nlip.ConvergenceWarning, match="add larger alphas"):
        assert LpRegressionCV(p=1, alphas=[0.001, 0.03]).fit(X, y).alpha_ == 0.03
    with warnings.catch_warnings(action="error"):
        assert LpRegressionCV(p=1, alphas=[2, 0.3, 0.001]).fit(X, y).alpha_ == 0.3
        assert LpRegressionCV(p=1, alphas=[100, 0.001]).fit(X[:, 1:], y).alpha_ == 100  # an empty model
        assert LpRegressionCV(p=1, alphas=[1, 0]).fit(X[:, :1], y).alpha_ == 0


def test_penalty_weights_are_the_lasso_on_rescaled_features():
    X, y, _, _ = sample()
    weights = np.linspace(0.5, 4, 8)
    for ours in (LpRegression(0.1), LpRegressionCV(alphas=[0.1], cv=2)):
        ours.set_params(p=1, penalty_weights=weights).fit(X, y)
        np.testing.assert_allclose(
            ours.coef_ * weights, Lasso(0.1, tol=1e-14).fit(X / weights, y).coef_, atol=1e-6
        )


def test_a_weight_of_zero_leaves_a_feature_unpenalised(peer_logistic):
    X, y, labels, _ = sample()
    weights, slope = np.array([3.0, 0, 3, 3, 3, 3, 3, 3]), np.polyfit(X[:, 1], y, 1)[0]
    alone = np.eye(8)[1]
    np.testing.assert_allclose(LpRegression(100, penalty_weights=weights).fit(X, y).coef_, slope * alone)
    path = LpRegressionCV(alphas=20, cv=2, penalty_weights=weights).fit(X, y).coef_path_
    np.testing.assert_allclose(path[:, 0], slope * alone)
    assert np.count_nonzero(path[:, 1]) > 1
    slope = peer_logistic(C=1e12, tol=1e-10).fit(X[:, [1]], labels).coef_
    ours = LpLogisticRegression(100, penalty_weights=weights).fit(X, labels)
    np.testing.assert_allclose(ours.coef_, slope * alone, atol=1e-5)


@every
def test_thorough_reaches_the_solver(estimator, monkeypatch):
    asked = []
    for name, solver in (("solve", nlip.solve), ("path", nlip.path)):
        monkeypatch.setattr(
            _design, name, lambda *a, thorough, solver=solver: asked.append(thorough) or solver(*a)
        )
    clone(estimator).set_params(thorough=True).fit(*data_for(estimator))
    assert set(asked) == {True}


@pytest.mark.parametrize("alpha", [0.01, 1000])
def test_the_documented_threshold_selects_as_with_the_lasso(alpha):
    X, y, _, _ = sample()
    ours = SelectFromModel(LpRegression(alpha, p=1), threshold=1e-5).fit(X, y)
    assert ours.get_support().tolist() == SelectFromModel(Lasso(alpha)).fit(X, y).get_support().tolist()


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_p_1_is_l1_logistic_regression(form, peer_logistic):
    X, _, labels, weights = sample()
    ours = LpLogisticRegression(0.02, p=1).fit(form(X), labels, weights)
    old = {"penalty": "l1"} if LogisticRegression().get_params().get("penalty") == "l2" else {"l1_ratio": 1}
    theirs = peer_logistic(C=1 / (0.02 * weights.sum()), solver="saga", tol=1e-10, max_iter=10**5, **old)
    theirs.fit(X.repeat(weights, axis=0), labels.repeat(weights))
    assert_same_model(ours, theirs, atol=1e-4)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-4)


def test_the_papers_lambda_is_2_m_alpha():
    data = nlip.datasets.prostate()
    problem = nlip.Problem(nlip.LeastSquares(data.A, data.q), lam=7.74, p=0.5)
    ours = LpRegression(7.74 / (2 * 67), positive=True, fit_intercept=False).fit(data.A, data.q)
    assert nlip.certify(problem, ours.coef_, 1e-3).second_order
    assert 2 * 67 * ours.objective_ == pytest.approx(problem.objective(ours.coef_))
    assert problem.objective(ours.coef_) == pytest.approx(nlip.solve(problem).fun)


def test_mcp_at_p_1_is_firm_thresholding_at_alpha():
    effects = np.array([0.4, 1.0, -1.2, 2.0])
    X = np.vstack([np.eye(4), -np.eye(4)]) * 2  # centred, with XᵀX = m I
    ours = LpRegression(0.5, p=1, penalty=nlip.penalties.Mcp(3)).fit(X, X @ effects)
    np.testing.assert_allclose(ours.coef_, [0, 0.75, -1.05, 2], atol=1e-6)


@pytest.mark.parametrize("penalty", ["soft", "log", "fraction", "hard", "scad", "mcp"])
def test_the_objective_is_the_documented_one(penalty):
    X, y, labels, weights = sample()
    phi = nlip.penalties.named(penalty)
    for model, target in ((LpRegression, y), (LpLogisticRegression, labels)):
        fit = model(0.03, penalty=penalty).fit(X, target, weights)
        w, linear = fit.coef_.ravel(), X @ fit.coef_.ravel() + fit.intercept_
        losses = (y - linear) ** 2 / 2 if target is y else np.logaddexp(0, linear) - labels * linear
        expected = np.average(losses, weights=weights) + 0.03 * phi.value(np.abs(w) ** 0.5, 0.03).sum()
        assert fit.objective_ == pytest.approx(expected)
        assert w[0] > 0 > w[3]


@pytest.mark.parametrize("positive", [False, True])
def test_bounds_bind_the_coefficients_and_not_the_intercept(positive):
    X, y, _, _ = sample()
    upper = np.array([1.0, 1, 1, 0.5, 1, 1, np.inf, 1])
    ours = LpRegression(0, positive=positive, upper=upper).fit(X, y)
    bounds = np.append(np.zeros(8) if positive else -upper, -np.inf), np.append(upper, np.inf)
    theirs = lsq_linear(np.column_stack([X, np.ones(len(y))]), y, bounds, method="bvls").x
    np.testing.assert_allclose(np.append(ours.coef_, ours.intercept_), theirs, atol=1e-6)
    assert ours.coef_[0] == 1


@pytest.mark.parametrize("flip", [False, True])
def test_the_logistic_intercept_is_free_beside_bounded_nonnegative_coefficients(flip):
    X, _, labels, _ = sample()
    labels = np.where(np.arange(120) < 60, flip, labels)
    fit = LpLogisticRegression(0.001, positive=True, upper=0.1).fit(X, labels)
    assert (fit.coef_.min(), fit.coef_.max()) == (0, 0.1)
    assert fit.predict_proba(X)[:, 1].mean() == pytest.approx(labels.mean(), abs=1e-6)  # ∂f/∂b = 0
    assert (fit.intercept_[0] > 0) == flip


@every
@pytest.mark.parametrize("positive", [False, True])
def test_sparse_input_gives_the_dense_fit_and_no_argument_changes(estimator, positive):
    X, y, weights = data_for(estimator)
    S, weights = sparse.csc_array(X), weights + 0.5
    for array in (X, y, weights, S.data):
        array.flags.writeable = False
    estimator = clone(estimator).set_params(positive=positive)
    assert_same_model(clone(estimator).fit(S, y, weights), clone(estimator).fit(X, y, weights), atol=1e-5)


@pytest.mark.parametrize("model", [LpRegression, LpLogisticRegression])
def test_sparse_input_is_never_made_dense(model):
    size, rng = 200_000, np.random.default_rng(0)  # 320 GB if it were
    y = rng.integers(0, 2, size)
    signal = (y == 1) & (rng.random(size) < 0.6)
    X = sparse.hstack([sparse.csc_array(signal[:, None] * 1.0), sparse.eye_array(size)], "csr")
    assert np.flatnonzero(model(0.01).fit(X, y).coef_).tolist() == [0]


def test_a_shifted_matrix_is_its_dense_form():
    rng = np.random.default_rng(0)
    S, index = sample(20)[0], np.array([5, 0, 3])
    (u, r, w), (v, x) = rng.random((3, 20)), rng.random((2, 8))
    shifted, dense = Shifted(Matrix("S", sparse.csc_array(S)), u, v), S - np.outer(u, v)
    part = dense[:, index]
    np.testing.assert_allclose(shifted.dot(x), dense @ x)
    np.testing.assert_allclose(shifted.tdot(r), r @ dense)
    np.testing.assert_allclose(shifted.columns(index), part)
    np.testing.assert_allclose(shifted.take(index).squared_column_norms, (part**2).sum(axis=0))
    np.testing.assert_allclose(shifted.column_squares(w), w @ dense**2)
    np.testing.assert_allclose(shifted.gram(index, w, first=1), (part.T * w @ part)[1:])


@pytest.mark.parametrize("p", [0.5, 1])
@pytest.mark.parametrize("unit", [1e-9, 1e-4, 1e6, 1e10])
def test_the_units_of_y_do_not_matter(p, unit):
    X, y, _, _ = sample()
    scaled = LpRegression(0.05 * unit ** (2 - p), p=p).fit(X, unit * y)
    plain = LpRegression(0.05, p=p).fit(X, y)
    np.testing.assert_allclose(scaled.coef_ / unit, plain.coef_, atol=1e-5)
    assert scaled.objective_ / unit**2 == pytest.approx(plain.objective_)


def test_nor_do_they_to_cross_validation():
    X, y, _, _ = sample()
    plain, scaled = (LpRegressionCV(alphas=5, cv=2, upper=1.8 * unit).fit(X, unit * y) for unit in (1, 1e8))
    np.testing.assert_allclose(scaled.alphas_ / 1e12, plain.alphas_, rtol=1e-3)
    np.testing.assert_allclose(scaled.coef_ / 1e8, plain.coef_, atol=1e-4)


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_constant_columns_and_targets(form):
    X, y, _, _ = sample()
    X[:, 1], X[:, 2] = 0.1, 0
    assert not LpRegression(0).fit(form(X), y).coef_[1:3].any()
    flat = LpRegressionCV(alphas=3).fit(form(X), np.full(120, 0.7))
    assert (flat.coef_.any(), flat.intercept_) == (False, 0.7)


def test_cross_validation_finds_the_support_and_takes_groups():
    X, y, _, _ = sample(300)
    fit = LpRegressionCV(alphas=15, cv=GroupKFold(3)).fit(X, y, groups=np.arange(300) // 10)
    np.testing.assert_allclose(fit.coef_, TRUTH, atol=0.08)
    assert fit.mse_path_.shape == (15, 3)
    assert fit.alpha_ == pytest.approx(fit.alphas_[fit.mse_path_.mean(axis=1).argmin()])


@every
def test_in_a_pipeline_under_grid_search(estimator):
    X, y, _ = data_for(estimator, 400)
    grid = {"lp__p": [0.5, 1.0], "lp__positive": [True, False], "lp__penalty": [nlip.penalties.Log(2.0)]}
    pipeline = Pipeline([("scale", StandardScaler()), ("lp", estimator)])
    search = GridSearchCV(pipeline, grid, cv=2, error_score="raise").fit(X, y)
    assert search.best_params_["lp__positive"] is False  # one true coefficient is negative
    assert search.best_score_ > 0.75
    assert search.best_estimator_["lp"].certificate_.first_order


@every
def test_feature_names(estimator):
    X, y, _ = data_for(estimator)
    frame = pytest.importorskip("pandas").DataFrame(X, columns=list("abcdefgh"))
    fit = clone(estimator).fit(frame, y)
    assert fit.feature_names_in_.tolist() == list("abcdefgh")
    with pytest.raises(ValueError, match="feature names"):
        fit.predict(frame[list("hgfedcba")])


def test_separated_classes_are_named_where_the_penalty_levels_off():
    X, y = load_breast_cancer(return_X_y=True)
    X, y = StandardScaler().fit_transform(X[:150]), y[:150]
    with pytest.warns(nlip.ConvergenceWarning, match="separated.*no finite minimiser"):
        LpLogisticRegression(0.05, p=1, penalty="mcp").fit(X, y)
    for cure in ({"penalty": "mcp", "upper": 5}, {"penalty": "soft"}, {"penalty": "log"}):
        assert abs(LpLogisticRegression(0.05, p=1, **cure).fit(X, y).coef_).max() <= 5


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_feature_that_separates_only_some_rows(form):
    rng = np.random.default_rng(0)
    y = np.arange(100) % 2
    X = np.c_[y + rng.normal(size=100), y * (np.arange(100) < 20)]
    with pytest.warns(nlip.ConvergenceWarning, match="separated"):
        LpLogisticRegression(penalty_weights=[1, 0]).fit(form(X), y)
    assert LpLogisticRegression(0, positive=True).fit(form(X * [1, -1]), y).coef_[0, 1] == 0
    X[0, 1] = 1  # one row of the other class
    assert abs(LpLogisticRegression(0).fit(form(X[:, [0, 1, 1]]), y).coef_).max() < 5


def test_more_than_two_classes_need_one_versus_rest():
    X, y, _, _ = sample()
    labels = np.array(["low", "middle", "high"])[np.digitize(y, [-3, 0])]
    with pytest.raises(ValueError, match="OneVsRestClassifier"):
        LpLogisticRegression().fit(X, labels)
    assert OneVsRestClassifier(LpLogisticRegression()).fit(X, labels).score(X, labels) > 0.8


@pytest.mark.parametrize(
    ("model", "option"),
    [
        *((LpRegression, {"alpha": value}) for value in (-1, np.nan, "1")),
        *((LpRegression, {"upper": value}) for value in (0, np.nan, [1, 2])),
        *((LpRegressionCV, {"alphas": value}) for value in (0, 0.1, [], [-1.0], True)),
        (LpRegressionCV, {"ratio": 2}),
        (LpLogisticRegression, {"p": 0}),
        (LpLogisticRegression, {"penalty": "l2"}),
        (LpRegression, {"positive": "no"}),
        (LpRegression, {"fit_intercept": None}),
        (LpRegression, {"tol": 0}),
        (LpRegression, {"thorough": "yes"}),
        *((LpRegression, {"penalty_weights": value}) for value in (-1, np.inf, [1, 2])),
        (LpRegressionCV, {"penalty_weights": 0}),
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(model, option):
    X, _, labels, _ = sample()
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(option))} "):
        model(**option).fit(X, labels)


def test_bad_weights_are_refused():
    X, y, _, _ = sample()
    with pytest.raises(ValueError, match="negative"):
        LpRegression().fit(X, y, np.arange(120) - 1)
    with pytest.raises(ValueError, match="validation fold"):
        LpRegressionCV().fit(X, y, np.arange(120) > 60)


def test_without_scikit_learn_the_analysis_runs_and_the_estimators_name_the_install_command():
    script = (
        "import sys; sys.modules['sklearn'] = None; from nlip.analysis import analyse, load;"
        "print(analyse(load(), folds=2).lp.coef.any()); import nlip.estimators"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert run.stdout == "True\n"
    assert "pip install scikit-learn" in run.stderr.splitlines()[-1]
