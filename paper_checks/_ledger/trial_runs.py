"""The search for a counterexample: real vectors in one to three dimensions, real functions, and a short run.

Nothing here is trusted. It works in floating point, and `coverage.py` checks exactly what it proposes.

The assumptions are read one after another, iteration by iteration, and last comes the denial of the claim.
When one needs a value that has not been chosen, the search branches: on the roots of that relation, on small
fractions, or on the formulas in `trial_functions.py`. It backtracks a little, and then starts afresh with
other choices. A "for all" is tested at fixed points. A run that fails is continued for some more iterations,
to see whether it then goes on as a constant, arithmetic or geometric sequence, which the check can follow for
ever.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from .._checker.expressions import PI, Expr, Relation, number, parts, rational, replace, symbol
from .._checker.limits import WORK, tick, within
from .._checker.text import parse_expression
from .._telling import pretty
from . import trial_functions as formulas
from .examples import Example, Value
from .rules import Statement
from .setting import closure, names_in, sides
from .steps import Counterexample, Entry
from .terms import OPERATORS, K, Language, node

_WORK = WORK // 3
_COST = WORK // 1_000_000  # of working out one part of a term
_TRIALS = 200
_NODES = 60  # choices before a fresh start
_POINTS = 150  # at which a "for all" is tested
_MORE = 3  # iterations that are added to a run
_ROUNDING = 1e-9
_SMALL = [1, 1, 1, 2, 1 / 2, 0, 0, -1, 1 / 4, 3, 4, 3 / 4, -2, 3 / 2, 1 / 8, 10]
_ITERATIONS = [0, 1, 0, 2, 1, 0, 3, 1, 2, 6]
_DIMENSIONS = [1, 1, 2, 1, 1, 1, 2, 1, 1, 2, 3]
_NUMPY = {"+": np.add, "*": np.multiply, "/": np.divide, "^": np.power, "max": np.maximum, "min": np.minimum}
Place = tuple[str, int, int]  # a name, a coordinate and an iteration


class _Missing(Exception):
    """A value, or with the name alone a formula, has not been chosen."""


class _Formula(NamedTuple):
    """For a function, or for a sequence that follows another one. `family` has its derivatives too."""

    entries: tuple[Expr, ...]
    family: tuple[Expr | None, ...] = ()


class _Demand(NamedTuple):
    """A statement that must hold at an iteration. The step's own must fail there, at the coordinate 0."""

    statement: Statement
    k: int
    is_denied: bool = False


def counterexamples(entry: Entry, taken: Sequence[Entry], language: Language) -> Iterator[Counterexample]:
    """A few places at which the step seems to fail while all that is `taken` holds, endless runs first."""
    found: list[tuple[bool, Counterexample]] = []
    chance = random.Random(0)
    terms = sides(*entry.meant, *(half for each in taken for half in each.meant))
    has_vectors = any("i" in language.varies(e) or e.op in ("sum", "largest") for e in parts(*terms))
    has_k = any("k" in language.varies(e) for e in sides(*entry.meant))
    try:
        with within(work=_WORK), np.errstate(all="ignore"):
            for attempt in range(_TRIALS):
                n = _DIMENSIONS[attempt % len(_DIMENSIONS)] if has_vectors else 1
                k = _ITERATIONS[attempt % len(_ITERATIONS)] if has_k else 0
                if result := _Trial(entry, taken, language, n, chance).run(k):
                    found.append(result)
                if sum(is_endless for is_endless, _ in found) >= 2 or len(found) >= 8:
                    break
    except (TimeoutError, RecursionError):
        pass
    found.sort(key=lambda pair: (not pair[0], len(pair[1].example.says)))
    return iter([place for _, place in found[:3]])


