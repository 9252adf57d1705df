"""A summary of the data in a figure, and its comparison with the one stored in the notebook.

nbval compares text exactly and ignores pictures. Rounded numbers would fail whenever another BLAS moved one
across a rounding boundary, so the comparison is made here, with a tolerance, and nbval sees its outcome.
"""

import json
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from .._checks import Vector

_FORMAT = 1
_TOLERANCE = 0.01
_WHOLE, _BLOCKS = 100, 32  # a series of up to _WHOLE numbers is kept whole, and a longer one by blocks
_SMALL = 0.05  # on a linear axis, a value counts as at least this share of the largest in its series
_INVISIBLE = 1e-6  # and a change below this share of the axis is rounding

_FOLDER = Path.cwd()  # as it is on import, since a later cell may leave it
_shown: Counter[str] = Counter()  # how often this kernel has shown a figure of each name


def summary(figure: Figure, tolerances: Mapping[str, float | None]) -> dict[str, Any]:
    """The series of each panel, by name. A tolerance of None exempts a panel or a curve."""
    series, known = {}, set()
    for number, axes in enumerate(_panels(figure), 1):
        title = axes.get_title("left") or axes.get_title()
        panel = f"panel {number} {title!r} ({axes.get_ylabel()} against {axes.get_xlabel()})"
        known.add(title)
        for (name, label, axis), values in _series(axes).items():
            known.add(label)
            tolerance = tolerances.get(label, tolerances.get(title, _TOLERANCE))
            ruler = {"x": axes.xaxis, "y": axes.yaxis}.get(axis)
            log = ruler is not None and ruler.get_scale() == "log"
            span = 0 if ruler is None or log else float(np.ptp(ruler.get_view_interval()))
            series[f"{panel}, {name}, {axis}"] = (
                "timings" if tolerance is None else _reduced(values, log, span) | {"tolerance": tolerance}
            )
    if unknown := [name for name in tolerances if not name or name not in known]:
        raise ValueError(f"{unknown[0]!r} is no panel's title or curve's label: {sorted(known - {''})}")
    return {"format_version": _FORMAT, "series": series}


def _panels(parent: Any) -> Iterator[Axes]:
    for axes in parent.axes if isinstance(parent, Figure) else parent.child_axes:
        if axes.get_label() != "<colorbar>":
            yield axes
            yield from _panels(axes)


def _series(axes: Axes) -> dict[tuple[str, str, str], Vector]:
    """The numbers drawn, by name, label and axis. Unlabelled artists that look alike form one series."""
    parts: dict[tuple[str, str, str], list[Vector]] = defaultdict(list)
    numbers: dict[tuple[str, str, str], int] = {}
    for artist in [*axes.lines, *axes.collections, *axes.images, *axes.patches]:
        label = "" if str(artist.get_label()).startswith("_") else str(artist.get_label())
        kind, look, drawn = _drawn(artist)
        number = numbers.setdefault((kind, label, look), len(numbers) + 1)
        for axis, values in drawn.items():
            flat: Vector = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
            parts[f"{kind} {number} {label}".strip(), label, axis].append(flat)
    return {key: np.concatenate(values) for key, values in parts.items()}


def _drawn(artist: Any) -> tuple[str, str, dict[str, Any]]:
    """An artist's kind, its look, and its numbers."""

    def xy(*points: Any) -> dict[str, Any]:
        return dict(zip("xy", np.ma.concatenate([np.empty((0, 2)), *points]).T, strict=True))

    match artist:
        case AxLine():
            slope = [] if artist.get_slope() is None else [artist.get_slope()]
            return "line", "", xy([p for p in (artist.get_xy1(), artist.get_xy2()) if p]) | {"slope": slope}
        case Line2D():
            look = f"{to_hex(artist.get_color())} {artist.get_linestyle()} {artist.get_marker()}"
            return "curve", look, xy(artist.get_xydata())
        case AxesImage():
            return "image", "", {"colour": artist.get_array(), "extent": artist.get_extent()}
        case QuadMesh():
            return (
                "mesh",
                "",
                {"colour": artist.get_array()} | xy(np.reshape(artist.get_coordinates(), (-1, 2))),
            )
        case ContourSet():  # the order of its points is not part of the data
            points = xy(*(path.vertices for path in artist.get_paths()))
            return (
                "contours",
                "",
                {axis: np.sort(v) for axis, v in points.items()} | {"levels": artist.levels},
            )
        case Collection():
            dots = isinstance(artist, PathCollection)
            points = xy(artist.get_offsets()) if dots else xy(*(p.vertices for p in artist.get_paths()))
            colours = {} if artist.get_array() is None else {"colour": artist.get_array()}
            return "dots" if dots else "shapes", "", points | colours
        case Patch() if not isinstance(artist, FancyArrowPatch):  # an arrow's path depends on the fonts
            corners = artist.get_patch_transform().transform(artist.get_path().vertices)
            return "patch", to_hex(artist.get_facecolor()), xy(corners)
    return "arrow", "", {}


