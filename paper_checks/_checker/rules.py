"""The ten rules, each with its reason.

A line says: at every real point where all its hypotheses hold, so does its claim. A rule gets the claim, the
earlier lines that it works on, and an `Algebra` that knows the claims of further lines. It returns the
hypotheses that the claim needs, to which `apply` adds those of the further lines.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import arb, fmpq

from .cells import Box, cell_points
from .expressions import SIGNS, Expr, Fact, derivative, replace, symbol
from .limits import precision, remembered, require, tick
from .normal import Algebra, Form
from .signs import ball
from .text import parse_relations

Facts = frozenset[Fact]
NONE: Facts = frozenset()
_MOST_BOXES, _MOST_POINTS = 4_000, 50_000


class Line(NamedTuple):
    claim: Fact
    hypotheses: Facts


Lines = Sequence[Line]


def hypothesis(claim: Fact, lines: Lines, known: Algebra) -> Facts:
    """A statement holds where it holds."""
    return frozenset([claim])


def algebra(claim: Fact, lines: Lines, known: Algebra, equals: Expr) -> Facts:
    """An expression has the signs of one that equals it."""
    known.check_defined(claim.expr)
    known.check_defined(equals)
    require(claim.expr is equals or known.form(claim.expr - equals).num == 0, "the two sides differ")
    require(known.signs(equals) & known.signs(claim.expr) <= SIGNS[claim.op], "the sign does not follow")
    return NONE


def cases(claim: Fact, lines: Lines, known: Algebra, on: Expr, ops: Sequence[str]) -> Facts:
    """A number has one of the signs that it can have. If it can have none, the hypotheses never hold."""
    known.check_defined(on)
    require(len(ops) == len(lines) and all(line.claim == claim for line in lines), "a case has another claim")
    require(not known.signs(on).difference(*(SIGNS[op] for op in ops)), "a case is missing")
    return NONE.union(*(line.hypotheses - {Fact(on, op)} for line, op in zip(lines, ops, strict=True)))


def substitution(claim: Fact, lines: Lines, known: Algebra, values: dict[str, Expr]) -> Facts:
    """The first line holds for any values of its symbols. The other lines prove some of its hypotheses."""
    main, *proofs = lines
    for value in values.values():
        known.check_defined(value)
    mapping = {symbol(name): value for name, value in values.items()}
    require(main.claim.replace(mapping) == claim, "the claim is not that instance")
    left = frozenset(h.replace(mapping) for h in main.hypotheses) - {line.claim for line in proofs}
    return left | _inherited(proofs)


def equality(claim: Fact, lines: Lines, known: Algebra, old: Expr, new: Expr) -> Facts:
    """Replacing a part by an equal one changes neither the value of an expression nor where it is defined."""
    main, equation = lines
    require(equation.claim == Fact(old - new, "="), "the second line is not that equation")
    require(claim.replace({old: new}) == main.claim.replace({old: new}), "the claims differ elsewhere too")
    return _inherited(lines)


def mean_value(claim: Fact, lines: Lines, known: Algebra, of: Expr, by: str, start: Expr, end: Expr) -> Facts:
    """For a < b, f(b) − f(a) is a positive multiple of f′ somewhere between; for a = b it is 0.

    The first line has f defined, and so continuous, on [a, b]. The second has a sign of f′ on (a, b).
    """
    (defined, slope), x = lines, symbol(by)
    known.check_defined(end - start)
    require(claim.expr is replace(of, {x: end}) - replace(of, {x: start}), "the claim is not f(b) - f(a)")
    require(defined.claim.expr is of and slope.claim.expr is derivative(of, by), "that is not the derivative")
    require(SIGNS[slope.claim.op] <= SIGNS[claim.op], "the sign does not follow")
    require(known.has(end - start, ">=" if 0 in SIGNS[claim.op] else ">"), "the ends are out of order")
    rest = defined.hypotheses - {Fact(x - start, ">="), Fact(end - x, ">=")}
    rest |= slope.hypotheses - {Fact(x - start, ">"), Fact(end - x, ">")}
    require(all(by not in e.symbols for e in (start, end, *(h.expr for h in rest))), f"{by} is not free")
    return rest


def increasing(claim: Fact, lines: Lines, known: Algebra, left: Expr, right: Expr) -> Facts:
    """g(a) − g(b) has the sign of a − b, for exp, log, atan, and a positive power on [0, ∞)."""
    require(left.op == right.op and left.op in ("exp", "log", "atan", "^"), "not one increasing function")
    known.check_defined(left - right)
    (a, *power), (b, *same) = left.args, right.args
    require(power == same and claim.expr in (a - b, left - right), "not one increasing function")
    if power:
        rises = known.has(power[0], ">") and known.has(a, ">=") and known.has(b, ">=")
        require(rises, "not one increasing function")
    require(known.signs(a - b) & known.signs(left - right) <= SIGNS[claim.op], "the sign does not follow")
    return NONE


LAWS = {  # each with its hypotheses
    "atan(x) < pi/2": (),
    "atan(x) > -pi/2": (),
    "sin(x) > 0": ("x > 0", "x < pi"),
    "cos(x) > 0": ("x > -pi/2", "x < pi/2"),
}


def law(claim: Fact, lines: Lines, known: Algebra) -> Facts:
    """One of the four LAWS, which any textbook has."""
    laws = {parse_relations(text)[0].fact(): needs for text, needs in LAWS.items()}
    require(claim in laws, "there is no such law")
    return frozenset(parse_relations(text)[0].fact() for text in laws[claim])


def bounds(claim: Fact, lines: Lines, known: Algebra, bits: int = 100) -> Facts:
    """The lines confine the symbols to a finite box. Ball arithmetic is positive on boxes that cover it."""
    known.check_defined(claim.expr)
    names = sorted(claim.expr.symbols)
    forms = known.forms([*(line.claim.expr for line in lines), *map(symbol, names)])
    box = _box(lines, forms)
    ranges: Any = [box.get(forms[-1].atoms.index(symbol(name)), [None]) for name in names]
    require(names and 1 in SIGNS[claim.op] and not any(None in r for r in ranges), "a range is not finite")
    pending, count = [(ranges, 0)], 0  # boxes, each with the number of halvings that led to it
    with precision(min(max(bits, 100), 4096)):
        while pending:
            ranges, level = pending.pop()
            count += 1
            require(count < _MOST_BOXES and level < 40 * len(names), "the balls do not show the sign")
            balls = {name: arb(lo).union(arb(hi)) for name, (lo, hi) in zip(names, ranges, strict=True)}
            if not ball(claim.expr, balls) > 0:
                i = level % len(names)
                lo, hi = ranges[i]
                halves = (lo, (lo + hi) / 2), ((lo + hi) / 2, hi)
                pending += [([*ranges[:i], half, *ranges[i + 1 :]], level + 1) for half in halves]
    return _inherited(lines)


def cells(claim: Fact, lines: Lines, known: Algebra) -> Facts:
    """A polynomial in atoms is ≥ 0 on a box, under strict conditions, if it is at one point of each cell.

    The points where it is negative and the conditions hold form an open set, so some would lie in a cell.
    """
    known.check_defined(claim.expr)
    *others, f = forms = known.forms([*(line.claim.expr for line in lines), claim.expr])
    require(claim.op == ">=" and all(form.den == 1 for form in forms), "not a polynomial that is >= 0")
    conditions = [form.num for form, line in zip(others, lines, strict=True) if line.claim.op == ">"]
    polys, ranges = [f.num, *conditions], _box(lines, forms)
    degrees = {i: max(q.degrees()[i] for q in polys) for i in range(len(f.atoms))}
    box = {i: ranges.get(i, (None, None)) for i in sorted(degrees, key=degrees.__getitem__) if degrees[i] > 0}
    for count, point in enumerate(cell_points(polys, box)):
        tick(10 + sum(map(len, polys)))
        value, *held = (q(*(point.get(i, fmpq(0)) for i in degrees)) for q in polys)
        require(count < _MOST_POINTS, "too many cells")
        require(value >= 0 or any(x <= 0 for x in held), "it is negative on a cell")
    return _inherited(lines)


def _box(lines: Lines, forms: list[Form]) -> Box:
    """Closed ranges, from the lines that say c·atom + d ≥ 0 or > 0."""
    box: Box = {}
    for line, (num, den, atoms) in zip(lines, forms, strict=False):
        if line.claim.op in (">", ">=") and den == 1 and num.total_degree() == sum(num.degrees()) == 1:
            i = num.degrees().index(1)
            c, d = num.leading_coefficient(), num(*(fmpq(0) for _ in atoms))
            lo, hi = box.get(i, (None, None))
            box[i] = (-d / c, hi) if c > 0 else (lo, -d / c)
    return box


def _inherited(lines: Lines) -> Facts:
    return NONE.union(*(line.hypotheses for line in lines))


RULES: dict[str, Callable[..., Facts]] = {
    rule.__name__: rule
    for rule in (hypothesis, algebra, cases, substitution, equality, increasing, law, bounds, cells)
} | {"derivative": mean_value}


def apply(rule: str, claim: Fact, lines: Lines, signs: Lines, **details: Any) -> Line:
    """The line that a rule yields, or Refused."""
    facts = tuple(line.claim for line in signs)
    if rule == "algebra":
        needs = _by_algebra(claim, facts, **details)
    else:
        needs = RULES[rule](claim, lines, Algebra(facts), **details)
    return Line(claim, needs | _inherited(signs))


@remembered
def _by_algebra(claim: Fact, facts: tuple[Fact, ...], equals: Expr) -> Facts:
    """Most steps are of this kind, and half of them recur in other certificates."""
    return algebra(claim, (), Algebra(facts), equals)
