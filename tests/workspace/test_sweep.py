import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from nlip.tables import csv_text
from nlip.workspace._cli import main
from nlip.workspace._grid import jobs
from nlip.workspace._notebooks import Notebook

# Each run notes its start in a log, and waits while a file named after its seed exists.
CODE = """
import os, pathlib, time
from nlip.workspace import record
folder = pathlib.Path(os.environ["SWEEP_TEST"])
with open(folder / "log", "a") as log:
    print(seed, os.getppid(), file=log)
while (folder / f"hold{seed}").exists():
    time.sleep(0.05)
record.value("share", int(open(data).read()) / (seed + 1))
record.value("status", "=1+1")
record.value("threads", os.environ["OPENBLAS_NUM_THREADS"])
"""


@pytest.fixture
def sweep(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SWEEP_TEST", str(tmp_path))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    (tmp_path / "number.txt").write_text("12")
    (tmp_path / "log").touch()
    return ["sweep", str(notebook("seed = 0\ndata = 'number.txt'", CODE)), "--out", "out"]


def started(tmp_path):
    """Seed and parent process of every run so far."""
    return [tuple(map(int, line.split())) for line in (tmp_path / "log").read_text().splitlines()]


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def process(*arguments, **options):
    child = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)], stderr=subprocess.DEVNULL, **options
    )
    try:
        yield child
    finally:
        child.kill()
        child.wait()


def test_a_failing_run_is_recorded_and_the_rest_go_on(sweep, tmp_path, capsys):
    assert main([*sweep, "-g", "seed", "-1..1"]) == 1
    assert "seed=-1: cell [3] failed with ZeroDivisionError" in capsys.readouterr().err
    failed, *others = rows("out/results.csv")
    assert failed["status"] == "failed" and "ZeroDivisionError" in failed["failure"]
    assert [(r["seed"], r["status"], r["share"]) for r in others] == [("0", "ok", "12.0"), ("1", "ok", "6.0")]
    assert {(r["status_"], r["threads"]) for r in others} == {("'=1+1", "1")}

    next(p for p in (tmp_path / "out/runs").iterdir() if "6.0" in p.read_text()).write_text("{")
    assert main([*sweep, "-g", "seed", "0..2"]) == 0
    assert sorted(seed for seed, _ in started(tmp_path)[3:]) == [1, 2]  # the damaged one and the new one


def test_a_result_is_tied_to_parameters_data_and_text(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def key(cell="a = 1\nb = 1\ndata = 'd.txt'", code="a", data="1", fixed=()):
        (tmp_path / "d.txt").write_text(data)
        return jobs(Notebook.read(notebook(cell, code)), fixed, [("a", "1")])[0][0].key

    assert key() == key(fixed=[("b", "1")])
    changed = [
        key(code="b"),
        key(data="2"),
        key(fixed=[("b", "2")]),
        key(cell="a = 1\nb = 3\ndata = 'd.txt'"),
    ]
    assert len({key(), *changed}) == 5


def test_runs_side_by_side_never_move_the_process_to_another_folder(sweep, tmp_path, monkeypatch):
    visited = []
    monkeypatch.setattr(os, "chdir", visited.append)
    status = main([*sweep, "-g", "seed", "0..1", "--workers", "2"])
    assert (status, visited) == (0, [])


def test_axes(notebook):
    book = Notebook.read(notebook("a = 1.0\nb = [1]"))
    made, _ = jobs(book, [], [("a", "1/2, 2..3, 3"), ("b", "[1,2],[3]")])
    assert [tuple(job.shown.values()) for job in made] == [(a, b) for a in (0.5, 2, 3) for b in ([1, 2], [3])]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "at least one -g"),
        (["-g", "sed", "1"], "Did you mean 'seed'"),
        (["-g", "seed", "1,x"], "a whole number"),
        (["-g", "seed", "5..1"], "must rise"),
        (["-g", "seed", ""], "no values"),
        (["-g", "seed", "1", "-p", "seed", "1"], "given twice"),
        (["-g", "seed", "1", "--scheduler", "unused"], "pip install distributed"),
    ],
)
def test_refusals(sweep, tmp_path, capsys, monkeypatch, arguments, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*sweep, *arguments]) == 2
    assert message in capsys.readouterr().err and not started(tmp_path)


needs_signals = pytest.mark.skipif(os.name != "posix", reason="stops a process with a POSIX signal")


@needs_signals
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_sweep_resumes_with_nothing_lost_or_repeated(sweep, tmp_path, name):
    how = getattr(signal, name)
    arguments = [*sweep, "-g", "seed", "0..3"]
    (tmp_path / "hold2").touch()
    with process("nlip", *arguments, "--workers", "1", preexec_fn=hear_interrupts) as first:
        wait_until(lambda: len(started(tmp_path)) == 3 and len(list(tmp_path.glob("out/runs/*.json"))) == 2)
        first.send_signal(how)
        assert first.wait(60) == (130 if how == signal.SIGINT else -how)
    (tmp_path / "hold2").unlink()
    assert main(arguments) == 0
    assert sorted(seed for seed, _ in started(tmp_path)) == [0, 1, 2, 2, 3]  # only the unfinished one again
    assert [row["share"] for row in rows("out/results.csv")] == ["12.0", "6.0", "4.0", "3.0"]


def hear_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits "ignore"


@needs_signals
def test_dask_equals_local_even_if_a_worker_is_killed(sweep, tmp_path):
    arguments = [*sweep, "-g", "seed", "0..4"]
    assert main(arguments) == 0
    (tmp_path / "log").write_text("")
    (tmp_path / "hold2").touch()
    (elsewhere := tmp_path / "elsewhere").mkdir()  # the workers see neither the notebook nor the data
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    card = elsewhere / "scheduler.json"
    with process("dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", card, cwd=elsewhere):
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        worker = ["dask", "worker", address, *loopback, "--nthreads", 1, "--no-nanny"]
        with (
            process(*worker, cwd=elsewhere) as one,
            process(*worker, cwd=elsewhere) as two,
            process("nlip", *arguments, "--out", "cluster", "--scheduler", address) as client,
        ):
            wait_until(lambda: 2 in dict(started(tmp_path)))
            os.kill(dict(started(tmp_path))[2], signal.SIGKILL)
            (tmp_path / "hold2").unlink()
            assert client.wait(120) == 0
    assert {worker for seed, worker in started(tmp_path) if seed == 2} == {one.pid, two.pid}
    assert (tmp_path / "cluster/results.csv").read_bytes() == (tmp_path / "out/results.csv").read_bytes()


def test_csv_keeps_numbers_and_disarms_formulas():
    assert csv_text([[-0.1, "a-b", "-a", "a;=1+1", None]]) == "-0.1,a-b,'-a,a;'=1+1,\r\n"
