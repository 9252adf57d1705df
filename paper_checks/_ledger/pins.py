"""Trusted: a pin on all that a result means, so that no later edit can change it unnoticed.

[states] pins a statement's text. A [pinned] table also covers what the words in it mean and what is
assumed: it has a digest of each statement, assumption, fact and definition with its abbreviations written
out, of what each fact is `given`, and of each name's declaration. The proofs are not covered, and may
change freely.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence

from .._checker.expressions import Expr
from .._checker.text import show
from .setting import Setting, closure, names_in
from .steps import Entry
from .terms import Quantity

_DIGITS = 16
_PREFACE = """\
# Written by `paper-checks --pin`. A result is open once its statement, or a definition, assumption or range
# behind it, differs from this. After a change that is meant, replace these tables."""


def digests(settings: Sequence[Setting], constants: Mapping[str, Expr]) -> dict[str, str]:
    """By id, or by "the declaration of x". `constants` are the file's own, so that --set breaks no pin.

    What an `again` step assumes under its own constants is another assumption, and has a key of its own.
    """
    texts: defaultdict[str, list[str]] = defaultdict(list)  # an id may look like another key
    for again in dict.fromkeys(setting.again for setting in settings):
        group = [setting for setting in settings if setting.again == again]
        for key, own in _texts(group, group[0].constants if again else constants).items():
            texts[f"{key} (for {again})" if again else key] += sorted(own)
    return {key: _digest(each) for key, each in texts.items()}


def _texts(settings: Sequence[Setting], constants: Mapping[str, Expr]) -> dict[str, set[str]]:
    texts: defaultdict[str, set[str]] = defaultdict(set)
    for setting in settings:
        for entry in setting.shown:
            texts[entry.id].add(_meaning(entry))
        for entry in setting.taken:
            if entry.given:
                texts[entry.id].add(_premises(entry, constants))
        for entry in setting.stated:
            if entry.defines:  # what it states is the range
                texts[entry.id].add(_declaration(setting.quantities[entry.defines], constants))
    for name in dict.fromkeys(name for setting in settings for name in setting.names):
        if declarations := _declarations(name, settings, constants):
            texts[f"the declaration of {name}"].update(declarations)
    return texts


def _premises(fact: Entry, constants: Mapping[str, Expr]) -> str:
    """A fact is trusted only where what it is `given` holds. So that counts, with all that its names mean."""
    scope = fact.scope
    given = [scope.steps[id] for id in fact.given]
    names = closure(scope, set[str]().union(*map(names_in, given)))
    definitions = [entry for entry in scope.steps.values() if entry.defines in names]
    declarations = {name: _declaration(scope.notation.quantities[name], constants) for name in names}
    return json.dumps([sorted(map(_meaning, given + definitions)), declarations], sort_keys=True)


def _declarations(name: str, settings: Sequence[Setting], constants: Mapping[str, Expr]) -> list[str]:
    """If several files declare a name, it matters which is whose. Each then has its users' ids."""
    users: defaultdict[int, set[str]] = defaultdict(set)
    declarations = {}
    for setting in (each for each in settings if name in each.names):
        quantity = setting.quantities[name]
        key = 0 if quantity.kind == "constant" else id(quantity)  # two that look alike are still two
        users[key].update(entry.id for entry in setting.shown)
        declarations[key] = quantity
    if len(users) > 1:
        return [json.dumps([_declaration(declarations[key], constants), sorted(users[key])]) for key in users]
    own = [each for each in declarations.values() if each.kind not in ("defined", "counter")]
    return [_declaration(each, constants) for each in own]


def differences(pinned: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    found = [f"{key} is new" for key in now if key not in pinned]
    found += [f"{key} has changed" for key in now if key in pinned and pinned[key] != now[key]]
    return found + [f"{key} is gone" for key in pinned if key not in now]


def beyond(written: Sequence[Setting], now: Sequence[Setting]) -> list[str]:
    """What a result assumes under other constants, and not under those for which it was pinned."""

    def assumed(settings: Sequence[Setting]) -> dict[object, str]:
        """What an `again` step assumes is pinned with its own constants only, and so does not count."""
        own = [each for each in settings if not each.again]
        found: dict[object, str] = {entry: entry.id for each in own for entry in each.taken}
        return found | {x: f"the range of {x.name}" for each in own for x in each.symbols}

    covered = assumed(written)
    extra = [name for each, name in assumed(now).items() if each not in covered]
    return [f"with these constants it also rests on {name}" for name in extra]


def as_toml(results: Mapping[str, Mapping[str, str]]) -> str:
    lines = [_PREFACE]
    for result, table in results.items():
        lines += ["", f"[pinned.{_quoted(result)}]"]
        lines += [f"{_quoted(key)} = {_quoted(digest)}" for key, digest in table.items()]
    return "\n".join(lines)


def _meaning(entry: Entry) -> str:
    halves = [[list(map(show, side)) for side in statement] for statement in entry.meant]
    again = entry.again and [entry.again[0], {name: show(e) for name, e in entry.again[1].items()}]
    return json.dumps([entry.kind, entry.defines, entry.grade, halves, again], sort_keys=True)


def _declaration(quantity: Quantity, constants: Mapping[str, Expr]) -> str:
    if quantity.kind == "constant":
        return show(constants[quantity.name])
    return json.dumps([quantity.kind, list(map(show, quantity.range)), sorted(quantity.over), quantity.takes])


def _digest(texts: list[str]) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:_DIGITS]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
