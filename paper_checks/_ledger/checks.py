"""One question that a step comes down to, and the prover's certified answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .. import _prover
from .._checker.certificate import Question
from .._checker.expressions import Expr
from .._checker.text import show
from .._prover import Verdict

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
        key = (self.question.relations, tuple(self.question.domain.items()), self.question.given)
        try:
            verdict = _settled[key] if key in _settled else _prover.settle(self.question, self.timeout)
        except ValueError as error:  # such as hypotheses that contradict each other
            return str(error)
        if verdict.status != "undecided":
            _settled[key] = verdict
        return verdict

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
            outcome = "does not follow: it is false" if self.question.given else "is false"
            outcome += f" at {point}" * bool(point)
        lead = {"claim": "", "condition": "the condition ", "premise": "the premise "}[self.role]
        return f"{lead}{goal}{f' ({self.about})' * bool(self.about)} {outcome}"
