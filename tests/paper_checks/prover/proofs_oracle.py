"""An evaluator that shares no code with the prover, and seeded random inequalities to try on both."""

import itertools
import math
import random

import mpmath
import sympy as sp
from sympy import Abs, Interval, Max, Min, Rational, exp, log, oo, sqrt

mp = mpmath.mp.clone()
mp.dps = 90
x, y, p = sp.symbols("x y p")
SLIVER = Rational(1, 10**9)


class Undefined(Exception):
    pass


def value(node, point):
    """The real value at a rational point: a Rational where that is exact, and otherwise 90 digits."""
    if node.is_Symbol or node.is_Rational:
        return point.get(node, node)
    if not node.args:
        return {sp.E: +mp.e, sp.pi: +mp.pi}[node]
    args = [value(arg, point) for arg in node.args]
    name, exact = node.func.__name__, all(isinstance(arg, Rational) for arg in args)
    if name == "Pow":
        whole = isinstance(args[1], Rational) and args[1].is_Integer
        if (args[0] == 0 and args[1] <= 0) or (args[0] < 0 and not whole):
            raise Undefined
        if args[0] in (0, 1):
            return sp.S(int(args[0]))
        return args[0] ** args[1] if exact and whole and abs(args[1]) < 99 else real(args[0]) ** real(args[1])
    if name in ("sin", "cos", "tan", "atan"):
        return sp.S(int(name == "cos")) if args[0] == 0 else getattr(mp, name)(real(args[0]))
    if name == "log" and args[0] <= 0:
        raise Undefined
    if name in ("log", "exp"):
        return (
            sp.S(int(name == "exp")) if args[0] == (name == "log") * 1 else getattr(mp, name)(real(args[0]))
        )
    args = args if exact else [real(arg) for arg in args]
    if name == "Mul":
        return sp.Mul(*args) if exact else mp.fprod(args)
    return {"Add": sum, "Max": max, "Min": min}.get(name, lambda only: abs(only[0]))(args)


def real(number):
    return mp.mpf(number.p) / number.q if isinstance(number, Rational) else number


def truth(relation, point):
    """True, False, or None if the sides agree to 70 digits without being rational."""
    if isinstance(relation, sp.Implies):
        needs, claim = relation.args
        return truth(claim, point) if all(truth(each, point) for each in _conjuncts(needs, point)) else None
    left, right = value(relation.lhs, point), value(relation.rhs, point)
    if isinstance(left, Rational) and isinstance(right, Rational):
        return bool(relation.func(left, right))
    gap = real(left) - real(right)
    if abs(gap) <= mp.mpf(10) ** -70 * (1 + abs(real(left))):
        return None
    return bool(relation.func(int(mp.sign(gap)), 0))


def _conjuncts(needs, point):
    """The hypotheses; a false one if any is undefined at the point."""
    try:
        return [each for each in sp.And.make_args(needs) if value(each.lhs, point) is not None]
    except Undefined:
        return [sp.Gt(0, 0, evaluate=False)]


def points(domain, rng, count, planted=()):
    """Rational points of a box: its corners, points very near them, planted ones, and random ones."""
    choices = []
    for span in domain.values():
        lo = span.start if span.start.is_finite else min(span.end, 0) - 30
        hi = span.end if span.end.is_finite else lo + 60
        tried = [
            lo,
            hi,
            0,
            1,
            *planted,
            *(lo + (hi - lo) * Rational(rng.randrange(999), 999) for _ in range(8)),
        ]
        tried += [end + sign * SLIVER**k for end, sign in ((lo, 1), (hi, -1)) for k in (1, 2)]
        closed = [end for end, is_open in ((lo, span.left_open), (hi, span.right_open)) if not is_open]
        inside = (t for t in map(sp.S, tried) if lo < t < hi or t in closed)
        choices.append(list(dict.fromkeys(inside)))
    if math.prod(map(len, choices)) <= count:
        rows = itertools.product(*choices)
    else:
        rows = ([rng.choice(values) for values in choices] for _ in range(count))
    return [dict(zip(domain, row, strict=True)) for row in rows]


