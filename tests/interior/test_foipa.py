import pickle
import tracemalloc
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import lsq_linear
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import Lasso

import nlip
from nlip._linalg.matrix import Matrix
from nlip.interior import _screening
from nlip.penalties import Fraction, Hard, Log, Mcp, Scad, Soft

PENALTIES = [Soft(), Log(3), Fraction(2), Hard(), Scad(3.7), Mcp(2)]


def regression(seed=0, m=20, n=6):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((m, n))
    return A, A @ (rng.standard_normal(n) * (rng.random(n) < 0.6)) + 0.1 * rng.standard_normal(m)


@pytest.mark.parametrize(
    ("lam", "p", "x", "error", "iterations"),
    [
        (13.94, 0.1, [0.6499, 0.2918, 0.1468], 0.4205, 582),
        (7.6, 0.3, [0.6487, 0.2856, 0.14], 0.4230, 411),
        (7.74, 0.5, [0.6433, 0.2767, 0.1336], 0.4261, 610),
    ],
)
def test_table_2(lam, p, x, error, iterations):
    data = nlip.datasets.prostate()
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares(data.A, data.q), lam, p))
    assert list(result.support) == [0, 1, 4]
    assert result.x[result.support] == pytest.approx(x, abs=2e-4)
    assert data.test_error(result.x) == pytest.approx(error, abs=2e-4)
    assert result.nit == pytest.approx(iterations, rel=0.02)


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
@pytest.mark.parametrize("kind", ["squares", "logistic", "indefinite"])
def test_lemmas_1_and_2_and_theorem_1(penalty, kind):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        A, q = regression(seed, m=12, n=5)
        loss = {
            "squares": nlip.LeastSquares(A, q),
            "logistic": nlip.Logistic(A, np.sign(q)),
            "indefinite": nlip.Quadratic(A[:5] + A[:5].T, q[:5]),
        }[kind]
        upper = rng.uniform(0.2, 3, 5)
        if kind != "indefinite" and isinstance(penalty, Soft) and seed % 2:
            upper[:3] = np.inf
        problem = nlip.Problem(loss, rng.uniform(0.3, 2, 5), rng.uniform(0.2, 0.9), penalty, upper)
        eps, xs = 10 ** rng.uniform(-4, -1), [np.minimum(upper, rng.uniform(0.05, 2, 5))]
        result = nlip.foipa(problem, xs[0], eps, callback=xs.append)
        xs, beta, R = np.array(xs), result.bound.constants["beta"], result.bound.constants["R"]
        falls = -np.diff([problem.objective(x) for x in xs])

        assert result.success and result.certificate.first_order
        assert (result.history.fun[0] - result.history.fun[1:]) == pytest.approx(np.cumsum(falls), abs=1e-9)
        assert (xs[1:] >= xs[:-1] / 2 - 1e-307).all() and (xs[:200] > 0).all() and (xs <= upper).all()
        assert (falls >= beta / 2 * np.sum(np.diff(xs, axis=0) ** 2, axis=1) - 1e-12).all()
        assert xs.max() <= R and beta >= max(1, 1 / upper.min())
        assert (falls >= eps**2 / (32 * R**2 * beta) - 1e-14).all()  # each step before the stop
        assert result.nit <= result.bound.iterations


def test_bound_by_hand():
    # f(x⁰) = (1 − 3)² + 2 = 6, R = (6/2)² = 9, β = 2.
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares([[1]], [3]), 2), x0=1, eps=0.1)
    assert result.bound.iterations == pytest.approx(32 * 6 * 81 * 2 / 0.01)


def test_no_bound_is_explained():
    A, q = regression(m=3)
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares(A, q), 1e-3, penalty=Fraction(1)))
    assert result.bound.iterations is None and "no R is known" in result.bound.reason


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.coo_array, aslinearoperator, np.asfortranarray])
@pytest.mark.parametrize("signed", [False, True])
def test_every_form_of_A_gives_the_same_run(form, signed):
    A, q = regression()
    dense, other = (nlip.foipa(nlip.Problem(nlip.LeastSquares(M, q), 1, signed=signed)) for M in (A, form(A)))
    assert dense.nit == other.nit
    np.testing.assert_allclose(other.x, dense.x, atol=1e-8)


def test_p_1_is_the_lasso():
    A, q = regression()
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares(A, q), 4, p=1, signed=True), eps=1e-8)
    peer = Lasso(4 / 40, fit_intercept=False, tol=1e-14).fit(A, q).coef_
    np.testing.assert_allclose(result.x, peer, atol=1e-7)
    assert list(result.support) == list(np.flatnonzero(peer))


@pytest.mark.parametrize("signed", [False, True])
def test_lam_0_is_bounded_least_squares(signed):
    A, q = regression(1)
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares(A, q), 0, upper=0.3, signed=signed), eps=1e-8)
    np.testing.assert_allclose(result.x, lsq_linear(A, q, (-0.3 * signed, 0.3), "bvls").x, atol=1e-7)


def test_condition_18_does_not_accept_a_small_start():
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares([[1]], [1]), 0), x0=1e-9)
    assert result.x == pytest.approx([1], abs=1e-3)


