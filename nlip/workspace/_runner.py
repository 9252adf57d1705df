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

from . import _channel
from ._notebooks import Notebook


@dataclass(frozen=True)
class Run:
    notebook: Notebook
    parameters: dict[str, Any]  # all of them, defaults included
    executed: str  # the notebook with its outputs, as far as it ran
    records: list[dict[str, Any]]
    files: dict[str, bytes]
    seconds: float
    error: str | None

    def of_kind(self, *kinds: str) -> list[dict[str, Any]]:
        return [record for record in self.records if record["kind"] in kinds]

    @property
    def values(self) -> dict[str, Any]:
        return {record["name"]: record["value"] for record in self.of_kind("value")}

    @property
    def at_defaults(self) -> bool:
        return self.parameters == self.notebook.defaults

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
    loop = asyncio.Runner(loop_factory=ensure_event_loop)  # on exit, ends the tasks that a failure leaves
    with TemporaryDirectory(prefix="nlip-", ignore_cleanup_errors=True) as name, loop:
        folder = Path(name)
        output, work = folder / "executed.ipynb", folder / "work"
        work.mkdir()
        for path, content in (inputs or {}).items():
            (work / path).parent.mkdir(parents=True, exist_ok=True)
            (work / path).write_bytes(content)
        node = nbformat.reads(notebook.text, as_version=4)
        node.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        node.cells = [c for c in node.cells if "injected-parameters" not in c.metadata.get("tags", [])]
        cwd = work if inputs is not None or notebook.bundled else Path.cwd()
        try:
            node = papermill.execute_notebook(
                node,
                str(output).replace("{", "{{").replace("}", "}}"),
                parameters=values,
                progress_bar={"desc": progress} if progress else False,
                execution_timeout=timeout,
                start_timeout=180,
                shutdown_kernel="immediate",
                kernel_manager_class=_kernel_manager(folder, cwd, environment or {}),
            )
            error = _early_exit(node)
        except papermill.PapermillExecutionError as failure:
            error = f"cell [{failure.exec_count}] failed with {failure.ename}: {failure.evalue}"
        except CellTimeoutError:
            error = f"a cell ran for more than {timeout} s; --timeout allows more"
        except DeadKernelError:
            error = "the kernel died, perhaps for lack of memory"
        executed = output.read_text(encoding="utf-8") if output.exists() else notebook.text
        records, files = _channel.receive(folder)
    seconds = time.perf_counter() - started
    return Run(notebook, notebook.defaults | values, executed, records, files, seconds, error)


def _early_exit(node: Any) -> str | None:
    """papermill takes sys.exit(0) for success, though the later cells never ran."""
    for cell in node.cells:
        if any(output.output_type == "error" for output in cell.get("outputs", [])):
            return f"cell [{cell.execution_count}] called sys.exit, so the notebook did not finish"
    return None


def _kernel_manager(folder: Path, cwd: Path, extra: dict[str, str]) -> type[AsyncKernelManager]:
    spec = KernelSpec(argv=[sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"])
    env = os.environ | extra | {_channel.VARIABLE: str(folder), "IPYTHONDIR": str(folder / "ipython")}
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
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            await super().start_kernel(**options | quiet | {"cwd": str(cwd), "env": env})

    return Manager


def stored_form(run: Run) -> str:
    """The executed notebook without times and paths, so that a refresh changes only what changed."""
    node = nbformat.reads(run.executed, as_version=4)
    node.metadata = {"kernelspec": node.metadata.kernelspec, "language_info": {"name": "python"}}
    for number, cell in enumerate(node.cells):
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        if "folded" in cell.metadata.get("tags", []):
            cell.metadata["jupyter"] = {"source_hidden": True}
        cell.id = f"cell-{number}"
        merged: list[Any] = []
        for output in cell.get("outputs", []):  # where a stream is cut depends on timing
            if merged and output.output_type == "stream" and merged[-1].get("name") == output.name:
                merged[-1].text += output.text
            else:
                merged.append(output)
        if merged:
            cell.outputs = merged
    return nbformat.writes(node) + "\n"
