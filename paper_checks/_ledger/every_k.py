"""Trusted: whether an example meets some assumptions at every k, and so shows that they can hold together.

The iterations before the example's `settled` are read one by one. All the others are read at once, with a
real symbol k ≥ `settled`: what is proved for every real k holds for the whole ones.
"""

from collections.abc import Iterable, Iterator

from .._checker.expressions import Expr, Relation, symbol
from .examples import Later, Model, Time
from .rules import Statement, opposite
from .setting import closure, ends, names_in, sides
from .steps import Entry, Scope
from .terms import Quantity


def unmet(model: Model, scope: Scope, taken: Iterable[Entry], symbols: Iterable[str]) -> Iterator[str]:
    """The ids and ranges that are not proved in the example. If there are none, it is a model of them all.

    A definition holds in every model, unless the example puts a formula of its own in its place.
    """
    names = set(symbols)
    for entry in taken:
        names |= names_in(entry)
        if not _meets(model, entry):
            yield entry.id
    definitions = {entry.defines: entry for entry in scope.steps.values() if entry.defines}
    done: set[str] = set()
    while pending := closure(scope, names | model.read) - done:  # a value may read a further symbol
        done |= pending
        for name in sorted(pending):
            quantity = scope.notation.quantities[name]
            if name in definitions and name in model.example.values and not _meets(model, definitions[name]):
                yield definitions[name].id
            if quantity.kind == "symbol" and not _is_in_range(model, quantity):
                yield f"the range of {name}"


def _places(model: Model, terms: Iterable[Expr]) -> list[tuple[int, Time]]:
    """Each coordinate and iteration, as far as the terms vary with them."""
    over = frozenset().union(*map(model.language.varies, terms))
    coordinates = range(model.example.n if "i" in over else 1)
    times: list[Time] = [*range(model.example.settled), Later(0)] if "k" in over else [0]
    return [(i, k) for k in times for i in coordinates]


def _meets(model: Model, entry: Entry) -> bool:
    try:
        return all(
            _holds(model, statement, i, k)
            for statement in entry.meant
            for i, k in _places(model, sides(statement))
        )
    except (ValueError, RecursionError):  # the example lacks a value, or its values form a circle
        return False


def _holds(model: Model, statement: Statement, i: int, k: Time) -> bool:
    """For all values of the variables: its claims follow from its conditions, or a condition always fails."""
    conditions, claims = ([model.relation(r, i, k) for r in half] for half in statement)
    numerical = [r for r in conditions if not r.lhs.symbols | r.rhs.symbols]
    if any(model.holds(opposite(r)) for r in numerical):
        return True
    given = [r for r in conditions if r not in numerical]
    if all(model.holds(r, given) for r in claims):
        return True
    return any(model.holds(opposite(r), given[:place]) for place, r in enumerate(given))


def _is_in_range(model: Model, quantity: Quantity) -> bool:
    """A symbol without a value may take any in its range, so it is enough that there is one."""
    x = symbol(quantity.name)
    try:
        if quantity.name in model.example.values:
            return all(
                any(_holds(model, Statement((), tuple(p.relations(x))), i, k) for p in quantity.range)
                for i, k in _places(model, [x])
            )
        if not ends(quantity):
            return True
        for lo, hi, lo_open, hi_open in quantity.range:
            low, high = lo or hi, hi or lo  # with one end, this asks only that it is defined
            assert low and high
            strict = lo and hi and (lo_open or hi_open)
            if model.holds(model.relation(Relation(low, "<" if strict else "<=", high), 0, 0)):
                return True
    except (ValueError, RecursionError):
        pass
    return False
