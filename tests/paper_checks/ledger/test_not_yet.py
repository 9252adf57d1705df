"""The condition not_yet(…), and names that print as in a paper."""

import pytest

from paper_checks import Proof, ProofError
from paper_checks._checker.text import parse_expression
from paper_checks._telling import latex, pretty


def step(condition, claim):
    symbols = {"a": {"over": "k"}, "b": {"over": "k"}}
    return Proof({"symbols": symbols, "step": [{"id": "it", "if": condition, "claim": claim}]})["it"]


@pytest.mark.parametrize(
    ("condition", "claim", "follows"),
    [
        ("not_yet(a <= 1)", "a > 1", True),
        ("not_yet(a <= 1)", "first(a) > 1", True),
        ("not_yet(a <= 1)", "a' > 1", False),
        ("not_yet(a < 1)", "a >= 1", True),
        ("not_yet(a < 1)", "a > 1", False),
        ("not_yet(a = 1)", "abs(a - 1) > 0", True),
        ("not_yet(a <= 1 and b >= 2) and b = 2", "a > 1", True),
        ("not_yet(a <= 1 and b >= 2) and a = 1", "b < 2", True),
        ("not_yet(a <= 1 and b >= 2)", "a > 1", False),
        ("not_yet(0 <= a <= 1) and a >= 0", "a > 1", True),
    ],
)
def test_not_yet_says_that_the_relations_never_held_together_up_to_k(condition, claim, follows):
    assert (step(condition, claim).status == "proved") == follows


def test_not_yet_is_shown_as_written():
    row = step("not_yet(a <= 1 and b >= 2)", "a = a")
    assert row.statement_text == "if not_yet(a <= 1 and b >= 2), then a = a"
    assert pretty(row.statements[0].conditions) == "(at no iteration j ≤ k: a ≤ 1 and b ≥ 2)"


def test_strict_and_weak_relations_cannot_share_a_not_yet():
    with pytest.raises(ProofError, match="within one not_yet"):
        step("not_yet(a <= 1 and b > 2)", "a = a")


@pytest.mark.parametrize(
    ("text", "shown", "typeset"),
    [
        ("grad_f(x)", "∇f(x)", r"\nabla f(x)"),
        ("hess_f(x, y - x)", "∇²f(x)(y − x)", r"\nabla^2 f(x)(y - x)"),
        ("hess_f(x, y)^2", "(∇²f(x)y)²", r"{(\nabla^2 f(x)y)}^{2}"),
        ("inv_b", "b⁻¹", "b^{-1}"),
        ("x_plus^2 - x_minus", "(x⁺)² − x⁻", "{(x^{+})}^{2} - x^{-}"),
        ("grad_norm", "grad_norm", r"\mathrm{grad\_norm}"),
    ],
)
def test_names_print_as_in_a_paper(text, shown, typeset):
    e = parse_expression(text, {"grad_f": 1, "hess_f": 2})
    assert (pretty(e), latex(e)) == (shown, typeset)
