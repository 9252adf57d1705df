"""The order of attempts at a step. Cheap ones come first, and splitting into cases comes last."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._checker.expressions import ONE, ZERO, Expr, Relation, total
from ..defined import at_earlier_iterations
from ..found import citations_of
from ..lemmas import LATEST_START
from ..rules import (
    HYPOTHESIS,
    Argument,
    Case,
    Citation,
    Known,
    Statement,
    at_iteration,
    is_false,
    normal,
    opposite,
)
from ..terms import K, Language, expanded, written
from . import runs
from .book import Book, Fact, behind, margin
from .combination import contradictory
from .forms import PIECEWISE, Elimination, Field, atoms, sides, visible
from .gathering import Gathered
from .instances import Source
from .vectors import Space, everything_in, holds_everywhere, note_vectors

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
                return self.by_induction(goals, splits) if self._is_about_a_run(sides(goals)) else None
            found.append(proof)
        return found

    def prove(self, goal: Relation, splits: int = 0, may_induct: bool = False) -> Fact | None:
        attempts: list[Callable[[Relation], Fact | None]] = [partial(self._combined, breadth=0)]
        is_run = may_induct and self._is_about_a_run(
            [goal.lhs, goal.rhs, *sides(f.relation for f in self.supposed)]
        )
        attempts += [self._telescoped] if is_run else []
        attempts += [partial(self._combined, breadth=1), self._lifted, self._at_largest]
        for place, attempt in enumerate(attempts):
            if found := self._once((goal, place, is_run), partial(attempt, goal)):
                return found
        if (
            may_induct
            and self._varies(goal.lhs, goal.rhs)
            and (inducted := self.by_induction([goal], splits))
        ):
            return inducted[0]
        if splits and (found := self._by_cases(goal, splits, may_induct)):
            return found
        if splits == _MOST_SPLITS or (splits and not self.splits.get(goal)):
            return self._once((goal, "widely"), partial(self._combined, goal, 2))
        return None

    def _varies(self, *terms: Expr) -> bool:
        return any("k" in self.language.varies(e) for e in terms)

    def _is_about_a_run(self, terms: Sequence[Expr]) -> bool:
        return any(e is K or e.op == "first" or self.language.is_running(e) for e in everything_in(*terms))

    # Combining

    def gathered(self, terms: Sequence[Expr], breadth: int) -> Gathered:
        def gather() -> Gathered:
            found = Gathered(self.book, self.supposed, self.sources, terms, breadth)
            everything = [*terms, *sides(found.facts)]
            found.add(
                *(self.expected(r, cited=r.rhs.op == "total") for r in runs.signs(self.language, everything))
            )
            for least in runs.running(self.language, "least", *everything):
                found.add(self.expected(Relation(least, "<=", least.args[0]), cited=False))
            return found

        return self._once(("gathered", tuple(terms), breadth), gather)

    def _combined(self, goal: Relation, breadth: int) -> Fact | None:
        gathered = self.gathered([goal.lhs, goal.rhs], breadth)
        if breadth == 2 and not self.language.is_function(Expr("norm", ONE)):
            self._bring_norms(gathered, goal)
        return self._once(("facts", goal, gathered.contents), partial(self._from, gathered, goal))

    def _from(self, gathered: Gathered, goal: Relation) -> Fact | None:
        splits = self.splits.setdefault(goal, [])
        found = gathered.show(goal, splits=splits, thorough=True)
        if not found and gathered.discharge():
            found = gathered.show(goal, splits=splits, thorough=True)
        splits += gathered.undecided
        splits += [Relation(a, "<", b) for a, op, b in gathered.facts if op == "!="]
        return found

    def _bring_norms(self, gathered: Gathered, goal: Relation) -> None:
        """Cauchy–Schwarz speaks of norms, even where the step has only their squares."""
        space = Space(self.book, list(gathered.facts.values()), [goal.lhs, goal.rhs])
        for vector in space.written if len(space.written) <= 4 else ():
            gathered.add(*self.book.cite(self.book.law("norm", vector)))

    # Coordinates

    def _lifted(self, goal: Relation) -> Fact | None:
        """Cancel all that is not a sum by means of the facts, and prove the rest one coordinate at a time."""
        language, gathered = self.language, self.gathered([goal.lhs, goal.rhs], 0)
        if goal.op == "!=" or not any(e.op == "sum" for e in atoms(language, goal.lhs, goal.rhs)):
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
        cited: bool = True,
        kept: Sequence[Fact] = (),
        source: Callable[[], Source | None] | None = None,
    ) -> Fact:
        """A fact that an induction will be tried for, if it is needed. It may use what is `cited`."""
        relation = self.language.relation(relation)
        lasting = [f for f in self.supposed if not self._varies(f.relation.lhs, f.relation.rhs)]
        kept = [*lasting, *kept]

        def prove() -> Fact | None:
            key = ("underway", relation)
            if self.book.memory.get(key):
                return None
            sources = [
                s
                for s in self.sources
                if cited or not s.statement or not self._varies(*sides(s.statement.claims))
            ]
            sources = [
                s
                for s in sources
                if s.statement
                and (
                    cited
                    or not any(map(self.language.is_function, everything_in(*sides(s.statement.claims))))
                )
            ]
            if source:
                if not (only := source()):
                    return None
                sources = [only]
            self.book.memory[key] = True
            try:
                found = self._inducted(
                    (relation,), kept, sources, 1 if runs.running(self.language, "least", relation.rhs) else 0
                )
            finally:
                self.book.memory[key] = False
            return found[0] if found else None

        return self._once(("expected", relation), lambda: Fact(relation, pending=prove, cost=2))

    def _telescoped(self, goal: Relation) -> Fact | None:
        """Combine the facts at k with the totals of those at every earlier iteration."""
        book, language = self.book, self.language
        terms = [goal.lhs, goal.rhs, *sides(each.relation for each in self.supposed)]
        befores = [
            f for f in self.supposed if f.relation.rhs.op == "before" and language.is_running(f.relation.rhs)
        ]
        conditions = at_earlier_iterations(tuple(each.relation for each in self.supposed), language)
        earlier = Context(book, [each for each in self.sources if each.frame is None], conditions)
        about = runs.at_any_iteration(language, *terms)
        each_time = earlier.gathered([*about, *(language.term(e, 1) for e in about)], 0)
        each_time.discharge()
        facts = [*earlier.supposed, *each_time.cited]
        facts += filter(None, (squared(each_time, each) for each in facts[:]))
        space = Space(book, list(each_time.facts.values()), about)
        facts += [each for each in space.facts() if each.kind]
        weights = runs.weights(language, *terms, *(Expr("total", e) for e in about[:0]))
        totals = []
        for fact in facts:
            if self._varies(fact.relation.lhs, fact.relation.rhs) and fact.relation.op != "!=":
                source = partial(earlier._as_source, fact)
                totals += [
                    self.expected(runs.totalled(fact.relation, w, language), kept=befores, source=source)
                    for w in weights
                ]
        hopes = [
            r
            for least in runs.running(language, "least", *terms)
            for r in runs.about_least(language, least, weights)
        ]
        totals += [self.expected(r, cited=len(weights) > 1) for r in hopes]
        for fact in each_time.cited:
            totals += [
                self.expected(r, kept=befores)
                for r in runs.about_falling(language, fact.relation, goal, weights)
            ]
        everything = [*terms, *sides(each.relation for each in totals)]
        totals += [self.expected(r, cited=False) for r in runs.shifts(language, everything)]
        started = [f for f in self.supposed if f.relation.lhs.symbols | f.relation.rhs.symbols == {"k"}]
        for weight in weights[1:] if started else ():
            totals.append(self.expected(Relation(ZERO, "<", Expr("total", weight)), kept=started))
        outside = [
            e for e in atoms(language, *sides(each.relation for each in totals)) if not language.is_running(e)
        ]
        gathered = self.gathered([goal.lhs, goal.rhs, *outside], 0)
        gathered.add(*totals)
        gathered.add(
            *(
                self.expected(r)
                for r in runs.signs(language, everything)
                if r.rhs.op != "total" or r.rhs.args[0] in weights
            )
        )
        return self._from(gathered, goal)

    def _as_source(self, fact: Fact) -> Source | None:
        """A lemma that states one of this context's facts."""

        def state() -> Source | None:
            if not (proof := fact.established()):
                return None
            by, outside = behind([proof])
            statement = Statement(tuple(each.relation for each in outside), (proof.relation,))
            return Source(Citation("", id=self.book.lemma(statement, Argument(by))), statement, is_fixed=True)

        return self._once(("source", fact), state)


def squared(gathered: Gathered, fact: Fact) -> Fact | None:
    """a² ≤ b², for a fact a ≤ b about norms."""
    language = gathered.language
    norms = {e: Expr("sum", e.args[0] ** 2) for e in atoms(language, fact.margin) if language.is_norm(e)}
    terms = expanded(fact.margin)
    if not norms or len(terms) != 2 or fact.relation.op not in ("<", "<="):
        return None
    squares = []
    for factors, c in sorted(terms.items(), key=lambda term: term[1]):
        square = written({tuple(each for each in factors if each not in norms): c}) ** 2
        for norm in (each for each in factors if each in norms):
            square *= norms[norm]
        squares.append(square)
    goal = language.relation(Relation(squares[0], "<=", squares[1]))
    return Fact(goal, pending=partial(gathered.show, goal))


def summands(gathered: Gathered, goal: Relation) -> Iterator[Expr]:
    """Terms whose sums are what is left of the goal, after facts have cancelled everything else."""
    search = gathered.combination(goal, with_sums=False)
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
