"""Known inequalities, given to `decide` without hints."""

import pytest
import sympy as sp
from sympy import Abs, E, Eq, FiniteSet, Interval, Max, Min, Ne, Rational, Reals, S, exp, log, oo, pi, sqrt

from paper_checks import decide

x, y, z, w, p, t, a, b, c = sp.symbols("x y z w p t a b c")
half = S.Half
POS, NONNEG, UNIT, OPEN = Interval.open(0, oo), Interval(0, oo), Interval(0, 1), Interval.open(0, 1)
NEAR = {p: OPEN, t: Interval(-half, half)}
TINY = Rational(1, 10**9)


def on(values, *symbols):
    return dict.fromkeys(symbols, values)


TRUE = {
    "Bernoulli, concave": ((1 + t) ** p <= 1 + p * t, {p: OPEN, t: Interval(-1, oo)}),
    "Bernoulli, convex": ((1 + t) ** p >= 1 + p * t, {p: Interval(1, oo), t: Interval(-1, oo)}),
    "Bernoulli, negative": ((1 + t) ** -p >= 1 - p * t, {p: POS, t: Interval.open(-1, oo)}),
    "Bernoulli, strict": ((1 + t) ** p < 1 + p * t, {p: OPEN, t: POS}),
    "Bernoulli, 1000": ((1 + t) ** 1000 >= 1 + 1000 * t, {t: Interval(-1, oo)}),
    "second order": ((1 + t) ** p >= 1 + p * t - p * (1 - p) * t**2 / 2, {p: OPEN, t: NONNEG}),
    "repair of (33)": ((1 + t) ** p >= 1 + p * t - (1 - p) * t**2, NEAR),
    "repair of (44)": ((1 + t) ** (2 - p) <= 1 + (2 - p) * t + (1 - p) * t**2, NEAR),
    "subadditive": ((x + y) ** p <= x**p + y**p, {p: OPEN, **on(NONNEG, x, y)}),
    "Young": (x**p * y ** (1 - p) <= p * x + (1 - p) * y, {p: OPEN, **on(NONNEG, x, y)}),
    "power mean": (((x + y) / 2) ** p >= (x**p + y**p) / 2, {p: OPEN, **on(NONNEG, x, y)}),
    "away from the tangent point": ((1 + t) ** p <= 1 + p * t, {p: OPEN, t: Interval(half / 5, half)}),
    "softplus": (log(1 + exp(x)) >= Max(x, 0), {x: Reals}),
    "log at infinity": (log(1 + 1 / x) > 1 / (1 + x), {x: POS}),
    "power above identity": (x**p >= x, {p: OPEN, x: UNIT}),
    "power of 2": (2**p <= 1 + p, {p: UNIT}),
    "x to the x": (x**x >= x, {x: POS}),
    "AM-GM 2": (sqrt(x * y) <= (x + y) / 2, on(NONNEG, x, y)),
    "AM-GM 3": ((x * y * z) ** Rational(1, 3) <= (x + y + z) / 3, on(NONNEG, x, y, z)),
    "AM-GM 4": (x**4 + y**4 + z**4 + w**4 >= 4 * x * y * z * w, on(NONNEG, x, y, z, w)),
    "AM-GM 4, real": (x**4 + y**4 + z**4 + w**4 >= 4 * x * y * z * w, on(Reals, x, y, z, w)),
    "QM-AM": (sqrt((x**2 + y**2) / 2) >= (x + y) / 2, on(Reals, x, y)),
    "Schur": (
        x * (x - y) * (x - z) + y * (y - x) * (y - z) + z * (z - x) * (z - y) >= 0,
        on(NONNEG, x, y, z),
    ),
    "Nesbitt": (x / (y + z) + y / (x + z) + z / (x + y) >= Rational(3, 2), on(POS, x, y, z)),
    "Motzkin": (x**4 * y**2 + x**2 * y**4 + 1 >= 3 * x**2 * y**2, on(Reals, x, y)),
    "squares": (x**2 + y**2 + z**2 >= x * y + y * z + z * x, on(Reals, x, y, z)),
    "Cauchy-Schwarz": (
        (a * x + b * y + c * z) ** 2 <= (a**2 + b**2 + c**2) * (x**2 + y**2 + z**2),
        on(Reals, a, b, c, x, y, z),
    ),
    "strict, two variables": (x**2 - x * y + y**2 + TINY > 0, on(Reals, x, y)),
    "no infimum": ((x * y - 1) ** 2 + x**2 > 0, on(Reals, x, y)),
    "irrational double root": ((x**2 - 2) ** 2 * (x + 5) >= 0, {x: Interval(-5, 5)}),
    "irrational constant": (p * (1 - p) * (2 - p) <= 2 * sqrt(3) / 9, {p: OPEN}),
    "roots at both cuts": (x**4 + x + 1 > 0, {x: Interval(-2, 0)}),
    "open end": (x * (1 - x) > 0, {x: OPEN}),
    "exp": (exp(x) >= 1 + x, {x: Reals}),
    "exp, cubic": (exp(x) >= 1 + x + x**2 / 2 + x**3 / 6, {x: Reals}),
    "exp, strict": (exp(x) > x**2, {x: NONNEG}),
    "exp, above": (exp(x) <= 1 + x + x**2, {x: Interval(-oo, 1)}),
    "exp, tangent": (exp(x) >= E * x, {x: Reals}),
    "exp, convex": (exp((x + y) / 2) <= (exp(x) + exp(y)) / 2, on(Reals, x, y)),
    "log": (log(x) <= x - 1, {x: POS}),
    "log, below": (log(1 + x) >= x / (1 + x), {x: Interval.open(-1, oo)}),
    "log, Pade": (log(1 + x) >= 2 * x / (2 + x), {x: NONNEG}),
    "log, root": (log(x) < sqrt(x), {x: POS}),
    "entropy": (x * log(x) >= -1 / E, {x: POS}),
    "Gibbs": (x * log(x / y) >= x - y, on(POS, x, y)),
    "Fenchel": (x * y <= exp(x) + y * log(y) - y, {x: Reals, y: POS}),
    "compound interest": ((1 + 1 / x) ** x < E, {x: POS}),
    "cosh": (sp.cosh(x) >= 1 + x**2 / 2, {x: Reals}),
    "triangle": (Abs(x + y) <= Abs(x) + Abs(y), on(Reals, x, y)),
    "reverse triangle": (Abs(Abs(x) - Abs(y)) <= Abs(x - y), on(Reals, x, y)),
    "min and max": (Eq(Min(x, y) + Max(x, y), x + y), on(Reals, x, y)),
    "max of three": (Max(x, y, z) >= (x + y + z) / 3, on(Reals, x, y, z)),
    "root of a square": (Eq(sqrt(x**2), Abs(x)), {x: Reals}),
    "a root that cancels": ((sqrt(x) + y) * (sqrt(x) - y) <= x, {x: NONNEG, y: Reals}),
    "law of logs": (Eq(log(x * y**p), log(x) + p * log(y)), on(POS, x, y, p)),
    "nonzero": (Ne(x**2, 2), {x: Interval(-1, 1) | Interval(2, 3)}),
    "zero to a power": (Eq(x**p, 0), {x: FiniteSet(0), p: OPEN}),
    "dependent ends": (x**2 <= x * y, {y: POS, x: Interval(0, y)}),
    "irrational end": (x**2 <= 2, {x: Interval(0, sqrt(2))}),
    "constants": (sp.Gt(E**pi, pi**E, evaluate=False), {}),
    "modulus of exp": (Abs(exp(x) * (1 - exp(x))) <= exp(x) + exp(2 * x), {x: Reals}),
    "a jump that is not linear": (sqrt(x**2) / x >= 1, {x: POS}),
    "Young, conjugate": (
        a * b <= a**p / p + b ** (p / (p - 1)) * (p - 1) / p,
        {p: Interval.open(1, oo), **on(NONNEG, a, b)},
    ),
    "smoothness": (
        log(1 + exp(y)) <= log(1 + exp(x)) + (y - x) / (1 + exp(-x)) + (y - x) ** 2 / 8,
        on(Reals, x, y),
    ),
    "sine": (Abs(sp.sin(x) - sp.sin(y)) <= Abs(x - y), on(Reals, x, y)),
    "double angle": (Eq(sp.cos(2 * x), 1 - 2 * sp.sin(x) ** 2), {x: Reals}),
    "tangent": (sp.tan(x) >= x, {x: Interval.Ropen(0, pi / 2)}),
    "arctangent": (Abs(sp.atan(x)) < pi / 2, {x: Reals}),
    "peak of a power": (x * (1 - x) ** t <= 1 / (E * t), {x: UNIT, t: Interval(1, oo)}),
    "peak, mirrored": ((1 - x) * x**t <= 1 / (E * t), {x: UNIT, t: Interval(1, oo)}),
    "a kink at the root of a product": (t - log(1 + t) >= Min(t, t**2) / 4, {t: NONNEG}),
    "a power on both sides of 1": (x**p + exp(-x) >= half, {x: NONNEG, p: OPEN}),
    "a bound that hides homogeneity": (
        x**p * y ** (1 - p) + x ** (1 - p) * y**p <= x + y,
        {x: Interval.Lopen(0, 3), y: POS, p: UNIT},
    ),
    "exp of a reciprocal": ((sqrt(c) - 1) / (sqrt(c) + 1) <= exp(-2 / c), {c: Interval(1, oo)}),
    "tangents in several variables": (
        log(1 + x) * log(1 + y) + 8 * x * y * z <= (x + y) * (y + z) * (z + x) + x * y,
        on(NONNEG, x, y, z),
    ),
    "conjunction": ((x**2 <= x) & (x <= sqrt(x)), {x: UNIT}),
}

