"""Files whose verdicts are right, and whose display could still mislead."""

import json

import pytest

from paper_checks import Proof
from paper_checks._ledger.text import as_json

SQUARE = """
[constants]
c = 2
d = 1
[variables]
t = "[0, 1]"
[[step]]
id = "a"
claim = "t^2 <= c*d*t"
[[step]]
id = "b"
result = "B"
again = "a"
constants = { c = 1 }
"""


def test_a_step_that_is_not_proved_is_not_proved_again_either():
    claim = "q > 1 and sum(u^3) <= norm(u)^3"
    step = {"id": "a", "claim": claim, "cases": [{"if": "sum(y) > 0", "by": []}, {"by": []}]}
    again = {"id": "b", "again": "a", "constants": {"c": -1}}
    symbols = {"q": "R", "u": {"over": "i"}, "y": {"over": "i", "range": "(c, q)"}}
    assert Proof({"constants": {"c": 1}, "symbols": symbols, "step": [step, again]})["b"].status != "proved"


def test_a_step_under_other_constants_keeps_its_ranges_and_says_that_set_does_not_reach_it(shown):
    assert "for all 0 ≤ t ≤ 1" in shown(SQUARE).partition("B holds")[2].partition("It assumes")[0]
    assert "b: B, with c = 1 and d = 1, whatever --set says: proved" in shown(SQUARE, "b", "--set", "d=0")


def test_for_all_stands_before_a_condition_and_each_functions_shape_is_shown(shown):
    text = """
    symbols = { x = "R" }
    variables = { y = "R" }
    functions = { f = { of = "number" } }
    assume = { stop = { if = "f(x) <= f(y)", claim = "x = 0" } }
    step = [{ id = "a", claim = "x = 0", by = ["stop with y = x"] }]
    """
    output = shown(text)
    assert "stop: for all y: x = 0 if f(x) ≤ f(y)" in output
    assert "Functions: f(number) → number." in output


@pytest.mark.parametrize(
    "let",
    [
        {"S(k)": "total(x)"},
        {"S(k)": "x_k"},
        {"S(k)": "k*x"},
        {"S(k)": "k' + x"},
        {"T": "total(x)", "S(k)": "T"},
    ],
)
def test_a_parameter_cannot_pose_as_the_index_of_a_sequence(let):
    tables = {"symbols": {"x": {"over": "k"}}, "let": let}
    for claim, is_warned in (("S(k + 1) <= S(k + 1)", True), ("S(k) <= S(k) + 1", False)):
        proof = Proof(tables | {"step": [{"id": "a", "claim": claim}]})
        warnings = as_json(proof, proof["a"])["result_cautions"]
        assert proof["a"].status == "proved"
        assert any("does not choose the iteration" in each for each in warnings) == is_warned
        assert ("S(t) = " in str(proof["a"])) == is_warned


def test_a_parameter_may_be_called_k_where_it_is_all_that_moves():
    tables = {"symbols": {"x": {"over": "k", "range": "(0, oo)"}}, "let": {"B(k)": "first(x)/(k + 1)"}}
    assert Proof(tables | {"step": [{"id": "a", "claim": "B(k + 1) < B(k)"}]})["a"].status == "proved"


NAMES = """
constants = { c = 2 }
symbols = { x = { over = "i k" }, u = { over = "i" }, a = { over = "k" }, t = "R" }
functions = { f = { of = "vector" }, g = { of = "vector", over = "i" }, least = { of = "number" } }
"""


