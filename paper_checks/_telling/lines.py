"""A telling is made of lines of words and formulas, so that each medium can set it in its own way."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from .._checker.expressions import Expr, Relation
from .formulas import names_in
from .printing import Unicode
from .tex import Latex

WIDTH = 110  # of a terminal's line
_LATEX_WIDTH = 100  # in characters of the Unicode text
_INDENT = "    "
_TIE = "\0"  # a space at which a line is not broken
_SPECIAL = dict.fromkeys(map(ord, "\\{}$&#%^~<>"), " ")


@dataclass(frozen=True)
class Cited:
    """The id of a step that a hypothesis comes from."""

    id: str


Part = str | Cited | Expr | tuple[Relation, ...]


class Line(NamedTuple):
    """A sentence or a few. `depth` says how far it is indented, and `heads` that it opens a case."""

    parts: tuple[Part, ...]
    depth: int = 0
    heads: bool = False


@dataclass(frozen=True)
class Telling:
    """A statement, with its proof or its counterexample."""

    status: str
    statement: Line
    lines: tuple[Line, ...] = ()

    @property
    def names(self) -> set[str]:
        formulas = (
            p for line in (self.statement, *self.lines) for p in line.parts if isinstance(p, Expr | tuple)
        )
        return set().union(*map(names_in, formulas))

    def text(self, width: int = WIDTH, names: Iterable[str] = ()) -> list[str]:
        """The proof alone, as a terminal's lines. `names` are the others in use."""
        printer = Unicode({*self.names, *names})
        return [row for line in self.lines for row in _wrapped(line, printer, width)]

    def __str__(self) -> str:
        head = _wrapped(
            Line((f"{self.status}: ", *self.statement.parts)), Unicode(self.names), WIDTH, " " * 8
        )
        return "\n".join([*head, *(f"  {row}" for row in self.text(WIDTH - 2))])

    def latex(self) -> str:
        """One displayed formula, with a row for each line."""
        plain, printer = Unicode(self.names), Latex(self.names)
        rows: list[str] = []
        for line in (self.statement, *self.lines):
            for count, row in enumerate(_rows(line.parts, plain)):
                indent = r"\quad " * (line.depth + bool(rows) + bool(count))
                head = "" if rows else rf"\textbf{{{self.status}: }}"
                rows.append(f"& {indent}{head}" + "".join(_typeset(part, printer) for part in row))
        return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def written(part: Part, printer: Unicode) -> str:
    if isinstance(part, Cited):
        return f"`{part.id}`"
    return part if isinstance(part, str) else printer.formula(part)


def listed(items: Sequence[Sequence[Part]], last: str = " and ") -> list[Part]:
    """As in "a, b and c"."""
    found: list[Part] = []
    for place, item in enumerate(items):
        if place:
            found.append(last if place == len(items) - 1 else ", ")
        found += item
    return found


def chain(first: Expr, *steps: tuple[str, Expr]) -> tuple[Relation, ...]:
    """Such as a = b ≥ 0. A step that would only repeat what stands before it is left out."""
    found = []
    for op, side in steps:
        if op != "=" or side is not first:
            found.append(Relation(first, op, side))
            first = side
    return tuple(found) or (Relation(first, "=", first),)


def sentence(*parts: Part) -> Line:
    """It is begun in lower case, so that it can still be joined to other words."""
    return Line((*parts, "."))


def indented(lines: Iterable[Line]) -> list[Line]:
    return [line._replace(depth=line.depth + 1) for line in lines]


def _opens_a_list(line: Line) -> bool:
    return isinstance(line.parts[0], str) and line.parts[0].startswith(("if ", "suppose ", "to see "))


def headed(heading: Sequence[Part], lines: Sequence[Line], joint: str = ": ") -> list[Line]:
    """Lines under a heading, which shares a line with the first unless that opens a case of its own."""
    if _opens_a_list(lines[0]):
        return [Line((*heading, ":")), *indented(lines)]
    return [Line((*heading, joint, *lines[0].parts), heads=True), *indented(lines[1:])]


def after(first: Line, lines: Sequence[Line]) -> list[Line]:
    """A sentence, on one line with the next unless that opens a case."""
    if _opens_a_list(lines[0]):
        return [first, *lines]
    if isinstance(lines[0].parts[0], str):
        return [Line((*first.parts, " ", *capitalised(lines[0]).parts)), *lines[1:]]
    then = " Then " if isinstance(first.parts[0], str) else " Now "
    return [Line((*first.parts, then, *lines[0].parts)), *lines[1:]]


def capitalised(line: Line) -> Line:
    first, *rest = line.parts
    return line._replace(parts=(first[0].upper() + first[1:], *rest)) if isinstance(first, str) else line


def _wrapped(line: Line, printer: Unicode, width: int, hanging: str = "  ") -> list[str]:
    """A sentence that does not fit on the row starts a new one."""
    text, indent = "", _INDENT * line.depth
    for part in line.parts:
        piece = written(part, printer)
        text += piece if isinstance(part, str) else _tied(piece, width - len(indent + _INDENT + hanging))
    rows: list[str] = []
    for each in re.split(r"(?<=\.) (?=[A-Z])", text):
        if rows and len(rows[-1]) + len(each) < width:
            rows[-1] += f" {each}"
            continue
        first = indent + _INDENT if rows and line.heads else indent
        wrapper = textwrap.TextWrapper(
            width, first, first + hanging, break_long_words=False, break_on_hyphens=False
        )
        rows += wrapper.wrap(each)
    return [row.replace(_TIE, " ") for row in rows]


def _tied(formula: str, width: int) -> str:
    """A short formula is never broken, and a long one only before a sign, as far outside as will do."""
    tied = formula.replace(" ", _TIE)
    depths = list(accumulate((c == "(") - (c == ")") for c in formula))
    signs = [found.start() for found in re.finditer(r"(?<=.{10}) (?:[+−=≤≥<>]|and) (?!0$)", formula)]
    for level in range(max(depths) + 1) if len(formula) > width / 2 else ():
        places = {place for place in signs if depths[place] <= level}
        tied = "".join(" " if place in places else c for place, c in enumerate(tied))
        if max(map(len, tied.split(" "))) <= 0.8 * width:
            break
    return tied


def _rows(parts: Iterable[Part], printer: Unicode) -> list[list[Part]]:
    """LaTeX does not wrap a displayed formula, so a long line is broken between its words."""
    rows: list[list[Part]] = [[]]
    length = 0
    for part in parts:
        for piece in re.findall(r"\S*\s*", part)[:-1] if isinstance(part, str) else [part]:
            text = written(piece, printer)
            if (
                length
                and length + len(text) > _LATEX_WIDTH
                and not text.startswith((".", ",", ":", ";", " ", ")"))
            ):
                rows.append([])
                length = 0
            if isinstance(piece, str) and rows[-1] and isinstance(rows[-1][-1], str):
                rows[-1][-1] += piece
            else:
                rows[-1].append(piece)
            length += len(text)
    return rows


def _typeset(part: Part, printer: Latex) -> str:
    if isinstance(part, Expr | tuple):
        return printer.formula(part)
    command, text = ("texttt", part.id) if isinstance(part, Cited) else ("text", part)
    return r"\_".join(rf"\{command}{{{piece}}}" for piece in text.translate(_SPECIAL).split("_"))
