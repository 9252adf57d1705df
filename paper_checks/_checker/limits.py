"""The limits on size and time. Passing one is a refusal, never a verdict."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

DEPTH, NODES, DIGITS = 100, 50_000, 5_000  # of an expression, and of a number in it
RELATIONS = 500  # in one question, counting each symbol's range as one
CHARTS, STEPS, CHARACTERS = 256, 50_000, 20_000_000  # products of a domain's pieces; a certificate
TERMS, DEGREE, BITS = 20_000, 1_000, 100_000  # of a polynomial, and of its coefficients
VOLUME = 1_000_000  # the product of its degrees, beyond which a factor might have too many terms

_deadline = ContextVar("deadline", default=inf)


class Refused(ValueError):
    """The input is malformed or too large, or a step does not follow."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """After this time, `tick` raises TimeoutError in this thread."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    if time.monotonic() > _deadline.get():
        raise TimeoutError
