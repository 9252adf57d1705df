"""From named columns to numbers: the decimal mark, missing values and text."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import Mask, Vector
from . import _cells
from ._cells import Column, TableError, key, label, listed, shown
from ._layout import Layout
from ._rows import Source, require_shape

_MOST_LEVELS = 50
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "合计", "合計"}

_STRAY = (
    "text among numbers: {}. Correct it, leave out rows of units or remarks with skip_rows=[{rows}], or "
    'list the text in missing_values=[...] and pass missing="drop".'
)
_TEXT = (
    'columns of text: {}. Pass text="drop" to leave them out, text="encode" to turn categories into 0/1 '
    "columns, or drop=[...] with the names of some."
)
_TEXT_TARGET = "the target must hold numbers, but it is text: {}."
_EMPTY_TARGET = "the target has no values: {}. (A formula has one only after a spreadsheet has saved it.)"
_EMPTY = (
    "all values are missing in {}. Leave it out with drop=[...]. (A formula has a value only after a "
    "spreadsheet has saved it.)"
)
_MISSING = (
    'missing or infinite values: {}. Pass missing="drop" to leave out those rows, or drop=[...] with the '
    "names of columns to leave out."
)


def decimal_mark(columns: list[Column], rows: list[int], source: Source, notes: list[str]) -> str:
    """One mark for the whole table, shown by a cell such as 0,5 or 1.25 that can be read in only one way."""
    seen: dict[str, str] = {}
    unclear = ""
    for column in columns:
        for kind, i in column.telling().items():
            # Between commas, a bare 1.234 is what it seems.
            if kind == "?" and source.separator == "," and not column.has(","):
                kind = "likely ."
            if kind == "?" and not unclear:
                unclear = " or ".join(f"{_cells.number(column[i], mark):g}" for mark in ".,")
            seen.setdefault(kind, f"{shown(column[i])} in row {rows[i]}, column {shown(column.name)}")
    if "," in seen and (point := seen.get(".") or seen.get("likely .")):
        raise TableError(
            f"the table has both a decimal point ({point}) and a decimal comma ({seen[',']}). Use one "
            'throughout; decimal="." or decimal="," takes numbers that do not fit it for text'
        )
    if "?" in seen and not seen.keys() & set(".,"):
        raise TableError(
            f'{seen["?"]} is ambiguous: it means {unclear}. Pass decimal="." for the first, or '
            'decimal="," for the second'
        )
    mark = "," if "," in seen else "."
    if mark == "," or "," in seen.get("?", "").partition(" in row ")[0]:
        notes.append(f"The decimal mark is {mark!r}, as {seen[mark]} shows; the other mark groups thousands.")
    return mark


def convert(
    columns: list[Column],
    layout: Layout,
    source: Source,
    mark: str,
    gaps: frozenset[str],
    text: str,
    missing: str,
    notes: list[str],
) -> tuple[Vector, Vector, tuple[str, ...], NDArray[np.int64]]:
    """A, q, the names and the rows' numbers. The first column is the target. All faults are told at once."""
    rows = np.array(layout.rows, dtype=np.int64)
    faults: dict[str, list[str]] = defaultdict(list)  # under the advice that goes with them
    kept: list[tuple[Column, Vector, list[str]]] = []  # with levels, the values are their places
    stray: list[int] = []
    for column in columns:
        name, (values, words) = shown(column.name), column.numbers(mark, gaps)
        levels: list[str] = []
        if words.any():
            i = int(words.argmax())
            why = _cells.why_not_a_number(str(column[i]), mark)
            where = f"row {rows[i]}, column {name} has {shown(column[i])}" + (f" ({why})" if why else "")
            if words.sum() <= np.isfinite(values).sum():
                faults[_STRAY].append(where)
                stray += rows[words].tolist()
                continue
            if column is columns[0] or text == "error":
                faults[_TEXT_TARGET if column is columns[0] else _TEXT].append(where)
                continue
            if text == "drop":
                notes.append(f"Left out the text column {name}.")
                continue
            values, levels = _levels(column, words | np.isfinite(values), layout.rows, source)
        if (absent := np.isnan(values)).all():
            faults[_EMPTY_TARGET if column is columns[0] else _EMPTY].append(f"column {name}")
        elif absent.any() and missing == "error":
            i, more = int(absent.argmax()), f" (and {absent.sum() - 1:,} more)" * int(absent.sum() > 1)
            found = "is empty" if column[i] == "" else f"has {shown(column[i])}"
            faults[_MISSING].append(f"row {rows[i]}, column {name} {found}{more}")
        kept.append((column, values, levels))
    if faults:
        some = ", ".join(map(str, sorted(set(stray))[:10]))
        raise TableError(
            "\n".join(advice.format("; ".join(f[:5]) + _more(f), rows=some) for advice, f in faults.items())
        )
    _refuse_totals(layout, [values for _, values, levels in kept if not levels])

    complete = np.ones(len(rows), dtype=bool)
    for _, values, _ in kept:
        complete &= ~np.isnan(values)
    if not complete.any():
        raise TableError("every row has a missing value; leave out the emptiest columns with drop=[...]")
    if not complete.all():
        notes.append(
            f"Left out {np.sum(~complete):,} of {len(rows):,} rows for missing values: "
            f"row {listed(rows[~complete])}."
        )
    names, predictors = _predictors(kept[1:], complete, notes)
    return predictors, kept[0][1][complete], names, rows[complete]


