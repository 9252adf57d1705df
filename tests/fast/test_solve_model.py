"""`solve` on every loss, penalty, box and form of A, judged by `certify` and by brute force."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.fft import dct, idct
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import nlip
from nlip.fast._scalar import best_moves, threshold
from nlip.penalties import Fraction, Hard, Log, Mcp, Scad, Soft

PENALTIES = [Soft(), Log(3), Fraction(2), Hard(), Scad(3.7), Mcp(2)]
FORMS = [np.ascontiguousarray, np.asfortranarray, sparse.csr_array, sparse.coo_matrix, aslinearoperator]


def regression(m=30, n=8, seed=0, nonzeros=3):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((m, n))
    return A, A[:, :nonzeros] @ np.resize([2, -1.5, 0.7], nonzeros) + 0.1 * rng.standard_normal(m)


def losses(n=8):
    A, q = regression(n=n)
    B = np.random.default_rng(1).standard_normal((n, n))

    def root(x):
        return np.sqrt(1 + (A @ x - q) ** 2)

    smooth = (lambda x: root(x).sum(), lambda x: A.T @ ((A @ x - q) / root(x)))
    return {
        "squares": nlip.LeastSquares(A, q),
        "logistic": nlip.Logistic(A, np.sign(q)),
        "indefinite": nlip.Quadratic(B + B.T, B[0]),
        "smooth": nlip.Smooth(*smooth, lambda x: A.T / root(x) ** 3 @ A, size=n),
        "no hessian": nlip.Smooth(*smooth, size=n),
    }


def certified(problem, **options):
    result = nlip.solve(problem, **options)
    check = nlip.certify(problem, result.x, result.certificate.eps)
    assert result.success and result.status == 0 and result.certificate.coordinatewise
    assert check.first_order and check.second_order is not False
    assert result.certificate.second_order == check.second_order
    assert result.fun == pytest.approx(problem.objective(result.x), rel=1e-10, abs=1e-12)
    assert (np.diff(result.history.fun) <= 0).all() and result.history.fun[-1] == result.fun
    assert len(result.history.fun) == len(result.history.residual) == result.nit + 1
    assert np.array_equal(result.support, np.flatnonzero(result.x))
    return result


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
@pytest.mark.parametrize("p", [0.01, 0.3, 0.5, 0.9, 1])
def test_the_scalar_minimum_is_global_and_the_threshold_is_safe(penalty, p):
    rng, n = np.random.default_rng(0), 300
    lam, upper = rng.uniform(0.05, 1.5, n), rng.choice([0.3, 2, 20], n)
    problem = nlip.Problem(nlip.LeastSquares(np.ones((1, n)), [0]), lam, p, penalty, upper)
    grid = np.linspace(0, 1, 2001)[:, None] ** 3 * upper
    for c in (10 ** rng.uniform(-1.5, 1, n), rng.uniform(-1, 1, n).round(1)):
        slope = rng.uniform(-4, 1, n)

        def height(t, c=c, slope=slope):
            return t * (slope + c * t / 2) + lam * penalty.value(t**p, lam)

        with np.errstate(all="ignore"):
            target, gain = best_moves(problem.terms, np.zeros(n), slope, c)
        assert ((target >= 0) & (target <= upper)).all()
        assert (height(target) <= height(grid).min(axis=0) + 1e-9).all()
        np.testing.assert_allclose(gain, -height(target), atol=1e-12)
        assert (-slope > threshold(problem.terms, c))[(target > 0) & (c >= 0)].all()


@pytest.mark.parametrize("name", losses())
@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
def test_every_loss_and_penalty(name, penalty):
    loss = losses()[name]
    for p, signed, upper in [(0.1, False, 1.0), (0.5, True, 3.0), (1, True, 0.5), (0.7, False, np.inf)]:
        if name == "indefinite" and upper == np.inf:
            continue
        problem = nlip.Problem(loss, 0.5, p, penalty, upper, signed)
        result = certified(problem)
        assert result.fun < problem.objective(np.zeros(8))
        if name in ("squares", "indefinite"):
            values = np.linspace(-signed, 1, 21) * min(upper, 4)
            moves = (np.where(np.arange(8) == i, value, result.x) for i in range(8) for value in values)
            assert min(map(problem.objective, moves)) >= result.fun - 1e-9


@pytest.mark.parametrize("name", losses())
def test_every_loss_on_a_working_set(name):
    assert certified(nlip.Problem(losses(160)[name], 1.0, upper=2, signed=True)).support.size


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", [(40, 10), (60, 300), (300, 1000)])
def test_every_form_of_A_gives_the_same_minimum(form, shape):
    A, q = regression(*shape)
    expected = nlip.solve(nlip.Problem(nlip.LeastSquares(A, q), 2, signed=True))
    result = certified(nlip.Problem(nlip.LeastSquares(form(A), q), 2, signed=True))
    assert list(result.support) == [0, 1, 2]
    np.testing.assert_allclose(result.x, expected.x, atol=1e-7)


def test_zeros_and_bounds_are_exact_and_runs_repeat():
    A, q = regression(60, 300)
    problem = nlip.Problem(nlip.LeastSquares(A, q), 30, upper=1.2, signed=True)
    result = certified(problem)
    assert list(result.x[:2]) == [1.2, -1.2] and not result.x[3:].any()
    assert nlip.solve(problem).x.tobytes() == result.x.tobytes()


@pytest.mark.filterwarnings("ignore::nlip.ConvergenceWarning")
@pytest.mark.parametrize("logistic", [False, True])
def test_the_history_is_f_at_the_iterates_and_falls(logistic):
    A, q = regression(400, 1000, nonzeros=60)
    loss = nlip.Logistic(A, np.sign(q)) if logistic else nlip.LeastSquares(A, q)
    problem = nlip.Problem(loss, 3, 0.9, signed=True)
    history = certified(problem).history.fun
    values = [problem.objective(nlip.solve(problem, max_iter=k).x) for k in range(len(history))]
    assert len(values) > 2 and (np.diff(values) <= 1e-13 * values[0]).all()
    np.testing.assert_allclose(history, values, rtol=1e-12)


def test_a_hand_value():
    # (x − 4.25)² + 2√x has slope 0 at x = 4.
    result = certified(nlip.Problem(nlip.LeastSquares([[1]], [4.25]), 2))
    assert result.x[0] == pytest.approx(4, abs=1e-7) and result.fun == pytest.approx(4.0625)


def test_a_start_is_never_made_worse_nor_written_to():
    A, q = regression(40, 400, nonzeros=10)
    problem = nlip.Problem(nlip.LeastSquares(A, q), 0.5, upper=1.5, signed=True)
    best = certified(problem).x
    for x0 in (np.full(400, 1.5), np.linalg.lstsq(A, q)[0], best, np.where(best == 0, 1e-310, best)):
        before = x0.copy()
        result = certified(problem, x0=x0)
        assert result.fun <= result.history.fun[0] == problem.objective(x0)
        assert np.array_equal(x0, before) and not np.shares_memory(result.x, x0)


def test_a_saddle_is_left():
    # With twin columns (4, 4) is stationary, and no single coordinate improves on it.
    problem = nlip.Problem(nlip.LeastSquares([[1, 1]], [8.25]), 2)
    assert nlip.certify(problem, [4, 4], 1e-6).first_order
    assert len(certified(problem, x0=4).support) == 1


@pytest.mark.parametrize("p", [0.3, 1])
@pytest.mark.parametrize("lam", [0, 1e-3, 1])
@pytest.mark.parametrize("kind", ["twins", "zero", "constant", "scales", "m=1", "n=1", "q=0", "A=0"])
def test_degenerate_data(kind, lam, p):
    A, q = regression(30, 20)
    A, q = {
        "twins": (np.hstack([A, A, -A] * 3), q),
        "zero": (A * (np.arange(20) % 2), q),
        "constant": (np.hstack([A, np.ones((30, 2))]), q + 5),
        "scales": (A * np.geomspace(1e-6, 1e6, 20), q),
        "m=1": (A[:1], q[:1]),
        "n=1": (A[:, :1], q),
        "q=0": (A, 0 * q),
        "A=0": (0 * A, q),
    }[kind]
    for signed in (False, True):
        certified(nlip.Problem(nlip.LeastSquares(A, q), lam, p, signed=signed))


def test_separable_labels_end():
    A, q = regression(15, 30)
    for lam, penalty in [(0, Soft()), (0.1, Mcp(3))]:
        result = certified(nlip.Problem(nlip.Logistic(A, np.sign(q)), lam, penalty=penalty, signed=True))
        assert (q * (A @ result.x) > 0).all()


def test_weights_equal_repeated_rows():
    A, q = regression(1500, 6)
    y, weights = np.sign(q + np.random.default_rng(1).logistic(size=1500)), np.arange(1500) % 3
    weighted = nlip.Logistic.weighted(A, y, weights)
    repeated = nlip.Logistic(A.repeat(weights, axis=0), y.repeat(weights))
    one, other = (certified(nlip.Problem(loss, 9, signed=True)).x for loss in (weighted, repeated))
    np.testing.assert_allclose(one, other, atol=1e-7)


def test_a_smooth_loss_is_called_only_in_the_box_and_may_overflow():
    counts, seen = np.array([900.0, 1.0, 3.0]), []

    def value(x):
        seen.append(x)
        return np.sum(np.exp(x) - counts * x)

    def gradient(x):
        seen.append(x)
        return np.exp(x) - counts

    upper = np.array([np.inf, 1, 0.5])
    result = certified(nlip.Problem(nlip.Smooth(value, gradient, size=3), 0.1, upper=upper))
    np.testing.assert_allclose(result.x, [np.log(900), 0, 0.5], atol=1e-4)
    assert np.min(seen) >= 0 and (np.array(seen) <= upper).all()


@pytest.mark.parametrize("x0", [1.0, 1e3])
def test_a_start_where_a_smooth_loss_is_nearly_flat(x0):
    A, q = regression(5, 200)

    def root(x):
        return np.sqrt(1 + (A @ x - q) ** 2)

    loss = nlip.Smooth(lambda x: root(x).sum(), lambda x: A.T @ ((A @ x - q) / root(x)), size=200)
    assert certified(nlip.Problem(loss, 0.1, signed=True), x0=x0).fun < loss.value(np.zeros(200))


def failure(problem, match, **options):
    with pytest.warns(nlip.ConvergenceWarning, match=match):
        result = nlip.solve(problem, **options)
    assert not result.success and np.isfinite(result.x).all() and (np.diff(result.history.fun) <= 0).all()
    return result


def test_failures_say_why():
    A, q = regression()
    huge = failure(
        nlip.Problem(nlip.LeastSquares(1e8 * A, 1e8 * q), 1, signed=True), "rounding error", eps=1e-6
    )
    assert huge.status == nlip.Status.ROUNDING and huge.nit < 20
    np.testing.assert_allclose(huge.x[:3], np.linalg.lstsq(A, q)[0][:3], atol=1e-6)
    stopped = failure(nlip.Problem(nlip.LeastSquares(A, q), 1), "max_iter=0", max_iter=0)
    assert stopped.status == nlip.Status.MAX_ITER and stopped.certificate.coordinatewise is False
    wrong = nlip.Smooth(lambda x: (x - 1) @ (x - 1), lambda x: 2 * (x - 3), size=2)
    assert failure(nlip.Problem(wrong, 0.1), "gradient is wrong").status == nlip.Status.NO_DESCENT


@pytest.mark.parametrize(
    ("Q", "c"), [([[-1]], [0]), ([[0]], [-1]), ([[1, -2], [-2, 1]], [-3, -3]), ([[1, -1], [-1, 1]], [-3, -3])]
)
def test_unbounded_problems_are_reported(Q, c):
    assert failure(nlip.Problem(nlip.Quadratic(Q, c), 0.1), "unbounded").status == nlip.Status.UNBOUNDED


@pytest.mark.parametrize(
    ("options", "match"),
    [
        ({"eps": 0}, "eps"),
        ({"x0": [1, 2]}, "x0"),
        ({"x0": -1}, "x0"),
        ({"x0": np.nan}, "x0"),
        ({"x0": 1e200}, "x0"),
        ({"max_iter": -1}, "max_iter"),
    ],
)
def test_bad_arguments(options, match):
    with pytest.raises(ValueError, match=match):
        nlip.solve(nlip.Problem(nlip.LeastSquares(*regression()), 1), **options)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("shape", [(400, 8000), (40000, 80)])
@pytest.mark.parametrize("logistic", [False, True])
def test_a_dense_matrix_is_not_copied(order, shape, logistic):
    A, q = regression(*shape)
    A = np.asarray(A, order=order)
    tracemalloc.start()
    loss = nlip.Logistic(A, np.sign(q)) if logistic else nlip.LeastSquares(A, q)
    result = nlip.solve(nlip.Problem(loss, shape[0] / 40, signed=True), x0=0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(result.support) == [0, 1, 2] and peak < A.nbytes / 2


def test_a_sparse_matrix_of_80_gigabytes_if_dense():
    rng, m, n = np.random.default_rng(0), 50_000, 200_000
    A = sparse.csc_array((rng.choice([-1.0, 1], 8 * n), (rng.integers(m, size=8 * n), np.arange(8 * n) // 8)))
    signal = np.where(np.arange(n) % 400 == 0, 1.0, 0.0)
    result = certified(nlip.Problem(nlip.LeastSquares(A, A @ signal), 0.1, signed=True))
    assert np.array_equal(result.support, np.flatnonzero(signal))


def test_an_operator_too_large_for_exact_column_norms():
    rng, n = np.random.default_rng(0), 2**14
    rows = rng.permutation(n)[: n // 4]
    A = LinearOperator(
        (n // 4, n),
        lambda x: dct(x, norm="ortho")[rows],
        lambda r: idct(np.bincount(rows, r, n), norm="ortho"),
        dtype=float,
    )
    signal = np.where(rng.random(n) < 0.015, rng.uniform(1, 2, n), 0.0)
    result = certified(nlip.Problem(nlip.LeastSquares(A, A @ signal), 1e-3))
    assert np.array_equal(result.support, np.flatnonzero(signal)) and "upper model" in result.message


def test_any_object_with_matvec_and_rmatvec_is_an_operator():
    A, q = regression()
    own = SimpleNamespace(shape=A.shape, matvec=A.dot, rmatvec=A.T.dot)
    one, other = (certified(nlip.Problem(nlip.LeastSquares(M, q), 2, signed=True)).x for M in (own, A))
    np.testing.assert_allclose(one, other, atol=1e-9)
    with pytest.raises(TypeError, match="without rmatvec"):
        nlip.solve(nlip.Problem(nlip.LeastSquares(SimpleNamespace(shape=A.shape, matvec=A.dot), q), 2))
