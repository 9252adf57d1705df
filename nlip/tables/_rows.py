"""From a file's bytes to numbered rows of cells: the one place that knows encodings and file formats."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median_high
from typing import Any, NamedTuple

from . import _arff
from ._cells import Cell, Row, TableError, is_number, key, listed

MAX_BYTES = 500_000_000  # of a file, and of a workbook's unpacked contents
MAX_CELLS, MAX_ROWS, MAX_COLUMNS = 50_000_000, 5_000_000, 100_000
_INSTEAD = "load the data yourself and use nlip.solve or nlip.estimators"

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}  # in order of trial
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FOREIGN = {b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password", b"%PDF": "a PDF document"}
_PACKED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ": lzma}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp932", "gbk")


@dataclass(frozen=True)
class Source:
    rows: Iterator[Row]  # without the blank ones
    separator: str | None = None  # None for a workbook
    code_page_unknown: bool = False
    header: Row | None = None  # if the format declares it
    categorical: set[int] = field(default_factory=set)  # the places of columns that it declares so

    def require_legible(self, number: int, text: str) -> None:
        """Digits are the same in every code page, so an unknown one matters only for text that is kept."""
        if self.code_page_unknown and not text.isascii():
            raw = text.encode("cp1252", "surrogateescape")
            readings = [f'{raw.decode(page, "replace")!r} with encoding="{page}"' for page in _CODE_PAGES]
            raise TableError(
                f"the file is not UTF-8 and does not say which code page it is in. Row {number} has "
                f"{'; '.join(readings)}. Pass the right encoding (cp1252 is Western Windows)",
                encoding="cp1252",
            )


def content(path: Path) -> bytes:
    """The file's bytes, unpacked. Its format is told by them, and not by its name."""
    if path.is_dir():
        raise TableError("this is a folder, not a file")
    _require_size(path.stat().st_size, "the file")
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)  # a pipe has no size
    _require_size(len(data), "the file")
    if packer := next((module for start, module in _PACKED.items() if re.match(start, data)), None):
        data = _guarded(lambda: packer.open(io.BytesIO(data)).read(MAX_BYTES + 1))
        _require_size(len(data), "the file, unpacked,")
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise TableError(f"the file is {kind}; save it as plain CSV or xlsx")
    return data


@contextmanager
def opened(
    data: bytes,
    target: str,
    sheet: str | None,
    encoding: str | None,
    separator: str | None,
    skip_rows: set[int],
    notes: list[str],
) -> Iterator[Source]:
    """The rows of a text file or a workbook."""
    if data.startswith(b"PK\x03\x04"):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            with closing(_workbook(data)) as book:
                yield Source(_sheet_rows(_choose_sheet(book, target, sheet, notes)))
    elif sheet is not None:
        raise TableError(f"sheet={sheet!r} was given, but the file is text and has no sheets", sheet=None)
    else:
        yield _text(data, target, encoding, separator, skip_rows, notes)


def first_rows(rows: Iterator[Row], at_least: int = 0) -> list[Row]:
    """Enough rows to find the header in: 1000, or fewer of a very wide table."""
    sample, cells = [], 0
    for row in rows:
        sample.append(row)
        cells += len(row[1])
        if row[0] >= at_least and (len(sample) >= 1000 or (len(sample) >= 10 and cells > 100_000)):
            break
    return sample


