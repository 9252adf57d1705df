"""What nlip computes for our sharper Theorem 1 and for the worst cases is what the ledger proves of them."""

from pathlib import Path

import mpmath as mp
import pytest
from real_runs import DIGITS, Reading, Run

import paper_checks
from nlip.datasets import worst_case
from nlip.interior._complexity import sharper_iterations

CLAIMS = Path(paper_checks.__file__).with_name("_claims")
FILES = ("sharper_theorem_1.toml", "queue_steps.toml", "chain_steps.toml")
PAPERS = {"lipschitz-gradient", "beta-and-b", "assumption-3.1", "level-set", "floor"}


@pytest.fixture(scope="module")
def proof():  # it is only read here: test_claims.py has the verdicts
    return paper_checks.Proof({"parts": [str(CLAIMS / file) for file in FILES]})


@pytest.mark.parametrize("eps", ["1", "0.67", "0.66", "0.41", "0.39", "0.001"])
@pytest.mark.parametrize(("R", "beta"), [(1, 1), (1, 1.99), (1, 2), (1.5, 1)])
def test_nlip_reports_the_least_proved_bound(proof, eps, R, beta):
    symbols = {"R": R, "beta": beta, "eps": eps, "x": [[1]], "residual": [[2]]}
    run, proved = Run("one point", 1, [0], symbols, {"f": lambda y: mp.mpf(3)}), []
    for id in ("theorem-1-any-eps", "theorem-1-small-eps", "theorem-1-two"):
        entry = proof[id]._entry
        reading, (conditions, (claim,)) = Reading(run, entry.scope, proof._values), entry.meant[0]
        proved += [float(reading.value(claim.rhs, 0, 0))] * reading.applies(conditions, 0, 0)
    assert sharper_iterations(3, R, beta, float(eps)) == pytest.approx(min(proved), rel=1e-12)


@pytest.mark.parametrize("level", range(5))
@pytest.mark.parametrize(
    ("order", "ids", "steps"),
    [(1, ("queue-setting", "queue-sizes", "creep-power"), "n*m"), (2, ("chain-setting",), "size/(4*pace)")],
)
def test_each_level_is_a_member_of_the_proved_family(proof, order, ids, steps, level):
    case = worst_case(order, level)
    problem, loss = case.problem, case.problem.loss
    symbols = {
        "eps": case.eps,
        "R": case.R,
        "lam": problem.lam,
        "p": problem.p,
        "x": [case.x0],
        "theta": [0.5],
    }
    symbols |= {"inv_b": [1 / problem.upper], "beta": loss.beta, "gamma": loss.gamma}
    if order == 1:
        symbols |= {"T": 1 / 16, "m": 32 << level, "h": loss.stride, "creep": loss.creep, "J": 8 + level}
    run = Run("a level", loss.size, [0], symbols, {"dist": lambda w: abs(w - mp.nint(w))})
    with mp.workdps(DIGITS):
        for id in ids:
            entry = proof[id]._entry
            reading = Reading(run, entry.scope, proof._values)
            assert all(reading.holds(claim, 0, 0) for claim in entry.meant[0].claims), id
        scope = proof[("queue-lasts", "chain-lasts")[order - 1]]._entry.scope
        assert case.steps == int(Reading(run, scope, proof._values).value(scope.notation.term(steps), 0, 0))


def test_the_families_constants_are_proved_and_not_assumed(proof):
    constants = ("queue-beta", "queue-R", "queue-floor", "chain-gamma", "chain-R", "chain-floor", "chain-f0")
    rows = [proof[id] for id in (*constants, "queue-lasts", "queue-ends", "queue-is-sharp")]
    assert all(row.pinned for row in rows)
    assert {row.id for row in proof._reached(rows)} & PAPERS == set()
    for ours, theirs in (("chain-gamma", "assumption-3.1"), ("queue-beta", "lipschitz-gradient")):
        assert proof[ours]._entry.meant[0].claims[0] == proof[theirs]._entry.meant[0].claims[0]
