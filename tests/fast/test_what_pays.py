"""Every move, start and short cut must earn its place: switched off, f is higher or more work is done.

Work is a count of calls or iterations, and never a time.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import nlip
from nlip._linalg.matrix import Matrix
from nlip.fast import (
    _blocks,
    _curvature,
    _descent,
    _directions,
    _landmarks,
    _least_squares,
    _newton,
    _path,
    _search,
    _smoothing,
    _solve,
    _stepwise,
    _subproblem,
    _thresholding,
    _working_set,
)
from nlip.fast._continuation import Continuation
from nlip.fast._subproblem import Subproblem
from nlip.penalties import Log, Scad, Soft


def spectra(seed, lam=1.0, m=40, n=60, **options):
    """Neighbouring columns are nearly equal, as in spectroscopy."""
    rng = np.random.default_rng(seed)
    A = np.cumsum(rng.standard_normal((m, n)), axis=1)
    q = A @ (rng.standard_normal(n) * (rng.random(n) < 0.3)) + rng.standard_normal(m)
    return nlip.Problem(nlip.LeastSquares(A, q), lam, signed=True, **options)


def gaussian(m, n, nonzeros, lam, p, noise=1.0):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((m, n))
    q = A[:, :nonzeros] @ rng.standard_normal(nonzeros) + noise * rng.standard_normal(m)
    return nlip.Problem(nlip.LeastSquares(A, q), lam, p, signed=True)


def mean_log_f(results):
    return np.mean([np.log(result.fun) for result in results])


def local_searches():
    return mean_log_f(nlip.solve(spectra(seed, 3), x0=0) for seed in range(12))


def solves():
    return mean_log_f(nlip.solve(spectra(seed, 3)) for seed in range(12))


def boxed_solves():
    return mean_log_f(nlip.solve(spectra(seed, 3, upper=1.5)) for seed in range(6))


def crowded_solves():
    instances = (nlip.datasets.sensing(256, 30, seed=seed) for seed in range(20))
    losses = (nlip.LeastSquares(data.A, data.A @ abs(data.signal)) for data in instances)
    return mean_log_f(nlip.solve(nlip.Problem(loss, 1e-4)) for loss in losses)


def small_solves():
    return mean_log_f(nlip.solve(spectra(seed, 1, 10, 12), x0=0) for seed in range(20))


def thorough_solves():
    return mean_log_f(nlip.solve(spectra(seed, 0.3), thorough=True) for seed in range(4))


def paths():
    lams = np.geomspace(100, 1, 8)
    return mean_log_f(step for seed in range(10) for step in nlip.path(spectra(seed), lams))


def wide_searches():
    return mean_log_f(nlip.solve(spectra(seed, 1000, 100, 1500), x0=0) for seed in range(8))


def square_path():
    return mean_log_f(nlip.path(spectra(3, m=150, n=150), np.geomspace(3000, 10, 8)))


def wide_collinear_solves():
    return mean_log_f(nlip.solve(spectra(seed, 1000, 100, 1500)) for seed in range(4))


def thorough_wide_solve():
    return mean_log_f([nlip.solve(spectra(2, 30, 20, 4200), thorough=True)])


def wide_solves():
    return mean_log_f(nlip.solve(gaussian(60, 1500, 15, lam, 0.5)) for lam in (5, 10, 20, 25, 30, 40))


def solves_with_few_rows():
    return mean_log_f(nlip.solve(gaussian(60, 4500, 20, lam, 0.5)) for lam in (10, 20, 40))


def wide_paths():
    return mean_log_f(nlip.path(spectra(1, 1, 30, 4200), count=10, ratio=1e-4))


def never(*_):
    return False


def no_starts(*_):
    return []


@pytest.mark.parametrize(
    ("workload", "owner", "name", "off"),
    [
        (local_searches, _search, "ALL_MOVES", _descent.LOCAL_MOVES),
        (local_searches, _stepwise, "add", never),
        (local_searches, _stepwise, "swap", never),
        (solves, _solve, "_detours", never),
        (wide_collinear_solves, Continuation, "overshoot", never),
        (wide_solves, Continuation, "relax", never),
        (boxed_solves, _solve, "_detours", never),
        (solves_with_few_rows, _solve, "_FEW_ROWS", 0),
        (wide_solves, _solve, "_RUGGED", np.inf),
        (crowded_solves, _smoothing, "_WRONG_SIDE", 1),
        (small_solves, _solve, "subset_starts", no_starts),
        (thorough_solves, Continuation, "shake", never),
        (paths, Continuation, "sweep", never),
        (square_path, Continuation, "restart", never),
        (paths, Continuation, "overshoot", never),
        (wide_solves, _solve, "CANDIDATES", 0),
        (thorough_wide_solve, Continuation, "relax", never),
        (wide_paths, _path, "CANDIDATES", 0),
        (wide_paths, Continuation, "relax", never),
        (wide_searches, _working_set, "_SIMILAR", 2),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_f_is_higher_without(workload, owner, name, off, monkeypatch):
    usual = workload()
    monkeypatch.setattr(owner, name, off)
    assert workload() > usual + 1e-3


def lasso_path():
    nlip.path(spectra(0, p=1), count=20)


def power_path():
    nlip.path(spectra(0), count=20)


def nearly_interpolating():
    nlip.solve(gaussian(100, 500, 15, 0.3, 1))


def collinear_lasso():
    nlip.solve(spectra(0, 1, 100, 200, p=1))


def easy_solves():
    for lam in (20, 40, 80):
        nlip.solve(gaussian(300, 1000, 10, lam, 0.5))


def dense_solution():
    nlip.solve(gaussian(600, 400, 400, 1, 0.5))


def recovery():
    for seed in range(4):
        data = nlip.datasets.sensing(1024, 20, seed=seed)
        nlip.solve(nlip.Problem(nlip.LeastSquares(data.A, data.q), 1e-6, signed=True))


def wide_path():
    nlip.path(replace(gaussian(250, 5000, 20, 1, 0.5), upper=9), count=20)


def large_path():
    nlip.path(gaussian(300, 4200, 10, 1, 0.5), np.geomspace(500, 20, 30))


def path_to_a_large_support():
    nlip.path(gaussian(900, 1200, 500, 1, 0.5), np.geomspace(500, 20, 15))


def tall_path():
    nlip.path(gaussian(11_000, 100, 10, 1, 0.5), count=5)


def operator_solve():
    data = nlip.datasets.sensing(2048, 40)
    nlip.solve(nlip.Problem(nlip.LeastSquares(aslinearoperator(data.A), data.q), 6e-4, signed=True))


def sparse_solve():
    rng = np.random.default_rng(0)
    A = sparse.random_array((1500, 800), density=0.01, random_state=rng, format="csc")
    nlip.solve(nlip.Problem(nlip.LeastSquares(A, A @ rng.standard_normal(800)), 0.01, signed=True))


def logistic_search():
    problem = gaussian(600, 1500, 30, 1, 0.5)
    loss = nlip.Logistic(problem.loss.matrix.data, np.sign(problem.loss.fitted_to))
    nlip.solve(nlip.Problem(loss, 2.5, signed=True))


def separated_classes():
    loss = gaussian(40, 300, 3, 1, 0.5, noise=0).loss
    loss = nlip.Logistic(loss.matrix.data, np.sign(loss.fitted_to))
    nlip.solve(nlip.Problem(loss, 0.1, 1, Scad(3.7), signed=True))


def nearly_the_lasso():
    nlip.solve(spectra(1, 1, 20, 200, p=0.95), x0=0)


def oscillating_newton():
    # On √(1 + t²), Newton's method goes from t to −t³.
    loss = nlip.Smooth(
        lambda x: np.hypot(1, x - 5),
        lambda x: (x - 5) / np.hypot(1, x - 5),
        lambda x: np.hypot(1, x - 5)[None] ** -3,
        size=1,
    )
    nlip.solve(nlip.Problem(loss, 0), x0=6 - 1e-9)


FULL_SEARCHES, PASSES = (_search.Search, "run"), (_search.Search, "_evaluate")
ITERATIONS = (_search.Search, "_iterate")
NEWTON_STEPS, EVALUATIONS = (_newton, "_step"), (Subproblem, "at")
STEPWISE_SEARCHES = (_least_squares.SmallLeastSquares, "search")
SWAP_SEARCHES, ADDITIONS = (_stepwise, "swap"), (_stepwise, "add")
FACTORISATIONS, GRAM_BLOCKS = (_directions, "_by_cholesky"), (_working_set, "GramBlock")


def of_full_rank(**fields):
    return Subproblem(**fields | {"rank": np.inf})


def count_calls(workload, owner, name):
    calls, function = [], getattr(owner, name)

    def counted(*args, **kwargs):
        calls.append(name)
        return function(*args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, counted)
        workload()
    return len(calls)


@pytest.mark.parametrize(
    ("workload", "work", "owner", "name", "off"),
    [
        (power_path, FULL_SEARCHES, _least_squares, "MOST_COLUMNS", 0),
        (power_path, FULL_SEARCHES, _least_squares.SmallLeastSquares, "polish", lambda _, terms, x: x),
        (lasso_path, FULL_SEARCHES, _stepwise, "admit", never),
        (paths, SWAP_SEARCHES, _stepwise, "drop", never),
        (tall_path, FULL_SEARCHES, _least_squares, "_COLUMNS_PER_SEARCH", 0),
        (large_path, PASSES, _path, "between_landmarks", no_starts),
        (path_to_a_large_support, ADDITIONS, _landmarks, "_MOST_NONZEROS", np.inf),
        (collinear_lasso, NEWTON_STEPS, _newton, "_active_set_step", lambda _, x, step, *limits: step),
        (nearly_interpolating, NEWTON_STEPS, _search, "Subproblem", of_full_rank),
        (local_searches, EVALUATIONS, _thresholding, "_compatible", lambda _, steps, gains: slice(None)),
        (operator_solve, (Matrix, "tdot"), _directions, "_ACCURACY", 1e-5),
        (sparse_solve, FACTORISATIONS, _blocks, "_FACTORISE_UP_TO", np.inf),
        (sparse_solve, GRAM_BLOCKS, _working_set, "LARGEST_SPARSE_HESSIAN", np.inf),
        (local_searches, PASSES, _working_set, "ALL_UP_TO", 0),
        (easy_solves, PASSES, _search, "_FEW", 0),
        (recovery, NEWTON_STEPS, _search, "_WAIT", 0),
        (recovery, NEWTON_STEPS, _search, "_FEW", np.inf),
        (dense_solution, ITERATIONS, _search, "ROUGH_MOVES", ()),
        (dense_solution, PASSES, _working_set, "_GROWTH", 0),
        (logistic_search, PASSES, _curvature, "_LEAST_SHARE", 1),
        (separated_classes, EVALUATIONS, _curvature, "_LEAST_SHARE", 0),
        (nearly_the_lasso, EVALUATIONS, _newton, "_BACKTRACK", 2),
        (oscillating_newton, EVALUATIONS, _subproblem, "_ARMIJO", 0),
        (wide_path, PASSES, _working_set, "_NEAR", np.inf),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_more_work_is_done_without(workload, work, owner, name, off, monkeypatch):
    usual = count_calls(workload, *work)
    monkeypatch.setattr(owner, name, off)
    assert count_calls(workload, *work) > 1.1 * usual


def test_nearly_the_lasso_on_few_collinear_rows_does_not_crawl():
    assert count_calls(nearly_the_lasso, *NEWTON_STEPS) < 1000


def test_a_collinear_support_counts_as_rugged_although_no_exchange_gains():
    rng = np.random.default_rng(0)
    A = rng.standard_normal((50, 40))
    A[:, 1] = A[:, 0] + 0.05 * A[:, 1]
    problem = nlip.Problem(nlip.LeastSquares(A, 50 * (A[:, 0] - A[:, 1])), 0.1, signed=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_solve, "_RUGGED", np.inf)
        assert count_calls(lambda: nlip.solve(problem), *STEPWISE_SEARCHES) > 0


def test_an_easy_problem_gets_one_search():
    assert count_calls(lambda: nlip.solve(gaussian(200, 100, 8, 20, 0.5)), *FULL_SEARCHES) == 1
    assert count_calls(lambda: nlip.solve(gaussian(200, 100, 8, 20, 0.5)), *STEPWISE_SEARCHES) == 0


def test_a_search_from_x0_stays_with_it():
    assert count_calls(lambda: nlip.solve(spectra(0, 3), x0=0), *STEPWISE_SEARCHES) == 0
    assert count_calls(lambda: nlip.solve(spectra(0, 3)), *STEPWISE_SEARCHES) > 0


def test_solve_is_about_as_low_as_a_path_on_collinear_columns():
    lams = np.geomspace(100, 1, 8)
    single = mean_log_f(nlip.solve(spectra(seed, lam)) for seed in range(10) for lam in lams)
    assert single < paths() + 0.02


def test_a_free_coordinate_jumps_to_its_second_minimum():
    # 0.1(x − 5.4)² + SCAD(x) has a minimum at 0.4, where f = 2.9, and a lower one at 5.4, where f = 2.35.
    # The columns of zeros make it too large for the search of all subsets.
    A = np.append(np.sqrt(0.1), np.zeros(40))[None]
    problem = nlip.Problem(nlip.LeastSquares(A, 5.4 * A[:, 0]), 1, 1, Scad(3.7))
    result = nlip.solve(problem, x0=np.append(0.4, np.zeros(40)))
    assert result.success and result.x[0] == pytest.approx(5.4) and result.fun == pytest.approx(2.35)


def test_a_saddle_that_no_exchange_sees_is_left():
    # H curves down along (1, −1), but up along each axis. At (1, 1) the slope of f is zero.
    loss = nlip.Quadratic([[2, 3], [3, 2]], [-5.05, -5.05])
    problem = nlip.Problem(loss, 0.1, 0.5, upper=5)
    assert nlip.certify(problem, [1, 1], 1e-6).first_order
    result = nlip.solve(problem, x0=1)
    assert result.success and len(result.support) == 1


def test_stepwise_regression_from_zero_helps_a_rugged_solve(monkeypatch):
    monkeypatch.setattr(_solve, "_detours", never)
    assert solves() < local_searches() - 0.005


def test_a_dense_start_is_thinned_out_before_it_fills_the_working_set(monkeypatch):
    sizes, descend = [], _search.descend

    def recorded(sub, point, moves):
        sizes.append(len(point.x))
        return descend(sub, point, moves)

    monkeypatch.setattr(_search, "descend", recorded)
    nlip.solve(gaussian(100, 2000, 5, 30, 0.5), x0=0.1)
    assert max(sizes) < 200


def test_equal_columns_are_searched_once():
    A = np.random.default_rng(0).standard_normal((20, 30))
    problem = nlip.Problem(nlip.LeastSquares(np.hstack([A, -A] * 20), A[:, 3]), 1, signed=True)
    assert count_calls(lambda: nlip.path(problem, [1, 0.1]), *FULL_SEARCHES) == 0


@pytest.mark.parametrize(("p", "penalty"), [(0.5, Soft()), (1, Soft()), (1, Scad(3.7)), (0.7, Log(3))])
@pytest.mark.parametrize("signed", [False, True])
def test_points_between_landmarks_pass_the_tests_on_all_columns(p, penalty, signed, monkeypatch):
    # With one landmark and a tiny working set, many columns that the path needs are missing.
    monkeypatch.setattr(_path, "SMALL", 0)
    monkeypatch.setattr(_least_squares, "MOST_COLUMNS", 0)
    monkeypatch.setattr(_landmarks, "_LANDMARKS", 1)
    weights = np.append(0, np.random.default_rng(0).uniform(0.5, 1, 399))
    problem = replace(gaussian(40, 400, 15, weights, p), penalty=penalty, signed=signed)
    problem = replace(problem, upper=np.full(400, np.inf))
    assert count_calls(lambda: nlip.path(problem, count=15, ratio=0.1), *STEPWISE_SEARCHES) >= 15
    A, q = problem.loss.matrix.data, problem.loss.fitted_to
    for step in nlip.path(problem, count=15, ratio=0.1):
        own = replace(problem, lam=step.lam * weights / weights.max())
        assert step.success and nlip.certify(own, step.x, 1e-6).first_order
        # No zero gains by moving to any value of a grid.
        t = np.linspace(-3 if signed else 0, 3, 601)[:, None]
        rises = t * (2 * A.T @ (A @ step.x - q)) + t * t * (A * A).sum(axis=0) + own.terms.cost(np.abs(t))
        assert rises[:, step.x == 0].min() > -1e-9 * step.fun


@pytest.mark.filterwarnings("ignore::nlip.ConvergenceWarning")
def test_a_path_does_not_skip_a_column_whose_slope_is_lost_in_rounding():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        A = rng.standard_normal((100, 30))
        A -= A.mean(axis=0)
        q = A[:, :3].sum(axis=1) + rng.standard_normal(100)
        A[:, -1] = 1e12
        problem = nlip.Problem(nlip.LeastSquares(A, q - q.mean()), 1, 1, signed=True)
        for step in nlip.path(problem, np.geomspace(50, 0.01, 8), eps=1e-6):
            assert not step.success or nlip.certify(replace(problem, lam=step.lam), step.x, 1e-6).first_order


def test_a_detour_does_not_overflow_the_largest_weight():
    loss = spectra(0).loss
    loss = nlip.LeastSquares(1e6 * loss.matrix.data, loss.fitted_to)
    result = nlip.solve(nlip.Problem(loss, np.append(1e308, np.full(59, 3e3)), signed=True))
    assert result.success and result.x[0] == 0


def test_a_start_beyond_1e154_is_not_made_worse():
    problem = nlip.Problem(nlip.LeastSquares([[1e-160], [1e-160]], [1, 2]), lam=0)
    result = nlip.solve(problem, x0=1.5e160)
    assert result.fun == pytest.approx(problem.objective(result.x)) == pytest.approx(0.5)
