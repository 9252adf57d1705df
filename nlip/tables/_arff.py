"""Weka's ARFF: a line for each column's name and type, and after `@data` the rows.

`scipy.io.arff` is not used, since it refuses columns of strings and sparse rows, and numbers no lines.
"""

import re
from collections.abc import Iterator

from ._cells import Row, TableError

START = re.compile(r"(?:\s*+%[^\n]*+)*+\s*@relation\s", re.IGNORECASE)  # after any comments

_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+((?>{_QUOTED}|[^\s{{]+))\s*(\S.*)", re.IGNORECASE)
_CELL = re.compile(rf", *((?:\d+ +)?(?:{_QUOTED}) *(?=,|$)|[^,]*)")  # a sparse one starts with an index


def read(lines: Iterator[str]) -> tuple[Row, set[int], Iterator[Row]]:
    """The names, the places of the columns that are declared as three or more categories, and the rows."""
    numbered = ((at, line.strip("\ufeff\x1a").strip()) for at, line in enumerate(lines, 1))
    content = ((at, line) for at, line in numbered if line and not line.startswith("%"))
    names: list[str] = []
    zeros: list[str] = []  # what a sparse row leaves out: 0, or the first category
    categorical: set[int] = set()
    for at, line in content:
        if line.lower().startswith("@data") and names:
            return (at, names), categorical, _rows(content, zeros)
        if line.lower().startswith("@relation"):
            continue
        attribute = _ATTRIBUTE.fullmatch(line)
        if attribute is None:
            raise TableError(f"row {at} of this ARFF file should be '@attribute NAME TYPE', or then '@data'")
        name, kind = attribute.groups()
        if kind.lower().startswith("relational"):
            raise TableError(f"row {at} declares a relational attribute, which holds a table in each cell")
        levels = _cells(kind[1:].rpartition("}")[0]) if kind.startswith("{") else ["0"]
        names.append(_unquoted(name))
        zeros.append(_unquoted(levels[0]))
        if len(levels) > 2:
            categorical.add(len(names))
    raise TableError("this ARFF file has no line '@data'")


def _rows(content: Iterator[tuple[int, str]], zeros: list[str]) -> Iterator[Row]:
    for at, line in content:
        if line.startswith("{"):  # sparse, as in {0 1.5, 7 red}
            cells = zeros.copy()
            for entry in filter(None, _cells(line[1:].rpartition("}")[0])):
                index, _, value = entry.partition(" ")
                if not index.isdecimal() or int(index) >= len(cells):
                    raise TableError(f"row {at} has {entry!r}, which does not start with a column's index")
                cells[int(index)] = _unquoted(value.strip())
        else:
            cells = list(map(_unquoted, _cells(line)))
        if any(cells):
            yield at, cells


def _cells(text: str) -> list[str]:
    """Split at the commas outside quotation marks. A line without a comma is split at its tabs."""
    text = text.replace("\t", " " if "," in text else ",")
    return [cell.strip() for cell in _CELL.findall("," + text)]


def _unquoted(cell: str) -> str:
    if not re.fullmatch(_QUOTED, cell):
        return cell
    return re.sub(r"\\(.)", lambda escape: " " if escape[1] in "nrt" else escape[1], cell[1:-1]).strip()
