"""Section 3's quantities on runs of `nlip.soipa` with the paper's radius, repeated here at high precision."""

from functools import cache

import mpmath as mp
import numpy as np
from real_runs import Run

import nlip

FILES = ["section_3_1.toml", "theorem_2.toml"]
DRAWS = 1
PHI = {  # φ, φ′ and φ″, with α = 2
    "soft": lambda s: (s, 1, 0),
    "log": lambda s: (mp.log(1 + 2 * s), 2 / (1 + 2 * s), -4 / (1 + 2 * s) ** 2),
    "fraction": lambda s: (2 * s / (1 + 2 * s), 2 / (1 + 2 * s) ** 2, -8 / (1 + 2 * s) ** 3),
}


class Cubic:
    """H(y) = ½‖Ay − q‖² + slope·(2 − y₁) + ⅙γ(a·y − knot)₊³, for a unit vector a."""

    def __init__(self, A, q, gamma=0, a=(1, 0), knot=0, slope=0):
        self.A, self.q, self.a = mp.matrix(A), mp.matrix(q), mp.matrix(a) / mp.norm(mp.matrix(a))
        self.gamma, self.knot, self.slope = mp.mpf(gamma), knot, mp.mpf(slope)
        self.gram, self.outer = self.A.T * self.A, self.a * self.a.T

    def past(self, y):
        return max(mp.fdot(self.a, y) - self.knot, 0)

    def value(self, y):
        misfit = self.A * mp.matrix(y) - self.q
        return mp.fdot(misfit, misfit) / 2 + self.slope * (2 - y[0]) + self.gamma * self.past(y) ** 3 / 6

    def gradient(self, y):
        found = self.A.T * (self.A * mp.matrix(y) - self.q) + self.gamma * self.past(y) ** 2 / 2 * self.a
        return [found[0] - self.slope, *found[1:]]

    def hessian(self, y):
        return self.gram + self.gamma * self.past(y) * self.outer

    def smooth(self):
        def rounded(function):
            return lambda y: np.array(function(y.tolist()), float)

        hessian = rounded(lambda y: self.hessian(y).tolist())
        return nlip.Smooth(
            lambda y: float(self.value(y.tolist())),
            rounded(self.gradient),
            hessian,
            2,
            gamma=float(self.gamma),
        )


def valley():
    """From (1, ½), f is nearly flat in y₁. It exceeds f(x⁰) beyond R = 5/4, but x¹ reaches 3/2."""
    return Cubic([[1 / 1024, -1]], [1 / 1024 - 0.5], gamma=0.5, knot=1, slope=2**-12)


def bowl():
    """From (1, ½), f(y) ≤ f(x⁰) keeps ½‖Ay − q‖² below 0.72, and so ‖y‖∞ below R = 2."""
    return Cubic([[1, 0.25], [0.125, 1]], [0.5, -0.125], gamma=0.125, a=(3, 4))


def runs():
    yield run("a last step beyond R", valley(), "soft", 2**-14, 0.5, [1, 0.5], 1.25, 1, near=[1.03, 0.5])
    yield run("γ > 0", bowl(), "soft", 0.125, 0.5, [1, 0.5], 2, 0.25, near=[0.3, 0])
    twins = Cubic([[1, 1]], [2.25])  # f(x⁰) < 2.3 keeps y₁ + y₂ below 4.4
    last = run("least squares", twins, "soft", 1, 0.5, [1, 1.5], 5, 0.25, near=[1.9, 0])
    last.samples |= {"s": lambda *_: 0.25, "r": lambda *_: 0.4, "c": lambda *_: 9}  # for best-theorem-2-least
    yield last


def ball(B, g, radius):
    """The solution of (22) and its multiplier, away from the hard case; and B's least eigenvector."""
    values, basis = mp.eigsy(B)
    along = basis.T * g

    def step(rho):
        return -basis * mp.matrix([c / (value + rho) for c, value in zip(along, values, strict=True)])

    rho = mp.mpf(0)
    if values[0] <= 0 or mp.norm(step(0)) > radius:
        rho = max(abs(along[0]) / radius - values[0], 0)  # Newton's method rises from here to the root
        for _ in range(12):
            squares = [(c / (value + rho)) ** 2 for c, value in zip(along, values, strict=True)]
            slope = mp.fsum(each / (value + rho) for each, value in zip(squares, values, strict=True))
            rho += (mp.sqrt(mp.fsum(squares)) / radius - 1) * mp.fsum(squares) / slope
    return list(step(rho)), rho, list(basis[:, 0])


