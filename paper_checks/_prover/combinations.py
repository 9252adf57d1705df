"""Methods that combine the facts: an atom is replaced by its bounds, or products of facts are added up."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product
from math import comb
from operator import add, sub
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from .._checker.expressions import ONE, ZERO, Expr, Fact, parts, total
from .._checker.limits import Refused, tick
from .._checker.normal import Form, Poly
from .._checker.signs import Known
from .algebra import assemble
from .floats import to_float
from .forms import by_powers, minus, power, times, used
from .ranges import Bound, guessed, numeric, stated
from .search import FALSE, Goal, Proof, assume

_MOST_COLUMNS = 600  # multiples of facts in one linear program
Powers = tuple[int, ...]


_LINKED, _NUMBER, _GUESSED, _ROUNDED = range(4)  # kinds of bound, in the order in which they are tried


def eliminate(goal: Goal) -> Proof | None:
    """Expand in the distances of one atom from its bounds. The first way that looks true costs no depth."""
    return _eliminate(goal, [_LINKED, _NUMBER] + [_GUESSED] * bool(goal.depth), 0)


def estimate(goal: Goal) -> Proof | None:
    """The same with tangents and rounded extremes, which give more away."""
    return _eliminate(goal, [_ROUNDED], 1)


def _eliminate(goal: Goal, kinds: list[int], tried: int) -> Proof | None:
    for atom, ends, terms in _expansions(goal, kinds):
        facts = [Fact(term, ">=") for term in terms]
        if any(map(goal.context.hopeless, facts)):
            continue
        if goal.strict:
            facts = [f if goal.context.hopeless(Fact(f.expr, ">")) else Fact(f.expr, ">") for f in facts]
            at_ends = [facts[0], facts[-1]][: len(ends)]
            if any(f.op != ">" and not b.strict for f, b in zip(at_ends, ends, strict=True)):
                continue
            if all(fact.op != ">" for fact in facts):
                continue
        try:
            return _expanded(replace(goal, spent=goal.spent | {atom}), atom, ends, facts, cost=min(tried, 1))
        except Refused:
            if (tried := tried + 1) > 2 * goal.depth:
                return None
    return None


def _expansions(goal: Goal, kinds: list[int]) -> Iterator[tuple[Expr, tuple[Bound, ...], list[Expr]]]:
    form, context = goal.form, goal.context
    atoms = sorted(used(form), key=lambda pair: form.num.degrees()[pair[0]])
    for kind in kinds:
        for i, atom in atoms:
            known = list(dict.fromkeys([*stated(context, atom), *numeric(context, atom).values()]))
            guesses = (
                list(guessed(context, atom, [a for _, a in atoms], kind == _ROUNDED))
                if kind >= _GUESSED
                else []
            )
            bounds = [b for b in known + guesses if not (goal.spent | {atom}).intersection(parts(b.value))]
            degree, weights = int(form.num.degrees()[i]), None
            ways: list[tuple[Bound, ...]] = [(b,) for b in bounds if degree <= 12]
            ways += [(a, b) for a, b in product(bounds, bounds) if a.side > b.side and degree <= 6]
            for ends in ways:
                linked = any(b.value.symbols for b in ends)
                if any(b in guesses for b in ends) or kind == (_LINKED if linked else _NUMBER):
                    weights = weights or [form.write(poly) for poly in by_powers(form.num, i)]
                    yield atom, ends, _terms(weights, ends)


def _terms(weights: list[Expr], ends: tuple[Bound, ...]) -> list[Expr]:
    """Taylor's coefficients at one bound, or Bernstein's between two."""
    degree, low, found = len(weights) - 1, ends[0].value, []
    for j in range(degree + 1):
        terms = []
        for k, weight in enumerate(weights):
            if len(ends) == 1:
                pairs = [(comb(k, j) * ends[0].side ** j, [power(low, k - j)])] if j <= k else []
            else:
                spans = (m for m in range(min(k, j) + 1) if j - m <= degree - k)
                pairs = [
                    (comb(k, m) * comb(degree - k, j - m), [power(ends[1].value, m), power(low, k - m)])
                    for m in spans
                ]
            vanishing = lambda e: e is ZERO or (e.op == "^" and e.args[0] is ZERO)
            terms += [
                times(c, weight, *rest) for c, rest in pairs if not any(map(vanishing, [weight, *rest]))
            ]
        found.append(total(terms))
    return found


def _expanded(goal: Goal, atom: Expr, ends: tuple[Bound, ...], facts: list[Fact], cost: int) -> Proof:
    context, gaps = goal.context, [bound.gap.expr for bound in ends]
    signs = [bound.proof(context) for bound in ends] + goal.all(
        (f for f in facts if f.expr is not ZERO), cost
    )
    terms, degree = [fact.expr for fact in facts], len(facts) - 1
    if len(ends) == 1:
        e = total([times(term, power(gaps[0], j)) for j, term in enumerate(terms) if term is not ZERO])
        return assemble(goal, lambda _: e, signs, gaps)
    above = total([times(c, power(gaps[0], j), power(gaps[1], degree - j)) for j, c in enumerate(terms)])
    weights = [goal.form.write(poly) for poly in by_powers(goal.form.num, goal.form.atoms.index(atom))]

    def equals(zeros: set[Expr]) -> Expr:
        for gap, bound, first in zip(gaps, ends, (terms[0], terms[-1]), strict=True):
            if gap in zeros:
                return total(
                    [times(c, power(gap, j)) for j, c in enumerate([first, *_terms(weights, (bound,))[1:]])]
                )
        return above / power(width, degree)

    width = minus(ends[1].value, ends[0].value)
    if wide := context.side(Fact(width, ">"), 1):
        signs += [wide] * bool(width.symbols)
    else:
        width = Expr("+", *gaps)
    return assemble(goal, equals, signs, gaps)


class _Column(NamedTuple):
    """A product of facts and of one more factor, which has a sign by its shape unless a fact is an equation."""

    poly: Poly
    facts: tuple[Fact, ...]
    extra: Expr = ONE
    strict: bool = False


def combine(goal: Goal) -> Proof | None:
    """With the goal denied, a positive combination of products of facts and squares is 0. An LP finds it."""
    context = goal.context
    if not goal.first_time(f"combine {min(goal.depth, 1)}"):
        return None
    denial = Fact(-goal.f, ">=" if goal.strict else ">")
    facts = [f for f in context.facts if f.op != "!="] + [denial] * (goal.fact != FALSE)
    forms = context.algebra.forms([fact.expr for fact in facts])
    atoms = [atom for atom in forms[0].atoms if atom.op != "var"] if forms else []
    bounds = [b for atom in atoms for b in numeric(context, atom).values() if not b.source]
    bounds += [
        b
        for atom in atoms
        for b in guessed(context, atom, atoms, rough=False)
        if goal.depth and b.gap.expr is not goal.f
    ]
    lemmas = {bound.gap: bound for bound in bounds}
    facts = list(dict.fromkeys([*facts, *lemmas]))
    forms = context.algebra.forms([fact.expr for fact in facts]) if lemmas else forms
    polys = {
        fact: form.num for fact, form in zip(facts, forms, strict=True) if form.den == 1 and form.num != 0
    }
    if not polys or len(polys) > 60 or len(polys.get(denial, ())) > 40:
        return None
    for columns in _Columns(forms[0], polys, denial).stages():
        if weights := _solve(columns):
            break
    else:
        return None
    chosen = [(weight, columns[j]) for j, weight in weights.items()]
    needed = dict.fromkeys(fact for _, column in chosen for fact in column.facts)
    inside = {part for _, column in chosen for part in parts(column.extra)}
    needed |= dict.fromkeys(fact for fact in polys if fact.expr in inside and fact != denial)
    signs = [
        lemmas[f].proof(context) if f in lemmas and f not in context.held else assume(f)
        for f in needed
        if f != denial
    ]

    def added(pairs: list[tuple[fmpq, _Column]], scale: fmpq) -> Expr:
        return total(
            [times(w / scale, column.extra, *(fact.expr for fact in column.facts)) for w, column in pairs]
        )

    plain = [w for w, column in chosen if column.facts == (denial,) and column.extra is ONE]
    rest = [(w, column) for w, column in chosen if denial not in column.facts]
    if plain and len(rest) == len(chosen) - 1:
        return goal.equals(added(rest, plain[0]), *signs)
    denied = assume(goal.fact.opposite())
    false = context.equal(FALSE, added(chosen, fmpq(1)), *signs, *[denied] * (denial in needed))
    if goal.fact == FALSE:
        return false
    cases = {denied.claim.op: context.absurd(goal.fact, false), goal.fact.op: assume(goal.fact)}
    return context.cases(goal.fact, goal.f, cases)


class _Columns:
    """The products from which a combination may be made."""

    def __init__(self, form: Form, polys: dict[Fact, Poly], denial: Fact) -> None:
        self.form, self.polys, self.ring = form, polys, form.num.context()
        known = Known(fact for fact in polys if fact != denial)
        self.signs = [known.signs(atom) for atom in form.atoms]
        self.terms = {fact: _powers(poly) for fact, poly in polys.items() if fact.expr.op != "var"}
        self.targets = set(self.terms.get(denial) or (m for each in self.terms.values() for m in each))
        self.seen: set[tuple[Fact, Powers]] = set()
        self.found = [one := _Column(self.ring.constant(1), (), ONE, True)]
        for fact in polys:
            self.add(fact, one)

    def add(self, fact: Fact, factor: _Column) -> None:
        poly, facts = self.polys[fact] * factor.poly, (*factor.facts, fact)
        self.found.append(_Column(poly, facts, factor.extra, factor.strict and fact.op == ">"))
        if fact.op == "=":
            self.found.append(_Column(-poly, facts, -factor.extra))

    def monomial(self, powers: Powers, any_sign: bool = False) -> _Column | None:
        pairs = [(k, signs) for k, signs in zip(powers, self.signs, strict=True) if k]
        if not any_sign and any(k % 2 and -1 in signs for k, signs in pairs):
            return None
        term = self.ring.term(1, powers)
        return _Column(term, (), self.form.write(term), all(0 not in signs for _, signs in pairs))

    def add_multiples(self) -> None:
        """Those of the facts that could cancel a term met so far."""
        for target, (fact, terms) in product(sorted(self.targets), self.terms.items()):
            for powers in terms if len(self.found) < _MOST_COLUMNS else ():
                by = tuple(map(sub, target, powers))
                if any(powers) and min(by) >= 0 and any(by) and (fact, by) not in self.seen:
                    self.seen.add((fact, by))
                    if factor := self.monomial(by, any_sign=fact.op == "="):
                        self.add(fact, factor)
                        self.targets.update(tuple(map(add, by, each)) for each in terms)
        self.targets.update(*self.terms.values())
        tick()

    def add_products(self) -> None:
        for a, b in combinations_with_replacement(self.polys, 2):
            if a.op != "=" and len(self.polys[a]) * len(self.polys[b]) <= 100:
                self.add(b, _Column(self.polys[a], (a,), ONE, a.op == ">"))

    def add_squares(self, among: set[Powers]) -> set[Powers]:
        """a + b ± 2√(ab), for monomials a and b. Returns the new monomials."""
        middles = set()
        for a, b in combinations(sorted(among)[:150], 2):
            common, middle = tuple(map(min, a, b)), tuple((i + j) // 2 for i, j in zip(a, b, strict=True))
            wanted = (middle in self.targets or len(among) < 30) and not any(k % 2 for k in map(add, a, b))
            if wanted and (factor := self.monomial(common)):
                u, v = (self.ring.term(1, tuple(k // 2 for k in map(sub, m, common))) for m in (a, b))
                for root in (u + v, u - v):
                    square = times(factor.extra, self.form.write(root) ** 2)
                    self.found.append(_Column(factor.poly * root**2, (), square))
                middles.add(middle)
        return middles - self.targets

    def stages(self) -> Iterator[list[_Column]]:
        """A small set, and then a larger."""
        for larger in (False, True):
            self.add_multiples()
            if larger:
                self.add_products()
                self.add_squares(self.add_squares(self.targets))
            self.add_multiples()
            met = sorted({m for column in self.found for m in _powers(column.poly) if any(m)})
            yield self.found + list(filter(None, map(self.monomial, met)))


def _powers(poly: Poly) -> list[Powers]:
    return [tuple(map(int, powers)) for powers in poly.monoms()]


def _solve(columns: list[_Column]) -> dict[int, fmpq] | None:
    """Exact weights ≥ 0 that add the columns up to 0, with 1 in all on the strict ones."""
    from scipy.optimize import linprog  # slow to import, and seldom needed
    from scipy.sparse import coo_array

    rows: dict[Powers | None, int] = {None: 0}
    entries = [
        {
            rows.setdefault(m, len(rows)): c
            for m, c in zip(_powers(column.poly), column.poly.coeffs(), strict=True)
        }
        | ({0: fmpq(1)} if column.strict else {})
        for column in columns
    ]
    cells = [(to_float(c), i, j) for j, entry in enumerate(entries) for i, c in entry.items()]
    values, i, j = map(np.array, zip(*cells, strict=True))
    if not (abs(values) < 1e15).all():
        return None
    costs = [1 + len(column.facts) + column.extra.size for column in columns]
    matrix = coo_array((values, (i, j)), shape=(len(rows), len(columns)))
    result = linprog(
        costs, A_eq=matrix, b_eq=np.eye(1, len(rows))[0], method="highs-ds", options={"time_limit": 1}
    )
    if not result.success:
        return None
    support = [int(j) for j in np.flatnonzero(result.x > 0)]
    needed = sorted({0}.union(*(entries[j] for j in support)))
    reduced, rank = fmpq_mat([[entries[j].get(i, 0) for j in support] + [int(i == 0)] for i in needed]).rref()
    weights = {}
    for row in reduced.tolist()[:rank]:
        if (pivot := next(k for k, c in enumerate(row) if c)) == len(support) or row[-1] < 0:
            return None
        weights[support[pivot]] = row[-1]
    return {j: weight for j, weight in weights.items() if weight}
