"""Subproblem (22): its optimality conditions, and its value by methods that use no eigenvalues."""

import math

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg.lapack import dposv
from scipy.sparse.linalg import aslinearoperator

from nlip import solve_ball
from nlip._linalg.krylov import krylov_ball, pair_below

KINDS = ["definite", "indefinite", "singular", "no gradient", "spread", "orthogonal"]
KINDS += 2 * ["nearly hard"] + 4 * ["hard"]


def subproblem(kind, rng, n=None):
    n = n or int(rng.integers(2, 14))
    orders = 12 if kind == "spread" else rng.choice([1, 4, 8])
    values = 10 ** rng.uniform(-orders / 2, orders / 2, n)
    if kind not in ("definite", "singular"):
        values *= np.append(-1, rng.choice([-1, 1], n - 1))
    values.sort()
    c, radius = rng.standard_normal(n) * 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-4, 4)
    k = int(rng.integers(1, min(n, 4)))
    if kind == "singular":
        values[:k] = 0
        c[:k] *= rng.integers(2)
    elif kind == "no gradient":
        c[:] = 0
    elif kind == "orthogonal":  # g misses the first axis, yet the ball is too small for the hard case
        c[0] = 0
        radius = np.linalg.norm(c[1:] / (values[1:] - values[0])) / (1 + 10 ** rng.uniform(-12, 2))
    elif "hard" in kind:
        values[:k] = values[0]
        c[:k] *= 0 if kind == "hard" else 10 ** rng.uniform(-18, -4)
        radius = np.linalg.norm(c[k:] / (values[k:] - values[0])) * (1 + 10 ** rng.uniform(-12, 2))
    V = np.linalg.qr(rng.standard_normal((n, n)))[0] if rng.random() < 0.6 else rng.permutation(np.eye(n))
    return (V * values) @ V.T, V @ c, radius


def assert_optimal(B, g, radius, d, rho, tolerance=1e-9):
    norm, top = np.linalg.norm(d), np.linalg.norm(B, 2)
    assert norm <= radius and rho >= 0
    assert np.linalg.norm(B @ d + rho * d + g) <= tolerance * (np.linalg.norm(g) + (top + rho) * norm)
    assert rho == 0 or radius - norm <= tolerance * radius
    assert np.linalg.eigvalsh(B)[0] + rho >= -tolerance * top


def dual_value(B, g, radius):
    """The dual's optimum, by bisection on whether B + ρI has a Cholesky factor and a short enough step."""
    low, high, eye = 0.0, 2 * (np.linalg.norm(B) + np.linalg.norm(g) / radius), np.eye(len(g))
    for _ in range(48):
        rho = (low + high) / 2
        _, d, failed = dposv(B + rho * eye, -g)
        low, high = (rho, high) if failed or d @ d > radius**2 else (low, rho)
    return (g @ dposv(B + high * eye, -g)[1] - high * radius**2) / 2


@pytest.mark.parametrize("seed, kind", list(enumerate(KINDS)))
def test_conditions_23_and_24_and_the_dual_value(seed, kind):
    rng = np.random.default_rng(seed)
    for _ in range(300):
        B, g, radius = subproblem(kind, rng)
        d, rho = solve_ball(B, g, radius)
        assert_optimal(B, g, radius, d, rho, 1e-12)
        scale = np.linalg.norm(g) * radius + np.linalg.norm(B) * radius**2
        assert abs(g @ d + d @ B @ d / 2 - dual_value(B, g, radius)) <= 1e-12 * scale


