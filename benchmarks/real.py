"""Real tables: how low the minima are, and the time of a path against skglm and scikit-learn.

python benchmarks/real.py                 every table; rewrites its part of docs/performance.md
python benchmarks/real.py meats Hitters   only these; prints, and writes nothing
"""

import argparse
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from _cases import Instance
from _report import geometric_mean, markdown, publish, raced, timed

import nlip

try:
    import _peer
    from _tables import TABLES, best_known, grid, load
    from sklearn.linear_model import lasso_path
    from threadpoolctl import threadpool_limits
except ImportError as error:
    sys.exit(f"{error}. The benchmark needs the peers and the tables: pip install -e '.[bench]'")

MATCHED, DEFAULT = 1e-6, 1e-4  # skglm's tolerances
PATIENCE = 2.0  # seconds, after which skglm is stopped and counted as if it had finished
FIRST_TABLES = ("meats", "permeability_qsar", "ad_data")  # the hard ones among those tuned on


class Race(NamedTuple):
    seconds: float
    peer_seconds: dict[float, float]  # of skglm's faster solver, by tolerance
    peer_excess: float  # of AndersonCD's f over ours, as far as it came

    def speed_up(self, tolerance: float = MATCHED) -> float:
        return self.peer_seconds[tolerance] / self.seconds

    @property
    def peer_finished(self) -> bool:
        return self.peer_seconds[MATCHED] < PATIENCE


class Minima(NamedTuple):
    shape: tuple[int, int]
    excess: dict[str, np.ndarray]  # over the best known f at each λ, by method
    thorough_cost: float  # as a multiple of the default path's time


def ours(instance: Instance, lams: list[float], p: float, mcp: bool = False, **options: bool) -> np.ndarray:
    return np.array([step.fun for step in nlip.path(instance.problem(1, p, mcp), lams, **options)])


def race(instance: Instance, lams: list[float], p: float, mcp: bool) -> Race:
    calls: dict[str, Callable] = {"nlip": partial(ours, instance, lams, p, mcp)}
    for solver in _peer.solvers(instance):
        _peer.compile_for(instance, p, mcp, solver)
        for tol in (MATCHED, DEFAULT):
            calls[f"{solver} {tol}"] = partial(_peer.run, instance, lams, p, tol, mcp, solver, PATIENCE)
    found = raced(calls)

    def peer_seconds(tol: float) -> float:
        runs = [found[f"{solver} {tol}"] for solver in _peer.solvers(instance)]
        return min(PATIENCE, *(seconds if len(xs) == len(lams) else PATIENCE for seconds, xs in runs))

    (seconds, funs), solutions = found["nlip"], found[f"AndersonCD {MATCHED}"][1]
    theirs = [instance.problem(lam, p, mcp).objective(x) for lam, x in zip(lams, solutions, strict=False)]
    excess = float(np.mean(theirs / funs[: len(theirs)] - 1)) if theirs else np.nan
    return Race(seconds, {tol: peer_seconds(tol) for tol in (MATCHED, DEFAULT)}, excess)


def minima(name: str, instance: Instance, lams: list[float]) -> Minima:
    usual_seconds, usual = timed(partial(ours, instance, lams, 0.5))
    thorough_seconds, thorough = timed(partial(ours, instance, lams, 0.5, thorough=True))
    single = np.array([nlip.solve(instance.problem(lam, 0.5)).fun for lam in lams])
    funs, best = {"solve": single, "path": usual, "thorough": thorough}, best_known()[name]["best"]
    excess = {method: values / best - 1 for method, values in funs.items()}
    return Minima(instance.A.shape, excess, thorough_seconds / usual_seconds)


def lasso_speed_up(name: str, instance: Instance) -> float:
    lams, A, q = grid(name, instance, 1), instance.A, instance.target
    theirs = partial(lasso_path, A, q, alphas=np.divide(lams, 2 * len(q)), tol=1e-6)
    with warnings.catch_warnings(action="ignore"):
        found = raced({"nlip": partial(ours, instance, lams, 1), "peer": theirs})
    return found["peer"][0] / found["nlip"][0]


