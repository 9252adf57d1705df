"""No column that alone lowers a logistic f is overlooked, by a dense grid of trial values."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_digits
from sklearn.preprocessing import scale

import nlip
from nlip._linalg.matrix import Matrix, Shifted
from nlip.fast._line_search import _Lines
from nlip.fast._subproblem import Point
from nlip.fast._verdict import Progress
from nlip.penalties import Fraction, Log, Mcp, Soft


def best_single_move(A, y, weights, problem, x):
    """The least f from setting a nonzero to 0, or a zero to any of 400 values."""
    sizes = np.minimum(np.geomspace(1e-3, 1e3, 200), problem.upper)
    grid, least = np.append(sizes, -sizes if problem.signed else []), np.inf
    terms = problem.lam * problem.penalty.value(np.abs(x) ** problem.p, problem.lam)
    for i in range(len(x)):
        values = grid if x[i] == 0 else np.zeros(1)
        margins = y * (A @ x + np.outer(values - x[i], A[:, i]))
        own = problem.lam * problem.penalty.value(np.abs(values) ** problem.p, problem.lam)
        least = min(least, (np.logaddexp(0, -margins) @ weights + own).min() + terms.sum() - terms[i])
    return least


def test_the_digit_zero():
    X, digit = load_digits(return_X_y=True)
    A, y = np.column_stack([scale(X), np.ones(len(X))]), np.where(digit == 0, 1, -1)
    problem = nlip.Problem(nlip.Logistic(A, y), np.append(np.full(64, 0.1 * len(y)), 0), signed=True)
    result = nlip.solve(problem)
    assert 36 in result.support and result.fun / len(y) < 0.2916  # the intercept alone gives 0.3230


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
@pytest.mark.parametrize(("p", "penalty"), [(0.5, Soft()), (0.1, Soft()), (1, Mcp(1.5)), (0.7, Fraction(3))])
def test_no_single_entry_or_exit_lowers_f(form, p, penalty):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        m, n = 60, 300 if seed == 0 else 25
        A = rng.standard_t(2, (m, n)) * (rng.random((m, n)) < 0.2)
        y, weights = np.sign(A[:, :4].sum(axis=1) + 0.3 * rng.logistic(size=m)), rng.uniform(0.5, 2, m)
        loss = nlip.Logistic.weighted(form(A), y, weights)
        problem = nlip.Problem(loss, rng.uniform(1.5, 5), p, penalty, [np.inf, 4][seed % 2], seed % 3 > 0)
        result = nlip.solve(problem)
        assert result.success and best_single_move(A, y, weights, problem, result.x) > result.fun - 1e-8


@pytest.mark.parametrize("form", ["rows", "columns", "sparse", "centred"])
@pytest.mark.parametrize("unit", [1, 1e-90, 1e60])
@np.errstate(all="ignore")
def test_the_curvature_along_a_column_fades_no_faster_than_its_bound(form, unit):
    rng = np.random.default_rng(0)
    A = unit * rng.standard_t(2, (50, 30)) * (rng.random((50, 30)) < 0.4)
    data = {"rows": A, "columns": np.asfortranarray(A)}.get(form, sparse.csc_array(A))
    if form == "centred":
        data, A = Shifted(Matrix("A", data), np.ones(50), A.mean(axis=0)), A - A.mean(axis=0)
    weights, x = rng.uniform(0, 2, 50), 0.3 * rng.standard_normal(30) / unit
    lines = _Lines(nlip.Logistic.weighted(data, rng.choice([-1, 1], 50), weights), x)
    for t in np.array([-10, -1, -0.1, 0, 0.1, 1, 10]) / unit:
        u = (A @ x)[:, None] + t * A
        true = weights @ (A * A / (2 * np.cosh(u / 2)) ** 2)
        assert (lines.curvatures * np.exp(-lines.decays * abs(t)) <= true * (1 + 1e-12)).all()


def test_separated_classes_with_the_log_penalty_get_a_certificate():
    # Newton's method can land far out, where H is flat and only the penalty draws x back.
    for seed in range(60):
        rng = np.random.default_rng(seed)
        A = rng.standard_normal((rng.choice([3, 6, 15]), 30)) * 10.0 ** rng.integers(-3, 4)
        loss, lam = nlip.Logistic(A, np.sign(A[:, 0] - A[:, 1])), 10 ** rng.uniform(-7, -4)
        problem = nlip.Problem(loss, lam, rng.choice([0.1, 0.5, 0.9]), Log(10), signed=True)
        result = nlip.solve(problem)
        assert result.success and result.fun < 0.01
        assert problem.objective(result.x / 2) > result.fun - result.certificate.eps


def test_an_unfinished_search_does_not_claim_that_no_coordinate_helps():
    # One large entry makes the parabola far too steep: it sees no gain, although x = 2 has one.
    A = np.append(np.ones(20), 1000)[:, None] * [1.0, 0]
    A[-1, 1] = 1
    problem = nlip.Problem(nlip.Logistic(A, np.ones(21)), [6.5, 0], 0.5, upper=[np.inf, 40])
    with pytest.warns(nlip.ConvergenceWarning):
        stopped = nlip.solve(problem, x0=[0, 40], max_iter=0)
    assert problem.objective([2, 40]) < stopped.fun and stopped.certificate.coordinatewise is False
    assert nlip.solve(problem).fun <= problem.objective([2, 40])


def test_long_moves_count_as_progress_although_the_searches_between_them_gain_nothing():
    progress = Progress()
    for fun in (4.0, 3.0, 2.0, 1.0):
        point = Point(np.zeros(1), fun, 0.0, np.zeros(1), 0.0)
        progress.record(point, residual=0.0, gain=0.0, is_refined=False)
        progress.record(point, residual=0.0, gain=1.0, is_refined=True)
        assert not progress.has_stalled
    for _ in range(2):
        progress.record(point, residual=0.0, gain=1.0, is_refined=True)
    assert progress.has_stalled
