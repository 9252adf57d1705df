"""Time `nlip.solve` against skglm, on large designs that are mostly synthetic.

python benchmarks/solve.py                  every case; rewrites the table and plot of docs/performance.md
python benchmarks/solve.py sparse path      only these cases; prints, and writes nothing
"""

import argparse
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from _cases import CASES, Instance
from _report import DOCS, geometric_mean, markdown, publish, raced, timed

import nlip
from nlip.workspace import plots

try:
    import _peer
    from threadpoolctl import threadpool_limits
except ImportError as error:
    sys.exit(f"{error}. The benchmark needs the peers: pip install -e '.[bench]'")

EPS = 1e-6
POWERS = {0.5: "½", 2 / 3: "⅔"}
SEEDS = [201, 202, 203]
SLOW = ("sparse", "logistic", "path")  # tuning skglm takes so long that these get two seeds

Row = dict[str, Any]


def ours(instance: Instance, lams: list[float], p: float) -> list[np.ndarray]:
    problem = instance.problem(lams[0], p)
    results = nlip.path(problem, lams, EPS) if len(lams) > 1 else [nlip.solve(problem, EPS)]
    if not all(result.success for result in results):
        raise RuntimeError("nlip returned no certificate")
    return [result.x for result in results]


def measure(instance: Instance, p: float, factor: float) -> Row:
    """Both solvers on one instance. Tuning skglm's tolerance also warms it up."""
    lams, A = [factor * lam for lam in instance.lams(p)], instance.A
    tol = _peer.tune(instance, lams, p, EPS)
    by_rows = replace(instance, A=np.ascontiguousarray(A) if isinstance(A, np.ndarray) else A.tocsr())
    found = raced(
        {
            "skglm": lambda: _peer.run(instance, lams, p, tol),
            "nlip": lambda: ours(instance, lams, p),
            "by rows": lambda: ours(by_rows, lams, p),
        }
    )
    row: Row = {name: seconds for name, (seconds, _) in found.items()}
    row["shape"] = "×".join(map(str, A.shape))
    if instance.logistic:  # its other solver counts instead if it is faster, however it ends
        _peer.compile_for(instance, p, False, "ProxNewton")
        seconds = timed(lambda: _peer.run(instance, lams, p, tol, False, "ProxNewton", row["skglm"]))[0]
        row["skglm"] = min(row["skglm"], seconds)
    problem = instance.problem(lams[0], p)
    our_funs, their_funs = (
        np.array(
            [replace(problem, lam=lam).objective(x) for lam, x in zip(lams, found[name][1], strict=True)]
        )
        for name in ("nlip", "skglm")
    )
    row["speed-up"], row["excess"] = row["skglm"] / row["nlip"], float(np.mean(our_funs / their_funs - 1))
    return row


def median(rows: list[Row], key: str) -> float:
    return float(np.median([row[key] for row in rows]))


def report(table: dict[tuple[str, float], list[Row]]) -> str:
    lines = []
    for case in dict.fromkeys(case for case, _ in table):
        times = "/".join(f"{1e3 * median(table[case, p], 'nlip'):.0f}" for p in POWERS)
        ratios = "/".join(f"{median(table[case, p], 'speed-up'):.1f}" for p in POWERS)
        lines.append([case, table[case, 0.5][0]["shape"], times, ratios])
    speed_up = geometric_mean(median(rows, "speed-up") for rows in table.values())
    by_rows = geometric_mean(median(rows, "skglm") / median(rows, "by rows") for rows in table.values())
    excess = np.array([row["excess"] for rows in table.values() for row in rows])
    return markdown("Case | A | ms | Speed-up", lines) + (
        f"\n\nThe geometric mean is **{speed_up:.1f}**, or {by_rows:.1f} if nlip alone gets C order or CSR. "
        f"Of {len(excess)} instances, nlip's f is lower on {np.sum(excess < -1e-6)} "
        f"and higher on {np.sum(excess > 1e-6)}, by at most {max(excess.max(), 0):.2%}."
    )


def plot(table: dict[tuple[str, float], list[Row]], file: Path) -> None:
    figure, (left, right) = plots.subplots(ncols=2, height=3.4, sharey=True)
    for (case, p), rows in table.items():
        k = list(POWERS).index(p)
        style = {"color": plots.COLORS[k], "marker": plots.MARKERS[k], "linestyle": "", "alpha": 0.7}
        height = np.full(len(rows), list(CASES).index(case) + 0.3 * k - 0.15)
        left.plot(
            [row["speed-up"] for row in rows],
            height,
            label=f"p = {POWERS[p]}" if case == "path" else None,
            **style,
        )
        right.plot([100 * row["excess"] for row in rows], height, **style)
    left.set(xscale="log", xlabel="skglm's time / nlip's time", title="Right of the line, nlip is faster")
    left.set_xticks([0.5, 1, 2, 5, 10, 20], ["0.5", "1", "2", "5", "10", "20"])
    left.set_yticks(range(len(CASES)), list(CASES))
    left.invert_yaxis()
    left.legend(loc="upper right")
    right.set(xlabel="nlip's f against skglm's, %", title="Left of the line, nlip's minimum is lower")
    for axes, level in ((left, 1), (right, 0)):
        axes.axvline(level, color="0.4", linewidth=0.8)
    figure.savefig(file, dpi=150, metadata={"Software": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, nargs="+")
    parser.add_argument("--lam-factor", type=float, default=1.0, help="multiplies each λ of the named cases")
    arguments = parser.parse_args()
    if arguments.lam_factor != 1 and not arguments.cases:
        parser.error("--lam-factor needs a CASE: the page's tables use the standard values")
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}; choose from {', '.join(CASES)}")
    warnings.simplefilter("error", nlip.ConvergenceWarning)
    table: dict[tuple[str, float], list[Row]] = {
        (case, p): [] for case in arguments.cases or CASES for p in POWERS
    }
    for case in reversed(dict.fromkeys(arguments.cases or CASES)):  # the slowest first
        for seed in arguments.seeds or SEEDS[: 2 if case in SLOW else None]:
            instance = CASES[case](seed)
            for p in POWERS:
                table[case, p].append(row := measure(instance, p, arguments.lam_factor))
                print(f"{case}, seed {seed}, p={POWERS[p]}: {row['speed-up']:.1f}×", file=sys.stderr)
    text = report(table)
    print(text)
    if not arguments.cases:
        publish("synthetic", text)
        plot(table, DOCS / "performance.png")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
