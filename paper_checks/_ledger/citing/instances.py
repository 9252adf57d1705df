"""The instances of what a step cites: at which iterations, and with which values for the variables.

The values come from the terms that are already there. A variable that is an argument of a function is tried
at the points where functions are evaluated. The first round keeps only the instances that bring no new
function value, and later rounds are more generous.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice, product
from typing import NamedTuple
from zlib import crc32

import numpy as np

from ..._checker import expressions
from ..._checker.expressions import ONE, ZERO, Expr, Relation, symbol
from ..._checker.text import show
from ..found import spelt
from ..rules import HYPOTHESIS, Argument, Citation, Instance, Statement, normal
from ..terms import Language, canonical
from .book import Book, Fact, spend
from .forms import atoms, is_arithmetic, sides
from .samples import evaluate
from .vectors import everything_in, grouped, note_vectors

_MOST_INSTANCES = 64  # of one statement at one iteration
_MOST_VALUES = 8  # for one variable


@dataclass(frozen=True, eq=False)
class Source:
    """A citation that the search may vary. One that `is_fixed` is taken as it is."""

    citation: Citation
    statement: Statement | None = None
    frame: object = None  # for a hypothesis, its induction
    is_fixed: bool = False


class Offer(NamedTuple):
    """What a citation gives, once its conditions are shown."""

    citation: Citation
    instance: Instance
    frame: object = None


def time_of(e: Expr) -> tuple[bool, int]:
    """Whether a symbol is counted from k = 0, and how many iterations on."""
    if e.op not in ("next", "first"):
        return False, 0
    from_start, ahead = time_of(e.args[0])
    return from_start or e.op == "first", ahead + (e.op == "next")


class Instances:
    def __init__(self, book: Book, sources: Sequence[Source], terms: Sequence[Expr], breadth: int) -> None:
        self.book, self.language, self.breadth = book, book.language, breadth
        self.present = dict.fromkeys(everything_in(*terms))
        self.offers: dict[str, Offer] = {}
        for source in sources:
            self._seed(source)
        for _ in range(2):  # the instances of one statement can bring the points for another
            before = dict(self.present)
            for source in sources:
                for timed in self._times(source) if source.statement and not source.is_fixed else ():
                    self._instantiate(timed, before, is_as_cited=timed.citation.when == source.citation.when)
            if len(self.present) == len(before):
                break

    def _variables(self, source: Source) -> list[str]:
        if source.statement is None or source.is_fixed:
            return []
        names = {name for e in self._terms(source) for name in e.symbols}
        quantities = self.language.quantities
        return sorted(n for n in names - set(source.citation.values) if quantities[n].kind == "variable")

    def _terms(self, source: Source) -> list[Expr]:
        assert source.statement
        conditions, claims = normal(source.statement, self.language, source.citation.when)
        return sides([*conditions, *([claims[place - 1] for place in source.citation.pick] or claims)])

    def _seed(self, source: Source) -> None:
        """Take a citation as it is written; or, if it has variables left, the terms that have none."""
        if not (names := self._variables(source)):
            self._enter(source, source.citation, self._instance(source, source.citation), spreads=True)
            return
        values = {symbol(name): value for name, value in source.citation.values.items()}
        for e in everything_in(*self._terms(source)):
            if e.symbols.isdisjoint(names) and self.language.is_atom(e):
                self.present |= dict.fromkeys(
                    everything_in(self.language.term(expressions.replace(e, values)))
                )

    def _times(self, source: Source) -> Iterator[Source]:
        """The statement at each iteration that the terms speak of."""
        yield source
        if source.citation.id == HYPOTHESIS or not any(
            "k" in self.language.varies(e) for e in self._terms(source)
        ):
            return
        assert source.statement
        own = list(everything_in(*self._terms(replace(source, citation=replace(source.citation, when="")))))
        reach = max(ahead for from_start, ahead in map(time_of, own) if not from_start)
        times = set(map(time_of, self.present))
        for from_start in (False, True):
            latest = max((ahead for start, ahead in times if start == from_start), default=-1)
            last = latest - reach if self.breadth < 2 else latest
            for ahead in range(min(max(last, 0 if latest >= 0 else -1), 3) + 1):
                if (timed := self._at(source, from_start, ahead)).citation != source.citation:
                    yield timed

    def _at(self, source: Source, from_start: bool, ahead: int) -> Source:
        """A citation moves a statement by one iteration. For more, lemmas restate it at k + 1."""
        citation, statement = replace(source.citation, when=""), source.statement
        assert statement
        for _ in range(ahead if from_start else ahead - 1):
            by = Citation("", id=citation.id, when="next", otherwise=citation.otherwise)
            statement = normal(statement, self.language, "next")
            citation = replace(citation, id=self.book.lemma(statement, Argument((by,))), otherwise=False)
        return Source(replace(citation, when="first" if from_start else "next" if ahead else ""), statement)

    def _instantiate(self, source: Source, present: dict[Expr, None], is_as_cited: bool) -> None:
        names = self._variables(source)
        options = [self._values(name, source, present) for name in names]
        ranked = sorted(islice(product(*(range(len(each)) for each in options)), 2000), key=sum)
        calls = [e for e in everything_in(*self._terms(source)) if self.language.is_function(e)]
        given = {symbol(name): value for name, value in source.citation.values.items()}
        found = []
        for places in ranked[: 4 * _MOST_INSTANCES]:
            spend(0.05 * len(calls))
            chosen = {name: each[place] for name, each, place in zip(names, options, places, strict=True)}
            values = given | {symbol(name): value for name, value in chosen.items()}
            new = {self.language.term(expressions.replace(e, values)) for e in calls} - set(present)
            found.append((len(new), chosen))
        fewest = min((count for count, _ in found), default=0)
        allowed = [fewest if is_as_cited else 0, fewest + 2, 99][self.breadth]
        for count, chosen in sorted(found, key=lambda pair: pair[0])[:_MOST_INSTANCES]:
            if count <= allowed:
                kept = {name: value for name, value in chosen.items() if value is not symbol(name)}
                citation = replace(source.citation, values={**source.citation.values, **kept})
                spreads = not names or (count == fewest and bool(given or self.breadth))
                self._enter(
                    source,
                    citation,
                    self._instance(source, citation),
                    (spreads and is_as_cited) or (not names and self.breadth > 0),
                )

    def _instance(self, source: Source, citation: Citation) -> Instance | None:
        key = ("instance", spelt(citation), source.frame)
        if key not in self.book.memory:
            known = {HYPOTHESIS: [source.statement]} if source.frame and source.statement else None
            try:
                self.book.memory[key] = self.book.instance(citation, known)
            except ValueError:  # the value would be captured by a sum
                self.book.memory[key] = None
        return self.book.memory[key]

    def _enter(self, source: Source, citation: Citation, found: Instance | None, spreads: bool) -> None:
        if found is None or all(canonical(r.lhs - r.rhs) is ZERO and r.op != "<" for r in found.claims):
            return
        self.offers.setdefault(spelt(citation), Offer(citation, found, source.frame))
        if source.statement:
            values = {symbol(name): value for name, value in citation.values.items()}
            note_vectors(self.book, source.statement, citation.when, values)
        if spreads:
            self.present |= dict.fromkeys(everything_in(*sides(found.conditions + found.claims)))

    def _values(self, name: str, source: Source, present: dict[Expr, None]) -> list[Expr]:
        """First those that make a term of the statement one that is present."""
        language, x = self.language, symbol(name)
        is_vector = bool(language.quantities[name].over)
        others = set(self._variables(source)) - {name}
        found: list[Expr] = []
        for pattern in everything_in(*self._terms(source)):
            if name in pattern.symbols and not is_arithmetic(pattern) and pattern.op != "sum":
                for place, arg in enumerate(pattern.args):
                    if name in arg.symbols and arg.symbols.isdisjoint(others):
                        alike = [
                            e
                            for e in present
                            if e.op == pattern.op
                            and len(e.args) == len(pattern.args)
                            and not is_arithmetic(e)
                        ]
                        found += filter(None, (_solved(arg, x, e.args[place]) for e in alike))
        found += [x] if x in present else []
        if not found or self.breadth or is_vector:
            calls = [e for e in present if language.is_function(e)]
            found += [
                a
                for e in calls
                for a, whole in zip(e.args, language.binds(e), strict=True)
                if whole == is_vector
            ]
            plain = [e for e in present if e.op in ("var", "next", "first") and e is not symbol("k")]
            wanted = [e for e in plain if ("i" in language.varies(e)) == is_vector]
            found += wanted
            if is_vector and (
                self.breadth > 1 or not any(map(language.is_function, everything_in(*self._terms(source))))
            ):
                found += [e for e in calls if "i" in language.varies(e)] + list(self.book.vectors)
            if not is_vector:
                found += [
                    e
                    for e in present
                    if e.op != "num" and e.symbols and (language.is_atom(e) or not is_arithmetic(e))
                ]
        return list(dict.fromkeys(found))[: _MOST_VALUES + 4 * self.breadth] or [x]


def _solved(pattern: Expr, x: Expr, target: Expr) -> Expr | None:
    """The x for which a pattern that is linear in it equals the target."""
    if pattern is x:
        return target
    at_0, at_1 = (canonical(expressions.replace(pattern, {x: value})) for value in (ZERO, ONE))
    slope = canonical(at_1 - at_0)
    if slope is ZERO or canonical(at_0 + slope * x - pattern) is not ZERO:
        return None
    return canonical((target - at_0) / slope)


def equal_arguments(language: Language, facts: Sequence[Fact], terms: Sequence[Expr]) -> Iterator[Relation]:
    """Equations between values of one function whose arguments seem equal, by the equations among the facts.

    Each atom gets an arbitrary value, so that the equations are linear in the vectors, and a rank decides.
    """
    equations = [each for each in facts if each.relation.op == "=" and each.kind != "product"]
    calls = [e for e in everything_in(*terms) if _takes_arguments(e, language)]
    if not equations or not calls:
        return
    values: dict[Expr, np.ndarray] = {}

    def arbitrary(e: Expr) -> float:
        for atom in atoms(language, e):
            values.setdefault(atom, np.asarray(1 + crc32(show(atom).encode()) / 2**32))
        return float(np.nan_to_num(evaluate(e, values), nan=0.7))

    for lhs, _, rhs in (each.relation for each in equations if not language.has_i(each.relation)):
        for name, value in ((lhs, rhs), (rhs, lhs)):
            if language.is_atom(name) and name not in values and name not in atoms(language, value):
                values[name] = np.asarray(arbitrary(value))
                break
    vectors = [each.margin for each in equations if language.has_i(each.relation)]
    forms = {e: grouped(e, "i", language) for e in (*vectors, *(a for call in calls for a in call.args))}
    basis = list(dict.fromkeys(key for form in forms.values() for key in form))
    points = {e: np.array([arbitrary(form.get(key, ZERO)) for key in basis]) for e, form in forms.items()}
    span = np.array([points[e] for e in vectors]).reshape(len(vectors), len(basis))
    across = np.eye(len(basis)) - np.linalg.pinv(span, 1e-10) @ span
    reduced = {e: across @ point for e, point in points.items()}
    spend(1 + len(calls) ** 2 / 200)
    joined: set[Expr] = set()
    for a, b in combinations(calls, 2):
        if (
            a.op == b.op
            and len(a.args) == len(b.args)
            and b not in joined
            and all(
                abs(reduced[s] - reduced[t]).max(initial=0) < 1e-9
                for s, t in zip(a.args, b.args, strict=True)
            )
        ):
            joined.add(b)
            yield Relation(a, "=", b)


def _takes_arguments(e: Expr, language: Language) -> bool:
    is_summed_whole = e.op in ("abs", "log", "exp", "max", "min") and "i" in language.varies(e)
    return language.is_function(e) or e.op == "largest" or is_summed_whole
