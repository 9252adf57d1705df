"""Non-Lipschitz ℓp minimisation: min H(x) + λ Σ φ(xᵢᵖ) over a box, after Bian, Chen and Ye.

State a `Problem`, and give it to `solve`. `path` solves for many λ, and `solve_global` finds the global
minimum of a small problem. `foipa` and `soipa` are the paper's two algorithms.

Bad input raises a ValueError or TypeError that names the argument, and no argument is ever changed.
Lists, integers, float32, column vectors and read-only arrays are accepted; all arithmetic is in float64.

Examples
--------
>>> import nlip
>>> loss = nlip.LeastSquares([[1, 0], [0, 1]], [3.0, 0.1])
>>> nlip.solve(nlip.Problem(loss, lam=1.0, p=0.5)).x.round(3)
array([2.852, 0.   ])
"""

from . import _moved, datasets, penalties  # noqa: F401
from ._linalg.ball import solve_ball
from ._result import Bound, ConvergenceWarning, History, Result, Status
from ._stationarity import Certificate, certify
from .exact import GlobalResult, solve_global
from .fast import PathResult, path, solve
from .interior import Iterate, foipa, soipa
from .losses import LeastSquares, Logistic, Loss, Quadratic, Smooth
from .problem import Problem

__version__ = "0.2.0"

__all__ = [
    "Bound",
    "Certificate",
    "ConvergenceWarning",
    "GlobalResult",
    "History",
    "Iterate",
    "LeastSquares",
    "Logistic",
    "Loss",
    "PathResult",
    "Problem",
    "Quadratic",
    "Result",
    "Smooth",
    "Status",
    "certify",
    "datasets",
    "foipa",
    "path",
    "penalties",
    "soipa",
    "solve",
    "solve_ball",
    "solve_global",
]