FALSE = {
    "(33)": ((1 + t) ** p >= 1 + p * t - p * (1 - p) * t**2 / 2, NEAR),
    "sliver": ((x - S(1) / 3) * (x - S(1) / 3 - TINY) >= 0, {x: UNIT}),
    "sliver at a surd": (sp.expand((x**2 - 2) ** 2) >= TINY**4, {x: Reals}),
    "sliver in the plane": (sp.expand((x - S(1) / 7) ** 2 + (y**2 - 2) ** 2) >= TINY**2, on(Reals, x, y)),
    "sliver of a power": (x**p <= 1 + p * (x - 1) - TINY**2, {p: OPEN, x: POS}),
    "sliver of exp": (exp(x) - 2 * x >= 2 - 2 * log(2) + TINY**2, {x: Reals}),
    "closed end": (x * (1 - x) > 0, {x: Interval.Lopen(0, 1)}),
    "just past the end": (x**p <= 1, {p: OPEN, x: Interval(0, 1 + TINY)}),
    "near an open end": (x >= TINY**5, {x: OPEN}),
    "far away": (x**2 >= x**3 / 10**20, {x: POS}),
    "log far away": (log(x) <= 1000, {x: POS}),
    "touching": ((3001 * x - 17) ** 2 > 0, {x: UNIT}),
    "touching, transcendental": (exp(x) > 1 + x, {x: Reals}),
    "equal logs": (log(2 * x) > log(6) - log(3), {x: Interval(1, 2)}),
    "root of a square": (Eq(sqrt(x**2), x), {x: Reals}),
    "power of a square": (Eq((x**2) ** Rational(3, 2), x**3), {x: Interval(-TINY, 1)}),
    "almost equal": (Eq(x + TINY**9 * x**2, x), {x: UNIT}),
    "a zero": (Ne(x**3, Rational(8, 343)), {x: Reals}),
    "AM-GM, negative": (x**3 + y**3 + z**3 >= 3 * x * y * z, on(Interval(-TINY, 1), x, y, z)),
    "kink": (Abs(x - S(5) / 17) > 0, {x: UNIT}),
    "min": (Min(x, y) >= x * y, on(Interval(0, 1 + TINY), x, y)),
    "point": (x > 2, {x: Interval(2, 2)}),
    "irrational end": (x**2 <= 2 - TINY, {x: Interval(0, sqrt(2))}),
    "dependent ends": (x < y, {y: POS, x: Interval(0, y)}),
    "just inside a surd": (x**2 >= 2 * y**2 + TINY, {y: Interval(1, 2), x: Interval(sqrt(2) * y, oo)}),
    "a jump that is not linear": (sqrt(x**2) / x >= 0, {x: Interval.Ropen(-1, 0)}),
    "sine": (sp.sin(x) >= 0, {x: Interval(0, Rational(355, 113))}),
    "unused symbol": (x >= 1, {x: UNIT, y: Interval.open(pi, 4)}),
}


