"""From rows of cells to named columns: titles, the header, row names and rows of the wrong length."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice, pairwise, repeat, zip_longest
from statistics import median_high

from ._cells import GAPS, Cell, Column, Row, TableError, is_number, key, label, listed, number, shown
from ._rows import Source, filled, first_rows, header_place, require_shape

MOST_LISTED = 100  # rows in a suggested skip_rows
_ROWS_AT_ONCE = 200
_NO_NAME = re.compile(r"|Unnamed: \d+(\.\d+)?|row\.?names|\.\.\.1")  # over row names, by pandas and R
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "合计", "合計"}


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    rows: list[int]
    header_row: int
    lengths: list[int]  # how many cells each row has, empty ones included
    ends_in_total: bool  # by the first cell of its last row
    row_names: list[str]  # what the columns are called that were left out as such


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
    columns, rows, lengths = _transposed(body)
    if not rows:
        raise TableError(f"there are no rows of data under the header in row {at}")
    if skipped:
        notes.append(f"Left out on request: row {listed(skipped)}.")
    names = [label(cell) for cell in header] if at else [f"column {c.place}" for c in columns]
    starts_with_label = names[0] == "#" or names[0].endswith(":")  # as numpy.savetxt and NIST write
    if source.separator == " " and starts_with_label and len(names) > median_high(n for n, _ in lengths):
        names = names[1:]
    names = _aligned(names, columns, dict(zip(rows, lengths, strict=True)), source, row_names)
    _widen(columns, len(names), len(rows))
    for column, name in zip(columns, names, strict=False):
        column.name, column.categorical = name, column.place in source.categorical
    columns = [column for column in columns if column.name or any(cell != "" for cell in column)]
    *others, last = next(cells for cells in map(list, columns) if cells[-1] != "")
    total = key(last).rstrip(":") in _SUMMARIES and key(last) not in map(key, others)  # or else it is a level
    left_out: list[str] = []
    while len(columns) > 1 and row_names is not False:  # a table that was saved twice has two such columns
        first = columns[0]
        on_request = row_names and not left_out
        if not on_request and not (_NO_NAME.fullmatch(first.name) and _is_index(list(first))):
            break
        examples = ", ".join(map(shown, islice(first, 3)))
        notes.append(f"Column {first.place} ({examples}, ...) holds row names, and is not a variable.")
        left_out.append(first.name or f"column {first.place}")
        columns = columns[1:]
    return Layout(columns, rows, at, [n for n, _ in lengths], total, left_out)


def find(name: str, names: Sequence[str], option: str) -> int:
    """The place of a column: by its exact name or, failing that, whatever the letter case and spaces."""
    places = [j for j, other in enumerate(names) if other == label(name)]
    places = places or [j for j, other in enumerate(names) if key(other) == key(name)]
    if len(places) > 1:
        raise TableError(
            f"{option}={name!r} fits {listed(shown(names[j]) for j in places)}; give the exact letter case"
        )
    if not places:
        raise _no_such_column(name, names, option)
    return places[0]


def _no_such_column(name: str, names: Sequence[str], option: str, more: str = "") -> TableError:
    keys = {key(other): other for other in names if other}
    close = [keys[k] for k in get_close_matches(key(name), keys, n=1)]
    fault = f"there is no column {name!r} for {option}" if name else f"{option} must name a column"
    fault += f" (did you mean {shown(close[0])}?)" if close else ""
    fix = {"target": close[0]} if close and option == "target" else {}
    return TableError(f"{fault}; the columns are {listed(map(shown, keys.values()), 30)}{more}", **fix)


def _header(
    source: Source, rows: Iterator[Row], target: str, header_row: int | None, notes: list[str]
) -> tuple[Row, Iterator[Row]]:
    """The header, and the rows under it."""
    sample = first_rows(rows, header_row or 0)
    if not sample and source.header is None:
        raise TableError("the file is empty")
    if header_row == 0:
        return (0, []), chain(sample, rows)
    if source.header is not None:
        sample, place = [source.header, *sample], 0
    elif header_row is None:
        place = _found_header(source, sample, target)
    elif header_row in (numbers := [at for at, _ in sample]):
        place = numbers.index(header_row)
    else:
        raise TableError(f"header_row={header_row}, but that row is blank, skipped or past the end")
    at, header = sample[place]
    for cell in header:
        source.require_legible(at, str(cell))
    if place:
        title = shown(filled(sample[0][1])[0])
        notes.append(f"The header is row {at}; what is above it ({title}) is not read.")
    return (at, header), chain(sample[place + 1 :], rows)


def _found_header(source: Source, sample: list[Row], target: str) -> int:
    """The place of the row that names the target, unless there is a doubt that it is the header."""
    place, start = header_place(sample, target), _start_of_table(sample)
    if place is None:
        raise _no_header(source, sample, start, target)
    (at, header), below = sample[place], sample[place + 1 :]
    if source.separator == " " and place < start - 1 and abs(len(header) - len(sample[start][1])) > 1:
        raise _no_header(source, sample, start, target)  # only a sentence of the preamble has the name
    column = list(map(key, header)).index(key(target))
    if is_number(header[column]) and _is_data(header, below):
        raise _only_data(sample, place, f"column {column + 1}")
    widest = max((len(cells) for _, cells in below), default=len(header))
    for above, cells in sample[:place]:
        if sum(map(is_number, cells)) > max(len(filled(header)) / 2, 1) and len(filled(cells)) <= widest:
            raise TableError(
                f"row {above} looks like data, but lies above the header in row {at}; "
                f"pass header_row={at} to leave out all that is above it",
                header_row=at,
            )
    return place


def _no_header(source: Source, sample: list[Row], start: int, target: str) -> TableError:
    """No row names the target. Either it is misspelt, or the table has no names."""

    def words(i: int) -> int:
        return sum(not is_number(cell) and key(cell) not in GAPS for cell in sample[i][1])

    # A single row of words above the table may be its header too, with a fault that changes its width.
    first = start - 1 if start == 1 and len(filled(sample[0][1])) == words(0) > 1 else start
    place = max(range(first, min(start + 5, len(sample))), key=words)
    at, likeliest = sample[place]
    if not _is_data(likeliest, sample[place + 1 :]):
        for cell in likeliest:
            source.require_legible(at, str(cell))
        more = f" (in row {at}; header_row, separator and encoding change how it is read)"
        return _no_such_column(target, list(map(label, likeliest)), "target", more)
    if re.fullmatch(r"column \d+", key(target)):
        return _only_data(sample, start, target)

    # The last column that can be a target: one of numbers, or of two classes.
    columns = list(zip_longest(*(cells for _, cells in sample[start:]), fillvalue=""))
    possible = [j for j, cells in enumerate(columns, 1) if any(map(is_number, cells)) or len(set(cells)) == 2]
    return _only_data(sample, start, f"column {possible[-1]}")


def _start_of_table(sample: list[Row]) -> int:
    """Where a preamble ends: go back from three rows of typical data, for as long as the rows are as wide."""
    shapes = [(len(filled(cells)), sum(map(is_number, cells))) for _, cells in sample]
    half = len(sample) // 2
    typical = median_high(shapes[half:])
    start = next((i for i in range(len(sample)) if shapes[i : i + 3] == [typical] * 3), shapes.index(typical))
    narrowest, widest = typical[0] - 1, max(len(cells) for _, cells in sample[half:]) + 1

    def is_as_wide(i: int) -> bool:
        cells = sample[i][1]
        is_title = len(filled(cells)) == 1 and cells[0] != ""
        return len(cells) >= narrowest and len(filled(cells)) <= widest and not is_title

    while start > 0 and is_as_wide(start - 1):
        start -= 1
    return start


def _only_data(sample: list[Row], start: int, target: str) -> TableError:
    at = sample[start][0]
    preamble = [
        above for above, cells in sample[:start] if 2 * sum(map(is_number, cells)) < len(filled(cells))
    ]
    return TableError(
        f"found no header: row {at} looks like data. If it has the names, pass header_row={at}; if there are "
        f'none, pass header_row=0 and a target such as target="{target}"',
        header_row=0,
        target=target,
        skip_rows=preamble,
    )


def _is_data(cells: Sequence[Cell], below: Sequence[Row]) -> bool:
    """Whether a row has numbers, other than years beside a name, and no word above a number."""
    numbers = [number(cell, ".") or 0 for cell in cells if is_number(cell)]
    words = [j for j, cell in enumerate(cells) if not is_number(cell) and key(cell) not in GAPS]
    years = len(numbers) > 1 and all(1000 < a < b < 3000 and b % 1 == 0 for a, b in pairwise(numbers))
    over = any(j < len(row) and is_number(row[j]) for j in words for _, row in below)
    return bool(numbers) and not (over or (years and words))


def _transposed(body: Iterator[Row]) -> tuple[list[Column], list[int], list[tuple[int, int]]]:
    """The columns, the rows' numbers, and their lengths with and without empty last cells."""
    columns: list[Column] = []
    rows: list[int] = []
    lengths: list[tuple[int, int]] = []
    batch: list[Sequence[Cell]] = []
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
    return columns, rows, lengths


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
        if row_names or (row_names is None and all_longer and _are_labels(list(columns[0]))):
            return ["", *names]
    if source.separator is None:
        return names
    if long := [at for at, (_, used) in lengths.items() if used > len(names)]:
        advice, fix = f"Correct it, or leave it out with skip_rows=[{listed(long, 20)}]", {"skip_rows": long}
        if len(long) > len(lengths) / 2:
            advice = "Add the missing names, or if the first cell of each row is its name pass row_names=True"
        raise TableError(
            f"row {long[0]} has {lengths[long[0]][1]} cells, but the header has {len(names)} "
            f"({len(long):,} of {len(lengths):,} rows are too long; a cell with {source.separator!r} in it "
            f"needs quotation marks). {advice}",
            **(fix if len(long) <= min(MOST_LISTED, len(lengths) / 2) else {}),
        )
    if (longest := max(n for n, _ in lengths.values())) < named:
        raise TableError(
            f"the header has {named} names, but no row has more than {longest} cells; a name with "
            f"{source.separator!r} in it needs quotation marks"
        )
    return names


def _is_index(cells: list[Cell]) -> bool:
    """Whether these can be pandas' index. Its numbers repeat once tables are joined or rows resampled."""
    return _are_whole(cells) or _are_labels(cells)


def _are_whole(cells: list[Cell]) -> bool:
    return all(re.fullmatch(r"\d+", label(cell), re.ASCII) for cell in cells)


def _are_labels(cells: list[Cell]) -> bool:
    """Whether these can be row names: all different, and text or rising whole numbers."""
    if "" in cells or len(set(cells)) < len(cells):
        return False
    if not _are_whole(cells):
        return 2 * sum(map(is_number, cells)) < len(cells)
    return all(a < b for a, b in pairwise(number(cell, ".") or 0 for cell in cells))
