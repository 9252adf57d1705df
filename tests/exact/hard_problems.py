"""Seeded problems with n ≤ 7 that are hard on a lower bound, and a low point found without the solvers."""

from fractions import Fraction
from itertools import product

import mpmath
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
        data = Reduced(problem, matrix(problem), problem.loss.fitted_to)
        cut = data.scaled(1.05 * known)
        tree = Tree(data, np.zeros(data.size), cut)
        for _ in range(rounds):
            if len(tree) == 0 or tree.count > 400:
                break
            tree.advance(cut, lambda: False)
        return data.unscaled(tree.bound)


def matrix(problem):
    return problem.loss.matrix.columns(np.arange(problem.size))


def cancelling_problem(seed):
    """A constant, and columns and q with offsets of up to 1e14, near twins, and many a λ of 0."""
    rng = np.random.default_rng(seed)
    m, n = rng.choice([6, 30]), rng.integers(3, 6)
    A = rng.standard_normal((m, n))
    q = A @ (rng.standard_normal(n) * (rng.random(n) < 0.7)) + 0.1 * rng.standard_normal(m)
    A[:, 0] = rng.choice([1, 0.3])
    for j in range(1, n):
        kind = rng.choice(["plain", "offset", "twin", "multiple"], p=[0.3, 0.35, 0.3, 0.05])
        if kind == "offset":
            A[:, j] += rng.choice([-1, 1]) * 10.0 ** rng.integers(3, 15)
        elif kind == "twin":
            A[:, j] = A[:, j - 1] + 10.0 ** -rng.integers(3, 16) * A[:, j]
        elif kind == "multiple":  # but for rounding
            A[:, j] = 3 * A[:, j - 1]
    if rng.random() < 0.25:
        q += 10.0 ** rng.integers(3, 15)
    lam = 10 ** rng.uniform(-3, 0.5, n) * (rng.random(n) < 0.55)
    lam[0] *= rng.random() < 0.2
    signed = bool(rng.random() < 0.75)
    if not signed and rng.random() < 0.7:
        A, lam = np.column_stack([A, -A[:, 0]]), np.append(lam, lam[0])
    upper = np.where(rng.random(len(lam)) < 0.1, 10 ** rng.uniform(0, 15, len(lam)), np.inf)
    p = rng.choice([0.05, 0.5, 0.9, 1])
    return nlip.Problem(nlip.LeastSquares(A, q), lam, p, upper=upper, signed=signed)


def exact_objective(problem, x):
    """f at a point of floats or fractions. The loss is exact, and the penalty has 50 digits."""
    x = np.array([Fraction(entry) for entry in x])
    residual = _fractions(matrix(problem)) @ x - _fractions(problem.loss.fitted_to)
    lam = np.broadcast_to(problem.lam, problem.size)
    with mpmath.workdps(50):
        sizes = [mpmath.mpf(abs(entry.numerator)) / entry.denominator for entry in x]
        return float(residual @ residual) + float(mpmath.fdot(lam, [size**problem.p for size in sizes]))


def lowest_exact_fit(problem):
    """The least f among the exact least-squares fits, on every subset of the columns, that lie in the box."""
    A, q = _fractions(matrix(problem)), _fractions(problem.loss.fitted_to)
    normal_equations = A.T @ np.column_stack([A, q])
    values = []
    for pattern in product([False, True], repeat=problem.size):
        S = np.flatnonzero(pattern)
        system = normal_equations[np.ix_(S, [*S, -1])]
        for i in range(len(S)):
            if system[i, i] == 0:  # dependent columns: a smaller subset has this fit
                break
            row = system[i] / system[i, i]
            system -= np.outer(system[:, i], row)
            system[i] = row
        else:
            x = np.zeros(problem.size, dtype=object)
            x[S] = system[:, -1]
            if (abs(x) <= problem.upper).all() and (problem.signed or (x >= 0).all()):
                values.append(exact_objective(problem, x))
    return min(values)


_fractions = np.frompyfunc(Fraction, 1, 1)
