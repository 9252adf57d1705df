"""A proof as a web page, and its graphs."""

import math
import random
import re
from html import unescape
from itertools import combinations
from xml.etree import ElementTree

import pytest

from paper_checks import Proof
from paper_checks._checker.text import parse_expression, parse_relations
from paper_checks._cli import main
from paper_checks._ledger.graph import graph
from paper_checks._ledger.page.mathml import MathML

TRUE = {"id": "true", "claim": "0 <= 1"}
SMALL = {
    "title": "<script>",
    "variables": {"t": "[0, 1]"},
    "symbols": {"x": {"over": "i k", "range": "[0, oo)", "says": "<script>"}},
    "functions": {"F": {"of": "vector"}},
    "step": [
        {"id": "wrong", "says": "<script>", "why": "<script>", "grade": "error", "claim": "t <= t^2"},
        {"id": "right", "repairs": "wrong", "claim": "t^2 <= t"},
        {"id": "user", "claim": "1/4 <= 1/2", "by": ["right with t = 1/2"]},
        {"id": "vectors", "assume": "F(2*x) <= sum(x^2)*x'"},
        {"id": "gap", "claim": "t <= 1/2"},
    ],
}


def read(node):
    """MathML as Python, with brackets only where a reader sees them or the layout groups."""
    parts = [read(child) for child in node]
    layouts = {"mfrac": "(({})/({}))", "msup": "{}**({})", "msub": "{}_{}", "mspace": "*"}
    layouts["msubsup"] = "{}_{}**({})"
    if node.tag == "msqrt":
        return f"sqrt({''.join(parts)})"
    text = layouts[node.tag].format(*parts) if node.tag in layouts else (node.text or "") + "".join(parts)
    return text.replace("−", "-").replace("·", "*").replace("\xa0", " ")


def seen(html):
    html = re.sub("<mtext>[,.;:]</mtext>", "", html)
    return "".join(read(ElementTree.fromstring(each)) for each in re.findall("<math>.*?</math>", html))


def formula(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "c", "2", "3"])
    shape = rng.choice(["{} + {}", "{} - {}", "{}*{}", "{}/{}", "-{}", "{}^2", "{}^3", "sqrt(2 + {}^2)"])
    return f"({shape.format(*(formula(rng, rng.randrange(depth)) for _ in range(2)))})"


def test_a_typeset_formula_reads_as_the_one_that_was_written():
    rng, compared = random.Random(0), 0
    names = {"a": 0.7, "b": -1.3, "c": 2.9, "sqrt": math.sqrt}
    for text in (formula(rng, 5) for _ in range(600)):
        try:
            value = eval(text.replace("^", "**"), names)
        except ZeroDivisionError:
            continue
        assert eval(seen(MathML().html(parse_expression(text))), names) == pytest.approx(value), text
        compared += 1
    assert compared > 500


def test_a_fraction_has_one_storey():
    assert seen(MathML().html(parse_expression("3/4*a/(2*b)"))) == "((3*a)/(8*b))"


def test_an_induction_names_its_hypothesis_without_a_link():
    step = {"id": "s", "claim": "x >= 1", "base": "start", "by": ["hypothesis", "grows"]}
    file = {"symbols": {"x": {"over": "k"}}, "assume": {"start": "first(x) >= 1", "grows": "x' >= x"}}
    page = Proof(file | {"step": [step]}).page()
    assert "the induction hypothesis" in words(page) and "#step-hypothesis" not in page


def test_names_and_chains():
    def shown(text, names=()):
        return seen(MathML(names).html(parse_relations(text)))

    assert shown("0 < eps <= f0 and lam != x_max") == "0<ε≤f_0 and λ≠x_max"
    assert shown("x1 < x_1", ["x1", "x_1"]) == "x1<x_1"
    assert shown("eps < epsilon + x1", ["eps", "epsilon"]) == "eps<epsilon+x_1"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("F(2*x) <= sum(x^2)*x'", "F(2*x)≤(∑_ix_i**(2))*x′_i"),
        ("norm(x)*x >= dot(x, grad_F(x))", "‖x‖*x_i≥⟨x,∇F(x)⟩"),
        ("first(x)^2 <= grad_F(x') + norminf(x)", "(x_i**(0))**(2)≤[∇F(x′)]_i+‖x‖_∞"),
        ("total(F(x)) <= least(F(x))^(3/2)", "∑_j<kF(x**((j)))≤(min_j≤k*F(x**((j))))**(3/2)"),
    ],
)
def test_a_coordinate_has_a_subscript_and_a_whole_vector_none(claim, expected):
    functions = {"F": {"of": "vector"}, "grad_F": {"of": "vector", "over": "i"}}
    page = Proof(
        {"symbols": SMALL["symbols"], "functions": functions, "step": [{"id": "a", "assume": claim}, TRUE]}
    ).page()
    assert seen(re.search('class="formula">(.*?)</p>', cards(page)["a"], re.DOTALL)[1]) == expected


