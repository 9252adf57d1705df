"""A certificate answers the question that it states, and no other."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from paper_checks._checker.certificate import Question, verify
from paper_checks._checker.limits import Refused, within
from paper_checks._checker.text import parse_domain, parse_relations
from paper_checks._prover.decide import settle

STORED = Path(__file__).with_name("format_1.json")


def certificate(relation, domain, given=""):
    question = Question(
        parse_relations(relation), parse_domain(domain), parse_relations(given) if given else ()
    )
    return settle(question, 60).certificate


@pytest.fixture(scope="module")
def proved():
    return certificate("x*y <= 1/4", "x in [0, oo), y in [0, oo)", "x + y <= 1")


@pytest.fixture(scope="module")
def refuted():
    return certificate("log(x) <= 0", "x in (0, 2]")


def test_stored_certificates_of_format_1_are_accepted():
    found = json.loads(STORED.read_text())
    assert [verify(each).verdict for each in found] == [each["verdict"] for each in found]
    assert len({step["rule"] for each in found for step in each["steps"]}) == 10


@pytest.mark.parametrize(
    "change",
    [
        {"relation": "x*y <= 1/5"},
        {"relation": "x*y < 1/4"},
        {"relation": "x*y <= 1/4 and x <= 0"},
        {"domain": "x in (-oo, oo), y in (-oo, oo)"},
        {"domain": "x in [0, oo) or {-1}, y in [0, oo) or {-1}"},
        {"domain": "x in [0, oo)"},
        {"given": ""},
        {"given": "x + y <= 2"},
        {"given": "x + y <= 1 and 1/x > 0"},
        {"verdict": "refuted"},
        {"verdict": "undecided"},
        {"point": {"x": "1", "y": "1"}},
        {"steps": []},
        {"steps": [{"rule": "hypothesis", "claim": "1/4 - x*y", "is": ">="}], "point": None},
        {"steps": [{"rule": "substitution", "claim": "1/4 - x*y", "is": ">=", "values": {}, "from": [1]}]},
        {"format": 2},
        {"format": True},
    ],
    ids=str,
)
def test_an_altered_proof_is_refused(proved, change):
    assert verify(proved).verdict == "proved"
    with pytest.raises(Refused):
        verify(proved | change)
    if "point" not in change:
        with pytest.raises(Refused):
            verify(proved | change | {"point": None})


@pytest.mark.parametrize(
    "change",
    [
        {"domain": "x in (0, 1]"},
        {"domain": "x in [0, 2]"},
        {"relation": "log(x) <= 1"},
        {"given": "x <= 1"},
        {"point": {"x": "1"}},
        {"point": {"x": "x"}},
        {"point": {}},
        {"point": None},
        {"verdict": "proved"},
    ],
    ids=str,
)
def test_an_altered_refutation_is_refused(refuted, change):
    assert verify(refuted).verdict == "refuted"
    with pytest.raises(Refused):
        verify(refuted | change)


def lone(claim, domain="a in {0}"):
    step = {"rule": "algebra", "claim": claim, "is": "=", "equals": "0"}
    return {
        "format": 1,
        "verdict": "proved",
        "relation": f"{claim} = 0",
        "domain": domain,
        "given": "",
        "steps": [step],
    }


@pytest.mark.parametrize(
    "huge",
    [
        lone("((a + 9)^8)^8^8"),
        lone("((((((a + 9)^8)^8)^8)^8)^8)^8"),
        lone("(((((((9e99)^8)^8)^8)^8)^8)^8)^8"),
        lone(
            "(a^200-1)*(b^200-1)*(c^200-1)*(d^200-1)/((a^2+1)*(b^2+1)*(c^2+1)*(d^2+1))",
            "a in {0}, b in {0}, c in {0}, d in {0}",
        ),
        lone("exp(a^200/(1+a^2+b^2+c^2+d^2))", "a in {0}, b in {0}, c in {0}, d in {0}"),
        lone("max(" * 40 + "a" + ", 1)" * 40),
        lone("a") | {"given": "a" + " <= a" * 600},
        lone("a") | {"domain": ", ".join(f"{name} in {{0, 1}}" for name in "abcdefghi")},
        lone("a") | {"steps": [{}] * 50_001},
    ],
    ids=range(9),
)
def test_what_is_too_large_is_refused_and_not_computed(huge):
    with within(60), pytest.raises(Refused):
        verify(huge)


def test_verify_needs_neither_sympy_nor_the_search(proved, tmp_path):
    (tmp_path / "c.json").write_text(json.dumps(proved))
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['sympy', 'numpy', 'paper_checks._prover']))\n"
        "from paper_checks._cli import main; sys.exit(main(['--verify', 'c.json']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=100
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("proved: x*y <= 1/4 for x in [0, oo), y in [0, oo), given x + y <= 1\n")
