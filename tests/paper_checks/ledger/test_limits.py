"""When the sharpest value of a constant is certified."""

import pytest

from paper_checks import Proof


def test_a_limit_is_not_certified_where_the_search_proves_the_step_beyond_it():
    """By Cauchy–Schwarz the step holds up to c = 3."""
    step = {"id": "a", "claim": "c*dot(u, v) <= dot(u, v) + s", "by": ["bound"], "greatest": "c"}
    tables = {"constants": {"c": 1}, "assume": {"bound": "norm(u)^2 + norm(v)^2 <= s"}}
    tables["symbols"] = {"s": "[0, oo)", "u": {"over": "i"}, "v": {"over": "i"}}
    (limit,) = Proof(tables | {"step": [step | {"tight": "c = 1"}]}).limits
    assert (limit.value, limit.certified) == (1, False)


def test_a_limit_is_not_certified_where_an_earlier_step_fails():
    """At c = 1/4 and x = 1 the bound would say that 3/2 ≤ 3/4."""
    lemma = {"id": "lemma", "claim": "x*(2 - x) <= c"}
    bound = {"id": "bound", "claim": "x*(2 - x) + 1/2 <= 3*c", "by": ["lemma"], "least": "c"}
    (limit,) = Proof({"constants": {"c": 1}, "symbols": {"x": "[0, 1]"}, "step": [lemma, bound]}).limits
    assert (4 * limit.value, limit.certified) == (1, False)


def test_a_limit_is_not_certified_if_the_files_own_value_lies_beyond_it():
    step = {"id": "s", "claim": "x*(c - 1)*(c - 3) >= 0", "greatest": "c", "tight": "c = 1"}
    (limit,) = Proof({"constants": {"c": 4}, "symbols": {"x": "[0, 1]"}, "step": [step]}).limits
    assert (limit.value, limit.certified) == (1, False)


def test_a_limit_is_not_certified_where_a_range_is_empty():
    symbols = {"h": "[1, c]", "r": "[0, 1/2]"}
    step = {"id": "s", "claim": "r <= c", "least": "c"}
    (limit,) = Proof({"constants": {"c": 4}, "symbols": symbols, "step": [step]}).limits
    assert (2 * limit.value, limit.certified) == (1, False)


def test_the_limits_name_a_constant_that_was_set(shown):
    text = """
    constants = { c = 4, d = 1 }
    symbols = { x = "[0, 1]" }
    step = [{ id = "s", claim = "d*x <= c", least = "c" }]
    """
    assert "All of this is with d = 1/4." in shown(text, "--constants", "--set", "d=1/4")


@pytest.mark.parametrize("tight", ["c*exp(c) = 1", "c^5 = c + 1", "c + sin(c) = 1"])
def test_an_equation_without_a_closed_form_gives_no_limit(tight):
    step = {"id": "s", "claim": "x <= c", "least": "c", "tight": tight}
    (limit,) = Proof({"constants": {"c": 2}, "symbols": {"x": "[0, 1]"}, "step": [step]}).limits
    assert (limit.value, limit.certified) == (None, False)


def test_a_value_that_the_files_own_constant_passes_is_not_offered():
    """The guard of the second relation fails at c = 1, but the step does not need it."""
    tables = {"constants": {"c": 2}, "symbols": {"x": {"over": "k"}}}
    tables["assume"] = {"h": ["0 <= x <= c - 1", "total(x)/(c - 1) <= k"]}
    (limit,) = Proof(tables | {"step": [{"id": "s", "claim": "x <= 2", "by": "h", "greatest": "c"}]}).limits
    assert (limit.value, limit.certified) == (3, True)


def test_no_limit_is_found_if_a_rule_applies_only_at_the_files_own_value():
    step = {"id": "s", "if": "k > 0", "claim": "c*k >= 1", "by": "whole c*k", "least": "c"}
    (limit,) = Proof({"constants": {"c": 1}, "symbols": {"x": {"over": "k"}}, "step": [step]}).limits
    assert (limit.value, limit.certified) == (None, False)
