"""Cross-validation along a path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Index, Vector
from ._design import Design

_FALLING = 0.995  # an error below this share of its neighbour's has not levelled off


@dataclass(frozen=True, eq=False)
class Validation:
    alphas: Vector
    errors: Vector  # a row for each α, a column for each fold
    supports: list[list[Index]]  # for each fold and α

    @property
    def last_is_best(self) -> bool:
        return len(self.alphas) > 1 and choose(self.errors) == len(self.alphas) - 1

    @property
    def cut_short(self) -> bool:
        """Whether the last α is the best, and the error is still falling there, towards more than nothing."""
        if not self.last_is_best:
            return False
        means = self.errors.mean(axis=1)
        return bool(1e-6 * means[0] < means[-1] < _FALLING * means[-2])

    @property
    def begins_too_low(self) -> bool:
        """Whether the first α is clearly the best, and a larger one could still remove variables."""
        if len(self.alphas) == 1 or choose(self.errors) > 0:
            return False
        means = self.errors.mean(axis=1)
        return bool(means[0] < _FALLING * means[1]) and all(len(fold[0]) for fold in self.supports)


def validate(
    design: Callable[[Index], Design],
    X: Any,
    y: Vector,
    weights: Vector | None,
    folds: Sequence[tuple[Index, Index]],
    alphas: Vector,
    extend: bool,
) -> Validation:
    """The mean loss of each α on each fold. `design` gets the training rows.

    With `extend`, a geometric grid whose last value is the best goes on by half its length, and once more if
    the error still falls. It is then solved anew, since a point of a path depends on its neighbours.
    """
    if not folds:
        raise ValueError("cv gave no folds")

    def validated(alphas: Vector) -> Validation:
        errors, supports = [], []
        for train, test in folds:
            share = None if weights is None else weights[test]
            if share is not None and not share.any():
                raise ValueError("every sample weight in a validation fold is zero")
            fold = design(train)
            held, fits = fold.filled(X[test]), fold.path(alphas)
            each = (losses(held @ fit.coef + fit.intercept, y[test], fold.logistic) for fit in fits)
            errors.append([np.average(values, weights=share) for values in each])
            supports.append([np.flatnonzero(fit.coef) for fit in fits])
        return Validation(alphas, np.transpose(errors), supports)

    found = validated(alphas)
    if extend and found.last_is_best:
        steps = (alphas[1] / alphas[0]) ** np.arange(1, len(alphas) // 2 + 1)
        found = validated(np.append(alphas, alphas[-1] * steps))
        if found.cut_short:
            found = validated(np.append(found.alphas, found.alphas[-1] * steps))
    return found


def losses(linear: Vector, y: Vector, logistic: bool) -> Vector:
    """Each row's squared error or, for y = ±1, its log loss."""
    return np.logaddexp(0, -y * linear) if logistic else (linear - y) ** 2


def choose(errors: Vector, within_one_se: bool = False) -> int:
    """The row of least mean error or, for a falling grid, the first that is within a standard error of it."""
    means = errors.mean(axis=1)
    slack = standard_errors(errors)[means.argmin()] if within_one_se else 0.0
    return int(np.argmax(means <= means.min() * (1 + 1e-9) + slack))  # rounding must not break a tie


def standard_errors(values: Vector) -> Vector:
    """Of the mean along the last axis."""
    return values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1])
