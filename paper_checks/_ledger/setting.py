"""Trusted: all that some steps take without proof, and all that gives their words a meaning."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from .._checker.expressions import Expr, parts, rational
from .rules import Statement
from .steps import Entry, Scope
from .terms import Language, Quantity

TAKEN = ("assumption", "fact")


@dataclass(frozen=True, eq=False)
class Setting:
    """Entries that one file can see together, so that each name has one meaning.

    entries: the steps, and all that they rest on.
    stated: those of them that a result stands for.
    read: the names in the steps' questions. A proof may use the range of any of them.
    again: the id of the step that asks for these constants, if they are not the proof's own.
    """

    scope: Scope
    constants: Mapping[str, Expr]
    entries: tuple[Entry, ...]
    stated: tuple[Entry, ...] = ()
    read: frozenset[str] = frozenset()
    again: str = ""

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        return self.scope.notation.quantities

    @cached_property
    def language(self) -> Language:
        """A defined symbol has its range only if these entries rest on that."""
        idle = [each.defines for each in self.scope.steps.values() if each not in self.entries]
        return Language(self.quantities, self.constants, self.scope.labels).without_ranges(filter(None, idle))

    @cached_property
    def taken(self) -> tuple[Entry, ...]:
        """The assumptions, and the instances of trusted facts."""
        return tuple(entry for entry in self.entries if entry.kind in TAKEN)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Those that the meaning of what is stated and taken depends on, in the order of declaration.

        A range such as (0, c) assumes that c > 0, even if no step speaks of its symbol.
        """
        if all(entry.again for entry in self.entries):  # each has a setting under its own constants
            return ()
        declared = [each for each in self.quantities.values() if each.kind == "symbol"]
        symbols = {each.name for each in declared if each.name in self.read or ends(each)}
        found = closure(self.scope, symbols.union(*map(names_in, self.stated + self.taken)))
        return tuple(name for name in self.quantities if name in found)

    @property
    def definitions(self) -> tuple[Entry, ...]:
        """Those behind the names, whether or not a step cites them."""
        return tuple(entry for entry in self.scope.steps.values() if entry.defines in self.names)

    @property
    def shown(self) -> tuple[Entry, ...]:
        """What is stated, taken and defined: all that a reader must see, and that a pin covers."""
        return tuple(dict.fromkeys((*self.stated, *self.taken, *self.definitions)))

    @property
    def written(self) -> list[Expr]:
        """Their terms, in the file's own notation."""
        return sides(*(half for each in self.shown for half in each.written))

    @property
    def symbols(self) -> tuple[Quantity, ...]:
        """The range of each is an assumption."""
        return tuple(self.quantities[name] for name in self.names if self.quantities[name].kind == "symbol")


def widest(scopes: Iterable[Scope]) -> list[Scope]:
    """Those that no other one includes."""
    found: list[Scope] = []
    for scope in sorted(dict.fromkeys(scopes), key=lambda scope: -len(scope.steps)):
        if not any(scope.steps.keys() <= wider.steps.keys() for wider in found):
            found.append(scope)
    return found


def together(settings: Sequence[Setting]) -> Setting | None:
    """All of them as one, as if a further file included theirs. None if they give a name two meanings."""
    scope = Scope()
    try:
        for notation in (each.scope.notation for each in settings):
            for name, meaning in (notation.quantities | notation.abbreviations).items():
                scope.notation.declare(name, meaning)
        for name in sorted({name for each in settings for name in each.scope.notation.built_in}):
            scope.notation.use(name)
    except ValueError:
        return None
    for each in settings:
        scope.steps |= each.scope.steps
    entries = tuple(dict.fromkeys(entry for each in settings for entry in each.entries))
    read = frozenset[str]().union(*(each.read for each in settings))
    return Setting(scope, settings[0].constants, entries, (), read)


def includes(scope: Scope, entries: Iterable[Entry], quantities: Iterable[Quantity]) -> bool:
    """Whether the scope has these very entries and quantities, and not others under their names."""
    same_names = all(scope.notation.quantities.get(each.name) is each for each in quantities)
    return same_names and all(scope.steps.get(entry.id) is entry for entry in entries)


def sides(*statements: Statement) -> list[Expr]:
    return [e for statement in statements for half in statement for r in half for e in (r.lhs, r.rhs)]


def names_in(entry: Entry) -> set[str]:
    """The symbols, variables, constants and functions in its statement, with abbreviations written out."""
    words = {e.value if e.op == "var" else e.op for e in parts(*sides(*entry.meant))}
    return words & entry.scope.notation.quantities.keys()


def ends(quantity: Quantity) -> list[Expr]:
    """Those ends of its range that are not plain fractions. Without one, the range cannot be empty."""
    return [end for piece in quantity.range for end in piece[:2] if end and rational(end) is None]


def closure(scope: Scope, names: Iterable[str]) -> set[str]:
    """The names, with those in their definitions and in the ends of their ranges, and so on."""
    definitions = {entry.defines: entry for entry in scope.steps.values() if entry.defines}
    pending, found = list(names), set()
    while pending:
        name = pending.pop()
        if name in found:
            continue
        found.add(name)
        if name in definitions:
            pending += names_in(definitions[name])
        for end in ends(scope.notation.quantities[name]):
            pending += end.symbols
    return found
