"""What a cell of a table means: a number, a gap or text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, compress, islice

import numpy as np

from .._checks import Mask, Vector

Cell = str | float  # only a workbook has floats

GAPS = frozenset(
    {"", ".", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null"}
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


class TableError(ValueError):
    """A fault of the file. `read_table` puts the file's name before the message."""


def number(cell: Cell, mark: str) -> float | None:
    """The cell's value with this decimal mark, or None. Thousands must come in groups of three."""
    if isinstance(cell, float):
        return cell
    text = cell if cell.isascii() else cell.translate(_ASCII)
    if (match := _NUMBER[mark].fullmatch(text)) is None:
        return None
    return float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))


def is_number(cell: Cell) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


@dataclass
class Column:
    """Cells in parts. A part of text alone is joined by zero bytes, which takes a quarter of the memory."""

    place: int  # counted from 1
    name: str = ""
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

    def telling(self) -> dict[str, int]:
        """Where it first shows its decimal mark, "." or ",", and first has a cell that fits both, "?"."""
        found: dict[str, int] = {}
        for i, cell in enumerate(self if self.has("[.,．，]") else ()):
            point, comma = number(cell, "."), number(cell, ",")
            if (point is None) != (comma is None):
                return found | {"." if comma is None else ",": i}
            if point != comma:
                found.setdefault("?", i)
        return found

    def numbers(self, mark: str, gaps: frozenset[str]) -> tuple[Vector, Mask]:
        """The values, NaN where there is none, and which of the cells are text and not just gaps."""
        values = np.concatenate([_numbers(part, mark) for part in self._parts])
        words = np.isnan(values)
        if words.any():
            absent = list(compress(self, words))
            is_word = {cell: key(cell) not in gaps for cell in set(absent)}
            words[words.copy()] = [is_word[cell] for cell in absent]
        codes = [code for gap in gaps - GAPS for m in (mark, ".") if (code := number(gap, m)) is not None]
        values[np.isin(values, [math.inf, -math.inf, *codes])] = np.nan
        return values, words


def _numbers(part: str | Sequence[Cell], mark: str) -> Vector:
    if isinstance(part, str):
        if _PLAIN[mark].fullmatch(part):  # a short cut for bare numbers and empty cells
            with suppress(ValueError):
                return np.array([float(cell or "nan") for cell in part.replace(mark, ".").split("\0")])
        part = part.split("\0")
    return np.array([number(cell, mark) for cell in part], dtype=float)


def why_not_a_number(cell: str, mark: str) -> str:
    """What to tell someone who meant `cell` as a number; empty if it is nothing like one."""
    if is_number(cell):
        return f"the decimal mark here is {mark!r}"
    if cell.endswith(("-", ")")) and is_number(cell.strip("()-")):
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


def listed(items: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
