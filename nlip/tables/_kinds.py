"""A column's kind, decided once from all its cells and whatever the options are."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._checks import Mask, Vector
from ._cells import GAPS, Column, days, is_annotated, is_number, key, label, listed, shown

MOST_LEVELS = 100
_MOST_GRADES = 12
_ID = re.compile(r"(?i:(^|[\W_])id$|^id[\W_])|[a-z]I[dD]$")
_YES = {"yes", "y", "true", "t", "+", "positive"}


class Summary(NamedTuple):
    name: str
    kind: str
    missing: int
    values: str  # the range, or the levels


@dataclass(eq=False)
class Variable:
    """The kind is number, date, two-class, categories or identifier; or empty, mixed or unclear date."""

    column: Column
    kind: str
    values: Vector  # NaN for no value; with `levels`, the places among them
    words: Mask  # the cells of text
    unit: str = ""
    levels: list[str] = field(default_factory=list)  # in the order in which they come
    firsts: dict[str, int] = field(default_factory=dict)  # where each of them does
    respelt: str = ""  # an example of two spellings of a level

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def is_text(self) -> bool:
        return self.kind != "mixed" and bool(self.words.any())

    @property
    def absent(self) -> Mask:
        return np.isnan(self.values) & ~self.words

    @property
    def example(self) -> str:
        return label(self.column[int((~self.absent).argmax())])

    @property
    def strays(self) -> list[str]:
        """The different texts among a mixed column's numbers."""
        return sorted(set(map(label, compress(self.column, self.words)))) if self.kind == "mixed" else []

    def event(self, rows: Mask) -> int:
        """Which of two levels is 1: a yes if there is one, or else the rarer, or else the later."""
        counts = Counter(np.nan_to_num(self.values[rows], nan=len(self.levels)).astype(int).tolist())
        yes = [k for k, level in enumerate(self.levels) if key(level) in _YES]
        return min(reversed(counts), key=lambda k: (k not in yes, k == len(self.levels), counts[k]))

    def described(self, rows: Mask | slice = slice(None)) -> str:
        values = self.values[rows][np.isfinite(self.values[rows])]
        if self.levels:
            return listed(map(shown, self.levels), 1 if self.kind == "identifier" else 5)
        if not len(values):
            return "" if self.kind == "empty" else shown(self.example)
        if self.kind == "date":
            return " to ".join(str(date(1970, 1, 1) + timedelta(v)) for v in (values.min(), values.max()))
        return f"{values.min():.6g} to {values.max():.6g} {self.unit}".strip()

    def summary(self, rows: Mask, used: bool, count_all: bool) -> Summary:
        """Of the rows that are kept; the gaps that cost a row are counted too."""
        kind = "number" if used and self.kind == "identifier" and not self.levels else self.kind
        gaps = int(np.sum(self.absent & (rows | count_all)))
        return Summary(self.name, kind if used else f"{kind}, left out", gaps, self.described(rows))


def without_flags(column: Column, codes: set[str]) -> tuple[Column, str]:
    """A column of numbers with its flags and footnote marks taken off, and an example of one, if any."""
    bare = {cell: rest for cell, rest in column.unflagged().items() if key(cell) not in codes}
    if not bare or column.categorical:
        return column, ""
    counts = Counter(column)
    flagged = sum(counts[cell] for cell in bare)
    plain = sum(count for cell, count in counts.items() if is_number(cell))
    present = sum(count for cell, count in counts.items() if key(cell) not in GAPS)
    if 2 * (flagged + plain) <= present or (plain == 0 and _are_grades(len(bare), flagged)):  # 3*, 4*, 5*
        return column, ""
    stripped = Column(column.place, column.name)
    stripped.extend([bare.get(cell, cell) for cell in column])
    return stripped, shown(next(cell for cell in counts if cell in bare))


def _are_grades(different: int, cells: int) -> bool:
    """Whether a few values keep coming back, as 0, 1, 2 and 3+ would."""
    return different <= min(_MOST_GRADES, cells * 2 / 3)


