"""Facts about sums over the coordinates, which a paper uses without a word."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement, product

from flint import fmpq

from ..._checker.expressions import HALF, ONE, ZERO, Expr, Relation, replace
from ..defined import is_evident
from ..rules import Citation, Statement
from ..terms import Language, N, canonical, expanded, written
from .book import Book, Fact, behind
from .forms import atoms, sides, walk
from .scalars import Scalars

_MOST_BASIS, _MOST_WRITTEN, _MOST_PAIRED, _MOST_NORMS = 24, 40, 5, 10


def products_in(book: Book, statement: Statement, when: str = "") -> list[tuple[Expr, ...]]:
    """The vectors in each of its norms and inner products, which the normal form will multiply out."""
    language = book.language

    def visit(e: Expr, times: tuple[str, ...]) -> Iterator[tuple[Expr, ...]]:
        if e.op == "sum":
            (summand,) = e.args
            factors = summand.args if summand.op == "*" else [summand]
            vectors = [each.args[0] if each.op == "^" else each for each in factors]
            for time in times:
                vectors = [Expr(time, each) for each in vectors]
            yield tuple(language.term(each) for each in vectors if "i" in language.varies(each))
        for each in e.args:
            yield from visit(each, (e.op, *times) if e.op in ("next", "first") else times)

    key = ("products", statement, when)
    if key not in book.memory:
        terms = sides(statement.conditions + statement.claims)
        book.memory[key] = list(
            dict.fromkeys(each for e in terms for each in visit(e, (when,) if when else ()))
        )
    return book.memory[key]


def note_vectors(book: Book, statement: Statement, when: str = "", values: Mapping[Expr, Expr] = {}) -> None:
    for factors in products_in(book, statement, when):
        vectors = tuple(canonical(book.language.term(replace(each, values))) for each in factors)
        if len(vectors) == 2:
            book.pairs[vectors] = None
        for vector in vectors:
            if "i" in book.language.varies(vector) and canonical(-vector) not in book.vectors:
                book.vectors[vector] = None


def holds_everywhere(fact: Fact, language: Language) -> bool:
    """Whether nothing that is supposed about one coordinate stands behind it."""
    return not any(language.has_i(each.relation) and not each.citation for each in behind([fact])[1])


class Space:
    """The vectors that some facts and a goal speak of, as combinations of a basis.

    A member of the basis is a product of factors that vary with i: nearly always one symbol or function
    value.
    """

    def __init__(self, book: Book, facts: Sequence[Fact], terms: Sequence[Expr]) -> None:
        self.book, self.language = book, book.language
        language = self.language
        self.atoms = atoms(language, *terms, *sides(each.relation for each in facts))
        self.sums = [e for e in self.atoms if e.op == "sum"]
        self.norms = [e for e in self.atoms if language.is_norm(e)]
        general = [f for f in facts if language.has_i(f.relation) and holds_everywhere(f, language)]
        self.equations = [each for each in general if each.relation.op == "="]
        self.inequalities = [each for each in general if each.relation.op in ("<", "<=")]
        basis = [each for e in self.sums for each in self._halves(e)]
        basis += [each for e in self.norms for each in self.coordinates(e.args[0])]
        for _ in range(3):  # an equation matters if it has one of the vectors so far
            linked = [f for f in self.equations if not set(basis).isdisjoint(self.coordinates(f.margin))]
            basis += [each for fact in linked for each in self.coordinates(fact.margin)]
        self.equations = linked
        self.basis = list(dict.fromkeys(basis))[:_MOST_BASIS]
        spanned = [v for v in book.vectors if set(self.coordinates(v)) <= set(self.basis)]
        self.written = spanned[:_MOST_WRITTEN]

    @property
    def is_quadratic(self) -> bool:
        """Whether each sum is an inner product of two symbols or function values."""
        summands = [factors for e in self.sums for factors in expanded(e.args[0])]
        return all(len(each) == 2 and all(map(self.language.is_atom, each)) for each in summands)

    def coordinates(self, vector: Expr) -> dict[Expr, Expr]:
        key = ("coordinates", vector)
        if key not in self.book.memory:
            self.book.memory[key] = grouped(vector, "i", self.language)
        return self.book.memory[key]

    def _halves(self, e: Expr) -> list[Expr]:
        """Two vectors whose inner product is this sum."""
        (factors,) = expanded(e.args[0]) or [()]
        if len(factors) <= 2:
            return [*factors, ONE][:2] if factors else []
        if all(factors.count(each) % 2 == 0 for each in factors):
            return [written({factors[::2]: fmpq(1)})]
        return []

    def dot(self, u: Expr, v: Expr) -> Expr:
        return self.language.term(Expr("sum", u * v))

    def square(self, vector: Expr, cost: float = 1.0) -> Fact:
        key = ("square", vector)
        if key not in self.book.memory:
            (fact,) = self.book.cite(self.book.law("square", vector, summed=True))
            fact.kind, fact.cost = "square", cost
            self.book.memory[key] = fact
        return self.book.memory[key]

    def facts(self) -> Iterator[Fact]:
        for vector in dict.fromkeys([*self.written, *self.basis, *(e.args[0] for e in self.norms)]):
            yield self.square(vector, 0.3)
        products = [
            self._inside(equation, vector) for equation, vector in product(self.equations, self.basis)
        ]
        yield from products
        yield from self._of_norms()
        yield from self._of_inequalities(products)

    def paired_squares(self) -> Iterator[Fact]:
        for u, v in combinations(self.written[:_MOST_PAIRED], 2):
            yield from (self.square(canonical(u + v)), self.square(canonical(u - v)))

    def _inside(self, equation: Fact, vector: Expr) -> Fact:
        """A vector equation, in an inner product with the vector."""
        key = ("inside", equation, vector)
        if key not in self.book.memory:
            lhs, _, rhs = equation.relation
            (fact,) = self.book.cite(self.book.law("both sides", lhs, rhs, vector, summed=True), [equation])
            fact.kind, fact.cost = "product", 0.01
            self.book.memory[key] = fact
        return self.book.memory[key]

    def _of_norms(self) -> Iterator[Fact]:
        book = self.book
        for norm in self.norms:
            yield from book.cite(book.law("norm", norm.args[0]))
        for a, b in combinations(self.norms[:_MOST_NORMS], 2):
            for fact in book.cite(book.law("Cauchy–Schwarz", a.args[0], b.args[0])):
                fact.cost = 0.2
                yield fact
        moduli = [e for e in self.atoms if e.op in ("sum", "largest") and e.args[0].op == "abs"]
        for e in moduli:
            (vector,) = e.args[0].args
            squares = [each for each in atoms(self.language, self.dot(vector, vector)) if each.op == "sum"]
            if (
                set(squares) <= set(self.sums)
                or self.language.term(Expr("sum", vector**2) ** HALF) in self.norms
            ):
                yield from book.cite(
                    book.law("norm and norm1" if e.op == "sum" else "norm and norminf", vector)
                )
        for a, b in product(moduli, moduli):
            if (a.op, b.op) == ("largest", "sum"):
                yield from book.cite(book.law("Hölder", a.args[0].args[0], b.args[0].args[0]))

    def _of_inequalities(self, products: Sequence[Fact]) -> Iterator[Fact]:
        """The sums of inequalities, and of their products, that bring no new sum."""
        if not self.inequalities or not self.sums:
            return
        book = self.book
        present = {*self.sums, N, *atoms(self.language, *sides(each.relation for each in products))}

        def is_wanted(summand: Expr) -> bool:
            found = [
                e for e in atoms(self.language, self.language.term(Expr("sum", summand))) if e.op == "sum"
            ]
            return bool(found) and set(found) <= present

        inequalities = self.inequalities[:12]
        for fact in inequalities:
            if is_wanted(fact.margin):
                yield from book.cite(Citation("", "sum", relations=(fact.relation,)), [fact])
        factors = [
            *inequalities,
            *(book.cite(book.law("square", v))[0] for v in self.written[:6]),
            *self._positive_vectors(),
        ]
        for a, b in combinations_with_replacement(factors, 2):
            if a in inequalities and is_wanted(a.margin * b.margin):
                (sign,) = times(book, b, ONE, book.cite(book.general(_ONE_IS_POSITIVE, []))[0])
                yield from times(book, a, sign.relation.rhs, sign, summed=True)

    def _positive_vectors(self) -> Iterator[Fact]:
        """Those of the basis that are ≥ 0 by their form, such as exp(v), and so can weigh an inequality."""
        for vector in self.basis:
            sign = Relation(ZERO, "<=", vector)
            if vector is not ONE and not self.language.is_atom(vector) and is_evident(sign, self.language):
                yield from filter(None, [Scalars(self.book, []).prove(sign)])


_ONE_IS_POSITIVE = Statement((), (Relation(ZERO, "<=", ONE),))


def times(book: Book, fact: Fact, weight: Expr, sign: Fact, summed: bool = False) -> list[Fact]:
    """0 ≤ weight·margin, where `sign` says 0 ≤ weight."""
    lhs, op, rhs = fact.relation
    return book.cite(
        book.law("times" if op == "<=" else "times, from <", lhs, rhs, weight, summed=summed), [fact, sign]
    )


def grouped(e: Expr, index: str, language: Language) -> dict[Expr, Expr]:
    """e as a combination of products that vary with the index, with coefficients that do not."""
    groups: dict[Expr, dict[tuple[Expr, ...], fmpq]] = {}
    for factors, c in expanded(e).items():
        inside = tuple(each for each in factors if index in language.varies(each))
        outside = tuple(each for each in factors if each not in inside)
        groups.setdefault(written({inside: fmpq(1)}), {})[outside] = c
    return {key: written(group) for key, group in groups.items()}


def everything_in(*terms: Expr) -> list[Expr]:
    """All the parts, except that x' and first(x) are not taken apart."""
    return list(walk(terms, lambda e: e.op not in ("next", "first")))
