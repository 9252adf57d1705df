"""From rows of cells to named columns: titles, the header, row names and rows of the wrong length."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice, pairwise, repeat, zip_longest

from ._cells import Cell, Column, TableError, is_number, key, label, listed, number, shown
from ._rows import Row, Source, filled, first_rows, header_place, require_shape

_ROWS_AT_ONCE = 200


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    rows: list[int]
    header_row: int
    last_row: Sequence[Cell]


def lay_out(
    source: Source,
    target: str,
    header_row: int | None,
    skip_rows: set[int],
    row_names: bool | None,
    notes: list[str],
) -> Layout:
    """The table's columns, without blank ones and row names. Names are not yet checked."""
    skipped: list[int] = []

    def kept() -> Iterator[Row]:
        for row in source.rows:
            if row[0] in skip_rows:
                skipped.append(row[0])
            else:
                yield row

    (at, header), body = _header(source, kept(), target, header_row, notes)
    columns, rows, lengths, last = _transposed(body)
    if not rows:
        raise TableError(f"there are no rows of data under the header in row {at}")
    if skipped:
        notes.append(f"Left out on request: row {listed(skipped)}.")
    names = [label(cell) for cell in header] if at else [f"column {c.place}" for c in columns]
    if source.separator == " " and names[0] == "#" and len(names) > len(columns):  # as numpy.savetxt writes
        names = names[1:]
    names = _aligned(names, columns, dict(zip(rows, lengths, strict=True)), source, row_names)
    _widen(columns, len(names), len(rows))
    for column, name in zip(columns, names, strict=False):
        column.name = name
    columns = [column for column in columns if column.name or any(cell != "" for cell in column)]
    first = columns[0]
    unnamed = first.name in ("", "Unnamed: 0", "rownames", "row.names")
    if row_names or (row_names is None and unnamed and _are_labels(list(first))):
        examples = ", ".join(map(shown, islice(first, 3)))
        notes.append(f"Column {first.place} ({examples}, ...) holds row names, and is not a variable.")
        columns = columns[1:]
    return Layout(columns, rows, at, last)


def find(name: str, names: Sequence[str], option: str) -> int:
    """The place of a column: by its exact name or, failing that, whatever the letter case and spaces."""
    places = [j for j, other in enumerate(names) if other == label(name)]
    places = places or [j for j, other in enumerate(names) if key(other) == key(name)]
    if len(places) > 1:
        raise TableError(
            f"{option}={name!r} fits {listed(shown(names[j]) for j in places)}; give the exact letter case"
        )
    if not places:
        raise TableError(_no_such_column(name, names, option))
    return places[0]


def _no_such_column(name: str, names: Sequence[str], option: str) -> str:
    keys = {key(other): other for other in names if other}
    close = [f" (did you mean {shown(keys[k])}?)" for k in get_close_matches(key(name), keys, n=1)]
    fault = f"there is no column {name!r} for {option}" if name else f"{option} must name a column"
    return f"{fault}{''.join(close)}; the columns are {listed(map(shown, keys.values()), 30)}"


def _header(
    source: Source, rows: Iterator[Row], target: str, header_row: int | None, notes: list[str]
) -> tuple[Row, Iterator[Row]]:
    sample = first_rows(rows, header_row or 0)
    if not sample:
        raise TableError("the file is empty")
    if header_row == 0:
        return (0, []), chain(sample, rows)
    if header_row is None:
        place = header_place(sample, target)
    elif (place := next((i for i, row in enumerate(sample) if row[0] == header_row), None)) is None:
        raise TableError(f"header_row={header_row}, but that row is blank, skipped or past the end")
    found = place is not None
    if place is None:  # the likeliest one, for the message
        widest = max(len(filled(cells)) for _, cells in sample)
        wide = [i for i, (_, cells) in enumerate(sample) if len(filled(cells)) >= widest - 1]
        place = max(wide[:5], key=lambda i: sum(not is_number(cell) for cell in filled(sample[i][1])))
    at, header = sample[place]
    for cell in header:
        source.require_legible(at, str(cell))
    if header_row is None:
        if all(map(is_number, filled(header))):
            raise TableError(
                f"found no header: row {at} has only numbers. If they are the names, pass header_row={at}; "
                'if there are none, pass header_row=0 and a target such as target="column 1"'
            )
        if not found:
            fault = _no_such_column(target, list(map(label, header)), "target")
            raise TableError(
                f"{fault} (in row {at}; header_row, separator and encoding change how it is read)"
            )
        for above, cells in sample[:place]:
            if sum(map(is_number, cells)) > max(len(filled(header)) / 2, 1):
                raise TableError(
                    f"row {above} looks like data, but lies above the header in row {at}; "
                    f"pass header_row={at} to leave out all that is above it"
                )
    if place:
        notes.append(
            f"The header is row {at}; what is above it ({shown(filled(sample[0][1])[0])}) is not read."
        )
    return (at, header), chain(sample[place + 1 :], rows)


