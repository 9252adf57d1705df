"""A standing must not mislead: what holds, what is false, what is assumed, and what a pin covers."""

import json
import re
import tomllib

import pytest

from paper_checks import Proof, ProofError
from paper_checks._cli import main

REAL, VECTOR, SEQUENCE = {}, {"over": "i"}, {"over": "k"}


def standing(steps, result="Proof", **tables):
    tables.setdefault("symbols", {"x": "(0, oo)"})
    return Proof(tables | {"step": steps}).standing(result)


@pytest.fixture
def run(tmp_path, capsys):
    def command(text, *arguments):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return main(["--file", str(tmp_path / "mine.toml"), *arguments]), *capsys.readouterr()

    return command


# What a result states


def test_a_step_of_ours_counts_against_its_result():
    steps = [{"id": "a", "claim": "x > 0"}, {"id": "b", "origin": "ours", "claim": "x < 0"}]
    assert standing(steps).broken == standing(steps, states={"a": "x > 0"}).broken == ("b",)


def test_a_result_without_a_step_is_open_but_no_failure(run):
    text = (
        'symbols.x = {}\nassume.A = "x > 1"\n[[step]]\nid = "a"\nresult = "Lemma"\nclaim = "x > 0"\nby = "A"'
    )
    status, out, _ = run(text)
    assert status == 0
    assert re.search(r"Proof +open\s+It has no step.*Lemma +holds\n", out, re.S)


@pytest.mark.parametrize("grade", ["error", "slip", "scanning", "remark"])
def test_a_pinned_false_statement_needs_a_pinned_amendment(grade):
    steps = [{"id": "no", "claim": "x > 1", "grade": grade}, {"id": "fix", "repairs": "no", "claim": "x > 0"}]
    assert standing(steps, states={"no": "x > 1"}).standing == "open"
    found = standing(steps, states={"no": "x > 1", "fix": "x > 0"})
    expected = ("open", "open") if grade == "remark" else ("holds after repair", "true when amended")
    assert (found.standing, found.statement) == expected


def test_a_scanning_error_is_excused_on_the_way_and_not_in_the_conclusion():
    steps = [
        {"id": "no", "claim": "x > 1", "grade": "scanning"},
        {"id": "fix", "repairs": "no", "claim": "x > 0"},
    ]
    assert standing(steps).standing == "holds after repair"
    found = standing([*steps, {"id": "end", "claim": "2*x > 0", "by": "fix"}])
    assert (found.standing, found.misread, found.states) == ("holds as printed", ("no",), ("end",))


def test_a_remark_alone_states_nothing():
    steps = [
        {"id": "no", "claim": "x > 1", "grade": "remark"},
        {"id": "fix", "repairs": "no", "claim": "1 > 0"},
    ]
    assert (standing(steps).standing, standing(steps).states) == ("open", ())


# What it assumes

BOUND = """
[constants]
c = 1
[symbols]
x = "(-oo, 500)"
[let]
twice = "2*x"
[define]
size = "abs(twice)"
[assume]
A = "x >= c"
[states]
one = "size >= 2*c"
[[step]]
id = "one"
says = "The Riemann hypothesis"
claim = "size >= 2*c"
by = ["A", "size"]
"""
AGAIN = '[[step]]\nid = "big"\nresult = "Big"\nagain = "one"\nconstants = { c = 100 }\n'


def test_a_result_shows_its_statement_assumptions_ranges_and_definitions(run):
    status, out, _ = run(BOUND)
    assert status == 0
    for line in ("one: size ≥ 2", "A: x ≥ 1", "x < 500", "size = |twice|", "twice = 2x", "was not shown"):
        assert line in out
    assert not re.search("as printed|RECORDED|Riemann", out)
    assert re.search(r"Riemann hypothesis”\s+size ≥ 2", run(BOUND, "--all")[1])


def test_the_range_of_a_symbol_that_no_step_mentions_may_be_an_assumption():
    found = standing([{"id": "it", "claim": "x > 0"}], symbols={"x": "(0, 1)", "z": "(2, x)"})
    assert found.contradiction == "the range of x and the range of z cannot both hold"


def test_a_constant_in_a_range_is_shown_with_its_value(run):
    text = 'constants.c = 1\nsymbols.x = "(c, oo)"\nstep = [{ id = "a", claim = "x^2 > x" }]'
    assert re.search(r"It assumes\s+x > 1\n", run(text)[1])
    assert "where x > 1" in run(text, "a")[1]


