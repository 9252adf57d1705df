"""Section 2's quantities on runs of `nlip.foipa`, which are repeated here at high precision."""

from functools import cache

import mpmath as mp
import numpy as np
from real_runs import Run

import nlip

FILES = ["section_2_1.toml", "remark_1.toml", "sharper_theorem_1.toml"]
DRAWS = 3
STEPS = 40
PENALTIES = {
    "soft": (lambda s: s, lambda s: mp.mpf(1)),
    "log": (lambda s: mp.log(1 + 2 * s), lambda s: 2 / (1 + 2 * s)),
}


def runs():
    rng = np.random.default_rng(0)
    A = np.round(np.eye(5, 4) / 2 + rng.normal(size=(5, 4)) / 12, 2)
    q = A @ [2.5, -2, 1, 2]
    yield run("a box, and φ₂", A, q, "log", 0.05, 0.5, [1.5, np.inf, np.inf, 4], [1.25, 1, 3, 0.25], 0.25)
    yield run("Remark 1's p = 1", A, q, "soft", 0.25, 1, [np.inf, 2, 4, 0.5], [0.125, 2, 0.5, 0.5], 0.0625)
    near = [0.5] * 4
    yield run(
        "a start near a minimiser",
        A,
        A @ [1, 0.5, 0.5, 0],
        "soft",
        0.0,
        0.75,
        near,
        [0.5, 0.5, 0.5, 2**-7],
        1,
    )


def run(name, A, q, penalty, lam, p, upper, x0, eps):
    n, (phi, dphi) = len(x0), PENALTIES[penalty]
    problem = nlip.Problem(
        nlip.LeastSquares(A, q), lam=lam, p=p, upper=upper, penalty=nlip.penalties.named(penalty, 2)
    )
    singular = np.linalg.svd(A, compute_uv=False)
    beta, seen = max(np.ceil(2 * singular[0] ** 2), 1 / min(upper), 1), [np.array(x0, float)]
    nlip.foipa(problem, x0=x0, beta=beta, eps=1e-10, callback=lambda x: seen.append(x.copy()))
    A, q, lam, p, b = (
        mp.matrix(A.tolist()),
        mp.matrix(q.tolist()),
        mp.mpf(lam),
        mp.mpf(p),
        list(map(mp.mpf, upper)),
    )
    gram, shift = A.T * A, A.T * q

    def times_gram(y):
        return [mp.fdot(gram[i, :], y) for i in range(n)]

    def H(y):
        return mp.fdot(y, times_gram(y)) - 2 * mp.fdot(shift, y) + mp.fdot(q, q)

    def dH(y):
        return [2 * (a - c) for a, c in zip(times_gram(y), shift, strict=True)]

    def F(y):
        return H(y) + lam * mp.fsum(phi(t**p) for t in y)

    @cache
    def slope(y, i):  # by differences, so that the ledger's formula for ∇f is tested too
        return mp.diff(lambda t: F([*y[:i], t, *y[i + 1 :]]), y[i])

    x, g, d = [list(map(mp.mpf, x0))], [], []
    for k in range(STEPS + 3):
        g.append([slope(tuple(x[k]), i) for i in range(n)])
        x.append([min(max(t - s / beta, t / 2), top) for t, s, top in zip(x[k], g[k], b, strict=True)])
        d.append([after / t - 1 for after, t in zip(x[k + 1], x[k], strict=True)])
    assert np.allclose(np.array(x[: len(seen)], float), seen[: len(x)], rtol=1e-9, atol=0)

    def placed(free_values):  # the run's limit, with its free coordinates made exact
        values = iter(free_values)
        return [next(values) if i in free else b[i] if seen[-1][i] > 1e-6 else mp.mpf(0) for i in range(n)]

    free = [i for i in range(n) if 1e-6 < seen[-1][i] < upper[i] - 1e-6]
    roots = mp.findroot(lambda *t: [slope(tuple(placed(t)), i) for i in free], [seen[-1][i] for i in free])
    R = mp.ceil((mp.sqrt(F(x[0])) + mp.norm(q)) / singular[-1])  # f(y) ≤ f(x⁰) bounds ‖Ay‖
    R = min(R, max(*b, 1))
    symbols = {"eps": eps, "lam": lam, "p": p, "R": R, "beta": beta, "inv_b": [1 / top for top in b]}
    symbols |= {"x": x, "d": d, "x_min": placed(list(roots))}
    symbols["norm_AtA"] = max(mp.eigsy(gram, eigvals_only=True))

    def point(rng, k):
        return [t * rng.randint(4, 8) / 8 for t in x[rng.randint(0, STEPS)]]

    samples = {"y": point, "z": point, "s": lambda rng, k: rng.choice([mp.mpf(1) / 4, 1, 1000])}
    samples |= dict.fromkeys(("c1", "c2", "c3"), lambda rng, k: 3)
    functions = {"f": F, "H": H, "grad_H": dH, "phi": phi, "phi'": dphi, "AtA": times_gram}
    functions["grad_f"] = lambda y: [slope(tuple(y), i) for i in range(n)]
    return Run(name, n, [0, 1, 2, 3, 6, 15, STEPS], symbols, functions, samples)
