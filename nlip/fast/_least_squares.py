"""The short cut for small least-squares problems without upper bounds.

Their H is its own quadratic model, and the Gram matrix of all columns is affordable. So stepwise
regression alone serves as the local search, in one tableau that lasts from one λ to the next. It never
reads A, and places x only roughly. At the end, the best points of all λ are made accurate by Newton's
method and tested on the data together, since on small arrays each NumPy call costs more than its
arithmetic. The tests are those of `_search`, which takes over any point that fails.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._linalg.spectrum import inverse_factor
from .._result import History, Result, Status
from .._stationarity import Certificate, coordinate_residuals, second_order_test
from .._terms import Terms
from ..losses import LinearLoss
from ..problem import Problem
from ._blocks import spread
from ._scalar import best_moves, threshold
from ._stepwise import stepwise
from ._subproblem import LEAST_GAIN
from ._tableau import Tableau
from ._tolerance import gradient_error, residual_error
from ._verdict import result_of

MOST_COLUMNS = 1024  # distinct ones; a move costs as much as a product with their Gram matrix
_COLUMNS_PER_SEARCH = 64  # that matrix must cost no more than a few passes over A for each search,
SMALL = 2**20  # unless A has no more entries than this


class Estimate(NamedTuple):
    """A point near a local minimum, without a certificate."""

    x: Vector
    fun: float
    success: bool = False


class SmallLeastSquares:
    """H = ‖Ax − q‖² = ½xᵀGx − bᵀx + qᵀq, on some `columns` of A. The tests look at all columns."""

    def __init__(self, loss: LinearLoss, q: Vector, columns: Index) -> None:
        self._loss, self._q, self._columns = loss, q, columns
        self._gram = loss.hessian_block(np.zeros(loss.size), columns)
        self._b, self._constant = 2 * loss.matrix.tdot(q)[columns], float(q @ q)
        self._tableau = Tableau(self._gram, self._b)
        self._last: Vector | None = None  # the x that the tableau holds

    def search(self, problem: Problem, start: Vector) -> Estimate:
        """Where stepwise regression leads from `start`."""
        tableau, terms = self._tableau, problem.terms.part(self._columns)
        if start is not self._last:
            tableau.load(start[self._columns])
        for _ in stepwise(tableau, terms, self._value(tableau.support, tableau.x)):
            pass
        # f is computed afresh, so that the rounding errors of the pivots cannot favour a point.
        support, x = tableau.support, tableau.x
        fun = self._value(support, x) + float(terms.part(support).cost(np.abs(x)).sum())
        self._last = spread(x, self._columns[support], problem.size)
        return Estimate(self._last, fun)

    def _value(self, places: Index, x: Vector) -> float:
        """H, if x holds the values of these among the columns."""
        gram = self._gram.take(places, 0).take(places, 1)
        return self._constant + float(x.dot(gram.dot(x) / 2 - self._b[places]))

    def polish(self, terms: Terms, x: Vector) -> Vector:
        """Newton's method on the support. A step that would change a sign goes halfway to zero instead."""
        support = x.nonzero()[0]
        if len(support) == 0:
            return x
        places = self._columns.searchsorted(support)
        gram, b = self._gram.take(places, 0).take(places, 1), self._b[places]
        part, z = terms.part(support), x[support]
        for _ in range(8):
            slope, curvature = part.derivatives(np.abs(z))
            factor = inverse_factor(gram + np.diag(curvature))
            if factor is None:
                break
            step = factor.dot(gram.dot(z) - b + np.copysign(slope, z)).dot(factor)
            change = np.abs(step / z).max()
            if not np.isfinite(change):
                break
            z = z - (step if change < 1 else step / (2 * change))
            if change < 1e-5:  # the error that is left is about its square
                break
        return spread(z, support, len(x))

    def finish(
        self,
        problems: list[Problem],
        estimates: list[Estimate],
        start: Vector,
        eps: float,
        full_search: Callable[[Problem, Vector], Result],
    ) -> list[Result]:
        """A result for each estimate: polished and tested, and if it fails, searched further."""
        points = [self.polish(problem.terms, e.x) for problem, e in zip(problems, estimates, strict=True)]
        results = self._test(problems, np.array([start, *points]), min(eps, 1))
        return [result or full_search(problems[k], points[k]) for k, result in enumerate(results)]

    def _test(self, problems: list[Problem], X: Vector, eps: float) -> list[Result | None]:
        """A result for each problem, or None where a test fails.

        Row k + 1 of X is the point of problem k, and its history begins at row k.
        """
        losses, gradients = self._evaluate(X)
        index, terms = self._doubtful_columns(problems, X, losses, gradients)
        Z, slopes = X[:, index], gradients[:, index]
        curvature = self._loss.coordinate_curvature()[0][index]

        starts, ends = slice(None, -1), slice(1, None)
        first_funs, first_residuals, _ = _first_order(terms, Z[starts], losses[starts], slopes[starts], eps)
        funs, residuals, scaled_gradients = _first_order(terms, Z[ends], losses[ends], slopes[ends], eps)
        gains = best_moves(terms, Z[ends], slopes[ends], curvature)[1].max(axis=1, initial=0.0)
        # `nlip.certify` multiplies in another order. To be sure that it agrees, leave room for rounding.
        rounding = residual_error(curvature, Z[ends], losses[ends])
        passes = (residuals + rounding <= eps) & (gains <= LEAST_GAIN * funs)

        results: list[Result | None] = [None] * len(problems)
        for k in np.flatnonzero(passes).tolist():
            x = X[k + 1]
            residual, scaled, gain = float(residuals[k]), float(scaled_gradients[k]), float(gains[k])
            second_order, eigenvalue = second_order_test(problems[k], x, scaled, eps, self._hessian)
            if second_order is False:
                continue
            certificate = Certificate(eps, True, second_order, residual, scaled, eigenvalue, True, gain)
            history = History(
                np.array([max(first_funs[k], funs[k]), funs[k]]), np.array([first_residuals[k], residual])
            )
            results[k] = result_of(self._loss, x, certificate, history, Status.CERTIFIED, is_exact=True)
        return results

    def _doubtful_columns(
        self, problems: list[Problem], X: Vector, losses: Vector, gradients: Vector
    ) -> tuple[Index, Terms]:
        """The columns that the tests must look at, and their terms, with a row of λ for each problem.

        As in `_screening`, a zero whose slope is below its threshold passes every test, and adds nothing
        to a residual.
        """
        terms, curvature = problems[0].terms, self._loss.coordinate_curvature()[0]
        lams = np.array([np.atleast_1d(problem.lam) for problem in problems])
        slopes = np.maximum(np.abs(gradients[:-1]), np.abs(gradients[1:]))
        largest_size = (np.vecdot(X, curvature * X) + losses).max()
        slopes += gradient_error(curvature, largest_size)  # the true slope may be higher by so much
        is_doubtful = (slopes >= threshold(replace(terms, lam=lams), curvature)) | (lams == 0)
        index = np.flatnonzero(is_doubtful.any(axis=0) | X.any(axis=0))
        return index, replace(terms.part(index), lam=lams[:, index] if lams.shape[1] > 1 else lams)

    def _evaluate(self, X: Vector) -> tuple[Vector, Vector]:
        """H and ∇H at each row of X, by matrix products, for as many rows at a time as memory allows."""
        A, losses, gradients = self._loss.matrix, np.empty(len(X)), np.empty(X.shape)
        count = max(SMALL // len(self._q), 1)
        for first in range(0, len(X), count):
            rows = slice(first, first + count)
            residuals = A.dot(X[rows].T)
            residuals -= self._q[:, None]
            losses[rows] = np.einsum("ij,ij->j", residuals, residuals)
            gradients[rows] = 2 * A.tdot(residuals).T
        return losses, gradients

    def _hessian(self, x: Vector, index: Index) -> Vector:
        places = self._columns.searchsorted(index)
        return self._gram.take(places, 0).take(places, 1)


def _first_order(
    terms: Terms, X: Vector, losses: Vector, gradients: Vector, eps: float
) -> tuple[Vector, Vector, Vector]:
    """For each row of X: f, and a certificate's `residual` and `scaled_gradient`."""
    residuals, scaled = coordinate_residuals(terms, X, gradients, eps)
    funs = losses + terms.cost(np.abs(X)).sum(axis=1)
    return funs, residuals.max(axis=1, initial=0.0), scaled.max(axis=1, initial=0.0)


def small_least_squares(problem: Problem, searches: int) -> SmallLeastSquares | None:
    """The short cut, if the problem allows it and about so many `searches` will pay for its Gram matrix."""
    loss = problem.loss.linear
    if loss is None or loss.fitted_to is None or loss.matrix_free or problem.terms.boxed:
        return None
    if problem.size > 4 * MOST_COLUMNS:
        return None
    columns = _distinct_columns(problem, loss)
    is_affordable = len(columns) <= _COLUMNS_PER_SEARCH * searches or loss.matrix.entries <= SMALL
    if not (0 < len(columns) <= MOST_COLUMNS and is_affordable):
        return None
    return SmallLeastSquares(loss, loss.fitted_to, columns)


def _distinct_columns(problem: Problem, loss: LinearLoss) -> Index:
    """The first of each set of equal columns with equal λ. As the penalty is concave, one serves for all.

    Columns are compared by their products with one random vector. Columns of zeros are left out.
    """
    products = loss.matrix.tdot(np.random.default_rng(0).standard_normal(loss.matrix.shape[0]))
    if problem.signed:
        products = np.abs(products)
    order = np.argsort(products, kind="stable")
    products, lam = products[order], np.broadcast_to(problem.lam, len(order))[order]
    differs = (np.diff(products) > 1e-11 * np.abs(products[1:])) | (np.diff(lam) != 0)
    group_starts = np.flatnonzero(np.append(True, differs))
    firsts = np.minimum.reduceat(order, group_starts)
    return np.sort(firsts[products[group_starts] != 0])
