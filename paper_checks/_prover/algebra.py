"""Algebraic methods. Each takes a goal, and returns a proof, or None, or raises Stuck."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
from flint import fmpq

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Fact, number, rational, symbol, total
from .._checker.limits import Refused, tick
from .._checker.normal import Poly, factor
from .._checker.signs import Known
from .._checker.text import show
from .forms import by_powers, content, power, signed, times, used
from .hypotheses import split
from .ranges import Bound, guessed, numeric
from .search import Context, Goal, Proof, Stuck, assume, need

_MOST_TERMS = 1500  # in a sum of products that a certificate spells out
_MOST_CELL_ATOMS = 4


def shape(goal: Goal) -> Proof | None:
    """The signs of the parts give the sign of the whole."""
    found = goal.context.evident(goal.fact)
    depth = max(goal.depth, 2) if goal.fact.op == "defined" else 2
    return None if found is None else goal.context.step("algebra", goal.fact, (), found, depth, equals=goal.f)


def other_relation(goal: Goal) -> Proof | None:
    """<, ≤, = and ≠, by way of > and ≥."""
    f, op = goal.fact
    if op == "=":
        if goal.form.num == 0:
            return goal.equals(ZERO)
        return goal.equals(f, *goal.all([Fact(f, ">="), Fact(f, "<=")], 0, same=True))
    if op == "!=":
        ways = [Fact(f, each) for each in "><" if not goal.context.hopeless(Fact(f, each))]
        if ways:
            return goal.equals(f, goal.sub(ways[0], 0, same=True))
        constant, factors = factor(goal.form.num)
        parts = [goal.form.write(poly) for poly, _ in factors]
        if parts == [f]:
            return None
        whole = times(constant, *(power(part, k) for part, (_, k) in zip(parts, factors, strict=True)))
        den = goal.form.write(goal.form.den)
        return goal.equals(whole / den, *goal.all((Fact(e, "!=") for e in (*parts, den) if e.symbols), 0))
    form = goal.form
    mirrored = form._replace(num=-form.num).write()
    return _scaled(goal, -1, goal.sub(Fact(mirrored, op.replace("<", ">")), 0, same=True))


def tidy(goal: Goal) -> Expr:
    """The normal form, without a numerical factor."""
    return goal.form._replace(num=goal.form.num / content(goal.form.num)).write()


def simplify(goal: Goal) -> Proof | None:
    if goal.form.num == 0:
        return goal.equals(ZERO)
    return _scaled(goal, content(goal.form.num), goal.sub(tidy(goal), 0, same=True))


def _scaled(goal: Goal, scale: int | fmpq, proof: Proof) -> Proof:
    """The goal is a multiple of what has been proved. Two algebraic steps in a row become one."""
    if proof.rule == "algebra" and Known(p.claim for p in proof.signs).has(
        proof.details["equals"], proof.claim.op
    ):
        e, signs = proof.details["equals"], proof.signs
    else:
        e, signs = proof.claim.expr, (proof,)
    return goal.equals(-e if scale == -1 else times(scale, e), *signs)


def quotient(goal: Goal) -> Proof | None:
    """Multiply by a denominator of known sign, or else by its square."""
    form = goal.form
    den = form.write(form.den)
    if found := goal.context.sign(den, strict=True):
        above = form.write(found[0] * form.num)
        return goal.equals(above / signed(found[0], den), goal.sub(above, 0, same=True), found[1])
    nonzero = need(goal.context.side(Fact(den, "!=")))
    return goal.equals((above := form.write(form.num * form.den)) / den**2, goal.sub(above, 0), nonzero)


def quick_quotient(goal: Goal) -> Proof | None:
    return quotient(replace(goal, depth=0, direct=False))


def factored(goal: Goal) -> tuple[Expr, list[Fact]] | None:
    """The goal as a product, with a sign for each factor, if that looks true and is simpler.

    Factors that change sign stay together.
    """
    if (key := ("factored", goal.fact)) in goal.context.memory:
        return goal.context.memory[key]
    form, found, facts = goal.form, [], []
    constant, factors = factor(form.num)
    largest = max((poly for poly, _ in factors), key=len, default=None)  # it keeps the denominator
    rest = form.num.context().constant(1 if constant > 0 else -1)
    for poly, k in factors if [k for _, k in factors] != [1] else ():
        e = form.write(poly)
        if k % 2 == 0 and not goal.strict:
            found.append(power(e, k))
        elif len(seen := goal.points.signs(e)) == 1 and (form.den == 1 or poly != largest):
            e, rest = form.write((sign := seen.pop()) * poly), rest * sign**k
            found.append(power(e, k))
            facts.append(Fact(e, goal.fact.op))
        elif k % 2 == 0:
            found.append(power(e, k))
            facts.append(Fact(e, "!="))
        else:
            found += [power(e, k - 1)] * (k > 1)
            facts += [Fact(e, "!=")] * (k > 1 and goal.strict)
            rest *= poly
    last = form._replace(num=rest).write()
    facts += [Fact(last, goal.fact.op)] * (last is not ONE)
    fine = found and not any(map(goal.context.hopeless, facts))
    goal.context.memory[key] = (times(abs(constant), *found, last), facts) if fine else None
    return goal.context.memory[key]


def product(goal: Goal) -> Proof | None:
    found = factored(goal)
    return goal.equals(found[0], *goal.all(found[1], 0, same=True)) if found else None


def factor_cases(goal: Goal) -> Proof | None:
    """Two factors change sign together: take each sign of the simpler."""
    form = goal.form
    changing = [
        e for poly, k in factor(form.num)[1] if k % 2 and len(goal.points.signs(e := form.write(poly))) == 2
    ]
    return split(goal, min(changing, key=lambda e: e.size), "><=", 1) if len(changing) > 1 else None


def assemble(
    goal: Goal,
    equals: Callable[[set[Expr]], Expr],
    signs: Sequence[Proof],
    gaps: Sequence[Expr],
    zeros: frozenset[Expr] = frozenset(),
) -> Proof:
    """The goal by the shape of an equal expression, in cases where a gap that is ≥ 0 must be told from 0.

    `equals` gets the gaps that are 0.
    """
    known, e = Known(proof.claim for proof in signs), equals(set(zeros))
    if known.has(e, goal.fact.op) and all(known.has(part.args[1], "!=") for part in [e] if part.op == "/"):
        return goal.equals(e, *signs)
    open_gaps = [gap for gap in gaps if known.signs(gap) == SIGNS[">="]]
    if not open_gaps or len(open_gaps) > 6:
        raise Stuck
    gap = open_gaps[0]
    cases = {
        op: assemble(
            goal, equals, [*signs, assume(Fact(gap, op))], gaps, zeros | {gap} if op == "=" else zeros
        )
        for op in "=>"
    }
    return goal.context.cases(goal.fact, gap, cases, *(p for p in signs if p.claim.expr is gap))


def coefficients(goal: Goal) -> Proof | None:
    """Bernstein's test: the polynomial is a sum of products of the distances to the ends of the ranges."""
    form, context = goal.form, goal.context
    poly, layout = form.num, []
    for i, atom in used(form):
        ends, t, degree = numeric(context, atom), poly.context().gen(i), int(form.num.degrees()[i])
        if len(ends) == 2 and len(poly) * degree > _MOST_TERMS:
            return None
        if len(ends) == 2:  # atom = (lo + hi·t)/(1 + t)
            lo, hi = ends[1].number, ends[-1].number
            if not lo < hi:
                return None
            pieces = (
                c * (lo + hi * t) ** k * (1 + t) ** (degree - k) for k, c in enumerate(by_powers(poly, i))
            )
            poly = sum(pieces, 0 * t) / (hi - lo) ** degree
        elif ends:
            (bound,) = ends.values()
            poly = _composed(poly, i, bound.number + bound.side * t)
        elif any(powers[i] % 2 for powers in poly.monoms()):
            return None
        layout.append((i, degree, [ends[side] for side in (1, -1) if side in ends]))
    if len(poly) > _MOST_TERMS or any(c < 0 for c in poly.coeffs()):
        return None
    terms = []
    for powers, c in poly.terms():
        factors = []
        for i, degree, bounds in layout:
            gaps = [bound.gap.expr for bound in bounds] or [form.atoms[i]]
            factors += [power(gap, k) for gap, k in zip(gaps, (powers[i], degree - powers[i]), strict=False)]
        terms.append(times(c, *factors))
    bounds = [bound for *_, each in layout for bound in each]
    signs = [bound.proof(context) for bound in bounds]
    closed = any(len(each) == 2 and not (each[0].strict or each[1].strict) for *_, each in layout)
    if goal.strict and closed and not Known(p.claim for p in signs).has(total(terms), ">"):
        return None  # both ends of a range cannot be reached at once, which only `eliminate` can say
    return assemble(goal, lambda _: total(terms), signs, [bound.gap.expr for bound in bounds])


