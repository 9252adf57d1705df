"""Reads a telling at one point, with mpmath and none of its algebra, and says which lines are false.

It follows the words: "If", "Now let", "we may assume" and "for" restrict the point, and a new name is bound
by the first equation that it opens. Derivatives are taken numerically.
"""

import operator
import random
import re

import mpmath as mp

from paper_checks._checker.expressions import Relation, symbol

TOLERANCE = mp.mpf(10) ** -9
FUNCTIONS = {
    name: getattr(mp, name) for name in ["exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"]
}
FUNCTIONS |= {
    "abs": abs,
    "max": max,
    "min": min,
    "neg": operator.neg,
    "/": operator.truediv,
    "^": operator.pow,
}
FUNCTIONS |= {"+": lambda *terms: mp.fsum(terms), "*": lambda *factors: mp.fprod(factors)}
EXACT = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
CONDITION = re.compile(r"(if|now let|we may assume|for|suppose that) $", re.IGNORECASE)
GRID = [
    mp.mpf(n) / 8 for n in (0, 0, 8, 8, -8, 4, 4, -4, 1, 2, 3, 5, 7, 11, 13, 16, 21, 37, -1, -3, -11, -19)
]


class Reader:
    def __init__(self, point, relation):
        self.point, self.names = dict(point), {"LHS": relation.lhs, "RHS": relation.rhs}
        self.checked, self.false = 0, []

    def value(self, e, point):
        if e.op == "var":
            return point[e.value] if e.value in point else self.value(self.names[e.value], point)
        if not e.args:
            return +mp.pi if e.op == "pi" else mp.mpf(int(e.value))
        args = [self.value(arg, point) for arg in e.args]
        if e.op in FUNCTIONS:
            return FUNCTIONS[e.op](*args)
        x, formula = self.names[e.op.rstrip("'")]
        return mp.diff(lambda t: self.value(formula, point | {x: t}), args[0], e.op.count("'"))

    def holds(self, relation):
        return EXACT[relation.op](*(self.value(side, self.point) for side in (relation.lhs, relation.rhs)))

    def check(self, relation):
        try:
            left, right = (self.value(side, self.point) for side in (relation.lhs, relation.rhs))
        except ZeroDivisionError:
            return  # a derivative was taken across the end of the range
        if isinstance(left - right, mp.mpc) or not mp.isfinite(left - right):
            return
        self.checked += 1
        if not EXACT[relation.op](left, right) and abs(left - right) > TOLERANCE * (1 + abs(left)):
            self.false.append((relation, self.point))

    def define(self, chain, words):
        name = chain[0].lhs
        formula = [link.rhs for link in chain if link.op == "="][-1:]
        if (
            formula
            and name.op == "var"
            and re.search(r"put [^.]*$", words, re.IGNORECASE)
            and "so that" not in words
        ):
            self.point[name.value] = self.value(formula[0], self.point)
        elif formula and name.op == "var" and name.value not in (*self.point, *self.names):
            self.names[name.value] = formula[0]
        elif (
            formula and name.op not in FUNCTIONS and name.args and words.endswith(("let ", "Let ", "where "))
        ):
            self.names[name.op] = name.args[0].value, formula[0]

    def read(self, line):
        """Whether the point meets the line's conditions. If it does, the line's claims are checked."""
        words, claims, alternatives, is_condition = "", [], [], False
        for part in line.parts:
            if isinstance(part, str):
                words += part
                is_condition = bool(CONDITION.search(part)) or (is_condition and part in (", ", " and "))
                if CONDITION.search(part) and (not alternatives or "or if" in part):
                    alternatives.append(True)
                elif CONDITION.search(part):
                    alternatives = [any(alternatives)]
            elif isinstance(part, tuple) and is_condition:
                alternatives[-1] = alternatives[-1] and all(map(self.holds, part))
            elif isinstance(part, tuple) and (not alternatives or any(alternatives)):
                self.define(part, words)
                claims += part
            elif words.endswith("Call this ") and claims:
                self.names[part.value] = claims[-1].rhs
            elif words.endswith("has the sign of ") and claims:
                claims.append(Relation(claims[-1].lhs * part, ">=", part - part))
        if alternatives and not any(alternatives):
            return False
        for claim in claims:
            self.check(claim)
        return True

    def follow(self, lines):
        """A case ends where its indentation does; any other condition holds to the end of its block."""
        skipped_from = None
        for line in lines:
            if skipped_from is None or line.depth < skipped_from:
                opens_a_case = line.heads or line.parts[-1] == ":"
                is_a_case = opens_a_case and str(line.parts[0]).startswith(("If", "For", "To see"))
                skipped_from = None if self.read(line) else line.depth + is_a_case


def points(question, count):
    """Points of a grid that meet the hypotheses. Many lie on the ends of the ranges."""
    rng, found = random.Random(0), []
    for _ in range(400 * count):
        point = {name: rng.choice(GRID) for name in question.domain}
        reader = Reader(point, question.relations[0])
        ranges = (
            any(all(map(reader.holds, piece.relations(symbol(name)))) for piece in pieces)
            for name, pieces in question.domain.items()
        )
        try:
            if all(ranges) and all(map(reader.holds, question.given)) and len(found) < count:
                found.append(point)
        except (TypeError, ZeroDivisionError):  # an end of a range is undefined, as another range is not met
            continue
        if len(found) == count:
            break
    return found


def read_everywhere(question, lines, count=12):
    """The number of relations that were checked, and those that were false."""
    checked, false = 0, []
    with mp.workdps(40):
        for point in points(question, count):
            reader = Reader(point, question.relations[0])
            reader.follow(lines)
            checked, false = checked + reader.checked, false + reader.false
    return checked, false
