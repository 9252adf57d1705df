"""A statement as it is shown, read by the usual conventions, has the value of the one that was written."""

import random
import re
from fractions import Fraction

from paper_checks import Proof
from paper_checks._checker.expressions import Expr, number, symbol
from paper_checks._ledger.wording import Wording

N, K = 2, 3  # the dimension, and the iteration at which the terms are compared
FILE = {
    "symbols": {"x": {"over": "i k"}, "u": {"over": "i"}, "a": {"over": "k"}, "t": "(0, oo)"},
    "functions": {"f": {"of": "number"}},
    "step": [{"id": "s", "claim": "total(a) + least(a) <= total(a) + least(a)"}],
}
JOINS = {"sum": sum, "largest": max, "total": sum, "least": min}


def entry(name, i, k):
    """Any values will do that have no pattern."""
    place = (name, i if name in "xu" else 0, k if name in "xa" else 0)
    return Fraction(random.Random(str(place)).randrange(1, 1000), 97)


def f(value):
    return value**3 + 1


def value(e, i, k):
    """What the manual says that a term means."""
    if e.op == "num":
        return Fraction(int(e.value))
    if e.op == "var":
        return Fraction(k) if e.value == "k" else entry(e.value, i, k)
    if e.op in ("next", "first"):
        return value(e.args[0], i, k + 1 if e.op == "next" else 0)
    if e.op in ("sum", "largest"):
        return JOINS[e.op](value(e.args[0], each, k) for each in range(N))
    if e.op in ("total", "least"):
        return JOINS[e.op](value(e.args[0], i, j) for j in range(k + (e.op == "least")))
    a, b = value(e.args[0], i, k), value(e.args[-1], i, k)
    if e.op == "/":
        return Fraction(a) / b
    return a**2 if e.op == "^" else {"+": a + b, "*": a * b, "neg": -a, "f": f(a)}[e.op]


class Reader:
    """Each method gives a function of the indices. An operator such as Σᵢ reaches to the end of a product."""

    def __init__(self, text):
        self.rest = text.replace("½", "(1/2)").replace("⅓", "(1/3)").replace("⅔", "(2/3)")

    def take(self, pattern):
        found = re.match(rf" *(?:{pattern})", self.rest)
        if found:
            self.rest = self.rest[found.end() :]
        return found

    def sum(self):
        terms = [(-1 if self.take("−") else 1, self.product())]
        while sign := self.take("([+−])"):
            terms.append((1 if sign[1] == "+" else -1, self.product()))
        return lambda at: sum(sign * term(at) for sign, term in terms)

    def product(self):
        left = self.factor()
        if self.take("/"):
            below = self.factor()
            return lambda at: Fraction(left(at)) / below(at)
        if re.match(r" *($|[+−)\]])", self.rest):
            return left
        self.take("·")
        right = self.product()
        return lambda at: left(at) * right(at)

    def factor(self):
        if found := self.take("(Σ|max)ᵢ"):
            join, term = sum if found[1] == "Σ" else max, self.product()
            return lambda at: join(term(at | {"i": i}) for i in range(N))
        if found := self.take(r"(Σ|min)_\{(.)([<≤])(.)\}"):
            join, term = sum if found[1] == "Σ" else min, self.product()
            return lambda at: join(term(at | {found[2]: j}) for j in range(at[found[4]] + (found[3] == "≤")))
        term = self.primary()
        while mark := self.take(r"′|⁰|ₖ₌₀|⁽(.)⁾|ᵢ|²"):
            term = self.marked(term, mark[0].strip())
        return term

    def primary(self):
        if found := self.take(r"(f?)[(\[]"):
            inside = self.sum()
            assert self.take(r"[)\]]")
            return (lambda at: f(inside(at))) if found[1] else inside
        if found := self.take(r"\d+"):
            return lambda at: int(found[0])
        name = self.take("([a-z])")[1]
        assert name not in "xu" or re.match("[′⁰⁽ʲˡᵐⁿ⁾]*ᵢ", self.rest), "a vector lacks its subscript"
        return lambda at: at[name] if name in at else entry(name, at["i"], at["k"])

    @staticmethod
    def marked(term, mark):
        if mark == "²":
            return lambda at: term(at) ** 2
        if mark == "′":
            return lambda at: term(at | {"k": at["k"] + 1})
        if mark in ("⁰", "ₖ₌₀"):
            return lambda at: term(at | {"k": 0})
        if mark == "ᵢ":
            return term
        index = "jlmn"["ʲˡᵐⁿ".index(mark[1])]
        return lambda at: term(at | {"k": at[index]})


def random_term(rng, depth):
    if depth == 0:
        return rng.choice([*map(symbol, "xuatkxa"), number(2), number(3)])
    op = rng.choice(["+", "+", "*", "*", "*", "/", "^", "neg", "f", "first", "next", *JOINS])
    a, b = (random_term(rng, rng.randrange(depth)) for _ in range(2))
    if op == "^":
        return a**2
    return Expr(op, a, b) if op in "+*/" else Expr(op, a)


def test_random_terms_are_read_back_with_their_values():
    wording, rng, compared = Wording(Proof(FILE)["s"]._entry.scope), random.Random(1), 0
    for _ in range(3000):
        e = random_term(rng, 5)
        try:
            wording.notation.expanded(e)
            meant = value(e, 1, K)
        except (ValueError, ZeroDivisionError):  # such as next(t), which a file cannot have
            continue
        reader = Reader(text := wording.text(e))
        assert (reader.sum()({"i": 1, "k": K}), reader.rest) == (meant, ""), text
        compared += 1
    assert compared > 2000
