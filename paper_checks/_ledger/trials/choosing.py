"""One trial: filling in a model, with a little backtracking."""

import random
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import inf
from typing import Any

import numpy as np

from ..._checker.expressions import Expr, Piece, Relation, number, parts, rational, replace, symbol
from ..._checker.limits import tick
from ..._checker.text import parse_expression
from ..rules import Statement
from ..setting import names_in, sides
from ..steps import Entry
from ..terms import OPERATORS, node
from . import functions
from .model import COST, ROUNDING, Demand, Formula, Missing, Model, Place

_SECOND_THOUGHTS = 60  # choices that may be taken back before a fresh start
_MORE = 3  # iterations that are added to a run
_SMALL = [1, 1, 1, 2, 1 / 2, 0, 0, -1, 1 / 4, 3, 4, 3 / 4, -2, 3 / 2, 1 / 8, 10]
_COEFFICIENTS = [1, 1, 1, 2, 1 / 2, 1 / 4, 3 / 4]


class Trial:
    def __init__(self, model: Model, taken: Sequence[Entry], chance: random.Random) -> None:
        self.model, self.language, self.taken, self.chance = model, model.language, taken, chance
        self.second_thoughts = _SECOND_THOUGHTS
        self.is_settling = False  # then a sequence keeps its value if it can

    def refute(self, statement: Statement, k: int) -> int | None:
        """Make it fail at k, while all that is taken holds. Returns the last iteration that this reads."""
        tick(COST * 300)
        last = k + max(0, _reach(statement) - 1)
        if not self._met([*self._demands(range(last + 1)), Demand(statement, k, is_denied=True)]):
            return None
        reached = max([0, *(j for _, _, j in self.model.numbers)])
        self.second_thoughts = 2 * _SECOND_THOUGHTS
        if not self._met(self._demands(range(last + 1, reached + 1))):
            return None
        self.second_thoughts, self.is_settling = 4 * _SECOND_THOUGHTS, True
        return reached if self._met(self._demands(range(reached + 1, reached + 1 + _MORE))) else None

    def _demands(self, times: range) -> list[Demand]:
        """Those without k come once, at the start; and at each iteration the equations come first."""
        statements = [half for each in self.taken for half in each.meant]
        timed = [s for s in statements if any("k" in self.language.varies(e) for e in sides(s))]
        timed.sort(key=lambda s: (_reach(s), any(r.op != "=" for r in s.claims)))
        fixed = [Demand(s, 0) for s in statements if s not in timed and 0 in times]
        return fixed + [Demand(s, j) for j in times for s in timed]

    def _met(self, demands: Sequence[Demand]) -> bool:
        for place, demand in enumerate(demands):
            try:
                if not self.model.meets(demand):
                    return False
            except Missing as missing:
                return self._branched(missing.args[0], demands[place:])
        return True

    def _branched(self, key: Any, demands: Sequence[Demand]) -> bool:
        tick(COST * 60)
        table: Any = self.model.formulas if isinstance(key, str) else self.model.numbers
        try:
            options = self._formulas(key) if isinstance(key, str) else self._numbers(key, demands)
        except Missing as missing:  # an end of its range
            return self._branched(missing.args[0], demands)
        for count, option in enumerate(options):
            if self.second_thoughts <= 0:
                break
            self.second_thoughts -= count > 0
            table[key] = option
            if self._met(demands):
                return True
            del table[key]
        return False

    # Numbers

    def _numbers(self, place: Place, demands: Sequence[Demand]) -> list[float]:
        name, i, k = place
        pieces = [(piece, *self._ends(piece)) for piece in self.model.quantities[name].range]
        plain = self.chance.sample(_SMALL, 7)
        for _, lo, hi in pieces:
            plain += [lo, hi, 2 * lo, 2 * hi, *(lo + (hi - lo) * t for t in (1 / 2, 1 / 4, 3 / 4, 1 / 8))]
        plain = [x for x in plain if np.isfinite(x)]
        self.chance.shuffle(plain)
        if self.is_settling and (name, i, k - 1) in self.model.numbers:
            plain = [self.model.numbers[name, i, k - 1], 0, *plain]
        roots, is_forced = self._roots(place, demands)
        if is_forced:
            options = roots
        elif self.chance.random() < 0.6 and not self.is_settling:
            options = roots + plain
        else:
            options = plain[:4] + roots + plain[4:]

        def is_inside(x: float, piece: Piece, lo: float, hi: float) -> bool:
            return lo < x < hi or (x == lo and not piece.lo_open) or (x == hi and not piece.hi_open)

        allowed = [float(x) for x in options if abs(x) < 1e6 and any(is_inside(x, *each) for each in pieces)]
        return list(dict.fromkeys(allowed))[:8]

    def _ends(self, piece: Piece) -> tuple[float, float]:
        lo = -inf if piece.lo is None else self.model.value(piece.lo, 0, {})[0, 0]
        hi = inf if piece.hi is None else self.model.value(piece.hi, 0, {})[0, 0]
        return float(lo), float(hi)

    def _roots(self, place: Place, demands: Sequence[Demand]) -> tuple[list[float], bool]:
        """Values that make a relation tight which lacks only this one; and whether they are forced."""
        found: list[float] = []
        for demand in demands[:6]:
            for relation in demand.statement.claims:
                if polynomial := self._parabola(place, relation, demand):
                    roots = [_snapped(float(x.real)) for x in np.roots(polynomial) if abs(x.imag) < 1e-6]
                    is_sure = not demand.is_denied and not demand.statement.conditions
                    if is_sure and relation.op == "=" and polynomial[0] == 0:
                        return roots, True
                    found += roots
        return found, False

    def _parabola(self, place: Place, relation: Relation, demand: Demand) -> list[float] | None:
        """The coefficients of the difference of its sides, fitted at 1, 2 and 3. None if that is constant."""
        model, values = self.model, []
        try:
            for x in (1.0, 2.0, 3.0):
                model.numbers[place] = x
                rows = model.value(relation.rhs - relation.lhs, demand.k, model.test_points(demand))
                values.append(float(rows[min(place[1], len(rows) - 1), 0]))
        except Missing:
            return None
        finally:
            del model.numbers[place]
        a, b, c = values
        curve = (a - 2 * b + c) / 2
        slope = b - a - 3 * curve
        if not ROUNDING < abs(slope) + abs(curve) < inf:
            return None
        return [curve if abs(curve) > ROUNDING else 0.0, slope, a - slope - curve]

    # Formulas

    def _formulas(self, name: str) -> list[Formula | None]:
        """A function is first tried as one that was chosen before, or as its gradient or Hessian."""
        quantity, chance = self.model.quantities[name], self.chance
        if quantity.kind != "function":
            return self._followers(name)
        families = [each.family for each in self.model.formulas.values() if each and each.family]
        vectors, is_vector = quantity.takes.count("vector"), bool(quantity.over)
        if vectors == 1 and not is_vector:
            chosen = [self._filled(each) for each in chance.sample(functions.SMOOTH, 4)]
            return [Formula(each[:1], each) for each in families[:1] + chosen]
        if vectors == 1:
            options = [Formula(self._filled([each])) for each in chance.choices(functions.OPERATORS, k=6)]
            smooth = [self._filled(each) for each in chance.sample(functions.SMOOTH, 3)]
            options += [Formula(each[1:2], each) for each in smooth if each[1]]
            if self.model.n == 2:
                options += [Formula(self._filled(each)) for each in functions.ROTATIONS * 2]
            chance.shuffle(options)
        else:
            texts = functions.OF_TWO_VECTORS[is_vector] if vectors else functions.OF_A_NUMBER
            options = [Formula(self._filled([each])) for each in chance.choices(texts, k=6)]
        derivatives = [each[vectors] for each in families] if is_vector and vectors in (1, 2) else []
        return list(dict.fromkeys([*(Formula((each,)) for each in derivatives if each), *options]))

    def _followers(self, name: str) -> list[Formula | None]:
        """A sequence of vectors may be the gradient of a function along another one, as a subgradient is."""
        model = self.model
        stated = [half for each in self.taken for half in each.meant if name in names_in(each)]
        calls = [e for e in parts(*sides(*stated)) if self.language.is_function(e) and len(e.args) == 1]
        if any(name in call.symbols for call in calls):
            return [None]
        options: list[Formula | None] = []
        for call in calls:
            formula, (point,) = model.formulas.get(call.op), call.args
            is_free = all(
                model.quantities[s].kind == "symbol" and not model.formulas.get(s) for s in point.symbols
            )
            gradient = formula.family[1] if formula and formula.family else None
            if gradient and is_free and "k" in self.language.varies(point):
                options.append(Formula((replace(gradient, {symbol("y"): point}),)))
        return [*dict.fromkeys(options), None]

    def _filled(self, texts: Sequence[str | None]) -> Any:
        """The formulas with numbers for a and b, which are often among those chosen so far."""
        known = [abs(x) for x in self.model.numbers.values() if x]
        values = {}
        for name in "ab":
            x = self.chance.choice(known if known and self.chance.random() < 0.5 else _COEFFICIENTS)
            values[symbol(name)] = number(Fraction(x).limit_denominator(1000))
        return tuple(text and _tidied(replace(_parsed(text), values)) for text in texts)


def _reach(statement: Statement) -> int:
    """How many iterations beyond k it reads."""

    def reach(e: Expr) -> int:
        return 0 if e.op == "first" else (e.op == "next") + max(map(reach, e.args), default=0)

    return max(map(reach, sides(statement)))


@cache
def _parsed(text: str) -> Expr:
    return parse_expression(text, OPERATORS)


def _snapped(x: float) -> float:
    near = float(Fraction(x).limit_denominator(10_000))
    return near if abs(near - x) < 1e-7 else x


def _tidied(e: Expr) -> Expr:
    """With its numbers worked out, and no factor 1."""
    args = [_tidied(each) for each in e.args]
    if e.op == "*":
        args = [each for each in args if rational(each) != 1] or args[:1]
        if len(args) == 1:
            return args[0]
    return node(e.op, *args) if args else e
