"""What the reader knows at one place in a proof, and the check on each formula that is shown there."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .._checker.expressions import ZERO, Expr, Fact, Relation, Signs, basic, number, rational, symbol, total
from .._checker.expressions import replace as replaced
from .._checker.limits import Refused, require
from .evidence import Evidence, flipped, terms_of
from .forms import Familiar, Writer, negated, summands
from .printing import pretty


class Given(NamedTuple):
    """A hypothesis as it is stated, and the id of the step that it comes from, if any."""

    relation: Relation
    id: str | None = None


@dataclass(frozen=True, eq=False)
class Setting:
    """What is known, and how the statement writes its sums.

    facts: the hypotheses, the conditions of the case at hand, and what has been shown on the way.
    given: those of the facts that a proof must mention when it uses them.
    """

    facts: tuple[Fact, ...]
    given: Mapping[Fact, Given]
    familiar: Familiar

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.facts)

    @cached_property
    def closed(self) -> dict[object, Expr | None]:
        """Kept for the function of that name, which asks about the same nodes again and again."""
        return {}

    @cached_property
    def _writer(self) -> Writer:
        return Writer(self.evidence, self.familiar)

    def knowing(self, *facts: Fact) -> "Setting":
        return replace(self, facts=tuple(dict.fromkeys([*self.facts, *facts]))) if facts else self

    def assuming(self, given: Mapping[Fact, Given]) -> "Setting":
        return replace(self.knowing(*given), given={**self.given, **given})

    def forgetting(self, x: Expr) -> "Setting":
        facts = tuple(fact for fact in self.facts if x.value not in fact.expr.symbols)
        given = {fact: each for fact, each in self.given.items() if x.value not in fact.expr.symbols}
        return replace(self, facts=facts, given=given)

    def substituted(self, values: Mapping[Expr, Expr]) -> "Setting":
        """With each fact restated, where the symbols are known to have these values."""
        given = {fact.replace(values): each for fact, each in self.given.items()}
        return replace(self, facts=tuple(fact.replace(values) for fact in self.facts), given=given)

    def signs(self, e: Expr) -> Signs:
        return self.evidence.signs(basic(e))

    def evident(self, e: Expr, op: str) -> bool:
        return self.evidence.has(basic(e), op)

    def same(self, a: Expr, b: Expr) -> bool:
        """Whether the checker's normal form shows that the two are equal."""
        with suppress(Refused):
            return a is b or self.evidence.form(basic(a - b)).num == 0
        return False

    def is_defined(self, e: Expr) -> bool:
        with suppress(Refused):
            self.evidence.check_defined(basic(e))
            return True
        return False

    def tidy(self, e: Expr) -> Expr:
        """In the same shape, with the numbers worked out."""
        tidied = self._writer.tidy(e)
        require(self.same(tidied, e), "a formula was not shown to equal the certified one")
        return tidied

    def simplest(self, e: Expr) -> Expr:
        forms = sorted(dict.fromkeys(self._writer.proposals(e)), key=length)
        found = next((form for form in forms if self.same(form, e)), None)
        require(found, "a formula was not shown to equal the certified one")
        return found or e

    def showing(self, e: Expr, op: str) -> Expr | None:
        """The shortest form of e in which its sign is evident, if there is one."""
        for form in sorted(dict.fromkeys(self._writer.proposals(e)), key=length):
            if self.evident(form, op) and self.same(form, e):
                return form
        return None

    def arranged(self, e: Expr, pieces: Mapping[Expr, Expr]) -> Expr:
        """e tidied, with some parts written in another way. A sum among them stays in one piece.

        This is the one form that is not checked here, as its pieces may be mere names.
        """
        marks = {piece: symbol(f"#{n}") for n, piece in enumerate(pieces.values()) if piece.op == "+"}
        marked = replaced(e, {part: marks.get(piece, piece) for part, piece in pieces.items()})
        return replaced(self._writer.tidy(marked), {mark: piece for piece, mark in marks.items()})

    def by_squares(self, e: Expr, op: str) -> Expr | None:
        forms = self._writer.completed_squares(basic(e))
        return next((form for form in forms if self.evident(form, op) and self.same(form, e)), None)

    def relation(self, fact: Fact) -> Relation:
        """A fact as one would state it: solved for a symbol if it is linear, and with no term subtracted."""
        if fact in self.given and self.given[fact].relation.fact() == fact:
            return self.given[fact].relation
        e, op = self.simplest(fact.expr), fact.op
        if len(e.symbols) == 1 and (found := solved(Fact(e, op), symbol(*e.symbols))):
            return found._replace(rhs=self.simplest(found.rhs))
        terms = summands(e)
        left = total([term for term in terms if term.op != "neg"])
        right = total([negated(term) for term in terms if term.op == "neg"])
        if left is ZERO or (rational(left) is not None and right.symbols):
            return Relation(right, flipped(op), left)
        return Relation(left, op, right)


def solved(fact: Fact, x: Expr) -> Relation | None:
    """A fact cx + d op 0, for a number c, as a bound on x."""
    terms = terms_of(fact.expr) or {}
    moving = [m for m in terms if any(x.value in atom.symbols for atom, _ in m)]
    if moving != [frozenset([(x, 1)])]:
        return None
    c = terms[moving[0]]
    return Relation(x, fact.op if c > 0 else flipped(fact.op), x - fact.expr / number(c))


def length(e: Expr) -> int:
    return len(pretty(e))
