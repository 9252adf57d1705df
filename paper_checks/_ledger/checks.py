"""One question that a step comes down to, and its certified answer: from the store, or else by a search."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from .. import _store
from .._checker.certificate import Question
from .._checker.expressions import Expr, Relation, symbol
from .._checker.limits import WORK
from .._checker.text import show
from .._prover.outcome import Outcome, replay, search
from .rules import Statement, with_values
from .terms import REALS, Language

if TYPE_CHECKING:
    from .._prover.verdict import Verdict

_QUICK_WORK = WORK // 100
_LEAN_WORK = WORK // 20  # for a first try without some of the facts


@dataclass(frozen=True)
class Check:
    """One question about real numbers that a step comes down to.

    Attributes
    ----------
    role : str
        "claim"; "condition", for those of a citation; or "premise", of a counterexample.
    about : str
        The citation, the case, or the assumption that it concerns.
    question : tuple
        Its `relations`, their `domain`, and what is `given`. `str` writes it out.
    terms : dict
        What each symbol of the question stands for.
    cited : dict
        The id that each given relation comes from, if it is cited by id alone.
    timeout, work : optional
        Other limits on its search than the usual count of work.

    Examples
    --------
    >>> from paper_checks import Ledger
    >>> check = Ledger()["33-lower"].checks[0]
    >>> check.role, check.status
    ('claim', 'refuted')
    >>> sorted(check.terms)
    ['p', 't']
    """

    role: Literal["claim", "condition", "premise"]
    about: str
    question: Question
    terms: Mapping[str, Expr]
    timeout: float | None = None
    cited: Mapping[Relation, str] = field(default_factory=dict)
    work: int | None = None

    @cached_property
    def _answer(self) -> Outcome | str:
        return _answer(self.question, self.timeout, self.work)

    @property
    def outcome(self) -> Outcome | None:
        """None if the question was refused."""
        return None if isinstance(self._answer, str) else self._answer

    @cached_property
    def verdict(self) -> Verdict | None:
        """None if the question was refused."""
        from .._prover.verdict import verdict_of  # it loads sympy

        return None if self.outcome is None else verdict_of(self.outcome)

    @property
    def status(self) -> str:
        return "undecided" if self.outcome is None else self.outcome.status

    def _in_terms(self, relation: Relation) -> Relation:
        """With each symbol of the question replaced by what it stands for."""
        return with_values(relation, {symbol(name): e for name, e in self.terms.items()})

    @property
    def trouble(self) -> str:
        """Why it is not proved, in a line or two."""
        goal = " and ".join(map(show, self.question.relations))
        lead = "" if self.role == "claim" else f"the {self.role} "
        about = f" ({self.about})" if self.about else ""
        return f"{lead}{goal}{about} {self._failure}"

    @property
    def _failure(self) -> str:
        if isinstance(self._answer, str):
            return f"is undecided: {self._answer}"
        if self.status == "undecided":
            return f"is undecided: {self._answer.reason}"
        point = ", ".join(f"{name} = {show(value)}" for name, value in (self._answer.point or {}).items())
        place = f" at {point}" if point else ""
        return f"does not follow from the facts used: it fails{place}"


def glance(check: Check, work: int) -> str:
    """Its status, if the store or a little work settles it."""
    answer = _answer(check.question, check.timeout, work)
    return "refused" if isinstance(answer, str) else answer.status


def is_quickly_proved(statement: Statement, language: Language) -> bool:
    """For a statement in normal form, by a single question."""
    question, terms = language.question(statement.claims, dict.fromkeys(statement.conditions))
    return glance(Check("condition", "", question, terms), _QUICK_WORK) == "proved"


def _answer(question: Question, timeout: float | None, work: int | None = None) -> Outcome | str:
    """Once in a process for each question. Text says why a question was refused."""
    memory = _store.current().memory
    key = (question.relations, tuple(question.domain.items()), question.given)
    if known := memory.get(key) or memory.get((key, work) if timeout is None else key):
        return known
    try:
        outcome = _stored(question) or _searched(question, timeout, work)
    except ValueError as error:  # such as hypotheses that contradict each other
        return str(error)
    if outcome.status != "undecided":
        memory[key] = outcome
    elif timeout is None:  # what the clock stopped may succeed another time, and so may more work
        memory[key, work] = outcome
    return outcome


def _stored(question: Question) -> Outcome | None:
    lean = _lean(question)
    for certificate in _store.proposals(_key(question)):
        if _is_about(lean, certificate) and lean.given != question.given:
            outcome = replay(lean, certificate)
            if outcome and outcome.status == "proved":
                return outcome
        elif outcome := replay(question, certificate):
            return outcome
    return None


def _searched(question: Question, timeout: float | None, work: int | None) -> Outcome:
    """A proof from fewer facts is quicker to find, and holds for all. A refutation does not carry over."""
    lean, outcome = _lean(question), None
    if lean.given != question.given:
        with suppress(ValueError):
            outcome = search(lean, timeout, work=min(work or WORK, _LEAN_WORK))
    if outcome is None or outcome.status != "proved":
        outcome = search(question, timeout, work=work)
    if outcome.certificate:
        _store.keep(_key(question), outcome.certificate)
    return outcome


def _key(question: Question) -> str:
    return json.dumps(question.as_text())


def _is_about(question: Question, certificate: object) -> bool:
    """Whether it claims to be. The checker decides."""
    return isinstance(certificate, dict) and certificate.get("given") == question.as_text()["given"]


def _lean(question: Question) -> Question:
    """Without the facts that are unlikely to help: those with a free symbol that nothing else mentions."""
    goal, domain, given = question
    if set(goal) <= set(given):
        given = goal
    while True:
        counts = Counter(name for r in (*goal, *given) for name in r.lhs.symbols | r.rhs.symbols)
        loose = {name for name in counts if counts[name] == 1 and domain[name] == REALS}
        kept = tuple(r for r in given if not loose & (r.lhs.symbols | r.rhs.symbols))
        if kept == given:
            ends = {
                s for pieces in domain.values() for piece in pieces for e in piece[:2] if e for s in e.symbols
            }
            return Question(
                goal, {name: domain[name] for name in domain if name in counts or name in ends}, given
            )
        given = kept
