"""Each rule: one right use with the hypotheses that it leaves, and wrong uses, which must be refused."""

import pytest

from paper_checks._checker.expressions import Fact, basic, derivative
from paper_checks._checker.limits import Refused
from paper_checks._checker.rules import LAWS, RULES, Line, apply
from paper_checks._checker.text import parse_expression, show


def expr(text):
    return basic(parse_expression(text))


def fact(text):
    if text.endswith(" defined"):
        return Fact(expr(text.removesuffix(" defined")), "defined")
    left, op, _ = text.rsplit(" ", 2)
    return Fact(expr(left), op)


def line(text):
    """'claim if a, b', or a claim that is its own hypothesis."""
    claim, word, needs = text.partition(" if")
    return Line(
        fact(claim), frozenset(map(fact, filter(None, needs.strip().split(", ")) if word else [claim]))
    )


def use(rule, claim, lines=(), signs=(), **details):
    read = {"by": str, "ops": list, "values": lambda d: {k: expr(v) for k, v in d.items()}}
    details = {key: read.get(key, expr)(value) for key, value in details.items()}
    found = apply(rule, fact(claim), list(map(line, lines)), list(map(line, signs)), **details)
    return sorted(map(show, found.hypotheses))


def mean_value(f, op=">=", slope_op=">=", slope=None, order="b - a >= 0", on=">=", inside=">", more=""):
    """f(b) − f(a), for f in t."""
    slope = slope or show(derivative(expr(f), "t"))
    lines = [
        f"{f} defined if t - a {on} 0, b - t {on} 0",
        f"{slope} {slope_op} 0 if t - a {inside} 0, b - t {inside} 0{more}",
    ]
    claim = f"{f.replace('t', 'b')} - {f.replace('t', 'a')} {op} 0"
    return {
        "claim": claim,
        "lines": lines,
        "signs": [order] * bool(order),
        "of": f,
        "by": "t",
        "start": "a",
        "end": "b",
    }


