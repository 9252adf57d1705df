"""Statements as MathML, which browsers typeset with no script and no network."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from html import escape

from .._checker.expressions import HALF, E, Expr, Relation
from .._telling.printing import is_hessian_product, marked

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi chi psi omega"
)
_GREEK = dict(zip(_LETTERS.split(), "αβγδεζηϑικλμνξρστφχψω", strict=True)) | {"eps": "ε", "lam": "λ"}
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "<": "&lt;", ">": "&gt;", "=": "="}
_THIN = '<mspace width=".17em"></mspace>'
_I = "<mi>i</mi>"


class Typesetter:
    """Writes the formulas of one file. Nothing is simplified or reordered.

    names: all that it declares. Two that would look alike, such as eps and epsilon, are left as they are.
    is_vector: whether a term varies with the coordinate i; it then gets that subscript.
    is_whole: for a function's value, whether each argument is read as a whole vector.
    """

    def __init__(
        self,
        names: Iterable[str] = (),
        is_vector: Callable[[Expr], bool] = lambda e: False,
        is_whole: Callable[[Expr], Sequence[bool]] = lambda e: [False] * len(e.args),
    ) -> None:
        self._looks = Counter(_split(name) for name in set(names))
        self._is_vector, self._is_whole = is_vector, is_whole

    def relations(self, relations: Sequence[Relation]) -> list[str]:
        """A formula for each chain, such as a < b ≤ c. It is in pieces, so that it can wrap at its signs."""
        chains: list[list[str]] = []
        for before, (lhs, op, rhs) in zip([None, *relations], relations, strict=False):
            if op == "holds":  # before(a < b)
                chains.append([self._row(lhs, True)])
                continue
            if not (before and before.rhs is lhs and "!=" not in (op, before.op)):
                chains.append(self._terms(lhs, True))
            first, *others = self._terms(rhs, True)
            chains[-1] += [f'<mo form="infix">{_SIGNS[op]}</mo>{first}', *others]
        return [f'<span class="chain">{"<wbr>".join(map(_math, chain))}</span>' for chain in chains]

    def term(self, e: Expr) -> str:
        """By itself, and so without a subscript i."""
        return _math(self._row(e, False))

    def _terms(self, e: Expr, indexed: bool) -> list[str]:
        if e.op != "+":
            return [self._row(e, indexed)]
        found = [self._factor(e.args[0], indexed, "+")]
        for each in e.args[1:]:
            sign, size = ("−", each.args[0]) if each.op == "neg" else ("+", each)
            found.append(f'<mo form="infix">{sign}</mo>{self._factor(size, indexed, "+", "neg")}')
        return found

    def _factor(self, e: Expr, indexed: bool, *loose: str) -> str:
        text = self._row(e, indexed)
        return _fenced(text) if e.op in loose and not _is_root(e) else text

    def _row(self, e: Expr, indexed: bool) -> str:
        """One element. With `indexed`, a vector stands for its coordinate i."""
        first, last = (e.args[0], e.args[-1]) if e.args else (e, e)
        match e.op:
            case "num":
                return f"<mn>{e.value}</mn>"
            case "pi":
                return '<mi mathvariant="normal">π</mi>'
            case "exp" if e is E:
                return '<mi mathvariant="normal">e</mi>'
            case "var":
                return self._name(e.value, indexed and self._is_vector(e))
            case "+":
                return f"<mrow>{''.join(self._terms(e, indexed))}</mrow>"
            case "neg":
                return f"<mrow><mo>−</mo>{self._factor(first, indexed, '+', 'neg')}</mrow>"
            case "*":
                text = self._factor(first, indexed, "+", "neg", "sum", "largest")
                for place, each in enumerate(e.args[1:], 2):
                    reaching = ("sum", "largest") * (place < len(e.args))  # these would take in what follows
                    text += "<mo>·</mo>" if _starts_with_number(each) else _THIN
                    text += self._factor(each, indexed, "+", "neg", *reaching)
                return f"<mrow>{text}</mrow>"
            case "/":
                return f"<mfrac>{self._row(first, indexed)}{self._row(last, indexed)}</mfrac>"
            case "^" if last is HALF:
                return f"<msqrt>{self._row(first, indexed)}</msqrt>"
            case "^":
                base = self._factor(
                    first, indexed, "+", "neg", "*", "/", "^", "sum", "largest", "next", "first"
                )
                return f"<msup>{base}{self._row(last, indexed)}</msup>"
            case "<" | "<=" | ">" | ">=" | "=" | "!=":
                sides = self._row(first, indexed), self._row(last, indexed)
                return f'<mrow>{sides[0]}<mo form="infix">{_SIGNS[e.op]}</mo>{sides[1]}</mrow>'
            case "and":
                both = "<mtext>&nbsp;and&nbsp;</mtext>".join(self._row(each, indexed) for each in e.args)
                return f"<mrow>{both}</mrow>"
            case "abs":
                return _fenced(self._row(first, indexed), "||")
            case "sum" | "largest":
                sign = '<mo largeop="false">∑</mo>' if e.op == "sum" else "<mi>max</mi>"
                gap = _THIN * (e.op == "largest")
                return f"<mrow><msub>{sign}{_I}</msub>{gap}{self._factor(first, True, '+', 'neg')}</mrow>"
            case "next" | "first":
                base = self._row(first, indexed)
                base = base if first.op == "var" else _fenced(base)
                if e.op == "next":
                    return f"<mrow>{base}<mtext>′</mtext></mrow>"
                return f"<msup>{base}<mtext>(0)</mtext></msup>"
        if is_hessian_product(e):
            point, vector = _fenced(self._row(first, False)), self._factor(last, False, "+", "neg")
            product = f"<mrow>{self._name(e.op, False)}{point}{vector}</mrow>"
            return f"<msub>{_fenced(product, '[]')}{_I}</msub>" if indexed else product
        whole = self._is_whole(e)
        args = "<mo>,</mo>".join(self._row(a, indexed and not w) for a, w in zip(e.args, whole, strict=True))
        call = f"<mrow>{self._name(e.op, False)}{_fenced(args)}</mrow>"
        return f"<msub>{call}{_I}</msub>" if indexed and any(whole) and self._is_vector(e) else call

    def _name(self, name: str, indexed: bool) -> str:
        left, stem, right = marked(name)
        if stem != name:
            before, after = (f"<mtext>{sign}</mtext>" * bool(sign) for sign in (left, right))
            return f"<mrow>{before}{self._name(stem, indexed)}{after}</mrow>"
        plain = name.rstrip("'")
        base, below = _split(plain) if self._looks[_split(plain)] <= 1 else (plain, "")
        text, marks = f"<mi>{escape(base)}</mi>", [f"<mn>{escape(below)}</mn>"] * bool(below) + [_I] * indexed
        if marks:
            text = f"<msub>{text}<mrow>{'<mo>,</mo>'.join(marks)}</mrow></msub>"
        primes = "′" * (len(name) - len(plain))
        return f"<mrow>{text}<mtext>{primes}</mtext></mrow>" if primes else text


def _split(name: str) -> tuple[str, str]:
    """The letter and the subscript of such names as f0, x_max and phi2."""
    found = re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+)|([0-9]*))", name)
    base = _GREEK.get(found[1], found[1]) if found else name
    return (base, found[2] or found[3]) if found and len(base) == 1 else (name, "")


def _is_root(e: Expr) -> bool:
    return e.op == "^" and e.args[1] is HALF


def _starts_with_number(e: Expr) -> bool:
    """Such a factor needs a dot before it: 2·3 is not 23, and 2·½ is not two and a half."""
    return e.op == "num" or (e.op in ("*", "/", "^") and not _is_root(e) and _starts_with_number(e.args[0]))


def _fenced(text: str, ends: str = "()") -> str:
    stretch = "true" if "<mfrac>" in text else "false"
    left, right = (f'<mo stretchy="{stretch}" lspace="0" rspace="0">{end}</mo>' for end in ends)
    return f"<mrow>{left}{text}{right}</mrow>"


def _math(row: str) -> str:
    return f'<math displaystyle="true">{row}</math>'
