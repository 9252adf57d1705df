import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nlip.workspace._cli import main

ROOT = Path(__file__).parents[2]
CLAIM = "record.claim('T', text, printed=1, ours=k, tolerance='exact', holds=k == {})"
RECORD = "from nlip.workspace import plots, record"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_in_spite_of_the_users_kernel(notebook, command, tmp_path):
    spec = tmp_path / "jupyter" / "kernels" / "python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "x", "language": "python"})
    )
    text = '-<script>"$x_{a}$"\\n\'é'
    path = notebook(
        "k = 1\ntext = ''\nseed = 3",
        f"{RECORD}\nimport sys\n{CLAIM.format(1)}",
        "record.value('python', sys.prefix); record.value('big', float('inf')); record.table(text, [text], "
        "[[text]])",
        "fig, ax = plots.subplots(); ax.set_title(plots.literal(text)); plots.show(fig, 'picture', text)",
    )
    done = command(
        "run", path.name, "-p", "k", "2", "-p", "text", text, "--out", "a {b}", JUPYTER_PATH="jupyter"
    )
    assert done.returncode == 0, done.stderr  # at other parameters a verdict is shown, not enforced
    out = tmp_path / "a {b}"
    report, page = json.loads((out / "report.json").read_text()), (out / "report.html").read_text()
    assert report["format_version"] == 1 and report["notebooks"][0]["seeds"] == {"seed": 3}
    assert report["notebooks"][0]["values"] == {"python": sys.prefix, "big": "inf"}
    assert [(c["claim"], c["verdict"]) for c in report["claims"]] == [(text, "differs")]
    assert "<script>" not in page and "&lt;script&gt;" in page and 'src="data:image/png' in page
    assert (out / "figures" / "picture.pdf").read_bytes().startswith(b"%PDF")


def test_failures_leave_earlier_output_alone(notebook, tmp_path, capsys):
    out = tmp_path / "out"

    def run(code, *arguments):
        return main(["run", str(notebook("k = 1; text = ''", code, "k")), "--out", str(out), *arguments])

    assert run("1") == 0
    good = snapshot(out)
    for code, message, *arguments in [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("import sys; sys.exit(0)", "did not finish"),
        ("import os; os._exit(1)", "the kernel died"),
        ("import time; time.sleep(60)", "more than 2 s", "--timeout", "2"),
        (f"{RECORD}\n{CLAIM.format(2)}", "differs, expected reproduced"),
    ]:
        assert run(code, *arguments) == 1
        error = capsys.readouterr().err
        assert message in error and "Traceback" not in error
        assert good.items() <= snapshot(out).items()
        assert message in (out / "failed" / "report.html").read_text()
    assert run("2") == 0 and not (out / "failed").exists()


def test_files_that_no_run_wrote_are_never_overwritten(notebook, tmp_path, capsys):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    (tmp_path / "table.csv").write_text("mine")
    writer = notebook("", f"{RECORD}\nrecord.file('table.csv', 'new')")
    before = snapshot(tmp_path)
    for arguments in (["prostate", "-p", "p", "0.3"], [str(writer)]):
        assert main(["run", *arguments, "--out", str(tmp_path)]) == 2
        assert "would be overwritten" in capsys.readouterr().err
    assert snapshot(tmp_path) == before


def test_a_broken_solver_step_fails_the_reproduction(command, tmp_path):
    shutil.copytree(ROOT / "nlip", tmp_path / "nlip")
    (tmp_path / "notebooks").mkdir()
    shutil.copy(ROOT / "notebooks" / "01_prostate.ipynb", tmp_path / "notebooks")
    source = tmp_path / "nlip" / "interior" / "_first_order.py"
    step = "point.z - gradient / beta"
    assert source.read_text().count(step) == 1
    source.write_text(source.read_text().replace(step, "point.z - 0.9 * gradient / beta"))  # still descends
    done = command("reproduce", PYTHONPATH=str(tmp_path))
    assert done.returncode == 1
    assert "Table 2, p=0.5, iterations: differs, expected reproduced" in done.stderr


def test_a_changed_number_fails_nbval(tmp_path):
    stored = json.loads((ROOT / "notebooks" / "01_prostate.ipynb").read_text(encoding="utf-8"))
    last = next(i for i, cell in enumerate(stored["cells"]) if "0.6433" in json.dumps(cell.get("outputs")))
    stored["cells"] = stored["cells"][: last + 1]
    (tmp_path / "intact.ipynb").write_text(json.dumps(stored))
    output = stored["cells"][last]["outputs"][0]
    output["data"]["text/plain"] = "".join(output["data"]["text/plain"]).replace("0.6433", "0.6434")
    (tmp_path / "changed.ipynb").write_text(json.dumps(stored))
    nbval = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rf"]
    done = subprocess.run(nbval, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert "FAILED changed.ipynb" in done.stdout and "1 failed, 7 passed" in done.stdout


def test_a_report_needs_plain_names_and_values():
    from nlip.workspace import record

    with pytest.raises(ValueError, match="plain file name"):
        record.file("../up.csv", "")
    with pytest.raises(TypeError, match="must be a number"):
        record.value("x", [1, 2])
