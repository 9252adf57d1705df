"""`decide`: the search proposes a certificate, and only the checker's acceptance makes it a verdict."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import sympy as sp

from .._checker.certificate import Checked, Question, verify
from .._checker.limits import Refused, require, within
from .answer import Attempt, Contradiction, Unsettled
from .reading import proof_entries, said, witness_entry
from .region import Point
from .symbolic import Symbols, Translation, Unsupported, check_arguments, to_set, to_sympy
from .verdict import Step, Verdict

TIMEOUT = 10.0


def decide(
    relation: Any, domain: Mapping[sp.Symbol, sp.Set], given: Iterable[Any] = (), *, timeout: float = TIMEOUT
) -> Verdict:
    """Prove a relation for every point of a domain, refute it at a rational point, or say "undecided".

    relation: a sympy <, <=, >, >=, Eq or Ne, or an And of them. It may use rationals, E, pi, +, −, ×, /,
        powers, exp, log, Abs, Min, Max, sin, cos, tan, atan, sinh, cosh and tanh, and must be defined
        wherever the hypotheses hold.
    domain: for each symbol an Interval, a FiniteSet or a Union of them. Ends may be open or infinite, and
        may depend on other symbols, as in {b: Interval(1, 2), x: Interval(0, b)}.
    given: further hypotheses, as relations. Each must be defined where the domain and those before it hold.
    timeout: in seconds; when it passes, the verdict is "undecided".

    Raises ValueError for a float, a symbol without a domain, an empty domain, hypotheses that are found to
    contradict each other, or a question beyond the limits of size.
    """
    given = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    check_timeout(timeout)
    try:
        check_arguments(relation, domain, given)
        translation = Translation(relation, domain, given)
    except Unsupported as error:
        return Verdict("undecided", relation, dict(domain), reason=str(error), given=given)
    except RecursionError:
        raise ValueError("the relation is nested too deeply") from None
    question, symbols = translation.question, {name: v for v, name in translation.names.items()}
    blank = Verdict("undecided", relation, dict(domain), given=given, question=question)
    with within(float(timeout)):
        verdict = _answer(blank, Attempt(question), symbols, timeout)
        for words, assumed in translation.assumptions() if verdict.certificate else ():
            if settle(assumed, timeout).status != "proved":
                return replace(blank, reason=f"sympy was told that {words}, which its domain does not ensure")
    return verdict


def check_timeout(timeout: Any) -> None:
    if isinstance(timeout, bool) or not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, got {timeout!r}")
    if not float(timeout) > 0:
        raise ValueError(f"timeout must be positive, got {timeout}")


def settle(question: Question, timeout: float = TIMEOUT, hint: Point | None = None) -> Verdict:
    """`decide`, for a question in the checker's own terms."""
    relations, given = ([to_sympy(r, {}) for r in each] for each in (question.relations, question.given))
    relation = relations[0] if len(relations) == 1 else sp.And(*relations, evaluate=False)
    domain = {sp.Symbol(name): to_set(pieces, {}) for name, pieces in question.domain.items()}
    with within(timeout):
        blank = Verdict("undecided", relation, domain, given=tuple(given), question=question)
        return _answer(blank, Attempt(question, hint), {}, timeout)


def _answer(blank: Verdict, attempt: Attempt, symbols: Symbols, timeout: float) -> Verdict:
    try:
        certificate = json.loads(json.dumps(attempt.certificate()))
        try:
            checked = verify(certificate)
            require(checked.question == blank.question, "it answers another question")
        except Refused as error:
            return replace(blank, reason=f"the checker refused the search's certificate: {error}")
        return _accepted(blank, checked, certificate, symbols)
    except TimeoutError:
        reason = f"the time limit of {float(timeout):g} s passed"
    except RecursionError:
        reason = "the search went too deep"
    except (Unsettled, Refused) as error:
        reason = str(error)
    except Contradiction:
        raise
    except (ArithmeticError, LookupError, ValueError) as error:  # a fault in the search costs only a proof
        reason = f"the search gave up with {error!r}"
    if goal := attempt.prover.resisting:
        reason += f"\nThis subgoal resisted: {said(goal.fact, goal.context.facts)}"
    return replace(blank, reason=reason)


def _accepted(blank: Verdict, checked: Checked, certificate: dict[str, Any], symbols: Symbols) -> Verdict:
    proved, steps = checked.verdict == "proved", []  # type: ignore[var-annotated]
    for entry in proof_entries(checked, certificate["steps"]) if proved else [witness_entry(checked)]:
        steps.append(Step(entry.method, tuple(steps[k] for k in entry.because), entry, symbols))
    if not proved:
        point = (checked.point or {}).items()
        witness = {symbols.get(name) or sp.Symbol(name): to_sympy(value, {}) for name, value in point}
        return replace(blank, status="refuted", steps=tuple(steps), witness=witness, certificate=certificate)
    return replace(blank, status="proved", steps=tuple(steps), certificate=certificate)
