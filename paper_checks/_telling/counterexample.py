"""A refutation: the point, and the values of both sides there."""

from decimal import Decimal
from fractions import Fraction

from flint import arb

from .._checker.certificate import Checked
from .._checker.expressions import Expr, Relation, basic, replace, symbol
from .._checker.limits import Refused, precision
from .._checker.normal import Algebra
from .._checker.signs import ball
from .lines import Line, Part, chain, listed, sentence

_DIGITS, _MOST_DIGITS, _BITS = 5, 20, 4096


def failing(checked: Checked) -> Relation:
    """The first of the relations that the certificate shows to fail at its point."""
    claims = {line.claim for line in checked.lines if not line.hypotheses}
    return next(
        r for r in checked.question.relations if r.fact().opposite().replace(_point(checked)) in claims
    )


def both_sides(relation: Relation, checked: Checked) -> str:
    """Their values at the certificate's point, in words."""
    return _values(*(basic(replace(side, _point(checked))) for side in (relation.lhs, relation.rhs)))


def _point(checked: Checked) -> dict[Expr, Expr]:
    assert checked.point is not None
    return {symbol(name): value for name, value in checked.point.items()}


def counterexample(checked: Checked) -> list[Line]:
    point, relations, relation = _point(checked), checked.question.relations, failing(checked)
    words: list[Part] = []
    if point:
        words = ["at ", *listed([[chain(x, ("=", value))] for x, value in point.items()], ", "), " "]
    if len(relations) > 1:
        words += [(relation,), " fails: "] if not point else ["the part ", (relation,), " fails: "]
    return [sentence(*words, both_sides(relation, checked))]


def _values(left: Expr, right: Expr) -> str:
    """With enough digits to tell the sides apart."""
    if _exact(left - right) == "0":
        return f"both sides are {_size(left, _DIGITS)}"
    for digits in range(_DIGITS, _MOST_DIGITS):
        if rounded(left, digits) != rounded(right, digits):
            return f"the left side is {_size(left, digits)} and the right side {_size(right, digits)}"
    gap = _size(left - right, _DIGITS)
    return f"both sides are about {rounded(left, _DIGITS)}, and left minus right is {gap}"


def _size(e: Expr, digits: int) -> str:
    return _exact(e) or f"about {rounded(e, digits)}"


def _exact(e: Expr) -> str | None:
    """A rational value, if it is short: as a decimal where that ends soon."""
    try:
        q = Algebra().constant(e)
    except Refused:
        return None
    if q is None or q.height_bits() > 40:
        return None
    decimal = f"{Decimal(int(q.p)) / int(q.q):f}"
    if Fraction(decimal) == Fraction(str(q)) and len(decimal) <= 14:
        return decimal.replace("-", "−")
    return str(q).replace("-", "−") if q.q < 100 else None


def rounded(e: Expr, digits: int) -> str:
    with precision(_BITS):
        x = ball(e, {})
        return "0" if x.contains(arb(0)) else x.str(digits, radius=False).replace("-", "−")
