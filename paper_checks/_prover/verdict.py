"""What `decide` returns, and how it is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import sympy as sp

from .._checker.certificate import Question
from .._checker.expressions import Expr, Fact, Piece, symbol
from .._checker.text import show
from .outcome import Outcome
from .reading import Entry, confined, proof_entries, said, witness_entry
from .symbolic import Symbols, to_set, to_sympy

Status = Literal["proved", "refuted", "undecided"]


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """One line of an argument: `statement` holds on `region` by `method`, given the steps in `because`.

    A step that needs more than ranges of its symbols has an Implies as its statement.
    """

    method: str
    because: tuple["Step", ...]
    _entry: Entry | None = None  # None in a pickle from before there were certificates
    _symbols: Symbols = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_box" in state:
            state["region"] = {v: each.as_set() for v, each in state.pop("_box").items()}
            state["reason"] = state.pop("_reason").format(*state.pop("_terms"))
        vars(self).update(state)

    @cached_property
    def statement(self) -> Any:
        assert self._entry
        facts = (*confined(self._entry.hypotheses)[1], self._entry.claim)
        *needs, claim = (to_sympy(each, self._symbols) for each in facts)
        return sp.Implies(sp.And(*needs, evaluate=False), claim, evaluate=False) if needs else claim

    @cached_property
    def region(self) -> dict[sp.Symbol, sp.Set]:
        assert self._entry
        claim, hypotheses, *_ = self._entry
        names = {
            name for fact in (claim, *hypotheses) if isinstance(fact, Fact) for name in fact.expr.symbols
        }
        ranges = dict.fromkeys(sorted(names), (Piece(None, None),)) | confined(hypotheses)[0]
        return {to_sympy(symbol(name), self._symbols): to_set(r, self._symbols) for name, r in ranges.items()}

    @cached_property
    def reason(self) -> str:
        assert self._entry
        return self._entry.reason.format(*map(_brief, self._entry.terms))

    def __repr__(self) -> str:
        line = said(*self._entry[:2]) if self._entry else statement_text(self.statement, self.region)
        return f"{line}  [{self.method}] {self.reason}".rstrip()

    def _latex_line(self) -> str:
        where = r",\ ".join(rf"{_latex(v)} \in {_latex(s)}" for v, s in self.region.items())
        words, terms = (self._entry.reason, self._entry.terms) if self._entry else (self.reason, ())
        shown = [_latex(to_sympy(t, self._symbols) if _brief(t) == show(t) else _brief(t)) for t in terms]
        pieces = zip(f"{self.method}: {words}".split("{}"), [*shown, ""], strict=True)
        reason = "".join(_words(text) + term for text, term in pieces)
        return _latex(self.statement) + (rf",\quad {where}" if where else "") + rf" \\ & \qquad {reason}"


def _brief(term: Expr) -> str:
    text = show(term)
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


def verdict_of(outcome: Outcome, symbols: Mapping[str, sp.Symbol] = {}) -> Verdict:
    """An outcome in sympy's terms. Names that are not in `symbols` become plain symbols."""
    question, checked, certificate = outcome.question, outcome.checked, outcome.certificate
    relations = [to_sympy(r, symbols) for r in question.relations]
    relation = relations[0] if len(relations) == 1 else sp.And(*relations, evaluate=False)
    domain = {to_sympy(symbol(name), symbols): to_set(r, symbols) for name, r in question.domain.items()}
    given = tuple(to_sympy(r, symbols) for r in question.given)
    if checked is None or certificate is None:
        return Verdict("undecided", relation, domain, reason=outcome.reason, given=given, question=question)
    if outcome.status == "proved":
        entries, witness = proof_entries(checked, certificate["steps"]), None
    else:
        entries, point = [witness_entry(checked)], checked.point or {}
        witness = {to_sympy(symbol(name), symbols): to_sympy(value, {}) for name, value in point.items()}
    steps: list[Step] = []
    for entry in entries:
        steps.append(Step(entry.method, tuple(steps[k] for k in entry.because), entry, symbols))
    return Verdict(outcome.status, relation, domain, tuple(steps), witness, "", given, certificate, question)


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
