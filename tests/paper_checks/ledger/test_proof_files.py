"""`paper-checks --file`, and `Proof`, as the author of another paper meets them."""

import json
import re
import tomllib
from pathlib import Path

import pytest
import sympy as sp
from matplotlib.figure import Figure

from paper_checks import Proof, ProofError
from paper_checks._cli import main
from paper_checks._ledger.mutation import mutants

DOCS = Path(__file__).parents[3] / "docs"
EXAMPLE = DOCS / "gradient-descent.toml"
SHORT = """
[symbols]
beta = "[1, oo)"
D = "[0, oo)"
eps = "(0, 1]"
f0 = "(-oo, oo)"
f1 = "(-oo, oo)"

[assume]
descent = "f1 <= f0 - beta/2 * D^2"

[[step]]
id = "long-step"
if = ["D >= eps/(4*beta)"]
claim = "f1 <= f0 - eps^2/(32*beta)"
by = ["descent"]

[[step]]
id = "falls"
if = ["D >= eps"]
claim = "f1 < f0"
by = ["long-step"]
"""


@pytest.fixture
def check(tmp_path, capsys):
    def run(text, *arguments):
        (tmp_path / "proof.toml").write_text(text, encoding="utf-8")
        try:
            status = main(["--file", str(tmp_path / "proof.toml"), *arguments])
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run


def test_a_correct_file_is_accepted(check):
    status, out, err = check(SHORT, "--all")
    assert (status, err) == (0, "")
    assert re.search(r"assumption +descent.*proved +long-step.*Proof +holds\n", out, re.S)


@pytest.mark.parametrize(
    ("old", "new", "status", "named"),
    [
        ('by = ["descent"]', "", 1, "long-step, in Proof, is refuted"),
        ('if = ["D >= eps"]', "", 1, r"falls.*the condition eps/\(4\*beta\) <= D \(needed by 'long-step'\)"),
        ("(32*beta)", "(31*beta)", 1, "long-step.*it is false"),
        ('by = ["descent"]', 'by = ["falls"]', 2, "step 'long-step': it cites 'falls'.*circle"),
        ('by = ["descent"]', 'by = ["long-step"]', 2, "step 'long-step': it cites itself"),
        ('by = ["descent"]', 'by = ["decsent"]', 2, "step 'long-step'.*did you mean 'descent'"),
        ('if = ["D >= eps"]', 'when = ["D >= eps"]', 2, "step 'falls': `when` has no meaning"),
        ("f1 < f0", "f2 < f0", 2, "step 'falls': f2 is not a symbol"),
        ("f1 < f0", "f0' < f0", 2, "step 'falls': f0' has no meaning"),
        ("f1 < f0", "f1 < 2 ? f0", 2, "step 'falls'.*character 8"),
        ("f1 < f0", "__import__('os')", 2, "step 'falls'.*not a known function"),
        ('claim = "f1 < f0"', "claim = []", 2, "step 'falls': `claim` is empty"),
        ('claim = "f1 < f0"', "claim = 1", 2, "step 'falls': `claim` must be text"),
        ('claim = "f1 < f0"', "", 2, "step 'falls': `claim` is missing"),
        ('id = "falls"', 'id = "descent"', 2, "step 'descent': each step needs an id of its own"),
        ('id = "falls"', "", 2, "entry 3: `id` is missing"),
        ('"(0, 1]"', '"(0, 1"', 2, "symbol eps: expected"),
        ('"(0, 1]"', '"(1, 0)"', 2, "symbol eps: its range is empty"),
        ('"(0, 1]"', '"(0, eps]"', 2, "circle"),
        ("[symbols]", "format = 2\n[symbols]", 2, "its format is 2"),
        ("[symbols]", "[symbols", 2, "line 2"),
        ("[symbols]", 'include = ["proof.toml"]\n[symbols]', 2, "include each other in a circle"),
        ("[symbols]", 'include = ["absent.toml"]\n[symbols]', 2, "absent.toml: No such file"),
        ("[assume]", '[let]\nA = "B"\nB = "A"\n[assume]', 2, "A → B → A form a circle"),
        (SHORT[SHORT.index("[[step]]") :], "", 2, "there is no step to check"),
    ],
)
def test_a_faulty_file_is_not_accepted_and_the_cause_is_named(check, old, new, status, named):
    found, out, err = check(SHORT.replace(old, new))
    assert found == status
    assert re.search(named, err, re.S)
    assert ".toml" in err
    assert re.search(r"Proof +open", out) if status == 1 else out == ""


def test_a_value_of_the_wrong_type_anywhere_is_a_proof_error():
    def spoilt(value):
        yield from (1.5, True, [], {}, [[1]], {"a": {"b": 1}}, "", "?")
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(len(value)):
                for other in spoilt(value[key]):
                    yield (
                        value | {key: other}
                        if isinstance(value, dict)
                        else [*value[:key], other, *value[key + 1 :]]
                    )

    refused = 0
    for data in spoilt(tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))):
        try:
            Proof(data) if isinstance(data, dict) else None
        except ProofError:
            refused += 1
    assert refused > 300


def test_a_range_may_end_at_another_symbol():
    symbols = {"x": "[0, b]", "b": "(0, 1]", "sign": "{-1, 1}"}
    assert Proof({"symbols": symbols, "step": [{"id": "it", "claim": "x*sign^2 <= 1"}]}).unexpected == ()


