"""Definedness, and a normal form: a quotient of polynomials in the symbols and in atoms such as xᵖ and log x.

At every point where an expression is defined and the cited facts hold, its form has a nonzero denominator
and the same value. Equal functions may have different forms; that can only cost a proof.
"""

from collections.abc import Iterable
from functools import reduce
from math import comb, inf, lcm, prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from .expressions import ONE, PI, ZERO, E, Expr, Fact, number, parts, product, rational, total
from .limits import BITS, DEGREE, TERMS, VOLUME, Refused, remembered, require, tick
from .signs import Known
from .text import show

Poly = fmpq_mpoly
_SMALL_POWER, _MOST_TERMS = 8, 500  # a higher whole power is multiplied out only if that leaves few terms
_MOST_POWER, _MOST_ROOT, _MOST_ANGLES = 200, 12, 8  # beyond these, a power or a sine stays one atom


class Form(NamedTuple):
    """num/den, whose variables stand for the `atoms`."""

    num: Poly
    den: Poly
    atoms: tuple[Expr, ...]

    def write(self, poly: Poly | None = None) -> Expr:
        """A polynomial in the atoms, or else the whole quotient, as an expression."""
        if poly is None:
            return self.write(self.num) if self.den == 1 else self.write(self.num) / self.write(self.den)
        tick(25 + 3 * len(poly) * len(self.atoms))
        terms = []
        for powers, c in poly.terms():
            factors = [a if k == 1 else a ** int(k) for a, k in zip(self.atoms, powers, strict=True) if k]
            term = product(factors if abs(c) == 1 else [number(abs(c)), *factors])
            terms.append(-term if c < 0 else term)
        return total(sorted(terms, key=lambda term: term.op == "neg"))


def _height(poly: Poly) -> int:
    """The bits in its longest coefficient."""
    return int(max((c.height_bits() for c in poly.coeffs()), default=0))


