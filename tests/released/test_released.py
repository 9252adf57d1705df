"""What was written against commit 9dc4571, or stored with it, still works. store_release.py made stored/."""

import copy
import csv
import dataclasses
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from released_interface import interface, output_of
from sklearn.base import clone

import nlip
from nlip.workspace._cli import main
from nlip.workspace._grid import jobs
from nlip.workspace._notebooks import Notebook

STORED = Path(__file__).parent / "stored"


def stored(name):
    content = (STORED / name).read_bytes()
    return pickle.loads(content) if name.endswith(".pickle") else json.loads(content)


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.mark.parametrize("kind", ["names", "flags", "notebook parameters", "ledger ids"])
def test_nothing_has_gone(today, kind):
    assert set(stored("interface.json")[kind]) - set(today[kind]) == set()


def test_every_call_means_the_same(today):
    def positional(call):
        return [each for each in call if each.startswith(("POSITIONAL", "VAR_POSITIONAL"))]

    for name, old in stored("interface.json")["calls"].items():
        new = today["calls"][name]
        assert positional(new)[: len(positional(old))] == positional(old), name
        before, now = ({each.split(" ", 1)[1] for each in call} for call in (old, new))
        assert before <= now, name
        assert all("=" in added for added in now - before), name


def keys_lost(old, new, path=""):
    """The paths in one JSON value that the other lacks."""
    if isinstance(old, dict):
        lost = [f"{path}/{key}" for key in old if key not in new]
        return lost + [p for key in old if key in new for p in keys_lost(old[key], new[key], f"{path}/{key}")]
    if isinstance(old, list) and old and isinstance(old[0], dict):
        return min((keys_lost(old[0], item, path) for item in new), key=len, default=[path])
    return []


def test_paper_checks_json_keeps_its_ids_and_fields():
    rows = {row["id"]: row for row in json.loads(output_of("paper_checks", "--json", "33"))}
    for old in stored("paper-checks.json"):
        new = rows[old["id"]]
        assert keys_lost(old, new) == []
        assert [key for key in ("format", "ref", "form", "status", "origin") if old[key] != new[key]] == []


def in_use(value):
    """The object after all that reads each of its fields: a field added later needs a plain default."""
    assert repr(value)
    for field in dataclasses.fields(value):
        if dataclasses.is_dataclass(member := getattr(value, field.name)):
            in_use(member)
    return pickle.loads(pickle.dumps(dataclasses.replace(copy.deepcopy(value))))


def test_pickled_results():
    saved = stored("results.pickle")
    assert [type(result) for result, _ in saved["results"]] == [nlip.Result] * 3 + [nlip.PathResult]
    for result, printed in saved["results"]:
        result = in_use(result)
        assert set(printed.splitlines()) <= set(str(result).splitlines())
        assert result.status is nlip.Status.CERTIFIED
        assert len(result.history.fun) == result.nit + 1
        problem = saved["problem"]
        if isinstance(result, nlip.PathResult):
            problem = dataclasses.replace(problem, lam=result.lam * problem.lam)
        assert problem.objective(result.x) == pytest.approx(result.fun)
        assert nlip.certify(problem, result.x, result.certificate.eps).first_order


@pytest.mark.parametrize("solver", [nlip.foipa, nlip.soipa, nlip.solve])
def test_pickled_problems(solver):
    for problem, fun in stored("problems.pickle"):
        assert solver(in_use(problem), x0=1.0, eps=1e-6).fun == pytest.approx(fun, rel=1e-4)


@pytest.mark.parametrize("place", range(3))
def test_pickled_estimators(place):
    estimator, X, y, predictions, parameters = stored("estimators.pickle")[place]
    assert parameters.items() <= estimator.get_params().items()
    assert repr(estimator).startswith(f"{type(estimator).__name__}(alpha")
    assert in_use(estimator.certificate_).first_order
    assert estimator.predict(X).tolist() == pytest.approx(predictions.tolist())
    coef, score = estimator.coef_.copy(), estimator.score(X, y)
    for again in (clone(estimator), estimator):
        assert again.fit(X, y).score(X, y) == pytest.approx(score, rel=1e-2)
        assert (again.coef_ != 0).tolist() == (coef != 0).tolist()


def test_a_parameter_that_is_newer_than_a_pickle_gets_its_default():
    estimator = stored("estimators.pickle")[0][0]
    del estimator.tol
    assert pickle.loads(pickle.dumps(estimator)).get_params()["tol"] == 1e-6


def test_other_pickles():
    saved = stored("others.pickle")
    iterate, minimum, sensing, analysis = map(
        in_use, map(saved.get, ("iterate", "minimum", "sensing", "analysis"))
    )
    assert isinstance(iterate, nlip.Iterate)
    np.testing.assert_allclose(2**iterate.log2_z, iterate.x)
    assert minimum.fun == pytest.approx(minimum.lower_bound)
    np.testing.assert_allclose(sensing.A @ sensing.signal, sensing.q)
    assert isinstance(analysis.table, nlip.datasets.Table)
    assert analysis.table.names == ("lcavol", "lweight", "svi")
    old, new = (csv.DictReader(text.splitlines()) for text in (saved["csv"], analysis.csv()))
    assert all(before.items() <= now.items() for before, now in zip(old, new, strict=True))
    assert nlip.analysis.analyse(analysis.table, folds=2).lp.error == pytest.approx(
        analysis.lp.error, rel=0.2
    )


@pytest.fixture
def old_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(STORED / "notebook.json", "mine.ipynb"))


def test_an_old_notebook_runs_into_an_old_output_folder(old_notebook):
    Path("out").mkdir()
    shutil.copy(STORED / "nlip-output.json", "out/.nlip-output.json")
    shutil.copy(STORED / "report.json", "out")
    assert main(["run", str(old_notebook), "--out", "out"]) == 0
    assert [name for name in stored("nlip-output.json")["files"] if not Path("out", name).is_file()] == []
    old, new = stored("report.json"), json.loads(Path("out/report.json").read_bytes())
    assert new["created"] != old["created"]
    assert keys_lost(old, new) == []
    assert old["claims"][0].items() <= new["claims"][0].items()
    before, now = old["notebooks"][0], new["notebooks"][0]
    assert (before["values"], before["parameters"]) == (now["values"], now["parameters"])
    assert all(any(item.items() <= other.items() for other in now["content"]) for item in before["content"])


def test_an_old_run_of_a_sweep_is_read(old_notebook, capsys):
    (job,), _ = jobs(Notebook.read(old_notebook), [], [("lam", "0.1")])  # a key depends on the code
    Path("out/runs").mkdir(parents=True)
    shutil.copy(STORED / "sweep-run.json", f"out/runs/{job.key}.json")
    assert main(["sweep", str(old_notebook), "-g", "lam", "0.1", "--out", "out"]) == 0
    assert "0 run, 1 reused" in capsys.readouterr().out
    (row,) = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert (row["lam"], row["status"], row["size"]) == ("0.1", "ok", "1")
