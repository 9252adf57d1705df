"""Trusted: an example gives the quantities values, and statements are read in it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

from .._checker.certificate import Question, is_total
from .._checker.expressions import (
    ONE,
    SIGNS,
    ZERO,
    Expr,
    Piece,
    Relation,
    basic,
    derivative,
    number,
    parts,
    rational,
    replace,
    symbol,
)
from .._checker.text import show
from .rules import Statement, opposite
from .terms import REALS, Language, node

Vector = Sequence[Expr]  # one entry stands for n equal ones


@dataclass(frozen=True)
class Later:
    """The iteration k + ahead, for any k from the example's `settled` on."""

    ahead: int

    def __add__(self, steps: int) -> "Later":
        return Later(self.ahead + steps)


Time = int | Later


class Value(NamedTuple):
    """A formula for each coordinate, or one for all. It may use k, the parameters and other values.

    early: the values at the first iterations, which the formula then does not give.
    """

    parameters: tuple[str, ...]
    entries: Vector
    early: tuple[Vector, ...] = ()


@dataclass(frozen=True, eq=False)
class Example:
    """meets: the statements that are checked in it, by id. Its own premises have their text for an id.
    restated: the assumptions that those premises stand for, as its author says.
    settled: the first k from which all iterations are checked at once.
    partial: whether its author listed what it meets, and so claims nothing about the rest.
    """

    name: str
    says: str
    n: int
    values: Mapping[str, Value]
    meets: Mapping[str, Statement]
    restated: frozenset[str]
    settled: int = 0
    partial: bool = False
    file: str = ""

    def claims(self, id: str) -> bool:
        """Whether it is meant to meet that statement."""
        return not self.partial or id in self.meets


