"""From tokens to the checker's spelling, by recursive descent. Each method returns strict text.

Factors that stand side by side are multiplied. Where books disagree on how far such a product reaches, as
in 1/2x, sin x^2, √2x and e^2x, the text is refused, with the strict spelling of both readings.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TypeVar

from .._checker.expressions import Expr
from .._checker.limits import DEPTH, Refused
from .._checker.text import parse_expression
from .names import KEYWORDS, Names
from .tokens import COMPARISONS, FUNCTIONS, NUMBER, WORD, Token, fail, with_norms

T = TypeVar("T")

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NUMERIC_FRACTION = re.compile(r"\\frac(\d\d|\{\d+\}\{\d+\})")
_ITERATIONS = (
    "((1))",
    "k",
    "(k)",
    "((k))",
    "(k + 1)",
    "((k + 1))",
    "0",
    "(0)",
    "((0))",
)  # as in x^{k+1} and x^{(0)}
_OTHER_ITERATION = re.compile(r"\(+k [-+] \d\)+|\(\(\d+\)\)")
_NORMS = {"": "norm", "2": "norm", "1": "norm1", "oo": "norminf"}
_ADVICE = {
    "!": "factorials are not supported",
    "%": "write a percentage as a fraction",
    "±": "state the two signs as two relations",
    "≈": "only exact relations can be checked",
    "~": "only exact relations can be checked",
    "'": "a prime may only follow a name",
    "or": "relations may be joined by 'and', but not by 'or'",
    "oo": "infinity may only be the end of a range",
}
for _signs, _advice in {
    r"=> ⇒ ⟹ \implies \Rightarrow": "write >= for ≥; a hypothesis goes in --given, or under `if` in a file",
    r"∑ \sum": "a proof file has sum(...) over the coordinates, and total(...) over the iterations",
    r"∇ \nabla": "declare the gradient as a function in a proof file, and write grad(x)",
    r"\top \intercal ⊤": "a proof file writes an inner product as dot(u, v) or ⟨u, v⟩",
    '“ ” ‘ "': "a formula has no quotes inside it",
}.items():
    _ADVICE |= dict.fromkeys(_signs.split(), _advice)


def expression(text: str, names: Names) -> Expr:
    """A term, such as "2x + √y"."""
    if may_be_strict(text, names):
        with suppress(Refused):
            if all(map(names.declares, (e := parse_expression(text, names.functions)).symbols)):
                note_lookalikes(text, names)
                return e
    reader = Reader(text, names)
    return parse_expression(reader.whole(reader.sum), names.functions)


def may_be_strict(text: str, names: Names) -> bool:
    """The checker would read ||v|| as a modulus of a modulus."""
    return "||" not in text or "norm" not in names.functions or with_norms(text, names.is_number) == text


def note_lookalikes(text: str, names: Names) -> None:
    """Text that the checker can read keeps that meaning, even where it looks like something else."""
    has_e = "e" in names.symbols or re.search(r"\bE\b", text)
    for number in re.findall(r"(?<![\w.])(?!1e)[\d.]+e[-+]\d+", text) if has_e else ():
        names.note(f"{number} is read as a number with a power of ten. A product with e needs a *.")
    if found := re.search(r"[<>=].*(?<![, ])(?<!\band) *\n\s*([-+].*[<>=].*)", text):
        names.note(f"The line “{found[1].strip()}” continues the one before it. Two relations need an 'and'.")
    for name in re.findall(r"(\w+)\* +[-+]", text):
        names.note(f"{name}* is read as the start of a product. A starred name is written {name}_star.")
    for name in re.findall(r"(\w+)\^[-+] ", text):
        names.note(f"The sign after {name}^ is read as the start of an exponent.")
    if found := re.search(r"\^(1/\d+)", text):
        names.note(f"^{found[1]} is read as a first power and a division. For a root, write ^({found[1]}).")


class Reader:
    def __init__(self, text: str, names: Names) -> None:
        self.text, self.names, self.at = text, names, 0
        self.tokens = [*names.read(text), Token("", len(text), len(text))]
        self.open: list[str] = []  # the brackets around the present place
        note_lookalikes(text, names)

    @property
    def next(self) -> str:
        return self.ahead(0)

    def ahead(self, count: int) -> str:
        return self.tokens[min(self.at + count, len(self.tokens) - 1)].text

    def take(self) -> str:
        token = self.next
        self.at = min(self.at + 1, len(self.tokens) - 1)
        return token

    def skip(self, *tokens: str) -> str:
        return self.take() if self.next in tokens else ""

    def expect(self, *tokens: str) -> str:
        return self.skip(*tokens) or self.unexpected(" or ".join(map(repr, tokens)))

    def fail(self, complaint: str, at: int | None = None) -> NoReturn:
        fail(self.text, self.tokens[self.at if at is None else at].start, complaint)

    def unexpected(self, wanted: str) -> NoReturn:
        if self.next in _ADVICE:
            self.fail(_ADVICE[self.next])
        if self.next[1:].isalpha() and self.next[0] == "\\":
            self.fail(f"the LaTeX command {self.next} is not supported")
        if self.next == "," and NUMBER.fullmatch(self.ahead(1)) and not self.is_spaced(1):
            self.fail("write a number with a decimal point and no commas")
        self.fail(f"expected {wanted}")

    def ambiguous(self, start: int, *readings: str) -> NoReturn:
        self.fail(f"{self.typed_from(start)} is ambiguous: write {' or '.join(readings)}", start)

    def typed_from(self, start: int) -> str:
        return self.text[self.tokens[start].start : self.tokens[self.at - 1].end]

    def is_spaced(self, count: int = 0) -> bool:
        """Whether a blank comes before the token that is `count` ahead."""
        at = min(self.at + count, len(self.tokens) - 1)
        return self.tokens[at - 1].end < self.tokens[at].start

    def whole(self, read: Callable[[], T]) -> T:
        try:
            result = read()
        except RecursionError:
            raise Refused(f"an expression may be nested {DEPTH} deep") from None
        return self.unexpected("an operator such as *, or the end") if self.next else result

    @contextmanager
    def inside(self, bracket: str) -> Iterator[None]:
        self.open.append(bracket)
        yield
        self.open.pop()

    def sum(self) -> str:
        self.skip("+")
        found = self.term()
        while sign := self.skip("+", "-"):
            found += f" {sign} {self.term()}"
        return found

    def term(self) -> str:
        start, found = self.at, self.power()
        while True:
            if self.skip("*"):
                is_dot = self.typed_from(self.at - 1) in ("·", "⋅", "∙", "•", r"\cdot")
                other = self.power()
                if is_dot and self._may_be_vector(found) and self._may_be_vector(other):
                    self.ambiguous(start, f"dot({found}, {other})", f"{found}*{other} for each coordinate")
                found += f"*{other}"
            elif self.skip("/"):
                below = self.power()
                # In L/2 ‖x‖² the fraction is a coefficient, but not in ⟨u, v⟩/‖u‖ ‖v‖.
                is_coefficient = self.next in ("‖", "⟨") and self.is_spaced() and "norm" not in below
                if self.has_factor() and not is_coefficient:
                    other = self.power()
                    self.ambiguous(start, f"{found}/({below}*{other})", f"({found}/{below})*{other}")
                found += f"/{below}"
            elif self.has_factor():
                self._check_side_by_side(start, found)
                found += f"*{self.power()}"
            else:
                return found

    def _may_be_vector(self, term: str) -> bool:
        return "norm" in self.names.functions and not self.names.is_number(term)

    def has_factor(self) -> bool:
        """Whether a factor comes next. A bar closes the last bracket if it can, and otherwise opens one."""
        if self.next in ("|", "‖"):
            return self.open[-1:] != [self.next]
        is_word = WORD.match(self.next) and self.next not in (*KEYWORDS, "_")
        return bool(is_word or NUMBER.fullmatch(self.next) or self.next in (*_CLOSING, "⟨", "√", r"\frac"))

    def _check_side_by_side(self, start: int, left: str) -> None:
        """Refuse the neighbours that are seldom meant as a product."""
        last, first = self.ahead(-1), self.at
        after_number = NUMBER.fullmatch(last) and self.ahead(-2) != "^"
        if NUMBER.fullmatch(self.next) and (after_number or self.ahead(1) != "^"):
            self.fail(f"expected an operator before {self.next}, such as * or ^")
        if after_number and last.endswith(".") and self.next == "(":
            self.fail("write a repeating decimal as a fraction")
        if after_number and self.next == "E" and self.ahead(1) in ("+", "-") and not self.is_spaced(1):
            self.fail(f"{last}E is ambiguous: write {last}e for a power of ten, or {last}*E", first - 1)
        fraction = "".join(self.ahead(count) for count in range(7))
        if after_number and _NUMERIC_FRACTION.match(fraction):
            right = self.power()
            self.ambiguous(start, f"{left}*{right}", f"{left} + {right}")
        if self.next == "|" and self.ahead(1) in ("+", "-"):
            self.fail("these bars can be paired in two ways: write abs(...)")
        between = self.ahead(-2) in COMPARISONS and self.ahead(1) in COMPARISONS
        if between and self.is_spaced() and not self.is_spaced(1):
            self.fail("write a comma between two relations, or * between two factors")

    def power(self) -> str:
        if self.skip("-"):
            return f"-{self.power()}"
        start, base = self.at, self.primary()
        if not self.skip("^"):
            return base
        is_bracketed, first, exponent = self.next in _CLOSING, self.tokens[self.at], self.power()
        typed = self.text[first.start : first.end]
        if "_" in typed and not self.names.declares(typed):  # in LaTeX, the k of x^p_k belongs to x
            self.fail("a subscript after an exponent is ambiguous: write x_k^p or x^{p_k}", start)
        if exponent in _ITERATIONS and self.names.is_sequence(base):
            iterate = f"first({base})" if "0" in exponent else base + "'" * ("1" in exponent)
            self.ambiguous(start, f"{iterate} for the iterate", f"({base})^{exponent} for the power")
        if _OTHER_ITERATION.fullmatch(exponent) and self.names.is_sequence(base):
            self.ambiguous(start, "primes for an iterate", f"({base})^{exponent} for the power")
        if re.search(r"[⁰¹²³⁴-⁹]\^", self.typed_from(start)):
            self.fail("a power of a power needs brackets", start)
        if exponent in ("T", "(T)") and self.has_factor() and not self.names.declares("T"):
            self.fail(_ADVICE[r"\top"], start)
        is_monomial = NUMBER.fullmatch(exponent) and base != "E" and not NUMBER.fullmatch(base)  # x^2y
        runs_on = self.has_factor() and WORD.match(self.next) and not self.is_spaced()
        if runs_on and not (is_bracketed or is_monomial):
            other = self.power()
            self.ambiguous(start, f"{base}^({exponent}*{other})", f"{base}^{exponent}*{other}")
        return f"{base}^{exponent}"

    def primary(self) -> str:
        if self.next in _CLOSING:
            return f"({self.listed(1)[0]})"
        if self.next in ("|", "‖"):
            return self._bars()
        if self.next == "⟨":
            return self._inner_product()
        if self.skip(r"\frac"):
            return f"({self._argument()}/{self._argument()})"
        if self.next == "√":
            return self._root()
        if self.next in FUNCTIONS or (self.next in self.names.functions and self._is_applied()):
            return self._function()
        if NUMBER.fullmatch(self.next):
            return self.take()
        if not WORD.match(self.next) or self.next in (*KEYWORDS, "_"):
            self.unexpected("a number, a name or '('")
        return self._symbol()

    def listed(self, count: int | None = None) -> list[str]:
        """The terms between a pair of brackets."""
        bracket = self.expect(*_CLOSING)
        with self.inside(bracket):
            found = [self.sum()]
            while len(found) != count and self.skip(","):
                found.append(self.sum())
        self.expect(_CLOSING[bracket])
        return found

    def _is_applied(self) -> bool:
        """A name may be both a symbol and a function, as `sum` and `first` can."""
        return self.ahead(1) == "(" or (self.ahead(1) in _CLOSING and not self.names.declares(self.next))

    def _symbol(self) -> str:
        start, name = self.at, self.take()
        is_expectation = name == "E" and self.next in ("(", "[")
        if is_expectation or (self.next == "[" and not self.is_spaced()):
            self.fail(
                f"{name}{self.next}... is no index or expectation here: for a product, write {name}*(...)",
                start,
            )
        if self.next != "(" or name == "pi" or name.endswith(")"):
            return name
        uses = [at for at, token in enumerate(self.tokens) if token.text == name]
        if not self.names.declares(name) and all(self.tokens[at + 1].text == "(" for at in uses):
            self.fail(f"{name} is not a known function", start)
        is_index = self.ahead(1) == "k" and self.ahead(4) == ")" and self.names.is_sequence(name)
        if is_index or self.ahead(2) in (")", ","):  # such as f(x), which nobody writes for a product
            self.fail(f"{name} is not a function: for a product, write {name}*(...)", start)
        return name

    def _bars(self) -> str:
        start, bar = self.at, self.take()
        with self.inside(bar):
            inside = self.sum()
        self.expect(bar)
        if bar == "|":
            return f"abs({inside})"
        kind = ""
        if self.skip("_") or self.next == "oo":
            braced = self.skip("{")
            kind = self.take()
            if kind not in _NORMS or (braced and not self.skip("}")):
                self.fail("a norm may have the subscript 1, 2 or ∞", start)
        return self._of_vectors(_NORMS[kind], start, v=inside)

    def _inner_product(self) -> str:
        start, _ = self.at, self.take()
        with self.inside("⟨"):
            left, _, right, _ = self.sum(), self.expect(","), self.sum(), self.expect("⟩")
        if self.typed_from(start).startswith("<") and not any(map(self._may_be_vector, (left, right))):
            self.fail("< and > around numbers are no inner product: join the relations with 'and'", start)
        return self._of_vectors("dot", start, u=left, v=right)

    def _of_vectors(self, function: str, start: int, **vectors: str) -> str:
        if function not in self.names.functions:
            self.fail("the symbols here are numbers, so write |x| or x*y; vectors need a proof file", start)
        if function in self.names.hidden:  # the brackets keep their usual meaning
            return re.sub(r"\b[uv]\b", lambda found: f"({vectors[found[0]]})", self.names.hidden[function])
        return f"{function}({', '.join(vectors.values())})"

    def _argument(self) -> str:
        r"""That of a LaTeX command: a group or a single character, as in \frac12."""
        text, start, end = self.tokens[self.at]
        if text.isdigit() and len(text) > 1:
            self.tokens[self.at : self.at + 1] = [Token(text[0], start, end), Token(text[1:], start, end)]
        if self.next == "{":
            return _bracketed(self.listed(1)[0])
        return self.take() if self.names.declares(self.next) else self.primary()

    def _root(self) -> str:
        start, _ = self.at, self.take()
        has_degree = self.next == "[" and (self.ahead(2) == "]" or self.typed_from(start) == r"\sqrt")
        degree = self.listed(1)[0] if has_degree else None

        def root(inside: str) -> str:
            return f"sqrt({inside})" if degree is None else f"({_bracketed(inside)}^(1/{_bracketed(degree)}))"

        if self.next in _CLOSING:
            return root(self._arguments(1))
        inside = self.primary()
        if self.skip("^"):
            exponent = self.power()
            self.ambiguous(start, root(f"{inside}^{exponent}"), f"{root(inside)}^{exponent}")
        if (
            self.has_factor()
            and WORD.match(self.next)
            and self.next not in FUNCTIONS
            and not self.is_spaced()
        ):
            other = self.power()
            self.ambiguous(start, root(f"{inside}*{other}"), f"{root(inside)}*{other}")
        return root(inside)

    def _function(self) -> str:
        """With or without brackets, and perhaps with a base or a power: log_2 x, sin²x."""
        start, name = self.at, self.take()
        base = self.take() if name == "log" and self.skip("_") else None
        exponent = self._argument() if self.skip("^") else None
        if exponent and (not exponent.strip("()").isdigit() or exponent.startswith("((")):
            self.fail(
                f"this power of {name} is ambiguous: write {name}(x)^p, or name the inverse function", start
            )

        def applied(inside: str) -> str:
            value = f"({name}({inside})/log({base}))" if base else f"{name}({inside})"
            return f"({value}^{exponent})" if exponent else value

        if self.next in _CLOSING or name in ("min", "max"):
            inside = self._arguments()
            # Books write ln(1 + x)ⁿ for the logarithm of a power, and \sin{x}^2 prints as sin x².
            is_in_latex = self.typed_from(start).startswith("\\") and self.ahead(-1) == ")"
            is_invisible = self.ahead(-1) == "}" and self.ahead(-2) != ")"
            goes_on = self.next == "^" or (self.next == "(" and name == "log")
            if (is_in_latex or is_invisible) and goes_on and name not in ("min", "max", "abs"):
                op = self.skip("^") or "*"
                rest = op + self.power()
                self.ambiguous(start, applied(_bracketed(inside) + rest), applied(inside) + rest)
            return applied(inside)
        is_number, inside = NUMBER.fullmatch(self.next), self.primary()
        if is_number and self._runs_on() and WORD.match(self.next) and not self.is_spaced():  # sin 2x
            inside += f"*{self.primary()}"
        if self.next in ("^", "/") or self._runs_on():
            op = self.skip("^", "/") or "*"
            other = self.power()
            self.ambiguous(start, applied(f"{inside}{op}{other}"), f"{applied(inside)}{op}{other}")
        return applied(inside)

    def _arguments(self, count: int | None = None) -> str:
        """Those in brackets. The first brackets of sqrt[3](x) or log[2](x) would hold no argument."""
        start, bracket = self.at, self.next
        inside = ", ".join(self.listed(count))
        if bracket == "[" and self.has_factor():
            self.fail("write * after these brackets; or x^(1/n) for a root, and log_b(x) for a base", start)
        return inside

    def _runs_on(self) -> bool:
        """Whether an argument without brackets might go on. The next function ends it, as in sin x cos x."""
        return self.has_factor() and self.next not in FUNCTIONS


def _bracketed(text: str) -> str:
    return text if WORD.fullmatch(text) or NUMBER.fullmatch(text) else f"({text})"
