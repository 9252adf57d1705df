"""Using the facts all at once: with the goal denied, a positive combination of them is 0."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations, combinations_with_replacement, product
from operator import add, sub
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.optimize import linprog, nnls

from .._checker.expressions import ONE, Expr, Fact, parts, total
from .._checker.limits import tick
from .._checker.normal import Algebra, Form, Poly, bounded
from .._checker.signs import Known
from .floats import to_float
from .forms import times
from .ranges import Bound, guessed, numeric
from .search import FALSE, Goal, Proof, assume

_MOST_COLUMNS = 600  # multiples of facts in one linear program
_FEW_COLUMNS = 120  # below this, least squares is the quicker way to a solution
Powers = tuple[int, ...]


class _Column(NamedTuple):
    """A product of facts and one more factor, which has a sign by its shape unless a fact is an equation."""

    poly: Poly
    facts: tuple[Fact, ...]
    extra: Expr = ONE
    strict: bool = False


def as_written(goal: Goal) -> Proof | None:
    """A linear combination of the untouched facts, and of those of their terms that are ≥ 0."""
    if goal.fact.op == "=":
        above = as_written(replace(goal, fact=Fact(goal.f, ">=")))
        below = above and as_written(replace(goal, fact=Fact(-goal.f, ">=")))
        if not above or not below:
            return None
        return goal.equals(goal.f, above, goal.context.equal(Fact(goal.f, "<="), -below.claim.expr, below))
    denial = Fact(-goal.f, ">=" if goal.strict else ">")
    facts = [fact for fact in (*goal.context.facts, denial) if fact.op != "!="]
    terms = (
        term for term in parts(*(fact.expr for fact in facts)) if term.op in ("*", "/", "^") and term.symbols
    )
    squares = [
        f for term in terms if goal.context.evident(f := Fact(term, ">=")) is not None and f not in facts
    ]
    facts += squares
    forms = Algebra(goal.context.facts).forms([fact.expr for fact in facts])
    common = reduce(lambda a, b: bounded(a * b / a.gcd(b)), (form.den for form in forms))
    columns = [_Column(common, (), ONE, True)]
    for fact, form in zip(facts, forms, strict=True):
        poly = bounded(form.num * (common / form.den))
        columns.append(_Column(poly, (fact,), ONE, fact.op == ">"))
        columns += [_Column(-poly, (fact,), -ONE)] * (fact.op == "=")
    weights = _solve(columns) if goal.fact.op != "!=" else None
    return _combined(goal, denial, [(w, columns[j]) for j, w in weights.items()], {}) if weights else None


def combine(goal: Goal) -> Proof | None:
    """A combination of products of the facts, monomials and squares."""
    context = goal.context
    if not goal.first_time(f"combine {min(goal.depth, 1)}"):
        return None
    denial = Fact(-goal.f, ">=" if goal.strict else ">")
    facts = [f for f in context.facts if f.op != "!=" and f != denial] + [denial] * (goal.fact != FALSE)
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
            return _combined(goal, denial, [(w, columns[j]) for j, w in weights.items()], lemmas)
    return None


def _combined(
    goal: Goal, denial: Fact, chosen: list[tuple[fmpq, _Column]], lemmas: dict[Fact, Bound]
) -> Proof:
    """The proof: directly if the denial has only a number for its weight, and otherwise by contradiction."""
    context = goal.context
    needed = dict.fromkeys(fact for _, column in chosen for fact in column.facts)
    inside = {part for _, column in chosen for part in parts(column.extra)}
    needed |= dict.fromkeys(fact for fact in (*context.facts, *lemmas) if fact.expr in inside)
    signs = []
    for fact in (fact for fact in needed if fact != denial):
        if fact in context.held or fact in lemmas:
            signs.append(assume(fact) if fact in context.held else lemmas[fact].proof(context))
        else:
            signs += context.evident(fact) or []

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
            for powers in terms if len(self.found) < _MOST_COLUMNS else ():
                by = tuple(map(sub, target, powers))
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


def _solve(columns: list[_Column]) -> dict[int, fmpq] | None:
    """Exact weights ≥ 0 that add the columns up to 0, with 1 in all on the strict ones."""
    rows: dict[Powers | None, int] = {None: 0}
    entries = [
        {
            rows.setdefault(m, len(rows)): c
            for m, c in zip(_powers(column.poly), column.poly.coeffs(), strict=True)
        }
        | ({0: fmpq(1)} if column.strict else {})
        for column in columns
    ]
    tick(len(rows) * len(columns) // 40)
    matrix, target = np.zeros((len(rows), len(columns))), np.eye(1, len(rows))[0]
    for j, entry in enumerate(entries):
        matrix[list(entry), j] = [to_float(c) for c in entry.values()]
    if not (abs(matrix) < 1e15).all():
        return None
    if len(columns) < _FEW_COLUMNS:
        try:
            x, misfit = nnls(matrix / np.maximum(abs(matrix).max(axis=0), 1e-300), target)
        except RuntimeError:  # it ran out of iterations
            return None
    else:
        costs = [1 + len(column.facts) + column.extra.size for column in columns]
        result = linprog(costs, A_eq=matrix, b_eq=target, method="highs-ds", options={"maxiter": 5000})
        tick(5000 + 100 * result.nit)
        x, misfit = result.x, not result.success
    if misfit > 1e-9:
        return None
    support = [int(j) for j in np.flatnonzero(x > 1e-13)]
    needed = sorted({0}.union(*(entries[j] for j in support)))
    reduced, rank = fmpq_mat([[entries[j].get(i, 0) for j in support] + [int(i == 0)] for i in needed]).rref()
    weights = {}
    for row in reduced.tolist()[:rank]:
        if (pivot := next(k for k, c in enumerate(row) if c)) == len(support) or row[-1] < 0:
            return None
        weights[support[pivot]] = row[-1]
    return {j: weight for j, weight in weights.items() if weight}
