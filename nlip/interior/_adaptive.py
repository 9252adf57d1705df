"""The adaptive radius. It is this project's, not the paper's.

Lemmas 3–5 use R only to bound the current iterate, so they hold with Rₖ = max(1, ‖xᵏ‖∞) and the ϑₖ ≥ ϑ
that goes with it. A long step is accepted only if it lowers f by Lemma 3's amount for ϑₖ; failing that,
the paper's step is taken with ϑₖ. So Theorem 2's count stands, however the long steps are chosen and
whether or not R is known.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .._checks import Index, Vector
from . import _complexity
from ._loop import Halt, Point
from ._scaled import Local, Quadric, Report, Surface

PaperStep = Callable[[Surface, Local, float, float, int], tuple[Local, bool]]

_TRIALS = 8  # long steps tried before the paper's
_LIMIT = 0.9  # dᵢ ≥ −_LIMIT within the ball
_FADE = 3  # a fading coordinate's zᵖ is halved at least this often in a step
_PRODUCTS = 200  # a Krylov space's largest dimension
_PATIENCE = 100  # steps without progress; also the most that are spent on (18)


def iterates(surface: Surface, here: Local, eps: float, paper_step: PaperStep) -> Iterator[Report]:
    """Each iterate with the adaptive radius."""
    problem, search = surface.problem, _Search(surface, eps)
    gamma, lam = problem.loss.gamma or 0.0, float(np.max(problem.lam))
    spare, idle, least, residual = _PATIENCE, 0, here.fun, here.residual
    certified: Report | None = None
    while True:
        if here.fun < least or here.residual < 0.9 * residual:
            idle, least, residual = 0, min(here.fun, least), here.residual
        elif (idle := idle + 1) > _PATIENCE:
            break
        certificate = surface.certificate(here, eps)
        if certificate and certificate.second_order:
            # Theorem 2 ends here. Where λᵢ = 0 or p = 1, (18) asks for more, and any descent will do.
            certified = here, certificate
            there = search.step(here, 0.0) if spare and not certificate.first_order else None
            if there is None:
                break
            yield here, None
            here, spare = there, spare - 1
            continue
        yield here, None

        R = max(1.0, here.reach)
        theta = _complexity.theta_within(problem, gamma, R, R**problem.p, lam, adaptive=True)
        there = search.step(here, _complexity.guaranteed_decrease(theta, eps))
        while there is None and _complexity.ball_radius(theta, eps) > 1e-17:
            try:
                there = paper_step(surface, here, theta, eps, _PRODUCTS)[0]
            except Halt:
                if problem.loss.gamma is not None:
                    raise
                gamma = max(4 * gamma, 1 / (theta * R**3))  # it was not given, so it is learnt
                theta = _complexity.theta_within(problem, gamma, R, R**problem.p, lam, adaptive=True)
        if there is None:
            break
        here = there
    if certified is None:
        raise surface.impasse(here, eps)
    yield certified


class _Search:
    """Looks for a long step, and keeps a trust radius from one iteration to the next."""

    def __init__(self, surface: Surface, eps: float) -> None:
        self.surface, self.eps = surface, eps
        self.radius = 0.5  # the largest that the paper ever allows
        self.beta = surface.beta

    def step(self, here: Local, needed: float) -> Local | None:
        """A point where f is lower by at least `needed`, if one is found."""
        surface = self.surface
        self.beta = max(self.beta / 2, surface.beta)
        for attempt in range(_TRIALS):
            middle, live = self._move_small(here)
            if not middle.fun <= here.fun + surface.noise(here):
                self.beta *= 16  # H bends more here than where β was measured
                continue
            there = self._move_live(middle, live, thorough=attempt > 0) if len(live) else middle
            gain = surface.decrease(here, there)
            if gain > 0 and gain >= needed and math.isfinite(there.residual):
                return there
            if not len(live):
                self.beta *= 16
        return None

    def _move_small(self, here: Local) -> tuple[Local, Index]:
        """Move the coordinates that are too small for H's curvature to matter; return the others too.

        A gradient step would carry such a coordinate past zero, or more than double it.
        """
        surface, z, log2 = self.surface, here.point.z, here.point.log2
        with np.errstate(over="ignore"):
            slope = here.loss_slope + here.point.penalty_terms(surface.problem.terms)[2]
        fading, rising = slope > self.beta * z, slope < -self.beta * z
        settled = (np.maximum(here.g, here.pull) < 1e-3 * self.eps) & (z < 1e-20 * self.eps)
        live = np.flatnonzero(~(fading | rising))
        if not (rising | (fading & ~settled)).any():
            return here, live
        # The further a coordinate is from being live, the faster it may fall.
        margin = np.log2(np.maximum(slope, 1e-300)) - math.log2(self.beta) - log2
        halvings = np.maximum(np.minimum(margin, 30), min(_FADE / surface.problem.p, 1e300))
        halvings *= fading & ~settled
        target = z * np.exp2(-halvings) - np.minimum(slope, 0) * rising / self.beta
        return self._probe(here, here.point.moved(target, log2 - halvings)), live

    def _move_live(self, here: Local, live: Index, thorough: bool) -> Local:
        """A step of (22) on the live coordinates; the radius follows how well the model predicted it."""
        d, predicted, blocked = self._limited(here, live, thorough)
        z = here.point.z.copy()
        z.flat[live] *= 1 + d
        if len(z) == 2:
            # What x⁺ and x⁻ share only adds to the penalty, and where that is flat it would drift upwards.
            x = z[0] - z[1]
            allowed = np.maximum(np.abs(x), here.point.z.min(axis=0) / 2)
            z = np.where(z.min(axis=0) > allowed, np.maximum([x, -x], 0) + allowed, z)
        there = self._probe(here, here.point.moved(z, here.point.log2.copy()))
        gain, length = self.surface.decrease(here, there), float(np.linalg.norm(d))
        if gain >= predicted / 2:
            self.radius = min(2 * length if blocked else max(self.radius, 2 * length), 1e3)
        elif not gain >= predicted / 10:
            self.radius = max(min(self.radius, length or self.radius) / 3, 1e-12)
        return there

    def _probe(self, here: Local, point: Point) -> Local:
        """f at a trial point. A user's H may overflow that far out, which only rejects the trial."""
        try:
            return self.surface.at(point)
        except (ValueError, OverflowError):
            return here._replace(fun=math.inf)

    def _limited(self, here: Local, live: Index, thorough: bool) -> tuple[Vector, float, bool]:
        """A step with every dᵢ ≥ −_LIMIT, its predicted decrease, and whether all of it had to be shortened.

        Coordinates that go too far are held at the limit, and (22) is solved again for the others.
        """
        B, g = Quadric(self.surface, here, live), here.g.take(live)
        residual = float(np.abs(g).max())
        tolerance = min(0.03, max(math.sqrt(residual), 1e-6))

        def gain(d: Vector) -> float:
            return -float(d @ (g + B.dot(d) / 2))

        d = B.ball(g, self.radius, tolerance, _PRODUCTS, thorough or residual <= self.eps)[0]
        if d.min() >= -_LIMIT:
            return d, gain(d), False
        candidates, held = [d * (-_LIMIT / d.min()), np.maximum(d, -_LIMIT)], np.zeros(len(d), bool)
        for _ in range(3):
            held |= d < -_LIMIT
            if d.min() >= -_LIMIT or held.all():
                break
            d, free = -_LIMIT * held, np.flatnonzero(~held)
            rest = Quadric(self.surface, here, live[free])
            d[free] = rest.ball((g + B.dot(d))[free], self.radius, tolerance, _PRODUCTS, False)[0]
            candidates.append(np.maximum(d, -_LIMIT))
        gains = [gain(d) for d in candidates]
        best = int(np.argmax(gains))
        return candidates[best], gains[best], best == 0
