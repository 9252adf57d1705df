"""What a cell of a table means: a number, a date, a gap or text."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from .._checks import Mask, Vector

Cell = str | float  # only a workbook has floats
Row = tuple[int, Sequence[Cell]]  # with the number that an editor or a spreadsheet shows for it

GAPS = frozenset(
    {"", ".", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null"}
    | {":", "..", "...", "…"}  # as statistical offices write
    | {sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
)

# Not NFKC, which would turn 10² into 102.
_ASCII = str.maketrans("０１２３４５６７８９．，＋－−–’\u00a0\u202f\u2009", "0123456789.,+---'   ")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark}\x00]*") for mark in ".,"}
_UNIT = re.compile(r"(?:^|(?<=^[-+(]))[A-Z]{0,2}[$£¥₠-₿] ?| ?[$£¥₠-₿%]$")
# What follows a number without changing it: a footnote's sign, or the flags of Eurostat and its like. Letters
# count only after a blank, and not k, m or g, which would be a factor or a unit.
_FLAGGED = re.compile(
    r"(.+?)(?: ?(?:[*†‡§ᵃᵇᶜᵈᵉᶠᵖʳ]+|\[\w{1,3}\]|\([a-fprEPR]\)|[⁽ ][¹²³⁴-⁹]⁾?)| [bcdefnprsuz]{1,3}| [EFPR])"
)
_DAYS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%Y %m")
_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


class TableError(ValueError):
    """A fault of the file, a line for each. `fix` has options of `read_table` that get past it."""

    def __init__(self, message: str, **fix: Any) -> None:
        super().__init__(message)
        self.fix = fix


def number(cell: Cell, mark: str) -> float | None:
    """The cell's value with this decimal mark, or None. Thousands must come in groups of three."""
    if isinstance(cell, float):
        return cell
    text = cell if cell.isascii() else cell.translate(_ASCII)
    if (match := _NUMBER[mark].fullmatch(text)) is None and _UNIT.search(text):
        text = re.sub(r"^\((.*)\)$", r"-\1", _UNIT.sub("", text, count=1))  # ($5) is a debt
        match = _NUMBER[mark].fullmatch(text)
    if match is None:
        return None
    return float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))


def is_number(cell: Cell) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


@dataclass
class Column:
    """Cells in parts. A part of text alone is joined by zero bytes, which takes a quarter of the memory."""

    place: int  # counted from 1
    name: str = ""
    categorical: bool = False  # declared so by the file
    _parts: list[str | Sequence[Cell]] = field(default_factory=list)

    def extend(self, cells: Sequence[Cell]) -> None:
        try:
            self._parts += ["\0".join(cells)] if cells else []  # type: ignore[arg-type]
        except TypeError:
            self._parts.append(cells)

    def __iter__(self) -> Iterator[Cell]:
        return chain.from_iterable(p.split("\0") if isinstance(p, str) else p for p in self._parts)

    def __getitem__(self, i: int) -> Cell:
        return next(islice(self, i, None))

    def has(self, pattern: str) -> bool:
        """Whether a cell of text has a match."""
        texts = (
            p if isinstance(p, str) else "\0".join(c for c in p if isinstance(c, str)) for p in self._parts
        )
        return any(map(re.compile(pattern).search, texts))

    def unflagged(self) -> dict[Cell, str]:
        """For each number or gap that has a flag or a footnote mark, the cell without it."""
        found: dict[Cell, str] = {}
        for part in self._parts:
            if isinstance(part, str) and part.isascii() and not any(sign in part for sign in " *[("):
                continue  # a short cut
            for cell in set(part.split("\0") if isinstance(part, str) else part):
                flagged = _FLAGGED.fullmatch(label(cell)) if isinstance(cell, str) else None
                if flagged and (is_number(flagged[1]) or key(flagged[1]) in GAPS):
                    found[cell] = flagged[1]
        return found

    def telling(self) -> dict[str, int]:
        """Where it first shows its decimal mark, "." or ",", and first has a cell that fits both, "?"."""
        found: dict[str, int] = {}
        for i, cell in enumerate(self if self.has("[.,．，]") else ()):
            point, comma = number(cell, "."), number(cell, ",")
            if (point is None) != (comma is None):
                return found | {"." if comma is None else ",": i}
            if point != comma and re.match(r"-?[$£¥]-?\d+,", str(cell)):
                return found | {".": i}
            if point != comma:
                found.setdefault("?", i)
        return found

    def numbers(self, mark: str, gaps: frozenset[str]) -> tuple[Vector, Mask, str]:
        """The values, NaN where there is none; which cells are text and not just gaps; and the unit, if any.

        The unit is a currency sign or %. A number with another one counts as text.
        """
        values, unit = np.concatenate([_numbers(part, mark) for part in self._parts]), ""
        texts = (p for p in self._parts if not isinstance(p, str) or "$" in p or "%" in p or not p.isascii())
        if next(texts, None) and self.has("[$£¥₠-₿%]"):
            units = np.array([m[0].strip() if (m := _UNIT.search(str(cell))) else "" for cell in self])
            counts = Counter(units[np.abs(values) > 0].tolist())
            if "%" not in counts:  # a sum of money may lack its sign, but 5 beside 7% could be 500%
                del counts[""]
            unit = max(counts, key=counts.__getitem__, default="")
            values[(units != unit) & (values != 0) & ((units != "") | (unit == "%"))] = np.nan
        words = np.isnan(values)
        if words.any():
            absent = list(compress(self, words))
            is_word = {cell: key(cell) not in gaps for cell in set(absent)}
            words[words.copy()] = [is_word[cell] for cell in absent]
        codes = [code for gap in gaps - GAPS for m in (mark, ".") if (code := number(gap, m)) is not None]
        values[np.isin(values, [math.inf, -math.inf, *codes])] = np.nan
        return values, words, unit


