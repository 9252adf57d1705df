"""Names, examples and pins where one proof has several files."""

import pytest

from paper_checks import Proof
from paper_checks._ledger.pins import as_toml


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


def test_an_id_cannot_hide_behind_a_declaration_in_a_pin():
    def digests(bound):
        tables = {"symbols": {"x": "R"}, "assume": {"the declaration of x": f"x <= {bound}"}}
        step = {"id": "s", "claim": "x <= 9", "by": ["the declaration of x"]}
        return Proof(tables | {"step": [step]})._digests("Proof")

    assert digests(5) != digests(0)


def test_a_fact_that_is_named_like_an_included_entry_does_not_rest_on_it(tmp_path):
    (tmp_path / "first.toml").write_text('symbols = { x = "R" }\nassume = { h = "x >= 1" }', "utf-8")
    steps = [{"id": "f", "fact": "h", "claim": "x <= 0"}, {"id": "s", "claim": "x <= 1", "by": "f"}]
    tables = {"include": [str(tmp_path / "first.toml")], "facts": {"h": "a fact"}, "result": "R"}
    proof = Proof(tables | {"step": steps})
    standing = proof.standing("R")
    assert (standing.standing, standing.assumes, standing.trusts) == ("holds as printed", (), ("f",))
    assert (proof["f"].rests_on, proof["h"].used_by) == (("h",), ())


def test_a_pin_knows_whose_definition_a_statement_uses(shown, tmp_path):
    def file(id, value, step):
        definition = f'{{ id = "{id}", define = "err", is = "{value}" }}'
        return f'include = ["base.toml"]\nstep = [{definition}, {{ {step}, by = "{id}" }}]\n'

    main, side = 'id = "main", claim = "err <= 1"', 'id = "side", claim = "err >= 0"'
    (tmp_path / "base.toml").write_text('symbols = { x = "[0, 10]" }', "utf-8")
    (tmp_path / "part.toml").write_text(file("whole", "x", main), "utf-8")
    parts = 'parts = ["part.toml"]\n'
    (tmp_path / "proof.toml").write_text(parts + file("tenth", "x/10", side), "utf-8")
    pins = as_toml({"Proof": Proof(tmp_path / "proof.toml")._digests("Proof")})
    (tmp_path / "part.toml").write_text(file("whole", "x", side), "utf-8")
    assert "the declaration of err has changed" in shown(parts + file("tenth", "x/10", main) + pins)


def test_a_pin_notices_two_symbols_that_become_one(shown, tmp_path):
    first = 'symbols = { x = "R" }\nassume.h = "x >= 1"\nstep = [{ id = "a", claim = "x > 0", by = "h" }]'
    (tmp_path / "first.toml").write_text(first, "utf-8")
    apart = 'parts = ["first.toml"]\nsymbols = { x = "R" }\nstep = [{ id = "b", claim = "x^2 >= x" }]\n'
    (tmp_path / "proof.toml").write_text(apart, "utf-8")
    pins = as_toml({"Proof": Proof(tmp_path / "proof.toml")._digests("Proof")})
    joined = 'include = ["first.toml"]\nstep = [{ id = "b", claim = "x^2 >= x", by = "h" }]\n'
    assert "the declaration of x has changed" in shown(joined + pins)


def test_an_instance_rests_on_its_fact_first():
    fact = {"id": "f", "fact": "taylor", "given": "h", "claim": "x >= 0"}
    tables = {"symbols": {"x": "R"}, "facts": {"taylor": "a fact"}, "assume": {"h": "x >= 1"}}
    proof = Proof(tables | {"step": [fact, {"id": "s", "claim": "x >= -1", "by": "f"}]})
    assert proof["f"].rests_on == ("taylor", "h")
