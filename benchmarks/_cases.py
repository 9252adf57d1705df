"""The problems that the benchmarks of `nlip.solve` share.

All are signed and unbounded, because skglm has no bounds for these penalties. Signals have Gaussian
nonzeros, and noise has a tenth of the clean response's norm. The sensing cases are the paper's Example 2
with its λ; the other sizes and values of λ are our choice.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

import nlip


@dataclass(frozen=True)
class Instance:
    """Signed, unbounded data. A is in Fortran order or CSC, which is what skglm prefers."""

    A: Any
    target: np.ndarray
    signal: np.ndarray | None
    fractions: tuple[float, ...] = ()  # each λ, as a fraction of the least λ at which no coordinate leaves 0
    lam: float | None = None  # or the one λ itself
    logistic: bool = False

    def problem(self, lam: float, p: float, mcp: bool = False) -> nlip.Problem:
        loss = nlip.Logistic if self.logistic else nlip.LeastSquares
        penalty = nlip.penalties.named("mcp" if mcp else "soft")
        return nlip.Problem(loss(self.A, self.target), lam, p, penalty, signed=True)

    def lams(self, p: float) -> list[float]:
        if self.lam is not None:
            return [self.lam]
        A = self.A
        squares = np.ravel(A.power(2).sum(axis=0)) if sparse.issparse(A) else np.einsum("ij,ij->j", A, A)
        slope, curvature = (0.5, squares / 4) if self.logistic else (2.0, 2 * squares)
        pull = slope * np.abs(A.T @ self.target)
        largest = np.max((pull / (2 - p)) ** (2 - p) * (2 * (1 - p) / curvature) ** (1 - p))
        return [float(largest * fraction) for fraction in self.fractions]


def spikes(rng: np.random.Generator, n: int, nonzeros: int) -> np.ndarray:
    signal = np.zeros(n)
    signal[rng.choice(n, nonzeros, replace=False)] = rng.standard_normal(nonzeros)
    return signal


def noisy(rng: np.random.Generator, clean: np.ndarray, ratio: float = 10.0) -> np.ndarray:
    """`clean` plus white noise whose norm is 1/`ratio` of its own."""
    noise = rng.standard_normal(len(clean))
    return clean + noise * np.linalg.norm(clean) / (ratio * np.linalg.norm(noise))


def chain(rng: np.random.Generator, m: int, n: int, rho: float) -> np.ndarray:
    """Gaussian columns of variance 1; columns i and j have correlation rho^|i − j|."""
    columns = rng.standard_normal((n, m))
    for j in range(1, n):
        columns[j] = rho * columns[j - 1] + np.sqrt(1 - rho**2) * columns[j]
    return columns.T


def sensing(seed: int, nonzeros: int) -> Instance:
    data = nlip.datasets.sensing(4096, nonzeros, seed=seed)
    return Instance(np.asfortranarray(data.A), data.q, data.signal, lam=6e-4)


def correlated(seed: int, m: int, n: int, rho: float, nonzeros: int, fractions=(0.01,)) -> Instance:
    rng = np.random.default_rng(seed)
    A, signal = chain(rng, m, n, rho), spikes(rng, n, nonzeros)
    return Instance(A, noisy(rng, A @ signal), signal, fractions)


def scattered(seed: int, m: int = 20_000, n: int = 500_000, nonzeros: int = 500) -> Instance:
    rng = np.random.default_rng(seed)
    rows = np.sort(rng.integers(0, m - 19, (n, 20), dtype=np.int32)) + np.arange(20, dtype=np.int32)
    starts = np.arange(0, 20 * n + 1, 20, dtype=np.int32)
    A = sparse.csc_matrix((rng.standard_normal(20 * n), rows.ravel(), starts), shape=(m, n))
    signal = spikes(rng, n, nonzeros)
    return Instance(A, noisy(rng, A @ signal), signal, (0.01,))


def diabetes(seed: int) -> Instance:
    """All 1000 monomials up to degree 4, standardised, on 400 of the 442 records."""
    from sklearn.datasets import load_diabetes
    from sklearn.preprocessing import PolynomialFeatures, scale

    X, y = load_diabetes(return_X_y=True)
    rows = np.random.default_rng(seed).permutation(len(y))[:400]
    A = scale(PolynomialFeatures(4, include_bias=False).fit_transform(scale(X[rows])))
    return Instance(np.asfortranarray(A), scale(y[rows]), None, (0.01,))


def logistic(seed: int) -> Instance:
    rng = np.random.default_rng(seed)
    A, signal = chain(rng, 2000, 10_000, 0.3), spikes(rng, 10_000, 50)
    labels = np.where(A @ signal + rng.logistic(size=2000) > 0, 1.0, -1.0)
    return Instance(A, labels, signal, (0.05,), logistic=True)


CASES: dict[str, Callable[[int], Instance]] = {
    "sensing-40": lambda seed: sensing(seed, 40),
    "sensing-200": lambda seed: sensing(seed, 200),
    "correlated-0.6": lambda seed: correlated(seed, 2000, 20_000, 0.6, 100),
    "correlated-0.9": lambda seed: correlated(seed, 1000, 5000, 0.9, 50),
    "sparse": scattered,
    "diabetes": diabetes,
    "logistic": logistic,
    "path": lambda seed: correlated(seed, 1000, 5000, 0.6, 50, tuple(np.geomspace(1, 0.003, 50))),
}