@dataclass
class _Trial:
    entry: Entry
    taken: Sequence[Entry]
    language: Language
    n: int
    chance: random.Random

    def __post_init__(self) -> None:
        self.quantities = self.language.quantities
        self.definitions = {
            each.defines: each.meant for each in self.entry.scope.steps.values() if each.defines
        }
        self.numbers: dict[Place, float] = {}
        self.formulas: dict[str, _Formula | None] = {}  # None for a sequence that has numbers of its own
        self.nodes = _NODES
        self.is_settling = False

    def run(self, k: int) -> tuple[bool, Counterexample] | None:
        tick(_COST * 300)
        statement = self.entry.meant[0]
        last = k + max(0, _reach(statement) - 1)
        if not self._met([*self._demands(range(last + 1)), _Demand(statement, k, True)]):
            return None
        reached = max([0, *(j for _, _, j in self.numbers)])
        self.nodes = _NODES * 2
        if not self._met(self._demands(range(last + 1, reached + 1))):
            return None
        self.nodes, self.is_settling = _NODES * 4, True
        if not self._met(self._demands(range(reached + 1, reached + 1 + _MORE))):
            return None
        try:
            return self._written(k, reached)
        except ValueError:  # some value is no simple fraction
            return None

    def _demands(self, times: range) -> list[_Demand]:
        """Those without k come once, at the start; and at each iteration the equations come first."""
        statements = [half for each in self.taken for half in each.meant]
        timed = [s for s in statements if any("k" in self.language.varies(e) for e in sides(s))]
        timed.sort(key=lambda s: (_reach(s), any(r.op != "=" for r in s.claims)))
        fixed = sorted((s for s in statements if s not in timed), key=lambda s: _reach(s))
        return [_Demand(s, 0) for s in fixed if 0 in times] + [_Demand(s, j) for j in times for s in timed]

    # Choosing

    def _met(self, demands: Sequence[_Demand]) -> bool:
        for place, demand in enumerate(demands):
            try:
                if not self._holds(demand):
                    return False
            except _Missing as missing:
                return self._branched(missing.args[0], demands[place:])
        return True

    def _branched(self, key: Any, demands: Sequence[_Demand]) -> bool:
        tick(_COST * 60)
        table: Any = self.formulas if isinstance(key, str) else self.numbers
        try:
            options = self._formulas(key) if isinstance(key, str) else self._numbers(key, demands)
        except _Missing as missing:  # an end of its range
            return self._branched(missing.args[0], demands)
        for option in options:
            if self.nodes <= 0:
                break
            table[key] = option
            self.nodes -= 1 if option is not options[0] else 0
            if self._met(demands):
                return True
            del table[key]
        return False

    def _numbers(self, place: Place, demands: Sequence[_Demand]) -> list[float]:
        name, i, k = place
        pieces = [
            [None if end is None else float(self._value(end, 0, {})[0, 0]) for end in p[:2]] + list(p[2:])
            for p in self.quantities[name].range
        ]
        options = self.chance.sample(_SMALL, 7)
        for lo, hi, _, _ in pieces:
            ends = [end for end in (lo, hi) if end is not None]
            inside = (
                [lo + (hi - lo) * t for t in (1 / 2, 1 / 4, 3 / 4, 1 / 8)]
                if len(ends) == 2
                else [2 * end for end in ends]
            )
            options += ends + inside
        self.chance.shuffle(options)
        earlier = [self.numbers[name, i, j] for j in (k - 2, k - 1) if (name, i, j) in self.numbers]
        if self.is_settling and earlier:
            options = [earlier[-1], 0, *options]
        roots, is_forced = self._roots(place, demands)
        options = (
            roots
            if is_forced
            else roots + options
            if self.chance.random() < 0.6 and not self.is_settling
            else options[:4] + roots + options[4:]
        )

        def is_inside(x: float) -> bool:
            return any(
                (lo is None or x > lo or (x == lo and not lo_open))
                and (hi is None or x < hi or (x == hi and not hi_open))
                for lo, hi, lo_open, hi_open in pieces
            )

        return [x for x in dict.fromkeys(map(float, options)) if abs(x) < 1e6 and is_inside(x)][:8]

    def _roots(self, place: Place, demands: Sequence[_Demand]) -> tuple[list[float], bool]:
        """Values that make a relation tight which lacks only this one; and whether they are forced."""
        found: list[float] = []
        for demand in demands[:6]:
            for relation in demand.statement.claims:
                try:
                    values = []
                    for x in (1.0, 2.0, 3.0):
                        self.numbers[place] = x
                        bound = self._bound(demand)
                        values.append(self._value(relation.rhs - relation.lhs, demand.k, bound))
                except _Missing:
                    continue
                finally:
                    del self.numbers[place]
                a, b, c = (each[min(place[1], len(each) - 1), 0] for each in values)
                curve = (a - 2 * b + c) / 2
                slope = b - a - 3 * curve
                polynomial = np.nan_to_num(
                    [curve if abs(curve) > _ROUNDING else 0, slope, a - slope - curve], posinf=0, neginf=0
                )
                if abs(slope) + abs(curve) > _ROUNDING:
                    roots = [_snapped(float(x.real)) for x in np.roots(polynomial) if abs(x.imag) < 1e-6]
                    if relation.op == "=" and not (
                        demand.is_denied or demand.statement.conditions or polynomial[0]
                    ):
                        return roots, True
                    found += roots
        return found, False

    def _formulas(self, name: str) -> list[_Formula | None]:
        quantity, chance = self.quantities[name], self.chance
        families = [each.family for each in self.formulas.values() if each and each.family]
        if quantity.kind != "function":
            return self._followers(name, families)
        vectors, is_vector = quantity.takes.count("vector"), bool(quantity.over)
        if vectors == 1 and not is_vector:
            chosen = [self._filled(each) for each in chance.sample(formulas.SMOOTH, 4)]
            return [_Formula(each[:1], each) for each in families[:1] + chosen if each[0]]
        derived = [each[vectors] for each in families if is_vector and 0 < vectors < 3]
        texts = (
            formulas.OF_A_NUMBER
            if not vectors
            else formulas.OPERATORS
            if vectors == 1
            else formulas.OF_TWO_VECTORS[is_vector]
        )
        options = [_Formula(self._filled([each])) for each in chance.choices(texts, k=6)]
        if vectors == 1 and is_vector:
            smooth = [self._filled(each) for each in chance.sample(formulas.SMOOTH, 3)]
            options += [_Formula(each[1:2], each) for each in smooth if each[1]]
            options += [_Formula(self._filled(each)) for each in formulas.ROTATIONS * 2 if self.n == 2]
            chance.shuffle(options)
        return list(dict.fromkeys([*(_Formula((each,)) for each in derived if each), *options]))

    def _followers(self, name: str, families: list[tuple[Expr | None, ...]]) -> list[_Formula | None]:
        """A sequence of vectors may be the gradient of a function along another one, as a subgradient is."""
        stated = [half for each in self.taken for half in each.meant if name in names_in(each)]
        calls = [e for e in parts(*sides(*stated)) if self.language.is_function(e) and len(e.args) == 1]
        options: list[_Formula | None] = []
        for call in calls if self.quantities[name].over == {"i", "k"} else ():
            formula, (point,) = self.formulas.get(call.op), call.args
            is_free = name not in point.symbols and all(
                self.quantities[s].kind == "symbol" and not self.formulas.get(s) for s in point.symbols
            )
            if (
                formula
                and formula.family
                and formula.family[1]
                and is_free
                and "k" in self.language.varies(point)
            ):
                options.append(_Formula((replace(formula.family[1], {symbol("y"): point}),)))
        is_argument = any(name in call.symbols for call in calls)
        return [None] if is_argument else [*dict.fromkeys(options), None]

    def _filled(self, texts: Sequence[str | None]) -> Any:
        """The formulas with numbers for a and b, which are often among those chosen so far."""
        known = [abs(x) for x in self.numbers.values() if x]
        values = {}
        for name in "ab":
            x = self.chance.choice(
                known if known and self.chance.random() < 0.5 else [1, 1, 1, 2, 1 / 2, 1 / 4, 3 / 4]
            )
            values[symbol(name)] = number(Fraction(x).limit_denominator(1000))
        return tuple(text and _tidied(replace(_parsed(text), values)) for text in texts)

    # Reading a statement. A value has a row for each coordinate, and a column for each test point.

    def _bound(self, demand: _Demand) -> dict[str, Any]:
        if demand.is_denied:
            return {}
        names = sorted({name for e in sides(demand.statement) for name in e.symbols})
        variables = [self.quantities[name] for name in names if self.quantities[name].kind == "variable"]
        return {
            q.name: _test_points(place, q.range[0], self.n if q.over else 1)
            for place, q in enumerate(variables)
        }

    def _holds(self, demand: _Demand) -> bool:
        bound = self._bound(demand)
        applies = np.ones((1, 1), dtype=bool)
        for condition in demand.statement.conditions:
            applies = applies & self._is_true(condition, demand.k, bound)
            if not (applies[0] if demand.is_denied else applies).any():
                return not demand.is_denied
        if demand.is_denied:
            return any(
                self._is_true(r, demand.k, bound, negated=True)[0].all() for r in demand.statement.claims
            )
        return all((self._is_true(r, demand.k, bound) | ~applies).all() for r in demand.statement.claims)

    def _is_true(self, r: Relation, k: int, bound: Mapping[str, Any], negated: bool = False) -> Any:
        """Where a term is undefined, neither the relation nor its negation is."""
        a, b = self._value(r.lhs, k, bound), self._value(r.rhs, k, bound)
        slack = _ROUNDING * (1 + abs(a) + abs(b))
        below, above = a < b - slack, a > b + slack
        truth = {
            "<": below,
            ">": above,
            "<=": ~above,
            ">=": ~below,
            "=": ~(below | above),
            "!=": below | above,
        }
        return (truth[r.op] != negated) & np.isfinite(slack)

    def _value(self, e: Expr, k: int, bound: Mapping[str, Any]) -> Any:
        tick(_COST)
        if e.op == "var":
            return bound[e.value] if e.value in bound else self._symbol(e.value, k)
        if not e.args:
            return np.full((1, 1), np.pi if e is PI else float(e.value))
        if e.op in ("next", "first"):
            return self._value(e.args[0], k + 1 if e.op == "next" else 0, bound)
        if self.language.is_running(e):
            values = [self._value(e.args[0], j, bound) for j in range(k + 1 if e.op == "least" else k)]
            start = {"total": [np.zeros((1, 1))], "least": [], "before": [np.ones((1, 1))]}[e.op]
            return reduce(np.add if e.op == "total" else np.minimum, start + values)
        if self.language.is_function(e):
            formula = self._chosen(e.op)
            assert formula
            args = [self._value(each, k, bound) for each in e.args]
            return self._vector(
                formula, 0, dict(zip(_parameters(self.quantities[e.op].takes), args, strict=True))
            )
        args = [self._value(each, k, bound) for each in e.args]
        if e.op in ("sum", "largest"):
            whole = np.broadcast_to(args[0], (self.n, args[0].shape[1]))
            return (whole.sum if e.op == "sum" else whole.max)(axis=0, keepdims=True)
        if e.op in _NUMPY:
            return reduce(_NUMPY[e.op], args)
        return getattr(np, {"neg": "negative", "atan": "arctan"}.get(e.op, e.op))(args[0])

    def _vector(self, formula: _Formula, k: int, bound: Mapping[str, Any]) -> Any:
        values = [self._value(each, k, bound) for each in formula.entries]
        if len(values) == 1:
            return values[0]
        return np.stack(np.broadcast_arrays(*(each[min(i, len(each) - 1)] for i, each in enumerate(values))))

    def _chosen(self, name: str) -> _Formula | None:
        if name not in self.formulas:
            raise _Missing(name)
        return self.formulas[name]

    def _symbol(self, name: str, k: int) -> Any:
        quantity = self.quantities[name]
        if quantity.kind == "counter":
            return np.full((1, 1), float(k))
        if quantity.kind == "constant":
            return self._value(self.language.constants[name], 0, {})
        if quantity.kind == "defined":
            return self._defined(self.definitions[name], k)
        if quantity.over == {"i", "k"} and (formula := self._chosen(name)):
            return self._vector(formula, k, {})
        places = [
            (name, i, k if "k" in quantity.over else 0) for i in range(self.n if "i" in quantity.over else 1)
        ]
        for place in places:
            if place not in self.numbers:
                raise _Missing(place)
        return np.array([[self.numbers[place]] for place in places])

    def _defined(self, halves: Sequence[Statement], k: int) -> Any:
        if halves[0].claims[0].lhs.op == "first":  # a recursion
            start, step = halves[0].claims
            return self._value(step.rhs, k - 1, {}) if k else self._value(start.rhs, 0, {})
        values = [self._value(half.claims[0].rhs, k, {}) for half in halves]
        return np.where(self._is_true(halves[0].conditions[0], k, {}), *values) if halves[1:] else values[0]

    # Writing it as an example

    def _written(self, k: int, reached: int) -> tuple[bool, Counterexample]:
        values, variables, said, is_endless = {}, {}, [], True
        names = [*self.quantities, "y", "z", "t"]
        wanted = closure(self.entry.scope, {*self.formulas, *(name for name, _, _ in self.numbers)})
        for name, quantity in ((name, q) for name, q in self.quantities.items() if name in wanted):
            if formula := self.formulas.get(name):
                parameters = _parameters(quantity.takes)
                values[name] = Value(parameters, formula.entries)
                head = Expr(name, *map(symbol, parameters)) if parameters else symbol(name)
                said.append(f"{pretty(head, names)} = {_vector_text(formula.entries, names, self.n)}")
            elif run := self._run_of(name):
                tail, is_sure = _tail(run) if "k" in quantity.over else (run[0], True)
                is_endless = is_endless and is_sure
                early = tuple(run[: reached + 1]) if "k" in quantity.over else ()
                if quantity.kind == "variable":
                    variables[name] = tail
                else:
                    values[name] = Value((), tail, early)
                shown = ", ".join(_vector_text(each, names, self.n) for each in early or run)
                said.append(f"{pretty(symbol(name), names)} = {shown}" + ", …" * bool(early))
        has_vectors = any(
            self.quantities[name].over - {"k"} or "vector" in self.quantities[name].takes for name in wanted
        )
        opening = (
            f"In {('one dimension', 'two dimensions', 'three dimensions')[self.n - 1]}, take"
            if has_vectors or self.n > 1
            else "Take"
        )
        meets = {each.id: each.meant[0] for each in self.taken}
        example = Example(
            "", f"{opening} {';  '.join(said)}.", self.n, values, meets, frozenset(), settled=reached + 1
        )
        return is_endless, Counterexample(example, 0, k, variables)

    def _run_of(self, name: str) -> list[tuple[Expr, ...]]:
        """Its exact values, for as long as they are simple fractions. One never read equals the next."""
        size = self.n if "i" in self.quantities[name].over else 1
        times = sorted({j for other, _, j in self.numbers if other == name})
        run = []
        for j in range(times[-1] + 1 if times else 0):
            read = next(each for each in times if each >= j)
            fractions = [
                Fraction(self.numbers.get((name, i, read), 0.0)).limit_denominator(10**5) for i in range(size)
            ]
            if any(
                abs(q - Fraction(self.numbers.get((name, i, read), 0.0))) > 1e-12
                for i, q in enumerate(fractions)
            ):
                break
            run.append(tuple(map(number, fractions)))
        if times and not run:
            raise ValueError
        return run


