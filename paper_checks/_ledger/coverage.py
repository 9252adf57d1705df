"""Trusted: how much a witness shows.

By itself it shows only that one argument fails, for that used single instances of what the step cites, and
took each sum, function value and iterate for a number of its own. Anything more needs a model in which the
claim fails:

- with a model of all that the step cites, it *does not follow* from that;
- with a model of the assumptions, it is *false*. Assumptions that share no symbol or function with the claim,
  even through other assumptions, can be met apart from it. All the others matter, at every k.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq

from .._checker.certificate import Question
from .._checker.expressions import parts, rational, symbol
from .checks import Check
from .every_k import unmet
from .examples import Example, Model
from .rules import normal
from .setting import TAKEN, closure, ends, includes, names_in, sides, widest
from .steps import Counterexample, Entry, Scope
from .terms import Language, Quantity

_DIMENSION = Quantity("the dimension", "symbol")  # all statements about vectors share it
OCCUR_TOGETHER = "that its values can occur together"


class Refutation(NamedTuple):
    """A refuted claim, with the point at which it fails. It is complete if nothing is `unchecked`.

    For one in an example, `place` says where, `claim` which of the step's claims fails, and `scope` is that
    of the example's file.
    """

    check: Check
    point: dict[str, Any]
    unchecked: tuple[str, ...]
    place: Counterexample | None = None
    claim: int = 0
    scope: Scope | None = None


class Bearing(NamedTuple):
    """A step, the statements that a model must meet, and the symbols whose ranges it must meet."""

    entry: Entry
    taken: list[Entry]
    symbols: list[Quantity]


def bearing_on(entry: Entry, behind: Sequence[Entry]) -> Bearing:
    """For "false": the assumptions and facts before the step or behind its result that are tied to it."""
    steps = list(entry.scope.steps.values())
    candidates = dict.fromkeys([*steps[: steps.index(entry)], *behind])
    taken = {each: _shared(each) for each in candidates if each.kind in TAKEN}
    ranges = _ranges(widest(each.scope for each in (entry, *behind)))
    linked = _linked(_shared(entry), [*taken.values(), *ranges.values()])
    entries = [each for each, group in taken.items() if group <= linked]
    return Bearing(entry, entries, [quantity for quantity in ranges if quantity in linked])


def cited_by(entry: Entry, cited: Sequence[Entry]) -> Bearing:
    """For "does not follow". A definition holds in every model, so only the range that it claims counts."""
    names = closure(entry.scope, names_in(entry).union(*map(names_in, cited)))
    ranged = [each for each in entry.scope.steps.values() if each.defines in names and each.argument]
    taken = [each for each in cited if not each.defines]
    taken += [replace(each, meant=(each.range_claim,)) for each in ranged]
    ranges = _ranges([entry.scope])
    linked = _linked(_shared(entry).union(*map(_shared, cited)), list(ranges.values()))
    return Bearing(entry, taken, [quantity for quantity in ranges if quantity in linked])


def _ranges(scopes: Iterable[Scope]) -> dict[Quantity, frozenset[Quantity]]:
    """Each symbol, with all that its range ties it to."""
    return {
        quantity: _ties(scope, [name]) - {_DIMENSION}
        for scope in scopes
        for name, quantity in scope.notation.quantities.items()
        if quantity.kind == "symbol"
    }


def _linked(start: frozenset[Quantity], groups: Sequence[frozenset[Quantity]]) -> frozenset[Quantity]:
    """All that a chain of overlapping groups leads to."""
    linked = start
    while joining := [group for group in groups if group & linked and not group <= linked]:
        linked = linked.union(*joining)
    return linked


@lru_cache(maxsize=1024)
def _shared(entry: Entry) -> frozenset[Quantity]:
    found = _ties(entry.scope, names_in(entry))
    if any(e.op in ("sum", "largest") for e in parts(*sides(*entry.meant))):
        return found | {_DIMENSION}
    return found


def _ties(scope: Scope, names: Iterable[str]) -> frozenset[Quantity]:
    """What a model must choose for these names to have values."""
    quantities = [scope.notation.quantities[name] for name in closure(scope, names)]
    found = frozenset(each for each in quantities if each.kind not in ("variable", "constant"))
    if any(each.kind == "defined" or "vector" in each.takes or "i" in each.over for each in quantities):
        return found | {_DIMENSION}  # a definition may hide a sum
    return found


def at_a_point(bearing: Bearing, check: Check, language: Language) -> Refutation:
    """The prover's witness is a model if each symbol can keep its value at every i and k.

    That needs a question about declared symbols alone, which has the step's own claim as its goal, and the
    step's conditions and all that matters among its hypotheses.
    """
    goal, domain, given = check.question
    entry, taken, symbols = bearing
    conditions, claims = normal(entry.meant[0], language)

    def is_free(name: str) -> bool:
        return check.terms[name] is symbol(name) and language.quantities[name].kind in ("symbol", "variable")

    def is_given(other: Entry) -> bool:
        if not includes(entry.scope, [other], ()):
            return False
        if any(language.quantities[name].kind == "variable" for name in names_in(other)):
            return False  # it speaks of all values, and the witness has one
        return set(normal(other.meant[0], language).claims) <= set(given)

    unchecked = [each.id for each in taken if not is_given(each)]
    absent = [each for each in symbols if each.name not in domain or not includes(entry.scope, (), [each])]
    unchecked += [f"the range of {each.name}" for each in absent if ends(each)]
    if not (all(map(is_free, domain)) and set(goal) <= set(claims) and set(conditions) <= set(given)):
        unchecked.append(OCCUR_TOGETHER)
    return Refutation(check, point_of(check), tuple(unchecked))


def model_of(
    example: Example, scope: Scope, language: Language, timeout: float | None, solved: bool = False
) -> Model:
    """ValueError if one of the example's helpers would stand in for a built-in that the scope uses."""
    for name in sorted(scope.notation.built_in & example.values.keys()):
        if example.values[name].parameters:
            raise ValueError(f"the example {example.name} cannot give a formula for the built-in {name}")
    definitions = {each.defines: each.meant for each in scope.steps.values() if each.defines}

    def proves(question: Question) -> bool:
        return Check("premise", "", question, {}, timeout).status == "proved"

    return Model(example, language, definitions, proves, solved)


