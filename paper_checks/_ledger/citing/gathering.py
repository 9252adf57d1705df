"""The facts at hand for one goal: what is supposed and cited, and what a paper takes for granted."""

from collections.abc import Iterator, Sequence
from functools import partial

from ..._checker.expressions import ZERO, Expr, Relation, number
from ..rules import Citation, Statement, is_false
from ..terms import REALS, K, N, expanded
from .book import Book, Fact, variable
from .combination import Combination
from .forms import range_of, sides, visible
from .instances import Instances, Offer, Source, equal_arguments
from .scalars import is_whole_power
from .squares import completed
from .vectors import Space, everything_in, holds_everywhere

_MOST_CONDITIONS = 40


class Gathered:
    """terms: those of the goal.
    undecided: conditions that would give a further fact, and so are worth a split into cases.
    """

    def __init__(
        self,
        book: Book,
        supposed: Sequence[Fact],
        sources: Sequence[Source],
        terms: Sequence[Expr],
        breadth: int,
    ) -> None:
        self.book, self.language, self.terms = book, book.language, list(terms)
        self.facts = {each.relation: each for each in supposed}
        self.undecided: list[Relation] = []
        self._seen: set[Expr] = set()
        self._waiting: list[Offer] = []
        self._shown: dict[tuple[Relation, int], Fact | None] = {}
        self.cited: list[Fact] = []
        seeds = [*terms, *sides(self.facts)]
        for offer in Instances(book, sources, seeds, breadth).offers.values():
            self._offer(offer, is_cited=True)
        self._complete()

    @property
    def contents(self) -> frozenset[object]:
        return frozenset([*self.facts, *(each.instance for each in self._waiting)])

    def add(self, *facts: Fact) -> None:
        for fact in facts:
            self.facts.setdefault(fact.relation, fact)

    def _offer(self, offer: Offer, is_cited: bool = False, needs: Sequence[Fact] = ()) -> None:
        citation, (conditions, everywhere, claims), frame = offer
        if len(needs) < len(conditions + everywhere):
            self._waiting += [] if any(map(is_false, conditions)) else [offer]
            return
        absurd = any(each.absurd for each in needs)
        found = [Fact(r, citation, tuple(needs), frame, absurd=absurd) for r in claims]
        self.cited += found if is_cited or needs else []
        self.add(*found)

    def _take(self, citation: Citation) -> None:
        self._offer(Offer(citation, self.book.instance(citation)))

    def _all_terms(self) -> list[Expr]:
        waiting = [r for each in self._waiting for r in each.instance.conditions + each.instance.everywhere]
        return [*self.terms, *sides(self.facts), *sides(waiting)]

    def _complete(self) -> None:
        """Add the facts that come with each term, and equal arguments, until there are no more."""
        for _ in range(4):
            count = len(self.facts)
            terms = self._all_terms()
            seen_whole = set(visible(self.language, *terms))
            for e in everything_in(*terms):
                if e not in self._seen:
                    self._seen.add(e)
                    self._about(e, is_visible=e in seen_whole)
            for equation in equal_arguments(self.language, list(self.facts.values()), terms):
                if equation not in self.facts:
                    self._equate(equation)
            if len(self.facts) == count:
                return

    def _about(self, e: Expr, is_visible: bool) -> None:
        book, language = self.book, self.language
        if language.is_atom(e) and not language.is_norm(e):
            (piece, *others) = range_of(e, language)
            if not others and (piece,) != REALS:
                for r in map(language.relation, piece.relations(e)):
                    self._take(book.general(Statement((), (r,)), []))
        if e.op == "largest":
            self._take(Citation("", "largest", term=e.args[0]))
        if e.op == "abs":
            self._take(book.law("modulus", e.args[0]))
            for name in ("modulus, if positive", "modulus, if negative") if is_visible else ():
                self._take(book.law(name, e.args[0]))
        if e.op in ("min", "max"):
            self._about_extreme(e, is_visible)
        if is_whole_power(e, language) and () in expanded(e.args[1]):
            self._take(Citation("", "whole", term=e))
        if e in (K, N) and is_visible:
            for m in self._thresholds(e):
                self._take(Citation("", "whole", term=e - m if m else e))
                self._take(Citation("", "whole", term=number(m + 1) - e))

    def _about_extreme(self, e: Expr, is_visible: bool) -> None:
        """It is beyond each of its arguments, and equal to one that is beyond the others."""
        xs = [variable(count) for count in range(1, len(e.args) + 1)]
        extreme = Expr(e.op, *xs)

        def beyond(a: Expr, b: Expr) -> Relation:
            return Relation(a, "<=", b) if e.op == "min" else Relation(b, "<=", a)

        self._take(self.book.general(Statement((), tuple(beyond(extreme, x) for x in xs)), e.args))
        for x in xs if is_visible else ():
            conditions = tuple(beyond(x, other) for other in xs if other is not x)
            self._take(self.book.general(Statement(conditions, (Relation(extreme, "=", x),)), e.args))

    def _thresholds(self, counter: Expr) -> list[int]:
        """The least value of k or n, and the whole numbers that a supposed relation compares it with."""
        found = [0 if counter is K else 1]
        for relation in (r for r, fact in self.facts.items() if fact.frame and r.op in ("<", "<=", "!=")):
            terms = expanded(relation.rhs - relation.lhs)
            if (counter,) in terms and set(terms) <= {(), (counter,)}:
                whole = int((-terms.get((), 0) / terms[(counter,)]).floor())
                found += [whole] + [whole - 1] * (terms[(counter,)] < 0)
        return [m for m in dict.fromkeys(found) if m >= 0]

    def _equate(self, equation: Relation) -> None:
        citation = Citation("", "equal", relations=(equation,))
        found = self.book.instance(citation)
        needs = [self.show(r, with_sums=False) for r in found.conditions + found.everywhere]
        if all(
            each and holds_everywhere(each, self.language) for each in needs[len(found.conditions) :]
        ) and all(needs):
            self._offer(Offer(citation, found), needs=list(filter(None, needs)))

    def discharge(self) -> bool:
        """Take the offers whose conditions can be shown. Returns whether there were any."""
        start, tried = len(self.facts), 0
        while True:
            count, waiting, self._waiting, self.undecided = len(self.facts), self._waiting, [], []
            for offer in waiting:
                conditions, everywhere, claims = offer.instance
                if all(r in self.facts for r in claims):
                    continue
                needs: list[Fact] = []
                for r in conditions + everywhere:
                    tried += r not in self.facts and (r, count) not in self._shown
                    if (r, count) not in self._shown:
                        self._shown[r, count] = self.facts.get(r) or (
                            self.show(r) if tried <= _MOST_CONDITIONS else None
                        )
                    proof = self._shown[r, count]
                    if not proof or (r in everywhere and not holds_everywhere(proof, self.language)):
                        self.undecided += [r] if r in conditions else []
                        break
                    needs.append(proof)
                self._offer(offer, needs=needs)
            if len(self.facts) == count:
                return count > start
            self._complete()

    def show(
        self,
        goal: Relation,
        with_sums: bool = True,
        splits: list[Relation] | None = None,
        thorough: bool = False,
    ) -> Fact | None:
        """The goal as a combination of the facts. `splits` is extended by relations that would help."""
        book = self.book
        if goal in self.facts and (found := self.facts[goal].established()):
            return found
        if is_false(goal):
            return None
        lhs, op, rhs = goal
        again = partial(self.show, with_sums=with_sums, splits=splits, thorough=thorough)
        if op == "=":
            below = again(Relation(lhs, "<=", rhs))
            above = below and again(Relation(rhs, "<=", lhs))
            return book.cite(book.law("both ways", lhs, rhs), [below, above])[0] if below and above else None
        if op == "!=":
            for place, (a, b) in ((1, (rhs, lhs)), (0, (lhs, rhs))):
                if strict := again(Relation(a, "<", b)):
                    return book.cite(book.law("unequal", a, b), [strict])[place]
        search = self.combination(goal, with_sums, thorough)
        found = (
            search.scalars.prove(goal)
            if op == "!=" and not search.denial
            else None
            if op == "!="
            else search.prove()
        )
        if splits is not None:
            splits += search.splits
        return found

    def combination(self, goal: Relation, with_sums: bool = True, thorough: bool = False) -> Combination:
        language = self.language
        facts = [each for each in self.facts.values() if not each.has_failed]
        space = Space(self.book, facts, [goal.lhs, goal.rhs])
        at_coordinate = language.has_i(goal) or any(
            f.frame and not f.citation and language.has_i(f.relation) for f in facts
        )
        if not at_coordinate:
            facts = [each for each in facts if not language.has_i(each.relation)]
        if with_sums:
            facts += [
                *space.facts(),
                *self._signs_of_extremes(space),
                *(space.paired_squares() if thorough else ()),
            ]
            if at_coordinate:
                facts += self._one_of_many(space)
        facts = list({each.relation: each for each in reversed(facts)}.values())[::-1]
        return Combination(
            self.book, facts, goal, partial(completed, space) if thorough and space.basis else None
        )

    def _signs_of_extremes(self, space: Space) -> Iterator[Fact]:
        """A largest modulus or square is ≥ 0, as it bounds one coordinate."""
        for e in (e for e in space.atoms if e.op == "largest" and e.args[0].op in ("abs", "^")):
            goal = Relation(ZERO, "<=", e)
            (bound,) = self.book.cite(Citation("", "largest", term=e.args[0]))
            yield Fact(goal, pending=partial(self._at_one_coordinate, bound, goal))

    def _at_one_coordinate(self, bound: Fact, goal: Relation) -> Fact | None:
        facts = [bound, *(f for f in self.facts.values() if f.relation == (ZERO, "<=", bound.relation.lhs))]
        return Combination(self.book, facts, goal).prove()

    def _one_of_many(self, space: Space) -> Iterator[Fact]:
        """One square or modulus is at most their sum."""
        book = self.book
        for vector in dict.fromkeys([*space.written, *(e.args[0] for e in space.norms)]):
            yield from book.cite(Citation("", "term", term=vector**2), book.cite(book.law("square", vector)))[
                1:
            ]
        for e in (e for e in space.sums if e.args[0].op == "abs"):
            signs = book.cite(book.law("modulus", e.args[0].args[0]))
            yield from book.cite(Citation("", "term", term=e.args[0]), signs[2:])[1:]
