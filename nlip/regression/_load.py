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
    """`nlip.datasets.read_table` as the notebook ``your_data`` calls it.

    Parameters
    ----------
    data : str
        The file. Without one, the table is the paper's 97 prostate records, in their own units.
    target : str
        The column to predict; "lpsa" by default for the prostate data.
    **options
        Those of `nlip.datasets.read_table`.

    Returns
    -------
    Table

    Raises
    ------
    ValueError
        As `nlip.datasets.read_table` does, but the message ends with a command for the shell.

    Examples
    --------
    >>> from nlip.analysis import load
    >>> load(target="lcavol", drop=["age", "gleason", "pgg45"]).names
    ('lweight', 'lbph', 'svi', 'lcp', 'lpsa')
    """
    try:
        if data:
            return read_table(data, target, **options)
        with as_file(files("nlip.datasets") / "prostate.csv") as file:
            return _corrected(read_table(file, target or "lpsa", **options))
    except Refusal as refusal:
        message = refusal.faults
        if refusal.options is not None:
            message += f"\nIf that is what you mean, this works:\n{_command(data, refusal.options)}"
        elif "=" in message:
            message += '\nOn the command line, an option such as drop=["a", "b"] is written -p drop a,b'
        raise ValueError(message) from None


def _corrected(table: Table) -> Table:
    """The prostate data without their misprint. The table's arrays are changed in place."""
    arrays = dict(zip((table.target, *table.names), (table.q, *table.A.T), strict=True))
    if "lweight" in arrays:
        lweight = arrays["lweight"]
        lweight[table.rows == 33] = np.log(44.9)
        span = f"{np.nanmin(lweight):.6g} to {np.nanmax(lweight):.6g}"
        columns = [c._replace(values=span) if c.name == "lweight" else c for c in table.columns]
        table = replace(table, columns=tuple(columns))
    note = "These are the prostate data. Record 32's weight, misprinted as 449 g, is taken as 44.9 g."
    return replace(table, notes=(note, *table.notes))


def _command(data: str, options: dict[str, Any]) -> str:
    words = ["nlip", "run", "your_data"]
    if data:
        words += ["-p", "data", str(data)]
    for name, value in options.items():
        if value != _NOTEBOOK.get(name):
            words += ["-p", name, _as_typed(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _as_typed(value: Any) -> str:
    """A value as `-p` takes it. A list is a line of CSV, in brackets if it could pass for an option."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, list):
        return str(value)
    looks_like_syntax = any(str(item).startswith(("[", "'")) for item in value)
    quoting: Any = csv.QUOTE_ALL if looks_like_syntax else csv.QUOTE_MINIMAL
    line = io.StringIO()
    csv.writer(line, lineterminator="", quoting=quoting).writerow(value)
    text = line.getvalue()
    return f"[{text}]" if text.startswith("-") else text
