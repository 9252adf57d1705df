"""`paper-checks --prove`, `--sharpest` and `--verify`."""

import json
import re

import mpmath
import pytest

from paper_checks._cli import main

BERNOULLI = ["--prove", "(1+t)^p <= 1 + p*t", "--where", "p in (0, 1)", "--where", "t in [-1/2, oo)"]
LINE = "x in (-oo, oo)"


def run(capsys, *argv):
    try:
        status = main([*map(str, argv), "--timeout", "60"])
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def test_a_proof_is_saved_and_verified_and_an_altered_one_is_not(capsys, tmp_path):
    path = tmp_path / "proof.json"
    status, out, _ = run(capsys, *BERNOULLI, "--certificate", path)
    statement = "proved: (1 + t)^p <= 1 + p*t for p in (0, 1), t in [-1/2, oo)\n"
    assert (status, out.splitlines()[0]) == (0, "proved: (1 + t)^p ≤ 1 + pt   for 0 < p < 1, t ≥ −1/2")
    assert "g″(t) = p(1 − p)(1 + t)^(p − 2) ≥ 0" in out
    status, out, _ = run(capsys, "--verify", path)
    assert (status, out.startswith(statement)) == (0, True)
    path.write_text(path.read_text().replace("p in (0, 1)", "p in (0, 2)"))
    status, out, _ = run(capsys, "--verify", path)
    assert (status, out.startswith("not accepted")) == (1, True)
    assert [each.name for each in tmp_path.iterdir()] == ["proof.json"]


def test_a_refutation_exits_with_1_also_when_verified(capsys, tmp_path):
    question = ["--prove", "-α ≥ 0.1", "--where", "α in [-1, 1]", "--given", "α**2 ≤ 0.25"]
    assert run(capsys, *question, "--certificate", tmp_path / "c")[0] == 1
    status, out, _ = run(capsys, "--verify", tmp_path / "c")
    assert status == 1
    assert out.startswith("refuted: -α >= 1/10 for α in [-1, 1], given α^2 <= 1/4\nIt is false at α = 0.")


def test_no_file_is_lost(capsys, tmp_path):
    notes, old = tmp_path / "notes.txt", tmp_path / "old.json"
    notes.write_text("mine")
    assert run(capsys, *BERNOULLI, "--certificate", notes)[0] == 2
    for bound in (1, 2):
        assert run(capsys, "--prove", f"0 < {bound}", "--certificate", old)[0] == 0
    status, _, err = run(capsys, "--prove", "1/x > 0", "--where", LINE, "--certificate", old)
    assert (status, "not written" in err) == (1, True)
    assert (notes.read_text(), json.loads(old.read_text())["relation"]) == ("mine", "0 < 2")


@pytest.mark.parametrize(
    ("argv", "words"),
    [
        (["--prove", "x! > 0", "--where", LINE], r"in --prove: .*character 2:\n  x! > 0\n   \^"),
        (["--prove", "x > 0", "--where", "x in (0, 1"], "in --where: expected"),
        (["--prove", "e*x > 0", "--where", LINE], "e has no range .Euler's number is E"),
        (["--prove", "x > 0", "--where", LINE, "--where", LINE], "two ranges"),
        (["--prove", "x > 0", "--where", "x in [1, 0]"], "the domain is empty"),
        (["--prove", "x > 0", "--where", "x in [0, x]"], "depend on that symbol itself"),
        (["--prove", "x > 5", "--where", LINE, "--given", "1 < x < 0"], "contradict each other"),
        (["--prove", "x" + "+x" * 9000 + " > 0"], "10000 characters"),
        (["--prove", "x > 0", "--where", LINE, "--sharpest", "c"], "'c' is none"),
        (["--prove", "0 < 1", "--json"], "--json does not go with --prove"),
        (["--prove", "0 < 1", "--certificate", "no/such/folder/c.json"], "does not exist"),
        (["--given", "x > 0"], "--given needs --prove"),
        (["--verify", "no-such-file"], "No such file"),
    ],
)
def test_bad_input_exits_with_2(capsys, argv, words):
    status, out, err = run(capsys, *argv)
    assert (status, out) == (2, "")
    assert re.search(words, err)


@pytest.mark.parametrize("content", [b"", b"[]", b"\xff\xfe\xfd", b"[" * 100_000, b'{"format": 1}'], ids=len)
def test_a_file_that_is_no_certificate_exits_with_2(capsys, tmp_path, content):
    (tmp_path / "c").write_bytes(content)
    assert run(capsys, "--verify", tmp_path / "c")[:2] == (2, "")


@pytest.mark.parametrize(
    ("relation", "where", "answer"),
    [
        ("p*(1-p)*(2-p) <= c", "p in (0, 1)", "The least c is exactly 2*sqrt(3)/9."),
        ("log(x) <= c*x", "x in (0, oo)", "The least c is exactly exp(-1)."),
        ("c*x/(1 + x) <= 3", "x in [0, oo), c in (0, oo)", "The greatest c is exactly 3."),
        ("x^2 + c*x + 1 > 0", f"{LINE}, c in [0, oo)", "It is refuted for c = 2."),
    ],
)
def test_sharpest(capsys, relation, where, answer):
    status, out, _ = run(capsys, "--prove", relation, "--where", where, "--sharpest", "c")
    assert (status, answer in out.splitlines()[:2]) == (0, True), out[:300]


def test_a_best_value_without_a_closed_form_is_bracketed(capsys):
    status, out, _ = run(capsys, "--prove", "exp(x) + x^2 >= c", "--where", "x in [-1, 0]", "--sharpest", "c")
    holds, fails = (float(re.search(rf"{word} for c = ([\d.]*\d)", out)[1]) for word in ("proved", "refuted"))
    x = -mpmath.lambertw(0.5)
    assert status == 0
    assert holds < mpmath.exp(x) + x**2 < fails < holds + 1e-4


def test_a_constant_without_a_best_value(capsys):
    status, out, _ = run(capsys, "--prove", "x^2 <= c", "--where", LINE, "--sharpest", "c")
    assert (status, "seems to fail at every value of c" in out) == (1, True)
