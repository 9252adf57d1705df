"""From typed or pasted text to tokens, with one spelling for each sign."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby, takewhile
from typing import NamedTuple, NoReturn

from .._checker.limits import Refused

COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")
FUNCTIONS = ("exp", "log", "sqrt", "abs", "min", "max", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
GREEK = dict(
    pair.split(":")
    for pair in re.findall(
        r"\S+",
        """alpha:α beta:β gamma:γ delta:δ epsilon:ϵ varepsilon:ε zeta:ζ eta:η theta:θ vartheta:ϑ iota:ι
        kappa:κ lambda:λ mu:μ nu:ν xi:ξ rho:ρ varrho:ϱ sigma:σ tau:τ upsilon:υ phi:ϕ varphi:φ chi:χ psi:ψ
        omega:ω Gamma:Γ Delta:Δ Theta:Θ Lambda:Λ Xi:Ξ Pi:Π Sigma:Σ Phi:Φ Psi:Ψ Omega:Ω""",
    )
)
_OTHER_SPELLINGS = {
    "-": "− – — ‐ ‑ ‒ ﹣",
    "*": r"· × ⋅ ∙ • ∗ \cdot \times \ast \star",
    "/": r"÷ ⁄ ∕ \div",
    "^": "** ˆ",
    "<": r"\lt",
    ">": r"\gt",
    "<=": r"≤ ⩽ ≦ =< \le \leq \leqslant \leqq",
    ">=": r"≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    "=": "==",
    "!=": r"≠ <> \ne \neq",
    "{": r"\{ \lbrace",
    "}": r"\} \rbrace",
    "|": r"∣ \vert \mid",
    "abs (": r"\lvert \left|",
    ")": r"\rvert \right|",
    "‖": r"∥ \| \Vert \lVert \rVert",
    "⟨": "\u2329 \u3008 \\langle",
    "⟩": "\u232a \u3009 \\rangle",
    "√": r"\sqrt",
    "√ [ 3 ]": "∛",
    "√ [ 4 ]": "∜",
    r"\frac": r"\frac \dfrac \tfrac \cfrac \nicefrac",
    "in": r"∈ ∊ \in",
    "and": r"∧ ; && \land \wedge",
    "or": r"∪ \cup",
    "\\": r"∖ \setminus \backslash",
    "\\\\": r"\quad \qquad &",
    "...": r"… ⋯ \dots \ldots \cdots",
    "oo": r"∞ inf infinity \infty",
    "pi": r"π \pi",
    "E": "ℯ ⅇ",
    "l": r"ℓ \ell",
    "R": r"ℝ \R",
    "Z": r"ℤ \Z",
    "N": r"ℕ \N",
    "log": r"ln \ln",
    "atan": r"arctan \arctan",
    "abs": "Abs",
    "max": "Max",
    "min": "Min",
}
SPELLINGS = {other: usual for usual, others in _OTHER_SPELLINGS.items() for other in others.split()}
SPELLINGS |= {f"\\{name}": letter for name, letter in GREEK.items()}
SPELLINGS |= {f"\\{name}": name for name in FUNCTIONS if name != "sqrt"}

_FONTS = "text|textrm|textit|mbox|mathrm|mathit|mathbf|mathbb|boldsymbol|bm|operatorname"
_SIZES = "left|right|[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag"
_FONT = re.compile(rf"\\(?:{_FONTS})\s*\{{([^{{}}]*)\}}")
_MARKED = re.compile(
    r"\\(?:mathbf|boldsymbol|bm)\s*\{?(\\[A-Za-z]+|[A-Za-z])\}?|\\ell(?![A-Za-z])|[ℓ𝐀-𝐳𝑨-𝒛𝚨-𝛡]"
)
_LAYOUT = re.compile(
    rf"\\(?:label|tag|begin|end)\*?\{{[^{{}}]*\}}|\\(?:{_SIZES}|{_FONTS})(?![A-Za-z])|\\[,;:!()\[\]]|\\ "
    r"|[$\u00ad\u200b\u2061\u2062\ufeff]"
)
_LETTER = "A-Za-zΓΔΘΛΞΠΣΦΨΩα-ξπ-ωϑϕϵϱ"
WORD = re.compile(rf"[{_LETTER}_][{_LETTER}_0-9₀-₉]*'*")
NUMBER = re.compile(r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?")
_TOKEN = re.compile(
    r"\\left\||\\right\||\\\\|&&|\\ (?=\s*\\?\{)"  # these only begin like layout
    rf"|(?P<layout>{_LAYOUT.pattern})|\\[A-Za-z]+|\\[{{}}|]"
    rf"|{WORD.pattern}|{NUMBER.pattern}|\.\.\.|\*\*|[<>=!]=|=[<>]|<>|\n|\S"
)
_LOOKALIKES = {"µ": "μ", "∆": "Δ", "\u2126": "Ω", "ℎ": "h", "′": "'", "’": "'"}

LATEX_COMMANDS = frozenset(
    [name[1:] for name in SPELLINGS if re.fullmatch(r"\\[A-Za-z]+", name)]
    + _FONTS.split("|")
    + ["left", "right", "big", "begin", "tag", "nonumber", "textstyle", "bar", "tilde", "nabla", "forall"]
)
_ESCAPES = {"\a": "a", "\b": "b", "\f": "f", "\v": "v", "\t": "t", "\r": "r", "\n": "n"}


class Token(NamedTuple):
    """`start` and `end` are its place in the text as typed."""

    text: str
    start: int
    end: int


def fail(text: str, place: int, complaint: str) -> NoReturn:
    start = max(0, place - 60)
    line = "".join(c if c.isprintable() else " " for c in text[start : place + 30])
    raise Refused(f"{complaint}, at character {place + 1}:\n  {line}\n  {' ' * (place - start)}^")


def with_norms(text: str, is_number: Callable[[str], bool]) -> str:
    """||v|| as ‖v‖, but not the bars of ||x| - |y|| or |x||y||z|, nor those around a number.

    Each character keeps its place.
    A bar opens after an operator or another opening bar, and otherwise closes the last one that is open.
    """
    signs, closing, waiting = list(text), {}, list[int]()
    for bar in re.finditer(r"(?<!\\)\|", text):
        before = text[: bar.start()].rstrip()
        if not waiting or before[-1] in "+-−*/^(,<>=" or waiting[-1] == len(before) - 1:
            waiting.append(bar.start())
        else:
            closing[waiting.pop()] = bar.start()
    for start, end in sorted(closing.items()):
        if (
            signs[start] == "|"
            and closing.get(start + 1) == end - 1
            and not is_number(text[start + 2 : end - 1])
        ):
            signs[start : start + 2], signs[end - 1 : end + 1] = "‖ ", " ‖"
    return "".join(signs)


def tokens(text: str, vectors: bool = False) -> list[Token]:
    """With `vectors`, <u, v> is an inner product."""
    _check_escapes(text)
    _check_fonts(text)
    plain = "".join(map(_plain_letter, text))
    if "\\" in text:  # a blank in LaTeX; elsewhere it may mean "about"
        plain = re.sub("~(?!=)", " ", plain)
    plain = plain.replace(r"\mathrm{e}", "E".center(10))
    plain = _FONT.sub(lambda found: f"{found[1]} ".rjust(len(found[0])), plain)
    found = _without_breaks(list(_scan(plain)), text)
    while found and found[-1].text in (".", ","):  # the end of a sentence
        found.pop()
    return _with_inner_products(found) if vectors else found


def _check_escapes(text: str) -> None:
    r"""In Python's "\frac", the \f is a form feed."""
    for found in re.finditer("([\a\b\f\v\t\r\n])([A-Za-z]+)", text):
        command = _ESCAPES[found[1]] + found[2]
        if command in LATEX_COMMANDS and (found[1] not in "\t\n" or len(command) > 3):
            advice = 'write r"..." in Python, or single quotes in a proof file'
            fail(text, found.start(), f"the backslash of \\{command} was taken for an escape: {advice}")