def _more(faults: list[str]) -> str:
    return f"; and {len(faults) - 5:,} more columns" if len(faults) > 5 else ""


def _levels(column: Column, present: Mask, rows: list[int], source: Source) -> tuple[Vector, list[str]]:
    """A text column's different values in order, and each cell's place among them."""
    cells = list(column)
    first = {cells[i]: i for i in np.flatnonzero(present)[::-1]}
    levels = sorted(set(map(label, first)))
    if len(levels) > _MOST_LEVELS or len(levels) == present.sum() > 2:
        raise TableError(
            f'column {shown(column.name)} has {len(levels):,} different texts, too many for text="encode" '
            f"(at most {_MOST_LEVELS}, and not one for each row); leave it out with drop={[column.name]}"
        )
    for cell, i in first.items():
        source.require_legible(rows[i], str(cell))
    places = {cell: levels.index(label(cell)) for cell in first}
    return np.array([places.get(cell, np.nan) for cell in cells], dtype=float), levels


def _refuse_totals(layout: Layout, columns: Sequence[Vector]) -> None:
    """A last row of totals would pass for an observation, and dominate the fit."""
    with np.errstate(all="ignore"):
        sums = [np.isclose(v[-1], np.nansum(v[:-1]), rtol=1e-4, atol=0) for v in columns if v[-1] != 0]
    adds_up = len(layout.rows) > 4 and len(sums) > 1 and all(sums)
    if adds_up or key(next(cell for cell in layout.last_row if cell != "")).rstrip(":") in _SUMMARIES:
        raise TableError(
            f"the last row, {layout.rows[-1]}, looks like a total or a mean of the others. Leave it out with "
            f"skip_rows=[{layout.rows[-1]}], or move it up if it is an observation"
        )


def _predictors(
    kept: list[tuple[Column, Vector, list[str]]], complete: Mask, notes: list[str]
) -> tuple[tuple[str, ...], Vector]:
    parts: list[tuple[str, Vector, int | None]] = []
    for column, values, levels in kept:
        if not levels:
            parts.append((column.name, values, None))
            continue
        base, *others = np.unique(values[complete]).astype(int)
        parts += [(f"{column.name}={levels[k]}", values, k) for k in others]
        notes.append(f"Encoded {shown(column.name)} as 0/1 columns, each against {shown(levels[base])}.")
    names = tuple(name for name, _, _ in parts)
    if not names:
        raise TableError(
            "there is no column of numbers beside the target (if there should be, see separator)"
        )
    if len(set(names)) < len(names):
        raise TableError(
            'text="encode" gives a name of the form column=value that is taken; rename the column'
        )
    require_shape(0, len(names), len(names) * int(complete.sum()))
    A = np.empty((complete.sum(), len(names)), order="F")
    for j, (_, values, level) in enumerate(parts):
        A[:, j] = values[complete] if level is None else values[complete] == level
    return names, A
