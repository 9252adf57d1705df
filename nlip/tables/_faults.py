"""The faults of a table's rows and columns, gathered into one error with options that get past them."""

from collections import defaultdict
from itertools import compress
from typing import Any

import numpy as np

from .._checks import Index, Mask, Vector
from . import _cells
from ._cells import TableError, label, listed, shown
from ._kinds import MOST_LEVELS, Variable
from ._layout import MOST_LISTED, Layout
from ._rows import Source

UNSAVED = "(A formula has a value only after a spreadsheet has saved it.)"


class Remarks(defaultdict[str, list[str]]):
    """Sentences, each with the items that go in its braces: a hundred columns of a kind make one."""

    def __init__(self) -> None:
        super().__init__(list)

    def sentences(self, most: int) -> list[str]:
        return [sentence.format(listed(items, most, "; ")) for sentence, items in self.items()]


def short_rows(layout: Layout, source: Source, used: list[Variable]) -> Mask:
    """Those that lack a cell, which could be any. Only unused text at the end may go without separators."""
    if source.separator is None:
        return np.zeros(len(layout.rows), dtype=bool)
    width = max(v.column.place for v in used)
    for column in layout.columns:
        if column.place > width and (source.separator == " " or any(map(_cells.is_number, column))):
            width = column.place
    return np.array(layout.lengths) < width


def refuse_faults(used: list[Variable], rows: Index, short: Mask, mark: str, text: str, missing: str) -> None:
    faults, fix = Remarks(), dict[str, Any](skip_rows=[], missing_values=[], drop=[])
    # To leave out the rows with a negative number would bias the rest.
    mixed = [v for v in used if v.strays and not any(map(_cells.is_negative, v.strays))]
    strays = np.stack([0 * short, *(v.words for v in mixed)]).sum(axis=0)
    wordy = strays > max(1, sum(not v.is_text for v in used) / 2)
    alien = wordy | (short & (missing != "drop" or strays > 0))  # rows that are no observations
    if used[0].name in used[0].levels[2:] or used[0].name in used[0].strays:  # the header again
        alien |= [label(cell) == used[0].name for cell in used[0].column]
    if alien.any():
        sentence = (
            "rows with text in place of numbers, or with fewer cells than the header: {}. Correct them, or "
            f"leave them out with skip_rows=[{listed(rows[alien], 20)}]."
        )
        for i in np.flatnonzero(alien).tolist():
            cell = next((v.column[i] for v in mixed if v.words[i] and len(faults[sentence]) < 30), None)
            faults[sentence].append(f"row {rows[i]}" + (f" has {shown(cell)}" if cell else ""))
        if alien.sum() <= MOST_LISTED:
            fix["skip_rows"] = rows[alien].tolist()
        elif missing != "drop":
            fix["missing"] = "drop"
    for v in used:
        name, is_target = f"column {shown(v.name)}", v is used[0]
        words, absent = v.words & ~alien, v.absent & ~alien
        where = _place(v, words, rows, mark) if words.any() else name
        if v.kind == "mixed" and words.any():
            faults[
                "text among numbers: {}. Correct it, list it in missing_values=[...], or leave out its row "
                "with skip_rows=[...] or its column with drop=[...]."
            ].append(where)
            cells = sorted(set(map(label, compress(v.column, words))))
            if v in mixed and len(cells) <= 10:
                fix["missing_values"] += [cell for cell in cells if cell not in fix["missing_values"]]
            elif not is_target:
                fix["drop"].append(v.name)
        elif v.kind == "empty" and is_target:
            faults[f"the target has no values: {{}}. {UNSAVED}"].append(name)
        elif v.kind == "empty":
            faults[f"all values are missing in {{}}. Leave it out with drop=[...]. {UNSAVED}"].append(name)
            fix["drop"].append(v.name)
        elif is_target and v.is_text and v.kind not in ("two-class", "date"):
            faults["the target must hold numbers or two classes: {}."].append(f"{name} has {v.described()}")
        elif v.is_text and text == "error":
            faults[
                'the target must hold numbers, unless you pass text="auto": {}.'
                if is_target
                else 'columns of text: {}. Pass text="auto" to encode categories and leave out identifiers, '
                'text="drop" to leave out all, or drop=[...] with the names of some.'
            ].append(where)
            fix["text"] = "auto"
        elif v.is_text and (len(v.levels) > MOST_LEVELS or len(v.levels) == np.isfinite(v.values).sum() > 2):
            faults[
                f'too many different texts for text="encode" (at most {MOST_LEVELS}, and not one for each '
                "row): {}. Leave them out with drop=[...]."
            ].append(f"{name} has {len(v.levels):,}")
            fix["drop"].append(v.name)
        if missing == "error" and v.kind != "empty" and absent.any():
            faults[
                'missing or infinite values: {}. Pass missing="fill" to keep the rows that have a target, '
                'missing="drop" to leave out all those rows, or drop=[...] with the names of columns.'
            ].append(_place(v, absent, rows, mark))
            fix.setdefault("missing", "fill")
    if faults:
        raise TableError("\n".join(faults.sentences(30)), **{k: value for k, value in fix.items() if value})


def _place(v: Variable, cells: Mask, rows: Index, mark: str) -> str:
    cell, more = v.column[i := int(cells.argmax())], int(cells.sum()) - 1
    asides = [
        _cells.why_not_a_number(str(cell), mark) if v.words[i] else "",
        f"and {more:,} more" if more else "",
    ]
    found = "is empty" if cell == "" else f"has {shown(cell)}"
    return f"row {rows[i]}, column {shown(v.name)} {found}" + "".join(f" ({a})" for a in asides if a)


def refuse_totals(layout: Layout, columns: list[Vector]) -> None:
    """A last row of totals would pass for an observation, and dominate the fit."""
    with np.errstate(all="ignore"):
        sums = [np.isclose(v[-1], np.nansum(v[:-1]), rtol=1e-4, atol=0) for v in columns if abs(v[-1]) > 0]
    last = layout.rows[-1]
    if (len(layout.rows) > 4 and len(sums) > 1 and all(sums)) or layout.ends_in_total:
        raise TableError(
            f"the last row, {last}, looks like a total or a mean of the others. Leave it out with "
            f"skip_rows=[{last}], or move it up if it is an observation",
            skip_rows=[last],
        )