def _check_fonts(text: str) -> None:
    """Fonts are dropped, so a letter may not stand for one thing in bold and another without."""
    plain = re.findall(r"\\[A-Za-z]+|[A-Za-z]+|\w", _MARKED.sub(" ", text))
    if found := re.search(r"\\mathbb\s*\{?E|𝔼", text):
        fail(text, found.start(), "expectations are out of scope; Euler's number is E")
    for found in _MARKED.finditer(text):
        letter = found[1] or SPELLINGS.get(found[0]) or _plain_letter(found[0])
        if letter in plain:
            fail(text, found.start(), f"{found[0]} and {letter} would be read as one symbol: rename one")


def _plain_letter(c: str) -> str:
    """The x for the italic 𝑥 of a PDF, or for a full-width one."""
    if unicodedata.name(c, "").startswith(("MATHEMATICAL ITALIC", "MATHEMATICAL BOLD", "FULLWIDTH")):
        return chr(int(unicodedata.decomposition(c).split()[1], 16))
    return _LOOKALIKES.get(c, c)


def _position(c: str) -> str:
    """The sign ^ for a raised character, _ for a lowered one, and otherwise nothing."""
    kind = unicodedata.decomposition(c[0]).partition(" ")[0]
    return {"<super>": "^", "<sub>": "_"}.get(kind, "")


