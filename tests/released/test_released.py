"""What was written against a release, or stored with it, still works. store_release.py made stored/."""

import copy
import csv
import dataclasses
import json
import pickle
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from released_interface import interface, output_of
from sklearn.base import clone

import nlip
import paper_checks
from nlip.workspace._cli import main
from nlip.workspace._grid import jobs
from nlip.workspace._notebooks import Notebook

STORED = Path(__file__).parent / "stored"
SECOND = STORED / "1eb1dc2"  # the first release with certificates, proof files and figure summaries


@pytest.fixture(params=["9dc4571", "1eb1dc2"])
def release(request):
    return STORED / request.param


def stored(release, name):
    content = (release / name).read_bytes()
    return pickle.loads(content) if name.endswith(".pickle") else json.loads(content)


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.mark.parametrize("kind", ["names", "flags", "notebook parameters", "ledger ids"])
def test_nothing_has_gone(release, today, kind):
    assert set(stored(release, "interface.json")[kind]) - set(today[kind]) == set()


def test_every_call_means_the_same(release, today):
    def positional(call):
        return [each for each in call if each.startswith(("POSITIONAL", "VAR_POSITIONAL"))]

    for name, old in stored(release, "interface.json")["calls"].items():
        new = today["calls"][name]
        required = {each for each in old if "=" not in each}  # these may have gained a default
        new = [each.partition("=")[0] if each.partition("=")[0] in required else each for each in new]
        assert positional(new)[: len(positional(old))] == positional(old), name
        before, now = ({each.split(" ", 1)[1] for each in call} for call in (old, new))
        if name.startswith("paper_checks") and "timeout=None" in now:  # a count of work replaces the clock
            before = {"timeout=None" if each.startswith("timeout=") else each for each in before}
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


def test_paper_checks_json_keeps_its_ids_and_fields(release):
    rows = {row["id"]: row for row in json.loads(output_of("paper_checks", "--json", "33"))}
    for old in stored(release, "paper-checks.json"):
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


def test_pickled_results(release):
    saved = stored(release, "results.pickle")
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
def test_pickled_problems(release, solver):
    for problem, fun in stored(release, "problems.pickle"):
        assert solver(in_use(problem), x0=1.0, eps=1e-6).fun == pytest.approx(fun, rel=1e-4)


@pytest.mark.parametrize("place", range(3))
def test_pickled_estimators(release, place):
    estimator, X, y, predictions, parameters = stored(release, "estimators.pickle")[place]
    assert parameters.items() <= estimator.get_params().items()
    assert repr(estimator).startswith(f"{type(estimator).__name__}(alpha")
    assert in_use(estimator.certificate_).first_order
    assert estimator.predict(X).tolist() == pytest.approx(predictions.tolist())
    coef, score = estimator.coef_.copy(), estimator.score(X, y)
    for again in (clone(estimator), estimator):
        assert again.fit(X, y).score(X, y) == pytest.approx(score, rel=1e-2)
        assert (again.coef_ != 0).tolist() == (coef != 0).tolist()


def test_a_parameter_that_is_newer_than_a_pickle_gets_its_default(release):
    estimator = stored(release, "estimators.pickle")[0][0]
    del estimator.tol
    assert pickle.loads(pickle.dumps(estimator)).get_params()["tol"] == 1e-6


def test_other_pickles(release):
    saved = stored(release, "others.pickle")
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
def old_notebook(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(release / "notebook.json", "mine.ipynb"))


def test_an_old_notebook_runs_into_an_old_output_folder(release, old_notebook):
    Path("out").mkdir()
    shutil.copy(release / "nlip-output.json", "out/.nlip-output.json")
    shutil.copy(release / "report.json", "out")
    assert main(["run", str(old_notebook), "--out", "out"]) == 0
    assert [
        name for name in stored(release, "nlip-output.json")["files"] if not Path("out", name).is_file()
    ] == []
    old, new = stored(release, "report.json"), json.loads(Path("out/report.json").read_bytes())
    assert new["created"] != old["created"]
    assert keys_lost(old, new) == []
    assert old["claims"][0].items() <= new["claims"][0].items()
    before, now = old["notebooks"][0], new["notebooks"][0]
    assert (before["values"], before["parameters"]) == (now["values"], now["parameters"])
    assert all(any(item.items() <= other.items() for other in now["content"]) for item in before["content"])


def test_an_old_run_of_a_sweep_is_read(release, old_notebook, capsys):
    (job,), _ = jobs(Notebook.read(old_notebook), [], [("lam", "0.1")])  # a key depends on the code
    Path("out/runs").mkdir(parents=True)
    shutil.copy(release / "sweep-run.json", f"out/runs/{job.key}.json")
    assert main(["sweep", str(old_notebook), "-g", "lam", "0.1", "--out", "out"]) == 0
    assert "0 run, 1 reused" in capsys.readouterr().out
    (row,) = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert (row["lam"], row["status"], row["size"]) == ("0.1", "ok", "1")


def test_a_pickled_global_result():
    problem, result = stored(SECOND, "global.pickle")
    assert isinstance(in_use(result), nlip.GlobalResult) and result.success
    assert result.lower_bound <= problem.objective(result.x) == pytest.approx(result.fun)
    assert nlip.solve_global(in_use(problem), progress=False).fun == pytest.approx(result.fun)


def test_pickled_verdicts():
    proved, refuted, undecided = (verdict for verdict, _ in stored(SECOND, "verdicts.pickle"))
    assert [each.status for each in (proved, refuted, undecided)] == ["proved", "refuted", "undecided"]
    assert not refuted.relation.subs(refuted.witness) and undecided.reason
    assert proved.certificate["format"] == 1 and proved.domain
    assert all(step.method and step.statement is not None for step in proved.steps) and proved.steps
    for verdict in (proved, refuted, undecided):
        assert verdict.status in str(pickle.loads(pickle.dumps(verdict)))


def test_old_certificates_verify(tmp_path):
    for certificate in stored(SECOND, "certificates.json"):
        (tmp_path / "proof.json").write_text(json.dumps(certificate))
        assert certificate["verdict"] in output_of("paper_checks", "--verify", str(tmp_path / "proof.json"))


@pytest.fixture
def proof_files(tmp_path):
    with zipfile.ZipFile(SECOND / "proof-files.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_the_old_example_of_a_proof_file_holds(proof_files):
    proof = paper_checks.Proof(proof_files / "gradient-descent.toml")
    standing = proof.standing("Rate of gradient descent")
    assert (standing.standing, standing.statement) == ("holds as printed", "true as stated")
    assert standing.assumes == ("convex", "smooth", "update")


def test_the_old_ledger_is_read_as_a_proof_file_and_keeps_its_statuses(proof_files):
    """All of it is read. Every false step is checked again, and one in five of the others."""
    proof, statuses = paper_checks.Proof(proof_files / "paper.toml"), stored(SECOND, "statuses.json")
    assert [row.id for row in proof.rows] == list(statuses)
    sample = [row for place, row in enumerate(proof.rows) if row.grade or place % 5 == 0]
    assert {row.id: row.status for row in sample} == {row.id: statuses[row.id] for row in sample}


def test_nbval_accepts_an_old_notebook_with_its_figure_summary(tmp_path):
    shutil.copy(SECOND / "executed-notebook.json", tmp_path / "mine.ipynb")
    nbval = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "mine.ipynb"]
    done = subprocess.run(nbval, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert "4 passed" in done.stdout and done.returncode == 0, done.stdout
