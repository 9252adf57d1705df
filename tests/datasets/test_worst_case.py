"""The worst cases, judged from outside: by differences, by quadrature, and by running the solvers."""

import math
import pickle
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize

import nlip
from nlip.datasets import worst_case


@cache
def solved(order, level):
    case = worst_case(order, level)
    if order == 1:
        return case, nlip.foipa(case.problem, case.x0, case.eps)
    return case, nlip.soipa(case.problem, case.x0, case.eps, "paper", case.R)


@pytest.mark.parametrize(("order", "exponent"), [(1, 1.85), (2, 1.35)])
def test_the_public_solvers_attain_the_exponents(order, exponent):
    (_, coarse), (_, fine) = runs = solved(order, 0), solved(order, 1)
    assert math.log2(fine.nit / coarse.nit) >= exponent
    for case, result in runs:
        assert result.success
        assert case.steps <= result.nit <= (result.bound.sharper or result.bound.iterations)
        assert result.history.fun[0] - result.fun > 3 * case.eps
        assert result.bound.constants["R"] == case.R


@pytest.mark.parametrize("level", [0, 1])
def test_the_queue_comes_within_a_factor_2_of_our_bound(level):
    case, result = solved(1, level)
    scale = case.problem.objective(case.x0) * case.R**2 * case.problem.loss.beta / case.eps**2
    assert result.nit == case.steps == 2048 * 4**level
    assert result.nit >= 1.05 * scale
    assert result.bound.sharper == pytest.approx(2 * scale)
    assert result.history.residual[:-1].min() > 1.005 * case.eps  # so rounding decides no step


def test_the_queue_needs_neither_nlip_nor_exact_arithmetic():
    """A plain loop of (11), from a disturbed start, with a disturbed gradient."""
    case, rng = worst_case(1), np.random.default_rng(0)
    x, steps = case.x0 + 1e-8 * rng.uniform(-1, 1, 64), 0
    while steps < 3000:
        g = case.problem.loss.gradient(x) + case.problem.lam / (2 * np.sqrt(x))
        if np.where(x < 1 - case.eps / 2, np.abs(x * g), g).max() <= case.eps:
            break
        x, steps = np.clip(x - (g + 1e-11 * rng.standard_normal(64)) / 2, x / 2, 1), steps + 1
    assert steps == 2048


def test_a_coordinate_of_the_chain_waits_for_the_one_before():
    case, seen = worst_case(2), []
    with pytest.warns(nlip.ConvergenceWarning, match="max_iter"):
        nlip.soipa(case.problem, case.x0, case.eps, "paper", case.R, max_iter=1000, callback=seen.append)
    held = np.minimum.accumulate(seen)[:-1, :-1] >= 3 / 4
    assert 0 < held[-1].sum() < 10
    assert np.abs(np.array(seen)[1:, 1:][held] - 1).max() < 1e-12


@pytest.mark.parametrize("order", [1, 2])
def test_only_eps_and_n_change_with_the_level(order):
    first = worst_case(order)
    for level in (1, 2, 5, 10):
        case = worst_case(order, level)
        loss, f0 = case.problem.loss, case.problem.objective(case.x0)
        assert (case.eps, loss.size) == (first.eps / 2**level, first.problem.size * 2**level)
        assert (case.R, loss.beta, loss.gamma) == (first.R, first.problem.loss.beta, first.problem.loss.gamma)
        assert f0 == pytest.approx(first.problem.objective(first.x0), rel=0.021)
        assert case.steps == pytest.approx(first.steps * (4, 2**1.5)[order - 1] ** level, rel=1e-3)


