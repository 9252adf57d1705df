"""Definedness, and a normal form: a quotient of polynomials in the symbols and in atoms such as xᵖ and log x.

At every point where an expression is defined and the cited facts hold, its form has a nonzero denominator
and the same value. Equal functions may have different forms; that can only cost a proof.

The form is found in three stages, each of which keeps the value and yields something that is defined.

1. `Algebra._flat` applies the laws of exp, log, powers, moduli and angles. It leaves arithmetic on numbers
   and on leaves: the symbols, π, Expr("atom", a) for a, and Expr("power", b, t, value=c) for b^(c·t).
2. `_multiplied_out` makes each leaf a whole power of a variable, and works out one quotient of polynomials.
   The atoms are treated as independent, so an identity of polynomials is one of the functions too.
3. `_reduced` lowers the degree in a root, a modulus or a cosine, and the stages repeat.

These invariants make it sound.

- Only an expression that is defined is ever asked about, and so each of its parts is defined too.
- No denominator is 0. Each is a product of divisors in the expression, of powers b^(c·t) with b > 0, and of
  factors of those. Cancelling a common factor therefore divides by a number that is not 0.
- A "power" leaf has b > 0, or else b ≥ 0 and a positive rational exponent. Only for such bases do
  b^(s + t) = b^s·b^t, (b^s)^t = b^(s·t) and (a·b)^t = a^t·b^t hold. Any other power stays one opaque atom.
- A sign is never guessed: it comes from `has`, and so from the shape or from a cited fact.
"""

