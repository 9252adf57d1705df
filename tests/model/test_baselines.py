import numpy as np
import pytest

from nlip.baselines import best_subset, global_minimum


@pytest.mark.parametrize("seed", range(12))
def test_global_minimum_against_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((5, 2)) + rng.standard_normal((5, 1))
    q, lam, p = A @ rng.uniform(0, 1.5, 2), rng.uniform(0.2, 3), rng.choice([0.05, 0.5, 0.9, 1])
    grid = np.stack(np.meshgrid(*[np.linspace(0, 4, 401)] * 2)).reshape(2, -1)
    least = (np.sum((A @ grid - q[:, None]) ** 2, axis=0) + lam * np.sum(grid**p, axis=0)).min()
    best = global_minimum(A, q, lam, p)
    assert best.lower_bound <= least + 1e-12
    assert least - 2e-3 <= best.fun <= best.lower_bound * (1 + 2e-8)


def test_best_subset_finds_a_planted_pair():
    A = np.random.default_rng(0).standard_normal((20, 6))
    x, intercept = best_subset(A, 3 + 2 * A[:, 1] - A[:, 4], 2)
    assert [*x, intercept] == pytest.approx([0, 2, 0, 0, -1, 0, 3])
