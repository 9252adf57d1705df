"""A file's formulas as a reader is to see them, in the terminal and on the page.

A file leaves its indices out: `total(sum(x^2))` has no i and no j. Here they are put back, as in
Σ_{j<k} Σᵢ (x⁽ʲ⁾ᵢ)², so that a formula can be read in one way only.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, count
from typing import NamedTuple

from .._checker import expressions
from .._checker.expressions import ONE, Expr, Relation, parts, product, symbol
from .._checker.text import show
from .._telling.formulas import COORDINATE, ITERATION, WITH_SIGNS, Formula, names_in, with_each_side
from .._telling.printing import InAFile
from .notation import BUILT_IN, Notation
from .setting import closure, sides
from .steps import Entry, Scope
from .terms import COUNTER, REALS, RUNNING, K, Language, Quantity, node, under_norm

_OVER_ITERATIONS = (*RUNNING, "not_yet")


class Operation(NamedTuple):
    """As it is written, and with its arguments written out."""

    written: Expr
    meant: Expr


class Wording:
    """For the formulas of one file, as they are written."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self.notation = scope, scope.notation
        self._language = Language(self.notation.quantities, {})
        self.names = names_of(scope)
        self.declared = self.notation.quantities.keys() | self.notation.abbreviations.keys()
        self.numbers = [  # those whose ranges are shown, and k
            each.name
            for each in self.notation.quantities.values()
            if each is COUNTER
            or (each.kind in ("symbol", "variable") and each.range != REALS and not each.over)
        ]
        self.functions = [name for name in self.names if self.notation.has_own(name)]

    def text(self, formula: Formula) -> str:
        """With its indices, for a terminal."""
        return self.printed(with_each_side(self.term, formula))

    def printed(self, formula: Formula) -> str:
        """As it is, for a terminal."""
        return InAFile({*self.names, *names_in(formula)}, self.numbers).formula(formula)

    def varies(self, e: Expr) -> frozenset[str]:
        """Which of i and k a term depends on."""
        return self._language.varies(self.notation.expanded(e))

    def with_constants(self, relation: Relation, constants: Mapping[str, Expr]) -> Relation:
        """With their values."""
        lhs, rhs = (_with_constants(e, self.notation, constants) for e in (relation.lhs, relation.rhs))
        return Relation(lhs, relation.op, rhs)

    # Indices

    def term(self, e: Expr, *, whole: bool = False, running: bool = False) -> Expr:
        """With an i on each vector, and a j on each sequence under a total or the like.

        whole: the term stands for a whole vector, as in f(x), so it gets no i.
        running: it stands under a total or the like.
        """
        if e.op in ("next", "first") and (moved := self._moved(e.op, e.args[0])):
            return self.term(moved, whole=whole, running=running)
        if e.op == "var" or (e.op in ("next", "first") and e.args[0].op == "var"):
            return self._symbol(e, whole, running)
        if e.op == "next" and running:  # the prime applies first, and then k becomes the index
            return Expr(ITERATION, self.term(e, whole=whole))
        if self.notation.has_own(e.op):
            return self._call(e, whole, running)
        is_running_inside = e.op in _OVER_ITERATIONS or (running and e.op != "first")
        return self._inside(e, whole, is_running_inside)

    def _symbol(self, e: Expr, whole: bool, running: bool) -> Expr:
        """Such as x, x′ or x⁰."""
        if e.op == "var" and _name(e, self.notation) not in self.declared:
            return e  # such as the n of a witness
        over = self.varies(e)
        if running and "k" in over and e is not K:
            e = Expr(ITERATION, e)
        return Expr(COORDINATE, e) if "i" in over and not whole else e

    def _call(self, e: Expr, whole: bool, running: bool) -> Expr:
        """A file's own function or abbreviation. If that hides a sequence, then the call gets the j."""
        is_abbreviation = e.op in self.notation.abbreviations
        over = self.varies(e) if is_abbreviation else self.notation.quantities[e.op].over
        if running and is_abbreviation and not self.notation.is_like_a_function(e.op):
            call = Expr(ITERATION, self._inside(e, whole, running=False))
        else:
            call = self._inside(e, whole, running)
        return Expr(COORDINATE, call) if "i" in over and not whole else call

    def _inside(self, e: Expr, whole: bool, running: bool) -> Expr:
        """The same operation on its indexed arguments."""
        pairs = zip(e.args, self._reads_whole(e, whole), strict=True)
        args = [self.term(each, whole=is_whole, running=running) for each, is_whole in pairs]
        return Expr(e.op, *args) if args else e

    def _reads_whole(self, e: Expr, whole: bool) -> list[bool]:
        """For each argument, whether it is shown as a whole vector."""
        if e.op in ("sum", "largest"):
            return [False]
        if self._language.is_function(e):
            return [whole or is_vector for is_vector in self._language.binds(e)]
        return [whole or self.notation.has_own(e.op) or e.op in BUILT_IN for _ in e.args]

    def _moved(self, when: str, e: Expr) -> Expr | None:
        """f(x⁰) for first(f(x)), and f(x′) for next(f(x)). None if that would not say the same."""
        if "k" not in self.varies(e):
            return e
        if e.op == "var" or any(name == "k" or name.endswith("'") for name in e.symbols):
            return None
        for op in (each.op for each in parts(e)):
            if op in self.notation.abbreviations and self.notation.has_own(op):
                if not self.notation.is_like_a_function(op):
                    return None
            elif op in ("next", "first", *RUNNING) and not self.notation.has_own(op):
                return None
        sequences = [symbol(name) for name in e.symbols if "k" in self.varies(symbol(name))]
        return expressions.replace(e, {each: Expr(when, each) for each in sequences})

    # Abbreviations

    def operations(self, terms: Iterable[Expr]) -> Iterator[Operation]:
        """Each one in the terms, or in an abbreviation that they use."""
        pending: list[tuple[Expr, Mapping[str, Expr]]] = [(e, {}) for e in parts(*terms)]
        seen = set()
        for e, arguments in pending:  # it grows
            if e.op == "var" and _name(e, self.notation, arguments) in arguments:
                continue
            if e.op in ("before", "not_yet", "and") and not self.notation.has_own(e.op):
                continue  # a condition, whose comparisons are parts too
            args = [self.notation.expanded(each, arguments) for each in e.args]
            if (found := Operation(e, Expr(e.op, *args) if args else e)) in seen:
                continue
            seen.add(found)
            yield found
            name = _name(e, self.notation)
            if name in self.notation.abbreviations and (e.op == "var" or self.notation.has_own(name)):
                parameters, text, _ = self.notation.abbreviations[name]
                values = dict(zip(parameters, args, strict=True))
                pending += [(each, values) for each in parts(self.notation.parsed(text, parameters))]

    def meanings(self, terms: Iterable[Expr], constants: Mapping[str, Expr] = {}) -> dict[str, Relation]:
        """Each abbreviation behind the terms, as an equation with its indices."""
        uses: defaultdict[str, list[Expr]] = defaultdict(list)
        for _, e in self.operations(terms):
            name = _name(e, self.notation)
            if name in self.notation.abbreviations and (e.op == "var" or self.notation.has_own(name)):
                uses[name].append(e)
        return {name: self._meaning(name, calls, constants) for name, calls in uses.items()}

    def _meaning(self, name: str, calls: Sequence[Expr], constants: Mapping[str, Expr]) -> Relation:
        """A parameter is shown as a vector or a sequence if one is put in its place."""
        parameters, text, _ = self.notation.abbreviations[name]
        given = {each: {call.args[place] for call in calls} for place, each in enumerate(parameters)}
        letters = self._letters(name, is_k_the_counter=given.get("k") == {K})
        body, renamed = self.notation.parsed(text, parameters), {}
        for each in body.symbols:
            if (stem := _name(symbol(each), self.notation, parameters)) in parameters:
                renamed[symbol(each)] = symbol(letters[stem] + each.removeprefix(stem))
        body = _with_constants(expressions.replace(body, renamed), self.notation, constants)
        quantities = dict(self.notation.quantities)
        for parameter, letter in letters.items():
            if quantities.get(letter) is not COUNTER:
                over = frozenset[str]().union(*map(self._language.varies, given[parameter]))
                quantities[letter] = Quantity(letter, "symbol", over=over)
        inside = Wording(replace(self._scope, notation=replace(self.notation, quantities=quantities)))
        head = Expr(name, *map(symbol, letters.values())) if letters else symbol(name)
        return Relation(inside.term(head), "=", inside.term(body))

    def _letters(self, name: str, *, is_k_the_counter: bool) -> dict[str, str]:
        """A parameter keeps its name, unless that has another meaning within the same formula."""
        parameters, quantities = self.notation.abbreviations[name].parameters, self.notation.quantities
        _, used = words_in([Expr(name, *(expressions.ZERO for _ in parameters))], self.notation)
        taken = closure(self._scope, [each.name for each in used]) | self.notation.abbreviations.keys()
        taken |= {
            each.name for each in quantities.values() if each.kind in ("constant", "counter", "function")
        }
        taken |= {each.rstrip("'") for each in quantities if each.endswith("'")}
        if is_k_the_counter and self.notation.has_a_sequence_of_its_own(name):
            taken -= {"k"}
        candidates = chain("tsvwab", (f"t{n}" for n in count(1)))
        free = (each for each in candidates if each not in self.names and each not in parameters)
        return {each: next(free) if each in taken or each == "i" else each for each in parameters}


