"""Facts about a whole run: total, least, before and qᵏ. Each is proved by induction if it is used.

Telescoping needs no special case. What holds at every iteration can be totalled, and total(e') is
total(e) + e − first(e). The linear program then adds those totals up like any other facts.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from flint import fmpq

from ..._checker.expressions import HALF, ONE, ZERO, Expr, Relation, parts, replace, total
from ..defined import is_evident, requirements
from ..terms import K, Language, canonical, expanded, written
from .book import Book
from .forms import atoms, sides, symbol_under, visible
from .scalars import is_whole_power
from .vectors import everything_in, grouped


def totalled(relation: Relation, weight: Expr, language: Language, *, strictly: bool = False) -> Relation:
    """A < stays one only `strictly`, for k ≥ 1."""
    lhs, op, rhs = relation
    op = "<=" if op == "<" and not strictly else op
    return language.relation(Relation(Expr("total", weight * lhs), op, Expr("total", weight * rhs)))


def running(language: Language, op: str, *terms: Expr) -> list[Expr]:
    return [e for e in everything_in(*terms) if e.op == op and language.is_running(e)]


def at_any_iteration(language: Language, *terms: Expr) -> list[Expr]:
    """The terms at k that a goal's totals, least values and first values are about; and its constant ones."""
    found = [e.args[0] for op in ("total", "least", "before") for e in running(language, op, *terms)]
    for atom in atoms(language, *terms):
        starts = {e: e.args[0] for e in everything_in(atom) if e.op == "first"}
        if starts or "k" not in language.varies(atom):
            found.append(language.term(replace(atom, starts)))
    return found


def weights(language: Language, *terms: Expr) -> list[Expr]:
    """1, and the step sizes and other plain numbers that weigh a total."""
    found = [ONE]
    for e in running(language, "total", *terms):
        for factors in expanded(e.args[0]):
            if plain := tuple(each for each in factors if is_plain(each, language)):
                found.append(written({plain: fmpq(1)}))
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


def about_least(
    language: Language, least: Expr, weights: Sequence[Expr], is_squared: bool
) -> Iterator[Relation]:
    (e,) = least.args
    yield Relation(least, "<=", e)
    yield Relation(least, "<=", Expr("first", e))
    for weight in weights:
        yield Relation(Expr("total", weight) * least, "<=", Expr("total", weight * e))
    if is_squared:
        yield Relation(ZERO, "<=", least)
        square = (
            Expr("sum", e.args[0] ** 2) if language.is_norm(e) else e.args[0] ** 2 if e.op == "abs" else e**2
        )
        yield Relation(least**2, "<=", square)
        for weight in weights:
            yield Relation(Expr("total", weight) * least**2, "<=", Expr("total", weight * square))


def powers_of_least(language: Language, least: Expr, terms: Sequence[Expr]) -> Iterator[Relation]:
    """For a total of powers of a norm: the same power of the least norm is below each."""
    for each in running(language, "total", *terms):
        (power,) = each.args
        if power.op == "^" and power.args[0] is least.args[0] and language.is_norm(least.args[0]):
            lowest = least ** power.args[1]
            yield from (Relation(lowest, "<=", power), Relation(K * lowest, "<=", each))


def between_least_values(language: Language, goal: Relation, facts: Sequence[Relation]) -> Iterator[Relation]:
    """The goal's least(a) against a cited least(b): if b is the square of a, or if a fact says a ≤ cb."""
    cited = running(language, "least", *sides(facts))
    for own, other in product(running(language, "least", goal.lhs, goal.rhs), cited):
        a, b = own.args[0], other.args[0]
        if language.is_norm(a) and canonical(language.term(Expr("sum", a.args[0] ** 2))) is b:
            yield Relation(own**2, "<=", other)
        lower, upper = grouped(a, "k", language), grouped(b, "k", language)
        for fact in facts if own is not other else ():
            left, right = grouped(fact.lhs, "k", language), grouped(fact.rhs, "k", language)
            if left.keys() == lower.keys() and right.keys() == upper.keys():
                small, large = next(iter(left)), next(iter(right))
                yield Relation(left[small] / lower[small] * own, "<=", right[large] / upper[large] * other)


