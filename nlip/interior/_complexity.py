"""The constants of the paper's theorems. A test ties each formula to the one that paper_checks proves."""

import math

import numpy as np

from .._result import Bound
from ..problem import Problem


def theorem_1_iterations(gap: float, R: float, beta: float, eps: float) -> float:
    """32 f(x⁰) R² β / ε², where `gap` is f(x⁰) less a lower bound on f (the paper takes 0)."""
    return 32 * gap * R * R * beta / eps / eps


def sharper_iterations(gap: float, R: float, beta: float, eps: float) -> float:
    """Theorem 1 with the least of our constants that applies: 2, 8/3 or 32/7."""
    constant = 2 if eps <= 2 / 5 and beta * R * R >= 2 else 8 / 3 if eps <= 2 / 3 else 32 / 7
    return constant * gap * R * R * beta / eps / eps


def level_radius(problem: Problem, f0: float) -> float:
    """An R ≥ 1 for Assumption 2.2, or inf. For a signed problem it bounds x⁺ and x⁻ of (3)."""
    upper = np.broadcast_to(problem.upper, problem.size)
    floor, radius = problem.loss.lower_bound(upper), upper
    if floor is not None:  # λᵢ φ(xᵢᵖ) ≤ f⁰ − inf H
        with np.errstate(over="ignore"):
            share = np.broadcast_to(max(f0 - floor, 0.0) / problem.terms.inner_lam, problem.size)
            reach = problem.penalty.level(share, problem.terms.inner_lam) ** (1 / problem.p)
        radius = np.minimum(upper, np.where(problem.lam > 0, reach, np.inf))
    R = float(radius.max())
    if math.isinf(R) and not problem.signed:  # H says nothing about x⁺ + x⁻
        R = problem.loss.level_radius(f0)
    return max(R, 1.0)


def least_beta(problem: Problem) -> float:
    """Assumption 2.1 asks for β ≥ 1 and β ≥ 1/bᵢ."""
    return max(1.0, 1 / float(np.min(problem.upper)))


def theorem_1(problem: Problem, f0: float, beta: float, eps: float) -> Bound:
    """Theorem 1's bound for a run that starts at f⁰, or why there is none."""
    floor = problem.loss.lower_bound(np.broadcast_to(problem.upper, problem.size))
    R = level_radius(problem, f0)
    if beta < least_beta(problem):
        reason = f"Assumption 2.1 asks for beta ≥ {least_beta(problem):g}"
    elif np.any(problem.terms.lipschitz & (eps > problem.upper / 2)):
        reason = "Remark 1 asks for eps ≤ upper / 2"
    elif floor is None:
        reason = "no lower bound on H is known" + (", and so no R" if math.isinf(R) else "")
    elif math.isinf(R):
        reason = "no R is known, as neither the box, the penalty nor H confines x to float64's range"
    else:
        constants = {"f0": f0, "floor": floor, "R": R, "beta": beta}
        given = f0 - floor, R, beta, eps
        # Our argument is about Definition 1, and says nothing of Remark 1's stricter test (18).
        sharper = None if problem.terms.lipschitz.any() else sharper_iterations(*given)
        return Bound("Theorem 1", theorem_1_iterations(*given), constants, sharper=sharper)
    return Bound("Theorem 1", None, reason=reason)


# Section 3. The first six functions take and return plain numbers.


def split_gamma(gamma: float) -> float:
    """γ of H(x⁺ − x⁻) in (3): its Hessian is twice as large, and ‖Δx‖ ≤ √2 ‖(Δx⁺, Δx⁻)‖."""
    return 2 * math.sqrt(2) * gamma


def theta(gamma: float, R: float, lam: float, K: float, adaptive: bool) -> float:
    """ϑ of (22). The adaptive R bounds no level set, so 9/4 pays for a step that ends beyond it."""
    loss_term = (9 / 4 if adaptive else 1) * gamma * R * R * R if gamma else 0
    return 1 / (2 * max(loss_term + (lam * K if lam else 0), 1))


def ball_radius(theta: float, eps: float) -> float:
    """The radius in (22)."""
    return theta * math.sqrt(eps)


def stopping_threshold(theta: float, step_norm: float) -> float:
    """Lemmas 4 and 5 apply at the first k with ρ at most this."""
    return 2 * step_norm / (9 * theta)


def guaranteed_decrease(theta: float, eps: float) -> float:
    """Lemma 3: every earlier step lowers f by more than this."""
    return theta * theta * eps * math.sqrt(eps) / 36


def theorem_2_iterations(gap: float, theta: float, eps: float) -> float:
    """36 f(x⁰) / (ϑ² ε^(3/2)), with `gap` as in Theorem 1. The last step comes on top of these."""
    return 36 * gap / theta / theta / eps / math.sqrt(eps)


def theta_within(
    problem: Problem, gamma: float, R: float, R_to_the_p: float, lam: float, adaptive: bool
) -> float:
    """ϑ for iterates in ‖x‖∞ ≤ R, given γ of H and the largest λᵢ. It is 0 if it needs an R that is inf."""
    K = problem.penalty.cubic_bound(problem.p, R_to_the_p)
    assert K is not None  # `soipa` refuses any other penalty
    return theta(split_gamma(gamma) if problem.signed else gamma, R, lam, K, adaptive)


def level_theta(
    problem: Problem, f0: float, gamma: float, R: float | None, adaptive: bool
) -> tuple[float, float]:
    """ϑ for a run that starts at f⁰, and the R behind it: the given one, or else one that is derived."""
    R = level_radius(problem, f0) if R is None else R
    power, least = R**problem.p, float(np.min(problem.lam))
    if math.isinf(R) and least > 0 and problem.penalty.is_power:
        floor = problem.loss.lower_bound(np.full(problem.size, np.inf))
        if floor is not None:  # R has overflowed, but Rᵖ has not
            power = max((f0 - floor) / least, 1.0)
    return theta_within(problem, gamma, R, power, float(np.max(problem.lam)), adaptive), R


def theorem_2(problem: Problem, f0: float, R: float | None, eps: float, adaptive: bool) -> Bound:
    """Theorem 2's bound, with the last step, for a run that starts at f⁰; or why there is none."""
    gamma, floor = problem.loss.gamma, problem.loss.lower_bound(np.full(problem.size, np.inf))
    if gamma is None:
        return Bound("Theorem 2", None, reason="gamma, the Lipschitz constant of ∇²H, is not known")
    value, R = level_theta(problem, f0, gamma, R, adaptive)
    if value == 0:
        return Bound("Theorem 2", None, reason="no R is known, or only one so large that ϑ underflows")
    constants = {"f0": f0, "R": R, "gamma": split_gamma(gamma) if problem.signed else gamma, "theta": value}
    if floor is None:
        return Bound("Theorem 2", None, constants, reason="no lower bound on H is known")
    iterations = theorem_2_iterations(f0 - floor, value, eps) + 1
    if math.isinf(iterations):
        return Bound("Theorem 2", None, constants, reason="it is beyond float64's range")
    return Bound("Theorem 2", iterations, constants | {"floor": floor})