@lru_cache(maxsize=64)
def wording_of(scope: Scope) -> Wording:
    """The one for a file that has been read to its end."""
    return Wording(scope)


def with_norms(e: Expr) -> Expr:
    """For a term whose abbreviations are written out: ‖v‖ again, in place of √(Σᵢ v²)."""
    if vector := under_norm(e):
        return Expr("norm", with_norms(vector))
    return Expr(e.op, *map(with_norms, e.args)) if e.args else e


def names_of(scope: Scope) -> list[str]:
    """For a printer. A symbol called `total` hides no built-in one, but a function does."""
    notation = scope.notation
    names = dict.fromkeys([*notation.quantities, *notation.abbreviations, *scope.beside])
    return [name for name in names if name not in WITH_SIGNS or notation.has_own(name)]


def _name(e: Expr, notation: Notation, parameters: Container[str] = ()) -> str:
    """That of its function, or of its symbol without the primes that move it on."""
    name = e.value if e.op == "var" else e.op
    tables = (parameters, notation.quantities, notation.abbreviations)
    while name.endswith("'") and not any(name in each for each in tables):
        name = name.removesuffix("'")
    return str(name)


def words_in(terms: Iterable[Expr], notation: Notation) -> tuple[list[str], list[Quantity]]:
    """The abbreviations and the quantities in some written terms, and in those abbreviations."""
    abbreviations: list[str] = []
    quantities: list[Quantity] = []
    pending: list[tuple[Expr, tuple[str, ...]]] = [(e, ()) for e in parts(*terms)]
    for e, parameters in pending:  # it grows
        name = _name(e, notation, parameters)
        if e.op == "var" and name in parameters:
            continue
        if name in notation.quantities and notation.quantities[name] not in quantities:
            quantities.append(notation.quantities[name])
        if (short := notation.abbreviations.get(name)) and name not in abbreviations:
            abbreviations.append(name)
            body = notation.parsed(short.text, short.parameters)
            pending += [(each, short.parameters) for each in parts(body)]
    return abbreviations, quantities


