"""From named columns to a matrix: the decimal mark, and what the options make of each kind of column."""

from collections import Counter
from typing import Any

import numpy as np

from .._checks import Mask, Vector
from . import _cells
from ._cells import GAPS, Column, TableError, key, listed, shown
from ._faults import UNSAVED, Remarks, refuse_faults, refuse_totals, short_rows
from ._kinds import Variable, classify
from ._layout import Layout
from ._rows import Source, require_shape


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
    numbers, told = np.array(layout.rows, dtype=np.int64), Remarks()
    live = np.ones(len(numbers), dtype=bool)
    target = classify(columns[0], live, mark, codes, is_target=True)
    if missing == "fill" and not target.absent.all():  # so that a footnote has no say in a column's kind
        live = ~target.absent
    variables = [target, *(classify(column, live, mark, codes) for column in columns[1:])]
    unused = {v for v in variables[1:] if _left_out(v, text, missing, told)}
    used = [v for v in variables if v not in unused]
    short = short_rows(layout, source, used) & live
    if live[-1]:
        refuse_totals(layout, [v.values for v in used if v.kind == "number"])
    refuse_faults(used, numbers, short, mark, text, missing)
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
        "columns": tuple(
            v.summary(live, v not in unused, v is target or missing != "fill") for v in variables
        ),
        "classes": tuple(classes),
    }


def _left_out(v: Variable, text: str, missing: str, told: Remarks) -> bool:
    name = shown(v.name)
    if v.kind == "empty" and missing == "fill":
        told[f"Left out, having no values: {{}}. {UNSAVED}"].append(name)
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


def _tell(v: Variable, live: Mask, told: Remarks) -> None:
    name = shown(v.name)
    if v.unit:
        told["Read as numbers, without the sign: {}."].append(f"{name} ({v.unit})")
    if v.column.categorical and not v.levels:
        told["Read as numbers, although the file declares categories: {}."].append(name)
    if v.kind == "date":
        told["Read as days since 1970: {}."].append(name)
    if v.respelt:
        told["Levels that differ only in case, width or a final point are one: {}."].append(
            f"{name}, as in {v.respelt}"
        )
    for level in (level for level in v.levels if key(level) in GAPS):
        sentence = "Taken as a level, like the others: {}. List it in missing_values if it marks a gap."
        told[sentence].append(f"{shown(level)} in {name}")
    if count := np.sum(v.absent & live):
        told[
            "Missing categories are a level of their own: {}."
            if v.levels
            else "Missing numbers are filled with the mean of each fit's own rows: {}."
        ].append(f"{name}, {count:,} of {live.sum():,}")


def _encoded(v: Variable, live: Mask, text: str, told: Remarks) -> list[tuple[str, Vector, int | None]]:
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
        how = f"{len(found)} levels" if len(found) > 1 else f"1 for {shown(levels[found[0]])}"
        told["Encoded as 0/1 columns: {}."].append(f"{shown(v.name)} ({how})")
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
