"""The paper's ledger: its coverage, verdicts, links, standings, constants and outputs.

They share one file because verdicts are remembered within a process.
"""

import ast
import csv
import json
import math
import random
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from real_runs import DIGITS, Reading, Run
from sympy import Rational

import paper_checks
from nlip.interior import _complexity
from paper_checks import Constants, Ledger, _claims, best_constants
from paper_checks._cli import main
from paper_checks._ledger import reader
from paper_checks._ledger.mutation import mutants

ROOT = Path(__file__).parents[3]
THEOREMS = ("Theorem 1", "Theorem 2")


@pytest.fixture(scope="module")
def ledger():
    return Ledger()


def fails_at_its_witness(verdict):
    """By sympy's numerical evaluation, which the checker does not use."""
    gap = (verdict.relation.lhs - verdict.relation.rhs).subs(verdict.witness)
    return not verdict.relation.func(gap if gap.is_Rational else gap.evalf(50), 0)


def test_every_verdict_is_the_recorded_one_and_has_a_certificate(ledger):
    assert [(row.id, row.reason) for row in ledger.unexpected] == []
    assert all(check.verdict.certificate for row in ledger.rows for check in row.checks)


def test_every_numbered_relation_is_a_claim_or_a_definition(ledger):
    numbers = {int(found[1]) for row in ledger.rows if (found := re.fullmatch(r"\((\d+)[ab]?\)", row.ref))}
    assert numbers >= set(range(8, 54))
    only_defined = {n for n in range(8, 54) if all(r.expected == "definition" for r in ledger.find(f"({n})"))}
    assert only_defined <= {27}


def test_the_released_rows_keep_their_fields(ledger):
    with Path(__file__).with_name("released_rows.csv").open(encoding="utf-8") as file:
        for old in csv.DictReader(file):
            assert {key: str(getattr(ledger[old["id"]], key) or "") for key in old} == old
            assert ledger[old["id"]] in ledger.find(re.sub(r"(?<=\d)[ab]\)", ")", old["ref"]))
    assert (
        dict(vars(Constants())) == paper_checks.Proof(Path(_claims.__file__).with_name("lemma_1.toml")).values
    )


def test_the_released_notebook_can_plot_33_and_44(ledger):
    for id in ("33-lower", "33-lower-corrected", "44", "44-corrected"):
        assert ledger[id].verdicts[0].relation.free_symbols == set(sp.symbols("p t"))


def test_every_false_step_has_a_true_witness_and_a_proved_repair(ledger):
    wrong = [row for row in ledger.rows if row.status == "refuted"]
    assert {"(11a)", "(29)", "(30)", "(33)", "(36)", "(44)", "(45)", "(46)"} <= {row.ref for row in wrong}
    for row in wrong:
        assert row.witness
        assert ledger[f"{row.id}-corrected"].status == "proved"
        assert all(fails_at_its_witness(v) for v in row.verdicts if v.status == "refuted"), row.id


def test_standings(ledger):
    standing = {each.result: each.standing for each in ledger.standings}
    assert "open" not in standing.values()
    for result in ("Lemma 1", "Lemma 2", "Theorem 1", "Theorem 3"):
        assert standing[result] == "holds as printed"
    for result in ("Lemma 3", "Lemma 4", "Lemma 5", "Theorem 2"):
        assert standing[result] == "holds after repair"
    assert ledger.standing("Theorem 1").misread == ("11a",)
    assert {"33-lower", "44"} <= set(ledger.standing("Theorem 2").repaired)
    assert {ledger.standing(f"Theorem {number}").statement for number in "123"} == {"true as stated"}


@pytest.mark.parametrize("result", [*THEOREMS, "Lemma 2", "Lemma 3", "Lemma 4", "Lemma 5"])
def test_a_result_is_linked_in_full_and_rests_on_assumption_2_2(ledger, result):
    assert ledger.standing(result).arithmetic == ()
    assert any(row.pinned and row.result == result for row in ledger.behind(result))
    assert {"assumption-2.2", "level-set"} <= {row.id for row in ledger.behind(result)}


