"""Executing one notebook with papermill, in this environment whatever kernels the user has."""

import asyncio
import logging
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbconvert.preprocessors import CoalesceStreamsPreprocessor
from papermill.iorw import papermill_io

from . import _channel
from ._errors import ParameterError
from ._notebooks import Notebook

# For runs side by side: the cores are not oversubscribed, and sums are taken in the same order.
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS")}
ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"
_OUTPUT_SECONDS = 120  # the wait for an ended cell's output; nbclient's own 4 s are too few on a busy machine
_LOG = "kernel.log"
_SCHEME = "nlip-file://"


class _AbsolutePaths:
    """Writes papermill's output. Its own writer changes the process's folder, under other threads' feet."""

    def write(self, text: str, path: str) -> None:
        Path(self.pretty_path(path)).write_text(text, encoding="utf-8")

    def pretty_path(self, path: str) -> str:
        return path.removeprefix(_SCHEME)


papermill_io.register(_SCHEME, _AbsolutePaths())


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Run:
    notebook: Notebook
    parameters: dict[str, Any]  # all of them, defaults included
    executed: str  # the notebook with its outputs, as far as it ran
    records: list[dict[str, Any]]
    files: dict[str, bytes]
    seconds: float
    error: str | None
    refused: bool  # the error is the notebook's refusal of its parameters

    def of_kind(self, *kinds: str) -> list[dict[str, Any]]:
        return [record for record in self.records if record["kind"] in kinds]

    @property
    def values(self) -> dict[str, Any]:
        return {record["name"]: record["value"] for record in self.of_kind("value")}

    @property
    def changed(self) -> dict[str, Any]:
        """The parameters that differ from those for which the notebook's verdicts were written."""
        original = self.notebook.original
        return {name: value for name, value in self.parameters.items() if value != original[name]}

    @property
    def at_defaults(self) -> bool:
        return not self.changed

    @property
    def problems(self) -> list[str]:
        """Why the run failed. Verdicts are expected only at the default parameters."""
        found = [self.error] if self.error else []
        if self.at_defaults:
            found += [
                f"{c['ref']}, {c['claim']}: {c['verdict']}, expected {c['expected']} "
                f"(paper: {c['printed']}; ours: {c['ours']})"
                for c in self.of_kind("claim")
                if c["verdict"] != c["expected"]
            ]
            failed = [c for c in self.of_kind("check", "finding") if not c["holds"]]
            found += [f"does not hold: {c['statement']}" for c in failed]
        return found


