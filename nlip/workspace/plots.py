"""Figures in one style: fit for a paper, and safe for colour-blind readers."""

import io
import logging
import os
from collections.abc import Iterable, Mapping
from hashlib import sha256
from html import escape
from typing import Any

# On a fresh machine matplotlib announces its font cache on stderr, which nbval would compare.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)

import matplotlib as mpl  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

from . import _channel, _figure_data  # noqa: E402

__all__ = ["COLORS", "MARKERS", "literal", "show", "subplots"]

# The palette of Okabe and Ito: blue, vermilion, green, orange, purple, sky blue, black, yellow.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#F0E442")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")

_WIDTH, _DPI = 7.0, 170
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": mpl.cycler(color=COLORS),  # type: ignore[attr-defined]
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "font.size": 8.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "image.cmap": "cividis",
    "pdf.fonttype": 42,
}


def subplots(nrows: int = 1, ncols: int = 1, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """A figure 7 inches wide and its axes. Sets matplotlib's style; `options` go to `Figure.subplots`."""
    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.subplots(nrows, ncols, **options)


def literal(text: object) -> str:
    """Text that matplotlib draws as it is: not as mathematics, and not hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def show(
    figure: Figure,
    name: str,
    caption: str,
    *,
    timings: Iterable[str] = (),
    tolerance: Mapping[str, float] | None = None,
) -> None:
    """Display a figure, with a summary of its data that nbval compares.

    Under ``nlip run`` it also becomes figures/NAME.png and .pdf, and goes in the report.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        Any figure; `subplots` makes one in the project's style.
    name : str
        The name of its files.
    caption : str
        The text below it.
    timings : iterable of str, optional
        The titles of panels, or labels of curves, that show times. They are not compared.
    tolerance : mapping, optional
        A wider relative tolerance than 1%, for such titles or labels.

    Notes
    -----
    The summary covers every curve, set of dots, bar, band and image: all the values of a series of up to
    100, and otherwise the extremes, and the mean and deviation of 32 blocks. Each number must come back
    within the tolerance, and titles and labels must stay the same. On a linear axis a value counts as at
    least 5% of the largest in its series. So a stretch of a curve that changes by a few per cent fails,
    while another BLAS does not. One point within a long series can escape.
    """
    if _channel.NO_FIGURES in os.environ:
        return
    data = _figure_data.summary(figure, dict(tolerance or {}) | dict.fromkeys(timings))
    png, digest = _render(figure, "png", {"Software": None}), None
    paths = {"png": _channel.send_file(f"{name}.png", png, "figures")}
    if _channel.is_open():
        pdf = _render(figure, "pdf", {"CreationDate": None, "Creator": None, "Producer": None})
        paths["pdf"], digest = _channel.send_file(f"{name}.pdf", pdf, "figures"), sha256(pdf).hexdigest()
    _channel.send("figure", name=name, caption=caption, **paths)
    # nbval compares this text, which Jupyter does not show beside a picture.
    text = "\n".join([f"Figure {name}", *_figure_data.changes_under_nbval(name, data)])
    _channel.show(text, png=png, kind="figure", name=name, pdf_sha256=digest, data=data)
    _channel.show(caption, f"<p><small>{escape(caption)}</small></p>")


def _render(figure: Figure, kind: str, metadata: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=_DPI, metadata=metadata)
    return buffer.getvalue()