def test_words_of_the_language_may_be_names_and_ids():
    data = {
        "symbols": {"sum": "[1, 2]", "k": "[0, 1]", "x'": "[3, 4]"},
        "assume": {"first": "k = 1", "hypothesis": "sum = 1"},
    }
    assert (
        Proof(
            data | {"step": [{"id": "it", "claim": "x' > sum + k", "by": ["first", "hypothesis"]}]}
        ).unexpected
        == ()
    )


def test_two_files_may_use_one_name_unless_a_third_includes_both(tmp_path):
    for name, sign in (("a", ">"), ("b", "<")):
        text = f'[symbols]\nx = {{}}\n[assume]\n{name} = "x {sign} 0"\n'
        text += f'[[step]]\nid = "{name}2"\nclaim = "x != 0"\nby = "{name}"'
        (tmp_path / f"{name}.toml").write_text(text)
    files = [str(tmp_path / "a.toml"), str(tmp_path / "b.toml")]
    assert Proof({"parts": files}).unexpected == ()
    with pytest.raises(ProofError, match="x is declared twice"):
        Proof({"include": files})


def test_a_result_shows_its_arithmetic_only_steps_and_what_it_assumes(check):
    text = SHORT.replace('id = "long-step"', 'id = "long-step"\nresult = "Lemma"\narithmetic = true')
    assert re.search(r"Proof +holds, in part arithmetic only\s+Arithmetic only: long-step", check(text)[1])
    rows = {row["id"]: row for row in json.loads(check(text, "--json")[1])}
    assert (rows["falls"]["result_arithmetic"], rows["falls"]["arithmetic"]) == (["long-step"], False)
    assert Proof(tomllib.loads(text)).standing("Proof").assumes == ("descent",)


def test_a_false_step_needs_its_repair(check):
    false = '[[step]]\nid = "no"\ngrade = "slip"\nclaim = "D > 0"\n'
    assert check(SHORT + false)[0] == check(SHORT + false, "falls")[0] == 1
    status, out, _ = check(SHORT + false + '[[step]]\nid = "yes"\nrepairs = "no"\nclaim = "D >= 0"\n')
    assert status == 0
    assert re.search(r"Proof +holds after repair", out)


def test_one_step_fails_with_all_that_it_rests_on(check):
    ours = SHORT.replace("[[step]]", '[[step]]\norigin = "ours"')
    assert (check(ours, "falls")[0], check(ours.replace("32", "31"), "falls")[0]) == (0, 1)


def test_the_worked_example(capsys):
    proof = Proof(EXAMPLE)
    assert [(each.standing, each.assumes) for each in proof.standings] == [
        ("holds as printed", ("convex", "smooth", "update"))
    ]
    assert [(each.value, each.certified) for each in proof.limits] == [(2, True)]
    assert main(["--file", str(EXAMPLE), "--set", "c=4"]) == 1
    assert "rate, in Rate of gradient descent, is refuted" in capsys.readouterr().err
    assert EXAMPLE.read_text(encoding="utf-8") in (DOCS / "proof-files.md").read_text(encoding="utf-8")


def test_every_part_of_the_worked_example_is_needed():
    proof, results = Proof(EXAMPLE), ["Rate of gradient descent"]
    assert [
        (each.step, each.change) for each in mutants(proof, results) if not each.broken(proof, results)
    ] == []


def test_a_needless_citation_survives_mutation():
    proof = Proof(tomllib.loads(SHORT.replace('["long-step"]', '["long-step", "descent"]')))
    alive = {
        (each.step, each.change) for each in mutants(proof, ["Proof"]) if not each.broken(proof, ["Proof"])
    }
    assert ("falls", "without 'descent'") in alive
    assert ("long-step", "without 'descent'") not in alive


def test_a_row_exposes_its_statement_and_links():
    row = Proof(EXAMPLE, {"c": "3/2"})["rate"]
    assert row.statement_text == "if k >= 1, then gap <= L*first(distance)/(3/2*k)"
    assert row.glossary["distance"] == "short for norm(x - u)^2"
    tables = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    tables["assume"]["monotone"] = "gap' <= gap"
    claim = "k*gap + L/2*distance <= L/2*first(distance)"
    tables["step"] += [
        {"id": "energy", "claim": claim, "base": [], "by": ["hypothesis", "monotone", "closer"]},
        {"id": "weaker", "claim": "k*gap <= L/2*first(distance)", "by": ["energy"]},
    ]
    energy = Proof(tables)["energy"]
    assert (energy.rests_on, energy.used_by, energy.rules) == (
        ("monotone", "closer"),
        ("weaker",),
        ("induction",),
    )
    assert [check.about for check in energy.checks] == ["at k = 0", "at k + 1"]
    assert Proof(EXAMPLE, {"c": 0.1}).values == {"c": sp.Rational(1, 10)}


def test_the_graph_of_a_result_names_each_step():
    axes = Figure().subplots()
    Proof(EXAMPLE).draw(axes, "Rate of gradient descent")
    assert {label.get_text() for label in axes.texts} == {row.id for row in Proof(EXAMPLE).rows}
