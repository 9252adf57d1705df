"""f as the second order algorithm sees it: X∇f and X∇²f X, in the variables of (7) or of (3)."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._checks import Index, Vector
from .._linalg.ball import decompose, dense_ball
from .._linalg.krylov import krylov_ball, pair_below
from .._linalg.spectrum import Operator, norm_bound
from .._result import Status
from .._stationarity import Certificate, certify
from ..problem import Problem
from ._loop import Halt, Point

WORKSPACE = 2**27  # float64 numbers, 1 GiB: the most that a Krylov basis may hold
_DENSE_UP_TO = 160  # variables; a quarter of this if each costs a product
_DENSE_IF_NEEDED = 1200  # variables, where Krylov's method has not converged


class Local(NamedTuple):
    """f at a point. The arrays have the shape of `point.z`, and are right where z has underflowed."""

    point: Point
    fun: float
    loss: float
    loss_slope: Vector  # ∇H
    s: Vector  # zᵖ
    penalty: Vector  # λφ(s)
    pull: Vector  # the penalty's part of g
    g: Vector  # X∇f
    residual: float  # ‖X∇f‖∞
    reach: float  # ‖z‖∞


Report = tuple[Local, Certificate | None]  # an iterate, and its certificate if it is the last


class Surface:
    """Evaluates one problem along one run."""

    def __init__(self, problem: Problem, first: Point) -> None:
        self.problem, self._first = problem, first
        self.everything = np.arange(first.z.size)
        self.signs = np.array([[1.0], [-1.0]])[: len(first.z)]
        self._whole: Vector | None = None

    @cached_property
    def beta(self) -> float:
        """A scale for ∇²H: the loss's β, or else the Hessian's norm at the start. No theorem rests on it."""
        loss = self.problem.loss
        beta = loss.beta
        if beta is None:
            beta = norm_bound(loss.hessian_operator(self._first.x), loss.size)
        return len(self.signs) * beta or 1.0

    def at(self, point: Point) -> Local:
        problem = self.problem
        with np.errstate(over="ignore", invalid="ignore"):  # callers judge a value that is not finite
            loss, gradient = problem.loss.evaluate(point.x)
            s, slope = np.exp2(problem.p * point.log2), point.lift(gradient)
            penalty, pull = problem.terms.values(s), problem.terms.rates(s) * s
            fun, g = loss + float(penalty.sum()), point.z * slope + pull
        residual, reach = float(np.abs(g).max()), float(point.z.max())
        return Local(point, fun, loss, slope, s, penalty, pull, g, residual, reach)

    def hessian_block(self, point: Point, index: Index) -> Vector:
        """∇²H between the given variables, without the signs of (3)."""
        if index is self.everything and self._whole is not None:
            return self._whole
        columns, place = np.unique(index % self.problem.size, return_inverse=True)
        block = self.problem.loss.hessian_block(point.x, columns)[np.ix_(place, place)]
        if not np.isfinite(block).all():
            raise ValueError("the Hessian of H contains NaN or inf")
        if index is self.everything and self.problem.loss.constant_hessian:
            self._whole = block
        return block

    def noise(self, here: Local) -> float:
        """A generous bound on the rounding error of f, with what may cancel inside H."""
        z = here.point.z
        return 1e-13 * (abs(here.loss) + abs(here.fun) + self.beta * float(np.vdot(z, z)))

    def decrease(self, here: Local, there: Local) -> float:
        """f(here) − f(there). Where f's rounding hides that, the trapezoid rule on the slopes gives it."""
        plain = here.fun - there.fun
        if not abs(plain) <= self.noise(here):
            return plain
        loss = np.vdot(here.loss_slope + there.loss_slope, here.point.z - there.point.z) / 2
        t = (here.point.log2 - there.point.log2) * math.log(2)
        near = (np.abs(t) < 1e-5) & (here.point.z > 0)
        t = np.log1p(np.divide(here.point.z - there.point.z, there.point.z, where=near, out=0 * t))
        return float(
            loss + np.where(near, (here.pull + there.pull) * t / 2, here.penalty - there.penalty).sum()
        )

    def certificate(self, here: Local, eps: float) -> Certificate | None:
        """What `certify` says of x; None if Definition 2 already fails in the algorithm's own variables.

        The second test matters for (3): x⁺ = x⁻ stands for x = 0, which always passes.
        """
        if here.residual > eps:
            return None
        if self.problem.signed and Quadric(self, here).has_eigenvalue_below(-math.sqrt(eps)):
            return None
        return certify(self.problem, here.point.x, eps)

    def impasse(self, here: Local, eps: float) -> Halt:
        """Why a run that should have ended at `here` has no certificate."""
        if here.residual <= 1e3 * self.noise(here) and here.residual > eps:
            message = f"rounding error holds the residual at {here.residual:.3g}, above eps={eps:g}"
            return Halt(Status.ROUNDING, message)
        certificate = self.certificate(here, eps)
        if certificate is not None and certificate.second_order is None:
            return Halt(
                Status.ROUNDING, "certify cannot tell on which side of −√eps the least eigenvalue lies"
            )
        if certificate is not None and self.problem.signed:
            message = (
                "Definition 2 holds for (x⁺, x⁻) but not for x⁺ − x⁻. Use a smaller eps, or a smaller x0"
            )
            return Halt(Status.SPLIT_ONLY, message)
        if eps <= self.noise(here):
            return Halt(Status.ROUNDING, f"rounding error keeps Definition 2 from holding at eps={eps:g}")
        return Halt(
            Status.NO_DESCENT,
            f"the steps have ended without Definition 2, at residual {here.residual:.3g}: "
            "gamma or R is too small, or the derivatives are wrong",
        )