def audit(verdict, rng, planted=(), count=150):
    """Fail if high-precision evaluation contradicts the verdict, or any step of its proof."""
    assert not any(sign in verdict.reason for sign in ("refused", "too deep", "gave up")), str(verdict)
    if verdict.status == "refuted":
        assert all(verdict.witness[v] in span.subs(verdict.witness) for v, span in verdict.domain.items()), (
            verdict
        )
        assert all(truth(each, verdict.witness) is not False for each in verdict.given), str(verdict)
        agree = truth(verdict.relation, verdict.witness)
        assert agree is False or (agree is None and verdict.relation.rel_op in ("<", ">", "!=")), str(verdict)
    if verdict.status == "proved":
        for point in points(verdict.domain, rng, count, planted):
            if all(truth(each, point) for each in verdict.given):
                assert truth(verdict.relation, point) is not False, (point, str(verdict))
        audit_steps(verdict, rng, 6)


def audit_steps(verdict, rng, count):
    for step in verdict.steps:
        for point in points(step.region, rng, count):
            assert truth(step.statement, point) is not False, (point, step, str(verdict))


def _small(rng):
    return Rational(rng.randint(-6, 6), rng.choice([1, 1, 2, 3, 7]))


def _span(rng, lowest=-3):
    lo = rng.choice([lo for lo in (-oo, -3, -1, Rational(-1, 2), 0, 0, 1) if lo >= lowest])
    hi = rng.choice([hi for hi in (0, Rational(1, 2), 1, 1, 3, oo) if hi > lo])
    return Interval(lo, hi, rng.random() < 0.4, rng.random() < 0.4)


def _relation(rng, left, right):
    return rng.choice([sp.Ge, sp.Ge, sp.Ge, sp.Gt])(left, right, evaluate=False)


def _polynomial(rng, symbols, degree):
    terms = (_small(rng) * sp.Mul(*rng.choices(symbols, k=rng.randint(0, degree))) for _ in range(3))
    return sp.Add(*terms)


def polynomial_case(rng):
    """A sum of squares, perhaps lowered a little."""
    symbols = [x, y][: rng.randint(1, 2)]
    domain = {v: _span(rng, -oo) for v in symbols}
    f = _polynomial(rng, symbols, 2) ** 2 * rng.choice([1, x, 1 - x]) + _polynomial(
        rng, symbols, 1
    ) ** 2 * rng.randint(0, 1)
    return _relation(rng, sp.expand(f), rng.choice([0, 0, SLIVER, -SLIVER])), domain, ()


def sliver_case(rng):
    """Always false, but only on a width of 1e-9."""
    at = Rational(rng.randrange(1, 997), 997)
    dip = (x - at) * (x - at - SLIVER)
    f = rng.choice(
        [
            sp.expand(dip * (1 + _polynomial(rng, [x], 2) ** 2)),
            sp.expand(dip + (y - at) ** 2),
            dip * (1 + x) ** p,
            (1 + dip) ** p - 1,
            sqrt(1 + sp.expand(dip)) - 1,
            exp(dip) - 1,
            log(2 + dip) - log(2),
            Abs(x - at) - SLIVER / 2,
            p * x / at + 1 - p - (x / at) ** p - SLIVER**2 * p * (1 - p) / 8,
        ]
    )
    domain = {x: Interval(0, 1), y: Interval(0, 1), p: Interval.open(0, 1)}
    return sp.Ge(f, 0, evaluate=False), {v: domain[v] for v in domain if f.has(v)}, (at, at + SLIVER / 4)


def endpoint_case(rng):
    """Always false, but only at a closed end, or within 1e-9 of it."""
    grows = [
        x,
        x**2,
        x**p,
        sqrt(x),
        log(1 + x),
        exp(x) - 1,
        (1 + x) ** p - 1,
        1 + p * x - (1 + x) ** p,
        x / (1 + x),
    ]
    f, end = rng.choice(grows) * rng.choice([1, 2 - x, 1 + x**2]) + rng.choice([0, *grows]), _small(rng)
    side = rng.choice([1, -1])
    f, span = f.subs(x, side * (x - end)), Interval(*sorted([end, end + side]))
    relation = rng.choice([sp.Gt(f, 0, evaluate=False), sp.Ge(f, SLIVER**3, evaluate=False)])
    return relation, {x: span, p: Interval.open(0, 1)}, (end,)


