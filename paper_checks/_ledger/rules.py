"""Trusted: the rules that link steps. They turn a step into questions, and it is proved if all of those are.

A statement says that its conditions imply its claims, at every coordinate i, at every iteration k, and for
all values of the variables. To prove one, fix any i, k and values, suppose the conditions, and collect facts.
A fact that is marked `everywhere` is known at every coordinate, and not only at the fixed one.
"""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Relation, number, rational, replace, symbol
from .terms import K, Language, canonical

HYPOTHESIS = "hypothesis"  # the name of a step's own statement at k, within its induction
RULES = {
    "sum": "If a ≤ b at every coordinate, then Σa ≤ Σb; and so for < and =. Sums are linear.",
    "term": "If a ≥ 0 at every coordinate, then each a is at most Σa.",
    "largest": "Each a is at most the largest a, and some coordinate attains that.",
    "equal": "A function, sum or maximum has equal values at equal arguments.",
    "whole": "k and n are whole numbers: one that is above 0 is at least 1, and qᵏ⁺¹ = qᵏq for every q.",
    "cases": "A relation holds or fails, and a case whose facts contradict each other does not arise.",
    "induction": "What holds at k = 0, and at k + 1 whenever it holds at k, holds at every k.",
}
_NOTHING = Relation(ZERO, "<=", ZERO)
_TOTAL = ("+", "*", "neg", "abs", "max", "min", "exp")
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}

Rule = Literal["", "sum", "term", "largest", "equal", "whole", "show"]
When = Literal["", "next", "first"]


class Statement(NamedTuple):
    conditions: tuple[Relation, ...]
    claims: tuple[Relation, ...]


class Citable(NamedTuple):
    """A statement that is known. `guards` has further conditions for some claims, by their place from 1."""

    statement: Statement
    guards: Mapping[int, tuple[Relation, ...]] = {}

    def guarded(self, places: Sequence[int] = ()) -> Statement:
        """With the guards of these claims, or of all, after its own conditions."""
        guards = dict.fromkeys(
            guard for place in places or self.guards for guard in self.guards.get(place, ())
        )
        return Statement((*self.statement.conditions, *guards), self.statement.claims)


@dataclass(frozen=True)
class Citation:
    """One entry of `by`: a statement that `id` names, or a rule with `relations` or a `term` of its own."""

    text: str
    rule: Rule = ""
    id: str | None = None
    when: When = ""
    otherwise: bool = False  # the second half of a definition by cases
    pick: tuple[int, ...] = ()  # which of the claims, counting from 1; all if empty
    values: Mapping[str, Expr] = field(default_factory=dict)
    relations: tuple[Relation, ...] = ()
    term: Expr = ZERO

    def __post_init__(self) -> None:
        if self.rule not in get_args(Rule) or self.when not in get_args(When):
            raise ValueError("a citation names an unknown rule or iteration")


class Case(NamedTuple):
    """It supposes its own condition, and that those of the cases before it fail. The last has none."""

    condition: Relation | None
    by: tuple[Citation, ...]
    contradicts: Relation | None = None


@dataclass(frozen=True)
class Argument:
    """base: for an induction, what proves the statement at k = 0. The rest then proves it at k + 1.
    at: a term; the fixed coordinate is one at which it is largest.
    start: `base` proves it at each k up to this one, and the rest may suppose that k ≥ start.
    """

    by: tuple[Citation, ...] = ()
    cases: tuple[Case, ...] = ()
    base: tuple[Citation, ...] | None = None
    at: Expr | None = None
    start: int = 0


class Obligation(NamedTuple):
    """`given` must imply `goal`. For the conditions of a citation, `needed_by` is its text."""

    goal: tuple[Relation, ...]
    given: tuple[Relation, ...]
    needed_by: str = ""
    where: str = ""
    sources: Mapping[Relation, str] = {}  # the id behind each given relation that was cited by id alone


class Instance(NamedTuple):
    conditions: tuple[Relation, ...]  # needed at the fixed coordinate
    everywhere: tuple[Relation, ...]  # needed at every coordinate
    claims: tuple[Relation, ...]


Known = Mapping[str, Sequence[Citable]]  # one statement, or the two halves of a definition by cases
Facts = dict[Relation, bool]  # each with its mark `everywhere`


def citations_of(argument: Argument) -> Iterator[Citation]:
    yield from argument.base or ()
    yield from argument.by
    for case in argument.cases:
        yield from case.by


def only(places: Container[int], statement: Statement) -> Statement:
    """With 0 ≤ 0 for each of its other claims, so that these keep their numbers."""
    claims = (claim if place in places else _NOTHING for place, claim in enumerate(statement.claims, 1))
    return statement._replace(claims=tuple(claims))


