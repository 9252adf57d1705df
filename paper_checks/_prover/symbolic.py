"""Between sympy's objects and the checker's. Each node is copied as it stands, and nothing is evaluated."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from .._checker.certificate import Question
from .._checker.expressions import (
    PI,
    E,
    Expr,
    Fact,
    Piece,
    Relation,
    number,
    product,
    rational,
    symbol,
    total,
)
from .._checker.text import is_name

_FUNCTIONS = {
    name: getattr(sp, name) for name in ("exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
}
_FUNCTIONS |= {"abs": sp.Abs, "max": sp.Max, "min": sp.Min}
_NAMES = {function: name for name, function in _FUNCTIONS.items()}
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}
_SIGNS = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<="}
_WHOLE_SETS = {sp.S.Integers: -sp.oo, sp.S.Naturals0: sp.S.Zero, sp.S.Naturals: sp.S.One}  # where each starts


class Unsupported(Exception):
    """The question lies outside the language."""


def check_arguments(relation: Any, domain: Any, given: Any) -> None:
    """Raise TypeError or ValueError for a question that has no clear meaning."""
    for name, each in (("relation", relation), *(("each given", each) for each in given)):
        if isinstance(each, bool):
            raise TypeError(f"{name} is Python's {each}: write Eq(a, b) or Ne(a, b) for a == b or a != b")
        kinds = Relational | sp.logic.boolalg.BooleanAtom
        if not isinstance(each, sp.Basic) or not all(isinstance(r, kinds) for r in sp.And.make_args(each)):
            raise TypeError(
                f"{name} must be a sympy relation such as x >= 0, or an And of them; got {each!r}"
            )
    if not isinstance(domain, Mapping):
        raise TypeError(f"domain must map each symbol to an Interval, got {type(domain).__name__}")
    for v, values in domain.items():
        if not isinstance(v, sp.Symbol) or not isinstance(values, sp.Set):
            raise TypeError(f"domain must map each symbol to an Interval, got {v!r}: {values!r}")
        _spans(v, values)
        _check_declared(v, values)
    for part in (relation, *given, *domain.values()):
        if any(max(abs(r.p), r.q) >= 10**2000 for r in part.atoms(sp.Rational)):
            raise ValueError("a number in the relation or its domain has over 2000 digits, which is too many")
        if floats := part.atoms(sp.Float):
            raise ValueError(
                f"{part} has the float {min(floats)}, which is inexact: use Rational, as in S(1)/2"
            )
        for v in sorted(part.free_symbols - set(domain), key=str):
            twin = " (a symbol of that name has one, but its assumptions differ)"
            raise ValueError(f"the symbol {v} has no domain{twin * (str(v) in map(str, domain))}")
    if any(sp.false in sp.And.make_args(each) for each in given):
        raise ValueError("a given is False, so the hypotheses contradict each other")


def _is_whole(values: sp.Set) -> bool:
    return values in _WHOLE_SETS or isinstance(values, sp.Range)


def _spans(v: sp.Symbol, values: sp.Set) -> list[tuple[Any, Any, bool, bool]]:
    if values is sp.S.EmptySet:
        raise ValueError(f"the domain of {v} is empty")
    if isinstance(values, sp.Union) and not any(map(_is_whole, values.args)):
        return [span for part in values.args for span in _spans(v, part)]
    if isinstance(values, sp.FiniteSet) and all(isinstance(x, sp.Expr) for x in values.args):
        return [(x, x, False, False) for x in values.args]
    if values in _WHOLE_SETS:
        return [(_WHOLE_SETS[values], sp.oo, values is sp.S.Integers, True)]
    if isinstance(values, sp.Range) and values.step == 1 and not values.free_symbols:
        return [(values.inf, values.sup, values.inf.is_infinite, values.sup.is_infinite)]
    if not isinstance(values, sp.Interval):
        raise ValueError(
            f"the domain of {v} must be an Interval, a FiniteSet or a Union of them; got {values}"
        )
    return [(values.start, values.end, bool(values.left_open), bool(values.right_open))]


def _declared(v: sp.Symbol) -> list[str]:
    """The signs that a real value of v must have. `positive=False` says "nonpositive" of a real."""
    facts = v.assumptions0
    opposite = {sign: sign[3:] if sign.startswith("non") else f"non{sign}" for sign in _SIGNS}
    return [
        sign
        for sign in _SIGNS
        if any(
            facts.get(p + sign) is True or facts.get(p + opposite[sign]) is False for p in ("", "extended_")
        )
    ]


def _check_declared(v: sp.Symbol, values: sp.Set) -> None:
    if v.is_real is False:
        raise ValueError(f"{v} is declared not to be real, unlike its domain")
    kind = "integer" if v.is_integer else "real"
    plain = sp.Symbol("x", **dict.fromkeys([kind, *_declared(v)], True))
    implied = plain.assumptions0 | ({"zero": False, "nonzero": True} if v.is_zero is False else {})
    for name, value in sorted(v.assumptions0.items()):
        if implied.get(name) != value and not name.startswith("extended_non"):
            points = values.args if isinstance(values, sp.FiniteSet) else ()
            if not points or any(getattr(x, f"is_{name}") != value for x in points):
                raise ValueError(
                    f"{v} is declared {_strongest(v, name)}, unlike its domain: "
                    "use a plain, real or integer symbol"
                )


def _strongest(v: sp.Symbol, implied: str) -> str:
    """What the user is likely to have declared: `prime`, and not the `algebraic` that follows from it."""
    kinds = ("prime", "composite", "even", "odd", "transcendental", "irrational", "rational")
    name = next((kind for kind in kinds if v.assumptions0.get(kind)), implied)
    return f"{name}={v.assumptions0[name]}"


class Translation:
    """A question in sympy's terms, as the checker reads it. A symbol keeps its name if that can be parsed."""

    def __init__(self, relation: Any, domain: Mapping[sp.Symbol, sp.Set], given: Iterable[Any]) -> None:
        self.names: dict[sp.Symbol, str] = {}
        for v in domain:
            name = v.name if is_name(v.name) else "".join(filter(is_name, v.name)) + "_"
            while name in self.names.values() or (name != v.name and any(name == w.name for w in domain)):
                name += "'"
            self.names[v] = name
        if any(part in (sp.true, sp.false) for part in sp.And.make_args(relation)):
            raise Unsupported(
                f"sympy reduced the relation to {relation} before it got here, perhaps by cancelling a pole "
                "or by a symbol's assumptions: build it with evaluate=False, as in Ge(a, b, evaluate=False)"
            )
        ranges = {self.names[v]: tuple(self._piece(*span) for span in _spans(v, domain[v])) for v in domain}
        self.question = Question(self._relations([relation]), ranges, self._relations(given))
        self.whole = frozenset(self.names[v] for v in domain if v.is_integer or _is_whole(domain[v]))

    def assumptions(self) -> Iterator[tuple[str, Question]]:
        """What sympy was told of the symbols, and may have used to rewrite the relation or a range.

        So each must follow from the symbol's own range, and from those on which that depends.
        """
        for v, name in self.names.items():
            ops = {sign: _SIGNS[sign] for sign in _declared(v)}
            if v.is_zero is False:
                ops["nonzero"] = "!="
            pending, ranges = [name], {}
            while ops and pending:
                other = pending.pop()
                ranges[other] = pieces = self.question.domain[other]
                used = {s for p in pieces for end in (p.lo, p.hi) if end for s in end.symbols}
                pending += sorted(used - set(ranges))
            for sign, op in ops.items():
                yield f"{v} is {sign}", Question((Relation(symbol(name), op, number(0)),), ranges)

    def _relations(self, relations: Iterable[Any]) -> tuple[Relation, ...]:
        each = (r for both in relations for r in sp.ordered(sp.And.make_args(both)) if r is not sp.true)
        return tuple(
            Relation(self._expr(r.lhs), r.rel_op.replace("==", "="), self._expr(r.rhs)) for r in each
        )

    def _piece(self, lo: Any, hi: Any, lo_open: bool, hi_open: bool) -> Piece:
        start = None if lo == -sp.oo and lo_open else self._expr(lo)
        return Piece(start, None if hi == sp.oo and hi_open else self._expr(hi), lo_open, hi_open)

    def _expr(self, node: Any) -> Expr:
        if node.is_Rational or node.is_Symbol:
            return number(node) if node.is_Rational else symbol(self.names[node])
        if node in (sp.E, sp.pi):
            return E if node is sp.E else PI
        if node.func is sp.Mul:
            return self._product(node.args)
        if node.func is sp.im:  # sympy brings in re and im when it rewrites Abs. What is defined here is real
            return number(0) * self._expr(*node.args)
        if node.func not in (*_NAMES, sp.Add, sp.Pow, sp.UnevaluatedExpr, sp.re, sp.conjugate):
            raise Unsupported(f"no method handles {node}")
        args = [self._expr(arg) for arg in node.args]
        if node.func is sp.Pow:
            return self._product([node]) if _is_below(node) else args[0] ** args[1]
        if node.func is sp.log and len(args) == 2:
            return Expr("log", args[0]) / Expr("log", args[1])
        if node.func in _NAMES and (len(args) > 1 or node.func not in (sp.Max, sp.Min)):
            return Expr(_NAMES[node.func], *args)
        return total(sorted(args, key=lambda arg: arg.op == "neg"))

    def _product(self, factors: Iterable[Any]) -> Expr:
        """With the sign in front, and negative whole powers below a line."""
        sign, above, below = 1, [], []
        for node in factors:
            if node.is_Rational:
                if node.p < 0:
                    sign = -sign
                if abs(node.p) != 1:
                    above.append(number(abs(node.p)))
                if node.q != 1:
                    below.append(number(node.q))
            elif _is_below(node):
                base = self._expr(node.base)
                below.append(base if node.exp == -1 else base ** -int(node.exp))
            else:
                above.append(self._expr(node))
        size = product(above) / product(below) if below else product(above)
        return size if sign > 0 else -size


