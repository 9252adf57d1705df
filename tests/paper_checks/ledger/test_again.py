"""A step under other constants has the standing that the earlier step would have under them."""

import pytest

from paper_checks import Proof
from paper_checks._ledger.text import as_json


def with_corollary(tables, steps, value, constants=None):
    again = {"id": "cor", "result": "Corollary", "again": steps[-1]["id"], "constants": {"c": value}}
    return Proof(tables | {"step": [*steps, again]}, constants).standing("Corollary")


@pytest.mark.parametrize(("bound", "standing"), [("1/2", "holds after repair"), ("1", "open")])
def test_it_keeps_the_repairs_behind_the_earlier_step(bound, standing):
    steps = [
        {"id": "bad", "claim": f"x <= {bound}", "grade": "error"},
        {"id": "fix", "claim": "x <= c", "repairs": "bad"},
        {"id": "thm", "claim": "2*x <= 2*c", "by": "fix"},
    ]
    assert with_corollary({"constants": {"c": 2}, "symbols": {"x": "[0, 1]"}}, steps, 3).standing == standing


@pytest.mark.parametrize("c", [2, -1])
def test_the_constants_of_the_rest_do_not_bear_on_it(c):
    """With c = 2 the first step is false, and with c = −1 the assumption and the range clash."""
    tables = {"constants": {"c": 1}, "symbols": {"x": "[0, oo)", "y": "[0, c]"}, "assume": {"a": "x <= c"}}
    steps = [{"id": "s1", "claim": "x^2 <= 1", "by": "a"}, {"id": "s2", "claim": "x^4 <= 1", "by": "s1"}]
    standing = with_corollary(tables, steps, "1/2", {"c": c})
    assert (standing.standing, standing.assumes) == ("holds as printed", ("a",))


def test_a_pin_tells_an_assumption_from_the_same_one_under_other_constants():
    tables = {"constants": {"c": 5}, "symbols": {"x": "[0, oo)"}, "assume": {"a": "x <= c"}}
    others = [{"id": "t", "claim": "x <= 6", "by": "a"}, {"id": "u", "again": "s", "constants": {"c": 1}}]

    def pin(by):
        steps = [{"id": "s", "result": "Lemma", "claim": "x <= c", "by": by}, *others]
        return Proof(tables | {"step": steps})._digests("Proof")

    assert pin(["a"]).keys() - pin([]).keys() == {"a (for u)"}


def test_a_pin_covers_the_constants_of_a_step_that_is_not_stated():
    def pin(c):
        steps = [
            {"id": "s", "result": "Lemma", "claim": "x <= c", "by": "a"},
            {"id": "t", "again": "s", "constants": {"c": c}},
            {"id": "main", "claim": "x^2 >= 0"},
        ]
        tables = {"constants": {"c": 5}, "symbols": {"x": "R"}, "assume": {"a": "x <= c"}}
        return Proof(tables | {"step": steps, "states": {"main": "x^2 >= 0"}})._digests("Proof")

    assert pin(2) != pin(-100)


@pytest.mark.parametrize(
    ("span", "assumption", "value", "consistent"),
    [
        ("R", "a = c", "c", False),
        ("R", "a = r", "r", False),
        ("[c, c + 1]", "a = a", None, False),
        ("R", "a = d", "d", True),
    ],
)
def test_one_example_is_two_models_if_a_constant_is_read_with_two_values(span, assumption, value, consistent):
    tables = {"constants": {"c": 1, "d": 1}, "symbols": {"a": span, "b": "R"}, "define": {"r": "2*c"}}
    tables["assume"] = {"size": assumption}
    tables["example"] = {"e": {"values": {"a": value} if value else {"b": 0}}}
    steps = [
        {"id": "s", "claim": "a <= a + c", "by": "size"},
        {"id": "t", "again": "s", "constants": {"c": 5}},
    ]
    standing = Proof(tables | {"step": steps}).standing("Proof")
    assert standing.standing == "holds as printed"
    assert (standing.consistent, standing.examples) == (consistent, ("e",))


def test_its_verdict_names_the_earlier_step_that_fails(shown):
    text = """
    constants = { c = 1 }
    symbols = { t = "[0, 1]" }
    step = [
        { id = "lemma", claim = "c*t <= 1" },
        { id = "main", claim = "c*t <= 3", by = "lemma" },
        { id = "twice", again = "main", constants = { c = 2 } },
    ]
    """
    assert "with c = 2: rests on lemma, whose argument fails" in shown(text)


