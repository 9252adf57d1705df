"""soipa as a user meets it: saddles, the paper's examples, hard data, large sizes and refusals."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse.linalg import aslinearoperator

import nlip
from nlip import ConvergenceWarning, LeastSquares, Problem, Quadratic, Smooth, Status, soipa
from nlip.interior import _scaled
from nlip.penalties import Fraction, Hard, Log, Mcp, Scad

both_modes = pytest.mark.parametrize("radius", ["paper", "adaptive"])
PROSTATE = nlip.datasets.prostate()
EXAMPLE_1 = Problem(LeastSquares(PROSTATE.A, PROSTATE.q), 7.74, 0.5)
SMALL = Problem(LeastSquares(np.eye(2), [1, 0.1]), 0.5, 0.5)


def twins(pairs):
    """(x₁ + x₂ − 2.25)² + √x₁ + √x₂ has a strict saddle at (1, 1)."""
    A = sparse.kron(sparse.eye_array(pairs), np.ones((1, 2)))
    return Problem(LeastSquares(A, np.full(pairs, 2.25)), 1.0, 0.5)


def quartic(**constants):
    return Smooth(
        lambda x: np.sum((x - 2) ** 4) * 50,
        lambda x: 200 * (x - 2) ** 3,
        lambda x: np.diag(600 * (x - 2) ** 2),
        2,
        **constants,
    )


@both_modes
def test_it_leaves_a_strict_saddle_where_foipa_stays(radius):
    assert nlip.foipa(twins(1), 1.0, 1e-2).nit == 0
    result = soipa(twins(1), 1.0, 1e-2, radius)
    best = optimize.brentq(lambda x: 2 * (x - 2.25) + 0.5 / x**0.5, 1, 3)
    assert result.success and len(result.support) == 1
    assert sorted(result.x) == pytest.approx([0, best], abs=5e-3)


def test_it_leaves_hundreds_of_saddles_from_products_alone():
    result = soipa(twins(400), 1.0, 1e-6)
    assert result.success and np.array_equal(result.support // 2, np.arange(400))


def test_it_leaves_a_saddle_that_only_the_split_can_see():
    well = Smooth(
        lambda x: (x[0] ** 2 - 1) ** 2, lambda x: 4 * x * (x**2 - 1), lambda x: np.diag(12 * x**2 - 4), 1
    )
    assert abs(soipa(Problem(well, 0.0, signed=True), eps=1e-6).x[0]) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("problem, x0", [(twins(1), 1.0), (replace(SMALL, signed=True), 0.5)])
def test_the_paper_mode_from_products_follows_the_dense_one(monkeypatch, problem, x0):
    dense = soipa(problem, x0, 0.05, "paper")
    monkeypatch.setattr(_scaled, "_DENSE_UP_TO", 0)
    monkeypatch.setattr(_scaled, "_DENSE_IF_NEEDED", 0)
    free = soipa(problem, x0, 0.05, "paper")
    assert free.success and free.fun == pytest.approx(dense.fun, abs=1e-2)
    assert free.nit == pytest.approx(dense.nit, rel=0.15)


@pytest.mark.parametrize(
    "lam, p, table_2",
    [
        (7.74, 0.5, [0.6433, 0.2767, 0.1336]),
        (13.94, 0.1, [0.6499, 0.2918, 0.1468]),
        (112.7, 0.01, [0.6497, 0.2941, 0.1498]),
    ],
)
@pytest.mark.parametrize("eps", [1e-3, 1e-11])
def test_example_1(lam, p, table_2, eps):
    problem = replace(EXAMPLE_1, lam=lam, p=p)
    result = soipa(problem, eps=eps)
    assert result.success and result.nit <= 300 and result.certificate == nlip.certify(problem, result.x, eps)
    assert result.support.tolist() == [0, 1, 4] and result.x[[0, 1, 4]] == pytest.approx(table_2, abs=2e-4)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, aslinearoperator])
def test_example_3(form):
    data = nlip.datasets.sensing(1024, 10, signed=True)
    result = soipa(Problem(LeastSquares(form(data.A), data.q), 0.02, signed=True), eps=1e-6)
    assert result.success and set(result.support) <= set(np.flatnonzero(data.signal))
    assert np.linalg.norm(result.x - data.signal) <= 0.15 * np.linalg.norm(data.signal)


@pytest.mark.parametrize("radius, eps", [("paper", 1e-3), ("adaptive", 1e-8)])
def test_coordinates_pass_below_the_range_of_float64(radius, eps):
    seen = []
    problem = Problem(LeastSquares(np.eye(2), [1, -0.1]), 1.0, 0.005)
    result = soipa(
        problem,
        [1, 1e-306],
        eps,
        radius,
        R=1.5,
        callback=lambda intermediate_result: seen.append(intermediate_result.log2_z[1]),
    )
    assert result.success and result.support.tolist() == [0] and result.x[1] == 0
    assert -np.inf < seen[-1] < -1074 and 0.005 * 2 ** (0.005 * seen[-1]) <= eps


@pytest.mark.parametrize("x0", [1e-320, 1e-9, 0.1, 1e4])
def test_without_a_penalty_it_goes_on_to_nonnegative_least_squares(x0):
    result = soipa(replace(EXAMPLE_1, lam=0), x0, 1e-8)
    assert result.success and result.certificate.first_order
    assert result.x == pytest.approx(optimize.nnls(PROSTATE.A, PROSTATE.q)[0], abs=1e-7)


def test_a_bound_that_overflows_is_not_stated():
    result = soipa(replace(EXAMPLE_1, lam=1e200))
    assert result.success and len(result.support) == 0
    assert result.bound.iterations is None and "float64" in result.bound.reason


def test_the_shared_part_of_a_split_does_not_drift_where_it_is_free():
    rng, reach = np.random.default_rng(0), []
    loss = LeastSquares(30 * rng.standard_normal((18, 60)), 30 * rng.standard_normal(18))
    problem = Problem(loss, 0.1 * (np.arange(60) % 5 > 0), 0.1, signed=True)
    result = soipa(
        problem, 1.0, 1e-6, callback=lambda intermediate_result: reach.append(intermediate_result.z)
    )
    assert result.success and reach[-1].max() <= 3 * np.abs(result.x).max()


def test_p_equal_to_1_is_the_lasso():
    result = soipa(Problem(LeastSquares(np.eye(3), [2, -1, 0.1]), 1.0, 1.0, signed=True), eps=1e-9)
    assert result.x == pytest.approx([1.5, -0.5, 0], abs=1e-8) and result.support.tolist() == [0, 1]


def test_the_paper_mode_tells_when_definition_2_falls_short_of_18():
    result = soipa(replace(SMALL, lam=0), 1e-9, radius="paper")
    assert result.success and not result.certificate.first_order and "(18) does not" in result.message


def test_a_decrease_below_the_last_bit_of_f_is_still_seen():
    A, q = np.vstack([PROSTATE.A, np.zeros(8)]), np.append(PROSTATE.q, 1e9)
    result = soipa(replace(EXAMPLE_1, loss=LeastSquares(A, q)), eps=1e-8)
    assert result.success and result.nit <= 60 and result.support.tolist() == [0, 1, 4]


@pytest.mark.parametrize("radius, eps", [("adaptive", 1e-18), ("adaptive", 1e-300), ("paper", 1e-40)])
def test_a_tolerance_below_rounding_ends_with_its_reason(radius, eps):
    with pytest.warns(ConvergenceWarning):
        result = soipa(EXAMPLE_1, eps=eps, radius=radius)
    assert result.status == Status.ROUNDING and not result.success and result.nit < 1000


@pytest.mark.parametrize("seed", range(12))
def test_collinear_and_badly_scaled_data(seed):
    rng = np.random.default_rng(seed)
    A = (rng.standard_normal((30, 1)) + 1e-3 * rng.standard_normal((30, 40))) * 10 ** rng.uniform(-3, 3, 40)
    A[:, 0], A[:, 1] = 0, A[:, 2]
    lam = rng.uniform(0, 1, 40) * (rng.random(40) < 0.9)
    problem = Problem(
        LeastSquares(A, rng.standard_normal(30) + A[:, 5]), lam, [0.1, 0.5, 1][seed % 3], signed=seed % 2 == 0
    )
    result = soipa(problem, eps=1e-4)
    assert result.success and result.nit <= 400


def test_the_adaptive_mode_needs_neither_R_nor_gamma():
    result = soipa(Problem(quartic(), 1.0), 30.0, 1e-8)
    assert result.success and result.bound.iterations is None and "gamma" in result.bound.reason
    copositive = Problem(Quadratic([[1, 3], [3, 1]], [-2, -2]), 0.1)
    result = soipa(copositive, eps=1e-8)
    assert result.success and len(result.support) == 1 and "no R" in result.bound.reason
    with pytest.raises(ValueError, match="R is needed"):
        soipa(copositive, radius="paper")
    with pytest.raises(ValueError, match="gamma is needed"):
        soipa(Problem(quartic(), 1.0), radius="paper", R=3)
    assert soipa(copositive, eps=0.01, radius="paper", R=5).success


def test_a_trial_point_where_H_overflows_is_only_rejected():
    def value(x):
        overflows.append(x[0] > 1200)
        return np.exp(x[0] - 490) - x[0]

    overflows = []
    steep = Smooth(value, lambda x: np.exp(x - 490) - 1, lambda x: np.diag(np.exp(x - 490)), 1)
    result = soipa(Problem(steep, 0.0), 1.0, 1e-6)
    assert any(overflows) and result.success and result.x[0] == pytest.approx(490)


@pytest.mark.parametrize("penalty", [Log(1), Fraction(1)])
def test_no_R_is_asked_for_where_theta_does_not_depend_on_it(penalty):
    result = soipa(replace(twins(1), penalty=penalty), 1.0, 0.01, "paper")
    assert result.success and result.nit <= result.bound.iterations


def test_constants_that_are_too_small_are_noticed():
    with pytest.warns(ConvergenceWarning, match="gamma or R is too small"):
        assert soipa(Problem(quartic(gamma=0), 0.1), 1.0, 0.01, "paper", R=3).status == Status.NO_DESCENT
    with pytest.warns(ConvergenceWarning, match="R=1 is too small"):
        assert soipa(twins(1), 1.0, 0.01, "paper", R=1).bound.iterations is None
    result = soipa(twins(1), 1.0, 0.01, R=1)
    assert result.success and "too small" in result.bound.reason


@pytest.mark.parametrize("gamma", [None, 0])
def test_a_wrong_gradient_is_not_certified(gamma):
    wrong = Smooth(lambda x: x @ x, lambda x: 2 * (x - 5), lambda x: 2 * np.eye(2), 2, gamma=gamma)
    with pytest.warns(ConvergenceWarning, match="derivatives are wrong"):
        assert soipa(Problem(wrong, 0.1), 1.0).status == Status.NO_DESCENT


@pytest.mark.parametrize(
    "Q, signed", [(-np.eye(2), False), (np.zeros((2, 2)), False), (np.diag([1, -1]), True)]
)
def test_an_unbounded_problem_is_reported(Q, signed):
    with pytest.warns(ConvergenceWarning, match="unbounded"):
        assert soipa(Problem(Quadratic(Q, [-2, -2]), 0.1, signed=signed)).status == Status.UNBOUNDED


@both_modes
def test_max_iter_and_the_callback(radius):
    with pytest.warns(ConvergenceWarning, match="max_iter=2") as caught:
        result = soipa(EXAMPLE_1, radius=radius, max_iter=2)
    assert (result.nit, result.success, len(result.history.fun)) == (2, False, 3)
    assert caught[0].filename == __file__

    def stop(x):
        x[:] = np.nan
        raise StopIteration

    result = soipa(EXAMPLE_1, radius=radius, callback=stop)
    assert (result.status, result.nit) == (Status.STOPPED, 1) and np.isfinite(result.fun)


def test_a_large_problem_takes_little_memory_or_is_refused():
    n = 30_000
    A = sparse.diags_array([1.0, 0.3], offsets=[0, 1], shape=(n, n))
    signal = np.where(np.arange(n) % 50 == 0, 2.0, 0.0)
    problem = Problem(LeastSquares(A, A @ signal), 0.1)
    tracemalloc.start()
    result = soipa(problem, eps=1e-6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success and np.array_equal(result.support, np.flatnonzero(signal)) and peak < 300 * 8 * n
    with pytest.raises(ValueError, match=r"too large.*adaptive"):
        soipa(problem, radius="paper")


@both_modes
@pytest.mark.parametrize(
    "change",
    [
        {"upper": 5.0},
        {"upper": [np.inf, 5.0]},
        {"penalty": Hard()},
        {"penalty": Scad(3.7)},
        {"penalty": Mcp(3)},
        {"loss": Smooth(np.sum, np.ones_like, size=2)},
    ],
)
def test_what_the_theory_leaves_out_is_sent_elsewhere(change, radius):
    with pytest.raises(ValueError, match=r"nlip\.foipa"):
        soipa(replace(SMALL, **change), radius=radius)


@pytest.mark.parametrize(
    "name, value",
    [
        ("radius", "Paper"),
        ("radius", 0.5),
        ("eps", 0),
        ("eps", 2),
        ("x0", 0),
        ("x0", 1e200),
        ("R", 0.5),
        ("R", np.nan),
        ("max_iter", -1),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        soipa(SMALL, **{name: value})


@both_modes
def test_a_hessian_with_nan_is_refused(radius):
    loss = Smooth(lambda x: x @ x, lambda x: 2 * x, lambda x: np.full((2, 2), np.nan), 2, 2, 0)
    with pytest.raises(ValueError, match="NaN"):
        soipa(Problem(loss, 1.0), radius=radius, R=2)
