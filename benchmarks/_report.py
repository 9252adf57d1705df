"""Timing, and the measured parts of docs/performance.md."""

import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

DOCS = Path(__file__).resolve().parent.parent / "docs"


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median time of up to five calls, fewer if they are long, and the last result."""
    time.sleep(0.15)  # the solvers use different BLAS libraries; let the other's threads go to sleep
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.3:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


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
