"""Proof files with typed formulas, saved as editors save them."""

import pytest

from paper_checks import Proof, ProofError

TYPED = r"""
[symbols]
L = "> 0"
"η" = '0 < \eta \le 1/L'
x = { over = "i k" }

[variables]
y = { over = "i", range = "ℝ" }

[let]
"half(v)" = "½‖v‖²"

[define]
step = "2ηL"

[[step]]
id = "square"  # ‖·‖ is the Euclidean norm; \theta in a comment is harmless
says = "one\ttwo\nthree \u00e9 \\theta"
claim = 'half(x_{k+1} - y) = \frac12\|x_{k+1}\|^2 – ⟨x′, y⟩ + ||y||^2/2'

[[step]]
id = "bounded"
claim = "step ≤ 2"
by = ["step"]
"""
PLAIN = '[symbols]\nx = "(0, 1)"\n[[step]]\nid = "s"\nclaim = "x > 0"\n'


def statuses(tmp_path, data):
    (path := tmp_path / "proof.toml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return [row.status for row in Proof(path).rows if row.status in ("proved", "refuted", "undecided")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_same_result_however_it_is_saved(tmp_path, encoding, newline):
    assert statuses(tmp_path, TYPED.replace("\n", newline).encode(encoding)) == ["proved", "proved"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (PLAIN.replace("x > 0", "x² > 0").encode("latin-1"), "line 5 has the byte 0xb2.*Latin-1"),
        (PLAIN.encode("utf-16")[:-1], "UTF-16, but is damaged"),
        (PLAIN.replace('"s"', "“s”"), "line 4 has curly quotes"),
        (PLAIN.replace('"s"', '"s”'), "line 4 has curly quotes"),
        (PLAIN.replace("id =", "id\u00a0="), "line 4 .*no-break space"),
        (PLAIN.replace("x =", "μ ="), 'line 2 .*as in "μ" ='),
        (PLAIN.replace('"x > 0"', "'x' > 0'"), "line 5 has a prime"),
        (PLAIN.replace('"(0, 1)"', "(0, 1)"), "line 2 .*needs quotes"),
        (f"```toml\n{PLAIN}```", "line 1 is a Markdown fence"),
        (r"{\rtf1\ansi " + PLAIN, "rich text"),
        *[
            (PLAIN + f'says = "a \\{word}"', "line 6 .*single quotes")
            for word in ("theta", "nu", "alpha", "|")
        ],
        (PLAIN + 'says = """a\n\\rightarrow"""', "line 7 .*single quotes"),
        (PLAIN.replace("(0, 1)", "N"), "only k and n are whole"),
        (PLAIN.replace("x > 0", "1/2x > 0"), "step 's'.*1/2x is ambiguous"),
    ],
    ids=lambda value: ascii(value[-12:]),
)
def test_a_refusal_names_its_cause(tmp_path, data, words):
    with pytest.raises(ProofError, match=words):
        statuses(tmp_path, data)


@pytest.mark.parametrize(
    ("value", "status"),
    [("0.29999999999999999", "refuted"), ("0.3", "proved"), ("+3_0.0E-2", "proved"), ("1e400", "proved")],
)
def test_decimals_are_exact(tmp_path, value, status):
    assert statuses(tmp_path, f'[constants]\nc = {value}\n[[step]]\nid = "s"\nclaim = "c >= 3/10"') == [
        status
    ]


def test_a_long_power_is_a_constant_like_any_other():
    proof = Proof({"constants": {"c": "0.999^1000000"}, "step": [{"id": "s", "claim": "0 < c < 1"}]})
    assert proof["s"].status == "proved"


@pytest.mark.parametrize("value", ["10^10^10", "2^-(9^9)", "(1 + 1e-9)^1e9", "exp(exp(exp(9)))", "9^9^9^9^9"])
def test_a_huge_constant_is_refused(tmp_path, value):
    with pytest.raises(ProofError, match="too large"):
        statuses(tmp_path, f'[constants]\nc = "{value}"\n{PLAIN}')


def test_a_name_that_is_defined_later_is_no_product(tmp_path):
    early = PLAIN.replace("x > 0", "xx > 0")
    assert statuses(tmp_path, early) == ["proved"]
    with pytest.raises(ProofError, match=r"xx .* not defined before"):
        statuses(tmp_path, early + '[[step]]\nid = "d"\ndefine = "xx"\nis = "-1"')


def test_bars_keep_their_meaning_beside_a_files_own_norm(tmp_path):
    text = '[symbols]\nv = { over = "i" }\n[let]\n"norm(w)" = "-1"\n'
    text += '[[step]]\nid = "s"\nclaim = "‖v‖² = sum(v^2)"'
    assert statuses(tmp_path, text) == ["proved"]


def test_double_bars_around_a_number_stay_its_modulus():
    steps = [
        {"id": "number", "claim": "||q|| + ||2q|| = 3|q|"},
        {"id": "vector", "claim": "||v||^2 = sum(v^2)"},
    ]
    proof = Proof({"symbols": {"q": "R", "v": {"over": "i"}}, "step": steps})
    assert [row.status for row in proof.rows] == ["proved", "proved"]


@pytest.mark.parametrize(
    "claim", ["⟨v, v⟩/‖v‖ ‖v‖ <= 1", "a^{k-1} > 0", "a^{k+2} > 0", "‖a^0‖ > 0", r"v \cdot v = 0"]
)
def test_a_norm_after_a_quotient_and_a_raised_index_are_ambiguous(claim):
    symbols = {"a": {"over": "k"}, "v": {"over": "i"}}
    with pytest.raises(ValueError, match="is ambiguous"):
        Proof({"symbols": symbols, "step": [{"id": "one", "claim": claim}]})


@pytest.mark.parametrize("condition", ["0 < a < 1, b > -1", "0<a<1, b>-1", "a < 1, b > -1"])
def test_two_comparisons_around_a_comma_are_no_inner_product(condition):
    step = {"id": "one", "if": condition, "claim": "a - b < 2"}
    assert Proof({"symbols": {"a": "R", "b": "R"}, "step": [step]})["one"].status == "proved"


def test_a_subscript_in_braces_is_not_split_into_factors():
    symbols = {"x": {"over": "k"}, "L": "> 0"}
    assert Proof({"symbols": symbols, "step": [{"id": "a", "claim": "Lx_{k} = L*x"}]})["a"].status == "proved"
    with pytest.raises(ValueError, match="x_kL"):
        Proof({"symbols": symbols, "step": [{"id": "a", "claim": "x_{kL} = L*x"}]})


def test_comparisons_without_blanks_are_not_taken_for_an_inner_product():
    step = {"id": "one", "if": "0<a<L, b>L", "claim": "a < b"}
    with pytest.raises(ValueError, match="no inner product"):
        Proof({"symbols": dict.fromkeys("abL", "R"), "step": [step]})


def test_an_index_with_a_subscript_is_no_iterate():
    symbols = {"x": {"over": "k"}, "k_0": "[1, oo)"}
    with pytest.raises(ValueError, match="x_k_0 is not a symbol"):
        Proof({"symbols": symbols, "step": [{"id": "s", "claim": "x_k <= x_{k_0}"}]})
