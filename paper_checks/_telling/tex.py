"""Formulas in LaTeX, with the names and the parentheses of the terminal's printer."""

import re
from collections.abc import Iterable, Sequence
from typing import ClassVar

from .._checker.expressions import Expr
from .formulas import Formula, names_in, one_storey, starts_with_number
from .letters import COMMANDS
from .printing import Unicode


def latex(formula: Formula, names: Iterable[str] = ()) -> str:
    """The same in LaTeX, without delimiters."""
    return Latex({*names, *names_in(formula)}).formula(formula)


class Latex(Unicode):
    """A name can neither end the formula nor act as a command."""

    signs: ClassVar = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "<": r"\lt", ">": r"\gt"} | {
        "∇": r"\nabla ",
        "∇²": r"\nabla^2 ",
        "⁻¹": "^{-1}",
        "⁺": "^{+}",
        "⁻": "^{-}",
    }
    minus, conjunction = "-", r" \text{ and } "
    fences: ClassVar = {
        "": (r"\left(", r"\right)"),
        "abs": (r"\left|", r"\right|"),
        "norm": (r"\left\|", r"\right\|"),
        "norm1": (r"\left\|", r"\right\|_1"),
        "norminf": (r"\left\|", r"\right\|_\infty "),
        "dot": (r"\left\langle ", r"\right\rangle "),
    }
    operators: ClassVar = {
        "sum": r"\sum_i",
        "largest": r"\max_i",
        "total": r"\sum_{$j \lt $k}",
        "least": r"\min_{$j \le $k}",
        "before": r"\text{at every iteration } $j \lt $k:",
        "not_yet": r"\text{at no iteration } $j \le $k:",
    }

    def fenced(self, text: str, kind: str = "") -> str:
        return f"({text})" if not kind and r"\frac" not in text else super().fenced(text, kind)

    def letter(self, name: str) -> str:
        found = re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+)|([0-9]+))", name)
        if found and len(found[1]) == 1:
            return f"{self.letter(found[1])}_{{{self.letter(found[2] or found[3])}}}"
        if name in COMMANDS or name == "π":
            return f"\\{COMMANDS.get(name, 'pi')} "
        return name if len(name) == 1 and name != "_" else r"\mathrm{" + name.replace("_", r"\_") + "}"

    def function(self, name: str) -> str:
        text = super().function(name)
        return text.replace(r"\mathrm", r"\operatorname", 1) if text.startswith(r"\mathrm") else text

    def primes(self, count: int) -> str:
        return "'" * count

    def at_start(self, text: str, *, is_a_name: bool) -> str:
        return f"{text}^{{0}}" if is_a_name else f"[{text}]_{{k=0}}"

    def product(self, factors: Sequence[Expr]) -> str:
        text = ""
        for place, factor in enumerate(factors, 1):
            if text:
                text += r" \cdot " if starts_with_number(factor) else r"\,"
            written = self.followed if place < len(factors) else self.enclosed
            text += written(factor, "+", "neg")
        return text

    def quotient(self, top: Expr, bottom: Expr) -> str:
        top, bottom = one_storey(top, bottom)
        return rf"\frac{{{self.term(top)}}}{{{self.term(bottom)}}}"

    def root(self, base: Expr) -> str:
        return rf"\sqrt{{{self.term(base)}}}"

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{{{self._base(base)}}}^{{{self.term(exponent)}}}"
