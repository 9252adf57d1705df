"""Trusted: questions in which some symbols are whole numbers, put to a checker that knows only real ones.

A proof for a set of real numbers holds for the whole numbers in it, and a witness counts if it is whole.
So the question is asked over the reals. If it fails at n = 5/2, the gap (2, 3) is cut from the range of n,
which loses no whole number, and it is asked again, as in branch and bound. Last, the whole numbers nearest
to 0 are tried one by one. That can refute, and proves only if the ranges have no others.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from math import inf, prod

from .._checker.certificate import Question
from .._checker.expressions import Expr, Piece, Relation, number, rational, symbol
from .._checker.limits import CHARTS
from .answer import Contradiction
from .outcome import Outcome, search, searching
from .undefined import Ask, at, explain, gaps

_CUTS = 12
_POINTS = 64  # in all the ranges together, when they are tried one by one

Span = tuple[int | None, int | None]  # the whole numbers from one to the other; None is no end
Spans = dict[str, list[Span]]


def answer(question: Question, whole: Collection[str], timeout: float | None) -> Outcome:
    """The outcome for a user's own question. Its `question` is the one that the checker answered."""

    def ask(asked: Question, work: float | None) -> Outcome:
        return _search(asked, sorted(whole), timeout, work) if whole else search(asked, timeout, work=work)

    outcome = Outcome(question, "the time limit passed")
    with suppress(TimeoutError), searching(timeout, work=inf):  # each question counts its own work
        outcome = ask(question, None)
        if outcome.status == "undecided" and (undefined := explain(question, ask)):
            is_cause = "undefined" in outcome.reason and "checker refused" not in outcome.reason
            lead = "There is no verdict while a term may be undefined." if is_cause else outcome.reason
            outcome = replace(outcome, reason=f"{lead}\n{undefined}")
    return outcome


def _search(question: Question, whole: list[str], timeout: float | None, work: float | None) -> Outcome:
    def ask(asked: Question, share: float | None = work) -> Outcome:
        return search(asked, timeout, work=share)

    question, spans = _rounded(question, whole)
    outcome = first = ask(_over(question, spans))
    try:
        for _ in range(_CUTS):
            if _is_settled(outcome, whole) or not (narrower := _after_cut(outcome, spans, ask)):
                break
            outcome = ask(_over(question, spans := narrower))
        if not _is_settled(outcome, whole):
            outcome = _one_by_one(question, spans, ask) or outcome
    except Contradiction:
        raise Contradiction(f"the hypotheses contradict each other, as {_are_whole(whole)}") from None
    if _is_settled(outcome, whole):
        return _remarked(outcome, whole)
    if first.status == "refuted":
        fails = f"It is false{at(first.point or {})}, but {_are_whole(whole)}."
        return Outcome(first.question, f"{fails} No whole witness was found, and no proof.")
    return Outcome(first.question, f"{first.reason}\n{_are_whole(whole)}.")


def _is_settled(outcome: Outcome, whole: list[str]) -> bool:
    return outcome.status == "proved" or (
        outcome.status == "refuted" and not _fractions(outcome.point, whole)
    )


def _after_cut(outcome: Outcome, spans: Spans, ask: Ask) -> Spans | None:
    """The spans without the gaps around a point where the relation is false or undefined."""
    points = [outcome.point] if outcome.point else (gap.point for gap in gaps(outcome.question, ask))
    for point in points:
        cuts = {name: _cut(spans[name], below) for name, below in _fractions(point, spans).items()}
        if cuts and _fits(_over(outcome.question, cuts)):
            return spans | cuts
    return None


def _one_by_one(question: Question, spans: Spans, ask: Callable[[Question], Outcome]) -> Outcome | None:
    """A refutation at a few whole numbers, or a proof if the spans have no others."""
    count = max(2, int(_POINTS ** (1 / max(1, len(spans)))))
    nearest = {name: _nearest(each, count) for name, each in spans.items()}
    few = _over(question, {name: [(n, n) for n in sorted(each[:count])] for name, each in nearest.items()})
    if not _fits(few):
        return None
    if all(len(each) <= count for each in nearest.values()):
        return ask(few)
    with suppress(Contradiction):
        if (outcome := ask(few)).status == "refuted" and outcome.point:
            there = {name: (Piece(outcome.point[name], outcome.point[name]),) for name in spans}
            return ask(few._replace(domain=few.domain | there))  # a shorter statement to read
    return None


