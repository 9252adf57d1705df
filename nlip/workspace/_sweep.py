"""`nlip sweep`: run what is missing from a grid, keep each outcome, and gather them in one CSV."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..tables import csv_text
from . import _workers
from ._errors import UsageError
from ._grid import Job
from ._notebooks import Notebook
from ._output import Output, write_atomically
from ._runner import cores
from ._workers import Outcome

_FORMAT = 1


def sweep(
    notebook: Notebook,
    jobs: Sequence[Job],
    contents: dict[str, bytes],
    folder: Path,
    *,
    timeout: int,
    workers: int | None,
    scheduler: str | None,
) -> int:
    """Returns the exit status. A run that failed earlier has no result, so it is tried again."""
    output = Output(folder)
    output.require_room(["results.csv"])
    with output.held():
        outcomes = {job.key: kept for job in jobs if (kept := _load(folder, job)) and not kept["error"]}
        missing = list({job.key: job for job in jobs if job.key not in outcomes}.values())
        reused = len(outcomes)
        if missing:
            if scheduler:
                finished = _workers.on_cluster(notebook, missing, contents, timeout, scheduler)
            else:
                finished = _workers.locally(notebook, missing, contents, timeout, workers or cores())
            total = reused + len(missing)
            for job, outcome in tqdm(finished, notebook.short_name, total, initial=reused, unit="run"):
                kept = {
                    "format_version": _FORMAT,
                    "notebook": notebook.name,
                    "parameters": job.shown,
                } | outcome
                write_atomically(_path(folder, job), json.dumps(kept, indent=1).encode())
                outcomes[job.key] = outcome
        output.write({"results.csv": _gather(jobs, outcomes).encode(errors="replace")})

    failed = [job for job in jobs if outcomes[job.key]["error"]]
    for job in failed[:10]:
        settings = ", ".join(f"{name}={value}" for name, value in job.shown.items())
        print(f"nlip: {settings}: {outcomes[job.key]['error']}", file=sys.stderr)
    print(f"{len(missing)} run, {reused} reused, {len(failed)} failed. Results: {folder / 'results.csv'}")
    return 1 if failed else 0


def _path(folder: Path, job: Job) -> Path:
    return folder / "runs" / f"{job.key}.json"


def _load(folder: Path, job: Job) -> Outcome | None:
    """The kept outcome; None if there is none, or if it is damaged."""
    try:
        kept = json.loads(_path(folder, job).read_bytes())
        version, outcome = kept["format_version"], {"values": dict(kept["values"]), "error": kept["error"]}
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
    if version != _FORMAT:
        raise UsageError(f"{_path(folder, job)} is from a later nlip; choose another --out")
    return outcome


def _gather(jobs: Sequence[Job], outcomes: dict[str, Outcome]) -> str:
    """A row for each job, in the grid's order."""
    given = list(jobs[0].shown)
    recorded = list(dict.fromkeys(name for job in jobs for name in outcomes[job.key]["values"]))
    header = _distinct([*given, "status", "failure", *recorded])
    rows: list[list[Any]] = []
    for job in jobs:
        values, error = outcomes[job.key]["values"], outcomes[job.key]["error"]
        rows.append([*job.shown.values(), "failed" if error else "ok", error, *map(values.get, recorded)])
    return csv_text([header, *rows])


def _distinct(names: list[str]) -> list[str]:
    """A name that is taken gets an underscore at its end."""
    columns: list[str] = []
    for name in names:
        while name in columns:
            name += "_"
        columns.append(name)
    return columns
