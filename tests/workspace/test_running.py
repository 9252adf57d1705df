import io
import json
import shutil
import sys
from pathlib import Path

import nbformat
import pytest

from nlip.workspace._cli import main
from nlip.workspace._commands import _completed, run_and_report
from nlip.workspace._notebooks import Notebook
from nlip.workspace._output import Output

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
        ("%no_such_magic", "`%no_such_magic` not found"),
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


def test_a_rerun_removes_what_it_no_longer_makes_unless_that_was_edited(notebook, tmp_path, capsys):
    code = f"{RECORD}\nfor name in names: record.file(name, name)\nrecord.note('Mind this.')"
    out, path = tmp_path / "out", notebook("names = ['a', 'b', 'edited']", code)
    assert main(["run", str(path), "--out", str(out)]) == 0
    assert "Note: Mind this." in capsys.readouterr().out
    Output(out).write({"theirs": b""}, {"another notebook": ["theirs"]})
    (out / "edited").write_text("mine")
    assert main(["run", str(path), "-p", "names", "a", "--out", str(out)]) == 0
    assert [name for name in ("a", "b", "edited", "theirs") if (out / name).exists()] == [
        "a",
        "edited",
        "theirs",
    ]


def test_a_released_folder_loses_its_stale_figure_too(tmp_path):
    stored = ROOT / "tests" / "released" / "stored" / "9dc4571"
    names = json.loads((stored / "nlip-output.json").read_bytes())["files"]
    Output(tmp_path).write(dict.fromkeys(names, b""))
    shutil.copy(stored / "nlip-output.json", tmp_path / ".nlip-output.json")
    shutil.copy(stored / "report.json", tmp_path)
    assert list(tmp_path.glob("figures/*"))
    Output(tmp_path).write({"report.json": b""}, {"mine": []})
    assert not list(tmp_path.glob("figures/*"))


def test_a_folder_in_use_is_refused(notebook, tmp_path, capsys):
    path, out = str(notebook("k = 1")), tmp_path / "out"
    with Output(out).held():
        for arguments in (["run", path], ["sweep", path, "-g", "k", "1,2"]):
            assert main([*arguments, "--out", str(out)]) == 2
            assert "another nlip is writing" in capsys.readouterr().err
    assert not out.exists()


def test_an_allowed_error_passes_and_a_refusal_writes_nothing(notebook, tmp_path, capsys):
    path = notebook("k = 1", "1 / 0", "from nlip.workspace import require; require('k > 0', 'k < inf')")
    node = nbformat.read(path, 4)
    node.cells[1].metadata.tags = ["raises-exception"]
    nbformat.write(node, path)
    arguments = ["run", str(path), "--out", str(tmp_path / "out")]
    assert main([*arguments, "-p", "k", "0"]) == 2 and not (tmp_path / "out").exists()
    assert "mine: this notebook needs k > 0 (got k = 0)\n" in capsys.readouterr().err
    assert main(arguments) == 0


def test_a_kernel_that_cannot_start_says_why(notebook, tmp_path, monkeypatch, capsys):
    (tmp_path / "ipykernel_launcher.py").write_text("import absent_module")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert main(["run", str(notebook("")), "--out", str(tmp_path / "out")]) == 1
    assert "did not start: ModuleNotFoundError: No module named 'absent_module'" in capsys.readouterr().err


def test_a_suggested_command_gets_the_other_options():
    given = [["-p", "text", "error"], ["-p", "p", "0.3"], ["--out", "my folder"]]
    command = "Try:\nnlip run mine -p text drop"
    assert _completed(command, given) == f"{command} -p p 0.3 --out 'my folder'"
    assert _completed("it's another error", given) == "it's another error"


def test_notebooks_run_side_by_side_but_timings_alone(notebook, tmp_path):
    """Two wait for each other, so they end only if both run at once."""
    start = f"import pathlib, time\nhere = pathlib.Path({str(tmp_path)!r})\n"
    meet = "(here / '{}').touch()\nwhile not (here / '{}').exists(): time.sleep(0.05)"
    alone = "time.sleep(1)  # timings=\nassert not list(here.glob('[ab]'))"
    codes = {"one": meet.format("a", "b"), "timed": alone, "two": meet.format("b", "a")}
    notebooks = [Notebook.read(notebook("", start + code, name=name)) for name, code in codes.items()]
    assert run_and_report(notebooks, {}, tmp_path / "out", 60, workers=3) == 0
    assert [n["name"] for n in json.loads((tmp_path / "out/report.json").read_bytes())["notebooks"]] == list(
        codes
    )


def test_copy_overwrites_nothing(tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["copy", str(folder)]) == 0
    originals = {path.name: path.read_bytes() for path in (ROOT / "notebooks").glob("*.ipynb")}
    (folder / "01_prostate.ipynb").write_bytes(b"mine")
    (folder / "07_boxes.ipynb").unlink()
    assert main(["copy", str(folder)]) == 0 and "Copied 1 of" in capsys.readouterr().out
    assert {path.name: text for path, text in snapshot(folder).items()} == originals | {
        "01_prostate.ipynb": b"mine"
    }
    assert main(["copy", str(folder / "07_boxes.ipynb")]) == 2


def test_an_encoding_without_greek(monkeypatch):
    monkeypatch.setattr(
        sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252", write_through=True)
    )
    assert main(["list"]) == 0 and b"lam = 7.74" in written.getvalue()


def test_a_report_needs_plain_names_and_values():
    from nlip.workspace import record

    with pytest.raises(ValueError, match="plain file name"):
        record.file("../up.csv", "")
    with pytest.raises(TypeError, match="must be a number"):
        record.value("x", [1, 2])
