"""Theorem 3 and Sections 4 and 5, at the points that `nlip.foipa` reaches on problems (1) and (3).

Derivatives of H(x⁺ − x⁻) come from differences, and so test the ledger's formulas for them.
"""

import mpmath as mp
import numpy as np
from real_runs import Run
from runs_first_order import PENALTIES

import nlip

FILES = ["theorem_3_ii.toml", "section_4.toml", "section_5.toml"]
DRAWS = 6
ROWS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1]]) / 2  # orthonormal, also in floating point
TARGET = ROWS @ [2, -1.5, 0, 0]
N = 4


def runs():
    yield run("Example 3, with φ₁", nlip.LeastSquares(ROWS, TARGET), lambda r: r * r, 0, "soft", [np.inf] * N)

    def lengths(x):
        return np.hypot(1, ROWS @ x - TARGET)

    robust = nlip.Smooth(
        lambda x: lengths(x).sum(), lambda x: (ROWS @ x - TARGET) / lengths(x) @ ROWS, size=N, beta=1
    )
    without = ("phi-linear", "stationary-pair", "stationary-point", "least-squares")
    yield run("a robust loss, with φ₂", robust, lambda r: mp.sqrt(1 + r * r), 1, "log", [1, 4, 4, 4], without)


def run(name, loss, outer, gamma, penalty, upper, without=()):
    (phi, dphi), rows = PENALTIES[penalty], [list(map(mp.mpf, row)) for row in ROWS]
    gram, lam, p = mp.matrix(ROWS.T @ ROWS), mp.mpf(1) / 8, mp.mpf(1) / 2

    def H(v):
        return mp.fsum(outer(mp.fdot(row, v) - q) for row, q in zip(rows, TARGET, strict=True))

    def F(v):
        return H(v) + lam * mp.fsum(phi(abs(t) ** p) for t in v)

    def split(pair):
        return H([a - b for a, b in zip(pair[:N], pair[N:], strict=True)])

    def slopes(f, v, among=range(N)):
        return [mp.diff(lambda t, i=i: f([*v[:i], t, *v[i + 1 :]]), v[i]) for i in among]

    def bend(f, v, direction):
        return mp.diff(lambda t: f([a + t * b for a, b in zip(v, direction, strict=True)]), 0, 2)

    @kept
    def hessian(v):
        return [
            [mp.diff(lambda *t: H(t), v, [(m == i) + (m == j) for m in range(N)]) for j in range(N)]
            for i in range(N)
        ]

    def limit(**domain):  # made exact on its free coordinates
        problem = nlip.Problem(loss, float(lam), 0.5, penalty=nlip.penalties.named(penalty, 2), **domain)
        x = nlip.foipa(problem, x0=1.0, eps=1e-5).x
        free = list(np.flatnonzero((abs(x) > 1e-4) & (x < problem.upper)))

        def placed(values):
            return [values[free.index(i)] if i in free else mp.mpf(round(x[i])) for i in range(N)]

        return placed(list(mp.findroot(lambda *t: slopes(F, placed(t), free), list(x[free]))))

    point, u, x0 = limit(signed=True), limit(upper=upper), [mp.mpf(1)] * N
    assert set(map(mp.sign, point)) == {-1, 0, 1}
    plus, minus = ([max(sign * t, mp.mpf(0)) for t in point] for sign in (1, -1))
    values, vectors = mp.eigsy(gram)
    symbols = {"eps": 1, "lam": lam, "p": p, "inv_b": [1 / mp.mpf(b) for b in upper], "x": [x0], "x_min": u}
    symbols |= {"R": mp.exp(F(x0) / lam / p), "beta": 2, "gamma": gamma}
    symbols |= {"u": point, "u_plus": plus, "u_minus": minus}
    symbols |= {"norm_AtA": values[N - 1], "top": list(vectors[:, N - 1])}
    symbols |= {"alpha": 2, "alpha_5": mp.mpf("3.7"), "alpha_6": mp.mpf("1.5")}
    symbols |= {"Aq": list(TARGET @ ROWS), "qq": TARGET @ TARGET}
    functions = {
        "f": F,
        "H": H,
        "phi": phi,
        "phi'": dphi,
        "AtA": lambda v: list(gram * mp.matrix(v)),
        "grad_H": kept(lambda v: slopes(H, v)),
        "dHp": kept(lambda y, z: slopes(split, y + z)),
        "dHm": kept(lambda y, z: slopes(split, y + z, range(N, 2 * N))),
        "grad_f": kept(lambda v: slopes(F, v)),
        "hess_H": lambda x, v: [mp.fdot(row, v) for row in hessian(x)],
        "Q3": kept(lambda y, z, vp, vm: bend(split, y + z, vp + vm)),
    }

    def near(part):  # the stationary pair, or one whose parts overlap
        return lambda rng, k: part if rng.random() < 0.7 else [t + mp.mpf(1) / 8 for t in part]

    samples = {"y": near(plus), "z": near(minus), "v": lambda rng, k: point}
    samples |= {"x_plus": near(plus), "x_minus": near(minus)}
    samples |= dict.fromkeys(("s", "t2", "r2"), lambda rng, k: mp.mpf(10) ** 18)
    return Run(name, N, [0], symbols, functions, samples, without)


def kept(function):
    """It takes lists, and each coordinate of a statement asks for the same value."""
    known = {}

    def call(*vectors):
        if (key := tuple(map(tuple, vectors))) not in known:
            known[key] = function(*vectors)
        return known[key]

    return call
