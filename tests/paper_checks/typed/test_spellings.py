"""Typed formulas against their strict spelling, written by hand."""

import random
import re
from contextlib import suppress

import pytest
import sympy as sp

from paper_checks import _typed
from paper_checks._checker.limits import Refused
from paper_checks._checker.text import parse_expression, parse_relations, show
from paper_checks._typed.formulas import Reader

NUMBERS = ["a", "b", "h", "n", "p", "x", "y", "mu", "eps", "x_1", "α"]
FUNCTIONS = {"norm": 1, "norm1": 1, "norminf": 1, "dot": 2, "f": 1, "grad": 1, "first": 1}


def numbers():
    return _typed.Names(symbols=NUMBERS)


def vectors():
    return _typed.Names(FUNCTIONS, [*NUMBERS, "k", "L", "x_star"], lambda name: name == "x")


@pytest.mark.parametrize(
    ("typed", "strict"),
    [
        ("2x + 3.5y - 2e-3x", "2*x + 3.5*y - 0.002*x"),
        ("p(1-p) – (1−p)(1+p)", "p*(1-p) - (1-p)*(1+p)"),
        ("xy + 2axy/b + 2πx", "x*y + 2*a*x*y/b + 2*pi*x"),
        ("-x² + x⁻¹ + xⁿ⁺¹ + x²³", "-x^2 + x^(-1) + x^(n+1) + x^23"),
        ("x^2y + x^p(1-x)^n + n 2^n", "x^2*y + x^p*(1-x)^n + n*2^n"),
        ("√x√y + √3/2 + √(x+1)y + ∛x", "sqrt(x)*sqrt(y) + sqrt(3)/2 + sqrt(x+1)*y + x^(1/3)"),
        ("ln x + 1 - xlnx", "log(x) + 1 - x*log(x)"),
        ("sin 2x cos x + sin²x + cos^2(x)", "sin(2*x)*cos(x) + sin(x)^2 + cos(x)^2"),
        ("ln|x| + ln ln x", "log(abs(x)) + log(log(x))"),
        (r"\log_2 x + log10(x) + log₂x", "log(x)/log(2) + log(x)/log(10) + log(x)/log(2)"),
        ("e^x + xe^{-x} + e", "E^x + x*E^(-x) + E"),
        (r"\mathrm{e}^2 + \exp\{x\}", "E^2 + exp(x)"),
        ("½x ÷ 3", "1/2*x/3"),
        (r"\frac12 x^{2} + \frac pn + \dfrac{1}{2x}", "1/2*x^2 + p/n + 1/(2*x)"),
        (r"\frac{a}{b}^2 + a/\frac{x}{y}", "(a/b)^2 + a/(x/y)"),
        (r"$\sqrt[3]{x}\,\left(1+\mu\right)^{-1/2}$.", "x^(1/3)*(1+mu)^(-1/2)"),
        (r"\max\{a, b\} \cdot \bigl[x + y\bigr]", "max(a, b)*(x + y)"),
        (r"x₁ + x_{1} + ε + \varepsilon + \alpha x + alpha", "x_1 + x_1 + eps + eps + α*x + α"),
        (r"\sqrt[n+1]{x} + \sqrt[2n]{y}", "x^(1/(n + 1)) + y^(1/(2*n))"),
        ("𝑥² + 𝜇 + µ + ｘ\u200b", "x^2 + mu + mu + x"),
        ("2|x||y| + ||x|-|y||", "2*abs(x)*abs(y) + abs(abs(x) - abs(y))"),
        (r"\left|x - 2|y|\right| + \lvert a\rvert^2", "abs(x - 2*abs(y)) + abs(a)^2"),
    ],
)
def test_a_term(typed, strict):
    assert show(_typed.expression(typed, numbers())) == show(parse_expression(strict))


@pytest.mark.parametrize(
    ("typed", "strict"),
    [
        ("⟨grad(x), y − x⟩ ≤ L/2 ‖y − x‖²", "dot(grad(x), y - x) <= L/2*norm(y - x)^2"),
        ("||x||^2 >= |x|*|y|", "norm(x)^2 >= abs(x)*abs(y)"),
        ("||x| - |y|| <= |x||y||a|", "abs(abs(x) - abs(y)) <= abs(x)*abs(y)*abs(a)"),
        ("2<x, y> <= ‖x‖₁‖y‖∞ + ||x||_inf", "2*dot(x, y) <= norm1(x)*norminf(y) + norminf(x)"),
        (r"\|x\|_\infty \le \lVert x\rVert_{2}^2 < \|x\|_1", "norminf(x) <= norm(x)^2 < norm1(x)"),
        (r"\langle x_k, x_{k+1} - x_0\rangle = xₖ₊₁ + Lx′", "dot(x, x' - first(x)) = x' + L*x'"),
        (r"f(x^*) \leqslant f(x^{\star})", "f(x_star) <= f(x_star)"),
        (r"\begin{align} a &\le b \\ &\le x \label{one} \\ y &> 0\end{align}", "a <= b <= x and y > 0"),
        ("a, b > 0; p in (0, 1]", "p > 0 and p <= 1 and a > 0 and b > 0"),
    ],
)
def test_relations_between_vectors(typed, strict):
    assert _typed.relations(typed, vectors()) == parse_relations(strict, FUNCTIONS)