UNIT = ["x >= 0", "1 - x >= 0"]
RIGHT = [
    ("hypothesis", {"claim": "x > 0"}, ["x > 0"]),
    ("algebra", {"claim": "x^2 - 2*x + 1 >= 0", "equals": "(x - 1)^2"}, []),
    ("algebra", {"claim": "sqrt(x^2) - x = 0", "equals": "0", "signs": ["x >= 0"]}, ["x >= 0"]),
    (
        "cases",
        {
            "claim": "y > 0",
            "lines": ["y > 0 if x > 0", "y > 0 if x <= 0, z > 0"],
            "on": "x",
            "ops": [">", "<="],
        },
        ["z > 0"],
    ),
    ("cases", {"claim": "y > 0", "signs": ["x > 0", "x < 0"], "on": "x", "ops": []}, ["x < 0", "x > 0"]),
    (
        "substitution",
        {"claim": "y^2 + 1 > 0", "lines": ["x + 1 > 0 if x >= 0"], "values": {"x": "y^2"}},
        ["y^2 >= 0"],
    ),
    (
        "substitution",
        {"claim": "y > 0", "lines": ["y > 0 if x > 0", "x > 0 if z > 0"], "values": {}},
        ["z > 0"],
    ),
    (
        "equality",
        {"claim": "y*z > 0", "lines": ["x*z > 0 if", "x - y = 0"], "old": "x", "new": "y"},
        ["x - y = 0"],
    ),
    ("derivative", mean_value("t^3"), ["b - a >= 0"]),
    ("derivative", mean_value("exp(t)", ">", ">", order="b - a > 0"), ["b - a > 0"]),
    (
        "increasing",
        {"claim": "exp(x) - exp(y) > 0", "signs": ["x - y > 0"], "left": "exp(x)", "right": "exp(y)"},
        ["x - y > 0"],
    ),
    ("law", {"claim": "sin(x) > 0"}, ["pi - x > 0", "x > 0"]),
    ("bounds", {"claim": "exp(x) - 2*x > 0", "lines": UNIT}, sorted(UNIT)),
    ("cells", {"claim": "x - x^2 >= 0", "lines": UNIT}, sorted(UNIT)),
    ("cells", {"claim": "x^2 - y^2 >= 0", "lines": ["x - y > 0", "y >= 0"]}, ["x - y > 0", "y >= 0"]),
]
WRONG = {
    "another expression": ("algebra", {"claim": "x^2 - 2*x >= 0", "equals": "(x - 1)^2"}),
    "a square is not strict": ("algebra", {"claim": "x^2 > 0", "equals": "x^2"}),
    "an odd power": ("algebra", {"claim": "x^3 >= 0", "equals": "x^3"}),
    "a hidden pole": ("algebra", {"claim": "x/x > 0", "equals": "1"}),
    "a pole on the other side": ("algebra", {"claim": "x^2 > 0", "equals": "1/(1/x^2)"}),
    "0^0": ("algebra", {"claim": "x^0 > 0", "equals": "1"}),
    "0 to a power that may be 0": (
        "algebra",
        {"claim": "x^p >= 0", "equals": "x^p", "signs": ["x >= 0", "p >= 0"]},
    ),
    "a negative base": ("algebra", {"claim": "x^(2/3) >= 0", "equals": "x^(2/3)"}),
    "the root of a square": ("algebra", {"claim": "sqrt(x^2) - x = 0", "equals": "0"}),
    "a power of a square": ("algebra", {"claim": "(x^2)^(3/2) - x^3 = 0", "equals": "0"}),
    "the log of a square": (
        "algebra",
        {"claim": "log(x^2) - 2*log(-x) = 0", "equals": "0", "signs": ["x > 0"]},
    ),
    "a constant that is 0": (
        "algebra",
        {"claim": "log(6) - log(2) - log(3) > 0", "equals": "log(6) - log(2) - log(3)"},
    ),
    "a tiny negative constant": (
        "algebra",
        {"claim": "log(1 + exp(-99)) - exp(-99) >= 0", "equals": "log(1 + exp(-99)) - exp(-99)"},
    ),
    "a dropped case": (
        "cases",
        {"claim": "y > 0", "lines": ["y > 0 if x > 0", "y > 0 if x < 0"], "on": "x", "ops": [">", "<"]},
    ),
    "a case of something else": (
        "cases",
        {"claim": "y > 0", "lines": ["y > 0", "y >= 0"], "on": "x", "ops": [">", "<="]},
    ),
    "cases on a pole": (
        "cases",
        {"claim": "y > 0", "lines": ["y > 0 if 1/x != 0"], "on": "1/x", "ops": ["!="]},
    ),
    "no clash": ("cases", {"claim": "y > 0", "signs": ["x >= 0", "x <= 0"], "on": "x", "ops": []}),
    "a case that proves its own cover": (
        "cases",
        {"claim": "x > 0", "lines": ["x > 0"], "on": "x", "ops": [">"]},
    ),
    "not an instance": ("substitution", {"claim": "y + 2 > 0", "lines": ["x + 1 > 0"], "values": {"x": "y"}}),
    "an undefined value": (
        "substitution",
        {"claim": "(1/y)^2 >= 0", "lines": ["x^2 >= 0 if"], "values": {"x": "1/y"}},
    ),
    "an inequality for an equation": (
        "equality",
        {"claim": "y > 0", "lines": ["x > 0", "x - y >= 0"], "old": "x", "new": "y"},
    ),
    "another equation": (
        "equality",
        {"claim": "y > 0", "lines": ["x > 0", "x - z = 0"], "old": "x", "new": "y"},
    ),
    "a second change": (
        "equality",
        {"claim": "y > 0", "lines": ["x >= 0", "x - y = 0"], "old": "x", "new": "y"},
    ),
    "a wrong derivative": ("derivative", mean_value("t^2", slope="t^2")),
    "a flipped sign": ("derivative", mean_value("t^3", op="<=")),
    "ends in no order": ("derivative", mean_value("t^3", order="")),
    "ends that may meet": ("derivative", mean_value("exp(t)", ">", ">")),
    "a slope that may be 0": ("derivative", mean_value("t^3", ">", order="b - a > 0")),
    "not defined at the ends": ("derivative", mean_value("log(t)", on=">")),
    "a slope on part of the range": ("derivative", mean_value("t^2", more=", t > 0")),
    "another difference": ("derivative", mean_value("t^3") | {"claim": "a^3 - b^3 >= 0"}),
    "a square of any sign": (
        "increasing",
        {"claim": "x^2 - y^2 > 0", "signs": ["x - y > 0"], "left": "x^2", "right": "y^2"},
    ),
    "a negative power": (
        "increasing",
        {
            "claim": "x^(-1) - y^(-1) > 0",
            "signs": ["x - y > 0", "x > 0", "y > 0"],
            "left": "x^(-1)",
            "right": "y^(-1)",
        },
    ),
    "two powers": (
        "increasing",
        {"claim": "x^3 - y^2 > 0", "signs": ["x - y > 0", "x > 0", "y > 0"], "left": "x^3", "right": "y^2"},
    ),
    "the sine": (
        "increasing",
        {"claim": "sin(x) - sin(y) > 0", "signs": ["x - y > 0"], "left": "sin(x)", "right": "sin(y)"},
    ),
    "two functions": (
        "increasing",
        {"claim": "atan(x) - exp(y) > 0", "signs": ["x - y > 0"], "left": "atan(x)", "right": "exp(y)"},
    ),
    "an undefined log": (
        "increasing",
        {"claim": "log(x) - log(y) > 0", "signs": ["x - y > 0"], "left": "log(x)", "right": "log(y)"},
    ),
    "strict from weak": (
        "increasing",
        {"claim": "exp(x) - exp(y) > 0", "signs": ["x - y >= 0"], "left": "exp(x)", "right": "exp(y)"},
    ),
    "no such law": ("law", {"claim": "atan(x) > 0"}),
    "negative on a sliver": ("bounds", {"claim": "(x - 1/3)^2 - 1e-30 > 0", "lines": UNIT}),
    "0 at an end": ("bounds", {"claim": "exp(x) - 1 > 0", "lines": UNIT}),
    "an unbounded range": ("bounds", {"claim": "5 - x > 0", "lines": UNIT[:1]}),
    "a bound that is an inequation": ("bounds", {"claim": "5 - x > 0", "lines": ["x >= 0", "1 - x != 0"]}),
    "the other sign": ("bounds", {"claim": "x + 1 < 0", "lines": UNIT}),
    "negative between close roots": ("cells", {"claim": "(x^2 - 2)^2 - 1e-40 >= 0"}),
    "negative in a small disc": ("cells", {"claim": "(x - 1/7)^2 + (y^2 - 2)^2 - 1e-20 >= 0"}),
    "strict": ("cells", {"claim": "(x^2 - 2)^2 > 0"}),
    "a closed condition": ("cells", {"claim": "x - 1 >= 0", "lines": ["-x^2 >= 0"]}),
    "a range that is a point": ("cells", {"claim": "x - 1 >= 0", "lines": ["x >= 0", "-x >= 0"]}),
    "a denominator": ("cells", {"claim": "1/x >= 0", "signs": ["x != 0"]}),
    "a box away from 0": ("cells", {"claim": "x - y^2*z^2 >= 0", "lines": ["z - 5 >= 0", "6 - z >= 0"]}),
}


@pytest.mark.parametrize(("rule", "arguments", "left"), RIGHT)
def test_a_right_use(rule, arguments, left):
    assert use(rule, **arguments) == left


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_use_is_refused(name):
    rule, arguments = WRONG[name]
    with pytest.raises(Refused):
        use(rule, **arguments)


def test_every_rule_is_tried_both_ways():
    assert {rule for rule, *_ in RIGHT} == set(RULES)
    assert {rule for rule, _ in WRONG.values()} == set(RULES) - {"hypothesis"}  # see test_certificates.py
    assert (len(RULES), len(LAWS)) == (10, 4)  # as docs/proofs.md says


def test_a_case_discharges_only_its_own_hypothesis():
    lines = ["y > 0 if x <= 0", "y > 0 if x > 0"]
    assert use("cases", "y > 0", lines, on="x", ops=[">", "<="]) == ["x <= 0", "x > 0"]
