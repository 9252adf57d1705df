"""The facts at hand for one goal: what is supposed and cited, and what a paper takes for granted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from ..._checker.expressions import ZERO, Expr, Relation, number, product
from ..defined import is_evident
from ..rules import Argument, Citation, Statement, is_false
from ..terms import REALS, K, Language, N, canonical, expanded, written
from .book import Book, Fact, behind, margin, variable
from .combination import Combination
from .forms import atoms, range_of, sides, visible
from .instances import Instances, Offer, Source
from .matching import equal_arguments
from .scalars import Scalars, is_whole_power
from .squares import completed
from .vectors import Space, everything_in, holds_everywhere

_MOST_CONDITIONS = 80
_MOST_NORMS = 12
_FEW = 20  # facts


class Gathered:
    """terms: those of the goal.
    undecided: conditions that would give a further fact, and so are worth a split; each with its citation.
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
        self.undecided: list[tuple[Relation, Citation]] = []
        self._seen: set[Expr] = set()
        self._waiting: list[Offer] = []
        self._shown: dict[tuple[Relation, int], Fact | None] = {}
        self.cited: list[Fact] = []
        for offer in Instances(book, sources, list(self.facts), terms, breadth).offers.values():
            self._offer(offer, is_cited=True)
        self._complete()

    @property
    def contents(self) -> frozenset[object]:
        return frozenset([*self.facts, *(each.instance for each in self._waiting)])

    def add(self, *facts: Fact) -> None:
        """One that is only expected gives way to a sure one, and to another if its proof fails."""
        for fact in facts:
            old = self.facts.setdefault(fact.relation, fact)
            if old.pending and old is not fact:
                either = partial(_either, old, fact)
                self.facts[fact.relation] = replace(fact, pending=either, _proof=[]) if fact.pending else fact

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
            for equation in equal_arguments(self.language, [r for r in self.facts if r.op == "="], terms):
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
        if e.op == "sum" and e is not N:
            self._about_sum(e)
        if is_whole_power(e, language):
            self._about_power(e)
        if e in (K, N) and is_visible:
            for m in self._thresholds(e):
                self._take(Citation("", "whole", term=e - m if m else e))
                self._take(Citation("", "whole", term=number(m + 1) - e))

    def _about_power(self, power: Expr) -> None:
        """qᵐ is qᵐ⁻¹q, and is equal to a power whose base and exponent are only written differently."""
        language, (_, exponent) = self.language, power.args
        others = [e for e in everything_in(*self._all_terms()) if is_whole_power(e, language)]
        lower = canonical(exponent - 1)
        if language.is_whole(lower, natural=True) or any(canonical(e.args[1]) is lower for e in others):
            self._take(Citation("", "whole", term=power))
        for other in (e for e in others if e in self._seen and e is not power):
            if canonical(other.args[1]) is canonical(exponent):
                self._take(Citation("", "equal", relations=(Relation(power, "=", other),)))

    def _about_sum(self, e: Expr) -> None:
        """If the ranges give its terms a sign, then it has that sign."""
        (summand,) = e.args
        for op in ("<", "<=") if summand.op != "^" or not self.language.is_atom(summand.args[0]) else ():
            if is_evident(sign := Relation(ZERO, op, summand), self.language):
                if proof := Scalars(self.book, []).prove(sign):
                    self.add(*self.book.cite(Citation("", "sum", relations=(sign,)), [proof]))
                return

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
                found += [whole, whole - 1] if terms[(counter,)] < 0 else [whole]
        return [m for m in dict.fromkeys(found) if m >= 0]

    def _equate(self, equation: Relation) -> None:
        citation = Citation("", "equal", relations=(equation,))
        found = self.book.instance(citation)
        needs = [self._by_equations(r) for r in found.conditions + found.everywhere]
        shown = list(filter(None, needs))
        of_vectors = shown[len(found.conditions) :]
        if len(shown) == len(needs) and all(holds_everywhere(each, self.language) for each in of_vectors):
            self._offer(Offer(citation, found), needs=shown)

    def _by_equations(self, goal: Relation) -> Fact | None:
        """An equation between arguments, from the equations and the facts about constants."""
        if goal in self.facts:
            return self.facts[goal].established()
        facts = [f for f in self._all() if f.relation.op == "=" or not self._links(f.relation)]
        lhs, _, rhs = goal
        below = Combination(self.book, facts, Relation(lhs, "<=", rhs)).prove()
        above = below and Combination(self.book, facts, Relation(rhs, "<=", lhs)).prove()
        return (
            self.book.cite(self.book.law("both ways", lhs, rhs), [below, above])[0]
            if below and above
            else None
        )

    def discharge(self) -> bool:
        """Take the offers whose conditions can be shown. Returns whether there were any."""
        start = len(self.cited)
        while True:
            count, waiting, self._waiting, self.undecided = len(self.cited), self._waiting, [], []
            for offer in waiting:
                if not all(r in self.facts and not self.facts[r].pending for r in offer.instance.claims):
                    self._offer(offer, needs=self._needs(offer, count))
            if len(self.cited) == count:
                return count > start
            self._complete()

    def _needs(self, offer: Offer, round: int) -> list[Fact]:
        """Proofs of its conditions, up to the first that has none."""
        conditions, everywhere, _ = offer.instance
        needs = []
        for r in conditions + everywhere:
            if (r, round) not in self._shown:
                may_try = r in self.facts or len(self._shown) < _MOST_CONDITIONS
                self._shown[r, round] = (self.show(r) or self._at_the_least(r)) if may_try else None
            proof = self._shown[r, round]
            if not proof or (r in everywhere and not holds_everywhere(proof, self.language)):
                self.undecided += [(r, offer.citation)] if r in conditions else []
                break
            needs.append(proof)
        return needs

    def _at_the_least(self, guard: Relation) -> Fact | None:
        """0 < −largest(e), as a guard on a vector has it, from e < 0 at every coordinate."""
        lhs, op, rhs = guard
        if lhs is not ZERO or rhs.op != "neg" or rhs.args[0].op != "largest":
            return None
        (e,) = rhs.args[0].args
        proof = self.show(self.language.relation(Relation(ZERO, op, canonical(-e))))
        if not proof or not holds_everywhere(proof, self.language):
            return None
        by, outside = behind([proof])
        return self.book.concluded([guard], outside, Argument(by, at=e))[0]

    def show(self, goal: Relation, splits: list[Relation] | None = None) -> Fact | None:
        """The goal as a combination of the facts.

        With `splits`, the search is thorough, and that list is extended by relations that would help.
        """
        book = self.book
        if goal in self.facts and (found := self.facts[goal].established()):
            return found
        if is_false(goal):
            return None
        lhs, op, rhs = goal
        if op == "=":
            below = self.show(Relation(lhs, "<=", rhs), splits)
            above = below and self.show(Relation(rhs, "<=", lhs), splits)
            return book.cite(book.law("both ways", lhs, rhs), [below, above])[0] if below and above else None
        if op == "!=":
            for place, (a, b) in ((1, (rhs, lhs)), (0, (lhs, rhs))):
                if strict := self.show(Relation(a, "<", b), splits):
                    return book.cite(book.law("unequal", a, b), [strict])[place]
            search = Combination(book, self.at_hand(goal), goal)
            return None if search.denial else search.scalars.prove(goal)
        if splits is None:
            return self._from(self._linked(goal), goal, splits)
        facts = self.at_hand(goal)
        norms = [
            e
            for e in atoms(self.language, lhs, rhs, *sides(f.relation for f in facts))
            if self.language.is_norm(e)
        ]
        if norms and (found := self._without_norms(goal, splits)):
            return found
        most = _MOST_NORMS if has_norm(goal, self.language) else _MOST_NORMS // 2
        return self._from(self._all(), goal, splits) if len(norms) <= most else None

    def _all(self) -> list[Fact]:
        return [each for each in self.facts.values() if not each.has_failed]

    def _links(self, relation: Relation) -> set[Expr]:
        """Its terms other than constants and k."""
        if (key := ("links", relation)) not in self.book.memory:
            found = filter(self.language.is_atom, everything_in(relation.lhs, relation.rhs))
            self.book.memory[key] = {
                e for e in found if e is not K and (e.op != "var" or self.language.varies(e))
            }
        return self.book.memory[key]

    def _linked(self, goal: Relation) -> list[Fact]:
        """For a side condition: the facts that share a term with it, directly or through other facts.

        If it has no sum or norm, then those with one are left out.
        """
        facts, reached = self._all(), set(self._links(goal))
        if not any(e.op in ("sum", "norm") for e in reached) and len(facts) > _FEW:
            facts = self._about_numbers()
        while more := [
            each for f in facts if (each := self._links(f.relation)) & reached and not each <= reached
        ]:
            reached = reached.union(*more)
        return [each for each in facts if self._links(each.relation) <= reached]

    def _without_norms(self, goal: Relation, splits: list[Relation]) -> Fact | None:
        """Square each relation between two norms. Then all is linear in the inner products."""
        language = self.language
        facts = [self.squared(each) if has_norm(each.relation, language) else each for each in self._all()]
        target = squared(goal, language) if has_norm(goal, language) else goal
        if not target or not (found := self._from(list(filter(None, facts)), target, splits)):
            return None
        return found if target == goal else self._from([found, *self._about_numbers()], goal, None)

    def squared(self, fact: Fact) -> Fact | None:
        if (key := ("squared", fact)) not in self.book.memory:
            goal = squared(fact.relation, self.language)

            def prove() -> Fact | None:
                proof = fact.established()
                return self._from([proof, *self._about_numbers()], goal, None) if proof and goal else None

            self.book.memory[key] = goal and Fact(goal, pending=prove)
        return self.book.memory[key]

    def _about_numbers(self) -> list[Fact]:
        """The facts without sums or norms, which may give the signs of coefficients."""
        return [
            each
            for each in self._all()
            if not any(e.op in ("sum", "norm") for e in atoms(self.language, each.margin))
        ]

    def at_hand(self, goal: Relation, facts: Sequence[Fact] | None = None) -> list[Fact]:
        """Those about one coordinate count only if the argument is at one."""
        facts = self._all() if facts is None else facts
        return [
            each for each in facts if self._is_at_a_coordinate(goal) or not self.language.has_i(each.relation)
        ]

    def _is_at_a_coordinate(self, goal: Relation) -> bool:
        supposed = (r for r, fact in self.facts.items() if fact.frame and not fact.citation)
        return any(map(self.language.has_i, (goal, *supposed)))

    def _from(self, given: Sequence[Fact], goal: Relation, splits: list[Relation] | None) -> Fact | None:
        space = Space(self.book, given, [goal.lhs, goal.rhs])
        facts = [*self.at_hand(goal, given), *space.facts(), *self._signs_of_extremes(space)]
        if splits is not None:
            facts += space.paired_squares()
        if self._is_at_a_coordinate(goal):
            facts += self._one_of_many(space)
        distinct: dict[Relation, Fact] = {}
        for fact in facts:
            distinct.setdefault(fact.relation, fact)
        helper = partial(completed, space) if splits is not None and space.basis else None
        search = Combination(self.book, list(distinct.values()), goal, helper)
        found = search.prove()
        if splits is not None:
            splits += search.splits
        return found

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
        """One term is at most the sum, if none is negative."""
        book = self.book
        for vector in dict.fromkeys([*space.written, *(e.args[0] for e in space.norms)]):
            signs = book.cite(book.law("square", vector))
            yield book.cite(Citation("", "term", term=vector**2), signs)[1]
        for e in (e for e in space.sums if e is not N and e.args[0].op != "^"):
            sign = Relation(ZERO, "<=", e.args[0])
            if is_evident(sign, self.language) and (proof := Scalars(book, []).prove(sign)):
                yield from book.cite(Citation("", "term", term=e.args[0]), [proof])[1:]


