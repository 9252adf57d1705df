"""Numerical values for the parameters, within their ranges and some further constraints.

Each parameter is a function of a free number z, such as lo + z², that cannot leave its range. Random z are
then moved by Gauss–Newton steps until the equations hold and the violated inequalities are overshot a little.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ..._checker.expressions import Expr, Piece, Relation
from ..terms import Language
from .book import margin, spend
from .forms import range_of

Array = NDArray[np.float64]
_COUNT, _ENOUGH, _STEPS = 120, 30, 32
_ROUNDING = 1e-10  # by which an equation or a ≤ may fail
_CLEARLY = 1e-4  # by which a < must hold
_OVERSHOOT = 1.3
_JOINED = {"+": np.add, "*": np.multiply, "/": np.divide, "^": np.power, "max": np.maximum, "min": np.minimum}
_RENAMED = {"neg": "negative", "atan": "arctan"}


def evaluate(e: Expr, values: dict[Expr, Array]) -> Array:
    """`values` has those of the atoms, and is extended by each part that is worked out."""
    if e not in values:
        args = [evaluate(each, values) for each in e.args]
        if not args:
            values[e] = np.asarray(np.pi if e.op == "pi" else float(e.value))
        elif e.op in _JOINED:
            values[e] = reduce(_JOINED[e.op], args)
        elif isinstance(function := getattr(np, _RENAMED.get(e.op, e.op), None), np.ufunc):
            values[e] = function(args[0])
        else:  # the search then gives up
            raise LookupError(f"{e.op} has no sample values")
    return values[e]


class Samples:
    """Points that meet the constraints. The first are of a moderate size and well inside."""

    def __init__(
        self, parameters: Mapping[Expr, None], constraints: Sequence[Relation], language: Language
    ) -> None:
        self.parameters = parameters
        self.ranges = {e: range_of(e, language) for e in parameters if language.is_atom(e)}
        self.constraints = [r for r in constraints if r.op != "!="]
        random = np.random.default_rng(0)
        spread = np.linspace(0.15, 1.1, _COUNT)
        z = np.exp(random.normal(size=(len(self.ranges), _COUNT)) * spread)
        z *= random.choice([-1.0, 1.0], size=z.shape)
        for _ in range(_STEPS if self.ranges else 0):
            if (met := self._met(z)).sum() >= _ENOUGH:
                break
            z = np.where(met, z, self._improved(z))
        z = z[:, self._met(z)]
        self.count = z.shape[1]
        self.values = self._values(z[:, np.argsort(self._awkwardness(z), kind="stable")])

    def __len__(self) -> int:
        return self.count

    def of(self, e: Expr) -> Array:
        return np.broadcast_to(evaluate(e, self.values), self.count)

    def point(self, place: int) -> dict[Expr, float]:
        return {e: float(self.of(e)[place]) for e in self.parameters}

    def fail(self, relation: Relation) -> NDArray[np.bool_]:
        """At which of them it is clearly false."""
        a, b = self.of(relation.lhs), self.of(relation.rhs)
        slack = 1e-6 * (1 + abs(a) + abs(b))
        if relation.op in ("<", "!=") and (abs(a - b) < 1e-9).all():
            return np.ones(self.count, dtype=bool)
        if relation.op == "!=":
            return np.zeros(self.count, dtype=bool)
        return abs(a - b) > slack if relation.op == "=" else a - b > slack

    def _values(self, z: Array) -> dict[Expr, Array]:
        values: dict[Expr, Array] = {}
        for (atom, pieces), free in zip(self.ranges.items(), z, strict=True):
            options = [_placed(free, piece, values) for piece in pieces]
            values[atom] = (
                np.choose((abs(free) * 3).astype(int) % len(pieces), options) if pieces[1:] else options[0]
            )
        return values

    def _margins(self, z: Array) -> Array:
        spend(0.2 + sum(r.lhs.size + r.rhs.size for r in self.constraints) / 100)
        values = self._values(z)
        rows = [np.broadcast_to(evaluate(margin(r), values), z.shape[1:]) for r in self.constraints]
        return np.array(rows).reshape(len(rows), *z.shape[1:])

    def _met(self, z: Array) -> NDArray[np.bool_]:
        values, met = self._values(z), np.ones(z.shape[1], dtype=bool)
        for e in self.parameters:
            met &= abs(evaluate(e, values)) < 1e6  # and so it is not NaN
        for atom, pieces in self.ranges.items():
            lo, hi, lo_open, hi_open = pieces[0]
            for end, is_open, side in ((lo, lo_open, 1), (hi, hi_open, -1)):
                if end is not None and len(pieces) == 1:
                    met &= side * (values[atom] - evaluate(end, values)) >= (
                        _CLEARLY if is_open else -_ROUNDING
                    )
        for r, value in zip(self.constraints, self._margins(z), strict=True):
            met &= (
                abs(value) < _ROUNDING if r.op == "=" else value > (_CLEARLY if r.op == "<" else -_ROUNDING)
            )
        return met

    def _improved(self, z: Array) -> Array:
        """One step for all the points at once, with slopes from differences."""
        if not self.constraints:
            return z * 0.8
        step, size = 1e-7, len(z)
        moved = z[:, None, :] + step * np.eye(size, size + 1, 1)[:, :, None]
        margins = self._margins(moved)
        here = margins[:, 0]
        slopes = (margins[:, 1:] - here[:, None]) / step
        ops = np.array([r.op for r in self.constraints])[:, None]
        short = np.minimum(here - np.where(ops == "<", 100 * _CLEARLY, 0), 0)
        wrong = np.nan_to_num(np.where(ops == "=", here, _OVERSHOOT * short), posinf=0, neginf=0)
        jacobian = (
            np.nan_to_num(slopes * (wrong != 0)[:, None], posinf=0, neginf=0)
            .transpose(2, 0, 1)
            .clip(-1e6, 1e6)
        )
        spend(0.5 + jacobian.size / 10_000)
        normal = jacobian.transpose(0, 2, 1) @ jacobian
        damping = 1e-10 * np.trace(normal, axis1=1, axis2=2)[:, None, None] + 1e-20
        move = np.linalg.solve(
            normal + damping * np.eye(size), jacobian.transpose(0, 2, 1) @ wrong.T[:, :, None]
        )
        return z - np.clip(move[:, :, 0].T, -1, 1)

    def _awkwardness(self, z: Array) -> Array:
        """Large where a value is far from 1, or an inequality is nearly an equation."""
        values = self._values(z)
        sizes = [evaluate(e, values) for e in self.parameters]
        sizes += [
            np.minimum(m, 1) for r, m in zip(self.constraints, self._margins(z), strict=True) if r.op != "="
        ]
        return sum((np.log(abs(size) + 1e-6) ** 2 for size in sizes), np.zeros(z.shape[1]))


def _placed(z: Array, piece: Piece, values: dict[Expr, Array]) -> Array:
    lo, hi = (None if end is None else evaluate(end, values) for end in piece[:2])
    if lo is not None and hi is not None:
        return lo + (hi - lo) * np.sin(z) ** 2
    if lo is not None:
        return lo + z**2
    return z if hi is None else hi - z**2
