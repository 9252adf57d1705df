"""What a witness or an example must meet before it shows anything."""

import json

import pytest

from paper_checks import Proof


def test_a_witness_must_not_break_a_citation_at_the_next_iteration():
    tables = {"symbols": {"gap": {"over": "k"}, "g": {"over": "k"}}}
    tables["assume"] = {"floor": "gap >= 0", "descent": "gap' <= gap - g^2"}
    step = {"id": "s", "claim": "g^2 <= gap", "by": ["floor", "descent"]}
    assert Proof(tables | {"step": [step]})["s"].status == "proved"


@pytest.mark.parametrize(
    ("claim", "follows"),
    [
        ("f(L*a/L) = f(a)", True),
        ("f(abs(L)) = f(L)", True),
        ("f(abs(a)) <= max(f(a), f(-a))", True),
        ("f(max(a, L)) <= max(f(a), f(L))", True),
        ("f(abs(a)) = f(a)", False),
    ],
)
def test_a_witness_must_not_give_a_function_two_values_at_one_argument(claim, follows):
    tables = {"symbols": {"a": "R", "L": "(0, oo)"}, "functions": {"f": {"of": "number"}}}
    assert (Proof(tables | {"step": [{"id": "s", "claim": claim}]})["s"].status != "refuted") == follows


def test_a_witness_must_not_tell_apart_two_points_whose_distance_is_0():
    tables = {"symbols": {"x": {"over": "i"}, "g": {"over": "i"}}, "functions": {"f": {"of": "vector"}}}
    step = {"id": "s", "if": "norm(g)^2 <= 0", "claim": "f(x - g) = f(x)"}
    assert Proof(tables | {"step": [step]})["s"].status != "refuted"


def test_a_witness_must_not_break_a_citation_at_a_later_k():
    tables = {"symbols": {"a": "R", "x": {"over": "k"}}, "assume": {"small": "a <= 1/(k + 1)"}}
    assert (
        Proof(tables | {"step": [{"id": "s", "claim": "a <= 1/10", "by": ["small"]}]})["s"].status
        != "refuted"
    )


def test_a_witness_must_not_give_a_sum_inside_an_argument_any_value():
    tables = {"symbols": {"x": {"over": "i"}}, "functions": {"f": {"of": "number"}}}
    step = {"id": "s", "claim": "f(abs(dot(x, x))) = f(dot(x, x))"}
    assert Proof(tables | {"step": [step]})["s"].status != "refuted"


def test_a_counterexample_names_its_dimension(shown):
    assert "Take three dimensions." in shown('step = [{ id = "s", claim = "sum(1/2) <= 1" }]')


def test_a_row_names_what_its_step_is_given_and_its_counterexample_breaks():
    fact = {"id": "f", "fact": "F", "claim": "x >= 0"}
    false = {
        "id": "s",
        "claim": "x + 1 >= 0",
        "grade": "error",
        "given": ["f"],
        "counterexample": {"example": "e"},
    }
    tables = {"symbols": {"x": "R"}, "facts": {"F": "a fact"}, "example": {"e": {"values": {"x": -2}}}}
    row = Proof(tables | {"step": [fact, false]})["s"]
    assert row.unmet == ("f",) and "does not follow" not in str(row)


@pytest.mark.parametrize(("h", "consistent"), [("1/2", True), (-3, False)])
def test_an_example_must_keep_each_value_that_it_gives_in_its_range(h, consistent):
    tables = {"symbols": {"x": "R", "h": "(0, 1)"}, "assume": {"a": "x >= 1"}}
    tables["step"] = [{"id": "s", "claim": "x >= h", "by": ["a"]}]
    standing = Proof(tables | {"example": {"e": {"values": {"x": 1, "h": h}}}}).standing("Proof")
    assert standing.consistent == consistent


def test_a_verdict_names_a_citation_that_its_counterexample_meets_only_at_first(shown):
    text = """
    symbols = { x = { over = "k" }, g = { over = "k" } }
    assume = { u = "x >= g^2" }
    example.e.values = { x = "-k", g = 0 }
    step = [
        { id = "s", claim = "x' >= 0", grade = "error", given = ["u"], counterexample = { example = "e" } },
    ]
    """
    assert "not shown to meet u, from which it may follow" in shown(text)


def test_a_verdict_names_what_its_counterexample_was_not_checked_against(shown):
    text = """
    symbols = { x = { over = "k" }, g = { over = "k" } }
    facts = { F = "a fact" }
    example.e.values = { x = "k" }
    step = [
        { id = "u", fact = "F", claim = "x' = x - g^2" },
        { id = "s", claim = "x' <= x", grade = "error", given = ["u"], counterexample = { example = "e" } },
    ]
    """
    output = shown(text)
    assert "not shown to meet u, from which it may follow" in output and "does not follow" not in output


def test_a_function_that_ignores_its_argument_has_no_value_at_an_undefined_one():
    tables = {"symbols": {"a": "R"}, "functions": {"f": {"of": "number"}}, "assume": {"h": "f(log(a)) = 1"}}
    assert not Proof(tables | {"step": [{"id": "s", "claim": "a > 0", "by": ["h"]}]})["s"].false
    tables["step"] = [{"id": "s", "claim": "f(log(a)) > 0", "by": ["h"]}]
    for a, consistent in ((0, False), (2, True)):
        proof = Proof(tables | {"example": {"e": {"values": {"a": a, "f(t)": 1}}}})
        assert proof.standing("Proof").consistent == consistent