def opposite(relation: Relation) -> Relation:
    return Relation(relation.lhs, _OPPOSITE[relation.op], relation.rhs)


def with_values(relation: Relation, values: Mapping[Expr, Expr]) -> Relation:
    return Relation(replace(relation.lhs, values), relation.op, replace(relation.rhs, values))


def normal(statement: Statement, language: Language, when: str = "") -> Statement:
    """What holds at every k holds at k + 1 and at 0."""
    time = (int(when == "next"), when == "first")
    return Statement(*(tuple(language.relation(r, *time) for r in side) for side in statement))


def at_iteration(statement: Statement, language: Language, k: int) -> Statement:
    return Statement(*(tuple(language.relation(r, k, True) for r in side) for side in statement))


def is_false(relation: Relation) -> bool:
    """Whether it compares two fractions, and fails."""
    a, b = rational(relation.lhs), rational(relation.rhs)
    return a is not None and b is not None and (a > b) - (a < b) not in SIGNS[relation.op]


def obligations(
    statement: Statement, argument: Argument, known: Known, language: Language
) -> list[Obligation]:
    """All that must be proved for the statement to follow from `known`. ValueError if a rule is misused."""
    if argument.base is None:
        return list(_argue(normal(statement, language), argument, known, language, ""))
    found: list[Obligation] = []
    for k in range(argument.start + 1):
        base = at_iteration(statement, language, k)
        if not any(map(is_false, base.conditions)):
            found += _argue(base, Argument(argument.base), known, language, f"at k = {k}")
    conditions, claims = normal(statement, language, "next")
    if argument.start:
        conditions += (Relation(number(argument.start), "<=", K),)
    known = {**known, HYPOTHESIS: [Citable(statement)]}
    return [*found, *_argue(Statement(conditions, claims), argument, known, language, "at k + 1")]


def _argue(
    goal: Statement, argument: Argument, known: Known, language: Language, where: str
) -> Iterator[Obligation]:
    supposed = list(goal.conditions)
    if argument.at is not None:  # a statement without i may be proved at a coordinate of our choice
        if any(map(language.has_i, goal.conditions + goal.claims)):
            raise ValueError("`at` chooses the coordinate, so the step's statement must not depend on i")
        supposed.append(Relation(argument.at, "=", Expr("largest", argument.at)))
    cases = argument.cases or (Case(None, ()),)
    if [case.condition is None for case in cases] != [False] * (len(cases) - 1) + [True]:
        raise ValueError("each case needs an `if`, except the last, which takes all that remains")
    for count, case in enumerate(cases, 1):
        place = ", ".join(filter(None, [where, f"in case {count}" if len(cases) > 1 else ""]))
        own = [case.condition] if case.condition else []
        facts: Facts = {r: not language.has_i(r) for r in map(language.relation, supposed + own)}
        supposed += map(opposite, own)
        cited = [(each, instance(each, known, language)) for each in argument.by + case.by]
        sources = {r: each.id for each, found in cited if each.id and not each.rule for r in found.claims}
        for citation, found in sorted(cited, key=lambda pair: bool(pair[1].conditions or pair[1].everywhere)):
            general = {r: True for r in facts if facts[r]}
            for needed, available in ((found.conditions, facts), (found.everywhere, general)):
                if missing := tuple(r for r in needed if r not in available):
                    yield Obligation(
                        missing, _ordered(available), citation.text or "a citation", place, sources
                    )
            # The same argument serves at another coordinate, unless it may have used a fact about this one.
            local = [r for r in found.conditions if language.has_i(r) and r not in general]
            anywhere = len(general) == len(facts) or not local
            for r in found.claims:
                facts[r] = facts.get(r, False) or anywhere or not language.has_i(r)
        claims = goal.claims
        if case.contradicts:
            if facts.pop(language.relation(case.contradicts), None) is None:
                raise ValueError(f"what case {count} contradicts must be one of its conditions or facts")
            claims = (language.relation(opposite(case.contradicts)),)
        yield from (Obligation((claim,), _ordered(facts), "", place, sources) for claim in claims)


