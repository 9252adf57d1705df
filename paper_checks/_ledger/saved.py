"""From a file's bytes to its tables, however an editor saved it. A refusal names the cause."""

import codecs
import re
import tomllib
import unicodedata
from typing import Any

from .._typed import LATEX_COMMANDS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts in the same way
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOCUMENTS = {b"{\\rtf": "rich text", b"PK\x03\x04": "a zip archive or a Word document", b"%PDF": "a PDF"}

# Comments and single-quoted strings are matched only to pass over them.
_STRINGS = re.compile(
    r"""#[^\n]*|'{3}.*?'{3,5}|'[^'\n]*'|(?P<escaped>"{3}(?:\\.|[^\\])*?"{3,5}|"(?:\\[^\n]|[^"\\\n])*")""",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[A-Za-z]+|[ \t]*\n|.)")


def tables(data: bytes) -> dict[str, Any]:
    """A decimal is kept as its text, since a float would round it."""
    text = _decoded(data).lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\\" in text:
        _check_backslashes(text)
    try:
        return tomllib.loads(text, parse_float=lambda digits: digits.lower().replace("_", "").lstrip("+"))
    except tomllib.TOMLDecodeError as error:
        raise ValueError(_explained(str(error), text)) from None


def _decoded(data: bytes) -> str:
    for start, kind in _DOCUMENTS.items():
        if data.startswith(start):
            raise ValueError(f"it is {kind}: save it as plain text, in UTF-8")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:  # UTF-16 without a mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise ValueError(
                f"it starts as {encoding.upper()}, but is damaged: save it again in UTF-8"
            ) from None
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(  # the same byte is ² in one code page and ≤ in another, so none is guessed
            f"line {line} has the byte {data[error.start]:#x}, which is not UTF-8. The file seems to be "
            "in an older encoding, such as Latin-1 or Windows-1252: save it again in UTF-8"
        ) from None


def _check_backslashes(text: str) -> None:
    r"""Between double quotes, TOML reads \theta as a tab and "heta", and refuses \alpha."""
    for string in _STRINGS.finditer(text):
        for escape in _ESCAPE.finditer(string["escaped"] or ""):
            if not _is_meant(escape[1]):
                line = text.count("\n", 0, string.start() + escape.start()) + 1
                raise ValueError(
                    f"line {line} has {escape[0]} between double quotes, where a backslash starts an escape: "
                    f"use single quotes, as in '{escape[0]}', or '''...''' if the text has a prime"
                )


def _is_meant(escape: str) -> bool:
    """Whether what follows a backslash is one of TOML's escapes, and no LaTeX command."""
    if escape[0] in "tnr":
        from latex2mathml.symbols_parser import convert_symbol

        return escape not in LATEX_COMMANDS and convert_symbol(f"\\{escape}") is None
    is_code = re.fullmatch("u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}", escape)
    return bool(is_code) or escape in ("\\", '"', "b", "f") or escape.endswith("\n")


def _explained(complaint: str, text: str) -> str:
    """tomllib's complaint with the line that it is about, after the likely cause."""
    lines = text.split("\n")
    place = re.search(r"line (\d+), column (\d+)", complaint)
    number, column = (int(place[1]), int(place[2])) if place else (len(lines), len(lines[-1]))
    line = lines[number - 1]
    culprit, bare = line[column - 1 : column], _STRINGS.sub("", line)
    if set(bare) & set("“”„‘’«»") or (set(line) & set("“”") and bare.count('"') == 1):
        cause = "has curly quotes, as a word processor writes them: use straight ones, \" or '"
    elif line.lstrip().startswith("```"):
        cause = "is a Markdown fence, which is no part of the file: delete it, and the one at the end"
    elif culprit and not culprit.isprintable() and culprit != "\t":
        name = unicodedata.name(culprit, f"U+{ord(culprit):04X}").lower()
        cause = f"has an invisible character ({name}): delete it, or type a plain blank"
    elif culprit.isalpha() and not culprit.isascii() and "=" not in line[: column - 1]:
        cause = f'has a name with {culprit}, which needs quotes before the =, as in "{culprit}" = ...'
    elif re.match(r"""[^=]*=\s*'[^']*'[^#,\]}]*'""", line):
        cause = "has a prime between single quotes: use '''...''' around the text"
    elif re.match(r"""\s*[\w"-]+\s*=\s*[^\s"'{]""", line) and '"' not in line.partition("=")[2]:
        cause = "is not valid TOML; a formula, a range or a fraction needs quotes"
    else:
        cause = "is not valid TOML"
    shown = "".join(c if c.isprintable() else " " for c in line[:100])
    return f"line {number} {cause}. {complaint}:\n  {shown}"
