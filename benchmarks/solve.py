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
from _report import DOCS, geometric_mean, markdown, publish, timed

import nlip
from nlip.workspace import plots

try:
    import _peer
    from threadpoolctl import threadpool_limits
except ImportError as error:
    sys.exit(f"{error}. The benchmark needs the peers: pip install -e '.[bench]'")

EPS = 1e-6
POWERS = {0.5: "½", 2 / 3: "⅔"}
CORRELATED = ("correlated-0.9", "diabetes")
SEEDS = [201, 202, 203, 204, 205]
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
    row: Row = {"product": timed(lambda: A.T @ instance.target)[0]}
    loss = instance.problem(lams[0], p).loss
    problems = [nlip.Problem(loss, lam, p, signed=True) for lam in lams]
    for name, call in (
        ("skglm", lambda: _peer.run(instance, lams, p, tol)),
        ("nlip", lambda: ours(instance, lams, p)),
    ):
        row[name], solutions = timed(call)
        x, signal = solutions[-1], instance.signal
        row[f"{name} f"] = np.array(
            [problem.objective(x) for problem, x in zip(problems, solutions, strict=True)]
        )
        row[f"{name} support"] = np.count_nonzero(x)
        row[f"{name} residual"] = nlip.certify(problems[-1], x, EPS).residual
        row[f"{name} error"] = (
            np.nan if signal is None else np.linalg.norm(x - signal) / np.linalg.norm(signal)
        )
    if instance.logistic:  # its other solver counts instead if it is faster, however it ends
        _peer.compile_for(instance, p, False, "ProxNewton")
        seconds, solutions = timed(
            lambda: _peer.run(instance, lams, p, tol, False, "ProxNewton", row["skglm"])
        )
        row["ProxNewton won"] = bool(solutions)
        row["skglm"] = min(row["skglm"], seconds)
    by_rows = replace(instance, A=np.ascontiguousarray(A) if isinstance(A, np.ndarray) else A.tocsr())
    row["by rows"] = timed(lambda: ours(by_rows, lams, p))[0]
    row["speed-up"], row["excess"] = row["skglm"] / row["nlip"], row["nlip f"] / row["skglm f"] - 1
    return row


def median(rows: list[Row], key: str) -> float:
    return float(np.median([np.ravel(row[key])[-1] for row in rows]))


def report(table: dict[tuple[str, float], list[Row]]) -> str:
    times, minima = [], []
    for (case, p), rows in table.items():

        def both(key: str, form: str, rows: list[Row] = rows) -> str:
            return " / ".join(format(median(rows, f"{name} {key}"), form) for name in ("nlip", "skglm"))

        product, excess = median(rows, "product"), np.concatenate([row["excess"] for row in rows])
        spans = [f"{1e3 * median(rows, key):.1f}" for key in ("nlip", "skglm")]
        floors = " / ".join(f"{median(rows, key) / product:.0f}" for key in ("nlip", "skglm"))
        times.append(
            [
                case,
                POWERS[p],
                *spans,
                f"{median(rows, 'speed-up'):.1f}×",
                floors,
                f"{1e3 * median(rows, 'by rows'):.1f}",
            ]
        )
        counts = f"{np.sum(excess < -1e-6)}, {np.sum(np.abs(excess) <= 1e-6)}, {np.sum(excess > 1e-6)}"
        error = "–" if np.isnan(median(rows, "nlip error")) else both("error", ".2g")
        minima.append(
            [
                case,
                POWERS[p],
                both("f", ".6g"),
                counts,
                both("support", ".0f"),
                error,
                both("residual", ".0e"),
            ]
        )
    return "\n\n".join(
        [
            markdown(
                "Case | p | nlip, ms | skglm, ms | Speed-up | In products Aᵀr | nlip on C order or CSR, ms",
                times,
            ),
            markdown(
                "Case | p | f | nlip's f is lower, equal, higher | Nonzeros | Recovery error | Residual",
                minima,
            ),
            summary(table),
        ]
    )


def summary(table: dict[tuple[str, float], list[Row]]) -> str:
    ratios = {key: median(rows, "speed-up") for key, rows in table.items()}
    by_rows = [median(rows, "skglm") / median(rows, "by rows") for rows in table.values()]
    slower = [
        f"{case} at p={POWERS[p]} (skglm takes {1e3 * median(table[case, p], 'skglm'):.0f} ms)"
        for (case, p), ratio in ratios.items()
        if ratio < 1
    ]
    excess = np.concatenate([row["excess"] for rows in table.values() for row in rows])
    single = np.array([row["excess"].mean() for rows in table.values() for row in rows])
    won = [row["ProxNewton won"] for rows in table.values() for row in rows if "ProxNewton won" in row]
    hard = [row["excess"][0] for (case, _), rows in table.items() if case in CORRELATED for row in rows]
    return "\n".join(
        [
            f"- Geometric mean of the speed-ups: **{geometric_mean(ratios.values()):.1f}×**; "
            f"{geometric_mean(by_rows):.1f}× if nlip alone gets C order or CSR.",
            f"- On logistic, `ProxNewton` is faster than `AndersonCD` in {sum(won)} of {len(won)} runs.",
            f"- nlip is slower on: {'; '.join(slower) or 'no case'}.",
            f"- f is no higher than skglm's (1e-6 relative) on {np.sum(single <= 1e-6)} of {len(single)} "
            f"instances, a path judged by its mean; on {np.sum(excess <= 1e-6)} of {len(excess)} "
            f"if each λ counts. The worst excess is {max(excess.max(), 0):.1e}.",
            f"- f is lower on {np.sum(np.array(hard) < -1e-6)} of the {len(hard)} instances of "
            f"{' and '.join(CORRELATED)}.",
        ]
    )


def for_scale(seed: int) -> str:
    """The paper's first algorithm on its own Example 2, where x ≥ 0."""
    instance, lines = CASES["sensing-40"](seed), []
    for name, method, eps in (("foipa", nlip.foipa, 1e-4), ("solve", nlip.solve, EPS)):
        seconds, result = timed(
            lambda method=method, eps=eps: method(
                nlip.Problem(nlip.LeastSquares(instance.A, instance.target), instance.lam), eps=eps
            )
        )
        error = np.linalg.norm(result.x - instance.signal) / np.linalg.norm(instance.signal)
        lines.append(
            [
                f"`{name}`",
                f"{eps:g}",
                f"{1e3 * seconds:.1f}",
                str(result.nit),
                f"{result.fun:.6g}",
                f"{error:.2g}",
            ]
        )
    return "For scale, sensing-40 with x ≥ 0 and p=½, on the first seed:\n\n" + markdown(
        "Method | ε | ms | Iterations | f | Recovery error", lines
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
        right.plot([100 * row["excess"].mean() for row in rows], height, **style)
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
            with threadpool_limits(1):  # untimed, and very slow with threads if the machine is busy
                instance = CASES[case](seed)
            for p in POWERS:
                table[case, p].append(row := measure(instance, p, arguments.lam_factor))
                print(f"{case}, seed {seed}, p={POWERS[p]}: {row['speed-up']:.1f}×", file=sys.stderr)
    text = report(table)
    if not arguments.cases:
        text += f"\n\n{for_scale((arguments.seeds or SEEDS)[0])}"
    print(text)
    if not arguments.cases:
        publish("synthetic", text)
        plot(table, DOCS / "performance.png")


if __name__ == "__main__":
    main()
