"""Nothing follows from an assumption at a point where it has no meaning."""

from contextlib import suppress

import pytest

from paper_checks import Proof, ProofError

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


NUMBERS = {
    "symbols": {"a": "[0, 1]", "b": "R"},
    "variables": {"t": "R"},
    "functions": {"g": {"of": "number"}},
}


def test_an_assumptions_claim_does_not_show_its_condition_to_be_defined():
    """a = 0 meets both."""
    assume = {"bound": "g(t) <= 1", "sign": {"if": "g(1/a) <= 1", "claim": "a > 0"}}
    proof = Proof(NUMBERS | {"assume": assume, "step": [{"id": "s", "claim": "a > 0", "by": list(assume)}]})
    assert proof["s"].status != "proved"


def test_a_range_on_which_a_step_does_not_rest_lifts_no_guard():
    steps = [
        {"id": "d", "define": "d", "is": "a", "range": "(0, oo)"},
        {"id": "h", "assume": ["b >= d", "a >= g(1/b)^2 + 1"]},
        {"id": "s", "claim": "a >= 1", "by": "h[2]"},
    ]
    assert Proof(NUMBERS | {"step": steps})["s"].status != "proved"


@pytest.mark.parametrize(
    ("assumption", "by", "condition"),
    [
        ("a = 2 + total(1/k)^2", "next h", []),
        ({"if": "t > 0", "claim": "a >= 2 + sum(1/u)^2"}, "next h with t = u", "u > 0"),
    ],
)
def test_one_instance_lifts_no_guard_that_is_about_other_iterations_or_coordinates(assumption, by, condition):
    tables = {"symbols": {"a": {"over": "k"}, "u": {"over": "i"}}, "variables": {"t": "R"}}
    tables["assume"] = {"h": assumption}
    step = {"id": "s", "if": condition, "claim": "a' >= 2", "by": by}
    assert Proof(tables | {"step": [step]})["s"].status != "proved"


def test_the_range_of_a_symbol_that_vanishes_from_the_question_lifts_no_guard():
    steps = [
        {"id": "m", "define": "m", "is": "a", "range": "(0, oo)"},
        {"id": "h", "assume": "t <= (1/m)^k"},
        {"id": "s", "claim": "first(t) <= 1", "by": "first h"},
    ]
    row = Proof({"symbols": {"a": "[0, 1]", "t": {"over": "k"}}, "step": steps})["s"]
    assert row.status != "proved" or "m" in row.rests_on


def test_the_ranges_give_a_sum_its_sign():
    tables = {"symbols": {"x": {"over": "i", "range": "(0, oo)"}, "b": "R"}}
    tables["assume"] = {"h": ["b >= sum(x*log(x/sum(x)))", "sum(x*log(x/sum(x))) >= -1"]}
    assert Proof(tables | {"step": [{"id": "s", "claim": "b >= -1", "by": "h"}]})["s"].status == "proved"


@pytest.mark.parametrize("value", ["sqrt(-1)^2", "0/(log(6) - log(2) - log(3))"])
def test_each_part_of_a_constant_must_be_real(value):
    with pytest.raises(ValueError, match="must be a real number"):
        Proof({"constants": {"c": value}, "step": [{"id": "s", "claim": "c^2 >= 0"}]})


def test_a_lemma_cannot_take_the_id_of_a_citation():
    step = {"id": "s", "claim": "b > 0", "by": "h"}
    task = Proof(NUMBERS | {"assume": {"h": "b > 0"}, "step": [step]})["s"]._task

    def proposal(id):
        lemma = {"id": id, "if": [], "claim": ["b > 0"], "by": [{"id": "h"}]}
        return {"format": 1, "lemmas": [lemma], "by": [{"id": id}]}

    assert task._accepted(proposal("(1)")) and not task._accepted(proposal("h"))


@pytest.mark.parametrize(
    ("h", "claim", "when"),
    [
        (["t >= k + g(sqrt(t - x))", "g(sqrt(t - x)) >= 0", "total(x) >= 0"], "x >= k + 1", "next"),
        (["t <= first(x) - least(g(sqrt(x - t)))", "least(g(sqrt(x - t))) >= 0"], "x <= first(x)", "first"),
    ],
)
def test_a_value_is_put_into_a_guard_after_that_is_moved(h, claim, when):
    """x = k and g = 0 meet h wherever it is defined, and break the claim."""
    step = {"id": "s", "claim": claim, "by": f"{when} h with t = x"}
    proof = Proof(NUMBERS | {"symbols": {"x": {"over": "k"}}, "assume": {"h": h}, "step": [step]})
    assert proof["s"].status != "proved"


@pytest.mark.parametrize(
    ("h", "claim"),
    [
        ("sum(t + 0*sqrt(u - t)) <= sum(u)", "u*sum(1) <= sum(u)"),
        (["t <= first(x) - first(least(g(sqrt(x - t))))^2"], "x <= first(x)"),
    ],
)
def test_a_value_cannot_lift_a_guard_by_being_captured(h, claim):
    tables = NUMBERS | {"symbols": {"x": {"over": "k"}, "u": {"over": "i"}}, "assume": {"h": h}}
    step = {"id": "s", "claim": claim, "by": f"h with t = {claim[0]}"}
    with suppress(ProofError):
        assert Proof(tables | {"step": [step]})["s"].status != "proved"


def test_the_base_of_an_induction_must_be_defined():
    step = {"id": "s", "claim": "(1 + 1/k)^k >= 1", "base": []}
    assert Proof(TABLES | {"step": [step]})["s"].status != "proved"


