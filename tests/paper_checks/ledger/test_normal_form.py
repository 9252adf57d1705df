"""A term and its normal form have the same value in every model, here in exact arithmetic."""

import math
import random
from fractions import Fraction

from paper_checks._checker.expressions import HALF
from paper_checks._checker.text import parse_expression
from paper_checks._ledger.terms import COUNTER, OPERATORS, RUNNING, Language, Quantity

N = 3
QUANTITIES = {
    **{
        name: Quantity(name, "symbol", over=frozenset(over))
        for name, over in (("c", ""), ("a", "i"), ("s", "k"), ("x", "ik"))
    },
    "k": COUNTER,
    "g": Quantity("g", "function", takes=("number",)),
    "F": Quantity("F", "function", takes=("vector",)),
    "G": Quantity("G", "function", over=frozenset("i"), takes=("vector", "number")),
}
SHAPES = [
    "({} + {})",
    "({} - {})",
    "({}*{})",
    "({}/{})",
    "({})^2",
    "({})^-1",
    "abs({})",
    "max({}, {})",
    "G({}, {})",
]
SHAPES += ["sum({})", "sum({}*{})", "largest({})", "next({})", "first({})", "g({})", "F({})"]
SHAPES += ["total({})", "total({}*{})", "least({})", "before({})", "min({}, {})", "({})^(2*k)"]
SHAPES += ["sqrt(sum(({})^2))"]


def term(rng, depth):
    if depth == 0:
        return rng.choice(["c", "a", "s", "x", "k", "0", "1", "2", "(-1/2)", "(a^13 - a*a^12)"])
    return rng.choice(SHAPES).format(*(term(rng, rng.randrange(max(depth - 2, 0), depth)) for _ in range(2)))


def value(e, i, k, seed):
    def any_value(*key):
        return Fraction(random.Random(repr((seed, *key))).randint(-2, 2))

    def vector(e):
        return [value(e, j, k, seed) for j in range(N)]

    match e.op:
        case "num":
            return Fraction(int(e.value))
        case "var":
            return (
                Fraction(k)
                if e.value == "k"
                else any_value(e.value, i * (e.value in "ax"), k * (e.value in "sx"))
            )
        case "next" | "first":
            return value(e.args[0], i, k + 1 if e.op == "next" else 0, seed)
        case "sum" | "largest" | "F":
            return {"sum": sum, "largest": max, "F": any_value}[e.op](vector(e.args[0]))
        case "total":
            return sum((value(e.args[0], i, j, seed) for j in range(k)), Fraction(0))
        case "least":
            return min(value(e.args[0], i, j, seed) for j in range(k + 1))
        case "before":
            return min([Fraction(1), *(value(e.args[0], i, j, seed) for j in range(k))])
        case "norm":
            return any_value("root", sum(u**2 for u in vector(e.args[0])))
        case "^" if e.args[1] is HALF:  # any function of what is under it will do for the root
            return any_value("root", value(e.args[0], i, k, seed))
        case "G":
            return any_value(i, vector(e.args[0]), value(e.args[1], i, k, seed))
    u = [value(each, i, k, seed) for each in e.args]
    if e.op in ("/", "^") and u[e.op == "/"] == 0:
        return Fraction(e.op == "^" and u[1] == 0)
    operations = {
        "+": sum,
        "*": math.prod,
        "max": max,
        "min": min,
        "g": any_value,
        "abs": lambda u: abs(u[0]),
        "neg": lambda u: -u[0],
    }
    return u[0] / u[1] if e.op == "/" else u[0] ** int(u[1]) if e.op == "^" else operations[e.op](u)


def test_the_normal_form_keeps_the_value_and_knows_what_it_varies_with():
    rng, language = random.Random(0), Language(QUANTITIES, {})
    for seed in range(600):
        text = term(rng, 4)
        e = parse_expression(text, OPERATORS | RUNNING | {"g": 1, "F": 1, "G": 2})
        here, normal = value(e, 1, 2, seed), language.term(e)
        assert value(normal, 1, 2, seed) == here, text
        assert value(language.term(e, 1), 1, 1, seed) == here, text
        assert value(language.term(e, 2, True), 1, 5, seed) == here, text
        over = language.varies(normal)
        assert value(e, 1 if "i" in over else 0, 2 if "k" in over else 4, seed) == here, text