def test_a_files_own_norm_is_not_shown_as_the_usual_one():
    file = {
        "symbols": {"x": "R"},
        "functions": {"norm": {"of": "number"}},
        "step": [{"id": "a", "assume": "norm(x) < 0"}, TRUE],
    }
    assert seen(cards(Proof(file).page())["a"]) == "norm(x)<0"


def cards(page):
    return dict(re.findall(r'<article id="step-([^"]+)"(.*?)</article>', page, re.DOTALL))


def words(html):
    return unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", html, flags=re.DOTALL))


def test_each_step_has_its_statement_verdict_and_links():
    page = Proof(SMALL).page()
    found = cards(page)
    assert list(found) == ["gap", "wrong", "right", "user", "vectors"]  # what fails comes first
    assert ">false<" in found["wrong"] and "the left side is 0.5 and the right side 0.25" in found["wrong"]
    assert seen(found["right"]).startswith("t**(2)≤t") and "<details open><summary>Proof" in found["right"]
    assert 'Used by: <a href="#step-user"' in found["right"]
    assert 'Rests on: <a href="#step-right"' in found["user"]
    assert "These steps do not check: gap." in words(page) and "It is open" in words(page)
    assert "[algebra]" in found["right"]  # a small proof's page has every line


def test_every_link_has_one_target():
    page = Proof(SMALL | {"facts": {"a b": "A fact."}}).page()
    ids = re.findall(' id="([^"]+)"', page)
    assert len(ids) == len(set(ids)) and set(re.findall('href="#([^"]+)"', page)) <= set(ids)
    assert {"result-Proof", "false-steps", "fact-a+b"} <= set(ids)


def test_a_files_text_stays_text():
    text = '<script x="1">&amp;</h2>'
    step = {"id": "s", "claim": "c*u <= 1", "by": "a", "result": text, "ref": text, "says": text, "why": text}
    file = {
        "title": text,
        "open": [text],
        "facts": {"known": text},
        "constants": {"c": 1},
        "symbols": {"x": {"says": text}},
        "let": {"u": {"is": "x/2", "says": text}},
        "step": [{"id": "a", "assume": "x <= 1", "says": f"`{text}`", "result": text}, step],
    }
    for page in (Proof(file).page(), Proof(file).page(fragment=True)):
        assert "<script" not in page and 'x="1"' not in page
        assert words(page).count(text) == words(page).count("<script") >= 10


def test_a_users_page_speaks_of_that_file():
    shown = words(Proof(SMALL).page())
    assert not re.search(r"printed|paper\b(?!-checks)|\bours\b|recorded", shown)


def test_a_result_stands_beside_all_that_it_takes():
    file = {
        "symbols": {"x": "[2, 7]", "y": "R", "unused": "[0, 5]"},
        "let": {"u": "3*y"},
        "facts": {"known": "A fact."},
        "step": [
            {"id": "small", "assume": "u <= x"},
            {"id": "square", "fact": "known", "claim": "y^2 >= 0"},
            {"id": "named", "define": "z", "is": "y - 1"},
            {"id": "end", "claim": "z <= 2", "by": ["small", "square", "named"]},
        ],
    }
    block = seen(re.search('<h3 id="result-Proof">(.*?)<h2', Proof(file).page(), re.DOTALL)[1])
    assert all(each in block for each in ["z≤2", "u≤x", "u=3*y", "z=y-1", "y**(2)≥0", "2≤x≤7"])
    assert "unused" not in block


