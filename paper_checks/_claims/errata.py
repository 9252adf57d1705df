"""The errata, as a note to the paper's authors.

errata.md.in has the words, and its quotations of the paper. Each «field» in it is filled from the
ledger: «claim 44-corrected 1» is the first claim of that step, and «witness 44» its counterexample. There is
no note unless every step has its recorded verdict and the three theorems stand as the note says.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from .._checker.expressions import ZERO, Expr, Relation, number, replace, symbol
from .._checker.text import parse_expression
from .._ledger import Row, detail
from .._ledger.rules import Statement
from .._ledger.steps import Counterexample
from .._ledger.tables import listed
from .._telling.formulas import Formula
from .._telling.statement import joined
from .._telling.tex import Latex
from . import Ledger

_STANDINGS = {
    "Theorem 1": "holds as printed",
    "Theorem 2": "holds after repair",
    "Theorem 3": "holds as printed",
}
_COUNTS = ("no", "one", "two", "three", "four", "five")
_IN_THE_PAPER = {  # the ledger leaves out the index k, and does not tell an entry from its vector
    "x": "x^k",
    "x'": "x^{k+1}",
    "x_plus": "x^{k+1}",
    "first(x)": "x^0",
    "X_plus": "x_i^{k+1}",
    "x_i + x_i*d_i": "x_i^{k+1}",
    "x_i": "x_i^k",
    "point": "x",
    "d": "d_{k,i}",
    "d_i": "d_{k,i}",
    "norm(d)": r"\lVert d_k\rVert ",
    "rho": r"\rho_k",
    "eps": r"\epsilon ",
    "inv_b": "b_i^{-1}",
    "norm_AtA": r"\lVert A^TA\rVert ",
}
_MEANT = {"45-tangent": {"s": "x_i", "t": "d_i"}, "46-necessary-corrected": {"x": "point"}}  # in these steps


def errata(ledger: Ledger) -> str:
    """In Markdown, with formulas in LaTeX."""
    doubts = [f"`{row.id}`" for row in ledger.unexpected]
    for name, expected in _STANDINGS.items():
        found = ledger.standing(name)
        if (found.statement, found.standing) != ("true as stated", expected):
            doubts.append(name)
    if doubts:
        return f"# Errata\n\nThere is no note, since the checker does not confirm {listed(doubts)}."
    return _Note(ledger).filled(Path(__file__).with_name("errata.md.in").read_text(encoding="utf-8"))


class _PaperLatex(Latex):
    """The paper's notation. No backslash stands before punctuation, as GitHub's Markdown would drop it."""

    fences: ClassVar = Latex.fences | {
        "norm": (r"\lVert ", r"\rVert "),
        "norminf": (r"\lVert ", r"\rVert_\infty "),
    }
    _known: ClassVar = {
        parse_expression(text, {"first": 1, "norm": 1}): tex for text, tex in _IN_THE_PAPER.items()
    }

    def formula(self, formula: Formula) -> str:
        """Without the spaces that LaTeX ignores."""
        text = re.sub(r"(\\[A-Za-z]+) +(?=[A-Za-z])", r"\1~", super().formula(formula))
        return text.replace(" ", "").replace("~", " ")

    def term(self, e: Expr) -> str:
        return self._known.get(e) or super().term(e)

    def function(self, name: str) -> str:
        return r"\max" if name == "max" else super().function(name)

    def product(self, factors: Sequence[Expr]) -> str:
        return super().product(factors).replace(r"\,", " ")

    def power(self, base: Expr, exponent: Expr) -> str:
        above = self.term(exponent)
        if exponent.op == "/":
            above = "/".join(map(self.term, exponent.args))
        if base.op == "max" and base.args[1:] == (ZERO,):
            return f"{self.fenced(self.term(base.args[0]))}^{above}_+"
        return f"{self._base(base)}^{{{above}}}"


class _Note:
    """A method for each kind of field. Claims and conditions count from 1."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._latex = ledger, _PaperLatex().formula
        self._reported: set[str] = set()

    def filled(self, template: str) -> str:
        def field(found: re.Match[str]) -> str:
            kind, *arguments = found[1].split()
            return str(getattr(self, "conditions" if kind == "if" else kind)(*arguments))

        text = re.sub(r"«([^»]+)»", field, template)
        faults = {row.id for row in self._ledger.rows if row.grade not in (None, "remark")}
        if faults != self._reported:
            raise ValueError(f"the errata and the ledger differ in {listed(sorted(faults ^ self._reported))}")
        return re.sub(r"\n{3,}", "\n\n", re.sub(r" +\n", "\n", text)).strip()

    # The whole

    def title(self) -> str:
        return self._ledger.title

    def errors(self) -> str:
        repaired = self._ledger.standing("Theorem 2").repaired
        return _COUNTS[sum(self._ledger[id].grade == "error" for id in repaired)]

    # A statement

    def step(self, id: str) -> str:
        return f"`{self._ledger[id].id}`"

    def claim(self, id: str, place: str = "") -> str:
        claims = self._statement(id).claims
        return self._latex(claims[int(place) - 1] if place else claims)

    def left(self, id: str, place: str = "1") -> str:
        return self._latex(self._statement(id).claims[int(place) - 1].lhs)

    def right(self, id: str, place: str = "1") -> str:
        return self._latex(self._statement(id).claims[int(place) - 1].rhs)

    def conditions(self, id: str, place: str = "") -> str:
        conditions = self._statement(id).conditions
        (chain,) = joined([conditions[int(place) - 1]] if place else conditions)
        return self._latex(chain)

    def _statement(self, id: str) -> Statement:
        """With the definition of `third`, p(1 − p)(2 − p), written out."""
        names = {symbol(name): symbol(meant) for name, meant in _MEANT.get(id, {}).items()}
        names[symbol("third")] = self._ledger["third"].statements[0].claims[0].rhs

        def renamed(relations: Sequence[Relation]) -> tuple[Relation, ...]:
            return tuple(Relation(replace(r.lhs, names), r.op, replace(r.rhs, names)) for r in relations)

        return Statement(*map(renamed, self._ledger[id].statements[0]))

    # A fault

    def _fault(self, id: str) -> Row:
        self._reported.add(id)
        return self._ledger[id]

    def witness(self, id: str) -> str:
        words = detail.failure_parts(self._fault(id))
        return "".join(each if isinstance(each, str) else f"${self._latex(each)}$" for each in words)

    def sides(self, id: str) -> str:
        """The end of that sentence, without the point."""
        return str(detail.failure_parts(self._fault(id))[-1])

    def verdict(self, id: str) -> str:
        return "is false" if self._fault(id).false else "fails in an example"

    def kind(self, id: str) -> str:
        row = self._fault(id)
        return f"{row.grade}{'' if row.false else '†'}"

    def caveat(self, id: str) -> str:
        """What keeps a counterexample from showing that the step is false."""
        row = self._ledger[id]
        if row.false:
            return ""
        if not (place := row._entry.counterexample):
            return "(The machine has not checked that this point meets every assumption.)"
        restated = listed(sorted(self._ledger[each].ref for each in place.example.restated))
        return (
            f"(The machine has checked only the first steps of that run, and "
            f"{restated} only as restated for it.)"
        )

    # The example of a fault

    def _place(self, id: str) -> Counterexample:
        place = self._ledger[id]._entry.counterexample
        assert place
        return place

    def _value(self, id: str, name: str) -> Expr:
        example = self._place(id).example
        return number(example.n) if name == "n" else example.values[name].entries[0]

    def example(self, id: str, *names: str) -> str:
        return ", ".join(f"${self._latex(Relation(symbol(k), '=', self._value(id, k)))}$" for k in names)

    def iteration(self, id: str) -> str:
        return str(self._place(id).k)

    def start(self, id: str) -> str:
        point = self._ledger[id]._witness
        assert point and point["k"] == 0
        return self._latex(number(point["x"]))

    def loss(self, id: str) -> str:
        """H in one dimension, with its spline written out."""
        (term,) = self._value(id, "H").args
        y, three = symbol("y"), number(3)
        spline = replace(self._value(id, "spline"), {symbol("s"): y, symbol("t"): three})
        return self._latex(replace(term, {Expr("spline", y, three): spline}))
