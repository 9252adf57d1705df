"""foipa against the paper's formulas, written again in mpmath, whose exponents never underflow."""

import mpmath as mp
import numpy as np
import pytest

import nlip
from nlip import penalties

SLOPES = {
    penalties.Soft(): lambda s, lam: 1,
    penalties.Log(2.0): lambda s, lam: 2 / (1 + 2 * s),
    penalties.Fraction(2.0): lambda s, lam: 2 / (1 + 2 * s) ** 2,
    penalties.Hard(): lambda s, lam: 2 * max(lam - s, 0) / lam,
    penalties.Scad(3.0): lambda s, lam: min(1, max(3 - s / lam, 0) / 2),
    penalties.Mcp(2.0): lambda s, lam: max(1 - s / (2 * lam), 0),
}


def paper(A, q, lam, p, penalty, b, beta, eps, steps):
    """(11a) and (11b) from 0.1e: log₂ of each iterate, and the first k at which Definition 1 holds."""
    with mp.workdps(40):
        A, q, p = mp.matrix(A), mp.matrix(q), mp.mpf(p)
        gram, pull, n = 2 * A.T * A, 2 * A.T * q, A.cols
        gram, x = gram.tolist(), [mp.mpf(0.1)] * n
        logs, stop = [], None
        for k in range(steps + 1):
            g = [mp.fdot(gram[i], x) - pull[i] for i in range(n)]
            for i in np.flatnonzero(lam):
                s = x[i] ** p
                g[i] += lam[i] * p * SLOPES[penalty](s, lam[i]) * s / x[i]
            met = all(
                abs(x[i] * g[i]) <= eps if x[i] < (1 - eps / 2) * b[i] else g[i] <= eps for i in range(n)
            )
            stop = k if met and stop is None else stop
            logs.append([float(mp.log(v, 2)) for v in x])
            d = [min(max(-g[i] / (beta * x[i]), -0.5), (b[i] - x[i]) / x[i]) for i in range(n)]
            x = [x[i] + x[i] * d[i] for i in range(n)]
    return np.array(logs), stop


def compare(p, lam, penalty=penalties.Soft(), upper=np.inf, signed=False, eps=1e-4):  # noqa: B008
    rng = np.random.default_rng(7)
    A = rng.standard_normal((9, 4))
    q = A @ [1.5, 0, -1, 0.6] + 0.05 * rng.standard_normal(9)
    problem = nlip.Problem(nlip.LeastSquares(A, q), lam, p, penalty, upper, signed)
    copies = 2 if signed else 1
    beta, seen = 2 * copies * np.linalg.norm(A, 2) ** 2, []
    result = nlip.foipa(
        problem, 0.1, eps, beta, callback=lambda intermediate_result: seen.append(intermediate_result)
    )
    lams, uppers = (np.resize(v, 4 * copies).tolist() for v in (lam, upper))
    logs, stop = paper(np.hstack([A, -A][:copies]), q, lams, p, penalty, uppers, beta, eps, result.nit)
    assert result.success
    np.testing.assert_allclose([state.log2_z for state in seen], logs[1:], rtol=0, atol=1e-8)
    np.testing.assert_allclose([state.z for state in seen], np.exp2(logs[1:]), rtol=1e-8, atol=3e-308)
    return result, logs, stop


@pytest.mark.parametrize("penalty", SLOPES, ids=repr)
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("upper", [np.inf, [0.8, 2, 0.5, np.inf]], ids=["open", "boxed"])
def test_iterates_and_stop(penalty, signed, upper):
    result, _, stop = compare(0.5, [1.0, 2.0, 0.9, 1.2], penalty, upper, signed)
    assert np.argmax(result.history.residual <= 1e-4) == stop
    assert signed or result.nit == stop


@pytest.mark.parametrize(("signed", "upper"), [(False, np.inf), (True, 0.9)])
def test_tiny_p_far_below_float64(signed, upper):
    result, logs, stop = compare(0.01, 3.0, upper=upper, signed=signed, eps=1e-8)
    assert result.nit == stop
    assert logs.min() < -2000


@pytest.mark.parametrize(("p", "lam"), [(1, 1.0), (0.5, 0.0), (0.01, [3.0, 3.0, 0.0, 0.0]), (0.999, 1.0)])
def test_lipschitz_and_nearly_lipschitz_coordinates(p, lam):
    compare(p, lam, upper=1.2, eps=1e-6)


def test_a_coordinate_returns_from_below_float64():
    # x₂ is halved until the slow x₁ passes 1, which takes over 1,100 steps; then it must grow again.
    loss = nlip.Quadratic([[1.0, -0.1], [-0.1, 1.0]], [-2.0, 0.1])
    lowest = []
    result = nlip.foipa(
        nlip.Problem(loss, 0.0),
        [1e-3, 1e-300],
        eps=1e-3,
        beta=1700,
        callback=lambda intermediate_result: lowest.append(intermediate_result.log2_z[1]),
    )
    assert min(lowest) < -2000
    np.testing.assert_allclose(result.x, np.linalg.solve([[1, -0.1], [-0.1, 1]], [2, -0.1]), atol=1e-3)