@pytest.mark.parametrize(
    ("assumptions", "claim", "values"),
    [
        (["f(u) >= sum(u*log(u))", "sum(u*log(u)) >= 0"], "f(u) >= 0", ""),
        (["f(y) >= sum(y*log(y))", "sum(u*log(u)) >= 0"], "f(u) >= 0", " with y = u"),
        (["f(u) >= sum(total(1/u))", "sum(total(1/u)) >= 0"], "f(u) >= 0", ""),
        (["f(u) >= sum(log(1 + u^2/(1 + sum(x^2))))", "f(u) >= 0"], "f(u) >= 0", ""),
        ([["f(u) >= 1", "f(1/x) >= 0"]], "f(u) >= 0", ""),
    ],
)
def test_a_cited_sign_lifts_a_guard_and_a_claim_that_needs_none_is_free(assumptions, claim, values):
    assume = {"sign": "u > 0"} | {f"a{place}": each for place, each in enumerate(assumptions)}
    step = {"id": "s", "claim": claim, "by": [id + values if id == "a0" else id for id in assume]}
    assert Proof(TABLES | {"assume": assume, "step": [step]})["s"].status == "proved"


def test_each_relation_of_an_assumption_has_its_own_guard_everywhere(shown):
    text = """
    symbols.x = { over = "k" }
    assume = { h = "0 <= x <= 1/k", z = "first(x) = -1" }
    step = [{ id = "s", claim = "x >= 0", by = "h" }]
    """
    output = shown(text)
    assert "h and z cannot both hold" in output
    assert "the one that x ≤ 1/k is assumed only where 1/k is defined" in output


def test_a_guard_that_cannot_be_shown_hides_no_contradiction_beside_it():
    assume = {"h": ["x' = x - u/norm(x - u)", "norm(x) <= 1"], "z": "norm(first(x)) = 2"}
    proof = Proof(TABLES | {"assume": assume, "step": [{"id": "s", "claim": "norm(x) <= 1", "by": "h"}]})
    assert "h and z cannot both hold" in proof.standing("Proof").contradiction


@pytest.mark.parametrize(("term", "words"), [("next(1/x)", "1/x′"), ("total(1/k)", "Σ_{j<k} 1/j")])
def test_a_warning_names_the_iteration_at_which_a_term_is_read(shown, term, words):
    text = f"""
    symbols.x = {{ over = "k" }}
    assume.h = "x <= {term}"
    step = [{{ id = "s", claim = "x^2 >= 0" }}]
    """
    assert f"h is assumed only where {words} is defined" in shown(text)


def test_a_total_beside_a_term_that_is_never_defined_does_not_excuse_it():
    tables = {"symbols": {"x": {"over": "k"}, "a": "R"}, "assume": {"h": "x = total(x)/a", "z": "a = 0"}}
    assert Proof(tables | {"step": [{"id": "s", "claim": "x^2 >= 0"}]}).standing("Proof").contradiction


@pytest.mark.parametrize(("pick", "is_accepted"), [([1], True), ([], False), ([2], False), ([-1], False)])
def test_a_citation_needs_the_guards_of_the_claims_that_it_picks(pick, is_accepted):
    step = {"id": "s", "claim": "b >= 0", "by": "h"}
    task = Proof(NUMBERS | {"assume": {"h": ["b >= 0", "b >= g(1/a)^2"]}, "step": [step]})["s"]._task
    assert bool(task._accepted({"format": 1, "lemmas": [], "by": [{"id": "h", "pick": pick}]})) == is_accepted


@pytest.mark.parametrize(("condition", "is_proved"), [("sum(u^2) = 1", True), ("sum(u^2) <= 1", False)])
def test_a_sum_of_fourth_powers_is_a_divisor_if_the_vector_is_not_0(condition, is_proved):
    assume = {"a": "f(y) <= f(y/sum(y^4))", "b": "f(y/sum(y^4)) <= 1"}
    step = {"id": "s", "if": condition, "claim": "f(u) <= 1", "by": ["a with y = u", "b with y = u"]}
    assert (Proof(TABLES | {"assume": assume, "step": [step]})["s"].status == "proved") == is_proved


def test_the_advice_names_a_guard_that_was_not_shown():
    step = {"id": "s", "claim": "f(u) >= 1", "by": "h"}
    proof = Proof(TABLES | {"assume": {"h": "f(u) >= 1 + f(u/f(u))^2"}, "step": [step]})
    assert "the condition f(u) != 0 (needed by 'h') was not shown" in proof["s"].reason


@pytest.mark.parametrize("extra", [{"when": "neg"}, {"rule": ["sum"]}])
def test_a_proposal_with_an_unknown_word_is_not_accepted(extra):
    step = {"id": "s", "claim": "b > 0", "by": "h"}
    task = Proof(NUMBERS | {"assume": {"h": "b > 0"}, "step": [step]})["s"]._task
    assert task._accepted({"format": 1, "lemmas": [], "by": [{"id": "h", **extra}]}) is None


@pytest.mark.parametrize(("condition", "is_proved"), [("u > 0", False), ("largest(-u) < 0", True)])
def test_a_definition_that_is_used_at_every_entry_must_be_defined_at_every_entry(condition, is_proved):
    tables = TABLES | {"define": {"d": "sum(u)*f(u) + u/u"}}
    step = {"id": "s", "if": condition, "claim": "f(d) = f(sum(u)*f(u) + 1)"}
    step["by"] = ["d", "largest -u", "equal f(d) = f(sum(u)*f(u) + 1)"]
    assert (Proof(tables | {"step": [step]})["s"].status == "proved") == is_proved
