"""Non-Lipschitz ℓp minimisation: min H(x) + λ Σ φ(xᵢᵖ) over a box, after Bian, Chen and Ye."""

from . import _moved, datasets, penalties  # noqa: F401
from ._linalg.ball import solve_ball
from ._result import Bound, ConvergenceWarning, History, Result, Status
from ._stationarity import Certificate, certify
from .exact import GlobalResult, solve_global
from .fast import PathResult, path, solve
from .interior import Iterate, foipa, soipa
from .losses import LeastSquares, Logistic, Loss, Quadratic, Smooth
from .problem import Problem

__version__ = "0.1.0"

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
