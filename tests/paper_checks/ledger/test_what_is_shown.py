"""Files whose verdicts are right, and whose display or limits could still mislead."""

import json

import pytest

from paper_checks import Proof
from paper_checks._cli import main
from paper_checks._ledger.pins import as_toml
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


@pytest.fixture
def shown(tmp_path, capsys):
    def run(text, *arguments):
        (tmp_path / "proof.toml").write_text(text, "utf-8")
        main(["--file", str(tmp_path / "proof.toml"), *arguments])
        return " ".join(capsys.readouterr().out.split())

    return run


def test_a_limit_is_not_certified_where_the_search_proves_the_step_beyond_it():
    """By Cauchy–Schwarz the step holds up to c = 3."""
    step = {"id": "a", "claim": "c*dot(u, v) <= dot(u, v) + s", "by": ["bound"], "greatest": "c"}
    tables = {"constants": {"c": 1}, "assume": {"bound": "norm(u)^2 + norm(v)^2 <= s"}}
    tables["symbols"] = {"s": "[0, oo)", "u": {"over": "i"}, "v": {"over": "i"}}
    (limit,) = Proof(tables | {"step": [step | {"tight": "c = 1"}]}).limits
    assert (limit.value, limit.certified) == (1, False)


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
        ("", "total(a*total(a'))", ["Σ_{j<k} a⁽ʲ⁾ Σ_{l<j} a′⁽ˡ⁾"]),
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
            "The condition of z was not shown to be defined",
        ),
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


def test_an_including_file_cannot_change_what_an_abbreviation_means(tmp_path):
    (tmp_path / "first.toml").write_text('symbols = { a = "R", b = "R" }\nlet = { g = "ab" }', "utf-8")
    tables = {"include": [str(tmp_path / "first.toml")], "step": [{"id": "s", "claim": "g = a*b"}]}
    assert Proof(tables)["s"].status == "proved"
    with pytest.raises(ValueError, match="would change what the included abbreviation g means"):
        Proof(tables | {"symbols": {"ab": "R"}})


def test_a_name_that_two_files_declare_apart_is_pointed_out(shown, tmp_path):
    part = 'symbols = { x = "(-oo, -1)" }\nstep = [{ id = "b", claim = "x < 0" }]'
    (tmp_path / "part.toml").write_text(part, "utf-8")
    text = 'parts = ["part.toml"]\nsymbols = { x = "(1, oo)" }\nstep = [{ id = "a", claim = "x > 0" }]'
    assert "x is declared in more than one file" in shown(text)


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


def test_an_included_formula_does_not_look_like_a_name_of_the_including_file(shown, tmp_path):
    (tmp_path / "first.toml").write_text(
        'symbols = { d = "R", x = "R" }\nassume = { h = "d*x >= E" }', "utf-8"
    )
    text = """
    include = ["first.toml"]
    symbols = { e = "(0, 1)", dx = "(0, 1)" }
    step = [{ id = "s", claim = "d*x > e + dx", by = ["h"] }]
    """
    assert "h: d·x ≥ exp(1)" in shown(text)


def test_a_declared_name_with_a_prime_is_not_a_parameters_next_value(shown):
    text = """
    symbols = { x = "[0, 1]", "x'" = "[5, 6]" }
    let = { "F(x)" = "x' - x" }
    step = [{ id = "s", claim = "F(1) >= 4" }]
    """
    assert "F(t) = x′ − t" in shown(text)


def test_a_witness_must_not_break_a_citation_at_the_next_iteration():
    tables = {"symbols": {"gap": {"over": "k"}, "g": {"over": "k"}}}
    tables["assume"] = {"floor": "gap >= 0", "descent": "gap' <= gap - g^2"}
    step = {"id": "s", "claim": "g^2 <= gap", "by": ["floor", "descent"]}
    assert Proof(tables | {"step": [step]})["s"].status == "proved"


