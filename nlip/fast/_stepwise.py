"""Stepwise regression for f = H + Σ g(|xᵢ|), where H is quadratic.

On correlated columns, f can often be lowered by changing one coordinate *and refitting the others*, where
no coordinate can lower it alone. Stepwise regression (Efroymson, 1960) searches by such moves:

    add    a zero enters the support
    drop   a member of the support leaves
    swap   a member leaves, and the zero that best replaces it enters
    admit  only for p = 1: a zero enters by a short step

`_tableau` gives the refit, which keeps ∇H on the support as it is. At a minimum on the support, that
gradient balances the slope of the penalty. So if the penalty of the refitted coordinates were its tangent,
their part in the change of f would cancel, and a formula in one variable would remain. Each move takes
that formula as an *estimate* of the gain, to rank its candidates. It then adds the `_tangent_gap` for the
best few, which makes their gain exact, and takes the best if f falls. After each move `_reweight` brings
the support back near a minimum.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._checks import Index, Vector
from .._terms import Terms
from ._scalar import rounded
from ._screening import highest
from ._subproblem import LEAST_GAIN
from ._tableau import Tableau

CANDIDATES = 64  # zeros that a swap looks at; and all that an exchange on a working set has
SHORTLIST = 12  # candidates, ranked by an estimate, that get a closer look


def stepwise(tableau: Tableau, terms: Terms, fun: float) -> Iterator[None]:
    """Make moves in `tableau` until none lowers f, and yield after each. `fun` is the size of f."""
    least_gain = LEAST_GAIN * abs(fun)
    moves: tuple[Callable[[Tableau, Terms, float], bool], ...] = (add, drop, swap)
    if terms.p == 1:
        is_lasso = terms.penalty.is_power
        moves = (admit,) if is_lasso else (add, drop, admit, swap)
    visited = set()  # supports; or rounding errors could make the search cycle
    _reweight(tableau, terms)
    while (key := np.sort(tableau.support).tobytes()) not in visited:
        visited.add(key)
        if not any(move(tableau, terms, least_gain) for move in moves):
            return
        _reweight(tableau, terms)
        yield


def add(tableau: Tableau, terms: Terms, least_gain: float) -> bool:
    """Let the best zero enter, if that pays."""
    values, estimates = _entering_values(terms, tableau.gradient, tableau.curvatures())
    zeros = _shortlist(estimates, least_gain)
    if len(zeros) == 0:
        return False
    steps = (tableau.coefficients.take(zeros, 1) * -values[zeros]).T
    gains = estimates[zeros] + _tangent_gap(tableau, terms, steps)
    best = rounded(gains).argmax()
    if not gains[best] > least_gain:
        return False
    tableau.enter(zeros[best], values[zeros[best]])
    return True


def admit(tableau: Tableau, terms: Terms, least_gain: float) -> bool:
    """For p = 1: let in a zero whose slope exceeds g′(0), as an active-set method for the lasso does.

    A short step then always pays, although the whole step of `add` may drive members through zero. So the
    zero enters with a tiny value, and `_reweight` finds its size.
    """
    excess = terms.descent_rate(tableau.gradient) - terms.slopes(np.zeros(len(tableau.gradient)))
    sizes = np.maximum(excess, 0) / tableau.curvatures()
    gains = 0.5 * sizes * excess
    best = int(rounded(gains).argmax())
    if not gains[best] > least_gain:
        return False
    tableau.enter(best, np.copysign(1e-9 * sizes[best], -tableau.gradient[best]))
    return True


def drop(tableau: Tableau, terms: Terms, least_gain: float) -> bool:
    """Let the best member leave, if that pays.

    Setting xᵢ to zero moves the support by d = −xᵢ·inverse[i] / inverseᵢᵢ, and H by ∇H·d + ½xᵢ²/inverseᵢᵢ.
    """
    x = tableau.x
    lengths = x / tableau.inverse.diagonal()
    rises = 0.5 * x * lengths
    saved = terms.part(tableau.support).cost(np.abs(x)) + x * tableau.gradient[tableau.support]
    members = _shortlist(saved - rises, least_gain)
    if len(members) == 0:
        return False
    steps = tableau.inverse[members] * -lengths[members, None]
    steps[np.arange(len(members)), members] = -x[members]  # exactly
    gains = _tangent_gap(tableau, terms, steps) - rises[members]
    best = rounded(gains).argmax()
    if not gains[best] > least_gain:
        return False
    tableau.leave(members[best])
    return True


def swap(tableau: Tableau, terms: Terms, least_gain: float) -> bool:
    """Replace a member by a zero, if that pays. Each member is tried with one partner, among `CANDIDATES`."""
    x, pivots, zeros = tableau.x, tableau.inverse.diagonal(), _possible_partners(tableau)
    if len(x) == 0 or len(zeros) == 0:
        return False
    members, lengths = np.arange(len(x)), x / pivots

    # Row i: the gradient and the curvature of each zero, once member i has left. See `Tableau.leave`.
    coefficients = tableau.coefficients.take(zeros, 1)
    gradients = tableau.gradient[zeros] - coefficients * lengths[:, None]
    curvatures = tableau.schur[zeros] + coefficients * coefficients / pivots[:, None]
    curvatures[curvatures <= tableau.least_schur[zeros]] = np.inf

    # The partner is the zero that would lower f most, if it took the size that is best for H.
    rates = terms.descent_rate(gradients)
    sizes = rates / curvatures
    falls = 0.5 * rates * sizes - terms.part(zeros).cost(sizes)
    places = rounded(falls).argmax(axis=1)
    pairs, partners = (members, places), zeros[places]
    values, estimates = _entering_values(terms.part(partners), gradients[pairs], curvatures[pairs])

    # The support refits to the partner, and then moves along inverse[i] until xᵢ is zero.
    steps = (coefficients.take(places, 1) * -values).T
    steps -= tableau.inverse * ((x + steps.diagonal()) / pivots)[:, None]
    steps[members, members] = -x  # exactly
    gains = estimates - 0.5 * x * lengths + _tangent_gap(tableau, terms, steps)
    best = int(rounded(gains).argmax())
    if not gains[best] > least_gain:
        return False
    tableau.leave(best)
    if values[best]:
        tableau.enter(partners[best], values[best])
    return True


def _possible_partners(tableau: Tableau) -> Index:
    """The zeros that would lower H most by entering. None lowers it by more if a member must leave too."""
    zeros = tableau.zeros()
    if len(zeros) <= CANDIDATES:
        return zeros
    falls = np.square(tableau.gradient) / np.maximum(tableau.schur, tableau.least_schur)
    return np.sort(highest(falls, zeros, CANDIDATES))


def _reweight(tableau: Tableau, terms: Terms) -> None:
    """Approach a minimum on the support, by one step of local linear approximation (Zou and Li, 2008).

    The penalty is concave, so its tangent lies above it, and minimising H + tangent lowers f. That minimum
    is where ∇H = −sign(x) g′(|x|). If a coordinate reaches zero on the way there, it leaves the support.
    If it reaches its upper bound, or a move has put it beyond, it is held at that bound from then on.
    """
    while len(tableau.x) > 0:
        x, part = tableau.x, terms.part(tableau.support)
        sizes = np.abs(x)
        change = -np.copysign(part.slopes(sizes), x) - tableau.gradient[tableau.support]
        step = tableau.inverse.dot(change)
        # Which coordinate meets a limit first? `covered` is the step, as a share of the way to that limit.
        outward = step / x  # negative if the coordinate moves towards zero
        covered = -outward
        if terms.boxed:
            covered = np.fmax(covered, outward * sizes / np.maximum(part.upper - sizes, 0))
        first = int(covered.argmax())
        if not covered[first] >= 1:
            tableau.shift(change)
            return
        tableau.shift(change / covered[first])
        bound = np.copysign(terms.part(tableau.support[first]).upper, x[first])
        tableau.leave(first, 0.0 if outward[first] < 0 else bound)


def _entering_values(terms: Terms, gradient: Vector, curvature: Vector) -> tuple[Vector, Vector]:
    """The values with which zeros would enter, and their estimated gains.

    The size t should solve curvature·t = rate − g′(t). Two fixed-point steps from rate / curvature come
    close enough, since `_reweight` follows. The estimate is rate·t − ½curvature·t² − g(t).
    """
    rate = terms.descent_rate(gradient)
    size = rate / curvature
    for _ in range(2):
        slope = np.minimum(terms.slopes(size), rate)
        size = (rate - slope) / curvature
    if terms.boxed:
        size = np.minimum(size, terms.upper)
        slope = np.where(size > 0, rate - curvature * size, slope)  # keeps the formula below true
    return np.copysign(size, -gradient), 0.5 * size * (rate + slope) - terms.cost(size)


def _tangent_gap(tableau: Tableau, terms: Terms, steps: Vector) -> Vector:
    """For each row d of `steps` on the support: Σ g(|x|) − ∇H·d − Σ g(|x + d|).

    At a minimum on the support, this is how far the penalty at x + d lies below its tangent.
    """
    part, ends = terms.part(tableau.support), tableau.x + steps
    tangent = np.add.reduce(part.cost(np.abs(tableau.x))) - steps.dot(tableau.gradient[tableau.support])
    gaps = tangent - np.add.reduce(part.cost(np.abs(ends)), axis=1)
    if not terms.signed:
        gaps[ends.min(axis=1, initial=0) < 0] = -np.inf
    return gaps


def _shortlist(estimates: Vector, least_gain: float) -> Index:
    """The few candidates with the highest estimates above `least_gain`."""
    hopeful = (estimates > least_gain).nonzero()[0]
    if len(hopeful) <= SHORTLIST:
        return hopeful
    return hopeful[rounded(-estimates[hopeful]).argsort(kind="stable")[:SHORTLIST]]
