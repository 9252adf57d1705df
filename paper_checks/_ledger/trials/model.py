"""A model in floating point, which is filled in while statements are read in it.

A value is an array with a row for each coordinate, and a column for each point at which a "for all" is
tested.
"""

from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from ..._checker.expressions import PI, Expr, Piece, Relation, rational
from ..._checker.limits import WORK, tick
from ..rules import Statement
from ..setting import sides
from ..steps import Scope
from ..terms import Language

COST = WORK // 1_000_000  # of working out one part of a term
ROUNDING = 1e-9
_POINTS = 150
_JOINED = {"+": np.add, "*": np.multiply, "/": np.divide, "^": np.power, "max": np.maximum, "min": np.minimum}
_RENAMED = {"neg": "negative", "atan": "arctan"}
Place = tuple[str, int, int]  # a name, a coordinate and an iteration
Bound = Mapping[str, Any]


class Missing(Exception):
    """The number at a place, or the formula for a name, has not been chosen."""


class Formula(NamedTuple):
    """One entry, or one for each coordinate. `family` is a function with its gradient and Hessian."""

    entries: tuple[Expr, ...]
    family: tuple[Expr | None, ...] = ()


class Demand(NamedTuple):
    """A statement that must hold at an iteration. One that `is_denied` must fail at the first coordinate."""

    statement: Statement
    k: int
    is_denied: bool = False


class Model:
    """formulas: for the functions; and for each sequence of vectors, a term that it follows, or None."""

    def __init__(self, scope: Scope, language: Language, n: int) -> None:
        self.scope, self.language, self.quantities, self.n = scope, language, language.quantities, n
        self.definitions = {each.defines: each.meant for each in scope.steps.values() if each.defines}
        self.numbers: dict[Place, float] = {}
        self.formulas: dict[str, Formula | None] = {}

    def test_points(self, demand: Demand) -> Bound:
        """For its variables. Those of the denied statement get numbers, like symbols."""
        names = sorted({name for e in sides(demand.statement) for name in e.symbols})
        variables = [self.quantities[name] for name in names if self.quantities[name].kind == "variable"]
        return {
            each.name: _test_points(seed, each.range[0], self.n if each.over else 1)
            for seed, each in enumerate([] if demand.is_denied else variables)
        }

    def meets(self, demand: Demand) -> bool:
        (conditions, claims), k, bound = demand.statement, demand.k, self.test_points(demand)
        if demand.is_denied:
            applies_here = all(self._is_true(r, k, bound)[0].all() for r in conditions)
            return applies_here and any(self._is_true(r, k, bound, negated=True)[0].all() for r in claims)
        applies = np.ones((1, 1), dtype=bool)
        for condition in conditions:
            applies = applies & self._is_true(condition, k, bound)
            if not applies.any():
                return True
        return all((self._is_true(r, k, bound) | ~applies).all() for r in claims)

    def _is_true(self, r: Relation, k: int, bound: Bound, negated: bool = False) -> Any:
        """Where a term is undefined, neither the relation nor its negation is."""
        a, b = self.value(r.lhs, k, bound), self.value(r.rhs, k, bound)
        slack = ROUNDING * (1 + abs(a) + abs(b))
        below, above = a < b - slack, a > b + slack
        differs = below | above
        truth = {"<": below, ">": above, "<=": ~above, ">=": ~below, "=": ~differs, "!=": differs}
        return (truth[r.op] != negated) & np.isfinite(slack)

    def value(self, e: Expr, k: int, bound: Bound) -> Any:
        tick(COST)
        if e.op == "var":
            return bound[e.value] if e.value in bound else self._symbol(e.value, k)
        if not e.args:
            return np.full((1, 1), np.pi if e is PI else float(e.value))
        if e.op in ("next", "first"):
            return self.value(e.args[0], k + 1 if e.op == "next" else 0, bound)
        if self.language.is_running(e):
            values = [self.value(e.args[0], j, bound) for j in range(k + 1 if e.op == "least" else k)]
            start = {"total": [np.zeros((1, 1))], "least": [], "before": [np.ones((1, 1))]}[e.op]
            return reduce(np.add if e.op == "total" else np.minimum, start + values)
        if self.language.is_function(e):
            formula = self._formula(e.op)
            assert formula
            args = [self.value(each, k, bound) for each in e.args]
            return self._vector(
                formula, 0, dict(zip(parameters(self.quantities[e.op].takes), args, strict=True))
            )
        args = [self.value(each, k, bound) for each in e.args]
        if e.op in ("sum", "largest"):
            whole = np.broadcast_to(args[0], (self.n, args[0].shape[1]))
            return whole.sum(axis=0, keepdims=True) if e.op == "sum" else whole.max(axis=0, keepdims=True)
        if e.op in _JOINED:
            return reduce(_JOINED[e.op], args)
        return getattr(np, _RENAMED.get(e.op, e.op))(args[0])

    def _vector(self, formula: Formula, k: int, bound: Bound) -> Any:
        values = [self.value(each, k, bound) for each in formula.entries]
        if len(values) == 1:
            return values[0]
        return np.stack(np.broadcast_arrays(*(each[min(i, len(each) - 1)] for i, each in enumerate(values))))

    def _formula(self, name: str) -> Formula | None:
        if name not in self.formulas:
            raise Missing(name)
        return self.formulas[name]

    def _symbol(self, name: str, k: int) -> Any:
        quantity = self.quantities[name]
        if quantity.kind == "counter":
            return np.full((1, 1), float(k))
        if quantity.kind == "constant":
            return self.value(self.language.constants[name], 0, {})
        if quantity.kind == "defined":
            return self._defined(self.definitions[name], k)
        if quantity.over == {"i", "k"} and (formula := self._formula(name)):
            return self._vector(formula, k, {})
        time = k if "k" in quantity.over else 0
        places = [(name, i, time) for i in range(self.n if "i" in quantity.over else 1)]
        for place in places:
            if place not in self.numbers:
                raise Missing(place)
        return np.array([[self.numbers[place]] for place in places])

    def _defined(self, halves: Sequence[Statement], k: int) -> Any:
        if halves[0].claims[0].lhs.op == "first":  # a recursion
            start, step = halves[0].claims
            return self.value(step.rhs, k - 1, {}) if k else self.value(start.rhs, 0, {})
        values = [self.value(half.claims[0].rhs, k, {}) for half in halves]
        return np.where(self._is_true(halves[0].conditions[0], k, {}), *values) if halves[1:] else values[0]


def parameters(takes: Sequence[str]) -> tuple[str, ...]:
    """y, z, y2, … for a function's vectors, and t, t1, … for its numbers."""
    names = []
    for place, kind in enumerate(takes):
        count = takes[:place].count(kind)
        first = ("y", "z") if kind == "vector" else ("t",)
        names.append(first[count] if count < len(first) else f"{first[0]}{count}")
    return tuple(names)


@cache
def _test_points(seed: int, piece: Piece, rows: int) -> Any:
    chance = np.random.default_rng(seed)
    x = chance.normal(size=(rows, _POINTS)) * np.geomspace(0.3, 30, _POINTS)
    x[:, 1::4] = np.round(x[:, 1::4])
    lo, hi = (None if end is None else float(rational(end) or 0) for end in piece[:2])
    if lo is not None and hi is not None:
        return lo + (hi - lo) * chance.uniform(size=x.shape)
    if lo is not None:
        return lo + abs(x) + 1e-3
    return x if hi is None else hi - abs(x) - 1e-3
