"""What every solver returns."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ._checks import Index, Vector
from ._stationarity import Certificate


class ConvergenceWarning(UserWarning):
    """A solver stopped without a certificate. Its result says why."""


class Status(IntEnum):
    """Why a solver stopped. As in SciPy, 0 is success. All but 0 and 6 come with a `ConvergenceWarning`.

    Attributes
    ----------
    CERTIFIED
        0: the certificate holds.
    MAX_ITER
        1: the iterations ran out, and the last iterate is returned.
    NO_DESCENT
        2: β, γ or R is too small, or a derivative is wrong. The last good iterate is returned.
    ROUNDING
        3: float64 cannot resolve ε for these data.
    UNBOUNDED
        4: f falls without limit.
    SPLIT_ONLY
        5: (x⁺, x⁻) is stationary for the split problem (3), but x⁺ − x⁻ is not for (2).
    STOPPED
        6: the callback asked to stop, or Ctrl-C stopped `solve_global`.
    LIMIT
        7: `solve_global` ran out of time or memory.
    """

    CERTIFIED = 0
    MAX_ITER = 1
    NO_DESCENT = 2
    ROUNDING = 3
    UNBOUNDED = 4
    SPLIT_ONLY = 5
    STOPPED = 6
    LIMIT = 7


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """A run's progress, at the start and after each iteration.

    Attributes
    ----------
    fun : ndarray
        f, with ``nit + 1`` entries.
    residual : ndarray
        The number that the solver compares with ε. For a signed problem, `foipa` and `soipa` give that of
        the split problem (3), so its first entry within ε gives the paper's count.
    """

    fun: Vector
    residual: Vector

    def __repr__(self) -> str:
        return f"History(fun, residual: {len(self.fun)} entries each)"


@dataclass(frozen=True)
class Bound:
    """The most iterations that a theorem allows for a run.

    Attributes
    ----------
    theorem : str
        Its name in the paper.
    iterations : float or None
        The paper's bound, or None if a constant in it is not known.
    constants : dict
        The values that went into it.
    reason : str
        Why there is no bound, if there is none.
    sharper : float or None
        For `foipa`, our smaller bound for the same run.
    """

    theorem: str
    iterations: float | None
    constants: dict[str, float] = field(default_factory=dict)
    reason: str = ""
    sharper: float | None = None

    def __str__(self) -> str:
        if self.iterations is None:
            return f"{self.theorem} gives no bound: {self.reason}"
        return f"{self.theorem} allows {self.iterations:.3g}"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What every solver returns. It cannot be changed, and ``print`` shows it as a table.

    Attributes
    ----------
    x : ndarray
        The point, with n entries also if the problem is signed.
    fun : float
        f(x).
    nit : int
        The number of iterations.
    success : bool
        True only if the certificate holds at x. That makes x stationary, and not a global minimiser.
    status : Status
        Why the solver stopped.
    message : str
        The same in words.
    support : ndarray
        The indices of the nonzero coordinates. The iterates of `foipa` and `soipa` never reach zero, so
        for them it lists the coordinates that a step of `foipa` would not halve.
    certificate : Certificate
        Which of the paper's tests hold at x.
    history : History
        f and the residual at each iteration.
    bound : Bound or None
        The theorem's bound on ``nit``; None for a solver that no theorem covers.
    """

    x: Vector
    fun: float
    nit: int
    success: bool
    status: Status
    message: str
    support: Index
    certificate: Certificate
    history: History
    bound: Bound | None = None

    def __repr__(self) -> str:
        ours = f"; our sharper form, {self.bound.sharper:.3g}" if self.bound and self.bound.sharper else ""
        with np.printoptions(precision=4, threshold=10, edgeitems=3, linewidth=200, suppress=True):
            rows = {
                "success": f"{self.success}: {self.message}",
                "fun": f"{self.fun:.8g}",
                "x": self.x,
                "support": f"{len(self.support)} of {len(self.x)}: {self.support}",
                "nit": self.nit if self.bound is None else f"{self.nit} ({self.bound}{ours})",
                "certificate": self.certificate,
            }
            return "\n".join(f"{name:>11}: {value}" for name, value in rows.items())