def _rounded(question: Question, whole: list[str]) -> tuple[Question, Spans]:
    """The ranges as spans of whole numbers. An end that is not a fraction becomes a hypothesis.

    A range of several pieces with such an end has no spans, and is left as it is.
    """
    spans: Spans = {}
    bounds: list[Relation] = []
    for name in whole:
        pieces = question.domain[name]
        others = [r for p in pieces for r in p.relations(symbol(name)) if rational(r.rhs) is None]
        if len(pieces) == 1 or not others:
            bounds += others
            spans[name] = [span for span in map(_span, pieces) if not _is_empty(span)]
            if not spans[name]:
                raise Contradiction(f"the domain is empty: the range of {name} has no whole number")
    given = tuple(_not_strict(r, whole) for r in (*bounds, *question.given))
    return question._replace(given=given), spans


def _span(piece: Piece) -> Span:
    lo, hi = (None if end is None else rational(end) for end in piece[:2])
    least = None if lo is None else int(lo.floor() + 1 if piece.lo_open else lo.ceil())
    greatest = None if hi is None else int(hi.ceil() - 1 if piece.hi_open else hi.floor())
    return least, greatest


def _is_empty(span: Span) -> bool:
    return span[0] is not None and span[1] is not None and span[0] > span[1]


def _not_strict(relation: Relation, whole: list[str]) -> Relation:
    """Between whole numbers, m < n says that m + 1 ≤ n."""

    def is_whole(e: Expr) -> bool:
        if e.op in ("+", "*", "neg", "abs"):
            return all(map(is_whole, e.args))
        return e.op == "num" or (e.op == "var" and e.value in whole)

    lhs, op, rhs = relation
    if op not in ("<", ">") or not (is_whole(lhs) and is_whole(rhs)):
        return relation
    step, bound = (1 if op == ">" else -1), rational(rhs)
    if bound is not None:
        return Relation(lhs, f"{op}=", number(bound + step))
    return Relation(lhs, f"{op}=", rhs + 1 if op == ">" else rhs - 1)


def _over(question: Question, spans: Spans) -> Question:
    def piece(span: Span) -> Piece:
        lo, hi = (None if end is None else number(end) for end in span)
        return Piece(lo, hi, lo is None, hi is None)

    return question._replace(
        domain=question.domain | {name: tuple(map(piece, s)) for name, s in spans.items()}
    )


def _fits(question: Question) -> bool:
    return prod(map(len, question.domain.values())) <= CHARTS


def _fractions(point: dict[str, Expr] | None, whole: Collection[str]) -> dict[str, int]:
    """For each symbol that ought to be whole at this point and is not, the whole number below it."""
    values = {name: rational(x) for name, x in (point or {}).items() if name in whole}
    return {name: int(q.floor()) for name, q in values.items() if q is not None and q.q != 1}


def _cut(spans: list[Span], below: int) -> list[Span]:
    """Without the numbers between `below` and the next whole number."""
    kept: list[Span] = []
    for lo, hi in spans:
        is_inside = (lo is None or lo <= below) and (hi is None or below < hi)
        kept += [(lo, below), (below + 1, hi)] if is_inside else [(lo, hi)]
    return kept


def _nearest(spans: list[Span], count: int) -> list[int]:
    """Whole numbers of the spans, nearest to 0 first. There are more than `count`, unless these are all."""
    found: set[int] = set()
    for lo, hi in spans:
        middle = lo if lo is not None and lo > 0 else hi if hi is not None and hi < 0 else 0
        around = range(middle - count, middle + count + 1)
        found.update(n for n in around if (lo is None or lo <= n) and (hi is None or n <= hi))
    return sorted(found, key=lambda n: (abs(n), -n))


def _are_whole(whole: list[str]) -> str:
    return f"{whole[0]} is a whole number" if len(whole) == 1 else f"{', '.join(whole)} are whole numbers"


def _remarked(outcome: Outcome, whole: list[str]) -> Outcome:
    if outcome.status == "refuted":
        return replace(outcome, reason=f"{_are_whole(whole)}, as in this witness.")
    remark = f"{_are_whole(whole)}, and this statement covers every whole value that was asked about."
    if _fractions(outcome.point, whole):
        remark += "\nIt was not shown that any whole numbers meet the hypotheses."
    return replace(outcome, reason=remark)
