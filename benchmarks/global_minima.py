"""`solve_global`: whether its bounds hold, how long it takes, and how long SCIP takes.

python benchmarks/global_minima.py [bounds] [tables] [scip]

Each part, by default all, prints its details, and rewrites its summary in docs/performance.md.
"""

import argparse
import sys
import time
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from _cases import Instance, chain, noisy, spikes
from _report import geometric_mean, markdown, publish, timed

import nlip

try:
    import pyscipopt
    from _tables import load
    from sklearn.preprocessing import PolynomialFeatures, scale
    from threadpoolctl import threadpool_limits
except ImportError as error:
    sys.exit(f"{error}. The benchmark needs the peers and the tables: pip install -e '.[bench]'")

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "exact"))
from hard_problems import cancelling_problem, exact_objective, hard_problem, lowest_exact_fit, unaided_bound

FRACTIONS = (0.1, 0.03)  # of λ₀
LIMIT, SHORT_LIMIT = 60, 5  # seconds: for independent columns, and for dependent ones and SCIP


def bounds() -> str:
    """A good start could hide a false bound, so each problem is also searched knowing only a worse point."""

    def outcome(problem: nlip.Problem, known: float, seconds: float) -> tuple[bool, bool]:
        result = nlip.solve_global(problem, time_limit=seconds, progress=False)
        least = min(known, exact_objective(problem, result.x))
        return max(result.lower_bound, unaided_bound(problem, least)) > least, result.success

    ordinary = [outcome(*hard_problem(seed), 10) for seed in range(1000)]
    cancelling = [outcome(each, lowest_exact_fit(each), 0.3) for each in map(cancelling_problem, range(500))]
    lines = [
        [name, str(len(outcomes)), *map(str, np.sum(outcomes, axis=0))]
        for name, outcomes in (("ordinary", ordinary), ("cancelling", cancelling))
    ]
    return markdown("Kind | Problems | False bounds | Certified", lines)


def part(name: str, columns: slice = slice(None)) -> Instance:
    """Some columns of a real table; a class is fitted by least squares."""
    instance = load(name)
    return Instance(instance.A[:, columns], instance.target - instance.target.mean(), None)


def diabetes(degree: int) -> Instance:
    data = nlip.datasets.diabetes()
    A = PolynomialFeatures(degree, include_bias=False).fit_transform(data.A)
    return Instance(scale(np.delete(A, 20, axis=1)) if degree == 2 else A, data.q, None)  # sex² is sex again


