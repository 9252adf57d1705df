"""Whole paths on real tables: how low the minima are, and the time against skglm and scikit-learn.

python benchmarks/real.py                 every table; rewrites its part of docs/performance.md
python benchmarks/real.py meats Hitters   only these; prints, and writes nothing
"""

import argparse
import json
import sys
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from _cases import Instance
from _report import geometric_mean, markdown, publish, timed

import nlip

try:
    import _peer
    from _tables import TABLES, load
    from sklearn.linear_model import lasso_path
    from threadpoolctl import threadpool_limits
except ImportError as error:
    sys.exit(f"{error}. The benchmark needs the peers and the tables: pip install -e '.[bench]'")

COUNT = 30
TOLERANCES = {"matched": 1e-6, "loose": 1e-4}  # skglm's; the second is its default
PATIENCE = 2.0  # seconds, after which skglm is stopped and counted as if it had finished
BEST_KNOWN = json.loads(Path(__file__).with_name("best_known.json").read_text("utf-8"))


class Race(NamedTuple):
    seconds: float
    funs: np.ndarray
    peers: dict[tuple[str, str], tuple[float, float]]  # by solver and tolerance: time, and mean excess of f

    def speed_up(self, tolerance: str) -> float:
        """Over the fastest of skglm's solvers."""
        return min(time for (_, own), (time, _) in self.peers.items() if own == tolerance) / self.seconds

    def finished(self, tolerance: str) -> bool:
        return self.speed_up(tolerance) * self.seconds < 0.999 * PATIENCE


def grid(name: str, instance: Instance, p: float) -> list[float]:
    """From λ₀ down. At p = 1 the ratio is the one at which equally weak columns enter."""
    top = replace(instance, fractions=(1.0,)).lams(p)[0]
    top = BEST_KNOWN[name]["top"] if p == 0.5 and name in BEST_KNOWN else top
    return (top * np.geomspace(1, TABLES[name].ratio ** ((2 - p) / 1.5), COUNT)).tolist()


def ours(
    instance: Instance, lams: list[float], p: float, mcp: bool = False, thorough: bool = False
) -> np.ndarray:
    return np.array([step.fun for step in nlip.path(instance.problem(1, p, mcp), lams, thorough=thorough)])


def excess(problem: nlip.Problem, lams: list[float], solutions: list[np.ndarray], funs: np.ndarray) -> float:
    theirs = [replace(problem, lam=lam).objective(x) for lam, x in zip(lams, solutions, strict=False)]
    return float(np.mean(theirs / funs[: len(theirs)] - 1)) if theirs else np.nan


def race(instance: Instance, lams: list[float], p: float, mcp: bool) -> Race:
    seconds, funs = timed(partial(ours, instance, lams, p, mcp))
    peers = {}
    for solver in _peer.solvers(instance):
        _peer.compile_for(instance, p, mcp, solver)
        for label, tol in TOLERANCES.items():
            time, solutions = timed(partial(_peer.run, instance, lams, p, tol, mcp, solver, PATIENCE))
            time = time if len(solutions) == len(lams) else PATIENCE
            peers[solver, label] = time, excess(instance.problem(1, p, mcp), lams, solutions, funs)
    return Race(seconds, funs, peers)


def race_table(races: dict[str, Race]) -> str:
    def peer(race: Race, solver: str, label: str) -> str:
        if (solver, label) not in race.peers:
            return "–"
        time = race.peers[solver, label][0]
        return f"> {1e3 * PATIENCE:.0f}" if time == PATIENCE else f"{1e3 * time:.0f}"

    lines = [
        [
            name,
            f"{1e3 * race.seconds:.0f}",
            *(
                " / ".join(peer(race, solver, label) for label in TOLERANCES)
                for solver in ("AndersonCD", "ProxNewton")
            ),
            " / ".join(
                f"{'' if race.finished(label) else '> '}{race.speed_up(label):.1f}×" for label in TOLERANCES
            ),
            f"{race.peers['AndersonCD', 'matched'][1]:+.1%}".replace("+nan%", "–"),
        ]
        for name, race in races.items()
    ]
    groups = {
        "all": lambda name: True,
        "not tuned on": lambda name: not TABLES[name].tuned_on,
        "where skglm finishes": lambda name: races[name].finished("matched"),
    }
    for title, member in groups.items():
        if chosen := [race for name, race in races.items() if member(name)]:
            means = (geometric_mean(race.speed_up(label) for race in chosen) for label in TOLERANCES)
            lines.append(
                [
                    f"*Geometric mean, {title}*",
                    "",
                    "",
                    "",
                    " / ".join(f"**{mean:.1f}×**" for mean in means),
                    "",
                ]
            )
    return markdown("Table | nlip, ms | `AndersonCD`, ms | `ProxNewton`, ms | Speed-up | skglm's f", lines)


def minima(name: str, instance: Instance, lams: list[float], usual: Race) -> list[str]:
    seconds, funs = timed(partial(ours, instance, lams, 0.5, thorough=True))
    best = BEST_KNOWN.get(name, {}).get("best")

    def over(values: np.ndarray, reference: np.ndarray | None) -> str:
        return (
            "–"
            if reference is None
            else f"{np.mean(values / reference - 1):.2%} / {np.max(values / reference - 1):.1%}"
        )

    shape = "×".join(map(str, instance.A.shape))
    kind = [shape, "logistic" if instance.logistic else "squares", "yes" if TABLES[name].tuned_on else "no"]
    return [
        name,
        *kind,
        over(usual.funs, best),
        over(funs, best),
        over(usual.funs, funs),
        f"{seconds / usual.seconds:.1f}×",
    ]


def lasso(name: str, instance: Instance) -> list[str]:
    lams, (A, q) = grid(name, instance, 1), (instance.A, instance.target)
    seconds, funs = timed(partial(ours, instance, lams, 1))
    with warnings.catch_warnings(action="ignore"):
        time, (_, X, _) = timed(partial(lasso_path, A, q, alphas=np.divide(lams, 2 * len(q)), tol=1e-6))
    above = excess(instance.problem(1, 1), lams, list(X.T), funs)
    return [name, f"{1e3 * seconds:.0f}", f"{1e3 * time:.0f}", f"{time / seconds:.2f}×", f"{above:+.0e}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    names = parser.parse_args().tables
    if unknown := set(names) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}; choose from {', '.join(TABLES)}")
    warnings.simplefilter("error", nlip.ConvergenceWarning)
    half, mcp, lowest, convex = {}, {}, [], []
    for name in names or TABLES:
        print(name, file=sys.stderr)
        instance = load(name)
        half[name] = race(instance, lams := grid(name, instance, 0.5), 0.5, mcp=False)
        lowest.append(minima(name, instance, lams, half[name]))
        if not instance.logistic:
            convex.append(lasso(name, instance))
        else:  # columns of norm 1, so that MCP's α = 3 means what it does beside a mean loss
            instance = replace(instance, A=instance.A / np.sqrt(len(instance.A)))
        mcp[name] = race(instance, grid(name, instance, 1), 1, mcp=True)
    header = "Table | A | Loss | Tuned on | Default over best known | `thorough` over best known"
    parts = {
        "minima": markdown(f"{header} | Default over `thorough` | Time of `thorough`", lowest),
        "half": race_table(half),
        "mcp": race_table(mcp),
        "lasso": markdown("Table | nlip, ms | `lasso_path`, ms | Speed-up | Its f", convex),
    }
    for part, text in parts.items():
        print(f"{part}:\n\n{text}\n")
        if not names:
            publish(part, text)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