@pytest.mark.parametrize(
    "diagonal, g, radius, size, rho",
    [
        ([2, 4], [2, -4], 5, [1, 1], 0),
        ([1, 1], [6, 8], 5, [3, 4], 1),
        ([-1, 1], [0, 6], 5, [4, 3], 1),
        ([-1, 1], [1e-200, 6], 5, [4, 3], 1),
        ([-1, 1], [1e-320, 6], 5, [4, 3], 1),
        ([-1, 1], [0, 12], 5, [0, 5], 1.4),
        ([-1, 1], [0, 10], 5, [0, 5], 1),
        ([3, -2], [0, 0], 7, [0, 7], 2),
        ([0, 2], [0, 2], 5, [0, 1], 0),
        ([0, 0], [0, 0], 1, [0, 0], 0),
        ([0, 0], [3, 4], 10, [6, 8], 0.5),
        ([-1e-12, 1e12], [0, 1e12], 2, [math.sqrt(3), 1], 1e-12),
        ([-3], [1], 2, [2], 3.5),
        ([1, 2], [1e-20, 2e-20], 1e300, [1e-20, 1e-20], 0),
    ],
)
def test_cases_solved_by_hand(diagonal, g, radius, size, rho):
    d, found = solve_ball(np.diag(diagonal), g, radius)
    assert np.abs(d) == pytest.approx(size, rel=1e-12, abs=0) and d @ g <= 0
    assert found == pytest.approx(rho, rel=1e-12, abs=0)


@pytest.mark.parametrize("value, length", [(1e200, 1), (1e-200, 1), (1e-150, 1e200), (1e150, 1e-200)])
def test_units_do_not_matter(value, length):
    B, g = np.array([[1.0, 2], [2, -3]]), np.array([1.0, -1])
    d, rho = solve_ball(B, g, 0.7)
    scaled, multiplier = solve_ball(B * value, g * (value * length), 0.7 * length)
    assert scaled / length == pytest.approx(d, rel=1e-12) and multiplier / value == pytest.approx(
        rho, rel=1e-12
    )


def test_sparse_input_is_taken_and_no_argument_is_changed():
    B, g = np.asfortranarray([[1.0, 2], [2, -3]]), np.array([1.0, -1])
    assert np.array_equal(solve_ball(sparse.csr_array(B), g, 1)[0], solve_ball(B, g, 1)[0])
    assert B.tolist() == [[1, 2], [2, -3]] and g.tolist() == [1, -1]


@pytest.mark.parametrize(
    "B, g, radius, error, words",
    [
        ([[1, 2], [0, 1]], [1, 1], 1, ValueError, "symmetric"),
        ([[1, 2]], [1], 1, ValueError, "square"),
        ([[np.nan]], [1], 1, ValueError, "B contains NaN"),
        ([[1]], [np.inf], 1, ValueError, "g contains NaN"),
        ([[1]], [1, 2], 1, ValueError, "length 1"),
        ([[1]], [1], 0, ValueError, "radius"),
        ([[1]], [1], np.inf, ValueError, "radius"),
        ([[1]], [1e200], 1e-200, ValueError, "overflows"),
        ([[1j]], [1], 1, TypeError, "complex"),
        (aslinearoperator(np.eye(2)), [1, 1], 1, TypeError, "LinearOperator"),
        (sparse.eye_array(100_000), np.ones(100_000), 1, ValueError, "too large"),
    ],
)
def test_bad_input_is_named(B, g, radius, error, words):
    with pytest.raises(error, match=words):
        solve_ball(B, g, radius)


@pytest.mark.parametrize("kind", sorted(set(KINDS)))
def test_products_alone_reach_the_same_value(kind):
    rng = np.random.default_rng(len(kind))
    for _ in range(15):
        B, g, radius = subproblem(kind, rng, 50)
        d, rho, _ = krylov_ball(B.dot, g, radius, 1e-12, 50)
        if least := pair_below(B.dot, 50, -rho, 1e-12, 50):
            d, rho, _ = krylov_ball(B.dot, g, radius, 1e-12, 50, least)
        best = solve_ball(B, g, radius)[0]
        scale = np.linalg.norm(g) * radius + np.linalg.norm(B) * radius**2
        assert np.linalg.norm(d) <= radius
        assert g @ d + d @ B @ d / 2 <= g @ best + best @ B @ best / 2 + 1e-9 * scale
