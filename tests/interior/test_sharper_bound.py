"""Our constants for Theorem 1, on runs of `foipa`. tests/datasets/test_worst_case.py has the worst cases."""

import numpy as np
import pytest

import nlip
from nlip.penalties import Fraction, Hard, Log, Mcp, Scad, Soft

PENALTIES = [Soft(), Log(3), Fraction(2), Hard(), Scad(3.7), Mcp(2)]


@pytest.mark.parametrize(
    ("eps", "beta", "constant"),
    [(1, 2, 32 / 7), (0.67, 2, 32 / 7), (0.66, 2, 8 / 3), (0.41, 2, 8 / 3), (0.39, 2, 2), (0.39, 1.9, 8 / 3)],
)
def test_the_bound_by_hand(eps, beta, constant):
    # f(x⁰) = (½ − 1)² + 2 = 9/4, and R = 1.
    result = nlip.foipa(nlip.Problem(nlip.LeastSquares([[0.5]], [1]), 2, upper=1), 1, eps, beta)
    assert result.bound.sharper == pytest.approx(constant * 9 / 4 * beta / eps**2)
    assert result.bound.iterations == pytest.approx(32 * 9 / 4 * beta / eps**2)
    assert f"({result.bound}; our sharper form, {result.bound.sharper:.3g})" in str(result)


def test_it_is_not_claimed_beyond_its_proof():
    loss = nlip.LeastSquares(np.eye(2), [1, 2])
    results = [nlip.foipa(nlip.Problem(loss, lam, p, upper=3)) for lam, p in ((1, 1), ([0, 1], 0.5))]
    for result in [*results, nlip.soipa(nlip.Problem(loss, 1))]:
        assert result.bound.iterations and result.bound.sharper is None
        assert "sharper" not in str(result)
    assert nlip.foipa(nlip.Problem(nlip.LeastSquares([[0.1]], [1]), 1), beta=0.5).bound.sharper is None


def test_no_step_and_no_run_is_slower_than_it_allows():
    """Small boxes, weak penalties and large tolerances, where a step can come close to its guarantee."""
    rng, closest = np.random.default_rng(0), {}
    for trial in range(800):
        n, eps = rng.integers(1, 4), rng.choice([1, 0.9, 2 / 3, 0.55, 0.4, 0.2, 0.03])
        loss = nlip.Quadratic(np.diag(rng.uniform(0, 1, n)), eps * rng.uniform(-2, 2, n))
        if trial % 3 == 0:
            loss = nlip.LeastSquares(rng.standard_normal((3, n)) / 2, rng.standard_normal(3))
        upper, penalty = rng.choice([1, 1, 0.5, 1.5]), PENALTIES[trial % 7 % 6]
        problem = nlip.Problem(loss, 10 ** rng.uniform(-3, 0), rng.uniform(0.1, 0.9), penalty, upper)
        result = nlip.foipa(problem, upper * rng.uniform(0.4, 1, n), eps)
        bound = result.bound
        assert result.success and result.nit <= bound.sharper < bound.iterations
        guaranteed = (bound.constants["f0"] - bound.constants["floor"]) / bound.sharper
        constant = round(32 * bound.sharper / bound.iterations, 2)
        falls = -np.diff(result.history.fun) / guaranteed
        closest[constant] = falls.min(initial=closest.get(constant, np.inf))
    assert closest.keys() == {4.57, 2.67, 2}
    assert min(closest.values()) >= 1, closest


@pytest.mark.parametrize(
    ("eps", "beta", "x0", "slope"), [(1, 1, 0.5, 1), (2 / 3, 1, 0.6667, 2 / 3), (0.3, 2, 1, 0.3)]
)
def test_a_single_step_can_gain_as_little_as_each_constant_says(eps, beta, x0, slope):
    """H curves by β, and its slope at x⁰ only just fails Definition 1."""
    loss = nlip.Quadratic([[beta]], [1.0001 * slope - beta * x0])
    result = nlip.foipa(nlip.Problem(loss, 1e-9, upper=1), x0, eps, beta)
    guaranteed = (result.bound.constants["f0"] - result.bound.constants["floor"]) / result.bound.sharper
    assert 1 <= (result.history.fun[0] - result.history.fun[1]) / guaranteed < 1.001


@pytest.mark.parametrize("penalty", PENALTIES[:3], ids=repr)
def test_signed_runs_stay_within_it(penalty):
    rng = np.random.default_rng(1)
    for _ in range(60):
        loss = nlip.LeastSquares(rng.standard_normal((3, 2)) / 3, rng.standard_normal(3))
        problem = nlip.Problem(loss, 10 ** rng.uniform(-2, 0), 0.5, penalty, upper=1, signed=True)
        result = nlip.foipa(problem, rng.uniform(0.05, 1, 4), 10 ** rng.uniform(-2, 0))
        assert result.success and result.nit <= result.bound.sharper
