"""Formulas as MathML, which browsers typeset with no script and no network.

The names and the parentheses are those of the terminal's printer. A browser does not wrap a formula, so the
printer marks where a line may break, and a long formula becomes several that stand side by side.
"""

import re
from collections.abc import Sequence
from html import escape, unescape
from typing import ClassVar

from ..._checker.expressions import ZERO, E, Expr, rational
from ..._telling.formulas import (
    COORDINATE,
    MARKS,
    Formula,
    one_storey,
    starts_with_number,
)
from ..._telling.letters import marked
from ..._telling.printing import InAFile

_BREAK = "\n"
_SHORT = 24  # characters that are always kept on one line
_THIN = '<mspace width=".17em"/>'
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "<": "&lt;", ">": "&gt;", "=": "="}
_SUM, _NABLA = '<mo largeop="false" movablelimits="false">∑</mo>', '<mi mathvariant="normal">∇</mi>'
_RIGHT_MARKS = {"⁻¹": "<mrow><mo>−</mo><mn>1</mn></mrow>", "⁺": "<mo>+</mo>", "⁻": "<mo>−</mo>"}
_NORMS = {"norm1": "<mn>1</mn>", "norminf": '<mi mathvariant="normal">∞</mi>'}


def _plain(markup: str) -> str:
    return unescape(re.sub(r"<[^>]*>|\s", "", markup))


def _is_short(markup: str) -> bool:
    return len(_plain(markup)) <= _SHORT


def _unit(markup: str) -> str:
    """As one element, which is never broken."""
    markup = markup.replace(_BREAK, "")
    return markup if re.fullmatch(r"<m[in]>[^<]*</m[in]>", markup) else f"<mrow>{markup}</mrow>"


def _words(text: str) -> str:
    return f"<mtext>{text.replace(' ', chr(0xA0))}</mtext>"


