"""The graph of a proof's results, or of the steps behind one of them, laid out in layers."""

from collections.abc import Mapping
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .proof import LinkedProof
from .rows import Row
from .standing import Standing

COLOURS = {
    "assumed or defined": "#E4E4E4",
    "trusted fact": "#F7EFA8",
    "proved": "#BFDDF2",
    "as printed": "#BFDDF2",
    "faulty": "#F5BFA0",
    "repaired": "#AEE3CF",
    "ours": "#EBCBDE",
    "open": "#FF7070",
}
_STANDINGS = {"holds as printed": "as printed", "holds after repair": "repaired", "holds (ours)": "ours"}
_LAYER = 84  # characters of labels in one layer
_GAP, _LANE = 4, 1.2  # in characters: about a label, and for a line that passes through a layer
_SWEEPS = 12  # of moving each layer towards its neighbours

_Place = str | tuple[str, int]  # a node, or the line from one as it passes through a layer


class Node(NamedTuple):
    """x is in characters, and y counts the layers from the top. `look` is a key of COLOURS."""

    name: str
    x: float
    y: int
    look: str
    borrowed: bool  # from another result


class Graph(NamedTuple):
    """Each line runs down from a node to one that uses it."""

    nodes: list[Node]
    lines: list[list[tuple[float, int]]]
    width: float
    layers: int


def graph(proof: LinkedProof, result: str | None) -> Graph:
    needs, looks, borrowed = _results(proof) if result is None else _steps(proof, result)
    needs = _shortest(needs)
    layer = _layers(needs)
    paths: list[list[_Place]] = [  # the lines from one node share a lane
        [other, *((other, y) for y in range(layer[other] + 1, layer[name])), name]
        for name in needs
        for other in sorted(needs[name])
    ]
    places: list[_Place] = [*needs, *(place for path in paths for place in path)]
    y = {place: layer[place] if isinstance(place, str) else place[1] for place in places}
    x = _across(y, paths)
    left = min(x[place] - _size(place) / 2 for place in x)
    return Graph(
        [Node(name, x[name] - left, y[name], looks[name], name in borrowed) for name in needs],
        [[(x[place] - left, y[place]) for place in path] for path in paths],
        max(x[place] + _size(place) / 2 for place in x) - left,
        max(y.values()) + 1,
    )


def _results(proof: LinkedProof) -> tuple[dict[str, set[str]], dict[str, str], set[str]]:
    looks = {each.result: look_of_result(each, proof) for each in proof.standings}
    needs: dict[str, set[str]] = {name: set() for name in looks}
    order = list(looks)
    for row in proof.rows:  # a result may borrow a step from a later one, which is not drawn
        cited = {proof[id].result for id in row._uses}
        needs[row.result] |= {name for name in cited if order.index(name) < order.index(row.result)}
    return needs, looks, set()


def _steps(proof: LinkedProof, result: str) -> tuple[dict[str, set[str]], dict[str, str], set[str]]:
    """A result's own steps, and of the rest behind it the landmarks: statements, errors and their repairs."""
    rows = {row.id: row for row in proof.behind(result)}
    own = {row.id for row in proof._own(result)}
    errors = {id for id, row in rows.items() if row.grade == "error"}
    drawn = {
        id
        for id, row in rows.items()
        if id in own
        or (row.pinned and not row.grade)
        or {id, row.repairs} & errors
        or row.status != row.expected
    }
    cites = {id: {*row._uses, row.repairs or ""} & set(rows) for id, row in rows.items()}
    needs: dict[str, set[str]] = {}
    for id in TopologicalSorter(cites).static_order():
        needs[id] = set().union(*({other} if other in drawn else needs[other] for other in cites[id]))
    return {id: needs[id] for id in rows if id in drawn}, {id: look(rows[id]) for id in drawn}, drawn - own


def look(row: Row) -> str:
    if row.status != row.expected:
        return "open"
    if row.grade or row.repairs:
        return "faulty" if row.grade else "repaired"
    if row.status == "definition":
        return "trusted fact" if row.kind == "fact" else "assumed or defined"
    if not row._proof._is_the_paper:
        return "proved"
    return "ours" if row.origin == "ours" else "as printed"


def look_of_result(standing: Standing, proof: LinkedProof) -> str:
    found = _STANDINGS.get(standing.standing, "open")
    return "proved" if found in ("as printed", "ours") and not proof._is_the_paper else found


def _shortest(needs: Mapping[str, set[str]]) -> dict[str, set[str]]:
    """Without the links that a longer path implies."""
    behind: dict[str, set[str]] = {}
    for name in TopologicalSorter(needs).static_order():
        behind[name] = needs[name].union(*(behind[other] for other in needs[name]))
    return {name: needs[name].difference(*(behind[other] for other in needs[name])) for name in needs}


def _layers(needs: Mapping[str, set[str]]) -> dict[str, int]:
    """Each name lies as low as it can above its users; one without users, just below what it needs."""
    users = {name: [other for other in needs if name in needs[other]] for name in needs}
    height: dict[str, int] = {}

    def room(name: str, level: int) -> bool:
        taken = sum(_size(other) for other in height if height[other] == level and other != name)
        return not taken or taken + _size(name) <= _LAYER

    for name in TopologicalSorter(users).static_order():
        height[name] = max((height[other] + 1 for other in users[name]), default=0)
        while not room(name, height[name]):
            height[name] += 1
    for name in (name for name in needs if needs[name] and not users[name]):
        levels = range(min(height[other] for other in needs[name]) - 1, height[name], -1)
        height[name] = next((level for level in levels if room(name, level)), height[name])
    used = sorted(set(height.values()), reverse=True)
    return {name: used.index(height[name]) for name in needs}


def _across(y: Mapping[_Place, int], paths: list[list[_Place]]) -> dict[_Place, float]:
    """Sweep up and down, putting each layer as near to its neighbours' mean as its labels allow."""
    from scipy.optimize import isotonic_regression  # slow to import, and few commands draw

    near: dict[_Place, dict[_Place, None]] = {place: {} for place in y}
    for upper, lower in (pair for path in paths for pair in pairwise(path)):
        near[upper][lower] = near[lower][upper] = None
    x, layers = dict.fromkeys(y, 0.0), sorted(set(y.values()))
    for sweep in range(_SWEEPS):
        step = 1 if sweep % 2 else -1
        for layer in layers[::step]:
            wanted = {}
            for place in (place for place in y if y[place] == layer):
                guides = [other for other in near[place] if y[other] == layer - step or sweep > _SWEEPS - 3]
                wanted[place] = round(fmean(x[other] for other in guides or [place]), 6)
            row, offsets = sorted(wanted, key=wanted.__getitem__), [0.0]
            for a, b in pairwise(row):
                offsets.append(offsets[-1] + (_size(a) + _size(b)) / 2)
            fitted = isotonic_regression([wanted[p] - at for p, at in zip(row, offsets, strict=True)]).x
            room = max(_LAYER, offsets[-1]) / 2  # and no further from the middle than the layer's width needs
            for place, at, shift in zip(row, offsets, fitted, strict=True):
                x[place] = at + min(max(float(shift), -room), room - offsets[-1])
    return x


def _size(place: _Place) -> float:
    return len(place) + _GAP if isinstance(place, str) else _LANE