def instance(citation: Citation, known: Known, language: Language) -> Instance:
    term, stated = language.term(citation.term), tuple(map(language.relation, citation.relations))
    if citation.id is not None:
        found = _named(citation, known[citation.id][citation.otherwise], language)
    elif citation.rule == "term":
        sign = Relation(ZERO, "<=", term)
        found = Instance((), (sign,), (sign, Relation(term, "<=", Expr("sum", term))))
    elif citation.rule == "largest":
        found = Instance((), (), (Relation(term, "<=", Expr("largest", term)),))
    elif citation.rule == "equal":
        found = _equal(citation.relations, language)
    elif citation.rule == "whole":
        found = _whole(term, language)
    else:  # "show" and "sum": a relation implies itself
        found = Instance(stated, (), stated)
    if citation.rule == "sum":
        if any(r.op == "!=" for r in found.claims):
            raise ValueError(f"{citation.text!r}: a relation with != cannot be summed")
        sums = tuple(Relation(Expr("sum", r.lhs), r.op, Expr("sum", r.rhs)) for r in found.claims)
        found = Instance((), found.everywhere + found.conditions, sums)
    conditions, everywhere, claims = (tuple(map(language.relation, side)) for side in found)
    free = tuple(
        r for r in everywhere if not language.has_i(r)
    )  # such a relation holds everywhere or nowhere
    return Instance(conditions + free, tuple(r for r in everywhere if r not in free), claims)


def _named(citation: Citation, cited: Citable, language: Language) -> Instance:
    """A statement holds for all values of its variables, so any term in a variable's range may replace it."""
    if citation.id == HYPOTHESIS and citation.when:
        raise ValueError("the hypothesis of an induction is known at k alone")
    if not set(citation.pick) <= set(range(1, len(cited.statement.claims) + 1)):
        raise ValueError(f"{citation.text!r}: the statement has no such claim")
    conditions, claims = normal(cited.guarded(citation.pick), language, citation.when)
    sides = [e for r in conditions + claims for e in (r.lhs, r.rhs)]
    here: list[Relation] = []
    everywhere: list[Relation] = []
    for name, value in citation.values.items():
        variable = language.quantities.get(name)
        if not variable or variable.kind != "variable" or not any(name in e.symbols for e in sides):
            raise ValueError(f"{citation.text!r}: {name} is not a variable of that statement")
        inside = any(name in language.bound(e) for e in sides)
        if inside and "i" in language.varies(value) - variable.over:
            raise ValueError(
                f"{citation.text!r}: {name} is one number inside a vector, but its value varies with i"
            )
        if "k" in language.varies(value) and any(name in language.ranged_over(e) for e in sides):
            raise ValueError(
                f"{citation.text!r}: {name} is the same at every iteration of a total, least or before, "
                "but its value varies with k"
            )
        (piece,) = variable.range
        (everywhere if variable.over else here).extend(piece.relations(value))
    values = {symbol(name): value for name, value in citation.values.items()}
    picked = [claims[place - 1] for place in citation.pick] or claims
    conditions, claims = (tuple(with_values(r, values) for r in side) for side in (conditions, picked))
    return Instance((*here, *conditions), tuple(everywhere), claims)


def _equal(relations: tuple[Relation, ...], language: Language) -> Instance:
    a, b = relations[0].lhs, relations[0].rhs
    a, b = (language.term(e) if e.op in ("next", "first") else e for e in (a, b))
    alike = a.op == b.op and len(a.args) == len(b.args) > 0 and a.op not in ("next", "first")
    if language.is_running(a):
        raise ValueError(f"`equal` does not take {a.op}, which reads its argument at other iterations")
    if len(relations) != 1 or relations[0].op != "=" or not alike:
        raise ValueError("`equal` takes one equation, with the same function on both sides")
    pairs = [
        (Relation(s, "=", t), bound) for s, t, bound in zip(a.args, b.args, language.binds(a), strict=True)
    ]
    pairs = [(r, bound) for r, bound in pairs if language.term(r.lhs) is not language.term(r.rhs)]
    here, everywhere = (tuple(r for r, bound in pairs if bound == side) for side in (False, True))
    return Instance(here, everywhere, relations)


def _whole(term: Expr, language: Language) -> Instance:
    if language.is_whole(term):
        return Instance((Relation(ZERO, "<", term),), (), (Relation(ONE, "<=", term),))
    if term.op == "^" and language.is_whole(term.args[1]):
        base, lower = term.args[0], canonical(term.args[1] - 1)
        conditions = () if language.is_whole(lower, natural=True) else (Relation(ZERO, "<=", lower),)
        return Instance(conditions, (), (Relation(term, "=", base if lower is ZERO else base**lower * base),))
    raise ValueError(
        "`whole` takes a polynomial in k and sum(1) with whole coefficients, or such as q^(k + 1)"
    )


def _ordered(facts: Facts) -> tuple[Relation, ...]:
    """Polynomial facts come first, as the checker may need them to see that the rest are defined."""

    def partial(e: Expr) -> bool:
        if e.op in ("/", "^") and e.args[1].op == "num":
            return partial(e.args[0])
        return e.op in ("/", "^", "log", "tan") or (e.op in _TOTAL and any(map(partial, e.args)))

    return tuple(sorted(facts, key=lambda r: partial(r.lhs) or partial(r.rhs)))