def _composed(poly: Poly, i: int, value: Poly) -> Poly:
    if len(poly) * poly.degrees()[i] > 20 * _MOST_TERMS:
        raise Stuck
    tick(50 + len(poly) * int(poly.degrees()[i]))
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
        if not rest:
            signs = [lows[order[0]].proof(context), *(known[pair] for pair in pairwise(order))]
            gaps = dict(zip(order, (proof.claim.expr for proof in signs), strict=True))
            atoms = tuple(gaps.get(i, atom) for i, atom in enumerate(form.atoms))
            return goal.equals(form._replace(atoms=atoms).write(polys[order]), *signs)
        if place == len(order):
            return insert((*order, rest[0]), rest[1:], 0, known)
        new, old = rest[0], order[place]
        below, above = form.atoms[old] - form.atoms[new], form.atoms[new] - form.atoms[old]
        mirrored = context.equal(Fact(above, ">="), -below, assume(Fact(below, "<=")))
        cases = {
            ">=": insert(
                (*order[:place], new, *order[place:]),
                rest[1:],
                0,
                known | {(new, old): assume(Fact(below, ">="))},
            ),
            "<=": insert(order, rest, place + 1, known | {(old, new): mirrored}),
        }
        return context.cases(goal.fact, below, cases)

    return insert((), list(lows), 0, {})


