"""The search supplies what a paper leaves out, and nothing that it or a store proposes is believed."""

from dataclasses import replace
from pathlib import Path

import pytest

from paper_checks import Proof, _store
from paper_checks._checker.limits import WORK
from paper_checks._ledger import linking

SETTING = {
    "symbols": dict.fromkeys(("L", "eps", "G"), "(0, oo)")
    | {"mu": "(0, L]", "c": {}, "s": {"over": "k"}}
    | {"x": {"over": "i k"}, "a": {"over": "i"}, "b": {"over": "i"}},
    "variables": {"y": {"over": "i"}, "z": {"over": "i"}},
    "functions": {"f": {"of": "vector"}, "C": {"of": "vector"}}
    | {name: {"of": "vector", "over": "i"} for name in ("grad", "P")},
}
SMOOTH = "f(z) <= f(y) + dot(grad(y), z - y) + L/2*norm(z - y)^2"
DESCENT = "f(x') <= f(x) - norm(grad(x))^2/(2*L)"
PROJECTION = {"if": "C(z) <= 0", "claim": "dot(y - P(y), z - P(y)) <= 0"}

# What is cited, the conditions, and a claim with a number in it: one for which it is true, and one too bold.
STEPS = {
    "Cauchy–Schwarz": ([], [], "dot(a, b) <= {}*norm(a)*norm(b)", 1, "1/2"),
    "Young": ([], [], "{}*dot(a, b) <= L*norm(a)^2 + norm(b)^2/L", 2, 3),
    "triangle": ([], [], "{}*norm(a + b) <= norm(a) + norm(b)", 1, 2),
    "Hölder": ([], [], "dot(a, b) <= {}*norm1(a)*norminf(b)", 1, "1/2"),
    "term by term": ([], [], "{}*norm1(a + b) <= norm1(a) + norm1(b)", 1, 2),
    "a maximum": ([], [], "{}*norminf(a) <= norm(a)", 1, 2),
    "an instance": ([SMOOTH, "x' = x - grad(x)/L"], [], "f(x') <= f(x) - {}*norm(grad(x))^2/L", "1/2", 1),
    "equal arguments": (["x' = x - a"], [], "f(x') = f(x - {}*a)", 1, 2),
    "a condition": ([PROJECTION, "C(P(y)) <= 0"], [], "{}*norm(P(y) - P(z)) <= norm(y - z)", 1, 2),
    "a contraction": (["s' <= (1 - mu/L)*s"], [], "s <= (1 - mu/L)^({}*k)*first(s)", 1, 2),
    "a count": (
        [DESCENT, "f(y) >= 0"],
        ["before(norm(grad(x)) > eps)"],
        "k <= {}*L*first(f(x))/eps^2",
        2,
        "1/8",
    ),
    "the next total": (["total(s) <= G"], [], "least(s) <= G/(k + {})", 1, 2),
    "an average": (
        ["f(z) >= f(y) + dot(grad(y), z - y)"],
        ["k >= 1"],
        "{}*k*f(total(x)/k) <= total(f(x))",
        1,
        2,
    ),
    "a weighted sum": (["b <= 1", "a >= 0"], [], "{}*dot(a, b) <= sum(a)", 1, 2),
    "a difference": (
        ["dot(grad(y), z) <= norm(z)^2 + G"],
        [],
        "{}*dot(grad(x), a - b) <= norm(a - b)^2 + G",
        1,
        2,
    ),
    "a total of squares": ([], [], "sqrt(1 + total(norm(x - a)^2)) >= {}", 1, 2),
    "a tight weight": (["dot(a, b) >= L*norm(b)^2"], [], "{}*L*dot(a, b) <= norm(a)^2", 1, 2),
    "a vanishing sum": ([], ["sum(a^2) = 1"], "sum(a^4) > {}", 0, 1),
    "the least": ([], [], "(k + {})*least(s) <= total(s) + s", 1, 2),
}


def row(cited, conditions, claim):
    assume = {f"A{place}": each for place, each in enumerate(cited)}
    step = {"id": "it", "if": conditions, "claim": claim, "by": list(assume)}
    return Proof(SETTING | {"assume": assume, "step": [step]})["it"]


