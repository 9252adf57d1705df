"""Completing squares: Young's inequality, and every other reason for a quadratic form to be ≥ 0.

The inner products of any vectors form a positive semidefinite matrix. So a semidefinite program, at one
sample of the parameters, shows which facts the goal needs. Their multipliers are then fixed exactly, by the
terms that must cancel. What remains is a quadratic form in the vectors, and its LDLᵀ factors are the squares
to cite.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations_with_replacement, islice, product

import numpy as np
from flint import fmpq
from scipy.linalg import null_space

from ..._checker.expressions import ONE, ZERO, Expr, Relation, total
from .book import Fact, spend
from .combination import Combination
from .forms import TINY, Elimination, Field, Form, Quotient, added
from .samples import Array
from .vectors import Space

_PENALTY = 1e4  # for a term that does not cancel
_MOST_VECTORS, _MOST_STEPS, _MOST_GUESSES = 14, 60, 40
Matrix = dict[Expr, Form]  # symmetric, by rows


def completed(space: Space, search: Combination, point: dict[Expr, float]) -> Iterator[list[Fact]]:
    """Sets of facts, with squares among them, that add up to the goal."""
    field = Field(point)
    free = _independent(space, field)
    if not 0 < len(free) <= _MOST_VECTORS:
        return
    gram = {space.dot(u, v): (u, v) for place, u in enumerate(free) for v in free[: place + 1]}
    gram = {atom: pair for atom, pair in gram.items() if atom not in search.parameters}
    free = [u for u in free if space.dot(u, u) in gram]
    gram = {atom: pair for atom, pair in gram.items() if set(pair) <= set(free)}
    columns = search.columns(point)
    if search.denial not in columns or not gram:
        return
    if (solution := _needed(columns, search.denial, gram, free)) is None:
        return
    needed, cancelled = solution
    one = field.lift(fmpq(1))
    forms = {f: field.of(f.margin) | {f: one} for f in columns if f in needed or f.kind == "product"}
    linear = {key for form in forms.values() for key in form if key not in gram and key is not ONE}
    elimination = Elimination()
    order = sorted(forms, key=lambda fact: fact.kind != "product")
    open_ = [f for f in order if not elimination.add(forms[f], linear) and f.kind != "product"]
    target = {key: -c for key, c in field.of(search.denial.margin).items()}
    guesses = islice(_guesses(elimination, [forms[f] for f in open_], cancelled), _MOST_GUESSES)
    rests = (guess.reduced(target) for guess in guesses)
    recognised = (
        elimination.reduced(each) for each in _recognised(target, {f: forms[f] for f in open_}, needed, field)
    )
    for rest in chain(rests, recognised):
        used = {key: -c for key, c in rest.items() if isinstance(key, Fact)}
        if any(c.value < -TINY for fact, c in used.items() if fact.relation.op != "="):
            continue
        matrix: Matrix = {u: {} for u in free}
        for atom, (u, v) in gram.items():
            if atom in rest:
                matrix[u][v] = matrix[v][u] = rest[atom] * field.lift(fmpq(1, 1 if u is v else 2))
        if (vectors := _factored(matrix, field, search)) is not None:
            yield [*used, *map(space.square, vectors)]


def _independent(space: Space, field: Field) -> list[Expr]:
    """The basis without one vector for each equation."""
    elimination = Elimination()
    for fact in space.equations:
        form: Form = {}
        for vector, coefficient in reversed(space.coordinates(fact.margin).items()):
            if list(value := field.of(coefficient)) == [ONE]:
                form[vector] = value[ONE]
        elimination.add(form)
    dependent = {key for key, _ in elimination.pivots}
    return [each for each in space.basis if each not in dependent]


def _guesses(elimination: Elimination, forms: list[Form], cancelled: set[Expr]) -> Iterator[Elimination]:
    """A multiplier that nothing has fixed is chosen to cancel one more term, in each possible way.

    The terms come first that `cancelled` in the numerical solution.
    """
    if not forms:
        yield elimination
        return
    form = elimination.reduced(forms[0])
    for key in sorted(elimination.choices(form), key=lambda key: (key not in cancelled, key is not ONE)):
        yield from _guesses(Elimination([*elimination.pivots, (key, form)]), forms[1:], cancelled)
    yield from _guesses(elimination, forms[1:], cancelled)


def _recognised(
    target: Form, forms: dict[Fact, Form], weights: dict[Fact, float], field: Field
) -> Iterator[Form]:
    """The target less multiples of the forms, if each weight is near a fraction times a simple product.

    A weight that only just keeps the form semidefinite, as in Young's inequality, cancels no term.
    """
    one = field.lift(fmpq(1))
    powers = [each**power for each in field.values.values() if each.value > TINY for power in (1, -1)][:10]
    products = [one, *powers, *(a * b for a, b in combinations_with_replacement(powers, 2))]

    def near(weight: float) -> Iterator[Quotient]:
        for each in products:
            fraction = Fraction(weight / each.value).limit_denominator(4)
            if fraction and abs(fraction) <= 8 and abs(fraction * each.value - weight) < 3e-3 * abs(weight):
                yield each * field.lift(fmpq(fraction.numerator, fraction.denominator))

    for chosen in islice(product(*(islice(near(weights[fact]), 3) for fact in forms)), 9 if forms else 0):
        rest = target
        for form, weight in zip(forms.values(), chosen, strict=True):
            rest = added(rest, form, -weight)
        yield rest


def _factored(matrix: Matrix, field: Field, search: Combination) -> list[Expr] | None:
    """Vectors whose squares make up the form, with weights that are ≥ 0 at the sample."""
    vectors = []
    while rows := [u for u, row in matrix.items() if any(abs(c.value) > TINY for c in row.values())]:
        if any(u not in matrix[u] or matrix[u][u].value <= TINY for u in rows):
            return None
        pivot = min(rows, key=lambda u: matrix[u][u].size)
        row = matrix.pop(pivot)
        if search.everywhere.fail(Relation(ZERO, "<=", field.term(row[pivot]))).all():
            return None
        vectors.append(total([field.term(c / row[pivot]) * v for v, c in row.items() if c]))
        for u in (u for u in matrix if row.get(u)):
            matrix[u] = added(matrix[u], row, -row[u] / row[pivot])
        matrix = {u: {v: c for v, c in each.items() if c and v is not pivot} for u, each in matrix.items()}
    return vectors


def _needed(
    columns: dict[Fact, Form], denial: Fact, gram: dict[Expr, tuple[Expr, Expr]], basis: Sequence[Expr]
) -> tuple[dict[Fact, float], set[Expr]] | None:
    """The facts with a weight in goal = Σ weight·fact + constant + ⟨Q, Gram matrix⟩, where Q ⪰ 0.

    With them come the inner products whose entry of Q is 0, and ONE if the constant is.
    """
    rows = {
        key: place
        for place, key in enumerate(dict.fromkeys([ONE, *gram, *(k for f in columns.values() for k in f)]))
    }

    def size(form: Form) -> float:
        return float(np.linalg.norm(list(form.values()))) or 1.0

    def vector(form: Form) -> Array:
        found = np.zeros(len(rows))
        found[[rows[key] for key in form]] = list(form.values())
        return found / size(form)

    products = [vector(form) for fact, form in columns.items() if fact.kind == "product"]
    across = (
        null_space(np.array(products), 1e-9).T if products else np.eye(len(rows))
    )  # these have free weights
    facts = [fact for fact in columns if fact is not denial and fact.kind not in ("product", "square")]
    signed = [(fact, sign) for fact in facts for sign in ((1, -1) if fact.relation.op == "=" else (1,))]
    plain = np.array([sign * vector(columns[fact]) for fact, sign in signed] + [vector({ONE: 1})]).T
    if not 0 < len(across) <= 250:
        return None
    picks = np.zeros((len(rows), len(basis), len(basis)))
    for atom, (u, v) in gram.items():
        picks[rows[atom], basis.index(u), basis.index(v)] = picks[
            rows[atom], basis.index(v), basis.index(u)
        ] = 1
    slack = np.eye(len(across))
    costs = [fact.cost * (1 + place / 1000) for place, (fact, _) in enumerate(signed)] + [0.01]
    x, q = _semidefinite(
        np.hstack([across @ plain, slack, -slack]),
        np.tensordot(across, picks, 1),
        -across @ vector(columns[denial]),
        np.array(costs + [_PENALTY] * (2 * len(across))),
    )
    if not x[len(costs) :].sum() < 1e-4:
        return None
    weights = x[: len(signed)]
    needed = {
        fact: sign * w * size(columns[denial]) / size(columns[fact])
        for (fact, sign), w in zip(signed, weights, strict=True)
        if w > 3e-3 * max(weights.max(), 0.1)
    }
    entries = {atom: q[basis.index(u), basis.index(v)] for atom, (u, v) in gram.items()} | {
        ONE: x[len(signed)]
    }
    return needed, {key for key, entry in entries.items() if abs(entry) < 1e-3 * max(abs(q).max(), 0.1)}


def _semidefinite(a: Array, picks: Array, b: Array, costs: Array) -> tuple[Array, Array]:
    """x and Q, to minimise costs·x + tr(Q)/100 with a·x + ⟨picks, Q⟩ = b, x ≥ 0 and Q ⪰ 0.

    A primal-dual interior point method, with the direction of Helmberg, Kojima and Monteiro.
    """
    size, flat = picks.shape[1], picks.reshape(len(picks), -1)
    x, s, y = 1e3 / costs, costs.copy(), np.zeros(len(b))
    q, z = 1e5 * np.eye(size), np.eye(size) / 100  # the dual starts feasible, and stays so
    length = 0.0
    for _ in range(_MOST_STEPS):
        spend(0.5 + len(b) ** 2 * (len(x) + size**2) / 2e6)
        gap = (x @ s + np.vdot(q, z)) / (len(x) + size)
        if gap < 1e-7:
            break
        target = gap * (0.1 if length > 0.7 else 0.4)
        try:
            inverse = np.linalg.inv(z)
            schur = (a * (x / s)) @ a.T + flat @ (q @ picks @ inverse).reshape(len(b), -1).T
            dy = np.linalg.solve(schur, b - target * (a @ (1 / s) + flat @ inverse.ravel()))
            ds, dz = -a.T @ dy, -np.tensordot(dy, picks, 1)
            dx, dq = (target - x * ds) / s - x, target * inverse - q - q @ dz @ inverse
            dq = (dq + dq.T) / 2
            primal, dual = _longest(x, dx, q, dq), _longest(s, ds, z, dz)
        except np.linalg.LinAlgError:
            break
        x, q, length = x + primal * dx, q + primal * dq, min(primal, dual)
        y, s, z = y + dual * dy, s + dual * ds, z + dual * dz
    return (x if gap < 1e-3 else x * np.nan), q


def _longest(x: Array, dx: Array, q: Array, dq: Array) -> float:
    """A step of at most 1 that keeps x and Q well inside their cones."""
    root = np.linalg.inv(np.linalg.cholesky(q))
    steepest = min((dx / x).min(), np.linalg.eigvalsh(root @ dq @ root.T)[0])
    return 1.0 if steepest > -0.95 else float(-0.95 / steepest)
