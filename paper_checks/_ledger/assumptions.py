"""Trusted: what some rows assume, and whether an example shows that it can all hold."""

from collections.abc import Collection, Iterator, Sequence

from .._checker.expressions import Expr
from .again import Again
from .coverage import model_of
from .every_k import unmet
from .examples import Model
from .rows import Row, Whole
from .setting import Setting, ends, includes, names_in, widest
from .terms import Language


def settings(rows: Sequence[Row], states: Sequence[Row], again: str = "") -> Iterator[Setting]:
    """One for each widest file among the rows, and more for each proof under other constants."""
    for scope in widest(row._entry.scope for row in rows):
        seen = [row for row in rows if row.id in scope.steps]
        terms = [e for row in seen for check in row._posed for e in check.terms.values()]
        read = frozenset[str]().union(*(e.symbols for e in terms), *(names_in(row._entry) for row in seen))
        entries = tuple(row._entry for row in seen)
        stands_for = tuple(row._entry for row in states if row in seen)
        yield Setting(scope, rows[0]._proof._values, entries, stands_for, read, again)
    for row in rows:
        if isinstance(row, Again):
            yield from settings(row._source._proof._reached([row._source]), [row._source], row.id)


def needs_a_model(setting: Setting) -> bool:
    """Plain ranges can always be met."""
    return bool(setting.taken) or any(map(ends, setting.symbols))


def model_for(setting: Setting, among: Sequence[Setting], proof: Whole) -> Model | None:
    """The first example in which all that it takes holds."""
    return next((model for model, left in attempts(setting, among, proof) if not left), None)


def attempts(setting: Setting, among: Sequence[Setting], proof: Whole) -> Iterator[tuple[Model, list[str]]]:
    """Each example that can see the setting, with what of that it is not shown to meet.

    Some settings `among` those of the result need no model. Still, the example must respect their ranges.
    """
    ranged = [each for each in setting.symbols if ends(each)]
    plain = [each for other in among if not needs_a_model(other) for each in other.symbols]
    for example, scope in proof._examples:
        claimed = all(example.claims(entry.id) for entry in setting.taken)
        valued = [setting.quantities[name] for name in setting.names if name in example.values]
        if not (claimed and includes(scope, setting.taken, [*ranged, *valued])):
            continue
        language = Language(scope.notation.quantities, setting.constants)
        try:
            model = model_of(example, scope, language, proof._timeout, solved=True)
        except ValueError:
            continue
        valued += [each for each in plain if each.name in example.values and includes(scope, (), [each])]
        names = [each.name for each in (*ranged, *valued)]
        yield model, list(unmet(model, scope, setting.taken, names))


def are_one_model(models: Collection[Model]) -> bool:
    """Whether they are the same example, in which no constant was read with two values."""
    values: dict[str, Expr] = {}
    for model in models:
        for name, value in model.language.constants.items():
            if name in model.read and values.setdefault(name, value) is not value:
                return False
    return len({model.example for model in models}) <= 1
