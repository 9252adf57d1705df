"""The order of attempts at a step. Cheap ones come first, and splitting into cases comes last."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._checker.expressions import ONE, ZERO, Expr, Relation, total
from ..defined import at_earlier_iterations
from ..lemmas import LATEST_START
from ..rules import (
    HYPOTHESIS,
    Argument,
    Case,
    Citation,
    Known,
    Statement,
    at_iteration,
    citations_of,
    is_false,
    normal,
    opposite,
)
from ..terms import K, Language
from . import runs
from .book import Book, Fact, behind, margin
from .combination import Combination, contradictory
from .forms import PIECEWISE, Elimination, Field, atoms, sides, visible
from .gathering import Gathered
from .instances import Source
from .scalars import Scalars
from .vectors import Space, everything_in, holds_everywhere, note_vectors

_QUICK = -1
_MOST_SPLITS = 4  # inside each other
_MOST_CHOICES = 3  # of a relation to split on


class Contradictory(Exception):
    """What the step cites and supposes cannot hold together."""


def propose(
    statement: Statement, argument: Argument, known: Known, language: Language
) -> dict[str, Any] | None:
    """A proposal for `lemmas.read`. Raises TimeoutError at the limit of work."""
    book = Book(language, known)
    for when in ("", "next", "first") if "k" in language.quantities else ("",):
        note_vectors(book, statement, when)
    conditions, claims = normal(statement, language)
    context = Context(book, _sources(argument, known), conditions)
    book.memory["cases"] = [language.relation(case.condition) for case in argument.cases if case.condition]
    with np.errstate(all="ignore"):
        for splits in (0, 1, _MOST_SPLITS):
            if found := context.prove_all(claims, splits, induction_first=argument.base is not None):
                if any(each.absurd for each in found):
                    raise Contradictory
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
                found.append(Source(citation, halves[citation.otherwise], is_fixed=True))
            for place, half in enumerate(halves):
                found.append(Source(replace(citation, rule="", otherwise=bool(place)), half))
    return found


class Context:
    """What may be cited, and what is supposed. It is the frame of its own suppositions."""

    def __init__(
        self,
        book: Book,
        sources: Sequence[Source],
        conditions: Sequence[Relation],
        outer: Sequence[Fact] = (),
    ) -> None:
        self.book, self.language, self.sources = book, book.language, list(sources)
        self.supposed = [*outer, *(Fact(r, frame=self) for r in conditions)]
        self.splits: dict[Relation, list[Relation]] = {}
        self._memory: dict[Any, Any] = {}

    def _once(self, key: Any, find: Callable[[], Any]) -> Any:
        if key not in self._memory:
            self._memory[key] = None  # an attempt that leads back to itself fails
            self._memory[key] = find()
        return self._memory[key]

    def prove_all(
        self, goals: Sequence[Relation], splits: int, induction_first: bool = False
    ) -> list[Fact] | None:
        """Several claims may need each other in an induction."""
        if induction_first and (together := self.by_induction(goals, splits)):
            return together
        found = []
        for goal in goals:
            if not (proof := self.prove(goal, splits, may_induct=True)):
                return self.by_induction(goals, splits) if len(goals) > 1 and self._has_recursion() else None
            found.append(proof)
        return found

    def prove(self, goal: Relation, effort: int, may_induct: bool = False) -> Fact | None:
        """effort: `_QUICK`, or how many splits into cases may stand inside each other."""
        for name, attempt in self._attempts(goal, effort, may_induct):
            if found := self._once((goal, name), attempt):
                return found
        return None

    def _attempts(
        self, goal: Relation, effort: int, may_induct: bool
    ) -> Iterator[tuple[object, Callable[[], Fact | None]]]:
        terms = [goal.lhs, goal.rhs, *sides(each.relation for each in self.supposed)]
        is_run = may_induct and self._is_about_a_run(terms)
        yield "combine", partial(self._combined, goal, 0)
        yield "prover", partial(self._by_the_prover, goal)
        if effort == _QUICK:
            return
        if is_run:
            yield "telescope", partial(self._telescoped, goal)
            yield "quick induction", partial(self._by_induction, goal, _QUICK)
            yield "strengthen", partial(self._strengthened, goal)
        yield "combine more", partial(self._combined, goal, 1)
        yield "lift", partial(self._lifted, goal)
        yield "largest", partial(self._at_largest, goal)
        if may_induct and (is_run or self._has_recursion()):
            yield ("induction", effort), partial(self._by_induction, goal, effort)
        if effort:
            yield ("cases", effort, may_induct), partial(self._by_cases, goal, effort, may_induct)
        if effort == _MOST_SPLITS or (effort and not self.splits.get(goal)):
            yield "combine all", partial(self._combined, goal, 2)

    def _has_recursion(self) -> bool:
        """Whether something that is cited speaks of another iteration than k."""
        terms = sides(r for each in self.sources if each.statement for r in each.statement.claims)
        return any(e.op in ("next", "first") for e in everything_in(*terms))

    def _by_induction(self, goal: Relation, effort: int) -> Fact | None:
        found = self.by_induction([goal], effort) if self._varies(goal.lhs, goal.rhs) else None
        return found[0] if found else None

    def _varies(self, *terms: Expr) -> bool:
        return any("k" in self.language.varies(e) for e in terms)

    def _is_about_a_run(self, terms: Sequence[Expr]) -> bool:
        return any(e is K or e.op == "first" or self.language.is_running(e) for e in everything_in(*terms))

    # Combining

    def gathered(self, terms: Sequence[Expr], breadth: int) -> Gathered:
        def gather() -> Gathered:
            found = Gathered(self.book, self.supposed, self.sources, terms, breadth)
            everything = [*terms, *sides(found.facts)]
            found.add(*self._signs(everything))
            for least in runs.running(self.language, "least", *everything):
                found.add(self.expected(Relation(least, "<=", least.args[0]), list))
            if any(
                e.op == "first"
                for each in self._cited()
                for e in everything_in(*sides(each.statement.claims))
            ):
                for sign in runs.invariants(self.language, everything):
                    found.add(*filter(None, [self.expected(sign, self._cited).established()]))
            return found

        return self._once(("gathered", tuple(terms), breadth), gather)

    def _combined(self, goal: Relation, breadth: int) -> Fact | None:
        gathered = self.gathered([goal.lhs, goal.rhs], breadth)
        if breadth == 2 and not self.language.is_function(Expr("norm", ONE)):
            self._bring_norms(gathered, goal)
        return self._once(("facts", goal, gathered.contents), partial(self._from, gathered, goal))

    def _from(self, gathered: Gathered, goal: Relation) -> Fact | None:
        splits = self.splits.setdefault(goal, [])
        found = gathered.show(goal, splits)
        if not found and gathered.discharge():
            found = gathered.show(goal, splits)
        is_plain = all(runs.is_plain(e, self.language) for e in (goal.lhs, goal.rhs))
        splits += [r for r, rule in gathered.undecided if is_plain or rule != "whole"]
        splits += [Relation(a, "<", b) for a, op, b in gathered.facts if op == "!="]
        return found

    def _bring_norms(self, gathered: Gathered, goal: Relation) -> None:
        """Cauchy–Schwarz speaks of norms, even where the step has only their squares."""
        space = Space(self.book, list(gathered.facts.values()), [goal.lhs, goal.rhs])
        for vector in space.written if len(space.written) <= 4 else ():
            gathered.add(*self.book.cite(self.book.law("norm", vector)))

    def _by_the_prover(self, goal: Relation) -> Fact | None:
        """It splits moduli and maxima into their cases faster than `_by_cases` does."""
        if not any(e.op in PIECEWISE for e in visible(self.language, goal.lhs, goal.rhs)):
            return None
        gathered = self.gathered([goal.lhs, goal.rhs], 0)
        return Scalars(self.book, [*self.supposed, *gathered.cited][:8]).prove(goal)

    # Coordinates

    def _lifted(self, goal: Relation) -> Fact | None:
        """Cancel all that is not a sum by means of the facts, and prove the rest one coordinate at a time."""
        language, gathered = self.language, self.gathered([goal.lhs, goal.rhs], 0)
        if goal.op == "!=" or not any(e.op == "sum" for e in atoms(language, goal.lhs, goal.rhs)):
            return None
        space = Space(self.book, list(gathered.facts.values()), [goal.lhs, goal.rhs])
        if space.is_quadratic and not space.inequalities:  # completing squares has done all that this could
            return None
        if goal.op == "=":
            halves = [
                self._lifted(r)
                for r in (Relation(goal.lhs, "<=", goal.rhs), Relation(goal.rhs, "<=", goal.lhs))
            ]
            gathered.add(*filter(None, halves))
            return gathered.show(goal) if all(halves) else None
        for summand in summands(gathered, goal):
            for op in dict.fromkeys(("<=", goal.op)):
                proof = self.prove(language.relation(Relation(ZERO, op, summand)), 1)
                if proof and holds_everywhere(proof, language):
                    gathered.add(*self.book.cite(Citation("", "sum", relations=(proof.relation,)), [proof]))
                    if found := gathered.show(goal):
                        return found
        return None

    def _at_largest(self, goal: Relation) -> Fact | None:
        """Argue at a coordinate at which some maximum in the goal is attained."""
        language = self.language
        if language.has_i(goal) or any(language.has_i(each.relation) for each in self.supposed):
            return None
        for largest in [e for e in atoms(language, goal.lhs, goal.rhs) if e.op == "largest"][:3]:
            attained = language.relation(Relation(largest.args[0], "=", largest))
            inner = Context(self.book, self.sources, [attained], self.supposed)
            if proof := inner.prove(goal, 2):
                by, outside = behind([proof], inner)
                if not any(language.has_i(each.relation) for each in outside):
                    return self.book.concluded([goal], outside, Argument(by, at=largest.args[0]))[0]
        return None

    # Cases

    def _by_cases(self, goal: Relation, splits: int, may_induct: bool) -> Fact | None:
        language = self.language
        gathered = self.gathered([goal.lhs, goal.rhs], 0)
        gathered.discharge()
        settled = {r for f in self.supposed for r in (f.relation, language.relation(opposite(f.relation)))}
        own = {e for each in visible(language, goal.lhs, goal.rhs) if each.op in PIECEWISE for e in each.args}
        choices = [
            r
            for r in dict.fromkeys([*self.book.memory["cases"], *self.splits.get(goal, [])])
            if r not in settled
        ]
        choices.sort(
            key=lambda r: (
                r not in self.book.memory["cases"],
                own.isdisjoint((r.lhs, r.rhs)),
                r.lhs.symbols | r.rhs.symbols <= {"k"},
            )
        )
        tried = 0
        for condition in choices[:12]:
            denial = language.relation(opposite(condition))
            if self._once(("denied", goal, condition), partial(gathered.show, denial)):
                continue
            cases = [self._case(r) for r in (condition, denial)]
            first = cases[0].prove(goal, splits - 1, may_induct)
            if first and (second := cases[1].prove(goal, splits - 1, may_induct)):
                (by, outside), (otherwise, more) = behind([first], cases[0]), behind([second], cases[1])
                argument = Argument(cases=(Case(condition, by), Case(None, otherwise)))
                (found,) = self.book.concluded([goal], list(dict.fromkeys(outside + more)), argument)
                return replace(found, absurd=first.absurd and second.absurd)
            if (tried := tried + 1) >= (_MOST_CHOICES if splits == 1 else 1):
                break
        return None

    def _case(self, condition: Relation) -> Context:
        return self._once(
            ("case", condition), lambda: Context(self.book, self.sources, [condition], self.supposed)
        )

    # Induction

    def by_induction(self, goals: Sequence[Relation], splits: int) -> list[Fact] | None:
        """With all that is supposed; and then without what varies with k, which may not have held earlier."""
        if "k" not in self.language.quantities:
            return None
        lasting = [each for each in self.supposed if not self._varies(each.relation.lhs, each.relation.rhs)]
        for kept in dict.fromkeys((tuple(self.supposed), tuple(lasting))):
            if found := self._inducted(tuple(goals), kept, self.sources, splits):
                return found
        return None

    def _inducted(
        self, goals: tuple[Relation, ...], kept: Sequence[Fact], sources: Sequence[Source], splits: int
    ) -> list[Fact] | None:
        book, language = self.book, self.language
        statement = Statement(tuple(each.relation for each in kept), goals)
        sources = tuple(each for each in sources if each.frame is None)
        starts = (
            k
            for k in range(LATEST_START + 1)
            if not any(map(is_false, at_iteration(statement, language, k).conditions))
        )
        if (start := next(starts, None)) is None:
            return None
        first, later = at_iteration(statement, language, start), normal(statement, language, "next")
        key = ("induction", statement, sources)
        if key not in book.memory:
            begun = [language.relation(Relation(K, ">=", ZERO + start))] if start else []
            step = Context(book, sources, [*later.conditions, *begun])
            step.sources.append(Source(Citation("", id=HYPOTHESIS), statement, frame=step))
            book.memory[key] = Context(book, sources, first.conditions), step
        proofs: list[list[Fact]] = []
        for context, claims in zip(book.memory[key], (first.claims, later.claims), strict=True):
            proofs.append([])
            for claim in claims:
                if not (proof := context.prove(claim, splits)):
                    return None
                proofs[-1].append(proof)
        base, by = (behind(each, context)[0] for each, context in zip(proofs, book.memory[key], strict=True))
        found = book.concluded(goals, kept, Argument(by, base=base, start=start))
        absurd = all(any(each.absurd for each in part) for part in proofs)
        return [replace(each, absurd=absurd) for each in found]

    def expected(
        self,
        relation: Relation,
        sources: Callable[[], Sequence[Source]],
        kept: Sequence[Fact] = (),
        splits: int = _QUICK,
    ) -> Fact:
        """A fact that an induction will be tried for, if it is needed. That may suppose what is `kept`."""
        relation = self.language.relation(relation)
        lasting = [f for f in self.supposed if not self._varies(f.relation.lhs, f.relation.rhs)]
        underway = self.book.memory.setdefault("underway", set())

        def prove() -> Fact | None:
            if relation in underway:
                return None
            underway.add(relation)
            try:
                found = self._inducted((relation,), list(dict.fromkeys([*lasting, *kept])), sources(), splits)
            finally:
                underway.remove(relation)
            return found[0] if found else None

        return self._once(("expected", relation), lambda: Fact(relation, pending=prove, cost=2))

    def _cited(self) -> list[Source]:
        return [each for each in self.sources if each.statement]

    def _about_numbers(self) -> list[Source]:
        """What is cited about constants and step sizes, and does not link two iterations."""

        def is_about_numbers(statement: Statement) -> bool:
            terms = sides(statement.claims)
            is_plain = all(runs.is_plain(e, self.language) for e in terms)
            return is_plain and not any(e.op == "next" for e in everything_in(*terms))

        return [each for each in self.sources if each.statement and is_about_numbers(each.statement)]

    def _signs(self, terms: Sequence[Expr]) -> list[Fact]:
        found = []
        for r in runs.signs(self.language, terms):
            needs_all = r.rhs.op == "least" and not self.language.is_norm(r.rhs.args[0])
            found.append(
                self.expected(
                    r,
                    self._cited if needs_all else self._about_numbers,
                    splits=1 if r.rhs.op == "least" else _QUICK,
                )
            )
        return found

    def _telescoped(self, goal: Relation) -> Fact | None:
        """Combine the facts at k with the totals of those at every earlier iteration."""
        language = self.language
        terms = [goal.lhs, goal.rhs, *sides(each.relation for each in self.supposed)]
        earlier, facts, _ = self._earlier(goal)
        weights = runs.weights(language, *terms)
        befores, started = self._befores(), self._started()
        totals = []
        for fact in facts:
            sources = partial(earlier._as_sources, fact)
            for weight in weights:
                totals.append(
                    self.expected(
                        runs.totalled(fact.relation, weight, language),
                        partial(self._with_numbers, sources),
                        befores,
                    )
                )
            if started and fact.relation.op == "<" and goal.op == "<":
                totals.append(
                    self.expected(
                        runs.totalled(fact.relation, ONE, language, strictly=True), sources, befores + started
                    )
                )
            if not fact.kind:
                totals += [
                    self.expected(r, self._cited, befores)
                    for r in runs.about_falling(language, fact.relation, goal, weights)
                ]
        everything = [*terms, *sides(each.relation for each in totals)]
        for least in runs.running(language, "least", *terms):
            (e,) = least.args
            has_sign = language.is_norm(e) or e.op == "abs"
            is_squared = has_sign or set(
                runs.running(language, "total", language.term(Expr("total", e**2)))
            ) <= set(everything_in(*everything))
            sources = partial(self._about_numbers if has_sign or not is_squared else self._cited)
            totals += [
                self.expected(r, sources, splits=1)
                for r in runs.about_least(language, least, weights, is_squared)
            ]
            totals += [self.expected(Relation(ZERO, "<=", least), sources, splits=1)] if is_squared else []
        everything = [*terms, *sides(each.relation for each in totals)]
        totals += [self.expected(r, list) for r in runs.shifts(language, everything)]
        for weight in weights[1:]:
            positive = Relation(ZERO, "<" if started else "<=", Expr("total", weight))
            totals.append(self.expected(positive, self._about_numbers, started))
        powers = [e for e in visible(language, *everything) if e.op != "total"]
        return self._with_expected(goal, totals + self._signs(powers))

    def _strengthened(self, goal: Relation) -> Fact | None:
        """Prove more by induction: the goal with a term that falls from one iteration to the next."""
        _, _, cited = self._earlier(goal)
        kept = self._befores() + self._started()
        hopes = [
            r
            for fact in cited
            if fact.relation.op in ("<", "<=")
            for r in runs.potentials(self.language, fact.relation, goal)
        ]
        for hope in list(dict.fromkeys(hopes))[:4]:
            if found := self._with_expected(goal, [self.expected(hope, self._cited, kept)]):
                return found
        return None

    def _with_numbers(self, sources: Callable[[], list[Source]]) -> list[Source]:
        return sources() + self._about_numbers()

    def _with_expected(self, goal: Relation, facts: list[Fact]) -> Fact | None:
        terms = atoms(self.language, *sides(each.relation for each in facts))
        gathered = self.gathered(
            [goal.lhs, goal.rhs, *(e for e in terms if not self.language.is_running(e))], 0
        )
        gathered.add(*facts)
        return self._from(gathered, goal)

    def _befores(self) -> list[Fact]:
        return [f for f in self.supposed if runs.running(self.language, "before", f.relation.rhs)]

    def _started(self) -> list[Fact]:
        """What is supposed about k alone, and rules out k = 0."""
        about_k = [f for f in self.supposed if f.relation.lhs.symbols | f.relation.rhs.symbols == {"k"}]
        return [f for f in about_k if is_false(self.language.relation(f.relation, 0, True))]

    def _earlier(self, goal: Relation) -> tuple[Context, list[Fact], list[Fact]]:
        """The context of an earlier iteration, its facts that vary with k, and the cited ones."""

        def gather() -> tuple[Context, list[Fact], list[Fact]]:
            book, language = self.book, self.language
            conditions = tuple(each.relation for each in self.supposed)
            sources = [each for each in self.sources if each.frame is None]
            earlier = Context(book, sources, at_earlier_iterations(conditions, language))
            about = runs.at_any_iteration(language, goal.lhs, goal.rhs, *sides(conditions))
            gathered = earlier.gathered([*about, *(language.term(e, 1) for e in about)], 0)
            gathered.discharge()
            facts = [*earlier.supposed, *gathered.cited]
            facts += filter(None, [gathered.squared(each) for each in facts])
            facts += [each for each in Space(book, list(gathered.facts.values()), about).facts() if each.kind]
            facts = [
                f for f in facts if self._varies(f.relation.lhs, f.relation.rhs) and f.relation.op != "!="
            ]
            return earlier, facts, [each for each in gathered.cited if each in facts]

        return self._once(("earlier", goal), gather)

    def _as_sources(self, fact: Fact) -> list[Source]:
        """A lemma that states one of this context's facts."""

        def state() -> list[Source]:
            if not (proof := fact.established()):
                return []
            by, outside = behind([proof])
            statement = Statement(tuple(each.relation for each in outside), (proof.relation,))
            return [
                Source(Citation("", id=self.book.lemma(statement, Argument(by))), statement, is_fixed=True)
            ]

        return self._once(("source", fact), state)


