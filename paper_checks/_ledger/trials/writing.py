"""A model in floating point, written as an exact example and described in words."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._checker.expressions import PI, Expr, number, symbol
from ..._telling import pretty
from ..examples import Example, Value
from ..steps import Counterexample, Entry
from ..terms import K
from .model import Model, parameters

_DIMENSIONS = ("one dimension", "two dimensions", "three dimensions")
Vector = tuple[Fraction, ...]


class Written(NamedTuple):
    place: Counterexample
    is_endless: bool  # whether each sequence ends in a pattern


def written(model: Model, taken: Sequence[Entry], k: int, reached: int) -> Written | None:
    """None if a value is no simple fraction. The example has no name."""
    values, variables, said, is_endless = {}, {}, [], True
    names = [*model.quantities, "y", "z", "t"]
    for name, quantity in model.quantities.items():
        if formula := model.formulas.get(name):
            own = parameters(quantity.takes)
            values[name] = Value(own, formula.entries)
            head = Expr(name, *map(symbol, own)) if own else symbol(name)
            said.append(f"{pretty(head, names)} = {_text(formula.entries, names, model.n)}")
        elif any(name == place[0] for place in model.numbers):
            if not (run := _run(model, name)):
                return None
            shown = [tuple(map(number, each)) for each in run[: reached + 1]]
            text = ", ".join(_text(each, names, model.n) for each in shown)
            if "k" in quantity.over:
                tails = [_tail(column) for column in zip(*run, strict=True)]
                values[name] = Value((), [formula for formula, _ in tails], tuple(shown))
                is_endless = is_endless and all(is_pattern for _, is_pattern in tails)
                text += ", …"
            elif quantity.kind == "variable":
                variables[name] = shown[0]
            else:
                values[name] = Value((), shown[0])
            said.append(f"{pretty(symbol(name), names)} = {text}")
    used = [model.quantities[name] for name in (*values, *variables)]
    has_vectors = model.n > 1 or any("i" in each.over or "vector" in each.takes for each in used)
    opening = f"In {_DIMENSIONS[model.n - 1]}, take" if has_vectors else "Take"
    says = f"{opening} {';  '.join(said)}"
    says += "" if says.endswith("…") else "."
    if not said:
        says = f"Take {_DIMENSIONS[model.n - 1]}." if model.n > 1 else ""
    meets = {each.id: each.meant[0] for each in taken}
    example = Example("", says, model.n, values, meets, frozenset(), settled=reached + 1)
    return Written(Counterexample(example, 0, k, variables), is_endless)


def _run(model: Model, name: str) -> list[Vector]:
    """Its exact values, for as long as they are simple fractions. One that was never read equals the next."""
    size = model.n if "i" in model.quantities[name].over else 1
    times = sorted({j for other, _, j in model.numbers if other == name})
    run = []
    for j in range(times[-1] + 1):
        read = next(each for each in times if each >= j)
        floats = [model.numbers.get((name, i, read), 0.0) for i in range(size)]
        vector = tuple(Fraction(x).limit_denominator(10**5) for x in floats)
        if any(abs(q - x) > 1e-12 for q, x in zip(vector, floats, strict=True)):
            break
        run.append(vector)
    return run


def _tail(values: Sequence[Fraction]) -> tuple[Expr, bool]:
    """A formula in k that continues the last three values, and whether those follow a pattern."""
    a, b, c = [values[0], values[0], *values][-3:]
    steps = K - (len(values) - 1)
    if b != c and a - b == b - c:
        return number(c) + number(c - b) * steps, True
    if b not in (0, c) and a * c == b * b:
        size = number(c) * number(abs(c / b)) ** steps
        return (size if c / b > 0 else size * Expr("cos", PI * steps)), True
    return number(c), c in (0, b)


def _text(entries: Sequence[Expr], names: Sequence[str], n: int) -> str:
    def plain(e: Expr) -> Expr:
        """In one dimension a sum is its one term."""
        if e.op == "sum" and n == 1:
            return plain(e.args[0])
        return Expr(e.op, *map(plain, e.args)) if e.args else e

    texts = [pretty(plain(each), names) for each in entries]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
