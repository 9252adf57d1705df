"""`decide`: the search proposes a certificate, and only the checker's acceptance makes it a verdict."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import sympy as sp

from .._checker.certificate import Question
from .._checker.limits import within
from .outcome import search
from .region import Point
from .symbolic import Translation, Unsupported, check_arguments
from .verdict import Verdict, verdict_of


def decide(
    relation: Any,
    domain: Mapping[sp.Symbol, sp.Set],
    given: Iterable[Any] = (),
    *,
    timeout: float | None = None,
) -> Verdict:
    """Prove a relation for every point of a domain, refute it at a rational point, or say "undecided".

    relation: a sympy <, <=, >, >=, Eq or Ne, or an And of them. It may use rationals, E, pi, +, −, ×, /,
        powers, exp, log, Abs, Min, Max, sin, cos, tan, atan, sinh, cosh and tanh, and must be defined
        wherever the hypotheses hold.
    domain: for each symbol an Interval, a FiniteSet or a Union of them. Ends may be open or infinite, and
        may depend on other symbols, as in {b: Interval(1, 2), x: Interval(0, b)}.
    given: further hypotheses, as relations. Each must be defined where the domain and those before it hold.
    timeout: in seconds; when it passes, the verdict is "undecided". By default the search is limited by a
        count of its own work, so that the verdict does not depend on the speed of the machine.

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
    with within(timeout):
        outcome = search(question, timeout)
        for words, assumed in translation.assumptions() if outcome.certificate else ():
            if search(assumed, timeout).status != "proved":
                return replace(blank, reason=f"sympy was told that {words}, which its domain does not ensure")
    return replace(verdict_of(outcome, symbols), relation=relation, domain=dict(domain), given=given)


def check_timeout(timeout: Any) -> None:
    if timeout is None:
        return
    if isinstance(timeout, bool) or not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, got {timeout!r}")
    if not float(timeout) > 0:
        raise ValueError(f"timeout must be positive, got {timeout}")


def settle(question: Question, timeout: float | None = None, hint: Point | None = None) -> Verdict:
    """`decide`, for a question in the checker's own terms."""
    return verdict_of(search(question, timeout, hint=hint))
