"""The search names a contradiction of each kind, and never one among assumptions that have a model."""

import random
import re
from itertools import product

import pytest

from paper_checks import Proof
from paper_checks._checker.text import parse_relations
from paper_checks._cli import main
from paper_checks._ledger import linear

SETTING = {
    "symbols": {
        "a": {},
        "b": {},
        "L": "(0, oo)",
        "eps": "(0, 1)",
        "q": "(0, 1)",
        "u": {"over": "i"},
        "s": {"over": "k"},
        "e": {"over": "k", "range": "[0, oo)"},
        "x": {"over": "i k"},
    },
    "variables": {"t": {}, "r": "(0, oo)", "y": {"over": "i"}, "z": {"over": "i"}},
    "functions": {"g": {"of": "number"}, "f": {"of": "vector"}, "grad": {"of": "vector", "over": "i"}},
}
LINEAR = "f(y) + dot(grad(y), z - y)"
DESCENT = "f(x') <= f(x) - norm(grad(x))^2/(2*L)"

# Each pair is contradictory with the first of its last two assumptions, and has a model with the second.
PAIRS = {
    "numbers": ["a > 1", "a < 0", "a < 2"],
    "a chain": ["a < b", "b < L", "L < a", "L < a + 1"],
    "a range": ["eps > 1", "eps > 1/2"],
    "a product": ["a*b > 1", "0 < a < 1", "b < 1", "b < 2"],
    "a square": ["a^2 + b^2 < 2*a*b", "a^2 + b^2 <= 2*a*b"],
    "a function of the prover's": ["exp(a) < 1 + a", "exp(a) < 2 + a"],
    "a sum of squares": ["a >= sum(u^2)", "a < 0", "a < 1"],
    "a sum": ["u > 0", "sum(u) <= 0", "sum(u) <= 1"],
    "a maximum": ["u > 1", "largest(u) < 1", "largest(u) < 2"],
    "a norm": ["norm(u) < 1", "u > 1", "u > 1/2"],
    "a condition": ["a > 1", {"if": "a > 0", "claim": "b > 0"}, "b < 0", "b < 1"],
    "equal values": [f"f(z) > {LINEAR}", f"f(z) >= {LINEAR}"],
    "two variables": ["g(t) > 0", "g(r) < 0", "g(r) < 1"],
    "a bound on every number": ["t <= a", "min(t, 1) <= a"],
    "a variable taken for a symbol": ["r <= 1/2", "r >= -1"],
    "a value of a function": ["g(r) >= r", "g(1) < 1", "g(0) < 0"],
    "constants in the wrong order": [
        f"f(z) >= {LINEAR} + a*norm(z - y)^2",
        f"f(z) <= {LINEAR} + L*norm(z - y)^2",
        "a > L",
        "a < L",
    ],
    "the start": ["first(s) = 0", "s > 0", "s >= 0"],
    "a short run": ["first(s) = 1", "s <= 20", "s' = 2*s", "s' = s/2"],
    "an alternation": ["s > 0", "s' = -s", "s' = s"],
    "a bound on k": ["k <= a", "k >= a"],
    "a steady fall": ["e' <= e - eps^2", "e' <= e - eps^2*e"],
    "a steady rise": ["s <= a", "s' >= s + eps", "s' >= s"],
    "no stopping test": [DESCENT, "f(y) >= a", "norm(grad(x)) >= eps", "norm(grad(x)) >= 0"],
    "a contraction": ["e' <= q*e", "e >= eps", "first(e) >= eps"],
    "a rate": ["e <= L/(k + 1)", "e >= eps", "e > 0"],
    "a root rate": ["e <= L/sqrt(k + 1)", "e >= eps", "e > 0"],
    "a linear rate": ["e <= q^k*L", "e >= eps", "e > 0"],
    "a late condition": [{"if": "k > 500", "claim": "s < 0"}, "s > 0", "s > -1"],
}


def contradiction(assumed, **tables):
    assume = {f"A{place}": each for place, each in enumerate(assumed, 1)}
    data = SETTING | {"assume": assume, "step": [{"id": "it", "claim": "L > 0"}]} | tables
    return Proof(data).standing("Proof").contradiction


@pytest.mark.parametrize("kind", PAIRS)
def test_a_contradiction_is_named_and_its_neighbour_is_not(kind):
    *common, bad, good = PAIRS[kind]
    found = contradiction([*common, bad, "first(x) = 3"])
    assert re.findall(r"A\d", found) == [f"A{place + 1}" for place in range(len(common) + 1)]
    assert contradiction([*common, good]) == ""


def test_ranges_alone_may_contradict():
    symbols = {"L": "(c, 1)", "c": "(2, 3)"}
    assert contradiction([], symbols=symbols) == "the range of L and the range of c cannot both hold"