def classify(column: Column, live: Mask, mark: str, codes: set[str], is_target: bool = False) -> Variable:
    """Only the `live` rows count. Among numbers and dates, all of `GAPS` are gaps."""
    values, words, unit = column.numbers(mark, GAPS | codes)
    values[~live], words[~live] = np.nan, False
    numbers = values[np.isfinite(values)]
    whole = not (numbers % 1).any()
    if column.categorical and not is_target and len(numbers):
        present = words | np.isfinite(values)
        return _categories(column, np.array(list(column), dtype=object), present, present)
    if not words.any():
        named = whole and not is_target and _ID.search(column.name) and len(np.unique(numbers)) > 2
        kind = "identifier" if named else "number" if len(numbers) else "empty"
        return Variable(column, kind, values, words, unit)

    cells, present = np.array(list(column), dtype=object), words | np.isfinite(values)
    texts = list(dict.fromkeys(cells[words]))
    dated = [text for text in texts if any(map(str.isdigit, text))]
    if not len(numbers) and 2 * len(dated) > len(texts) and (readings := days(dated)):
        reading = dict(zip(dated, readings.pop(), strict=True))
        if readings or len(dated) < len(texts) or np.isnan(reading[dated[0]]):
            return Variable(column, "unclear date", values, words)
        values[words] = [reading[text] for text in cells[words]]
        return Variable(column, "date", values, words)

    # Numbers with text among them are a fault, unless the whole is a set of grades, or of codes such as B12.
    distinct = len(np.unique(numbers))
    graded = _are_grades(distinct + len(texts), int(present.sum()))
    if words.sum() <= len(numbers) or len(texts) < distinct:
        lettered = sum(any(map(str.isalpha, text)) for text in texts)
        has_leading_zeros = column.has(r"(?<![^\0])0\d+(?![^\0])")
        coded = lettered > max(5, len(numbers) / 10) or has_leading_zeros
        if is_target or not whole or not (graded or coded):
            return Variable(column, "mixed", values, words, unit)

    for level in _gaps_that_are_levels(texts) - codes:
        found = live & np.array(
            [not there and key(c) == level for c, there in zip(cells, present, strict=True)]
        )
        present, words = present | found, words | found
    variable = _categories(column, cells, present, words)
    if not graded and _are_measurements(texts, variable.kind, has_plain_numbers=len(numbers) > 0):
        return Variable(column, "mixed", values, words, unit)
    return variable


def _are_measurements(texts: list[str], kind: str, has_plain_numbers: bool) -> bool:
    """Whether texts that would be of this `kind` are rather numbers with a unit or an unknown mark.

    Letters that touch the number, as in 12A, may also be a seat or a flight, so they need more evidence.
    """
    annotated = [text for text in texts if is_annotated(text)]
    if 2 * len(annotated) <= len(texts) or any(re.match(r"[A-Za-z]+\d", text) for text in texts):  # M10
        return False
    like_codes = all(re.fullmatch(r"\d+[A-Za-z]+", text) for text in annotated)
    if kind == "identifier":  # which is left out with a note
        return has_plain_numbers and not like_codes
    return has_plain_numbers or (len(texts) > _MOST_GRADES and not like_codes)


def _gaps_that_are_levels(texts: list[str]) -> set[str]:
    """A minus beside a plus, and NA among codes such as EU and APAC."""
    if any(set(text) == {"+"} for text in texts):
        return {"-", "--", "–"}
    if all(re.fullmatch("[A-Z]{2,5}", text) for text in texts):
        return set() if {"YES", "NO", "TRUE", "FALSE", "MALE"} & set(texts) else {"na"}
    return set()


def _categories(column: Column, cells: np.ndarray, present: Mask, words: Mask) -> Variable:
    rows = np.flatnonzero(present)
    first = dict(zip(cells[rows[::-1]], rows[::-1].tolist(), strict=True))
    labels = {cell: label(cell) for cell in sorted(first, key=first.__getitem__)}
    keys = {cell: key(text).removesuffix(".") for cell, text in labels.items()}
    if len(set(keys.values())) == 1:  # then the case is all that it says, as in AA, Aa and aa
        keys = labels
    places: dict[str, int] = {}
    levels, firsts, respelt = list[str](), {}, ""
    for cell, text in labels.items():
        if (place := places.setdefault(keys[cell], len(levels))) == len(levels):
            levels.append(text)
            firsts[text] = first[cell]
        elif text != levels[place]:
            respelt = f"{shown(levels[place])} and {shown(text)}"
    values = np.full(len(cells), np.nan)
    values[rows] = [places[keys[cell]] for cell in cells[rows]]
    many = len(levels) > min(MOST_LEVELS, max(2, 0.8 * len(rows)))
    kind = "identifier" if many else "two-class" if len(levels) == 2 else "categories"
    return Variable(column, kind, values, words, "", levels, firsts, respelt)