def test_other_constants_show_what_they_change_and_may_contradict(run):
    assert re.search(
        r"proved +big +size ≥ 200\s+(.*\s+)?It now takes x >= 100 \(A\)", run(BOUND + AGAIN, "--all")[1]
    )
    assert "A: x ≥ 100   (for big)" in run(BOUND + AGAIN)[1]
    proof = Proof(tomllib.loads(BOUND + AGAIN.replace("100", "600")))
    assert proof.standing("Big").contradiction.startswith("A and the range of x cannot both hold, under")
    assert proof.standing("Proof").standing == "holds as printed"


def test_a_files_words_cannot_forge_a_line(run):
    text = 'result = "A\\nB  holds\\u001b[2K"\n[[step]]\nid = "s"\nsays = "\\rproved"\nclaim = "1 < 0"'
    for arguments in ([], ["--all"], ["s"]):
        shown = "".join(run(text, *arguments)[1:])
        assert not re.search(r"^B +holds|[\x1b\r]", shown, re.M)


# Pins


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("abs(twice)", "twice", "size has changed"),
        ('"2*x"', '"3*x"', "size has changed"),
        ('A = "x >= c"', 'A = "x >= c + 1"', "A has changed"),
        ('A = "x >= c"', 'A = "x >= c"\nB = "x < 2"', "B is new"),
        ("500", "400", "the declaration of x has changed"),
        ("c = 1", "c = 2", "the declaration of c has changed"),
        ("size >= 2*c", "size >= c", "one has changed"),
    ],
)
def test_a_pin_covers_all_that_a_result_means(run, old, new, named):
    tables = run(BOUND, "--pin")[1]
    assert run(BOUND.replace(old, new))[0] == run(BOUND + tables)[0] == 0
    status, out, err = run(BOUND.replace(old, new) + tables)
    assert status == 1
    assert re.search("Proof +open", out)
    assert named in err


def test_a_pin_leaves_the_proof_the_words_and_set_free(run):
    tables = run(BOUND, "--pin")[1]
    other = (
        BOUND.replace("Riemann", "small").replace('"size"]', '"size", "show x > 0"]').replace("2*x", "2 * x")
    )
    assert run(other + tables, "--set", "c=3")[0] == 0


def test_a_pin_covers_the_range_that_a_definition_states(run):
    text = 'symbols.x = "(0, 1)"\ndefine.z = { is = "x^2", range = "(0, 1)" }\n'
    assert "z = x², which lies in (0, 1)" in run(text)[1]
    assert run(text.replace('range = "(0, 1)', 'range = "(0, 9)') + run(text, "--pin")[1])[0] == 1


def test_a_pin_covers_an_amendment_in_another_result(run):
    text = 'symbols.x = "(0, 1)"\nstep = [{ id = "a", claim = "x > 1/2", grade = "slip" },'
    text += '{ id = "b", result = "Errata", repairs = "a", claim = "x > 0" }]\n'
    tables = run(text, "--pin")[1].partition('[pinned."Errata"]')[0]
    assert (run(text + tables)[0], run(text.replace("x > 0", "1 > 0") + tables)[0]) == (0, 1)


def test_a_result_of_remarks_alone_fails_the_command(run):
    text = 'step = [{ id = "a", claim = "1 < 0", grade = "remark" },'
    text += '{ id = "b", repairs = "a", claim = "1 > 0" }]'
    assert run(text)[0] == 1


def test_a_pinned_result_cannot_be_renamed_away(run):
    with pytest.raises(ProofError, match=r"'Proof' has a \[pinned\] table"):
        Proof(tomllib.loads('result = "Other"\n' + BOUND + run(BOUND, "--pin")[1]))


# Examples

WALK = {
    "symbols": {"s": {"over": "k", "range": "[0, 10]"}, "q": "(0, 1)", "top": "(1, 10*q)"},
    "variables": {"t": "[0, oo)"},
    "functions": {"g": {"of": "number"}},
    "assume": {"step": "s' <= g(s)", "shrinks": "g(t) <= q*t", "start": "first(s) <= top"},
    "step": [{"id": "it", "claim": "s' <= s", "by": ["step", "shrinks with t = s"]}],
}
GOOD = {"s": "(1/2)^k", "q": "1/2", "g(t)": "t/2"}


@pytest.mark.parametrize(
    ("change", "consistent"),
    [
        ({}, True),
        ({"s": "(1/2)^k + max(k - 50, 0)/10^9"}, False),  # it leaves the range, and only very late
        ({"g(t)": "t/2 + max(t - 99, 0)"}, False),  # at values that the run never reaches
        ({"q": "1/20", "s": 0, "g(t)": "0"}, False),  # `top` has no value, and its range is empty
        ({"s": "1/(k - 3)^2"}, False),
    ],
)
def test_an_example_must_meet_everything_at_every_k(change, consistent):
    found = Proof(WALK | {"example": {"E": {"values": GOOD | change}}}).standing("Proof")
    assert (found.consistent, found.examples) == (consistent, ("E",) if consistent else ())


