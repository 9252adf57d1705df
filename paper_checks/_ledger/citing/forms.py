"""Relations as linear forms.

Most terms of a proof enter it linearly: function values, inner products, totals. These are the unknowns. The
few that multiply them, or stand under a root or a logarithm, are the parameters: step sizes, constants, k,
norms. Each relation is then a linear form in the unknowns, whose coefficients are functions of the
parameters.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import reduce
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ..._checker.expressions import ONE, Expr, Piece, Relation, number, product, rational
from ..._checker.normal import Form as Written
from ..._checker.text import show
from ..terms import NONNEGATIVE, REALS, K, Language, N
from .book import Book, spend

PIECEWISE = ("abs", "min", "max")
TINY = 1e-9  # a coefficient below this, at a sample, is taken for 0
Form = dict[Any, Any]  # a coefficient for each unknown, and for ONE


def whole_power(e: Expr) -> int | None:
    q = rational(e.args[1]) if e.op == "^" else None
    return int(q.p) if q is not None and q.q == 1 and 0 < abs(q) <= 12 else None


def is_arithmetic(e: Expr) -> bool:
    return e.op in ("num", "+", "*", "neg", "/") or whole_power(e) is not None


def sides(relations: Iterable[Relation]) -> list[Expr]:
    return [e for r in relations for e in (r.lhs, r.rhs)]


def walk(terms: Iterable[Expr], enters: Callable[[Expr], bool]) -> Iterator[Expr]:
    """Each part once, innermost first, going inside only those that `enters` accepts."""
    seen: set[Expr] = set()

    def visit(e: Expr) -> Iterator[Expr]:
        seen.add(e)
        for each in e.args if enters(e) else ():
            if each not in seen:
                yield from visit(each)
        yield e

    return (e for term in terms if term not in seen for e in visit(term))


def leaves(*terms: Expr) -> list[Expr]:
    """The largest parts that are not made by arithmetic."""
    return [e for e in walk(terms, is_arithmetic) if not is_arithmetic(e)]


def visible(language: Language, *terms: Expr) -> list[Expr]:
    """The parts that a question would see."""
    return list(walk(terms, lambda e: not language.is_atom(e)))


def atoms(language: Language, *terms: Expr) -> list[Expr]:
    return [e for e in visible(language, *terms) if language.is_atom(e)]


def symbol_under(e: Expr) -> Expr:
    """x, for x' or first(x)."""
    return symbol_under(e.args[0]) if e.op in ("next", "first") else e


def range_of(atom: Expr, language: Language) -> tuple[Piece, ...]:
    if atom is N:
        return (Piece(ONE, None, False, True),)
    if language.is_norm(atom):
        return NONNEGATIVE
    pieces = language.quantities[x.value].range if (x := symbol_under(atom)).op == "var" else REALS
    return tuple(p._replace(lo=p.lo and language.term(p.lo), hi=p.hi and language.term(p.hi)) for p in pieces)


def parameters(terms: list[Expr], book: Book) -> dict[Expr, None]:
    """Leaves such that the terms are linear in all the others. The ends of a range come before its symbol."""
    language = book.language
    chosen: dict[Expr, None] = {}

    def choose(leaf: Expr) -> None:
        if leaf not in chosen:
            is_atom = language.is_atom(leaf)
            inside = [end for p in range_of(leaf, language) for end in p[:2] if end] if is_atom else leaf.args
            for each in leaves(*inside):
                choose(each)
            chosen[leaf] = None

    def unknowns(e: Expr) -> list[Expr]:
        if (key := ("leaves", e)) not in book.memory:
            book.memory[key] = leaves(e)
        return [each for each in book.memory[key] if each not in chosen]

    def reluctance(leaf: Expr) -> int:
        """The less like a step size a term is, the longer it stays an unknown."""
        inner = list(walk([leaf], lambda e: True))
        if any(e.op in ("sum", "largest") or language.is_function(e) for e in inner):
            return 4 if leaf.op == "sum" else 3
        return 2 if "i" in language.varies(leaf) else 1 if "k" in language.varies(leaf) else 0

    found = list(walk(terms, lambda e: is_arithmetic(e) or e.op in PIECEWISE))
    spend(len(found) / 100)
    for e in (e for e in found if not is_arithmetic(e) and e.op not in PIECEWISE):
        if e in (K, N) or language.is_norm(e) or not language.is_atom(e) or len(range_of(e, language)) > 1:
            choose(e)
    for e in found:
        if e.op == "/" or whole_power(e) not in (None, 1):
            for leaf in unknowns(e.args[e.op == "/"]):
                choose(leaf)
    for e in (e for e in found if e.op == "*"):
        factors = [each for each in map(unknowns, e.args) if each]
        if len(factors) > 1:
            factors.sort(key=lambda each: max(map(reluctance, each)))
            are_constants = not any(map(reluctance, factors[-1]))  # then none is kept as an unknown
            for factor in factors if are_constants else factors[:-1]:
                for leaf in factor:
                    choose(leaf)
    for e in (e for e in found if e.op in PIECEWISE):
        if not any(map(unknowns, e.args)):
            choose(e)
    return chosen