def taylor_case(rng):
    """A power, exp or log against its Taylor polynomial, whose last coefficient may be a little off."""
    f = rng.choice(
        [(1 + x) ** rng.choice([p, -p, 1 + p, 2 - p, _small(rng)]), exp(x), log(1 + x), 1 / (1 + x) ** p]
    )
    terms = [f.diff(x, k).subs(x, 0) * x**k / sp.factorial(k) for k in range(rng.randint(2, 4))]
    terms[-1] *= rng.choice([1, 1, 1 + SLIVER, 1 - SLIVER, 2])
    sides = [f, sp.Add(*terms)][:: rng.choice([1, -1])]
    return _relation(rng, *sides), {x: _span(rng, -1), p: Interval.open(0, 1)}, (SLIVER, -SLIVER, SLIVER**2)


def _tree(rng, depth):
    if depth == 0:
        return rng.choice([x, x, y, _small(rng), x + 1, 1 - x])
    u, v = _tree(rng, depth - 1), _tree(rng, rng.randrange(depth))
    power = rng.choice([p, 2, 3, -1, Rational(1, 2), Rational(1, 3), 1 - p, -p, y])
    makers = [
        lambda: u + v,
        lambda: u * v,
        lambda: u - v,
        lambda: u**power,
        lambda: Abs(u, evaluate=False) ** power,
    ]
    makers += [lambda: log(u), lambda: Max(u, v), lambda: Min(u, v), lambda: exp(u) if depth < 3 else u]
    return rng.choice(makers)()


def tree_case(rng):
    """Any two expressions, which may well be undefined."""
    while True:
        try:
            relation = _relation(rng, _tree(rng, rng.randint(1, 3)), rng.choice([0, _tree(rng, 1)]))
        except (TypeError, ValueError):  # sympy refuses to compare a complex constant
            continue
        domain = {
            x: _span(rng, -1),
            y: _span(rng, -1),
            p: Interval(0, 1, rng.random() < 0.8, rng.random() < 0.8),
        }
        return relation, domain, ()


def rewriting_case(rng):
    """An expression against what a careless law of powers or logarithms makes of it."""
    u, v = (rng.choice([x, y, -x, x - 1, 1 - y, x - y, x + y, x**2, x * y, -2 * y]) for _ in range(2))
    r, s = (rng.choice([p, 1 - p, 2, Rational(1, 2), Rational(3, 2), Rational(2, 3), -p]) for _ in range(2))
    sides = rng.choice(
        [
            ((u * v) ** r, Abs(u) ** r * Abs(v) ** r),
            (((u * v) ** 2) ** r, (u * v) ** (2 * r)),
            (sqrt(sp.expand(u**2 * v**2)), u * Abs(v)),
            (log(u * v), log(Abs(u)) + log(Abs(v))),
            (log(1 + u**2) * r, log((1 + u**2) ** s)),
            ((Abs(u) ** r) ** s, Abs(u) ** (r + s)),
            ((Abs(u) ** r + v) * (Abs(u) ** r - v), Abs(u) ** (2 * r) - v * u),
            (Max(u, v) * Min(u, 0), u * v),
        ]
    )
    kind = rng.choice([sp.Eq, sp.Eq, sp.Ne, sp.Ge, sp.Le, sp.Gt])
    return kind(*sides, evaluate=False), {x: _span(rng), y: _span(rng), p: Interval.open(0, 1)}, ()


def trigonometric_case(rng):
    """A function against its Taylor polynomial or its tangent, which may be a little off."""
    f, at = rng.choice([sp.sin, sp.cos, sp.atan])(rng.choice([x, 2 * x, -x])), rng.choice([0, 0, 1])
    terms = [f.diff(x, k).subs(x, at) * (x - at) ** k / sp.factorial(k) for k in range(rng.randint(2, 5))]
    sides = [f, sp.Add(*terms) * rng.choice([1, 1, 1 + SLIVER])][:: rng.choice([1, -1])]
    return _relation(rng, *sides), {x: _span(rng)}, (SLIVER, -SLIVER)


def cases(family, count):
    for seed in range(count):
        rng = random.Random(f"{family.__name__} {seed}")
        yield rng, *family(rng)