class MathML(InAFile):
    """Writes formulas in which these names may occur. Nothing is simplified or reordered."""

    signs: ClassVar = {op: f"{_BREAK}<mo>{sign}</mo>" for op, sign in _SIGNS.items()} | {
        "∇": _NABLA,
        "∇²": f"<msup>{_NABLA}<mn>2</mn></msup>",
    }
    plus, minus = f"{_BREAK}<mo>+</mo>", f"{_BREAK}<mo>−</mo>"
    comma, conjunction = f"<mo>,</mo>{_BREAK}", _words(" and ") + _BREAK
    operators: ClassVar = {
        "sum": f"<msub>{_SUM}<mi>i</mi></msub>",
        "largest": f"<msub><mi>max</mi><mi>i</mi></msub>{_THIN}",
        "total": f"<msub>{_SUM}<mrow>$j<mo>&lt;</mo>$k</mrow></msub>",
        "least": f"<msub><mi>min</mi><mrow>$j<mo>≤</mo>$k</mrow></msub>{_THIN}",
        "before": f"{_words('at every iteration ')}$j<mo>&lt;</mo>$k{_words(': ')}{_BREAK}",
        "not_yet": f"{_words('at no iteration ')}$j<mo>≤</mo>$k{_words(': ')}{_BREAK}",
    }

    def html(self, formula: Formula) -> str:
        markup = self.formula(formula).replace("> ", ">").replace(f" {_BREAK}", _BREAK)
        if _is_short(markup):
            return f"<math>{markup.replace(_BREAK, '')}</math>"
        pieces = markup.replace(f"{_BREAK}<mo>", f'{_BREAK}<mo form="infix">').split(_BREAK)
        return "<wbr>".join(f"<math>{piece}</math>" for piece in pieces)

    def term(self, e: Expr) -> str:
        match e.op:
            case "num":
                return f"<mn>{e.value}</mn>"
            case "exp" if e is E and "e" not in self._names:
                return '<mi mathvariant="normal">e</mi>'
            case "neg":
                return '<mo form="prefix">−</mo>' + self.enclosed(e.args[0], "+", "neg")
        return super().term(e)

    def at_start(self, text: str, *, is_a_name: bool) -> str:
        if is_a_name:
            return f"<msup>{_unit(text)}<mn>0</mn></msup>"
        return (
            f"<msub>{_unit(self._between('[', text, ']'))}<mrow><mi>k</mi><mo>=</mo><mn>0</mn></mrow></msub>"
        )

    def at_iteration(self, text: str, index: str) -> str:
        return f"<msup>{_unit(text)}{_unit(self.fenced(self.letter(index)))}</msup>"

    def coordinate(self, vector: Expr) -> str:
        markup = self.term(vector)
        if raised := re.fullmatch(r"<msup>(<mi>[^<]*</mi>)(.*)</msup>", markup):  # such as x⁰ and b⁻¹
            return f"<msubsup>{raised[1]}<mi>i</mi>{raised[2]}</msubsup>"
        if vector.op not in ("var", *MARKS):
            markup = self._between("[", markup, "]")
        return f"<msub>{_unit(markup)}<mi>i</mi></msub>"

    def fenced(self, text: str, kind: str = "") -> str:
        left, right = self.fences[kind]
        return self._between(left, text.strip(" "), right[0], _NORMS.get(kind, ""))

    def _between(self, left: str, markup: str, right: str, below: str = "") -> str:
        """Brackets grow only around a fraction, and what they enclose is then kept on one line."""
        is_tall = "<mfrac>" in markup
        options = "" if is_tall else ' stretchy="false"'
        if left in "|‖":
            options += ' lspace="0" rspace="0"'
        opening, closing = f"<mo{options}>{left}</mo>", f"<mo{options}>{right}</mo>"
        if is_tall:
            whole = _unit(opening + markup + closing)
            return f"<msub>{whole}{below}</msub>" if below else whole
        if below:
            closing = f"<msub>{closing}{below}</msub>"
        return opening + (markup.replace(_BREAK, "") if _is_short(markup) else markup) + closing

    def name(self, name: str) -> str:
        _, stem, right = marked(name)
        if right:
            return f"<msup>{_unit(self.name(stem))}{_RIGHT_MARKS[right]}</msup>"
        return super().name(name)

    def letter(self, name: str) -> str:
        found = re.fullmatch(r"([^\W\d_])(?:_([^\W_]+)|([0-9]+))", name)
        if found and not (found[3] and self._looks[f"{found[1]}_{found[3]}"]):  # x1 must not look like x_1
            return f"<msub>{self.letter(found[1])}{self.letter(found[2] or found[3])}</msub>"
        return f"<mn>{name}</mn>" if name.isdigit() else f"<mi>{escape(name)}</mi>"

    def primes(self, count: int) -> str:
        return _words(super().primes(count)) if count else ""

    def product(self, factors: Sequence[Expr]) -> str:
        markup = ""
        for place, factor in enumerate(factors):
            written = self.followed if place < len(factors) - 1 else self.enclosed
            shown = written(factor, "+", "neg")
            if place:
                is_like_a_call = _plain(shown).startswith("(") and self.could_be_called(
                    factors[place - 1], factor
                )
                markup += "<mo>·</mo>" if starts_with_number(factor) or is_like_a_call else _THIN
            markup += shown
        return markup

    def quotient(self, top: Expr, bottom: Expr) -> str:
        top, bottom = one_storey(top, bottom)
        size = ' class="small"' if top.op == bottom.op == "num" else ""
        return f"<mfrac{size}>{_unit(self.term(top))}{_unit(self.term(bottom))}</mfrac>"

    def root(self, base: Expr) -> str:
        return f"<msqrt>{_unit(self.term(base))}</msqrt>"

    def _base(self, base: Expr) -> str:
        has_a_superscript = base.op == COORDINATE and self.term(base).startswith("<msubsup>")
        return self.fenced(self.term(base)) if has_a_superscript else super()._base(base)

    def power(self, base: Expr, exponent: Expr) -> str:
        above = self.term(exponent)
        if exponent.op == "/" and rational(exponent) is not None:
            above = _words("/").join(self.enclosed(each, "+", "neg", "*", "/") for each in exponent.args)
        below = self._base(base)
        if exponent is ZERO and not below.endswith(")</mo>"):  # x⁰ is the first iterate
            below = self.fenced(below)
        if lowered := re.fullmatch(r"<msub>(<mi>[^<]*</mi><m[in]>[^<]*</m[in]>)</msub>", below):  # such as xᵢ
            return f"<msubsup>{lowered[1]}{_unit(above)}</msubsup>"
        return f"<msup>{_unit(below)}{_unit(above)}</msup>"
