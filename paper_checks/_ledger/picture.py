"""The graph of a proof: of its results, or of the steps behind one result."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from statistics import fmean
from typing import Any

from .proof import Proof
from .rows import Row

_COLOURS = {
    "assumed or defined": "#E4E4E4",
    "trusted fact": "#F7EFA8",
    "as printed": "#BFDDF2",
    "false as printed": "#F5BFA0",
    "repaired": "#AEE3CF",
    "ours": "#EBCBDE",
    "open": "#FF7070",
}
_STANDINGS = {"holds as printed": "as printed", "holds after repair": "repaired", "holds (ours)": "ours"}
_LINE = 84  # characters of labels in one line
_SWEEPS = 4  # of sorting each line by its neighbours


def draw(proof: Proof, axes: Any, result: str | None) -> None:
    if result is None:
        standings = {each.result: each.standing for each in proof.standings}
        looks = {name: _STANDINGS.get(standing, "open") for name, standing in standings.items()}
        needs: dict[str, set[str]] = {name: set() for name in standings}
        order = list(standings)
        for row in proof.rows:  # a result may borrow a step from a later one, which is not drawn
            cited = {proof[id].result for id in row.rests_on if id not in proof.trusted}
            needs[row.result] |= {name for name in cited if order.index(name) < order.index(row.result)}
    else:
        looks = {row.id: _look(row) for row in proof.behind(result)}
        needs = {id: {*proof[id].rests_on, proof[id].repairs or ""} & set(looks) for id in looks}
    needs = _shortest(needs)
    places, size = _places(needs), 9 if result is None else 6
    for name, (x, y) in places.items():
        for other in sorted(needs[name]):
            axes.plot(*zip(places[other], (x, y), strict=True), color="#8A8A8A", linewidth=0.5, zorder=1)
        box = {"boxstyle": "round,pad=0.25", "facecolor": _COLOURS[looks[name]], "linewidth": 0}
        axes.text(x, y, name, size=size, ha="center", va="center", bbox=box, zorder=2, parse_math=False)
    for look in (look for look in _COLOURS if look in looks.values()):
        axes.scatter([], [], marker="s", s=50, color=_COLOURS[look], label=look)
    axes.set(xlim=(0, 1), ylim=(max(y for _, y in places.values()) + 0.7, -0.7))
    axes.set_axis_off()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)


def _look(row: Row) -> str:
    if row.status != row.expected:
        return "open"
    if row.grade or row.repairs:
        return "false as printed" if row.grade else "repaired"
    if row.status == "definition":
        return "trusted fact" if row.kind == "fact" else "assumed or defined"
    return "ours" if row.origin == "ours" else "as printed"


def _shortest(needs: Mapping[str, set[str]]) -> dict[str, set[str]]:
    """Without the links that a longer path implies."""
    behind: dict[str, set[str]] = {}
    for name in TopologicalSorter(needs).static_order():
        behind[name] = needs[name].union(*(behind[other] for other in needs[name]))
    return {name: needs[name].difference(*(behind[other] for other in needs[name])) for name in needs}


def _places(needs: Mapping[str, set[str]]) -> dict[str, tuple[float, int]]:
    """Each name lies as low as it can above its users, and near its neighbours."""
    users = {name: [other for other in needs if name in needs[other]] for name in needs}
    height: dict[str, int] = {}
    lines: dict[int, list[str]] = {}
    for name in TopologicalSorter(users).static_order():
        height[name] = max((height[other] + 1 for other in users[name]), default=0)
        while lines.get(height[name]) and _width([*lines[height[name]], name]) > _LINE:
            height[name] += 1
        lines.setdefault(height[name], []).append(name)
    x = dict.fromkeys(needs, 0.5)
    for _ in range(_SWEEPS):
        for line in lines.values():
            line.sort(
                key=lambda name: fmean(x[other] for other in [name, *sorted(needs[name]), *users[name]])
            )
            for count, name in enumerate(line):
                x[name] = (_width(line[:count]) + _width([name]) / 2) / _width(line)
    return {name: (x[name], max(lines) - height[name]) for name in needs}


def _width(names: Sequence[str]) -> int:
    return sum(len(name) + 4 for name in names)