@pytest.mark.parametrize("name", TRUE)
def test_proves(name):
    verdict = decide(*TRUE[name])
    assert verdict.status == "proved", verdict
    assert verdict.witness is None
    for n, step in enumerate(verdict.steps):
        assert all(premise in verdict.steps[:n] for premise in step.because)
    assert verdict.steps and "no short telling" not in str(verdict)
    assert verdict._repr_latex_().count("{") == verdict._repr_latex_().count("}")


@pytest.mark.parametrize("name", FALSE)
def test_refutes_with_a_witness_that_sympy_confirms(name):
    relation, domain = FALSE[name]
    verdict = decide(relation, domain)
    assert verdict.status == "refuted", verdict
    assert verdict.witness.keys() == domain.keys()
    for symbol, value in verdict.witness.items():
        assert isinstance(value, Rational)
        assert value in domain[symbol].subs(verdict.witness)
    gap = sp.expand_log((relation.lhs - relation.rhs).subs(verdict.witness), factor=True)
    assert not relation.func(gap.evalf(120, maxn=2000), 0)


GIVEN = {
    "product": (x * y <= half / 2, on(NONNEG, x, y), [x + y <= 1]),
    "chain": (x <= z, on(Reals, x, y, z), [x <= y, y <= z]),
    "two orders": (a * y + b * x <= a * x + b * y, on(Reals, a, b, x, y), [a <= b, x <= y]),
    "circle": (x * y <= half, on(Reals, x, y), [Eq(x**2 + y**2, 1)]),
    "disc": (x + 2 * y <= sqrt(5), on(Reals, x, y), [x**2 + y**2 <= 1]),
    "complementary": (x * y <= 0, on(Reals, x, y) | {z: POS}, [Eq(x * z * y, 0)]),
    "level set": (x <= 1, {x: POS}, [x + log(x) <= 1]),
}


@pytest.mark.parametrize("name", GIVEN)
def test_proves_with_hypotheses_and_refutes_without_one(name):
    relation, domain, given = GIVEN[name]
    verdict = decide(relation, domain, given=given)
    assert (verdict.status, verdict.given) == ("proved", tuple(given))
    assert all(isinstance(verdict.certificate[key], str) for key in ("relation", "domain", "given"))
    weaker = decide(relation, domain, given=given[1:])
    assert not relation.subs(weaker.witness)
    assert all(each.subs(weaker.witness) for each in given[1:])