@pytest.mark.parametrize(
    ("typed", "readings"),
    [
        ("1/2x", ["1/(2*x)", "(1/2)*x"]),
        ("a/xy", ["a/(x*y)", "(a/x)*y"]),
        ("1/(1+x)(1-x)", ["1/((1 + x)*(1 - x))", "(1/(1 + x))*(1 - x)"]),
        ("sin x^2", ["sin(x^2)", "sin(x)^2"]),
        (r"\sin{x}^2", ["sin(x^2)", "sin(x)^2"]),
        ("sin x/2", ["sin(x/2)", "sin(x)/2"]),
        ("ln xy", ["log(x*y)", "log(x)*y"]),
        ("√2x", ["sqrt(2*x)", "sqrt(2)*x"]),
        ("√x²", ["sqrt(x^(2))", "sqrt(x)^(2)"]),
        ("e^2x", ["E^(2*x)", "E^2*x"]),
        ("2^xy", ["2^(x*y)", "2^x*y"]),
        ("2½", ["2*(1/2)", "2 + (1/2)"]),
        ("sinhx", ["sin h*x", "sinh x"]),
    ],
)
def test_two_readings_are_refused_with_both_spellings(typed, readings):
    with pytest.raises(Refused, match=re.escape(f"{typed} is ambiguous: write {' or '.join(readings)},")):
        _typed.expression(typed, numbers())


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("|2|x| - 1| > 0", "paired in two ways"),
        ("sin^{-1} x > 0", "power of sin is ambiguous"),
        ("1E-3 < x", "1e for a power of ten"),
        ("x > 0,5", "decimal point"),
        ("x > 1 000", "operator before 000"),
        ("x>1 y>0", "comma between"),
        ("0 < x, y < 1", '"0 < x < 1, 0 < y < 1" or "x > 0, y < 1"'),
        ("g(x) > 0", "g is not a known function"),
        ("p(x) > 0", "p is not a function"),
        ("x(k+1) > 0", "x is not a function"),
        ("x^{k+1} = y", "x' for the iterate"),
        (r"\|x^k\| = 0", "x for the iterate"),
        ("x_{k-1} = y", "cannot be a name"),
        ("‖x‖_3 > 0", "subscript 1, 2 or ∞"),
        (r"x^\top y = 0", "dot"),
        (r"\binom{n}{2} > 0", r"\\binom is not supported"),
        ("\frac{1}{2} > 0", r"backslash of \\frac"),
        ("√[n+1] x > 0", "for a root"),
        ("sqrt[3](x) > 0", "for a root"),
        ("log[2](x) > 0", "for a base"),
        ("y^x_{k+1} > 0", "subscript after an exponent"),
        (r"\ln(1+x)^n > 0", "is ambiguous"),
        (r"\log (x+1)(x+2) > 0", "is ambiguous"),
        ("2x^{(2)} > 0", "for an iterate"),
        ("0 <= x_0, y <= 1", "is ambiguous"),
        ("0 <= |x|, y^2 <= 1", "is ambiguous"),
        ("e^x <= 2e+1", "ambiguous beside e"),
        ("acos(x) <= 1", "acos is not a known function"),
        ("x > 0 => y > 0", "--given"),
        ("(" * 3000 + "2x", "nested"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_refusal_names_its_cause(typed, words):
    with pytest.raises(Refused, match=words):
        _typed.relations(typed, vectors())


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice([*NUMBERS, "2", "0.5", "1e-3", "pi", "E"])
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    shapes = [
        "{}+{}",
        "{} - {}",
        "{}*{}",
        "{}/{}",
        "{}^{}",
        "{}**-{}",
        "-{}",
        "({})",
        "|{}|",
        "ln({})",
        "max({}, {})",
    ]
    return rng.choice(shapes).format(a, b)


def test_strict_text_means_the_same_inside_typed_text():
    rng = random.Random(0)
    for _ in range(500):
        text = random_formula(rng, 5)
        reader = Reader(text, numbers())
        assert parse_expression(reader.whole(reader.sum)) is parse_expression(text), text


def test_sympys_latex_is_never_misread():
    rng, read = random.Random(0), 0
    point = {sp.Symbol(name): sp.Float(rng.uniform(0.5, 1.5), 30) for name in ("x", "y", "mu", "x_1")}
    leaves = [*point, sp.Integer(12), sp.Rational(2, 3), sp.pi]
    shapes = [
        sp.Add,
        sp.Mul,
        sp.Mul,
        lambda a, b: a / b - sp.Rational(1, 7),
        lambda a, b: a**2 * sp.sin(b + 1),
    ]
    shapes += [lambda a, b: sp.sqrt(1 + a**2) * b, lambda a, b: sp.log(2 + a**2) ** rng.choice(leaves) * b]

    def term(depth):
        return (
            rng.choice(shapes)(term(depth - 1), term(rng.randrange(depth))) if depth else rng.choice(leaves)
        )

    for e in (term(3) for _ in range(60)):
        with suppress(Refused):
            found = _typed.expression(sp.latex(e), numbers())
            value = sp.sympify(show(found)).xreplace(point)
            assert float(value) == pytest.approx(float(e.xreplace(point))), sp.latex(e)
            read += 1
    assert read >= 55


def test_any_text_is_read_or_refused():
    rng = random.Random(0)
    plain = (
        r"x y xy e 2 12 . , _ ^ { } ( ) [ ] | || < > = + - / ' in R N sin log log_ max ... oo whole and for"
    )
    fancy = r"‖ ⟨ ⟩ √ ² ₁ ½ \frac \sqrt \\ \ \left \text{ $ é ^* x_ ™"
    signs = plain.split() + fancy.split()
    read = 0
    for _ in range(500):
        text = rng.choice(["", " "]).join(rng.choices(signs, k=rng.randint(1, 6)))
        for attempt in (
            lambda text: _typed.relations(f"x < {text}", vectors()),
            lambda text: _typed.question("x > 0", [f"x in {text}"]),
            lambda text: _typed.question("x > 0", [text]),
            _typed.pieces,
        ):
            try:
                read += bool(attempt(text))
            except ValueError as error:
                assert type(error) in (ValueError, Refused), text
    assert read > 20
