"""nlip computes with the penalties and constants that the ledger proves; and its derivatives are sympy's."""

from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from real_runs import DIGITS, Reading, Run

import paper_checks
from nlip import penalties
from nlip.interior import _complexity
from paper_checks._ledger.limits import as_sympy

CLAIMS = Path(paper_checks.__file__).with_name("_claims")
FILES = ["theorem_3_ii.toml", "section_4.toml", "section_5.toml", "adaptive.toml", "remark_3_penalties.toml"]


@pytest.fixture(scope="module")
def proof():
    return paper_checks.Proof({"parts": [str(CLAIMS / file) for file in FILES]})


def value(proof, id, term, **symbols):
    """A term, as the step `id` would read it."""
    scope = proof[id]._entry.scope
    with mp.workdps(DIGITS):
        return float(
            Reading(Run("one point", 1, [0], symbols), scope, proof._values).value(
                scope.notation.term(term), 0, 0
            )
        )


@pytest.mark.parametrize(
    ("j", "name"), list(enumerate(("soft", "log", "fraction", "hard", "scad", "mcp"), 1))
)
def test_nlips_penalties_are_the_proved_ones(proof, j, name):
    penalty, symbols = penalties.named(name, 3.7), {"lam": 0.6, "alpha": 3.7, "alpha_5": 3.7, "alpha_6": 3.7}
    for m in range(25):  # through every piece
        s, after = f"{m}/7", f"{m}/7 + 1/10^30"
        terms = (f"phi{j}({s})", f"dphi{j}({s})", f"(dphi{j}({after}) - dphi{j}({s}))*10^30")
        for term, method in zip(terms, (penalty.value, penalty.slope, penalty.curvature), strict=True):
            exact = value(proof, f"phi-{j}", term, **symbols)
            assert method(np.array([m / 7]), 0.6)[0] == pytest.approx(exact, rel=1e-12, abs=1e-14)


@pytest.mark.parametrize(("p", "R", "gamma", "lam"), [(0.3, 1.1, 0.01, 0.2), (0.8, 7.0, 0.4, 3.0)])
def test_nlips_constants_are_the_proved_ones(proof, p, R, gamma, lam):
    assert _complexity.split_gamma(gamma) == pytest.approx(
        value(proof, "split-gamma", "split_gamma", gamma=gamma)
    )
    for name, term in {"soft": "cubic*R^p", "log": "k_log*p", "fraction": "k_fraction"}.items():
        K = penalties.named(name, 2).cubic_bound(p, R**p)
        assert value(proof, "adaptive-count", term, p=p, R=R) == pytest.approx(K)
        proved = value(proof, "adaptive-count", "theta_R", R=R, gamma=gamma, lam=lam, KR=K)
        assert _complexity.theta(gamma, R, lam, K, adaptive=True) == pytest.approx(proved)


@pytest.mark.parametrize(("j", "id"), [(2, "log-derivative"), (3, "fraction-derivative")])
def test_the_trusted_third_derivatives_are_exact(proof, j, id):
    symbols = {name: sp.Symbol(name, positive=True) for name in ("s", "p", "alpha")}
    s, phi = symbols["s"], proof[f"phi-{j}"]._entry.scope.notation.term(f"phi{j}(s^p)")
    stated = as_sympy(proof[id]._entry.meant[0].claims[0].rhs, symbols)
    difference = sp.expand_power_exp(s**3 * as_sympy(phi, symbols).diff(s, 3) - stated)
    assert sp.cancel(difference.subs(s ** symbols["p"], sp.Symbol("power"))) == 0


def test_theorem_3_assumes_what_the_paper_does_and_no_more(proof):
    def assumed(id):
        return {row.id for row in proof._reached([proof[id]]) if row.kind == "assumption"}

    assert (assumed("theorem-3-i"), assumed("theorem-3-i-converse")) == ({"phi-rising"}, set())
    assert assumed("theorem-3-ii") == {"phi-rising", "stationary-pair"}
    assert assumed("theorem-3-ii-converse") == {"stationary-point"}
    assert assumed("theorem-3-tolerance") == {"phi-linear"}


def test_what_the_paper_does_not_say_is_not_counted_against_it(proof):
    assert {proof[id].grade for id in ("flat-penalties", "phi-2-radius", "phi-3-radius")} == {"remark"}
