"""The first order worst case's statements, on a small member of its family and on nlip's run from it.

H is written again here, compared with nlip's, and differentiated numerically. So the formulas that the proof
trusts for its derivatives are tested too.
"""

from functools import cache
from itertools import pairwise

import mpmath as mp
import numpy as np
from real_runs import Run

import nlip
from nlip.datasets._worst_case import queue

FILES = ["queue_steps.toml"]
BORROWED = ["theorem_1.toml"]
DRAWS = 6


def runs():
    n, m, T, J = 6, 8, mp.mpf(1) / 4, 6
    case, h, creep = queue(n, m, float(T)), T / m, mp.mpf(2) ** -J
    lam, slack, seen = mp.mpf(case.problem.lam), T / 4, [case.x0]
    assert nlip.foipa(case.problem, case.x0, case.eps, callback=seen.append).nit == n * m
    x = [list(map(mp.mpf, each)) for each in seen + seen[-1:] * 3]  # float64 holds these exactly

    def dist(w):
        return abs(w - mp.nint(w))

    def speed(w):
        return max(creep, 1 + w) if w < 0 else 1 + (1 - slack) * (slack - dist(w + slack))

    def integral(function, a, b, corners):  # exact, as the function is linear between its corners
        points = sorted({a, b, *(t for t in corners if min(a, b) < t < max(a, b))})
        area = mp.fsum((t - s) * function((s + t) / 2) for s, t in pairwise(points))
        return area if a <= b else -area

    halves = [mp.mpf(j) / 2 for j in range(-40, 240)]
    corners = [creep - 1, 0, *(t - slack for t in halves if t > 0)]

    @cache
    def ahead(w):
        return integral(speed, w, m, corners)

    def share(t):
        return 2 * h**2 * ahead((t - 1 + T) / h) + lam * (1 - (mp.sqrt(t) if t >= T else t + T))

    def H(y):
        return mp.fsum(map(share, y))

    @cache
    def orbit(w):
        return min(w, m) if w >= 0 else 2**w - 1 if w >= -J else creep * (1 + w + J) - 1

    for y in np.random.default_rng(0).uniform(0, 1, (10, n)) ** 0.5:
        assert mp.almosteq(H(list(map(mp.mpf, y))), case.problem.loss.value(y), rel_eps=1e-12, abs_eps=0)
    slope = cache(lambda t: mp.diff(share, t))
    symbols = {"eps": case.eps, "lam": lam, "p": 0.5, "R": case.R, "beta": case.problem.loss.beta, "x": x}
    symbols |= {"inv_b": [1] * n, "T": T, "m": m, "h": h, "creep": creep, "J": J, "lag": range(0, n * m, m)}
    functions = {
        "H": H,
        "f": lambda y: H(y) + lam * mp.fsum(map(mp.sqrt, y)),
        "grad_H": lambda y: list(map(slope, y)),
        "grad_f": lambda y: [slope(t) + lam * mp.diff(mp.sqrt, t) for t in y],
    }
    functions |= {"phi": lambda s: s, "phi'": lambda s: 1, "root": lambda t: mp.sqrt(max(t, T))}
    functions |= {"dist": dist, "speed": speed, "ahead": ahead, "orbit": orbit}
    functions["ripple"] = cache(lambda w: integral(lambda t: dist(t) - T, 0, w, halves))
    samples = {"w": lambda rng, k: rng.randint(-9, 9), "v": lambda rng, k: rng.randint(-9, 1)}
    samples |= dict.fromkeys("yz", lambda rng, k: [1 - mp.mpf(rng.randint(0, 40)) / 128 for _ in range(n)])
    samples["t"] = lambda rng, k: rng.randint(0, n * m)
    yield Run("the queue", n, [0, 5, n * m - 1, n * m], symbols, functions, samples)
