"""How the time and the memory of `nlip.solve` grow with ten times the columns.

Memory is the peak that a call allocates beyond A, as `tracemalloc` sees it.
"""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
from _cases import Instance, correlated, scattered

import nlip


def cost(instance: Instance) -> tuple[float, int]:
    lam, times = instance.lams(0.5)[0], []
    for _ in range(5):
        start = time.process_time()
        result = nlip.solve(instance.problem(lam, 0.5))
        times.append(time.process_time() - start)
    assert result.success
    tracemalloc.start()
    nlip.solve(instance.problem(lam, 0.5))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return float(np.median(times)), peak


def dense(n: int, order: str) -> Instance:
    instance = correlated(101, 1000, n, 0.6, 50)
    return replace(instance, A=np.asarray(instance.A, order=order))


FAMILIES = {
    "dense, Fortran order, 1000 rows": (5000, lambda n: dense(n, "F")),
    "dense, C order, 1000 rows": (5000, lambda n: dense(n, "C")),
    "sparse, 20000 rows": (50_000, lambda n: scattered(101, n=n)),
}

if __name__ == "__main__":
    print("| A | Columns | Time, ms | Growth | Memory, MB | Growth | Memory / A |\n|---|" + "--:|" * 6)
    for name, (n, make) in FAMILIES.items():
        (t0, m0), (t1, m1) = cost(make(n)), cost(large := make(10 * n))
        A = large.A
        size = A.nbytes if isinstance(A, np.ndarray) else A.data.nbytes + A.indices.nbytes
        print(
            f"| {name} | {n} → {10 * n} | {1e3 * t0:.0f} → {1e3 * t1:.0f} | {t1 / t0:.1f}× "
            f"| {m0 / 1e6:.1f} → {m1 / 1e6:.1f} | {m1 / m0:.1f}× | {m1 / size:.2f} |"
        )