def test_theorem_1_assumes_what_the_paper_does_and_no_more(ledger):
    problem = {"1", "floor", "phi-nonnegative", "phi-concave"}
    assumptions = {"lipschitz-gradient", "beta-and-b", "level-set"}
    assert set(ledger.standing("Theorem 1").assumes) == problem | assumptions | {"start", "11b"}
    assert [row.id for row in ledger.behind("Theorem 1") if row.kind == "fact"] == [
        "gradient",
        "phi-tangent",
        "descent-lemma",
    ]


def test_an_example_shows_that_each_results_assumptions_hold_together(ledger):
    """The worst cases are periodic or have no closed form. `test_real_runs` evaluates theirs."""
    unshown = [each.result for each in ledger.standings if not each.examples]
    assert unshown == ["First order worst case", "Second order worst case"]
    assert all(ledger.standing(f"Theorem {number}").consistent for number in "123")


def test_each_error_is_false_on_a_whole_run(ledger):
    assert [row.id for row in ledger.rows if row.grade == "error" and not row.false] == []


def test_every_result_is_pinned_and_a_changed_definition_opens_it(ledger, tmp_path, monkeypatch, capsys):
    assert list(ledger._document.pinned) == [each.result for each in ledger.standings]
    folder = shutil.copytree(Path(_claims.__file__).parent, tmp_path / "claims")
    edited(folder, "definition-1", "is", "X*grad_f(x)")
    monkeypatch.setattr(_claims, "_document", lambda: reader.read(folder / "paper.toml"))
    assert main(["Theorem 1"]) == 1
    assert "Theorem 1: it is no longer the result that was pinned" in capsys.readouterr().err


def test_33_and_44_are_false_and_fit_on_a_screen(ledger, capsys):
    for ref, id in (("33", "33-lower"), ("44", "44")):
        assert (ledger[id].false, ledger[id].unchecked) == (True, ())
        assert main([ref]) == 0
        shown = capsys.readouterr().out
        assert len(shown.splitlines()) <= 40 and len(shown) <= 3000
        assert "the left side is" in shown and "g″(t)" in shown and "Not checked" not in shown
        assert main([ref, "--full"]) == 0
        assert re.search(r"^ +1\. .*\[\w+\]", capsys.readouterr().out, re.M)