class Forms:
    """Linear forms, with coefficients in floats or in `Quotient`s. `values` has those of the parameters."""

    def __init__(self, values: Mapping[Expr, Any], lift: Callable[[fmpq], Any]) -> None:
        self.values, self.lift = values, lift
        self._done: dict[Expr, Form] = {}

    def of(self, e: Expr) -> Form:
        if e not in self._done:
            self._done[e] = self._of(e)
        return self._done[e]

    def _of(self, e: Expr) -> Form:
        if e.op == "num":
            return {ONE: self.lift(e.value)}
        if not is_arithmetic(e):
            return {ONE: self.values[e]} if e in self.values else {e: self.lift(fmpq(1))}
        args = [self.of(each) for each in e.args]
        if e.op == "+":
            return reduce(added, args)
        if e.op == "neg":
            return {key: -c for key, c in args[0].items()}
        if e.op == "*":
            return reduce(_multiplied, args)
        if e.op == "/":
            return {key: c / args[1][ONE] for key, c in args[0].items()}
        return args[0] if (power := whole_power(e)) == 1 else {ONE: args[0][ONE] ** power}


def added(a: Form, b: Form, times: Any = None) -> Form:
    """a + times·b."""
    result = dict(a)
    for key, c in b.items():
        c = c if times is None else c * times
        result[key] = result[key] + c if key in result else c
    return result


def _multiplied(a: Form, b: Form) -> Form:
    if list(a) != [ONE]:
        a, b = b, a
    return {key: a[ONE] * c for key, c in b.items()}


class Quotient:
    """A rational function of the parameters, in lowest terms, with its value at one sample."""

    __slots__ = ("den", "num", "value")

    def __init__(self, num: fmpq_mpoly, den: fmpq_mpoly, value: float) -> None:
        if not den.is_one():
            spend(0.01 * (len(num) + len(den)))
            common = num.gcd(den) * den.leading_coefficient()
            num, den = num / common, den / common
        self.num, self.den, self.value = num, den, 0.0 if num.is_zero() else value

    def __add__(self, other: Quotient) -> Quotient:
        if self.den == other.den:
            return Quotient(self.num + other.num, self.den, self.value + other.value)
        return Quotient(
            self.num * other.den + other.num * self.den, self.den * other.den, self.value + other.value
        )

    def __neg__(self) -> Quotient:
        return Quotient(-self.num, self.den, -self.value)

    def __mul__(self, other: Quotient) -> Quotient:
        return Quotient(self.num * other.num, self.den * other.den, self.value * other.value)

    def __truediv__(self, other: Quotient) -> Quotient:
        return self * other**-1

    def __pow__(self, power: int) -> Quotient:
        num, den = (self.num, self.den) if power > 0 else (self.den, self.num)
        return Quotient(num ** abs(power), den ** abs(power), self.value**power)

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    @property
    def size(self) -> int:
        return sum(len(poly) + int(poly.total_degree()) for poly in (self.num, self.den))


class Field(Forms):
    """Exact linear forms. `point` is the sample that says which coefficients are 0, or may be divided by."""

    def __init__(self, point: Mapping[Expr, float]) -> None:
        self.names = tuple(sorted(point, key=show))
        self.ring = fmpq_mpoly_ctx.get(("p", len(self.names)), "deglex")
        self.one = self.ring.constant(1)
        pairs = zip(self.names, self.ring.gens(), strict=True)
        values = {name: Quotient(generator, self.one, point[name]) for name, generator in pairs}
        super().__init__(values, lambda q: Quotient(self.ring.constant(q), self.one, float(q)))

    def factors(self, poly: fmpq_mpoly) -> tuple[fmpq, list[tuple[Expr, int]]]:
        constant, found = poly.factor()
        return constant, sorted(
            ((Written(each, self.one, self.names).write(), int(count)) for each, count in found),
            key=lambda pair: show(pair[0]),
        )

    def term(self, q: Quotient) -> Expr:
        """In factors, which show its sign best."""
        (c, above), (d, below) = self.factors(q.num), self.factors(q.den)
        top, bottom = ([e if count == 1 else e**count for e, count in each] for each in (above, below))
        if not top and not bottom:
            return number(c / d)
        size = abs(c / d)
        e = product(top if size.p == 1 else [number(size.p), *top])
        if bottom or size.q != 1:
            e = e / product(bottom if size.q == 1 else [number(size.q), *bottom])
        return -e if c / d < 0 else e


class Elimination:
    """Gaussian elimination on exact forms. Keys that are not terms record which forms were subtracted."""

    def __init__(self, pivots: Iterable[tuple[Expr, Form]] = ()) -> None:
        self.pivots = list(pivots)

    def reduced(self, form: Form) -> Form:
        for key, other in self.pivots:
            if form.get(key):
                spend(len(other) / 50)
                form = added(form, other, -form[key] / other[key])
        return {key: c for key, c in form.items() if c}

    def choices(self, form: Form, allowed: Collection[Expr] | None = None) -> list[Expr]:
        """The terms of a reduced form that can be eliminated with it, the simplest coefficient first."""
        keys = [key for key, c in form.items() if isinstance(key, Expr) and abs(c.value) > TINY]
        keys = [key for key in keys if allowed is None or key in allowed]
        return sorted(keys, key=lambda key: (key is ONE, form[key].size))

    def add(self, form: Form, allowed: Collection[Expr] | None = None) -> bool:
        """Whether it had a term to eliminate."""
        form = self.reduced(form)
        keys = self.choices(form, allowed)
        self.pivots += [(key, form) for key in keys[:1]]
        return bool(keys)