def gaussian(m: int, n: int) -> Instance:
    rng = np.random.default_rng(201)
    A = chain(rng, m, n, 0.5)
    return Instance(A, noisy(rng, A @ spikes(rng, n, max(n // 10, 4)), 3), None)


def prostate() -> Instance:
    data = nlip.datasets.prostate()
    return Instance(data.A, data.q, None)


def problems(instance: Instance) -> list[nlip.Problem]:
    return [instance.problem(lam, 0.5) for lam in replace(instance, fractions=FRACTIONS).lams(0.5)]


def tables() -> str:
    cases = {
        "diabetes": diabetes(1),
        "Hitters": part("Hitters"),
        "ames": part("ames"),
        "diabetes, with products": diabetes(2),
        "ad_data, last 64": part("ad_data", slice(-64, None)),
        "Caravan, first 64": part("Caravan", slice(64)),
        "hepatic_injury_qsar, first 64": part("hepatic_injury_qsar", slice(64)),
        "meats, every 5th": part("meats", slice(None, None, 5)),
        "meats, every 2nd": part("meats", slice(None, None, 2)),
        "Chicago": part("Chicago"),
        "wagepan": part("wagepan"),
        "Gaussian, 30 rows": gaussian(30, 50),
        "Gaussian, 50 rows": gaussian(50, 100),
    }
    lines = []
    for name, instance in cases.items():
        n, rank = instance.A.shape[1], np.linalg.matrix_rank(instance.A)
        line = [name, str(n) if rank == n else f"{n} ({rank})"]
        for problem in problems(instance):
            start = time.perf_counter()
            result = nlip.solve_global(
                problem, time_limit=LIMIT if rank == n else SHORT_LIMIT, progress=False
            )
            seconds = f"{time.perf_counter() - start:.2f}"
            line.append(seconds if result.success else f"gap {result.gap:.1%}")
            excess = nlip.solve(problem).fun / result.fun - 1
            print(f"{name}: {line[-1]}, {result.nodes} nodes; solve is {excess:.2%} above", file=sys.stderr)
        lines.append(line)
    return markdown(" | ".join(["Table", "Columns (rank)", *(f"{share}λ₀" for share in FRACTIONS)]), lines)


def by_scip(instance: Instance, lam: float) -> tuple[float, float, float]:
    """SCIP's time, f and gap. It gets the triangular factor, and the box in which H is below f(0)."""
    A, q = instance.A / np.linalg.norm(instance.target), instance.target / np.linalg.norm(instance.target)
    unit, n, R = (
        instance.target @ instance.target,
        A.shape[1],
        np.linalg.qr(np.column_stack([A, q]), mode="r"),
    )
    fit, radii = np.linalg.lstsq(A, q)[0], np.sqrt((1 - R[n, n] ** 2) * np.linalg.inv(A.T @ A).diagonal())
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-6, "limits/time": SHORT_LIMIT})
    plus, minus = ([model.addVar(ub=max(end, 0)) for end in sign * fit + radii] for sign in (1, -1))
    residuals, loss, costs = [model.addVar(lb=None) for _ in range(n)], model.addVar(), []
    for row, residual in zip(R[:n], residuals, strict=True):
        model.addCons(
            pyscipopt.quicksum(row[j] * (plus[j] - minus[j]) for j in range(n)) - row[n] == residual
        )
    model.addCons(pyscipopt.quicksum(residual**2 for residual in residuals) <= loss)
    for size in plus + minus:
        costs.append(model.addVar())
        model.addCons(pyscipopt.sqrt(size) <= costs[-1])
    model.setObjective(loss + R[n, n] ** 2 + lam / unit * pyscipopt.quicksum(costs))
    start = time.perf_counter()
    model.optimize()
    return time.perf_counter() - start, model.getObjVal() * unit, model.getGap()


def scip() -> str:
    cases = {"prostate": prostate(), "diabetes": diabetes(1), "Gaussian, 40 rows": gaussian(40, 12)}
    cases |= {"Hitters": part("Hitters"), "Gaussian, 90 rows": gaussian(90, 30), "ames": part("ames")}
    lines, ratios = [], []
    for name, instance in cases.items():
        for fraction, problem in zip(FRACTIONS, problems(instance), strict=True):
            seconds, result = timed(partial(nlip.solve_global, problem))
            theirs, fun, gap = by_scip(instance, problem.lam)
            assert result.success
            ending = [f"gap {gap:.1%}", "–"]
            if theirs < SHORT_LIMIT:
                ratios.append(theirs / seconds)
                ending = [f"{1e3 * theirs:.0f}", f"{ratios[-1]:.0f}×"]
            lines.append(
                [
                    name,
                    str(problem.size),
                    f"{fraction}λ₀",
                    f"{1e3 * seconds:.0f}",
                    *ending,
                    f"{fun / result.fun - 1:+.0e}",
                ]
            )
    header = "Table | Columns | λ | nlip, ms | SCIP, ms | Speed-up | SCIP's f"
    print(markdown(header, lines), file=sys.stderr)
    return (
        f"SCIP finishes {len(ratios)} of {len(lines)} problems. There nlip is {geometric_mean(ratios):.0f} "
        f"times as fast in the geometric mean, and at least {min(ratios):.0f} times."
    )


if __name__ == "__main__":
    parts = {function.__name__: function for function in (bounds, tables, scip)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}; choose from {', '.join(parts)}")
    warnings.simplefilter("ignore", nlip.ConvergenceWarning)
    for name in names:
        with threadpool_limits(1):
            print(text := parts[name]())
        publish(name, text)
