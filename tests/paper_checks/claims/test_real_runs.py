"""Every statement of the ledger holds on real runs: assumptions, definitions and trusted instances included.

Each module runs_*.py has FILES, the proof files that it gives values to, with all that they include; runs();
and perhaps IDLE, the ids whose conditions none of its runs can meet, each with the reason. Of the files in
BORROWED, and those that they include, it reads only what is not proved: another module reads the rest.
"""

import importlib
from collections import Counter
from pathlib import Path

import mpmath as mp
import pytest
from real_runs import DIGITS, Reading, read

import paper_checks
from paper_checks import Ledger, Proof
from paper_checks._checker.expressions import symbol
from paper_checks._ledger import reader

CLAIMS = Path(paper_checks.__file__).with_name("_claims")
MODULES = sorted(path.stem for path in Path(__file__).parent.glob("runs_*.py"))


def ids_in(files):
    parts = [str(CLAIMS / file) for file in files]
    return set(reader.read({"parts": parts}).entries) if parts else set()


def in_range(reading):
    for name, quantity in reading.quantities.items():
        if quantity.kind == "symbol" and name in reading.run.symbols:
            for i, k in ((i, k) for i in range(reading.run.n) for k in reading.run.iterations):
                assert any(reading.applies(p.relations(symbol(name)), i, k) for p in quantity.range), name


@pytest.mark.parametrize("name", MODULES)
def test_every_statement_holds_on_real_runs(name):
    module, applied, failures = importlib.import_module(name), Counter(), []
    proof = Proof({"parts": [str(CLAIMS / file) for file in module.FILES]})
    borrowed = ids_in(getattr(module, "BORROWED", ()))
    rows = [row for row in proof.rows if not row.grade and not (row.id in borrowed and row.kind == "step")]
    with mp.workdps(DIGITS):
        for run in module.runs():
            readings = {}
            for row in rows:
                entry = row._entry
                if run.without and {each.id for each in proof._reached([row])} & set(run.without):
                    continue
                if entry.file not in readings:
                    readings[entry.file] = Reading(run, entry.scope, proof._values)
                    in_range(readings[entry.file])
                for half, statement in enumerate(entry.meant):
                    count, failure = read(statement, readings[entry.file], getattr(module, "DRAWS", 4))
                    applied[row.id, half] += count
                    failures += [f"{row.id} on {run.name}: {failure}"] * bool(failure)
    assert failures == []
    stated = [
        (row.id, half) for row in rows if row.id not in borrowed for half in range(len(row._entry.meant))
    ]
    assert {id for id, half in stated if not applied[id, half]} == set(getattr(module, "IDLE", ()))


def test_every_statement_has_a_run():
    modules = map(importlib.import_module, MODULES)
    read_ids = set().union(*(ids_in(each.FILES) - ids_in(getattr(each, "BORROWED", ())) for each in modules))
    assert {row.id for row in Ledger().rows} <= read_ids
