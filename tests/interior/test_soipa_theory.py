"""Lemmas 3–5 and Theorems 2 and 3 along real runs, judged by derivatives written out here."""

import math
from itertools import pairwise

import numpy as np
import pytest

import nlip
from nlip.interior import _adaptive
from nlip.penalties import Fraction, Log, Soft

PENALTIES = {  # φ, φ′, φ″ with α = 2
    Soft(): lambda s: (s, 1, 0),
    Log(2): lambda s: (np.log1p(2 * s), 2 / (1 + 2 * s), -4 / (1 + 2 * s) ** 2),
    Fraction(2): lambda s: (2 * s / (1 + 2 * s), 2 / (1 + 2 * s) ** 2, -8 / (1 + 2 * s) ** 3),
}


def random_problem(kind, penalty, signed, seed):
    rng = np.random.default_rng(seed)
    A, truth = rng.standard_normal((8, 4)) / 2, np.array([1, 0, -0.8 if signed else 0.8, 0])
    if kind == "squares":
        loss = nlip.LeastSquares(A, A @ truth + 0.05 * rng.standard_normal(8))
    elif kind == "quadratic":
        loss = nlip.Quadratic(Q := A.T @ A + np.eye(4), -Q @ truth)
    else:  # each record also appears with the other label, so that H is coercive
        loss = nlip.Logistic(
            np.vstack([A, A, A]) / 2, np.repeat([1, 1, -1], 8) * np.tile(np.sign(A @ truth), 3)
        )
    return nlip.Problem(loss, rng.uniform(0.2, 0.6), rng.uniform(0.4, 0.9), penalty, signed=signed)


def model(problem, z):
    """f, X∇f and X∇²f X of (7), or of (3) if z has 2n entries."""
    n, lam, p = problem.size, problem.lam, problem.p
    J = np.hstack([np.eye(n), -np.eye(n)])[:, : len(z)]
    x, JX, s = J @ z, J * z, np.abs(z) ** p
    value, slope, bend = PENALTIES[problem.penalty](s)
    g = JX.T @ problem.loss.gradient(x) + lam * p * slope * s
    B = JX.T @ problem.loss.hessian(x) @ JX + np.diag(lam * p * ((p - 1) * slope * s + p * bend * s * s))
    return problem.loss.value(x) + lam * value.sum(), g, B


def traced(problem, x0, **options):
    path = [np.full(problem.size * (1 + problem.signed), x0)]
    result = nlip.soipa(
        problem, x0, callback=lambda intermediate_result: path.append(intermediate_result.z), **options
    )
    return result, path


def theta_by_hand(problem, R, stretch=2.25):
    """The adaptive radius's ϑ, or with stretch=1 the paper's."""
    K = {Soft: R**problem.p / 2, Log: 2 * problem.p, Fraction: 2 / 3}[type(problem.penalty)]
    gamma = problem.loss.gamma * (8**0.5 if problem.signed else 1)
    return min(1 / (stretch * gamma * R**3 + problem.lam * K), 1) / 2


def assert_definition_2(problem, z, eps):
    _, g, B = model(problem, z)
    assert np.abs(g).max() <= eps and np.linalg.eigvalsh(B)[0] >= -math.sqrt(eps)


every_problem = pytest.mark.parametrize(
    "kind, penalty, signed",
    [(k, phi, s) for k in ("squares", "quadratic", "logistic") for phi in PENALTIES for s in (False, True)],
    ids=str,
)


