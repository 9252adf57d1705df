"""Whether a logistic loss falls for ever along some direction.

Let row i of M be yᵢaᵢ, for labels yᵢ = ±1. The classes are *separated* if some v has Mv ≥ 0 and Mv ≠ 0. Along
that v no row's loss rises and some fall, so the loss has no minimiser. A linear program looks for it.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from .._checks import Mask, Vector

_UNSURE = 2.0  # log odds of its own class, below which a row is still far from fitted
_MOST_COLUMNS = 1000  # for the short cut, which forms their Gram matrix
_SECONDS = 10.0  # for the linear program; after that, no separation is reported


def are_separated(A: Any, y: Vector, nonnegative: Mask, log_odds: Vector) -> bool:
    """Whether a combination of A's columns separates the classes, given the `log_odds` of a converged fit."""
    peaks = sparse.csc_array(abs(A)).max(axis=0).toarray().ravel()
    M = sparse.diags_array(y) @ A @ sparse.diags_array(1 / np.where(peaks > 0, peaks, 1.0))

    # A short cut for the usual case. A separating v must be 0 on the rows that are far from fitted, or the
    # solver would have followed it. If those rows have full rank, there is no such v.
    unsure = M[np.flatnonzero(y * log_odds < _UNSURE)]
    if M.shape[1] <= min(unsure.shape[0], _MOST_COLUMNS):
        gram = unsure.T @ unsure
        eigenvalues = np.linalg.eigvalsh(gram.toarray() if sparse.issparse(gram) else gram)
        if eigenvalues[0] > 1e-10 * eigenvalues[-1]:
            return False

    # Maximise the sum of Mv, subject to Mv ≥ 0 and |v| ≤ 1.
    bounds = [(0 if flag else -1, 1) for flag in nonnegative]
    found = linprog(-M.sum(axis=0), -M, np.zeros(len(y)), bounds=bounds, options={"time_limit": _SECONDS})
    if not found.success:
        return False
    margins = M @ found.x
    return bool(margins.max() > 1e-6 and margins.min() >= -1e-9 * margins.max())
