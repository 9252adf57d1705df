"""Reading and writing formulas. Text is parsed, never evaluated, and `show` is read back as the same tree."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NoReturn, TypeVar

from flint import fmpq, fmpz

from .expressions import (
    BASIC,
    DERIVED,
    HALF,
    PI,
    E,
    Expr,
    Fact,
    Piece,
    Relation,
    number,
    product,
    symbol,
    total,
)
from .limits import DEPTH, DIGITS, Refused, tick

T = TypeVar("T")
Domain = dict[str, tuple[Piece, ...]]

_LETTER = "A-Za-z_ΓΔΘΛΞΠΣΦΨΩα-ξπ-ωϑϕϵϱ"  # no Greek letter that looks like a Latin one
_NAME = re.compile(rf"[{_LETTER}][{_LETTER}0-9₀-₉]*'*")
_NUMBER = re.compile(r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:e([-+]?[0-9]+))?")
_TOKEN = re.compile(rf"{_NAME.pattern}|(?=\.?[0-9])[0-9]*\.?[0-9]*(?:e[-+]?[0-9]+)?|\*\*|[<>=!]=|\S")
_SPELLINGS = {"**": "^", "≤": "<=", "≥": ">=", "≠": "!=", "==": "=", "−": "-", "·": "*", "×": "*", "∈": "in"}
_SPELLINGS |= {"π": "pi", "∞": "oo", "inf": "oo", "ln": "log", "arctan": "atan"}
_SPELLINGS |= {"Abs": "abs", "Max": "max", "Min": "min"}
_ARITY = dict.fromkeys([*BASIC, *DERIVED, "sqrt"], 1) | {"max": 0, "min": 0}  # 0: two or more
_RESERVED = {*_SPELLINGS, *_ARITY, "pi", "E", "oo", "in", "and", "or"}
_COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text)) and text not in _RESERVED


@lru_cache(maxsize=1000)
def _plain_leaf(token: str) -> Expr | None:
    """A symbol or a short whole number, as most tokens are."""
    if token.isascii() and token.isdigit() and len(token) < 20:
        return number(int(token))
    return symbol(token) if is_name(token) else None


class _Parser:
    def __init__(self, text: str, functions: Mapping[str, int]) -> None:
        self.text, self.arity, self.nesting = text, {**functions, **_ARITY}, 0
        self.tokens = [_SPELLINGS.get(word, word) for word in _TOKEN.findall(text)] + [""]
        self.next, self.place = self.tokens[0], 0  # a place counts tokens

    def take(self) -> str:
        token = self.next
        if token:
            self.place += 1
            self.next = self.tokens[self.place]
        return token

    def skip(self, *tokens: str) -> str:
        return self.take() if self.next in tokens else ""

    def expect(self, *tokens: str) -> str:
        return self.skip(*tokens) or self.fail(f"expected {' or '.join(map(repr, tokens))}")

    def fail(self, complaint: str, place: int | None = None) -> NoReturn:
        starts = [*(found.start() for found in _TOKEN.finditer(self.text)), len(self.text)]
        place = starts[self.place if place is None else place]
        start = max(0, place - 60)
        line = "".join(c if c.isprintable() else " " for c in self.text[start : place + 30])
        raise Refused(f"{complaint}, at character {place + 1}:\n  {line}\n  {' ' * (place - start)}^")

    def whole(self, read: Callable[[], T]) -> T:
        result = read()
        return self.fail("expected an operator such as *, or the end") if self.next else result

    def several(self, read: Callable[[], T], separator: str) -> list[T]:
        found = [read()]
        while self.skip(separator):
            found.append(read())
        return found

    def sum(self) -> Expr:
        tick(10)
        terms = [self.term()]
        while self.next in ("+", "-"):
            terms.append(self.term() if self.take() == "+" else -self.term())
        return total(terms)

    def term(self) -> Expr:
        minus, factors = self.skip("-"), [self.power()]
        while self.next in ("*", "/"):
            if self.take() == "*":
                factors.append(self.power())
            else:
                factors = [product(factors) / self.power()]
        return -product(factors) if minus else product(factors)

    def power(self) -> Expr:
        self.nesting += 1
        if self.nesting > DEPTH:
            self.fail(f"an expression may be nested {DEPTH} deep")
        if self.next == "-":
            self.take()
            e = -self.power()
        else:
            e = self.primary()
        if self.next == "^":
            self.take()
            e = e ** self.power()
        self.nesting -= 1
        return e

    def primary(self) -> Expr:
        place, token = self.place, self.take()
        if token == "(":
            e = self.sum()
            self.expect(")")
            return e
        if token == "|":
            e = self.sum()
            self.expect("|")
            return Expr("abs", e)
        if self.next != "(" and (leaf := _plain_leaf(token)):
            return leaf
        if found := _NUMBER.fullmatch(token):
            whole, decimals, scale = found.groups("0")
            if len(token) > DIGITS or len(scale) > 5 or abs(int(scale)) > DIGITS - len(token):
                self.fail(f"a number may have {DIGITS} digits", place)
            digits = fmpz((whole + decimals).lstrip("0") or 0)
            return number(digits * fmpq(10) ** (int(scale) - len(decimals)))
        if token in self.arity and (token in _ARITY or self.next == "("):
            self.expect("(")
            args, wanted = self.several(self.sum, ","), self.arity[token]
            self.expect(")")
            if wanted == 0 and len(args) < 2:
                self.fail(f"{token} takes two or more arguments", place)
            if wanted not in (0, len(args)):
                self.fail(f"{token} takes {wanted} {'argument' if wanted == 1 else 'arguments'}", place)
            return args[0] ** HALF if token == "sqrt" else Expr(token, *args)
        if token in ("pi", "E"):
            return PI if token == "pi" else E
        if is_name(token):
            self.fail(f"{token} is not a known function", place)
        self.fail("expected a number, a name or '('", place)

    def chain(self) -> list[Relation]:
        found = [Relation(self.sum(), self.expect(*_COMPARISONS), self.sum())]
        while op := self.skip(*_COMPARISONS):
            found.append(Relation(found[-1].rhs, op, self.sum()))
        return found

    def pieces(self) -> list[Piece]:
        if (left := self.expect("[", "(", "{")) == "{":
            points = self.several(self.sum, ",")
            self.expect("}")
            return [Piece(x, x) for x in points]
        lo = self.lower_end()
        self.expect(",")
        hi = self.upper_end()
        right = self.expect("]", ")")
        return [Piece(lo, hi, left == "(" or lo is None, right == ")" or hi is None)]

    def lower_end(self) -> Expr | None:
        if self.tokens[self.place : self.place + 2] == ["-", "oo"]:
            self.expect("-")
            self.expect("oo")
            return None
        return self.sum()

    def upper_end(self) -> Expr | None:
        if self.skip("+") or self.next == "oo":
            self.expect("oo")
            return None
        return self.sum()

    def range(self) -> tuple[Piece, ...]:
        return tuple(piece for pieces in self.several(self.pieces, "or") for piece in pieces)

    def domain(self) -> Domain:
        found: Domain = {}
        while self.next and (not found or self.skip(",")):
            if not is_name(self.next) or self.next in found:
                self.fail("expected a symbol that has no range yet")
            name = self.take()
            self.expect("in")
            found[name] = self.range()
        return found


def parse_expression(text: str, functions: Mapping[str, int] = {}) -> Expr:
    """`functions` gives further names, each with its number of arguments."""
    return (parser := _Parser(text, functions)).whole(parser.sum)


def parse_relations(text: str, functions: Mapping[str, int] = {}) -> tuple[Relation, ...]:
    """Such as "0 < x <= 1 and y = x^2"."""
    parser = _Parser(text, functions)
    return tuple(r for chain in parser.whole(lambda: parser.several(parser.chain, "and")) for r in chain)


def parse_range(text: str, functions: Mapping[str, int] = {}) -> tuple[Piece, ...]:
    """Such as "(0, 1] or {2, 3}"."""
    return (parser := _Parser(text, functions)).whole(parser.range)


def parse_domain(text: str) -> Domain:
    """Such as "b in (0, oo), x in [0, b]"."""
    return (parser := _Parser(text, {})).whole(parser.domain)


def show(x: Expr | Relation | Fact | Piece) -> str:
    if isinstance(x, Expr):
        x.text = x.text or _written(x)
        return x.text
    if isinstance(x, Relation):
        return show(x.lhs) if x.op == "holds" else f"{show(x.lhs)} {x.op} {show(x.rhs)}"
    if isinstance(x, Fact):
        return f"{show(x.expr)} is defined" if x.op == "defined" else f"{show(x.expr)} {x.op} 0"
    lo, hi = "-oo" if x.lo is None else show(x.lo), "oo" if x.hi is None else show(x.hi)
    ends = "(" if x.lo_open else "[", ")" if x.hi_open else "]"
    return f"{{{lo}}}" if lo == hi and ends == ("[", "]") else f"{ends[0]}{lo}, {hi}{ends[1]}"


def show_domain(domain: Domain) -> str:
    return ", ".join(f"{name} in {' or '.join(map(show, pieces))}" for name, pieces in domain.items())


def _written(e: Expr) -> str:
    def part(u: Expr, *looser: str) -> str:
        is_root = u.op == "^" and u.args[1] is HALF
        return f"({show(u)})" if u.op in ("+", *looser) and not is_root else show(u)

    if e is E:
        return "E"
    if e is PI:
        return "pi"
    if not e.args:
        return str(e.value)
    first, *rest = e.args
    match e.op:
        case "+":
            others = (f" - {part(u.args[0], 'neg')}" if u.op == "neg" else f" + {part(u)}" for u in rest)
            return part(first) + "".join(others)
        case "<" | "<=" | ">" | ">=" | "=" | "!=":  # only in a proof file's before(a < b), which "holds"
            return f"{show(first)} {e.op} {show(rest[0])}"
        case "and":  # only in its not_yet(a < b and c < d)
            return " and ".join(map(show, e.args))
        case "neg":
            return "-" + part(first, "neg")
        case "*" | "/":
            head = part(first, "neg", "*" if e.op == "*" else "")
            return e.op.join([head, *(part(u, "neg", "*", "/") for u in rest)])
        case "^" if rest[0] is HALF:
            return f"sqrt({show(first)})"
        case "^":
            return "^".join(part(u, "neg", "*", "/", "^") for u in e.args)
    return f"{e.op}({', '.join(map(show, e.args))})"
