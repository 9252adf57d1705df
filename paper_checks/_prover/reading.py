"""A checked certificate as a proof to read. Bookkeeping, evident signs and linear arithmetic are left out."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from .._checker.certificate import Checked
from .._checker.expressions import ZERO, Expr, Fact, Piece, Relation, number, rational, symbol
from .._checker.text import Domain, parse_expression, show, show_domain
from .forms import solvable
from .region import ball_at, enclosure


class Entry(NamedTuple):
    """A line to show. In its reason, {} stands for each term. `because` has the places of earlier entries."""

    claim: Fact | Relation
    hypotheses: frozenset[Fact]
    method: str
    reason: str
    terms: tuple[Any, ...]
    because: tuple[int, ...] = ()


def _conclusions(checked: Checked) -> list[int]:
    """The lines that show the relations."""
    goals, found = [relation.fact() for relation in checked.question.relations], []
    places: dict[Fact, list[int]] = {}
    for n, line in enumerate(checked.lines):
        places.setdefault(line.claim, []).append(n)
    for chart in checked.question.charts():
        for claim in goals:
            found += [n for n in places.get(claim, ()) if checked.lines[n].hypotheses.issubset(chart)][:1]
    return list(dict.fromkeys(found))


def proof_entries(checked: Checked, steps: list[dict[str, Any]]) -> list[Entry]:
    entries: list[Entry] = []
    shown: dict[int, tuple[int, ...]] = {}  # the entries that stand for each line

    def visit(n: int, last: bool = False) -> tuple[int, ...]:
        if n not in shown or last:
            step, (claim, hypotheses) = steps[n], checked.lines[n]
            because = tuple(
                dict.fromkeys(
                    k for m in (*step.get("from", ()), *step.get("signs", ())) for k in visit(m - 1)
                )
            )
            if last or not _is_routine(step, claim, bool(because)):
                entries.append(Entry(claim, hypotheses, step["rule"], *_reason(step), because))
                because = (len(entries) - 1,)
            shown[n] = because
        return shown[n]

    for n in _conclusions(checked):
        main = n
        while steps[main].get("values") == {}:  # the same claim, from tidied hypotheses
            main = steps[main]["from"][0] - 1
        found = visit(main)
        if not found or entries[found[-1]].claim != checked.lines[n].claim:
            visit(main, last=True)
        if set(visit(n)) != set(visit(main)) and set(visit(n)) - set(found):
            visit(n, last=True)
    return entries


def _is_routine(step: dict[str, Any], claim: Fact, rests_on_more: bool) -> bool:
    if step["rule"] == "substitution":  # hypotheses are discharged, or a symbol is renamed
        return all(value.rstrip("'") == name.rstrip("'") for name, value in step["values"].items())
    if step["rule"] == "hypothesis" or claim.op == "defined" or step.get("equals") == step["claim"]:
        return True
    return step["rule"] != "derivative" and _is_linear(claim.expr) and not rests_on_more


def _is_linear(e: Expr) -> bool:
    moving = [arg for arg in e.args if arg.symbols]
    if e.op in ("*", "/"):
        return len(moving) < 2 and (e.op == "*" or not e.args[1].symbols) and all(map(_is_linear, moving))
    return not e.symbols or (e.op in ("var", "+", "neg") and all(map(_is_linear, moving)))


def _reason(step: dict[str, Any]) -> tuple[str, tuple[Any, ...]]:
    def terms(*keys: str) -> tuple[Expr, ...]:
        return tuple(parse_expression(step[key]) for key in keys)

    match step["rule"]:
        case "algebra" if step["equals"] == step["claim"]:
            return "by the signs of its parts", ()
        case "algebra":
            return "it equals {}", terms("equals")
        case "cases" if step["ops"]:
            return "for each sign of {}", terms("on")
        case "cases":
            return "these hypotheses leave no sign for {}", terms("on")
        case "substitution" if step["values"]:
            pairs = tuple(parse_expression(text) for pair in step["values"].items() for text in pair)
            return "at " + ", ".join("{} = {}" for _ in step["values"]), pairs
        case "substitution":
            return "its hypotheses hold", ()
        case "equality":
            return "as {} = {}", terms("old", "new")
        case "derivative":
            return "by the sign of the derivative between {} and {}", terms("start", "end")
        case "increasing":
            return "{} and {} are one increasing function at two points", terms("left", "right")
    words = {
        "bounds": "by ball arithmetic on boxes",
        "cells": "by its sign on each cell",
        "law": "a standard fact",
    }
    return words.get(step["rule"], "it is assumed"), ()


def witness_entry(checked: Checked) -> Entry:
    """The relation that fails, with the size of the failure."""
    assert checked.point is not None
    values = {symbol(name): value for name, value in checked.point.items()}
    claims = {line.claim for line in checked.lines if not line.hypotheses}
    relation = next(r for r in checked.question.relations if r.fact().opposite().replace(values) in claims)
    point = {name: Fraction(str(rational(value))) for name, value in checked.point.items()}
    gap = Relation(relation.lhs, "=", relation.rhs).fact().expr
    lo, hi = enclosure(gap, point, 6)
    if lo is not None and lo == hi and max(map(abs, lo.as_integer_ratio())) < 10**30:
        size = f"is exactly {lo}"
    else:
        x = ball_at(gap, point, 4096)
        size = "is 0" if x.contains(0) else f"is about {x.str(4, radius=False)}"
    place = "at " + "".join("{} = {}, " for _ in values) if values else ""
    terms = tuple(term for pair in values.items() for term in pair)
    return Entry(relation, frozenset(), "witness", f"false {place}where left minus right {size}", terms)


def confined(hypotheses: Iterable[Fact]) -> tuple[Domain, list[Fact]]:
    """The ranges with numerical ends that some hypotheses state, and the other hypotheses."""
    lower: dict[str, list[tuple[fmpq, bool]]] = {}  # each end, and whether it is open
    upper: dict[str, list[tuple[fmpq, bool]]] = {}
    others = []
    for fact in sorted(hypotheses, key=show):
        if line := _as_line(fact):
            name, a, b = line
            ends = lower if a > 0 else upper
            ends.setdefault(name, []).append((-b / a, fact.op == ">"))
        else:
            others.append(fact)
    domain: Domain = {}
    for name in sorted({*lower, *upper}):
        piece = Piece(None, None, True, True)
        if name in lower:
            end, is_open = max(lower[name])
            piece = piece._replace(lo=number(end), lo_open=is_open)
        if name in upper:
            end, is_open = min(upper[name], key=lambda pair: (pair[0], not pair[1]))
            piece = piece._replace(hi=number(end), hi_open=is_open)
        domain[name] = (piece,)
    return domain, others


def _as_line(fact: Fact) -> tuple[str, fmpq, fmpq] | None:
    """x and fractions a and b, if the fact says that a·x + b is positive or not negative."""
    if fact.op not in (">", ">=") or len(fact.expr.symbols) != 1:
        return None
    (name,) = fact.expr.symbols
    if not (pair := solvable(fact.expr, symbol(name))):
        return None
    a, b = map(rational, pair)
    return None if a is None or b is None else (name, a, b)


def said(claim: Fact | Relation, hypotheses: Iterable[Fact]) -> str:
    """A claim and its hypotheses, in words."""
    ranges, others = confined(hypotheses)
    text = "a contradiction" if claim == Fact(ZERO, ">") else show(claim)
    if ranges:
        text += f" for {show_domain(ranges)}"
    if others:
        text += f" if {', '.join(map(show, others))}"
    return text
