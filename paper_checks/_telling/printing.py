"""Formulas in Unicode, for a terminal. Nothing is simplified or reordered."""

import copy
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, count, pairwise
from string import Template
from typing import ClassVar, Self

from .._checker.expressions import ONE, E, Expr, Relation, parts, rational
from .formulas import (
    COORDINATE,
    ITERATION,
    MARKS,
    REACHING,
    Formula,
    factors_of,
    is_root,
    names_in,
    relations_in,
    starts_with_number,
)
from .letters import greek, marked

_RAISED = str.maketrans("-0123456789jlmnrst", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ʲˡᵐⁿʳˢᵗ")
_SCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵢ"  # these end a name
_BARS = {"abs": "|", "norm": "‖", "norm1": "‖", "norminf": "‖"}
_WORDS = re.compile("(ln|log|exp|sin|cos|tan|max|min|abs|sqrt|sup|inf|det|pi|oo|if|and|or)$")
# In a book, log(x)² may be the logarithm of x². So these get brackets around them.
_BRACKETLESS = ("log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
_COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")
_FRACTIONS = {"1/2": "½", "1/3": "⅓", "2/3": "⅔", "1/4": "¼", "3/4": "¾"}


def is_hessian_product(e: Expr) -> bool:
    """hess_f(x, v) is written ∇²f(x)v."""
    return marked(e.op)[0] == "∇²" and len(e.args) == 2


def pretty(formula: Formula, names: Iterable[str] = ()) -> str:
    """A formula in Unicode. `names` are the others in use, which must not be mistaken for its own."""
    return Unicode({*names, *names_in(formula)}).formula(formula)


def _open_operators(e: Expr) -> set[str]:
    """Those such as Σᵢ that reach to its end, as they have no closing bracket."""
    last = factors_of(e.args[0] if e.op == "neg" else e)[-1]
    if last.op not in REACHING:
        return set()
    return {last.op} if last.args[0].op in ("+", "neg") else {last.op} | _open_operators(last.args[0])


def _is_another(operators: set[str], e: Expr) -> bool:
    """Such as −2 Σᵢ xᵢ, which nobody takes for a part of the Σᵢ before it."""
    *coefficients, last = factors_of(e.args[0] if e.op == "neg" else e)
    has_an_index = any(each.op in (COORDINATE, ITERATION) for each in parts(*coefficients))
    return operators == {last.op} and not has_an_index


class Unicode:
    """Writes formulas in which these names may occur."""

    signs: ClassVar = {"<=": "≤", ">=": "≥", "!=": "≠"}
    plus, minus, comma, conjunction = "+", "−", ", ", " and "
    fences: ClassVar = {
        "": ("(", ")"),
        "abs": ("|", "|"),
        "norm": ("‖", "‖"),
        "norm1": ("‖", "‖₁"),
        "norminf": ("‖", "‖∞"),
        "dot": ("⟨", "⟩"),
    }
    operators: ClassVar = {  # $j runs up to $k
        "sum": "Σᵢ",
        "largest": "maxᵢ",
        "total": "Σ_{$j<$k}",
        "least": "min_{$j≤$k}",
        "before": "at every iteration $j < $k:",
        "not_yet": "at no iteration $j ≤ $k:",
    }

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._names = frozenset(names)
        self._looks = Counter(greek(name) for name in {name.rstrip("'") for name in self._names})
        self._counters: tuple[str, ...] = ("k",)  # k, and the index of each total or minimum around the term

    def formula(self, formula: Formula) -> str:
        """Relations that share a side make a chain, such as 0 < p < 1."""
        if isinstance(formula, Expr):
            return self.term(formula)
        text, before = "", None
        for relation in relations_in(formula):
            if relation.op == "holds":  # a proof file's before(a < b)
                text, before = text + (self.conjunction if text else "") + self.term(relation.lhs), None
                continue
            if before is None:
                text += (self.conjunction if text else "") + self.term(relation.lhs)
            elif (
                before.rhs is not relation.lhs
                or before.op == "!="
                or (relation.op == "!=" and before.op != "=")
            ):
                text += self.conjunction + self.term(relation.lhs)
            text += f" {self.signs.get(relation.op, relation.op)} {self.term(relation.rhs)}"
            before = relation
        return text

    def term(self, e: Expr) -> str:
        if e.op == COORDINATE:
            return self.coordinate(e.args[0])
        if e.op == ITERATION:
            return self.at_iteration(self._at_k()._marked(e.args[0], "next"), self._counters[-1])
        match e.op:
            case "num":
                return str(e.value)
            case "var":
                return self.name(self._counters[-1] if e.value == "k" else e.value)
            case "pi":
                return self.letter("π")
            case "exp" if e is E and "e" not in self._names:
                return "e"
            case "+":
                return self._sum(e.args)
            case "neg":
                return self.minus + self.enclosed(e.args[0], "+", "neg")
            case "*":
                return self.product(factors_of(e))
            case "/":
                return self.quotient(*e.args)
            case "^":
                return self.root(e.args[0]) if is_root(e) else self.power(*e.args)
            case "<" | "<=" | ">" | ">=" | "=" | "!=":
                return self.formula(Relation(e.args[0], e.op, e.args[1]))
            case "before" | "not_yet" if e.args[0].op in (*_COMPARISONS, "and"):
                return self.fenced(self._reaching(e))
            case "and":
                return self.conjunction.join(map(self.term, e.args))
            case "next":
                return self._marked(e.args[0], "next") + self.primes(1)
            case "first":
                return self._at_k()._at_start(e.args[0])
        is_built_in = e.op not in self._names  # a file may have a function of its own called total, or norm
        if e.op in REACHING and is_built_in:
            return self._reaching(e)
        if is_hessian_product(e):
            point, vector = self.term(e.args[0]), self.enclosed(e.args[1], "+", "neg", "*", "/", *REACHING)
            return self.function(e.op) + self.fenced(point) + vector
        arguments = self.comma.join(map(self.term, e.args))
        if (
            e.op in _BARS
            and is_built_in
            and any(_BARS.get(each.op) == _BARS[e.op] for each in parts(*e.args))
        ):
            arguments = self.fenced(arguments)  # |x|y|z| can be paired in two ways
        if e.op in self.fences and is_built_in:
            return self.fenced(arguments, e.op)
        return self.function(e.op) + self.fenced(arguments)

    def _sum(self, terms: Sequence[Expr]) -> str:
        text = ""
        for place, term in enumerate(terms):
            is_subtracted = place > 0 and term.op == "neg"
            size = term.args[0] if is_subtracted else term
            operators = _open_operators(size)
            if operators and not all(_is_another(operators, each) for each in terms[place + 1 :]):
                shown = self.fenced(self.term(size))  # Σᵢ xᵢ + yᵢ could be read as Σᵢ (xᵢ + yᵢ)
            else:
                shown = self.enclosed(size, "+", "neg") if place else self.enclosed(size, "+")
            text += f" {self.minus if is_subtracted else self.plus} {shown}" if place else shown
        return text

    def _reaching(self, e: Expr) -> str:
        """Under an operator over the iterations, k is its index: a letter that has no other meaning."""
        inner = self._with_counters(self._counters)
        if e.op not in ("sum", "largest"):
            letters = chain("jlmnrst", (f"j{n}" for n in count(1)))
            index = next(each for each in letters if each not in self._names and each not in self._counters)
            inner = self._with_counters((*self._counters, index))
        indices = {"j": self.letter(inner._counters[-1]), "k": self.letter(self._counters[-1])}
        (body,) = e.args
        loose = ["+", "neg"]
        if factors_of(body)[-1].op in REACHING:  # maxᵢ vᵢ maxᵢ wᵢ could be a product of two maxima
            loose.append("*")
        return f"{Template(self.operators[e.op]).substitute(indices)} {inner.enclosed(body, *loose)}"

    def _with_counters(self, counters: tuple[str, ...]) -> Self:
        other = copy.copy(self)
        other._counters = counters
        return other

    def _at_k(self) -> Self:
        """For a term whose own mark says at which iteration it is taken."""
        return self._with_counters((*self._counters, "k"))

    def _at_start(self, e: Expr) -> str:
        is_a_name = e.op == "var" and e.value != "k" and not e.value.endswith("'")
        return self.at_start(self._marked(e) if is_a_name else self.term(e), is_a_name=is_a_name)

    def _marked(self, e: Expr, *bare: str) -> str:
        has_a_sign = e.op == "var" and marked(e.value)[2]
        return self.term(e) if e.op in ("var", *bare) and not has_a_sign else self.fenced(self.term(e))

    def enclosed(self, e: Expr, *loose: str) -> str:
        """In parentheses if its operation is one of these."""
        return self.fenced(self.term(e)) if e.op in loose and not is_root(e) else self.term(e)

    def followed(self, factor: Expr, *loose: str) -> str:
        """A factor that has another after it, which it must not seem to take in."""
        if is_hessian_product(factor):
            return self.fenced(self.term(factor))
        return self.enclosed(factor, *loose, *REACHING)

    def fenced(self, text: str, kind: str = "") -> str:
        left, right = self.fences[kind]
        return left + text + right

    def name(self, name: str) -> str:
        left, stem, right = marked(name)
        if stem != name:
            return self.signs.get(left, left) + self.name(stem) + self.signs.get(right, right)
        plain = name.rstrip("'")
        letter = greek(plain)
        if self._looks[letter] > 1:
            letter = plain
        return self.letter(letter) + self.primes(len(name) - len(plain))

    def function(self, name: str) -> str:
        return self.name("arctan" if name == "atan" else name)

    def letter(self, name: str) -> str:
        return name

    def primes(self, count: int) -> str:
        return ["", "′", "″", "‴"][count] if count < 4 else "′" * count

    def at_start(self, text: str, *, is_a_name: bool) -> str:
        return f"{text}⁰" if is_a_name else f"[{text}]ₖ₌₀"

    def coordinate(self, vector: Expr) -> str:
        text = self.term(vector)
        return f"{text}ᵢ" if vector.op in ("var", *MARKS) else f"[{text}]ᵢ"

    def at_iteration(self, text: str, index: str) -> str:
        return f"{text}⁽{index.translate(_RAISED)}⁾"

    def product(self, factors: Sequence[Expr]) -> str:
        first = factors[0]
        if first.op == "/" and first.args[0].symbols and f"1/{first.args[1].value}" in _FRACTIONS:
            factors = [ONE / first.args[1], *factors_of(first.args[0]), *factors[1:]]  # ½pt², not (p/2)t²
        *others, last = factors
        texts = [self.followed(each, "+", "neg", "/") for each in others]
        texts.append(self.enclosed(last, "+", "neg", "/"))
        texts[0] = _FRACTIONS.get(texts[0].strip("()"), texts[0])
        text = texts[0]
        for (left, before), (right, after) in pairwise(zip(factors, texts, strict=True)):
            gap = self._gap(left, before, right, after)
            if not gap and _WORDS.search(text + after[0]):  # l·n(1 + x) is no logarithm
                gap = "·"
            text += gap + after
        return text

    def could_be_called(self, left: Expr, right: Expr) -> bool:
        """Whether a bracket after this factor could be taken for its argument."""
        return False

    def _gap(self, left: Expr, before: str, right: Expr, after: str) -> str:
        """What stands between two factors: nothing, unless they could then be misread."""
        if after[0] == "(" and (left.op in _BRACKETLESS or self.could_be_called(left, right)):
            return "·"
        if after[0].isdigit() or (starts_with_number(right) and rational(right) is not None):
            return "·"
        if rational(left) is not None:
            return " " if re.match(r"[^\W\d]\w*[A-Za-z0-9_]|Σ", after) else ""
        if left.op == "^" and before[-1] not in "⁰¹²³⁴⁵⁶⁷⁸⁹":
            return " "
        ending = re.search(rf"[^\W{_SCRIPTS}]*$", before.rstrip(f"′″‴⁻{_SCRIPTS}"))
        opening = re.match(rf"[^\W{_SCRIPTS}]*", after)
        assert ending and opening
        is_call = right.args and right.op not in ("*", "^", "exp", *MARKS) and opening[0]
        if len(ending[0]) > 1 or len(opening[0]) > 1 or is_call:
            return "·" if after[0] == "(" else " "
        could_be_a_name = any(
            len(name) > 1 and name.startswith(ending[0] + opening[0]) for name in self._names
        )
        if ending[0] and opening[0] and could_be_a_name:
            return "·"
        return " " if before[-1] == "|" == after[0] else ""

    def quotient(self, top: Expr, bottom: Expr) -> str:
        reaches = factors_of(top)[-1].op in REACHING
        above = self.fenced(self.term(top)) if reaches else self.enclosed(top, "+", "neg", "/")
        return f"{above}/{self.enclosed(bottom, '+', 'neg', '*', '/', *REACHING)}"

    def root(self, base: Expr) -> str:
        return "√" + (self.fenced(self.term(base)) if base.args and base.op != "abs" else self.term(base))

    def _base(self, base: Expr) -> str:
        if base.op == COORDINATE and self._base(base.args[0]) != self.term(base.args[0]):
            return self.fenced(self.term(base))
        loose = base.op in ("+", "neg", "*", "/", "^", "first", ITERATION, *REACHING)
        loose = loose or base.op in _BRACKETLESS
        loose = loose or is_hessian_product(base) or (base.op == "var" and bool(marked(base.value)[2]))
        return self.fenced(self.term(base)) if loose else self.term(base)

    def power(self, base: Expr, exponent: Expr) -> str:
        k = rational(exponent)
        if k is not None and k.q == 1 and k != 0:
            return self._base(base) + str(k).translate(_RAISED)
        is_compound = exponent.args and exponent is not E
        return (
            f"{self._base(base)}^{self.fenced(self.term(exponent)) if is_compound else self.term(exponent)}"
        )


class InAFile(Unicode):
    """For the statements of a proof file, in which f(x + 1) is a call and f·(x + 1) a product.

    numbers: the names that a reader knows for plain numbers. With one of these, p(1 − p) needs no dot.
    """

    def __init__(self, names: Iterable[str] = (), numbers: Iterable[str] = ()) -> None:
        super().__init__(names)
        self._numbers = frozenset(numbers)

    def could_be_called(self, left: Expr, right: Expr) -> bool:
        while left.op in ("^", *MARKS):
            left = left.args[0]
        return left.op == "var" and not (left.value in self._numbers and right.symbols == {left.value})
