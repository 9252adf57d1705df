"""The signs that an expression can have, from its shape and from facts that are already established."""

from collections.abc import Iterable, Mapping
from functools import cache, reduce
from math import prod

from flint import arb, ctx

from .expressions import BASIC, SIGNS, Expr, Fact, Signs, parts, rational
from .limits import precision, tick

ANY, POSITIVE, NONNEGATIVE = SIGNS["defined"], SIGNS[">"], SIGNS[">="]


def ball(e: Expr, values: Mapping[str, arb]) -> arb:
    """A ball that holds the value of e, wherever e is defined and each symbol lies in its ball."""
    done: dict[Expr, arb] = {}
    for part in parts(e):
        tick(3 + ctx.prec // 1000)
        done[part] = _operation(part, [done[arg] for arg in part.args], values)
    return done[e]


def _operation(e: Expr, args: list[arb], values: Mapping[str, arb]) -> arb:
    match e.op:
        case "num":
            return arb(e.value)
        case "var":
            return values[e.value]
        case "pi":
            return arb.pi()
        case "+":
            return sum(args, arb(0))
        case "*":
            return prod(args, start=arb(1))
        case "neg":
            return -args[0]
        case "/":
            return args[0] / args[1]
        case "^":
            return args[0] ** args[1]
        case "abs":
            return abs(args[0])
    return getattr(args[0], e.op)()  # exp, log, sin, cos and atan are methods of a ball


def sign_of(x: arb) -> int | None:
    """The sign that the whole ball has, if there is one."""
    if x > 0:
        return 1
    if x < 0:
        return -1
    return 0 if x.is_zero() else None


def _of_constant(e: Expr) -> Signs:
    for bits in (64, 512, 4096):
        with precision(bits):
            x = ball(e, {})
        if (sign := sign_of(x)) is not None:
            return frozenset([sign])
    return ANY


@cache
def _add(a: Signs, b: Signs) -> Signs:
    if (1 in a and -1 in b) or (-1 in a and 1 in b):
        return ANY
    return frozenset(x or y for x in a for y in b)


@cache
def _multiply(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x in a for y in b)


class Known:
    """What the cited facts say about signs. Every question must be about an expression that is defined."""

    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        self._cited: dict[Expr, Signs] = {}
        self._found: dict[Expr, Signs] = {}
        for fact in facts:
            self.cite(fact)

    def cite(self, fact: Fact) -> None:
        self._cited[fact.expr] = self._cited.get(fact.expr, ANY) & SIGNS[fact.op]
        self._found.clear()

    def has(self, e: Expr, op: str) -> bool:
        return self.signs(e) <= SIGNS[op]

    def signs(self, e: Expr) -> Signs:
        if e not in self._found:
            tick(3)
            signs = self._by_shape(e)
            if len(signs) > 1 and not e.symbols:
                signs &= _of_constant(e)
            self._found[e] = signs & self._cited.get(e, ANY)
        return self._found[e]

    def _by_shape(self, e: Expr) -> Signs:
        args = [self.signs(arg) for arg in e.args]
        match e.op:
            case "num":
                return POSITIVE if e.value else SIGNS["="]
            case "pi" | "exp":
                return POSITIVE
            case "+":
                return reduce(_add, args)
            case "*":
                return reduce(_multiply, args)
            case "/":
                return _multiply(args[0], args[1] - {0})
            case "neg":
                return _multiply(args[0], SIGNS["<"])
            case "abs":
                return frozenset(map(abs, args[0]))
            case "atan":
                return args[0]
            case "^" if (k := rational(e.args[1])) is not None:  # only an odd power can be negative
                return args[0] if k.q == 1 and k.p % 2 else frozenset(map(abs, args[0]))
            case "^" if args[0] <= NONNEGATIVE:
                return args[0]
        assert e.op in ("var", "^", *BASIC), e.op
        return ANY
