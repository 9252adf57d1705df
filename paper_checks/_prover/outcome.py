"""The answer to one question. A search or a store proposes a certificate; only the checker accepts it.

This file is trusted, for `accepted` is the one place where a question becomes proved or refuted.
It loads NumPy only for a search, and never sympy.
"""

from __future__ import annotations

import json
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from .._checker.certificate import Checked, Question, verify
from .._checker.expressions import Expr
from .._checker.limits import CHECKING_WORK, Budget, Refused, require, within

if TYPE_CHECKING:
    from .answer import Attempt
    from .region import Point

# Replays share what they have worked out. Their limit is so wide that their count may depend on their order.
_REPLAY_CACHES: dict[Any, Any] = {}


@dataclass(frozen=True, eq=False)
class Outcome:
    """A verdict in the checker's own terms.

    reason: why it is undecided.
    certificate, checked: what the checker accepted, and the lines that it derived.
    work: how much the search spent.
    """

    question: Question
    reason: str = ""
    certificate: dict[str, Any] | None = None
    checked: Checked | None = None
    work: int = 0

    @property
    def status(self) -> Literal["proved", "refuted", "undecided"]:
        if self.checked is None:
            return "undecided"
        return "proved" if self.checked.verdict == "proved" else "refuted"

    @property
    def point(self) -> dict[str, Expr] | None:
        """A point that meets the hypotheses, if one is known. For "refuted", it is the witness."""
        return None if self.checked is None else self.checked.point


def accepted(question: Question, certificate: Any) -> Outcome:
    """Raises Refused unless the certificate is sound, and is about this very question."""
    checked = verify(certificate)
    require(checked.question == question, "it answers another question")
    return Outcome(question, certificate=certificate, checked=checked)


def replay(question: Question, certificate: Any) -> Outcome | None:
    """The outcome that a stored certificate establishes, if any."""
    try:
        with within(work=CHECKING_WORK) as budget:
            budget.caches = _REPLAY_CACHES
            return accepted(question, certificate)
    except (Refused, TimeoutError):
        return None


def search(
    question: Question, timeout: float | None = None, *, work: float | None = None, hint: Point | None = None
) -> Outcome:
    """Look for a certificate, until a limit is reached: `timeout` seconds, or `work`, or by default WORK.

    `hint` is a point that may be a witness. Raises Contradiction if no point meets the hypotheses.
    """
    from .answer import Attempt

    attempt = Attempt(question, hint)
    with searching(timeout, work) as budget:
        outcome = _finished(attempt, timeout)
    if outcome.status == "undecided" and (goal := attempt.prover.resisting):
        from .reading import said

        resisted = said(goal.fact, goal.context.facts)
        outcome = replace(outcome, reason=f"{outcome.reason}\nThis subgoal resisted: {resisted}")
    return replace(outcome, work=budget.spent)


def searching(timeout: float | None, work: float | None = None) -> AbstractContextManager[Budget]:
    """The limits of a search. Its seconds do not include an import, which on a busy machine takes several."""
    if timeout is not None:
        import_module("scipy.optimize")
    return within(timeout, work=work)


def _finished(attempt: Attempt, timeout: float | None) -> Outcome:
    from .answer import Contradiction, Unsettled

    try:
        certificate = json.loads(json.dumps(attempt.certificate()))  # the checker gets nothing but text
        try:
            return accepted(attempt.question, certificate)
        except Refused as error:
            reason = f"the checker refused the search's certificate: {error}"
    except TimeoutError:
        if timeout is None:
            reason = "the search reached its limit of work; a timeout in seconds lets it run longer"
        else:
            reason = f"the time limit of {float(timeout):g} s passed"
    except RecursionError:
        reason = "the search went too deep"
    except (Unsettled, Refused) as error:
        reason = str(error)
    except Contradiction:
        raise
    except (ArithmeticError, LookupError, ValueError) as error:  # a fault in the search costs only a proof
        reason = f"the search gave up with {error!r}"
    return Outcome(attempt.question, reason)