def reflect(goal: Goal) -> Proof | None:
    """Each sign of a symbol that has no bound, so that the tests of coefficients apply."""
    free = [
        x
        for _, x in used(goal.form)
        if x.op == "var" and not any(x.value in f.expr.symbols for f in goal.context.facts)
    ]
    if not free or len(goal.f.symbols) > 5:
        return None
    x, context = free[0], goal.context
    halves = context.having([*context.facts, Fact(x, ">=")])
    upper, lower = (goal.sub(goal.fact.replace({x: value}), 0, halves) for value in (x, -x))
    mirrored = context.equal(Fact(-x, ">="), -x, assume(Fact(x, "<=")))
    lower = context.step(
        "substitution", lower.claim.replace({x: -x}), [lower, mirrored], values={x.value: -x}
    )
    return context.cases(goal.fact, x, {">=": upper, "<=": goal.equals(lower.claim.expr, lower)})


def quadratic(goal: Goal) -> Proof | None:
    """ax² + bx + c ≥ 0 if a, c and 4ac − b² are; likewise with >."""
    form, context = goal.form, goal.context
    for i, x in (pair for pair in used(form) if form.num.degrees()[pair[0]] == 2):
        polys = by_powers(form.num, i)
        c, b, a = map(form.write, polys)
        room = form.write(4 * polys[2] * polys[0] - polys[1] ** 2)
        if context.hopeless(Fact(room, goal.fact.op)) or context.hopeless(Fact(a, goal.fact.op)):
            continue
        square, roomy = ((times(2, a, x) + b) ** 2 + room) / times(4, a), goal.sub(room)
        if leading := context.side(Fact(a, ">"), 1):
            return goal.equals(square, leading, roomy)
        leading, last = goal.all([Fact(a, ">="), Fact(c, ">=")])
        flat, tilted = assume(Fact(a, "=")), assume(Fact(b, "!="))
        clash = context.equal(Fact(room, "<"), times(4, a, c) - b**2, flat, tilted)
        level = goal.equals(total([times(a, x**2), times(b, x), c]), flat, assume(Fact(b, "=")), last)
        level = context.cases(goal.fact, b, {"=": level, "!=": context.absurd(goal.fact, clash, roomy)})
        return context.cases(
            goal.fact, a, {">": goal.equals(square, assume(Fact(a, ">")), roomy), "=": level}, leading
        )
    return None


