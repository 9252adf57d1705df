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
            "Checked only as restated in its premises": [id for id in left if id in example.restated],
            "Not checked": [id for id in left if id not in example.restated],
        }
        read: set[str] = set()
    else:  # an assumption can constrain the witness only if the step has a shared symbol
        cited = [each for each in taken if each.id in {citation.id for citation in entry.citations}]
        read = _symbols(entry).union(*map(_symbols, cited))
        tied = any(quantities[name].kind == "symbol" for name in read)
        said = []
        groups = {
            "Checked at the witness": [each.id for each in cited],
            "Not checked": [each.id for each in taken if tied and each not in cited],
        }
        if sum(len(half.claims) for half in entry.meant) > 1:  # the refuted claim may lack some symbols
            read = set()
    groups["Not checked"] += [f"the range of {name}" for name in ranges if name not in read]
    notes = [*said, *(f"{title}: {', '.join(ids)}" for title, ids in groups.items() if ids)]
    return " ".join(f"{note}." for note in notes if note)


def _names(*terms: Expr | None) -> set[str]:
    return {name for e in terms if e for name in e.symbols}


def _symbols(entry: Entry) -> set[str]:
    return _names(*(e for half in entry.meant for side in half for r in side for e in (r.lhs, r.rhs)))
