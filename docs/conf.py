"""How Sphinx builds the manual and the API pages. `make docs` runs it, and fails on any warning."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

import nlip
from nlip.workspace._formulas import Typesetter

project = "nlip"
release = nlip.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "py:obj"  # a name in backticks links to its entry, if it has one
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
strip_signature_backslash = True  # so that napoleon keeps the last underscore of names such as coef_

html_theme = "furo"
html_title = f"nlip {release}"
html_show_copyright = False
html_math_renderer = "mathml"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]


def inline_formula(writer: Any, node: nodes.math) -> None:
    writer.body.append(Typesetter().mathml(node.astext(), "inline"))
    raise nodes.SkipNode


def displayed_formula(writer: Any, node: nodes.math_block) -> None:
    writer.body.append(Typesetter().mathml(node.astext(), "block"))
    raise nodes.SkipNode


def keep_bars(app: Sphinx, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """In our docstrings |x| is a modulus, and not a substitution of reStructuredText."""
    in_example = False
    for place, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[place] = re.sub(r"(`+).*?\1|\|", lambda found: found[0] if found[1] else r"\|", line)


def setup(app: Sphinx) -> None:
    """Formulas become MathML, as in the report, so the manual needs no network."""
    app.add_html_math_renderer("mathml", (inline_formula, None), (displayed_formula, None))
    app.connect("autodoc-process-docstring", keep_bars)
