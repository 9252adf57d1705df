"""Whether a witness to a question is worth reporting.

A question treats each sum and each function value as a number of its own, k as a real number, and a "for all"
as one instance. Its witness may therefore be one that no vectors and no run can have, such as sum(x^2) = −1.
A doubt only ever withholds the verdict "refuted", or starts a search for citations. What a witness without
one shows is for `coverage` to say.
"""

from itertools import combinations

from flint import fmpq

from .._checker.expressions import ZERO, Expr, Relation, number, parts, rational
from .._checker.limits import WORK
from .._checker.text import show
from .checks import Check, glance
from .rules import Argument, Known, citations_of, normal
from .terms import REALS, K, Language, N, expanded

_WORK = WORK // 100
_TWO_VALUES = "a function may have two values there for one argument"


def values_at(check: Check) -> dict[Expr, fmpq]:
    """The witness of a refuted question, by the terms that its symbols stand for."""
    point = check.outcome.point if check.outcome else None
    return {check.terms[name]: rational(value) or fmpq(0) for name, value in (point or {}).items()}


def is_plain(check: Check, argument: Argument, known: Known, language: Language) -> bool:
    """Whether no further citation could matter, as each symbol can keep its value at every i and k."""
    if argument.cases or argument.base is not None:
        return False
    if any(
        e.op in ("sum", "largest", "norm", "next", "first") or e is K for e in parts(*check.terms.values())
    ):
        return False
    return not doubt(check, argument, known, language)


def doubt(check: Check, argument: Argument, known: Known, language: Language) -> str:
    """Why its witness may be an artefact of the question; or nothing."""
    values = values_at(check)
    for counter in (K, N):
        if counter in values and values[counter].q != 1:
            return f"{show(counter)} is no whole number there"
    for citation in citations_of(argument):
        for half in known.get(citation.id or "", ()):
            names = {
                name
                for side in normal(half.statement, language)
                for r in side
                for name in r.lhs.symbols | r.rhs.symbols
            }
            if any(language.quantities[name].kind == "variable" for name in names - set(citation.values)):
                return f"{citation.id} says more than the one instance that is checked there"
    terms = list(parts(*values))
    if check.about.endswith("at k + 1") or any(language.is_running(e) for e in terms):
        return "it need not lie on any run"
    if any(e.op == "next" for e in terms) and any(e.op == "first" or e is K for e in terms):
        return "it need not lie on any run"
    goal = [check.terms[name] for r in check.question.relations for name in r.lhs.symbols | r.rhs.symbols]
    if any(e.op == "next" or e is K for e in terms) and not any("k" in language.varies(e) for e in goal):
        return "it need not lie on any run"  # a citation may rule the value out only in the long run
    calls = [e for e in terms if language.is_function(e)]
    pairs: list[tuple[Expr, ...]] = [(f, g) for f, g in combinations(calls, 2) if f.op == g.op]
    has_equation = any(r.op == "=" for r in check.question.given)
    if has_equation and any(f in values and g in values for f, g in pairs):
        return _TWO_VALUES
    if not _are_of_vectors(values, language, independent=bool(pairs)):
        return "its sums need not be those of any vectors"
    return "" if not pairs or _can_all_differ(pairs, values, language) else _TWO_VALUES


def _can_all_differ(pairs: list[tuple[Expr, ...]], values: dict[Expr, fmpq], language: Language) -> bool:
    """Whether the two calls of each pair can have different arguments there. f(a) and f(|a|) may not.

    If they can, some function takes all the values of the witness. So keep those values, and ask for a
    counterexample to "the arguments of some pair are equal".
    """
    fixed_symbols = {name for e in values if not language.is_function(e) for name in e.symbols}

    def may_be_chosen(e: Expr) -> bool:
        """The question lets each atom take any value. A sum may not, nor x′ beside a fixed x."""
        if e in values or e.op == "var" or language.is_function(e) or not language.is_atom(e):
            return True
        return e.op in ("next", "first") and not e.symbols & fixed_symbols

    arguments = [argument for pair in pairs for call in pair for argument in call.args]
    if not all(map(may_be_chosen, parts(*arguments))):
        return False
    gaps = [
        _extreme("max", [Expr("abs", a - b) for a, b in zip(f.args, g.args, strict=True)]) for f, g in pairs
    ]
    fixed = [Relation(e, "=", number(value)) for e, value in values.items()]
    question, terms = language.question([Relation(_extreme("min", gaps), "<=", ZERO)], fixed)
    return glance(Check("premise", "", question, terms), _WORK) == "refuted"


def _extreme(op: str, terms: list[Expr]) -> Expr:
    return Expr(op, *terms) if len(terms) > 1 else terms[0]


def _are_of_vectors(values: dict[Expr, fmpq], language: Language, *, independent: bool) -> bool:
    """Whether the sums are inner products that real vectors can have, and nothing is said of a coordinate.

    If they are to be linearly `independent`, then no sum forces two arguments of a function to be equal.
    """
    whole = [e for e in values if e.op in ("sum", "largest") and e is not N]
    if not whole:
        return True
    if N in values or any("i" in language.varies(e) for e in values) or any(e.op == "largest" for e in whole):
        return False
    gram: dict[tuple[Expr, ...], fmpq] = {}
    for e in whole:
        (factors,) = expanded(e.args[0])
        if len(factors) != 2 or not all(map(language.is_atom, factors)):
            return False
        plain = [each for each in factors if not language.is_function(each)]
        if any(language.quantities[name].range != REALS for each in plain for name in each.symbols):
            return False
        gram[factors] = gram[factors[::-1]] = values[e]
    return _is_semidefinite(gram, definite=independent)


def _is_semidefinite(gram: dict[tuple[Expr, ...], fmpq], *, definite: bool) -> bool:
    """A vector whose square is not given can be as long as is needed. Other gaps are taken as 0."""
    vectors = [u for u, v in gram if u is v]
    matrix = {(u, v): gram.get((u, v), fmpq(0)) for u in vectors for v in vectors}
    while vectors:
        pivot = vectors.pop()
        size = matrix[pivot, pivot]
        others = [c for (u, v), c in gram.items() if u is pivot and (v, v) not in gram]
        others += [matrix[pivot, v] for v in vectors]
        if size < 0 or (size == 0 and (definite or any(c != 0 for c in others))):
            return False
        for u in vectors if size else ():
            for v in vectors:
                matrix[u, v] -= matrix[u, pivot] * matrix[pivot, v] / size
    return True
