"""The graph of the claims: one lane for each result, and a line to each step from those that it rests on."""

from itertools import groupby
from typing import Any

from .proof import Proof
from .rows import Row

_LOOKS = {  # marker, colour
    "proved as printed": ("o", "#0072B2"),
    "false": ("X", "#D55E00"),
    "false, likely by scanning": ("P", "#E69F00"),
    "proved correction": ("s", "#009E73"),
    "proved, ours": ("D", "#CC79A7"),
    "definition": ("o", "#BBBBBB"),
    "not as recorded": ("*", "#000000"),
}
_PER_LINE = 10


def _look(row: Row) -> str:
    if row.status != row.expected:
        return "not as recorded"
    if row.status == "refuted":
        return "false" if row.error == "mathematical" else "false, likely by scanning"
    if row.status == "definition":
        return "definition"
    return (
        "proved correction"
        if row.repairs
        else "proved, ours"
        if row.origin == "ours"
        else "proved as printed"
    )


def draw(ledger: Proof, axes: Any, only: str | None) -> None:
    places: dict[str, tuple[float, float]] = {}
    top, ticks, labels = 0, [], []
    for lane, (result, group) in enumerate(groupby(ledger.rows, lambda row: row.result)):
        slot = -1
        for row in group:  # a correction sits beside its false step, in the same slot
            slot += not row.repairs
            places[row.id] = (slot % _PER_LINE + 0.3 * bool(row.repairs), top + slot // _PER_LINE)
        height = slot // _PER_LINE + 1
        axes.axhspan(top - 0.35, top + height - 0.35, color="#F2F2F2" if lane % 2 else "white", zorder=0)
        ticks.append(top + height / 2 - 0.35)
        labels.append(f"{result}\n{ledger.standing(result).standing}")
        top += height
    for row in ledger.rows:
        for id in (*row.rests_on, row.repairs):
            if id in places:
                color, alpha = ("#D55E00", 0.5) if ledger[id].status == "refuted" else ("#777777", 0.3)
                line = {
                    "arrowstyle": "-",
                    "connectionstyle": "arc3,rad=-0.12",
                    "color": color,
                    "alpha": alpha,
                }
                axes.annotate("", places[row.id], places[id], arrowprops=line | {"linewidth": 0.5}, zorder=1)
        if not row.repairs:
            name = row.id if len(row.id) <= 12 else "-\n".join(row.id.rsplit("-", 1))
            axes.text(places[row.id][0], places[row.id][1] + 0.17, name, size=5.5, ha="center", va="top")
    for name, (marker, color) in _LOOKS.items():
        if points := [places[row.id] for row in ledger.rows if _look(row) == name]:
            axes.scatter(*zip(*points, strict=True), s=26, marker=marker, color=color, label=name, zorder=2)
    axes.set(xlim=(-0.6, _PER_LINE - 0.3), ylim=(top - 0.35, -0.35), xticks=[])
    axes.set_yticks(ticks, labels, size=7)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4)
