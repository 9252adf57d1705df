"""Nothing follows from an assumption at a point where it has no meaning."""

import pytest

from paper_checks import Proof

TABLES = {
    "symbols": {"x": {"over": "i k"}, "u": {"over": "i"}},
    "variables": {"y": {"over": "i"}},
    "functions": {"f": {"of": "vector"}},
}


@pytest.mark.parametrize(
    ("assumption", "step", "status"),
    [
        ("f(y/norm(y)) >= 1", {"claim": "f(0) >= 1", "by": "a"}, "undecided"),
        ("f(y/norm(y)) >= 1", {"if": "norm(u) > 0", "claim": "f(u/norm(u)) >= 0", "by": "a"}, "proved"),
        ("f(total(x)/k) >= 1", {"claim": "f(0) >= 1", "by": "first a"}, "undecided"),
        ("f(total(x)/k) >= 1", {"claim": "next(f(total(x)/k)) >= 0", "by": "next a"}, "proved"),
        ("f(total(x)/k) >= 1", {"if": "k >= 1", "claim": "f(total(x)/k) >= 0", "by": "a"}, "proved"),
    ],
)
def test_a_step_may_use_an_assumption_only_where_it_is_defined(assumption, step, status):
    row = Proof(TABLES | {"assume": {"a": assumption}, "step": [{"id": "s", **step}]})["s"]
    assert row.status == status


@pytest.mark.parametrize(
    ("assumptions", "step"),
    [
        (["x = total(u)/k", "first(x) = u"], {"claim": "norm(u) = 0"}),
        (["f((x - first(x))/norm(x - first(x))) >= 1"], {"claim": "f(0) >= 1"}),
        (["f(y) >= sum(log(y))", "sum(log(y)) >= 0"], {"if": "u > 0", "claim": "f(u) >= 0"}),
        (["f(u) >= total(1/k)", "total(1/k) >= 0"], {"if": "k >= 1", "claim": "f(u) >= 0"}),
        (["f((y - u)/f(y)) <= f(y)", "f(0) >= 1"], {"claim": "f(u) >= 1"}),
        ([{"if": "f(y/norm(y)) >= 1", "claim": "f(y) >= 2"}, "f(0) >= 1"], {"claim": "f(0) >= 2"}),
    ],
)
def test_nothing_follows_from_a_made_up_value(assumptions, step):
    """Each would follow if 0/0 were 0, or if log(−1) were some number."""
    assume = {f"a{place}": each for place, each in enumerate(assumptions)}
    proof = Proof(TABLES | {"assume": assume, "step": [{"id": "s", "by": list(assume), **step}]})
    assert proof["s"].status != "proved"


def test_a_made_up_value_gives_no_contradiction():
    """f = ‖·‖² meets both wherever they are defined."""
    assume = {"sphere": "f(y/norm(y)) >= 1", "origin": "f(0) = 0"}
    proof = Proof(TABLES | {"assume": assume, "step": [{"id": "s", "claim": "f(0) <= 1", "by": "origin"}]})
    assert proof.standing("Proof").contradiction == ""


@pytest.mark.parametrize("claims", [["a >= 1", "b <= 1/a"], ["u > 0", "a = 1", "b + sum(u/u) <= a"]])
def test_an_assumption_may_show_its_own_terms_to_be_defined(claims):
    tables = {"symbols": {"a": "R", "b": "R", "u": {"over": "i"}}, "assume": {"h": claims}}
    assert Proof(tables | {"step": [{"id": "s", "claim": "a >= 1/2", "by": "h"}]})["s"].status == "proved"


@pytest.mark.parametrize("exponent", ["k + c", "sum(1)"])
def test_a_negative_number_has_every_whole_power(exponent):
    tables = {"constants": {"c": 1}, "symbols": {"x": {"over": "k"}}, "functions": {"f": {"of": "number"}}}
    tables["assume"] = {"a": [f"x = f((-1)^({exponent}))", "x >= 0"]}
    proof = Proof(tables | {"step": [{"id": "s", "claim": "x + 1 >= 0", "by": "a"}]})
    assert proof.standing("Proof").standing == "holds as printed"
