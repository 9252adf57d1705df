"""Warnings about what a user's file may well not mean.

Each such thing is legal, and is checked as it is written. Nothing here bears on a verdict.
"""

import re
from collections.abc import Iterator

from .._checker.expressions import ZERO, Expr, symbol
from .._telling import pretty
from . import defined
from .notation import BUILT_IN
from .proof import LinkedProof
from .rules import Statement, normal
from .setting import Setting, sides
from .standing import Standing
from .steps import Entry
from .tables import listed
from .terms import K
from .wording import Wording

_DERIVED_NAME = re.compile(r"(?:grad_|hess_|inv_)(.+)|(.+?)(?:_i|_j|_k|_0|_plus|_minus|'+)")


def cautions(standing: Standing, proof: LinkedProof) -> list[str]:
    """The paper's own statements need none: its tests evaluate each of them on real runs."""
    if proof._is_the_paper:
        return []
    found: list[str] = []
    for setting in proof._settings(standing.result):
        wording = Wording(setting.scope)
        entries = (*setting.stated, *setting.taken, *setting.definitions)
        for e in wording.operations(sides(*(half for each in entries for half in each.written))):
            found += _powers_of_sequences(e, setting, wording)
            found += _numbers_as_vectors(e, setting, wording)
            found += _arguments_as_indices(e, wording)
        found += _suggestive_names(setting, wording)
        found += _undefined_symbols(setting, wording)
    return list(dict.fromkeys(found))


def _powers_of_sequences(e: Expr, setting: Setting, wording: Wording) -> Iterator[str]:
    """A paper writes its iterates as x^0, x^k and x^(k + 1)."""
    if e.op != "^" or not (e.args[1] is ZERO or e.args[1].symbols == {"k"}):
        return
    base = e.args[0]
    if base.op == "var" and base.value != "k" and "k" in setting.language.varies(base):
        name = base.value
        yield (
            f"{pretty(e, wording.names)} is a power, and not an iterate. "
            f"The iterates at k, k + 1 and 0 are written {name}, {name}' and first({name})."
        )


def _numbers_as_vectors(e: Expr, setting: Setting, wording: Wording) -> Iterator[str]:
    """The usual cause is a missing over = "i"."""
    language = setting.language
    is_built_in = e.op in BUILT_IN and e.op not in wording.names
    for argument, is_bound in zip(e.args, language.binds(e), strict=True):
        if (is_bound or is_built_in) and argument.symbols and "i" not in language.varies(argument):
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
        looks_like_an_index = "k" in argument.symbols and notation.has_a_sequence_of_its_own(e.op)
        if argument is not K and (parameter not in used or looks_like_an_index):
            call, meant = pretty(e, wording.names), wording.text(notation.expanded(e))
            yield f"An argument does not choose the iteration or the entry: {call} is {meant}."


def _suggestive_names(setting: Setting, wording: Wording) -> Iterator[str]:
    free = [name for name in setting.names if setting.quantities[name].kind != "defined"]
    for name in free:
        found = _DERIVED_NAME.fullmatch(name)
        if found and (stem := found[1] or found[2]) in wording.names:
            own, other = (pretty(symbol(each), wording.names) for each in (name, stem))
            yield f"{own} is a name of its own. Only the assumptions tie it to {other}."
    if "i" in setting.names and any("i" in setting.quantities[name].over for name in setting.names):
        yield "The file's i is a name of its own, and not the coordinate in a subscript."


def _undefined_symbols(setting: Setting, wording: Wording) -> Iterator[str]:
    """A step that cites a definition must show it to be defined. One that only names the symbol need not."""
    for entry in setting.definitions:
        doubtful = [
            pretty(need.term, wording.names)
            for place, half in enumerate(entry.meant)
            if not _is_used_throughout(entry, place, setting)
            for need in defined.needs(half, setting.language, visible=True)
        ]
        if doubtful:
            name = pretty(symbol(entry.defines or ""), wording.names)
            terms = listed(list(dict.fromkeys(doubtful)))
            yield f"{name} was not shown to be defined throughout. Where {terms} is not, it is some number."


def _is_used_throughout(definition: Entry, half: int, setting: Setting) -> bool:
    """Whether a step cites that half of it at k, under no other conditions than each stated one has."""

    def conditions(entry: Entry) -> set[object]:
        return set(normal(entry.meant[0] if entry.meant else Statement((), ()), setting.language).conditions)

    def cites_it(step: Entry) -> bool:
        return any(c.id == definition.id and not c.when and c.otherwise == bool(half) for c in step.citations)

    if definition.argument and definition in setting.entries:  # the proof of its range uses it
        return True
    users = filter(cites_it, setting.entries)
    return any(all(conditions(step) <= conditions(each) for each in setting.stated) for step in users)