def header_place(sample: Sequence[Row], target: str) -> int | None:
    """Which of the rows names the target. Titles and preambles may do so too.

    So the choice is a row of words that stands right above the data and is as wide, or else the fullest. The
    first cell does not count for that, since a header may leave it empty.
    """
    wanted = key(target)
    width = median_high([len(filled(cells)) for _, cells in sample[len(sample) // 2 :]] or [0])  # of the data
    places = [i for i, (_, cells) in enumerate(sample) if wanted and wanted in map(key, cells)]

    def rank(i: int) -> tuple[bool, int]:
        cells = sample[i][1]
        below = sample[i + 1][1] if i + 1 < len(sample) else []
        could_be_names = abs(len(filled(cells)) - width) <= 1 and not any(map(is_number, cells))
        above_data = len(filled(below)) >= width and any(map(is_number, below))
        return could_be_names and above_data, len(filled(cells[1:]))

    return max(places, key=rank, default=None)


def filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _require_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise TableError(f"{what} is larger than the limit of {MAX_BYTES / 1e6:g} MB; {_INSTEAD}")


def require_shape(rows: int, columns: int, cells: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS:
        raise TableError(
            f"the table passes the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} "
            f"cells; {_INSTEAD}"
        )


# Text


def _text(
    data: bytes,
    target: str,
    encoding: str | None,
    separator: str | None,
    skip_rows: set[int],
    notes: list[str],
) -> Source:
    codec = _codec(data, encoding)

    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(data), codec or "cp1252", "surrogateescape")

    first = next(lines(), "")
    if "\0" in first or (b"\0" in data and any("\0" in line for line in lines())):
        raise TableError("the file has zero bytes, so it is damaged or is not text; save it as CSV or xlsx")
    start = data[:50_000].decode(codec or "cp1252", "replace")
    if _arff.START.match(start):
        header, categorical, rows = _arff.read(lines())
        return Source(rows, ",", codec is None, header, categorical)

    if separator is None and (declared := re.match(r'"?sep=(.)', first, re.IGNORECASE)):  # as Excel reads it
        separator = declared[1] if declared[1] in SEPARATORS.values() else None
    quote = _quote(start, is_cut=len(data) > 50_000)
    if separator is None:
        separator = _best(
            {s: _fit(_split(lines(), s, quote, skip_rows, []), target) for s in SEPARATORS.values()}
        )
    if separator in ",;\t":  # a count is much quicker than reading up to the limit
        require_shape(data.count(b"\n") - 1, 0, data.count(separator.encode()))
    return Source(_split(lines(), separator, quote, skip_rows, notes), separator, codec is None)


def _codec(data: bytes, encoding: str | None) -> str | None:
    """An encoding in which all of the data are valid; None for an unknown code page."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    codec = marked or (encoding and codecs.lookup(encoding).name)
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)  # of UTF-16 digits, every other byte is zero
    if codec is None and max(even, odd) > min(len(data), 4000) / 4 + min(even, odd):
        codec = "utf-16"
    if not marked and codec in ("utf-16", "utf-32"):
        codec += "-be" if even > odd else "-le"
    try:
        data.decode(codec or "utf-8")
    except UnicodeDecodeError as error:
        if codec is None:
            return None
        line = error.object[: error.start].decode(codec, "replace").count("\n") + 1
        fix = "pass another encoding" if encoding and not marked else "the file is damaged or mixes encodings"
        raise TableError(f"row {line} is not valid {codec.removesuffix('-sig')}: {fix}") from None
    return codec or "utf-8"


def _quote(start: str, is_cut: bool) -> str:
    """A single quotation mark if the text has no double one, and all its single ones stand around cells."""
    pairs = len(re.findall(r"(?<![^\s,;|])'[^'\n]*'(?![^\s,;|])", start))
    unpaired = start.count("'") - 2 * pairs
    return "'" if pairs and '"' not in start and unpaired <= (1 if is_cut else 0) else '"'


class _Fit(NamedTuple):
    """What one separator makes of the first rows."""

    splits: bool
    finds_target: bool
    header_is_short: bool
    numbers: float  # their share of the cells


def _best(fits: dict[str, _Fit]) -> str:
    """The first separator that splits the data and, if any does, sets the target's name apart."""
    separator = max(fits, key=lambda s: (fits[s].splits, fits[s].finds_target))
    fit, blanks = fits[separator], fits[" "]
    if not fit.splits and not fit.finds_target:
        return ","
    if not fit.finds_target and fit.numbers == 0 and blanks.splits and blanks.numbers >= 0.5:
        return " "  # the other one only sets off a name, or stands inside it
    blanks_fit = blanks.splits and blanks.finds_target and not blanks.header_is_short
    if separator == "\t" and fit.header_is_short and blanks_fit:
        raise TableError(
            "the header has fewer names than the rows have cells if tabs part them, but not if any "
            'blanks do. Pass separator="space", or separator="tab" if the rows begin with their names',
            separator="space",
        )
    return separator


def _fit(rows: Iterator[Row], target: str) -> _Fit:
    def sound_rows() -> Iterator[Row]:
        with suppress(TableError):  # it is raised again if this separator is chosen
            yield from rows

    sample = first_rows(sound_rows())
    place = header_place(sample, target)
    body = sample[len(sample) // 2 :] if place is None else sample[place:]
    width = median_high([len(cells) for _, cells in body] or [0])
    short = place is not None and 2 * sum(any(c[len(body[0][1]) :]) for _, c in body) >= len(body)
    last_cells = [cell for _, cells in body[-10:] for cell in cells]
    numbers = sum(map(is_number, last_cells)) / max(len(last_cells), 1)
    return _Fit(width > 1, place is not None, short, numbers)


def _split(
    lines: Iterator[str], separator: str, quote: str, skip_rows: set[int], notes: list[str]
) -> Iterator[Row]:
    taken: list[str] = []  # the lines of the row that is being read
    put_back: list[str] = []  # lines to read again, with the first one last

    def prepared() -> Iterator[str]:
        while line := (put_back.pop() if put_back else next(lines, "")):
            taken.append(line)
            yield _tidied(line, separator)

    dialect: dict[str, Any] = {"delimiter": separator, "quotechar": quote, "skipinitialspace": True}
    reader = csv.reader(prepared(), strict=True, **dialect)
    number, noted = 1, False
    while True:
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if len(taken) == 1 and "expected after" in str(error):  # only a word after a closing quote
                cells = next(csv.reader([_tidied(taken[0], separator)], **dialect))
            elif number in skip_rows:  # then its quotation mark must not swallow the next lines
                put_back += reversed(taken[1:])
                del taken[1:]
                cells, reader = [taken[0]], csv.reader(prepared(), strict=True, **dialect)
            else:
                raise TableError(
                    f"row {number} opens a quotation mark that is not closed, or has a huge cell ({error}). "
                    f"Correct it, or leave it out with skip_rows=[{number}]",
                    skip_rows=[number],
                ) from None
        if len(taken) > 1 and not noted:
            last = number + len(taken) - 1
            notes.append(f"Lines {number} to {last} are one row: a cell in quotation marks spans them.")
            noted = True
        if any(cells := list(map(str.strip, cells))):
            yield number, cells
        number += len(taken)
        taken.clear()


def _tidied(line: str, separator: str) -> str:
    line = line.strip("\ufeff\x1a")  # joined files have several byte-order marks; DOS ends with ^Z
    if line.startswith("```"):  # a table pasted with its code fence
        return ""
    return line.strip().replace("\t", " ") if separator == " " else line


# Workbooks


def _guarded(step: Callable[[], Any]) -> Any:
    try:
        return step()
    except MemoryError:
        raise
    except Exception as error:  # whatever the layers of compression, XML and schema raise
        raise TableError(f"the file is damaged, or is a zip archive other than xlsx ({error})") from None


def _workbook(data: bytes) -> Any:
    import openpyxl

    members = _guarded(lambda: zipfile.ZipFile(io.BytesIO(data)).infolist())
    _require_size(sum(member.file_size for member in members), "the workbook, unpacked,")
    options = {"read_only": True, "data_only": True, "keep_links": False}
    return _guarded(lambda: openpyxl.load_workbook(io.BytesIO(data), **options))


def _choose_sheet(book: Any, target: str, name: str | None, notes: list[str]) -> Any:
    sheets, titles = book.worksheets, listed([repr(sheet.title) for sheet in book.worksheets])
    if name is not None:
        for sheet in sheets:
            if key(sheet.title) == key(name):
                return sheet
        raise TableError(f"there is no sheet {name!r}; the sheets are {titles}")
    samples = {sheet: first_rows(_sheet_rows(sheet)) for sheet in sheets}
    used = [sheet for sheet in sheets if samples[sheet]]
    if not used:
        raise TableError("the workbook is empty")
    if len(used) == 1:
        return used[0]
    under = {sheet: _under(samples[sheet], target) for sheet in used}
    found = [s for s in used if any(map(is_number, under[s])) or len(set(under[s])) == 2 < len(under[s])]
    if len(found) != 1:
        raise TableError(
            f"{len(found) or 'none'} of the sheets {titles} have values under the name {target!r}; "
            "choose one with sheet=",
            sheet=(found or used)[0].title,
        )
    notes.append(f"Read sheet {found[0].title!r}, the only one of {titles} with the target.")
    return found[0]


def _under(sample: Sequence[Row], target: str) -> list[Cell]:
    if (place := header_place(sample, target)) is None:
        return []
    j = list(map(key, sample[place][1])).index(key(target))
    return filled([cells[j] for _, cells in sample[place + 1 :] if j < len(cells)])


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare wrong ones
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    while row := _guarded(lambda: next(rows, None)):
        cells = [_cell(value) for value in row[1]]
        if filled(cells):
            yield row[0], cells


def _cell(value: Any) -> Cell:
    if type(value) is float or (type(value) is int and abs(value) < 1e308):
        return float(value)
    return "" if value is None else str(value).strip()  # dates and booleans are text
