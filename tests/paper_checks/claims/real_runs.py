"""Read the ledger's statements on real runs, in mpmath. This tests the translation, and proves nothing.

It evaluates each statement as written, and so shares neither the normal forms nor the rules of the ledger.
"""

import operator
import random
from dataclasses import dataclass, field

import mpmath as mp

DIGITS = 60
_NOISE = mp.mpf(10) ** -40  # relative to 1 plus the sizes of both sides
_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, ">=": {0, 1}, ">": {1}, "!=": {-1, 1}}
_OPERATIONS = {
    "+": lambda *a: mp.fsum(a),
    "*": lambda *a: mp.fprod(a),
    "/": operator.truediv,
    "^": operator.pow,
}
_OPERATIONS |= {"neg": operator.neg, "abs": abs, "max": max, "min": min, "pi": lambda: +mp.pi}


@dataclass
class Run:
    """Values for the quantities of a proof file, as mpmath numbers.

    iterations: the k at which statements are read. Values must reach as far beyond as the primes do.
    symbols: a number; a list over i or over k; or, for both, a list over k of lists over i. A defined symbol
        without a value follows from its definition, and one with a value tests that definition.
    functions: each takes numbers and lists, and returns a number, or a list if it varies with i.
    samples: for a variable, a function (rng, k) that proposes a value. Half of the draws come from it.
    without: assumptions that this run does not meet. All that rests on them is left out.
    fixed: for a variable that is to stand for one of the run's own numbers, its value at each k.
    skips: whether there are values only at `iterations` and just after. The others then count in no `before`.
    """

    name: str
    n: int
    iterations: list
    symbols: dict
    functions: dict = field(default_factory=dict)
    samples: dict = field(default_factory=dict)
    without: tuple = ()
    fixed: dict = field(default_factory=dict)
    skips: bool = False


class Undefined(ArithmeticError):
    pass


class Reading:
    """One run, as one file sees it."""

    def __init__(self, run, scope, constants):
        self.run, self.quantities, self.constants = run, scope.notation.quantities, constants
        self.definitions = {each.defines: each.meant for each in scope.steps.values() if each.defines}
        self.variables = {name for name, each in self.quantities.items() if each.kind == "variable"}
        self.drawn, self._lasting, self._passing = {}, {}, {}

    def draw(self, names, rng, k):
        self._passing = {}
        for name in sorted(names):
            quantity = self.quantities[name]
            if name in self.run.fixed:
                self.drawn[name] = self.run.fixed[name][k]
            elif name in self.run.samples and rng.random() < 0.5:
                self.drawn[name] = self.run.samples[name](rng, k)
            else:
                entries = [self._within(quantity.range[0], rng) for _ in range(self.run.n)]
                self.drawn[name] = entries if quantity.over else entries[0]

    def _within(self, piece, rng):
        lo, hi = (None if end is None else self.value(end, 0, 0) for end in piece[:2])
        share, size = mp.mpf(rng.randint(1, 63)) / 64, mp.mpf(2) ** rng.randint(-3, 2)
        closed = [end for end, is_open in ((lo, piece.lo_open), (hi, piece.hi_open)) if not is_open]
        if closed and rng.random() < 0.15:
            return rng.choice(closed)
        if lo is None and hi is None:
            return rng.choice([-1, 1]) * share * size
        return hi - share * size if lo is None else lo + share * (size if hi is None else hi - lo)

    def value(self, e, i, k):
        known = self._passing if e.symbols & self.variables else self._lasting
        if (e, i, k) not in known:
            known[e, i, k] = self._value(e, i, k)
        return known[e, i, k]

    def _value(self, e, i, k):
        def vector(e):
            return [self.value(e, j, k) for j in range(self.run.n)]

        if e.op in ("num", "var"):
            return mp.mpf(int(e.value)) if e.op == "num" else self._symbol(e.value, i, k)
        if e.op in ("next", "first"):
            return self.value(e.args[0], i, k + 1 if e.op == "next" else 0)
        if e.op in ("sum", "largest"):
            return self.value(e, 0, k) if i else (mp.fsum if e.op == "sum" else max)(vector(e.args[0]))
        if e.op in ("before", "least"):
            earlier = [j for j in range(k) if j in self.run.iterations or not self.run.skips]
            last = self.value(e.args[0], i, k) if e.op == "least" else mp.mpf(1)
            return min([last, *(self.value(e.args[0], i, j) for j in earlier)])
        if (function := self.quantities.get(e.op)) and function.takes:
            pairs = zip(e.args, function.takes, strict=True)
            found = self.run.functions[e.op](
                *(vector(a) if kind == "vector" else self.value(a, i, k) for a, kind in pairs)
            )
            return found[i] if function.over else found
        try:
            found = (_OPERATIONS.get(e.op) or getattr(mp, e.op))(*(self.value(each, i, k) for each in e.args))
        except ZeroDivisionError:
            raise Undefined(e.op) from None
        if isinstance(found, mp.mpc) or not mp.isfinite(found):
            raise Undefined(e.op)
        return found

    def _symbol(self, name, i, k):
        quantity = self.quantities[name]
        if quantity.kind in ("counter", "constant"):
            return mp.mpf(k) if quantity.kind == "counter" else self.value(self.constants[name], 0, 0)
        if quantity.kind == "defined" and name not in self.run.symbols:
            halves = self.definitions[name]
            if halves[0].claims[0].lhs.op == "first":
                return self.value(halves[0].claims[k > 0].rhs, i, max(k - 1, 0))
            half = next(each for each in halves if all(self.holds(r, i, k) for r in each.conditions))
            return self.value(half.claims[0].rhs, i, k)
        found = self.drawn[name] if quantity.kind == "variable" else self.run.symbols[name]
        found = found[k] if "k" in quantity.over else found
        return mp.mpf(found[i] if "i" in quantity.over else found)

    def holds(self, relation, i, k):
        a, b = self.value(relation.lhs, i, k), self.value(relation.rhs, i, k)
        return (0 if abs(a - b) <= _NOISE * (1 + abs(a) + abs(b)) else mp.sign(a - b)) in _SIGNS[relation.op]

    def applies(self, conditions, i, k):
        try:
            return all(self.holds(r, i, k) for r in conditions)
        except Undefined:
            return False


def read(statement, reading, draws):
    """How often its conditions held, and the first place at which a claim then failed, if any."""
    sides = [e for side in statement for r in side for e in (r.lhs, r.rhs)]
    names, rng, applied = set().union(*(e.symbols for e in sides)) & reading.variables, random.Random(0), 0
    for k in reading.run.iterations:
        for _ in range(draws if names else 1):
            reading.draw(names, rng, k)
            for i in range(reading.run.n):
                if reading.applies(statement.conditions, i, k):
                    applied += 1
                    for count, claim in enumerate(statement.claims, 1):
                        if not reading.holds(claim, i, k):
                            values = [mp.nstr(reading.value(e, i, k), 8) for e in (claim.lhs, claim.rhs)]
                            return (
                                applied,
                                f"claim {count} at i = {i + 1}, k = {k}: {f' {claim.op} '.join(values)}",
                            )
    return applied, None