def test_a_contradiction_that_only_the_steps_reveal_is_traced_to_the_assumptions():
    steps = [
        {"id": "low", "claim": "s >= 1", "base": ["A1"], "by": ["A2", "hypothesis"]},
        {"id": "grows", "claim": "s >= k", "base": ["A1"], "by": ["A2", "low", "hypothesis"]},
    ]
    found = contradiction(["first(s) = 1", "s' = s + s^2", "s <= a", "b > 0"], step=steps)
    assert found.startswith("A1, A2 and A3 cannot all hold")


def test_a_step_that_is_not_proved_yields_no_contradiction():
    steps = [{"id": "no", "claim": "k <= 5"}, {"id": "so", "claim": "k <= 6", "by": "no"}]
    assert contradiction(["s > 0"], step=steps) == ""


def test_conditions_that_can_never_hold_are_named_although_the_assumptions_have_a_model():
    example = {"E": {"values": {"a": -1}}}
    for condition, found in (("a > 1", "A1 and the conditions of it cannot both hold"), ("a > -1", "")):
        step = {"id": "it", "if": condition, "claim": "a + 1 > 0"}
        assert contradiction(["a < 0"], step=[step], example=example) == found
    one_entry = {"id": "it", "if": "u > 0", "claim": "2*u > 0"}
    assert contradiction(["sum(u) < 0"], step=[one_entry]) == ""


@pytest.mark.parametrize(
    ("assumed", "never", "sometimes"),
    [
        ([], ["k > 0", "k < 1"], ["k > 0", "k < 2"]),
        (["s <= 1", "s' = s/2"], ["k > 0", "s > 3/4"], ["s > 3/4"]),
        ([], ["norm(u - x)^2 < 0"], ["norm(u - x)^2 <= 0"]),
    ],
)
def test_conditions_may_fail_only_as_k_is_whole_or_by_a_square(assumed, never, sometimes):
    assert "the conditions of it" in contradiction(
        assumed, step=[{"id": "it", "if": never, "claim": "L > 0"}]
    )
    assert contradiction(assumed, step=[{"id": "it", "if": sometimes, "claim": "L > 0"}]) == ""


def test_a_term_that_is_never_defined_is_named():
    step = [{"id": "it", "claim": "w^2 >= 0"}]
    assert "log(a) in w is never defined" in contradiction(["a < 0"], define={"w": "log(a)"}, step=step)
    assert contradiction(["s >= 0"], define={"w": "log(s) + 1/k"}, step=step) == ""
    assert "1/u in A2 is never defined" in contradiction(["u = 0", "sum(1/u) > 5"])


def test_the_files_of_one_result_are_searched_together(tmp_path):
    def standing(bound):
        (tmp_path / "base.toml").write_text("symbols.x = {}")
        for name, assumed, value in (("A", "x > 1", 5), ("B", f"x < {bound}", -1)):
            text = f'include = ["base.toml"]\nassume.{name} = "{assumed}"\nexample.E.values.x = {value}\n'
            text += f'step = [{{ id = "{name}2", claim = "{assumed}", by = "{name}" }}]'
            (tmp_path / f"{name}.toml").write_text(text)
        return Proof({"parts": [str(tmp_path / f"{name}.toml") for name in "AB"]}).standing("Proof")

    assert standing(0).contradiction == "A and B cannot both hold"
    assert (standing(2).contradiction, standing(2).consistent) == ("", False)


def test_the_command_fails_and_names_it(tmp_path, capsys):
    text = (
        '[symbols]\nx = {}\n[assume]\nA = "x > 1"\nB = "x < 0"\n[[step]]\nid = "s"\nclaim = "x > 0"\nby = "A"'
    )
    (tmp_path / "mine.toml").write_text(text)
    for arguments in ([], ["s"], ["--json"]):
        assert main(["--file", str(tmp_path / "mine.toml"), *arguments]) == 1
        assert "A and B cannot both hold" in capsys.readouterr().err


def test_the_linear_guess_agrees_with_a_grid():
    """With these coefficients, a system in two unknowns that has a solution has one in twelfths."""
    rng, grid, seen = random.Random(0), range(-60, 61), set()
    for _ in range(60):
        rows = [
            (rng.randint(-1, 1), rng.randint(-1, 1), rng.randint(-1, 1), rng.choice("<=")) for _ in range(4)
        ]
        text = " and ".join(f"({a})*x + ({b})*y {op} {c}" for a, b, c, op in rows)
        solvable = any(
            all(a * x + b * y < 12 * c if op == "<" else a * x + b * y == 12 * c for a, b, c, op in rows)
            for x, y in product(grid, grid)
        )
        assert (linear.clashing(parse_relations(text)) is None) == solvable, text
        seen.add(solvable)
    assert seen == {True, False}
