"""Questions about the parameters alone. They go to the prover, as lemmas with few conditions."""

from collections.abc import Callable, Collection, Sequence

from ..._checker.certificate import Question
from ..._checker.expressions import ZERO, Expr, Relation
from ..._checker.limits import WORK, tick
from ..._prover.outcome import search
from ..defined import is_evident, requirements
from ..rules import Argument, Statement, is_false, obligations
from ..terms import Language
from .book import Book, Fact, variable
from .forms import atoms, range_of, sides, visible, walk

_WORK = WORK // 16  # for one question
_OVERHEAD = WORK // 2000


def abstracted(
    book: Book, facts: Sequence[Fact], goal: Relation, hides: Callable[[Expr], bool]
) -> tuple[Statement, list[Expr]]:
    """A lemma in which the largest terms that `hides` accepts are variables, and the values of those."""
    hidden: dict[Expr, Expr] = {}

    def plain(e: Expr) -> Expr:
        if hides(e):
            if e not in hidden:
                hidden[e] = variable(len(hidden) + 1)
            return hidden[e]
        return e if book.language.is_atom(e) or not e.args else Expr(e.op, *map(plain, e.args))

    *conditions, claim = (
        Relation(plain(r.lhs), r.op, plain(r.rhs)) for r in (*(f.relation for f in facts), goal)
    )
    return Statement(tuple(conditions), (claim,)), list(hidden)


def is_proved(book: Book, question: Question) -> bool:
    key = ("question", str(question))
    if key not in book.memory:
        try:
            outcome = search(question, work=_WORK)
        except ValueError:  # its conditions contradict each other
            book.memory[key] = False
        else:
            book.memory[key] = outcome.status == "proved"
            tick(_OVERHEAD + outcome.work * (1 if book.memory[key] else 2))  # a failure counts double
    return book.memory[key]


def is_whole_power(e: Expr, language: Language) -> bool:
    return e.op == "^" and e.args[1].symbols == {"k"} and language.is_whole(e.args[1])


class Scalars:
    """`facts` are about parameters alone, and are established."""

    def __init__(self, book: Book, facts: Sequence[Fact]) -> None:
        self.book, self.language, self.facts = book, book.language, list(facts)
        self._found: dict[Relation, Fact | None] = {}

    def add(self, fact: Fact) -> None:
        self.facts.append(fact)
        self._found = {goal: proof for goal, proof in self._found.items() if proof}

    def prove(
        self, goal: Relation, bounds: Sequence[Fact] = (), unknown: Collection[Expr] = ()
    ) -> Fact | None:
        """`bounds` are further facts that must be used, in which the `unknown` terms may stand."""
        goal = self.language.relation(goal)
        if goal not in self._found or bounds:
            self._found[goal] = None  # it cannot be used to show that its own terms are defined
            self._found[goal] = self._prove(goal, list(bounds), unknown)
        return self._found[goal]

    def _prove(self, goal: Relation, bounds: list[Fact], unknown: Collection[Expr]) -> Fact | None:
        if is_false(goal):
            return None
        for fact in self.facts:
            if fact.relation == goal:
                return fact
        tried: list[list[Fact]] = []
        for facts in self._selections([goal, *(each.relation for each in bounds)], unknown):
            if facts not in tried:
                tried.append(facts)
                chosen = facts + bounds
                if found := self._abbreviated(chosen, goal, unknown):
                    return found
                for keep_powers in (False, True):
                    if found := self._from(chosen, goal, unknown, keep_powers):
                        return found
        return None

    def _abbreviated(self, facts: list[Fact], goal: Relation, unknown: Collection[Expr]) -> Fact | None:
        """A long positive constant in the goal and in a fact, such as L/(2μ²), becomes one variable."""
        language = self.language
        elsewhere = set(visible(language, *sides(each.relation for each in facts)))

        def is_constant(e: Expr) -> bool:
            is_plain = all(each.op == "var" and not language.varies(each) for each in atoms(language, e))
            is_long = e.op in ("*", "/") and len(e.symbols) > 1 and e.size > 5
            return is_long and is_plain and e in elsewhere and is_evident(Relation(ZERO, "<", e), language)

        parts = walk([goal.lhs, goal.rhs], lambda e: not language.is_atom(e) and not is_constant(e))
        constants = [e for e in parts if is_constant(e)]
        signs = [Scalars(self.book, []).prove(Relation(ZERO, "<", e)) for e in constants]
        if not constants or not all(signs):
            return None
        return self._from([*filter(None, signs), *facts], goal, [*unknown, *constants], keep_powers=False)

    def _selections(self, relations: list[Relation], unknown: Collection[Expr]) -> list[list[Fact]]:
        """The facts about no other atoms; then those that share an atom; then all that are linked."""

        def names(*relations: Relation) -> set[Expr]:
            parts = walk(sides(relations), lambda e: e not in unknown and not self.language.is_atom(e))
            found = [e for e in parts if e not in unknown and self.language.is_atom(e)]
            ends = [end for e in found for piece in range_of(e, self.language) for end in piece[:2] if end]
            return {*found, *atoms(self.language, *ends)}

        own = names(*relations)
        theirs = {fact: names(fact.relation) for fact in self.facts}
        near = own.union(*(each for each in theirs.values() if each & own))
        linked = near
        while more := [each for each in theirs.values() if each & linked and not each <= linked]:
            linked = linked.union(*more)
        found = [
            [fact for fact in self.facts if theirs[fact] and theirs[fact] <= each]
            for each in (own, near, linked)
        ]
        has_norm = any(map(self.language.is_norm, own))
        return [[], *found] if len(relations) == 1 and not has_norm else found

    def _from(
        self, facts: list[Fact], goal: Relation, unknown: Collection[Expr], keep_powers: bool
    ) -> Fact | None:
        """Norms, and terms that may be undefined, become variables. So does qᵏ, unless `keep_powers`."""
        language = self.language
        terms = sides([*(each.relation for each in facts), goal])
        parts = list(walk(terms, lambda e: e not in unknown and not language.is_atom(e)))
        powers = [e for e in parts if is_whole_power(e, language)]
        if keep_powers and not powers:
            return None
        hidden = {*unknown, *filter(language.is_norm, parts), *([] if keep_powers else powers)}
        domain: list[Fact] = []
        for e in (e for e in parts if e not in hidden):
            needed = [(e.args[0], ">")] if e in powers else requirements(e, language)
            for r in (language.relation(Relation(side, op, ZERO)) for side, op in needed):
                if not hidden.isdisjoint(visible(language, r.lhs, r.rhs)) or not is_evident(r, language):
                    if proof := None if r == goal else self.prove(r):
                        domain.append(proof)
                    else:
                        hidden.add(e)
        facts = list({each.relation: each for each in domain + facts}.values())
        statement, values = abstracted(self.book, facts, goal, hidden.__contains__)
        if not is_proved(self.book, question_of(statement, language)):
            return None
        return self.book.cite(self.book.general(statement, values), facts)[0]


def question_of(statement: Statement, language: Language) -> Question:
    (obligation,) = obligations(statement, Argument(), {}, language)
    return language.question(obligation.goal, obligation.given)[0]
