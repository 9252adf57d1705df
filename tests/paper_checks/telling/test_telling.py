"""Printed proofs: how they read, and that each line is true."""

import re
import subprocess
import sys
from functools import cache

import pytest
import sympy as sp
from numeric_reader import read_everywhere

from paper_checks import Ledger, Step, decide
from paper_checks._checker.certificate import Question
from paper_checks._checker.expressions import Expr, symbol
from paper_checks._checker.limits import Refused
from paper_checks._checker.text import parse_domain, parse_relations
from paper_checks._cli import main
from paper_checks._prover.outcome import search
from paper_checks._telling import forms, story, tell

SETS = {"R": "(-oo, oo)", "P": "(0, oo)", "N": "[0, oo)"}


def question(relation, domain, given=""):
    domain = re.sub(r"in ([RPN])\b", lambda found: f"in {SETS[found[1]]}", domain)
    return Question(parse_relations(relation), parse_domain(domain), parse_relations(given) if given else ())


@cache
def certificate(*text):
    return search(question(*text)).certificate


def words(told):
    return " ".join(" ".join(told.text()).split())


BERNOULLI = ("(1 + t)^p <= 1 + p*t", "p in (0, 1), t in [-1/2, oo)")
RATE = (
    "e1 <= (1 - mu/L)*e0",
    "mu in P, L in P, e0 in R, e1 in R, g in R",
    "e1 <= e0 - g^2/(2*L) and g^2 >= 2*mu*e0",
)
TRUE = {  # each with words that its telling must have
    BERNOULLI: "Then g(0) = g′(0) = 0, and g″(t) = p(1 − p)(1 + t)^(p − 2) ≥ 0",
    RATE: "RHS − LHS = (e0 − g²/(2L) − e1) + (g² − 2μ e0)/(2L) ≥ 0.",
    ("1 + p*t - (1 - p)*t^2 <= (1 + t)^p", "p in (0, 1), t in (-1, oo)"): "has the sign of t",
    ("(1 + t)^p >= 1 + p*t", "p in [1, oo), t in [-1, oo)"): "If t = −1, then LHS − RHS = p − 1 ≥ 0.",
    ("x + 1/x >= 2", "x in P"): "LHS − RHS = (x − 1)²/x ≥ 0.",
    ("sin(x) >= x - x^3/6", "x in N"): "g‴(x) = 1 − cos(x) ≥ 0 for x > 0",
    ("exp(x) <= 1 + x + x^2", "x in [-1, 1]"): "RHS − LHS = exp(x) g(x)",
    ("x*log(x/y) >= x - y", "x in P, y in P"): "Put u = y/x > 0.",
    ("abs(abs(x) - abs(y)) <= abs(x - y)", "x in R, y in R"): "By the symmetry x ↔ y we may assume x ≥ y.",
    ("(x + y)*(y + z)*(z + x) >= 8*x*y*z", "x in N, y in N, z in N"): "we may assume x ≥ y ≥ z.",
    ("x + y <= sqrt(2)", "x in R, y in R", "x^2 + y^2 <= 1"): "it is enough that 2 ≥ (x + y)².",
    ("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2", "x in R, y in R"): "the first factor is positive",
    ("1/x + 1/y >= 4", "x in P, y in P", "x + y = 1"): "Substitute x = 1 − y.",
    ("p*(1 - p)*(2 - p) <= 1/2", "p in [0, 1]"): "(p − 1/2)²",
    ("x^2 >= 1", "x in (-oo, -1] or [1, oo)"): "If x ≤ −1",
    ("x^(1/x) <= exp(1/E)", "x in P"): "it is enough that exp(x/e) ≥ x.",
    ("sin(x) >= 2*x/pi", "x in [0, pi/2]"): "If x = 0, the two sides are equal.",
    ("log(1 + x) >= log(2)*min(x, 1)", "x in N"): "it is enough that g(x) is concave",
    ("log(x) <= a/E*x^(1/a)", "x in P, a in P"): "g′(x) = (x^(1/a) − e)/(ex) has the sign of x − exp(a)",
    ("abs(tanh(x) - tanh(y)) <= abs(x - y)", "x in R, y in R"): "so that tanh(x) ≥ tanh(y).",
    ("sin(x) + cos(x) <= sqrt(2)", "x in R"): "Put u = sin(x) and v = cos(x), so that u² + v² = 1.",
    ("x^4 - x + 1 > 0", "x in R"): "This is checked by machine",
}


@pytest.mark.parametrize("text", TRUE, ids=lambda text: text[0])
def test_a_proof_is_short_and_each_line_holds_numerically(text):
    told = tell(certificate(*text))
    assert TRUE[text] in words(told)
    assert len(told.text()) <= 6
    assert not re.search(r"(exp|sin|cos)\(0\)|log\(1\)|\b0 \+|[+−] 0\b|−\(−\d", words(told))
    checked, false = read_everywhere(question(*text), told.lines)
    assert checked and false == []


def test_the_numeric_reader_notices_a_wrong_derivative():
    def doubled(part):
        is_the_bend = isinstance(part, tuple) and part[0].lhs.op == "g''"
        return (part[0]._replace(rhs=part[0].rhs * 2),) if is_the_bend else part

    lines = [
        line._replace(parts=tuple(map(doubled, line.parts))) for line in tell(certificate(*BERNOULLI)).lines
    ]
    assert read_everywhere(question(*BERNOULLI), lines)[1]


