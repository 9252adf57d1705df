"""Norms, total, least, before and whole numbers mean what they should, and undefined terms prove nothing."""

import pytest

from paper_checks import Proof, ProofError

SETTING = {
    "symbols": {"c": {}, "q": "[0, 1)", "a": {"over": "i"}, "b": {"over": "i"}, "s": {"over": "k"}},
    "variables": {"t": {}},
    "functions": {"g": {"of": "number"}},
}


def row(claim, assume=None, setting=SETTING, **keys):
    step = {"id": "it", "claim": claim, "by": list(assume or {}), **keys}
    return Proof(setting | {"assume": assume or {}, "step": [step]})["it"]


@pytest.mark.parametrize(
    "claim",
    [
        "dot(a, b) = sum(a*b)",
        "norm(a - b) = norm(b - a)",
        "norm(a)^2 = sum(a^2)",
        "norm1(a) = sum(abs(a)) and norminf(a) = largest(abs(a))",
        "first(total(s)) = 0 and next(total(s)) = total(s) + s",
        "first(next(next(total(s)))) = first(s) + first(s')",
        "total(c*s + 1) = c*total(s) + k",
        "first(least(s)) = first(s) and next(least(s)) = min(least(s), s')",
        "first(q^k) = 1 and q^(k + 1) = q*q^k",
        "k^2 >= k",
    ],
)
def test_a_term_has_its_meaning(claim):
    assert row(claim).status == "proved"


@pytest.mark.parametrize(
    ("condition", "claim", "status"),
    [
        (["before(s > 1)", "k >= 1"], "first(s) > 1", "proved"),
        (["before(s > 1)"], "first(s) > 1", "refuted"),
        (["before(s > 1)", "k >= 1"], "s > 1", "refuted"),
        (["before(s >= 1)"], "total(s) >= k", "proved"),
        (["before(s >= 1)", "k >= 1"], "total(s) > k", "refuted"),
        (["before(s = 2)"], "total(s) = 2*k", "proved"),
        (["k > 0"], "k >= 1", "proved"),
        (["k > 0"], "k >= 2", "refuted"),
        (["k = 0"], "s = first(s)", "proved"),
        (["sum(1) > 1"], "sum(1) >= 2", "proved"),
    ],
)
def test_conditions_on_a_run(condition, claim, status):
    assert row(claim, **{"if": condition}).status == status


def test_a_witness_has_a_whole_k():
    found = row("(2*k - 1)^2 >= 2")
    assert (found.status, found.witness_text) in (("refuted", "k = 0"), ("refuted", "k = 1"))


def test_an_induction_may_start_late_and_needs_its_start():
    assume = {"A": "s' >= s", "B": "first(s'') >= 1"}
    assert row("s >= 1", assume, **{"if": "k >= 2"}).status == "proved"
    assert row("s >= 1", assume, **{"if": "k >= 1"}).status == "refuted"


def test_a_total_does_not_capture_a_value_that_varies_with_k():
    with pytest.raises(ProofError, match="its value varies with k"):
        row("total(g(s + s)) = 0", {"A": "total(g(s + t)) = 0"}, by=["A with t = s"])


def test_a_declared_name_hides_the_built_in_one(tmp_path):
    own = SETTING | {"functions": {"total": {"of": "number"}}, "let": {"norm(v)": "sum(v)"}}
    assert row("norm(a) = sum(a) and first(total(c)) = total(c)", setting=own).status == "proved"
    assert row("first(total(s)) = 0", setting=own).status == "refuted"
    (tmp_path / "a.toml").write_text(
        'symbols.s.over = "k"\n[[step]]\nid = "a"\nclaim = "first(total(s)) = 0"'
    )
    with pytest.raises(ProofError, match="the built-in total is in use too"):
        Proof({"include": [str(tmp_path / "a.toml")], "functions": {"total": {"of": "number"}}})


def test_a_constant_has_no_next_value():
    with pytest.raises(ProofError, match="c does not vary with k"):
        row("c = 0", {"A": "next(c) = c/2"})


@pytest.mark.parametrize(
    ("claim", "point"),
    [
        ("sum(1/(2*a)) = sum(1/a)/2", "a = 0"),
        ("norm(1/a) >= 0", "a = 0"),
        ("sum(0/c) = 0", "c = 0"),
        ("g(1/c) = g(1/c)", "c = 0"),
        ("total(1/k) = total(1/k)", "k = 0"),
        ("least(1/s) <= least(1/s)", "s = 0"),
        ("first((1/c)^k) = 1", "c = 0"),
    ],
)
def test_an_undefined_term_is_named_with_its_point(claim, point):
    found = row(claim)
    assert found.status == "undecided"
    assert f"is undefined at {point}." in found.reason


def test_a_hidden_term_must_be_defined_wherever_it_is_read():
    assert row("norm(1/a) >= 0", {"A": "a > 0"}).status == "proved"
    assert row("norm(1/a) >= 0", **{"if": "a > 0"}).status == "undecided"
    assert row("total(1/s) >= 0", **{"if": "before(s > 0)"}).status == "proved"
    assert row("total(1/s) = total(1/s)", **{"if": "s > 0"}).status == "undecided"
    assert row("least(1/s) = least(1/s)", **{"if": "before(s > 0)"}).status == "undecided"


def test_zero_to_the_power_k_is_not_always_zero():
    assert row("sum(a^2*sqrt(-0^k)) = sum(a^2*sqrt(-0^k))").status == "undecided"


def test_a_cited_definition_must_be_defined_too():
    setting = SETTING | {"define": {"u": "sum(1/a)", "w": "sum(1/(2*a))"}}
    assert row("u = 2*w", setting=setting, by=["u", "w"]).status == "undecided"
    assert row("u = 2*w", {"A": "a > 0"}, setting=setting, by=["u", "w", "A"]).status == "proved"
