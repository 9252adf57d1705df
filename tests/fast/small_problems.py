"""Seeded least-squares problems with n ≤ 12, and their global minimum by enumeration."""

import numpy as np

import nlip


def small_problem(seed):
    """A third each with independent, chained and nearly collinear columns; 40% boxed; half signed."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(4, 13), rng.choice([6, 10, 20, 50])
    A = rng.standard_normal((m, n))
    if seed % 3 == 1:
        for j in range(1, n):
            A[:, j] = 0.9 * A[:, j - 1] + np.sqrt(0.19) * A[:, j]
    elif seed % 3 == 2:
        A = rng.standard_normal((m, 3)) @ rng.standard_normal((3, n)) / np.sqrt(3) + 0.1 * A
    signed, p = bool(rng.integers(2)), rng.choice([0.1, 0.3, 0.5, 2 / 3, 0.9])
    signal = rng.standard_normal(n) * (rng.random(n) < 0.5)
    q = A @ (signal if signed else np.abs(signal)) + 0.3 * rng.standard_normal(m)
    upper = rng.uniform(0.3, 1.5, n) if rng.random() < 0.4 else np.inf
    lam = (q @ q) * 10 ** rng.uniform(-3, -0.7)
    return A, q, nlip.Problem(nlip.LeastSquares(A, q), lam, p, upper=upper, signed=signed)


def enumerated_minimum(A, q, problem):
    """The least f over all 2ⁿ supports. It shares no code with the solver.

    Every support starts from its ridge fit and is minimised by reweighted least squares, with a sweep of
    projected coordinate steps after each solve. The best few are then run on to convergence.
    """
    n, lam, p = A.shape[1], problem.lam, problem.p
    G, b, high = A.T @ A, A.T @ q, problem.upper * np.ones(n)
    low = -high if problem.signed else np.zeros(n)

    def objective(X):
        return np.sum((X @ A.T - q) ** 2, axis=1) + lam * np.sum(np.abs(X) ** p, axis=1)

    def fit(free, held, ridge):
        system = G * free[:, None] * free[:, :, None] + np.where(free, ridge, 1)[:, None] * np.eye(n)
        return np.linalg.solve(system, ((b - held @ G) * free)[..., None])[..., 0] + held

    def improve(X):
        free = (np.abs(X) > 1e-9) & (np.abs(X) < high)
        weights = lam * p / 2 * np.maximum(np.abs(X), 1e-9) ** (p - 2)
        step = fit(free, np.where(np.abs(X) < high, 0, X), weights) - X
        trials = np.array([np.clip(X + length * step, low, high) for length in (0, 0.2, 1, 2)])
        X = trials[np.argmin([objective(trial) for trial in trials], axis=0), np.arange(len(X))]
        for j in np.flatnonzero(G.diagonal()):
            z = X[:, j] + (b[j] - X @ G[j]) / G[j, j]
            shrink = lam * p / 2 / G[j, j] * np.maximum(np.abs(X[:, j]), 1e-300) ** (p - 1)
            X[:, j] = np.clip(np.sign(z) * np.maximum(np.abs(z) - shrink, 0), low[j], high[j]) * (
                X[:, j] != 0
            )
        return X

    supports = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(bool)
    X = np.clip(fit(supports, np.zeros(supports.shape), 1e-6 * G.diagonal().mean()), low, high)
    for keep, rounds in ((2**n, 3), (200, 10), (10, 150)):
        X = X[np.argsort(objective(X))[:keep]]
        for _ in range(rounds):
            least, X = objective(X).min(), improve(X)
            if keep == 10 and objective(X).min() > least * (1 - 1e-10):
                break
    return objective(X).min()
