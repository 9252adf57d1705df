"""Reading an [example], and the place in it at which a step fails."""

from collections.abc import Callable, Mapping
from typing import Any

from .._checker.expressions import symbol
from .._checker.text import show
from .examples import Example, Value, Vector
from .notation import Notation, heading
from .rules import Statement
from .steps import Counterexample, Entry, Scope
from .tables import TEXTS, check, texts
from .terms import COUNTER, Quantity

_LARGEST = 100  # for n and for k
_KEYS = {"says": str, "n": int, "values": dict, "settled": int, "meets": TEXTS, "premises": list}


def example(name: str, table: Any, scope: Scope, earlier: Callable[[str], Entry]) -> Example:
    """It may meet all that the scope holds by now."""
    check(table, _KEYS, "values")
    if not 0 <= (settled := table.get("settled", 0)) <= _LARGEST:
        raise ValueError(f"`settled` must lie between 0 and {_LARGEST}")
    if not 1 <= (n := table.get("n", 1)) <= _LARGEST:
        raise ValueError(f"an example may have 1 to {_LARGEST} coordinates")
    heads = {key: heading(key) for key in table["values"]}
    outer = scope.notation
    notation = Notation({"k": COUNTER} | outer.quantities, outer.abbreviations, set(outer.built_in))
    notation.quantities.setdefault("diff", Quantity("diff", "function", takes=("number", "number")))
    for key, (head, parameters) in heads.items():
        if (known := notation.quantities.get(head)) is None:  # a helper
            notation.declare(
                head, Quantity(head, "symbol", over=frozenset("ik"), takes=("number",) * len(parameters))
            )
        elif known.kind not in ("symbol", "function", "defined") or len(known.takes) != len(parameters):
            raise ValueError(
                f"an example gives values to symbols and functions as declared, and not to {key}"
            )
    values = {
        head: Value(own, _vector(table["values"][key], n, notation, own))
        for key, (head, own) in heads.items()
    }
    assumed = [id for id, entry in scope.steps.items() if entry.kind == "assumption"]
    meets: dict[str, Statement] = {}
    for id in texts(table, "meets") if "meets" in table else assumed:
        meets |= dict(zip((id, f"{id}, otherwise"), earlier(id).meant, strict=False))
    restated: set[str] = set()
    for premise in table.get("premises", []):
        premise = {"claim": premise} if isinstance(premise, str) else premise
        check(premise, {"if": TEXTS, "claim": TEXTS, "for": str}, "claim")
        restated |= {earlier(id).id for id in texts(premise, "for")}
        written = Statement(*(notation.written(texts(premise, key)) for key in ("if", "claim")))
        text = " and ".join(map(show, written.claims)) + "".join(
            f", if {show(r)}" for r in written.conditions
        )
        if text in scope.steps:
            raise ValueError(f"the premise {text} has the same text as an entry's id")
        meets[text] = notation.statement(written)
    return Example(
        name, table.get("says", ""), n, values, meets, frozenset(restated), settled, "meets" in table
    )


def counterexample(place: Mapping[str, Any], within: Example, notation: Notation) -> Counterexample:
    i, k = place.get("i", 1), place.get("k", 0)
    if not (1 <= i <= within.n and 0 <= k <= _LARGEST):
        raise ValueError(f"a counterexample needs 1 ≤ i ≤ n and 0 ≤ k ≤ {_LARGEST}")
    chosen = {}
    for name, value in place.get("with", {}).items():
        if name not in notation.quantities or notation.quantities[name].kind != "variable":
            raise ValueError(f"{name} is not a variable")
        chosen[name] = _vector(value, within.n, notation)
    return Counterexample(within, i - 1, k, chosen)


def _vector(value: Any, n: int, notation: Notation, parameters: tuple[str, ...] = ()) -> Vector:
    if isinstance(value, list) and len(value) != n:
        raise ValueError(f"{value!r:.60} must have n = {n} entries")
    formulas = [
        notation.parsed(str(each), parameters) for each in (value if isinstance(value, list) else [value])
    ]
    entries = [notation.expanded(e, {name: symbol(name) for name in parameters}) for e in formulas]
    for name in sorted(set().union(*(e.symbols for e in entries)) - set(parameters)):
        if notation.quantities[name].kind == "variable":
            raise ValueError(f"a value in an example cannot use the variable {name}")
    return entries