@pytest.mark.parametrize("name", STEPS)
def test_a_step_passes_as_a_paper_prints_it_and_its_wrong_twin_does_not(name):
    cited, conditions, claim, right, wrong = STEPS[name]
    assert row(cited, conditions, claim.format(right)).status == "proved"
    twin = replace(row(cited, conditions, claim.format(wrong))._task, work=WORK // 4).linked()
    assert any(each.status != "proved" for each in twin.checks)


@pytest.mark.parametrize("name", ["subgradient", "douglas_rachford", "fista"])
def test_the_examples_of_the_manual_pass(name):
    assert Proof(Path(__file__).parents[3] / "benchmarks" / "proofs" / f"{name}.toml").unexpected == ()


def test_the_citations_that_were_found_are_shown():
    found = row([SMOOTH, "x' = x - grad(x)/L"], [], DESCENT)
    assert "A0 with y = x, z = next(x)" in found.found
    assert "The step itself:" in found.found_in_full


def test_a_step_gets_nothing_that_it_does_not_cite_and_is_told_what_it_lacks():
    assume = {"smooth": SMOOTH, "floor": "f(y) >= 0", "update": "x' = x - grad(x)/L"}
    steps = [{"id": "it", "claim": DESCENT, "by": ["smooth"]}]
    found = Proof(SETTING | {"assume": assume, "step": steps})["it"]
    assert (found.status, found.false) == ("refuted", False)
    assert found.reason.endswith("It would follow if it also cited 'update'.")


def test_a_true_step_that_is_beyond_the_search_is_not_refuted():
    assert row([], [], "sum(a^3) <= norm(a)^3").status != "refuted"


def test_a_wrong_step_is_false_on_a_real_run():
    found = row([SMOOTH, "x' = x - grad(x)/L"], [], "f(x') <= f(x) - norm(grad(x))^2/L")
    assert found.false
    assert found.reason.startswith("In one dimension, take L = ")
    assert "f(y) = " in found.reason
    assert "the left side is" in found.reason


def test_a_counterexample_may_need_two_dimensions():
    found = row([], [], "dot(a, b)^2 = norm(a)^2*norm(b)^2")
    assert found.false
    assert not found.reason.startswith("In one dimension")


def test_a_run_that_cannot_go_on_is_no_counterexample():
    assert row(["s >= 0", "s' = s - c"], [], "c <= 0").status != "refuted"


def test_a_second_run_replays_the_citations(tmp_path, monkeypatch):
    def status():
        with _store.using(_store.Store(folder=tmp_path)):
            return row([], [], "dot(a, b) <= norm(a)*norm(b)").status

    assert status() == "proved"
    monkeypatch.setattr(linking.Task, "searched", None)
    assert status() == "proved"


def lemma(claim, **argument):
    return {"id": "L", "if": [], "claim": [claim], "by": [], **argument}


LIES = {
    "no argument": {"lemmas": [], "by": []},
    "an unproved lemma": {"lemmas": [lemma("0 < c")], "by": [{"id": "L"}]},
    "a lemma that cites itself": {"lemmas": [lemma("0 < c", by=[{"id": "L"}])], "by": [{"id": "L"}]},
    "an assumption that is not cited": {"lemmas": [], "by": [{"id": "B"}]},
    "a claim that is not picked": {"lemmas": [], "by": [{"id": "A", "pick": [2]}]},
    "the range of another symbol": {"lemmas": [], "by": [{"rule": "show", "relations": ["d < c"]}]},
    "a bare hypothesis": {"lemmas": [], "by": [{"id": "hypothesis"}]},
    "an induction with no start": {"lemmas": [], "by": [{"id": "hypothesis"}], "base": [], "start": -1},
    "no table": {"lemmas": 7, "by": None},
}


@pytest.mark.parametrize("name", LIES)
def test_a_lying_proposal_proves_nothing(name):
    tables = {
        "symbols": {"c": {}, "d": "(0, c)", "s": {"over": "k"}},
        "assume": {"A": "s > 0 and c > 0", "B": "c > 0"},
    }
    task = Proof(tables | {"step": [{"id": "it", "claim": "c > 0", "by": ["A[1]"]}]})["it"]._task
    assert task._accepted({"format": 1, **LIES[name]}) is None
    honest = Proof(tables | {"step": [{"id": "it", "claim": "c > 0", "by": ["B"]}]})["it"]._task
    assert honest._accepted({"format": 1, "lemmas": [], "by": [{"id": "B"}]})


def test_a_symbol_that_is_called_k_counts_nothing():
    task = Proof({"symbols": {"k": {}}, "step": [{"id": "it", "claim": "k = 0"}]})["it"]._task
    lie = {"format": 1, "lemmas": [lemma("total(1) = k")], "by": [{"id": "L", "when": "first"}]}
    assert task._accepted(lie) is None


def test_a_step_that_is_called_hypothesis_does_not_prove_itself():
    step = {"id": "hypothesis", "claim": "s > 0", "base": [], "by": ["hypothesis"]}
    assert Proof(SETTING | {"step": [step]})["hypothesis"].status == "refuted"


@pytest.mark.parametrize(
    ("tables", "step"),
    [
        ({"symbols": {"x": {"over": "i", "range": "[c, oo)"}}}, {"claim": "sum(x) >= 0"}),
        (
            {"symbols": {"q": {}}, "define": {"d": {"if": "q > 0", "is": "1", "otherwise": "c"}}},
            {"claim": "d > 0", "by": ["d"]},
        ),
        (
            {"symbols": {"q": {}, "y": {"over": "i", "range": "(c, q)"}}},
            {"claim": "q > 1", "cases": [{"if": "sum(y) > 0"}, {}]},
        ),
        (
            {"symbols": {"x": {"over": "i"}}},
            {"claim": "c + sum(1/(1/(x^2 + 1) + c + 1)) > sum(1/(1/(x^2 + 1) + c + 1))"},
        ),
    ],
)
def test_other_constants_reach_what_only_the_search_uses(tables, step):
    steps = [{"id": "a", **step}, {"id": "b", "again": "a", "constants": {"c": -1}}]
    proof = Proof(tables | {"constants": {"c": 1}, "step": steps})
    assert (proof["a"].status, proof["b"].status) == ("proved", "refuted")


def test_a_function_without_sample_values_does_not_crash_the_search():
    conditions, claim = "max(f(k*s), 0*a) <= k*s", "max(f(k*s), 0*a) <= f(max(k*s, 0*a))"
    file = SETTING | {"symbols": {"s": {"over": "k", "range": "(0, oo)"}, "a": {"over": "i"}}}
    assert Proof(file | {"step": [{"id": "it", "if": conditions, "claim": claim}]})["it"].status != "proved"
