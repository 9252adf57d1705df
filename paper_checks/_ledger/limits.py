"""The sharpest value of a constant that one step allows. It is proposed here, and the step certifies it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING

from .._checker.expressions import ZERO, Expr, Piece, Relation, symbol
from .rows import Row
from .tables import constant
from .terms import REALS

if TYPE_CHECKING:
    import sympy as sp

_PAST = Fraction(1, 10**6)  # how far beyond a limit its step must be refuted, as a share of the limit
_OPERATIONS = {"+": operator.add, "*": operator.mul, "/": operator.truediv, "^": operator.pow}


@dataclass(frozen=True)
class Limit:
    """The least or greatest value of a constant that one step allows, the others being fixed.

    Attributes
    ----------
    constant, step : str
        The constant's name, and the id of a step that lists it under `least` or `greatest`.
    side : str
        "least" or "greatest".
    value : sympy.Expr or None
        It is solved from the step's `tight`, or else searched for. None if no limit was found.
    certified : bool
        Whether the step and all that it rests on are proved at `value`, while one part in a million beyond
        it that argument is refuted and the search for citations finds no other. The claim itself may still
        be true there, or further out. The constant has that value in the assumptions too, and a limit at
        which they are found to contradict each other is not certified.

    Examples
    --------
    >>> from paper_checks import Proof
    >>> step = {"id": "square", "claim": "x*(1 - x) <= c", "least": "c"}
    >>> Proof({"constants": {"c": 1}, "symbols": {"x": "[0, 1]"}, "step": [step]}).limits
    (Limit(constant='c', step='square', side='least', value=1/4, certified=True),)
    """

    constant: str
    step: str
    side: str
    value: sp.Expr | None
    certified: bool


def as_sympy(e: Expr, values: Mapping[str, sp.Expr] = {}) -> sp.Expr:
    import sympy as sp

    functions = {"neg": operator.neg, "abs": sp.Abs, "max": sp.Max, "min": sp.Min, "pi": lambda: sp.pi}
    if e.op in ("num", "var"):
        return sp.Integer(int(e.value)) if e.op == "num" else values[e.value]
    args = [as_sympy(each, values) for each in e.args]
    return (
        reduce(_OPERATIONS[e.op], args)
        if e.op in _OPERATIONS
        else (functions.get(e.op) or getattr(sp, e.op))(*args)
    )


def solved(tight: Relation, name: str, values: Mapping[str, sp.Expr]) -> sp.Expr | None:
    """The one positive value of a constant that satisfies an equation, given the others.

    None also if sympy finds none, or one that a formula cannot express, such as a root of a quintic.
    """
    import sympy as sp

    values = {**values, name: (unknown := sp.Dummy(positive=True))}
    try:
        (root,) = sp.solve(as_sympy(tight.lhs, values) - as_sympy(tight.rhs, values), unknown)
        constant(name, root)
    except (NotImplementedError, ValueError):
        return None
    return root


def _searched(row: Row, name: str, side: str, step_at: Callable[[Expr], Row]) -> sp.Expr | None:
    """The tightest bound that any of the step's questions puts on the constant. A positive one stays so."""
    from .._prover.sharpest import sharpest

    span = (Piece(ZERO, None, True, True),) if row._proof.values[name] > 0 else REALS
    found = []
    for check in step_at(symbol(name))._posed:
        if name in check.question.domain:
            question = check.question._replace(domain=check.question.domain | {name: span})
            with suppress(LookupError, TimeoutError, ValueError):
                ends = sharpest(question, name, check.timeout)
                found += [as_sympy(end.value) for end in ends if end.side == side and end.value]
    found = [value for value in found if not _holds_further_out(row, name, side, value)]
    return (max if side == "least" else min)(found, default=None)


def _holds_further_out(row: Row, name: str, side: str, value: sp.Expr) -> bool:
    """Whether the step is proved with the constant as it is, and that lies beyond the value."""
    own = row._proof.values[name]
    return row.status == "proved" and bool(own < value if side == "least" else own > value)


def limit(row: Row, name: str, side: str, step_at: Callable[[Expr], Row]) -> Limit:
    """`step_at` gives the same step with another value for the constant."""
    try:
        return _limit(row, name, side, step_at)
    except ValueError:  # a rule may not apply at other values, as with `whole c*k`
        return Limit(name, row.id, side, None, certified=False)


def _limit(row: Row, name: str, side: str, step_at: Callable[[Expr], Row]) -> Limit:
    tight = row._entry.tight
    value = solved(tight, name, row._proof.values) if tight else _searched(row, name, side, step_at)
    if value is None:
        return Limit(name, row.id, side, None, certified=False)
    beyond = value + (abs(value) or 1) * (-_PAST if side == "least" else _PAST)
    at, past = (step_at(constant(name, each)) for each in (value, beyond))
    certified = (
        not _holds_further_out(row, name, side, value) and at._proof._holds(at) and _fails_beyond(at, past)
    )
    return Limit(name, row.id, side, value, certified)


def _fails_beyond(at: Row, past: Row) -> bool:
    """The argument that proves the step at the limit is refuted past it, and the search finds no other."""
    if at.found_in_full:  # its questions as written fail at every value, which shows nothing
        return past.status == "refuted"
    has_another_proof = all(check.status == "proved" for check in past._linked.checks)
    return any(check.status == "refuted" for check in past._posed) and not has_another_proof
