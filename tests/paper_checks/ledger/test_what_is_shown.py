"""Files whose verdicts are right, and whose display or limits could still mislead."""

import pytest

from paper_checks import Proof
from paper_checks._cli import main

SQUARE = """
[constants]
c = 2
d = 1
[variables]
t = "[0, 1]"
[[step]]
id = "a"
claim = "t^2 <= c*d*t"
[[step]]
id = "b"
result = "B"
again = "a"
constants = { c = 1 }
"""


@pytest.fixture
def shown(tmp_path, capsys):
    def run(text, *arguments):
        (tmp_path / "proof.toml").write_text(text, "utf-8")
        main(["--file", str(tmp_path / "proof.toml"), *arguments])
        return " ".join(capsys.readouterr().out.split())

    return run


def test_a_limit_is_not_certified_where_the_search_proves_the_step_beyond_it():
    """By Cauchy–Schwarz the step holds up to c = 3."""
    step = {"id": "a", "claim": "c*dot(u, v) <= dot(u, v) + s", "by": ["bound"], "greatest": "c"}
    tables = {"constants": {"c": 1}, "assume": {"bound": "norm(u)^2 + norm(v)^2 <= s"}}
    tables["symbols"] = {"s": "[0, oo)", "u": {"over": "i"}, "v": {"over": "i"}}
    (limit,) = Proof(tables | {"step": [step | {"tight": "c = 1"}]}).limits
    assert (limit.value, limit.certified) == (1, False)


def test_a_step_that_is_not_proved_is_not_proved_again_either():
    claim = "q > 1 and sum(u^3) <= norm(u)^3"
    step = {"id": "a", "claim": claim, "cases": [{"if": "sum(y) > 0", "by": []}, {"by": []}]}
    again = {"id": "b", "again": "a", "constants": {"c": -1}}
    symbols = {"q": "R", "u": {"over": "i"}, "y": {"over": "i", "range": "(c, q)"}}
    assert Proof({"constants": {"c": 1}, "symbols": symbols, "step": [step, again]})["b"].status != "proved"


def test_a_step_under_other_constants_keeps_its_ranges_and_says_that_set_does_not_reach_it(shown):
    assert "for all 0 ≤ t ≤ 1" in shown(SQUARE).partition("B holds")[2].partition("It assumes")[0]
    assert "b: B, with the file's constants, not those of --set: proved" in shown(SQUARE, "b", "--set", "d=0")


def test_for_all_stands_before_a_condition_and_each_functions_shape_is_shown(shown):
    text = """
    symbols = { x = "R" }
    variables = { y = "R" }
    functions = { f = { of = "number" } }
    assume = { stop = { if = "f(x) <= f(y)", claim = "x = 0" } }
    step = [{ id = "a", claim = "x = 0", by = ["stop with y = x"] }]
    """
    output = shown(text)
    assert "stop: for all y: x = 0 if f(x) ≤ f(y)" in output
    assert "Functions with number values: f." in output


def test_a_parameter_cannot_pose_as_the_limit_of_a_total():
    tables = {"symbols": {"x": {"over": "k"}}, "let": {"S(k)": "total(x)"}}
    with pytest.raises(ValueError, match="k cannot be a parameter"):
        Proof(tables | {"step": [{"id": "a", "claim": "S(k + 1) <= S(k)"}]})
