"""Typed questions through the command and `decide`: ranges, whole numbers and undefined terms."""

import itertools
import operator
import random
import subprocess
import sys

import pytest
import sympy as sp

from paper_checks import _typed, decide
from paper_checks._cli import main


@pytest.mark.parametrize(
    ("claim", "where", "given", "checked", "whole"),
    [
        ("p > 0", ["0<p<1"], [], "p > 0 for p in (0, 1)", ""),
        ("p > 0", [], ["0<p<1"], "p > 0 for p in (0, 1)", ""),
        ("p > 0", ["p in [0, 2]"], ["p < 1"], "p > 0 for p in [0, 2], given p < 1", ""),
        ("x > y", ["x, y in (0, ∞)"], [], "x > y for x in (0, oo), y in (0, oo)", ""),
        ("x > y", ["x, y ≥ 1"], ["xy<2"], "x > y for x in [1, oo), y in [1, oo), given x*y < 2", ""),
        ("x > 0", ["0 < x ≤ b"], [], "x > 0 for x in (0, oo), b in (-oo, oo), given x <= b", ""),
        ("∀ x ≥ 1: x > 0", [], [], "x > 0 for x in [1, oo)", ""),
        (r"$k > 0$ for every integer $k\geq1$.", [], [], "k > 0 for k in [1, oo)", "k"),
        (r"x > 0 \qquad (x \ge 2).", [], [], "x > 0 for x in [2, oo)", ""),
        ("x > 0 for any x > 0", [], [], "x > 0 for x in (0, oo)", ""),
        ("x > 0 & y > 0", ["x, y in R"], [], "x > 0 and y > 0 for x in (-oo, oo), y in (-oo, oo)", ""),
        ("x > 0", ["x > 1\ny > 2"], [], "x > 0 for x in (1, oo), y in (2, oo)", ""),
        ("x &≤ max(\n1, x\n) \\\\ &\\quad + 1", ["x > 0"], [], "x <= max(1, x) + 1 for x in (0, oo)", ""),
        ("m > n", ["integers m, n > 0"], [], "m > n for m in (0, oo), n in (0, oo)", "mn"),
        ("k > 0", ["k = 1, ..., n and n > 1"], [], "k > 0 for k in [1, n], n in (1, oo)", "k"),
        ("φ > 0", ["phi > 0"], [], "phi > 0 for phi in (0, oo)", ""),
        ("x > 0 for x in (0, 1) if x > 1/2", [], [], "x > 0 for x in (1/2, 1)", ""),
        ("x > 0 for all x in ℝ", [], [], "x > 0 for x in (-oo, oo)", ""),
        (r"\mu>0 \quad\text{for } \mu\in\mathbb{R}_{++}", [], [], "μ > 0 for μ in (0, oo)", ""),
        ("x > 0", [r"x in R \ {0}"], [], "x > 0 for x in (-oo, oo), given x != 0", ""),
        ("x > 0", ["x in (-∞, 0) ∪ [1, +∞)"], [], "x > 0 for x in (-oo, 0) or [1, oo)", ""),
        ("x > 0", ["real x in (0, 1)"], [], "x > 0 for x in (0, 1)", ""),
        ("e^x > 0", ["e > 0, x real"], [], "e^x > 0 for x in (-oo, oo), e in (0, oo)", ""),
        ("m > n", ["m, n positive integers"], [], "m > n for m in (0, oo), n in (0, oo)", "mn"),
        ("n > 0", ["a whole number n ≥ 2"], [], "n > 0 for n in [2, oo)", "n"),
        ("n > 0", ["n in N", "n > 0"], [], "n > 0 for n in (0, oo)", "n"),
        ("n > 0", ["n in [0, 5]", "n is an integer"], [], "n > 0 for n in [0, 5]", "n"),
        ("n > 0", [r"n = 1, 2, \dots"], [], "n > 0 for n in [1, oo)", "n"),
        ("k > 0", ["n in Z, k in {1, ..., n}"], [], "k > 0 for n in (-oo, oo), k in [1, n]", "kn"),
    ],
)
def test_ranges(claim, where, given, checked, whole):
    typed = _typed.question(claim, where, given)
    assert (str(typed.question), typed.whole) == (checked, set(whole))