@pytest.mark.parametrize(
    ("claim", "follows"),
    [
        ("f(L*a/L) = f(a)", True),
        ("f(abs(L)) = f(L)", True),
        ("f(abs(a)) <= max(f(a), f(-a))", True),
        ("f(max(a, L)) <= max(f(a), f(L))", True),
        ("f(abs(a)) = f(a)", False),
    ],
)
def test_a_witness_must_not_give_a_function_two_values_at_one_argument(claim, follows):
    tables = {"symbols": {"a": "R", "L": "(0, oo)"}, "functions": {"f": {"of": "number"}}}
    assert (Proof(tables | {"step": [{"id": "s", "claim": claim}]})["s"].status != "refuted") == follows


def test_a_witness_must_not_tell_apart_two_points_whose_distance_is_0():
    tables = {"symbols": {"x": {"over": "i"}, "g": {"over": "i"}}, "functions": {"f": {"of": "vector"}}}
    step = {"id": "s", "if": "norm(g)^2 <= 0", "claim": "f(x - g) = f(x)"}
    assert Proof(tables | {"step": [step]})["s"].status != "refuted"


def test_a_limit_is_not_certified_where_an_earlier_step_fails():
    """At c = 1/4 and x = 1 the bound would say that 3/2 ≤ 3/4."""
    lemma = {"id": "lemma", "claim": "x*(2 - x) <= c"}
    bound = {"id": "bound", "claim": "x*(2 - x) + 1/2 <= 3*c", "by": ["lemma"], "least": "c"}
    (limit,) = Proof({"constants": {"c": 1}, "symbols": {"x": "[0, 1]"}, "step": [lemma, bound]}).limits
    assert (4 * limit.value, limit.certified) == (1, False)


def test_an_example_is_named_with_its_file_if_another_has_its_name(shown, tmp_path):
    first = 'symbols = { x = "R" }\nassume = { h = "x >= 1" }\nexample.e.values = { x = 2 }'
    (tmp_path / "first.toml").write_text(first, "utf-8")
    text = """
    include = ["first.toml"]
    step = [{ id = "s", claim = "x > 0", by = ["h"] }]
    example.e.values = { x = -7 }
    """
    assert "as in the example `e of first.toml`" in shown(text)


def test_a_pin_knows_which_file_has_which_range(shown, tmp_path):
    def file(id, end):
        return f'symbols = {{ x = "[0, {end}]" }}\nstep = [{{ id = "{id}", claim = "x >= 0" }}]\n'

    (tmp_path / "part.toml").write_text(file("a", 1), "utf-8")
    whole = 'parts = ["part.toml"]\n' + file("b", 100)
    (tmp_path / "proof.toml").write_text(whole, "utf-8")
    pins = as_toml({"Proof": Proof(tmp_path / "proof.toml")._digests("Proof")})
    assert "Proof holds" in shown(whole + pins)
    (tmp_path / "part.toml").write_text(file("a", 100), "utf-8")
    assert "the declaration of x has changed" in shown(whole.replace("100", "1") + pins)


def test_a_witness_must_not_break_a_citation_at_a_later_k():
    tables = {"symbols": {"a": "R", "x": {"over": "k"}}, "assume": {"small": "a <= 1/(k + 1)"}}
    assert (
        Proof(tables | {"step": [{"id": "s", "claim": "a <= 1/10", "by": ["small"]}]})["s"].status
        != "refuted"
    )


def test_the_page_does_not_show_a_product_as_a_call():
    tables = {"symbols": {"x": "R"}, "let": {"f": "x^2"}, "step": [{"id": "s", "claim": "f*(x^2 + 1) >= 0"}]}
    assert "<mi>f</mi><mo>·</mo>" in Proof(tables).page()


def test_a_witness_must_not_give_a_sum_inside_an_argument_any_value():
    tables = {"symbols": {"x": {"over": "i"}}, "functions": {"f": {"of": "number"}}}
    step = {"id": "s", "claim": "f(abs(dot(x, x))) = f(dot(x, x))"}
    assert Proof(tables | {"step": [step]})["s"].status != "refuted"