def _is_below(node: Any) -> bool:
    return bool(node.func is sp.Pow and node.exp.is_Integer and node.exp < 0)


Symbols = Mapping[str, sp.Symbol]


def to_sympy(x: Expr | Relation | Fact, symbols: Symbols) -> Any:
    """For display, and for a user's own use. Names that are not in `symbols` become plain symbols."""
    if isinstance(x, Fact):
        value = to_sympy(x.expr, symbols)
        if x.op == "defined":
            return sp.Contains(value, sp.S.Reals, evaluate=False)
        return _RELATIONS[x.op](value, 0, evaluate=False)
    if isinstance(x, Relation):
        return _RELATIONS[x.op](to_sympy(x.lhs, symbols), to_sympy(x.rhs, symbols), evaluate=False)
    return _copy(x, tuple((name, symbols[name]) for name in sorted(x.symbols) if name in symbols))


@lru_cache(maxsize=10_000)
def _copy(e: Expr, symbols: tuple[tuple[str, sp.Symbol], ...]) -> Any:
    if (q := rational(e)) is not None:
        return sp.Rational(int(q.p), int(q.q))
    if e is E:
        return sp.E
    if e is PI:
        return sp.pi
    if e.op == "var":
        return dict(symbols).get(e.value) or sp.Symbol(e.value)
    args = [_copy(arg, symbols) for arg in e.args]
    if e.op == "/":
        above, below = args
        inverse = 1 / below if below.is_Rational and below else sp.Pow(below, -1, evaluate=False)
        args = [above, inverse]
    if e.op in ("*", "/", "neg"):  # the fractions among the factors become one
        factors = [factor for arg in args for factor in sp.Mul.make_args(arg)]
        scale = sp.Mul(-1 if e.op == "neg" else 1, *(factor for factor in factors if factor.is_Rational))
        rest = [factor for factor in factors if not factor.is_Rational]
        if scale != 1:
            rest.insert(0, scale)
        return sp.Mul(*rest, evaluate=False)
    known = {"+": sp.Add, "^": sp.Pow, **_FUNCTIONS}
    return known[e.op](*args, evaluate=False) if e.op in known else sp.Function(e.op)(*args)


def to_implication(conditions: Sequence[Relation], claims: Sequence[Relation]) -> Any:
    """A proof file's statement. Each side is put in sympy's usual form, but no relation is decided."""

    def both(relations: Iterable[Relation]) -> Any:
        plain = (to_sympy(relation, {}) for relation in relations)
        return sp.And(*(r.func(r.lhs.doit(), r.rhs.doit(), evaluate=False) for r in plain), evaluate=False)

    return sp.Implies(both(conditions), both(claims), evaluate=False) if conditions else both(claims)


def to_set(pieces: Iterable[Piece], symbols: Symbols) -> sp.Set:
    sets = []
    for lo, hi, lo_open, hi_open in pieces:
        ends = (
            (-sp.oo if lo is None else to_sympy(lo, symbols)),
            (sp.oo if hi is None else to_sympy(hi, symbols)),
        )
        flags = sp.S(lo_open or lo is None), sp.S(hi_open or hi is None)
        is_point = lo is hi and not any(flags)
        sets.append(sp.FiniteSet(ends[0]) if is_point else sp.Basic.__new__(sp.Interval, *ends, *flags))
    return sets[0] if len(sets) == 1 else sp.Union(*sets, evaluate=False)
