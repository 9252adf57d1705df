"""The default ε follows the units of q, and an explicit one does not."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.datasets import load_diabetes

import nlip
from nlip.penalties import Mcp, Soft

X, Y = load_diabetes(return_X_y=True)
Y = Y - Y.mean()


def in_units(unit, A, lam, p, penalty, upper=np.inf):
    """The same problem with q, and so x, multiplied by `unit`."""
    return nlip.Problem(nlip.LeastSquares(A, unit * Y), lam * unit ** (2 - p), p, penalty, unit * upper, True)


@pytest.mark.parametrize(
    ("lam", "p", "penalty"), [(30, 0.5, Soft()), (1000, 0.5, Soft()), (40, 1, Soft()), (40, 1, Mcp(3))]
)
@pytest.mark.parametrize("upper", [np.inf, 400])
def test_success_and_support_do_not_depend_on_the_units(lam, p, penalty, upper):
    usual = nlip.solve(in_units(1, X, lam, p, penalty, upper))
    steps = nlip.path(in_units(1, X, lam, p, penalty, upper), count=6)
    for unit in (1e-30, 1e-9, 1e-3, 1000, 1e9, 1e30):
        problem = in_units(unit, X, lam, p, penalty, upper)
        results = [nlip.solve(problem), *nlip.path(problem, [step.lam * unit ** (2 - p) for step in steps])]
        for result, expected in zip(results, [usual, *steps], strict=True):
            assert result.success and np.array_equal(result.support, expected.support)
            np.testing.assert_allclose(result.x / unit, expected.x, rtol=1e-4)
        if (eps := results[0].certificate.eps) <= 1:
            assert nlip.certify(problem, results[0].x, eps).second_order


def test_the_default_is_1e_6_where_that_is_within_reach():
    assert nlip.solve(in_units(1, X, 1000, 0.5, Soft())).certificate.eps == 1e-6
    assert nlip.solve(in_units(1e-9, X, 1000, 0.5, Soft()), eps=None).certificate.eps == 1e-17


@pytest.mark.parametrize("unit", [1e-9, 1000])
def test_an_explicit_eps_is_absolute(unit, recwarn):
    problem = in_units(unit, X, 1000, 0.5, Soft())
    for result in (nlip.solve(problem, 1e-6), *nlip.path(replace(problem, lam=1), [problem.lam], 1e-6)):
        assert result.certificate.eps == 1e-6
        assert result.status == (nlip.Status.ROUNDING if unit > 1 else nlip.Status.CERTIFIED)
    assert len(recwarn) == 2 * (unit > 1)


def test_equal_columns_and_a_tight_eps_do_not_change_the_minimum():
    A = np.cumsum(np.random.default_rng(0).standard_normal((len(Y), 60)), axis=1) / 100
    A = np.hstack([X, A, -X, A[:, :20]])
    supports = [nlip.solve(in_units(unit, A, 100, 0.5, Soft())).support.tolist() for unit in (1, 1e-7, 3e11)]
    assert supports[0] == supports[1] == supports[2]
