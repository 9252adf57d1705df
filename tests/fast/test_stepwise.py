"""The tableau against direct linear algebra, and the stepwise moves against f itself."""

import numpy as np
import pytest

import nlip
from nlip.fast import _stepwise
from nlip.fast._tableau import Tableau
from nlip.penalties import Log, Scad, Soft


def correlated(seed, m=30, n=12):
    rng = np.random.default_rng(seed)
    A = np.cumsum(rng.standard_normal((m, n)), axis=1)
    return A, A @ (rng.standard_normal(n) * (rng.random(n) < 0.4)) + rng.standard_normal(m)


def tableau_at(A, q, x):
    tableau = Tableau(2 * A.T @ A, 2 * A.T @ q)
    tableau.load(x)
    return tableau


def test_pivots_agree_with_least_squares():
    A, q = correlated(0)
    tableau = tableau_at(A, q, np.append([1.0, -2, 3], np.zeros(9)))
    kept_gradient = tableau.gradient[[0, 2]]
    tableau.enter(7, 0.5)
    tableau.enter(4, -1.5)
    tableau.leave(1)
    S, x = tableau.support, tableau.point()
    assert list(S) == [0, 2, 7, 4] and x[1] == 0
    np.testing.assert_allclose(tableau.gradient, 2 * A.T @ (A @ x - q))
    np.testing.assert_allclose(tableau.gradient[[0, 2]], kept_gradient)
    regression, squares = np.linalg.lstsq(A[:, S], A)[:2]
    np.testing.assert_allclose(tableau.coefficients, regression, atol=1e-10)
    np.testing.assert_allclose(tableau.schur, 2 * squares, atol=1e-9)
    np.testing.assert_allclose(tableau.inverse, np.linalg.inv(2 * A[:, S].T @ A[:, S]))


def test_dependent_columns_are_left_out_and_cannot_enter():
    A, q = correlated(1)
    A[:, 2], A[:, 3] = A[:, 0] - A[:, 1] + 1e-6 * q, 0
    tableau = tableau_at(A, q, np.append(np.ones(4), np.zeros(8)))
    assert len(tableau.support) == 2
    assert np.isinf(tableau.curvatures()[:4]).all() and np.isfinite(tableau.curvatures()[4:]).all()


@pytest.mark.parametrize("move", [_stepwise.add, _stepwise.drop, _stepwise.swap])
@pytest.mark.parametrize(("p", "penalty"), [(0.5, Soft()), (1, Log(3)), (0.7, Scad(3.7))])
@pytest.mark.parametrize("signed", [False, True])
@np.errstate(all="ignore")
def test_a_move_knows_its_exact_gain(move, p, penalty, signed):
    made = 0
    for seed in range(20):
        A, q = correlated(seed)
        A = A / 10 ** (seed % 4)
        problem = nlip.Problem(nlip.LeastSquares(A, q), 3 ** (seed % 5), p, penalty, signed=signed)
        tableau = tableau_at(A, q, (np.arange(12) % 3 != seed % 3) * 1.0)
        _stepwise._reweight(tableau, problem.terms)
        x = tableau.point()
        if move(tableau, problem.terms, 1e-9):
            made += 1
            gain = problem.objective(x) - problem.objective(tableau.point())
            assert gain > 0
            if move is _stepwise.swap:  # the others first ask that their estimate be so large
                assert move(tableau_at(A, q, x), problem.terms, 0.999 * gain)
            assert not move(tableau_at(A, q, x), problem.terms, 1.001 * gain)
    assert made > 0


@np.errstate(all="ignore")
def test_the_best_estimate_is_not_always_the_best_addition(monkeypatch):
    def after_an_addition(seed):
        A, q = correlated(seed, n=30)
        problem = nlip.Problem(nlip.LeastSquares(A, q), 3 ** (seed % 5), signed=True)
        tableau = tableau_at(A, q, (np.arange(30) % 4 == 0) * 1.0)
        _stepwise._reweight(tableau, problem.terms)
        _stepwise.add(tableau, problem.terms, 1e-9)
        return problem.objective(tableau.point())

    usual = np.array([after_an_addition(seed) for seed in range(100)])
    monkeypatch.setattr(_stepwise, "SHORTLIST", 1)
    hasty = np.array([after_an_addition(seed) for seed in range(100)])
    assert (usual <= hasty).all() and (usual < 0.999 * hasty).any()


@np.errstate(all="ignore")
def test_a_coordinate_that_reaches_its_bound_is_held_there():
    # Without a bound, (x₀ + x₁ − 3)² + (x₁ − 0.5)² is least at (2.5, 0.5). With x₀ = 2, x₁ = 0.75 is best.
    A, q = np.array([[1.0, 1], [0, 1]]), np.array([3, 0.5])
    tableau = tableau_at(A, q, np.ones(2))
    list(_stepwise.stepwise(tableau, nlip.Problem(nlip.LeastSquares(A, q), 0, upper=2).terms, 1.0))
    np.testing.assert_allclose(tableau.point(), [2, 0.75])