def execute(
    notebook: Notebook,
    values: dict[str, Any],
    *,
    progress: str | None = None,
    timeout: int,
    environment: dict[str, str] | None = None,
    inputs: dict[str, bytes] | None = None,
) -> Run:
    """Run `notebook` with checked `values`. A failure is reported in the result, not raised.

    `progress` labels a progress bar. A user's own notebook runs in the current folder or, given `inputs`,
    in one that holds just those files. A bundled one always runs in a folder of its own, where no file
    of the user's can shadow a module.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    started = time.perf_counter()
    # On exit this ends the tasks that a failure leaves. On Windows, zmq needs the selector loop.
    loop = asyncio.Runner(loop_factory=lambda: ensure_event_loop(prefer_selector_loop=True))
    with TemporaryDirectory(prefix="nlip-", ignore_cleanup_errors=True) as name, loop:
        folder = Path(name)
        output, work = folder / "executed.ipynb", folder / "work"
        work.mkdir()
        for path, content in (inputs or {}).items():
            (work / path).parent.mkdir(parents=True, exist_ok=True)
            (work / path).write_bytes(content)
        node = nbformat.from_dict(nbformat.reads(notebook.text, as_version=4))  # old formats have other types
        node.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        node.cells = [c for c in node.cells if "injected-parameters" not in c.metadata.get("tags", [])]
        cwd = work if inputs is not None or notebook.bundled else Path.cwd()
        error = None
        try:
            papermill.execute_notebook(
                node,
                _SCHEME + str(output).replace("{", "{{").replace("}", "}}"),
                parameters=notebook.kept | values,
                progress_bar={"desc": progress} if progress else False,
                execution_timeout=timeout,
                iopub_timeout=_OUTPUT_SECONDS,
                start_timeout=180,
                shutdown_kernel="immediate",
                kernel_manager_class=_kernel_manager(folder, cwd, environment or {}),
            )
        except papermill.PapermillExecutionError:
            pass  # it also objects to errors that a cell's tag allows, so the cells are read below
        except CellTimeoutError as failure:
            error = f"a cell ran for more than {timeout} s; --timeout allows more"
            if "IOPub" in str(failure).partition("\n")[0]:
                error = f"a cell ended, but its output did not arrive within {_OUTPUT_SECONDS} s"
        except DeadKernelError:
            error = "the kernel died, perhaps for lack of memory"
        except RuntimeError as failure:
            if "ernel" not in str(failure):
                raise
            error = f"the kernel did not start: {_last_words(folder) or failure}"
        node = nbformat.read(output, as_version=4) if output.exists() else node
        records, files = _channel.receive(folder)
    node.cells = [c for c in node.cells if "papermill-error-cell-tag" not in c.metadata.get("tags", [])]
    error, refused = (error, False) if error else _failure(node)
    if error and "FileNotFoundError" in error and cwd == Path.cwd() != notebook.folder:
        error += f". It ran in the current folder; Jupyter would run it in {notebook.folder}"
    executed, seconds = nbformat.writes(node), time.perf_counter() - started
    return Run(notebook, notebook.defaults | values, executed, records, files, seconds, error, refused)


def _failure(node: Any) -> tuple[str | None, bool]:
    """Why the notebook stopped early, if it did, and whether that was to refuse its parameters."""
    for cell in node.cells:
        if cell.metadata.get("papermill", {}).get("exception"):
            place = f"cell [{cell.execution_count}]"
            raised = next((output for output in cell.outputs if output.output_type == "error"), None)
            if raised is None:  # IPython writes a misused magic to stderr
                said = "".join(output.text for output in cell.outputs if output.get("name") == "stderr")
                return f"{place} failed: {said.strip()[-500:] or 'it gave no reason'}", False
            if raised.ename == "SystemExit":
                return f"{place} called sys.exit, so the notebook did not finish", False
            if raised.ename == ParameterError.__name__:
                return raised.evalue, True
            return f"{place} failed with {raised.ename}: {raised.evalue}", False
    return None, False


def _last_words(folder: Path) -> str:
    lines = (folder / _LOG).read_text(encoding="utf-8", errors="replace").strip().splitlines()
    return lines[-1] if lines else ""


def _kernel_manager(folder: Path, cwd: Path, extra: dict[str, str]) -> type[AsyncKernelManager]:
    spec = KernelSpec(argv=[sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"])
    env = os.environ | extra | {_channel.VARIABLE: str(folder), "IPYTHONDIR": str(folder / "ipython")}
    env.pop("MPLBACKEND", None)  # a CI job often sets it to Agg, with which no figure would be displayed
    if "PYTHONPATH" in env:
        env["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, env["PYTHONPATH"].split(os.pathsep)))

    class Manager(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.connection_file = str(folder / "kernel.json")
            if os.name == "posix" and len(bytes(folder)) < 90:  # the limit on a socket's path
                self.transport, self.ip = "ipc", str(folder / "ipc")  # parallel kernels can race for a port
            with (folder / _LOG).open("wb") as log:
                quiet = {"stdout": subprocess.DEVNULL, "stderr": log}
                await super().start_kernel(**options | quiet | {"cwd": str(cwd), "env": env})

    return Manager


def join_streams(cell: Any) -> Any:
    """Join the pieces of printed text, whose ends depend on timing. A progress bar keeps its last state."""
    return CoalesceStreamsPreprocessor().preprocess_cell(cell, {}, 0)[0]


def stored_form(run: Run) -> str:
    """The executed notebook without times and paths, so that a refresh changes only what changed."""
    node = nbformat.reads(run.executed, as_version=4)
    node.metadata = {"kernelspec": node.metadata.kernelspec, "language_info": {"name": "python"}}
    for number, cell in enumerate(node.cells):
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        if "folded" in cell.metadata.get("tags", []):
            cell.metadata["jupyter"] = {"source_hidden": True}
        cell.id = f"cell-{number}"
        join_streams(cell)
    return nbformat.writes(node) + "\n"
