"""Using the facts all at once: with the goal denied, a positive combination of them is 0.

This is a search for a small Positivstellensatz certificate. Each product of facts, monomials and squares is
a column of a linear program. Floating point picks the columns, and their weights are then solved for exactly.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations, combinations_with_replacement, product
from operator import add, sub
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from .._checker.expressions import ONE, Expr, Fact, parts, total
from .._checker.limits import tick
from .._checker.normal import Algebra, Form, Poly, bounded
from .._checker.signs import Known
from .floats import Floats, to_float
from .forms import times
from .ranges import Bound, guessed, numeric
from .search import FALSE, Goal, Proof, assume, positive, rationed

_MOST_COLUMNS = 600  # multiples of facts in one linear program
_FEW_COLUMNS = 120  # below this, least squares is the quicker way to a solution
Powers = tuple[int, ...]


class _Column(NamedTuple):
    """A product of facts and one more factor, which has a sign by its shape unless a fact is an equation."""

    poly: Poly
    facts: tuple[Fact, ...]
    extra: Expr = ONE
    strict: bool = False


Weighted = list[tuple[fmpq, _Column]]


def as_written(goal: Goal) -> Proof | None:
    """A linear combination of the untouched facts, and of those of their terms that are ≥ 0."""
    if goal.fact.op == "=":
        above = as_written(replace(goal, fact=Fact(goal.f, ">=")))
        below = above and as_written(replace(goal, fact=Fact(-goal.f, ">=")))
        if not above or not below:
            return None
        return goal.equals(goal.f, above, goal.context.equal(Fact(goal.f, "<="), -below.claim.expr, below))
    if goal.fact.op == "!=":
        return None
    context, denial = goal.context, _denial(goal)
    facts = [fact for fact in (*context.facts, denial) if fact.op != "!="]
    for term in parts(*(fact.expr for fact in facts)):
        if term.op in ("*", "/", "^") and term.symbols:
            sign = Fact(term, ">=")
            if context.evident(sign) is not None and sign not in facts:
                facts.append(sign)
    forms = Algebra(context.facts).forms([fact.expr for fact in facts])
    common = reduce(lambda a, b: bounded(a * b / a.gcd(b)), (form.den for form in forms))
    columns = [_Column(common, (), ONE, True)]
    for fact, form in zip(facts, forms, strict=True):
        poly = bounded(form.num * (common / form.den))
        columns.append(_Column(poly, (fact,), ONE, fact.op == ">"))
        if fact.op == "=":
            columns.append(_Column(-poly, (fact,), -ONE))
    chosen = _solve(columns)
    return _combined(goal, denial, chosen, {}) if chosen else None


def _denial(goal: Goal) -> Fact:
    return positive(-goal.f, strict=not goal.strict)


@rationed
def combine(goal: Goal) -> Proof | None:
    """A combination of products of the facts, monomials and squares."""
    context = goal.context
    if not goal.first_time(f"combine {min(goal.depth, 1)}"):
        return None
    denial = _denial(goal)
    facts = [fact for fact in context.facts if fact.op != "!=" and fact != denial]
    if goal.fact != FALSE:
        facts.append(denial)
    if not facts:
        return None
    forms = context.algebra.forms([fact.expr for fact in facts])
    if lemmas := _bounds_on_atoms(goal, [atom for atom in forms[0].atoms if atom.op != "var"]):
        facts = list(dict.fromkeys([*facts, *lemmas]))
        forms = context.algebra.forms([fact.expr for fact in facts])
    pairs = zip(facts, forms, strict=True)
    polys = {fact: form.num for fact, form in pairs if form.den == 1 and form.num != 0}
    if not polys or len(polys) > 60 or len(polys.get(denial, ())) > 40:
        return None
    for columns in _Columns(forms[0], polys, denial).stages():
        if chosen := _solve(columns):
            return _combined(goal, denial, chosen, lemmas)
    return None


def _bounds_on_atoms(goal: Goal, atoms: list[Expr]) -> dict[Fact, Bound]:
    """Further facts that look true. Each is proved only if the combination uses it."""
    context = goal.context
    bounds = [b for atom in atoms for b in numeric(context, atom).values() if not b.source]
    if goal.depth:
        for atom in atoms:
            bounds += [b for b in guessed(context, atom, atoms, rough=False) if b.gap.expr is not goal.f]
    return {bound.gap: bound for bound in bounds}


def _combined(goal: Goal, denial: Fact, chosen: Weighted, lemmas: dict[Fact, Bound]) -> Proof:
    """The proof: directly if the denial has only a number for its weight, and otherwise by contradiction."""
    context = goal.context
    needed = dict.fromkeys(fact for _, column in chosen for fact in column.facts)
    inside = {part for _, column in chosen for part in parts(column.extra)}
    needed |= dict.fromkeys(fact for fact in (*context.facts, *lemmas) if fact.expr in inside)
    signs = []
    for fact in needed:
        if fact == denial:
            continue
        if fact in context.held:
            signs.append(assume(fact))
        elif fact in lemmas:
            signs.append(lemmas[fact].proof(context))
        else:
            signs += context.evident(fact) or []

    plain = [w for w, column in chosen if column.facts == (denial,) and column.extra is ONE]
    rest = [(w, column) for w, column in chosen if denial not in column.facts]
    if plain and len(rest) == len(chosen) - 1:
        return goal.equals(_added(rest, plain[0]), *signs)
    denied = goal.fact.opposite()
    if denial in needed:
        signs.append(assume(denied))
    false = context.equal(FALSE, _added(chosen, fmpq(1)), *signs)
    if goal.fact == FALSE:
        return false
    cases = {denied.op: context.absurd(goal.fact, false), goal.fact.op: assume(goal.fact)}
    return context.cases(goal.fact, goal.f, cases)


def _added(chosen: Weighted, scale: fmpq) -> Expr:
    terms = [times(w / scale, column.extra, *(fact.expr for fact in column.facts)) for w, column in chosen]
    return total(terms)


class _Columns:
    """The products from which a combination may be made. `targets` are the monomials that need cancelling."""

    def __init__(self, form: Form, polys: dict[Fact, Poly], denial: Fact) -> None:
        self.form, self.polys, self.ring = form, polys, form.num.context()
        known = Known(fact for fact in polys if fact != denial)
        self.signs = [known.signs(atom) for atom in form.atoms]
        self.terms = {fact: _powers(poly) for fact, poly in polys.items() if fact.expr.op != "var"}
        self.targets = set(self.terms.get(denial) or (m for each in self.terms.values() for m in each))
        self.seen: set[tuple[Fact, Powers]] = set()
        one = _Column(self.ring.constant(1), (), ONE, True)
        self.found = [one]
        for fact in polys:
            self.add(fact, one)

    def add(self, fact: Fact, factor: _Column) -> None:
        tick(6 * len(self.polys[fact]) * len(factor.poly))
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
            if len(self.found) >= _MOST_COLUMNS:
                break
            for powers in terms:
                by = tuple(map(sub, target, powers))  # the monomial that takes this term to the target
                if any(powers) and min(by) >= 0 and any(by) and (fact, by) not in self.seen:
                    self.seen.add((fact, by))
                    if factor := self.monomial(by, any_sign=fact.op == "="):
                        self.add(fact, factor)
                        self.targets.update(tuple(map(add, by, each)) for each in terms)
        self.targets.update(*self.terms.values())
        tick(len(self.targets))

    def add_products(self) -> None:
        for a, b in combinations_with_replacement(self.polys, 2):
            if a.op != "=" and len(self.polys[a]) * len(self.polys[b]) <= 100:
                self.add(b, _Column(self.polys[a], (a,), ONE, a.op == ">"))

    def add_squares(self, among: set[Powers]) -> set[Powers]:
        """a + b ± 2√(ab), for monomials a and b. Returns the new monomials."""
        middles = set()
        tick(min(len(among), 150) ** 2 // 2)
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


def _solve(columns: list[_Column]) -> Weighted | None:
    """Exact weights > 0 that add some columns up to 0, with 1 in all on the strict ones.

    Row 0 counts the strict columns, and each other row is a monomial.
    """
    rows: dict[Powers | None, int] = {None: 0}
    entries = []
    for column in columns:
        terms = zip(_powers(column.poly), column.poly.coeffs(), strict=True)
        entry = {rows.setdefault(monomial, len(rows)): c for monomial, c in terms}
        if column.strict:
            entry[0] = fmpq(1)
        entries.append(entry)
    tick(len(rows) * len(columns) // 40)
    matrix = np.zeros((len(rows), len(columns)))
    for j, entry in enumerate(entries):
        matrix[list(entry), j] = [to_float(c) for c in entry.values()]
    support = _support(matrix, [1 + len(column.facts) + column.extra.size for column in columns])
    if not support:
        return None
    needed = sorted({0}.union(*(entries[j] for j in support)))
    system = [[*(entries[j].get(i, 0) for j in support), int(i == 0)] for i in needed]
    reduced, rank = fmpq_mat(system).rref()
    chosen = []
    for row in reduced.tolist()[:rank]:
        pivot, weight = next(k for k, c in enumerate(row) if c), row[-1]
        if pivot == len(support) or weight < 0:
            return None
        if weight:
            chosen.append((weight, columns[support[pivot]]))
    return chosen


def _support(matrix: Floats, costs: list[int]) -> list[int]:
    """The columns that a solution x ≥ 0 of matrix·x = (1, 0, …, 0) uses, by floating point."""
    from scipy.optimize import linprog, nnls  # slow to import, and not always needed

    if not (abs(matrix) < 1e15).all():
        return []
    target = np.eye(1, len(matrix))[0]
    if len(costs) < _FEW_COLUMNS:
        try:
            x, misfit = nnls(matrix / np.maximum(abs(matrix).max(axis=0), 1e-300), target)
        except RuntimeError:  # it ran out of iterations
            return []
        solved = misfit <= 1e-9
    else:
        result = linprog(costs, A_eq=matrix, b_eq=target, method="highs-ds", options={"maxiter": 5000})
        tick(5000 + 100 * result.nit)
        x, solved = result.x, result.success
    return [int(j) for j in np.flatnonzero(x > 1e-13)] if solved else []
