"""Penalties, losses and certificates, against the paper's formulas and hand values."""

import mpmath as mp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import approx_fprime
from scipy.sparse.linalg import aslinearoperator

import nlip
from nlip.penalties import Fraction, Hard, Log, Mcp, Scad, Soft

LAM = 0.7


def integral(slope, s, *kinks):
    return mp.quad(slope, [0, *(k for k in kinks if k < s), s])


SECTION_5 = {
    Soft(): lambda s: s,
    Log(3): lambda s: mp.log(1 + 3 * s),
    Fraction(3): lambda s: 3 * s / (1 + 3 * s),
    Hard(): lambda s: LAM - max(LAM - s, 0) ** 2 / LAM,
    Scad(3): lambda s: integral(lambda t: min(1, max(3 - t / LAM, 0) / 2), s, LAM, 3 * LAM),
    Mcp(3): lambda s: integral(lambda t: max(1 - t / (3 * LAM), 0), s, 3 * LAM),
}


@pytest.mark.parametrize("penalty", SECTION_5, ids=repr)
def test_penalties_and_their_derivatives(penalty):
    s = np.array([0.01, 0.5, 1.0, 2.0, 9.0])
    for order, method in enumerate([penalty.value, penalty.slope, penalty.curvature]):
        with mp.workdps(30):
            expected = [float(mp.diff(SECTION_5[penalty], mp.mpf(v), order, h=mp.mpf(1e-6))) for v in s]
        np.testing.assert_allclose(method(s, LAM), expected, atol=1e-8)
    rising = penalty.slope(s, LAM) > 0
    np.testing.assert_allclose(penalty.level(penalty.value(s, LAM), LAM)[rising], s[rising])


def test_each_coordinate_has_its_own_lam():
    problem = nlip.Problem(nlip.Quadratic(np.zeros((3, 3)), [0, 0, 0]), [0, 1, 4], 0.5, Hard(), signed=True)
    assert problem.objective([5, -4, 4]) == pytest.approx(0 + 1 * 1 + 4 * (4 - 1))


def losses(form=np.array):
    rng = np.random.default_rng(0)
    A, q = rng.standard_normal((7, 4)), rng.standard_normal(7)
    Q = A[:4] + A[:4].T
    return [
        (nlip.LeastSquares(form(A), q), lambda x: np.sum((A @ x - q) ** 2)),
        (nlip.Logistic(form(A), np.sign(q)), lambda x: np.log(1 + np.exp(-np.sign(q) * (A @ x))).sum()),
        (nlip.Quadratic(form(Q), q[:4]), lambda x: x @ Q @ x / 2 + q[:4] @ x),
    ]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, aslinearoperator])
def test_losses_their_derivatives_and_constants(form):
    for loss, formula in losses(form):
        for x, y in np.random.default_rng(1).standard_normal((10, 2, 4)) / 2:
            assert loss.value(x) == pytest.approx(formula(x))
            np.testing.assert_allclose(loss.gradient(x), approx_fprime(x, formula), atol=1e-5)
            np.testing.assert_allclose(loss.hessian(x), approx_fprime(x, loss.gradient), atol=1e-5)
            assert np.linalg.norm(loss.hessian(x), 2) <= loss.beta
            assert np.linalg.norm(loss.hessian(x) - loss.hessian(y), 2) <= loss.gamma * np.linalg.norm(x - y)


@pytest.mark.parametrize(
    "singular",
    [
        np.linspace(0, 1, 3000),
        np.r_[np.ones(2999), 1.001],
        np.ones(3000),
        np.r_[np.zeros(2999), 5],
        np.zeros(3000),
    ],
    ids=["no gap", "hidden top", "flat", "rank one", "zero"],
)
def test_beta_of_a_large_matrix_is_safe_and_close(singular):
    loss = nlip.LeastSquares(aslinearoperator(sparse.diags_array(singular)), np.ones(3000))
    assert 2 * singular.max() ** 2 <= loss.beta <= 2.05 * singular.max() ** 2


def test_certificate_by_hand():
    # f = (x − 3)² + 2√x at 1: x f′ = −4 + 1, and x² f″ = 2 − ½.
    problem = nlip.Problem(nlip.LeastSquares([[1]], [3]), 2)
    certificate = nlip.certify(problem, [1], 0.1)
    assert (certificate.first_order, certificate.second_order) == (False, False)
    assert (certificate.residual, certificate.min_eigenvalue) == pytest.approx((3, 1.5))
    assert nlip.certify(problem, [0], 1e-12).second_order


def test_certificate_tells_a_maximum_from_a_minimum():
    # f = (x − 5)² + 16√x has x f′ = 0 and x² f″ = 2 − 4 at 1.
    certificate = nlip.certify(nlip.Problem(nlip.LeastSquares([[1]], [5]), 16), [1], 1e-6)
    assert certificate.first_order and certificate.second_order is False


@pytest.mark.parametrize(("q", "x", "holds"), [(3, 1, True), (0, 1, False), (-3, -1, True), (3, -1, False)])
def test_certificate_at_a_bound(q, x, holds):
    problem = nlip.Problem(nlip.LeastSquares([[1]], [q]), 2, upper=1, signed=True)
    assert nlip.certify(problem, [x], 1e-3).first_order is holds


@pytest.mark.parametrize(
    ("q", "x", "signed", "holds"),
    [
        (3, 0, False, False),
        (-3, 0, False, True),
        (-3, 0, True, False),
        (-3, 1e-9, True, False),
        (0.9, 0, True, True),
    ],
)
def test_certificate_at_zero_when_p_is_1(q, x, signed, holds):
    problem = nlip.Problem(nlip.LeastSquares([[1]], [q]), 2, p=1, signed=signed)
    assert nlip.certify(problem, [x], 1e-3).first_order is holds


@pytest.mark.parametrize("shift", [0.0, -0.5])
def test_lanczos_curvature_agrees_with_the_dense_one(shift):
    rng = np.random.default_rng(0)
    B = rng.standard_normal((600, 300)) / 25
    Q, x = B.T @ B + shift * np.eye(300), rng.uniform(1, 2, 300)
    c = -Q @ x - 0.01 * 0.5 / np.sqrt(x)  # makes x stationary
    least = np.linalg.eigvalsh(Q * np.outer(x, x) - np.diag(0.01 * 0.25 * np.sqrt(x)))[0]
    certificate = nlip.certify(nlip.Problem(nlip.Quadratic(aslinearoperator(Q), c), 0.01), x, 1e-6)
    assert certificate.second_order is (shift == 0)
    assert certificate.min_eigenvalue == pytest.approx(least, abs=0.02)
