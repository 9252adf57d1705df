"""skglm on the same objective as nlip, set up as well as we know how."""

import signal
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from types import FrameType

import numpy as np
from _cases import Instance
from skglm import datafits, penalties
from skglm.solvers import AndersonCD, ProxNewton

import nlip

_TOLERANCES = np.geomspace(1e-1, 1e-10, 19)  # half a decade apart
_POWERS = {0.5: penalties.L0_5, 2 / 3: penalties.L2_3}
_FIRST = 10  # 1e-6


def solvers(instance: Instance) -> tuple[str, ...]:
    return ("AndersonCD", "ProxNewton") if instance.logistic else ("AndersonCD",)


def run(
    instance: Instance,
    lams: list[float],
    p: float,
    tol: float,
    mcp: bool = False,
    solver: str = "AndersonCD",
    patience: float = 0,
) -> list[np.ndarray]:
    """One solution for each λ, each started from the one before; fewer if `patience` seconds run out."""
    m, n = instance.A.shape
    # skglm's losses are means, and its least squares has a factor ½.
    datafit, scale = (datafits.Logistic, m) if instance.logistic else (datafits.Quadratic, 2 * m)
    # Its default strategy leaves x = 0 for p < 1. With MCP that strategy measures a slope, which scales too.
    options = {"tol": tol / scale} if mcp else {"tol": tol, "ws_strategy": "fixpoint"}
    kind = partial(AndersonCD, max_epochs=5000) if solver == "AndersonCD" else ProxNewton
    x, Ax, solutions = np.zeros(n), np.zeros(m), []
    with warnings.catch_warnings(action="ignore"), _within(patience):
        for lam in lams:
            penalty = penalties.MCPenalty(lam / scale, 3.0 * scale) if mcp else _POWERS[p](lam / scale)
            x = kind(fit_intercept=False, **options).solve(
                instance.A, instance.target, datafit(), penalty, x, Ax
            )[0]
            solutions.append(x.copy())
    return solutions


def compile_for(instance: Instance, p: float, mcp: bool, solver: str) -> None:
    """Have Numba compile all that `run` needs, on a tiny dense problem that takes some epochs."""
    rng = np.random.default_rng(0)
    A = np.asfortranarray(rng.standard_normal((40, 3)) + rng.standard_normal((40, 1)))
    tiny = replace(instance, A=A, target=np.sign(A[:, 0] - A[:, 1] + rng.standard_normal(40)))
    run(tiny, [0.1], p, 1e-10, mcp, solver)


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Leave the block after so much CPU time, unless that is 0. It needs Unix."""

    def expire(_: int, frame: FrameType | None) -> None:
        # Only in skglm's own loop: an exception inside Numba can crash.
        if frame and frame.f_code.co_name == "_solve":
            raise TimeoutError

    if not seconds:
        yield
        return
    signal.signal(signal.SIGPROF, expire)
    signal.setitimer(signal.ITIMER_PROF, seconds, 0.005)
    with suppress(TimeoutError):
        yield
    signal.setitimer(signal.ITIMER_PROF, 0)


def tune(instance: Instance, lams: list[float], p: float, eps: float) -> float:
    """A tolerance at which skglm meets Definition 1 at `eps`, while the next looser one does not.

    x = 0 meets Definition 1 too. So it must also reach the f of the first of 1e-6, 1e-8, … that does.
    """
    loss = instance.problem(lams[0], p).loss
    problems = [nlip.Problem(loss, lam, p, signed=True) for lam in lams]

    def outcome(k: int) -> tuple[bool, np.ndarray]:
        pairs = list(zip(problems, run(instance, lams, p, _TOLERANCES[k]), strict=True))
        met = all(nlip.certify(problem, x, eps).first_order for problem, x in pairs)
        return met, np.array([problem.objective(x) for problem, x in pairs])

    met, goal = outcome(_FIRST)
    loose, tight = -1, _FIRST
    while not met and tight < len(_TOLERANCES) - 1:  # beyond, skglm can spin for minutes
        loose, tight = tight, tight + 4
        met, goal = outcome(tight)
    met_once = met
    while met_once and tight - loose > 1:
        middle = (loose + tight) // 2
        met, values = outcome(middle)
        loose, tight = (loose, middle) if met and (values <= goal * (1 + 1e-6)).all() else (middle, tight)
    return float(_TOLERANCES[tight])