def below_its_mean(book: Book, facts: Sequence[Relation]) -> Iterator[Relation]:
    """A squared norm whose total is bounded may be falling, and is then at most its mean."""
    language = book.language
    totals = set(running(language, "total", *sides(facts)))
    for vector in list(book.vectors):
        square = Expr("sum", vector**2)
        own = running(language, "total", language.term(Expr("total", square)))
        if own and set(own) == totals:
            yield Relation(K * square, "<=", Expr("total", square))


def standard_sums(language: Language, terms: Sequence[Expr], is_started: bool) -> Iterator[Relation]:
    """The bounds on Σ 1/j and Σ 1/√j that come from an integral. `is_started` says that k ≥ 1."""
    totals = running(language, "total", *terms)
    bounds = {
        ONE / (K + 1): ONE + Expr("log", K if is_started else K + 1),
        ONE / (K + 1) ** HALF: K**HALF * 2,
    }
    for summand, bound in bounds.items():
        if (known := language.term(Expr("total", summand))) in totals:
            yield Relation(known, "<=", bound)


def at_bounds(language: Language, facts: Sequence[Relation]) -> Iterator[Relation]:
    """The totals of facts in which a step size is replaced by a constant that equals or bounds it."""
    bounds = [
        (size, bound)
        for r in facts
        for size, bound in ((r.lhs, r.rhs), (r.rhs, r.lhs))
        if size.op == "var"
        and size is not K
        and language.varies(size) == {"k"}
        and not language.varies(bound)
    ]
    for (size, bound), (lhs, op, rhs) in product(bounds, facts):
        if size not in (lhs, rhs) and size in everything_in(lhs, rhs) and bound is not ZERO:
            lhs, rhs = (_at_k(e, size, bound) for e in (lhs, rhs))
            yield totalled(Relation(lhs, op, rhs), ONE, language)


def _at_k(e: Expr, name: Expr, value: Expr) -> Expr:
    """With the value for a symbol at k, but not at other iterations."""
    kept = {each: each for each in everything_in(e) if each.op in ("next", "first", "total", "least")}
    return replace(e, kept | {name: value})


def potentials(language: Language, fact: Relation, goal: Relation) -> Iterator[Relation]:
    """Stronger goals, for an induction. They keep the term V that the fact passes on to the next iteration.

    The fact is scaled so that it pays for the goal's change from k to k + 1, or starts from its first value.
    """
    size = goal.rhs - goal.lhs
    change = _by_unknowns(language.term(size, 1) - size, language)
    own, stated = _by_unknowns(fact.rhs - fact.lhs, language), _by_unknowns(size, language)
    later = {key: c for key, c in own.items() if _earlier(key, language)}
    scales = [
        change[key] / c
        for key, c in own.items()
        if key in change
        and key is not ONE
        and not _earlier(key, language)
        and language.term(key, 1) not in later
    ]
    starts = {language.term(Expr("first", _earlier(key, language) or key)): c for key, c in later.items()}
    scales += [
        -stated[key] / c for key, c in starts.items() if key in stated and "k" not in language.varies(c)
    ]
    if not scales or not later:
        return
    passed_on = language.term(-scales[0] * _later_part(Expr("+", fact.rhs, -fact.lhs), language))
    if not (kept := _earlier(passed_on, language)):
        return
    yield Relation(Expr("first", size) + kept - Expr("first", kept), "<=", size)
    yield Relation(kept, "<=", size)


def by_parts(language: Language, written_total: Expr, goal: Relation) -> Iterator[Relation]:
    """Stronger goals for a total of w·(d − d'), as it was written. They keep the last w·d."""
    size = goal.rhs - goal.lhs
    own, stated = (_by_totals(e, language) for e in (written_total, size))
    scales = [stated[key] / c for key, c in own.items() if key in stated]
    for counter in (K - 1, K) if scales else ():
        if passed_on := _one_earlier(written_total.args[0], counter, language):
            kept = language.term(scales[0] * passed_on)
            yield from (Relation(kept, "<=", size), Relation(Expr("first", size - kept) + kept, "<=", size))