def test_the_findings_and_standings_fit_on_a_screen(ledger, capsys):
    assert main([]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 120
    assert all(any(line.startswith(each.result) for line in lines) for each in ledger.standings)


def edited(folder, id, key, value):
    """Set one key of a step, or add it."""
    for path in folder.glob("*.toml"):
        head, found, rest = path.read_text(encoding="utf-8").partition(f'\nid = "{id}"\n')
        if found:
            step, mark, tail = rest.partition("\n[[step]]")
            step = re.sub(rf'^{key} = (\[.*?\]|"[^"]*")$', "", step, count=1, flags=re.M | re.S)
            path.write_text(f"{head}{found}{key} = {json.dumps(value)}\n{step}{mark}{tail}", encoding="utf-8")
            return
    raise AssertionError(id)


@pytest.mark.parametrize(
    ("id", "key", "value", "named"),
    [
        ("16", "claim", "abs(X*grad_f(x)) <= 100*((case_1 + case_2)*eps + nu)", "case-4.1"),
        ("38", "claim", "0 <= R", "39"),
        ("30-corrected", "if", ["norminf(x) <= R", "x_plus <= R"], "three-bounds"),
        ("theorem-1", "claim", "k + 1 <= 100*theorem_1*f(x_0)*R^2*beta/eps^2", "theorem-1"),
    ],
)
def test_a_wrong_reduction_fails_the_command(id, key, value, named, tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(Path(_claims.__file__).parent, tmp_path / "claims")
    edited(folder, id, key, value)
    monkeypatch.setattr(_claims, "_document", lambda: reader.read(folder / "paper.toml"))
    assert main(["--timeout", "2", named]) == 1
    assert f"NOT AS RECORDED: {named}, " in capsys.readouterr().err


def test_reducing_lemma_5s_loss_throughout_fails_the_command(tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(Path(_claims.__file__).parent, tmp_path / "claims")
    text, count = re.subn(
        r'("loss\(M, K, s\)" = \{ is = )"[^"]*"', r'\1"rho"', (folder / "lemma_5.toml").read_text("utf-8")
    )
    (folder / "lemma_5.toml").write_text(text, "utf-8")
    monkeypatch.setattr(_claims, "_document", lambda: reader.read(folder / "paper.toml"))
    assert (count, main(["--timeout", "2", "diagonal-loss"])) == (1, 1)
    assert "NOT AS RECORDED: diagonal-loss, " in capsys.readouterr().err


def test_a_sample_of_mutants_each_breaks_a_standing(ledger):
    assert not any(ledger.standing(result).broken for result in THEOREMS)
    hasty = Ledger(timeout=0.3)
    for mutant in random.Random(0).sample(list(mutants(hasty, THEOREMS)), 24):
        assert mutant.broken(hasty, THEOREMS), (mutant.step, mutant.change)


@pytest.mark.parametrize(
    ("change", "result", "broken"),
    [
        ({"theorem_1": 16}, "Theorem 1", ("case-1",)),
        ({"theorem_1": 64}, "Theorem 1", ()),
        ({"threshold": "1/4"}, "Theorem 2", ("lemma-5-chain", "lemma-5-corrected")),
        ({"theorem_2": 35.9}, "Theorem 2", ("thirty-six",)),
    ],
)
def test_changing_a_constant_breaks_the_right_step(change, result, broken):
    ledger = Ledger(Constants(**change))
    assert ledger.standing(result).broken == broken
    assert all(fails_at_its_witness(v) for id in broken for v in ledger[id].verdicts if v.status != "proved")


def test_the_sharpest_values(ledger):
    assert all(limit.certified for limit in ledger.limits)
    least = {"theorem_1": 32, "theorem_2": 36, "threshold": Rational(2, 9), "lemma_4": Rational(5, 12)}
    for name, value in (least | {"cubic": 2 * sp.sqrt(3) / 9, "k_fraction": Rational(81, 128)}).items():
        assert max(x.value for x in ledger.limits if (x.constant, x.side) == (name, "least")) == value
    assert {limit.constant for limit in ledger.limits} == set(vars(Constants()))


def test_both_theorems_hold_with_the_best_constants():
    best = best_constants()
    assert (best.theorem_1, round(best.theorem_2 / best.radius**2)) == (8, 68)
    ledger = Ledger(best)
    assert ledger.standing("Theorem 1").broken == ledger.standing("Theorem 2").broken == ()
    assert ledger.standing("Remark 1").standing == "open"


@pytest.mark.parametrize(
    ("constant", "eps", "beta", "x", "g", "b"),
    [
        ("32/7", "1", 1, "1/2", "1", "1"),  # near the bound, and halved
        ("8/3", "2/3", 1, "2/3", "2/3", "1"),
        ("2", "2/5", 2, "1", "2/5", "100"),  # a free step
    ],
)
def test_a_single_step_attains_each_sharper_constant(constant, eps, beta, x, g, b):
    """With R = 1, and on the edge of Definition 1. So no argument about one step's model gives less."""
    eps, x, g, b = map(Fraction, (eps, x, g, b))
    assert eps == (abs(x * g) if x < (1 - eps / 2) * b else g)
    h = min(max(-g / beta, -x / 2), b - x)
    assert -(g * h + beta * h * h / 2) == eps**2 / (Fraction(constant) * beta)


@pytest.mark.parametrize(
    "bad", [0, -1, "x", "1/0", "1e999999999", math.nan, math.inf, None, True, [1], sp.pi]
)
def test_bad_constants_are_refused(bad):
    with pytest.raises((TypeError, ValueError), match="theorem_1"):
        Constants(theorem_1=bad)


def test_a_decimal_constant_is_read_as_written():
    assert (
        Constants(threshold=0.2).threshold == Constants(threshold=np.float64(0.2)).threshold == Rational(1, 5)
    )


def test_nlip_reports_the_proved_bound_of_theorem_1(ledger):
    entry, (f0, R, beta, eps) = ledger["theorem-1"]._entry, (0.7, 1.9, 3.1, 0.013)
    run = Run(
        "one point", 1, [0], {"R": R, "beta": beta, "eps": eps, "x": [[1]]}, {"f": lambda y: mp.mpf(f0)}
    )
    with mp.workdps(DIGITS):
        proved = Reading(run, entry.scope, ledger._values).value(entry.meant[0].claims[0].rhs, 0, 0)
    assert _complexity.theorem_1_iterations(f0, R, beta, eps) == pytest.approx(float(proved), rel=1e-12)


def test_the_docs_list_exactly_the_files_that_a_standing_trusts():
    """Those are all that `proof.py` loads, short of the files that only propose or print."""
    folder, untrusted = (
        Path(reader.__file__).parent,
        {"advice", "citing", "contradictions", "found", "limits", "trials", "wording"},
    )
    pending, loaded = ["proof"], set()
    while pending:
        if (name := pending.pop()) not in loaded | untrusted:
            loaded.add(name)
            for node in ast.walk(ast.parse((folder / f"{name}.py").read_text("utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.level == 1:
                    pending += (
                        [node.module.split(".")[0]] if node.module else [each.name for each in node.names]
                    )
    table = (ROOT / "docs" / "ledger.md").read_text("utf-8").partition("## What is trusted")[2]
    cells = re.findall(r"^\| (`.*?) \|", table.partition("\n## ")[0], re.M)
    assert set(re.findall(r"`(\w+)\.py`", " ".join(cells))) == loaded


def test_the_command_lists_every_claim(capsys, ledger):
    assert main(["--all"]) == 0
    shown = re.findall(
        r"^  (proved|refuted|undecided|definition|assumption|fact) +(\S+)", capsys.readouterr().out, re.M
    )
    assert shown == [(row.label, row.id) for row in ledger.rows]


def test_json_rows(capsys):
    assert main(["--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert {row["form"] for row in rows} == {"printed", "corrected"}
    assert all((row["witness"] is not None) == (row["status"] == "refuted") for row in rows)
    (wrong,) = (row for row in rows if (row["ref"], row["status"]) == ("(33)", "refuted"))
    p, t = (float(Rational(wrong["witness"][name])) for name in "pt")
    assert (1 + t) ** p < 1 + p * t - p * (1 - p) * t**2 / 2
    assert (wrong["format"], wrong["form"], wrong["standing"]) == (1, "printed", "holds after repair")
    assert (wrong["error"], wrong["grade"], wrong["result_statement"]) == (
        "mathematical",
        "error",
        "true when amended",
    )
    manual = (ROOT / "docs" / "ledger.md").read_text(encoding="utf-8").partition("## JSON")[2]
    assert all(f"`{field}`" in manual for field in wrong)


def test_saved_certificates_verify_and_overwrite_nothing(tmp_path, capsys):
    assert main(["--certificates", str(tmp_path), "case-1"]) == 0
    (saved,) = tmp_path.iterdir()
    assert main(["--verify", str(saved)]) == 0
    with pytest.raises(SystemExit, match="2"):
        main(["--certificates", str(tmp_path), "case-2"])
    assert list(tmp_path.iterdir()) == [saved]


@pytest.mark.parametrize(
    ("ref", "ids"),
    [
        ("33", {"33-upper", "33-lower", "33-lower-corrected"}),
        ("(44)", {"44", "44-corrected"}),
        ("(11)", {"11a", "11a-corrected", "11b"}),
        ("(23a)", {"23"}),
        ("theorem 2", {"theorem-2", "best-theorem-2"}),
        ("within-R", {"within-R", "within-R-corrected"}),
    ],
)
def test_references(ledger, ref, ids):
    found = ledger.find(ref)
    assert ids <= {row.id for row in found}
    assert all(row.id in ids or {row.ref, row.result} & {ledger[id].ref for id in ids} for row in found)


def test_one_reference_shows_its_standing_and_fails_if_that_is_open(capsys):
    assert main(["Theorem", "2"]) == 0
    assert re.search(r"Theorem 2 +holds after repair", capsys.readouterr().out)
    assert main(["--set", "threshold=1/4", "theorem-2"]) == 1
    shown = capsys.readouterr()
    assert re.search(r"Theorem 2 +open.*Broken: lemma-5-chain", shown.out, re.S)
    assert "lemma-5-chain, in Lemma 5, is refuted" in shown.err


def test_an_equation_points_to_its_standing_unless_a_constant_is_changed(capsys):
    assert main(["44"]) == 0
    assert capsys.readouterr().out.endswith("all that is assumed: paper-checks Lemma 5\n")
    assert main(["44", "--set", "threshold=1/4"]) == 1
    assert re.search(r"Lemma 5 +open", capsys.readouterr().out)


def test_a_verdict_other_than_the_recorded_one_fails_the_command(capsys):
    assert main(["--set", "theorem_1=16", "case-1"]) == 1
    out, err = capsys.readouterr()
    assert re.search(r"case-1, in Theorem 1, is refuted with theorem_1 = 16.*it is false", err, re.S)
    assert "Case 1, with theorem_1 = 16: " in out
    assert not re.search("as printed|RECORDED", out + err)


@pytest.mark.parametrize(
    "argv",
    [
        ["(99)"],
        [""],
        ["--set", "nine=9"],
        ["--set", "radius=1"],
        ["--errata", "33"],
        ["--timeout", "0"],
        ["--file", ""],
    ],
)
def test_bad_arguments(argv, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(argv)
    assert capsys.readouterr().out == ""


def test_the_command_runs_in_an_ascii_locale_without_nlip(tmp_path):
    code = "import sys, paper_checks._cli as c; sys.exit(c.main(['floor']) or 'nlip' in sys.modules)"
    env = {"PYTHONIOENCODING": "ascii", "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, timeout=100
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert "f(y) ≥ 0" in done.stdout.decode("utf-8")


def test_no_name_promises_more_than_is_checked(ledger, capsys):
    assert set(ledger._extents) <= {each.result for each in ledger.standings}
    assert "no result of an experiment" in ledger.standing("Section 4").extent
    assert all(ledger[id].grade for id in ledger._unprinted)
    main([])
    output = capsys.readouterr().out
    assert "Section 4, only its β" in output and "45-sign, an unprinted step behind (45)" in output


def test_theorem_3_takes_a_linear_penalty_only_where_its_standing_says(ledger, capsys):
    states = ledger.standing("Theorem 3").states
    users = [id for id in states if ledger["phi-linear"] in ledger._grounds([ledger[id]])]
    assert users == ["theorem-3-tolerance"]
    main(["Theorem 3"])
    assert "It assumes, in one part or another" in capsys.readouterr().out


def test_the_sections_state_each_equation_that_they_are_said_to_cover(ledger):
    assert {"8a", "8b"} <= set(ledger.standing("Section 2.1").states)
    refs = {ledger[id].ref for id in ledger.standing("Section 3").states}
    assert {"(19)", "(20)", "(21)", "(23)", "(24)", "(25)", "(26)"} <= refs
