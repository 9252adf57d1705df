"""One output of a cell as HTML: the form of it that Jupyter would show, or a note of what is left out."""

import base64
import re
from collections.abc import Mapping
from html import escape
from typing import Any

from nbconvert.filters import strip_ansi

from ._html import left_out
from ._markdown import Prose

_PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp")
_SHOWN = ("text/html", "text/markdown", "text/latex", *_PICTURES, "text/plain")  # in Jupyter's order
_NEEDS_JUPYTER = {
    "application/javascript": "a script",
    "application/pdf": "a PDF document",
    "application/vnd.jupyter.widget-view+json": "an interactive widget",
}
_LONGEST_TEXT = 100_000  # characters


def output_html(output: Mapping[str, Any], prose: Prose) -> str:
    if output["output_type"] == "stream":
        return printed(output["text"], output["name"])
    if output["output_type"] == "error":
        return printed("\n".join(output["traceback"]), "stderr")
    forms = dict(output["data"])
    notes = [left_out(_NEEDS_JUPYTER.get(kind, f"data of type {kind}")) for kind in _unshown(forms)]
    if _is_placeholder(forms.get("text/plain", "")) and len(forms) > 1:
        del forms["text/plain"]
    if "<script" in forms.get("text/html", "") and len(forms.keys() & _SHOWN) > 1:
        del forms["text/html"]
        notes.append(left_out("the interactive form of this output"))
    kind = next((kind for kind in _SHOWN if kind in forms), None)
    return (_form(kind, forms[kind], output["metadata"], prose) if kind else "") + " ".join(notes)


def printed(text: str, stream: str = "stdout") -> str:
    """Text in a fixed font, without its colour codes."""
    text = strip_ansi(text).strip("\r\n")
    if not text.strip():
        return ""
    block = f'<pre class="{escape(stream)}">{escape(text[:_LONGEST_TEXT])}</pre>'
    if len(text) > _LONGEST_TEXT:
        return block + left_out(f"{len(text) - _LONGEST_TEXT:,} more characters")
    return block


def _unshown(forms: Mapping[str, Any]) -> list[str]:
    """The forms that a page cannot show, unless a picture or formatted text stands for them."""
    if any(kind in forms for kind in _SHOWN if kind != "text/plain"):
        return []
    return [kind for kind in forms if kind != "text/plain"]


def _is_placeholder(text: str) -> bool:
    return bool(re.fullmatch(r"<[\w.]+ (object|at \w+|object at \w+)>", text))


def _form(kind: str, content: str, metadata: Mapping[str, Any], prose: Prose) -> str:
    if kind == "text/html":
        return prose.html(content)
    if kind in ("text/markdown", "text/latex"):  # Jupyter's LaTeX is text with formulas between $ signs
        return prose.markdown(content)
    if kind == "text/plain":
        return printed(content)
    if kind == "image/svg+xml":  # the one picture that a notebook stores as text
        content = base64.b64encode(content.encode()).decode()
    width = metadata.get(kind, {}).get("width")
    size = f' width="{escape(str(width))}"' if width else ""
    return f'<img src="data:{kind};base64,{escape(content)}" alt="A picture from the notebook"{size}>'
