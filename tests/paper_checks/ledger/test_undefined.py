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
    assert ("It uses a where" in row.reason) == (status == "undecided")


@pytest.mark.parametrize("exponent", ["k + c", "sum(1)"])
def test_a_negative_number_has_every_whole_power(exponent):
    tables = {"constants": {"c": 1}, "symbols": {"x": {"over": "k"}}, "functions": {"f": {"of": "number"}}}
    tables["assume"] = {"a": [f"x = f((-1)^({exponent}))", "x >= 0"]}
    proof = Proof(tables | {"step": [{"id": "s", "claim": "x + 1 >= 0", "by": "a"}]})
    assert proof.standing("Proof").standing == "holds as printed"
