"""The signs that a reader sees at a glance, and that a telling therefore need not argue.

They are those that the checker finds from the shape of an expression, and those of a sum that is left with
terms of one sign after one or two known facts are subtracted from it. So 2 − p > 0 is evident for p < 1,
and x² − 2x + 1 ≥ 0 is not. The known facts include the ranges of sin, cos and arctan, |u| ≥ ±u, and that
exp, log, arctan and powers are monotonic.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations

from flint import fmpq

from .._checker.expressions import (
    ONE,
    PI,
    SIGNS,
    Expr,
    Fact,
    Signs,
    basic,
    number,
    parts,
    product,
    rational,
    symbol,
    total,
)
from .._checker.limits import Refused, remembered, tick
from .._checker.normal import Algebra
from .._checker.signs import Known
from .._checker.text import show

Monomial = frozenset[tuple[Expr, int]]  # atoms with their powers, which may be negative
Terms = dict[Monomial, fmpq]
ANY = SIGNS["defined"]
_MOST_FACTS, _MOST_TERMS = 2, 12  # for one glance
_WORK = 60  # what one subtraction costs, in the checker's units
_SMALL, _LARGEST = 8, 120  # in parts of an expression


def times(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x in a for y in b)


def plus(a: Signs, b: Signs) -> Signs:
    return frozenset(s for x in a for y in b for s in (ANY if x * y < 0 else [x or y]))


def op_of(signs: Signs) -> str:
    return next((op for op in SIGNS if SIGNS[op] == signs), "=")


def flipped(op: str) -> str:
    return op_of(times(SIGNS[op], SIGNS["<"]))


@remembered
def terms_of(e: Expr) -> Terms | None:
    """e multiplied out. A denominator with several terms counts as one atom."""
    try:
        form = Algebra().form(e)
    except Refused:
        return None
    below, extra = form.den.monoms()[0], []
    if len(form.den) > 1:
        below, extra = (0,) * len(below), [(form.write(form.den), -1)]
    found = {}
    for powers, c in form.num.terms():
        pairs = [(atom, int(k - j)) for atom, k, j in zip(form.atoms, powers, below, strict=True) if k != j]
        found[frozenset(pairs + extra)] = c
    return found


def in_order(monomial: Monomial) -> list[tuple[Expr, int]]:
    return sorted(monomial, key=lambda pair: show(pair[0]))


def written(terms: Terms) -> Expr:
    def term(monomial: Monomial) -> Expr:
        return product([number(terms[monomial]), *(atom ** number(k) for atom, k in in_order(monomial))])

    return total(list(map(term, terms)))


def quotient(a: Monomial, b: Monomial) -> Monomial:
    powers = dict(a)
    for atom, k in b:
        powers[atom] = powers.get(atom, 0) - k
    return frozenset((atom, k) for atom, k in powers.items() if k)


def _sign(c: fmpq) -> Signs:
    return SIGNS[">" if c > 0 else "<"]


class Evidence(Algebra):
    """The checker's algebra, with the evident signs that follow from some facts."""

    def __init__(self, facts: Sequence[Fact]) -> None:
        super().__init__(facts)
        inside = parts(*(fact.expr for fact in facts))
        moduli = [part for part in inside if part.op == "abs" and part.size <= _SMALL]
        self._facts = _multiplied_out([*facts, *(fact for each in moduli for fact in self._standard(each))])
        self._seen: dict[Expr, Signs] = {}
        names = sorted({name for fact in facts for name in fact.expr.symbols})
        for x in map(symbol, names * 2):  # the sign of one symbol may show that of another
            self.cite(Fact(x, op_of(self.signs(x))))
            self._seen.clear()

    def signs(self, e: Expr) -> Signs:
        if e not in self._seen:
            self._seen[e] = found = super().signs(e)  # this also ends a circle of questions
            if len(found) > 1 and e.op != "neg" and e.size <= (_SMALL if e.op in ("*", "/") else _LARGEST):
                self._seen[e] = (found & self._at_a_glance(e)) or found
        return self._seen[e]

    def _at_a_glance(self, e: Expr) -> Signs:
        found = ANY
        if e.op == "log":
            found = self.signs(e.args[0] - 1)
        elif e.op in ("sin", "cos"):
            found = self._of_a_sine(e.args[0] if e.op == "sin" else e.args[0] + PI / 2)
        terms = terms_of(e)
        if terms is None or len(terms) > _MOST_TERMS:
            return found
        atoms = dict.fromkeys(pair for monomial in terms for pair in in_order(monomial))
        standard = [fact for atom, _ in atoms for fact in self._standard(atom)]
        standard += [self._compared(a, b, k) for (a, k), (b, j) in combinations(atoms, 2) if k == j > 0]
        standard += [fact for atom, _ in atoms for fact in self._at_the_bounds(atom)]
        facts = self._facts + _multiplied_out(standard)
        for fact, signs in facts:
            found &= self._as_a_multiple(terms, fact, signs)
        return found & self._by_ratio(terms) & self._by_subtracting(terms, facts, _MOST_FACTS)

    def _by_ratio(self, terms: Terms) -> Signs:
        """Of two terms, the one that has the larger number and further factors ≥ 1 prevails."""
        for (large, c), (small, d) in permutations(terms.items()) if len(terms) == 2 else ():
            factors = in_order(quotient(large, small))
            is_above = all(self.has(a, ">") and self.has(a - 1, ">=" if k > 0 else "<=") for a, k in factors)
            if abs(c) >= abs(d) and is_above:
                sign = _sign(c) | ({0} if c == -d else set())
                return times(sign, self._of_monomial(small))
        return ANY

    def _of_a_sine(self, angle: Expr) -> Signs:
        for sign, turned in ((">", angle), ("<", -angle)):
            for op in (">", ">="):
                if self.has(turned, op) and self.has(PI - turned, op):
                    return SIGNS[sign + op[1:]]
        return ANY

    def _standard(self, atom: Expr) -> Iterator[Fact]:
        """What everyone knows of a function's values."""
        if atom.op in ("sin", "cos"):
            op = ">" if self.has(Expr("cos" if atom.op == "sin" else "sin", *atom.args), "!=") else ">="
            yield from (Fact(ONE - atom, op), Fact(ONE + atom, op))
        elif atom.op == "abs":
            yield from (Fact(atom - atom.args[0], ">="), Fact(atom + atom.args[0], ">="))
        elif atom.op == "atan":
            yield from (Fact(PI / 2 - atom, ">"), Fact(PI / 2 + atom, ">"))
        elif atom.op == "exp" and atom.symbols:
            yield Fact(atom - 1, op_of(self.signs(atom.args[0])))
        elif atom.op == "^" and atom.symbols and self.has(atom.args[0], ">"):
            base, exponent = atom.args
            yield Fact(atom - 1, op_of(times(self.signs(base - 1), self.signs(exponent))))
            yield Fact(atom - base, op_of(times(self.signs(base - 1), self.signs(exponent - 1))))

    def _at_the_bounds(self, atom: Expr) -> Iterator[Fact]:
        """A logarithm or a power of a symbol, against its value at a bound such as x ≥ exp(a)."""
        if atom.op not in ("log", "^") or atom.args[0].op != "var":
            return
        x = atom.args[0]
        own = frozenset([(x, 1)])
        for fact, _ in self._facts:
            if len(fact) == 2 and own in fact:
                bound = written({m: -c / fact[own] for m, c in fact.items() if m != own})
                if bound.symbols and x.value not in bound.symbols and self.has(bound, ">"):
                    yield self._compared(atom, Expr(atom.op, bound, *atom.args[1:]), 1)

    def _compared(self, a: Expr, b: Expr, k: int) -> Fact:
        """The sign of aᵏ − bᵏ, if a and b are one monotonic function at two points."""
        signs = ANY
        if a.op == b.op and a.args[1:] == b.args[1:] and a.op in ("exp", "log", "atan", "^"):
            u, v = a.args[0], b.args[0]
            if a.op == "exp" or (a.op != "^" and k == 1):
                signs = self.signs(u - v)
            elif a.op == "^" and self.has(u, ">=") and self.has(v, ">="):
                signs = times(self.signs(u - v), self.signs(a.args[1]))
        return Fact(a - b if k == 1 else a**k - b**k, op_of(signs))

    def _of_monomial(self, monomial: Monomial) -> Signs:
        found = SIGNS[">"]
        for atom, k in in_order(monomial):
            signs = self.signs(atom) - ({0} if k < 0 else set())
            found = times(found, signs if k % 2 else frozenset(map(abs, signs)))
        return found

    def _as_a_multiple(self, terms: Terms, fact: Terms, signs: Signs) -> Signs:
        """If the terms are those of the fact times a monomial."""
        if len(terms) == len(fact) > 0:
            first = next(iter(terms))
            for monomial, c in fact.items():
                by, scale = quotient(first, monomial), terms[first] / c
                divisible = all(k > 0 or self.has(atom, "!=") for atom, k in in_order(by))
                if all(fact.get(quotient(m, by), 0) * scale == d for m, d in terms.items()) and divisible:
                    return times(times(_sign(scale), self._of_monomial(by)), signs)
        return ANY

    def _by_subtracting(self, terms: Terms, facts: list[tuple[Terms, Signs]], count: int) -> Signs:
        tick(_WORK)
        constants = [m for m in terms if not any(atom.symbols for atom, _ in m)]
        found = Known().signs(written({m: terms[m] for m in constants}))
        for monomial in terms.keys() - constants:
            found = plus(found, times(_sign(terms[monomial]), self._of_monomial(monomial)))
        for fact, signs in facts if count else ():
            for scale in {terms[m] / fact[m] for m in fact if m in terms and m not in constants}:
                if len(found) > 1 and len(fact) <= len(terms) + count:
                    rest = {m: terms.get(m, 0) - scale * fact.get(m, 0) for m in {**terms, **fact}}
                    left = self._by_subtracting({m: c for m, c in rest.items() if c}, facts, count - 1)
                    found &= plus(times(_sign(scale), signs), left)
        return found


def _multiplied_out(facts: Iterable[Fact]) -> list[tuple[Terms, Signs]]:
    small = (
        fact for fact in dict.fromkeys(facts) if fact.expr.size <= 10 * _LARGEST and fact.op != "defined"
    )
    return [(terms, SIGNS[fact.op]) for fact in small if (terms := terms_of(fact.expr))]


def presupposed(*exprs: Expr) -> list[Fact]:
    """What holds wherever the expressions are defined."""
    found = []
    for part in parts(*map(basic, exprs)):
        k = rational(part.args[1]) if part.op == "^" else None
        if part.op in ("/", "log"):
            found.append(Fact(part.args[-1], "!=" if part.op == "/" else ">"))
        elif k is not None and k.q > 1:
            found.append(Fact(part.args[0], ">="))
    return [fact for fact in found if fact.expr.symbols]
