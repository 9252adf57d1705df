"""A new loss or penalty is one class, and every solver takes it."""

import inspect

import numpy as np
import pytest
from scipy import optimize, sparse, special
from scipy.sparse.linalg import aslinearoperator

import nlip
from nlip._linalg.matrix import Matrix
from nlip.losses import LinearLoss
from nlip.penalties import Penalty


class Huber(LinearLoss):
    """H(x) = Σ h(aᵢ·x − qᵢ), where h(r) is r²/2 up to |r| = delta, and goes on straight."""

    top_curvature = 1.0

    def __init__(self, A, q, delta):
        super().__init__(A)
        self._q, self._delta = q, delta

    def outer(self, u):
        r = u - self._q
        slopes = np.clip(r, -self._delta, self._delta)
        return float(slopes @ (r - slopes / 2)), slopes

    def outer_curvature(self, u):
        return (np.abs(u - self._q) <= self._delta).astype(float)


class Cauchy(nlip.Loss):
    """H(x) = Σ log(1 + (xᵢ − qᵢ)²): not convex, and with no matrix."""

    beta = 2.0

    def __init__(self, q):
        self.size, self._q = len(q), q

    def evaluate(self, x):
        r = x - self._q
        return float(np.log1p(r * r).sum()), 2 * r / (1 + r * r)

    def hessian_matrix(self, x):
        squares = (x - self._q) ** 2
        return Matrix("hessian", np.diag(2 * (1 - squares) / (1 + squares) ** 2))


class Exponential(Penalty):
    """φ(s) = 1 − exp(−s)."""

    def value(self, s, lam=1.0):
        return -np.expm1(-s)

    def slope(self, s, lam=1.0):
        return np.exp(-s)

    def curvature(self, s, lam=1.0):
        return -np.exp(-s)


def test_huber_takes_under_40_lines():
    assert len(inspect.getsourcelines(Huber)[0]) < 40


@pytest.mark.parametrize("solver", [nlip.foipa, nlip.soipa, nlip.solve])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("n", [8, 150])
def test_every_solver_takes_huber_and_sees_past_outliers(solver, form, n):
    rng = np.random.default_rng(n)
    A = rng.standard_normal((120, n))
    q = A[:, [1, 4]] @ [2, 1] + 0.05 * rng.standard_normal(120)
    q[:5] += 50

    def f(pair):
        return special.huber(0.5, A[:, [1, 4]] @ pair - q).sum() + 4 * np.sqrt(pair).sum()

    best = optimize.minimize(f, [2, 1], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12})
    result = solver(nlip.Problem(Huber(form(A), q, 0.5), 4), eps=1e-6)
    assert result.success
    assert result.support.tolist() == [1, 4]
    assert result.fun == pytest.approx(best.fun, rel=1e-5)
    np.testing.assert_allclose(result.x[[1, 4]], best.x, atol=1e-5)
    np.testing.assert_allclose(best.x, [2, 1], atol=0.05)


def least_on_a_grid(h):
    grid = np.linspace(0, 3, 300_001)
    return grid[h(grid[:, None]).argmin(axis=0)]


@pytest.mark.parametrize("solver", [nlip.foipa, nlip.soipa, nlip.solve])
def test_every_solver_takes_a_loss_without_a_matrix(solver):
    q = np.array([1.5, 0.01, 1.0])
    result = solver(nlip.Problem(Cauchy(q), 0.2), eps=1e-6)
    assert result.success
    expected = least_on_a_grid(lambda t: np.log1p((t - q) ** 2) + 0.2 * np.sqrt(t))
    np.testing.assert_allclose(result.x, expected, atol=1e-4)


@pytest.mark.parametrize("solver", [nlip.foipa, nlip.solve])
def test_a_new_penalty_is_solved_and_soipa_wants_its_constant(solver):
    q = np.array([1.5, 0.01, 1.0])
    problem = nlip.Problem(nlip.LeastSquares(np.eye(3), q), 0.2, penalty=Exponential())
    expected = least_on_a_grid(lambda t: (t - q) ** 2 + 0.2 * (1 - np.exp(-np.sqrt(t))))
    np.testing.assert_allclose(solver(problem, eps=1e-6).x, expected, atol=1e-4)
    with pytest.raises(ValueError, match="soipa needs a penalty"):
        nlip.soipa(problem)
