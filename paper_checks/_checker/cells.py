"""One rational point in each open cell of a cylindrical algebraic decomposition.

Take irreducible polynomials in x and y = (y₁, …). Over a connected set of y on which none of their leading
coefficients, discriminants and resultants in x vanishes, their real roots in x are simple, distinct and
continuous. So between two neighbouring roots each has one sign. The cells so made are dense in the box.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise
from math import prod

from flint import fmpq, fmpq_poly

from .limits import require, tick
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
    below = [ring.constant(1), *(divmod(q, ring.gen(i) ** q.degrees()[i])[0] for q in factors)]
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
    return bounded(a.resultant(b, i))


def _between_roots(polys: list[Poly], i: int) -> list[fmpq]:
    """A short fraction in each of the open intervals that the real roots of these polynomials leave."""
    tick()
    tables = [{m[i]: c for m, c in q.terms()} for q in polys]
    whole = prod((fmpq_poly([t.get(k, 0) for k in range(max(t) + 1)]) for t in tables), start=fmpq_poly(1))
    require(whole.degree() <= _MOST_DEGREE, "too many cells")
    balls = [z.real for z, _ in whole.numer().complex_roots() if z.imag.is_zero()]  # flint isolates them all
    spans = sorted((x.mid().fmpq() - x.rad().fmpq(), x.mid().fmpq() + x.rad().fmpq()) for x in balls)
    if not spans:
        return [fmpq(0)]
    points = [fmpq(spans[0][0].floor() - 1), fmpq(spans[-1][1].ceil() + 1)]
    for (_, a), (b, _) in pairwise(spans):
        require(a < b, "two roots were not separated")
        scale = 2 ** (1 / (b - a)).ceil().bit_length()  # so that 1/scale < b − a
        points.append(fmpq((a * scale).floor() + 1, scale))
    return points
