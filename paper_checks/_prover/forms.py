"""Views of a normal form that several methods need."""

from math import gcd, lcm

from flint import fmpq

from .._checker.expressions import ONE, ZERO, Expr, number, parts, product, rational
from .._checker.limits import Refused, remembered
from .._checker.normal import Algebra, Form, Poly


def content(poly: Poly) -> fmpq:
    """The positive number that leaves coprime whole coefficients."""
    coefficients = poly.coeffs() or [fmpq(1)]
    return fmpq(gcd(*(int(c.p) for c in coefficients)), lcm(*(int(c.q) for c in coefficients)))


def by_powers(poly: Poly, i: int) -> list[Poly]:
    """The coefficients of 1, a, a², … for the i-th atom."""
    found: list[Poly] = []
    while poly != 0 or not found:
        poly, rest = divmod(poly, poly.context().gen(i))
        found.append(rest)
    return found


def used(form: Form) -> list[tuple[int, Expr]]:
    """The atoms that occur, with their indices."""
    degrees = zip(form.num.degrees(), form.den.degrees(), strict=True)
    return [(i, form.atoms[i]) for i, pair in enumerate(degrees) if max(pair) > 0]


def by_monomials(form: Form, poly: Poly, indices: list[int]) -> list[tuple[Poly, Poly]]:
    """The monomials in some of the atoms, each with its coefficient."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for powers, c in poly.terms():
        inner = tuple(k if i in indices else 0 for i, k in enumerate(powers))
        outer = tuple(0 if i in indices else k for i, k in enumerate(powers))
        groups.setdefault(inner, {})[outer] = c
    ring = poly.context()
    return [(ring.term(1, inner), ring.from_dict(rest)) for inner, rest in groups.items()]


def root_of(atom: Expr) -> int:
    """q if the atom is a q-th root, and otherwise 0."""
    k = rational(atom.args[1]) if atom.op == "^" else None
    return int(k.q) if k is not None and k.p == 1 else 0


def moduli(e: Expr) -> list[Expr]:
    """Innermost first."""
    return [part for part in parts(e) if part.op == "abs"]


def times(*factors: Expr | int | fmpq) -> Expr:
    """A product without factors 1. Unlike `*`, it keeps each factor whole, so that a cited sign is found."""
    exprs = (x if isinstance(x, Expr) else number(x) for x in factors)
    return product([e for e in exprs if e is not ONE])


def power(e: Expr, k: int) -> Expr:
    if k == 0:
        return ONE
    return e if k == 1 else e ** int(k)


def signed(sign: int, e: Expr) -> Expr:
    return e if sign > 0 else -e


def minus(a: Expr, b: Expr) -> Expr:
    """a − b, without a term 0 or a double minus."""
    if b is ZERO:
        return a
    if a is ZERO:
        return -b
    return a + b.args[0] if b.op == "neg" else a - b


@remembered
def plain_form(e: Expr) -> Form | None:
    """The form that needs no fact."""
    try:
        return Algebra().form(e)
    except Refused:
        return None


@remembered
def linear(e: Expr, atom: Expr) -> tuple[Expr, Expr] | None:
    """a and b, in other atoms, such that e = a·atom + b."""
    form = plain_form(e)
    if form is None or atom not in form.atoms:
        return None
    i = form.atoms.index(atom)
    if form.num.degrees()[i] != 1 or form.den.degrees()[i]:
        return None
    b, a = (form._replace(num=poly).write() for poly in by_powers(form.num, i))
    return a, b


def solvable(e: Expr, x: Expr) -> tuple[Expr, Expr] | None:
    """The same for a symbol, which must then be in neither a nor b."""
    found = linear(e, x)
    return found if found and all(x.value not in part.symbols for part in found) else None