def test_other_constants_break_no_pin_even_if_they_are_those_of_the_step():
    steps = [{"id": "s", "claim": "a < c"}, {"id": "t", "again": "s", "constants": {"c": 2}}]
    file = {"constants": {"c": 1}, "symbols": {"a": "(0, 1)"}, "step": steps}
    file["pinned"] = {"Proof": Proof(file)._digests("Proof")}
    assert Proof(file, {"c": 2}).standing("Proof").changed == ()
    edited = file | {"symbols": {"a": "(0, 1/2)"}}
    assert "the declaration of a has changed" in Proof(edited, {"c": 2}).standing("Proof").changed


@pytest.mark.parametrize(("b", "consistent"), [("1/2", True), (-5, False)])
def test_an_example_must_respect_a_range_that_only_the_repeated_step_has(b, consistent):
    steps = [
        {"id": "lemma", "result": "Lemma", "claim": "b < 2*c"},
        {"id": "s", "claim": "a >= 0", "by": "h"},
        {"id": "t", "again": "lemma", "constants": {"c": 3}},
    ]
    tables = {"constants": {"c": 1}, "symbols": {"a": "R", "b": "(0, 1)"}, "assume": {"h": "a >= 1"}}
    tables["example"] = {"e": {"values": {"a": 1, "b": b}}}
    assert Proof(tables | {"step": steps}).standing("Proof").consistent == consistent


def test_a_step_that_is_broken_only_under_other_constants_says_so(shown):
    output = shown("""
    constants = { c = 1 }
    symbols = { t = "[0, 1]" }
    step = [{ id = "s", claim = "t <= c" }, { id = "less", again = "s", constants = { c = "1/2" } }]
    """)
    assert "Under them, s is false." in output
    assert "Broken only under the constants of an `again` step: s." in output


@pytest.mark.parametrize("own", ["log(0)", "1/2"])
def test_a_pin_is_checked_even_if_the_file_cannot_be_read_with_its_own_constants(own):
    step = {"id": "s", "if": "c*k > 0", "claim": "c*k >= 1", "by": "whole c*k"}
    file = {"constants": {"c": own}, "symbols": {"x": {"over": "k"}}, "step": [step]}
    standing = Proof(file | {"pinned": {"Proof": {"s": "0"}}}, {"c": 2}).standing("Proof")
    assert "s has changed" in standing.changed


@pytest.mark.parametrize("id", ["bounded", "the declaration of g"])
def test_a_pin_misses_no_assumption_that_only_other_constants_bring_in(id):
    steps = [
        {"id": id, "assume": "0 <= g <= 1"},
        {"id": "err", "define": "err", "is": "g^2", "range": "[0, 1]", "by": id},
        {"id": "s", "result": "Theorem", "claim": "sum(c*err) <= sum(1)"},
    ]
    file = {"constants": {"c": 0}, "symbols": {"g": {"over": "i"}}, "step": steps}
    file["pinned"] = {"Theorem": Proof(file)._digests("Theorem")}
    assert Proof(file).standing("Theorem").changed == ()
    changed = Proof(file, {"c": 1}).standing("Theorem").changed
    assert changed == (f"with these constants it also rests on {id}",)


def test_its_standing_does_not_name_constants_that_it_never_used():
    steps = [
        {"id": "s", "claim": "d*x <= c"},
        {"id": "t", "result": "Theorem", "again": "s", "constants": {"c": 1}},
    ]
    proof = Proof({"constants": {"c": 9, "d": 1}, "symbols": {"x": "[0, 1]"}, "step": steps}, {"d": 5})
    words = [as_json(proof, row)["result_words"] for row in proof.rows]
    assert words == ["holds, with d = 5", "holds, with d = 5 (--set does not apply to t)"]


def test_an_assumption_that_is_pinned_for_it_alone_is_not_pinned_for_the_rest():
    steps = [
        {"id": "bounded", "assume": "0 <= g <= B"},
        {"id": "err", "define": "err", "is": "g^2", "range": "[0, 1]", "by": "bounded"},
        {"id": "lemma", "claim": "g <= B", "by": "bounded"},
        {"id": "s", "result": "Theorem", "claim": "sum(c*err) <= sum(1)"},
        {"id": "t", "result": "Theorem", "again": "lemma", "constants": {"B": 2}},
    ]
    file = {"constants": {"c": 0, "B": 1}, "symbols": {"g": {"over": "i"}}, "step": steps}
    file["pinned"] = {"Theorem": Proof(file)._digests("Theorem")}
    changed = Proof(file, {"c": 1}).standing("Theorem").changed
    assert changed == ("with these constants it also rests on bounded",)