def questions(entry: Entry, place: Counterexample, model: Model, timeout: float | None) -> list[Check]:
    """The step's claims at a place in an example, and the premises there. ValueError if it lacks a value."""
    at = (entry.meant[0], place.i, place.k, place.variables)
    claims = [Check("claim", "", question, {}, timeout) for question in model.claims(*at)]
    premises = {str(q): Check("premise", id, q, {}, timeout) for id, q in model.premises(*at)}
    return [*claims, *premises.values()]


def in_an_example(
    bearing: Bearing, place: Counterexample, scope: Scope, language: Language, timeout: float | None
) -> Refutation | None:
    """None unless the step's conditions hold there, and a claim fails. `scope` is the example's own."""
    (entry, taken, symbols), example = bearing, place.example
    try:
        model = model_of(example, scope, language, timeout)
        checks = questions(entry, place, model, timeout)
    except (ValueError, RecursionError):
        return None
    if any(check.status != "proved" for check in checks if check.role == "premise"):
        return None
    failed = next((check for check in checks if check.status == "refuted"), None)
    if failed is None:
        return None
    point = _values(entry, place, model) | point_of(failed)
    claimed = [each for each in taken if example.claims(each.id)]
    ranged = [each for each in symbols if includes(scope, (), [each])]
    unchecked = [each.id for each in taken if each not in claimed or not includes(scope, [each], ())]
    unchecked += [f"the range of {each.name}" for each in symbols if ends(each) and each not in ranged]
    if not unchecked:
        whole_run = model_of(example, scope, language, timeout, solved=True)
        names = {*(each.name for each in ranged), *names_in(entry), *model.read}
        unchecked += unmet(whole_run, scope, taken, names)
    elif "k" in language.quantities:
        unchecked.append(f"the iterations after k = {place.k}")
    return Refutation(failed, point, tuple(unchecked), place, checks.index(failed), scope)


def unmet_citations(
    cited: Bearing, found: Refutation, language: Language, timeout: float | None
) -> tuple[str, ...]:
    """What the step cites, and is not shown to hold throughout the witness. With none, it does not follow.

    The first iterations of an example were checked to be in range. A sequence of which no citation speaks
    can then stay at its last value, whatever the example's formula says.
    """
    if found.place is None:
        return at_a_point(cited, found.check, language).unchecked
    assert found.scope
    example, language = found.place.example, Language(found.scope.notation.quantities, language.constants)
    if unclaimed := [each.id for each in cited.taken if not (each.defines or example.claims(each.id))]:
        return tuple(unclaimed)
    model = model_of(example, found.scope, language, timeout, solved=True)
    return tuple(unmet(model, found.scope, cited.taken, [each.name for each in cited.symbols if ends(each)]))


def point_of(check: Check) -> dict[str, Any]:
    assert check.outcome and check.outcome.point is not None
    return {name: rational(value) for name, value in check.outcome.point.items()}


def _values(entry: Entry, place: Counterexample, model: Model) -> dict[str, Any]:
    """The rational values that the example gives to the names in the step's claims."""
    quantities = model.language.quantities
    names = {name for r in entry.meant[0].claims for name in r.lhs.symbols | r.rhs.symbols}
    point = {}
    if any("k" in quantities[name].over for name in names):
        point["k"] = fmpq(place.k)
    for name in sorted(names - {*point}):
        if quantities[name].kind != "constant":
            with suppress(ValueError):  # the step may read it at another k only
                value = rational(model.value(symbol(name), place.i, place.k, place.variables))
                if value is not None:
                    point[name] = value
    return point or {"n": fmpq(place.example.n)}


def described(bearing: Bearing, found: Refutation) -> str:
    """Its example if it has one, and what was and was not checked at the witness."""
    entry, taken = bearing.entry, [each.id for each in bearing.taken]
    unchecked, groups = list(found.unchecked), dict[str, Sequence[str]]()
    if found.place is None:
        groups["Checked at the witness"] = [id for id in taken if id not in unchecked]
        return _sentences("", groups | {"Not checked": unchecked})
    example = found.place.example
    if not unchecked:
        if entry.counterexample:
            return (
                f"{_sentences(example.says, {})} It meets all the assumptions that bear on the step.".strip()
            )
        where = f", in the example `{example.name}`" if example.name else ""
        return f"All the assumptions hold there{where}."
    reach = f", up to k = {found.place.k}" if "k" in entry.scope.notation.quantities else ""
    groups[f"Checked in it{reach}"] = [id for id in example.meets if id in entry.scope.steps]
    groups["Checked only as restated in its premises"] = [id for id in unchecked if id in example.restated]
    groups["Not shown at every k"] = [id for id in unchecked if id in example.meets or id not in taken]
    named = {id for ids in groups.values() for id in ids}
    return _sentences(
        example.says if example.name else "",
        groups | {"Not checked": [id for id in unchecked if id not in named]},
    )


def _sentences(opening: str, groups: Mapping[str, Sequence[str]]) -> str:
    notes = [
        opening.removesuffix("."),
        *(f"{title}: {', '.join(ids)}" for title, ids in groups.items() if ids),
    ]
    return " ".join(f"{note}." for note in notes if note)
