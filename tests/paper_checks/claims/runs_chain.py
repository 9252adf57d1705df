"""The second order worst case's statements, on a small member of its family and on nlip's run from it.

H is written again here, compared with nlip's, and differentiated numerically. So the formulas that the proof
trusts for its derivatives are tested too.
"""

from functools import cache
from itertools import pairwise

import mpmath as mp
import numpy as np
from real_runs import Run

import nlip
from nlip.datasets._worst_case import chain

FILES = ["chain_steps.toml"]
BORROWED = ["theorem_2.toml"]
DRAWS = 5


def runs():
    n = 3
    case = chain(n, 2.0**-15)
    eps, lam, seen = mp.mpf(case.eps), mp.mpf(case.problem.lam), [case.x0]
    result = nlip.soipa(case.problem, case.x0, case.eps, "paper", case.R, callback=seen.append)
    theta = mp.mpf(result.bound.constants["theta"])

    def S(t):
        return mp.mpf(t > 0) if t <= 0 or t >= 1 else mp.polyval([6, -15, 10, 0, 0, 0], t)

    def H(y):
        links = mp.fsum(1 - S(3 - 4 * a) * S(mp.mpf(6) / 5 - b) for a, b in pairwise([0, *y]))
        return 8 * eps / 5 * links + mp.fsum(
            max(t - 1, mp.mpf(0)) ** 3 / 24 + lam * (t - 3) ** 2 / 8 for t in y
        )

    def derivative(y, *places):
        return mp.diff(lambda *t: H(t), y, [places.count(i) for i in range(n)])

    @cache
    def gradient(*y):
        return [derivative(y, i) for i in range(n)]

    @cache
    def hessian(*y):
        upper = {(i, j): derivative(y, i, j) for i in range(n) for j in range(i, n)}
        return mp.matrix([[upper[min(i, j), max(i, j)] for j in range(n)] for i in range(n)])

    @cache
    def extreme(z, y):
        values, vectors = mp.eigsy(hessian(*z) - hessian(*y))
        top = max(range(n), key=lambda j: abs(values[j]))
        return list(vectors[:, top])

    def step(y):  # (22), with nlip's ρ refined
        X, roots = mp.diag(y), mp.matrix(list(map(mp.sqrt, y)))
        B, g = X * hessian(*y) * X - lam / 4 * mp.diag(roots), X * mp.matrix(gradient(*y)) + lam / 2 * roots
        radius = theta * mp.sqrt(eps)
        _, rho = nlip.solve_ball(np.array(B.tolist(), float), np.array(list(g), float), float(radius))
        rho = mp.findroot(
            lambda t: radius / mp.norm(mp.lu_solve(B + t * mp.eye(n), g)) - 1, (rho, rho * 1.0001)
        )
        return list(-mp.lu_solve(B + rho * mp.eye(n), g)), rho

    # Only the steps that are read are repeated at high precision, each from nlip's iterate.
    iterations = [0, 80, 250, result.nit - 1]
    x, d, rho, going = {}, {}, {}, {}
    for k in iterations:
        x[k] = list(map(mp.mpf, seen[k].round(14)))
        d[k], rho[k] = step(x[k])
        x[k + 1] = [t + t * s for t, s in zip(x[k], d[k], strict=True)]
        going[k], going[k + 1] = 1, min(1, rho[k] - 2 * mp.norm(d[k]) / (9 * theta))
        assert np.allclose(np.array(x[k + 1], float), seen[k + 1], rtol=1e-9, atol=0)

    for y in np.random.default_rng(0).uniform(0.1, 1.3, (10, n)):
        assert mp.almosteq(H(list(map(mp.mpf, y))), case.problem.loss.value(y), rel_eps=1e-12, abs_eps=0)
    symbols = {
        "eps": eps,
        "lam": lam,
        "p": 0.5,
        "R": case.R,
        "gamma": case.problem.loss.gamma,
        "inv_b": [0] * n,
    }
    symbols |= {"x": x, "d": d, "rho": rho, "going": going, "index": range(1, n + 1)}
    symbols["theta"] = dict.fromkeys(x, theta)
    fixed = {"M": dict.fromkeys(x, case.R), "K": dict.fromkeys(x, mp.sqrt(case.R) / 2)}
    functions = {
        "H": H,
        "f": lambda y: H(y) + lam * mp.fsum(map(mp.sqrt, y)),
        "grad_H": lambda y: gradient(*y),
        "hess_H": lambda y, v: list(hessian(*y) * mp.matrix(v)),
        "grad_f": lambda y: [a + lam / (2 * mp.sqrt(t)) for a, t in zip(gradient(*y), y, strict=True)],
        "hess_f": lambda y, v: list((hessian(*y) - mp.diag([lam / 4 * t**-1.5 for t in y])) * mp.matrix(v)),
        "extreme": lambda z, y: extreme(tuple(z), tuple(y)),
        "phi": lambda s: s,
        "clip": lambda t: min(max(t, 0), 1),
        "S0": S,
        "S1": cache(lambda t: mp.diff(S, t)),
        "S2": cache(lambda t: mp.diff(S, t, 2)),
        "previous": lambda v: [mp.mpf(0), *v[:-1]],
        "following": lambda v: [*v[1:], mp.mpf(0)],
    }
    points = [x[0], x[80], x[250], *[[mp.mpf(1) / 8] * n] * 2]
    samples = dict.fromkeys("yz", lambda rng, k: rng.choice(points))
    samples |= {
        "v": lambda rng, k: [mp.mpf(t) / 3 for t in (2, -1, 2)],
        "r": lambda rng, k: rng.choice([0.5, 4]),
    }
    samples |= dict.fromkeys(("a1", "b1"), lambda rng, k: 0) | dict.fromkeys("ACc", lambda rng, k: 4)
    unread = ("eigenvector", "definition-2", "least-defect")  # no step here needs the least eigenvalue
    yield Run(
        "the chain", n, iterations, symbols, functions, samples, without=unread, fixed=fixed, skips=True
    )
