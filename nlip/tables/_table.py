"""`read_table`: a user's file as a regression problem."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Vector
from ._cells import Column, TableError, key, listed, shown
from ._kinds import Summary
from ._layout import Layout, find, lay_out
from ._rows import SEPARATORS, content, opened
from ._values import convert, decimal_mark


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The predictors `A`, their `names`, and the values `q` of the column named `target`.

    `rows` has the number in the file of each row of A. `notes` tells of all that was left out or converted.
    `columns` has the name, kind, missing count and values of each column that was read. A target of two
    `classes` is 0 for the first and 1 for the second. With missing="fill", A has NaN for a missing number.
    """

    A: Vector
    q: Vector
    names: tuple[str, ...]
    target: str
    rows: NDArray[np.int64]
    notes: tuple[str, ...]
    columns: tuple[Summary, ...] = ()
    classes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        head = f"Table({len(self.q):,} rows; target {self.target!r}; {listed(map(repr, self.names))})"
        return "\n  ".join([head, *self.notes])


class Refusal(ValueError):
    """All `faults` of a file, and the `options` with which it was then read; None if there are none such."""

    faults: str
    options: dict[str, Any] | None = None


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

    Where the file is faulty or ambiguous, a ValueError names each fault's row and column, and ends with a
    call that works. Rows are counted from 1, as an editor or a spreadsheet shows them. An option left at
    None is worked out from the file.

    target: the name of the response; the other columns are the predictors.
    drop: names of columns to leave out.
    text: for columns of text, "error", "drop", "encode" as 0/1 columns for all values but the first, or
        "auto": a 0/1 column for each category, dates as days, and no identifiers or free text.
    missing: for rows with a missing value, "error", "drop", or "fill": keep those that have a target.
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
        ("text", text, ("error", "drop", "encode", "auto")),
        ("missing", missing, ("error", "drop", "fill")),
        ("decimal", decimal, (".", ",", None)),
    ):
        if value not in choices:
            raise ValueError(f"{name} must be one of {listed(map(repr, choices))}; got {value!r}")
    if separator is not None and (len(one := _separator(separator)) != 1 or one in '"\r\n'):
        raise ValueError(f"separator must be {listed(SEPARATORS)} or one character; got {separator!r}")
    try:
        "".encode("utf-8" if encoding is None else encoding)
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is not known; try utf-8, cp1252 or cp1250") from None
    options: dict[str, Any] = texts | {
        "drop": [str(name) for name in _several(drop)],
        "text": text,
        "missing": missing,
        "missing_values": [str(value) for value in _several(missing_values)],
        "rename": _checks.flag("rename", rename),
        "skip_rows": [_checks.count("skip_rows", row, least=1) for row in _several(skip_rows)],
        "header_row": None if header_row is None else _checks.count("header_row", header_row),
        "row_names": None if row_names is None else _checks.flag("row_names", row_names),
        "decimal": decimal,
    }
    file = Path(path).expanduser()
    if not file.exists():
        raise FileNotFoundError(f"there is no file {file.absolute()}")
    return _read_or_refuse(file, options)


def _read_or_refuse(file: Path, options: dict[str, Any]) -> Table:
    """After a fault, read again with its fix: that finds the faults behind it, and proves the advice."""
    data, faults, works = b"", [], False
    for _ in range(12):
        try:
            table = _read(data := data or content(file), SimpleNamespace(**options))
        except TableError as error:
            faults += str(error).splitlines()
            fix = {k: options[k] + v if isinstance(v, list) else v for k, v in error.fix.items()}
            if fix.items() <= options.items():
                break
            options = options | fix
        else:
            if not faults:
                return table
            works = True
            break
    message = f"{file.name}: " + "\n".join(dict.fromkeys(faults))
    defaults = read_table.__kwdefaults__ or {}
    given = {k: v for k, v in options.items() if v != [] and v != defaults.get(k)}
    call = ", ".join([repr(str(file)), *(f"{k}={v!r}" for k, v in given.items())])
    refusal = Refusal(message + f"\nIf that is what you mean, this works:\nread_table({call})" * works)
    refusal.faults, refusal.options = message, given if works else None
    raise refusal


def _read(data: bytes, o: SimpleNamespace) -> Table:
    notes: list[str] = []
    with opened(
        data, o.target, o.sheet, o.encoding, o.separator and _separator(o.separator), notes
    ) as source:
        layout = lay_out(source, o.target, o.header_row, set(o.skip_rows), o.row_names, notes)
    columns = _chosen(layout, o.target, o.drop, o.rename, notes)
    mark = o.decimal or decimal_mark(columns, layout.rows, source, notes)
    fields = convert(columns, layout, source, mark, set(map(key, o.missing_values)), o.text, o.missing, notes)
    return Table(**fields, notes=tuple(notes))


def _separator(name: str) -> str:
    return (SEPARATORS | {r"\t": "\t"}).get(name.lower(), name)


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
            "first column only names the rows",
            rename=True,
        )
    notes += [f"Renamed to {shown(name)}: {fault}." for name, fault in faulty.items()]
    gone.add(names[first])
    return [layout.columns[first], *(c for c in layout.columns if c.name not in gone)]
