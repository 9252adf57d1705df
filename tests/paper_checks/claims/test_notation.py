"""What a reader compares with the paper is written in the paper's own names."""

import json
from pathlib import Path

import pytest

from paper_checks import Ledger
from paper_checks._checker.expressions import parts
from paper_checks._ledger import detail
from paper_checks._ledger.setting import sides

RESULTS = [*(f"Lemma {number}" for number in "12345"), *(f"Theorem {number}" for number in "123")]
PAPERS = {
    *("f", "grad_f", "hess_f", "H", "grad_H", "hess_H", "phi", "phi'", "q"),
    *("eps", "lam", "p", "R", "beta", "gamma", "theta", "inv_b"),
    *("k", "x", "X", "x_plus", "X_plus", "x_minus", "d", "rho"),
}
DEFINITIONS = {"residual", "lambda_min", "w"}  # of Definitions 1 and 2
POINTS = {"u", "u_plus", "u_minus"}  # those of which Theorem 3(ii) speaks


@pytest.fixture(scope="module")
def ledger():
    return Ledger()


def private_names(row):
    """A variable stands for any value, and a constant is shown as its number."""
    entry = row._entry
    words = {(e.value if e.op == "var" else e.op).rstrip("'") for e in parts(*sides(*entry.written))}
    abbreviations = words & entry.scope.notation.abbreviations.keys()
    quantities = [each for name, each in entry.scope.notation.quantities.items() if name in words]
    names = {*abbreviations, *(each.name for each in quantities if each.kind not in ("variable", "constant"))}
    radii = {each.name for each in quantities} & {"M", "K"}
    return (names - PAPERS - DEFINITIONS - POINTS) | radii


@pytest.mark.parametrize("result", RESULTS)
def test_statements_assumptions_false_steps_and_repairs_have_no_private_name(ledger, result):
    rows = [
        row
        for row in ledger.behind(result)
        if row.pinned or row.kind == "assumption" or row.grade or row.repairs
    ]
    assert any(row.pinned for row in rows)
    assert {row.id: private_names(row) for row in rows if private_names(row)} == {}


def test_theorem_2_shows_definition_2_and_its_bound(ledger):
    shown = detail.formula(ledger["theorem-2"])
    assert all(part in shown for part in ("‖X⁽ʲ⁾∇f(x⁽ʲ⁾)‖∞ ≤ ε", "≥ −√ε", "k + 1 ≤ 36f(x⁰)/(ϑ²ε^(3/2))"))


def test_every_released_id_is_recorded_with_its_status(ledger):
    stored = Path(__file__).parents[2] / "released" / "stored" / "1eb1dc2" / "statuses.json"
    statuses = json.loads(stored.read_text(encoding="utf-8"))
    assert {id: ledger[id].expected for id in statuses} == statuses
