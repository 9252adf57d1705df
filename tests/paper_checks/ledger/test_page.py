"""A proof as a web page, and its graphs."""

import math
import random
import re
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest

from paper_checks import Proof
from paper_checks._checker.text import parse_expression, parse_relations
from paper_checks._cli import main
from paper_checks._ledger.graph import graph
from paper_checks._ledger.mathml import Typesetter

EXAMPLE = Path(__file__).parents[3] / "docs" / "gradient-descent.toml"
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
    if node.tag == "msqrt":
        return f"sqrt({''.join(parts)})"
    text = layouts[node.tag].format(*parts) if node.tag in layouts else (node.text or "") + "".join(parts)
    return text.replace("−", "-").replace("·", "*")


def seen(html):
    return "".join(read(ElementTree.fromstring(each)) for each in re.findall("<math.*?</math>", html))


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
        assert eval(seen(Typesetter().term(parse_expression(text))), names) == pytest.approx(value), text
        compared += 1
    assert compared > 500


def test_names_and_chains():
    def shown(text, names=()):
        return list(map(seen, Typesetter(names).relations(parse_relations(text))))

    assert shown("0 < eps <= f0 and lam != x_max") == ["0<ε≤f_0", "λ≠x_max"]
    assert shown("eps < epsilon + x1", ["eps", "epsilon", "x1", "x_1"]) == ["eps<epsilon+x1"]


def test_each_step_has_its_statement_verdict_and_links():
    page = Proof(SMALL).page()
    cards = dict(re.findall(r'<article id="step-([^"]+)"(.*?)</article>', page, re.DOTALL))
    assert list(cards) == [step["id"] for step in SMALL["step"]] and "<script" not in page
    assert re.search(
        r'class="pair"><article id="step-wrong".*?</article><article id="step-right"', page, re.S
    )
    assert ">refuted<" in cards["wrong"] and "<b>False</b> at t = " in cards["wrong"]
    assert seen(cards["right"]).startswith("t**(2)≤t") and "<summary>Proof" in cards["right"]
    assert 'Used by: <a href="#step-user"' in cards["right"]
    assert 'Rests on: <a href="#step-right"' in cards["user"]
    assert seen(cards["vectors"]).startswith("F(2*x)≤(∑_ix_i**(2))*x_i′")
    assert "Does not follow" in cards["gap"] and "Standing: <b>open" in page
    assert set(re.findall('href="#([^"]+)"', page)) <= set(re.findall(' id="([^"]+)"', page))


def test_the_flag_writes_the_page_and_replaces_only_a_page(tmp_path, capsys):
    path, mine = tmp_path / "proof.html", tmp_path / "mine.html"
    for _ in range(2):
        assert main(["--file", str(EXAMPLE), "--html", str(path)]) == 0
    assert path.read_text(encoding="utf-8") == Proof(EXAMPLE).page()
    mine.write_text("mine")
    for target, message in [
        (mine, "is not a page"),
        (tmp_path, "is not a page"),
        (mine / "a", "not a folder"),
    ]:
        with pytest.raises(SystemExit, match="2"):
            main(["--file", str(EXAMPLE), "--html", str(target)])
        assert message in capsys.readouterr().err
    assert mine.read_text() == "mine" and sorted(tmp_path.iterdir()) == [mine, path]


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
