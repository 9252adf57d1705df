"""Tests of a polynomial's sign on a box, each atom being taken as a variable; and ball arithmetic."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from .._checker.expressions import SIGNS, Expr, Fact, number, rational, symbol, total
from .._checker.limits import Refused, tick
from .._checker.normal import Poly
from .._checker.signs import Known
from .._checker.text import show
from .forms import by_powers, power, signed, times, used
from .ranges import Bound, guessed, numeric
from .search import Context, Goal, Proof, Stuck, assume, rationed

_MOST_TERMS = 1500  # in a sum of products that a certificate spells out
_MOST_CELL_ATOMS = 4
_MOST_OPEN_GAPS = 6  # each doubles the cases


def assemble(
    goal: Goal,
    equals: Callable[[set[Expr]], Expr],
    signs: Sequence[Proof],
    gaps: Sequence[Expr],
    zeros: frozenset[Expr] = frozenset(),
) -> Proof:
    """The goal by the shape of an equal expression, in cases where a gap that is ≥ 0 must be told from 0.

    `equals` gets the gaps that are 0, and gives the expression.
    """
    known, e = Known(proof.claim for proof in signs), equals(set(zeros))
    if known.has(e, goal.fact.op) and (e.op != "/" or known.has(e.args[1], "!=")):
        return goal.equals(e, *signs)
    open_gaps = [gap for gap in gaps if known.signs(gap) == SIGNS[">="]]
    if not 0 < len(open_gaps) <= _MOST_OPEN_GAPS:
        raise Stuck
    gap = open_gaps[0]
    cases = {
        "=": assemble(goal, equals, [*signs, assume(Fact(gap, "="))], gaps, zeros | {gap}),
        ">": assemble(goal, equals, [*signs, assume(Fact(gap, ">"))], gaps, zeros),
    }
    return goal.context.cases(goal.fact, gap, cases, *(p for p in signs if p.claim.expr is gap))


class _Axis(NamedTuple):
    """An atom, with its place in the form, its degree, and its bounds: the lower one first."""

    place: int
    atom: Expr
    degree: int
    bounds: list[Bound]

    def basis(self, k: int) -> list[Expr]:
        """The factors that the k-th power of this variable stands for, after `_to_half_line`."""
        gaps = [bound.gap.expr for bound in self.bounds]
        if len(gaps) == 2:
            return [power(gaps[0], k), power(gaps[1], self.degree - k)]
        return [power(gaps[0] if gaps else self.atom, k)]


def coefficients(goal: Goal) -> Proof | None:
    """Bernstein's test: the polynomial is a sum of products of the distances to the ends of the ranges."""
    form, context = goal.form, goal.context
    poly, axes = form.num, []
    for i, atom in used(form):
        ends = numeric(context, atom)
        axis = _Axis(i, atom, int(form.num.degrees()[i]), [ends[side] for side in (1, -1) if side in ends])
        poly = _to_half_line(poly, axis)
        axes.append(axis)
    if len(poly) > _MOST_TERMS or any(c < 0 for c in poly.coeffs()):
        return None
    terms = []
    for powers, c in poly.terms():
        terms.append(times(c, *(e for axis in axes for e in axis.basis(powers[axis.place]))))
    bounds = [bound for axis in axes for bound in axis.bounds]
    signs = [bound.proof(context) for bound in bounds]
    closed = any(len(axis.bounds) == 2 and not any(b.strict for b in axis.bounds) for axis in axes)
    if goal.strict and closed and not Known(p.claim for p in signs).has(total(terms), ">"):
        return None  # both ends of a range cannot be reached at once, which only `eliminate` can say
    return assemble(goal, lambda _: total(terms), signs, [bound.gap.expr for bound in bounds])


