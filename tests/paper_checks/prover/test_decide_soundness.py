"""No verdict, and no step of a proof, may contradict an independent evaluation to 90 digits."""

import random
from collections import Counter

import mpmath
import pytest
import sympy as sp
from proofs_oracle import (
    audit,
    cases,
    endpoint_case,
    points,
    polynomial_case,
    rewriting_case,
    sliver_case,
    taylor_case,
    tree_case,
    trigonometric_case,
    truth,
)
from sympy import Abs, FiniteSet, Interval, Max, exp, log, sqrt

from paper_checks import decide


def run(family, count, timeout):
    seen = Counter()
    for rng, relation, domain, planted in cases(family, count):
        verdict = decide(relation, domain, timeout=timeout)
        assert (verdict.certificate is None) == (verdict.status == "undecided")
        audit(verdict, rng, planted, count=60)
        seen[verdict.status] += 1
    return seen


@pytest.mark.parametrize(
    ("family", "count"), [(polynomial_case, 40), (taylor_case, 20), (tree_case, 60), (trigonometric_case, 16)]
)
def test_random_inequalities(family, count):
    seen = run(family, count, timeout=3)
    assert min(seen["proved"], seen["refuted"]) >= count / 8


def test_every_polynomial_in_one_variable_is_decided():
    x, rng = sp.Symbol("x"), random.Random(0)
    for _ in range(150):
        poly = sp.Poly([1, *(rng.randint(-3, 3) for _ in range(rng.choice([2, 4])))], x) * 10 + 1
        lo, hi = sorted(rng.sample(range(-4, 5), 2))
        verdict = decide(poly.as_expr() >= 0, {x: sp.Interval(lo, hi)}, timeout=30)
        assert verdict.status != "undecided"
        audit(verdict, rng, count=10)


def test_careless_laws_of_powers_are_not_proved():
    seen = run(rewriting_case, 40, timeout=1)
    assert min(seen["proved"], seen["refuted"], seen["undecided"]) >= 2


def test_failures_on_a_sliver_are_never_proved():
    assert run(sliver_case, 12, timeout=0.5)["proved"] == 0


def test_failures_at_an_endpoint_are_refuted():
    assert run(endpoint_case, 30, timeout=30) == {"refuted": 30}


def test_random_hypotheses():
    seen = Counter()
    for rng, relation, domain, _ in cases(polynomial_case, 40):
        x, y = sp.symbols("x y")
        given = [
            rng.choice([x + y <= 1, x * y >= 1, x**2 + y**2 < 2, x <= y**2, Abs(x - y) <= 1]) for _ in "ab"
        ]
        try:
            verdict = decide(relation, {y: Interval(-2, 2)} | domain | {x: domain[x]}, given, timeout=3)
        except ValueError:  # no sample may then meet the hypotheses
            assert not any(
                all(truth(g, at) for g in given) for at in points({y: Interval(-2, 2)} | domain, rng, 200)
            )
            continue
        audit(verdict, rng, count=60)
        seen[verdict.status] += 1
    assert min(seen["proved"], seen["refuted"]) >= 5


def test_the_sign_of_a_cancelling_constant_under_a_root():
    x = sp.Symbol("x")
    c = log(1 + exp(-x)) - exp(-2 * x)
    assert decide(exp(x) * sqrt(c**2) <= 0, {x: FiniteSet(30)}).witness == {x: 30}
    c = log(1 + exp(-x)) - exp(-x) / 2
    assert decide(sqrt(c**2) + c > 0, {x: Interval(1000, 1001)}, timeout=60).status == "proved"


def test_cancelling_constants_under_roots_moduli_and_maxima():
    """Each c is tiny beside its terms. mpmath works to 2500 digits, as c can be as small as 1e-900."""
    x, rng, seen = sp.Symbol("x", real=True), random.Random(0), Counter()
    for _ in range(40):
        u = rng.choice([exp(-x), 1 / x**20, exp(-2 * x)])
        f, g = rng.choice(
            [
                (log(1 + u), u),
                (exp(u) - 1, u),
                (sqrt(1 + u) - 1, u / 2),
                (sp.sin(u), u),
                (1 - sp.cos(u), u**2 / 2),
            ]
        )
        c = rng.choice([1, -1]) * (f - rng.choice([g, g, g / 2, g**2, g * (1 + u)]))
        bent = rng.choice(
            [sqrt(c**2), Abs(c, evaluate=False), Max(c, 0, evaluate=False), (c**2) ** sp.Rational(1, 4)]
        )
        relation = rng.choice([sp.Ge, sp.Gt, sp.Le, sp.Eq])(
            bent / u, rng.choice([0, c / u, -c / u]), evaluate=False
        )
        at = rng.choice([30, 100, 250])
        verdict = decide(
            relation, {x: rng.choice([FiniteSet(at), FiniteSet(at), Interval(at, at + 1)])}, timeout=1
        )
        seen[verdict.status] += 1
        with mpmath.workdps(2500):
            sides = sp.lambdify(x, relation.args, [{"sqrt": mpmath.sqrt}, "mpmath"])
            left, right = sides(mpmath.mpf(sp.Rational(verdict.witness[x] if verdict.witness else at)))
            sign = 0 if abs(left - right) < mpmath.mpf(10) ** -1500 else int(mpmath.sign(left - right))
        assert verdict.status in ("undecided", "proved" if relation.func(sign, 0) else "refuted"), str(
            verdict
        )
    assert min(seen["proved"], seen["refuted"]) >= 6
