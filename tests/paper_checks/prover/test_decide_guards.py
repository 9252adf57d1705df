"""Questions that must never get a proof, bad input, and the time limit."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp
from sympy import (
    Eq,
    FiniteSet,
    Ge,
    Interval,
    Mul,
    Ne,
    Pow,
    Rational,
    Reals,
    S,
    Symbol,
    exp,
    log,
    oo,
    sqrt,
)

from paper_checks import decide

x, y, p = sp.symbols("x y p")
BOTH, UNIT, OPEN = Interval(-1, 1), Interval(0, 1), Interval.open(0, 1)


def written(kind, left, right):
    return kind(left, right, evaluate=False)


UNDEFINED = {
    "pole": (1 / x**2 > 0, {x: BOTH}),
    "pole at an end": (1 / x > 0, {x: UNIT}),
    "irrational pole": (1 / (x**2 - 2) ** 2 > 0, {x: Reals}),
    "false elsewhere": (1 / x > 0, {x: BOTH}),
    "removable pole": (Eq((x**2 - 1) / (x - 1), x + 1), {x: Interval(0, 2)}),
    "x/x, unevaluated": (written(Ge, Mul(x, Pow(x, -1), evaluate=False), 1), {x: BOTH}),
    "x/x, cancelled": (x / x >= 1, {x: BOTH}),
    "the same pole on both sides": (written(Ge, 1 / x + 1, 1 / x), {x: BOTH}),
    "the same root on both sides": (written(Eq, sqrt(x), sqrt(x)), {x: BOTH}),
    "square of a root": (written(Ge, Pow(sqrt(x), 2, evaluate=False), -1), {x: BOTH}),
    "root": (sqrt(x) >= 0, {x: Interval(-Rational(1, 10**30), 1)}),
    "cube root": (x ** Rational(1, 3) <= 1, {x: BOTH}),
    "log": (log(x) <= x, {x: UNIT}),
    "x log x": (x * log(x) <= 0, {x: UNIT}),
    "log to base 1": (written(Ge, log(x, y, evaluate=False), 0), {x: Interval(1, 2), y: Interval(1, 2)}),
    "0 to the 0": (x**p <= 1, {x: UNIT, p: UNIT}),
    "0 to a whole 0": (x**p >= 1, {x: UNIT, p: FiniteSet(0)}),
    "0 to a negative power": (x ** (p - 1) >= 1, {x: UNIT, p: OPEN}),
    "0 as a base": (Pow(0, p) >= 0, {p: BOTH}),
    "negative base": (sp.Abs(x**p, evaluate=False) >= 0, {x: BOTH, p: OPEN}),
    "negative constant base": ((-2) ** p <= 4, {p: UNIT}),
    "inside a Max": (sp.Max(1 / x, 1) >= 1 + 0 * y - x**2, {x: BOTH}),
    "at a point": (written(Ge, x / (x - 1), 0), {x: FiniteSet(1, 2)}),
    "an undefined end": (x >= -1, {y: BOTH, x: Interval(sqrt(y), 2)}),
    "infinity": (written(sp.Lt, x, oo), {x: UNIT}),
    "complex": (written(Eq, sp.I * x, sp.I * x), {x: UNIT}),
    "already true": (S.true, {x: UNIT}),
    "already false": (S.false, {x: UNIT}),
    "unknown function": (sp.Function("f")(x) ** 2 >= 0, {x: UNIT}),
    "a jump": (sp.floor(x) <= 0, {x: UNIT}),
}


@pytest.mark.parametrize("name", UNDEFINED)
def test_undefined_or_unreadable_is_undecided_with_a_reason(name):
    verdict = decide(*UNDEFINED[name])
    assert (verdict.status, verdict.witness, verdict.steps) == ("undecided", None, ())
    assert verdict.reason
    assert "time limit" not in verdict.reason


@pytest.mark.parametrize(
    "relation", [(x**2 - 2) ** 2 > 0, Ne(x**2, 2), (exp(x) - 2) ** 2 > 0, Ne(x, sp.pi / 2)]
)
def test_failure_only_at_an_irrational_point_is_undecided(relation):
    assert decide(relation, {x: Interval(0, 2)}, timeout=1).status == "undecided"


def test_an_irrational_point_domain_has_no_witness():
    assert decide(x > 2, {x: FiniteSet(sqrt(2))}).status == "undecided"
    assert decide(Eq(x**2, 2), {x: FiniteSet(sqrt(2), -sqrt(2))}).status == "proved"


def test_whole_exponents_allow_a_negative_base():
    assert decide(x**p >= 0, {x: Reals, p: FiniteSet(2, 4)}).status == "proved"
    assert decide(x**p >= 0, {x: Reals, p: FiniteSet(2, 3)}).witness == {x: -1, p: 3}


@pytest.mark.parametrize(
    "declared",
    [{"positive": True}, {"nonnegative": True}, {"negative": False}, {"nonzero": True}, {"zero": False}],
)
def test_a_symbols_assumptions_must_hold_on_its_domain(declared):
    v = Symbol("v", **declared)
    relation = written(Ge, sqrt(v**2) + 2, v)
    assert "sympy was told" in decide(relation, {v: BOTH}).reason
    assert decide(relation, {v: Interval(1, 2)}).status == "proved"


@pytest.mark.parametrize("declared", ["even", "rational", "irrational", "imaginary", "prime"])
def test_a_symbol_that_cannot_fill_an_interval_is_refused(declared):
    v = Symbol("v", **{declared: True})
    with pytest.raises(ValueError, match="is declared"):
        decide(written(Eq, v, v), {v: UNIT})


def test_an_integer_symbol_may_range_over_integers():
    n = Symbol("n", integer=True)
    assert decide(n**2 >= n, {n: FiniteSet(-1, 0, 1, 2)}).status == "proved"


def test_symbols_that_share_a_name_stay_apart():
    a, b, w = sp.Dummy("w"), sp.Dummy("w"), Symbol("w'")
    verdict = decide(a + exp(w) <= b + exp(w), dict.fromkeys((a, b, w), UNIT))
    assert verdict.witness[a] > verdict.witness[b]


@pytest.mark.parametrize(
    ("relation", "domain", "error", "words"),
    [
        (x >= 0.5, {x: UNIT}, ValueError, "float"),
        (x <= 10**5000, {x: UNIT}, ValueError, "digits"),
        (x**0.5 >= 0, {x: UNIT}, ValueError, "float"),
        (x >= 0, {x: Interval(0, 0.5)}, ValueError, "float"),
        (x >= y, {x: UNIT}, ValueError, "y has no domain"),
        (x >= 0, {x: Interval(0, y)}, ValueError, "y has no domain"),
        (x >= 0, {Symbol("x", real=True): UNIT}, ValueError, "assumptions differ"),
        (x >= 0, {x: Interval(1, 0)}, ValueError, "empty"),
        (x >= 0, {x: Interval.open(1, 1)}, ValueError, "empty"),
        (x >= 0, {x: S.Rationals}, ValueError, "must be an Interval"),
        (x >= 0, {x: Interval(0, y), y: Interval(0, x)}, ValueError, "depend on"),
        (x >= 0, {x: (0, 1)}, TypeError, "Interval"),
        (x >= 0, {1: UNIT}, TypeError, "Interval"),
        (x >= 0, [UNIT], TypeError, "must map"),
        (x == x, {x: UNIT}, TypeError, "Eq"),
        (x + 1, {x: UNIT}, TypeError, "sympy relation"),
        ((x > 0) | (x < 1), {x: UNIT}, TypeError, "sympy relation"),
    ],
)
def test_bad_input_names_its_cause(relation, domain, error, words):
    with pytest.raises(error, match=words):
        decide(relation, domain)


@pytest.mark.parametrize("timeout", [0, -1, float("nan"), "1", True])
def test_bad_timeouts(timeout):
    with pytest.raises((TypeError, ValueError), match="timeout"):
        decide(x >= 0, {x: UNIT}, timeout=timeout)


def test_a_verdict_is_not_a_boolean():
    with pytest.raises(TypeError, match="three values"):
        bool(decide(x >= 0, {x: UNIT}, timeout=float("inf")))


def test_enormous_powers_are_not_computed():
    assert decide(x ** (10**12) <= 2, {x: Interval(0, 3)}, timeout=30).status == "refuted"
    assert decide(exp(x) >= x**2 + 10**1999, {x: Reals}, timeout=30).status == "refuted"
    assert decide(exp(exp(exp(x))) > 0, {x: Interval(0, 10**9)}, timeout=30).status == "proved"


def test_the_time_limit_holds_on_any_thread():
    symbols = sp.symbols("v:7")
    ratios = (
        a / (b + c) for a, b, c in zip(symbols, symbols[1:] + symbols, symbols[2:] + symbols, strict=False)
    )
    shapiro = sum(ratios) >= Rational(7, 2), dict.fromkeys(symbols, Interval.open(0, oo))
    with ThreadPoolExecutor(2) as pool:
        futures = [pool.submit(decide, *shapiro, timeout=0.05) for _ in range(2)]
        verdicts = [decide(*shapiro, timeout=0.05), *(future.result(60) for future in futures)]
    assert all("time limit" in verdict.reason for verdict in verdicts)
    assert decide(x**2 <= x, {x: UNIT}).status == "proved"


def test_undecided_shows_the_subgoal_that_resisted():
    verdict = decide(y * (x**2 - 2) ** 2 > 0, {x: Interval(0, 2), y: Interval(1, 2)}, timeout=60)
    assert (verdict.status, verdict.certificate) == ("undecided", None)
    assert verdict.reason.endswith("resisted: x^4 + 4 - 4*x^2 > 0 for x in (0, 2)")


@pytest.mark.parametrize(
    ("domain", "given", "words"),
    [
        ({y: Interval(-2, -1), x: Interval(-1, y - 1)}, [], "the domain is empty"),
        ({x: UNIT}, [x > 1], "contradict each other.*x <= 1, x > 1"),
        ({x: Reals, y: Reals}, [x + y >= 3, x**2 + y**2 <= 4], "contradict"),
        ({x: Reals, y: UNIT}, [y <= 1, exp(x) < x], r"prove nothing: exp\(x\) < x"),
        ({x: Reals}, [Eq(x, 1), Ne(x**2, 1)], "contradict"),
        ({x: UNIT}, [S.false], "contradict"),
    ],
)
def test_hypotheses_that_contradict_each_other_prove_nothing(domain, given, words):
    with pytest.raises(ValueError, match=words):
        decide(x <= -1, domain, given=given, timeout=60)


def test_a_hypothesis_must_be_defined_and_may_make_the_relation_so():
    assert "may be undefined" in decide(x >= 0, {x: BOTH}, given=[1 / x > 0]).reason
    assert decide(x > 0, {x: BOTH}, given=[Ne(x, 0), 1 / x > 0]).status == "proved"
    assert decide(log(x + y) <= 1, {x: BOTH, y: BOTH}, given=[x + y > 0]).status == "proved"
    with pytest.raises(TypeError, match="each given"):
        decide(x >= 0, {x: UNIT}, given=[x + 1])
    with pytest.raises(ValueError, match="y has no domain"):
        decide(x >= 0, {x: UNIT}, given=[y > 0])


def test_the_declarations_of_symbols_that_print_alike_are_each_checked():
    a, b = sp.Dummy("x", positive=True), sp.Dummy("x", positive=True)
    assert "sympy was told" in decide(sp.Abs(a) <= a * b, {a: Interval(-2, -1), b: FiniteSet(1)}).reason


def test_a_declaration_is_not_justified_by_a_range_that_it_rewrote():
    v = Symbol("v", nonnegative=True)
    assert "sympy was told" in decide(y <= v, {v: BOTH, y: Interval(0, sp.Abs(v))}).reason


def test_a_symbols_name_stays_text_in_latex():
    v = Symbol("$$<b>\\end{aligned}")
    latex = decide(v**2 <= v, {v: UNIT})._repr_latex_()
    assert (latex.count("$$"), latex.count(r"\end{aligned}"), "<b>" in latex) == (2, 1, False)


def test_verdicts_can_be_pickled_and_those_of_the_first_release_still_open():
    verdict = decide(sp.Abs(x) <= 1 + x**2, {x: Interval(-S.Half, oo)})
    assert str(pickle.loads(pickle.dumps(verdict))) == str(verdict)
    stored = Path(__file__).with_name("verdicts_9dc4571.pickle").read_bytes()
    proved, refuted, constants, standing = pickle.loads(stored)
    assert (proved.status, proved.relation, proved.certificate) == ("proved", verdict.relation, None)
    assert {x: Interval(-S.Half, oo)} in [step.region for step in proved.steps]
    assert "Abs(x)" in str(proved) and proved._repr_latex_().startswith("$$")
    assert (refuted.witness, constants.theorem_1, standing.standing) == ({x: 0}, 16, "holds as printed")
