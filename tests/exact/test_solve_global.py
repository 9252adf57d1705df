"""`solve_global`: its bound against independent minima, every way in which it stops, and what it refuses."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hard_problems import cancelling_problem, exact_objective, hard_problem, lowest_exact_fit, unaided_bound
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import Lasso

import nlip
from nlip.baselines import global_minimum
from nlip.exact import _rational, _solve, _tree
from nlip.exact._bounds import Minorants
from nlip.exact._nodes import Nodes

DATA = nlip.datasets.diabetes()
SMALL = nlip.Problem(nlip.LeastSquares(DATA.A, DATA.q), 2, signed=True)


def wide(m=12, n=24):
    rng = np.random.default_rng(1)
    return nlip.Problem(
        nlip.LeastSquares(rng.standard_normal((m, n)), rng.standard_normal(m)), 0.3, signed=True
    )


def closed(problem, **options):
    result = nlip.solve_global(problem, time_limit=120, progress=False, **options)
    assert result.success and result.status == 0 and 0 <= result.gap <= options.get("gap", 1e-6)
    assert result.lower_bound == pytest.approx(result.fun * (1 - result.gap), rel=1e-14)
    assert result.fun == pytest.approx(problem.objective(result.x), rel=1e-9)
    assert len(result.history.fun) == result.nit + 1 and (np.diff(result.history.fun) <= 0).all()
    return result


def test_a_hand_value():
    # (x − 4.25)² + 2√x has slope 0 at x = 4, where it is below its value at 0.
    result = closed(nlip.Problem(nlip.LeastSquares([[1]], [4.25]), 2), gap=1e-10)
    assert 4.0625 - 1e-9 < result.lower_bound <= 4.0625 and result.x[0] == pytest.approx(4)
    assert "lower_bound: 4.0625" in repr(pickle.loads(pickle.dumps(result)))


@pytest.mark.parametrize(("p", "lam"), [(0.01, 112.7), (0.1, 13.94), (0.5, 7.74), (0.9, 3)])
def test_it_agrees_with_the_baseline_on_the_prostate_data(p, lam):
    data = nlip.datasets.prostate()
    result = closed(nlip.Problem(nlip.LeastSquares(data.A, data.q), lam, p))
    other = global_minimum(data.A, data.q, lam, p)
    assert result.lower_bound <= other.fun and other.lower_bound <= result.fun * (1 + 1e-12)


def test_no_bound_lies_above_a_known_point():
    tight = 0
    for seed in (*range(40), 559, 951):  # in the last two, a node shrinks to a point
        problem, known = hard_problem(seed)
        bound = unaided_bound(problem, known)
        assert closed(problem).lower_bound <= known and bound <= known
        tight += bound > known * (1 - 1e-4)
    assert tight >= 37  # so a slightly false bound would have shown


@pytest.mark.filterwarnings("ignore::nlip.ConvergenceWarning")
@pytest.mark.parametrize(("exactly", "least_tight"), [(True, 28), (False, 7)])
def test_no_bound_lies_above_a_known_point_amid_cancellation(monkeypatch, exactly, least_tight):
    if not exactly:  # as for a large A
        monkeypatch.setattr(_rational, "_MOST_ENTRIES", 0)
    tight = 0
    for seed in range(40):
        problem = cancelling_problem(seed)
        result = nlip.solve_global(problem, time_limit=0.03, progress=False)
        assert result.fun == pytest.approx(exact_objective(problem, result.x), rel=1e-8)
        known = min(lowest_exact_fit(problem), exact_objective(problem, result.x))
        bound = unaided_bound(problem, known)
        assert result.lower_bound <= known and bound <= known
        tight += bound > known * (1 - 1e-4)
    assert tight >= least_tight


def offset_beside_twins(offset):
    u, v, t, e = np.random.default_rng(0).normal(size=(4, 30))
    A = np.c_[np.ones(30), u, u + 1e-6 * v, offset + t]
    return nlip.Problem(nlip.LeastSquares(A, t + u + 0.1 * e), lam=[0, 0, 0, 0.1], signed=True)


def test_an_offset_beside_near_twins_changes_nothing():
    result = nlip.solve_global(offset_beside_twins(1e9))
    assert result.success and result.fun == pytest.approx(closed(offset_beside_twins(0)).fun, rel=1e-5)


@pytest.mark.parametrize("factor", [-0.25, -1, -1024])
def test_opposite_constants_of_any_size_make_an_intercept(factor):
    t, e = np.random.default_rng(0).normal(size=(2, 30))
    A, q = np.c_[np.ones(30), np.full(30, factor), 1e9 + t], t + 0.1 * e
    result = nlip.solve_global(nlip.Problem(nlip.LeastSquares(A, q), lam=[0, 0, 0.1]))
    centred = closed(nlip.Problem(nlip.LeastSquares((t - t.mean())[:, None], q - q.mean()), 0.1))
    assert result.success and result.fun == pytest.approx(centred.fun, rel=1e-5)


@pytest.mark.parametrize("lam", [0, 0.007])
def test_a_minimiser_whose_square_overflows(lam):
    result = closed(nlip.Problem(nlip.LeastSquares([[1e-160], [1e-160]], [1, 2]), lam, p=0.001))
    assert result.x[0] == pytest.approx(1.5e160, rel=1e-3)


def test_a_bound_that_underflows_is_not_rounded_up():
    problem = nlip.Problem(nlip.LeastSquares([[1], [0]], [1e-153, 2e-162]), 0, signed=True)
    assert stopped(problem, "rounding").lower_bound == 0


def test_a_minimiser_that_float64_cannot_hold_is_not_certified():
    problem = offset_beside_twins(1e14)  # the intercept then moves in steps of 1/64
    result = stopped(problem, "rounding", time_limit=None)
    assert 0.3 < result.lower_bound < result.fun < exact_objective(problem, [-1e14, 1, 0, 1])


def test_without_exact_arithmetic_a_doubtful_projection_is_named(monkeypatch):
    monkeypatch.setattr(_rational, "_MOST_ENTRIES", 0)
    assert stopped(offset_beside_twins(1e9), "nearly dependent").lower_bound == 0


def test_a_quartic_in_the_years_is_its_least_squares_fit():
    years, q = np.arange(1990.0, 2021), np.random.default_rng(0).normal(size=31)
    result = nlip.solve_global(nlip.Problem(nlip.LeastSquares(np.vander(years, 5), q), 0, signed=True))
    assert result.success and result.fun == pytest.approx(
        np.linalg.lstsq(np.vander(years - 2005, 5), q)[1][0]
    )


def test_all_the_unpenalised_dummies_of_a_factor_beside_a_constant():
    dummies = np.eye(3)[np.arange(300) % 3]
    some, every = (np.c_[DATA.A, np.ones(300), part] for part in (dummies[:, 1:], dummies))
    expected = closed(nlip.Problem(nlip.LeastSquares(some, DATA.q), [2] * 10 + [0] * 3, signed=True))
    result = closed(nlip.Problem(nlip.LeastSquares(every, DATA.q), [2] * 10 + [0] * 4, signed=True))
    assert result.fun == pytest.approx(expected.fun)


@pytest.mark.parametrize("p", [0.05, 0.5, 0.95, 1])
def test_the_scalar_bounds_against_a_grid(p):
    rng, shape = np.random.default_rng(0), (1, 400)
    low = rng.uniform(0, 1, (2, *shape)) * rng.integers(2, size=(2, *shape))
    nodes = Nodes(low, low + rng.uniform(0, 3, low.shape), rng.random(shape) < 0.5, *np.ones((2, *shape)))
    z, g = rng.standard_normal((2, *shape))
    d, k, lam = rng.choice([-0.1, 0, 0.3, 3], shape), rng.uniform(0, 1, shape), rng.choice([0, 0.2, 2], shape)
    size = nodes.low + np.linspace(0, 1, 1001)[:, None, None, None] * (nodes.high - nodes.low)
    step = size * [[[1]], [[-1]]] - z
    values = g * step + d * step**2 + lam * size**p
    least = np.minimum(values.min(axis=(0, 1)), np.where(nodes.zero, z * (d * z - g), np.inf))
    with np.errstate(all="ignore"):
        minorants = Minorants(z, g, d, lam, p, 0.0)
        bound, tight = minorants.minima(nodes), minorants.tightened(nodes, k, least + 0.5)
    assert (bound <= least).all() and (bound > least - 1e-4).all()
    inside = (tight.low <= size * (1 + 1e-12)) & (size <= tight.high * (1 + 1e-12)) | (size == 0) & tight.zero
    assert inside[values + k * step**2 <= least + 0.5].all() and inside.mean() < 0.6


def test_it_improves_on_solve():
    common, *own = np.random.default_rng(0).standard_normal((41, 200))
    A = np.column_stack([common + 0.03 * each for each in own[:3]] + own[3:])
    signal = np.append([1.0, -2, 1], np.zeros(37))  # no one or two of its columns lower f
    problem = nlip.Problem(nlip.LeastSquares(A, A @ signal), 0.27, 0.1, signed=True)
    assert closed(problem).fun <= problem.objective(signal) < nlip.solve(problem).fun


def test_p_1_is_the_lasso():
    lasso = Lasso(10 / 600, fit_intercept=False, tol=1e-14, max_iter=10**5).fit(DATA.A, DATA.q)
    problem = replace(SMALL, lam=10, p=1)
    assert closed(problem).lower_bound <= problem.objective(lasso.coef_) <= closed(problem).fun * (1 + 1e-10)


@pytest.mark.parametrize("signed", [False, True])
def test_an_intercept_is_the_same_as_centring(signed):
    constants = np.tile([1.0, -1.0][: 2 - signed], (300, 1))
    loss, lam = (
        nlip.LeastSquares(np.hstack([DATA.A + 5, constants]), DATA.q - 100),
        [2] * 10 + [0] * (2 - signed),
    )
    expected = closed(replace(SMALL, signed=signed))
    result = closed(nlip.Problem(loss, lam, signed=signed))
    assert result.lower_bound <= expected.fun and result.x[:10] == pytest.approx(expected.x, abs=1e-6)


def test_a_column_that_the_intercept_can_replace():
    loss = nlip.LeastSquares(np.hstack([DATA.A, np.tile([1.0, 0.3], (300, 1))]), DATA.q + 7)
    result = closed(nlip.Problem(loss, [2] * 10 + [0, 2], 0.05, signed=True))
    assert result.x[11] == 0 and result.fun == pytest.approx(closed(replace(SMALL, p=0.05)).fun)


@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator, lambda A: np.hstack([A, -A, 0 * A])])
def test_every_form_of_A_and_needless_columns(form):
    result = closed(nlip.Problem(nlip.LeastSquares(form(DATA.A), DATA.q), 2, signed=True))
    assert result.fun == pytest.approx(closed(SMALL).fun, rel=1e-9)


@pytest.mark.parametrize("signed", [False, True])
def test_degenerate_problems(signed):
    A, q = DATA.A, DATA.q
    for matrix, target, lam in [(A, 0 * q, 1), (0 * A, q, 1), (A, q, 0), (A, q, 1e30), (A[:1], q[:1], 1e-3)]:
        closed(nlip.Problem(nlip.LeastSquares(matrix, target), lam, signed=signed))


def stopped(problem, match, **options):
    with pytest.warns(nlip.ConvergenceWarning, match=match):
        result = nlip.solve_global(problem, progress=False, **options)
    assert not result.success and result.gap > options.get("gap", 1e-6) and result.lower_bound >= 0
    return result


def test_the_time_limit():
    result = stopped(SMALL, "time_limit=0 s", time_limit=0)
    assert result.status == nlip.Status.LIMIT and result.fun == nlip.solve(SMALL).fun
    assert result.lower_bound == pytest.approx(np.linalg.lstsq(DATA.A, DATA.q)[1][0])
    assert stopped(wide(50, 100), "time_limit", time_limit=0.2).status == nlip.Status.LIMIT


def test_a_gap_below_rounding_error_stays_open():
    result = stopped(SMALL, "rounding", gap=1e-16)
    assert result.status == nlip.Status.ROUNDING and result.gap < 1e-10
    exact_fit = nlip.Problem(nlip.LeastSquares(DATA.A, DATA.A @ np.arange(10) / 7), 0, signed=True)
    assert stopped(exact_fit, "rounding").fun < 1e-20


def test_full_memory_loses_no_part_of_the_bound(monkeypatch):
    sizes, prune = [], _tree.Tree._prune
    monkeypatch.setattr(_tree.Tree, "_prune", lambda tree, cut: (prune(tree, cut), sizes.append(len(tree))))
    monkeypatch.setattr(_tree, "MEMORY", 1)
    result = stopped(wide(6, 10), "outgrew")
    assert result.status == nlip.Status.LIMIT and max(sizes) == 4
    monkeypatch.undo()
    assert result.lower_bound <= closed(wide(6, 10)).fun <= result.fun


@pytest.mark.parametrize(
    ("owner", "name", "calls"), [(_solve, "minimised", 0), (_solve, "Reduced", 0), (_tree, "divided", 4)]
)
def test_ctrl_c_returns_what_is_known(monkeypatch, owner, name, calls):
    problem, own, made = wide(6, 10), getattr(owner, name), []
    truth = closed(problem).fun

    def interrupted(*arguments, **options):
        made.append(1)
        if len(made) == calls + 1:
            raise KeyboardInterrupt
        return own(*arguments, **options)

    monkeypatch.setattr(owner, name, interrupted)
    result = nlip.solve_global(problem)
    assert result.status == nlip.Status.STOPPED and not result.success
    assert result.lower_bound < truth <= result.fun == pytest.approx(problem.objective(result.x))


def test_progress_is_shown_once_a_run_is_long(monkeypatch, capsys):
    monkeypatch.setattr(_solve, "_FIRST_REPORT", 0.0)
    closed(SMALL)
    assert capsys.readouterr() == ("", "")
    nlip.solve_global(SMALL)
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.startswith("solve_global: ") and "gap" in printed.err


@pytest.mark.parametrize(
    ("problem", "options", "match"),
    [
        (nlip.Problem(nlip.Logistic(DATA.A, np.sign(DATA.q)), 1), {}, "LeastSquares loss, got Logistic"),
        (nlip.Problem(nlip.Quadratic([[1]], [1]), 1), {}, "got Quadratic"),
        (replace(SMALL, penalty=nlip.penalties.Mcp(3)), {}, "Soft.*got Mcp"),
        (wide(1, 2001), {}, "at most 2000 columns"),
        (nlip.Problem(nlip.LeastSquares(DATA.A, 1e-320 * DATA.q), 1), {}, "q is so small"),
        (SMALL.loss, {}, "problem must be"),
        (SMALL, {"gap": 0}, "gap"),
        (SMALL, {"time_limit": -1}, "time_limit"),
        (SMALL, {"time_limit": np.nan}, "time_limit"),
        (SMALL, {"progress": "no"}, "progress"),
    ],
)
def test_refusals(problem, options, match):
    with pytest.raises((ValueError, TypeError), match=match):
        nlip.solve_global(problem, **options)
