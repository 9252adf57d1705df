"""Two ways from each iteration to a claim about the whole run: totals, and a stronger induction."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ..._checker.expressions import ONE, ZERO, Expr, Relation
from ..defined import at_earlier_iterations
from ..rules import Argument, Citation, Statement, is_false
from . import runs
from .averages import at_averages
from .book import Fact, behind
from .context import QUICK, Context
from .forms import atoms, sides, visible
from .instances import Source
from .vectors import Space

_MOST_POTENTIALS = 4


class _Earlier(NamedTuple):
    """The context of any earlier iteration, its facts that vary with k, and those of them that are cited."""

    context: Context
    facts: list[Fact]
    cited: list[Fact]


def telescoped(context: Context, goal: Relation, may_fall: bool) -> Fact | None:
    """Combine the facts at k with the totals of those at every earlier iteration.

    With `may_fall`, there are also guesses: that a term falls or contracts from one iteration to the next,
    that a step size may be replaced by its bound, or that one least value bounds another.
    """
    language = context.language
    terms = [goal.lhs, goal.rhs, *sides(each.relation for each in context.supposed)]
    weights = runs.weights(language, *terms)
    facts = [*_totals(context, goal, weights), *at_averages(context, goal)]
    if may_fall:
        own = [each.relation for each in _earlier(context, goal).facts if not each.kind]
        hopes = [hope for r in own for hope in runs.about_falling(language, r, goal, weights)]
        hopes += runs.at_bounds(language, own)
        hopes += runs.below_its_mean(context.book, own)
        hopes += runs.between_least_values(language, goal, own)
        if not hopes:
            return None
        for hope in hopes:
            splits = 2 if runs.running(language, "least", hope.lhs) else QUICK
            facts.append(context.expected(hope, context.cited, _befores(context), splits))

    def so_far() -> list[Expr]:
        return [*terms, *sides(each.relation for each in facts)]

    for least in runs.running(language, "least", *terms):
        facts += _about_least(context, least, weights, so_far())
    facts += [context.expected(r, list) for r in runs.shifts(language, so_far())]
    started = _started(context)
    cited = sides(each.relation for each in _earlier(context, goal).cited)
    sums = runs.standard_sums(language, [*so_far(), *cited], bool(started))
    facts += [context.expected(r, list, started) for r in sums]
    for weight in weights[1:]:
        positive = Relation(ZERO, "<" if started else "<=", Expr("total", weight))
        facts.append(context.expected(positive, context.cited_about_numbers, started))
    facts += context.signs([e for e in visible(language, *so_far()) if e.op != "total"])
    return _combined_with(context, goal, facts)


def _totals(context: Context, goal: Relation, weights: list[Expr]) -> Iterator[Fact]:
    language, earlier = context.language, _earlier(context, goal)
    befores, started = _befores(context), _started(context)
    for fact in earlier.facts:

        def sources(fact: Fact = fact) -> list[Source]:
            stated = earlier.context.once(("source", fact), partial(_as_sources, context, fact))
            return stated + context.cited_about_numbers()

        for weight in weights:
            yield context.expected(runs.totalled(fact.relation, weight, language), sources, befores)
        if started and fact.relation.op == goal.op == "<":
            strict = runs.totalled(fact.relation, ONE, language, strictly=True)
            yield context.expected(strict, sources, befores + started)


def _about_least(context: Context, least: Expr, weights: list[Expr], terms: list[Expr]) -> list[Fact]:
    """Its square matters for a norm, or if the squares of its term are totalled."""
    language, (e,) = context.language, least.args
    has_sign = language.is_norm(e) or e.op == "abs"
    squares = runs.running(language, "total", language.term(Expr("total", e**2)))
    is_squared = has_sign or set(squares) <= set(runs.running(language, "total", *terms))
    sources = context.cited if is_squared and not has_sign else context.cited_about_numbers
    hopes = [
        *runs.about_least(language, least, weights, is_squared),
        *runs.powers_of_least(language, least, terms),
    ]
    return [context.expected(r, sources, effort=1) for r in hopes]


def strengthened(context: Context, goal: Relation) -> Fact | None:
    """Prove more by induction: the goal, with a term that one iteration passes on to the next."""
    inequalities = [each.relation for each in _earlier(context, goal).cited if each.relation.op != "="]
    hopes = [hope for r in inequalities for hope in runs.potentials(context.language, r, goal)][
        :_MOST_POTENTIALS
    ]
    hopes += [hope for each in context.book.totals for hope in runs.by_parts(context.language, each, goal)]
    kept = _befores(context) + _started(context)
    for hope in dict.fromkeys(map(context.language.relation, hopes)):
        if found := _combined_with(context, goal, [context.expected(hope, context.cited, kept)]):
            return found
    return None


def _combined_with(context: Context, goal: Relation, facts: list[Fact]) -> Fact | None:
    terms = atoms(context.language, *sides(each.relation for each in facts))
    gathered = context.gathered(
        [goal.lhs, goal.rhs, *(e for e in terms if not context.language.is_running(e))]
    )
    gathered.add(*facts)
    return context.combined(gathered, goal)


def _befores(context: Context) -> list[Fact]:
    return [each for each in context.supposed if runs.running(context.language, "before", each.relation.rhs)]


def _started(context: Context) -> list[Fact]:
    """What is supposed about k alone, and rules out k = 0."""
    about_k = [each for each in context.supposed if each.margin.symbols == {"k"}]
    return [each for each in about_k if is_false(context.language.relation(each.relation, 0, True))]


def _earlier(context: Context, goal: Relation) -> _Earlier:
    def gather() -> _Earlier:
        book, language = context.book, context.language
        conditions = tuple(each.relation for each in context.supposed)
        sources = [each for each in context.sources if each.frame is None]
        earlier = Context(book, context.tactics, sources, at_earlier_iterations(conditions, language))
        about = runs.at_any_iteration(language, goal.lhs, goal.rhs, *sides(conditions))
        gathered = earlier.gathered([*about, *(language.term(e, 1) for e in about)])
        gathered.discharge()
        facts = [*earlier.supposed, *gathered.cited]
        facts += filter(None, [gathered.squared(each) for each in facts])
        facts += [each for each in Space(book, list(gathered.facts.values()), about).facts() if each.kind]
        facts = [each for each in facts if context.varies(each.relation) and each.relation.op != "!="]
        return _Earlier(earlier, facts, [each for each in gathered.cited if each in facts])

    return context.once(("earlier", goal), gather)


def _as_sources(context: Context, fact: Fact) -> list[Source]:
    """A lemma that states a fact, under the suppositions behind it."""
    if not (proof := fact.established()):
        return []
    by, outside = behind([proof])
    statement = Statement(tuple(each.relation for each in outside), (proof.relation,))
    return [Source(Citation("", id=context.book.lemma(statement, Argument(by))), statement, is_fixed=True)]
