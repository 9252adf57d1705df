"""Facts about a whole run: total, least, before and qᵏ. Each is proved by induction if it is used.

Telescoping needs no special case. What holds at every iteration can be totalled, and total(e') is
total(e) + e − first(e). The linear program then adds those totals up like any other facts.
"""

from collections.abc import Iterator, Sequence

from ..._checker.expressions import ONE, ZERO, Expr, Relation, number, replace
from ..terms import K, Language, canonical, expanded, written
from .forms import atoms, visible
from .scalars import is_whole_power
from .vectors import everything_in, grouped


def totalled(relation: Relation, weight: Expr, language: Language) -> Relation:
    lhs, op, rhs = relation
    return language.relation(
        Relation(Expr("total", weight * lhs), "=" if op == "=" else "<=", Expr("total", weight * rhs))
    )


def running(language: Language, op: str, *terms: Expr) -> list[Expr]:
    return [e for e in everything_in(*terms) if e.op == op and language.is_running(e)]


def at_any_iteration(language: Language, *terms: Expr) -> list[Expr]:
    """The terms at k that a goal's totals, least values and first values are about."""
    found = [e.args[0] for op in ("total", "least", "before") for e in running(language, op, *terms)]
    for atom in atoms(language, *terms):
        starts = {e: e.args[0] for e in everything_in(atom) if e.op == "first"}
        found += [language.term(replace(atom, starts))] if starts else []
    return found


def weights(language: Language, *terms: Expr) -> list[Expr]:
    """1, and the step sizes and other plain numbers that weigh a total."""
    found = [ONE]
    for e in running(language, "total", *terms):
        for factors in expanded(e.args[0]):
            if plain := tuple(each for each in factors if is_plain(each, language)):
                found.append(written({plain: number(1).value}))
    return list(dict.fromkeys(found))[:4]


def is_plain(e: Expr, language: Language) -> bool:
    """Whether it is made of symbols that are numbers."""
    return all(
        each.op in ("var", "next", "first") and "i" not in language.varies(each)
        for each in atoms(language, e)
    )


def shifts(language: Language, terms: Sequence[Expr]) -> Iterator[Relation]:
    """total(e') = total(e) + e − first(e), wherever both totals occur."""
    totals = running(language, "total", *terms)
    for each in totals:
        (e,) = each.args
        later = language.term(Expr("total", Expr("next", e)))
        if all(other in totals for other in running(language, "total", later)):
            yield language.relation(Relation(later, "=", each + e - Expr("first", e)))


def about_least(language: Language, least: Expr, weights: Sequence[Expr]) -> Iterator[Relation]:
    (e,) = least.args
    yield Relation(least, "<=", e)
    yield Relation(least, "<=", Expr("first", e))
    for weight in weights:
        yield Relation(Expr("total", weight) * least, "<=", Expr("total", weight * e))
    if language.is_norm(e) or e.op == "abs":
        square = Expr("sum", e.args[0] ** 2) if language.is_norm(e) else e.args[0] ** 2
        yield Relation(least**2, "<=", square)
        for weight in weights:
            yield Relation(Expr("total", weight) * least**2, "<=", Expr("total", weight * square))


def about_falling(
    language: Language, fact: Relation, goal: Relation, weights: Sequence[Expr]
) -> Iterator[Relation]:
    """If a fact bounds some e' from above, then e may fall at every iteration, or contract."""
    groups = grouped(fact.lhs - fact.rhs, "k", language)
    later = [key * c for key, c in groups.items() if _earlier(key, language)]
    e = _earlier(fact.lhs, language) or (later and _earlier(canonical(sum(later[1:], later[0])), language))
    if not e or fact.op == "!=":
        return
    yield Relation(e, "<=", Expr("first", e))
    for weight in weights:
        yield Relation(Expr("total", weight) * e, "<=", Expr("total", weight * Expr("next", e)))
    parts = visible(language, goal.lhs, goal.rhs)
    rates = [each.args[0] for each in parts if is_whole_power(each, language)]
    if not rates and any(each.op in ("exp", "log") for each in parts):
        now, then = grouped(fact.rhs, "k", language), grouped(e, "k", language)
        rates = [canonical(now[key] / then[key]) for key in then if key in now and key is not ONE][:1]
    for rate in dict.fromkeys(rates):
        yield Relation(e, "<=", rate**K * Expr("first", e))
        if any(each.op in ("exp", "log") for each in parts):
            yield Relation(rate**K, "<=", Expr("exp", K * (rate - 1)))


def _earlier(later: Expr, language: Language) -> Expr | None:
    """The e with e' = later."""
    parts = everything_in(later)
    back = {e: e.args[0] for e in parts if e.op == "next"}
    if not back:
        return None
    e = language.term(replace(later, back | {K: K - 1}))
    return e if canonical(language.term(e, 1) - later) is ZERO else None


def signs(language: Language, terms: Sequence[Expr]) -> Iterator[Relation]:
    """Those of qᵏ, of a least norm, and of a total of plain numbers."""
    for e in visible(language, *terms):
        if is_whole_power(e, language) and () not in expanded(e.args[1]):
            yield from (Relation(ZERO, "<=", e), Relation(e, "<=", ONE))
        elif (
            e.op == "least"
            and language.is_running(e)
            and (language.is_norm(e.args[0]) or e.args[0].op in ("abs", "sum"))
        ) or (e.op == "total" and language.is_running(e) and is_plain(e.args[0], language)):
            yield Relation(ZERO, "<=", e)
