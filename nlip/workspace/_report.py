"""The files of an output folder, and report.json among them."""

import json
import math
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from ._page import page
from ._runner import Run

FORMAT = 1
_PAPER = (
    "W. Bian, X. Chen and Y. Ye, Complexity analysis of interior point algorithms for non-Lipschitz and "
    "nonconvex minimization, manuscript of October 2013"
)
_PACKAGES = (
    "nlip",
    "numpy",
    "scipy",
    "sympy",
    "mpmath",
    "python-flint",
    "matplotlib",
    "papermill",
    "ipykernel",
)


def files_of(run: Run) -> dict[str, bytes]:
    return run.files | {f"notebooks/{run.notebook.name}.ipynb": run.executed.encode()}


def report_files(runs: Sequence[Run]) -> dict[str, bytes]:
    """Everything that belongs in an output folder, the report last."""
    files = {name: content for run in runs for name, content in files_of(run).items()}
    report = _report(runs)
    files["report.json"] = json.dumps(_strict(report), indent=1, ensure_ascii=False).encode(errors="replace")
    files["report.html"] = page(runs, report).encode(errors="replace")
    return files


def _report(runs: Sequence[Run]) -> dict[str, Any]:
    return {
        "format_version": FORMAT,
        "paper": _PAPER,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "problems": [f"{run.notebook.name}: {problem}" for run in runs for problem in run.problems],
        "claims": [
            {"notebook": run.notebook.name} | {key: value for key, value in claim.items() if key != "kind"}
            for run in runs
            for claim in run.of_kind("claim")
        ],
        "notebooks": [
            {
                "name": run.notebook.name,
                "title": run.notebook.title,
                "parameters": run.parameters,
                "default_parameters": run.at_defaults,
                "seeds": {name: value for name, value in run.parameters.items() if "seed" in name},
                "seconds": round(run.seconds, 1),
                "values": run.values,
                "notes": [note["text"] for note in run.of_kind("note")],
                "findings": [each["statement"] for each in run.of_kind("finding") if each["holds"]],
                "content": run.of_kind("table", "figure", "check", "file", "page"),
            }
            for run in runs
        ],
        "versions": {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES},
    }


def _strict(value: Any) -> Any:
    """JSON has no inf or NaN, so they become text."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
