"""Remark 3 and the adaptive radius: long steps that `nlip.soipa` takes, and steps (27) at high precision."""

from functools import cache
from itertools import pairwise

import mpmath as mp
import runs_second_order as paper

import nlip

FILES = ["adaptive.toml", "remark_3_penalties.toml", "remark_3.toml"]
BORROWED = ["theorem_2.toml"]
DRAWS = 1
LONG_STEPS = 2
_PROBLEM_7 = ("7", "22-penalty", "level-penalty")
_NO_THIRD = ("other-penalty", "general-share")  # s³ψ‴ is not bounded for φ₁
_ADAPTIVE = ("local-theta", "general-share")


def runs():
    yield adaptive("φ₁", "soft", 1, lambda R: mp.sqrt(R) / 2, 0, _NO_THIRD)
    yield adaptive("φ₂", "log", 2, lambda R: mp.mpf(1), 1, _PROBLEM_7)
    yield adaptive("φ₃, taken as any penalty", "fraction", 0, lambda R: mp.mpf(2) / 3, 0.625, _PROBLEM_7)

    flat = paper.Cubic([[1, 0.25], [0.125, 1]], [0.5, -0.125])  # with γ = 0, and R as for `paper.bowl`
    run = paper.run(
        "φ₃, with the printed ϑ", flat, "fraction", 0.125, 0.5, [1, 2**-24], 2, 0.25, K=mp.sqrt(2) / 2
    )
    run.iterations = [0] + [len(run.symbols["d"]) - 2] * 6  # from there, f hardly falls
    run.samples |= {"v": lambda rng, k: rng.choice([[0, 1], [0, 1], [0.125, 0.25]]), "r": lambda rng, k: 0.5}
    run.fixed["t"] = [4] * len(run.symbols["x"])  # above every loss in (41); the other runs draw t
    yield completed(run, flat, 3, 81 / 128, (*_PROBLEM_7, *_ADAPTIVE))
    for name, loss, lam, x0, R, eps in (
        ("p = 1", paper.bowl(), 0.125, [1, 0.5], 2, 0.25),
        ("p = 1, from near 0", paper.bowl(), 0.125, [2**-8, 2**-8], 2, 0.25),
        ("λ = 0, and a last step that raises f", paper.valley(), 0, [1, 0.5], 1.25, 1),
    ):
        run = paper.run(name, loss, "soft", lam, 1 if lam else 0.5, x0, R, eps)
        run.iterations = [0, len(run.symbols["d"]) - 2]  # the start, and the point at which it stops
        yield completed(run, loss, 1, 0, (*_NO_THIRD, *_ADAPTIVE))


def adaptive(name, penalty, family, K_for, K3, without):
    """From x⁰, f(y) ≤ f(x⁰) keeps ½‖Ay − q‖² below 1.4, and so ‖y‖∞ below R = 3."""
    loss, lam, x0, R, eps, seen = paper.bowl(), 0.125, [1.5, 0.5], 3, 2**-6, []
    problem = nlip.Problem(loss.smooth(), lam, 0.5, nlip.penalties.named(penalty, 2))
    nlip.soipa(problem, x0, eps, callback=lambda x: seen.append(list(map(mp.mpf, x))))
    run = paper.run(name, loss, penalty, lam, 0.5, x0, R, 1, K=K_for(R))  # for its functions
    dH, psi1, psi2 = (run.functions[key] for key in ("grad_H", "psi1", "psi2"))

    x, steps, stop = [list(map(mp.mpf, x0))], [], None
    while stop is None or len(steps) < stop + 3:
        here, M = x[-1], max(*x[-1], mp.mpf(1))
        theta = 1 / max(9 * loss.gamma * M**3 / 4 + lam * K_for(M), mp.mpf(1)) / 2
        B = mp.diag(here) * loss.hessian(here) * mp.diag(here) + mp.diag([lam * psi2(s) for s in here])
        G = mp.matrix([s * slope + lam * psi1(s) for s, slope in zip(here, dH(here), strict=True)])
        d, rho, w = paper.ball(B, G, theta * mp.sqrt(eps))
        long = len(steps) < LONG_STEPS
        x.append(seen[len(steps)] if long else [s + s * t for s, t in zip(here, d, strict=True)])
        if stop is None and not long and rho <= 2 * mp.norm(d) / (9 * theta):
            stop = len(steps)
        steps.append(
            {"R_k": M, "K_k": K_for(M), "theta": theta, "d": d, "rho": rho, "w": w, "accepted": long}
        )
    run.symbols |= {"eps": eps, "x": x} | {key: [step[key] for step in steps] for key in steps[0]}
    run.iterations = [0, 1, LONG_STEPS, stop]
    run.samples, run.fixed = paper.samples(x, run.symbols["w"], R), paper.radii(run.symbols)
    return completed(run, loss, family, K3, (*without, "22-penalty", "27", "one-radius"), KR=K_for(R))


def completed(run, loss, family, K3, without, KR=None):
    x = run.symbols["x"]
    run.symbols = {"accepted": [0] * len(x), "KR": KR or run.symbols["K_k"][0]} | run.symbols
    run.symbols["leap"] = [[b / a - 1 for a, b in zip(*pair, strict=True)] for pair in pairwise(x)]
    run.symbols["flattest"] = {k: list(mp.eigsy(loss.hessian(x[k]))[1][:, 0]) for k in set(run.iterations)}
    run.without = without
    return with_third_derivative(run, family, K3)


def with_third_derivative(run, family, K3):
    """What general_penalty.toml adds. s³ψ‴ comes from differences, and each mean point from a search."""
    phi, psi1, psi2 = (run.functions[key] for key in ("phi", "psi1", "psi2"))

    def psi(s):
        return phi(s ** run.symbols["p"])

    @cache
    def psi3(s):
        return s * mp.diff(psi2, s) - 2 * psi2(s)

    def remainders(s, t, psi, psi1, psi2):
        return (
            psi(s + s * t) - psi(s) - psi1(s) * t - psi2(s) * t**2 / 2,
            psi1(s + s * t) - (1 + t) * (psi1(s) + psi2(s) * t),
            psi2(s + s * t) - (1 + t) ** 2 * psi2(s),
        )

    @cache
    def mean_point(j, s, t):
        if t == 0 or psi3(s) == 0:
            return s
        of_log = remainders(s, t, mp.log, lambda s: 1, lambda s: -1)[j]
        level = 2 * remainders(s, t, psi, psi1, psi2)[j] / of_log
        grid = pairwise(mp.linspace(s, s + s * t, 9))
        ends = next((a, b) for a, b in grid if (psi3(a) - level) * (psi3(b) - level) <= 0)
        return mp.findroot(lambda s: psi3(s) - level, ends, solver="anderson", verify=False)

    run.symbols |= {"family": family, "alpha": 2, "K3": K3}
    run.functions |= {"psi3": psi3} | {f"xi{j}": lambda s, t, j=j: mean_point(j, s, t) for j in range(3)}
    return run
