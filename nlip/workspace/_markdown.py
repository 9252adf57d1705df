"""A notebook's Markdown as HTML that needs no network: formulas become MathML, and raw HTML stays text."""

import re
from collections.abc import Mapping
from html import escape, unescape
from typing import Any
from xml.etree.ElementTree import Element

import mistune
from latex2mathml.converter import convert_to_element

_ATTRIBUTES = re.compile(
    r"display(style)?|mathvariant|stretchy|fence|form|(min|max)size|[lr]space|width|accent(under)?|"
    r"line(thickness|break)|scriptlevel|movablelimits|(column|row)(align|spacing)"
)


class Prose(mistune.HTMLRenderer):
    """Renders one notebook's cells. Its title is left out, and `headings` lists the others."""

    def __init__(self, prefix: str, level: int, links: Mapping[str, str]) -> None:
        """Ids start with `prefix`, the title would have this `level`, and `links` maps file names to ids."""
        super().__init__(escape=True)
        self.prefix, self.level, self.links = prefix, level, links
        self.headings: list[tuple[str, str]] = []  # id and HTML
        self._titled = False
        self.convert = mistune.create_markdown(renderer=self, plugins=["table", "math"])

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        if level == 1 and not self._titled:
            self._titled = True
            return ""
        tag, place = f"h{min(max(level, 2) + self.level - 1, 6)}", ""
        if level <= 2:
            self.headings.append((f"{self.prefix}-part-{len(self.headings) + 1}", text))
            place = f' id="{self.headings[-1][0]}"'
        return f"<{tag}{place}>{text}</{tag}>\n"

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """A link to a file that the report does not hold would be dead, so only its text is kept."""
        if url in self.links:
            return f'<a href="#{self.links[url]}">{text}</a>'
        return f'<a href="{self.safe_url(url)}">{text}</a>' if re.match("https?://", url) else text

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return text

    def inline_math(self, text: str) -> str:
        return _formula(text, "inline")

    def block_math(self, text: str) -> str:
        tag = re.search(r"\\tag\{([^}]*)\}", text)
        formula = _formula(text.replace(tag[0], rf"\qquad \text{{({tag[1]})}}") if tag else text, "block")
        return f'<span class="wide">{formula}</span>\n'


def _formula(latex: str, display: str) -> str:
    try:
        return _serialised(convert_to_element(latex, display=display))
    except Exception:  # the converter's errors have no common base
        return f"<code>{escape(latex)}</code>"


def _serialised(node: Element) -> str:
    """The converter leaves character references, and the writer's own < and &, unescaped in its text."""
    kept = {name: value for name, value in node.attrib.items() if _ATTRIBUTES.fullmatch(name)}
    tag, text = node.tag if re.fullmatch("m[a-z]+", node.tag) else "mrow", unescape(node.text or "")
    if tag == "mo" and text in "()[]|‖{}" and "fence" not in kept:  # as in TeX, only \left and \right stretch
        kept["stretchy"] = "false"
    if text == "‖":
        kept |= {"lspace": "0", "rspace": "0"}
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_serialised, node))}</{tag}>"
