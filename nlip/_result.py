"""What every solver returns."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ._checks import Index, Vector
from ._stationarity import Certificate


class ConvergenceWarning(UserWarning):
    """A solver stopped without a certificate. Its result says why."""


class Status(IntEnum):
    """Why a solver stopped. As in SciPy, 0 is success."""

    CERTIFIED = 0
    MAX_ITER = 1
    NO_DESCENT = 2  # a constant (β, γ or R) is too small, or the derivatives are wrong
    ROUNDING = 3  # ε is below what float64 can resolve for these data
    UNBOUNDED = 4
    SPLIT_ONLY = 5  # stationary for (3) but not for (2)
    STOPPED = 6  # by the callback, or in `solve_global` by Ctrl-C
    LIMIT = 7  # `solve_global` ran out of time or memory


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """f and the solver's stopping residual at the start and after each iteration: nit + 1 entries."""

    fun: Vector
    residual: Vector

    def __repr__(self) -> str:
        return f"History(fun, residual: {len(self.fun)} entries each)"


@dataclass(frozen=True)
class Bound:
    """A theorem's worst-case number of iterations for a run, or the `reason` why none is known.

    `iterations` is the paper's. `sharper` is this project's smaller bound for the same run, if it has one.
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
    """The outcome of a solver. `success` is true only if `certificate` holds at `x`.

    `x` is in the problem's own n variables, `fun` is f(x), and `support` lists the indices of the
    coordinates that count as nonzero. `bound` is None for a method that no theorem covers.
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