def _to_half_line(poly: Poly, axis: _Axis) -> Poly:
    """Write the atom in a variable t ≥ 0, which takes its place. One without bounds must occur squared."""
    i, t = axis.place, poly.context().gen(axis.place)
    if not axis.bounds:
        if any(powers[i] % 2 for powers in poly.monoms()):
            raise Stuck
        return poly
    if len(axis.bounds) == 1:
        (bound,) = axis.bounds
        return _composed(poly, i, bound.number + bound.side * t)
    lo, hi = (bound.number for bound in axis.bounds)
    if len(poly) * axis.degree > _MOST_TERMS or not lo < hi:
        raise Stuck
    cleared = 0 * t  # atom = (lo + hi·t)/(1 + t)
    for k, c in enumerate(by_powers(poly, i)):
        cleared += c * (lo + hi * t) ** k * (1 + t) ** (axis.degree - k)
    return cleared / (hi - lo) ** axis.degree


def _composed(poly: Poly, i: int, value: Poly) -> Poly:
    size = len(poly) * int(poly.degrees()[i])
    if size > 20 * _MOST_TERMS:
        raise Stuck
    tick(50 + size)
    return poly.compose(*(value if j == i else gen for j, gen in enumerate(poly.context().gens())))


def ordering(goal: Goal) -> Proof | None:
    """For symbols with one lower end: in each of their orders, no coefficient in their gaps is negative."""
    form, context = goal.form, goal.context
    lows = {i: bound for i, atom in used(form) if (bound := numeric(context, atom).get(1))}
    alike = len(lows) == len(used(form)) and len({bound.value for bound in lows.values()}) == 1
    if not 2 <= len(lows) <= 5 or not alike or not goal.first_time("ordering"):
        return None
    gens, polys = form.num.context().gens(), {}
    for order in permutations(lows):
        poly = form.num
        for low, high in reversed(list(pairwise(order))):
            poly = _composed(poly, high, gens[high] + gens[low])
        polys[order] = _composed(poly, order[0], gens[order[0]] + lows[order[0]].number)
        if any(c < 0 for c in polys[order].coeffs()):
            return None

    def insert(
        order: tuple[int, ...], rest: list[int], place: int, known: dict[tuple[int, int], Proof]
    ) -> Proof:
        """Insertion sort, with a case for each comparison. `known[i, j]` shows that atom j − atom i ≥ 0."""
        if not rest:
            signs = [lows[order[0]].proof(context), *(known[pair] for pair in pairwise(order))]
            gaps = dict(zip(order, (proof.claim.expr for proof in signs), strict=True))
            atoms = tuple(gaps.get(i, atom) for i, atom in enumerate(form.atoms))
            return goal.equals(form._replace(atoms=atoms).write(polys[order]), *signs)
        if place == len(order):
            return insert((*order, rest[0]), rest[1:], 0, known)
        new, old = rest[0], order[place]
        gap = form.atoms[old] - form.atoms[new]
        new_is_lower = assume(Fact(gap, ">="))
        mirrored = Fact(form.atoms[new] - form.atoms[old], ">=")
        old_is_lower = context.equal(mirrored, -gap, assume(Fact(gap, "<=")))
        inserted = (*order[:place], new, *order[place:])
        cases = {
            ">=": insert(inserted, rest[1:], 0, known | {(new, old): new_is_lower}),
            "<=": insert(order, rest, place + 1, known | {(old, new): old_is_lower}),
        }
        return context.cases(goal.fact, gap, cases)

    return insert((), list(lows), 0, {})


@rationed
def quadratic(goal: Goal) -> Proof | None:
    """ax² + bx + c ≥ 0 if a, c and 4ac − b² are; likewise with >."""
    form, context = goal.form, goal.context
    for i, x in used(form):
        if form.num.degrees()[i] != 2:
            continue
        polys = by_powers(form.num, i)
        c, b, a = map(form.write, polys)
        room = form.write(4 * polys[2] * polys[0] - polys[1] ** 2)
        if context.hopeless(Fact(room, goal.fact.op)) or context.hopeless(Fact(a, goal.fact.op)):
            continue
        square = ((times(2, a, x) + b) ** 2 + room) / times(4, a)
        roomy = goal.sub(room)
        if leading := context.side(Fact(a, ">"), 1):
            return goal.equals(square, leading, roomy)
        leading, last = goal.all([Fact(a, ">="), Fact(c, ">=")])
        # Where a = 0, the discriminant forces b = 0, and only c is left.
        flat = assume(Fact(a, "="))
        clash = context.equal(Fact(room, "<"), times(4, a, c) - b**2, flat, assume(Fact(b, "!=")))
        only_c = goal.equals(total([times(a, x**2), times(b, x), c]), flat, assume(Fact(b, "=")), last)
        if_flat = context.cases(goal.fact, b, {"=": only_c, "!=": context.absurd(goal.fact, clash, roomy)})
        if_curved = goal.equals(square, assume(Fact(a, ">")), roomy)
        return context.cases(goal.fact, a, {">": if_curved, "=": if_flat}, leading)
    return None


