"""Adding the facts up to the goal, with multipliers that are functions of the parameters.

1. At one sample of the parameters, a linear program picks the facts to use (Farkas' lemma).
2. Elimination over rational functions gives the multipliers for all values of the parameters.
3. The prover shows that they have the right signs.

What is left is a term ρ in the parameters, with goal ≥ ρ. Usually ρ is 0. If it can be negative, the search
goes on from a sample at which it is, and in the end the prover gets all those bounds. The program may also
find that the facts rule its sample out. That gives a new fact about the parameters, such as a triangle
inequality.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from flint import fmpq
from scipy.optimize import linprog

from ..._checker.expressions import ONE, ZERO, Expr, Relation, total
from ..defined import is_evident
from ..rules import Statement, opposite
from .book import Book, Fact, margin, spend, variable
from .forms import (
    TINY,
    Elimination,
    Field,
    Form,
    Forms,
    Quotient,
    is_arithmetic,
    leaves,
    parameters,
    sides,
    walk,
    whole_power,
)
from .samples import Samples
from .scalars import Scalars, abstracted

_ROUNDS = 12  # of new bounds and new facts
_TRIES = 3  # samples, for multipliers whose signs hold at all the others
Weights = dict[Fact, float]
Helper = Callable[["Combination", dict[Expr, float]], Iterator[list[Fact]]]


class Combination:
    """The search for one inequality. `helper` proposes sets of facts where the linear program has none.

    splits: relations on which the multipliers were found to depend.
    """

    def __init__(
        self, book: Book, facts: Sequence[Fact], goal: Relation, helper: Helper | None = None
    ) -> None:
        self.book, self.language, self.goal, self.helper = book, book.language, goal, helper
        self.parameters = parameters(sides([goal, *(each.relation for each in facts)]), book)
        plain = [each for each in facts if self._is_plain(each.relation)]
        self.scalars = Scalars(book, list(filter(None, (each.established() for each in plain))))
        self.facts = [each for each in facts if each not in set(plain) and each.relation.op != "!="]
        self.denial = None if self._is_plain(goal) else Fact(self.language.relation(opposite(goal)))
        self.bounds: list[Fact] = []
        self.splits: list[Relation] = []
        self.everywhere = self._samples([])

    def _is_plain(self, relation: Relation) -> bool:
        return all(leaf in self.parameters for leaf in leaves(relation.lhs, relation.rhs))

    def _samples(self, further: list[Relation]) -> Samples:
        return Samples(
            self.parameters, [each.relation for each in self.scalars.facts] + further, self.language
        )

    def prove(self) -> Fact | None:
        for _ in range(_ROUNDS):
            if not self.everywhere and (found := self._contradiction()):
                return found
            doubtful = self._doubtful()
            if not doubtful:
                return self._finished()
            found = self._next(doubtful)
            if found is None or found.relation == self.goal:
                return found
            if self._is_plain(found.relation):
                self.scalars.add(found)
                self.everywhere = self._samples([])
            else:
                self.bounds.append(found)
        return None

    def _doubtful(self) -> Samples:
        """Samples at which the goal is not yet known to hold."""
        is_strict = self.goal.op == "<"
        if self.denial is None:
            lhs, _, rhs = self.goal
            clearly = self._samples([Relation(rhs, "<", lhs)])
            if clearly or not is_strict or self._finished():
                return clearly
            return self._samples([Relation(rhs, "<=", lhs)])
        further = [
            Relation(bound, "<=" if is_strict and op == "<=" else "<", ZERO)
            for bound, op, _ in (each.relation for each in self.bounds)
        ]
        return self._samples(further) if further else self.everywhere

    def _finished(self) -> Fact | None:
        if self.denial is None:
            return self.scalars.prove(self.goal)
        if not self.bounds:
            return None
        size = self.bounds[0].relation.rhs
        sign = self.scalars.prove(Relation(ZERO, self.goal.op, size), self.bounds, [size])
        return sign and self._added(self.goal.lhs, self.goal.rhs, [sign])

    def _contradiction(self) -> Fact | None:
        """The goal, from the first fact about parameters that those before it refute."""
        facts = self.scalars.facts
        for count, fact in enumerate(facts):
            if not Samples(self.parameters, [each.relation for each in facts[: count + 1]], self.language):
                if denial := Scalars(self.book, facts[:count]).prove(opposite(fact.relation)):
                    return self.book.from_contradiction(self.goal, fact, denial)
                return None
        return None

    def _next(self, doubtful: Samples) -> Fact | None:
        """The goal, a bound for it, or a new fact about the parameters."""
        tried: list[set[Fact]] = []
        for attempt in range(min(_TRIES, len(doubtful))):
            point = doubtful.point(attempt * len(doubtful) // (_TRIES + 1))
            support = self._support(point)
            if support and set(support) not in tried:
                tried.append(set(support))
                if found := self._exactly(support, point):
                    return found
            if self.helper and self.denial and attempt == 0:
                for facts in self.helper(self, point):
                    if found := self._exactly([self.denial, *facts], point):
                        return found
            if not support:
                return None
        return None

    # 1. The linear program

    def columns(self, point: dict[Expr, float]) -> dict[Fact, Form]:
        forms = Forms(point, float)
        spend(len(self.facts) / 10)
        found = {}
        for fact in [*self.facts, *([self.denial] if self.denial else [])]:
            try:
                if not fact.has_failed:
                    found[fact] = {key: c for key, c in forms.of(fact.margin).items() if abs(c) > TINY}
            except (ZeroDivisionError, OverflowError):
                continue
        return found

    def _support(self, point: dict[Expr, float]) -> list[Fact] | None:
        """Facts, perhaps with the denial of the goal, that cannot hold together at this point."""
        if self.denial and self.bounds:  # the simplest bound was too weak, so look for the strongest
            self.denial.cost = 100
        while weights := contradictory(self.columns(point)):
            if all(each.established() for each in weights):
                return list(weights)
        return None

    # 2. The multipliers

    def _exactly(self, support: list[Fact], point: dict[Expr, float]) -> Fact | None:
        if not all(each.established() for each in support):
            return None
        field = Field(point)
        one = field.lift(fmpq(1))
        lead = (
            self.denial
            if self.denial in support
            else next((f for f in support if f.relation.op != "="), support[0])
        )
        elimination = Elimination()
        for fact in sorted(support, key=lambda each: each.relation.op != "="):
            if fact is not lead:
                elimination.add(field.of(fact.margin) | {fact: one})
        combined = elimination.reduced(field.of(lead.margin) | {lead: one})
        if lead is not self.denial:
            combined = _without_denominators(combined, field)
        multipliers = {
            key: c for key, c in combined.items() if isinstance(key, Fact) and key is not self.denial
        }
        rest = {key: -c for key, c in combined.items() if isinstance(key, Expr)}
        return self._written(multipliers, rest, field, of_goal=lead is self.denial)

    # 3. Their signs, and the citations

    def _written(
        self, multipliers: dict[Fact, Quotient], rest: Form, field: Field, of_goal: bool
    ) -> Fact | None:
        """The goal's margin, or else 0, is Σ multiplier·margin + rest."""
        book, scalars = self.book, self.scalars
        weights = {fact: self.language.term(field.term(c)) for fact, c in multipliers.items()}
        signs = {fact: Relation(ZERO, "<=", c) for fact, c in weights.items() if fact.relation.op != "="}
        if wrong := [r for r in signs.values() if self.everywhere.fail(r).any()]:
            self.splits += wrong[:1]
            return None
        for den in (e for c in (*multipliers.values(), *rest.values()) for e, _ in field.factors(c.den)[1]):
            if not scalars.prove(Relation(den, "!=", ZERO)):
                self.splits.append(self.language.relation(Relation(den, "=", ZERO)))
                return None
        terms = []
        for expected, weight in weights.items():
            fact = expected.established()
            assert fact
            lhs, op, rhs = fact.relation
            sign = None
            if op == "<" and (self.goal.op == "<" or not of_goal):
                sign = scalars.prove(Relation(ZERO, "<", weight))
            law = (
                "times, strictly" if sign else {"<=": "times", "<": "times, from <", "=": "times, from ="}[op]
            )
            if op != "=" and not (sign := sign or scalars.prove(signs[expected])):
                return None
            terms += book.cite(book.law(law, lhs, rhs, weight), [fact, *([sign] if sign else [])])
        for key in (key for key in rest if key is not ONE):  # these vanish by equations between parameters
            zero = Relation(self.language.term(field.term(rest[key])), "=", ZERO)
            if self.everywhere.fail(zero).any() or not (proof := scalars.prove(zero)):
                return None
            terms += book.cite(book.law("times, from =", zero.lhs, ZERO, -key), [proof])
        left = self.language.term(field.term(rest[ONE])) if ONE in rest else ZERO
        if not of_goal:
            return self._added(left, ZERO, terms)
        is_strict = any(each.relation.op == "<" for each in terms)
        enough = Relation(ZERO, "<=" if is_strict else self.goal.op, left)
        if left is ZERO and enough.op == "<=":
            return self._added(self.goal.lhs, self.goal.rhs, terms)
        if not self.everywhere.fail(enough).any() and (proof := scalars.prove(enough)):
            return self._added(self.goal.lhs, self.goal.rhs, [*terms, proof])
        bound = self._added(left, margin(self.goal), terms)
        return None if not bound or any(each.relation == bound.relation for each in self.bounds) else bound

    def _added(self, a: Expr, b: Expr, terms: list[Fact]) -> Fact | None:
        """a ≤ b, as b − a is identically the sum of the terms, each of which is ≥ 0."""
        book, language = self.book, self.language
        terms = sorted(terms, key=lambda each: each.relation.op != "<")
        ops = [each.relation.op for each in terms]
        op = "<" if "<" in ops and (a, "<=", b) != self.goal else "<="
        low, high, *parts = map(variable, range(1, len(terms) + 3))
        signs = [Relation(ZERO, each, part) for each, part in zip(ops, parts, strict=True)]
        law = Statement((*signs, Relation(high - low, "=", total(parts))), (Relation(low, op, high),))
        name = f"add {len(terms)}" + (f", {ops.count('<')} strict, for {op}" if "<" in ops else "")
        citation = book.general(law, [a, b, *(each.relation.rhs for each in terms)], name)
        identity = book.instance(citation).conditions[-1]

        def is_hidden(e: Expr) -> bool:
            return not is_arithmetic(e) and (language.is_norm(e) or not language.is_atom(e))

        nonzero = []
        for e in walk(sides([identity]), is_arithmetic):
            if e.op == "/" or (whole_power(e) or 0) < 0:
                need = Relation(e.args[e.op == "/"], "!=", ZERO)
                if any(map(is_hidden, leaves(need.lhs))) or not is_evident(need, language):
                    if not (proof := self.scalars.prove(need)):
                        self.splits.append(Relation(need.lhs, "=", ZERO))
                        return None
                    nonzero.append(proof)
        equation = book.cite(book.general(*abstracted(book, nonzero, identity, is_hidden)), nonzero)
        return book.cite(citation, [*terms, *equation])[0]