@pytest.mark.parametrize(
    ("let", "term", "lines"),
    [
        ("", "g(x)*u + sum(x^2)", ["[g(x)]ᵢuᵢ + Σᵢ xᵢ²"]),
        ("", "norm(x*sum(u))", ["‖x Σᵢ uᵢ‖"]),
        ("", "total(k*a*t)", ["Σ_{j<k} ja⁽ʲ⁾t"]),
        ("", "total(a*total(a'))", ["Σ_{j<k} (a⁽ʲ⁾ Σ_{l<j} a′⁽ˡ⁾)"]),
        ("", "total(first(a) + f(x))", ["Σ_{j<k} (a⁰ + f(x⁽ʲ⁾))"]),
        ("", "first(norm(x - u))", ["‖x⁰ − u‖"]),
        ("", "sum(x^2) + u^2 - largest(u) - 2*sum(u)", ["(Σᵢ xᵢ²) + uᵢ² − (maxᵢ uᵢ) − 2 Σᵢ uᵢ"]),
        ("", "next(f(x)) + first(t) + a''''", ["f(x′) + t + a′′′′"]),
        ('total = "k"', "total(total*k)", ["Σ_{j<k} total⁽ʲ⁾"]),
        ('"G(k)" = "x"\n"D(k)" = "sum(G(k))"', "D(k)", ["D(k) = Σᵢ [G(k)]ᵢ"]),
        ("", "dot(u, least(x))", ["as in least, entry i of the value depends on no other entry"]),
        ("", "sum(x^2) + total(x)", ["(Σᵢ xᵢ²) + Σ_{j<k} x⁽ʲ⁾ᵢ"]),
        ("", "norm(x*norm(u)*x)", ["‖(x‖u‖x)‖"]),
        ('Sigma = "u"', "Sigma*x", ["Sigmaᵢ xᵢ"]),
        ('"hess_f(y, v)" = "y*v"', "norm(hess_f(x, u)*x - hess_f(x, u*x))", ["‖(∇²f(x)u)x − ∇²f(x)(ux)‖"]),
        ("", "total(sum(x)) + total(x)", ["(Σ_{j<k} Σᵢ x⁽ʲ⁾ᵢ) + Σ_{j<k} x⁽ʲ⁾ᵢ"]),
        ('l = "t"\nn = "t"', "l*n*(1 + t)", ["l·n·(1 + t)"]),
        ('h = "t^2"', "h*(t + 1) + a*(k + 1)", ["h·(t + 1) + a·(k + 1)"]),
        ("", "t*first(f(x) - f(u)) + t^2*(a + 1)", ["t·(f(x⁰) − f(u)) + t²·(a + 1)"]),
        ('h = "2*a"', "h*(a - t*h)", ["h·(a − th)"]),
        ("", "least(a)", ["a: least(a) ≤"]),
        ('j = "k"', "total(j*a)", ["Σ_{l<k} j⁽ˡ⁾a⁽ˡ⁾"]),
        ('"S(m)" = "total(m*a)"', "S(k)", ["S(m) = Σ_{j<k} m⁽ʲ⁾a⁽ʲ⁾"]),
        ('"S(m)" = "total(m*a)"', "S(t)", ["S(m) = Σ_{j<k} ma⁽ʲ⁾"]),
        ('"P(m)" = "sum(m*u)"', "P(u)", ["P(m) = Σᵢ mᵢuᵢ"]),
        ('"P(m)" = "sum(m*u)"', "P(t)", ["P(m) = Σᵢ muᵢ"]),
        ('"F(c)" = "c + t"', "F(a)", ["F(s) = s + t"]),
        ('T = "t^2"\n"F(t)" = "t + T"', "F(a)", ["F(s) = s + T", "T = t²"]),
        ('"F(m)" = "m*a"', "first(F(a)) + total(F(t))", ["[F(a)]ₖ₌₀ + Σ_{j<k} (F(t))⁽ʲ⁾"]),
        ('"D(m)" = "m\' - m"', "first(D(a))", ["[D(a)]ₖ₌₀", "D(m) = m′ − m"]),
    ],
)
def test_a_formula_is_shown_with_its_indices_and_each_letter_has_one_meaning(shown, let, term, lines):
    output = shown(f'{NAMES}step = [{{ id = "a", claim = "{term} <= {term}" }}]\n[let]\n{let}')
    assert "Proof holds" in output
    assert [line for line in lines if line not in output] == []