def test_the_first_iterations_may_be_checked_one_by_one():
    data = {
        "symbols": {"s": SEQUENCE},
        "assume": {"A": "s' = s^2"},
        "step": [{"id": "it", "claim": "s' >= 0", "by": "A"}],
    }
    for settled, consistent in ((0, False), (1, True)):
        example = {"values": {"s": "min(2*k - 1, 1)"}, "settled": settled}
        assert Proof(data | {"example": {"E": example}}).standing("Proof").consistent == consistent


def test_an_example_must_meet_the_trusted_facts_and_what_it_leaves_out():
    steps = [{"id": "F", "fact": "f", "claim": "x > 2"}, {"id": "it", "claim": "x > 1", "by": "F"}]
    for example, consistent in (({"x": 3}, True), ({"x": 1}, False)):
        assert (
            standing(steps, facts={"f": "So."}, example={"E": {"values": example}}).consistent == consistent
        )
    assert not standing(
        steps, facts={"f": "So."}, example={"E": {"values": {"x": 1}, "meets": []}}
    ).consistent


def test_a_closed_form_of_a_recursion_is_checked():
    steps = [
        {"id": "D", "define": "w", "first": "1", "next": "w/2"},
        {"id": "A", "assume": "w <= x"},
        {"id": "it", "claim": "w < 2*x", "by": "A"},
    ]
    for values, consistent in (({"w": "(1/2)^k"}, True), ({"w": "0"}, False), ({}, False)):
        assert standing(steps, example={"E": {"values": {"x": 1} | values}}).consistent == consistent


@pytest.mark.parametrize(
    ("assumed", "consistent"),
    [
        ("total(s) <= 3", True),
        ("total(s) <= 2", False),
        ("total(s + 1/100) <= 50", False),
        ("least(s) >= 0", True),
        ("least(s) > 0", False),
        ({"if": "before(s > 0)", "claim": "s' <= s"}, True),
        ({"if": "before(s > 0)", "claim": "s > 0"}, False),
    ],
)
def test_an_example_evaluates_terms_that_run_over_k(assumed, consistent):
    example = {"E": {"values": {"s": "max(2 - k, 0)"}, "settled": 2}}
    found = standing(
        [{"id": "it", "claim": "s^2 >= 0"}], symbols={"s": SEQUENCE}, assume={"A": assumed}, example=example
    )
    assert found.consistent == consistent


def test_a_helper_cannot_become_a_variable_of_an_including_file(tmp_path):
    (tmp_path / "a.toml").write_text('symbols.x = {}\n[example.E.values]\nx = "h"\nh = 1')
    steps = [{"id": "no", "grade": "error", "claim": "x < h", "counterexample": {"example": "E"}}]
    proof = Proof({"include": [str(tmp_path / "a.toml")], "variables": {"h": REAL}, "step": steps})
    assert (proof["no"].status, proof["no"].false) == ("undecided", False)


# False, or only not following


def refuted(step, later=(), **tables):
    row = Proof(tables | {"step": [{"id": "it", **step}, *later]})["it"]
    assert row.status == "refuted"
    return row


@pytest.mark.parametrize("graded", [{}, {"grade": "error"}])
def test_a_true_statement_is_never_called_false(graded):
    step, symbols = {"claim": "L >= 0", **graded}, {"L": REAL, "u": VECTOR, "M": REAL, "b": "(0, L)"}
    assert refuted(step, symbols={"L": REAL}).false
    assert refuted(step, symbols=symbols).unchecked == ("the range of b",)
    del symbols["b"]
    assert refuted(step, symbols=symbols, assume={"A": "L >= sum(u^2)"}).unchecked == ("A",)
    chain = {"A": "L >= M + sum(u^2)", "B": "M >= largest(abs(u))"}
    assert refuted(step, symbols=symbols, assume=chain).unchecked == ("A", "B")
    assert refuted(step, symbols=symbols, assume={"A": "M >= sum(u^2)"}).false
    assert not refuted(step, [{"id": "A", "assume": "L > 0"}], symbols=symbols).false
    assert not refuted(
        step, [{"id": "A", "fact": "f", "claim": "L > 0"}], symbols=symbols, facts={"f": ""}
    ).false


