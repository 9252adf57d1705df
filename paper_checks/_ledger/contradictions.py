"""The search for a contradiction among all that a result assumes.

An assumption holds at every k and for all values of its variables, so each instance of it is true. The
search pools instances of a few likely kinds, and asks the prover whether they can all hold:

1. at one iteration, with equal values for the variables, or the arguments that functions have elsewhere;
2. the same, with 0, 1 and other plain values for the variables;
3. over the first few iterations;
4. together with the steps that were proved from them;
5. as k grows without bound.

It uses no clock and no chance. It can miss a contradiction, so its silence shows nothing.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice, product
from typing import NamedTuple

from .._checker.expressions import ONE, ZERO, Expr, Relation, number, parts, rational, symbol
from .._checker.text import show
from . import defined
from .growth import Growth
from .guards import claim_by_claim
from .pools import Pool
from .rows import Row, Whole
from .rules import Statement, at_iteration, is_false, normal, with_values
from .setting import Setting, closure, names_in, sides
from .steps import Entry
from .tables import listed
from .terms import REALS, K, Language, Quantity

_RUNS = (2, 8)  # the numbers of iterations in the short runs
_MOST_VALUES, _MOST_INSTANCES = 4, 16  # for one variable, and for one statement
_FEW = 16  # with more assumptions than this, only the quickest arguments are tried
_LARGE = Relation(number(1000), "<=", K)
Values = Mapping[Expr, Expr]


class Contradiction(NamedTuple):
    """`sources` has ids, and such as "the range of x"."""

    sources: frozenset[str]
    how: str


class _Instance(NamedTuple):
    statement: Statement
    source: str


class Search:
    """`proof` has the setting's constants."""

    def __init__(self, setting: Setting, proof: Whole) -> None:
        self.setting, self.proof = setting, proof
        self.quantities = setting.quantities
        self.thorough = len(setting.taken) <= _FEW

    def among_assumptions(self) -> str:
        """In words, or "" if none is found."""
        if not self.thorough:
            return self._first(
                self._at_equal_values, self._in_a_run, self._ever if self.has_k else self._by_steps
            )
        quick = (self._as_written, self._at_equal_values, self._at_matching_values, self._with_numbers)
        return self._first(*quick, self._in_a_run, self._by_steps, self._ever)

    def with_terms_and_conditions(self) -> str:
        """Nothing is said by a term that is never defined, or under conditions that can never hold."""
        entries = (*self.setting.definitions, *self.setting.taken)
        stated = [each for each in self.setting.stated if each.meant and each.meant[0].conditions]
        attempts = [partial(self._undefined, each) for each in entries]
        attempts += [partial(self._under_conditions, each) for each in stated if not each.grade]
        return self._first(*attempts)

    def _first(self, *attempts: Callable[[], Contradiction | None]) -> str:
        for attempt in attempts:
            with suppress(ValueError):  # a term grew too large
                if found := attempt():
                    return self._named(found)
        return ""

    def _named(self, found: Contradiction) -> str:
        """By the assumptions, facts, definitions and ranges that it comes from."""
        ids = found.sources & self.setting.scope.steps.keys()
        rows = self.proof._reached((self.proof[id] for id in ids), repairs=False)
        others = found.sources - ids - {""} | {f"the range of {name}" for name in self._ranges_behind(rows)}
        names = [row.id for row in rows if row.kind != "step"] + sorted(others)
        together = {1: "", 2: "both "}.get(len(names), "all ")
        where = self.setting.again and f"under the constants of {self.setting.again}"
        return ", ".join(filter(None, [f"{listed(names)} cannot {together}hold", where, found.how]))

    def _ranges_behind(self, rows: Sequence[Row]) -> Iterator[str]:
        """The symbols whose ranges a pool does not track: a proof's, and those of several intervals."""
        for row in rows:
            read = {name for check in row._posed for e in check.terms.values() for name in e.symbols}
            for name in closure(self.setting.scope, read | names_in(row._entry)):
                quantity = self.quantities[name]
                is_untracked = row.kind == "step" or len(quantity.range) > 1
                if quantity.kind == "symbol" and quantity.range != REALS and is_untracked:
                    yield name

    @cached_property
    def language(self) -> Language:
        """A range is one more relation here, so that a contradiction can name it."""
        unranged = [*self._ranged, *(each for each in self.quantities.values() if each.kind == "defined")]
        return self.setting.language.without_ranges(each.name for each in unranged)

    @property
    def _ranged(self) -> list[Quantity]:
        return [each for each in self.setting.symbols if len(each.range) == 1]

    @cached_property
    def statements(self) -> list[_Instance]:
        found = self._read(self.setting.taken + self.setting.definitions)
        for each in self._ranged:
            inside = Statement((), tuple(each.range[0].relations(symbol(each.name))))
            found.append(_Instance(normal(inside, self.language), f"the range of {each.name}"))
        written = sides(*(half for each in self.setting.stated + self.setting.taken for half in each.meant))
        for e in (e for e in parts(*written) if e.op == "sum" and _is_nonnegative(e.args[0])):
            # The normal form multiplies a square out, and its sign is then lost.
            found.append(_Instance(normal(Statement((), (Relation(ZERO, "<=", e),)), self.language), ""))
        return found

    @property
    def has_k(self) -> bool:
        return "k" in self.quantities and self.quantities["k"].kind == "counter"

    def _read(self, entries: Iterable[Entry]) -> list[_Instance]:
        """Nothing is drawn from an assumption or a definition where it is undefined."""
        found = []
        for entry in entries:
            for half in entry.meant:
                pieces = [half] if entry.kind == "step" else claim_by_claim(half, self.setting.language)
                found += [_Instance(normal(each, self.language), entry.id) for each in pieces]
        return found

    # The attempts

    def _as_written(self) -> Contradiction | None:
        return self._clash(self._instances(lambda statement: [{}]), "")

    def _at_equal_values(self) -> Contradiction | None:
        return self._clash(self._instances(self._equal_values), "at equal values of the variables")

    def _at_matching_values(self) -> Contradiction | None:
        return self._clash(self._matched, "at the points that they speak of")

    def _with_numbers(self) -> Contradiction | None:
        return self._clash(self._instances(self._plain_values), "at plain values of the variables, such as 0")

    def _in_a_run(self) -> Contradiction | None:
        if not self.has_k:
            return None
        for length in _RUNS if self.thorough else _RUNS[:1]:
            run = [
                _Instance(at_iteration(statement, self.language, k), source)
                for k in range(length)
                for statement, source in self._matched
            ]
            if found := self._clash(run, f"within the first {length} iterations"):
                return found
        return None

    def _by_steps(self) -> Contradiction | None:
        return self._clash(self._matched + self._steps, "")

    def _ever(self) -> Contradiction | None:
        if not self.has_k:
            return None
        large = _Instance(Statement((), (_LARGE,)), "")
        pool, terms = self._pool([large, *self._matched, *self._steps])
        if sources := pool.clash():
            return Contradiction(sources, "")
        moving = {name: e for name, e in terms.items() if "k" in self.language.varies(e) and e is not K}
        names = {e: name for name, e in moving.items()}
        later = {name: names.get(self.language.term(e, 1), "") for name, e in moving.items()}
        growth = Growth(pool, frozenset(moving), later)
        if sources := growth.bound_on_k():
            return Contradiction(sources, "as they give a bound on k that holds for every k")
        if drift := growth.drift():
            sources, name, word = drift
            return Contradiction(sources, f"as {show(terms[name])} {word} by a fixed amount for ever")
        return None

    def _undefined(self, entry: Entry) -> Contradiction | None:
        """A term may be undefined in places, where no step uses it. It must not be so everywhere."""
        for half in (half for half in entry.meant if not half.conditions):
            totals = [e for e in parts(*sides(half)) if e.op in ("total", "before")]
            for need in defined.needs(half, self.language, visible=True):
                if need.term in parts(*totals):  # at k = 0 it is not read
                    continue
                if sources := self._denying(self._matched, need.statement.claims, entry.id):
                    return Contradiction(sources, f"as {show(need.at_k)} in {entry.id} is never defined")
        return None

    def _under_conditions(self, entry: Entry) -> Contradiction | None:
        """They may fail at any k by one argument, or at k = 0 by one and at each k + 1 by another."""
        known, source = self._matched + self._steps, f"the conditions of {entry.id}"

        def denial(when: str) -> frozenset[str] | None:
            moved = [_Instance(normal(statement, self.language, when), id) for statement, id in known]
            conditions = normal(entry.meant[0], self.language, when).conditions
            return self._denying(moved + known if when == "next" else moved, conditions, source)

        if sources := denial(""):
            return Contradiction(sources, "")
        if self.has_k and (at_first := denial("first")) and (later := denial("next")):
            return Contradiction(at_first | later, "at k = 0 or later")
        return None

    def _denying(
        self, known: Sequence[_Instance], supposed: tuple[Relation, ...], source: str
    ) -> frozenset[str] | None:
        sources = self._pool(known, _Instance(Statement((), supposed), source))[0].clash()
        return sources if sources and source in sources else None

    # Values for the variables

    @cached_property
    def _steps(self) -> list[_Instance]:
        """Those without variables that are proved, with all that they rest on."""
        failed: set[str] = set()
        for entry in self.setting.scope.steps.values():  # each comes after what it cites
            if entry in self.setting.entries:
                row = self.proof[entry.id]
                if row.grade or row.status != row.expected or failed.intersection(row._uses):
                    failed.add(row.id)
        steps = self._read(
            each for each in self.setting.entries if each.kind == "step" and each.id not in failed
        )
        return [each for each in steps if not self._variables(each.statement)]

    @cached_property
    def _matched(self) -> list[_Instance]:
        return self._instances(self._arguments_elsewhere)

    def _instances(self, choices: Callable[[Statement], Iterable[Values]]) -> list[_Instance]:
        """A variable's range is a condition on the value that it is given."""
        found = []
        for statement, source in self.statements:
            for values in islice(choices(statement), _MOST_INSTANCES) if self._variables(statement) else [{}]:
                inside = [
                    r for v, e in values.items() for r in self.quantities[v.value].range[0].relations(e)
                ]
                conditions, claims = ([with_values(r, values) for r in half] for half in statement)
                instance = Statement((*inside, *conditions), tuple(claims))
                found.append(_Instance(normal(instance, self.language), source))
        return found

    def _variables(self, statement: Statement) -> list[Expr]:
        names = frozenset().union(*(e.symbols for e in sides(statement)))
        return [symbol(name) for name in sorted(names) if self.quantities[name].kind == "variable"]

    def _equal_values(self, statement: Statement) -> Iterator[Values]:
        """One variable for all those of its shape, the same in every statement."""
        everywhere = dict.fromkeys(v for each in self.statements for v in self._variables(each.statement))
        for chosen in everywhere:
            shape = self.language.varies(chosen)
            if alike := [v for v in self._variables(statement) if self.language.varies(v) == shape]:
                yield dict.fromkeys(alike, chosen)

    def _plain_values(self, statement: Statement) -> Iterator[Values]:
        """Small numbers and the ends of ranges; and a little more or less than each symbol beside it."""
        variables = self._variables(statement)
        symbols = [e for e in parts(*sides(statement)) if e.op == "var" and e not in variables]
        beside = [e + step for e in symbols if not self.language.varies(e) for step in (1, -1)]
        options = []
        for variable in variables:
            (piece,) = self.quantities[variable.value].range
            numbers = [ZERO, ONE, -ONE, *filter(None, piece[:2])]
            if piece.lo and piece.hi:
                numbers.append(self.language.term((piece.lo + piece.hi) / 2))
            inside = [e for e in dict.fromkeys(numbers) if not any(map(is_false, piece.relations(e)))]
            options.append(inside[:_MOST_VALUES] + (beside if len(variables) == 1 else []))
        for values in product(*options):
            yield dict(zip(variables, values, strict=True))

    def _arguments_elsewhere(self, statement: Statement) -> Iterator[Values]:
        """If it has f(y), and a statement without variables has f(x), then x for y."""
        variables = self._variables(statement)
        options: dict[Expr, dict[Expr, None]] = {variable: {} for variable in variables}
        for call in filter(self.language.is_function, parts(*sides(statement))):
            for other in (other for other in self._calls if other.op == call.op):
                for variable, value in zip(call.args, other.args, strict=True):
                    if variable in options and self._may_stand_for(variable, value, statement):
                        options[variable][value] = None
        for values in product(*(list(options[v])[:_MOST_VALUES] or [v] for v in variables)):
            yield dict(zip(variables, values, strict=True))

    @cached_property
    def _calls(self) -> list[Expr]:
        closed = [each.statement for each in self.statements + self._steps if not self._variables(each[0])]
        return list(filter(self.language.is_function, parts(*sides(*closed))))

    def _may_stand_for(self, variable: Expr, value: Expr, statement: Statement) -> bool:
        """A number is the same at each coordinate, and any variable is the same throughout a total."""
        varies = self.language.varies(value)
        if "i" in varies - self.language.varies(variable):
            return False
        return "k" not in varies or not any(map(self.language.is_running, parts(*sides(statement))))

    # Pools

    def _clash(self, instances: Sequence[_Instance], how: str) -> Contradiction | None:
        sources = self._pool(instances)[0].clash()
        return None if sources is None else Contradiction(sources, how)

    def _pool(self, instances: Sequence[_Instance], *supposed: _Instance) -> tuple[Pool, dict[str, Expr]]:
        """The claims of those instances whose conditions follow from the others; and each symbol's term.

        What is `supposed` is known at one coordinate only, so it comes last, and nothing is drawn from it.
        """
        possible = [each for each in instances if not any(map(is_false, each.statement.conditions))]
        possible += self._summed(possible)
        possible += self._about_vectors([*possible, *supposed])
        possible.sort(key=lambda each: len(each.statement.conditions))
        possible += supposed
        relations = list(dict.fromkeys(r for each in possible for half in each.statement for r in half))
        question, terms = self.language.question(relations, ())
        plain = dict(zip(relations, question.relations, strict=True))
        pool = Pool(question.domain, self.proof._timeout, self.thorough)
        for relation in question.given:  # what the norms are
            pool.add(relation, frozenset())
        for (conditions, claims), source in possible:
            sources = {source}
            for condition in conditions:
                if (needed := pool.proof(plain[condition])) is None:
                    break
                sources |= needed
            else:
                for claim in claims:
                    pool.add(plain[claim], frozenset(sources))
        return pool, terms

    def _summed(self, instances: Sequence[_Instance]) -> list[_Instance]:
        """What holds at every coordinate holds for the sums."""
        found = []
        for (conditions, claims), source in instances:
            for lhs, op, rhs in (r for r in claims if self.language.has_i(r) and r.op != "!="):
                summed = self.language.relation(Relation(Expr("sum", lhs), op, Expr("sum", rhs)))
                found.append(_Instance(Statement(conditions, (summed,)), source))
        return found

    def _about_vectors(self, instances: Sequence[_Instance]) -> list[_Instance]:
        """An entry is at most the largest, and a square or a modulus is at most their sum."""
        claims = []
        for e in parts(*sides(*(each.statement for each in instances))):
            if e.op == "largest" or (e.op == "sum" and _is_nonnegative(e.args[0])):
                claims.append(Relation(e.args[0], "<=", e))
            elif self.language.is_norm(e):
                claims.append(Relation(Expr("abs", e.args[0]), "<=", e))
        return [_Instance(Statement((), tuple(claims)), "")]


def _is_nonnegative(e: Expr) -> bool:
    return e.op == "abs" or (e.op == "^" and rational(e.args[1]) in (2, 4))