@pytest.mark.parametrize(
    ("tables", "claim", "warning"),
    [
        (
            'symbols = { x = { over = "k", range = "(0, oo)" } }',
            "x^0 = 1",
            "x^0 is a power, and not an iterate",
        ),
        (
            'symbols = { y = "R", z = "R" }',
            "norm1(y) = sum(1)*abs(y)",
            "y is one number. In ‖y‖₁ it stands for",
        ),
        ('symbols = { b = "R", inv_b = "R" }', "inv_b^2 + b^2 >= 0", "b⁻¹ is a name of its own"),
        ('symbols = { x = "[-1, 1]" }\ndefine = { z = "log(x)" }', "z^2 >= 0", "Where log(x) is not"),
        (
            'symbols = { x = "R" }\ndefine.z = { if = "log(x) > 0", is = "1", otherwise = "2" }',
            "z^2 >= 0",
            "z was not shown to be defined",
        ),
        ('symbols = { x = "R" }\nassume.h = "E > 0"', "x^2 >= 0", "2.718…, and no symbol"),
        ('symbols = { e = "R" }', "e^2 + 2e-1 >= 0", "2e-1 is read as a number"),
        ('symbols = { x = "R" }', "0 <= x^2 + 1\\n- 1 <= x^2", "continues the one before it"),
        ('symbols = { a = "[0, 1]", b = "[1, 2]", c = "[2, 3]" }', "a <= c, b <= c", "ends that relation"),
        ('symbols = { x = "R" }', "norm(1) >= 0", "1 is one number"),
        ('symbols = { x = { over = "k" } }\nlet = { g = "exp(x)" }', "g^k > 0", "g^k is a power"),
        ('symbols = { x = { over = "k" } }', "x^1 = x", "x¹ is a power"),
        ('symbols = { x = { over = "k" }, x0 = "R" }', "(x - x0)^2 >= 0", "x0 is a name of its own"),
        ('symbols = { mu = "R", "μ" = "R" }', "(mu - μ)^2 >= 0", "μ and mu are two names"),
        ('symbols = { x = { over = "k" } }\nlet = { "V(n)" = "x^2" }', "V(k) <= V(0)", "V(0) is x²."),
        ('symbols = { x = { over = "k" } }\nlet = { "V(n)" = "n*x^2" }', "V(k + 1) >= 0", "is (k + 1)x²."),
    ],
)
def test_what_a_file_may_not_mean_is_said_beside_its_statement(shown, tmp_path, tables, claim, warning):
    output = shown(f'{tables}\nstep = [{{ id = "a", claim = "{claim}" }}]')
    assert warning in output.partition("Take care")[2]
    assert warning in Proof(tmp_path / "proof.toml").page()


def test_a_plain_file_gets_no_warning(shown):
    text = """
    symbols = { x = "R", q = "(0, 1)", a = { over = "k" } }
    define = { z = "log(x)" }
    assume = { large = "x >= 1" }
    step = [{ id = "s", claim = "z >= 0", by = ["z", "large"] }, { id = "t", claim = "q^k > 0" }]
    """
    output = shown(text)
    assert "Proof holds" in output and "Take care" not in output


def test_a_false_step_shows_the_constants_at_which_it_is_false(shown):
    text = """
    constants = { c = 0 }
    symbols = { x = "(0, 1)" }
    let = { bound = "c*x" }
    step = [
        { id = "a", claim = "x^2 <= bound", grade = "slip" },
        { id = "b", claim = "x^2 <= x", repairs = "a" },
    ]
    """
    assert "a: x² ≤ bound (false; with c = 0, whatever --set says)" in shown(text, "--set", "c=5")


def test_the_page_keeps_a_parameter_apart_from_the_index_of_a_sum():
    tables = {"symbols": {"x": {"over": "k"}, "t": "R"}, "let": {"S(j)": "total(j*x)"}}
    page = Proof(tables | {"step": [{"id": "a", "claim": "S(t) = t*total(x)"}]}).page()
    assert "<mi>l</mi><mo>&lt;</mo><mi>k</mi>" in page


def test_a_range_that_a_definition_claims_is_shown_only_where_it_is_relied_on(shown):
    text = """
    symbols = { a = "R" }
    step = [
        { id = "d", define = "d", is = "a", range = "(0, oo)", result = "Other" },
        { id = "h", define = "h", is = "d^2" },
        { id = "A", assume = "h >= 1" },
        { id = "s", claim = "h > 0", by = ["A"] },
    ]
    """
    other, _, own = shown(text).partition("Proof holds")
    assert "which lies in" in other and "d = a" in own and "which lies in" not in own


def test_a_statement_is_marked_if_it_rests_on_a_step_that_fails(shown):
    text = """
    symbols = { x = "R" }
    step = [{ id = "a", claim = "x >= 2" }, { id = "b", claim = "x >= 1", by = ["a"] }]
    """
    assert "b: x ≥ 1 (not proved, as it rests on a)" in shown(text)


