"""What `nlip reproduce`, `nlip run` and `nlip refresh` do. Each returns the exit status."""

import os
import shlex
import sys
from collections.abc import Sequence
from itertools import pairwise
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

from . import _notebooks
from ._errors import UsageError
from ._notebooks import Notebook
from ._output import Output, write_atomically
from ._page import tally
from ._report import files_of, report_files
from ._runner import ONE_THREAD, Run, cores, execute, stored_form


def run_and_report(
    notebooks: Sequence[Notebook],
    values: dict[str, Any],
    folder: Path,
    timeout: int,
    workers: int | None = None,
    given: Sequence[Sequence[str]] = (),
) -> int:
    """Run the notebooks. What a failed run made goes to FOLDER/failed, so earlier output survives.

    `given` holds the command's options, each as its words.
    """
    output, failed = Output(folder), Output(folder / "failed")
    output.require_room(["report.html", "report.json", *(f"notebooks/{n.name}.ipynb" for n in notebooks)])
    with output.held():
        runs = _run_all(notebooks, values, timeout, workers)
        for run in runs:
            if run.refused:
                raise UsageError(f"{run.notebook.short_name}: {run.error}")
        files = report_files(runs)
        failed.clear()
        for note in runs[0].of_kind("note") if len(runs) == 1 else []:
            print(f"Note: {note['text']}")
        if any(run.problems for run in runs):
            failed.write(files)
            print(f"The failed run is in {failed.folder}; earlier output is untouched.", file=sys.stderr)
            _complain(runs, given)
            return 1
        output.write(files, {run.notebook.name: list(files_of(run)) for run in runs})
    for origin, label in (("paper", "Claims"), ("ours", "Its theorems, in our own experiments")):
        if claims := [claim for run in runs for claim in run.of_kind("claim") if claim["origin"] == origin]:
            print(f"{label}: {tally(claims)}.")
    for check in (check for run in runs for check in run.of_kind("check") if not check["holds"]):
        print(f"Does not hold at these parameters: {check['statement']}")
    for record in (record for run in runs for record in run.of_kind("file", "page")):
        print(f"Wrote {folder / record['path']}")
    print(f"Report: {folder / 'report.html'}")
    return 0


def refresh(names: Sequence[str], timeout: int, workers: int | None) -> int:
    """Store new outputs in the checkout's notebooks/ and figures/, if every notebook passes."""
    notebooks = [_notebooks.find(name) for name in names] or _notebooks.bundled()
    if not _notebooks.IN_CHECKOUT or not all(notebook.bundled for notebook in notebooks):
        raise UsageError("refresh works only on the notebooks of a clone, installed with `pip install -e .`")
    runs = _run_all(notebooks, {}, timeout, workers)
    if _complain(runs):
        return 1
    for run in runs:
        write_atomically(_notebooks.FOLDER / f"{run.notebook.name}.ipynb", stored_form(run).encode())
        for name, content in run.files.items():
            if name.startswith("figures/"):
                write_atomically(_notebooks.FOLDER.parent / name, content)
    return 0


def _run_all(
    notebooks: Sequence[Notebook], values: dict[str, Any], timeout: int, workers: int | None
) -> list[Run]:
    """Run the notebooks side by side, but alone if they plot timings. After an error no other is started."""
    if len(notebooks) == 1:
        return [execute(notebooks[0], values, progress=notebooks[0].short_name, timeout=timeout)]
    runs: list[Run] = []
    environment = {name: os.environ.get(name, one) for name, one in ONE_THREAD.items()}

    def work(notebook: Notebook) -> None:
        if not any(run.error for run in runs):
            runs.append(run := execute(notebook, values, timeout=timeout, environment=environment))
            outcome = "failed" if run.problems else f"{run.seconds:.0f} s"
            sys.stderr.write(f"[{len(runs)}/{len(notebooks)}] {notebook.short_name}: {outcome}\n")

    workers = min(workers or cores(), len(notebooks))
    print(f"Running {len(notebooks)} notebooks, up to {workers} at a time.", file=sys.stderr)
    with ThreadPool(workers) as pool:  # each thread only waits for its kernel
        for notebook in notebooks:
            if notebook.plots_timings:
                work(notebook)
        pool.map(work, [notebook for notebook in notebooks if not notebook.plots_timings], chunksize=1)
    return sorted(runs, key=lambda run: notebooks.index(run.notebook))


def _complain(runs: Sequence[Run], given: Sequence[Sequence[str]] = ()) -> bool:
    problems = [f"nlip: {run.notebook.short_name}: {problem}" for run in runs for problem in run.problems]
    for problem in problems:
        print(_completed(problem, given), file=sys.stderr)
    return bool(problems)


def _completed(problem: str, given: Sequence[Sequence[str]]) -> str:
    """If an error ends with a command to try, that gets the user's other options too."""
    try:
        words = shlex.split(problem.rpartition("\n")[2])
    except ValueError:
        return problem
    if words[:2] != ["nlip", "run"]:
        return problem
    named = list(pairwise(words))
    return " ".join([problem, *(shlex.join(option) for option in given if tuple(option[:2]) not in named)])