def _by_totals(e: Expr, language: Language) -> dict[Expr, Expr]:
    """The coefficient of each total that is a factor of a single term."""
    terms = expanded(language.term(e)).items()
    return {
        each: written({tuple(other for other in factors if other is not each): c})
        for factors, c in terms
        for each in factors
        if each.op == "total"
    }


def _one_earlier(e: Expr, counter: Expr, language: Language) -> Expr | None:
    """The terms of a written e that are about k + 1, moved back to k. `counter` takes the place of k."""
    timed = [each for each in everything_in(e) if each.op in ("var", "next")]
    timed = [each for each in timed if each is not K and "k" in language.varies(each)]
    if all(each.op == "next" for each in timed):
        return replace(e, {each: each.args[0] for each in timed} | {K: counter}) if timed else None
    moved = [_one_earlier(each, counter, language) for each in e.args]
    if not any(moved):
        return None
    if e.op in ("+", "neg"):
        return Expr(e.op, *(each or ZERO for each in moved))
    is_weight = [
        is_plain(language.term(each), language) or "k" not in language.varies(each) for each in e.args
    ]
    if e.op in ("*", "/") and all(each or weight for each, weight in zip(moved, is_weight, strict=True)):
        return Expr(
            e.op, *(each or replace(arg, {K: counter}) for each, arg in zip(moved, e.args, strict=True))
        )
    return None


def _by_unknowns(e: Expr, language: Language) -> dict[Expr, Expr]:
    """e as a combination of the terms that vary, with coefficients in constants, k and step sizes."""
    found: dict[Expr, list[Expr]] = {}
    for factors, c in expanded(language.term(e)).items():
        timed = [
            each
            for each in factors
            if each.op == "first" or "k" in language.varies(each) or "first" in (p.op for p in parts(each))
        ]
        inside = tuple(each for each in timed if not is_plain(each, language))
        inside = inside or tuple(each for each in timed if language.is_atom(each) and each is not K)[-1:]
        outside = tuple(each for each in factors if each not in inside)
        found.setdefault(written({inside: fmpq(1)}), []).append(written({outside: c}))
    return {key: total(terms) for key, terms in found.items()}


def about_falling(
    language: Language, fact: Relation, goal: Relation, weights: Sequence[Expr]
) -> Iterator[Relation]:
    """If a fact bounds some e' from above, then e may fall at every iteration, or contract."""
    excess = Expr("+", fact.lhs, -fact.rhs)
    terms = _by_unknowns(fact.lhs, language) | _by_unknowns(fact.rhs, language)
    for later in dict.fromkeys(
        [fact.lhs, language.term(_later_part(excess, language)), *_of_values(excess, language)]
    ):
        e = _earlier(later, language)
        keys = [key for key in _by_unknowns(e, language) if "k" in language.varies(key)] if e else []
        if e and keys and all(key in terms for key in keys):
            yield from _if_it_falls(language, e, fact, goal, weights)


def _of_values(e: Expr, language: Language) -> list[Expr]:
    """Its function values at k + 1, if it has any."""
    terms = [
        c * key
        for key, c in _by_unknowns(e, language).items()
        if language.is_function(key) and _earlier(key, language)
    ]
    return [language.term(total(terms))] if terms else []


def _if_it_falls(
    language: Language, e: Expr, fact: Relation, goal: Relation, weights: Sequence[Expr]
) -> Iterator[Relation]:
    yield Relation(e, "<=", Expr("first", e))
    for weight in weights:
        yield Relation(Expr("total", weight) * e, "<=", Expr("total", weight * Expr("next", e)))
    seen = visible(language, goal.lhs, goal.rhs)
    rates = [each.args[0] for each in seen if is_whole_power(each, language)]
    if not rates and any(each.op in ("exp", "log") for each in seen):
        now, then = grouped(fact.rhs, "k", language), grouped(e, "k", language)
        rates = [canonical(now[key] / then[key]) for key in then if key in now and key is not ONE][:1]
    for rate in dict.fromkeys(rates):
        yield Relation(e, "<=", rate**K * Expr("first", e))


