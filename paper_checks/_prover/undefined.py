"""Where a term is undefined, and what can be said of a question away from there.

A certificate must show that its question is defined on the whole domain, so a pole leaves it undecided.
Each operation needs something of its arguments, such as a divisor that is not 0. That need is a question of
its own, whose witness is a point where the term is undefined. With the needs added as hypotheses, the
question is asked once more. Every point that is named has thus been through the checker.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from .._checker.certificate import Question, is_total
from .._checker.expressions import ZERO, Expr, Relation, basic, number, parts, rational
from .._checker.limits import WORK
from .._checker.text import show
from .answer import Contradiction
from .outcome import Outcome
from .region import enclosure

Ask = Callable[[Question, float], Outcome]  # a question, and the work that it may take

_WORK = WORK / 10  # for one need
_MOST_NEEDS = 20


class Gap(NamedTuple):
    """`term` is defined where `need` holds. It is undefined at `point`, if one was found.

    place: how many of the hypotheses come before the term.
    """

    term: Expr
    need: Relation
    point: dict[str, Expr] | None
    place: int


def explain(question: Question, ask: Ask) -> str:
    """Sentences for an undecided question, or none if no term of it seems to be undefined."""
    found = list(gaps(question, ask))
    if not found:
        return ""
    lines = [
        f"{show(gap.term)} is undefined{at(gap.point, gap.term)}."
        if gap.point is not None
        else f"{show(gap.term)} needs {show(gap.need)}, which was not shown."
        for gap in found
    ]
    rest = _asked(ask, _narrowed(question, found), WORK)
    needs = " and ".join(show(gap.need) for gap in found)
    if rest and rest.status == "refuted":
        lines.append(f"Where it is defined, it is false{at(rest.point or {})}{_sides(rest)}.")
    elif rest and rest.status == "proved":
        lines.append(f"It is proved with the further hypothesis {needs}.")
    return "\n".join(lines)


def at(point: dict[str, Expr], term: Expr | None = None) -> str:
    values = [f"{name} = {show(x)}" for name, x in point.items() if term is None or name in term.symbols]
    return f" at {', '.join(values)}" if values else ""


def gaps(question: Question, ask: Ask) -> Iterator[Gap]:
    """Inner terms come first, and each need is assumed for the terms after it."""
    found: list[Gap] = []
    places: dict[Expr, int] = {}
    for index, relation in enumerate([*question.given, *question.relations]):
        for term in parts(relation.lhs, relation.rhs):
            if _need(term) and not is_total(basic(term)):
                places.setdefault(term, min(index, len(question.given)))
    for term, place in list(places.items())[:_MOST_NEEDS]:
        before = _narrowed(question._replace(given=question.given[:place]), found)
        need = _need(term)
        if need and need not in before.given and (gap := _gap(term, need, before, ask)):
            found.append(gap._replace(place=place))
            yield found[-1]


def _need(term: Expr) -> Relation | None:
    """A condition under which the last operation of a term is defined."""
    if term.op == "/":
        return Relation(term.args[1], "!=", ZERO)
    if term.op == "log":
        return Relation(term.args[0], ">", ZERO)
    if term.op == "tan":
        return Relation(Expr("cos", *term.args), "!=", ZERO)
    if term.op != "^":
        return None
    base, exponent = term.args[0], rational(term.args[1])
    if exponent is None:
        return Relation(base, ">", ZERO)
    if exponent.q == 1:
        return Relation(base, "!=", ZERO) if exponent <= 0 else None
    return Relation(base, ">=" if exponent > 0 else ">", ZERO)


def _gap(term: Expr, need: Relation, before: Question, ask: Ask) -> Gap | None:
    outcome = _asked(ask, before._replace(relations=(need,)), _WORK)
    if outcome is None or outcome.status == "proved":
        return None
    if term.op == "^" and rational(term.args[1]) is None:
        point = _bad_power(term, before, ask)
        return None if point is None else Gap(term, need, point, 0)
    return Gap(term, need, outcome.point, 0)


def _bad_power(term: Expr, before: Question, ask: Ask) -> dict[str, Expr] | None:
    """aᵇ needs less than a > 0. It is undefined only if a = 0 and b ≤ 0, or if a < 0 and b is not whole."""
    a, b = term.args

    def witness(op: str, *given: Relation) -> dict[str, Expr] | None:
        outcome = _asked(ask, Question((Relation(a, op, ZERO),), before.domain, before.given + given), _WORK)
        return outcome.point if outcome and outcome.status == "refuted" else None

    if (zero := witness("!=", Relation(b, "<=", ZERO))) is not None:
        return zero
    if (negative := witness(">=")) is None or (near := _value(b, negative)) is None:
        return None
    for whole in (near // 1, near // 1 - 1):
        between = Relation(b, ">", number(whole)), Relation(b, "<", number(whole + 1))
        if (point := witness(">=", *between)) is not None:
            return point
    return None


def _narrowed(question: Question, found: list[Gap]) -> Question:
    given = list(question.given)
    for gap in reversed(found):
        given.insert(gap.place, gap.need)
    return question._replace(given=tuple(given))


def _asked(ask: Ask, question: Question, work: float) -> Outcome | None:
    with suppress(Contradiction):
        return ask(question, work)
    return None


def _value(e: Expr, point: dict[str, Expr]) -> Fraction | None:
    return enclosure(basic(e), {name: Fraction(str(rational(x))) for name, x in point.items()}, 12)[0]


def _sides(refuted: Outcome) -> str:
    relation, *others = refuted.question.relations
    left, right = (_value(side, refuted.point or {}) for side in (relation.lhs, relation.rhs))
    if others or left is None or right is None or max(abs(left), abs(right)) > 10**300:
        return ""
    shown = f"{float(left):.5g}", f"{float(right):.5g}"
    return f": the left side is {shown[0]} and the right side {shown[1]}" if shown[0] != shown[1] else ""
