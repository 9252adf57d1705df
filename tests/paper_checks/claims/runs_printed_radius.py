"""Theorem 2 for φ₂ and φ₃ without the 9/4, on runs with γ > 0, of which one ends beyond R."""

import mpmath as mp
import runs_second_order as paper
from runs_adaptive import with_third_derivative

FILES = ["printed_penalties.toml"]
BORROWED = ["general_penalty.toml", "theorem_2.toml"]
DRAWS = 1


def runs():
    run = paper.run("φ₂", paper.bowl(), "log", 0.125, 0.5, [1, 0.5], 2, 0.25)  # f(x⁰) < 0.8, so R = 2 serves
    yield with_third_derivative(run, 2, 1)

    # As `paper.valley`, with R = 33/32. The step overshoots so far that (41) alone does not give Lemma 5.
    steep, R = paper.Cubic([[1 / 1024, -1]], [1 / 1024 - 0.5], gamma=0.9, knot=1, slope=2**-14), 33 / 32
    run = paper.run(
        "φ₃, with the printed ϑ", steep, "fraction", 2**-16, 0.5, [1, 0.5], R, 1, K=mp.sqrt(R) / 2
    )
    yield with_third_derivative(run, 3, 81 / 128)
