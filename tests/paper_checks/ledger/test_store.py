"""A store saves searches, and nothing that happens to it changes a verdict."""

import gzip
import json
import os
import random
import subprocess
import sys

import pytest

from paper_checks import Proof, _store
from paper_checks._cli import main
from paper_checks._ledger import checks

TEXT = """
[constants]
c = 2
[symbols]
x = "(0, oo)"
z = "(-oo, oo)"
[assume]
small = "x <= 1/2"
idle = "z >= x"
[[step]]
id = "tangent"
claim = "exp(x) >= 1 + x"
[[step]]
id = "scaled"
claim = "x + 1/x >= c"
[[step]]
id = "helped"
claim = "x^2 <= x/2"
by = ["small", "idle"]
[[step]]
id = "wrong"
claim = "log(x) <= x - 2"
"""
RIGHT = {"tangent": "proved", "scaled": "proved", "helped": "proved", "wrong": "refuted"}


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "proof.toml"
    path.write_text(TEXT, encoding="utf-8")
    return path


@pytest.fixture
def searched(monkeypatch):
    """The relations that are searched for, as they come."""
    found, search = [], checks.search

    def spy(question, *args, **more):
        found.append(question.as_text()["relation"])
        return search(question, *args, **more)

    monkeypatch.setattr(checks, "search", spy)
    return found


def statuses(file, store, constants=None):
    with _store.using(store):
        proof = Proof(file, constants)
        return {id: proof[id].status for id in RIGHT}


@pytest.fixture
def cache(file, tmp_path):
    """A folder that one run has filled."""
    assert statuses(file, _store.Store(folder=tmp_path / "cache")) == RIGHT
    return tmp_path / "cache"


def test_a_second_run_searches_only_what_has_changed(file, cache, searched):
    assert statuses(file, _store.Store(folder=cache)) == RIGHT
    assert searched == []
    assert statuses(file, _store.Store(folder=cache), {"c": 3}) == RIGHT | {"scaled": "refuted"}
    assert set(searched) == {"3 <= x + 1/x"}


def test_fresh_neither_reads_nor_writes(file, cache, searched):
    gone, *kept = sorted(cache.rglob("*.json"))
    gone.unlink()
    with _store.using(_store.Store(folder=cache)):
        assert main(["--file", str(file), "--fresh"]) == 1
    assert len(set(searched)) >= len(RIGHT)
    assert sorted(cache.rglob("*.json")) == kept


def edited(**changes):
    return lambda text, other: json.dumps(json.loads(text) | changes)


def with_the_steps_of_another(text, other):
    return json.dumps(json.loads(other) | {k: json.loads(text)[k] for k in ("relation", "domain", "given")})


def assuming_the_goal(text, other):
    certificate = json.loads(text)
    steps = [{"rule": "hypothesis", "claim": step["claim"], "is": ">="} for step in certificate["steps"]]
    return json.dumps(certificate | {"verdict": "proved", "steps": steps, "point": None})


