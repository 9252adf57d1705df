"""One question that a step comes down to, and the prover's certified answer."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .. import _prover
from .._checker.certificate import Question
from .._checker.expressions import Expr
from .._checker.text import show
from .._prover import Verdict
from .terms import REALS

_LEAN_TIMEOUT = 0.5  # seconds for a first try without some of the facts
_settled: dict[object, Verdict] = {}


@dataclass(frozen=True)
class Check:
    """One question that a step comes down to.

    role: "claim"; "condition", for those of a citation; or "premise", of a counterexample.
    about: the citation, the case, or the assumption that it concerns.
    terms: what each symbol of the question stands for.
    """

    role: Literal["claim", "condition", "premise"]
    about: str
    question: Question
    terms: Mapping[str, Expr]
    timeout: float

    @cached_property
    def _answer(self) -> Verdict | str:
        lean = _lean(self.question)
        if lean.given != self.question.given:  # what follows from fewer facts follows from all
            answer = _settle(lean, min(self.timeout, _LEAN_TIMEOUT))
            if not isinstance(answer, str) and answer.status == "proved":
                return answer
        return _settle(self.question, self.timeout)

    @property
    def verdict(self) -> Verdict | None:
        """None if the question was refused."""
        return None if isinstance(self._answer, str) else self._answer

    @property
    def status(self) -> str:
        return "undecided" if self.verdict is None else self.verdict.status

    @property
    def trouble(self) -> str:
        """Why it is not proved, in a line or two."""
        goal = " and ".join(map(show, self.question.relations))
        if self.verdict is None or self.status == "undecided":
            outcome = f"is undecided: {self._answer if self.verdict is None else self.verdict.reason}"
        else:
            point = ", ".join(f"{name} = {value}" for name, value in (self.verdict.witness or {}).items())
            opaque = any(e.op != "var" or e.value == "k" for e in self.terms.values())
            outcome = "does not follow: it is false" if self.question.given or opaque else "is false"
            outcome += f" at {point}" * bool(point)
        lead = {"claim": "", "condition": "the condition ", "premise": "the premise "}[self.role]
        return f"{lead}{goal}{f' ({self.about})' * bool(self.about)} {outcome}"


def _settle(question: Question, timeout: float) -> Verdict | str:
    """Once for each question that can be settled. Text says why a question was refused."""
    key = (question.relations, tuple(question.domain.items()), question.given)
    try:
        verdict = _settled[key] if key in _settled else _prover.settle(question, timeout)
    except ValueError as error:  # such as hypotheses that contradict each other
        return str(error)
    if verdict.status != "undecided":
        _settled[key] = verdict
    return verdict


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
