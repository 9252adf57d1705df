"""Text is parsed, never evaluated."""

from fractions import Fraction

import pytest

from paper_checks._checker.expressions import basic
from paper_checks._checker.limits import Refused
from paper_checks._checker.normal import Algebra
from paper_checks._checker.text import parse_domain, parse_expression, parse_relations, show, show_domain


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("2**-1", "1/2"),
        ("-2^2", -4),
        ("1/2/4", "1/8"),
        ("1/2*4", 2),
        ("1 - 2 - 3", -4),
        ("1 − 2·3×4", -23),
        ("2*-3", -6),
        ("0.1 + .2", "3/10"),
        ("1.5e-3", "3/2000"),
        ("007", 7),
        ("||-3| - 5|", 2),
        ("Max(1, 5, 3) - min(4, 2, 8, 9)", 3),
        ("sqrt(16) + ln(E) + cos(π)", 4),
    ],
)
def test_precedence_and_spellings(text, value):
    e = parse_expression(text)
    assert str(Algebra().constant(basic(e))) == str(Fraction(value))
    assert parse_expression(show(e)) is e


def test_relations_and_ranges():
    assert list(map(show, parse_relations("0 < ε ≤ 1 and β' ≥ x_1 == λ₂"))) == [
        "0 < ε",
        "ε <= 1",
        "β' >= x_1",
        "x_1 = λ₂",
    ]
    domain = parse_domain("b ∈ (0, ∞), x in [-oo, b] or {2, 3}, inf' in [0, +inf], y in [-inf', 0)")
    assert (
        show_domain(domain) == "b in (0, oo), x in (-oo, b] or {2} or {3}, inf' in [0, oo), y in [-inf', 0)"
    )


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("2x <= 1", 2, "expected"),
        ("x² <= 1", 2, "expected"),
        ("2E+1 < 7", 2, "expected"),
        ("x + <= 1", 5, "a number, a name"),
        ("(x <= 1", 4, r"'\)'"),
        ("x <= 1)", 7, "operator"),
        ("x <= floor(x)", 6, "floor is not a known function"),
        ("log(x, 2) > 0", 1, "log takes 1 argument"),
        ("x < oo", 5, "a number, a name"),
        ("x", 2, "expected"),
        ("__import__('os').getcwd() > 0", 1, "not a known function"),
        ("x < 1e99999", 5, "5000 digits"),
    ],
)
def test_a_mistake_is_pointed_at(text, place, words):
    with pytest.raises(Refused, match=words) as caught:
        parse_relations(text)
    assert str(caught.value).splitlines()[1:] == [f"  {text}", " " * (place + 1) + "^"]


@pytest.mark.parametrize(
    "text",
    [
        "(" * 5000 + "x",
        "-" * 5000 + "x",
        "x^" * 5000 + "x",
        "x" + "/x" * 5000,
        "x+" * 60_000 + "x",
        "9" * 6000,
    ],
    ids=lambda text: text[:4],
)
def test_size_and_nesting_are_limited(text):
    with pytest.raises(Refused, match=r"nested 100 deep|5000 digits"):
        parse_expression(text)
