"""Trusted: when a step that does not follow is also false.

A witness shows only that a claim does not follow from what the step cites. The claim is false if there is a
model of the assumptions in which it fails. Assumptions that share no symbol or function with the claim,
even through other assumptions, can be met apart from it. All the others matter, at every k.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import fmpq

from .._checker.certificate import Question
from .._checker.expressions import parts, rational, symbol
from .checks import Check
from .every_k import unmet
from .examples import Example, Model
from .rules import normal
from .setting import TAKEN, closure, ends, names_in, sides
from .steps import Counterexample, Entry, Scope
from .terms import Language

_DIMENSION = "the dimension"  # all statements about vectors share it


class Refutation(NamedTuple):
    """A refuted claim, with the point at which it fails. It is complete if nothing is `unchecked`.

    For one in an example, `place` says where, and `claim` which of the step's claims fails.
    """

    check: Check
    point: dict[str, Any]
    unchecked: tuple[str, ...]
    place: Counterexample | None = None
    claim: int = 0


def mattering(entry: Entry) -> tuple[list[Entry], list[str]]:
    """The assumptions and facts that bear on a step, and the symbols whose ranges do.

    They are sought among those before it, and the later ones of its own result.
    """
    scope, steps = entry.scope, list(entry.scope.steps.values())
    place = list(scope.steps).index(entry.id)
    visible = steps[:place] + [each for each in steps[place:] if each.result == entry.result]
    taken = {each: _shared(scope, each) for each in visible if each.kind in TAKEN}
    symbols = [name for name, quantity in scope.notation.quantities.items() if quantity.kind == "symbol"]
    groups = [*taken.values(), *(_ties(scope, [name]) - {_DIMENSION} for name in symbols)]
    linked = _shared(scope, entry)
    while joining := [group for group in groups if group & linked and not group <= linked]:
        linked = linked.union(*joining)
    entries = [each for each, group in taken.items() if group <= linked]
    return entries, [name for name in symbols if name in linked]


def _shared(scope: Scope, entry: Entry) -> set[str]:
    found = _ties(scope, names_in(entry))
    if any(e.op in ("sum", "largest") for e in parts(*sides(*entry.meant))):
        found.add(_DIMENSION)
    return found


def _ties(scope: Scope, names: Iterable[str]) -> set[str]:
    """What a model must choose for these names to have values."""
    quantities = [scope.notation.quantities[name] for name in closure(scope, names)]
    found = {each.name for each in quantities if each.kind not in ("variable", "constant")}
    if any(each.kind == "defined" or "vector" in each.takes or "i" in each.over for each in quantities):
        found.add(_DIMENSION)  # a definition may hide a sum
    return found


def at_a_point(entry: Entry, check: Check, language: Language) -> Refutation:
    """The prover's witness is a model if each symbol can keep its value at every i and k.

    That needs a question about declared symbols alone, which has the step's own claim as its goal, and the
    step's conditions and all that matters among its hypotheses.
    """
    goal, domain, given = check.question
    taken, symbols = mattering(entry)
    conditions, claims = normal(entry.meant[0], language)

    def is_free(name: str) -> bool:
        return check.terms[name] is symbol(name) and language.quantities[name].kind in ("symbol", "variable")

    def is_given(other: Entry) -> bool:
        if any(language.quantities[name].kind == "variable" for name in names_in(other)):
            return False  # it speaks of all values, and the witness has one
        return set(normal(other.meant[0], language).claims) <= set(given)

    unchecked = [each.id for each in taken if not is_given(each)]
    absent = [name for name in symbols if name not in domain]
    unchecked += [f"the range of {name}" for name in absent if ends(language.quantities[name])]
    if not (all(map(is_free, domain)) and set(goal) <= set(claims) and set(conditions) <= set(given)):
        unchecked.append("that its values can occur together")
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
    entry: Entry, place: Counterexample, scope: Scope, language: Language, timeout: float | None
) -> Refutation | None:
    """None unless the step's conditions hold there, and a claim fails. `scope` is the example's own."""
    example = place.example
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
    taken, symbols = mattering(entry)
    unchecked = [each.id for each in taken if example.partial and each.id not in example.meets]
    if not unchecked:
        whole_run = model_of(example, scope, language, timeout, solved=True)
        unchecked += unmet(whole_run, scope, taken, {*symbols, *names_in(entry), *model.read})
    elif "k" in language.quantities:
        unchecked.append(f"the iterations after k = {place.k}")
    return Refutation(failed, point, tuple(unchecked), place, checks.index(failed))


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


def described(entry: Entry, found: Refutation) -> str:
    """Its example if it has one, and what was and was not checked at the witness."""
    taken = [each.id for each in mattering(entry)[0]]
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
        return f"All the assumptions hold there{f', in the example {example.name}' if example.name else ''}."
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