def cells(goal: Goal) -> Proof | None:
    """The checker's decomposition, on the facts that involve few further atoms."""
    context = goal.context
    atoms = {atom for _, atom in used(goal.form)}
    if goal.strict or len(atoms) > min(_MOST_CELL_ATOMS, goal.depth + 1) or not goal.first_time("cells"):
        return None
    forms = {fact: context.algebra.form(fact.expr) for fact in context.facts if fact.op != "!="}
    atoms_of = {fact: {atom for _, atom in used(form)} for fact, form in forms.items() if form.den == 1}
    wider = atoms.union(*(each for each in atoms_of.values() if each & atoms))
    if len(wider) <= _MOST_CELL_ATOMS and all(atom.op == "var" for atom in wider - atoms):
        atoms = wider
    in_order = sorted(atoms, key=lambda atom: (atom.size, show(atom)))
    bounds = [bound for atom in in_order for bound in _box(context, atom, goal.depth)]
    lines = [bound.proof(context) for bound in bounds]
    weak = []
    for fact, each in atoms_of.items():
        is_range = len(each) == 1 and forms[fact].num.total_degree() == 1
        if is_range or not each <= atoms:
            continue
        if fact.op == ">":
            lines.append(assume(fact))
        else:
            weak.append(fact)
    if weak:
        return _cells_with_slack(goal, lines, weak)
    return context.step("cells", goal.fact, lines)


def _cells_with_slack(goal: Goal, lines: list[Proof], weak: list[Fact]) -> Proof | None:
    """The rule takes only strict conditions. Where f ≥ 0 fails, h ≥ 0 gives h − κf > 0: nearly as good."""
    context = goal.context
    fails = assume(goal.fact.opposite())
    scale = number(1000 * max(map(abs, goal.form.num.coeffs())))
    for slack in (-goal.f / scale, (goal.f / scale) ** 2):
        loosened = []
        for fact in weak:
            signs = (1, -1) if fact.op == "=" else (1,)
            for sign in signs:
                e = total([signed(sign, fact.expr), slack])
                loosened.append(context.equal(Fact(e, ">"), e, assume(fact), fails))
        try:
            found = context.step("cells", goal.fact, lines + loosened)
        except Refused:
            continue
        return context.cases(goal.fact, goal.f, {">=": assume(goal.fact), "<": found})
    return None


def _box(context: Context, atom: Expr, depth: int) -> Iterable[Bound]:
    found = numeric(context, atom)
    if atom.op != "var" and depth:
        for bound in guessed(context, atom, []):
            if rational(bound.value) is not None and context.side(bound.gap, 1):
                found[bound.side] = bound
    return found.values()


def balls(goal: Goal) -> Proof | None:
    """Ball arithmetic on a finite box, if f keeps well clear of 0, or is too small for floats to tell."""
    context, value = goal.context, goal.points.estimate(goal.f)[0]
    ranges = [numeric(context, symbol(name)) for name in sorted(goal.f.symbols)]
    if not 0 < len(ranges) <= 3 or any(len(ends) < 2 for ends in ranges) or not len(value):
        return None
    tiny = goal.points.vanishes(goal.f)
    promising = tiny or value.min() > 10.0 ** (len(ranges) - 6) * np.median(value)
    if not promising or not goal.first_time("balls"):
        return None
    lines = [bound.proof(context) for ends in ranges for bound in ends.values()]
    return context.step("bounds", goal.fact, lines, bits=4096 if tiny else 100)