def _transposed(body: Iterator[Row]) -> tuple[list[Column], list[int], list[tuple[int, int]], Sequence[Cell]]:
    """The columns, the rows' numbers, their lengths with and without empty last cells, and the last row."""
    columns: list[Column] = []
    rows: list[int] = []
    lengths: list[tuple[int, int]] = []
    batch: list[Sequence[Cell]] = []
    cells: Sequence[Cell] = ()
    width = 1

    def store() -> None:
        _widen(columns, width, len(rows) - len(batch))
        parts = chain(zip_longest(*batch, fillvalue=""), repeat(("",) * len(batch)))
        for column, part in zip(columns, parts, strict=False):
            column.extend(part)
        batch.clear()

    for at, cells in body:
        used = len(cells)
        while cells[used - 1] == "":
            used -= 1
        rows.append(at)
        lengths.append((len(cells), used))
        batch.append(cells[:used])
        width = max(width, used)
        require_shape(len(rows), width, width * len(rows))
        if len(batch) == _ROWS_AT_ONCE:
            store()
    if batch:
        store()
    return columns, rows, lengths, cells


def _widen(columns: list[Column], width: int, height: int) -> None:
    require_shape(height, width, width * height)
    for j in range(len(columns), width):
        columns.append(Column(j + 1))
        columns[j].extend(("",) * height)


def _aligned(
    names: list[str],
    columns: list[Column],
    lengths: dict[int, tuple[int, int]],
    source: Source,
    row_names: bool | None,
) -> list[str]:
    """The names, each in its column's place. R writes none over its row names, not even an empty one."""
    named = max((j + 1 for j, name in enumerate(names) if name), default=0)
    if names[0] and len(columns) == named + 1:
        all_longer = source.separator and all(n == len(names) + 1 for n, _ in lengths.values())
        if row_names or (row_names is None and all_longer and _are_labels(list(columns[0]), ordered=True)):
            return ["", *names]
    if source.separator is None:
        return names
    if long := [at for at, (_, used) in lengths.items() if used > len(names)]:
        fix = f"Correct it, or leave it out with skip_rows=[{listed(long, 20)}]"
        if len(long) > min(20, len(lengths) / 2):
            fix = "Add the missing names, or if the first cell of each row is its name pass row_names=True"
        raise TableError(
            f"row {long[0]} has {lengths[long[0]][1]} cells, but the header has {len(names)} "
            f"({len(long):,} of {len(lengths):,} rows are too long; a cell with {source.separator!r} in it "
            f"needs quotation marks). {fix}"
        )
    if (longest := max(n for n, _ in lengths.values())) < named:
        raise TableError(
            f"the header has {named} names, but no row has more than {longest} cells; a name with "
            f"{source.separator!r} in it needs quotation marks"
        )
    return names


def _are_labels(cells: list[Cell], ordered: bool = False) -> bool:
    """Whether these can be row names: all different, and text or whole numbers (rising, if `ordered`)."""
    if "" in cells or len(set(cells)) < len(cells):
        return False
    if not all(re.fullmatch(r"\d+", label(cell), re.ASCII) for cell in cells):
        return 2 * sum(map(is_number, cells)) < len(cells)
    return not ordered or all(a < b for a, b in pairwise(number(cell, ".") or 0 for cell in cells))
