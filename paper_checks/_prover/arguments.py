"""Trusted: the arguments of `decide` as one question, where each may be text or a sympy object."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from .. import _typed
from .._checker.text import show, show_domain
from .symbolic import Translation, check_arguments

_LABELS = ("the relation", "the domain", "a given")


def has_text(relation: Any, domain: Any, given: Iterable[Any]) -> bool:
    ranges = [*domain, *domain.values()] if isinstance(domain, Mapping) else _listed(domain)
    return any(isinstance(each, str) for each in (relation, *ranges, *given))


def read(relation: Any, domain: Any, given: tuple[Any, ...]) -> tuple[_typed.Typed, Translation]:
    """The question, and the translation of those arguments that are sympy's."""
    if not has_text(relation, domain, given):
        check_arguments(relation, domain, given)
        translation = Translation(relation, domain, given)
        return _typed.Typed(translation.question, translation.whole, ()), translation

    # Sympy's parts are written in the strict spelling, which is read back as the same trees.
    ranges = domain if isinstance(domain, Mapping) else {}
    where = [] if isinstance(domain, Mapping) else _listed(domain)
    if not all(isinstance(each, str) for each in where):
        raise TypeError(f"domain must be text, a list of texts or a mapping, got {domain!r:.60}")
    formulas = [each for each in (relation, *given) if not isinstance(each, str)]
    symbols = _symbols([*formulas, *ranges, *ranges.values()], [v for v in ranges if isinstance(v, str)])
    sets = {symbols.get(v, v): values for v, values in ranges.items() if not isinstance(values, str)}
    everywhere = dict.fromkeys(symbols.values(), sp.S.Reals) | sets
    claim = sp.Eq(0, 0, evaluate=False) if isinstance(relation, str) else relation
    check_arguments(claim, everywhere, formulas)
    translation = Translation(claim, everywhere, ())
    names = translation.names

    def text(formula: Any) -> str:
        if isinstance(formula, str):
            return formula
        return " and ".join(map(show, Translation(formula, everywhere, ()).question.relations))

    for v, values in ranges.items():
        name = names[symbols.get(v, v)]
        if isinstance(values, str):
            where.append(_typed.range_of(name, values))
        else:
            where.append(show_domain({name: translation.question.domain[name]}))
    where += [f"{name} in Z" for name in sorted(translation.whole)]
    hypotheses = [text(each) for each in given if each is not sp.true]
    typed = _typed.question(text(relation), where, hypotheses, _LABELS)
    for v in (v for v, name in names.items() if name not in typed.question.domain):
        raise ValueError(f"the symbol {v} has no domain")
    translation.question = typed.question
    return typed, translation


def _listed(domain: Any) -> list[Any]:
    return list(domain) if isinstance(domain, list | tuple) else [domain]


def _symbols(objects: list[Any], names: list[str]) -> dict[Any, sp.Symbol]:
    """By name, the symbols in sympy's objects, and a plain one for each other name."""
    found: dict[str, sp.Symbol] = {}
    used = {v for each in objects if isinstance(each, sp.Basic) for v in each.free_symbols}
    for v in sorted(used, key=str):
        if found.setdefault(v.name, v) != v:
            raise ValueError(f"two symbols are called {v}, so text cannot tell them apart")
    return {name: sp.Symbol(name) for name in names} | found