def _reduced(values: Vector, log: bool, span: float) -> dict[str, Any]:
    """The values, or their extremes and each block's mean and deviation; as text, to keep notebooks short."""
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    values = np.log(values) if log else values
    count = len(values)
    if count > _WHOLE:  # a block may end within a value, so that a slightly longer run changes little
        edges, top = np.linspace(0, count, _BLOCKS + 1), np.abs(values).max() or 1.0
        sums = [np.concatenate([[0], np.cumsum((values / top) ** power)]) for power in (1, 2)]
        mean, square = (np.diff(np.interp(edges, np.arange(count + 1), s)) * _BLOCKS / count for s in sums)
        deviation = np.sqrt(np.maximum(square - mean**2, 0))
        values = np.concatenate([[values.min(), values.max()], top * mean, top * deviation])
    text = " ".join(f"{value:.4f}" if log else f"{value:.4g}" for value in values)
    return {"count": count, "log": log, "floor": float(f"{_INVISIBLE * span:.1g}"), "values": text}


def changes(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> list[str]:
    """How one summary differs from another, beyond the tolerances."""
    if stored.get("format_version") != _FORMAT:
        return ["its stored data are from another version of nlip"]
    old, new = stored["series"], fresh["series"]
    found = [f"{name}: gone" for name in old if name not in new]
    for name, now in new.items():
        if name not in old or (now == "timings") != (old[name] == "timings"):
            found.append(f"{name}: new")
        elif now != "timings" and (change := _change(old[name], now)):
            found.append(f"{name}: {change}")
    return found


def _change(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    if old["log"] != new["log"]:
        return "another scale"
    if abs(new["count"] - old["count"]) > new["tolerance"] * old["count"]:
        return f"{new['count']} values, not {old['count']}"
    before, now = (np.array(each["values"].split(), dtype=float) for each in (old, new))
    if len(before) != len(now):  # a short series whose tolerance lets its length vary
        if max(old["count"], new["count"]) > _WHOLE:
            return f"{new['count']} values, not {old['count']}"
        now = np.interp(np.linspace(0, 1, len(before)), np.linspace(0, 1, len(now)), now)
    if old["log"]:
        worst = np.expm1(min(np.abs(now - before).max(initial=0), 50))
    else:
        size = np.abs(before)
        if old["count"] > _WHOLE:  # a block's mean and deviation are both measured against its size
            size = np.concatenate([size[:2], np.tile(np.hypot(*np.split(size[2:], 2)), 2)])
        typical = size[2:] if old["count"] > _WHOLE else size
        size = np.maximum(size, _SMALL * typical.max(initial=0) + 1e-300)
        with np.errstate(over="ignore"):
            worst = ((np.abs(now - before) - old["floor"]) / size).max(initial=0)
    return f"changed by {100 * worst:.3g}%" if worst > new["tolerance"] else ""


def stored_figures(notebook: Path) -> list[dict[str, Any]]:
    """The outputs of `plots.show` in a notebook file."""
    cells = json.loads(notebook.read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [o for o in outputs if o.get("metadata", {}).get("nlip", {}).get("kind") == "figure"]


def changes_under_nbval(name: str, fresh: Mapping[str, Any]) -> list[str]:
    """Nothing, unless nbval runs us: it starts the kernel beside the notebook, which pytest names."""
    path, is_cell, _ = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition("::Cell ")
    if not is_cell:
        return []
    # pytest leaves the name out for a file beyond its root directory.
    notebooks = [_FOLDER / Path(path).name] if path else sorted(_FOLDER.glob("*.ipynb"))
    marks = [o["metadata"]["nlip"] for each in notebooks if each.is_file() for o in stored_figures(each)]
    stored = [mark["data"] for mark in marks if mark["name"] == name][_shown[name] :]
    _shown[name] += 1
    return changes(stored[0], fresh) if stored else ["no stored data were found to compare it with"]
