"""nlip computes with the formulas of Section 3 that the ledger proves."""

import random
from pathlib import Path

import mpmath as mp
import pytest
from real_runs import DIGITS, Reading, Run

import paper_checks
from nlip.interior import _complexity
from nlip.penalties import Soft

CLAIMS = Path(paper_checks.__file__).with_name("_claims")


@pytest.fixture(scope="module")
def proof():
    return paper_checks.Proof(CLAIMS / "theorem_2.toml")


@pytest.mark.parametrize("seed", range(8))
def test_nlip_computes_with_the_proved_formulas(proof, seed):
    rng, scope = random.Random(seed), proof["theorem-2"]._entry.scope
    f0, gamma, lam, N, theta, p, eps = (rng.uniform(0.01, 1) for _ in range(7))
    R = rng.uniform(1, 1.2 if seed % 2 else 9)  # on both sides of the min in ϑ
    K = Soft().cubic_bound(p, R**p)
    symbols = {"gamma": gamma, "lam": lam, "p": p, "eps": eps, "x": [[1]], "d": [[N]]}
    symbols |= {"R": R, "theta": [theta]}
    reading = Reading(Run("one point", 1, [0], symbols, {"f": lambda y: mp.mpf(f0)}), scope, proof._values)

    def right_side(id):
        return proof[id]._entry.meant[0].claims[-1].rhs

    term = scope.notation.term
    computed = {
        term("cubic*R^p"): K,
        right_side("22-penalty"): _complexity.theta(gamma, R, lam, K, adaptive=False),
        term("radius/max(stretch*gamma*R^3 + lam*cubic*R^p, 1)"): _complexity.theta(
            gamma, R, lam, K, adaptive=True
        ),
        right_side("in-the-ball"): _complexity.ball_radius(theta, eps),
        proof["lemma-4"]._entry.meant[0].conditions[0].rhs: _complexity.stopping_threshold(theta, N),
        -right_side("step-falls"): _complexity.guaranteed_decrease(theta, eps),
        right_side("theorem-2"): _complexity.theorem_2_iterations(f0, theta, eps),
    }
    with mp.workdps(DIGITS):
        proved = {e: float(reading.value(e, 0, 0)) for e in computed}
    assert computed == pytest.approx(proved, rel=1e-12)


def test_theorem_2_assumes_what_the_paper_does_and_no_more(proof):
    problem = {"floor", "no-bounds", "separable", "7"}
    algorithm = {"start", "22", "22-minimal", "22-penalty", "27", "one-radius"}
    assumed = {row.id for row in proof.behind("Theorem 2") if row.kind == "assumption"}
    assert assumed == problem | algorithm | {"level-set", "assumption-3.1"}


def test_theorem_2_rests_on_each_repair_and_on_the_printed_radius(proof):
    repairs = {"lemma-3-sum", "29", "30", "within-R", "33-lower", "lemma-4", "44", "45-sign", "lemma-5"}
    assert {row.id for row in proof.behind("Theorem 2") if row.grade} == repairs | {"36", "two-thirds"}
    assert {"lemma-5-printed-radius", "beyond-R"} <= {row.id for row in proof.behind("Theorem 2")}
