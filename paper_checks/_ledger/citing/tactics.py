"""The order of attempts at a step. Cheap ones come first, and splitting into cases comes last."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._checker.expressions import ONE, Expr, Relation
from ..rules import Argument, Case, Citable, Citation, Known, Statement, citations_of, normal, only, opposite
from ..terms import K, Language
from . import coordinates, runs, telescoping
from .book import Book, Fact, behind
from .context import QUICK, Attempt, Context
from .forms import PIECEWISE, sides, visible
from .instances import Source
from .scalars import Scalars
from .vectors import Space, everything_in, note_vectors

_MOST_SPLITS = 4  # inside each other
_MOST_CHOICES = 3  # of a relation for a single split


class Contradictory(Exception):
    """What the step cites and supposes cannot hold together."""


def propose(
    statement: Statement, argument: Argument, known: Known, language: Language
) -> dict[str, Any] | None:
    """A proposal for `lemmas.read`. Raises TimeoutError at the limit of work."""
    book = Book(language, known)
    for when in ("", "next", "first") if "k" in language.quantities else ("",):
        note_vectors(book, statement, when)
    book.totals = runs.running(language, "total", *sides(statement.claims))
    conditions, claims = normal(statement, language)
    cases = [language.relation(case.condition) for case in argument.cases if case.condition]
    context = Context(book, partial(_attempts, cases), _sources(argument, known), conditions)
    with np.errstate(all="ignore"):
        for effort in (0, 1, _MOST_SPLITS):
            found = context.by_induction(claims, effort) if argument.base is not None else None
            found = found or context.prove_each(claims, effort, may_induct=True)
            if not found and len(claims) > 1 and context.cites("next", "first"):
                found = context.by_induction(claims, effort)  # the claims may need each other
            if found and any(each.absurd for each in found):
                raise Contradictory
            if found:
                return book.proposal(behind(found, context)[0])
    return None


def _sources(argument: Argument, known: Known) -> list[Source]:
    found = []
    for citation in citations_of(argument):
        if citation.id is None:
            found.append(Source(citation))
        elif citation.id in known:
            halves = known[citation.id]
            if citation.rule:
                statement = halves[citation.otherwise].guarded(citation.pick)
                found.append(Source(citation, statement, is_fixed=True))
            for place, half in enumerate(halves):
                found += _by_guards(replace(citation, rule="", otherwise=bool(place)), half)
    return found


def _by_guards(citation: Citation, cited: Citable) -> Iterator[Source]:
    """Claims with different guards are tried apart, so that one which fails holds no other back."""
    groups: dict[tuple[Relation, ...], list[int]] = {}
    for place in citation.pick or range(1, len(cited.statement.claims) + 1):
        groups.setdefault(cited.guards.get(place, ()), []).append(place)
    for places in groups.values():
        pick = tuple(places) if len(groups) > 1 else citation.pick
        yield Source(replace(citation, pick=pick), only(places, cited.guarded(places)))


def _attempts(
    cases: Sequence[Relation], context: Context, goal: Relation, effort: int, may_induct: bool
) -> Iterator[Attempt]:
    """`cases` are those that the step itself distinguishes."""
    own = everything_in(goal.lhs, goal.rhs)
    is_one_step = any(e.op == "next" for e in own) and not _is_about_a_run(context, own)
    yield "combine", partial(_combined, context, goal, 0)
    yield "prover", partial(_by_the_prover, context, goal)
    if effort == QUICK:
        return
    if may_induct and not is_one_step:
        yield from _over_the_run(context, goal)
    yield "combine more", partial(_combined, context, goal, 1)
    yield "term by term", partial(coordinates.term_by_term, context, goal)
    yield "vanishing terms", partial(coordinates.by_vanishing_terms, context, goal)
    yield "maximum", partial(coordinates.at_a_maximum, context, goal)
    if (
        may_induct
        and not is_one_step
        and (_is_about_a_run(context, _terms(context, goal)) or context.cites("first"))
    ):
        yield ("induction", effort), partial(_by_induction, context, goal, effort)
    if effort:
        yield ("cases", effort, may_induct), partial(_by_cases, cases, context, goal, effort, may_induct)
    if effort == _MOST_SPLITS or (effort and not context.splits.get(goal)):
        yield "combine all", partial(_combined, context, goal, 2)
    if may_induct and effort == _MOST_SPLITS and context.cites("next", "first"):
        yield from _over_the_run(context, goal)  # a claim about one iteration seldom needs these
        for splits in (0, 2) if context.cites("first") else (0,):
            yield ("induction", splits), partial(_by_induction, context, goal, splits)


def _over_the_run(context: Context, goal: Relation) -> Iterator[Attempt]:
    if _is_about_a_run(context, _terms(context, goal)):
        yield "telescope", partial(telescoping.telescoped, context, goal, may_fall=False)
        yield "quick induction", partial(_by_induction, context, goal, QUICK)
        yield "strengthen", partial(telescoping.strengthened, context, goal)
        yield "fall", partial(telescoping.telescoped, context, goal, may_fall=True)


def _terms(context: Context, goal: Relation) -> list[Expr]:
    return everything_in(goal.lhs, goal.rhs, *sides(each.relation for each in context.supposed))


def _is_about_a_run(context: Context, terms: Sequence[Expr]) -> bool:
    return any(e is K or e.op == "first" or context.language.is_running(e) for e in terms)


def _combined(context: Context, goal: Relation, breadth: int) -> Fact | None:
    book, gathered = context.book, context.gathered([goal.lhs, goal.rhs], breadth)
    if breadth == 2 and context.language.is_norm(Expr("norm", ONE)):
        # Cauchy–Schwarz speaks of norms, even where the step has only their squares.
        space = Space(book, list(gathered.facts.values()), [goal.lhs, goal.rhs])
        for vector in space.written if len(space.written) <= 4 else ():
            gathered.add(*book.cite(book.law("norm", vector)))
    return context.once(("facts", goal, gathered.contents), partial(context.combined, gathered, goal))


def _by_the_prover(context: Context, goal: Relation) -> Fact | None:
    """It splits moduli and maxima into their cases faster than `_by_cases` does."""
    if not any(e.op in PIECEWISE for e in visible(context.language, goal.lhs, goal.rhs)):
        return None
    facts = [*context.supposed, *context.gathered([goal.lhs, goal.rhs]).cited]
    return Scalars(context.book, facts[:8]).prove(goal)


def _by_induction(context: Context, goal: Relation, effort: int) -> Fact | None:
    found = context.by_induction([goal], effort)
    return found[0] if found else None


def _by_cases(
    cases: Sequence[Relation], context: Context, goal: Relation, effort: int, may_induct: bool
) -> Fact | None:
    gathered = context.gathered([goal.lhs, goal.rhs])
    gathered.discharge()
    left = _MOST_CHOICES if effort == 1 else 1
    for condition in _choices(cases, context, goal):
        denial = context.language.relation(opposite(condition))
        if context.once(("denied", goal, condition), partial(gathered.show, denial)):
            continue
        holds, fails = context.supposing(condition), context.supposing(denial)
        is_lasting = not context.varies(condition) or condition.lhs.symbols | condition.rhs.symbols == {"k"}
        first = holds.prove(goal, effort - 1, may_induct and is_lasting)
        if first and (second := fails.prove(goal, effort - 1, may_induct and is_lasting)):
            (by, outside), (otherwise, more) = behind([first], holds), behind([second], fails)
            argument = Argument(cases=(Case(condition, by), Case(None, otherwise)))
            (found,) = context.book.concluded([goal], list(dict.fromkeys(outside + more)), argument)
            return replace(found, absurd=first.absurd and second.absurd)
        left -= 1
        if not left:
            break
    return None


def _choices(cases: Sequence[Relation], context: Context, goal: Relation) -> list[Relation]:
    """The step's own cases; then those of a modulus or maximum in the goal; and those about k last."""
    language = context.language
    settled = {
        r for each in context.supposed for r in (each.relation, language.relation(opposite(each.relation)))
    }
    pieces = {arg for e in visible(language, goal.lhs, goal.rhs) if e.op in PIECEWISE for arg in e.args}

    def rank(r: Relation) -> tuple[bool, ...]:
        is_about_k = r.lhs.symbols | r.rhs.symbols <= {"k"}
        is_later = any(e.op == "next" for e in everything_in(r.lhs, r.rhs))
        return r not in cases, pieces.isdisjoint((r.lhs, r.rhs)), is_about_k, is_later

    choices = dict.fromkeys([*cases, *context.splits.get(goal, [])])
    return sorted((r for r in choices if r not in settled), key=rank)[:12]