def bounded(poly: Poly) -> Poly:
    require(len(poly) <= TERMS and poly.total_degree() <= DEGREE, "a polynomial is too large")
    bits = _height(poly)
    require(bits <= BITS, "a polynomial is too large")
    tick(len(poly) * (1 + bits // 100))
    return poly


def times(a: Poly, b: Poly) -> Poly:
    if a.is_one():
        return b
    if b.is_one():
        return a
    products = len(a) * len(b)
    require(products <= 50 * TERMS, "a polynomial is too large")
    tick(products // 20)
    return bounded(a * b)


def raised(a: Poly, k: int) -> Poly:
    return a**k if k < 2 else times(a, raised(a, k - 1)) if k % 2 else raised(times(a, a), k // 2)


def _is_compact(poly: Poly) -> bool:
    return prod(int(k) for k in bounded(poly).degrees() if k > 0) <= VOLUME


def factor(poly: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
    """A constant, and irreducible factors with their multiplicities."""
    size = len(poly) * (_height(poly) + 64)
    small = size <= 20 * BITS and poly.total_degree() <= 2 * _MOST_POWER and _is_compact(poly)
    require(small, "a polynomial is too large to factor")
    tick(80 + size * int(poly.total_degree()) // 100)
    c, factors = poly.factor()
    return c, sorted(((q, int(k)) for q, k in factors), key=lambda pair: str(pair[0]))


class Algebra(Known):
    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        super().__init__(facts)
        self._flats: dict[Expr, Expr] = {}
        self._forms: dict[Expr, Form] = {}

    def check_defined(self, e: Expr) -> None:
        """Innermost first, so that each question is about an expression that is defined."""
        for part in parts(e):
            if part.op in ("/", "log", "^") and not self._allowed(part):
                raise Refused(f"{show(part)} may be undefined")

    def _allowed(self, e: Expr) -> bool:
        u, v = e.args[0], e.args[-1]
        if e.op != "^":
            return self.has(v, "!=" if e.op == "/" else ">")
        if (k := self.constant(v)) is not None:
            return self.has(u, ">=" if k > 0 else ">") if k.q > 1 else k > 0 or self.has(u, "!=")
        return self.has(u, ">") or (self.has(u, ">=") and self.has(v, ">"))

    def constant(self, e: Expr) -> fmpq | None:
        if (q := rational(e)) is not None:
            return q
        num, den, _ = self.form(e)
        return sum(num.coeffs(), fmpq(0)) if den == 1 and num.is_constant() else None

    def form(self, e: Expr) -> Form:
        if e not in self._forms:
            self._forms[e] = self.forms([e])[0]
        return self._forms[e]

    def forms(self, exprs: list[Expr]) -> list[Form]:
        """The forms of several expressions, in the same atoms."""
        forms = _multiplied_out(*map(self._flat, exprs))
        again = [_reduced(form) for form in forms]
        if any(again):
            return self.forms([e or form.write() for e, form in zip(again, forms, strict=True)])
        return forms

    def _flat(self, e: Expr) -> Expr:
        """e by arithmetic and whole powers, from numbers and two kinds of leaf.

        Expr("atom", a) stands for a, and Expr("power", b, t, value=c) for b^(c·t).
        """
        if e not in self._flats:
            self._flats[e] = self._flatten(e)
        return self._flats[e]

    def _flatten(self, e: Expr) -> Expr:
        if e.op in ("num", "+", "*", "/", "neg"):
            return Expr(e.op, *map(self._flat, e.args)) if e.args else e
        if not e.args:
            return Expr("atom", e)
        u, v = e.args[0], e.args[-1]
        k = self.constant(v) if e.op == "^" else None
        whole = abs(int(k)) if k is not None and k.q == 1 else inf
        if whole <= _SMALL_POWER:
            return self._flat(u) ** number(k)
        form = self.form(u)
        if whole <= _MOST_POWER and comb(len(form.num) + int(whole) - 1, int(whole)) <= _MOST_TERMS:
            return self._flat(u) ** number(k)
        match e.op:
            case "exp":
                return self._power(E, u)
            case "sin" | "cos":
                return self._angle(u)[e.op == "sin"]
            case _ if form.num == 0:  # as e is defined, it is 0 to a positive power, |0| or atan 0
                return ZERO
            case "^" if form.num == form.den:
                return ONE
            case "log":
                logs = [(b, m) for b, m in self._factors(form) if b is not ONE]
                return total(
                    [self._flat(m) * (1 if b is E else Expr("atom", Expr("log", b))) for b, m in logs]
                )
            case "^" if (k is not None and k.q > 1) or (k is None and self.has(u, ">")):
                return product([self._power(b, m * v) for b, m in self._factors(form) if b is not ONE])
            case "^":
                return Expr("atom", form.write() ** self.form(v).write())
        flip = -1 if form.num.leading_coefficient() < 0 else 1
        inner = form._replace(num=flip * form.num).write()
        if e.op == "atan":
            return Expr("atom", Expr("atan", inner)) * flip
        return self._flat(signed) if (signed := self._modulus(inner)) else Expr("atom", Expr("abs", inner))

    def _modulus(self, e: Expr) -> Expr | None:
        return e if self.has(e, ">=") else -e if self.has(e, "<=") else None

    def _factors(self, form: Form) -> list[tuple[Expr, Expr]]:
        """For a form that is not negative: bases b ≥ 0 and exponents m, such that it is ∏ b^m.

        It is the product of the moduli of its factors. A base is 0 only where the form is, and then m > 0.
        """
        (c, above), (d, below) = factor(form.num), factor(form.den)
        size, found = abs(c / d), []
        for n, sign in ((size.p, 1), (size.q, -1)):
            found += [(number(b), number(sign * m)) for b, m in (n.factor() if n < 10**30 else [(n, 1)])]
        for poly, m in [*above, *((poly, -m) for poly, m in below)]:
            b = form.write(poly)
            if b.op == "exp" or (b.op == "^" and self._is_split(b)):
                found.append((E if b.op == "exp" else b.args[0], b.args[-1] * m))
            elif (signed := self._modulus(b)) or m % 2 == 0:
                found.append((form.write(-poly) if signed is -b else signed or Expr("abs", b), number(m)))
            else:
                return [(form.write(), ONE)]
        return found

    def _is_split(self, power: Expr) -> bool:
        """Whether an atom b^t is a root, or has b > 0."""
        k = self.constant(power.args[1])
        return (k is not None and k.q > 1 and k > 0) or self.has(power.args[0], ">")

    def _terms(self, e: Expr) -> list[tuple[fmpq, Form]]:
        """e as a sum of rational multiples of monomials, some of them over a denominator."""
        form, found = self.form(e), []
        ring = form.num.context()
        divides = len(form.den) == 1 or sum(k > 0 for k in form.den.degrees()) <= 2  # or it could be huge
        whole, rest = divmod(form.num, form.den) if divides else (ring.constant(0), form.num)
        for poly, den in ((bounded(whole), ring.constant(1)), (bounded(rest), form.den)):
            found += [(c, Form(*_lowest(ring.term(1, m), den), form.atoms)) for m, c in poly.terms()]
        return found

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        """base^exponent, for a base > 0; or for a base ≥ 0 and a positive rational exponent."""
        found = []
        for c, form in self._terms(exponent):
            term, degrees = form.write(), zip(form.atoms, form.num.degrees(), strict=True)
            logs = [(i, a, k) for i, (a, k) in enumerate(degrees) if a.op == "log" and k]
            if base is E and len(logs) == 1 and logs[0][2] == 1:  # exp(t·log u) = u^t
                rest = form._replace(num=form.num.derivative(logs[0][0])).write()
                found.append(self._flat(logs[0][1].args[0] ** (number(c) * rest)))
                continue
            if term is ONE and base is not E and abs(c) <= _MOST_POWER:
                found.append(self._flat(base) ** number(int(c)))  # here a whole power 0 means 1
                c -= int(c)
            if abs(c) > _MOST_POWER or c.q > _MOST_ROOT:
                c, term = c / abs(c), number(abs(c)) if term is ONE else number(abs(c)) * term
            found += [Expr("power", base, term, value=c)] if c else []
        return product(found)

    def _angle(self, u: Expr) -> tuple[Expr, Expr]:
        """cos u and sin u, by the addition formulas."""
        cos, sin, terms = ONE, ZERO, self._terms(u)
        few = sum(abs(c.p) for c, _ in terms) <= _MOST_ANGLES
        for c, form in terms:
            if (term := form.write()) is PI and (2 * c).q == 1:
                for _ in range((2 * c).p % 4):
                    cos, sin = -sin, cos
                continue
            unit = fmpq(1, c.q) if few else abs(c)
            angle = term if unit == 1 else number(unit) * term
            x, y = (Expr("atom", Expr(op, angle)) for op in ("cos", "sin"))
            for _ in range(int(abs(c) / unit)):
                cos, sin = (
                    (cos * x - sin * y, sin * x + cos * y)
                    if c > 0
                    else (cos * x + sin * y, sin * x - cos * y)
                )
        return cos, sin


@remembered
def _multiplied_out(*flats: Expr) -> list[Form]:
    leaves: dict[Expr, tuple[Expr, int]] = {}  # each is a whole power of an atom
    roots: dict[tuple[Expr, ...], int] = {}
    found = _leaves(flats)
    for leaf in (leaf for leaf in found if leaf.op == "power"):
        roots[leaf.args] = lcm(roots.get(leaf.args, 1), int(leaf.value.q))
    for leaf in found:
        if leaf.op == "power":
            (base, term), q = leaf.args, roots[leaf.args]
            power = term if q == 1 else term / q
            leaves[leaf] = Expr("exp", power) if base is E else base**power, int(leaf.value * q)
        else:
            leaves[leaf] = leaf.args[0], 1
    atoms = tuple(sorted({atom for atom, _ in leaves.values()}, key=lambda a: (a.size, show(a))))
    require(len(atoms) <= _MOST_POWER, "there are too many atoms")
    ring = fmpq_mpoly_ctx.get(("a", len(atoms)), "deglex")
    gens, one = dict(zip(atoms, ring.gens(), strict=True)), ring.constant(1)
    done = {leaf: _whole_power((gens[atom], one), k) for leaf, (atom, k) in leaves.items()}
    return [Form(*_lowest(*_quotient(flat, done, one)), atoms) for flat in flats]


def _leaves(flats: tuple[Expr, ...]) -> list[Expr]:
    """The leaves of flat expressions, in an order that does not depend on hashing."""
    seen: set[Expr] = set()
    pending, leaves = list(flats), []
    while pending:
        e = pending.pop()
        if e in seen:
            continue
        seen.add(e)
        if e.op in ("atom", "power"):
            leaves.append(e)
        else:
            pending += e.args
    return leaves


Quotient = tuple[Poly, Poly]


def _quotient(e: Expr, done: dict[Expr, Quotient], one: Poly) -> Quotient:
    if e not in done:
        tick(30)
        args = [_quotient(arg, done, one) for arg in e.args[: 1 if e.op == "^" else None]]
        match e.op:
            case "num":
                done[e] = one * e.value, one
            case "neg":
                done[e] = -args[0][0], args[0][1]
            case "+":
                done[e] = reduce(_plus, args)
            case "^":
                done[e] = _whole_power(args[0], int(rational(e.args[1])))  # type: ignore[arg-type]
            case _:
                args = args if e.op == "*" else [args[0], _whole_power(args[1], -1)]
                done[e] = reduce(lambda a, b: _lowest(times(a[0], b[0]), times(a[1], b[1])), args)
    return done[e]


def _plus(a: Quotient, b: Quotient) -> Quotient:
    if a[1] == b[1]:
        return a[0] + b[0], a[1]
    only_a, only_b = _lowest(a[1], b[1])
    return times(a[0], only_b) + times(b[0], only_a), times(a[1], only_b)


def _whole_power(a: Quotient, k: int) -> Quotient:
    require(k >= 0 or a[0] != 0, "a denominator is 0")
    return (raised(a[0], k), raised(a[1], k)) if k >= 0 else (raised(a[1], -k), raised(a[0], -k))


def _lowest(num: Poly, den: Poly) -> Quotient:
    """Cancel, and make the denominator monic. A factor of a nonzero number is nonzero."""
    if den.is_one():
        return num, den
    if len(den) == 1 or (_is_compact(num) and _is_compact(den)):
        common = num.gcd(den)
        num, den = num / common, den / common
    return num / den.leading_coefficient(), den / den.leading_coefficient()


def _reduced(form: Form) -> Expr | None:
    """The form after one use of (b^(1/q))^q = b, |u|² = u² or cos² = 1 − sin², if one applies."""
    for i, atom in enumerate(form.atoms):
        root = rational(atom.args[1]) if atom.op == "^" else fmpq(1, 2)
        if atom.op not in ("^", "abs", "cos") or root is None or root.p != 1 or root.q == 1:
            continue
        if max(form.num.degrees()[i], form.den.degrees()[i]) >= (q := int(root.q)):
            u, gen = atom.args[0], form.num.context().gen(i)
            lower = u if atom.op == "^" else u**2 if atom.op == "abs" else ONE - Expr("sin", u) ** 2
            pairs = (divmod(poly, gen**q) for poly in (form.num, form.den))
            num, den = (form.write(high) * lower + form.write(low) for high, low in pairs)
            return num / den
    return None
