"""Seeded problems with n ≤ 7 that are hard on a lower bound, and a low point found without the solvers."""

from itertools import product

import numpy as np

import nlip
from nlip.exact._reduced import Reduced
from nlip.exact._tree import Tree


def hard_problem(seed):
    """p from 0.05 to 0.95. By turns: boxes, twin columns, a vector λ with zeros, few rows, bad scaling."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 8), rng.choice([3, 8, 30])
    A = rng.standard_normal((m, n)) + rng.choice([0, 1, 10]) * rng.standard_normal((m, 1))
    if rng.random() < 0.35:
        A[:, -1] = A[:, 0] * rng.choice([1, -1, 3]) + rng.choice([0, 0, 1e-6, 1e-2]) * rng.standard_normal(m)
    q = A @ (rng.standard_normal(n) * (rng.random(n) < 0.6)) + rng.choice([0.01, 0.5]) * rng.standard_normal(
        m
    )
    p, signed = rng.uniform(0.05, 0.95), bool(rng.integers(2))
    lam = np.full(n, (q @ q) * 10 ** rng.uniform(-3.5, -0.7))
    if rng.random() < 0.35:
        lam *= rng.uniform(0.2, 2, n) * (np.arange(n) != rng.integers(2 * n))
    upper = np.where(rng.random(n) < rng.choice([0, 0.5, 1]), rng.uniform(0.05, 1.5, n), np.inf)
    scales, unit = np.ones(n), 1.0
    if rng.random() < 0.4:
        scales, unit = 10 ** rng.uniform(-6, 6, n), 10 ** rng.uniform(-8, 8)
    stretch = unit / scales
    loss = nlip.LeastSquares(A * scales, q * unit)
    problem = nlip.Problem(loss, lam * unit**2 / stretch**p, p, upper=upper * stretch, signed=signed)
    return problem, problem.objective(np.clip(_lowest(A, q, lam, p, upper, signed), -upper, upper) * stretch)


def _lowest(A, q, lam, p, upper, signed):
    """Each coordinate is zero, free or at a bound. Every pattern is fitted by reweighted least squares."""
    choices = [[0, np.nan, *([b, -b][: 1 + signed] if b < np.inf else [])] for b in upper]
    patterns = np.array(list(product(*choices)))
    G, lower = A.T @ A, -upper if signed else 0.0

    def objective(X):
        return np.sum((X @ A.T - q) ** 2, axis=1) + np.sum(lam * np.abs(X) ** p, axis=1)

    ridges = np.full(patterns.shape, 1e-9)
    for keep, rounds in ((len(patterns), 4), (60, 25), (8, 150)):
        patterns, ridges = patterns[:keep], ridges[:keep]
        free, held = np.isnan(patterns), np.nan_to_num(patterns)
        block, pull = G * free[:, None] * free[:, :, None], ((q - held @ A.T) @ A * free)[:, :, None]
        for _ in range(rounds):
            X = (
                np.linalg.solve(block + np.where(free, ridges, 1)[:, None] * np.eye(len(G)), pull)[:, :, 0]
                + held
            )
            ridges = lam * p / 2 * np.maximum(np.abs(X), 1e-12) ** (p - 2) + 1e-11
        X = np.clip(X, lower, upper)
        order = np.argsort(objective(X))
        patterns, ridges = patterns[order], ridges[order]
    return X[order[0]]


def unaided_bound(problem, known, rounds=12):
    """The bound of a search that is only told of a point 5% worse than `known`, and never improves on it.

    `solve_global` seldom has a wrong point to prove optimal. This gives a false bound every chance to show.
    """
    with np.errstate(all="ignore"):
        data = Reduced(problem, problem.loss, problem.loss.fitted_to)
        cut = 1.05 * known / data.unit**2
        tree = Tree(data, np.zeros(data.size), cut)
        for _ in range(rounds):
            if len(tree) == 0 or tree.count > 400:
                break
            tree.advance(cut, lambda: False)
    return tree.bound * data.unit**2
