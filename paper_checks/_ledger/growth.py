"""Relations that cannot hold for every k, although any one k may meet them.

Two arguments find them. A quantity cannot fall by a fixed amount at each step and stay above a fixed bound.
And a relation between k and fixed quantities must not fail in the limit of large k. To bring a relation
into either form, each quantity that moves is tried at the fixed bounds that the pool gives it. Those are
guesses, and the prover must then derive what is used from the pool.
"""

from collections.abc import Iterator, Mapping
from itertools import islice, product
from math import inf

from .._checker.expressions import ONE, ZERO, Expr, Relation, replace, symbol
from .pools import Pool, Sources
from .terms import K, node

_MOST_GUESSES = 8  # for one relation


class Growth:
    """`moving` has the symbols of the pool that vary with k, apart from k. `later` has their successors."""

    def __init__(self, pool: Pool, moving: frozenset[str], later: Mapping[str, str]) -> None:
        self.pool, self.moving, self.later = pool, moving, later
        self._used: set[str] = set()  # the sources of the signs that a limit has needed
        self._bounds: dict[str, dict[Expr, None]] = {name: {} for name in moving}
        for lhs, _, rhs in pool.known:
            names = (lhs - rhs).symbols & (moving | {"k"})
            if len(names) == 1 and "k" not in names and (bound := _solved(lhs, rhs, min(names))):
                self._bounds[min(names)][bound] = None
        for lhs, op, rhs in pool.known:  # an equation hands a bound on, as from a norm to its square
            names = (lhs - rhs).symbols & (moving | {"k"})
            for name in sorted(names) if op == "=" and len(names) == 2 and "k" not in names else ():
                for values in list(self._guesses(names - {name})):
                    if bound := _solved(replace(lhs, values), replace(rhs, values), name):
                        self._bounds[name][bound] = None

    def drift(self) -> tuple[Sources, str, str] | None:
        """The sources, a symbol that leaves every bound, and whether it "falls" or "rises"."""
        for relation in self.pool.known:
            names = (relation.lhs - relation.rhs).symbols
            for name in sorted(name for name in names if self.later.get(name) in names):
                now, following = symbol(name), symbol(self.later[name])
                for values in self._guesses((names & self.moving) - {following.value}):
                    value = _solved(
                        replace(relation.lhs, values), replace(relation.rhs, values), following.value
                    )
                    if value is None or "k" in value.symbols:
                        continue
                    change = value - values[now]
                    for word, strict, weak in (("falls", "<", "<="), ("rises", ">", ">=")):
                        steady = [Relation(change, strict, ZERO), Relation(following, weak, now + change)]
                        for bound in self._bounds[name]:
                            if (found := self._all(names, *steady, Relation(bound, weak, now))) is not None:
                                return found, name, word
        return None

    def bound_on_k(self) -> Sources | None:
        """The sources of a relation that fails for all large k."""
        for lhs, op, rhs in self.pool.known:
            if "k" not in (lhs - rhs).symbols or op == "!=":
                continue
            for values in self._guesses((lhs - rhs).symbols & self.moving):
                low, high = replace(lhs, values), replace(rhs, values)
                for margin in (high - low, low - high) if op == "=" else (high - low,):
                    self._used = set()
                    limit = self._limit(margin)
                    if limit is None or self._sign(limit) >= 0:
                        continue
                    found = self._all((lhs - rhs).symbols, Relation(margin, ">=", ZERO))
                    if found is not None:
                        return found | self._used
        return None

    def _guesses(self, names: frozenset[str]) -> Iterator[dict[Expr, Expr]]:
        ordered = sorted(names)
        for bounds in islice(product(*(self._bounds[name] for name in ordered)), _MOST_GUESSES):
            yield dict(zip(map(symbol, ordered), bounds, strict=True))

    def _all(self, near: frozenset[str], *goals: Relation) -> Sources | None:
        """The sources of all the goals, if each is proved."""
        found: Sources = frozenset()
        for goal in goals:
            if (sources := self.pool.proof(goal, near)) is None:
                return None
            found |= sources
        return found

    def _shows(self, a: Expr, op: str, b: Expr) -> bool:
        found = self._all(frozenset(), Relation(a, op, b))
        self._used |= found or set()
        return found is not None

    def _sign(self, limit: Expr | float) -> int:
        """0 if it is not known."""
        if isinstance(limit, float):
            return 1 if limit > 0 else -1
        return 1 if self._shows(limit, ">", ZERO) else -1 if self._shows(limit, "<", ZERO) else 0

    def _limit(self, e: Expr) -> Expr | float | None:
        """As k grows: a fixed term, ±inf, or None if the rules of limits do not tell."""
        if "k" not in e.symbols:
            return e
        if e is K:
            return inf
        limits = [limit for limit in map(self._limit, e.args) if limit is not None]
        if len(limits) < len(e.args):
            return None
        finite = [limit for limit in limits if isinstance(limit, Expr)]
        infinite = {limit for limit in limits if isinstance(limit, float)}
        first, last = limits[0], limits[-1]
        if not infinite:
            continuous = e.op in ("+", "*", "neg", "abs", "max", "min", "exp")
            continuous |= e.op == "/" and ("k" not in e.args[1].symbols or self._sign(last) != 0)
            continuous |= e.op == "^" and (e.args[1].op == "num" or self._sign(first) > 0)
            return node(e.op, *finite) if continuous else None
        if e.op == "+":
            return infinite.pop() if len(infinite) == 1 else None
        if e.op == "neg":
            return -infinite.pop()
        if e.op == "/" and isinstance(first, Expr):
            return ZERO
        if e.op == "*" or (e.op == "/" and finite):
            signs = list(map(self._sign, limits))
            return None if 0 in signs else inf * (-1) ** signs.count(-1)
        if e.op == "^" and first == inf:
            sign = self._sign(last)
            return inf if sign > 0 else ZERO if sign < 0 else None
        if e.op == "^" and last == inf and "k" not in e.args[0].symbols:
            if self._shows(Expr("abs", e.args[0]), "<", ONE):
                return ZERO
            return inf if self._shows(e.args[0], ">", ONE) else None
        if e.op == "exp":
            return inf if first == inf else ZERO
        return inf if e.op == "log" and first == inf else None


def _solved(side: Expr, other: Expr, name: str) -> Expr | None:
    """A value of the symbol that makes the two sides equal, if it stands in one place only."""
    if name in other.symbols:
        return None if name in side.symbols else _solved(other, side, name)
    if side.op == "var":
        return other
    inside = [each for each in side.args if name in each.symbols]
    if len(inside) != 1:
        return None
    for rest in (each for each in side.args if each is not inside[0]):
        if side.op in ("+", "*"):
            other = other - rest if side.op == "+" else node("/", other, rest)
        elif side.op == "/":
            other = node("*", other, rest) if rest is side.args[1] else node("/", rest, other)
        elif side.op == "^" and rest is side.args[1]:
            other = other ** node("/", ONE, rest)
        else:
            return None
    if side.op not in ("+", "*", "/", "^", "neg", "abs"):
        return None
    return _solved(inside[0], -other if side.op == "neg" else other, name)