@pytest.mark.parametrize("level", [0, 2])
def test_the_queues_gradient_and_beta(level):
    """H is separable, so one call of the gradient gives n points of one curve."""
    loss = worst_case(1, level).problem.loss
    n = loss.size
    grid = np.concatenate([np.linspace(0, 0.93, 50 * n, endpoint=False), np.linspace(0.93, 1, 500 * n)])
    rows = grid.reshape(-1, n)
    slope = np.concatenate([loss.gradient(row) for row in rows])
    assert 0.999 * loss.beta < np.abs(np.diff(slope) / np.diff(grid)).max() <= loss.beta * (1 + 1e-9)

    rise = np.concatenate([[0], np.cumsum(np.diff(grid) * (slope[1:] + slope[:-1]) / 2)])
    values = np.array([loss.value(row) for row in rows])
    sums = rise.reshape(-1, n).sum(axis=1)
    assert values - values[-1] == pytest.approx(sums - sums[-1], abs=1e-7)
    assert values.min() >= 0
    assert loss.value(np.ones(n)) == pytest.approx(0, abs=1e-18)

    x = np.random.default_rng(0).permutation(grid)[:n]
    assert loss.gradient(x) == pytest.approx(np.interp(x, grid, slope), rel=1e-12)


@pytest.mark.parametrize("level", [0, 1])
def test_the_chains_derivatives(level):
    loss, rng = worst_case(2, level).problem.loss, np.random.default_rng(level)
    for _ in range(20):
        x, shifts = rng.uniform(0.1, rng.choice([0.8, 1.3]), loss.size), 1e-6 * np.eye(loss.size)
        slopes = [(loss.value(x + e) - loss.value(x - e)) / 2e-6 for e in shifts]
        bends = np.array([(loss.gradient(x + e) - loss.gradient(x - e)) / 2e-6 for e in shifts])
        assert loss.gradient(x) == pytest.approx(slopes, abs=1e-11)
        assert loss.hessian(x) == pytest.approx(bends, abs=1e-9)
        v, index = rng.standard_normal(loss.size), rng.permutation(loss.size)[:7]
        assert loss.hessian_operator(x)(v) == pytest.approx(bends @ v, abs=1e-8)
        assert loss.hessian_block(x, index, 2) == pytest.approx(bends[np.ix_(index[2:], index)], abs=1e-9)


def test_the_chains_gamma():
    """At level 0, where the chain is steepest; near the joints of its pieces too."""
    loss, rng, steepest = worst_case(2).problem.loss, np.random.default_rng(0), 0
    for _ in range(800):
        x = rng.choice([0.2, 0.5, 0.75, 1, 1.2, *rng.uniform(0.1, 1.5, 3)], 12)
        move = 10 ** rng.uniform(-5, -1) * rng.uniform(-1, 1, 12) * (rng.random(12) < 0.2) + 1e-9
        change = np.linalg.norm(loss.hessian(x + move) - loss.hessian(x), 2)
        steepest = max(steepest, change / np.linalg.norm(move))
        assert loss.value(x) >= 0
    assert loss.gamma / 2 - 1e-3 < steepest <= loss.gamma


def test_the_chains_level_set_lies_within_R():
    case = worst_case(2)
    for i in (0, 5, 11):
        box = [(case.R, 2) if j == i else (1e-9, 2) for j in range(12)]
        lowest = minimize(lambda x: 1e4 * case.problem.objective(x), np.full(12, 0.1), bounds=box)
        assert lowest.fun / 1e4 > case.problem.objective(case.x0)


@pytest.mark.parametrize("order", [1, 2])
def test_a_case_can_be_stored_and_given_to_the_other_solvers(order):
    case = pickle.loads(pickle.dumps(worst_case(order)))
    assert nlip.solve(case.problem, case.eps, case.x0).success
    if order == 2:
        result = nlip.soipa(case.problem, case.x0, case.eps, R=case.R)
        assert result.success and result.nit < case.steps


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((0, 0), "order"),
        ((3, 0), "order"),
        ((True, 0), "order"),
        (("1", 0), "order"),
        ((1, -1), "level"),
        ((1, 0.5), "level"),
        ((2, 17), "level"),
        ((1, math.inf), "level"),
    ],
)
def test_bad_arguments(arguments, named):
    with pytest.raises((TypeError, ValueError), match=named):
        worst_case(*arguments)
