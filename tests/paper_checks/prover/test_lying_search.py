"""Whatever the search does, no false verdict gets out.

Here the search makes its steps without asking the rules, no sample warns it off, and it tells one more lie.
"""

from fractions import Fraction

import pytest
import sympy as sp
from sympy import Abs, Interval, Reals, exp, log, sqrt

from paper_checks import decide
from paper_checks._checker.expressions import ONE, Fact
from paper_checks._checker.normal import factor
from paper_checks._prover import algebra, analysis, answer, atoms, region, search, witness

x, y = sp.symbols("x y")
UNIT = Interval(0, 1)


@pytest.fixture(autouse=True)
def unchecked(monkeypatch):
    def step(self, rule, claim, lines=(), signs=(), depth=2, **details):
        try:
            return honest(self, rule, claim, lines, signs := tuple(signs), depth, **details)
        except ValueError:
            return search.Proof(rule, claim, frozenset(), tuple(lines), signs, details)

    honest = search.Context.step
    monkeypatch.setattr(search.Context, "step", step)
    monkeypatch.setattr(region.Region, "fails", lambda *args, **more: False)


def flipped_sign(patch):
    sign = search.Context.sign
    patch(search.Context, "sign", lambda *args, **kw: (found := sign(*args, **kw)) and (-found[0], found[1]))
    return sp.Le(1 / (1 + x), 0), {x: UNIT}


def dropped_case(patch):
    split = atoms.split
    patch(atoms, "split", lambda goal, on, ops, *rest: split(goal, on, ops[:1], *rest))
    return Abs(x) + x**3 <= x + x**2, {x: Interval(-1, 1)}


def wrong_factor(patch):
    patch(algebra, "factor", lambda poly: (abs(factor(poly)[0]), [(q, 2) for q, _ in factor(poly)[1]]))
    return x**2 * y - y >= 0, {x: Reals, y: Reals}


def wrong_derivative(patch):
    patch(analysis, "derivative", lambda e, name: ONE)
    patch(witness, "failures", lambda *args: iter(()))
    return exp(x) >= 1 + 2 * x, {x: UNIT}


def wrong_witness(patch):
    patch(answer.Attempt, "_prove", lambda *args: None)
    patch(witness, "failures", lambda *args: iter([{"x": Fraction(2)}]))
    patch(search.Context, "side", lambda self, fact, depth=2: self.equal(fact, fact.expr))
    return x**2 <= x, {x: UNIT}


def skipped_side_condition(patch):
    patch(search.Asking, "has", lambda *args: True)
    return sp.Eq(sqrt(x**2) + log(x**2), x + 2 * log(x)), {x: Interval(-1, 1)}


def another_question(patch):
    other = decide(x >= 0, {x: UNIT}).certificate
    patch(answer.Attempt, "certificate", lambda self: other)
    return x >= 0, {x: Reals}


def assumed_goal(patch):
    patch(answer.Attempt, "_prove", lambda self, fact, *rest: search.assume(Fact(*fact)))
    return x >= 1, {x: UNIT}


LIES = [
    flipped_sign,
    dropped_case,
    wrong_factor,
    wrong_derivative,
    wrong_witness,
    skipped_side_condition,
    another_question,
    assumed_goal,
]


@pytest.mark.parametrize("lie", LIES)
def test_the_checker_stops_the_lie(lie, monkeypatch):
    verdict = decide(*lie(monkeypatch.setattr), timeout=60)
    assert (verdict.status, verdict.certificate, verdict.steps) == ("undecided", None, ())
    assert verdict.reason.startswith("the checker refused")
