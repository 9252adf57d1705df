"""Cross-validation along a path."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._checks import Index, Vector
from ._design import Design


def fold_errors(
    design: Callable[[Index], Design],
    X: Any,
    y: Vector,
    weights: Vector | None,
    folds: Iterable[tuple[Index, Index]],
    alphas: Vector,
) -> Vector:
    """The mean squared error of each α (rows) on each fold (columns). `design` gets the training rows."""
    errors = []
    for train, test in folds:
        share = None if weights is None else weights[test]
        if share is not None and not share.any():
            raise ValueError("every sample weight in a validation fold is zero")
        held, truth = X[test], y[test]
        fits = design(train).path(alphas)
        errors.append([np.average((held @ f.coef + f.intercept - truth) ** 2, weights=share) for f in fits])
    if not errors:
        raise ValueError("cv gave no folds")
    return np.transpose(errors)


def choose(errors: Vector, within_one_se: bool = False) -> int:
    """The row of least mean error or, for a falling grid, the first that is within a standard error of it."""
    means = errors.mean(axis=1)
    slack = standard_errors(errors)[means.argmin()] if within_one_se else 0.0
    return int(np.argmax(means <= means.min() * (1 + 1e-9) + slack))  # rounding must not break a tie


def standard_errors(values: Vector) -> Vector:
    """Of the mean along the last axis."""
    return values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1])
