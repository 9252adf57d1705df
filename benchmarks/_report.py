"""Timing, and the measured parts of docs/performance.md."""

import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

DOCS = Path(__file__).resolve().parent.parent / "docs"


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median CPU time of up to five calls, fewer if they are long, and the last result."""
    return raced({"": call})[""]


def raced(calls: dict[str, Callable[[], Any]]) -> dict[str, tuple[float, Any]]:
    """`timed` for several calls, which take turns, so that a change in the machine's load affects all."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    results = {}
    for _ in range(5):
        for name, call in calls.items():
            if sum(times[name]) < 0.5:
                start = time.process_time()
                results[name] = call()
                times[name].append(time.process_time() - start)
    return {name: (float(np.median(times[name])), results[name]) for name in calls}


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def markdown(header: str, lines: list[list[str]]) -> str:
    columns = header.split(" | ")
    rule = ["---"] + ["--:"] * (len(columns) - 1)
    return "\n".join(f"| {' | '.join(line)} |" for line in (columns, rule, *lines))


def publish(name: str, text: str) -> None:
    """Replace what stands between <!-- name --> and <!-- end -->."""
    page = DOCS / "performance.md"
    between = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    page.write_text(between.sub(lambda _: f"\n{text}\n\n", page.read_text("utf-8"), count=1), "utf-8")
