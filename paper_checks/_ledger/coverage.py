"""How far a refutation goes: all that a false step can see is checked at its witness, or is named here."""

from .._checker.expressions import Expr
from .steps import Entry


def coverage(entry: Entry) -> str:
    """Definitions are left out, as they hold in every model."""
    steps, quantities = list(entry.scope.steps.values()), entry.scope.notation.quantities
    earlier = steps[: [each.id for each in steps].index(entry.id)]
    taken = [each for each in earlier if each.kind in ("assumption", "fact")]
    ranges = [name for name, q in quantities.items() if any(_names(*piece[:2]) for piece in q.range)]
    if entry.counterexample:
        example, _, k, _ = entry.counterexample
        left = [each.id for each in taken if each.id not in example.meets]
        reach = f", up to k = {k}" * ("k" in quantities)
        said = [example.says.removesuffix(".")]
        groups = {
            f"Checked in it{reach}": [each.id for each in earlier if each.id in example.meets],
            "Checked through premises of its own": [id for id in left if id in example.restated],
            "Not checked": [id for id in left if id not in example.restated],
        }
        read = _symbols(entry, [])
    else:  # only what mentions one of its symbols could constrain the witness
        cited = [each for each in taken if each.id in {citation.id for citation in entry.citations}]
        read = _symbols(entry, []).union(*(_symbols(each, []) for each in cited))
        tied = {name for name in read if quantities[name].kind == "symbol"}
        said = []
        groups = {
            "Checked at the witness": [each.id for each in cited],
            "Not checked": [
                each.id for each in taken if each not in cited and _symbols(each, earlier) & tied
            ],
        }
    groups["Not checked"] += [f"the range of {name}" for name in ranges if name not in read]
    notes = [*said, *(f"{title}: {', '.join(ids)}" for title, ids in groups.items() if ids)]
    return " ".join(f"{note}." for note in notes if note)


def _names(*terms: Expr | None) -> set[str]:
    return {name for e in terms if e for name in e.symbols}


def _symbols(entry: Entry, definitions: list[Entry]) -> set[str]:
    """Those in its statement, and in the definitions of those."""
    found = _names(*(e for half in entry.meant for side in half for r in side for e in (r.lhs, r.rhs)))
    for each in reversed(definitions):
        if each.defines in found:
            found |= _symbols(each, [])
    return found