def cells(goal: Goal) -> Proof | None:
    """The checker's decomposition, on the facts that involve few further atoms.

    It takes only strict conditions. Where the goal f fails, h ≥ 0 gives h − κf > 0: nearly as good.
    """
    form, context = goal.form, goal.context
    atoms = {atom for _, atom in used(form)}
    if goal.strict or len(atoms) > min(_MOST_CELL_ATOMS, goal.depth + 1) or not goal.first_time("cells"):
        return None
    forms = {fact: context.algebra.form(fact.expr) for fact in context.facts if fact.op != "!="}
    needs = {fact: {atom for _, atom in used(each)} for fact, each in forms.items() if each.den == 1}
    wider = atoms.union(*(each for each in needs.values() if each & atoms))
    wider = wider if len(wider) <= _MOST_CELL_ATOMS and all(a.op == "var" for a in wider - atoms) else atoms
    boxes = [
        bound
        for atom in sorted(wider, key=lambda a: (a.size, show(a)))
        for bound in _box(context, atom, goal.depth)
    ]
    lines = [bound.proof(context) for bound in boxes]
    is_range = {fact for fact in needs if len(needs[fact]) == 1 and forms[fact].num.total_degree() == 1}
    conditions = [fact for fact in needs if needs[fact] <= wider and fact not in is_range]
    lines += [assume(fact) for fact in conditions if fact.op == ">"]
    weak = [
        (fact, sign)
        for fact in conditions
        if fact.op != ">"
        for sign in ((1, -1) if fact.op == "=" else (1,))
    ]
    if not weak:
        return context.step("cells", goal.fact, lines)
    fails = assume(goal.fact.opposite())
    scale = number(1000 * max(map(abs, form.num.coeffs())))
    for slack in (-goal.f / scale, (goal.f / scale) ** 2):
        loosened = [(fact, total([signed(sign, fact.expr), slack])) for fact, sign in weak]
        more = [context.equal(Fact(e, ">"), e, assume(fact), fails) for fact, e in loosened]
        try:
            found = context.step("cells", goal.fact, lines + more)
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


def margin(goal: Goal) -> Proof | None:
    """f > 0 if f ≥ δ for some δ > 0."""
    value = goal.points.estimate(goal.f)[0]
    single = [atom.op for _, atom in used(goal.form)] == ["var"]
    if not goal.strict or not (single or (value > 1e-5).all()):
        return None
    for delta in (Fraction(1, 100), Fraction(1, 10**30), *[Fraction(1, 10**300)] * single):
        if proof := goal.context.prove(Fact(goal.f - number(delta), ">="), goal.depth - (not single)):
            return goal.equals(Expr("+", proof.claim.expr, number(delta)), proof)
    return None


def balls(goal: Goal) -> Proof | None:
    """Ball arithmetic on a finite box, if f keeps well clear of 0, or is too small for floats to tell."""
    context, value = goal.context, goal.points.estimate(goal.f)[0]
    boxes = [numeric(context, symbol(name)) for name in sorted(goal.f.symbols)]
    if not 0 < len(boxes) <= 3 or any(len(box) < 2 for box in boxes) or not len(value):
        return None
    tiny = goal.points.vanishes(goal.f)
    if not (tiny or value.min() > 10.0 ** (len(boxes) - 6) * np.median(value)) or not goal.first_time(
        "balls"
    ):
        return None
    lines = [bound.proof(context) for box in boxes for bound in box.values()]
    return context.step("bounds", goal.fact, lines, bits=4096 if tiny else 100)


def drop_term(goal: Goal) -> Proof | None:
    """Leave out a term that is not negative."""
    form = goal.form
    for powers, c in form.num.terms() if len(form.num) <= 4 else ():
        term = form.num.context().term(c, powers)
        facts = [Fact(form.write(term), ">="), Fact(form.write(form.num - term), goal.fact.op)]
        if not any(map(goal.context.hopeless, facts)):
            return goal.equals(Expr("+", facts[0].expr, facts[1].expr), *goal.all(facts))
    return None
