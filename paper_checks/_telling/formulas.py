"""What a printer is given, and the parts of it that decide how it is set."""

from collections.abc import Callable, Sequence

from .._checker.expressions import HALF, ONE, Expr, Relation, number, product

Formula = Expr | Relation | tuple[Relation, ...]

COORDINATE = "[i]"  # Expr(COORDINATE, v) is coordinate i of the vector v
ITERATION = "[j]"  # Expr(ITERATION, x) is the sequence x at the index of the total or minimum around it
MARKS = ("next", "first", COORDINATE, ITERATION)
REACHING = ("sum", "largest", "total", "least")  # as written, these take in all that follows them
WITH_SIGNS = frozenset([*REACHING, "norm", "norm1", "norminf", "dot"])  # a sign stands for the name


def sides(formula: Formula) -> list[Expr]:
    if isinstance(formula, Expr):
        return [formula]
    return [side for relation in relations_in(formula) for side in (relation.lhs, relation.rhs)]


def with_each_side(change: Callable[[Expr], Expr], formula: Formula) -> Formula:
    if isinstance(formula, Expr):
        return change(formula)
    return tuple(Relation(change(r.lhs), r.op, change(r.rhs)) for r in relations_in(formula))


def names_in(formula: Formula) -> set[str]:
    """Its symbols. Among the names in use, one such as `total` would stand for a file's own function."""
    return {name for side in sides(formula) for name in side.symbols} - WITH_SIGNS


def relations_in(formula: Relation | tuple[Relation, ...]) -> Sequence[Relation]:
    return [formula] if isinstance(formula, Relation) else formula


def factors_of(e: Expr) -> list[Expr]:
    return [factor for arg in e.args for factor in factors_of(arg)] if e.op == "*" else [e]


def is_root(e: Expr) -> bool:
    return e.op == "^" and e.args[1] is HALF


def starts_with_number(e: Expr) -> bool:
    if e.op in ("*", "/", "^") and not is_root(e):
        return starts_with_number(e.args[0])
    return e.op == "num"


def one_storey(top: Expr, bottom: Expr) -> tuple[Expr, Expr]:
    """The two parts of a fraction whose top may begin with one: ((2/9)d)/t is 2d/(9t)."""
    first, *others = factors_of(top)
    if first.op != "/" or any(each.op != "num" for each in first.args):
        return top, bottom
    above, below = first.args
    lead, *rest = factors_of(bottom)
    lower = [number(below.value * lead.value), *rest] if lead.op == "num" else [below, bottom]
    return product(others if others and above is ONE else [above, *others]), product(lower)
