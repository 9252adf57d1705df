"""Warnings about what a user's file may well not mean.

Each such thing is legal, and is checked as it is written. Nothing here bears on a verdict.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from .. import _typed
from .._checker.expressions import ONE, ZERO, Expr, symbol
from .._telling import pretty
from .._telling.letters import marked
from . import defined
from .guards import facts_in, is_met
from .notation import BUILT_IN
from .proof import LinkedProof
from .rules import Statement
from .setting import Setting
from .standing import Standing
from .tables import listed
from .terms import K
from .wording import Wording, with_norms, wording_of, words_in

_MARKED_NAME = re.compile(r"(.+?)(?:_[ijk]|_?[0-9₀-₉]+|'+)")


@lru_cache(maxsize=16)
def cautions(standing: Standing, proof: LinkedProof) -> tuple[str, ...]:
    """The paper's own statements need none: its tests evaluate each of them on real runs."""
    if proof._is_the_paper:
        return ()
    settings = proof._settings(standing.result)
    found = list(_names_with_two_meanings(settings))
    for setting in settings:
        wording = wording_of(setting.scope)
        for written, e in wording.operations(setting.written):
            found += _powers_of_sequences(written, e, setting, wording)
            found += _numbers_as_vectors(e, setting, wording)
            found += _arguments_as_indices(e, wording)
        found += _suggestive_names(setting, wording)
        found += (note for entry in setting.shown for note in entry.scope.notation.notes)
        found += _constants_as_symbols(setting)
        found += _undefined_terms(setting, wording)
    return tuple(dict.fromkeys(found))


def _names_with_two_meanings(settings: Sequence[Setting]) -> Iterator[str]:
    """A result may have steps in files that do not include each other."""
    meanings: dict[str, object] = {}
    for setting in settings:
        notation = setting.scope.notation
        for name in (*setting.names, *words_in(setting.written, notation)[0]):
            meaning = notation.quantities.get(name) or notation.abbreviations[name]
            if meanings.setdefault(name, meaning) is not meaning:
                yield (
                    f"{pretty(symbol(name))} is declared in more than one file, and each has its own. "
                    "A statement speaks of that of its file: give a step's id to see it alone."
                )


def _powers_of_sequences(written: Expr, e: Expr, setting: Setting, wording: Wording) -> Iterator[str]:
    """A paper writes its iterates as x^0, x^1, x^k and x^(k + 1)."""
    if e.op != "^" or written.args[0].op != "var" or e.args[0] is K:
        return
    exponent, name = setting.language.term(e.args[1]), written.args[0].value.rstrip("'")
    if "k" in setting.language.varies(e.args[0]) and (exponent in (ZERO, ONE) or "k" in exponent.symbols):
        yield (
            f"{pretty(written, wording.names)} is a power, and not an iterate. "
            f"The iterates at k, k + 1 and 0 are written {name}, {name}' and first({name})."
        )


def _numbers_as_vectors(e: Expr, setting: Setting, wording: Wording) -> Iterator[str]:
    """The usual cause is a missing over = "i"."""
    language = setting.language
    is_built_in = e.op in BUILT_IN and e.op not in wording.functions
    for argument, is_bound in zip(e.args, language.binds(e), strict=True):
        is_usual = argument is ZERO or (e.op == "sum" and not argument.symbols)  # f(0), and sum(1) for n
        if (is_bound or is_built_in) and not is_usual and "i" not in language.varies(argument):
            number, term = pretty(argument, wording.names), pretty(e, wording.names)
            yield (
                f"{number} is one number. In {term} it stands for the vector that has this number in every "
                'entry. A vector is declared with over = "i".'
            )


def _arguments_as_indices(e: Expr, wording: Wording) -> Iterator[str]:
    """With "gap(n)" = "f(x)", gap(k + 1) and gap(0) are both f(x)."""
    notation = wording.notation
    if e.op not in notation.abbreviations or e.op not in wording.functions:
        return
    parameters, text, _ = notation.abbreviations[e.op]
    used = {name.rstrip("'") for name in notation.parsed(text, parameters).symbols}
    for parameter, argument in zip(parameters, e.args, strict=True):
        is_a_count = parameter == "k" or "k" in argument.symbols or not argument.symbols
        looks_like_an_index = is_a_count and notation.has_a_sequence_of_its_own(e.op)
        if argument is not K and (parameter not in used or looks_like_an_index):
            call, meant = pretty(e, wording.names), wording.text(notation.expanded(e))
            yield f"An argument does not choose the iteration or the entry: {call} is {meant}."


def _suggestive_names(setting: Setting, wording: Wording) -> Iterator[str]:
    def shown(name: str) -> str:
        return pretty(symbol(name), wording.names)

    names = [*setting.names, *words_in(setting.written, wording.notation)[0]]
    for place, name in enumerate(names):
        if stem := _stem(name, wording):
            yield f"{shown(name)} is a name of its own. Only what is shown here ties it to {shown(stem)}."
        if (twin := _typed.Names(symbols=names[:place]).meaning(name)) in names[:place] and twin:
            yield f"{shown(name)} and {shown(twin)} are two names."
    if "i" in names and any("i" in setting.quantities[name].over for name in setting.names):
        yield "The file's i is a name of its own, and not the coordinate in a subscript."


def _stem(name: str, wording: Wording) -> str:
    """b for inv_b and b_plus; and x for such as x_i or x0, if x is a vector or a sequence."""
    symbols = wording.declared - set(wording.functions)
    _, stem, sign_after = marked(name)
    if sign_after and stem in (*symbols, "e"):
        return stem
    found = _MARKED_NAME.fullmatch(name)
    return found[1] if found and found[1] in symbols and wording.varies(symbol(found[1])) else ""


def _constants_as_symbols(setting: Setting) -> Iterator[str]:
    relations = [r for entry in setting.shown for half in entry.written for side in half for r in side]
    yield from (f"{_typed.CONSTANTS[each]}, and no symbol." for each in _typed.constants_bounded(relations))


def _undefined_terms(setting: Setting, wording: Wording) -> Iterator[str]:
    """A step must show an assumption or a definition to be defined only where it uses it."""
    language = setting.language
    always = facts_in((each.meant[0] for each in setting.taken), language)

    def doubtful(needs: Iterable[defined.Need]) -> str:
        terms = (need.at_k for need in needs if not is_met(need, language, always))
        return listed(list(dict.fromkeys(wording.text(with_norms(e)) for e in terms)))

    for entry in setting.taken:
        conditions, claims = entry.meant[0]
        if terms := doubtful(defined.of_conditions(entry.meant[0], language)):
            yield f"{entry.id} is assumed only where {terms} is defined. That may not be everywhere."
        for written, claim in zip(entry.written[0].claims, claims, strict=True):
            if terms := doubtful(defined.needs(Statement(conditions, (claim,)), language, visible=True)):
                subject = entry.id
                if len(claims) > 1:
                    shown = wording.text(wording.with_constants(written, setting.constants))
                    subject = f"Of the relations in {entry.id}, the one that {shown}"
                yield f"{subject} is assumed only where {terms} is defined. That may not be everywhere."
    for entry in setting.definitions:
        needs = [need for half in entry.meant for need in defined.needs(half, language, visible=True)]
        if terms := doubtful([*defined.of_conditions(entry.meant[0], language), *needs]):
            name = pretty(symbol(entry.defines or ""), wording.names)
            yield (
                f"{name} was not shown to be defined throughout. "
                f"Where {terms} is not, it has a made-up value, on which a proof may rest."
            )
