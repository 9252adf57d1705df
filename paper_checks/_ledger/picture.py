"""A proof's graph, drawn with matplotlib or as SVG."""

from collections.abc import Callable
from html import escape
from itertools import pairwise
from typing import Any

from .graph import COLOURS, Graph, graph
from .proof import LinkedProof

_LINES = "#8A8A8A"
_LABEL = 0.22  # half a label's height, in layers: lines bend only between the labels
_CHARACTER, _LAYER = 7, 46  # in the SVG's pixels


def draw(proof: LinkedProof, axes: Any, result: str | None) -> None:
    found = graph(proof, result)
    inches = axes.get_position().size * axes.figure.get_size_inches()
    size = min(9, 135 * inches[0] / found.width, 30 * inches[1] / found.layers)  # in points, so that all fit
    for line in found.lines:
        axes.plot(*zip(*_bends(line), strict=True), color=_LINES, linewidth=0.5, zorder=1)
    for name, x, y, look, borrowed in found.nodes:
        box = {"boxstyle": "round,pad=0.25", "facecolor": COLOURS[look], "linewidth": 0}
        style = {"size": size, "style": "italic" if borrowed else "normal", "bbox": box}
        axes.text(x, y, name, ha="center", va="center", zorder=2, parse_math=False, **style)
    for look in _looks(found):
        axes.scatter([], [], marker="s", s=50, color=COLOURS[look], label=look)
    axes.set(xlim=(0, found.width), ylim=(found.layers - 0.5, -0.5))
    axes.set_axis_off()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)


def svg(found: Graph, target: Callable[[str], str], about: Callable[[str], str]) -> str:
    """With its key. Each node links to the id that `target` gives, and shows `about` under the pointer."""
    parts = []
    for line in found.lines:
        points = [(round(x * _CHARACTER), round((y + 0.5) * _LAYER)) for x, y in _bends(line)]
        curves = "".join(
            f"C{a} {(b + d) // 2} {c} {(b + d) // 2} {c} {d}" for (a, b), (c, d) in pairwise(points)
        )
        parts.append(f'<path d="M{points[0][0]} {points[0][1]}{curves}" fill="none" stroke="{_LINES}"/>')
    for name, x, y, look, borrowed in found.nodes:
        across, down, width = round(x * _CHARACTER), round((y + 0.5) * _LAYER), (len(name) + 2) * _CHARACTER
        parts.append(
            f'<a href="#{target(name)}"><title>{escape(about(name))}</title>'
            f'<rect x="{across - width / 2}" y="{down - 10}" width="{width}" height="20" rx="4" '
            f'fill="{COLOURS[look]}"/><text x="{across}" y="{down + 4}" '
            f'font-style="{"italic" if borrowed else "normal"}">{escape(name)}</text></a>'
        )
    key = " ".join(f'<span style="background:{COLOURS[look]}">{look}</span>' for look in _looks(found))
    size = f'width="{found.width * _CHARACTER:.0f}" height="{found.layers * _LAYER}"'
    drawing = f'<svg {size} font-size="12" text-anchor="middle">{"".join(parts)}</svg>'
    return f'<div class="wide">{drawing}</div><p class="key">{key}</p>'


def _looks(found: Graph) -> list[str]:
    return [look for look in COLOURS if any(node.look == look for node in found.nodes)]


def _bends(line: list[tuple[float, int]]) -> list[tuple[float, float]]:
    return [(x, y + side) for x, y in line for side in (-_LABEL, _LABEL)][1:-1]
