"""Ways to prove a claim about whole vectors by an argument at one coordinate."""

from collections.abc import Iterator

from ..._checker.expressions import ONE, ZERO, Expr, Relation, total
from ..rules import Argument, Citation, opposite
from .book import Fact, behind, margin
from .combination import Combination, contradictory
from .context import Context
from .forms import Elimination, Field, atoms, sides
from .gathering import Gathered
from .scalars import Scalars
from .vectors import Space, holds_everywhere


def term_by_term(context: Context, goal: Relation) -> Fact | None:
    """Cancel all that is not a sum by means of the facts, and prove the rest one coordinate at a time."""
    language, gathered = context.language, context.gathered([goal.lhs, goal.rhs])
    if goal.op == "!=" or not any(e.op == "sum" for e in atoms(language, goal.lhs, goal.rhs)):
        return None
    space = Space(context.book, list(gathered.facts.values()), [goal.lhs, goal.rhs])
    if space.is_quadratic and not space.inequalities:  # completing squares has done all that this could
        return None
    if goal.op == "=":
        halves = [
            term_by_term(context, Relation(a, "<=", b))
            for a, b in ((goal.lhs, goal.rhs), (goal.rhs, goal.lhs))
        ]
        gathered.add(*filter(None, halves))
        return gathered.show(goal) if all(halves) else None
    if (summand := _summand(gathered, goal)) is None:
        return None
    for op in dict.fromkeys(("<=", goal.op)):
        proof = context.prove(language.relation(Relation(ZERO, op, summand)), 1)
        if proof and holds_everywhere(proof, language):
            gathered.add(*context.book.cite(Citation("", "sum", relations=(proof.relation,)), [proof]))
            if found := gathered.show(goal):
                return found
    return None


def _summand(gathered: Gathered, goal: Relation) -> Expr | None:
    """A term whose sum is what is left of the goal. A linear program that sees no sum picks the facts."""
    search = Combination(gathered.book, gathered.at_hand(goal), goal)
    if not search.denial or not search.everywhere:
        return None
    point = search.everywhere.point(0)
    columns = search.columns(point)
    others = {key for form in columns.values() for key in form if key.op != "sum"} - {ONE}
    blind = {}
    for fact, form in columns.items():
        op = "<" if fact is search.denial else fact.relation.op.replace("<=", "<").replace("<", "<=")
        stand_in = Fact(fact.relation._replace(op=op))  # only the denial is strict, and so it must be used
        blind[stand_in] = {key: c for key, c in form.items() if key in others}
    if (support := contradictory(blind)) is None:
        return None
    field, elimination = Field(point), Elimination()
    for each in support:
        if each.relation.op != "<":
            elimination.add(field.of(each.margin), others)
    rest = elimination.reduced(field.of(margin(goal)))
    terms = [field.term(c) * key.args[0] for key, c in rest.items() if key.op == "sum"]
    return total(terms) if terms else None


def by_vanishing_terms(context: Context, goal: Relation) -> Fact | None:
    """If Σx⁴ = 0 is supposed, then Σx² = 0 too. That may give the goal, or rule this case out."""
    book, language = context.book, context.language
    denial = language.relation(opposite(goal))
    if _makes_a_sum_vanish(denial):
        context.splits.setdefault(goal, []).append(denial)
    zeros = [each for supposed in context.supposed for each in _other_zeros(context, supposed, goal)]
    if not zeros:
        return None
    gathered = context.gathered([goal.lhs, goal.rhs])
    gathered.add(*zeros)
    if found := gathered.show(goal):
        return found
    for fact in [*context.supposed, *gathered.cited]:
        is_affected = any(zero.relation.lhs in atoms(language, *sides([fact.relation])) for zero in zeros)
        if is_affected and (refuted := gathered.show(language.relation(opposite(fact.relation)))):
            return book.from_contradiction(goal, fact, refuted)
    return None


def _makes_a_sum_vanish(relation: Relation) -> bool:
    """Provided that none of its terms is negative."""
    return relation.lhs.op == "sum" and relation.op in ("=", "<=") and relation.rhs is ZERO


def _other_zeros(context: Context, supposed: Fact, goal: Relation) -> Iterator[Fact]:
    """Each term of a sum that vanishes is 0, and so may be those of other sums at hand."""
    book, vanishing = context.book, supposed.relation.lhs
    if not _makes_a_sum_vanish(supposed.relation):
        return
    if not (sign := Scalars(book, []).prove(Relation(ZERO, "<=", vanishing.args[0]))):
        return
    _, bound = book.cite(Citation("", "term", term=vanishing.args[0]), [sign])
    facts = context.gathered([goal.lhs, goal.rhs]).facts
    for e in atoms(context.language, goal.lhs, goal.rhs, *sides(facts)):
        is_related = e.op == "sum" and e is not vanishing and e.symbols & vanishing.symbols
        if is_related and (zero := Scalars(book, [supposed, bound]).prove(Relation(e.args[0], "=", ZERO))):
            yield from book.cite(Citation("", "sum", relations=(zero.relation,)), [zero])


def at_a_maximum(context: Context, goal: Relation) -> Fact | None:
    """Argue at a coordinate at which some maximum in the goal is attained."""
    language = context.language
    if any(map(language.has_i, [goal, *(each.relation for each in context.supposed)])):
        return None
    for largest in [e for e in atoms(language, goal.lhs, goal.rhs) if e.op == "largest"][:3]:
        inner = context.supposing(language.relation(Relation(largest.args[0], "=", largest)))
        if proof := inner.prove(goal, 2):
            by, outside = behind([proof], inner)
            return context.book.concluded([goal], outside, Argument(by, at=largest.args[0]))[0]
    return None