def test_a_wrong_simplification_is_never_shown(monkeypatch):
    """Every proposed form is doubled, which keeps its sign and so passes all but the check of equality."""
    honest = forms.Writer._product
    monkeypatch.setattr(forms.Writer, "_product", lambda self, c, powers: honest(self, 2 * c, powers))
    for text in (BERNOULLI, ("x + 1/x >= 2", "x in P"), RATE):
        assert words(tell(certificate(*text))).endswith("lines that have no short telling.")


def test_a_certificate_that_the_checker_refuses_is_not_told():
    with pytest.raises(Refused):
        tell(certificate(*BERNOULLI) | {"domain": "p in (0, 2), t in [-1/2, oo)"})


def test_a_telling_that_takes_too_long_says_so(monkeypatch):
    monkeypatch.setattr(story, "_WORK", 10)
    assert words(tell(certificate(*BERNOULLI))).startswith("This is checked by machine")


def test_hypotheses_are_named_by_their_steps_and_symbols_by_their_terms():
    cited = dict(zip(question(*RATE).given, ["descent", "growth"], strict=True))
    told = tell(certificate(*RATE), cited, {"e1": Expr("f", Expr("next", symbol("x")))})
    assert told.text() == ["Add `descent` and 1/(2L) times `growth`."]
    assert str(told).startswith("proved: f(x′) ≤ (1 − μ/L) e0   for μ > 0, L > 0, f(x′) ≤ e0 − g²/(2L)")


def test_a_weight_keeps_its_minus_and_every_step_that_is_used_is_named():
    text = ("t*a >= t*b", "t in R, a in R, b in R", "t <= 0 and a <= b")
    cited = dict(zip(question(*text).given, ["sign", "order"], strict=True))
    assert words(tell(certificate(*text), cited)) == "Multiply `order` by −t. This also uses `sign`."


def test_each_of_several_claims_is_told():
    told = tell(certificate("0 <= x*(1 - x) <= 1/4", "x in [0, 1]"))
    assert told.text()[1] == "To see that x(1 − x) ≤ 1/4: RHS − LHS = (2x − 1)²/4 ≥ 0."


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (
            ("1 + p*t - p*(1 - p)/2*t^2 <= (1 + t)^p", "p in {1/2}, t in {-1/2}"),
            "At p = 1/2, t = −1/2 the left side is 0.71875 and the right side about 0.70711.",
        ),
        (("exp(x) > 1 + x", "x in R"), "At x = 0 both sides are 1."),
        (
            ("x >= pi", "x in {355/113 - 1/1000000}"),
            "left side is about 3.141592 and the right side about 3.141593.",
        ),
        (("sin(x) >= x", "x in {1/10^20}"), "left minus right is about −1.6667e−61."),
        (
            ("0 <= x <= 1/3", "x in {1/2}"),
            "the part x ≤ 1/3 fails: the left side is 0.5 and the right side 1/3.",
        ),
    ],
)
def test_a_counterexample_shows_both_sides(text, values):
    assert words(tell(certificate(*text))).endswith(values)


def test_full_adds_every_line_of_the_certificate(capsys):
    arguments = ["--prove", BERNOULLI[0], "--where", BERNOULLI[1]]
    assert main(arguments) == 0
    short = capsys.readouterr().out
    assert main([*arguments, "--full"]) == 0
    full = capsys.readouterr().out
    numbers = re.findall(r"^  (\d+)\. ", full, re.MULTILINE)
    assert full.startswith(short) and len(short.splitlines()) == 3
    assert list(map(int, numbers)) == list(range(1, len(certificate(*BERNOULLI)["steps"]) + 1))


def test_the_telling_loads_neither_sympy_nor_numpy():
    script = "import sys, paper_checks._telling; print({'sympy', 'numpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_jupyter_shows_the_same_proof():
    x = sp.Symbol("x")
    shown = decide(sp.exp(x) >= 1 + x, {x: sp.S.Reals})._repr_latex_()
    assert r"g''(x) = \operatorname{exp}(x) \ge 0" in shown and shown.count("{") == shown.count("}")


def test_a_step_can_be_made_by_hand():
    x = sp.Symbol("x")
    first = Step(x >= 0, "assumed")
    second = Step(x + 1 > 0, "algebra", (first,))
    assert (second.statement, second.method, second.because) == (x + 1 > 0, "algebra", (first,))
    assert (second.region, second.reason, repr(second)) == ({}, "", "x + 1 > 0  [algebra]")


def test_a_statement_converts_to_sympy():
    ledger, (p, t) = Ledger(), sp.symbols("p t")
    conditions, claim = ledger["33-lower"].as_sympy().args
    assert conditions.subs(t, sp.Rational(1, 4)) and not conditions.subs(t, 1)
    assert sp.expand(claim.gts - claim.lts - ((1 + t) ** p - 1 - p * t + p * (1 - p) * t**2 / 2)) == 0
    assert all(isinstance(row.as_sympy(), sp.logic.boolalg.Boolean) for row in ledger.rows)
