"""`path`: its grid, its warm starts, and what `lams` means."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import lasso_path

import nlip
from nlip.penalties import Log, Mcp, Scad, Soft

RNG = np.random.default_rng(0)
A = RNG.standard_normal((60, 150))
Q = A[:, :4] @ [2, -1, 1, 0.5] + 0.3 * RNG.standard_normal(60)


@pytest.mark.parametrize("penalty", [Soft(), Log(2), Scad(3.7)], ids=repr)
@pytest.mark.parametrize("loss", [nlip.LeastSquares(A, Q), nlip.Logistic(A, np.sign(Q))], ids=repr)
@pytest.mark.parametrize("p", [0.5, 1])
def test_the_default_grid_starts_just_where_the_model_is_empty(loss, penalty, p):
    problem = nlip.Problem(loss, 1, p, penalty, signed=True)
    results = nlip.path(problem, count=10, ratio=0.05)
    assert len(results) == 10 and results[-1].lam == pytest.approx(0.05 * results[0].lam)
    assert not results[0].x.any() and results[1].x.any()
    for result in results:
        own = replace(problem, lam=result.lam)
        assert result.success and nlip.certify(own, result.x, 1e-6).second_order
        assert result.fun == pytest.approx(own.objective(result.x), rel=1e-10)


def test_p_1_is_the_lasso_path_in_any_order():
    alphas, coefficients, _ = lasso_path(A, Q, alphas=np.geomspace(2, 0.02, 12), tol=1e-13, max_iter=10**6)
    order = np.random.default_rng(0).permutation(12)
    results = nlip.path(nlip.Problem(nlip.LeastSquares(A, Q), 1, 1, signed=True), 120 * alphas[order])
    assert [result.lam for result in results] == list(120 * alphas[order])
    np.testing.assert_allclose([result.x for result in results], coefficients.T[order], atol=1e-7)


def test_each_step_starts_from_the_one_before():
    problem = nlip.Problem(nlip.LeastSquares(A, Q), 1, signed=True)
    first, second = nlip.path(problem, [20, 5])
    assert second.history.fun[0] == pytest.approx(replace(problem, lam=5).objective(first.x))
    assert repr(second).split("\n")[0].strip() == "lam: 5"


def test_a_vector_lam_is_a_pattern_and_its_zeros_stay_free():
    y, pattern = np.sign(Q + 1), np.append(np.full(150, 7.0), 0)
    problem = nlip.Problem(nlip.Logistic(np.column_stack([A, np.ones(60)]), y), pattern, signed=True)
    first, last = nlip.path(problem, count=2, ratio=0.3)
    assert list(first.support) == [150]
    assert first.x[150] == pytest.approx(np.log(np.sum(y > 0) / np.sum(y < 0)))
    assert last.fun == pytest.approx(replace(problem, lam=last.lam * pattern / 7).objective(last.x))


def test_nothing_to_fit():
    results = nlip.path(nlip.Problem(nlip.LeastSquares(A, 0 * Q), 1))
    assert len(results) == 50 and all(result.success and not result.x.any() for result in results)


def test_one_warning_for_all_failures():
    with pytest.warns(nlip.ConvergenceWarning, match="2 of 3 values of lam, first at 2") as caught:
        nlip.path(nlip.Problem(nlip.LeastSquares(A, Q), 1), [1e9, 2, 1], max_iter=0)
    assert len(caught) == 1


@pytest.mark.parametrize("lams", [[], [[1, 2]], [1, -1], [np.nan]])
def test_bad_lams(lams):
    with pytest.raises(ValueError, match="lams"):
        nlip.path(nlip.Problem(nlip.LeastSquares(A, Q), 1), lams)


def collinear(seed, m=50, n=40):
    rng = np.random.default_rng(seed)
    B = np.cumsum(rng.standard_normal((m, n)), axis=1)
    B[:, -3:] = B[:, :3] * [1, -1, 1]
    return B, B @ (rng.standard_normal(n) * (rng.random(n) < 0.3)) + rng.standard_normal(m)


def kinds():
    B, q = collinear(1)
    squares, pattern = nlip.LeastSquares(B, q), np.append(0, np.linspace(0.5, 1, 39))
    return {
        "stepwise": nlip.Problem(squares, 1, signed=True),
        "nonnegative": nlip.Problem(squares, pattern, 0.3),
        "mcp": nlip.Problem(squares, pattern, 1, Mcp(3), signed=True),
        "wide": nlip.Problem(nlip.LeastSquares(*collinear(2, 20, 300)), 1, 0.7, Log(2), signed=True),
        "boxed": nlip.Problem(squares, 1, upper=0.8, signed=True),
        "logistic": nlip.Problem(nlip.Logistic(B, np.sign(q)), 1, signed=True),
    }


@pytest.mark.parametrize("kind", kinds())
def test_no_point_is_beaten_by_another_and_thorough_is_no_worse(kind):
    problem = kinds()[kind]
    lams = np.random.default_rng(0).permutation([step.lam for step in nlip.path(problem, count=10)])
    usual, thorough = (nlip.path(problem, lams, thorough=flag) for flag in (False, True))
    for results in (usual, thorough):
        for lam, result in zip(lams, results, strict=True):
            own = replace(problem, lam=lam * problem.lam / np.max(problem.lam))
            assert result.lam == lam and nlip.certify(own, result.x, 1e-6).second_order
            assert result.fun == pytest.approx(own.objective(result.x), rel=1e-10)
            assert result.fun <= min(own.objective(other.x) for other in results) * (1 + 1e-11)
            assert (np.diff(result.history.fun) <= 0).all() and len(result.history.fun) == result.nit + 1
    assert all(a.fun <= b.fun * (1 + 1e-9) for a, b in zip(thorough, usual, strict=True))


@pytest.mark.parametrize("kind", kinds())
def test_a_thorough_solve_repeats_and_is_no_worse(kind):
    problem = kinds()[kind]
    first, again = (nlip.solve(problem, thorough=True) for _ in range(2))
    assert first.x.tobytes() == again.x.tobytes() and first.fun <= nlip.solve(problem).fun
    assert first.success and first.fun == pytest.approx(problem.objective(first.x), rel=1e-10)


def test_thorough_finds_lower_minima_on_collinear_columns():
    problems = [
        nlip.Problem(nlip.LeastSquares(*collinear(seed, 30, 60)), 1, signed=True) for seed in range(6)
    ]
    assert np.mean([nlip.solve(each, thorough=True).fun / nlip.solve(each).fun for each in problems]) < 0.995


def test_the_grid_starts_above_a_pair_of_columns_that_pays_only_together():
    common, signal = np.random.default_rng(0).standard_normal((2, 200))
    loss = nlip.LeastSquares(np.column_stack([common + 0.2 * signal, common]), signal)
    first, second, *_ = nlip.path(nlip.Problem(loss, 1, 0.1, signed=True), count=10)
    assert not first.x.any() and len(second.support) == 2


@pytest.mark.parametrize("call", [nlip.solve, nlip.path])
def test_thorough_is_a_flag(call):
    with pytest.raises(TypeError, match="thorough"):
        call(kinds()["stepwise"], thorough="yes")
