"""LaTeX formulas as MathML, which a browser typesets with no script and no network."""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

TAGS = {"math", "mi", "mn", "mo", "ms", "mtext", "mspace", "mrow", "mstyle", "mpadded", "mphantom"}
TAGS |= {"mfrac", "msqrt", "mroot", "menclose", "mtable", "mtr", "mtd"}
TAGS |= {"msub", "msup", "msubsup", "munder", "mover", "munderover", "mmultiscripts", "mprescripts"}
ATTRIBUTES = {"display", "displaystyle", "scriptlevel", "mathvariant", "mathcolor", "notation"}
ATTRIBUTES |= {"stretchy", "fence", "form", "minsize", "maxsize", "movablelimits", "accent", "accentunder"}
ATTRIBUTES |= {"lspace", "rspace", "width", "linethickness", "linebreak"}
ATTRIBUTES |= {"columnalign", "rowalign", "columnspacing", "rowspacing"}

# The converter lacks these environments, or numbers their lines, which Jupyter does not.
_ENVIRONMENTS = {
    "align|aligned|flalign": (r"\begin{align*}", r"\end{align*}"),
    "eqnarray": (r"\begin{array}{rcl}", r"\end{array}"),
    "gather|gathered|multline": (r"\begin{array}{c}", r"\end{array}"),
    "equation|displaymath": ("", ""),
}
_DEFINES_MACRO = re.compile(r"\\(newcommand|renewcommand|def|DeclareMathOperator)\b")


class Typesetter:
    """Converts the formulas of one notebook. As in Jupyter, a macro holds in all that follow it."""

    def __init__(self) -> None:
        self._macros = ""

    def mathml(self, latex: str, display: str) -> str:
        """`display` is "inline" or "block". A formula that cannot be converted is shown as its source."""
        try:
            formula = convert_to_element(self._macros + _supported(latex), display=display)
        except Exception:  # the converter's errors have no common base
            return f"<code>{escape(latex)}</code>"
        if _DEFINES_MACRO.search(latex) and not "".join(formula.itertext()).strip():
            self._macros += latex + " "
        return _serialised(formula)


def _supported(latex: str) -> str:
    """The same formula in the LaTeX that the converter knows."""
    for names, (begin, end) in _ENVIRONMENTS.items():
        latex = begin.join(re.split(rf"\\begin\{{(?:{names})\*?\}}", latex))
        latex = end.join(re.split(rf"\\end\{{(?:{names})\*?\}}", latex))
    latex = re.sub(r"\\label\{[^}]*\}|\\nonumber\b|\\notag\b", "", latex)
    latex = re.sub(r"\\arg(?![A-Za-z])", r"\\operatorname{arg}", latex)
    return re.sub(r"\\tag\{([^}]*)\}", r"\\qquad \\text{(\1)}", latex)


def _serialised(node: Element) -> str:
    """The converter leaves character references, and the writer's own < and &, unescaped in its text."""
    tag = node.tag if node.tag in TAGS else "mrow"
    text = unescape(node.text or "")
    kept = {name: value for name, value in node.attrib.items() if name in ATTRIBUTES}
    if tag == "mo" and text in "()[]|‖{}" and "fence" not in kept:  # as in TeX, only \left and \right stretch
        kept["stretchy"] = "false"
    if text == "‖":
        kept |= {"lspace": "0", "rspace": "0"}
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_serialised, node))}</{tag}>"