def test_an_assumption_of_its_result_in_an_including_file_matters(tmp_path):
    (tmp_path / "a.toml").write_text('symbols.x = {}\nstep = [{ id = "it", claim = "x > 0" }]')
    data = {"include": [str(tmp_path / "a.toml")]}
    assert Proof(data | {"assume": {"A": "x > 1"}})["it"].unchecked == ("A",)
    assert Proof(data | {"symbols": {"b": "(0, x)"}, "step": [{"id": "s", "claim": "b > 0"}]})["it"].unchecked
    assert Proof(data | {"assume": {"A": "x < 1"}, "example": {"E": {"values": {"x": -2}}}})["it"].false


def test_values_that_cannot_occur_together_are_no_witness():
    assert not refuted({"claim": "w >= 0"}, symbols={"x": REAL}, define={"w": "x^2"}).false


def test_a_witness_must_last_for_ever():
    tables = {"symbols": {"a": {"over": "k", "range": "[0, 1]"}}}
    step = {"claim": "a = 0", "grade": "error", "counterexample": {"example": "E"}}
    short = refuted(step, assume={"A": "a' = 2*a"}, example={"E": {"values": {"a": "2^k/8"}}}, **tables)
    assert (short.false, short.unchecked) == (False, ("the range of a",))
    assert refuted(
        step, assume={"A": "a' = a/2"}, example={"E": {"values": {"a": "(1/2)^k"}}}, **tables
    ).false


def test_the_dimension_ties_all_vectors_together():
    example = {"E": {"n": 2, "values": {"u": [1, 2]}, "meets": []}}
    step = {"claim": "sum(u) = u", "grade": "error", "counterexample": {"example": "E"}}
    tables = {"symbols": {"u": VECTOR}, "example": example}
    assert refuted(step, **tables).false
    assert not refuted(step, assume={"one": "sum(1) = 1"}, **tables).false


def test_an_example_completes_a_refutation_at_its_own_values():
    row = refuted(
        {"claim": "s' >= s/q"},
        **{k: v for k, v in WALK.items() if k != "step"},
        example={"E": {"values": GOOD}},
    )
    assert (row.false, row.witness_text) == (True, "k = 0, q = 1/2, s = 1")


def test_the_command_says_false_only_then_and_shows_both_sides(run):
    text = (
        '[symbols]\nL = {}\nu = { over = "i" }\n[[step]]\nid = "it"\ngrade = "slip"\nclaim = "L + 3 >= 3"\n'
    )
    assert re.search(
        r"it, Proof: false.*At L = −1, the left side is 2 and the right side 3", run(text)[1], re.S
    )
    text += '[assume]\nA = "L >= sum(u^2)"'
    for arguments in ([], ["--all"], ["it"]):
        out = run(text, *arguments)[1]
        assert "oes not follow" in out
        assert not re.search(r"(?<!not shown to be )\b[Ff]alse", out)
    (row,) = (row for row in json.loads(run(text, "--json")[1]) if row["id"] == "it")
    assert (row["status"], row["false"], row["unchecked"], row["result_assumes"]) == (
        "refuted",
        False,
        ["A"],
        ["A"],
    )


@pytest.mark.parametrize("arguments", [[], ["--all"], ["--full"], ["Proof"], ["--json"], ["--pin"]])
def test_every_output_takes_every_kind_of_term_and_verdict(run, arguments):
    text = """
    symbols = { s = { over = "k" }, u = { over = "i", range = "{-1} or [1, 2]" } }
    define.w = { is = "sum(u)", range = "[0, oo)" }
    assume.A = { if = "before(s > 0)", claim = "s' <= s" }
    step = [
      { id = "a", if = ["before(s > 0)", "s > 1"], claim = "s' < 2*s", by = "A" },
      { id = "b", claim = ["least(s) <= s", "norm(u) >= 5"] },
      { id = "c", claim = "1/s > 0" },
    ]"""
    status, out, _ = run(text, *arguments)
    assert status == (0 if arguments == ["--pin"] else 1)
    assert "A" in out


def test_a_terminal_sees_progress_that_is_wiped(run, monkeypatch, capsys):
    assert run(BOUND)[2] == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    err = run(BOUND)[2]
    assert "Checking claim 3 of 3" in err
    assert "\n" not in err and not err.split("\r")[-2].strip()


def test_a_pin_covers_what_a_fact_is_given():
    def pin(premise, given):
        steps = [
            {"id": "premise", "result": "Lemma", "claim": premise},
            {"id": "root", "fact": "roots", "claim": "r^2 = a", "given": given},
            {"id": "main", "claim": "a + 1 > 0", "by": "root"},
        ]
        file = {"facts": {"roots": "A root exists."}, "symbols": {"a": "R", "r": "R"}, "step": steps}
        return Proof(file)._digests("Proof")["root"]

    assert len({pin("a >= 0", ["premise"]), pin("a^2 >= 0", ["premise"]), pin("a >= 0", [])}) == 3