def _later_part(e: Expr, language: Language) -> Expr:
    """Its terms that are about k + 1. A bracket such as f(x') − f(u) stays whole."""
    timed = [
        each
        for each in everything_in(e)
        if each.op in ("var", "next") and each is not K and "k" in language.varies(each)
    ]
    if all(each.op != "next" for each in timed):
        return ZERO
    if all(each.op == "next" for each in timed):
        return e
    if e.op in ("+", "neg"):
        return Expr(e.op, *(_later_part(each, language) for each in e.args))
    if e.op == "/":
        return _later_part(e.args[0], language) / e.args[1]
    main = [each for each in e.args if not is_plain(each, language)] or [
        each for each in e.args if _later_part(each, language) is not ZERO
    ]
    if e.op == "*" and len(main) == 1:
        return Expr("*", *(_later_part(each, language) if each is main[0] else each for each in e.args))
    return ZERO


def _earlier(later: Expr, language: Language) -> Expr | None:
    """The e with e' = later."""
    back = {e: e.args[0] for e in everything_in(later) if e.op == "next"}
    if not back:
        return None
    e = language.term(replace(later, back | {K: K - 1}))
    return e if canonical(language.term(e, 1) - later) is ZERO else None


def signs(book: Book, terms: Sequence[Expr]) -> Iterator[Relation]:
    """Those of qᵏ, of a least norm, and of a total of squares or plain numbers; and two identities."""
    language = book.language
    seen = visible(language, *terms)
    totals = running(language, "total", *seen)
    for power in (e for e in seen if is_whole_power(e, language) and () not in expanded(e.args[1])):
        yield from (Relation(ZERO, "<=", power), Relation(power, "<=", ONE))
        if any(each.op in ("exp", "log") for each in seen):
            yield Relation(power, "<=", Expr("exp", power.args[1] * (power.args[0] - 1)))
    for each in totals:
        (e,) = each.args
        if is_whole_power(e, language) and e.args[1] is K:  # a geometric series
            yield from (Relation((ONE - e.args[0]) * each, "=", ONE - e), Relation(ZERO, "<=", e))
        elif is_plain(e, language) or is_evident(Relation(ZERO, "<=", e), language):
            yield Relation(ZERO, "<=", each)
    for vector in list(book.vectors) if totals else ():
        squares = language.term(Expr("total", Expr("sum", vector**2)))
        if (own := running(language, "total", squares)) and set(own) <= set(totals):
            yield Relation(ZERO, "<=", squares)
    for each in (e for e in seen if e.op == "sum"):  # a sum of totals is the total of the sums
        (factors,) = expanded(each.args[0]) or [()]
        timed = [factor for factor in factors if "k" in language.varies(factor)]
        if len(timed) == 1 and timed[0].op == "total" and language.is_running(timed[0]):
            summand = replace(each.args[0], {timed[0]: timed[0].args[0]})
            yield Relation(each, "=", Expr("total", Expr("sum", summand)))
    for each in totals:
        summed = language.term(Expr("total", Expr("sum", each.args[0])))
        if "i" in language.varies(each) and set(running(language, "total", summed)) <= set(totals):
            yield Relation(Expr("sum", each), "=", summed)
    for least in running(language, "least", *terms):
        if least.args[0].op in ("norm", "abs", "sum") or least**2 in seen:
            yield Relation(ZERO, "<=", least)


def invariants(language: Language, terms: Sequence[Expr]) -> Iterator[Relation]:
    """The signs that the roots, logarithms and quotients of a sequence need. Its recursion may give them."""
    for e in visible(language, *terms):
        for side, _ in requirements(e, language):
            for atom in atoms(language, side):
                name = symbol_under(atom)
                if (
                    name.op == "var"
                    and name is not K
                    and "k" in language.varies(name)
                    and not is_evident(Relation(ZERO, "<=", name), language)
                ):
                    yield from (Relation(ZERO, "<", name), Relation(ZERO, "<=", name))
