"""What a part of an argument may cite and suppose, and two ways to a goal: combining and induction."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..._checker.expressions import Expr, Relation, number
from ..lemmas import LATEST_START
from ..rules import HYPOTHESIS, Argument, Citation, Statement, at_iteration, is_false, normal
from ..terms import K
from . import runs
from .book import Book, Fact, behind
from .forms import sides
from .gathering import Gathered
from .instances import Source
from .vectors import everything_in

QUICK = -1  # the least effort. Any other is the number of splits into cases that may stand inside each other.
Attempt = tuple[object, Callable[[], Fact | None]]  # with a name, so that it is made only once
Tactics = Callable[["Context", Relation, int, bool], Iterator[Attempt]]


class Context:
    """It is the frame of its own suppositions.

    splits: for each goal that was tried, the relations on which a split into cases might help.
    """

    def __init__(
        self,
        book: Book,
        tactics: Tactics,
        sources: Sequence[Source],
        conditions: Sequence[Relation],
        outer: Sequence[Fact] = (),
    ) -> None:
        self.book, self.language, self.tactics = book, book.language, tactics
        self.sources = list(sources)
        self.supposed = [*outer, *(Fact(r, frame=self) for r in conditions)]
        self.splits: dict[Relation, list[Relation]] = {}
        self._memory: dict[Any, Any] = {}

    def once(self, key: Any, find: Callable[[], Any]) -> Any:
        if key not in self._memory:
            self._memory[key] = None  # an attempt that leads back to itself fails
            self._memory[key] = find()
        return self._memory[key]

    def supposing(self, condition: Relation) -> Context:
        inner = partial(Context, self.book, self.tactics, self.sources, [condition], self.supposed)
        return self.once(("supposing", condition), inner)

    def prove(self, goal: Relation, effort: int, may_induct: bool = False) -> Fact | None:
        for name, attempt in self.tactics(self, goal, effort, may_induct):
            if found := self.once((goal, name), attempt):
                return found
        return None

    def varies(self, relation: Relation) -> bool:
        return "k" in self.language.varies(relation.lhs) | self.language.varies(relation.rhs)

    def cited(self) -> list[Source]:
        return [each for each in self.sources if each.statement]

    def cited_about_numbers(self) -> list[Source]:
        """What is cited about constants and step sizes, and does not link two iterations."""

        def is_about_numbers(statement: Statement) -> bool:
            terms = sides(statement.claims)
            is_plain = all(runs.is_plain(e, self.language) for e in terms)
            return is_plain and not any(e.op == "next" for e in everything_in(*terms))

        return [each for each in self.sources if each.statement and is_about_numbers(each.statement)]

    def cites(self, *ops: str) -> bool:
        """Whether a claim that is cited has `next` or `first`, as asked."""
        terms = sides(r for each in self.sources if each.statement for r in each.statement.claims)
        return any(e.op in ops for e in everything_in(*terms))

    # Combining

    def gathered(self, terms: Sequence[Expr], breadth: int = 0) -> Gathered:
        return self.once(("gathered", tuple(terms), breadth), partial(self._gather, terms, breadth))

    def _gather(self, terms: Sequence[Expr], breadth: int) -> Gathered:
        found = Gathered(self.book, self.supposed, self.sources, terms, breadth)
        everything = [*terms, *sides(found.facts)]
        found.add(*self.signs(everything))
        for least in runs.running(self.language, "least", *everything):
            found.add(self.expected(Relation(least, "<=", least.args[0]), list))
        if self.cites("first"):
            for sign in runs.invariants(self.language, everything):
                if proof := self.expected(sign, self.cited).established():
                    found.add(proof)
        return found

    def signs(self, terms: Sequence[Expr]) -> Iterator[Fact]:
        for r in runs.signs(self.book, terms):
            if r.rhs.op != "least":
                yield self.expected(r, self.cited_about_numbers)
            else:
                is_norm = self.language.is_norm(r.rhs.args[0])
                yield self.expected(r, list if is_norm else self.cited, effort=1)

    def combined(self, gathered: Gathered, goal: Relation) -> Fact | None:
        """First from what needs no condition, and then also from what has conditions that can be shown."""
        splits = self.splits.setdefault(goal, [])
        found = gathered.show(goal, splits)
        if not found and gathered.discharge():
            found = gathered.show(goal, splits)
        is_plain = all(runs.is_plain(e, self.language) for e in (goal.lhs, goal.rhs))
        for condition, citation in gathered.undecided:
            is_at_a_guess = any("i" in self.language.varies(value) for value in citation.values.values())
            is_at_a_guess = (
                is_at_a_guess and not self.language.has_i(condition) and citation.id in self.book.cited
            )
            is_a_divisor = condition.op == "!=" and condition.lhs.op == "sum"
            if is_a_divisor or ((is_plain or citation.rule != "whole") and not is_at_a_guess):
                splits.append(condition)
        splits += [Relation(a, "<", b) for a, op, b in gathered.facts if op == "!="]
        return found

    # Induction

    @property
    def lasting(self) -> list[Fact]:
        """What is supposed, and does not vary with k."""
        return [each for each in self.supposed if not self.varies(each.relation)]

    def by_induction(self, goals: Sequence[Relation], effort: int) -> list[Fact] | None:
        """With all that is supposed; and then without what varies with k, which may not have held earlier."""
        if not any(map(self.varies, [*goals, *(each.relation for each in self.supposed)])):
            return None
        for kept in dict.fromkeys((tuple(self.supposed), tuple(self.lasting))):
            if found := self._inducted(tuple(goals), kept, self.sources, effort):
                return found
        return None

    def _inducted(
        self, goals: tuple[Relation, ...], kept: Sequence[Fact], sources: Sequence[Source], effort: int
    ) -> list[Fact] | None:
        """It starts at the first k at which the conditions are not plainly false."""
        book, language = self.book, self.language
        statement = Statement(tuple(each.relation for each in kept), goals)
        for start in range(LATEST_START + 1):
            first = at_iteration(statement, language, start)
            if not any(map(is_false, first.conditions)):
                break
        else:
            return None
        later = normal(statement, language, "next")
        sources = tuple(each for each in sources if each.frame is None)  # no hypothesis of another induction
        key = ("induction", statement, sources)
        if key not in book.memory:
            begun = [Relation(number(start), "<=", K)] if start else []
            step = Context(book, self.tactics, sources, [*later.conditions, *begun])
            step.sources.append(Source(Citation("", id=HYPOTHESIS), statement, frame=step))
            book.memory[key] = Context(book, self.tactics, sources, first.conditions), step
        base, step = book.memory[key]
        at_start = base.prove_each(first.claims, effort)
        if not at_start or not (at_next := step.prove_each(later.claims, effort)):
            return None
        argument = Argument(behind(at_next, step)[0], base=behind(at_start, base)[0], start=start)
        absurd = all(any(each.absurd for each in part) for part in (at_start, at_next))
        return [replace(each, absurd=absurd) for each in book.concluded(goals, kept, argument)]

    def prove_each(
        self, goals: Sequence[Relation], effort: int, may_induct: bool = False
    ) -> list[Fact] | None:
        found = []
        for goal in goals:
            if not (proof := self.prove(goal, effort, may_induct)):
                return None
            found.append(proof)
        return found

    def expected(
        self,
        relation: Relation,
        sources: Callable[[], Sequence[Source]],
        kept: Sequence[Fact] = (),
        effort: int = QUICK,
    ) -> Fact:
        """A fact that an induction will be tried for, if it is needed. That may suppose what is `kept`."""
        relation = self.language.relation(relation)
        underway = self.book.memory.setdefault("underway", set())

        def prove() -> Fact | None:
            if relation in underway:
                return None
            underway.add(relation)
            found = self._inducted(
                (relation,), list(dict.fromkeys([*self.lasting, *kept])), sources(), effort
            )
            underway.remove(relation)
            return found[0] if found else None

        return Fact(relation, pending=prove, cost=2)
