"""The formulas of one step, typeset with the names that its file declares."""

from collections.abc import Iterable, Sequence
from html import escape

from ..._checker.expressions import Expr, Relation, parts, symbol
from ..._telling import Cited, Telling, ranges
from ..._telling.lines import Part
from ..._telling.printing import Formula
from ..._telling.statement import joined
from .. import detail
from ..notation import BUILT_IN, HOLDS, Notation
from ..rows import Row, with_numbers
from ..rules import HYPOTHESIS, Statement
from ..terms import REALS, Language, Quantity
from .markup import paragraph, step_link
from .mathml import COORDINATE, MathML


class Formulas:
    """A vector that stands for any one of its coordinates gets the subscript i."""

    def __init__(self, notation: Notation, language: Language) -> None:
        self._notation, self._language = notation, language
        self._names = {*self._notation.quantities, *self._notation.abbreviations}
        self._printer = MathML(self._names)
        self._constants = {
            symbol(name): value
            for name, value in language.constants.items()
            if name in self._notation.quantities and self._notation.quantities[name].kind == "constant"
        }

    @staticmethod
    def of(row: Row) -> "Formulas":
        return Formulas(row._entry.scope.notation, row._language)

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, Expr):
            return self._printer.html(self._indexed(formula))
        relations = (formula,) if isinstance(formula, Relation) else formula
        return self._printer.html(
            tuple(Relation(self._indexed(r.lhs), r.op, self._indexed(r.rhs)) for r in relations)
        )

    def name(self, name: str) -> str:
        return self._printer.html(symbol(name))

    def statements(self, row: Row) -> str:
        """A paragraph for each half of its statement, and one for the range of what it defines."""
        lines = [self._statement(each) for each in row.statements]
        defined = self._notation.quantities.get(row._entry.defines or "")
        if defined and defined.range != REALS:
            lines.append(f"<i>with</i> {self.range(defined)}")
        return "".join(paragraph(line, "formula") for line in lines)

    def _statement(self, statement: Statement) -> str:
        """A line breaks between its relations rather than inside one."""
        chains = _chains(statement.conditions)
        bounds = joined(chain[0] for chain in chains if len(chain) == 1)
        conditions = [chain for chain in chains if len(chain) > 1] + bounds
        claims = _chains(statement.claims)
        pieces = []
        for place, chain in enumerate(conditions):
            comma = "," if place == len(conditions) - 1 else ""
            pieces.append(f"<i>{'and' if place else 'If'}</i> {self.formula(chain)}{comma}")
        for place, chain in enumerate(claims):
            lead = "<i>and</i> " if place else "<i>then</i> " if conditions else ""
            pieces.append(lead + self.formula(chain))
        return " ".join(f"<span>{piece}</span>" for piece in pieces)

    def abbreviation(self, name: str) -> str:
        """Its parameters may be numbers or vectors, so only an abbreviation without any gets subscripts."""
        head, _, body = detail.meaning(name, self._notation)
        relation = Relation(head, "=", with_numbers(body, self._constants))
        return self._printer.html(relation) if head.args else self.formula(relation)

    def range(self, quantity: Quantity) -> str:
        def with_values(r: Relation) -> Relation:
            return Relation(with_numbers(r.lhs, self._constants), r.op, with_numbers(r.rhs, self._constants))

        words = ranges({quantity.name: quantity.range})
        return self.sentence(tuple(map(with_values, p)) if isinstance(p, tuple) else p for p in words)

    def sentence(self, words: Iterable[Part]) -> str:
        return "".join(map(self._part, words))

    def _part(self, part: Part) -> str:
        if isinstance(part, Cited):
            return "the induction hypothesis" if part.id == HYPOTHESIS else step_link(part.id)
        return escape(part) if isinstance(part, str) else self.formula(part)

    def _indexed(self, e: Expr) -> Expr:
        if e.op in ("sum", "largest"):
            return Expr(e.op, self._indexed(e.args[0]))
        if e.op in ("next", "first") and e.args[0].op == "var":
            return Expr(COORDINATE, e) if self._is_vector(e.args[0]) else e
        if e.op == "var":
            return Expr(COORDINATE, e) if self._is_vector(e) else e
        if not e.args:
            return e
        whole = self._reads_whole(e)
        args = [
            each if is_whole else self._indexed(each) for each, is_whole in zip(e.args, whole, strict=True)
        ]
        applied = Expr(e.op, *args)
        gives_a_vector = e.op in self._notation.quantities and "i" in self._notation.quantities[e.op].over
        if gives_a_vector or (e.op in self._notation.abbreviations and self._is_vector(e)):
            return Expr(COORDINATE, applied)
        return applied

    def _reads_whole(self, e: Expr) -> list[bool]:
        """For each argument, whether it is a whole vector. An abbreviation may use it either way."""
        if e.op in self._notation.abbreviations or (e.op in BUILT_IN and e.op not in self._names):
            return [True] * len(e.args)
        return self._language.binds(e)

    def _is_vector(self, e: Expr) -> bool:
        try:
            return "i" in self._language.varies(self._notation.expanded(e))
        except ValueError:  # it has a letter that a proof brings in
            return False


class ToldFormulas(Formulas):
    """Those of a short proof. Its own letters may also be names in the file, with another meaning."""

    def __init__(self, row: Row, told: Telling, terms: Iterable[Expr]) -> None:
        super().__init__(row._entry.scope.notation, row._language)
        self._printer = MathML(self._names | told.names)
        self._terms = set(parts(*terms))

    def _indexed(self, e: Expr) -> Expr:
        if e in self._terms:
            return super()._indexed(e)
        return Expr(e.op, *map(self._indexed, e.args)) if e.args else e


def _chains(relations: Sequence[Relation]) -> list[tuple[Relation, ...]]:
    """Relations that share a side stay together, as in a < b ≤ c."""
    found: list[tuple[Relation, ...]] = []
    for relation in relations:
        if found and relation.op != HOLDS and found[-1][-1].rhs is relation.lhs:
            found[-1] += (relation,)
        else:
            found.append((relation,))
    return found
