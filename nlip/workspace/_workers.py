"""Where a sweep's runs happen: on local cores, or on a Dask cluster. Both call `perform`."""

import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from multiprocessing.pool import ThreadPool
from typing import Any

from . import _channel
from ._errors import UsageError
from ._grid import Job, code_digest
from ._notebooks import Notebook
from ._runner import ONE_THREAD, execute

Outcome = dict[str, Any]  # "values": what the notebook recorded; "error": None, or why it failed

_ENVIRONMENT = {_channel.NO_FIGURES: "1"} | ONE_THREAD  # however many workers there are


def perform(notebook: Notebook, values: dict[str, Any], inputs: dict[str, bytes], timeout: int) -> Outcome:
    try:
        run = execute(notebook, values, timeout=timeout, environment=_ENVIRONMENT, inputs=inputs)
    except Exception as error:  # a full disk, say, fails this run alone
        return _failure(error)
    return {"values": run.values, "error": "; ".join(run.problems) or None}


def _failure(error: BaseException) -> Outcome:
    return {"values": {}, "error": f"{type(error).__name__}: {error}"}


def locally(
    notebook: Notebook, jobs: Sequence[Job], contents: Mapping[str, bytes], timeout: int, workers: int
) -> Iterator[tuple[Job, Outcome]]:
    def work(job: Job) -> tuple[Job, Outcome]:
        inputs = {path: contents[digest] for path, digest in job.inputs.items()}
        return job, perform(notebook, job.values, inputs, timeout)

    # Threads suffice, as each only waits for its kernel; a kernel ends by itself if this process does.
    with ThreadPool(min(workers, len(jobs))) as pool:
        yield from pool.imap_unordered(work, jobs)


def on_cluster(
    notebook: Notebook, jobs: Sequence[Job], contents: Mapping[str, bytes], timeout: int, address: str
) -> Iterator[tuple[Job, Outcome]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise UsageError(
            '--scheduler needs Dask: run `pip install distributed`, or `pip install ".[dask]"` in a clone'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            print(f"Waiting for a worker; start one with `dask worker {address}`.", file=sys.stderr)
        # As tasks, unlike scattered data, these are sent once and come back if their worker dies.
        shared = client.submit(_identity, notebook, pure=False)
        files = {
            digest: client.submit(_identity, content, pure=False) for digest, content in contents.items()
        }
        code, pending = code_digest(), {}
        for job in jobs:
            inputs = {path: files[digest] for path, digest in job.inputs.items()}
            pending[
                client.submit(_perform_if_same, code, shared, job.values, inputs, timeout, pure=False)
            ] = job
        for future in as_completed(list(pending), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = _failure(error)
            yield pending.pop(future), outcome
            future.release()


def _identity(value: Any) -> Any:
    return value


def _perform_if_same(code: str, *arguments: Any) -> Outcome:
    if code != code_digest():
        return {"values": {}, "error": "the worker has another nlip; install the same one on every machine"}
    return perform(*arguments)
