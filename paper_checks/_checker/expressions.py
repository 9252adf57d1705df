"""Real expressions and statements about them. Nothing is simplified.

An expression is undefined where any part of it is: a/b for b = 0, log(a) for a ≤ 0, and a^b unless a > 0,
or a = 0 < b, or a < 0 and b is a whole number. So it is continuous on the set where it is defined.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache
from threading import RLock
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from flint import fmpq

from .limits import DEPTH, NODES, Refused, require, tick

BASIC = ("exp", "log", "abs", "sin", "cos", "atan")
DERIVED: dict[str, Any] = {
    "tan": lambda u: Expr("sin", u) / Expr("cos", u),
    "sinh": lambda u: (Expr("exp", u) - Expr("exp", -u)) / 2,
    "cosh": lambda u: (Expr("exp", u) + Expr("exp", -u)) / 2,
    "tanh": lambda u: number(1) - number(2) / (Expr("exp", u * 2) + 1),
    "max": lambda *us: _extreme(Expr.__add__, us),
    "min": lambda *us: _extreme(Expr.__sub__, us),
}

_made: "WeakValueDictionary[Any, Expr]" = WeakValueDictionary()
_making = RLock()
_NO_SYMBOLS: frozenset[str] = frozenset()


class Expr:
    """A tree. Equal trees are one object.

    op: "num" (a natural number) or "var", which have a `value`; "pi"; "+" or "*" of two or more arguments;
    "/", "^" or "neg"; or the name of a function.
    """

    __slots__ = ("__weakref__", "args", "depth", "is_basic", "op", "size", "symbols", "text", "value")
    op: str
    args: tuple["Expr", ...]
    value: Any
    symbols: frozenset[str]
    depth: int
    size: int
    is_basic: bool  # whether it is free of the DERIVED functions
    text: str | None  # kept by `show`

    def __new__(cls, op: str, *args: "Expr", value: Any = None) -> "Expr":
        label = "" if value is None else str(value)
        if (known := _made.get((op, args, label))) is not None:
            return known
        symbols = frozenset([value]) if op == "var" else _NO_SYMBOLS
        depth, is_basic = 1, op not in DERIVED
        size = 1 + len(label) // 20  # a long number counts as several parts
        for arg in args:
            if not arg.symbols <= symbols:
                symbols = symbols | arg.symbols if symbols else arg.symbols
            if arg.depth >= depth:
                depth = arg.depth + 1
            size += arg.size
            is_basic &= arg.is_basic
        if depth > DEPTH or size > NODES:
            raise Refused(f"an expression may be nested {DEPTH} deep, and have {NODES} parts")
        self = super().__new__(cls)
        self.op, self.args, self.value, self.text = op, args, value, None
        self.symbols, self.depth, self.size, self.is_basic = symbols, depth, size, is_basic
        with _making:  # or two threads could each make the same tree
            return _made.setdefault((op, args, label), self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.op, self.args, self.value)

    def __add__(self, other: "Expr | int") -> "Expr":
        return Expr("+", *(self.args if self.op == "+" else [self]), _lift(other))

    def __sub__(self, other: "Expr | int") -> "Expr":
        return self + -_lift(other)

    def __mul__(self, other: "Expr | int") -> "Expr":
        return Expr("*", *(self.args if self.op == "*" else [self]), _lift(other))

    def __truediv__(self, other: "Expr | int") -> "Expr":
        return Expr("/", self, _lift(other))

    def __pow__(self, other: "Expr | int") -> "Expr":
        return Expr("^", self, _lift(other))

    def __neg__(self) -> "Expr":
        return Expr("neg", self)


def _rebuilt(op: str, args: tuple[Expr, ...], value: Any) -> Expr:
    return Expr(op, *args, value=value)


def _lift(x: Expr | int) -> Expr:
    return x if isinstance(x, Expr) else number(x)


def symbol(name: str) -> Expr:
    return Expr("var", value=name)


def number(q: Any) -> Expr:
    """An int, Fraction or fmpq, written with natural numbers."""
    top, bottom = int(q.numerator), int(q.denominator)
    size = _natural(abs(top)) if bottom == 1 else _natural(abs(top)) / _natural(bottom)
    return -size if top < 0 else size


@lru_cache(maxsize=1000)
def _natural(n: int) -> Expr:
    return Expr("num", value=fmpq(n))


def rational(e: Expr) -> fmpq | None:
    """The value of a number or a fraction, with or without a minus."""
    if e.op == "neg":
        return None if (q := rational(e.args[0])) is None else -q
    if e.op == "/" and e.args[0].op == e.args[1].op == "num" and e.args[1].value:
        return e.args[0].value / e.args[1].value
    return e.value if e.op == "num" else None


ZERO, ONE, HALF, PI = number(0), number(1), number(fmpq(1, 2)), Expr("pi")
E = Expr("exp", ONE)


def total(terms: list[Expr]) -> Expr:
    if not terms:
        return ZERO
    return Expr("+", *terms) if len(terms) > 1 else terms[0]


def product(factors: list[Expr]) -> Expr:
    if not factors:
        return ONE
    return Expr("*", *factors) if len(factors) > 1 else factors[0]


def parts(*roots: Expr) -> Iterator[Expr]:
    """Each subexpression once, after its own parts."""
    found: dict[Expr, None] = {}
    _gather(roots, found)
    return iter(found)


def _gather(exprs: tuple[Expr, ...], found: dict[Expr, None]) -> None:
    for e in exprs:
        if e not in found:
            _gather(e.args, found)
            found[e] = None


def replace(e: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Replace subexpressions, all at once and outermost first."""
    tick(50 + e.size)
    return _replaced(e, dict(values)) if values else e


