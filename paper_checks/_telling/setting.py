"""What the reader knows at one place in a proof, and the check on each formula that is shown there."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .._checker.expressions import (
    ONE,
    SIGNS,
    ZERO,
    Expr,
    Fact,
    Relation,
    Signs,
    basic,
    number,
    parts,
    rational,
    symbol,
    total,
)
from .._checker.expressions import replace as replaced
from .._checker.limits import Refused, require
from .evidence import Evidence, flipped, presupposed, terms_of
from .forms import LAST, Familiar, Writer, length, negated, summands

UNEQUAL = "a formula was not shown to equal the certified one"


class Given(NamedTuple):
    """A hypothesis as it is stated, and the id of the step that it comes from, if any."""

    relation: Relation
    id: str | None = None

    def replace(self, values: Mapping[Expr, Expr]) -> "Given":
        lhs, op, rhs = self.relation
        return Given(Relation(replaced(lhs, values), op, replaced(rhs, values)), self.id)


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

    @cached_property
    def _wider(self) -> dict[tuple[Fact, ...], "Setting"]:
        return {(): self}

    def knowing(self, *facts: Fact) -> "Setting":
        """The same facts give the same setting, so that its signs are worked out once."""
        new = tuple(fact for fact in dict.fromkeys(facts) if fact not in self.facts)
        if new not in self._wider:
            self._wider[new] = replace(self, facts=self.facts + new)
        return self._wider[new]

    def where_defined(self, e: Expr) -> "Setting":
        """For an expression that the certificate shows to be defined."""
        return self.knowing(*(fact for fact in presupposed(e) if not self.evident(*fact)))

    def assuming(self, given: Mapping[Fact, Given]) -> "Setting":
        return replace(self.knowing(*given), given={**self.given, **given})

    def without_given(self) -> "Setting":
        return replace(self, facts=tuple(fact for fact in self.facts if fact not in self.given), given={})

    def forgetting(self, x: Expr) -> "Setting":
        facts = tuple(fact for fact in self.facts if x.value not in fact.expr.symbols)
        given = {fact: each for fact, each in self.given.items() if x.value not in fact.expr.symbols}
        return replace(self, facts=facts, given=given)

    def substituted(self, values: Mapping[Expr, Expr]) -> "Setting":
        """With each fact restated, where the symbols are known to have these values."""
        given = {fact.replace(values): each.replace(values) for fact, each in self.given.items()}
        for fact in self.facts:  # the range of a symbol becomes a hypothesis on the terms of its value
            if fact not in self.given and len(fact.expr.symbols) == 1 < len(
                fact.replace(values).expr.symbols
            ):
                given[fact.replace(values)] = Given(self.relation(fact))
        given = {fact: each for fact, each in given.items() if not self.same(fact.expr, ZERO)}
        return replace(self, facts=tuple(fact.replace(values) for fact in self.facts), given=given)

    def as_stated(self, x: Expr, value: Expr) -> Expr:
        """The value of a symbol as a hypothesis writes it, which keeps a max or a min."""
        equations = (each.relation for each in self.given.values() if each.relation.op == "=")
        sides = (r.rhs if r.lhs is x else r.lhs for r in equations if x in (r.lhs, r.rhs))
        return next((side for side in sides if self.same(side, value)), None) or self.simplest(value)

    def fixed(self) -> dict[Expr, Expr]:
        """The symbols that the case at hand sets to a constant."""
        equations = (
            f for f in self.facts if f.op == "=" and len(f.expr.symbols) == 1 and f not in self.given
        )
        found = (solved(fact, symbol(*fact.expr.symbols)) for fact in equations)
        values = {each.lhs: self.simplest(each.rhs) for each in found if each}
        for fact in (fact for fact in self.facts if fact.op == "=" and fact not in self.given):
            terms = terms_of(fact.expr) or {}
            squared = [x for monomial in terms for x, k in monomial if len(monomial) == 1 and k == 2]
            if len(squared) == len(terms) and all(c > 0 for c in terms.values()):  # as in y² + z² = 0
                values |= dict.fromkeys((x for x in squared if x.op == "var"), ZERO)
        return values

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
        require(self.same(tidied, e), UNEQUAL)
        return tidied

    def simplest(self, e: Expr) -> Expr:
        forms = sorted(dict.fromkeys(self._writer.proposals(e)), key=length)
        found = next((form for form in forms if self.same(form, e)), None)
        require(found, UNEQUAL)
        return found or e

    def showing(self, e: Expr, op: str) -> Expr | None:
        """The plainest form of e in which its sign is evident, if there is one."""
        return self._first(sorted(dict.fromkeys(self._writer.proposals(e)), key=self._effort), e, op)

    def _effort(self, e: Expr) -> int:
        """A sign is easier to see in factors than in a difference, and easiest in positive factors."""
        if e.op == "+":
            return length(e) + (4 if any(term.op == "neg" for term in e.args) else 0)
        return length(e) + (sum(self.evident(arg, "<=") for arg in e.args) if e.op == "*" else 0)

    def by_squares(self, e: Expr, op: str) -> Expr | None:
        """By completing squares. A cubic may first give its leading term to a bound, as in p²(1 − p)."""
        forms, terms = list(self._writer.completed_squares(basic(e))), terms_of(basic(e)) or {}
        for x in map(symbol, e.symbols) if len(e.symbols) == 1 else ():
            for fact in self.facts if (cube := frozenset([(x, 3)])) in terms else ():
                if fact.expr.symbols == e.symbols and solved(fact, x):
                    slope = (terms_of(fact.expr) or {})[frozenset([(x, 1)])]
                    lead = self._writer.tidy(number(terms[cube] / slope) * x**2 * fact.expr)
                    forms += [square + lead for square in self._writer.completed_squares(basic(e) - lead)]
        return self._first(forms, e, op)

    def _first(self, forms: Iterable[Expr], e: Expr, op: str) -> Expr | None:
        return next((form for form in forms if self.evident(form, op) and self.same(form, e)), None)

    def scaled(self, scale: Expr, e: Expr) -> Expr:
        """The product, with e last and in one piece."""
        if e.op in ("*", "/", "neg"):
            return self.arranged(scale * e, {part: part for part in parts(e) if part.op == "+"})
        sums = {part: part for part in parts(scale) if part.op == "+"}
        return replaced(self.arranged(Expr("*", scale, LAST), sums), {LAST: e})

    def arranged(self, e: Expr, pieces: Mapping[Expr, Expr]) -> Expr:
        """e tidied, with some parts written in another way. A sum among them stays in one piece.

        This is the one form that is not checked here, as its pieces may be mere names.
        """
        marks = {piece: symbol(f"#{n}") for n, piece in enumerate(pieces.values()) if piece.op == "+"}
        marked = replaced(e, {part: marks.get(piece, piece) for part, piece in pieces.items()})
        return replaced(self._writer.tidy(marked), {mark: piece for piece, mark in marks.items()})

    def relation(self, fact: Fact, x: Expr | None = None) -> Relation:
        """A fact as one would state it: without factors of known sign, and with no term subtracted.

        If it is linear in x, or in its only symbol, it is solved for that.
        """
        if fact in self.given:
            return self.given[fact].relation
        e, op = self._essential(fact)
        x = x or (symbol(*e.symbols) if len(e.symbols) == 1 else None)
        if x and (found := solved(Fact(e, op), x)):
            return found._replace(rhs=self.simplest(found.rhs))
        terms = summands(e)
        left = total([term for term in terms if term.op != "neg"])
        right = total([negated(term) for term in terms if term.op == "neg"])
        if left is ZERO or (rational(left) is not None and right.symbols):
            return Relation(right, flipped(op), left)
        return Relation(left, op, right)

    def _essential(self, fact: Fact) -> Fact:
        """The one factor of unknown sign, if the fact comes down to that."""
        e, op = self._writer.factored(fact.expr), fact.op
        require(self.same(e, fact.expr), UNEQUAL)
        while e.op in ("*", "/", "neg"):
            unknown = [arg for arg in e.args if self.signs(arg) not in (SIGNS[">"], SIGNS["<"])]
            if len(unknown) != 1 or (e.op == "/" and unknown[0] is not e.args[0]):
                break
            if self.evident(Expr(e.op, *(ONE if arg is unknown[0] else arg for arg in e.args)), "<"):
                op = flipped(op)
            e = unknown[0]
        return min(
            Fact(self.simplest(fact.expr), fact.op), Fact(self.simplest(e), op), key=lambda f: length(f.expr)
        )


def solved(fact: Fact, x: Expr) -> Relation | None:
    """A fact cx + d op 0, for a number c, as a bound on x."""
    terms = terms_of(fact.expr) or {}
    moving = [m for m in terms if any(x.value in atom.symbols for atom, _ in m)]
    if moving != [frozenset([(x, 1)])]:
        return None
    c = terms[moving[0]]
    return Relation(x, fact.op if c > 0 else flipped(fact.op), x - fact.expr / number(c))
