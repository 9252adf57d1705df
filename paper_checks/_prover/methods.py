"""The order in which methods are tried. Where one reduction loses nothing, no other is tried."""

from collections.abc import Iterator

from . import algebra, analysis, atoms, combinations, cuts, elimination, hypotheses, polynomials, variables
from .floats import has_part
from .forms import moduli, root_of, used
from .search import FALSE, Goal, Method


def methods(goal: Goal) -> Iterator[Method]:
    """Cheap methods first."""
    context = goal.context
    asks_defined = goal.fact.op == "defined"
    has_equation = any(fact.op == "=" for fact in context.facts)
    if goal.fact != FALSE and not (asks_defined and has_equation):
        yield algebra.shape
    if hypotheses.solution(context):
        yield hypotheses.solve_equation
    elif asks_defined:
        yield from (algebra.shape, atoms.branches, hypotheses.split_equation)
    elif goal.fact == FALSE:
        yield from (combinations.combine, atoms.branches, hypotheses.split_equation, hypotheses.contradiction)
    elif context.hopeless(goal.fact):
        context.prover.give_up(goal)
    else:
        yield from _for_a_plausible_goal(goal)


def _for_a_plausible_goal(goal: Goal) -> Iterator[Method]:
    goal.context.algebra.check_defined(goal.f)
    yield algebra.shape  # again, as the signs of bases and denominators are now known
    if goal.fact.op not in (">", ">="):
        yield from (algebra.other_relation, atoms.branches, hypotheses.split_equation, atoms.unequal)
        return
    if goal.direct and has_part(goal.f, "exp") and goal.points.vanishes(goal.f):
        yield polynomials.balls  # floats may underflow, and the normal form would cancel worse
    if algebra.tidy(goal) is not goal.f:
        yield algebra.simplify
    elif goal.form.den != 1:
        yield from _for_a_quotient(goal)
    elif not goal.f.symbols:  # balls have failed, so it is 0 or very nearly
        yield from (algebra.product, atoms.branches, atoms.exponentials, atoms.raising)
    else:
        yield polynomials.coefficients
        if algebra.factored(goal):
            yield algebra.product
        elif all(atom.op == "var" for _, atom in used(goal.form)):
            yield from _for_a_polynomial(goal)
        else:
            yield from _with_atoms(goal)
        yield from _on_the_facts(goal)


def _on_the_facts(goal: Goal) -> Iterator[Method]:
    yield from (hypotheses.split_equation, atoms.branches, atoms.unequal, hypotheses.split_product)
    if not goal.points.count:
        yield hypotheses.contradiction
    yield hypotheses.contrapositive
    if goal.strict and goal.depth:
        yield atoms.face


def _for_a_quotient(goal: Goal) -> Iterator[Method]:
    transcendental = any(atom.op != "var" and root_of(atom) < 2 for _, atom in used(goal.form))
    if not transcendental or moduli(goal.f) or atoms.two_powers(goal):
        yield algebra.quotient
    elif algebra.factored(goal):
        yield algebra.product
    elif cuts.plain_zero(goal):
        yield from (algebra.quick_quotient, cuts.cut_at_zero)
    elif not goal.depth:
        yield algebra.quotient
    elif variables.scaling(goal) or atoms.closed_fact(goal, roots=False):
        yield from (algebra.quotient, analysis.monotone)
    else:  # a Taylor remainder is simplest before its denominators are cleared
        yield from (algebra.quick_quotient, analysis.monotone, polynomials.balls, algebra.quotient)
        yield from (cuts.cut, variables.reciprocal, cuts.halve)


def _for_a_polynomial(goal: Goal) -> Iterator[Method]:
    if len(goal.context.names) == 1:
        yield from (polynomials.cells, algebra.margin, elimination.eliminate, combinations.combine)
        return
    yield from (hypotheses.forget, elimination.eliminate, polynomials.ordering)
    if goal.context.is_linked or goal.depth:
        yield combinations.combine
    if goal.depth:
        yield from (polynomials.quadratic, polynomials.cells, algebra.factor_cases, variables.homogeneous)
        yield from (algebra.margin, polynomials.balls, analysis.monotone, analysis.concave)
        yield from (cuts.cut, variables.widen)


def _with_atoms(goal: Goal) -> Iterator[Method]:
    yield from (atoms.compare, atoms.trigonometric, hypotheses.forget)
    if atoms.closed_fact(goal, roots=False):
        yield from (elimination.eliminate, atoms.zero_base)
        return
    if moduli(goal.f):
        if goal.context.is_linked:
            yield combinations.as_written
        yield atoms.branches
        return
    yield elimination.eliminate
    if len(used(goal.form)) == 1:
        yield from (polynomials.cells, algebra.margin)
    if atoms.plain_root(goal):
        yield atoms.name_root
    yield atoms.exponentials
    if cuts.plain_zero(goal):
        yield cuts.cut_at_zero
    elif goal.depth:
        yield from _costly_with_atoms(goal)


def _costly_with_atoms(goal: Goal) -> Iterator[Method]:
    if atoms.two_powers(goal):
        yield atoms.logarithms
    yield from (atoms.raising, variables.homogeneous, analysis.monotone, polynomials.quadratic)
    yield from (algebra.factor_cases, atoms.zero_base, cuts.cut, analysis.concave, polynomials.balls)
    if len(goal.form.num) <= 8 or goal.context.is_linked:
        yield combinations.combine
    yield from (elimination.estimate, polynomials.cells, atoms.logarithms, variables.reciprocal)
    if goal.depth > 1:
        yield from (atoms.name_angle, atoms.name_root, algebra.margin)
    yield from (variables.widen, cuts.halve)
