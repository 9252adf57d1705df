"""Records as HTML, for Jupyter and for the report alike. All text is escaped here."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import zip_longest
from typing import Any

_COLOURS = {"reproduced": "#cfe6f5", "consistent": "#e3eef3", "differs": "#fbdcc4", "holds": "#d5eee4"}
_COLOURS["does not hold"] = _COLOURS["differs"]


def badge(word: str) -> str:
    colour = _COLOURS.get(word, "#e6e6e6")
    style = f"background-color:{colour};color:#1b1b1b;padding:1px 6px;border-radius:3px;white-space:nowrap"
    return f'<b style="{style}">{escape(word)}</b>'


def table(
    title: str, columns: Sequence[Any], rows: Iterable[Sequence[Any]], links: Sequence[str] = ()
) -> str:
    """Columns of words are set flush left, and the others flush right. A row's first cell has its link."""
    lines = [[str(cell) for cell in row] for row in (columns, *rows)]
    wordy = [
        place == 0 or any(re.search(r"[^\W\d]{3}", cell) and len(cell) > 4 for cell in column[1:])
        for place, column in enumerate(zip(*lines, strict=True))
    ]

    def row(tag: str, cells: Sequence[str], link: str = "") -> str:
        texts = list(map(escape, cells))
        if link:
            texts[0] = f'<a href="{escape(link)}">{texts[0]}</a>'
        starts = [f'<{tag} style="text-align:left">' if left else f"<{tag}>" for left in wordy]
        return f"<tr>{''.join(f'{s}{c}</{tag}>' for s, c in zip(starts, texts, strict=True))}</tr>\n"

    heading = f"<p><b>{escape(title)}</b></p>\n" if title else ""
    body = "".join(row("td", line, link) for line, link in zip_longest(lines[1:], links, fillvalue=""))
    return f'{heading}<div class="wide"><table><thead>{row("th", lines[0])}</thead>{body}</table></div>'


def claim(record: Mapping[str, Any]) -> str:
    text = {key: escape(str(value)) for key, value in record.items()}
    why = f"<br>\n<i>{text['why']}</i>" if text["why"] else ""
    return (
        f"<p>{badge(record['verdict'])} <b>{text['ref']}</b>: {text['claim']}<br>\n"
        f"<small>Paper: {text['printed']}. Ours: {text['ours']}. Tolerance: {text['tolerance']}."
        f"{why}</small></p>"
    )


def remark(word: str, text: str) -> str:
    return f"<p>{badge(word)} {escape(text)}</p>"


def left_out(what: str) -> str:
    return f'<span class="left-out">Left out: {escape(what)}.</span>'
