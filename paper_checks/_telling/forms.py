"""Ways to write an expression. They are only proposals: `Setting` shows none that it cannot check."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from math import prod

from flint import fmpq

from .._checker.expressions import (
    HALF,
    ONE,
    ZERO,
    E,
    Expr,
    basic,
    number,
    parts,
    product,
    rational,
    symbol,
    total,
)
from .._checker.limits import Refused
from .._checker.normal import Algebra, Form, Poly, factor
from .printing import pretty

Familiar = Mapping[frozenset[Expr], Expr]  # sums by their terms
LAST = symbol("@")  # marks a factor that is to come last
_MOST_TERMS = 60  # beyond this, a normal form is not worth writing out
_MOST_BITS = 200  # in a power of a number that is worked out


def familiar_sums(exprs: Iterable[Expr]) -> Familiar:
    """The sums in a statement, so that its 1 + t never turns into t + 1."""
    writer, found = Writer(Algebra(), {}), {}
    for part in parts(*exprs):
        if part.op == "+" and part.size < 20 and (own := writer.tidy(part)).op == "+":
            found[frozenset(own.args)] = own
            for form in writer.proposals(part):
                if form.op == "+" and form.size > own.size + 4:
                    found[frozenset(form.args)] = own
    return found


def length(e: Expr) -> int:
    """How long it is to read. A leading minus counts for more, as it often hides a positive value."""
    return len(pretty(e)) + (4 if e.op == "neg" else 0)


def negated(e: Expr) -> Expr:
    return e.args[0] if e.op == "neg" else e if e is ZERO else -e


def summands(e: Expr) -> list[Expr]:
    return list(e.args) if e.op == "+" else [] if e is ZERO else [e]


class Writer:
    """Writes expressions for one set of known signs."""

    def __init__(self, algebra: Algebra, familiar: Familiar) -> None:
        self.algebra, self.familiar = algebra, familiar
        self._tidied: dict[Expr, Expr] = {}
        self._proposed: dict[Expr, list[Expr]] = {}

    def proposals(self, e: Expr) -> list[Expr]:
        """As it stands, in factors, multiplied out, and with like functions gathered."""
        if e not in self._proposed:
            self._proposed[e] = [self.tidy(e)]
            with suppress(Refused):
                self._proposed[e] += dict.fromkeys(map(self.tidy, self._ways(self.algebra.form(basic(e)))))
        return self._proposed[e]

    def _ways(self, form: Form) -> Iterator[Expr]:
        if len(form.num) <= _MOST_TERMS:
            yield self._factored(form)
        if 1 < len(form.num) <= _MOST_TERMS:
            yield self._gathered(form, range(len(form.atoms)))
            if functions := [i for i, atom in enumerate(form.atoms) if atom.args and atom.symbols]:
                yield self._gathered(form, functions)
        if len(form.num) <= _MOST_TERMS and (in_cosines := self._in_cosines(form)):
            yield self._factored(in_cosines)

    def factored(self, e: Expr) -> Expr:
        return self.tidy(self._factored(self.algebra.form(basic(e))))

    def _in_cosines(self, form: Form) -> Form | None:
        """The normal form writes cos² as 1 − sin². This is the other way round."""
        sines = [atom for atom in form.atoms if atom.op == "sin" and atom.symbols]
        if len(sines) != 1 or (cosine := Expr("cos", *sines[0].args)) not in form.atoms:
            return None
        sin, cos = (form.num.context().gen(form.atoms.index(atom)) for atom in (sines[0], cosine))

        def rewritten(poly: Poly) -> Poly:
            high, low = divmod(poly, sin**2)
            return low if high == 0 else rewritten(high * (1 - cos**2) + low)

        num, den = rewritten(form.num), rewritten(form.den)
        return Form(num / num.gcd(den), den / num.gcd(den), form.atoms)

    def completed_squares(self, e: Expr) -> Iterator[Expr]:
        """ax² + bx + c as a(x + b/2a)² + (c − b²/4a), for a number a, and likewise for what is left."""
        form, squares = self.algebra.form(e), []
        rest = form.num
        for i in range(len(form.atoms)) if len(rest) <= 10 else ():
            if rest.degrees()[i] == 2 and (bend := rest.derivative(i).derivative(i)).is_constant():
                root = rest.derivative(i) / bend.leading_coefficient()
                rest -= bend * root**2 / 2
                squares.append(form.write(bend / 2) * form.write(root) ** 2)
                yield self.tidy(
                    total([*squares, self._factored(Form(rest, form.den**0, form.atoms))])
                    / form.write(form.den)
                )

    def _factored(self, form: Form) -> Expr:
        """Each factor is turned so that it is positive, if its sign is known."""
        if form.num == 0:
            return ZERO
        (c, above), (d, below) = factor(form.num), factor(form.den)
        scale, factors = c / d, []
        for poly, k in [*above, *((poly, -k) for poly, k in below)]:
            if self.algebra.has(form.write(poly), "<="):
                poly, scale = -poly, scale * (-1) ** abs(k)
            factors.append((poly, k))
        for place, (poly, k) in enumerate(factors):
            has_a_minus = any(c < 0 for c in poly.coeffs())
            if scale < 0 and k % 2 and has_a_minus and not self.algebra.has(form.write(poly), ">="):
                factors[place], scale = (-poly, k), -scale
        written = sorted(((form.write(poly), k) for poly, k in factors), key=lambda pair: pair[0].size)
        return product([number(scale), *(base ** number(k) for base, k in written)])

    def _gathered(self, form: Form, indices: Iterable[int]) -> Expr:
        """A sum over the monomials in some of the atoms, each with its coefficient in factors."""
        ring, chosen = form.num.context(), set(indices)
        groups: dict[tuple[int, ...], Poly] = {}
        for powers, c in form.num.terms():
            key = tuple(k if i in chosen else 0 for i, k in enumerate(powers))
            groups[key] = groups.get(key, ring.constant(0)) + ring.term(c, powers)
        terms = []
        for poly in groups.values():
            common = poly.gcd(form.den)
            terms.append(self._factored(Form(poly / common, form.den / common, form.atoms)))
        return total(terms)

    def tidy(self, e: Expr) -> Expr:
        """With numbers worked out, like terms and like factors joined, and nothing multiplied out."""
        if e not in self._tidied:
            self._tidied[e] = self._tidy(e)
        return self._tidied[e]

    def _tidy(self, e: Expr) -> Expr:
        if e.op == "+" or (e.op == "neg" and e.args[0].op == "+"):
            return self._sum(e)
        if e.op in ("*", "/", "neg", "^"):
            return self._product(*self._factors(e))
        if not e.args:
            return e
        e = Expr(e.op, *map(self.tidy, e.args))
        if e.op in ("abs", "max", "min") and (chosen := self._chosen(e)):
            return self.tidy(chosen)
        if not e.symbols:
            value = self.algebra.form(basic(e)).write()
            return self.tidy(value) if value.size < e.size or rational(value) is not None else e
        return e

    def _chosen(self, e: Expr) -> Expr | None:
        """The value of a modulus, a maximum or a minimum, if it is evident."""
        options = [e.args[0], -e.args[0]] if e.op == "abs" else e.args
        for option in options:
            gaps = [option] if e.op == "abs" else [option - other for other in options if other is not option]
            if all(self.algebra.has(basic(gap), "<=" if e.op == "min" else ">=") for gap in gaps):
                return option
        return None

    def _terms(self, e: Expr) -> Iterator[tuple[fmpq, Expr]]:
        """The terms of a sum, each as a number times the rest."""
        if e.op == "+":
            for arg in e.args:
                yield from self._terms(arg)
            return
        c, powers = self._factors(e)
        rest = self._product(fmpq(1), powers)
        if rest.op == "+" and abs(c) == 1:
            yield from ((c * d, term) for d, term in self._terms(rest))
        else:
            yield c, rest

    def _sum(self, e: Expr) -> Expr:
        joined: dict[Expr, fmpq] = {}
        for c, rest in self._terms(e):
            joined[rest] = joined.get(rest, fmpq(0)) + c
        terms = [self._product(*self._factors(number(c) * rest)) for rest, c in joined.items() if c]
        if terms and terms[0].op == "neg":
            terms.sort(key=lambda term: term.op == "neg")
        return self.familiar.get(frozenset(terms)) or total(terms)

    def _factors(self, e: Expr) -> tuple[fmpq, list[tuple[Expr, Expr]]]:
        """A number, and bases with their exponents."""
        if (q := rational(e)) is not None:
            return q, []
        if e.op in ("*", "neg", "/"):
            c = fmpq(-1 if e.op == "neg" else 1)
            powers: list[tuple[Expr, Expr]] = []
            for arg in [e.args[0], e.args[1] ** -1] if e.op == "/" else e.args:
                d, more = self._factors(arg)
                c, powers = c * d, powers + more
            return c, powers
        if e.op == "^":
            return self._power(*map(self.tidy, e.args))
        tidied = self.tidy(e)
        if tidied.op in ("*", "neg", "/", "^", "num"):
            return self._factors(tidied)
        return fmpq(1), [(E, tidied.args[0]) if tidied.op == "exp" else (tidied, ONE)]

    def _power(self, base: Expr, exponent: Expr) -> tuple[fmpq, list[tuple[Expr, Expr]]]:
        k = rational(exponent)
        if base is ONE or (base is ZERO and (k is None or k > 0)):
            return base.value, []
        if k is not None and k.q == 1:
            c, powers = self._factors(base)
            if c and (abs(c) == 1 or abs(k) * c.height_bits() <= _MOST_BITS):
                return c ** int(k), [
                    (b, self.tidy(m * exponent) if m is not ONE else exponent) for b, m in powers
                ]
        value = None if (base**exponent).symbols else self.algebra.constant(basic(base**exponent))
        if value is not None and value.height_bits() <= _MOST_BITS:
            return value, []
        return fmpq(1), [(base, exponent)]

    def _product(self, c: fmpq, powers: list[tuple[Expr, Expr]]) -> Expr:
        """The number comes first, and negative powers go below a line."""
        if not c:
            return ZERO
        above, below = [], []
        for base, exponent in self._joined(powers):
            k = rational(exponent)
            if k is None and exponent.size > 5:
                exponent = min(exponent, self.factored(exponent), key=length)
            elif k is not None and base.op == "num" and 1 < k < 10:  # 2√2, not 2^(3/2)
                c, k = c * base.value ** int(k), k - int(k)
                exponent = number(k)
            if k is not None and k < 0:
                below.append(self._raised(base, number(-k)))
            elif k != 0:
                above.append(self._raised(base, exponent))
        above, below = (sorted(side, key=_place) for side in (above, below))
        top = product(above if abs(c.p) == 1 else [number(abs(c.p)), *above])
        bottom = product(below if c.q == 1 else [number(c.q), *below])
        size = top if bottom is ONE else top / bottom
        return size if c > 0 else -size

    def _raised(self, base: Expr, exponent: Expr) -> Expr:
        return base if exponent is ONE else Expr("exp", exponent) if base is E else base**exponent

    def _joined(self, powers: list[tuple[Expr, Expr]]) -> list[tuple[Expr, Expr]]:
        """xᵃ·xᵇ as xᵃ⁺ᵇ, where that holds."""
        exponents: dict[Expr, list[Expr]] = {}
        for base, exponent in powers:
            exponents.setdefault(base, []).append(exponent)
        roots = [base for base, each in exponents.items() if base.op == "num" and each == [HALF]]
        if len(roots) > 1:
            exponents = {base: each for base, each in exponents.items() if base not in roots}
            exponents.setdefault(number(prod(base.value for base in roots)), []).append(HALF)
        found = []
        for base, each in exponents.items():
            if len(each) > 1 and (None not in map(rational, each) or self.algebra.has(basic(base), ">")):
                each = [self.tidy(total(each))]
            found += [(base, exponent) for exponent in each]
        return found


def _place(e: Expr) -> int:
    """Constants, then symbols, then sums and the marks that stand for them, then functions."""
    base = e.args[0] if e.op == "^" else e
    if e.op == "^" and (k := rational(e.args[1])) is not None and k.q == 1:
        return _place(base)
    if e is LAST:
        return 4
    if e.op == "var":
        return 2 if e.value.startswith("#") else 1
    return 0 if not e.symbols else 2 if e.op == "+" else 3
