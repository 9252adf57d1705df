"""The limits on size and effort. Passing one is a refusal, never a verdict.

Effort is limited by a count of work, which is the same however busy the machine is, or else by the clock.
Each costly operation calls `tick` with an estimate from the sizes of its operands. The estimates were fitted
to timings, so that a unit is somewhat under a microsecond. Soundness does not depend on them.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from math import inf
from typing import Any, TypeVar, cast

from flint import ctx

DEPTH, NODES, DIGITS = 100, 50_000, 5_000  # of an expression, and of a number in it
RELATIONS = 500  # in one question, counting each symbol's range as one
CHARTS, STEPS, CHARACTERS = 256, 50_000, 20_000_000  # products of a domain's pieces; a certificate
TERMS, DEGREE, BITS = 20_000, 1_000, 100_000  # of a polynomial, and of its coefficients
VOLUME = 1_000_000  # the product of its degrees, beyond which a factor might have too many terms
WORK = 15_000_000  # for one question, unless a time limit is given
CHECKING_WORK = 10 * WORK  # for a certificate, which a longer search may have found

Function = TypeVar("Function", bound=Callable[..., Any])


class Refused(ValueError):
    """The input is malformed or too large, or a step does not follow."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)


@dataclass
class Budget:
    """What one task may spend, what it has spent, and the results that it has paid for."""

    deadline: float = inf
    work: float = inf
    spent: int = 0
    caches: dict[Any, Any] = field(default_factory=dict)


_UNLIMITED = Budget()
_budget = ContextVar("budget", default=_UNLIMITED)
_precision_lock = threading.RLock()


@contextmanager
def within(seconds: float | None = None, *, work: float | None = None) -> Iterator[Budget]:
    """Limit a task in this thread by the clock, by a count of work, or by both. The default is WORK.

    A task inside another must keep the outer deadline, but has its own count.
    """
    if work is None:
        work = WORK if seconds is None else inf
    deadline = inf if seconds is None else time.monotonic() + float(seconds)
    budget = Budget(min(deadline, _budget.get().deadline), work)
    token = _budget.set(budget)
    try:
        yield budget
    finally:
        _budget.reset(token)


def tick(work: int = 1) -> None:
    """Count some work. Raises TimeoutError once the task is past its limit."""
    budget = _budget.get()
    budget.spent += work
    if budget.spent > budget.work:
        raise TimeoutError("the limit of work was reached")
    if budget.deadline < inf and time.monotonic() > budget.deadline:
        raise TimeoutError("the time limit passed")


def work_spent() -> int:
    """By the present task."""
    return _budget.get().spent


def remembered(function: Function) -> Function:
    """Cache results for one task only, so that its count does not depend on what ran before it."""

    @wraps(function)
    def cached(*args: Any, **keywords: Any) -> Any:
        caches = _budget.get().caches
        if function not in caches:
            caches[function] = lru_cache(maxsize=20_000)(function)
        return caches[function](*args, **keywords)

    return cast(Function, cached)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set the precision of balls. flint has one setting for all threads, so they take turns."""
    with _precision_lock, ctx.workprec(bits):
        yield