def stretched(point: Point, d: Vector) -> Point:
    """x + X d, for d > −1."""
    d = d.reshape(point.z.shape)
    z = point.z + point.z * d
    if z.min() > 1e-300:
        return Point(z, np.log2(z))
    log2 = point.log2 + np.log1p(d) / math.log(2)
    return point.moved(np.where(point.z > 0, z, np.exp2(log2)), log2)


class Quadric:
    """B = X∇²f X on the variables `index` (all by default): a matrix if they are few, else products."""

    def __init__(self, surface: Surface, here: Local, index: Index | None = None) -> None:
        self._surface, self._point = surface, here.point
        self._index = index = surface.everything if index is None else index
        self._scale = (here.point.z * surface.signs).take(index)
        self._bend = surface.problem.terms.curvatures(here.s).take(index)
        self._loss = surface.problem.loss
        self._matrix: Vector | None = None
        if len(index) <= _DENSE_UP_TO // (4 if self._loss.matrix_free else 1):
            self._assemble()

    def _assemble(self) -> Vector:
        matrix = self._surface.hessian_block(self._point, self._index) * self._scale * self._scale[:, None]
        matrix.flat[:: len(matrix) + 1] += self._bend
        self._matrix = matrix
        return matrix

    @cached_property
    def _products(self) -> tuple[Operator, Index]:
        return self._loss.hessian_operator(self._point.x), self._index % self._loss.size

    def dot(self, d: Vector) -> Vector:
        """B d."""
        if self._matrix is not None:
            return self._matrix @ d
        hessian, columns = self._products
        move = np.bincount(columns, self._scale * d, self._loss.size).astype(float, copy=False)
        return self._scale * hessian(move)[columns] + self._bend * d

    def _floor(self) -> float:
        """A number that no eigenvalue lies below, if H tells of one."""
        if self._loss.convex:
            return float(self._bend.min())
        if self._loss.beta is None:
            return -math.inf
        return float((self._bend - self._surface.beta * self._scale**2).min())

    def _most(self, steps: int) -> int:
        return min(steps, len(self._index), WORKSPACE // len(self._index))

    def has_eigenvalue_below(self, level: float) -> bool:
        if self._floor() >= level:
            return False
        if self._matrix is not None:
            return bool(decompose(self._matrix)[0][0] < level)
        return pair_below(self.dot, len(self._index), level, 0.1, self._most(300)) is not None

    def ball(
        self,
        g: Vector,
        radius: float,
        tolerance: float = 1e-10,
        steps: int = WORKSPACE,
        thorough: bool = True,
    ) -> tuple[Vector, float]:
        """d and ρ of (22). With many variables they are found to `tolerance`, in at most `steps` products
        a pass, and the hard case is looked for only if `thorough`."""
        if self._matrix is not None:
            return dense_ball(self._matrix, g, radius)
        most = self._most(steps)
        d, rho, converged = krylov_ball(self.dot, g, radius, tolerance, most)
        if not converged and len(g) <= _DENSE_IF_NEEDED and not self._loss.matrix_free:
            return dense_ball(self._assemble(), g, radius)
        if (
            thorough
            and self._floor() < -rho
            and (least := pair_below(self.dot, len(g), -rho, tolerance, most))
        ):
            d, rho, _ = krylov_ball(self.dot, g, radius, tolerance, most, least)
        return d, rho
