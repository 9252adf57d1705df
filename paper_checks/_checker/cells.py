"""One rational point in each open cell of a cylindrical algebraic decomposition.

Take irreducible polynomials in x and y = (y₁, …). Over a connected set of y on which none of their leading
coefficients, discriminants and resultants in x vanishes, their real roots in x are simple, distinct and
continuous. So between two neighbouring roots each has one sign. The cells so made are dense in the box.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise

from flint import fmpq, fmpq_poly, fmpz

from .limits import BITS, require, tick
from .normal import Poly, bounded, factor

Box = dict[int, tuple[fmpq | None, fmpq | None]]  # by the variable's index; None is an infinite end
_MOST_WORK, _MOST_DEGREE = 30_000, 400  # one call of flint cannot be interrupted


def cell_points(polys: list[Poly], box: Box) -> Iterator[dict[int, fmpq]]:
    """The box must name every variable of the polynomials. Its first is eliminated first."""
    if not box:
        yield {}
        return
    (i, (lo, hi)), *rest = box.items()
    require(lo is None or hi is None or lo < hi, "a range has no interior")
    ring = polys[0].context()
    ends = [ring.gen(i) - end for end in (lo, hi) if end is not None]
    factors = list({str(q): q for poly in (*polys, *ends) for q, _ in factor(poly)[1]}.values())
    moving = [q for q in factors if q.degrees()[i]]
    leading = [divmod(q, ring.gen(i) ** q.degrees()[i])[0] for q in factors]
    below = [ring.constant(1), *leading]  # the projection
    if rest:
        below += [_resultant(q, q.derivative(i), i) for q in moving if q.degrees()[i] > 1]
        below += [_resultant(a, b, i) for a, b in combinations(moving, 2)]
    for point in cell_points(below, dict(rest)):
        for x in _between_roots([q.subs(point) for q in moving], i):  # type: ignore[arg-type]
            if (lo is None or lo < x) and (hi is None or x < hi):
                yield {**point, i: x}


def _resultant(a: Poly, b: Poly, i: int) -> Poly:
    degree = a.degrees()[i] * b.total_degree() + b.degrees()[i] * a.total_degree()
    others = sum(1 for j, k in zip(a.degrees(), b.degrees(), strict=True) if j or k) - 1
    require(min(a.degrees()[i], b.degrees()[i]) < 2 or degree**others <= _MOST_WORK, "too many cells")
    require(degree <= _MOST_DEGREE and len(a) * len(b) <= _MOST_WORK, "too many cells")
    tick(len(a) * len(b) * int(degree))
    return bounded(a.resultant(b, i))


def _between_roots(polys: list[Poly], i: int) -> list[fmpq]:
    """One fraction in each open interval that the roots leave. No two of the polynomials share a root."""
    chains = [_sturm_chain(poly, i) for poly in polys]
    cost = 25 + sum(len(f) * (2 + int(f.numer().height_bits()) // 1000) for chain in chains for f in chain)

    def roots_above(x: fmpq) -> int:  # by Sturm's theorem, up to a constant
        tick(cost)
        changes = 0
        for chain in chains:
            signs = [y > 0 for f in chain if (y := f(x)) != 0]
            changes += sum(a != b for a, b in pairwise(signs))
        return changes

    ratios = (abs(c / f.leading_coefficient()).ceil() for f, *_ in chains for c in f.coeffs())
    far = fmpq(2 ** (1 + max(ratios, default=fmpz(0)).bit_length()))  # beyond Cauchy's bound on the roots
    most, fewest = roots_above(-far), roots_above(far)
    gaps = {most: -far, fewest: far}  # an interval is known by the count of the roots above it
    pending = [(-far, most, far, fewest)]
    while pending:
        a, above_a, b, above_b = pending.pop()
        if above_a - above_b > 1:
            x, k = _middle(a, b), 1
            while any(f(x) == 0 for f, *_ in chains):  # try distinct points of the middle third
                x, k = a + (b - a) * fmpq(k, 2 * k + 1), k + 1
            count = roots_above(x)
            gaps[count] = x
            pending += [(a, above_a, x, count), (x, count, b, above_b)]
    return sorted(gaps.values())


def _sturm_chain(poly: Poly, i: int) -> list[fmpq_poly]:
    """f, f′, and then each remainder negated. Scaling by a positive number keeps the signs."""
    table = {powers[i]: c for powers, c in poly.terms()}
    f = fmpq_poly([table.get(k, 0) for k in range(max(table) + 1)])
    chain = [f, f.derivative()]
    while chain[-1].degree() > 0:
        rest = (chain[-2] % chain[-1]).numer()
        tick(10 + len(rest) * int(rest.height_bits()) // 100)
        require(rest.degree() * rest.height_bits() <= 100 * BITS, "too many cells")
        chain.append(-fmpq_poly(rest) / (rest.content() or 1))
    return chain


def _middle(a: fmpq, b: fmpq) -> fmpq:
    """A point between a and b: across many orders of magnitude, a geometric middle."""
    if b <= 0:
        return -_middle(-b, -a)
    if a >= 0 and b > 64 * (a + 1):
        return fmpq(2 ** (((a + 1).floor().bit_length() + b.floor().bit_length()) // 2))
    return fmpq(0) if a < 0 else (a + b) / 2