class Model:
    """An example, with the defined symbols following from their definitions.

    A variable, or a plain symbol without a value, stays a symbol, and premises are proved for all its values.
    `proves` settles a question: to choose a half of a definition, or to skip an idle assumption.
    An example may solve a recursion in closed form. That is used only with `solved`, whose user must then
    check the definition.
    """

    def __init__(
        self,
        example: Example,
        language: Language,
        definitions: Mapping[str, Sequence[Statement]],
        proves: Callable[[Question], bool],
        solved: bool = False,
    ) -> None:
        self.example, self.language, self.definitions, self._proves = example, language, definitions, proves
        self.solved = solved
        self._helpers = {name for name, value in example.values.items() if value.parameters}
        self.read: set[str] = set()  # the declared names that have been looked up
        self._domain: dict[str, tuple[Piece, ...]] = {}
        self._used: dict[tuple[str, int, int], Expr] = {}  # the values that symbols were given
        self._unknowns: dict[tuple[Expr, int], str] = {}
        self._symbol = cache(self._symbol_at)
        self._fresh = 0

    def value(self, e: Expr, i: int, k: Time, bound: Mapping[str, Vector]) -> Expr:
        """At coordinate i, counting from 0, and iteration k."""

        def vector(e: Expr) -> list[Expr]:
            return [self.value(e, j, k, bound) for j in range(self.example.n)]

        if e.op == "var":
            return _entry(bound[e.value], i) if e.value in bound else self._symbol(e.value, i, k)
        if e.op in ("next", "first"):
            return self.value(e.args[0], i, k + 1 if e.op == "next" else 0, bound)
        if e.op in ("sum", "largest"):
            return _joined("+" if e.op == "sum" else "max", vector(e.args[0]))
        if self.language.is_running(e) and e.op not in self._helpers:
            return self._running(e, i, k, bound)
        if e.op == "diff":  # by the coordinate i of a parameter
            if (name := e.args[1].value) not in bound:
                raise ValueError(f"diff takes a parameter of the function, and not {show(e.args[1])}")
            self._fresh += 1
            stand_ins = [symbol(f"#{self._fresh}.{j}") for j in range(len(bound[name]))]
            slope = derivative(
                self.value(e.args[0], i, k, {**bound, name: stand_ins}), _entry(stand_ins, i).value
            )
            return _folded(replace(slope, dict(zip(stand_ins, bound[name], strict=True))))
        given, declared = self.example.values.get(e.op), self.language.quantities.get(e.op)
        if given and given.parameters:
            kinds = declared.takes if declared else ["number"] * len(e.args)
            args = [
                vector(a) if kind == "vector" else [self.value(a, i, k, bound)]
                for a, kind in zip(e.args, kinds, strict=True)
            ]
            j = i if not declared or declared.over else 0
            values = dict(zip(given.parameters, args, strict=True))
            found = self.value(_entry(given.entries, j), j, 0 if declared else k, values)
            return _defined_only_with(found, [entry for each in args for entry in each])
        if declared and declared.takes:
            raise ValueError(f"the example {self.example.name} gives no formula for {e.op}")
        return node(e.op, *(self.value(each, i, k, bound) for each in e.args)) if e.args else e

    def _running(self, e: Expr, i: int, k: Time, bound: Mapping[str, Vector]) -> Expr:
        """A total, least or before. At a later k, it is known only if its term has stopped changing."""
        (term,) = e.args
        if isinstance(k, int):
            values = [self.value(term, i, j, bound) for j in range(k + 1 if e.op == "least" else k)]
            start = {"total": [ZERO], "least": [], "before": [ONE]}[e.op]
            return _joined("+" if e.op == "total" else "min", start + values)
        if k.ahead:
            newest = self.value(term, i, k if e.op == "least" else k + -1, bound)
            return node("+" if e.op == "total" else "min", self._running(e, i, k + -1, bound), newest)
        settled = self.example.settled
        steady = self.value(term, i, settled, bound)
        # An argument of a helper may have the outer k, which the question would take for the running one.
        may_settle = e.op != "before" and not any(entry.symbols for each in bound.values() for entry in each)
        if may_settle and self.holds(Relation(self.value(term, i, k, bound), "=", steady)):
            early = self._running(e, i, settled, bound)
            return early + (self._counter(k) - settled) * steady if e.op == "total" else early
        if bound:
            raise ValueError(f"a function's formula cannot use {e.op}")
        times: list[Time] = [*range(settled), k]
        terms = [self.value(term, i, j, bound) for j in times]
        return _defined_only_with(self._unknown(e, i), terms)

    def _symbol_at(self, name: str, i: int, k: Time) -> Expr:
        quantity, given = self.language.quantities.get(name), self.example.values.get(name)
        if name == "k" and (not quantity or quantity.kind == "counter"):
            return self._counter(k)
        if quantity:  # a value is read at i = k = 0 unless the quantity varies, and so cannot make it vary
            self.read.add(name)
            i = i if "i" in quantity.over else 0
            k = k if "k" in quantity.over else 0
            if quantity.kind == "constant":
                return self.language.constants[name]
            if quantity.kind == "defined" and not (given and self.solved):
                return self._defined(name, i, k)
        if given and quantity and quantity.kind == "variable":  # declared by a file that includes the example
            raise ValueError(f"the example {self.example.name} cannot give a value to the variable {name}")
        if given and not given.parameters:
            if len(given.early) > self.example.settled:
                raise ValueError(f"{name} must follow its formula from k = {self.example.settled} on")
            entries = given.early[k] if isinstance(k, int) and k < len(given.early) else given.entries
            found = self.value(_entry(entries, i), i, k, {})
            if quantity and isinstance(k, int):
                self._used[name, i, k] = found
            return found
        if not quantity or (quantity.over and quantity.kind != "variable"):
            raise ValueError(f"the example {self.example.name} gives no value for {name}")
        label = f"{name}_{i + 1}" if quantity.over and self.example.n > 1 else name
        if label != name and label in self.language.quantities:
            raise ValueError(f"{label} is needed as the name of a coordinate of {name}")
        self._domain[label] = tuple(self._piece(each) for each in quantity.range)
        return symbol(label)

    def _counter(self, k: Time) -> Expr:
        if isinstance(k, int):
            return number(k)
        self._domain["k"] = (Piece(number(self.example.settled), None, False, True),)
        return symbol("k") + k.ahead if k.ahead else symbol("k")

    def _unknown(self, e: Expr, i: int) -> Expr:
        """A symbol for e at a later k. What is proved for all its values holds for the true one."""
        if (e, i) not in self._unknowns:
            name = "unknown"
            while name in self._domain or any(each.startswith(name) for each in self.language.quantities):
                name += "_"
            self._unknowns[e, i], self._domain[name] = name, REALS
        return symbol(self._unknowns[e, i])

    def _defined(self, name: str, i: int, k: Time) -> Expr:
        halves = self.definitions[name]
        if halves[0].claims[0].lhs.op == "first":  # a recursion
            start, step = halves[0].claims
            if k == Later(0):
                return self._unknown(symbol(name), i)
            return self.value(start.rhs, i, 0, {}) if k == 0 else self.value(step.rhs, i, k + -1, {})
        for half in halves:
            if all(self.holds(self.relation(r, i, k)) for r in half.conditions):
                return self.value(half.claims[0].rhs, i, k, {})
        raise ValueError(f"the example does not settle which case defines {name}")

    def _piece(self, piece: Piece) -> Piece:
        lo, hi = (None if end is None else self.value(end, 0, 0, {}) for end in piece[:2])
        return piece._replace(lo=lo, hi=hi)

    def relation(self, r: Relation, i: int, k: Time, bound: Mapping[str, Vector] = {}) -> Relation:
        return Relation(self.value(r.lhs, i, k, bound), r.op, self.value(r.rhs, i, k, bound))

    def _question(self, goal: Relation, given: Sequence[Relation] = ()) -> Question:
        names = {name for r in (goal, *given) for name in r.lhs.symbols | r.rhs.symbols}
        for name in reversed(self._domain):  # a range follows those that its ends use
            if name in names:
                names |= {s for piece in self._domain[name] for end in piece[:2] if end for s in end.symbols}
        return Question(
            (goal,), {name: self._domain[name] for name in self._domain if name in names}, tuple(given)
        )

    def holds(self, r: Relation, given: Sequence[Relation] = ()) -> bool:
        """Whether it is proved, for all values of the symbols that are left in it."""
        a, b = rational(r.lhs), rational(r.rhs)
        if a is not None and b is not None:
            return (a > b) - (a < b) in SIGNS[r.op]
        return self._proves(self._question(r, given))

    def claims(self, statement: Statement, i: int, k: int, chosen: Mapping[str, Vector]) -> list[Question]:
        """The statement is false if one of these is refuted, and all the `premises` are proved."""
        bound = self._chosen(chosen, k)
        given = [r for each in statement.conditions if not _closed(r := self.relation(each, i, k, bound))]
        return [self._question(self.relation(r, i, k, bound), given) for r in statement.claims]

    def premises(
        self, statement: Statement, i: int, k: int, chosen: Mapping[str, Vector]
    ) -> Iterator[tuple[str, Question]]:
        """The conditions hold; so does all that the example `meets`, up to this k; and the ranges."""
        self.claims(statement, i, k, chosen)
        bound = self._chosen(chosen, k)
        for each in statement.conditions:
            if _closed(r := self.relation(each, i, k, bound)):
                yield "the step's conditions", self._question(r)
        last = max([k, *(m for _, _, m in self._used)])
        for m, (id, assumed), j in product(
            range(last + 1), self.example.meets.items(), range(self.example.n)
        ):
            if m <= k or self._reads_nothing_new(assumed, j, m):
                given = [self.relation(r, j, m) for r in assumed.conditions]
                if not any(_closed(r) and self.holds(opposite(r)) for r in given):
                    given = [r for r in given if not _closed(r)]
                    yield from ((id, self._question(self.relation(r, j, m), given)) for r in assumed.claims)
        values = [(name, e) for name, entries in bound.items() for e in entries]
        done: set[tuple[str, int, int]] = set()
        while values or len(done) < len(self._used):  # the end of a range may use a further symbol
            values += [(key[0], e) for key, e in self._used.items() if key not in done]
            done |= set(self._used)
            name, e = values.pop()
            pieces = [self._piece(each).relations(e) for each in self.language.quantities[name].range]
            inside = next((each for each in pieces[1:] if all(map(self.holds, each))), pieces[0])
            yield from ((f"the range of {name}", self._question(r)) for r in inside)

    def _reads_nothing_new(self, statement: Statement, i: int, k: int) -> bool:
        """Beyond the step's own k, an assumption applies to the values that have been read."""
        trial = Model(self.example, self.language, self.definitions, self._proves)
        for r in statement.conditions + statement.claims:
            trial.relation(r, i, k)
        return {(name, m) for name, _, m in trial._used if m} <= {(name, m) for name, _, m in self._used}

    def _chosen(self, chosen: Mapping[str, Vector], k: int) -> dict[str, Vector]:
        bound: dict[str, Vector] = {}
        for name, vector in chosen.items():
            count = self.example.n if self.language.quantities[name].over else 1
            bound[name] = [self.value(_entry(vector, j), j, k, {}) for j in range(count)]
        return bound


def _defined_only_with(value: Expr, arguments: Sequence[Expr]) -> Expr:
    """A formula may ignore an argument, and a symbol may stand for a total. But f(log 0) has no value, nor
    has a total with such a term. So 0 times each doubtful one is added, for the checker to see.
    """
    seen = set(parts(value))
    for argument in dict.fromkeys(arguments):
        if argument not in seen and rational(argument) is None and not is_total(basic(argument)):
            value += ZERO * argument
    return value


def _entry(vector: Vector, i: int) -> Expr:
    return vector[i if len(vector) > 1 else 0]


def _joined(op: str, values: Vector) -> Expr:
    return node(op, *values) if len(values) > 1 else values[0]


def _closed(r: Relation) -> bool:
    return not r.lhs.symbols | r.rhs.symbols


def _folded(e: Expr) -> Expr:
    return node(e.op, *map(_folded, e.args)) if e.args else e
