"""Formulas are printed as a paper prints them, and are read back as the same function."""

import random

import mpmath as mp
import pytest
from numeric_reader import Reader

from paper_checks._checker.expressions import ZERO, Expr, Relation, number, symbol
from paper_checks._checker.text import parse_expression, parse_relations
from paper_checks._telling import Cited, Line, Telling, latex, pretty
from paper_checks._typed import Names, expression

FUNCTIONS = {"f": 1, "sum": 1, "largest": 1, "next": 1, "first": 1, "total": 1, "norm": 1, "dot": 2}


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("1 + p*t - p*(1 - p)/2*t^2 <= (1 + t)^p", "1 + pt − ½p(1 − p)t² ≤ (1 + t)^p"),
        ("e1 <= (1 - mu/L)*e0", "e1 ≤ (1 − μ/L) e0"),
        ("0 < p and p < 1 and t >= -1/2", "0 < p < 1 and t ≥ −1/2"),
        ("1/(2*L) != 2*3", "1/(2L) ≠ 2·3"),
        ("x^p*y = x^(p*y)", "x^p y = x^(py)"),
        ("sqrt(2)*x < sqrt(2*x)", "√2 x < √(2x)"),
        ("a/b*c = a/(b*c)", "(a/b)c = a/(bc)"),
        ("(-x)^2 >= -x^2", "(−x)² ≥ −x²"),
        ("x*y <= xy", "x·y ≤ xy"),
        ("eps < epsilon", "eps < epsilon"),
        ("e*E > E*x", "e exp(1) > exp(1)x"),
        ("f(first(x)) <= first(norm(x - u))", "f(x⁰) ≤ [‖x − u‖]ₖ₌₀"),
        ("total(j) = total(k*total(k))", "Σ_{l<k} j = Σ_{l<k} (l Σ_{m<l} m)"),
        ("first(k) = 0", "[k]ₖ₌₀ = 0"),
        ("total(1/(k + 1)) <= k", "Σ_{j<k} 1/(j + 1) ≤ k"),
        ("f(next(x)) <= f(first(x)) - dot(u, v) + norm(v)^2", "f(x′) ≤ f(x⁰) − ⟨u, v⟩ + ‖v‖²"),
        ("sum(x)*y + largest(x)/2 = sum(x + y)", "(Σᵢ x)y + (maxᵢ x)/2 = Σᵢ (x + y)"),
    ],
)
def test_unicode(text, printed):
    assert pretty(parse_relations(text, FUNCTIONS)) == printed


def test_latex():
    formula = parse_expression("eps*x_max/(2*lam) + sqrt(f0)^3*abs(1/y)")
    assert latex(formula).replace(" ", "") == (
        r"\frac{\varepsilon\,x_{\mathrm{max}}}{2\,\lambda}+{(\sqrt{f_{0}})}^{3}\,\left|\frac{1}{y}\right|"
    )


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice(
            [symbol("x"), symbol("y"), symbol("mu"), symbol("f0"), number(2), number(3), number(1)]
        )
    op = rng.choice(["+", "*", "*", "/", "^", "neg", "exp", "abs", "root"])
    a, b = (random_expression(rng, rng.randrange(depth)) for _ in range(2))
    if op == "root":
        return a ** (number(1) / 2)
    return Expr(op, a) if op in ("neg", "exp", "abs") else Expr(op, a, b)


def test_what_is_printed_is_read_back_with_the_same_value():
    """The reader of typed formulas shares no code with the printer."""
    rng, compared = random.Random(1), 0
    point = {"x": mp.mpf("0.7"), "y": mp.mpf("1.3"), "mu": mp.mpf("0.4"), "f0": mp.mpf("1.9")}
    point |= {"μ": point["mu"], "e": +mp.e}
    reader = Reader(point, Relation(ZERO, "=", ZERO))
    for _ in range(600):
        e = random_expression(rng, 4)
        try:
            again = expression(pretty(e), Names(symbols=("x", "y", "μ", "f0")))
            values = [reader.value(each, point) for each in (e, again)]
        except (ValueError, ZeroDivisionError):  # that reader refuses what it finds ambiguous
            continue
        compared += 1
        assert mp.almosteq(*values, 1e-9), pretty(e)
    assert compared > 450


def test_a_long_formula_is_broken_only_before_a_sign_outside_parentheses():
    formula = parse_expression(" + ".join(f"{n}*(x - y)^{n}*(y - z)" for n in range(2, 14)))
    line = Line(("It is ", formula, "."))
    first, *others = Telling("proved", line, (line,)).text(60)
    assert len(first) <= 60 and others and all(row.startswith("  + ") and len(row) <= 60 for row in others)


def test_words_and_ids_stay_text_in_latex():
    line = Line((r"$$ \end{aligned} <b> ", Cited("a_b}$")))
    text = Telling("proved", line).latex()
    assert (text.count("$"), text.count(r"\end{aligned}"), "<b>" in text) == (4, 1, False)
    assert text.count("{") == text.count("}")