@pytest.mark.parametrize(
    ("claim", "where", "words"),
    [
        ("xy <= (x^2+y^2)/2", [], "^x has no range"),
        ("xy > 0", ["x > 0"], r"a product is written x\*y"),
        ("x2 > 0", ["x > 0"], r"a power is written x\^2"),
        ("x > 2", ["x > e"], "Euler's number is E"),
        ("‖x‖ >= 0", ["x in R"], "vectors need a proof file"),
        ("x > 0", ["x in R^n"], "a proof file has vectors"),
        ("x > 0 for some x > 0", [], "some has no range.*English word"),
        ("x > 0", ["x > 0 strictly"], "strictly has no range"),
        ("E[x^2] <= E[x]^2", ["x in R"], "no index or expectation"),
        ("E(x^2) <= E(x)^2", ["x in R"], "no index or expectation"),
        ("x^2 >= x", ["real x, n whole"], "is ambiguous"),
        ("x^2 >= x", ["positive reals x, n whole"], "is ambiguous"),
        ("x^2 >= x for x >= 1, and x^2 <= x for x >= 0", [], "one claim at a time"),
        ("x^p = x for p = 1, 2, x > 0", [], "written as a set"),
        ("k <= n - 1 for k = 1, ..., n - 1, n >= 2", [], "may or may not end at n - 1"),
        (r"\boldsymbol{\mu} = \mu", ["mu in R"], "would be read as one symbol"),
        (r"\mathbf x = x", ["x in R"], "would be read as one symbol"),
        ("𝐱 = x", ["x in R"], "would be read as one symbol"),
        ("x > 0", ["$x > 1$ $y + z > 0$"], "comma between two relations"),
        ("x > 0", ["x > 1. y + z > 0"], "comma between two relations"),
        ("x < 2", [r"x \le 2 \ -1 \le y"], "comma between two relations"),
        ("x^2 >= x for x >= 1 ∧ x^2 <= x for x >= 0", [], "one claim at a time"),
        ("x^2 >= x for x in [1, 2]\nx^2 <= x for x >= 0", [], "one claim at a time"),
        (r"\mathbb{E}\{x^2\} <= \mathbb{E}\{x\}^2", ["x in R"], "expectations are out of scope"),
        (r"\boldsymbol\mu = \mu", ["mu in R"], "would be read as one symbol"),
        ("𝛍 = μ", ["mu in R"], "would be read as one symbol"),
        ("x > 0", [r"\(x > 1\) \(y + z > 0\)"], "comma between two relations"),
        ("a[0] = 0", ["a in R"], "no index or expectation"),
        (r"\mathbf{x} = x", ["x in R"], "would be read as one symbol"),
        (r"\ell = l", ["l in R"], "would be read as one symbol"),
        ("x²^3 > 0", ["x > 0"], "needs brackets"),
        ("0.(3) = 0", [], "repeating decimal"),
        ("x ~ y > 0", ["x, y > 0"], "only exact relations"),
        ("x <= a", ["-a <= x, y <= a"], "is ambiguous"),
        ("x > 0", ["not x <= 0"], "not has no range"),
        ("x > 0 for y > 0 with x > y", [], "with has no range"),
        ("x = 1", ["whole n, x in (0, 2)"], "write 'n, x in Z' or 'n in Z'"),
        ("k <= n", ["k = 1, ..., n, n >= 1"], "may or may not end at n"),
        (r"\phi <= \varphi", [r"\phi > 0"], "would be read as one symbol"),
        ("epsilon > 2", ["epsilon > 1, varepsilon > 2"], "would be read as one symbol"),
        (r"x > 0 \quad -y < 1", ["x, y in R"], "this break is ambiguous"),
        ("n > 0", ["n in {1, 3, ...}"], "count up in ones"),
        ("E >= 2 for all E >= 0", [], "Euler's number.*has no range"),
        ("x pi > 0", ["x > 0", "π in R"], "has no range"),
        ("n > 0", ["2n in Z"], "only a symbol"),
    ],
)
def test_bad_questions(claim, where, words):
    with pytest.raises(ValueError, match=words):
        _typed.question(claim, where)


@pytest.mark.parametrize(
    ("claim", "where", "status", "note"),
    [
        ("2x <= 1 + x²", "x in R", 0, ""),
        (r"\frac{p}{2} \le 1", "0<p<1", 0, ""),
        ("xy <= (x^2+y^2)/2", "x, y in R", 0, "xy is read as the product x*y"),
        ("xy <= (x^2+y^2)/2", "x, y, xy in R", 1, "xy is a symbol of its own"),
        ("e^x >= 1 + x", "x in R", 0, "e is read as Euler's number"),
        ("x² < 1, x > 0", "-1<x<1", 1, "after a comma is part of the claim"),
        ("x^1/2 <= x", "x > 0", 0, "For a root, write ^(1/2)"),
        ("n >= 1", "n in N", 1, "N is read with 0 in it"),
        ("n² >= n", "n whole", 0, "n is a whole number"),
    ],
)
def test_the_command_says_how_it_read_the_text(capsys, claim, where, status, note):
    assert main(["--prove", claim, "--where", where]) == status
    out = " ".join(capsys.readouterr().out.split())
    assert out.startswith(("proved: ", "refuted: ")[status]) and note in out


@pytest.mark.parametrize(
    "name", ["lambda_", "_a", "x'", "e", "R", "whole", "for", "xx", "x₁", "log2", "infinity"]
)
def test_a_strict_question_is_left_as_it_is(name):
    claim, where, given = f"{name}^x > x", f"x in (0, 1), {name} in [x, 2]", f"{name} > 1/2"
    assert str(_typed.question(claim, [where], [given]).question) == f"{claim} for {where}, given {given}"


