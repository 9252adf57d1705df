"""Bounds on one atom: those that the facts state, and those that an atom such as |u| or xᵖ has by itself."""

from collections.abc import Iterator
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np
from flint import fmpq

from .._checker.expressions import ONE, PI, ZERO, Expr, Fact, number, rational
from .forms import linear, minus, plain_form, signed, solvable
from .hypotheses import modulus_gap
from .search import Context, Proof, assume, need


class Bound(NamedTuple):
    """atom ≥ value if side is 1, and atom ≤ value if it is −1.

    It is the fact `source`, in which the atom has the coefficient `weight`; or else a guess.
    """

    atom: Expr
    side: int
    value: Expr
    strict: bool = False
    source: Fact | None = None
    weight: Expr = ONE

    @property
    def number(self) -> fmpq:
        found = rational(self.value)
        assert found is not None
        return found

    @property
    def gap(self) -> Fact:
        ends = (self.atom, self.value)[:: self.side]
        return Fact(minus(*ends), ">" if self.strict else ">=")

    def proof(self, context: Context) -> Proof:
        if self.source is None:
            for side in (1, -1) if self.atom.op == "abs" else ():
                if self.value is signed(side, self.atom.args[0]) and not self.strict:
                    gap = modulus_gap(context, self.atom, side)
                    return context.equal(self.gap, gap.claim.expr, gap)
            return need(context.side(self.gap))
        if self.source == self.gap:
            return assume(self.gap)
        sign = need(context.side(Fact(self.weight, ">" if self.side > 0 else "<")))
        signs = [sign] if self.weight.symbols else []
        return context.equal(
            self.gap, self.source.expr / signed(self.side, self.weight), assume(self.source), *signs
        )


def stated(context: Context, atom: Expr) -> list[Bound]:
    """From the facts that are linear in the atom. Of several numbers on one side, only the tightest."""
    if (key := ("stated", atom)) not in context.memory:
        found = []
        for fact in context.facts:
            if fact.op in (">", ">=") and (pair := linear(fact.expr, atom)):
                side = next((s for s in (1, -1) if _has_sign(context, pair[0], s)), 0)
                if side and (form := plain_form(-pair[1] / pair[0])):
                    found.append(Bound(atom, side, form.write(), fact.op == ">", fact, pair[0]))
        numbers = sorted((b for b in found if rational(b.value) is not None), key=_tightness)
        context.memory[key] = [b for b in found if b not in numbers] + list(
            {b.side: b for b in numbers}.values()
        )
    return context.memory[key]


def _has_sign(context: Context, e: Expr, sign: int) -> bool:
    op = ">" if sign > 0 else "<"
    if context.known.signs(e) in ({1}, {-1}):
        return context.known.has(e, op)
    return not context.hopeless(Fact(e, op))


def _tightness(bound: Bound) -> tuple[fmpq, bool]:
    return bound.side * bound.number, bound.strict


def ends(context: Context, x: Expr) -> list[Bound]:
    """The stated bounds on a symbol that do not involve it."""
    return [b for b in stated(context, x) if b.source and solvable(b.source.expr, x)]


def numeric(context: Context, atom: Expr) -> dict[int, Bound]:
    """Numbers that bound the atom, by side, where the facts or its kind give them."""
    found = {b.side: b for b in stated(context, atom) if rational(b.value) is not None}
    if atom.op in ("sin", "cos"):
        return {side: Bound(atom, side, number(-side)) for side in (1, -1)} | found
    if atom.op != "var" and context.known.has(atom, ">="):
        found.setdefault(1, Bound(atom, 1, ZERO, context.known.has(atom, ">")))
    return found


def guessed(context: Context, atom: Expr, others: list[Expr], rough: bool = True) -> Iterator[Bound]:
    """Bounds that hold at the sample points: 0, ±1 and like atoms; or else tangents and rounded extremes."""
    if atom.op == "var" and len(context.names) == 1:
        return
    u, values = (*atom.args, atom)[0], [ZERO, ONE, -ONE]
    if rough:
        values += {"exp": [ONE + u], "log": [u - ONE], "^": [u], "atan": [u], "sin": [u]}.get(atom.op, [])
    else:
        values += [other for other in others if atom.args and other is not atom and _alike(atom, other)]
        values += {"abs": [u, -u], "atan": [PI / 2, -PI / 2]}.get(atom.op, [])
    for side in (1, -1):
        have = numeric(context, atom).get(side)
        bounds = [
            Bound(atom, side, value) for value in [*values, *(_rounded(context, atom, side) if rough else ())]
        ]
        bounds = [b for b in bounds if b.value.symbols <= context.names and not context.hopeless(b.gap)]
        numbers = sorted((b for b in bounds if rational(b.value) is not None), key=_tightness)
        better = [b for b in numbers[-1:] if not have or _tightness(b)[0] > _tightness(have)[0]]
        for b in [*(b for b in bounds if b not in numbers), *better]:
            yield b._replace(strict=not context.hopeless(b._replace(strict=True).gap))


def _alike(a: Expr, b: Expr) -> bool:
    return a.op == b.op != "abs" and (a.op != "^" or a.args[0] is b.args[0] or a.args[1] is b.args[1])


def _rounded(context: Context, atom: Expr, side: int) -> list[Expr]:
    """The simplest fraction just beyond the extreme sample."""
    values = np.sort(side * context.points.estimate(atom)[0])[:4]
    if len(values) < 4 or not np.isfinite(values).all() or values[3] > (extreme := values[0]) + 1e-2:
        return []
    for scale in (1, 2, 3, 4, 6, 8, 10, 100, 1000):
        guess = Fraction(floor(extreme * scale + 1e-9), scale)
        if extreme - guess < 2e-3:
            return [number(side * guess)]
    return []