def _either(first: Fact, second: Fact) -> Fact | None:
    return first.established() or second.established()


def has_norm(relation: Relation, language: Language) -> bool:
    return any(map(language.is_norm, atoms(language, relation.lhs, relation.rhs)))


def squared(relation: Relation, language: Language) -> Relation | None:
    """a² ≤ b², for a relation a ≤ b in which each side is a multiple of a norm, or has none."""
    groups: dict[tuple[Expr, ...], dict[tuple[Expr, ...], fmpq]] = {}
    for factors, c in expanded(margin(relation)).items():
        norms = tuple(filter(language.is_norm, factors))
        groups.setdefault(norms, {})[tuple(each for each in factors if each not in norms)] = c
    if len(groups) != 2 or relation.op == "!=" or (relation.op == "=" and max(map(len, groups)) > 1):
        return None
    on_the_left = set(atoms(language, relation.lhs))
    squares = []
    for norms, size in groups.items():
        square = product([written(size) ** 2, *(Expr("sum", each.args[0] ** 2) for each in norms)])
        is_small = all(c < 0 for c in size.values()) or (
            bool(norms) and set(norms) <= on_the_left and any(c < 0 for c in size.values())
        )
        squares.append((not is_small, square))
    squares.sort(key=lambda pair: pair[0])
    found = language.relation(Relation(squares[0][1], relation.op, squares[1][1]))
    return None if has_norm(found, language) else found
