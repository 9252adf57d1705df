"""What `decide` returns, and how it is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import sympy as sp

from .._checker.certificate import Question
from .._checker.expressions import Expr, Fact, Piece, symbol
from .._checker.text import show
from .._telling import Line, Telling, statement, tell
from .outcome import Outcome
from .reading import Entry, confined, proof_entries, said, witness_entry
from .symbolic import Symbols, to_set, to_sympy

Status = Literal["proved", "refuted", "undecided"]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Step:
    """One line of an argument: `statement` holds on `region` by `method`, given the steps in `because`.

    Parameters
    ----------
    statement : sympy relation
        What the line shows. It is an `Implies` if it needs more than the ranges of its symbols.
    method : str
        The checker's rule, such as "algebra", "cases" or "derivative"; or "witness".
    because : tuple of Step, optional
        The earlier steps that it uses.

    Attributes
    ----------
    region : dict
        An interval for each symbol of the statement.
    reason : str
        How the rule applies, in words.

    Examples
    --------
    >>> from sympy import Interval, Symbol
    >>> from paper_checks import decide
    >>> x = Symbol("x")
    >>> (step,) = decide(x**2 <= x, {x: Interval(0, 1)}).steps
    >>> step.statement, step.method, step.region
    (-x**2 + x >= 0, 'algebra', {x: Interval(0, 1)})
    """

    method: str
    because: tuple["Step", ...]
    _entry: Entry | None = None  # None for a step that does not come from a certificate
    _symbols: Symbols = field(default_factory=dict)

    def __init__(
        self,
        statement: Any = None,
        method: str = "",
        because: tuple["Step", ...] = (),
        _entry: Entry | None = None,
        _symbols: Symbols | None = None,
    ) -> None:
        vars(self).update(method=method, because=because, _entry=_entry, _symbols=_symbols or {})
        if _entry is None:  # otherwise these are drawn from the entry when they are first needed
            vars(self).update(statement=statement, region={}, reason="")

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


def _brief(term: Expr) -> str:
    text = show(term)
    return text if len(text) <= 240 else f"{text[:160]} … ({len(text)} characters in the certificate)"


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer of `decide`.

    `print` shows the statement with a short proof, or with the values of both sides at a counterexample.
    Jupyter shows the same as LaTeX. A verdict has three values, so using it as a bool raises TypeError.

    Attributes
    ----------
    status : {"proved", "refuted", "undecided"}
    relation : sympy relation
        What was asked.
    domain : mapping
        The range of each symbol.
    steps : tuple of Step
        The lines of the checked certificate, without its bookkeeping, each after those that it uses.
    witness : dict or None
        For "refuted", a rational point that meets the hypotheses and at which the relation is false.
    reason : str
        For "undecided", why. Otherwise any remark on how the question was read.
    given : tuple of sympy relations
        The hypotheses.
    certificate : dict or None
        What the checker accepted, ready for `json.dump`. It is None if the verdict is "undecided".

    Examples
    --------
    >>> from sympy import Interval, S, exp, symbols
    >>> from paper_checks import decide
    >>> x = symbols("x")
    >>> print(decide(exp(x) >= 1 + x, {x: S.Reals}))
    proved: exp(x) ≥ 1 + x
      Let g(x) = exp(x) − 1 − x. Then g(0) = g′(0) = 0, and g″(x) = exp(x) ≥ 0,
      so g(x) ≥ 0 by Taylor's theorem.
    >>> verdict = decide(x**2 >= x, {x: Interval(0, 1)})
    >>> verdict.status, verdict.witness
    ('refuted', {x: 1/2})
    >>> print(verdict)
    refuted: x² ≥ x   for 0 ≤ x ≤ 1
      At x = 1/2 the left side is 0.25 and the right side 0.5.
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
        return str(self._telling)

    def _repr_latex_(self) -> str:
        return self._telling.latex()

    @cached_property
    def _telling(self) -> Telling:
        """Without a certificate, as in a pickle of the first release, the steps are listed."""
        lines = tell(self.certificate).lines if self.certificate else tuple(map(_words, self._numbered()))
        remarks = self.reason.splitlines()
        if self.status == "proved" and self.certificate and self.certificate["point"] is None:
            remarks.append("No rational point was found that meets all the hypotheses.")
        head = (
            statement(self.question) if self.question else _words(statement_text(self.relation, self.domain))
        )
        return Telling(self.status, head, (*lines, *map(_words, remarks)))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_telling"}

    def _numbered(self) -> Iterable[str]:
        numbers = {step: n for n, step in enumerate(self.steps, 1)}
        for step, n in numbers.items():
            uses = ", ".join(map(str, sorted({numbers[other] for other in step.because})))
            yield f"{n}. {step} (by {uses})" if uses else f"{n}. {step}"


def _words(text: str) -> Line:
    return Line((text,))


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
        steps.append(Step(None, entry.method, tuple(steps[k] for k in entry.because), entry, symbols))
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
