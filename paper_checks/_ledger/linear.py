"""A quick guess at which of many relations contradict each other. The prover must then confirm it.

Each product of symbols is taken for an unknown of its own, with the sign that its factors give it. By
Farkas' lemma the relations, now linear, have no solution exactly if weights y ≥ 0 add them up to 0 > 0.
The simplex method looks for such weights, in exact fractions.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from .._checker.expressions import Expr, Relation
from .terms import Polynomial, expanded

_MOST_PIVOTS = 2000


class _Inequality(NamedTuple):
    """The polynomial is ≥ 0, or > 0. `origin` is the place of its relation, if it has one."""

    polynomial: Polynomial
    strict: bool
    origin: int | None = None


@lru_cache(maxsize=4096)
def margin(relation: Relation) -> Polynomial:
    """The larger side less the smaller, multiplied out."""
    lhs, op, rhs = relation
    return expanded(lhs - rhs if ">" in op else rhs - lhs)


def is_linear(relation: Relation) -> bool:
    return relation.op != "!=" and all(len(m) < 2 and all(e.op == "var" for e in m) for m in margin(relation))


def clashing(relations: Sequence[Relation]) -> list[int] | None:
    """The places of the relations that have a weight. The signs of their symbols may be needed too."""
    columns = [_Inequality({(): fmpq(1)}, True)]
    for place, relation in enumerate(relations):
        if relation.op != "!=":
            columns.append(_Inequality(margin(relation), relation.op in ("<", ">"), place))
        if relation.op == "=":
            columns.append(_Inequality({m: -c for m, c in margin(relation).items()}, False, place))
    columns = _usable(columns + _signs(columns))
    weighted = _weighted(columns)
    if weighted is None:
        return None
    return sorted({origin for j in weighted if (origin := columns[j].origin) is not None})


def _signs(columns: list[_Inequality]) -> list[_Inequality]:
    """That a product is positive, or not negative, where its factors are."""
    strictly: dict[Expr, bool] = {}  # for each symbol with a lower bound of 0 or more
    for polynomial, strict, _ in columns:
        monomials = [m for m in polynomial if m]
        constant = polynomial.get((), 0)
        if len(monomials) == 1 == len(monomials[0]) and polynomial[monomials[0]] > 0 >= constant:
            strictly[monomials[0][0]] = strictly.get(monomials[0][0], False) or strict or constant < 0

    def sign(e: Expr) -> bool | None:
        if e.op in ("/", "^"):  # a quotient here is 1/b
            return sign(e.args[1] if e.op == "/" else e.args[0])
        return {"exp": True, "abs": False}.get(e.op, strictly.get(e))

    found = []
    for monomial in dict.fromkeys(m for column in columns for m in column.polynomial if m):
        signs = [bool(sign(e)) if monomial.count(e) % 2 == 0 else sign(e) for e in monomial]
        if None not in signs:
            found.append(_Inequality({monomial: fmpq(1)}, all(signs)))
    return found


def _usable(columns: list[_Inequality]) -> list[_Inequality]:
    """An unknown can cancel only if it occurs with both signs."""
    while True:
        signs = defaultdict(set)
        for column in columns:
            for monomial, c in column.polynomial.items():
                signs[monomial].add(c > 0)
        kept = [each for each in columns if all(len(signs[m]) == 2 for m in each.polynomial)]
        if len(kept) == len(columns):
            return kept
        columns = kept


def _weighted(columns: list[_Inequality]) -> list[int] | None:
    """The columns with y > 0, in a solution of Σ yⱼ polynomialⱼ = 0 in which a strict one has weight.

    This maximises the `total` of the strict weights, which is either 0 or unbounded. Each equation is a
    sparse row with the right side 0, so every basis is feasible. Bland's rule picks the pivots.
    """
    equations: defaultdict[object, dict[int, fmpq]] = defaultdict(dict)
    for j, column in enumerate(columns):
        for monomial, c in column.polynomial.items():
            equations[monomial][j] = c
    total = {j: fmpq(1) for j, column in enumerate(columns) if column.strict}
    pending = sorted(equations.values(), key=len, reverse=True)
    rows: dict[int, dict[int, fmpq]] = {}  # by the column that is basic in each
    while pending:
        if row := pending.pop():
            rows[min(row)] = row
            _pivot(row, min(row), [*pending, *rows.values(), total])
    for _ in range(_MOST_PIVOTS):
        entering = min((j for j, c in total.items() if c > 0), default=None)
        if entering is None:
            return None
        blocking = [j for j, row in rows.items() if row.get(entering, 0) > 0]
        if not blocking:  # the entering weight can grow for ever, and takes these with it
            return [entering, *(j for j, row in rows.items() if entering in row)]
        rows[entering] = rows.pop(min(blocking))
        _pivot(rows[entering], entering, [*rows.values(), total])
    return None


def _pivot(row: dict[int, fmpq], column: int, rows: list[dict[int, fmpq]]) -> None:
    """Scale the row to 1 in the column, and clear the column from the other rows."""
    scale = row[column]
    for j in row:
        row[j] /= scale
    for other in rows:
        if other is not row and (factor := other.get(column)):
            for j, c in row.items():
                other[j] = other.get(j, 0) - factor * c
                if not other[j]:
                    del other[j]
