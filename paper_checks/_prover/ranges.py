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
from .search import Context, Proof, assume, has_sign, need, positive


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
        """The bound, as the sign of the atom's distance from it."""
        if self.side > 0:
            return positive(minus(self.atom, self.value), self.strict)
        return positive(minus(self.value, self.atom), self.strict)

    def proof(self, context: Context) -> Proof:
        if self.source is None:
            return self._proof_of_a_guess(context)
        if self.source == self.gap:
            return assume(self.gap)
        sign = need(context.side(has_sign(self.weight, self.side, strict=True)))
        signs = [sign] if self.weight.symbols else []
        equals = self.source.expr / signed(self.side, self.weight)
        return context.equal(self.gap, equals, assume(self.source), *signs)

    def _proof_of_a_guess(self, context: Context) -> Proof:
        if self.atom.op == "abs" and not self.strict:
            for side in (1, -1):
                if self.value is signed(side, self.atom.args[0]):
                    gap = modulus_gap(context, self.atom, side)
                    return context.equal(self.gap, gap.claim.expr, gap)
        return need(context.side(self.gap))


def stated(context: Context, atom: Expr) -> list[Bound]:
    """From the facts that are linear in the atom. Of several numbers on one side, only the tightest."""
    if (key := ("stated", atom)) not in context.memory:
        found = [bound for fact in context.facts if (bound := _stated_by(context, fact, atom))]
        numbers = sorted((b for b in found if rational(b.value) is not None), key=_tightness)
        tightest = {bound.side: bound for bound in numbers}
        context.memory[key] = [*(b for b in found if b not in numbers), *tightest.values()]
    return context.memory[key]


def _stated_by(context: Context, fact: Fact, atom: Expr) -> Bound | None:
    if fact.op not in (">", ">=") or not (pair := linear(fact.expr, atom)):
        return None
    weight, rest = pair
    for side in (1, -1):
        if _seems(context, has_sign(weight, side, strict=True)):
            form = plain_form(-rest / weight)
            return Bound(atom, side, form.write(), fact.op == ">", fact, weight) if form else None
    return None


def _seems(context: Context, fact: Fact) -> bool:
    if context.known.signs(fact.expr) in ({1}, {-1}):
        return context.known.has(fact.expr, fact.op)
    return not context.hopeless(fact)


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
    """Bounds that hold at the sample points.

    0 and ±1 are always tried. `rough` adds tangents and rounded extremes; otherwise like atoms are added.
    """
    if atom.op == "var" and len(context.names) == 1:
        return
    values = [ZERO, ONE, -ONE, *(_tangents(atom) if rough else _neighbours(atom, others))]
    for side in (1, -1):
        have = numeric(context, atom).get(side)
        extremes = _rounded(context, atom, side) if rough else []
        bounds = [Bound(atom, side, value) for value in values + extremes if value.symbols <= context.names]
        bounds = [b for b in bounds if not context.hopeless(b.gap)]
        kept = [b for b in bounds if rational(b.value) is None]
        if numbers := [b for b in bounds if b not in kept]:
            best = max(numbers, key=_tightness)
            if not have or side * best.number > side * have.number:
                kept.append(best)
        for b in kept:
            yield b._replace(strict=not context.hopeless(b._replace(strict=True).gap))


def _tangents(atom: Expr) -> list[Expr]:
    match atom.op:
        case "exp":
            return [ONE + atom.args[0]]
        case "log":
            return [atom.args[0] - ONE]
        case "^" | "atan" | "sin":
            return [atom.args[0]]
    return []


def _neighbours(atom: Expr, others: list[Expr]) -> list[Expr]:
    found = [other for other in others if atom.args and other is not atom and _alike(atom, other)]
    if atom.op == "abs":
        found += [atom.args[0], -atom.args[0]]
    if atom.op == "atan":
        found += [PI / 2, -PI / 2]
    return found


def _alike(a: Expr, b: Expr) -> bool:
    """One function at two arguments; or two powers with one base or one exponent."""
    if a.op == b.op == "^":
        return a.args[0] is b.args[0] or a.args[1] is b.args[1]
    return a.op == b.op != "abs"


def _rounded(context: Context, atom: Expr, side: int) -> list[Expr]:
    """The simplest fraction just beyond the extreme sample."""
    values = np.sort(side * context.points.estimate(atom)[0])[:4]
    if len(values) < 4 or not np.isfinite(values).all() or values[3] > values[0] + 1e-2:
        return []
    extreme = values[0]
    for scale in (1, 2, 3, 4, 6, 8, 10, 100, 1000):
        guess = Fraction(floor(extreme * scale + 1e-9), scale)
        if extreme - guess < 2e-3:
            return [number(side * guess)]
    return []