def test_a_result_shows_what_any_of_its_statements_assumes_and_its_example():
    file = {
        "symbols": {"x": "R"},
        "assume": {"low": "x >= 1", "high": "x <= 2"},
        "step": [
            {"id": "a", "claim": "x >= 0", "by": "low"},
            {"id": "b", "claim": "x^2 <= 4", "by": ["low", "high"]},
        ],
        "example": {"<one>": {"n": 2, "values": {"x": "3/2"}}},
    }
    page = Proof(file).page()
    assert "[high]" in words(page) and "[low]" in words(page)
    examples = page.partition('<h2 id="examples">')[2].partition("<h2")[0]
    assert "&lt;one&gt;" in examples and seen(examples) == "n=2x((3)/(2))"


def test_a_contradiction_and_other_constants_are_named_at_the_top():
    file = {
        "constants": {"c": 2},
        "symbols": {"x": "R"},
        "assume": {"low": "x <= 1", "high": "x >= c"},
        "step": [{"id": "s", "claim": "x <= 3", "by": "low"}],
    }
    contradictory, consistent = words(Proof(file).page()), words(Proof(file, {"c": 0}).page())
    assert "Not proved: Proof." in contradictory and "contradict each other" in contradictory
    assert "Not proved" not in consistent and "other constants than its own: c = 0" in consistent


def test_only_a_step_that_is_shown_false_is_called_so():
    file = {"symbols": {"x": "R"}, "assume": {"a": "x >= 1"}, "step": [{"id": "s", "claim": "x >= 0"}]}
    card = words(cards(Proof(file).page())["s"])
    assert "does not follow" in card and "is not shown to be false" in card and card.count("false") == 1


def test_a_step_whose_citations_were_found_shows_them():
    file = {
        "variables": {"t": "R"},
        "symbols": {"a": "R"},
        "functions": {"g": {"of": "number"}},
        "assume": {"low": "g(t) >= 0"},
        "step": [{"id": "s", "claim": "g(2*a) >= 0", "by": "low"}],
    }
    assert "low with t = 2*a" in words(cards(Proof(file).page())["s"])


def test_the_flag_writes_the_page_and_replaces_only_a_page(tmp_path, capsys):
    path, mine = tmp_path / "proof.html", tmp_path / "mine.html"
    file = tmp_path / "proof.toml"
    file.write_text('[[step]]\nid = "a"\nclaim = "0 < 1"')
    for _ in range(2):
        assert main(["--file", str(file), "--html", str(path)]) == 0
    assert path.read_text(encoding="utf-8") == Proof(file).page()
    mine.write_text("mine")
    for target, message in [
        (mine, "is not a page"),
        (tmp_path, "is not a page"),
        (mine / "a", "not a folder"),
    ]:
        with pytest.raises(SystemExit, match="2"):
            main(["--file", str(file), "--html", str(target)])
        assert message in capsys.readouterr().err
    assert mine.read_text() == "mine" and sorted(tmp_path.iterdir()) == [mine, path, file]


def test_a_graph_has_the_proofs_links_and_no_overlapping_labels():
    rng, ids = random.Random(1), [f"a-rather-long-name-{n}" for n in range(40)]
    cites = {id: rng.sample(ids[:n], min(n, rng.randrange(3))) for n, id in enumerate(ids)}
    proof = Proof({"step": [{"id": id, "claim": "0 <= 1", "by": by} for id, by in cites.items()]})
    found = graph(proof, proof.rows[0].result)
    at = {(node.x, node.y): node.name for node in found.nodes}
    drawn = {id: [at[line[0]] for line in found.lines if at[line[-1]] == id] for id in ids}

    def behind(links, id):
        return set(links[id]).union(*(behind(links, other) for other in links[id]))

    assert [behind(drawn, id) for id in ids] == [behind(cites, id) for id in ids]
    assert all(line[0][1] < line[-1][1] for line in found.lines)
    for a, b in combinations(found.nodes, 2):
        assert a.y != b.y or abs(a.x - b.x) > (len(a.name) + len(b.name)) / 2 + 2


def test_an_id_in_a_verdict_stays_text():
    steps = [{"id": "<u>s", "claim": "t <= c"}, {"id": "less", "again": "<u>s", "constants": {"c": 0}}]
    page = Proof({"constants": {"c": 1}, "symbols": {"t": "[0, 1]"}, "step": steps}).page()
    assert "rests on &lt;u&gt;s, whose argument fails" in page
    assert "<u>" not in page