from collections.abc import Iterable
from functools import cache, reduce
from math import comb, lcm, prod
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
            above = self.write(self.num)
            return above if self.den == 1 else above / self.write(self.den)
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
    """By repeated squaring, so that the limits of size are checked on the way."""
    if k < 2:
        return a if k == 1 else a**k
    if k % 2:
        return times(a, raised(a, k - 1))
    return raised(times(a, a), k // 2)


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
    """Definedness and normal forms, given some cited facts."""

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
        if e.op == "/":
            return self.has(v, "!=")
        if e.op == "log":
            return self.has(u, ">")
        k = self.constant(v)
        if k is None:
            return self.has(u, ">") or (self.has(u, ">=") and self.has(v, ">"))
        if k.q == 1:  # a whole power, of which only 0⁰ and 1/0ⁿ are undefined
            return k > 0 or self.has(u, "!=")
        return self.has(u, ">=" if k > 0 else ">")

    def constant(self, e: Expr) -> fmpq | None:
        """The value of e, if its form is a fraction."""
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
        """e by arithmetic and whole powers, from numbers and leaves."""
        if e not in self._flats:
            self._flats[e] = self._flatten(e)
        return self._flats[e]

    def _flatten(self, e: Expr) -> Expr:
        match e.op:
            case "num" | "var" | "pi":
                return e
            case "+" | "*" | "/" | "neg":
                args = tuple(map(self._flat, e.args))
                return e if args == e.args else Expr(e.op, *args)
            case "^":
                return self._flat_power(*e.args)
            case "exp":
                return self._power(E, e.args[0])
            case "log":
                return self._flat_log(e.args[0])
            case "cos":
                return self._angle(e.args[0])[0]
            case "sin":
                return self._angle(e.args[0])[1]
            case "abs" | "atan":
                return self._flat_symmetric(e.op, e.args[0])
        raise Refused(f"{e.op} has no normal form")

    def _flat_power(self, u: Expr, v: Expr) -> Expr:
        k = self.constant(v)
        is_whole = k is not None and k.q == 1
        if k is not None and is_whole and self._is_worth_expanding(u, abs(int(k))):
            return self._flat(u) ** number(k)
        form = self.form(u)
        if form.num == 0:  # as the power is defined, its exponent is positive
            return ZERO
        if form.num == form.den:
            return ONE
        # A root is defined, so its base is not negative. With a variable exponent, the base must be cited.
        may_split = self.has(u, ">") if k is None else not is_whole
        if may_split:
            return product([self._power(b, m * v) for b, m in self._factors(form) if b is not ONE])
        return Expr("atom", form.write() ** self.form(v).write())

    def _is_worth_expanding(self, u: Expr, n: int) -> bool:
        if n <= _SMALL_POWER:
            return True
        return n <= _MOST_POWER and comb(len(self.form(u).num) + n - 1, n) <= _MOST_TERMS

    def _flat_log(self, u: Expr) -> Expr:
        """log ∏ b^m = Σ m·log b. As log u is defined, u > 0, and so no base is 0."""
        form, terms = self.form(u), []
        if form.num == 0:  # then the cited facts never hold
            return ZERO
        for b, m in self._factors(form):
            if b is E:
                terms.append(self._flat(m))
            elif b is not ONE:
                terms.append(self._flat(m) * Expr("atom", Expr("log", b)))
        return total(terms)

    def _flat_symmetric(self, op: str, u: Expr) -> Expr:
        """|−u| = |u| and atan(−u) = −atan u, so the atom can have a positive leading coefficient inside."""
        form = self.form(u)
        if form.num == 0:
            return ZERO
        flip = -1 if form.num.leading_coefficient() < 0 else 1
        inner = form._replace(num=flip * form.num).write()
        if op == "atan":
            return Expr("atom", Expr("atan", inner)) * flip
        if sign := self._weak_sign(inner):
            return self._flat(inner if sign > 0 else -inner)
        return Expr("atom", Expr("abs", inner))

    def _weak_sign(self, e: Expr) -> int | None:
        """1 if e ≥ 0 is known, and −1 if e ≤ 0 is."""
        if self.has(e, ">="):
            return 1
        return -1 if self.has(e, "<=") else None

    def _factors(self, form: Form) -> list[tuple[Expr, Expr]]:
        """For a form that is not negative: bases b ≥ 0 and exponents m, such that it is ∏ b^m.

        The form equals its own modulus, and so the product of the moduli of its factors. A base is 0 only
        where the form is. It is then a factor of the numerator, so that m > 0.
        """
        (c, above), (d, below) = factor(form.num), factor(form.den)
        size, found = abs(c / d), []
        for n, sign in ((size.p, 1), (size.q, -1)):
            primes = n.factor() if n < 10**30 else [(n, 1)]
            found += [(number(b), number(sign * m)) for b, m in primes]
        for poly, m in [*above, *((poly, -m) for poly, m in below)]:
            b = form.write(poly)
            if b.op == "exp":
                found.append((E, b.args[0] * m))
            elif b.op == "^" and self._is_split(b):
                found.append((b.args[0], b.args[1] * m))
            elif weak_sign := self._weak_sign(b):
                found.append((form.write(weak_sign * poly), number(m)))
            elif m % 2 == 0:
                found.append((Expr("abs", b), number(m)))
            else:  # its modulus would do, but would hide more than it shows
                return [(form.write(), ONE)]
        return found

    def _is_split(self, power: Expr) -> bool:
        """Whether an atom b^t is a root, or has b > 0. Then (b^t)^m = b^(t·m)."""
        k = self.constant(power.args[1])
        return (k is not None and k.q > 1 and k > 0) or self.has(power.args[0], ">")

    def _terms(self, e: Expr) -> list[tuple[fmpq, Form]]:
        """e as a sum of rational multiples of monomials, some of them over its denominator."""
        form, found = self.form(e), []
        ring = form.num.context()
        if len(form.den) == 1 or sum(k > 0 for k in form.den.degrees()) <= 2:
            whole, rest = divmod(form.num, form.den)
        else:  # the quotient could be huge
            whole, rest = ring.constant(0), form.num
        for poly, den in ((bounded(whole), ring.constant(1)), (bounded(rest), form.den)):
            found += [(c, Form(*_lowest(ring.term(1, m), den), form.atoms)) for m, c in poly.terms()]
        return found

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        """base^exponent, for a base > 0; or for a base ≥ 0 and a positive rational exponent.

        It has a factor base^(c·term) for each term of the exponent. In the second case there is one term, 1,
        whose c splits into a whole part and a fraction, neither of them negative.
        """
        found = []
        for c, form in self._terms(exponent):
            if base is E and (i := _only_log(form)) is not None:  # exp(t·log u) = u^t, as u > 0
                t = form._replace(num=form.num.derivative(i)).write()
                found.append(self._flat(form.atoms[i].args[0] ** (number(c) * t)))
                continue
            term = form.write()
            if term is ONE and base is not E and abs(c) <= _MOST_POWER:
                found.append(self._flat(base) ** number(int(c)))  # here a whole power 0 means 1
                c -= int(c)
            if abs(c) > _MOST_POWER or c.q > _MOST_ROOT:  # too high a degree, so only the sign stays in c
                size = number(abs(c))
                term = size if term is ONE else size * term
                c /= abs(c)
            if c:
                found.append(Expr("power", base, term, value=c))
        return product(found)

    def _angle(self, u: Expr) -> tuple[Expr, Expr]:
        """cos u and sin u. The point (1, 0) is turned by each term of u, by the addition formulas."""
        cos, sin, terms = ONE, ZERO, self._terms(u)
        few = sum(abs(c.p) for c, _ in terms) <= _MOST_ANGLES
        for c, form in terms:
            term = form.write()
            if term is PI and (2 * c).q == 1:  # quarter turns
                for _ in range((2 * c).p % 4):
                    cos, sin = -sin, cos
                continue
            unit = fmpq(1, c.q) if few else abs(c)
            angle = term if unit == 1 else number(unit) * term
            x, y = Expr("atom", Expr("cos", angle)), Expr("atom", Expr("sin", angle))
            for _ in range(int(abs(c) / unit)):
                if c > 0:
                    cos, sin = cos * x - sin * y, sin * x + cos * y
                else:
                    cos, sin = cos * x + sin * y, sin * x - cos * y
        return cos, sin


def _only_log(form: Form) -> int | None:
    """The index of the one logarithm in a monomial, if it has just one, and to the first power."""
    degrees = form.num.degrees()
    logs = [i for i, atom in enumerate(form.atoms) if atom.op == "log" and degrees[i]]
    return logs[0] if len(logs) == 1 and degrees[logs[0]] == 1 else None


@remembered
def _multiplied_out(*flats: Expr) -> list[Form]:
    """All the leaves b^(c·t) with one b and t share the atom b^(t/q), for a common denominator q of the c."""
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
            leaves[leaf] = (leaf.args[0] if leaf.op == "atom" else leaf), 1
    atoms = tuple(sorted({atom for atom, _ in leaves.values()}, key=lambda a: (a.size, show(a))))
    require(len(atoms) <= _MOST_POWER, "there are too many atoms")
    variables, one = _ring(len(atoms))
    gens = dict(zip(atoms, variables, strict=True))
    done = {leaf: _whole_power((gens[atom], one), k) for leaf, (atom, k) in leaves.items()}
    return [Form(*_lowest(*_quotient(flat, done, one)), atoms) for flat in flats]


@cache
def _ring(count: int) -> tuple[tuple[Poly, ...], Poly]:
    """The variables, and the polynomial 1. No polynomial is ever changed in place, so all can share them."""
    ring = fmpq_mpoly_ctx.get(("a", count), "deglex")
    return tuple(ring.gens()), ring.constant(1)


def _leaves(flats: tuple[Expr, ...]) -> list[Expr]:
    """The leaves of flat expressions, in an order that does not depend on hashing."""
    seen: set[Expr] = set()
    pending, leaves = list(flats), []
    while pending:
        e = pending.pop()
        if e in seen:
            continue
        seen.add(e)
        if e.op in ("var", "pi", "atom", "power"):
            leaves.append(e)
        else:
            pending += e.args
    return leaves


Quotient = tuple[Poly, Poly]


def _quotient(e: Expr, done: dict[Expr, Quotient], one: Poly) -> Quotient:
    if e not in done:
        tick(30)
        done[e] = _worked_out(e, done, one)
    return done[e]


def _worked_out(e: Expr, done: dict[Expr, Quotient], one: Poly) -> Quotient:
    if e.op == "num":
        return one * e.value, one
    if e.op == "^":
        k = rational(e.args[1])
        assert k is not None and k.q == 1, "a flat expression has only whole powers"
        return _whole_power(_quotient(e.args[0], done, one), int(k))
    args = [_quotient(arg, done, one) for arg in e.args]
    match e.op:
        case "neg":
            num, den = args[0]
            return -num, den
        case "+":
            return reduce(_plus, args)
        case "*":
            return reduce(_times, args)
    above, below = args
    return _times(above, _whole_power(below, -1))


def _times(a: Quotient, b: Quotient) -> Quotient:
    return _lowest(times(a[0], b[0]), times(a[1], b[1]))


def _plus(a: Quotient, b: Quotient) -> Quotient:
    if a[1] == b[1]:
        return a[0] + b[0], a[1]
    only_a, only_b = _lowest(a[1], b[1])  # a[1]·only_b = b[1]·only_a is the common denominator
    return times(a[0], only_b) + times(b[0], only_a), times(a[1], only_b)


def _whole_power(a: Quotient, k: int) -> Quotient:
    num, den = a
    if k >= 0:
        return raised(num, k), raised(den, k)
    require(num != 0, "a denominator is 0")
    return raised(den, -k), raised(num, -k)


def _lowest(num: Poly, den: Poly) -> Quotient:
    """Cancel, and make the denominator monic. A factor of a nonzero number is nonzero."""
    if den.is_one():
        return num, den
    if len(den) == 1 or (_is_compact(num) and _is_compact(den)):
        common = num.gcd(den)
        num, den = num / common, den / common
    return num / den.leading_coefficient(), den / den.leading_coefficient()


def _reduced(form: Form) -> Expr | None:
    """The form after one use of an identity atom^q = lower, if one applies."""
    for i, atom in enumerate(form.atoms):
        q = _order(atom)
        if q is None or max(form.num.degrees()[i], form.den.degrees()[i]) < q:
            continue
        divisor, lower = form.num.context().gen(i) ** q, _lower(atom)
        pairs = (divmod(poly, divisor) for poly in (form.num, form.den))
        num, den = (form.write(high) * lower + form.write(low) for high, low in pairs)
        return num / den
    return None


def _order(atom: Expr) -> int | None:
    """The q in that identity."""
    if atom.op in ("abs", "cos"):
        return 2
    k = rational(atom.args[1]) if atom.op == "^" else None
    return int(k.q) if k is not None and k.p == 1 and k.q > 1 else None


def _lower(atom: Expr) -> Expr:
    """|u|² = u², cos² u = 1 − sin² u, and (u^(1/q))^q = u."""
    u = atom.args[0]
    match atom.op:
        case "abs":
            return u**2
        case "cos":
            return ONE - Expr("sin", u) ** 2
    return u
