"""`solve_global`: branch and bound for least squares with φ₁. It is not one of the paper's methods."""

from ._solve import GlobalResult, solve_global

__all__ = ["GlobalResult", "solve_global"]