@every_problem
@pytest.mark.parametrize("seed", range(2))
def test_the_paper_mode_is_27_and_obeys_lemmas_3_to_5(kind, penalty, signed, seed):
    problem, eps, R = random_problem(kind, penalty, signed, seed), 0.15 if kind == "logistic" else 0.02, 3.0
    result, path = traced(problem, 0.6, eps=eps, radius="paper", R=R)
    theta = theta_by_hand(problem, R, stretch=1)
    assert result.success and 3 < result.nit <= result.bound.iterations
    assert result.bound.constants["theta"] == pytest.approx(theta, rel=1e-14)
    assert np.all(-np.diff(result.history.fun)[:-1] > theta**2 * eps**1.5 / 36)
    for k in {*range(0, result.nit, 1 + result.nit // 40), result.nit - 2, result.nit - 1}:
        (f, g, B), d = model(problem, path[k]), path[k + 1] / path[k] - 1
        best, rho = nlip.solve_ball(B, g, theta * math.sqrt(eps))
        assert f == pytest.approx(result.history.fun[k], rel=1e-12)
        assert np.linalg.norm(d) <= theta * math.sqrt(eps) * (1 + 1e-9)
        assert g @ d + d @ B @ d / 2 == pytest.approx(g @ best + best @ B @ best / 2, rel=1e-8)
        assert (rho <= 2 * np.linalg.norm(best) / (9 * theta)) == (k == result.nit - 1)
    assert_definition_2(problem, path[-1], eps)
    assert result.history.residual[-1] <= 2 * eps / 3


@every_problem
@pytest.mark.parametrize("eps", [1e-2, 1e-6])
def test_every_adaptive_step_but_the_last_gains_what_lemma_3_guarantees(kind, penalty, signed, eps):
    for seed in range(4):
        problem = random_problem(kind, penalty, signed, seed)
        result, path = traced(problem, 0.6, eps=eps)
        assert result.success and result.nit <= 60 and np.min(path) > 0
        for z, following in pairwise(path[:-1]):
            promised = theta_by_hand(problem, max(z.max(), 1)) ** 2 * eps**1.5 / 36
            assert model(problem, z)[0] - model(problem, following)[0] >= promised - 1e-14
        assert_definition_2(problem, path[-1], eps)


def cubic(*derivatives, wall=np.inf):
    """x ↦ H with H′, H″ and H‴ as given at x = 1. From `wall` on, H‴ is 1."""
    H = np.polynomial.Polynomial([0, *derivatives] / np.array([1, 1, 2, 6]))

    def derivative(x, j):
        return H.deriv(j)(x - 1) + (1 - derivatives[2]) * np.maximum(x - wall, 0) ** (3 - j) / (6, 2, 1)[j]

    return nlip.Smooth(
        lambda x: float(derivative(x, 0)[0]),
        lambda x: derivative(x, 1),
        size=1,
        hessian=lambda x: np.diag(derivative(x, 2)),
        gamma=abs(derivatives[2]),
    )


def test_the_printed_radius_certifies_a_last_step_that_ends_beyond_R():
    # f exceeds f(1) beyond R = 5/4, and γR³ < 1. So ϑ = ½, where the 9/4 would make it 0.23.
    problem = nlip.Problem(cubic(-1e-4, 0, 0.5), lam=1e-4, p=0.5)
    result = nlip.soipa(problem, 1.0, eps=1, radius="paper", R=1.25)
    assert result.success and result.nit == 1 and result.x == pytest.approx([1.5])
    assert result.fun > problem.objective([1.0]) and result.bound.constants["theta"] == 0.5
    adaptive = nlip.soipa(problem, 1.0, eps=1, R=1.25)
    assert adaptive.bound.constants["theta"] == pytest.approx(1 / (4.5 * 0.5 * 1.25**3 + 1e-4 * 1.25**0.5))


def test_an_R_that_bounds_the_iterates_but_not_the_level_set_is_named():
    # f falls beyond R = 1, against Assumption 2.2. The first step stops at 3/2, where x²f″ = −1.575 < −√ε.
    problem = nlip.Problem(cubic(-1e-3, -0.2, -1, wall=2), lam=0, p=0.5)
    with pytest.warns(nlip.ConvergenceWarning, match="R=1 is too small"):
        result = nlip.soipa(problem, 1.0, eps=1, radius="paper", R=1)
    assert not result.success and result.x == pytest.approx([1.5])
    assert result.bound.iterations is None


def test_the_adaptive_mode_arrives_even_if_every_long_step_fails(monkeypatch):
    monkeypatch.setattr(_adaptive._Search, "step", lambda *_: None)
    problem = random_problem("squares", Soft(), True, 0)
    result, path = traced(problem, 0.6, eps=0.01)
    assert result.success and result.nit > 50
    for z, following in pairwise(path):
        assert np.linalg.norm(following / z - 1) <= theta_by_hand(problem, max(z.max(), 1)) * 0.1 * (1 + 1e-9)


@pytest.mark.parametrize("penalty", PENALTIES, ids=str)
@pytest.mark.parametrize("radius, eps", [("paper", 5e-3), ("adaptive", 1e-9)])
@pytest.mark.parametrize("seed", range(3))
def test_theorem_3(penalty, radius, eps, seed):
    problem = random_problem("squares", penalty, True, seed)
    result, path = traced(problem, 0.6, eps=eps, radius=radius)
    plus, minus = path[-1].reshape(2, -1)
    assert np.array_equal(result.x, plus - minus)
    assert problem.lam * problem.p * np.minimum(plus, minus).max() ** problem.p <= 2 * eps
    assert_definition_2(problem, result.x, eps)  # from (3) to (2)
    assert_definition_2(problem, np.maximum([result.x, -result.x], 0).ravel(), eps)  # and back, by (47)


def test_a_signed_problem_runs_as_its_explicit_split():
    rng = np.random.default_rng(0)
    A, q, x0 = rng.standard_normal((6, 3)), rng.standard_normal(6), rng.uniform(0.2, 1, 6)
    signed = nlip.soipa(nlip.Problem(nlip.LeastSquares(A, q), 1.0, signed=True), x0, 0.05, "paper")
    split = nlip.soipa(nlip.Problem(nlip.LeastSquares(np.hstack([A, -A]), q), 1.0), x0, 0.05, "paper")
    assert signed.nit == split.nit and signed.x == pytest.approx(split.x[:3] - split.x[3:], abs=1e-9)


@pytest.mark.parametrize("lam, p", [(7.74, 0.5), (112.7, 0.01), (500, 1e-4)])
def test_the_bound_is_that_of_remark_2_even_where_R_overflows(lam, p):
    A, q = np.random.default_rng(0).standard_normal((2, 3)), np.ones(2)
    problem = nlip.Problem(nlip.LeastSquares(A, q), lam, p)
    f0, bound = problem.objective([0.1] * 3), nlip.soipa(problem, eps=1e-3).bound
    power = max(f0 / lam, 1)
    assert bound.iterations == pytest.approx(36 * f0 * max(4, (lam * power) ** 2) * 1e-3**-1.5 + 1)
    assert math.isinf(bound.constants["R"]) == (p == 1e-4)