def label(name: str) -> str:
    return name if TABLES[name].tuned_on else f"{name}†"


def percent(value: float, digits: int) -> str:
    return f"{round(100 * value, digits) + 0.0:.{digits}f}"


def minima_table(found: dict[str, Minima]) -> str:
    methods = ("solve", "path", "thorough")

    def line(title: str, shape: str, names: list[str]) -> list[str]:
        excess = [np.concatenate([found[name].excess[method] for name in names]) for method in methods]
        return [title, shape, *(f"{percent(e.mean(), 2)}/{percent(e.max(), 1)}" for e in excess)]

    lines = [line(label(name), "×".join(map(str, each.shape)), [name]) for name, each in found.items()]
    groups = {
        "**First three**": [name for name in found if name in FIRST_TABLES],
        "**Kept back**": [name for name in found if not TABLES[name].tuned_on],
    }
    lines += [line(title, "", names) for title, names in groups.items() if names]
    costs = [each.thorough_cost for each in found.values()]
    return (
        markdown("Table | A | `solve` | `path` | `thorough` path", lines)
        + f"\n\nA thorough path takes {min(costs):.0f} to {max(costs):.0f} times as long."
    )


def race_tables(half: dict[str, Race], mcp: dict[str, Race], lasso: list[float]) -> str:
    def cells(race: Race) -> list[str]:
        speed_up = f"{'' if race.peer_finished else '>'}{race.speed_up():.1f}×"
        excess = "–" if np.isnan(race.peer_excess) else f"{race.peer_excess:+.0%}"
        return [f"{1e3 * race.seconds:.0f}", f"{speed_up} ({excess})"]

    def mean(races: dict[str, Race], kept_back: bool, finished: bool) -> str:
        names = [name for name in races if not (kept_back and TABLES[name].tuned_on)]
        chosen = [races[name] for name in names if races[name].peer_finished or not finished]
        if not chosen:
            return "–"
        matched, default = (
            geometric_mean(race.speed_up(tol) for race in chosen) for tol in (MATCHED, DEFAULT)
        )
        return f"**{matched:.2f}**/{default:.2f}"

    lines = [[label(name), *cells(half[name]), *cells(mcp[name])] for name in half]
    means = [
        [title, *(mean(races, kept_back, finished) for races in (half, mcp) for finished in (False, True))]
        for title, kept_back in (("All", False), ("Kept back", True))
    ]
    parts = [
        markdown("Table | p=½, ms | Speed-up | MCP, ms | Speed-up", lines),
        "Geometric means of the speed-up, and after the slash over skglm's default `tol=1e-4`:",
        markdown("Tables | p=½ | where skglm finishes | MCP | where skglm finishes", means),
    ]
    if lasso:
        parts.append(
            f"The lasso is {min(lasso):.1f} to {max(lasso):.1f} times as fast as scikit-learn's `lasso_path` "
            f"(geometric mean {geometric_mean(lasso):.1f})."
        )
    return "\n\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    names = parser.parse_args().tables
    if unknown := set(names) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}; choose from {', '.join(TABLES)}")
    warnings.simplefilter("error", nlip.ConvergenceWarning)
    half, mcp, lowest, lasso = {}, {}, {}, []
    for name in names or TABLES:
        print(name, file=sys.stderr)
        instance = load(name)
        lams = grid(name, instance, 0.5)
        half[name] = race(instance, lams, 0.5, mcp=False)
        lowest[name] = minima(name, instance, lams)
        if instance.logistic:  # columns of norm 1, so that MCP's α = 3 means what it does beside a mean loss
            instance = replace(instance, A=instance.A / np.sqrt(len(instance.A)))
        else:
            lasso.append(lasso_speed_up(name, instance))
        mcp[name] = race(instance, grid(name, instance, 1), 1, mcp=True)
    for part, text in {"minima": minima_table(lowest), "paths": race_tables(half, mcp, lasso)}.items():
        print(f"{text}\n")
        if not names:
            publish(part, text)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
