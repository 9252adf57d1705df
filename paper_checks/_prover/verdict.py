"""What `decide` returns, and how it is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import sympy as sp

from .._checker.certificate import Question
from .._checker.expressions import Fact, Piece, Relation
from .._checker.text import show
from .reading import confined, said
from .symbolic import Symbols, to_set, to_sympy

Status = Literal["proved", "refuted", "undecided"]


@dataclass(frozen=True, eq=False, repr=False)
class _Source:
    """A checked line, with the reason in words, where {} stands for each of the `terms`."""

    claim: Fact | Relation
    hypotheses: frozenset[Fact]
    reason: str
    terms: tuple[Any, ...]
    symbols: Symbols


class Step:
    """One line of an argument: `statement` holds on `region` by `method`, given the steps in `because`.

    A step that needs more than ranges of its symbols has an Implies as its statement.
    """

    def __init__(self, statement: Any, method: str, because: tuple["Step", ...] = ()) -> None:
        self._source, self.method, self.because = statement, method, because

    @cached_property
    def _where(self) -> tuple[dict[str, tuple[Piece, ...]], list[Fact]]:
        return confined(self._source.hypotheses)

    @cached_property
    def statement(self) -> Any:
        if not isinstance(source := self._source, _Source):
            return source
        *needs, claim = (to_sympy(each, source.symbols) for each in (*self._where[1], source.claim))
        return sp.Implies(sp.And(*needs, evaluate=False), claim, evaluate=False) if needs else claim

    @property
    def region(self) -> dict[sp.Symbol, sp.Set]:
        if not isinstance(source := self._source, _Source) or isinstance(source.claim, Relation):
            return {}
        names = source.claim.expr.symbols.union(*(fact.expr.symbols for fact in source.hypotheses))
        ranges = {name: self._where[0].get(name, [Piece(None, None)]) for name in sorted(names)}
        return {
            source.symbols.get(name) or sp.Symbol(name): to_set(r, source.symbols)
            for name, r in ranges.items()
        }

    @property
    def reason(self) -> str:
        source = self._source
        return source.reason.format(*map(_brief, source.terms)) if isinstance(source, _Source) else ""

    def __repr__(self) -> str:
        if not isinstance(self._source, _Source):
            return f"{self.statement}  [{self.method}]"
        return f"{said(self._source.claim, self._source.hypotheses)}  [{self.method}] {self.reason}".rstrip()

    def _latex_line(self) -> str:
        where = r",\ ".join(rf"{_latex(v)} \in {_latex(s)}" for v, s in self.region.items())
        words = f"{self.method}: {self._source.reason}".split("{}")
        terms = [
            to_sympy(t, self._source.symbols) if _brief(t) == _full(t) != t else _brief(t)
            for t in self._source.terms
        ]
        reason = "".join(
            _words(text) + term for text, term in zip(words, [*map(_latex, terms), ""], strict=True)
        )
        return _latex(self.statement) + (rf",\quad {where}" if where else "") + rf" \\ & \qquad {reason}"


def _full(term: Any) -> str:
    return term if isinstance(term, str) else show(term)


def _brief(term: Any) -> str:
    text = _full(term)
    return text if len(text) <= 240 else f"{text[:160]} … ({len(text)} characters in the certificate)"


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer of `decide`. `print` shows its steps, and Jupyter shows them as LaTeX.

    status: "proved", "refuted" or "undecided".
    witness: for "refuted", a rational point of the domain where the relation is false; otherwise None.
    steps: the argument, drawn from the checked certificate, each step after those that it uses.
    reason: for "undecided", why.
    given: the hypotheses.
    certificate: None if undecided; otherwise what the checker accepted, ready for `json.dump`.
    """

    status: Status
    relation: Any
    domain: Mapping[sp.Symbol, sp.Set]
    steps: tuple[Step, ...] = ()
    witness: dict[sp.Symbol, sp.Rational] | None = None
    reason: str = ""
    given: tuple[Any, ...] = ()
    certificate: dict[str, Any] | None = None
    question: Question | None = field(default=None, compare=False)  # private: in the checker's terms
    uses: frozenset[int] = frozenset()  # private: the indices of the givens that a proof needs

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values: test verdict.status == 'proved'")

    def __repr__(self) -> str:
        detail = f", witness={self.witness}" if self.witness is not None else ""
        return f"Verdict({self.status!r}{detail}{f', reason={self.reason!r}' if self.reason else ''})"

    def __str__(self) -> str:
        statement = self.question or statement_text(self.relation, self.domain)
        lines = [
            f"{self.status}: {statement}",
            *(f"  {n}. {step}{uses}" for n, step, uses in self._numbered()),
        ]
        return "\n".join(lines + [f"  {line}" for line in self._remark().splitlines()])

    def _remark(self) -> str:
        unshown = self.status == "proved" and self.certificate and self.certificate["point"] is None
        return "No rational point was found that meets all the hypotheses." if unshown else self.reason

    def _repr_latex_(self) -> str:
        where = [*(rf"{_latex(v)} \in {_latex(s)}" for v, s in self.domain.items()), *map(_latex, self.given)]
        lines = [rf"& \textbf{{{self.status}:}}\ {_latex(self.relation)} \qquad " + r",\ ".join(where)]
        lines += [rf"{n}.\ & {step._latex_line()}{_words(uses)}" for n, step, uses in self._numbered()]
        lines += [f"& {_words(line)}" for line in self._remark().splitlines()]
        return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"

    def _numbered(self) -> Iterable[tuple[int, Step, str]]:
        numbers = {step: n for n, step in enumerate(self.steps, 1)}
        for step, n in numbers.items():
            uses = ", ".join(map(str, sorted({numbers[other] for other in step.because})))
            yield n, step, f" (by {uses})" if uses else ""


def statement_text(relation: Any, domain: Mapping[sp.Symbol, sp.Set]) -> str:
    text = f"{relation.lhs} = {relation.rhs}" if isinstance(relation, sp.Eq) else str(relation)
    return text + (f" for {domain_text(domain)}" if domain else "")


def domain_text(domain: Mapping[sp.Symbol, sp.Set]) -> str:
    return ", ".join(f"{v} in {_set_text(s)}" for v, s in domain.items())


def _set_text(s: sp.Set) -> str:
    if isinstance(s, sp.Interval):
        return f"{'(' if s.left_open else '['}{s.start}, {s.end}{')' if s.right_open else ']'}"
    return " or ".join(map(_set_text, s.args)) if isinstance(s, sp.Union) else str(s)


def _latex(term: Any) -> str:
    """LaTeX in which a symbol's name cannot end the formula or act as a command."""
    if not isinstance(term, sp.Basic):
        return _words(str(term))
    odd = [s for s in term.free_symbols if not s.name.lstrip("\\").replace("_", "").rstrip("'").isalnum()]
    return str(sp.latex(term, order="none", symbol_names={s: _words(s.name) for s in odd}))


def _words(text: str) -> str:
    return rf"\text{{{text.translate(dict.fromkeys(map(ord, _SPECIAL), ' '))}}}" if text else ""


_SPECIAL = "\\{}$&#%_^~<>"