def test_a_step_shows_the_ranges_behind_its_abbreviations_and_behind_other_ranges(shown):
    text = """
    symbols = { b = "(0, 1)", x = "[0, b]" }
    variables = { t = "[0, 1]" }
    let = { g = "t^2*x" }
    step = [{ id = "s", claim = "g <= 1" }]
    """
    for argument in ("s", "--all"):
        step = shown(text, argument).partition("Proof holds")[0]
        assert [each for each in ("g = t²x", "0 ≤ t ≤ 1", "0 ≤ x ≤ b", "0 < b < 1") if each not in step] == []


def test_a_declared_name_with_a_prime_is_not_a_parameters_next_value(shown):
    text = """
    symbols = { x = "[0, 1]", "x'" = "[5, 6]" }
    let = { "F(x)" = "x' - x" }
    step = [{ id = "s", claim = "F(1) >= 4" }]
    """
    assert "F(t) = x′ − t" in shown(text)


def test_the_page_does_not_show_a_product_as_a_call():
    tables = {"symbols": {"x": "R"}, "let": {"f": "x^2"}, "step": [{"id": "s", "claim": "f*(x^2 + 1) >= 0"}]}
    assert "<mi>f</mi><mo>·</mo>" in Proof(tables).page()


def test_a_step_is_still_stated_if_only_an_idle_fact_rests_on_it():
    steps = [{"id": "s", "claim": "x <= 1"}, {"id": "t", "fact": "F", "given": ["s"], "claim": "x <= 2"}]
    standing = Proof({"symbols": {"x": "[0, 1]"}, "facts": {"F": "a fact"}, "step": steps}).standing("Proof")
    assert (standing.states, standing.standing) == (("s",), "holds as printed")


def test_a_condition_stands_before_several_claims(shown):
    text = 'symbols = { x = "R" }\nstep = [{ id = "s", if = "x > 1", claim = ["x > 0", "x^2 > 1"] }]'
    assert "s: if x > 1, then x > 0 and x² > 1" in shown(text)


def test_json_has_the_constants_that_are_not_the_files_own(shown):
    rows = json.loads(shown(SQUARE, "--json", "--set", "d=3"))
    assert [row["constants"] for row in rows] == [{"d": "3"}, {"c": "1"}]


def test_only_a_number_whose_range_is_shown_goes_without_a_dot(shown):
    step = 'step = [{ id = "s", claim = "p*(1 - p) <= 1/4" }]\n'
    assert "s: p(1 − p) ≤ 1/4" in shown(step + 'symbols = { p = "[0, 1]" }')
    assert "s: p·(1 − p) ≤ 1/4" in shown(step + 'symbols = { x = "R" }\nlet = { p = "x^2" }')


def test_a_quotient_by_k_is_named_as_undefined_at_0():
    proof = Proof({"symbols": {"x": {"over": "k"}}, "step": [{"id": "s", "claim": "1/k <= 1"}]})
    assert "1/k is undefined at k = 0" in proof["s"].reason


def test_citing_a_definition_does_not_show_it_to_be_defined(shown):
    text = 'symbols.a = "R"\ndefine.d = "sqrt(a)"\nstep = [{ id = "s", claim = "d^2 >= 0", by = ["d"] }]'
    assert "d was not shown to be defined throughout" in shown(text)


@pytest.mark.parametrize(("remark", "repair"), [({"given": "main"}, {}), ({}, {"by": "main"})])
def test_a_step_is_still_stated_if_only_a_remark_uses_it(remark, repair):
    place = {"counterexample": {"example": "e"}}
    steps = [
        {"id": "main", "claim": "x^2 <= 1/4"},
        {"id": "reading", "claim": "x^2 < 1/4", "grade": "remark", **place, **remark},
        {"id": "fix", "claim": "x^2 < 1/3", "repairs": "reading", **repair},
    ]
    proof = Proof({"symbols": {"x": "[0, 1/2]"}, "example": {"e": {"values": {"x": "1/2"}}}, "step": steps})
    assert proof.standing("Proof").states == ("main",)


