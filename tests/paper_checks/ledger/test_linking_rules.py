"""Each linking rule proves what it should, and its classical misuses are not accepted.

A misuse here argues for a statement that is false in some model of the assumptions.
"""

import pytest

from paper_checks import Proof, ProofError

SETTING = {
    "symbols": {"c": {}, "a": {"over": "i"}, "b": {"over": "i"}, "s": {"over": "k"}, "x": {"over": "i k"}},
    "variables": {"t": {}, "r": "(0, oo)", "v": {"over": "i"}, "y": {"over": "i", "range": "[0, oo)"}},
    "functions": {"g": {"of": "number"}, "F": {"of": "vector"}},
}


def outcome(step, assume=None, before=()):
    steps = [*before, {"id": "it", **step}]
    try:
        return Proof(SETTING | {"assume": assume or {}, "step": steps}, timeout=2)["it"].status
    except ProofError:
        return "refused"


def when(condition, claim):
    return {"A": {"if": condition, "claim": claim}}


SOUND = {
    "linearity": ({"claim": "sum(c*(a + 2*b)) = c*sum(a) + 2*c*sum(b)"}, {}),
    "there is a coordinate": ({"claim": "sum(c^2) >= c^2"}, {}),
    "sum": ({"claim": "sum(a) < sum(b)", "by": ["sum A"]}, {"A": "a < b"}),
    "sum of a shown relation": (
        {"claim": "2*sum(a*b) <= sum(a^2 + b^2)", "by": ["sum 2*a*b <= a^2 + b^2"]},
        {},
    ),
    "sum under a condition without i": (
        {"if": "c > 0", "claim": "sum(a) > 0", "by": ["sum A"]},
        when("c > 0", "a > 0"),
    ),
    "for all i, as a condition": (
        {"if": "largest(a) <= 0", "claim": "sum(b) <= 0", "by": ["largest a", "sum A"]},
        when("a <= 0", "b <= 0"),
    ),
    "term": ({"if": "a > 1", "claim": "sum(a^2) > 1", "by": ["term a^2"]}, {}),
    "largest": ({"claim": "largest(a) < c", "at": "a", "by": ["A"]}, {"A": "a < c"}),
    "equal": ({"claim": "F(a) = F(b)", "by": ["A", "equal F(a) = F(b)"]}, {"A": "a = b"}),
    "equal numbers": ({"if": "a = b", "claim": "g(a) = g(b)", "by": ["equal g(a) = g(b)"]}, {}),
    "expanded arguments": ({"claim": "F(a*(1 + b)) = F(b*a + a)"}, {}),
    "an instance": ({"claim": "g(a^2 + 1) > 0", "by": ["A with r = a^2 + 1"]}, {"A": "g(r) > 0"}),
    "an instance at a vector": (
        {"claim": "F(a^2) >= sum(a^2)", "by": ["A with y = a^2"]},
        {"A": "F(y) >= sum(y)"},
    ),
    "swapped variables": (
        {"if": "t > 0", "claim": "g(t) <= r", "by": ["A with r = t, t = r"]},
        {"A": "g(r) <= t"},
    ),
    "the next iteration": ({"claim": "s'' <= s", "by": ["A", "next A"]}, {"A": "s' <= s"}),
    "cases": (
        {"claim": "b >= 0", "cases": [{"if": "a > 0", "by": ["A"]}, {"by": ["B"]}]},
        when("a > 0", "b = a") | {"B": {"if": "a <= 0", "claim": "b = -a"}},
    ),
    "contraposition": (
        {
            "if": "b < 0",
            "claim": "a <= 0",
            "cases": [{"if": "a > 0", "by": ["A"], "contradicts": "b < 0"}, {}],
        },
        when("a > 0", "b > 0"),
    ),
    "induction": (
        {"claim": "s <= first(s) - k", "base": [], "by": ["hypothesis", "A"]},
        {"A": "s' <= s - 1"},
    ),
    "induction for all i": (
        {"claim": "x >= 0", "base": ["B"], "by": ["sum hypothesis", "A"]},
        {"A": "x' = sum(x)", "B": "first(x) = 1"},
    ),
}
UNSOUND = {
    "no citation": ({"claim": "c > 0"}, {"A": "c > 0"}),
    "a dropped condition": ({"claim": "b > 0", "by": ["A"]}, when("a > 0", "b > 0")),
    "a citation that supports itself": ({"claim": "c > 0", "by": ["A"]}, when("c > 0", "c > 0")),
    "two that support each other": (
        {"claim": "c > 0", "by": ["A", "B"]},
        when("s > 0", "c > 0") | {"B": {"if": "c > 0", "claim": "s > 0"}},
    ),
    "a bare show": ({"claim": "c > 0", "by": ["show c > 0"]}, {}),
    "a factor with i leaves the sum": ({"claim": "sum(a*b) = a*sum(b)"}, {}),
    "products that are written alike": ({"claim": "sum(a^13) <= 0", "by": ["sum a^13 - a*a^12 >= 0"]}, {}),
    "a sum of a constant": ({"claim": "sum(c) = c"}, {}),
    "cancelling under a sum": ({"claim": "sum(a/a) = sum(1)"}, {}),
    "cancelling in an argument": ({"claim": "g(c/c) = g(1)"}, {}),
    "one coordinate's condition, summed": (
        {"if": "a > 0", "claim": "sum(b) > 0", "by": ["sum A"]},
        when("a > 0", "b > 0"),
    ),
    "one coordinate's consequence, summed": (
        {"if": "a > 0", "claim": "sum(b) > 0", "by": ["A", "sum b > 0"]},
        when("a > 0", "b > 0"),
    ),
    "a case's condition, summed": (
        {"claim": "max(sum(a), -a) >= 0", "cases": [{"if": "a >= 0", "by": ["sum a >= 0"]}, {}]},
        {},
    ),
    "the opposite of a case, summed": (
        {"claim": "max(sum(a), -a) >= 0", "cases": [{"if": "a < 0"}, {"by": ["sum a >= 0"]}]},
        {},
    ),
    "the largest coordinate, summed": (
        {"claim": "sum(a) = sum(largest(a))", "at": "a", "by": ["sum a = largest(a)"]},
        {},
    ),
    "!= summed": ({"claim": "sum(a) != 0", "by": ["sum A"]}, {"A": "a != 0"}),
    "a term of any sign": ({"claim": "a <= sum(a)", "by": ["term a"]}, {}),
    "a term that is positive here": ({"if": "a > 0", "claim": "a <= sum(a)", "by": ["term a"]}, {}),
    "at, for a claim with i": ({"claim": "a = largest(a)", "at": "a"}, {}),
    "at, for a condition with i": ({"if": "a <= 0", "claim": "largest(a) <= 0", "at": "a"}, {}),
    "at, for another maximum": (
        {
            "claim": "largest(a) + largest(b) <= largest(a + b)",
            "at": "a",
            "by": ["largest a + b", "largest b"],
        },
        {},
    ),
    "vectors equal in one place": ({"if": "a = b", "claim": "F(a) = F(b)", "by": ["equal F(a) = F(b)"]}, {}),
    "different functions": ({"claim": "F(c) = g(c)", "by": ["equal F(c) = g(c)"]}, {}),
    "equal now, so equal later": ({"if": "s = c", "claim": "s' = c", "by": ["equal next(s) = next(c)"]}, {}),
    "a symbol as a variable": ({"claim": "s > 0", "by": ["A with c = s"]}, {"A": "c > 0"}),
    "an instance out of range": ({"claim": "g(0) > 0", "by": ["A with r = 0"]}, {"A": "g(r) > 0"}),
    "a vector in range in one place": (
        {"if": "a >= 0", "claim": "F(a) > 0", "by": ["A with y = a"]},
        {"A": "F(y) > 0"},
    ),
    "a number captured by a sum": ({"claim": "F(a) = 0", "by": ["A with t = a"]}, {"A": "F(t) = 0"}),
    "a number pulled out and put back": (
        {"claim": "sum(a*b) = 0", "by": ["A with t = a"]},
        {"A": "sum(t*b) = 0"},
    ),
    "a value captured by next": (
        {"claim": "g(s') = g(s)", "by": ["A with t = s"]},
        {"A": "next(g(t)) = g(t)"},
    ),
    "the first iteration for all": ({"claim": "s > 0", "by": ["A"]}, {"A": "first(s) > 0"}),
    "a condition at the wrong k": (
        {"if": "s > 0", "claim": "x' > 0", "by": ["next A"]},
        when("s > 0", "x > 0"),
    ),
    "k is not 0": ({"claim": "k = 0"}, {}),
    "a missing case": ({"claim": "c > 0", "cases": [{"if": "c > 0"}]}, {}),
    "a gap between cases": ({"claim": "c != 0", "cases": [{"if": "c > 0"}, {"if": "c < 0"}, {}]}, {}),
    "a case's fact in the next": (
        {"claim": "b > 0", "cases": [{"if": "a > 0", "by": ["A"]}, {}]},
        when("a > 0", "b > 0"),
    ),
    "contradicting what is not known": (
        {"claim": "c > 0", "cases": [{"if": "c <= 0", "contradicts": "c > 1"}, {}]},
        {},
    ),
    "a contradiction that is none": (
        {"claim": "c > 0", "cases": [{"if": "c <= 0", "contradicts": "c <= 0"}, {}]},
        {},
    ),
    "no base": ({"claim": "s > 0", "base": [], "by": ["hypothesis", "A"]}, {"A": "s' = s"}),
    "the hypothesis in the base": ({"claim": "c > 0", "base": ["hypothesis"], "by": ["hypothesis"]}, {}),
    "the hypothesis at k + 1": ({"claim": "k <= 0", "base": [], "by": ["next hypothesis"]}, {}),
    "the hypothesis without induction": ({"claim": "c > 0", "by": ["hypothesis"]}, {}),
    "the hypothesis without its condition": (
        {"if": "k >= 1", "claim": "c > 0", "base": [], "by": ["hypothesis"]},
        {},
    ),
    "an undefined claim": ({"claim": "1/c = 1/c"}, {}),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_use_is_proved(name):
    assert outcome(*SOUND[name]) == "proved"


@pytest.mark.parametrize("name", UNSOUND)
def test_a_misuse_is_not_accepted(name):
    assert outcome(*UNSOUND[name]) in ("refuted", "undecided", "refused")


@pytest.mark.parametrize(
    "definition",
    [
        {"define": "w", "is": "w + 1"},
        {"define": "c", "is": "1"},
        {"define": "s'", "is": "s' + c"},
        {"define": "w", "is": "t"},
        {"define": "w", "if": "t > 0", "is": "1", "otherwise": "0"},
        {"define": "w", "if": "w > 0", "is": "-1", "otherwise": "1"},
        {"define": "w", "if": "c > 0", "is": "1"},
        {"define": "w", "first": "w + 1", "next": "w"},
        {"define": "w", "first": "0", "next": "w' + 1"},
        {"define": "w", "first": "0", "next": "next(sum(w)) + 1"},
        {"define": "w", "is": "c", "range": "(1, 1)"},
        {"define": "w", "is": "c", "range": "[0, oo)", "by": ["D"]},
    ],
)
def test_a_definition_cannot_constrain(definition):
    assert outcome({"claim": "c >= 0", "by": ["D"]}, before=[{"id": "D", **definition}]) == "refused"


def test_a_defined_range_is_a_step_that_its_users_rest_on():
    steps = [{"id": "D", "define": "w", "is": "s", "range": "[0, oo)"}, {"id": "it", "claim": "w' >= 0"}]
    proof = Proof(SETTING | {"step": steps})
    assert (proof["D"].status, proof["it"].rests_on, proof.standing("Proof").broken) == (
        "refuted",
        ("D",),
        ("D",),
    )


def test_a_definition_varies_with_all_that_it_uses():
    by_cases = {"id": "D", "define": "w", "if": "a > 0", "is": "1", "otherwise": "0"}
    assert outcome({"claim": "sum(w) = w*sum(1)"}, before=[by_cases]) == "refuted"
    recursion = {"id": "D", "define": "w", "first": "0", "next": "w + a"}
    assert outcome({"claim": "sum(w) = w*sum(1)"}, before=[recursion]) == "refuted"
    assert (
        outcome({"claim": "w = k*a", "base": ["D"], "by": ["D", "hypothesis"]}, before=[recursion])
        == "proved"
    )


def test_contradictory_assumptions_prove_nothing():
    proof = Proof(
        SETTING
        | {"assume": {"A": "c > 1", "B": "c < 0"}, "step": [{"id": "it", "claim": "s = 7", "by": ["A", "B"]}]}
    )
    assert proof["it"].status == "undecided"
    assert "contradict" in proof["it"].reason


def test_a_pinned_statement_cannot_be_weakened():
    pinned = SETTING | {"assume": {"A": "c > 2"}, "states": {"it": "2 < c"}}
    for step, status in (
        ({"claim": "c > 2"}, "proved"),
        ({"claim": "c > 1"}, "undecided"),
        ({"claim": "c > 2", "if": "s > 0"}, "undecided"),
    ):
        assert Proof(pinned | {"step": [{"id": "it", "by": ["A"], **step}]})["it"].status == status


def refutation(claim, values, condition=(), assume=None, **place):
    step = {
        "id": "it",
        "grade": "error",
        "if": list(condition),
        "claim": claim,
        "counterexample": {"example": "E", **place},
    }
    return Proof(
        SETTING | {"assume": assume or {}, "example": {"E": {"n": 2, "values": values}}, "step": [step]}
    )["it"]


def test_a_counterexample_is_read_in_the_statement_itself():
    row = refutation("sum(x)^2 <= sum(x^2)", {"x": ["k", "2*k"]}, assume={"A": "x' >= x"}, k=1)
    assert (row.status, row.n, row.witness_text) == ("refuted", 2, "k = 1, x = 1")
    assert "it holds at" in refutation("sum(x)^2 <= sum(x^2)", {"x": ["k", "-2*k"]}, k=1).reason


def test_a_counterexample_must_meet_the_assumptions_the_conditions_and_the_ranges():
    assert refutation("x <= 0", {"x": ["k", "(k - 1)^2"]}, assume={"A": "x' >= x"}, k=2).status == "undecided"
    assert refutation("x <= 0", {"x": 1}, condition=["x > 2"]).status == "undecided"
    assert refutation("g(r) > 0", {"g(t)": "t"}, **{"with": {"r": -1}}).status == "undecided"
    assert refutation("g(c) > 0", {"g(t)": "t", "c": 0}, assume={"A": "g(t) >= 0"}).status == "undecided"


def test_a_counterexample_cannot_make_a_constant_vary():
    assert "it holds at" in refutation("sum(c) = 2*c", {"c": [0, 1]}).reason
    assert "it holds at" in refutation("next(g(1) + k) = g(1) + k + 1", {"g(t)": "k"}).reason


def test_an_example_differentiates_by_each_coordinate():
    values = {"F(v)": "sum(v)^3 + sum(v^2)", "a": [1, 2], "b": "slope(a)", "slope(v)": "diff(F(v), v)"}
    setting = SETTING | {"functions": SETTING["functions"] | {"slope": {"of": "vector", "over": "i"}}}
    step = {"id": "it", "grade": "slip", "claim": "b <= 0", "counterexample": {"example": "E", "i": 2}}
    row = Proof(setting | {"example": {"E": {"n": 2, "values": values}}, "step": [step]})["it"]
    assert row.witness_text == "b = 31"  # 3·3² + 2·2


def test_a_false_step_about_a_run_needs_a_counterexample_and_cannot_be_cited():
    assert outcome({"grade": "error", "claim": "s' <= s"}) == "refused"
    assert (
        outcome({"claim": "t > 0", "by": ["no"]}, before=[{"id": "no", "grade": "error", "claim": "t > 0"}])
        == "refused"
    )


def test_a_witness_about_numbers_meets_the_assumptions_about_numbers():
    false = {"grade": "error", "claim": "c > 0"}
    assert (outcome(false), outcome(false, {"A": "c > 1"})) == ("refuted", "proved")
    assert outcome(false, {"A": "c > -r"}) == "refused"


def test_a_counterexample_meets_the_assumptions_as_far_as_the_step_reads():
    assert refutation("x' > 0", {"x": "1 - k"}, assume={"A": "x > 0"}).status == "undecided"
    assert refutation("x > 1", {"x": "1 - k"}, assume={"A": "x > 0"}).status == "refuted"


def test_a_counterexample_meets_the_range_of_a_symbol_that_only_ends_another():
    step = {"id": "it", "grade": "error", "claim": "a < 1", "counterexample": {"example": "E"}}
    data = {"symbols": {"b": "(0, 1)", "a": "(0, b)"}, "example": {"E": {"values": {"a": 2, "b": 5}}}}
    assert Proof(data | {"step": [step]})["it"].status == "undecided"


def test_neither_a_repair_nor_a_result_can_be_assumed():
    false = {"id": "no", "grade": "error", "claim": "c > 0"}
    assert outcome({"repairs": "no", "assume": "c > 0"}, before=[false]) == "refused"
    with pytest.raises(ProofError, match="cannot be a result"):
        Proof(SETTING | {"assume": {"A": "c > 0"}, "states": {"A": "c > 0"}, "step": [false]})


def test_a_proof_under_other_constants_rests_on_all_of_it_and_shows_what_it_assumes():
    steps = [{"id": "B", "claim": "a >= 0", "by": "A"}, {"id": "C", "claim": "a <= -1", "by": "B"}]
    data = {"constants": {"c": 2}, "symbols": {"a": {}}, "assume": {"A": "a >= c"}}
    again = {"id": "it", "result": "Again", "again": "C", "constants": {"c": 3}}
    proof = Proof(data | {"step": [*steps, again]})
    assert (proof.standing("Again").broken, proof["it"].why) == (("C", "it"), "It now takes a >= 3 (A).")
    with pytest.raises(ProofError, match="argument of its own"):
        Proof(data | {"step": [*steps, again | {"again": "A"}]})


def test_a_refutation_names_what_was_not_checked_at_its_witness(monkeypatch):
    monkeypatch.setattr(
        "paper_checks._ledger.refutations.Refuter._trial_runs", lambda *_: ()
    )  # no better witness

    def note(steps, **tables):
        return Proof(SETTING | tables | {"step": [*steps, {"id": "it", "grade": "slip", "claim": "c > 0"}]})[
            "it"
        ].example

    assert (
        note([], assume={"A": "c >= x", "B": "s > 0", "C": "c < 9"})
        == "Checked at the witness: C. Not checked: A."
    )
    assert (
        note([{"id": "D", "define": "w", "is": "2*c"}, {"id": "A", "assume": "w > 1"}]) == "Not checked: A."
    )
    assert note([{"id": "A", "fact": "f", "claim": "c > 1"}], facts={"f": "A fact."}) == "Not checked: A."
    assert note([], symbols={"c": {}, "b": "(0, c)"}) == "Not checked: the range of b."
    two = {"id": "it", "grade": "slip", "claim": ["c > 0", "b > 0"]}
    assert (
        Proof({"symbols": {"c": {}, "b": "(0, c)"}, "step": [two]})["it"].example
        == "Not checked: the range of b."
    )
    assert outcome({"grade": "slip", "claim": "c > 0", "given": "A"}, {"A": "c >= x"}) == "refused"
    row = refutation("x' > 0", {"x": "1 - 2*k", "s": 1}, assume={"A": "x >= s"})
    assert row.example == "Checked in it, up to k = 0: A. Not shown at every k: A."


def test_a_proof_under_other_constants_shows_its_ranges_and_its_arithmetic():
    steps = [
        {"id": "B", "claim": "a >= c", "arithmetic": True},
        {"id": "it", "again": "B", "constants": {"c": 9}},
    ]
    row = Proof({"constants": {"c": 2}, "symbols": {"a": "[c, oo)"}, "step": steps})["it"]
    assert (row.why, row.arithmetic) == ("It now takes a in [9, oo).", True)


@pytest.mark.parametrize("claim", ["b > 0", "h(a) > 0"])
def test_a_pin_uses_only_names_that_its_step_can_see(claim, tmp_path):
    (tmp_path / "a.toml").write_text('symbols.a = "[1, 2]"\n[[step]]\nid = "it"\nclaim = "a > 0"')
    data = {"include": [str(tmp_path / "a.toml")], "symbols": {"b": {}}, "functions": {"h": {"of": "number"}}}
    with pytest.raises(ProofError, match="what 'it' states"):
        Proof(data | {"states": {"it": claim}})