def _replaced(e: Expr, done: dict[Expr, Expr]) -> Expr:
    if e not in done:
        done[e] = Expr(e.op, *[_replaced(arg, done) for arg in e.args]) if e.args else e
    return done[e]


def _extreme(join: Callable[[Expr, Expr], Expr], us: tuple[Expr, ...]) -> Expr:
    """max(a, b) = (a + b + |a − b|)/2, and min has the other sign."""
    if len(us) == 1:
        return us[0]
    a, b = _extreme(join, us[: len(us) // 2]), _extreme(join, us[len(us) // 2 :])
    return join(a + b, Expr("abs", a - b)) / 2


def basic(e: Expr) -> Expr:
    """The same function, with the derived ones written out."""
    if e.is_basic:
        return e
    args = map(basic, e.args)
    return DERIVED[e.op](*args) if e.op in DERIVED else Expr(e.op, *args)


def derivative(e: Expr, name: str) -> Expr:
    """Where both e and this formula are defined, e is differentiable, and this is its derivative."""

    def times(*factors: Expr) -> Expr:
        return product([factor for factor in factors if factor is not ONE])

    @cache
    def d(e: Expr) -> Expr:
        if name not in e.symbols:
            return ZERO
        if e.op == "var":
            return ONE
        u, v = e.args[0], e.args[-1]
        moving = [(i, arg) for i, arg in enumerate(e.args) if name in arg.symbols]
        match e.op:
            case "+":
                return total([d(arg) for _, arg in moving])
            case "*":
                return total([times(*e.args[:i], d(arg), *e.args[i + 1 :]) for i, arg in moving])
            case "/":
                return d(u) / v - times(u, d(v)) / v**2 if name in v.symbols else d(u) / v
            case "^" if name in v.symbols:
                return e * (times(d(v), Expr("log", u)) + times(v, d(u)) / u)
            case "^" if v.op == "num" and v.value > 1:
                return times(v, u if v.value == 2 else u ** number(v.value - 1), d(u))
            case "^":
                return times(v, e, d(u)) / u
            case "neg":
                return -d(u)
        require(e.op in BASIC, f"{e.op} has no derivative")
        slopes = {
            "exp": e,
            "log": ONE / u,
            "abs": u / e,
            "atan": ONE / (ONE + u**2),
            "sin": Expr("cos", u),
            "cos": -Expr("sin", u),
        }
        return times(slopes[e.op], d(u))

    return d(basic(e))


Signs = frozenset[int]
SIGNS: dict[str, Signs] = {
    ">": frozenset([1]),
    ">=": frozenset([0, 1]),
    "=": frozenset([0]),
    "<=": frozenset([-1, 0]),
    "<": frozenset([-1]),
    "!=": frozenset([-1, 1]),
    "defined": frozenset([-1, 0, 1]),
}


class Fact(NamedTuple):
    """`expr` is defined, and has one of the signs SIGNS[op]."""

    expr: Expr
    op: str

    def replace(self, values: Mapping[Expr, Expr]) -> "Fact":
        return Fact(replace(self.expr, values), self.op)

    def opposite(self) -> "Fact":
        rest = SIGNS["defined"] - SIGNS[self.op]
        return Fact(self.expr, next(op for op, signs in SIGNS.items() if signs == rest))


class Relation(NamedTuple):
    lhs: Expr
    op: str
    rhs: Expr

    def fact(self) -> Fact:
        """The same statement, about the larger side less the smaller."""
        a, b = (self.rhs, self.lhs) if "<" in self.op else (self.lhs, self.rhs)
        return Fact(basic(a if b is ZERO else a - b), self.op.replace("<", ">"))


class Piece(NamedTuple):
    """An interval, with None for an infinite end. A single point has `lo is hi`."""

    lo: Expr | None
    hi: Expr | None
    lo_open: bool = False
    hi_open: bool = False

    def relations(self, x: Expr) -> list[Relation]:
        if self.lo is not None and self.lo is self.hi and not (self.lo_open or self.hi_open):
            return [Relation(x, "=", self.lo)]
        ends = ((self.lo, ">" if self.lo_open else ">="), (self.hi, "<" if self.hi_open else "<="))
        return [Relation(x, op, end) for end, op in ends if end is not None]