DAMAGE = {
    "empty": lambda text, other: "",
    "cut short": lambda text, other: text[: len(text) // 2],
    "two writers": lambda text, other: other + text,
    "another question": lambda text, other: other,
    "a list": lambda text, other: "[1]",
    "nested": lambda text, other: "[" * 100_000,
    "a huge number": lambda text, other: "9" * 10_000,
    "no UTF-8": lambda text, other: "\udcff" + text,
    "all proved": edited(verdict="proved"),
    "all refuted": edited(verdict="refuted", point={"x": "1/2"}),
    "a narrower range": edited(domain="x in {1}"),
    "an impossible hypothesis": edited(given="0 > 1"),
    "a later format": edited(format=2),
    "no steps": edited(steps=[]),
    "odd steps": edited(steps=[None, {"rule": []}]),
    "other steps": with_the_steps_of_another,
    "assumed": assuming_the_goal,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_costs_one_search_and_is_mended(damage, file, cache, searched):
    texts = {path: path.read_text("utf-8") for path in sorted(cache.rglob("*.json"))}
    texts = {path: text for path, text in texts.items() if '"verdict"' in text}
    for place, (path, text) in enumerate(texts.items()):
        other = list(texts.values())[place - 1]
        path.write_bytes(DAMAGE[damage](text, other).encode(errors="surrogateescape"))
    searched.clear()
    assert statuses(file, _store.Store(folder=cache)) == RIGHT
    assert searched
    searched.clear()
    assert statuses(file, _store.Store(folder=cache)) == RIGHT
    assert searched == []


def test_a_refutation_without_a_fact_is_not_taken_for_one_with_it(tmp_path):
    """z occurs once, so the first try leaves out the fact about it. With that fact, no point fails."""
    tables = {"symbols": {"x": "[-1, 1]", "z": "(-oo, oo)"}, "assume": {"a": "x >= z^2"}}
    step = {"id": "it", "claim": "x >= 0"}
    with _store.using(_store.Store(folder=tmp_path)):
        refutation = Proof(tables | {"step": [step]})["it"].checks[0].verdict.certificate
        assert refutation["verdict"] == "refuted"
        assert Proof(tables | {"step": [step | {"by": ["a"]}]})["it"].status == "proved"
    for path in tmp_path.rglob("*.json"):
        path.write_text(json.dumps(refutation), "utf-8")
    with _store.using(_store.Store(folder=tmp_path)):
        assert Proof(tables | {"step": [step | {"by": ["a"]}]})["it"].status == "proved"


def test_a_packed_store_may_be_cut_short_or_altered_anywhere(file, tmp_path, searched):
    store, packed, rng = _store.Store(), tmp_path / "packed.gz", random.Random(0)
    statuses(file, store)
    store.pack(packed)
    whole = packed.read_bytes()
    searched.clear()
    assert statuses(file, _store.Store(packed)) == RIGHT
    assert searched == []

    def altered(data):
        place = rng.randrange(len(data))
        return data[:place] + bytes([rng.randrange(256)]) + data[place + 1 :]

    spoilt = [whole[:length] for length in (0, 5, len(whole) // 2, len(whole) - 1)]
    spoilt += [altered(whole) for _ in range(6)]
    spoilt += [gzip.compress(altered(gzip.decompress(whole))) for _ in range(12)]
    for data in spoilt:
        packed.write_bytes(data)
        assert statuses(file, _store.Store(packed)) == RIGHT
    assert searched


def test_a_place_that_cannot_be_written_is_no_error(file, cache):
    assert statuses(file, _store.Store(file / "no file", file / "no folder")) == RIGHT
    for path in cache.rglob("*.json"):
        path.unlink()
        path.mkdir()
    assert statuses(file, _store.Store(folder=cache)) == RIGHT
    assert not list(cache.rglob("*.part"))


def test_runs_that_write_at_once_agree_and_leave_a_whole_cache(file, tmp_path, searched):
    environment = os.environ | {"PAPER_CHECKS_CACHE": str(tmp_path / "shared")}
    command = [sys.executable, "-m", "paper_checks", "--file", str(file), "--json"]
    runs = [
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        for _ in range(2)
    ]
    first, second = (json.loads(run.communicate(timeout=300)[0]) for run in runs)
    assert first == second
    assert {row["id"]: row["status"] for row in first if row["id"] in RIGHT} == RIGHT
    assert statuses(file, _store.Store(folder=tmp_path / "shared")) == RIGHT
    assert searched == []


def test_the_cache_drops_its_oldest_files(tmp_path, monkeypatch):
    monkeypatch.setattr(_store, "_MOST_IN_A_FOLDER", 2)
    monkeypatch.setattr(_store, "_digest", lambda key: f"00{key}")
    store = _store.Store(folder=tmp_path)
    for age, key in enumerate("cab"):
        store.keep(key, key)
        os.utime(next(tmp_path.rglob(f"{key}.json")), (age, age))
    assert [list(store.proposals(key)) for key in "abc"] == [["a"], ["b"], []]


def test_the_cache_can_be_moved_or_switched_off(tmp_path, monkeypatch):
    monkeypatch.setenv("PAPER_CHECKS_CACHE", str(tmp_path))
    assert _store.cache_folder() == tmp_path
    monkeypatch.setenv("PAPER_CHECKS_CACHE", "")
    assert _store.cache_folder() is None
    monkeypatch.delenv("PAPER_CHECKS_CACHE")
    assert "paper-checks" in _store.cache_folder().parts