def summands(gathered: Gathered, goal: Relation) -> Iterator[Expr]:
    """Terms whose sums are what is left of the goal, after facts have cancelled everything else."""
    search = Combination(gathered.book, gathered.at_hand(goal), goal)
    if not search.denial or not search.everywhere:
        return
    point = search.everywhere.point(0)
    columns = search.columns(point)
    if search.denial not in columns:
        return
    linear = {key for form in columns.values() for key in form if key.op != "sum"} - {ONE}
    blind = {fact: {key: c for key, c in form.items() if key in linear} for fact, form in columns.items()}
    blind = {f: form for f, form in blind.items() if form or f is search.denial}
    strict = Fact(Relation(ZERO, "<", ONE))
    weak = {
        Fact(f.relation._replace(op="=" if f.relation.op == "=" else "<="), needs=(f,)): form
        for f, form in blind.items()
        if f is not search.denial
    }
    support = contradictory(weak | {strict: blind[search.denial]})
    if support is None:
        return
    field, elimination = Field(point), Elimination()
    for each in support:
        if each is not strict:
            elimination.add(field.of(each.margin), linear)
    rest = elimination.reduced(field.of(margin(goal)))
    terms = [field.term(c) * key.args[0] for key, c in rest.items() if key.op == "sum"]
    if terms:
        yield total(terms)