def _without_denominators(form: Form, field: Field) -> Form:
    """A multiple whose multipliers are polynomials, and are positive at the sample for inequalities."""
    for fact in [key for key in form if isinstance(key, Fact)]:
        den = form[fact].den
        if not den.is_one():
            scale = field.of(field.term(Quotient(den, field.one, 1.0)))[ONE]
            scale = scale if scale.value > 0 else -scale
            form = {key: c * scale for key, c in form.items()}
    has_sign = any(isinstance(key, Fact) and key.relation.op != "=" for key in form)
    if not has_sign and ONE in form and form[ONE].value > 0:
        return {key: -c for key, c in form.items()}
    return form


def contradictory(columns: dict[Fact, Form]) -> Weights | None:
    """Weights that add the margins up to a constant which they cannot have, at the least cost."""
    rows: dict[Expr, int] = {ONE: 0}
    signed = [(fact, sign) for fact in columns for sign in ((1, -1) if fact.relation.op == "=" else (1,))]
    for form in columns.values():
        for key in form:
            rows.setdefault(key, len(rows))
    matrix = np.zeros((len(rows) + 1, len(signed) + 1))
    for place, (fact, sign) in enumerate(signed):
        matrix[[rows[key] for key in columns[fact]], place] = [sign * c for c in columns[fact].values()]
        matrix[-1, place] = fact.relation.op == "<"
    matrix[[0, -1], -1] = 1  # the strict inequality 0 < 1; the last row gives the strict ones a weight of 1
    if not signed or not (abs(matrix) < 1e9).all():
        return None
    spend(3 + matrix.size / 8000)
    costs = [fact.cost * max(map(abs, columns[fact].values()), default=1) for fact, _ in signed] + [0]
    target = np.eye(len(matrix))[-1]
    result = linprog(costs, A_eq=matrix, b_eq=target, method="highs-ds", options={"maxiter": 20_000})
    if not result.success:
        return None
    weights = result.x[:-1]
    return {
        fact: sign * w for (fact, sign), w in zip(signed, weights, strict=True) if w > TINY * weights.max()
    } or None