def run(name, loss, penalty, lam, p, x0, R, eps, near=None, K=None):
    """With K, ϑ is formed from that, and the run is no longer compared with nlip's."""
    phi, n = PHI[penalty], len(x0)
    problem = nlip.Problem(loss.smooth(), lam, p, nlip.penalties.named(penalty, 2))
    lam, p, R, eps, own = *map(mp.mpf, (lam, p, R, eps)), K is not None
    K = K if own else {"soft": R**p / 2, "log": 2 * p, "fraction": mp.mpf(2) / 3}[penalty]
    theta = 1 / max(loss.gamma * R**3 + lam * K, mp.mpf(1)) / 2

    @cache
    def scaled(s):  # ψ, sψ′ and s²ψ″
        value, slope, bend = phi(power := s**p)
        return value, p * slope * power, p * power * ((p - 1) * slope + p * bend * power)

    def G(y):
        return [s * slope + lam * scaled(s)[1] for s, slope in zip(y, loss.gradient(y), strict=True)]

    x, d, rho, w, stop = [list(map(mp.mpf, x0))], [], [], [], None
    while stop is None or len(d) < stop + 3:
        X, bend = mp.diag(x[-1]), mp.diag([lam * scaled(s)[2] for s in x[-1]])
        found = ball(X * loss.hessian(x[-1]) * X + bend, mp.matrix(G(x[-1])), theta * mp.sqrt(eps))
        for series, value in zip((d, rho, w), found, strict=True):
            series.append(value)
        x.append([s + s * t for s, t in zip(x[-1], d[-1], strict=True)])
        if stop is None and rho[-1] <= 2 * mp.norm(d[-1]) / (9 * theta):
            stop = len(d) - 1
    if not own:
        result = nlip.soipa(problem, x0, float(eps), "paper", float(R))
        assert result.nit == stop + 1 and np.allclose(
            result.x, np.array(x[stop + 1], float), rtol=1e-6, atol=0
        )

    symbols = {"eps": eps, "lam": lam, "p": p, "R": R, "gamma": loss.gamma, "inv_b": [0] * n}
    symbols |= {"x": x, "d": d, "rho": rho, "w": w}
    symbols |= {"theta": [theta] * len(x), "R_k": [R] * len(x), "K_k": [K] * len(x), "K_theta": K}
    if near:  # a local minimiser with the zeros of `near`, which come last
        free = np.count_nonzero(near)
        roots = mp.findroot(lambda *y: G([*y, *near[free:]])[:free], near[:free])
        symbols["u"] = [*mp.matrix([roots] if isinstance(roots, mp.mpf) else roots), *near[free:]]
        symbols["nearby"] = 1 / 16

    hessian = cache(lambda y: loss.hessian(y).tolist())

    def Hv(y, v):
        return [mp.fdot(row, v) for row in hessian(tuple(y))]

    H, dH = cache(loss.value), cache(loss.gradient)
    functions = {"H": lambda y: H(tuple(y)), "grad_H": lambda y: dH(tuple(y)), "hess_H": Hv}
    functions |= {"phi": lambda s: phi(s)[0], "psi1": lambda s: scaled(s)[1], "psi2": lambda s: scaled(s)[2]}
    functions["f"] = lambda y: H(tuple(y)) + lam * mp.fsum(scaled(s)[0] for s in y)
    functions["grad_f"] = lambda y: [a / s for a, s in zip(G(y), y, strict=True)]
    functions["hess_f"] = lambda y, v: [
        a + lam * scaled(s)[2] * t / s**2 for a, s, t in zip(Hv(y, v), y, v, strict=True)
    ]
    iterations = [0] * 4 + [stop] * 4 if stop else [0] * 24 + [1]  # each repeat is a fresh draw
    return Run(name, n, iterations, symbols, functions, samples(x, w, R), fixed=radii(symbols))


def radii(symbols):
    """The steps that hold for any M and K are read at those of the run."""
    return {"M": symbols["R_k"], "K": symbols["K_k"]}


def samples(x, w, R):
    """Values that meet the steps' conditions more often than blind draws do."""

    def probe(k):
        return max(1 - R / max(x[k + 1]), 0) * 9 / 10

    def vector(rng, k):
        return rng.choice([w[k], w[k + 1], w[k + 1], [t / 64 for t in w[k]]])

    def point(rng, k):
        return x[k + rng.choice([0, 1, 1])]

    found = {"v": vector, "y": lambda rng, k: rng.choice([x[k], x[-1]]), "z": point}
    found["t"] = lambda rng, k: rng.choice([probe(k), -probe(k), 4])
    found["r"] = lambda rng, k: rng.choice([probe(k), probe(k), mp.mpf(15) / 16])
    found["s"] = lambda rng, k: rng.choice([R, max(x[k + 1]), max(*x[k], *x[k + 1])])
    found["c"] = lambda rng, k: rng.choice([1, 4])
    return found
