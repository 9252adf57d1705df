"""The notebook's table: the user's file or the prostate data, and a refusal that ends with a command."""

import csv
import io
import os
import shlex
import subprocess
from dataclasses import replace
from importlib.resources import as_file, files
from typing import Any

import numpy as np

from ..tables import Refusal, Table, read_table

_NOTEBOOK = {"text": "auto", "missing": "fill"}  # where its defaults are not `read_table`'s


def load(data: str = "", target: str = "", **options: Any) -> Table:
    """`read_table` or, without a file, the 97 prostate records in their own units, for lpsa by default."""
    try:
        if data:
            return read_table(data, target, **options)
        with as_file(files("nlip.datasets") / "prostate.csv") as file:
            table = read_table(file, target or "lpsa", **options)
    except Refusal as refusal:
        if refusal.options is None:
            last = 'On the command line, an option such as drop=["a", "b"] is written -p drop a,b'
        else:
            last = f"If that is what you mean, this works:\n{_command(data, refusal.options)}"
        raise ValueError(
            refusal.faults + f"\n{last}" * ("=" in refusal.faults or bool(refusal.options))
        ) from None
    misprint, weight = table.rows == 33, np.log(44.9)
    arrays = dict(zip((table.target, *table.names), (table.q, *table.A.T), strict=True))
    if (values := arrays.get("lweight")) is not None:
        values[misprint] = weight
        span = f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g}"
        table = replace(
            table, columns=tuple(c._replace(values=span) if c.name == "lweight" else c for c in table.columns)
        )
    note = "These are the prostate data. Record 32's weight, misprinted as 449 g, is taken as 44.9 g."
    return replace(table, notes=(note, *table.notes))


def _command(data: str, options: dict[str, Any]) -> str:
    words = ["nlip", "run", "your_data", *(["-p", "data", str(data)] if data else [])]
    for name, value in options.items():
        if isinstance(value, list):
            plain = not any(str(item).startswith(("[", "'")) for item in value)
            quoting: Any = csv.QUOTE_MINIMAL if plain else csv.QUOTE_ALL
            csv.writer(line := io.StringIO(), lineterminator="", quoting=quoting).writerow(value)
            value = f"[{line.getvalue()}]" if line.getvalue().startswith("-") else line.getvalue()
        if value != _NOTEBOOK.get(name):
            words += ["-p", name, str(value).lower() if isinstance(value, bool) else str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
