"""From named columns to a matrix: the decimal mark, and what the options make of each kind of column."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from .._checks import Index, Mask, Vector
from . import _cells
from ._cells import GAPS, Column, TableError, key, label, listed, shown
from ._kinds import MOST_LEVELS, Variable, classify
from ._layout import MOST_LISTED, Layout
from ._rows import Source, require_shape

_UNSAVED = "(A formula has a value only after a spreadsheet has saved it.)"


class _Remarks(defaultdict[str, list[str]]):
    """Sentences, each with the items that go in its braces: a hundred columns of a kind make one."""

    def __init__(self) -> None:
        super().__init__(list)

    def sentences(self, most: int) -> list[str]:
        return [sentence.format(listed(items, most, "; ")) for sentence, items in self.items()]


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
            'throughout; decimal="." or decimal="," takes numbers that do not fit it for text',
            decimal=".",
        )
    if "?" in seen and not seen.keys() & set(".,"):
        likelier = "," if source.separator == ";" else "."
        raise TableError(
            f'{seen["?"]} is ambiguous: it means {unclear}. Pass decimal="." for the first, or '
            'decimal="," for the second',
            decimal=likelier,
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
    codes: set[str],
    text: str,
    missing: str,
    notes: list[str],
) -> dict[str, Any]:
    """The fields of a `Table`. The first column is the target, and `codes` are the user's for a gap."""
    numbers, told = np.array(layout.rows, dtype=np.int64), _Remarks()
    live = np.ones(len(numbers), dtype=bool)
    target = classify(columns[0], live, mark, codes, is_target=True)
    if missing == "fill" and not target.absent.all():  # so that a footnote has no say in a column's kind
        live = ~target.absent
    variables = [target, *(classify(column, live, mark, codes) for column in columns[1:])]
    used = [target, *(v for v in variables[1:] if not _left_out(v, text, missing, told))]
    short = _short_rows(layout, source, used) & live
    if live[-1]:
        _refuse_totals(layout, [v.values for v in used if v.kind == "number"])
    _refuse_faults(used, numbers, short, mark, text, missing)
    for variable in used:
        for level, i in variable.firsts.items():
            source.require_legible(numbers[i], level)

    if missing != "fill":
        live = ~np.any([short, *(v.absent for v in used)], axis=0)
    if not live.any():
        raise TableError('every row has a missing value; pass missing="fill", or drop=[...]', missing="fill")
    if not live.all():
        where = listed(shown(v.name) for v in (used[:1] if missing == "fill" else used) if v.absent.any())
        notes.append(
            f"Left out {np.sum(~live):,} of {len(live):,} rows for missing values in "
            f"{where or 'their last cells'}: row {listed(numbers[~live])}."
        )
    for variable in used:
        _tell(variable, live, told)
    parts = [part for v in used[1:] for part in _encoded(v, live, text, told)]
    notes += told.sentences(12)
    q, classes = target.values[live], []
    if target.levels:
        classes = [target.levels[1 - (one := target.event(live))], target.levels[one]]
        q = (q == one).astype(float)
        notes.append(f"The target has two classes: {shown(classes[1])} is 1, and {shown(classes[0])} is 0.")
    return {
        "A": _matrix(parts, live, notes),
        "q": q,
        "names": tuple(name for name, _, _ in parts),
        "target": target.name,
        "rows": numbers[live],
        "columns": tuple(v.summary(live, v in used, v is target or missing != "fill") for v in variables),
        "classes": tuple(classes),
    }


def _left_out(v: Variable, text: str, missing: str, told: _Remarks) -> bool:
    name = shown(v.name)
    if v.kind == "empty" and missing == "fill":
        told[f"Left out, having no values: {{}}. {_UNSAVED}"].append(name)
    elif text == "drop" and (v.is_text or v.words.sum() > np.isfinite(v.values).sum()):
        told["Left out the text in {}."].append(name)
    elif v.kind == "identifier" and text == "auto":
        told["Left out as identifiers or free text: {}."].append(f"{name}, as in {shown(v.example)}")
    elif v.kind == "unclear date" and text != "error":
        sentence = "Left out dates that can be read in two ways, or are mixed with words: {}. Use 2024-01-31."
        told[sentence].append(f"{name}, as in {shown(v.example)}")
    else:
        return False
    return True


def _short_rows(layout: Layout, source: Source, used: list[Variable]) -> Mask:
    """Those that lack a cell, which could be any. Only unused text at the end may go without separators."""
    if source.separator is None:
        return np.zeros(len(layout.rows), dtype=bool)
    width = max(v.column.place for v in used)
    for column in layout.columns:
        if column.place > width and (source.separator == " " or any(map(_cells.is_number, column))):
            width = column.place
    return np.array(layout.lengths) < width


