"""The note to the paper's authors."""

import re
from pathlib import Path

import pytest

from paper_checks import Constants, Ledger
from paper_checks._claims.errata import _Note, errata
from paper_checks._cli import main

NOTE = (Path(__file__).parents[3] / "docs" / "errata.md").read_text(encoding="utf-8")


def test_the_errata_are_current(capsys):
    assert main(["--errata"]) == 0
    assert capsys.readouterr().out == NOTE, "run: paper-checks --errata > docs/errata.md"


def test_the_note_is_short_and_has_four_parts_for_each_error():
    assert len(NOTE.split()) <= 1500
    parts = re.findall(r"^\*\*([A-Za-z ]+)\.\*\*", NOTE, re.MULTILINE)
    assert parts == ["Printed", "Counterexample", "Repair", "Why it suffices"] * 4


def test_the_counterexamples_have_the_values_that_floats_give():
    p, t = 0.5, -0.5
    term = p * (1 - p) * (1 + t) ** p * (1 - (1 + t) ** (2 - p))
    expected = [
        (1 + p * t - p * (1 - p) / 2 * t**2, (1 + t) ** p),
        ((1 + t) ** (2 - p), 1 + (2 - p) * t + (2 - p) * (1 - p) / 2 * t**2),
        (term, -term),
        (3 / 2, 5 / 4),
    ]
    value = r"(?:about )?(−?[0-9]+\.[0-9]+)"
    shown = re.findall(f"the left side is {value} and the right side {value}", NOTE)
    for pair, values in zip(shown, expected, strict=True):
        assert [float(each.replace("−", "-")) for each in pair] == pytest.approx(values, abs=1e-5)


def test_githubs_markdown_leaves_the_formulas_alone():
    """It drops a backslash before punctuation, and an underscore after punctuation can start italics."""
    formulas = re.findall(r"\$+([^$]+)\$+", NOTE)
    assert len(formulas) > 50
    assert [each for each in formulas if re.search(r"\\[^A-Za-z]|[^A-Za-z0-9]_|[*<>|]|^ | $", each)] == []


def test_its_numbers_are_the_ledgers():
    assert r"\frac{36f(x^0)}" in NOTE
    assert _Note(Ledger(Constants(theorem_2=40))).right("theorem-2").startswith(r"\frac{40f(x^0)}")


def test_there_is_no_note_if_a_step_is_not_confirmed():
    ledger = Ledger()
    ledger["44-corrected"].status = "undecided"
    assert errata(ledger).endswith("does not confirm `44-corrected` and Theorem 2.")


def test_no_fault_of_the_ledger_is_left_out():
    with pytest.raises(ValueError, match=r"differ in 11a, 29, 30, 33-lower, 36, 45-sign"):
        _Note(Ledger()).filled("«kind 44»")