def test_the_split_holds_no_second_copy_of_A():
    A, q = regression(m=500, n=2000)
    problem = nlip.Problem(nlip.LeastSquares(A, q), 1, signed=True)
    tracemalloc.start()
    with pytest.warns(nlip.ConvergenceWarning):
        nlip.foipa(problem, max_iter=5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < A.nbytes / 2


@pytest.mark.parametrize(
    ("form", "signed", "p", "logistic", "penalty"),
    [
        (np.array, False, 0.5, False, "soft"),
        (np.array, False, 0.1, False, "fraction"),
        (sparse.csc_array, True, 0.05, False, "soft"),
        (np.asfortranarray, True, 0.5, True, "soft"),
    ],
)
def test_screening_changes_no_iterate(monkeypatch, form, signed, p, logistic, penalty):
    data = nlip.datasets.sensing(400, 5, signed=signed)
    loss = (
        nlip.Logistic(form(data.A), np.sign(data.q)) if logistic else nlip.LeastSquares(form(data.A), data.q)
    )
    problem = nlip.Problem(
        loss,
        np.r_[0, np.full(399, 0.05 if logistic else 0.01)],
        p,
        nlip.penalties.named(penalty),
        upper=2,
        signed=signed,
    )
    kept, original = [], Matrix.take
    monkeypatch.setattr(Matrix, "take", lambda A, index: kept.append(index) or original(A, index))
    fast, plain = [], []
    screened = nlip.foipa(problem, eps=1e-7, callback=fast.append).history
    monkeypatch.setattr(_screening.Screen, "survivors", lambda *arguments: None)
    whole = nlip.foipa(problem, eps=1e-7, callback=plain.append).history
    np.testing.assert_allclose(screened.fun, whole.fun, rtol=1e-11)
    np.testing.assert_allclose(screened.residual, whole.residual, rtol=1e-5)
    assert kept  # columns were dropped
    np.testing.assert_allclose(fast, plain, rtol=1e-7, atol=0)


def test_max_iter_warns_and_returns_the_last_iterate():
    xs = []
    with pytest.warns(nlip.ConvergenceWarning, match="max_iter=3") as caught:
        result = nlip.foipa(nlip.Problem(nlip.LeastSquares(*regression()), 1), max_iter=3, callback=xs.append)
    assert (result.success, result.status, result.nit) == (False, nlip.Status.MAX_ITER, 3)
    assert np.array_equal(result.x, xs[-1]) and len(result.history.fun) == 4
    assert caught[0].filename == __file__


@pytest.mark.parametrize("beta", [1e-300, 1e-3, 5.0])
def test_a_small_beta_is_named(beta):
    problem = nlip.Problem(nlip.LeastSquares(*regression()), 1)
    with pytest.warns(nlip.ConvergenceWarning, match="beta=.* is too small"):
        result = nlip.foipa(problem, beta=beta)
    assert result.status == nlip.Status.NO_DESCENT
    assert result.fun <= problem.objective(np.full(6, 0.1))


def test_an_unbounded_problem_is_named():
    with pytest.warns(nlip.ConvergenceWarning, match="unbounded"):
        result = nlip.foipa(nlip.Problem(nlip.Quadratic([[-1]], [-1]), 0.1))
    assert result.status == nlip.Status.UNBOUNDED and np.isfinite(result.fun)


def test_a_tolerance_below_rounding_is_named():
    A, q = regression()
    with pytest.warns(nlip.ConvergenceWarning, match="rounding"):
        result = nlip.foipa(nlip.Problem(nlip.LeastSquares(A, 1e9 * q), 1), eps=1e-8)
    assert result.nit < 5000


def test_a_flat_penalty_can_strand_the_split():
    problem = nlip.Problem(nlip.LeastSquares([[1]], [0.25]), 1, penalty=Hard(), signed=True)
    with pytest.warns(nlip.ConvergenceWarning, match="Theorem 3"):
        result = nlip.foipa(problem, x0=[65 / 4, 16])
    assert result.status == nlip.Status.SPLIT_ONLY and not result.certificate.first_order


def test_a_signed_start_is_in_the_users_variables():
    problem = nlip.Problem(nlip.LeastSquares(np.eye(4), [1, 1, 1, 1]), 1, upper=2, signed=True)
    with pytest.warns(nlip.ConvergenceWarning):
        assert nlip.foipa(problem, [-2, -0.5, 0, 1.95], max_iter=0).x == pytest.approx([-2, -0.5, 0, 1.95])


def test_smooth_is_called_only_in_the_box_and_may_scribble():
    def inside(x):
        assert (x >= 0).all() and (x <= 1).all()
        copy = x.copy()
        x[:] = np.nan
        return copy

    loss = nlip.Smooth(
        lambda x: np.sum((inside(x) - [5, -5]) ** 2), lambda x: 2 * (inside(x) - [5, -5]), size=2
    )
    problem = nlip.Problem(loss, 1, upper=1)
    with pytest.raises(ValueError, match="beta is needed"):
        nlip.foipa(problem)
    result = nlip.foipa(problem, x0=1, beta=2)
    assert result.x[0] == 1 and list(result.support) == [0] and result.certificate.second_order is None


def test_a_callback_can_stop_the_run():
    def stop(x):
        raise StopIteration

    result = nlip.foipa(nlip.Problem(nlip.LeastSquares(*regression()), 1), callback=stop)
    assert (result.nit, result.success, result.status) == (1, False, nlip.Status.STOPPED)


def test_a_result_is_frozen_short_and_picklable():
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares(*regression(n=300)), 50))
    with pytest.raises(FrozenInstanceError):
        result.fun = 0
    assert len(repr(result)) < 600
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