def _with_constants(e: Expr, notation: Notation, constants: Mapping[str, Expr]) -> Expr:
    """Only what a constant enters is worked out, so the rest keeps its shape."""
    declared = (notation.quantities.get(name) for name in e.symbols & constants.keys())
    if not any(each and each.kind == "constant" for each in declared):
        return e
    if e.op == "var":
        return constants[e.value]
    args = [_with_constants(each, notation, constants) for each in e.args]
    if e.op == "*" and ONE in args:
        return product([each for each in args if each is not ONE])
    return node(e.op, *args)


def glossary(entry: Entry) -> dict[str, str]:
    """What each name in its statement stands for, and its range."""
    notation, found = entry.scope.notation, {}
    for name in (_name(e, notation) for e in parts(*sides(*entry.written))):
        if short := notation.abbreviations.get(name):
            head = f"{name}({', '.join(short.parameters)})" if short.parameters else name
            found[head] = "; ".join(filter(None, [short.says, f"short for {short.text}"]))
        elif (quantity := notation.quantities.get(name)) and quantity.kind != "constant":
            notes = [quantity.says]
            if quantity.kind == "variable":
                notes.append("any value")
            if quantity.range != REALS:
                notes.append(f"in {' or '.join(map(show, quantity.range))}")
            found[name] = "; ".join(filter(None, notes))
    return found