def _tail(run: list[tuple[Expr, ...]]) -> tuple[tuple[Expr, ...], bool]:
    """Formulas in k that continue the last values of a run, and whether those follow a pattern."""
    entries, is_sure, steps = [], True, K - (len(run) - 1)
    for values in zip(*([run[0]] * 2 + run)[-3:], strict=True):
        a, b, c = (rational(each) for each in values)
        assert a is not None and b is not None and c is not None
        if b == c or not (a - b == b - c or (a * c == b * b and b != 0)):
            entries.append(number(c))
            is_sure = is_sure and (b == c or c == 0)
        elif a - b == b - c:
            entries.append(number(c) + number(c - b) * steps)
        else:
            size = number(c) * number(abs(c / b)) ** steps
            entries.append(size if c / b > 0 else size * Expr("cos", PI * steps))
    return tuple(entries), is_sure


def _reach(statement: Statement) -> int:
    """How many iterations beyond k it reads."""

    def reach(e: Expr) -> int:
        return 0 if e.op == "first" else (e.op == "next") + max(map(reach, e.args), default=0)

    return max(map(reach, sides(statement)))


def _parameters(takes: Sequence[str]) -> tuple[str, ...]:
    names = {
        "vector": iter(("y", "z", *(f"y{j}" for j in range(len(takes))))),
        "number": iter(("t", *(f"t{j}" for j in range(len(takes))))),
    }
    return tuple(next(names[kind]) for kind in takes)


