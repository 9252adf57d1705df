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
from ._kinds import Summary, without_flags
from ._layout import Layout, find, lay_out
from ._rows import SEPARATORS, content, opened
from ._values import convert, decimal_mark


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A regression problem, as `read_table` returns it. Printing it shows the notes.

    Attributes
    ----------
    A : ndarray of shape (rows, predictors)
        With ``missing="fill"`` it has NaN for a missing number, which `nlip.analysis.analyse` fills.
    q : ndarray
        The target's values.
    names : tuple of str
        Of A's columns. One that indicates a category is called ``column=level``.
    target : str
        The target's name, as the file spells it.
    rows : ndarray of int
        The number in the file of each row of A.
    notes : tuple of str
        All that was left out or converted.
    columns : tuple
        The ``name``, ``kind``, ``missing`` count and ``values`` of each column that was read.
    classes : tuple of str
        For a target of two classes, those for which q is 0 and 1. Otherwise it is empty.

    Examples
    --------
    >>> from nlip.analysis import load
    >>> table = load()  # the prostate data
    >>> table.A.shape, table.target, table.names[:3]
    ((97, 8), 'lpsa', ('lcavol', 'lweight', 'age'))
    >>> table.columns[3]
    Summary(name='age', kind='number', missing=0, values='41 to 79')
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
    r"""Read a table from CSV, TSV, blank-separated text, ARFF or xlsx, also packed with gzip, bzip2 or xz.

    An option that is left at None is worked out from the file. Rows are counted from 1, as an editor or a
    spreadsheet shows them. Names are found whatever their letter case.

    Parameters
    ----------
    path : str or path
    target : str
        The name of the response. The other columns are the predictors.
    drop : list of str
        Columns to leave out.
    text : {"error", "drop", "encode", "auto"}
        What becomes of columns of text, dates and booleans. "auto" gives a 0/1 column for each category,
        takes dates as days, and leaves out identifiers and free text. "encode" gives a 0/1 column for each
        level but the first in sorted order, and takes no column for an identifier.
    missing : {"error", "drop", "fill"}
        What becomes of rows with a missing value. "fill" keeps those that have a target, with NaN for a
        missing number, and a level of its own for a missing category.
    missing_values : list
        What else stands for a missing value, such as -999.
    rename : bool
        Number the columns whose name is repeated or blank, as in "age (2)" and "column 7".
    skip_rows : list of int
        Rows to leave out, such as units, totals and footnotes.
    header_row : int or None
        The row with the names. 0 means that there is none, which gives "column 1", "column 2" and so on.
    row_names : bool or None
        Whether the first column only names the rows.
    sheet : str or None
        The name of a workbook's sheet.
    encoding : str or None
        That of a text file without a byte-order mark, such as "cp1252".
    separator : str or None
        "comma", "semicolon", "tab", "bar", "space" (any run of blanks), or one character.
    decimal : {".", ",", None}
        The decimal mark.

    Returns
    -------
    Table

    Raises
    ------
    ValueError
        If the file is faulty or ambiguous. The message names each fault's row and column. Unless only a
        change to the file will do, it ends with a call with which the file was then read. That call takes one
        side of each ambiguity. Also beyond 500 MB, 5 million rows, 100,000 columns or 50 million cells.
    FileNotFoundError
        If there is no such file.

    Notes
    -----
    A workbook gives the values that were last saved, hidden rows and columns included. Totals are recognised
    only in the last row. Negative numbers written as (3.5) or 3.5- must be corrected in the file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from nlip.datasets import read_table
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trial.csv")
    ...     _ = path.write_text("dose,smoker,pulse\n1.5,no,61\n2.5 e,yes,72\n4.0,no,66\n")
    ...     table = read_table(path, "pulse", text="auto")
    >>> table
    Table(3 rows; target 'pulse'; 'dose', 'smoker=yes')
      Read as numbers, without their flags or footnote marks: 'dose', as in '2.5 e'.
      Encoded as 0/1 columns: 'smoker' (1 for 'yes').
    >>> table.A.tolist()
    [[1.5, 0.0], [2.5, 1.0], [4.0, 0.0]]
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
    advice = f"\nIf that is what you mean, this works:\nread_table({call})" if works else ""
    refusal = Refusal(message + advice)
    always = {"text": options["text"], "missing": options["missing"]}  # the notebook has other defaults
    refusal.faults, refusal.options = message, given | always if works else None
    raise refusal


def _read(data: bytes, o: SimpleNamespace) -> Table:
    notes: list[str] = []
    separator, skip_rows = o.separator and _separator(o.separator), set(o.skip_rows)
    with opened(data, o.target, o.sheet, o.encoding, separator, skip_rows, notes) as source:
        layout = lay_out(source, o.target, o.header_row, skip_rows, o.row_names, notes)
    columns = _chosen(layout, o.target, o.drop, o.rename, o.row_names, notes)
    codes = set(map(key, o.missing_values))
    flagged = []
    for j, column in enumerate(columns):
        columns[j], example = without_flags(column, codes)
        if example:
            flagged.append(f"{shown(column.name)}, as in {example}")
    if flagged:
        notes.append(f"Read as numbers, without their flags or footnote marks: {listed(flagged, 12, '; ')}.")
    mark = o.decimal or decimal_mark(columns, layout.rows, source, notes)
    fields = convert(columns, layout, source, mark, codes, o.text, o.missing, notes)
    return Table(**fields, notes=tuple(notes))


def _separator(name: str) -> str:
    return (SEPARATORS | {r"\t": "\t"}).get(name.lower(), name)


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _chosen(
    layout: Layout, target: str, drop: list[str], rename: bool, row_names: bool | None, notes: list[str]
) -> list[Column]:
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
    already_gone = set(map(key, layout.row_names)) - set(map(key, names))
    drop = [name for name in drop if key(name) not in already_gone]
    first, dropped = find(target, names, "target"), sorted({find(name, names, "drop") for name in drop})
    if first in dropped:
        raise TableError(f"drop names the target, {shown(names[first])}")
    if dropped:
        notes.append(f"Left out on request: column {listed(shown(names[j]) for j in dropped)}.")
    gone = {names[j] for j in dropped}
    if (faulty := {name: fault for name, fault in faulty.items() if name not in gone}) and not rename:
        # A first column without a name is likelier to be an index than a variable.
        is_index = "column 1" in faulty and names[first] != "column 1"
        raise TableError(
            f"in the header (row {layout.header_row}), {listed(faulty.values(), 5)}. Pass rename=True to "
            f"number such columns, drop={list(faulty)[:5]} to leave them out, or row_names=True if the "
            "first column only names the rows",
            **({"row_names": True} if is_index and row_names is None else {"rename": True}),
        )
    notes += [f"Renamed to {shown(name)}: {fault}." for name, fault in faulty.items()]
    gone.add(names[first])
    return [layout.columns[first], *(c for c in layout.columns if c.name not in gone)]
