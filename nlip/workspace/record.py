"""What a notebook reports. Each call shows what a reader needs and, under `nlip`, feeds the report."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from .. import _checks
from ..tables import csv_text
from . import _channel, _html

__all__ = [
    "appendix",
    "check",
    "claim",
    "file",
    "finding",
    "note",
    "number_claim",
    "page",
    "side_by_side",
    "table",
    "value",
    "values",
]

_AGREEMENTS = ("reproduced", "consistent")


def value(name: str, scalar: Any) -> None:
    """Keep a number, a boolean or text for report.json, and as a column of a sweep. Shows nothing."""
    plain = scalar.item() if isinstance(scalar, np.generic) else scalar
    if not isinstance(plain, bool | int | float | str | None):
        raise TypeError(f"{name} must be a number, a boolean, text or None, got {type(scalar).__name__}")
    _channel.send("value", name=str(name), value=plain)


def values(**scalars: Any) -> None:
    """`value`, for each keyword."""
    for name, scalar in scalars.items():
        value(name, scalar)


def table(
    title: str,
    columns: Sequence[Any],
    rows: Iterable[Sequence[Any]],
    *,
    formats: Mapping[Any, str] | None = None,
    evidence: Sequence[str] = (),
) -> None:
    """Show a table, and put it in the report.

    Parameters
    ----------
    title : str
        The line above it.
    columns : sequence
        The columns' names.
    rows : iterable of sequences
        The cells, which appear as ``str`` gives them.
    formats : mapping, optional
        A format for the numbers of each column that it names. In such a column None is blank.
    evidence : sequence of str, optional
        For each row, an id in a `page` or an `appendix` to link to.

    Examples
    --------
    >>> from nlip.workspace import record
    >>> record.table("Errors", ["p", "error"], [[0.5, 0.42613]], formats={"error": ".2f"})
    Errors
    p    error
    ---  -----
    0.5   0.43
    """
    formats, body = formats or {}, [list(row) for row in rows]
    if any(len(row) != len(columns) for row in body):
        raise ValueError(f"rows must each have {len(columns)} cells, one for each column")
    if unknown := [name for name in formats if name not in list(columns)]:
        raise ValueError(f"formats names {unknown[0]!r}, which is not a column")
    if evidence and len(evidence) != len(body):
        raise ValueError(f"evidence must have an id for each of the {len(body)} rows, got {len(evidence)}")
    specs = [formats.get(name) if formats else None for name in columns]
    head = [str(name) for name in columns]
    cells = [[_cell(*pair) for pair in zip(row, specs, strict=True)] for row in body]
    widths = [max(map(len, column)) for column in zip(head, *cells, strict=True)]
    lines = [title]
    for first, *others in (head, ["-" * width for width in widths], *cells):
        rest = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        lines.append("  ".join([first.ljust(widths[0]), *rest]).rstrip())
    text, html = "\n".join(map(str, lines)) + "\n", _html.table(str(title), head, cells)
    links = {"evidence": list(map(str, evidence))} if evidence else {}
    _channel.publish("table", text, html, title=title, columns=head, rows=cells, **links)


def _cell(cell: Any, spec: str | None) -> str:
    if spec is None or (cell is not None and not isinstance(cell, Real)):
        return str(cell)
    text = "" if cell is None else format(cell, spec)
    return text if text.strip("-0.%") else text.removeprefix("-")  # rounding may pick the sign of a zero


def side_by_side(
    title: str, columns: Mapping[str, Mapping[str, Any]], digits: int = 4, csv: str = ""
) -> None:
    """A table with a column for each mapping and a row for each key. `csv` names a file to hold it too.

    Floats get `digits` decimals, and one that rounds to zero shows as 0.
    """

    def cell(entry: Any) -> Any:
        if isinstance(entry, float | np.floating):  # a Decimal keeps its digits, and is a number in the CSV
            return Decimal(f"{entry:.{digits}f}") if round(float(entry), digits) else 0
        return "" if entry is None else entry

    names = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [[name, *(cell(column.get(name)) for column in columns.values())] for name in names]
    table(title, ["", *columns], rows)
    if csv:
        file(csv, csv_text([["row", *columns], *rows]))


def file(name: str, text: str) -> None:
    """Put a UTF-8 text file in the run's output folder."""
    _channel.send("file", path=_channel.send_file(name, text.encode("utf-8")))


