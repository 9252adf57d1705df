"""Trusted: what a term means, and how relations between terms become a question about real numbers.

A model fixes a dimension n ≥ 1, and gives each symbol a real value for each coordinate i and each iteration
k = 0, 1, … that it varies with. A function is any function of its arguments. So that every term has a value,
an undefined operation gets some fixed one, with 1/0 = 0 and 0⁰ = 1. No step can state anything about such a
value, since its terms must be shown to be defined (`defined.py`). Nor does an assumption (`guards.py`).

Three terms run over the iterations. At iteration k:

    total(e)  = e₀ + … + eₖ₋₁
    least(e)  = min(e₀, …, eₖ)
    before(e) = min(1, e₀, …, eₖ₋₁), which is > 0 exactly if each of those e is, and likewise ≥ 0

The normal form writes the square root of sum(v^2) as norm(v): a number r ≥ 0 with r² = sum(v^2).
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, reduce
from operator import add, mul
from typing import Literal

from flint import fmpq

from .._checker.certificate import Question
from .._checker.expressions import (
    HALF,
    ONE,
    ZERO,
    Expr,
    Piece,
    Relation,
    number,
    product,
    rational,
    symbol,
    total,
)
from .._checker.text import is_name, show

OPERATORS = {"sum": 1, "largest": 1, "next": 1, "first": 1}
RUNNING = {"total": 1, "least": 1, "before": 1}
REALS = (Piece(None, None, True, True),)
NONNEGATIVE = (Piece(ZERO, None, False, True),)
K, N = symbol("k"), Expr("sum", ONE)
_MOST_TERMS = 2000  # in one expanded summand
_MOST_BITS = 3000  # in a power of a number that is worked out here

Polynomial = dict[tuple[Expr, ...], fmpq]  # a coefficient for each sorted tuple of factors


@dataclass(frozen=True)
class Quantity:
    """A name that statements may use.

    kind: a "symbol" has one value in a model, and its range is an assumption. A "variable" stands for every
        value in its range. A "defined" symbol is introduced by a step. A "constant" is a number that a user
        may change. The "counter" is k itself.
    over: which of "i" and "k" it varies with. Variables and functions never vary with k.
    takes: for a function, "number" or "vector" for each argument.
    """

    name: str
    kind: Literal["symbol", "variable", "defined", "constant", "counter", "function"]
    range: tuple[Piece, ...] = REALS
    over: frozenset[str] = frozenset()
    takes: tuple[str, ...] = ()
    says: str = ""


COUNTER = Quantity("k", "counter", NONNEGATIVE, frozenset("k"), says="the iteration")


def node(op: str, *args: Expr) -> Expr:
    """An operation, worked out if it is a rational one on numbers."""
    q = [value for value in map(rational, args) if value is not None]
    if q and len(q) == len(args):
        if op in ("+", "*"):
            return number(reduce(add if op == "+" else mul, q))
        if op in ("max", "min"):
            return number(max(q) if op == "max" else min(q))
        if op in ("neg", "abs"):
            return number(-q[0] if op == "neg" else abs(q[0]))
        if op == "/" and q[1] != 0:
            return number(q[0] / q[1])
        if (
            op == "^"
            and q[1].q == 1
            and (q[0] != 0 or q[1] > 0)
            and abs(q[1]) * q[0].height_bits() < _MOST_BITS
        ):
            return number(q[0] ** int(q[1].p))
    return Expr(op, *args)


def under_norm(e: Expr) -> Expr | None:
    """v, if e is sqrt(sum(v^2))."""
    if e.op != "^" or e.args[1] is not HALF or e.args[0].op != "sum":
        return None
    (square,) = e.args[0].args
    return square.args[0] if square.op == "^" and rational(square.args[1]) == 2 else None


@dataclass
class Language:
    """The quantities that a step can see, and the values of the constants among them."""

    quantities: Mapping[str, Quantity]
    constants: Mapping[str, Expr]
    names: Mapping[Expr, str] = field(default_factory=dict)  # preferred for terms in a question; any will do

    def __post_init__(self) -> None:
        self.varies = cache(self._varies)
        self.term = cache(self._term)

    def without_ranges(self, names: Iterable[str]) -> "Language":
        """The same, in which these may be any real numbers."""
        ranged = [self.quantities[name] for name in names if self.quantities[name].range != REALS]
        plain = {each.name: replace(each, range=REALS) for each in ranged}
        return replace(self, quantities={**self.quantities, **plain}) if plain else self

    @cached_property
    def declared_only(self) -> "Language":
        """Without the ranges of the defined symbols. Those are claims, on which a step may not rest."""
        return self.without_ranges(each.name for each in self.quantities.values() if each.kind == "defined")

    def binds(self, e: Expr) -> list[bool]:
        """For each argument, whether it is read as a whole vector, so that its i is not the one outside."""
        if self.is_function(e):
            return [kind == "vector" for kind in self.quantities[e.op].takes]
        return [e.op in ("sum", "largest", "norm")] * len(e.args)

    def is_function(self, e: Expr) -> bool:
        return e.op in self.quantities and self.quantities[e.op].kind == "function"

    def is_running(self, e: Expr) -> bool:
        """Whether it is the built-in total, least or before."""
        return e.op in RUNNING and not self.is_function(e)

    def is_norm(self, e: Expr) -> bool:
        return e.op == "norm" and not self.is_function(e)

    def is_atom(self, e: Expr) -> bool:
        """Whether a question has a symbol for it."""
        return e.op in ("var", "norm", *OPERATORS, *RUNNING) or self.is_function(e)

    def is_whole(self, e: Expr, *, natural: bool = False) -> bool:
        """Whether it is a polynomial in k and n whose coefficients are whole, or whole and not negative."""
        counters = (K, N) if self.quantities.get("k") is COUNTER else (N,)
        return all(
            c.q == 1 and (c > 0 or not natural) and all(each in counters for each in factors)
            for factors, c in expanded(self.term(e)).items()
        )

    def _varies(self, e: Expr) -> frozenset[str]:
        """Which of i and k a term may depend on."""
        if e.op == "var":
            return self.quantities[e.value].over
        found = frozenset("k") if self.is_running(e) else frozenset[str]()
        if self.is_function(e):
            found = self.quantities[e.op].over
        for each, bound in zip(e.args, self.binds(e), strict=True):
            found |= self.varies(each) - ({"i"} if bound else set())
        return found - {"k"} if e.op == "first" else found

    def has_i(self, relation: Relation) -> bool:
        return "i" in self.varies(relation.lhs) | self.varies(relation.rhs)

    def bound(self, e: Expr) -> frozenset[str]:
        """The names that occur inside a whole vector."""
        pairs = zip(e.args, self.binds(e), strict=True)
        return frozenset().union(*(each.symbols if bound else self.bound(each) for each, bound in pairs))

    def ranged_over(self, e: Expr) -> frozenset[str]:
        """The names that occur inside total, least or before."""
        return e.symbols if self.is_running(e) else frozenset().union(*map(self.ranged_over, e.args))

    def _term(self, e: Expr, ahead: int = 0, start: bool = False) -> Expr:
        """The normal form of e at iteration k + ahead, or at iteration `ahead` if `start`.

        `next` and `first` move down to the symbols, as nothing else depends on k. The arguments of sums,
        maxima and functions are expanded, so that terms which are equal by the ring laws look alike.
        """
        if e.op in ("next", "first"):
            return self.term(e.args[0], *((ahead + 1, start) if e.op == "next" else (0, True)))
        if e.op == "var":
            quantity = self.quantities[e.value]
            if quantity.kind == "constant":
                return self.constants.get(e.value, e)
            if quantity.kind == "counter":
                return number(ahead) if start else e + number(ahead) if ahead else e
            if "k" in quantity.over:
                for _ in range(ahead):
                    e = Expr("next", e)
                if start:
                    e = Expr("first", e)
            return e
        if self.is_running(e):
            return self._running(e, ahead, start)
        args = [self.term(each, ahead, start) for each in e.args]
        if e.op == "^" and self.is_norm(Expr("norm", ZERO)):
            if vector := under_norm(e):
                return self.term(Expr("norm", vector), ahead, start)
            if vector := under_norm(Expr("^", *args)):  # such as sqrt(sum(v*v))
                return self.term(Expr("norm", vector))
        if e.op == "sum":
            return self._linear("sum", "i", args[0])
        if self.is_norm(e):  # that of −v is the same
            return Expr("norm", min((canonical(args[0]), canonical(-args[0])), key=_leading_minus))
        if e.op == "largest" or self.is_function(e):
            return Expr(e.op, *map(canonical, args))
        if e.op == "^" and args[1] is ZERO and e.args[1].symbols == {"k"} and self.is_whole(e.args[1]):
            return ONE
        return node(e.op, *args) if args else e

    def _running(self, e: Expr, ahead: int, start: bool) -> Expr:
        """Its value at k, or at 0, combined with the terms that come on top in the iterations `ahead`."""
        (inner,) = e.args
        times = range(1, ahead + 1) if e.op == "least" else range(ahead)
        later = [self.term(inner, time, start) for time in times]
        if start:
            now = {"total": ZERO, "least": self.term(inner, 0, True), "before": ONE}[e.op]
        elif e.op == "total":
            now = self._linear("total", "k", self.term(inner))
        else:
            now = Expr(e.op, canonical(self.term(inner)))
        return node("+" if e.op == "total" else "min", now, *later) if later else now

    def _linear(self, op: str, index: str, summand: Expr) -> Expr:
        """A sum splits over terms, and a factor that does not depend on its index comes out of it."""
        terms = []
        for factors, coefficient in expanded(summand).items():
            inside = tuple(each for each in factors if index in self.varies(each))
            outside = [each for each in factors if each not in inside]
            summed = K if op == "total" and not inside else Expr(op, written({inside: fmpq(1)}))
            terms.append(((*outside, summed), coefficient))
        return written(_collected(terms))  # two products may be written alike, as x¹³ and x·x¹² are

    def relation(self, relation: Relation, ahead: int = 0, start: bool = False) -> Relation:
        """The normal form of a relation, which has no > or ≥."""
        lhs, rhs = self.term(relation.lhs, ahead, start), self.term(relation.rhs, ahead, start)
        if relation.op in (">", ">="):
            return Relation(rhs, relation.op.replace(">", "<"), lhs)
        return Relation(lhs, relation.op, rhs)

    def question(
        self, goal: Iterable[Relation], given: Iterable[Relation]
    ) -> tuple[Question, dict[str, Expr]]:
        """Put a symbol of its own for each sum, maximum, function value, and value at another iteration.

        What holds for all values of those symbols holds for the terms. Also returns each symbol's term.
        """
        named: dict[Expr, Expr] = {}
        domain: dict[str, tuple[Piece, ...]] = {}
        norms: list[Expr] = []

        def end(e: Expr | None) -> Expr | None:
            return None if e is None else plain(self.term(e))

        def plain(e: Expr) -> Expr:
            if not self.is_atom(e):
                return Expr(e.op, *map(plain, e.args)) if e.args else e
            if e not in named:
                inner = e
                while inner.op in ("next", "first"):
                    inner = inner.args[0]
                pieces = self.quantities[inner.value].range if inner.op == "var" else REALS
                if e is N:
                    pieces = (Piece(ONE, None, False, True),)
                if self.is_norm(e):
                    pieces = NONNEGATIVE
                    norms.append(e)
                pieces = tuple(Piece(end(p.lo), end(p.hi), p.lo_open, p.hi_open) for p in pieces)
                name = e.value if e.op == "var" else self.names.get(e) or _label(e)
                while e.op != "var" and (name in self.quantities or name in domain):
                    name = "_" + name
                named[e], domain[name] = symbol(name), pieces
            return named[e]

        goal, given = (tuple(Relation(plain(r.lhs), r.op, plain(r.rhs)) for r in rs) for rs in (goal, given))
        for norm in norms:  # the list grows if one norm holds another
            given += (Relation(plain(norm) ** 2, "=", plain(self.term(Expr("sum", norm.args[0] ** 2)))),)
        return Question(goal, domain, given), {name.value: e for e, name in named.items()}


def canonical(e: Expr) -> Expr:
    """Terms that are equal by the ring laws come out alike."""
    return written(expanded(e))


def _leading_minus(e: Expr) -> bool:
    return (e.args[0] if e.op == "+" else e).op == "neg"


def expanded(e: Expr) -> Polynomial:
    """By the laws of a commutative ring alone. A quotient a/b is a·(1/b), so nothing cancels against 1/b."""
    if e.op == "num":
        return {(): e.value} if e.value != 0 else {}
    if e.op == "+":
        return _collected(term for each in e.args for term in expanded(each).items())
    if e.op in ("*", "neg"):
        return reduce(_product, map(expanded, e.args), {(): fmpq(-1 if e.op == "neg" else 1)})
    if e.op == "^" and e.args[1].op == "num" and 1 <= e.args[1].value <= 12:
        return reduce(_product, [expanded(e.args[0])] * int(e.args[1].value.p))
    if e.op == "/" and e.args[1].op == "*":  # 1/(ab) = (1/a)(1/b), also where a or b is 0
        return reduce(_product, (expanded(ONE / each) for each in e.args[1].args), expanded(e.args[0]))
    if e.op == "/" and e.args[1].op == "/":  # and likewise 1/(a/b) = b/a
        return expanded(e.args[0] * e.args[1].args[1] / e.args[1].args[0])
    if e.op == "/":
        top, bottom = map(expanded, e.args)
        if len(bottom) != 1:
            return _product(top, {(ONE / written(bottom),): fmpq(1)})
        ((factors, coefficient),) = bottom.items()
        inverses: list[Polynomial] = [
            expanded(ONE / each) if each.op == "/" else {(ONE / each,): fmpq(1)} for each in factors
        ]
        return reduce(_product, inverses, _product(top, {(): 1 / coefficient}))
    return {(Expr(e.op, *map(canonical, e.args)) if e.args else e,): fmpq(1)}


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > _MOST_TERMS or any(len(s) > 100 for s in (*a, *b)):
        raise ValueError(f"a sum or an argument expands to over {_MOST_TERMS} terms, or to a degree over 100")
    return _collected((tuple(sorted(s + t, key=show)), a[s] * b[t]) for s in a for t in b)


def _collected(terms: Iterable[tuple[tuple[Expr, ...], fmpq]]) -> Polynomial:
    result: Polynomial = {}
    for factors, coefficient in terms:
        result[factors] = result.get(factors, 0) + coefficient
    return {factors: coefficient for factors, coefficient in result.items() if coefficient != 0}


def written(polynomial: Polynomial) -> Expr:
    terms = []
    for factors in sorted(polynomial, key=lambda factors: list(map(show, factors))):
        counts = {each: factors.count(each) for each in factors}
        powers = [each if count == 1 else each ** number(count) for each, count in counts.items()]
        size = abs(polynomial[factors])
        term = product(powers if size == 1 else [number(size), *powers])
        terms.append(term if polynomial[factors] > 0 else -term)
    return total(terms)


def _label(e: Expr) -> str:
    """A name that recalls the term. It need not be unique."""
    if e.op == "next" and e.args[0].op in ("var", "next"):
        return _label(e.args[0]) + "'"
    if e.op == "first":
        return _label(e.args[0]).replace("'", "_next") + "_0"
    letters = "".join(c if c.isalnum() else " " for c in show(e).replace("^", "")).split()
    return name if is_name(name := "_".join(letters)[:30]) else "term"