def test_a_limit_is_not_certified_if_the_files_own_value_lies_beyond_it():
    step = {"id": "s", "claim": "x*(c - 1)*(c - 3) >= 0", "greatest": "c", "tight": "c = 1"}
    (limit,) = Proof({"constants": {"c": 4}, "symbols": {"x": "[0, 1]"}, "step": [step]}).limits
    assert (limit.value, limit.certified) == (1, False)


def test_a_limit_is_not_certified_where_a_range_is_empty():
    symbols = {"h": "[1, c]", "r": "[0, 1/2]"}
    step = {"id": "s", "claim": "r <= c", "least": "c"}
    (limit,) = Proof({"constants": {"c": 4}, "symbols": symbols, "step": [step]}).limits
    assert (2 * limit.value, limit.certified) == (1, False)


def test_an_id_cannot_hide_behind_a_declaration_in_a_pin():
    def digests(bound):
        tables = {"symbols": {"x": "R"}, "assume": {"the declaration of x": f"x <= {bound}"}}
        step = {"id": "s", "claim": "x <= 9", "by": ["the declaration of x"]}
        return Proof(tables | {"step": [step]})._digests("Proof")

    assert digests(5) != digests(0)


def test_a_step_is_still_stated_if_only_an_idle_fact_rests_on_it():
    steps = [{"id": "s", "claim": "x <= 1"}, {"id": "t", "fact": "F", "given": ["s"], "claim": "x <= 2"}]
    standing = Proof({"symbols": {"x": "[0, 1]"}, "facts": {"F": "a fact"}, "step": steps}).standing("Proof")
    assert (standing.states, standing.standing) == (("s",), "holds as printed")


def test_a_condition_stands_before_several_claims(shown):
    text = 'symbols = { x = "R" }\nstep = [{ id = "s", if = "x > 1", claim = ["x > 0", "x^2 > 1"] }]'
    assert "s: if x > 1, then x > 0 and x² > 1" in shown(text)


def test_the_limits_name_a_constant_that_was_set(shown):
    text = """
    constants = { c = 4, d = 1 }
    symbols = { x = "[0, 1]" }
    step = [{ id = "s", claim = "d*x <= c", least = "c" }]
    """
    assert "All of this is with d = 1/4." in shown(text, "--constants", "--set", "d=1/4")


def test_a_fact_cannot_have_the_name_of_an_included_entry(tmp_path):
    (tmp_path / "first.toml").write_text('symbols = { x = "R" }\nassume = { h = "x >= 1" }', "utf-8")
    tables = {"include": [str(tmp_path / "first.toml")], "step": [{"id": "s", "claim": "x^2 >= 0"}]}
    with pytest.raises(ValueError, match="the fact 'h' needs a name of its own"):
        Proof(tables | {"facts": {"h": "a fact"}})


def test_json_has_the_constants_that_are_not_the_files_own(shown):
    rows = json.loads(shown(SQUARE, "--json", "--set", "d=3"))
    assert [row["constants"] for row in rows] == [{"d": "3"}, {"c": "1"}]


def test_only_a_number_whose_range_is_shown_goes_without_a_dot(shown):
    step = 'step = [{ id = "s", claim = "p*(1 - p) <= 1/4" }]\n'
    assert "s: p(1 − p) ≤ 1/4" in shown(step + 'symbols = { p = "[0, 1]" }')
    assert "s: p·(1 − p) ≤ 1/4" in shown(step + 'symbols = { x = "R" }\nlet = { p = "x^2" }')


def test_a_counterexample_names_its_dimension(shown):
    assert "Take three dimensions." in shown('step = [{ id = "s", claim = "sum(1/2) <= 1" }]')


def test_a_row_names_what_its_step_is_given_and_its_counterexample_breaks():
    fact = {"id": "f", "fact": "F", "claim": "x >= 0"}
    false = {
        "id": "s",
        "claim": "x + 1 >= 0",
        "grade": "error",
        "given": ["f"],
        "counterexample": {"example": "e"},
    }
    tables = {"symbols": {"x": "R"}, "facts": {"F": "a fact"}, "example": {"e": {"values": {"x": -2}}}}
    row = Proof(tables | {"step": [fact, false]})["s"]
    assert row.unmet == ("f",) and "does not follow" not in str(row)


