"""Checking the tables of a proof file, with errors that name the place."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from .. import _typed
from .._checker.expressions import Expr, Piece, basic, rational
from .._checker.signs import ball
from .steps import ProofError
from .terms import Language

TEXTS = (str, list)
_MOST_BITS = 50_000_000  # of a constant, which takes seconds to work out


@contextmanager
def naming(place: str) -> Iterator[None]:
    try:
        yield
    except ProofError:
        raise
    except ValueError as error:
        raise ProofError(f"{place}: {error}") from None
    except RecursionError:
        raise ProofError(f"{place}: it is nested too deeply") from None


def check(table: Any, allowed: Mapping[str, Any], *required: str) -> None:
    if not isinstance(table, Mapping):
        raise ValueError(f"expected a table, and got {table!r:.60}")
    for key, value in table.items():
        if key not in allowed:
            raise ValueError(
                f"`{key}` has no meaning here{hint(key, allowed)}; the keys are {', '.join(allowed)}"
            )
        if not isinstance(value, allowed[key]) or (isinstance(value, bool) and allowed[key] is int):
            names = {
                str: "text",
                list: "a list",
                dict: "a table",
                int: "a whole number",
                bool: "true or false",
            }
            raise ValueError(
                f"`{key}` must be {names.get(allowed[key], 'text or a list of texts')}; got {value!r:.60}"
            )
    for key in set(required) - set(table):
        raise ValueError(f"`{key}` is missing")


def texts(table: Mapping[str, Any], key: str) -> list[str]:
    found = [table[key]] if isinstance(table.get(key), str) else table.get(key, [])
    if not all(isinstance(each, str) for each in found):
        raise ValueError(f"`{key}` must list texts; got {found!r:.60}")
    return found


def listed(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def hint(word: str, known: Mapping[str, Any]) -> str:
    return "".join(f" (did you mean {each!r}?)" for each in get_close_matches(str(word), list(known), 1))


def nonempty(pieces: tuple[Piece, ...]) -> tuple[Piece, ...]:
    """Refuse a range whose ends are numbers that leave nothing between them."""
    for piece in pieces:
        lo, hi = (None if end is None else rational(end) for end in piece[:2])
        if lo is not None and hi is not None and (lo >= hi if piece.lo_open or piece.hi_open else lo > hi):
            raise ValueError("its range is empty")
    return pieces


def interval(pieces: tuple[Piece, ...]) -> tuple[Piece, ...]:
    if len(pieces) > 1 or any(end is not None and rational(end) is None for end in pieces[0][:2]):
        raise ValueError("its range must be one interval with rational ends; put other bounds under `if`")
    return nonempty(pieces)


def constant(name: str, value: Any) -> Expr:
    if isinstance(value, bool) or (e := _typed.expression(str(value), _typed.Names())).symbols:
        raise ValueError(f"the constant {name} must be a number, such as 16 or '2/9'; got {value!r}")
    if _bits(e) > _MOST_BITS:
        raise ValueError(f"the constant {name} is too large to work out: it may have {_MOST_BITS} bits")
    return Language({}, {}).term(e)


def _bits(e: Expr) -> float:
    """About how long the exact value of a term without symbols is. Nothing large is computed."""
    if e.op == "num":
        return float(e.value.height_bits())
    sizes = [_bits(each) for each in e.args]
    if e.op not in ("^", "exp", "sinh", "cosh") or sum(sizes) > _MOST_BITS:
        return 1 + sum(sizes)
    exponent = ball(basic(e.args[-1]), {})
    times = float(exponent.abs_upper()) if exponent.is_finite() else 1.0
    return sum(sizes) + times * (sizes[0] if e.op == "^" else 2)
