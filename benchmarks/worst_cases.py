"""The paper's algorithms on the worst cases, at more levels than the tests run."""

import math
import time

import nlip
from nlip.datasets import WorstCase, worst_case
from nlip.datasets._worst_case import queue


def measure(order: int, label: str, case: WorstCase, before: int | None = None) -> int:
    start = time.process_time()
    if order == 1:
        result = nlip.foipa(case.problem, case.x0, case.eps, max_iter=2 * case.steps)
    else:
        result = nlip.soipa(case.problem, case.x0, case.eps, "paper", case.R)
    seconds, bound = time.process_time() - start, result.bound
    if not result.success or not case.steps <= result.nit <= (bound.sharper or bound.iterations):
        raise SystemExit(f"{label} is not as proved:\n{result}")
    constant = (32, 36)[order - 1] * result.nit / bound.iterations
    exponent = f"{math.log2(result.nit / before):.2f}" if before else ""
    far = (result.history.fun - result.fun > case.eps).mean()
    print(
        f"{label:12} {case.problem.size:5} {case.eps:8.2e} {bound.constants['f0']:8.2e} {case.steps:7} "
        f"{result.nit:7} {exponent:>8} {constant:8.3f} {far:10.0%} {seconds:7.1f}",
        flush=True,
    )
    return result.nit


def main() -> None:
    print("constant: what would replace the 32 or the 36 if the bound were met exactly")
    print("ε from end: the share of the iterates whose f exceeds the last by more than ε")
    print("case             n        ε    f(x⁰)  proved   steps exponent constant ε from end seconds")
    for order, levels in ((1, 5), (2, 3)):
        steps = None
        for level in range(levels):
            steps = measure(order, f"{order}, level {level}", worst_case(order, level), steps)
    for share in (32, 64, 128):  # a shorter track takes the first order constant towards 4/3
        measure(1, f"1, T = 1/{share}", queue(n=2 * share, m=2 * share, track=1 / share))


if __name__ == "__main__":
    main()