def test_reading_loads_neither_sympy_nor_numpy():
    code = "import sys, paper_checks._typed as t; t.question('2x > 0', ['x > 0']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"sympy", "numpy"} & set(loaded.split())


def test_text_and_sympy_go_together():
    x, y = sp.Symbol("x"), sp.Symbol("y", positive=True)
    assert decide("2x <= 1", {x: sp.Interval(1, 1)}).witness == {x: 1}
    assert decide(x * y >= 0, {"x": "> 0", y: "(0, 1)"}).status == "proved"
    assert decide("xy >= 1", "x, y > 0", [x >= 1, "y ≥ 1"]).status == "proved"
    assert "sympy was told" in decide(x + y > 2 * x, "y in R, x < 0").reason
    with pytest.raises(ValueError, match="xy has no domain"):
        decide(sp.Symbol("xy") > 0, "x, y > 0")


def test_whole_numbers_agree_with_trying_them_all():
    rng, seen = random.Random(0), set()
    for _ in range(40):
        a, b, c = (rng.randint(-6, 6) for _ in range(3))
        op, holds = rng.choice([(">=", operator.ge), (">", operator.gt), ("!=", operator.ne)])
        verdict = decide(f"(2n - {a})^2 + {b}m {op} {c}", "m, n whole, -5/2 < n < 4, 0 < m <= 3", "m < n + 3")
        points = [(m, n) for m, n in itertools.product(range(1, 4), range(-2, 4)) if m < n + 3]
        failures = [(m, n) for m, n in points if not holds((2 * n - a) ** 2 + b * m, c)]
        assert verdict.status == ("refuted" if failures else "proved")
        assert not failures or tuple(verdict.witness[v] for v in sp.symbols("m n")) in failures
        seen.add(verdict.status)
    assert len(seen) == 2


@pytest.mark.parametrize(
    ("claim", "domain", "status"),
    [
        ("(1 + x)^n >= 1 + nx", "x > -1, n in N", "proved"),
        ("1/(2n - 1) <= 1", "n in Z", "proved"),
        ("k/n <= 1 - 1/n", "k, n positive integers, k < n", "proved"),
        ("(-1)^n <= 1", "n = 1, ..., 5", "proved"),
        ("(-1)^n >= 0", "n in N", "refuted"),
        ("(n - 1000)^2 > 1/5", "n in Z", "refuted"),
        ("sin(pi n) = 0", "n in Z", "undecided"),  # true, and false between any two whole numbers
    ],
)
def test_whole_numbers(claim, domain, status):
    verdict = decide(claim, domain)
    assert verdict.status == status
    assert status != "refuted" or verdict.witness[sp.Symbol("n")].is_Integer


def test_sympys_whole_numbers():
    n, x = sp.Symbol("n", integer=True), sp.Symbol("x")
    assert decide(n**2 >= n, {n: sp.Reals}).status == "proved"
    assert decide(2**n >= n**2, {n: sp.Interval(0, sp.oo)}).witness == {n: 3}
    assert decide(x**2 > x, {x: sp.Naturals}).witness == {x: 1}
    assert decide(x < 5, {x: sp.Range(1, 5)}).status == "proved"
    assert decide(x < 5, {x: sp.Range(1, 6)}).witness == {x: 5}


@pytest.mark.parametrize(("domain", "words"), [("0 < n < 1", "no whole number"), ("2n = 1", "contradict")])
def test_hypotheses_that_no_whole_number_meets(domain, words):
    with pytest.raises(ValueError, match=words):
        decide("n > 5", f"n whole, {domain}")


@pytest.mark.parametrize(
    ("claim", "domain", "sentences"),
    [
        (
            "log(x) <= x - 2",
            "x >= 0",
            ["log(x) is undefined at x = 0.", "false at x = 1: the left side is 0"],
        ),
        ("x/(x-3) < 1", "0 < x < 5", ["undefined at x = 3.", "false at x = 4: the left side is 4"]),
        ("sin(x)/x <= 1", "x in R", ["undefined at x = 0.", "proved with the further hypothesis x != 0"]),
        ("x^p >= 0", "x >= 0, p >= 0", ["x^p is undefined at x = 0, p = 0."]),
        ("1/(x^2-2)^2 > 0", "x > 0", ["which was not shown"]),
    ],
)
def test_an_undefined_term_is_named_with_its_point(claim, domain, sentences):
    verdict = decide(claim, domain)
    assert verdict.status == "undecided"
    assert [each for each in sentences if each not in verdict.reason] == []


def test_a_negative_base_is_blamed_only_with_a_fractional_exponent():
    assert "undefined at" not in decide("(-1)^n <= 1", "n in N").reason
    assert "undefined at x = -1, p = 5/2" in decide("x^p >= 0", "x in R, p in (1, oo)").reason


@pytest.mark.parametrize("text", ["x != a, -a, y > 0", "x != a, b, y > 0", "x = a, -a, y > 0"])
def test_a_list_of_values_does_not_run_into_the_next_relation(text):
    with pytest.raises(ValueError, match="may go on the list before it"):
        decide(f"x^2 >= 0 for {text}")
