"""The formulas of one step, typeset with the names that its file declares."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from ..._checker.expressions import Expr, Relation, symbol
from ..._telling import Cited, Telling, ranges
from ..._telling.formulas import Formula, names_in, with_each_side
from ..._telling.lines import Part
from ..._telling.statement import joined
from ..notation import HOLDS
from ..rows import Row
from ..rules import HYPOTHESIS, Statement
from ..steps import Scope
from ..terms import REALS, Quantity
from ..wording import wording_of
from .markup import paragraph, step_link
from .mathml import MathML


class Formulas:
    """A vector that stands for any one of its coordinates gets the subscript i."""

    def __init__(self, scope: Scope, constants: Mapping[str, Expr]) -> None:
        self._wording, self._constants = wording_of(scope), constants
        self._printer = MathML(self._wording.names, self._wording.numbers)

    @staticmethod
    def of(row: Row) -> "Formulas":
        return Formulas(row._source._entry.scope, row._source._constants)

    def formula(self, formula: Formula) -> str:
        return self._printer.html(with_each_side(self._wording.term, formula))

    def name(self, name: str) -> str:
        return self._printer.html(symbol(name))

    def statements(self, row: Row, *, with_range: bool = True) -> str:
        """A paragraph for each half of its statement, and one for the range of what it defines."""
        lines = [self._statement(each) for each in row.statements]
        defined = self._wording.notation.quantities.get(row._entry.defines or "")
        if defined and defined.range != REALS and with_range:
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

    def abbreviations(self, terms: Iterable[Expr]) -> dict[str, str]:
        """Each one behind the terms, as an equation."""
        return {
            name: MathML([*self._wording.names, *names_in(equation)]).html(equation)
            for name, equation in self._wording.meanings(terms, self._constants).items()
        }

    def range(self, quantity: Quantity) -> str:
        def with_values(r: Relation) -> Relation:
            return self._wording.with_constants(r, self._constants)

        words = ranges({quantity.name: quantity.range})
        return self.sentence(tuple(map(with_values, p)) if isinstance(p, tuple) else p for p in words)

    def sentence(self, words: Iterable[Part]) -> str:
        return "".join(map(self._part, words))

    def _part(self, part: Part) -> str:
        if isinstance(part, Cited):
            return "the induction hypothesis" if part.id == HYPOTHESIS else step_link(part.id)
        return escape(part) if isinstance(part, str) else self.formula(part)


class ToldFormulas(Formulas):
    """Those of a short proof, which have their indices already. It may use letters of its own."""

    def __init__(self, row: Row, told: Telling) -> None:
        super().__init__(row._entry.scope, row._constants)
        self._printer = MathML([*self._wording.names, *told.names], self._wording.numbers)

    def formula(self, formula: Formula) -> str:
        return self._printer.html(formula)


def _chains(relations: Sequence[Relation]) -> list[tuple[Relation, ...]]:
    """Relations that share a side stay together, as in a < b ≤ c."""
    found: list[tuple[Relation, ...]] = []
    for relation in relations:
        if found and relation.op != HOLDS and found[-1][-1].rhs is relation.lhs:
            found[-1] += (relation,)
        else:
            found.append((relation,))
    return found