def _numbers(part: str | Sequence[Cell], mark: str) -> Vector:
    if isinstance(part, str):
        bare = re.sub(r"NA(?<![^\0]NA)(?![^\0])", "", part) if "NA" in part else part
        if _PLAIN[mark].fullmatch(bare):  # a short cut for bare numbers, NA and empty cells
            with suppress(ValueError):
                return np.array([float(cell or "nan") for cell in bare.replace(mark, ".").split("\0")])
        part = part.split("\0")
    found = {cell: number(cell, mark) for cell in set(part)}
    return np.array([found[cell] for cell in part], dtype=float)


def days(texts: Sequence[str]) -> set[tuple[float, ...]]:
    """Each way of reading all the texts as dates, in days since 1970. Years of two digits give NaN."""
    readings = set()
    for form in ("ISO", *(day + time for day in _DAYS for time in _TIMES)):
        for short in (False, True):
            with suppress(ValueError, OverflowError):
                dates = [_date(text, form.replace("%Y", "%y") if short else form) for text in texts]
                readings.add(tuple(math.nan if short else date.timestamp() / 86400 for date in dates))
                break
    return readings


def _date(text: str, form: str) -> datetime:
    if form == "ISO" and text[4:5] == "-":
        date = datetime.fromisoformat(text)
    elif form.startswith("%y"):  # 10-19 is an age group
        raise ValueError(text)
    else:
        date = datetime.strptime(re.sub("[-/., ]+", " ", text), form)
    return date.replace(tzinfo=date.tzinfo or UTC)


def is_negative(cell: str) -> bool:
    """As accountants write it, (3.5) or 3.5-. That could also be an estimate or a range."""
    return cell.endswith(("-", ")")) and is_number(cell.strip("()-"))


def is_annotated(cell: str) -> bool:
    """Whether this is a number with a short word or a sign beside it, as 12 mg, 25x and <5 are."""
    match = re.fullmatch(r"[<>≤≥~≈*]? ?([-+−]?[\d.,]*\d)(\D{0,6}| ?\(\d\))", cell)
    return match is not None and is_number(match[1])


def why_not_a_number(cell: str, mark: str) -> str:
    """What to tell someone who meant `cell` as a number; empty if it is nothing like one."""
    if is_number(cell):
        return f"the decimal mark here is {mark!r}" if number(cell, mark) is None else "its unit differs"
    if is_negative(cell):
        return "write a negative number with a leading minus sign"
    if (match := re.fullmatch(r"\D*?([\d.,]*\d)\D*", cell)) and is_number(match[1]):
        return "if it is a number, remove the unit, sign or word beside it"
    return ""


def label(cell: Cell) -> str:
    """A cell as one line of visible text."""
    text = f"{cell:.15g}" if isinstance(cell, float) else unicodedata.normalize("NFC", cell)
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f\u200b\ufeff]", " ", text).split())


def key(cell: Cell) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", label(cell)).casefold()


def shown(cell: Cell) -> str:
    text = label(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[object], most: int = 12, comma: str = ", ") -> str:
    texts = list(map(str, items))
    return comma.join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