def test_a_contradiction_names_the_range_that_a_step_in_it_used():
    tables = {"symbols": {"x": {"range": "[1, 2]", "over": "i"}}, "assume": {"a": "sum(x^3) <= 1/2"}}
    proof = Proof(tables | {"step": [{"id": "s", "claim": "sum(x^3) >= sum(1)", "by": "sum x^3 >= 1"}]})
    assert proof.standing("Proof").contradiction == "a and the range of x cannot both hold"


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"claim": "x^2 + 2 >= 2*x"}, "LHS − RHS = (x − 1)² + 1 ≥ 0"),
        ({"claim": "2*x <= x^2 + 2"}, "RHS − LHS = (x − 1)² + 1 ≥ 0"),
        ({"define": "d", "is": "x^2 + 2", "range": "[1, oo)"}, "To see that 1 ≤ d"),
        ({"claim": "2*x*total(x) <= x^2 + total(x)^2"}, "((Σ_{j<k} x⁽ʲ⁾) − x)² ≥ 0"),
    ],
)
def test_a_short_proof_speaks_of_the_claim_as_it_is_shown(step, words):
    proof = Proof({"symbols": {"x": {"over": "k"}}, "step": [{"id": "s", **step}]})
    assert words in str(proof["s"])


@pytest.mark.parametrize(("span", "assumption"), [("[0, 1]", "a < 0"), ("(0, 1)", "a <= 0")])
def test_an_assumption_that_only_touches_a_range_contradicts_it(span, assumption):
    tables = {"symbols": {"a": span}, "assume": {"h": assumption}, "step": [{"id": "s", "claim": "a^2 >= 0"}]}
    assert Proof(tables).standing("Proof").contradiction == "h and the range of a cannot both hold"


def test_the_json_words_a_standing_as_the_text_does(shown):
    text = 'constants.c = 1\nstep = [{ id = "s", claim = "c >= 2" }]'
    assert '"result_words": "holds, with c = 2"' in shown(text, "--json", "--set", "c=2")


def test_the_page_opens_with_a_pinned_result_that_has_lost_its_steps(shown, tmp_path):
    text = """
    symbols.x = "R"
    assume.h = "x >= 1"
    step = [{ id = "s", result = "Other", claim = "x >= 0", by = "h" }]
    pinned.Proof = { s = "0" }
    """
    shown(text, "--html", str(tmp_path / "page.html"))
    assert "<b>Not proved:</b>" in (tmp_path / "page.html").read_text("utf-8")


def test_a_constant_factor_of_1_is_left_out(shown):
    text = 'constants.c = 1\nsymbols.x = "(0, 1)"\nstep = [{ id = "s", claim = "c*x < c" }]'
    assert "s: x < 1" in shown(text)


@pytest.mark.parametrize(
    ("claim", "lemma", "heading", "is_listed"),
    [
        ("a >= 3/4", "a > 0", "false; repaired by fix", True),
        ("a >= 3/4", "a >= 1/2", "false; the repair by fix is not proved", False),
        ("a <= 1", "a > 0", "proved; it has a `grade`, but is not refuted", False),
    ],
)
def test_a_step_is_called_repaired_only_if_all_behind_its_repair_is_proved(
    shown, claim, lemma, heading, is_listed
):
    output = shown(f"""
    symbols = {{ a = "(0, 1)" }}
    step = [
        {{ id = "lemma", claim = "{lemma}" }},
        {{ id = "bad", claim = "{claim}", grade = "error" }},
        {{ id = "fix", claim = "a >= 0", by = "lemma", repairs = "bad" }},
    ]
    """)
    assert f"bad, Proof: {heading}" in output
    assert ("Repaired: bad" in output) == is_listed


def test_a_result_says_that_set_does_not_reach_a_false_step_behind_it(shown):
    text = """
    constants = { c = 2 }
    symbols = { x = "[0, 1]" }
    step = [
        { id = "bad", result = "L", claim = "c*x <= 1", grade = "error" },
        { id = "fix", result = "L", claim = "c*x <= 2", repairs = "bad" },
        { id = "main", result = "T", claim = "c*x <= 3", by = "fix" },
    ]
    """
    assert "with c = 1, except the steps that have a grade" in shown(text, "T", "--set", "c=1")
    (row,) = json.loads(shown(text, "T", "--set", "c=1", "--json"))
    assert row["result_words"] == "holds after repair, with c = 1 (--set does not apply to bad)"