def test_a_counterexample_need_not_meet_the_range_of_a_definition(shown):
    text = """
    symbols = { a = "R" }
    example.e = { values = { a = 0 }, meets = [] }
    step = [
        { id = "g", assume = "a >= 1" },
        { id = "d", define = "d", is = "a", range = "[1, oo)", by = ["g"] },
        { id = "s", claim = "d >= 1", grade = "error", given = ["d"], counterexample = { example = "e" } },
    ]
    """
    assert "not shown to meet d, from which it may follow" in shown(text)


@pytest.mark.parametrize(("term", "consistent"), [("1/k", False), ("1/(k + 1)", True)])
def test_an_example_must_give_each_term_of_a_total_a_value(term, consistent):
    tables = {"symbols": {"x": {"over": "k"}, "g": {"over": "k"}}}
    tables["assume"] = {"update": f"x' = x - g*total({term})", "still": "g = 0"}
    tables["step"] = [{"id": "s", "claim": "x' = x", "by": ["update", "still"]}]
    proof = Proof(tables | {"example": {"e": {"values": {"x": 1, "g": 0}}}})
    assert proof.standing("Proof").consistent == consistent


@pytest.mark.parametrize(
    ("tables", "claim", "unmet"),
    [
        ({"symbols": {"a": "R"}, "assume": {"u": "a >= 1", "more": "a >= 2"}}, "a >= 2", ()),
        ({"symbols": {"a": "R", "b": "(0, a)"}, "assume": {"u": "a >= -1"}}, "a > 0", ("the range of b",)),
    ],
)
def test_a_step_is_said_not_to_follow_only_where_all_that_it_cites_holds(tables, claim, unmet):
    """A range is cited by every step, and 0 < b < a gives a > 0."""
    row = Proof(tables | {"step": [{"id": "s", "claim": claim, "by": ["u"]}]})["s"]
    assert (row.status, row.false, row.unmet) == ("refuted", False, unmet)
    assert ("by the argument tried" in str(row)) == ("a longer argument" in str(row)) == bool(unmet)


def test_json_names_the_citations_that_a_witness_is_not_shown_to_meet(shown):
    text = """
    symbols = { c = "R", x = { over = "k" } }
    assume = { u = ["k*c <= 1", "x = 0"] }
    example.e.values = { c = 1, x = 0 }
    step = [{ id = "s", claim = "c <= 0", grade = "error", given = "u", counterexample = { example = "e" } }]
    """
    assert [row["unmet"] for row in json.loads(shown(text, "--json"))] == [[], ["u"]]


def test_a_result_with_a_contradiction_is_never_consistent():
    tables = {"symbols": {"x": "R"}, "assume": {"u": "x >= 1"}, "example": {"e": {"values": {"x": 1}}}}
    step = {"id": "s", "if": "x < 0", "claim": "x >= 1", "by": ["u"]}
    standing = Proof(tables | {"step": [step]}).standing("Proof")
    assert standing.contradiction and not standing.consistent


def test_a_counterexample_is_held_to_the_range_of_a_defined_symbol_in_its_claim():
    steps = [
        {"id": "d", "define": "d", "is": "x", "range": "(0, oo)", "by": "u"},
        {"id": "s", "claim": "d + 1 > 0", "grade": "error", "counterexample": {"example": "e"}},
    ]
    tables = {"symbols": {"x": "R"}, "step": [{"id": "u", "assume": "x >= 1"}, *steps]}
    assert Proof(tables | {"example": {"e": {"values": {"x": -6}, "meets": []}}})["s"].unmet == ("d",)


def test_a_total_in_a_helper_does_not_take_the_outer_k_for_its_own():
    """The example has x = 0, 0, 1, 4, …, although each term with j = k is 0."""
    tables = {"symbols": {"x": {"over": "k"}}, "assume": {"zero": "x = 0"}}
    tables["example"] = {"e": {"values": {"S(m)": "total(k*(m - k))", "x": "S(k)"}}}
    proof = Proof(tables | {"step": [{"id": "s", "claim": "x <= 1", "by": "zero"}]})
    assert not proof.standing("Proof").consistent


def test_one_entry_of_a_vector_is_not_shown_as_all_of_it(shown):
    text = """
    symbols.x = { over = "i" }
    example.e = { n = 2, values = { x = [0, 3] } }
    step = [{ id = "s", claim = "norm(x)^2 <= 1" }]
    """
    assert "In the example `e`, where x = 0 in entry 1 of 2, the left side is 9" in shown(text)


def test_a_verdict_says_if_there_is_nothing_to_follow_from(shown):
    text = """
    symbols.x = "R"
    assume.h = "x >= 1"
    step = [{ id = "s", claim = "x >= 0" }]
    """
    assert "s, Proof: does not follow from what it cites, which is nothing" in shown(text)


@pytest.mark.parametrize(("k", "status"), [(1, "undecided"), (2, "refuted")])
def test_a_counterexample_that_misses_proves_nothing(k, status):
    step = {"id": "s", "claim": "x >= 1/2", "grade": "error", "counterexample": {"example": "e", "k": k}}
    tables = {"symbols": {"x": {"over": "k"}}, "example": {"e": {"values": {"x": "(1/2)^k"}}}}
    assert Proof(tables | {"step": [step]})["s"].status == status
