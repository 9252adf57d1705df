"""The page of the paper's proofs."""

import csv
import re
from pathlib import Path

import pytest

from paper_checks import Ledger
from paper_checks._ledger import detail

ERRORS = ["33-lower", "within-R", "44", "45-sign"]


@pytest.fixture(scope="module")
def page():
    """Telling every proof is slow, so only those of the repairs and inductions are told."""
    with pytest.MonkeyPatch.context() as patch:
        is_told = detail.is_told
        patch.setattr(
            detail, "is_told", lambda row: (row.repairs or "induction" in row.rules) and is_told(row)
        )
        return Ledger().page()


def unfolded(html):
    """What a reader sees before opening anything."""
    shown, folds = [], []
    for piece in re.split(r"(<details[^>]*>|</details>)", html):
        if piece.startswith("<details"):
            folds.append("open" in piece)
        elif piece == "</details>":
            folds.pop()
        elif all(folds):
            shown.append(piece)
    return "".join(shown)


def test_the_released_anchors_and_all_links_resolve(page):
    with Path(__file__).with_name("released_rows.csv").open(encoding="utf-8") as file:
        released = {f"step-{row['id']}" for row in csv.DictReader(file)}
    released |= {
        "false-steps",
        "fact-taylor",
        "result-Lemma+3",
        "result-Theorem+2",
        "result-Problem+~28~1~29~",
    }
    ids = re.findall(' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert released | set(re.findall('href="#([^"]+)"', page)) <= set(ids)
    assert "<script" not in page


def test_it_opens_with_the_theorems_and_then_the_errors_and_folds_the_rest(page):
    expected = [f"result-Theorem+{number}" for number in (1, 2, 3)]
    expected += [f"step-{id}{ending}" for id in ERRORS for ending in ("", "-corrected")]
    assert re.findall(' id="((?:result|step)-[^"]+)"', unfolded(page)) == expected


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_theorem_stands_beside_all_its_assumptions_and_facts(page, number):
    block = re.search(rf'<h3 id="result-Theorem\+{number}">(.*?)<h[23]', unfolded(page), re.DOTALL)[1]
    entries = re.findall(r'<small>\[<a href="#step-([^"]+)"', block)
    taken = {row.id for row in Ledger().behind(f"Theorem {number}") if row.kind in ("assumption", "fact")}
    assert taken and taken <= set(entries)
