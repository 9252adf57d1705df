"""A notebook's Markdown and HTML, as HTML that runs no script and needs no network.

Markdown is read by nbconvert's parser, which finds formulas where Jupyter does. Pictures are embedded.
What cannot be shown is replaced by a note that names it, and nh3 then removes all that could act.
"""

import base64
import mimetypes
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import mistune
import nh3
from bs4 import BeautifulSoup
from nbconvert.filters.markdown_mistune import MarkdownWithMath, MathInlineParser

from . import _formulas
from ._html import left_out

Attachments = Mapping[str, Mapping[str, str]]  # a cell's pasted pictures: name ↦ media type ↦ base64

_LONG_FORMULA = 60  # characters of LaTeX, beyond which a formula in a line may have to scroll
_HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
_NOT_SHOWN = {
    "script": "a script",
    "style": "a style sheet",
    "iframe": "an embedded page",
    "object": "an embedded object",
    "embed": "an embedded object",
    "video": "a video",
    "audio": "a sound",
    "canvas": "a drawing made by a script",
    "svg": "a drawing inside HTML",
    "form": "a form",
}
_TAGS = nh3.ALLOWED_TAGS | _formulas.TAGS | {"font", "tfoot", "input"}
_ATTRIBUTES = {
    **nh3.ALLOWED_ATTRIBUTES,
    **dict.fromkeys(_formulas.TAGS, _formulas.ATTRIBUTES),
    **{heading: {"id"} for heading in _HEADINGS},
    "*": {"style", "align"},
    "font": {"color"},
    "input": {"checked"},
}
_STYLES = {"color", "background-color", "text-align", "font-weight", "font-style", "font-size", "width"}


class _InlineParser(MathInlineParser):
    """As in Pandoc, a $ before a digit is a currency sign, and so ends no formula."""

    SPECIFICATION = MathInlineParser.SPECIFICATION | {
        "inline_math_tex": r"(?<![$\\])\$(?P<math_inline_tex>(?:\\[\s\S]|[^$\\])+)\$(?!\d)"
    }


class _Renderer(mistune.HTMLRenderer):
    def __init__(self) -> None:
        super().__init__(escape=False, allow_harmful_protocols=True)  # `Prose.html` cleans the result
        self._typesetter = _formulas.Typesetter()

    def inline_math(self, latex: str) -> str:
        formula = self._typesetter.mathml(latex, "inline")
        return f'<span class="long">{formula}</span>' if len(latex) > _LONG_FORMULA else formula

    def block_math(self, latex: str) -> str:
        return f'<span class="wide">{self._typesetter.mathml(latex, "block")}</span>\n'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")


class Prose:
    """Converts the text of one notebook. `headings` lists the id and HTML of its main headings so far."""

    def __init__(
        self, prefix: str, level: int, links: Mapping[str, str], folders: Sequence[Path] = ()
    ) -> None:
        """Ids start with `prefix`, and the notebook's title has this `level` on the page.

        `links` maps the names of files to their ids on the page. Pictures are looked for in `folders`.
        """
        self._prefix, self._level, self._links, self._folders = prefix, level, links, folders
        self._parser = MarkdownWithMath(_Renderer(), inline=_InlineParser(hard_wrap=False))
        self.headings: list[tuple[str, str]] = []

    def markdown(self, text: str, attachments: Attachments | None = None) -> str:
        return self.html(self._parser.render(text), attachments)

    def html(self, text: str, attachments: Attachments | None = None) -> str:
        soup: Any = BeautifulSoup(f"<div>{text}</div>", "html.parser")
        for tag in soup.select("style[scoped]"):  # pandas' alignment of a table, which the page has anyway
            tag.extract()
        for name, words in _NOT_SHOWN.items():
            for tag in soup.find_all(name):
                _replace(tag, left_out(words))
        for tag in soup.find_all("img"):
            self._embed(tag, attachments or {})
        for tag in soup.find_all("a"):
            self._link(tag)
        for tag in soup.find_all("table"):
            tag.wrap(soup.new_tag("div", attrs={"class": "wide"}))
        for tag in soup.find_all(_HEADINGS):
            self._heading(tag)
        return _cleaned(str(soup))

    def _embed(self, image: Any, attachments: Attachments) -> None:
        source = image.get("src", "")
        name = unquote(source.removeprefix("attachment:"))
        if source.startswith("data:image/"):
            return
        if source.startswith("attachment:") and attachments.get(name):
            kind, content = next(iter(attachments[name].items()))
            image["src"] = f"data:{kind};base64,{content}"
        elif content := self._picture(name):
            image["src"] = content
        elif re.match("(https?:)?//", source):
            _replace(image, left_out(f"a picture from the web, {source}"))
        else:
            _replace(image, left_out(f"the picture {name}, which was not found"))

    def _picture(self, name: str) -> str:
        """The content of a picture file, as an address; or nothing."""
        kind = mimetypes.guess_type(name)[0] or ""
        if kind.startswith("image/"):
            for folder in self._folders:
                try:
                    return f"data:{kind};base64,{base64.b64encode((folder / name).read_bytes()).decode()}"
                except (OSError, ValueError):
                    continue
        return ""

    def _link(self, link: Any) -> None:
        """A link to a file that the report does not hold would be dead, so only its text is kept."""
        target = link.get("href", "")
        if target in self._links:
            link["href"] = f"#{self._links[target]}"
        elif not re.match("https?://", target):
            link.unwrap()

    def _heading(self, heading: Any) -> None:
        level = int(heading.name[1])
        heading.name = f"h{min(max(level, 2) + self._level - 1, 6)}"
        heading.attrs = {}
        if level <= 2:
            heading["id"] = f"{self._prefix}-part-{len(self.headings) + 1}"
            self.headings.append((heading["id"], _cleaned(heading.decode_contents())))


def _replace(tag: Any, html: str) -> None:
    tag.replace_with(BeautifulSoup(html, "html.parser"))


def _cleaned(html: str) -> str:
    return nh3.clean(
        html,
        tags=_TAGS,
        attributes=_ATTRIBUTES,
        allowed_classes={"span": {"wide", "long", "left-out"}, "div": {"wide"}},
        set_tag_attribute_values={"input": {"type": "checkbox", "disabled": ""}},  # of a list of tasks
        filter_style_properties=_STYLES,
        url_schemes={"http", "https", "data"},  # only a picture can still have the last
    )
