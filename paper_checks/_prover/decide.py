"""`decide`: the search proposes a certificate, and only the checker's acceptance makes it a verdict."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import sympy as sp

from .._checker.certificate import Question
from .._typed import Typed
from . import arguments
from .outcome import Outcome, search, searching
from .region import Point
from .symbolic import Unsupported
from .verdict import Verdict, verdict_of
from .whole import answer


def decide(
    relation: Any,
    domain: Mapping[Any, Any] | Sequence[str] | str = (),
    given: Iterable[Any] = (),
    *,
    timeout: float | None = None,
) -> Verdict:
    r"""Prove a relation for every point of a domain, refute it at a rational point, or say "undecided".

    A search proposes a certificate, and there is a verdict only if a small exact checker accepts it.

    Parameters
    ----------
    relation : str or sympy relation
        Text such as ``"p(1-p) <= 1/4"``, in plain letters, Unicode or LaTeX, where decimals are exact. Or a
        sympy ``<``, ``<=``, ``>``, ``>=``, ``Eq`` or ``Ne``, or an ``And`` of them. It may use rationals, E,
        pi, arithmetic, powers, exp, log, abs, min, max, sin, cos, tan, atan, sinh, cosh and tanh.
    domain : str, list of str or mapping
        Text such as ``"0 < p < 1, x in R, n whole"``. Or, for each symbol or its name, such text, or an
        ``Interval``, a ``FiniteSet``, a ``Union`` of them, a ``Range``, ``Integers`` or ``Naturals``. Ends
        may be open, infinite or irrational, and may depend on other symbols. A symbol that is declared
        ``integer`` takes only the whole values of its range.
    given : str, sympy relation or list of them, optional
        Further hypotheses. Each must be defined where the domain and those before it hold. In a question
        with text, a symbol that occurs here needs no range.
    timeout : float, optional
        Seconds, on any thread. By default the search is limited by a count of its own work, so that the
        verdict does not depend on the speed of the machine.

    Returns
    -------
    Verdict
        Printing it shows the statement that was checked, and the argument. Its ``status`` is one of:

        - ``"proved"``: the relation is defined and true wherever the hypotheses hold. If no rational point
          was found that meets them, the proof may be vacuous, and printing it says so.
        - ``"refuted"``: it is defined there, and false at the rational point ``witness``.
        - ``"undecided"``: nothing is claimed, and ``reason`` says why.

    Raises
    ------
    ValueError
        For text that cannot be read or has two readings, such as ``1/2x``; a sympy float; a symbol without
        a range; a symbol declared ``rational``, ``prime`` or the like on an interval; an empty domain;
        hypotheses that are found to contradict each other; or a question beyond the limits of size.
    TypeError
        For an argument of another kind, such as the ``bool`` that Python makes of ``a == b``.

    Notes
    -----
    Besides a search that fails or reaches its limit, these give "undecided":

    - A term is not shown to be defined on the whole domain: a pole, even a removable one; ``log(0)``;
      ``0**0``; or a negative base with an exponent that is not whole. ``reason`` then names such a point,
      and a counterexample among the other points, if they were found.
    - The relation is false only at irrational points, as ``(x**2 - 2)**2 > 0`` is, or has another function.
    - sympy has already reduced it to ``True`` or ``False``. Write text, or ``Ge(a, b, evaluate=False)``.
    - A symbol is declared ``positive``, ``nonzero`` or the like, and its range does not ensure that, since
      sympy may have used the declaration.

    sympy rewrites an expression as it is built: ``x*x/x`` has lost its pole before it gets here, and a
    constant under ``Abs`` or ``sqrt`` may have been signed numerically. Text is never rewritten.

    A statement about whole numbers is proved for real ranges that hold them all, and refuted only at whole
    values. One that needs divisibility or an induction stays undecided.

    Examples
    --------
    >>> from paper_checks import decide
    >>> decide("p(1-p) ≤ 1/4", "0 < p < 1").status
    'proved'
    >>> decide(r"\sqrt{xy} \le \frac{x+y}{2}", "x, y > 0").status
    'proved'
    >>> decide("2^n >= n^2", "whole n >= 0").witness
    {n: 3}
    >>> print(decide("ln x <= x - 2", "x >= 0").reason)
    There is no verdict while a term may be undefined.
    log(x) is undefined at x = 0.
    Where it is defined, it is false at x = 1: the left side is 0 and the right side -1.

    With sympy's objects:

    >>> from sympy import Interval, S, oo, symbols
    >>> p, t = symbols("p t")
    >>> domain = {p: Interval.open(0, 1), t: Interval(-S.Half, oo)}
    >>> decide((1 + t) ** p >= 1 + p * t - p * (1 - p) * t**2 / 2, domain).witness
    {p: 1/2, t: -1/2}
    >>> decide((1 + t) ** p >= 1 + p * t - (1 - p) * t**2, domain, given=[t <= 1]).status
    'proved'
    """
    given = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    domain = {} if isinstance(domain, tuple) and not domain else domain
    check_timeout(timeout)
    try:
        typed, translation = arguments.read(relation, domain, given)
    except Unsupported as error:
        ranges = dict(domain) if isinstance(domain, Mapping) else {}
        sets = {v: values for v, values in ranges.items() if isinstance(values, sp.Set)}
        return Verdict("undecided", relation, sets, reason=str(error), given=given)
    except RecursionError:
        raise ValueError("the relation is nested too deeply") from None
    with searching(timeout):
        outcome = answer(typed.question, typed.whole, timeout)
        for words, assumed in translation.assumptions() if outcome.certificate else ():
            if answer(assumed, typed.whole & assumed.domain.keys(), timeout).status != "proved":
                reason = f"sympy was told that {words}, which its domain does not ensure"
                outcome = Outcome(typed.question, reason)
                break
    verdict = _noted(outcome, typed, {name: v for v, name in translation.names.items()})
    if isinstance(domain, Mapping) and not arguments.has_text(relation, domain, given):
        return replace(verdict, relation=relation, domain=dict(domain), given=given)
    return verdict


def settle_typed(typed: Typed, timeout: float | None) -> Verdict:
    """`decide`, for text that has been read."""
    return _noted(answer(typed.question, typed.whole, timeout), typed, {})


def _noted(outcome: Outcome, typed: Typed, symbols: Mapping[str, sp.Symbol]) -> Verdict:
    """The verdict, whose reason ends with the notes on how the text was read."""
    return replace(
        verdict_of(outcome, symbols), reason="\n".join(filter(None, [outcome.reason, *typed.notes]))
    )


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
