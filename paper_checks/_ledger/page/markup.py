"""Small pieces of HTML. All text from a proof file is escaped here, or by its caller."""

import re
from collections.abc import Iterable, Sequence
from html import escape


def anchor(kind: str, name: str) -> str:
    """Such as step-33-lower or result-Lemma+3. Different names get different anchors."""
    return f"{kind}-" + re.sub(r"[^\w.-]", lambda c: "+" if c[0] == " " else f"~{ord(c[0]):x}~", name)


def link(kind: str, name: str) -> str:
    return f'<a href="#{anchor(kind, name)}">{escape(name)}</a>'


def step_link(id: str) -> str:
    return link("step", id)


def step_links(ids: Iterable[str]) -> str:
    return ", ".join(map(step_link, ids))


def prose(text: str, ids: Iterable[str] = ()) -> str:
    """A file's words. What stands in backticks is code, and a link if it is one of these steps."""
    pieces = re.split(r"`([^`]+)`", text)
    markup = [escape(piece) for piece in pieces]
    for place in range(1, len(pieces), 2):
        is_step = pieces[place] in ids
        markup[place] = step_link(pieces[place]) if is_step else f"<code>{markup[place]}</code>"
    return "".join(markup)


def paragraph(content: str, kind: str = "") -> str:
    """Nothing, if there is no content. So it is with the functions below."""
    if not content:
        return ""
    return f'<p class="{kind}">{content}</p>' if kind else f"<p>{content}</p>"


def bullets(items: Iterable[str]) -> str:
    content = "".join(f"<li>{item}</li>" for item in items)
    return f"<ul>{content}</ul>" if content else ""


def fold(summary: str, content: str, *, opened: bool = False) -> str:
    """A browser opens it when a link leads to something inside."""
    if not content:
        return ""
    return f"<details{' open' if opened else ''}><summary>{summary}</summary>{content}</details>"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    if not body:
        return ""
    titles = "".join(f"<th>{title}</th>" for title in head)
    return f'<div class="wide"><table><tr>{titles}</tr>{body}</table></div>'