def _refuse_faults(
    used: list[Variable], rows: Index, short: Mask, mark: str, text: str, missing: str
) -> None:
    """Raise them all at once, with options that get past them."""
    faults, fix = _Remarks(), dict[str, Any](skip_rows=[], missing_values=[], drop=[])
    # To leave out the rows with a negative number would bias the rest.
    mixed = [v for v in used if v.strays and not any(map(_cells.is_negative, v.strays))]
    strays = np.sum([0 * short, *(v.words for v in mixed)], axis=0)
    alien = (strays > 1) | (short & (missing != "drop" or strays > 0))  # rows that are no observations
    if used[0].name in used[0].levels[2:] or used[0].name in used[0].strays:  # the header again
        alien |= [label(cell) == used[0].name for cell in used[0].column]
    if alien.any():
        sentence = (
            "rows with text in place of numbers, or with fewer cells than the header: {}. Correct them, or "
            f"leave them out with skip_rows=[{listed(rows[alien], 20)}]."
        )
        for i in np.flatnonzero(alien):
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
            cells = sorted({label(cell) for cell, word in zip(v.column, words, strict=True) if word})
            if v in mixed and len(cells) <= 10:
                fix["missing_values"] += [cell for cell in cells if cell not in fix["missing_values"]]
            elif not is_target:
                fix["drop"].append(v.name)
        elif v.kind == "empty":
            sentence = "the target has no values: {}." if is_target else "all values are missing in {}."
            faults[f"{sentence} {'Leave it out with drop=[...]. ' * (not is_target)}{_UNSAVED}"].append(name)
            fix["drop"] += [] if is_target else [v.name]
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
        f"and {more:,} more" * (more > 0),
    ]
    found = "is empty" if cell == "" else f"has {shown(cell)}"
    return f"row {rows[i]}, column {shown(v.name)} {found}" + "".join(f" ({a})" for a in asides if a)


def _refuse_totals(layout: Layout, columns: list[Vector]) -> None:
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


def _tell(v: Variable, live: Mask, told: _Remarks) -> None:
    name = shown(v.name)
    if v.unit:
        told["Read as numbers, without the sign: {}."].append(f"{name} ({v.unit})")
    if v.kind == "date":
        told["Read as days since 1970: {}."].append(name)
    if v.respelt:
        told["Levels that differ only in letter case are one: {}."].append(f"{name}, as in {v.respelt}")
    for level in (level for level in v.levels if key(level) in GAPS):
        sentence = "Taken as a level, like the others: {}. List it in missing_values if it marks a gap."
        told[sentence].append(f"{shown(level)} in {name}")
    if count := np.sum(v.absent & live):
        told[
            "Missing categories are a level of their own: {}."
            if v.levels
            else "Missing numbers are filled with the mean of each fit's own rows: {}."
        ].append(f"{name}, {count:,} of {live.sum():,}")


def _encoded(v: Variable, live: Mask, text: str, told: _Remarks) -> list[tuple[str, Vector, int | None]]:
    """The name, the values and the level to indicate, for each column that a variable gives to A."""
    if not v.levels:
        return [(v.name, v.values, None)]
    values, levels = np.nan_to_num(v.values, nan=len(v.levels)), [*v.levels, "(missing)"]
    found = list(Counter(values[live].astype(int).tolist()))  # as they come, whatever they are called
    if len(found) == 1:
        told["Left out, having one value only: {}."].append(shown(v.name))
        return []
    if text == "encode":
        base, *found = sorted(found, key=lambda k: (k == len(v.levels), levels[k]))
        told["Encoded as 0/1 columns: {}."].append(f"{shown(v.name)} against {shown(levels[base])}")
    else:
        found = found if len(found) > 2 else [v.event(live)]
        told["Encoded as 0/1 columns: {}."].append(f"{shown(v.name)} as {len(found)}")
    return [(f"{v.name}={levels[k]}", values, k) for k in found]


def _matrix(parts: list[tuple[str, Vector, int | None]], live: Mask, notes: list[str]) -> Vector:
    if not parts:
        fault = "there is no column of numbers beside the target (if there should be, see separator)."
        raise TableError(" ".join([fault, *notes]))
    if twice := [shown(name) for name, count in Counter(part[0] for part in parts).items() if count > 1]:
        raise TableError(f"encoding categories gives the name {listed(twice)} twice; rename the column")
    require_shape(0, len(parts), len(parts) * int(live.sum()))
    A = np.empty((live.sum(), len(parts)), order="F")
    for j, (_, values, level) in enumerate(parts):
        A[:, j] = values[live] if level is None else values[live] == level
    return A
