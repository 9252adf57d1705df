"""Which terms are equal, given the equations among the facts. It is a guess, made with arbitrary numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from zlib import crc32

import numpy as np

from ..._checker.expressions import ZERO, Expr, Relation
from ..._checker.text import show
from ..terms import Language, expanded
from .book import margin, spend
from .forms import atoms
from .samples import evaluate
from .vectors import everything_in, grouped


def _arbitrary(text: str) -> float:
    return 1 + crc32(text.encode()) / 2**32


class Toy:
    """A model in one dimension, in which each equation fixes one atom and all the others are arbitrary."""

    def __init__(self, language: Language, equations: Sequence[Relation]) -> None:
        self.language = language
        self._values: dict[object, float] = {}
        for equation in equations:
            self._impose(margin(equation))

    def key(self, e: Expr, variables: Mapping[Expr, float] = {}) -> object:
        """The same for two function values whose arguments agree."""
        if not self.language.is_function(e):
            return e
        return e.op, *(round(self.value(each, variables), 8) for each in e.args)

    def value(self, e: Expr, variables: Mapping[Expr, float] = {}) -> float:
        if e in variables:
            return variables[e]
        if e.op == "num":
            return float(e.value)
        if e.op in ("var", "next", "first") or self.language.is_function(e):
            if (key := self.key(e, variables)) not in self._values:
                self._values[key] = _arbitrary(show(key) if isinstance(key, Expr) else str(key))
            return self._values[key]
        args = [self.value(each, variables) for each in e.args]
        if e.op in ("+", "*", "neg"):
            return sum(args) if e.op == "+" else math.prod(args) if e.op == "*" else -args[0]
        if e.op == "/" and args[1]:
            return args[0] / args[1]
        if e.op == "^" and 1e-9 < abs(args[0]) < 1e9 and abs(args[1]) < 20:
            return float(
                args[0] ** args[1] if args[0] > 0 or args[1].is_integer() else abs(args[0]) ** args[1]
            )
        return args[0] if e.op == "sum" else _arbitrary(f"{e.op} {[round(each, 8) for each in args]}")

    def _impose(self, e: Expr) -> None:
        """Solve e = 0 for an atom that it is linear in, and that has no value yet."""
        terms = [factors for factors in expanded(e) if factors]
        options = [f for factors in terms for f in factors if sum(other.count(f) for other in terms) == 1]
        options = [f for f in options if f.op in ("var", "next", "first") or self.language.is_function(f)]
        options.sort(key=lambda f: ("i" not in self.language.varies(f), f.op != "next", (f,) not in terms))
        inside = {
            part
            for f in options
            for arg in f.args
            if f.op not in ("next", "first")
            for part in everything_in(arg)
        }
        for atom in options:
            if atom not in inside and (key := self.key(atom)) not in self._values:
                at_0, at_1 = (self.value(e, {atom: value}) for value in (0.0, 1.0))
                if at_0 != at_1:
                    self._values[key] = at_0 / (at_0 - at_1)
                    return


def equal_arguments(
    language: Language, equations: Sequence[Relation], terms: Sequence[Expr]
) -> Iterator[Relation]:
    """Equations between values of one function whose arguments seem equal, by the equations among the facts.

    Each atom gets an arbitrary value, so that the equations are linear in the vectors, and a rank decides.
    """
    calls = [e for e in everything_in(*terms) if _takes_arguments(e, language)]
    if not equations or not calls:
        return
    values: dict[Expr, np.ndarray] = {}

    def arbitrary(e: Expr) -> float:
        for atom in atoms(language, e):
            values.setdefault(atom, np.asarray(_arbitrary(show(atom))))
        return float(np.nan_to_num(evaluate(e, values), nan=0.7))

    for lhs, _, rhs in (each for each in equations if not language.has_i(each)):
        for name, value in ((lhs, rhs), (rhs, lhs)):
            if language.is_atom(name) and name not in values and name not in atoms(language, value):
                values[name] = np.asarray(arbitrary(value))
                break
    vectors = [margin(each) for each in equations if language.has_i(each)]
    forms = {e: grouped(e, "i", language) for e in (*vectors, *(a for call in calls for a in call.args))}
    basis = list(dict.fromkeys(key for form in forms.values() for key in form))
    points = {e: np.array([arbitrary(form.get(key, ZERO)) for key in basis]) for e, form in forms.items()}
    span = np.array([points[e] for e in vectors]).reshape(len(vectors), len(basis))
    across = np.eye(len(basis)) - np.linalg.pinv(span, 1e-10) @ span
    reduced = {e: across @ point for e, point in points.items()}
    spend(1 + len(calls) ** 2 / 200)
    joined: set[Expr] = set()
    for a, b in combinations(calls, 2):
        if (
            a.op == b.op
            and len(a.args) == len(b.args)
            and b not in joined
            and all(
                abs(reduced[s] - reduced[t]).max(initial=0) < 1e-9
                for s, t in zip(a.args, b.args, strict=True)
            )
        ):
            joined.add(b)
            yield Relation(a, "=", b)


def _takes_arguments(e: Expr, language: Language) -> bool:
    is_summed_whole = e.op in ("abs", "log", "exp", "max", "min") and "i" in language.varies(e)
    return language.is_function(e) or e.op == "largest" or is_summed_whole
