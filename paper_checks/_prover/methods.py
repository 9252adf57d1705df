"""The order in which methods are tried. Where one reduction loses nothing, no other is tried."""

from collections.abc import Iterator

from . import algebra, analysis, atoms, combinations, elimination, hypotheses
from .floats import has_part
from .forms import moduli, root_of, used
from .search import FALSE, Goal, Method


def methods(goal: Goal) -> Iterator[Method]:
    """Cheap methods first."""
    context, op = goal.context, goal.fact.op
    if goal.fact != FALSE and not (op == "defined" and any(f.op == "=" for f in context.facts)):
        yield algebra.shape
    if hypotheses.solution(context):
        yield hypotheses.solve_equation
    elif op == "defined":
        yield from (algebra.shape, atoms.branches, hypotheses.split_equation)
    elif goal.fact == FALSE:
        yield from (combinations.combine, atoms.branches, hypotheses.split_equation, hypotheses.contradiction)
    elif context.hopeless(goal.fact):
        context.prover.give_up(goal)
    else:
        yield from _for_a_plausible_goal(goal)


def _for_a_plausible_goal(goal: Goal) -> Iterator[Method]:
    context = goal.context
    context.algebra.check_defined(goal.f)
    yield algebra.shape  # again, as the signs of bases and denominators are now known
    if (
        goal.direct
        and goal.fact.op in (">", ">=")
        and has_part(goal.f, "exp")
        and goal.points.vanishes(goal.f)
    ):
        yield algebra.balls  # floats may underflow, and the normal form would cancel worse
    if goal.fact.op not in (">", ">="):
        yield from (algebra.other_relation, atoms.branches, hypotheses.split_equation, atoms.unequal)
    elif algebra.tidy(goal) is not goal.f:
        yield algebra.simplify
    elif goal.form.den != 1:
        yield from _for_a_quotient(goal)
    elif not goal.f.symbols:  # balls have failed, so it is 0 or very nearly
        yield from (algebra.product, atoms.branches, atoms.exponentials, atoms.raising)
    else:
        yield algebra.coefficients
        if algebra.factored(goal):
            yield algebra.product
        else:
            polynomial = all(atom.op == "var" for _, atom in used(goal.form))
            yield from _for_a_polynomial(goal) if polynomial else _with_atoms(goal)
        yield from (hypotheses.split_equation, atoms.branches, atoms.unequal)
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
    elif analysis.plain_zero(goal):
        yield from (algebra.quick_quotient, analysis.cut_at_zero)
    elif not goal.depth or analysis.scaling(goal) or atoms.closed_fact(goal, roots=False):
        yield algebra.quotient
        yield from [analysis.monotone] * bool(goal.depth)
    else:  # a Taylor remainder is simplest before its denominators are cleared
        yield from (
            algebra.quick_quotient,
            analysis.monotone,
            analysis.widen,
            algebra.balls,
            algebra.quotient,
        )
        yield from (analysis.cut, analysis.reciprocal, analysis.halve)


def _is_linked(goal: Goal) -> bool:
    return any(len(fact.expr.symbols) > 1 for fact in goal.context.facts)


def _for_a_polynomial(goal: Goal) -> Iterator[Method]:
    if len(goal.context.names) == 1:
        yield from (algebra.cells, algebra.margin, elimination.eliminate, combinations.combine)
        return
    yield from (hypotheses.forget, elimination.eliminate, algebra.ordering)
    if _is_linked(goal) or goal.depth:
        yield combinations.combine
    if goal.depth:
        yield from (
            algebra.quadratic,
            algebra.cells,
            algebra.factor_cases,
            analysis.homogeneous,
            algebra.reflect,
            elimination.estimate,
        )
        yield from (algebra.margin, algebra.balls, analysis.monotone, analysis.concave, analysis.cut)


def _with_atoms(goal: Goal) -> Iterator[Method]:
    yield from (atoms.compare, atoms.trigonometric, hypotheses.forget)
    if atoms.closed_fact(goal, roots=False):
        yield from (elimination.eliminate, atoms.zero_base)
        return
    if moduli(goal.f):
        yield from [combinations.as_written] * _is_linked(goal)
        yield atoms.branches
        return
    yield elimination.eliminate
    if len(used(goal.form)) == 1:
        yield from (algebra.cells, algebra.margin)
    if atoms.plain_root(goal):
        yield atoms.name_root
    yield atoms.exponentials
    if analysis.plain_zero(goal):
        yield analysis.cut_at_zero
        return
    if not goal.depth:
        return
    if atoms.two_powers(goal):
        yield atoms.logarithms
    yield from (atoms.raising, analysis.homogeneous, analysis.monotone, analysis.widen)
    yield from (
        algebra.quadratic,
        algebra.factor_cases,
        atoms.zero_base,
        analysis.cut,
        analysis.concave,
        algebra.balls,
    )
    if len(goal.form.num) <= 8 or _is_linked(goal):
        yield combinations.combine
    yield from (
        elimination.estimate,
        algebra.cells,
        atoms.logarithms,
        analysis.reciprocal,
        algebra.drop_term,
    )
    if goal.depth > 1:
        yield from (atoms.name_root, atoms.name_angle, algebra.margin)
    yield analysis.halve