def claim(
    ref: str,
    statement: str,
    *,
    printed: Any,
    ours: Any,
    tolerance: str,
    holds: bool,
    agreement: str = "reproduced",
    expect: str | None = None,
    why: str = "",
    because: bool = True,
    untested: str = "",
    origin: str = "paper",
    evidence: str = "",
) -> None:
    """Judge a claim of the paper. At the default parameters an unexpected verdict fails the run.

    Parameters
    ----------
    ref, statement : str
        Where the paper makes the claim, and what it says.
    printed, ours : object
        The paper's value and this run's.
    tolerance : str
        How close they must be, in words.
    holds : bool
        Whether they are. If not, the verdict is "differs".
    agreement : {"reproduced", "consistent"}, default "reproduced"
        The verdict if they are. "consistent" is for a claim whose numbers cannot be recomputed.
    expect : str, optional
        "differs", if that is the verdict at the default parameters.
    why : str, optional
        An explanation of the expected verdict.
    because : bool, default True
        Whether this run bears that explanation out. If not, it is not shown.
    untested : str, optional
        Why this run cannot judge the claim. The verdict is then "untested".
    origin : {"paper", "ours"}, default "paper"
        Whose experiment it is.
    evidence : str, optional
        An id in a `page` or an `appendix` to link to, in place of the last table or figure.
    """
    if agreement not in _AGREEMENTS or expect not in (None, agreement, "differs"):
        raise ValueError('agreement must be "reproduced" or "consistent", and expect the same or "differs"')
    if origin not in ("paper", "ours"):
        raise ValueError(f'origin must be "paper" or "ours", got {origin!r}')
    verdict, expected = agreement if _checks.flag("holds", holds) else "differs", expect or agreement
    if untested:
        verdict, why = "untested", untested
    elif verdict != expected:
        why = f"At the default parameters the expected verdict is: {expected}."
    elif not _checks.flag("because", because):
        why = ""
    fields = {"ref": ref, "claim": statement, "printed": str(printed), "ours": str(ours)}
    fields |= {"tolerance": str(tolerance), "verdict": verdict, "expected": expected, "why": why}
    text = f"[{verdict}] {ref}: {statement}\n    paper: {printed}; ours: {ours}; tolerance: {tolerance}"
    text += f"\n    {why}" if why else ""
    _channel.publish("claim", text, _html.claim(fields), **fields, origin=origin, evidence=evidence)


def number_claim(
    ref: str, statement: str, printed: Any, ours: Any, within: str, digits: int = 4, **options: Any
) -> None:
    """A `claim` that numbers agree within a tolerance, and are zero in the same places.

    Parameters
    ----------
    ref, statement : str
        Where the paper makes the claim, and what it says.
    printed, ours : float or array_like
        Numbers, or sequences of one length.
    within : str
        An absolute tolerance such as "2e-4", or a relative one such as "2%".
    digits : int, default 4
        The decimals to show.
    **options
        As for `claim`.

    Examples
    --------
    >>> from nlip.workspace import record
    >>> record.number_claim("Table 2", "iterations", printed=610, ours=612, within="1%")
    [reproduced] Table 2: iterations
        paper: 610; ours: 612; tolerance: 1%
    """
    theirs, mine = np.atleast_1d(printed), np.atleast_1d(ours)
    if theirs.shape != mine.shape:
        raise ValueError(f"printed and ours must have one shape, got {theirs.shape} and {mine.shape}")
    allowed = float(within[:-1]) / 100 * np.abs(theirs) if within.endswith("%") else float(within)
    same_zeros = np.array_equal(theirs.round(digits) == 0, mine.round(digits) == 0)

    def shown(numbers: Any) -> str:
        spec = "d" if numbers.dtype.kind in "iu" else f".{digits}f"
        return ", ".join(format(each, spec) if round(each, digits) else "0" for each in numbers)

    holds = same_zeros and bool(np.all(np.abs(mine - theirs) <= allowed))
    claim(ref, statement, printed=shown(theirs), ours=shown(mine), tolerance=within, holds=holds, **options)


def check(statement: str, holds: bool) -> None:
    """Check a statement of our own. At the default parameters a false one fails the run."""
    holds = _checks.flag("holds", holds)
    text = f"[{'holds' if holds else 'DOES NOT HOLD'}] {statement}"
    html = _html.remark("holds" if holds else "does not hold", str(statement))
    _channel.publish("check", text, html, statement=statement, holds=holds)


def finding(text: str, holds: bool, *, headline: bool = False) -> None:
    """A conclusion, shown only if this run bears it out. At the default parameters it must.

    A `headline` also opens the report.
    """
    fields = {"statement": text, "holds": _checks.flag("holds", holds), "headline": bool(headline)}
    if holds:
        _channel.publish("finding", text, _html.remark("finding", text), **fields)
    else:
        _channel.send("finding", **fields)


def note(text: str) -> None:
    """Something that the reader must not miss. `nlip run` also prints it, and opens the report with it."""
    _channel.publish("note", f"Note: {text}", _html.remark("note", str(text)), text=str(text))


def appendix(title: str, html: str) -> None:
    """Put trusted HTML, as it is, at the end of the report. Shows nothing."""
    _channel.send("appendix", title=str(title), html=html)


def page(name: str, title: str, html: str) -> None:
    """Write a whole web page of your own beside the report, which links to it. Shows nothing."""
    _channel.send("page", title=str(title), path=_channel.send_file(name, html.encode("utf-8")))
