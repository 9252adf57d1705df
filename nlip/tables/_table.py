"""`read_table`: a user's file as a regression problem."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Vector
from . import _cells
from ._cells import Column, TableError, key, listed, shown
from ._layout import Layout, find, lay_out
from ._rows import SEPARATORS, opened
from ._values import convert, decimal_mark


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The predictors `A`, their `names`, and the values `q` of the column named `target`.

    `rows` has the number in the file of each row of A. `notes` tells of all that was left out or converted.
    """

    A: Vector
    q: Vector
    names: tuple[str, ...]
    target: str
    rows: NDArray[np.int64]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        head = f"Table({len(self.q):,} rows; target {self.target!r}; {listed(map(repr, self.names))})"
        return "\n  ".join([head, *self.notes])


def read_table(
    path: str | os.PathLike[str],
    target: str,
    *,
    drop: Iterable[str] | str = (),
    text: str = "error",
    missing: str = "error",
    missing_values: Iterable[str | float] | str = (),
    rename: bool = False,
    skip_rows: Iterable[int] = (),
    header_row: int | None = None,
    row_names: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read CSV, TSV, space-separated text or xlsx, of up to 500 MB and 50 million cells.

    Where the file is faulty or ambiguous, a ValueError names the row, the column and the option that
    settles it. Rows are counted from 1, as an editor or a spreadsheet shows them. An option left at None
    is worked out from the file.

    target: the name of the response; the other columns are the predictors.
    drop: names of columns to leave out.
    text: for columns of text, "error", "drop", or "encode" as 0/1 columns for all values but the first.
    missing: for rows with a missing value, "error" or "drop".
    missing_values: what else stands for a missing value, such as -999.
    rename: number the columns whose name is repeated or blank.
    skip_rows: rows to leave out, such as units, totals and footnotes.
    header_row: the row with the names; 0 if there is none, which gives "column 1", "column 2" and so on.
    row_names: whether the first column only names the rows.
    sheet: the name of a workbook's sheet.
    encoding: that of a text file without a byte-order mark.
    separator: "comma", "semicolon", "tab", "bar", "space" (any run of blanks), or one character.
    decimal: the decimal mark, "." or ",".
    """
    texts = {"target": target, "sheet": sheet, "encoding": encoding, "separator": separator}
    for name, value in texts.items():
        if not isinstance(value, str) and (value is not None or name == "target"):
            raise TypeError(f"{name} must be text, got {type(value).__name__}")
    for name, value, choices in (
        ("text", text, ("error", "drop", "encode")),
        ("missing", missing, ("error", "drop")),
        ("decimal", decimal, (".", ",", None)),
    ):
        if value not in choices:
            raise ValueError(f"{name} must be one of {listed(map(repr, choices))}; got {value!r}")
    if separator is not None:
        separator = (SEPARATORS | {r"\t": "\t"}).get(separator.lower(), separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise ValueError(f"separator must be {listed(SEPARATORS)} or one character; got {separator!r}")
    try:
        "".encode("utf-8" if encoding is None else encoding)
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is not known; try utf-8, cp1252 or cp1250") from None
    header_row = None if header_row is None else _checks.count("header_row", header_row)
    row_names = None if row_names is None else _checks.flag("row_names", row_names)
    rename = _checks.flag("rename", rename)
    skipped = {_checks.count("skip_rows", row, least=1) for row in _several(skip_rows)}
    gaps = _cells.GAPS | {key(str(value)) for value in _several(missing_values)}

    file = Path(path).expanduser()
    if not file.exists():
        raise FileNotFoundError(f"there is no file {file.absolute()}")
    notes: list[str] = []
    try:
        if file.is_dir():
            raise TableError("this is a folder, not a file")
        with opened(file, target, sheet, encoding, separator, notes) as source:
            layout = lay_out(source, target, header_row, skipped, row_names, notes)
        columns = _chosen(layout, target, [str(name) for name in _several(drop)], rename, notes)
        mark = decimal or decimal_mark(columns, layout.rows, source, notes)
        A, q, names, rows = convert(columns, layout, source, mark, gaps, text, missing, notes)
    except TableError as error:
        raise ValueError(f"{file.name}: {error}") from None
    return Table(A, q, names, columns[0].name, rows, tuple(notes))


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _chosen(layout: Layout, target: str, drop: list[str], rename: bool, notes: list[str]) -> list[Column]:
    """The target and then the predictors, each with a name of its own."""
    groups = defaultdict(list)
    for column in layout.columns:
        groups[column.name].append(column)
    taken, faulty = set(groups), {}
    for name, group in groups.items():
        for count, column in enumerate(group, 1):
            if count > 1 or not name:
                column.name = f"{name} ({count})" if name else f"column {column.place}"
                while column.name in taken:
                    column.name += "'"
                taken.add(column.name)
                faulty[column.name] = (
                    f"columns {group[0].place} and {column.place} have the duplicate name {shown(name)}"
                    if name
                    else f"column {column.place} has values but no name"
                )
    names = [column.name for column in layout.columns]
    first, dropped = find(target, names, "target"), sorted({find(name, names, "drop") for name in drop})
    if first in dropped:
        raise TableError(f"drop names the target, {shown(names[first])}")
    if dropped:
        notes.append(f"Left out on request: column {listed(shown(names[j]) for j in dropped)}.")
    gone = {names[j] for j in dropped}
    if (faulty := {name: fault for name, fault in faulty.items() if name not in gone}) and not rename:
        raise TableError(
            f"in the header (row {layout.header_row}), {listed(faulty.values(), 5)}. Pass rename=True to "
            f"number such columns, drop={list(faulty)[:5]} to leave them out, or row_names=True if the "
            "first column only names the rows"
        )
    notes += [f"Renamed to {shown(name)}: {fault}." for name, fault in faulty.items()]
    gone.add(names[first])
    return [layout.columns[first], *(c for c in layout.columns if c.name not in gone)]