def _scan(text: str) -> Iterator[Token]:
    found = (Token(m[0].strip() or "\\\\", *m.span()) for m in _TOKEN.finditer(text) if not m["layout"])
    for position, run in groupby(found, key=lambda token: _position(token.text)):
        if position:  # x⁻¹ is x^{-1}
            small = list(run)
            inside = _scan(unicodedata.normalize("NFKC", "".join(token.text for token in small)))
            for each in (position, "{", *(token.text for token in inside), "}"):
                yield Token(each, small[0].start, small[-1].end)
        else:
            yield from (token._replace(text=each) for token in run for each in _spelled(token.text))


def _spelled(text: str) -> list[str]:
    if unicodedata.decomposition(text[0]).startswith("<fraction>"):
        above, below = unicodedata.normalize("NFKC", text).split("⁄")
        return [r"\frac", "{", above, "}", "{", below, "}"]
    return SPELLINGS.get(text, text).split()


def _without_breaks(found: list[Token], text: str) -> list[Token]:
    r"""A new line, &, \\ or \quad between two formulas means "and". Beside an operator, it is only layout."""
    operators = {*COMPARISONS, "+", "-", "*", "/", "^", ",", ".", "and", "in"}
    kept: list[Token] = []
    for index, token in enumerate(found):
        if token.text != "\\\\":
            kept.append(token)
            continue
        before = kept[-1].text if kept else "and"
        after = found[index + 1].text if index + 1 < len(found) else "and"
        if before in (*operators, "(", "[", "{"):
            continue
        if after in ("+", "-") and _has_comparison(kept[::-1]) and _has_comparison(found[index + 1 :]):
            fail(text, token.start, "this break is ambiguous: write 'and' between relations, or remove it")
        if after not in (*operators, ")", "]", "}", "\\\\"):
            kept.append(token._replace(text="and"))
    return kept


def _has_comparison(found: list[Token]) -> bool:
    """Whether one comes before the next break or the next clause."""
    line = takewhile(lambda token: token.text not in ("\\\\", "and"), found)
    return any(token.text in COMPARISONS for token in line)


def _may_open(found: list[Token], index: int) -> bool:
    """Whether this is a < that may be a bracket. That of "a < 1, b > 0" follows an operand, and is none."""
    before = found[index - 1].text if index else "("
    follows_operand = WORD.match(before) or NUMBER.fullmatch(before) or before in (")", "}", "|", "‖")
    if found[index].text != "<" or index + 1 == len(found):
        return False
    is_spaced = found[index].end < found[index + 1].start
    is_coefficient = not is_spaced and not NUMBER.fullmatch(found[index + 1].text)  # as in 2<u, v>
    return before == "and" or not follows_operand or is_coefficient


def _with_inner_products(found: list[Token]) -> list[Token]:
    """A < and the next comparison are brackets if that is a >, with one comma between at their own depth."""
    opening, depth, commas = None, 0, 0
    for index, token in enumerate(found):
        if token.text == ">" and opening is not None and (depth, commas) == (0, 1):
            found[opening], found[index] = found[opening]._replace(text="⟨"), token._replace(text="⟩")
        if token.text in (*COMPARISONS, "and"):
            opening, depth, commas = (index if _may_open(found, index) else None), 0, 0
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        commas += token.text == "," and depth == 0
    return found
