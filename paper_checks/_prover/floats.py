"""Floating-point values with rough error bounds. They choose what to try, and never justify a verdict."""

from collections.abc import Callable, Mapping
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checker.expressions import Expr, parts, rational, symbol
from .._checker.limits import tick

Floats = NDArray[np.float64]
Estimate = tuple[Any, Any]  # values and their errors: arrays, or single numbers

EPS, _TINY = 1e-15, 1e-300
_FUNCTIONS = {"exp": np.exp, "log": np.log, "abs": np.abs, "sin": np.sin, "cos": np.cos, "atan": np.arctan}


def to_float(x: Any) -> float:
    try:
        return int(x.numerator) / int(x.denominator)
    except OverflowError:
        return inf if x > 0 else -inf


class Points:
    """Some points at once. Each subexpression is evaluated only once."""

    def __init__(self, values: Mapping[str, Estimate], count: int) -> None:
        self.values, self.count = dict(values), count
        self._done = {symbol(name): pair for name, pair in values.items()}

    def place(self, name: str, value: Floats, error: Floats) -> None:
        self.values[name] = self._done[symbol(name)] = value, error

    def only(self, rows: Any) -> "Points":
        kept = {name: (value[rows], error[rows]) for name, (value, error) in self.values.items()}
        return Points(kept, len(np.arange(self.count)[rows]))

    def estimate(self, e: Expr) -> tuple[Floats, Floats]:
        tick(12)
        with np.errstate(all="ignore"):
            value, error = self._estimate(e)
            return value + np.zeros(self.count), 10 * error + np.zeros(self.count)

    def signs(self, e: Expr) -> set[int]:
        """The signs that e clearly takes."""
        value, error = self.estimate(e)
        return {sign for sign in (1, -1) if (sign * value > error).any()}

    def vanishes(self, e: Expr) -> bool:
        value, error = self.estimate(e)
        return bool(np.isfinite(value).any()) and not (abs(value) > error).any()

    def _estimate(self, e: Expr) -> Estimate:
        if e not in self._done:
            tick(2 + self.count // 60)
            self._done[e] = self._compute(e)
        return self._done[e]

    def _compute(self, e: Expr) -> Estimate:
        if (q := rational(e)) is not None or not e.args:
            x = np.float64(np.pi if q is None else to_float(q))
            return x, 0.0 if q is not None and q.q == 1 and abs(x) < 1e15 else EPS * abs(x)
        (value, error), *others = map(self._estimate, e.args)
        match e.op:
            case "neg":
                return -value, error
            case "+":
                for v, d in others:
                    value = value + v
                    error = error + d + EPS * abs(value)
                return value, error
            case "*":
                for v, d in others:
                    value, error = value * v, abs(value) * d + (abs(v) + d) * error
                return value, error + EPS * abs(value) + _TINY
            case "/":
                v, d = others[0]
                ratio = value / v
                return ratio, (error + abs(ratio) * d) / np.maximum(abs(v) - d, 0) + EPS * abs(ratio) + _TINY
            case "^":
                v, d = others[0]
                size, from_base = _through(lambda b: abs(b) ** v, abs(value), error)
                from_exponent = abs(size * np.log(abs(value) + _TINY)) * d if np.any(d) else 0
                return value**v, from_base + from_exponent
        return _through(_FUNCTIONS[e.op], value, error)


def _through(function: Callable[[Any], Any], value: Any, error: Any) -> Estimate:
    image = function(value)
    moved = abs(function(value + error) - image) + abs(function(value - error) - image)
    return image, moved + EPS * abs(image) + _TINY


def has_part(e: Expr, *ops: str) -> bool:
    return any(part.op in ops for part in parts(e))