@cache
def _parsed(text: str) -> Expr:
    return parse_expression(text, OPERATORS)


@cache
def _test_points(seed: int, piece: Any, rows: int) -> Any:
    chance = np.random.default_rng(seed)
    x = chance.normal(size=(rows, _POINTS)) * np.geomspace(0.3, 30, _POINTS)
    x[:, 1::4] = np.round(x[:, 1::4])
    lo, hi = (None if end is None else float(rational(end) or 0) for end in piece[:2])
    if lo is not None and hi is not None:
        return lo + (hi - lo) * chance.uniform(size=x.shape)
    return x if lo is None and hi is None else lo + abs(x) + 1e-3 if lo is not None else hi - abs(x) - 1e-3


def _snapped(x: float) -> float:
    near = float(Fraction(x).limit_denominator(10_000))
    return near if abs(near - x) < 1e-7 else x


def _tidied(e: Expr) -> Expr:
    """With its numbers worked out, and no factor 1."""
    args = [_tidied(each) for each in e.args]
    if e.op == "*":
        args = [each for each in args if rational(each) != 1] or args[:1]
    return args[0] if e.op == "*" and len(args) == 1 else node(e.op, *args) if args else e


def _vector_text(entries: Sequence[Expr], names: Sequence[str], n: int) -> str:
    def plain(e: Expr) -> Expr:
        """In one dimension a sum is its one term."""
        return (
            plain(e.args[0]) if e.op == "sum" and n == 1 else Expr(e.op, *map(plain, e.args)) if e.args else e
        )

    texts = [pretty(plain(each), names) for each in entries]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