@pytest.mark.parametrize(("h", "consistent"), [("1/2", True), (-3, False)])
def test_an_example_must_keep_each_value_that_it_gives_in_its_range(h, consistent):
    tables = {"symbols": {"x": "R", "h": "(0, 1)"}, "assume": {"a": "x >= 1"}}
    tables["step"] = [{"id": "s", "claim": "x >= h", "by": ["a"]}]
    standing = Proof(tables | {"example": {"e": {"values": {"x": 1, "h": h}}}}).standing("Proof")
    assert standing.consistent == consistent


def test_a_quotient_by_k_is_named_as_undefined_at_0():
    proof = Proof({"symbols": {"x": {"over": "k"}}, "step": [{"id": "s", "claim": "1/k <= 1"}]})
    assert "1/k is undefined at k = 0" in proof["s"].reason


def test_a_verdict_names_a_citation_that_its_counterexample_meets_only_at_first(shown):
    text = """
    symbols = { x = { over = "k" }, g = { over = "k" } }
    assume = { u = "x >= g^2" }
    example.e.values = { x = "-k", g = 0 }
    step = [
        { id = "s", claim = "x' >= 0", grade = "error", given = ["u"], counterexample = { example = "e" } },
    ]
    """
    assert "not shown to meet u, from which it may follow" in shown(text)


def test_a_verdict_names_what_its_counterexample_was_not_checked_against(shown):
    text = """
    symbols = { x = { over = "k" }, g = { over = "k" } }
    facts = { F = "a fact" }
    example.e.values = { x = "k" }
    step = [
        { id = "u", fact = "F", claim = "x' = x - g^2" },
        { id = "s", claim = "x' <= x", grade = "error", given = ["u"], counterexample = { example = "e" } },
    ]
    """
    output = shown(text)
    assert "not shown to meet u, from which it may follow" in output and "does not follow" not in output


def test_a_function_that_ignores_its_argument_has_no_value_at_an_undefined_one():
    tables = {"symbols": {"a": "R"}, "functions": {"f": {"of": "number"}}, "assume": {"h": "f(log(a)) = 1"}}
    assert not Proof(tables | {"step": [{"id": "s", "claim": "a > 0", "by": ["h"]}]})["s"].false
    tables["step"] = [{"id": "s", "claim": "f(log(a)) > 0", "by": ["h"]}]
    for a, consistent in ((0, False), (2, True)):
        proof = Proof(tables | {"example": {"e": {"values": {"a": a, "f(t)": 1}}}})
        assert proof.standing("Proof").consistent == consistent


def test_citing_a_definition_does_not_show_it_to_be_defined(shown):
    text = 'symbols.a = "R"\ndefine.d = "sqrt(a)"\nstep = [{ id = "s", claim = "d^2 >= 0", by = ["d"] }]'
    assert "d was not shown to be defined throughout" in shown(text)


def test_a_counterexample_need_not_meet_the_range_of_a_definition(shown):
    text = """
    symbols = { a = "R" }
    example.e = { values = { a = 0 }, meets = [] }
    step = [
        { id = "g", assume = "a >= 1" },
        { id = "d", define = "d", is = "a", range = "[1, oo)", by = ["g"] },
        { id = "s", claim = "d >= 1", grade = "error", given = ["d"], counterexample = { example = "e" } },
    ]
    """
    assert "not shown to meet d, from which it may follow" in shown(text)


@pytest.mark.parametrize(("term", "consistent"), [("1/k", False), ("1/(k + 1)", True)])
def test_an_example_must_give_each_term_of_a_total_a_value(term, consistent):
    tables = {"symbols": {"x": {"over": "k"}, "g": {"over": "k"}}}
    tables["assume"] = {"update": f"x' = x - g*total({term})", "still": "g = 0"}
    tables["step"] = [{"id": "s", "claim": "x' = x", "by": ["update", "still"]}]
    proof = Proof(tables | {"example": {"e": {"values": {"x": 1, "g": 0}}}})
    assert proof.standing("Proof").consistent == consistent
