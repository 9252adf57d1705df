"""The instances of what a step cites: at which iterations, and with which values for the variables.

The values come from the terms that are already there. A variable that is an argument of a function is tried
at the points where functions are evaluated. The first round keeps only the instances that bring no new
function value, and later rounds are more generous.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import NamedTuple

from ..._checker import expressions
from ..._checker.expressions import ONE, ZERO, Expr, Relation, symbol
from ..found import spelt
from ..rules import HYPOTHESIS, Argument, Citable, Citation, Instance, Statement, normal
from ..terms import K, canonical, expanded, written
from .book import Book, spend
from .forms import is_arithmetic, sides
from .matching import Toy
from .vectors import everything_in, grouped, note_vectors, products_in

_MOST_INSTANCES = 64  # of one statement at one iteration
_MOST_MATCHES = 8  # instances that fit a compound argument, whatever else they bring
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
    """breadth: 0 for the instances that bring the fewest new function values; 1 and 2 allow more."""

    def __init__(
        self,
        book: Book,
        sources: Sequence[Source],
        supposed: Sequence[Relation],
        terms: Sequence[Expr],
        breadth: int,
    ) -> None:
        self.book, self.language, self.breadth = book, book.language, breadth
        self.present = dict.fromkeys(everything_in(*terms, *sides(supposed)))
        self.offers: dict[str, Offer] = {}
        for source in sources:
            self._seed(source)
        rounds = 3 if breadth else 2  # the instances of one statement can bring the points for another
        for _ in range(rounds):
            before = dict(self.present)
            stated = [*supposed, *(r for each in self.offers.values() for r in each.instance.claims)]
            self.equations = [r for r in stated if r.op == "="]
            self._pairs = list(book.pairs)
            self.toy = Toy(self.language, self.equations)
            for source in (each for each in sources if each.statement and not each.is_fixed):
                for timed in self._times(source):
                    self._instantiate(timed, before, is_as_cited=timed.citation.when == source.citation.when)
            if len(self.present) == len(before):
                break

    def _variables(self, source: Source) -> list[str]:
        if source.statement is None or source.is_fixed:
            return []
        names = {name for e in self._terms(source) for name in e.symbols}
        quantities = self.language.quantities
        return sorted(n for n in names - set(source.citation.values) if quantities[n].kind == "variable")

    def _terms(self, source: Source, claims_only: bool = False) -> list[Expr]:
        assert source.statement
        conditions, claims = normal(source.statement, self.language, source.citation.when)
        conditions = () if claims_only else conditions
        return sides([*conditions, *([claims[place - 1] for place in source.citation.pick] or claims)])

    def _seed(self, source: Source) -> None:
        """Take a citation as it is written; or, if it has variables left, the terms that have none."""
        if not (names := self._variables(source)):
            self._enter(source, {}, spreads=True)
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
        if any(e.op == "least" or e is K for e in self.present) and any(e.op == "total" for e in own):
            times.add((False, reach + 1))  # a least or last value includes k, as the next total does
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
            by = Citation("", id=citation.id, when="next", otherwise=citation.otherwise, pick=citation.pick)
            statement = normal(statement, self.language, "next")
            citation = replace(citation, id=self.book.lemma(statement, Argument((by,))), otherwise=False)
        return Source(replace(citation, when="first" if from_start else "next" if ahead else ""), statement)

    def _instantiate(self, source: Source, present: dict[Expr, None], is_as_cited: bool) -> None:
        if not (names := self._variables(source)):
            self._enter(source, {}, spreads=is_as_cited or self.breadth > 0)
            return
        if self._by_inner_products(source, names, present) and not self.breadth:
            return
        toy, variables = self.toy, list(map(symbol, names))
        calls = [
            e for e in everything_in(*self._terms(source, claims_only=True)) if self.language.is_function(e)
        ]
        compound = [
            e for e in calls if any(a not in variables and not a.symbols.isdisjoint(names) for a in e.args)
        ]
        known = {toy.key(e) for e in present if self.language.is_function(e)}
        given = {symbol(name): toy.value(value) for name, value in source.citation.values.items()}
        plain = [self._values(name, source, present) for name in names]
        options = [
            list(dict.fromkeys([*each, *self._pieces(name, present)])) if compound else each
            for name, each in zip(names, plain, strict=True)
        ]
        numbers = {value: toy.value(value) for each in options for value in each}
        ordinary, matched = [], []
        for places in sorted(islice(product(*(range(len(each)) for each in options)), 4000), key=sum):
            spend(0.002 * sum(e.size for e in calls))
            chosen = [each[place] for each, place in zip(options, places, strict=True)]
            at = given | {x: numbers[value] for x, value in zip(variables, chosen, strict=True)}
            is_plain = all(place < len(each) for place, each in zip(places, plain, strict=True))
            fits = bool(compound) and all(toy.key(e, at) in known for e in compound)
            if is_plain or fits:
                keys = {toy.key(e, at) for e in calls}
                entry = (len(keys - known), dict(zip(names, chosen, strict=True)))
                ordinary += [entry] if is_plain else []
                matched += [entry] if fits and len(keys) == len(calls) else []
        ordinary.sort(key=lambda entry: entry[0])
        matched.sort(key=lambda entry: entry[0])
        fewest = ordinary[0][0] if ordinary else 0
        allowed = [0 if matched or not is_as_cited else fewest, fewest + 2, 99][self.breadth]
        for _, values in matched[:_MOST_MATCHES]:
            self._enter(source, values, spreads=is_as_cited)
        for count, values in ordinary[: _MOST_INSTANCES // (2 if compound else 1)]:
            if count <= allowed:
                self._enter(source, values, spreads=is_as_cited and count == fewest and bool(given))
        if self.breadth == 2 and is_as_cited:
            for _, values in ordinary[:4]:
                self._at_the_extreme(source, values)

    def _by_inner_products(self, source: Source, names: list[str], present: dict[Expr, None]) -> bool:
        """For a vector variable that no function takes: match an inner product that is written elsewhere."""
        assert source.statement
        language, toy = self.language, self.toy
        calls = [e for e in everything_in(*self._terms(source)) if language.is_function(e)]
        free = [n for n in names if language.quantities[n].over and not any(n in e.symbols for e in calls)]
        products = products_in(self.book, source.statement, source.citation.when)
        patterns = [
            u * v for u, v in (each for each in products if len(each) == 2) if (u * v).symbols & set(free)
        ]
        if not patterns:
            return False
        pairs = [
            pair
            for pair in self._pairs
            if all(e in present for e in everything_in(*pair) if language.is_atom(e))
        ]
        known = {round(abs(toy.value(u) * toy.value(v)), 8) for u, v in pairs} - {0}
        vectors = list(dict.fromkeys(each for pair in pairs for each in pair))[: 2 * _MOST_VALUES]
        signed = [*vectors, *(canonical(-each) for each in vectors)]
        options = [signed if name in free else self._values(name, source, present) for name in names]
        numbers = {value: toy.value(value) for each in options for value in each}
        given = {symbol(name): toy.value(value) for name, value in source.citation.values.items()}
        found = []
        for chosen in islice(product(*options), 4000):
            spend(0.01)
            at = given | {symbol(name): numbers[value] for name, value in zip(names, chosen, strict=True)}
            if all(round(abs(toy.value(each, at)), 8) in known for each in patterns):
                found.append(dict(zip(names, chosen, strict=True)))
        for values in found[: _MOST_INSTANCES // 2]:
            self._enter(source, values, spreads=False)
        return bool(found)

    def _at_the_extreme(self, source: Source, values: dict[str, Expr]) -> None:
        """A bound that is quadratic in a vector is often wanted at its least, such as y − ∇f(y)/L."""
        assert source.statement
        claim = normal(source.statement, self.language, source.citation.when).claims[0]
        for name in values:
            z = symbol(name)
            others = {symbol(n): v for n, v in {**source.citation.values, **values}.items() if n != name}
            curvature, slope = ZERO, ZERO
            for e, c in grouped_by_sums(claim.rhs - claim.lhs).items():
                (factors,) = expanded(e.args[0]) or [()]
                if factors == (z, z):
                    curvature = c
                elif len(factors) == 2 and z in factors:
                    slope += c * factors[factors[0] is z]
            if curvature is not ZERO and name not in slope.symbols | curvature.symbols:
                point = self.language.term(expressions.replace(-slope / (curvature * 2), others))
                self._enter(source, values | {name: canonical(point)}, spreads=True)

    def _enter(self, source: Source, values: dict[str, Expr], spreads: bool) -> None:
        """Its conditions then count as present, and if it `spreads`, so do its claims."""
        chosen = {name: value for name, value in values.items() if value is not symbol(name)}
        citation = replace(source.citation, values={**source.citation.values, **chosen})
        key = ("instance", spelt(citation), source.frame)
        if key not in self.book.memory:
            self.book.memory[key] = self._instance(source, citation)
        if found := self.book.memory[key]:
            self.offers.setdefault(spelt(citation), Offer(citation, found, source.frame))
            self.present |= dict.fromkeys(
                everything_in(*sides(found.conditions + (found.claims if spreads else ())))
            )

    def _instance(self, source: Source, citation: Citation) -> Instance | None:
        """None if it says nothing, or if a value would be captured by a sum."""
        known = {HYPOTHESIS: [Citable(source.statement)]} if source.frame and source.statement else None
        try:
            found = self.book.instance(citation, known)
        except ValueError:
            return None
        if all(canonical(r.lhs - r.rhs) is ZERO and r.op != "<" for r in found.claims):
            return None
        if source.statement:
            values = {symbol(name): value for name, value in citation.values.items()}
            note_vectors(self.book, source.statement, citation.when, values)
        return found

    def _values(self, name: str, source: Source, present: dict[Expr, None]) -> list[Expr]:
        """First those that make a term of the statement one that is present."""
        language, x = self.language, symbol(name)
        is_vector = bool(language.quantities[name].over)
        others = set(self._variables(source)) - {name}
        patterns = [e for e in everything_in(*self._terms(source)) if name in e.symbols]
        found: list[Expr | None] = []
        for pattern in (e for e in patterns if not is_arithmetic(e) and e.op != "sum"):
            alike = [e for e in present if (e.op, len(e.args)) == (pattern.op, len(pattern.args))]
            for place, arg in enumerate(pattern.args):
                if name in arg.symbols and arg.symbols.isdisjoint(others):
                    found += [_solved(arg, x, e.args[place]) for e in alike if not is_arithmetic(e)]
        found += [x] if x in present else []
        if not any(found) or self.breadth or is_vector:
            calls = [e for e in present if language.is_function(e)]
            for e in calls:
                found += [
                    arg for arg, whole in zip(e.args, language.binds(e), strict=True) if whole == is_vector
                ]
            symbols = [e for e in present if e.op in ("var", "next", "first")]
            found += [e for e in symbols if ("i" in language.varies(e)) == is_vector]
            if not is_vector:
                found += [e for e in present if e.symbols and not is_arithmetic(e)]
            elif not any(language.is_function(e) for e in patterns):  # it is in inner products alone
                found[:0] = [v for v in self.book.vectors if v.symbols.isdisjoint(others) and v.op == "+"][:4]
                found += [e for e in calls if "i" in language.varies(e)] + list(self.book.vectors)
            elif self.breadth > 1:
                found += [e for e in calls if "i" in language.varies(e)] + list(self.book.vectors)
        return list(dict.fromkeys(filter(None, found)))[: _MOST_VALUES + 3 * self.breadth] or [x]

    def _pieces(self, name: str, present: dict[Expr, None]) -> list[Expr]:
        """For an argument such as t·y + (1 − t)·z: the terms, or the coefficients, of the vectors at hand."""
        language = self.language
        vectors = [arg for e in present if language.is_function(e) for arg in e.args] + sides(self.equations)
        found = []
        for vector in dict.fromkeys(each for each in vectors if "i" in language.varies(each)):
            for basis, c in grouped(vector, "i", language).items():
                is_vector = bool(language.quantities[name].over)
                found += (
                    [basis, canonical(c * basis)]
                    if is_vector
                    else [c, canonical(ONE - c)]
                    if c is not ONE
                    else []
                )
        return list(dict.fromkeys(found))[:_MOST_VALUES]


def grouped_by_sums(e: Expr) -> dict[Expr, Expr]:
    """The coefficient of each sum that it is linear in."""
    found: dict[Expr, Expr] = {}
    for factors, c in expanded(e).items():
        sums = [each for each in factors if each.op == "sum"]
        if len(sums) == 1:
            rest = written({tuple(each for each in factors if each is not sums[0]): c})
            found[sums[0]] = found[sums[0]] + rest if sums[0] in found else rest
    return found


def _solved(pattern: Expr, x: Expr, target: Expr) -> Expr | None:
    """The x for which a pattern that is linear in it equals the target."""
    if pattern is x:
        return target
    at_0, at_1 = (canonical(expressions.replace(pattern, {x: value})) for value in (ZERO, ONE))
    slope = canonical(at_1 - at_0)
    if slope is ZERO or canonical(at_0 + slope * x - pattern) is not ZERO:
        return None
    return canonical((target - at_0) / slope)
