"""Relations and ranges, such as "0 < p < 1", "x, y in R" and "n whole"."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from .._checker.expressions import PI, E, Expr, Piece, Relation, rational, symbol
from .._checker.limits import Refused
from .._checker.text import (
    Domain,
    parse_expression,
    parse_range,
    parse_relations,
    show,
)
from .formulas import Reader, may_be_strict, note_lookalikes
from .names import SET, Names, words
from .tokens import COMPARISONS

LINE = (Piece(None, None, True, True),)
CONSTANTS = {E: "E is Euler's number e = 2.718…", PI: "π is the number 3.141…"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_SIGNS = {"": "(-oo, oo)", "+": "[0, oo)", "++": "(0, oo)", ">0": "(0, oo)", ">=0": "[0, oo)"}
_SIGNS |= {"0": "[0, oo)", ">=1": "[1, oo)", "-": "(-oo, 0]", "<0": "(-oo, 0)", "<=0": "(-oo, 0]"}
_SIGN_WORDS = {"positive": "_{>0}", "nonnegative": "_{>=0}", "negative": "_{<0}", "nonpositive": "_{<=0}"}
_SIGN_WORDS["nonzero"] = r" \ {0}"
_ADJECTIVE = r"(?:(?:non-?)?(?:positive|negative)|non-?zero|real|whole|integer|natural)s?(?: +numbers?)?\b"
_KIND = rf"\b(?P<kind>{_ADJECTIVE}(?: +{_ADJECTIVE})*)"
_NAME = r"\$?\\?[\w{}']+\$?"
_LIST = rf"{_NAME}(?: *, *{_NAME})*"
_KIND_FIRST = re.compile(rf"(?P<before>(?:^|,|\band) *)(?:an? +)?{_KIND} +(?!and\b|in\b)(?P<names>{_LIST})")
_KIND_LAST = re.compile(rf"(?<=\S) +(?:(?:is|are|in) +)?(?:an? +)?{_KIND}")
_COUNTING = re.compile(
    r"(?<![<>!=])= *((?:\d+ *, *)+(?:\.\.\.|…|\\[lc]?dots)(?: *, *[^\s,<>=]+(?= *$| +and\b))?)"
)
_GAP = re.compile(r"\$|\\[;: )]|\d\.\s")  # what may part two relations, and is otherwise dropped
_UNCLEAR_END = re.compile(r"(?:\.\.\.|…|dots)\} *, *((?:(?! in )[^,<>=])+?) *,")  # k = 1, ..., n, m > 0


@dataclass
class Conditions:
    """What one text says. `ranges` has a term for each "in"."""

    relations: list[Relation] = field(default_factory=list)
    ranges: list[tuple[Expr, tuple[Piece, ...]]] = field(default_factory=list)
    whole: list[Expr] = field(default_factory=list)

    def as_relations(self) -> tuple[Relation, ...]:
        if self.whole:
            raise Refused("only a symbol's range can say that it is whole; in a proof file, only k and n are")
        if any(len(each) > 1 for _, each in self.ranges):
            raise Refused("a set with several pieces may only be the range of a symbol")
        return (*(r for e, (piece,) in self.ranges for r in piece.relations(e)), *self.relations)


class _Clauses(Reader):
    """Clauses are joined by commas or "and". Terms that are listed before a clause share it: x, y > 0."""

    def conditions(self) -> Conditions:
        self.found = Conditions()
        self._open_bound: tuple[int, Relation] | None = None  # the last clause, if it is one comparison
        self._clause()
        while self.skip(",", "and"):
            self.skip("and")
            self._clause()
        return self.found

    def _parsed(self, strict: str) -> Expr:
        return parse_expression(strict, self.names.functions)

    def _clause(self) -> None:
        follows_a_comma = self.ahead(-1) == "," and self.found.relations
        start, subjects = self.at, [self._parsed(self.sum())]
        while self.next == "," and not self._has_decimal_comma():
            self.take()
            subjects.append(self._parsed(self.sum()))
        if len(subjects) > 1 and not all(each.symbols for each in subjects):
            self.fail("a list of values is written as a set, such as p in {1, 2}", start)
        if len(subjects) > 1 and follows_a_comma:
            op = self.found.relations[-1].op
            if op == "!=" or (op == "=" and subjects[0].op != "var"):  # x != a, -a, y > 0
                self.fail("this may go on the list before it: write 'and' before a new relation", start)
        if follows_a_comma and self._open_bound:
            self._check_shared_bounds(*self._open_bound, subjects)
        if self.skip("in"):
            self._membership(subjects)
            if self.skip("in"):  # as from "whole n in [1, 5]"
                self._membership(subjects)
        elif self.next not in COMPARISONS:
            self.unexpected("a comparison such as <=, or 'in'")
        left, links = subjects, 0
        while op := self.skip(*COMPARISONS):
            first, right = self.at, self._parsed(self.sum())
            if self.next in COMPARISONS and _GAP.search(self.typed_from(first)):
                self.fail("write a comma between two relations, or no gap inside a chain", first)
            self.found.relations += (Relation(each, op, right) for each in left)
            left, links = [right], links + 1
        if self._has_decimal_comma():
            self.unexpected("the end")
        self._open_bound = (start, self.found.relations[-1]) if links == 1 else None

    def _has_decimal_comma(self) -> bool:
        """As in x > 0,5. But x>0,0<y has two clauses."""
        digits = self.ahead(-1).isdigit() and self.next == "," and self.ahead(1).isdigit()
        return digits and not self.is_spaced(1) and self.ahead(2) not in COMPARISONS

    def _check_shared_bounds(self, start: int, bound: Relation, subjects: list[Expr]) -> None:
        """0 < x, y < 1 may bound both terms on both sides, or each on one. `bound` is its first half."""
        low, op, x = bound
        terms = [x, *subjects]
        is_one_way = op[0] in "<>" and self.next[:1] == op[0]
        if not is_one_way or x in subjects or not all(each.symbols for each in terms):
            return
        if low.symbols and (low.op == "var" or not all(each.op in ("var", "first") for each in terms)):
            self.names.note(f"The comma after {show(bound)} ends that relation, and bounds nothing else.")
        else:
            last, high = self.take(), self.sum()
            both = ", ".join(f"{show(low)} {op} {show(each)} {last} {high}" for each in terms)
            apart = f"{show(x)} {_MIRRORED[op]} {show(low)}, {', '.join(map(show, subjects))} {last} {high}"
            self.ambiguous(start, f'"{both}"', f'"{apart}"')

    def _membership(self, subjects: list[Expr]) -> None:
        parts = [self._set()]
        while self.skip("or", "U"):
            parts.append(self._set())
        if len({is_whole for _, is_whole in parts}) > 1:
            self.fail("a range cannot join whole numbers to real ones")
        union = parse_range(" or ".join(text for text, _ in parts), self.names.functions)
        self.found.ranges += ((subject, union) for subject in subjects)
        self.found.whole += subjects if parts[0][1] else []
        for point in self.listed() if self.skip("\\") and self.next == "{" else ():
            self.found.relations += (Relation(subject, "!=", self._parsed(point)) for subject in subjects)

    def _set(self) -> tuple[str, bool]:
        """Its strict spelling, and whether it holds only whole numbers."""
        if self.next == "{":
            return self._points()
        if self.next not in ("(", "["):
            return self._number_set()
        opening, low, _, high = self.take(), self._end(), self.expect(",", "and"), self._end()
        if low == "oo" or high == "-oo":
            self.fail("an interval runs from its lower end to its upper one")
        return f"{opening}{low}, {high}{self.expect(')', ']')}", False

    def _end(self) -> str:
        if self.next == "oo" or (self.next in ("+", "-") and self.ahead(1) == "oo"):
            return self.skip("+", "-").strip("+") + self.take()
        return self.sum()

    def _points(self) -> tuple[str, bool]:
        """{1, 2, 4}, or the whole numbers {1, ..., n} or {0, 1, ...}."""
        start, points = self.at, list[str]()
        self.take()
        while not points or self.skip(","):
            points.append(self.skip("...") or self.sum())
        self.expect("}")
        if "..." not in points:
            return f"{{{', '.join(points)}}}", False
        gap = points.index("...")
        first, last = points[:gap], points[gap + 1 :]
        counts = first and all(re.fullmatch(r"-?\d{1,99}", each) for each in first)
        if not counts or len(last) > 1 or any(int(x) != int(first[0]) + i for i, x in enumerate(first)):
            self.fail("dots may only count up in ones, as in {1, ..., n} or {0, 1, ...}", start)
        return f"[{first[0]}, {last[0]}]" if last else f"[{first[0]}, oo)", True

    def _number_set(self) -> tuple[str, bool]:
        """R, Z or N, perhaps with a sign, as in R_+ or Z_{>0}."""
        start = self.at
        found = re.fullmatch(r"([RZN])(?:_?(.*))", self.next.replace("₀", "0"))
        if not found or (found[2] not in ("", "0") and not SET.fullmatch(self.next)):
            self.unexpected("a range such as (0, 1], {1, 2}, R or Z")
        self.take()
        letter, sign = found[1], found[2]
        if self.skip("^"):
            braced, sign = self.skip("{"), self.skip("+") + self.skip("+")
            if not sign or (braced and not self.skip("}")):
                self.fail("the symbols here are numbers; a proof file has vectors, with over = 'i'", start)
        elif not self.is_spaced():
            sign += self.skip("+") + self.skip("+")
        if letter == "N":
            sign = {"": "+", "+": ">0", "star": ">0"}.get(sign, sign)
        if sign not in _SIGNS:
            self.fail(f"this set is ambiguous: write {letter}_{{>0}} or {letter} \\ {{0}}", start)
        if sign in ("+", "-"):
            name, strict = "N" if letter == "N" else f"{letter}_{sign}", "<" if sign == "-" else ">"
            self.names.note(f"{name} is read with 0 in it; {letter}_{{{strict}0}} has no 0.")
        return _SIGNS[sign], letter != "R"


def read_conditions(text: str, names: Names) -> Conditions:
    reader = _Clauses(text, names)
    return reader.whole(reader.conditions)


def in_symbols(text: str) -> str:
    """Write a set for the words in "n is a positive integer" or "whole n", and for "n = 1, 2, ..."."""
    text = _KIND_FIRST.sub(_kind_after_names, text)
    text = _KIND_LAST.sub(lambda found: f" in {_set_of(found['kind'])}", text)
    counted = _COUNTING.sub(r" in {\1}", text)
    if counted != text and (found := _UNCLEAR_END.search(counted)):
        sets = f"'in {{1, ..., {found[1]}}}' or 'in {{1, ...}}'"
        raise Refused(f"the count may or may not end at {found[1]}: write {sets}")
    return counted


def _kind_after_names(found: re.Match[str]) -> str:
    """In "integers n, m > 0" both are whole. In "whole n, x > 0" that is in doubt."""
    kind, (first, *others) = found["kind"], re.split(" *, *", found["names"])
    rest = found.string[found.end() :]
    is_complete = re.match(r" *(?:$|and\b)", rest)
    shares_bound = kind.endswith("s") and re.match(r" *(?:[<>≤≥]|\\[lg]e)", rest)
    if others and not is_complete and not shares_bound:
        readings = " or ".join(f"'{names} in {_set_of(kind)}'" for names in (found["names"], first))
        raise Refused(f"{kind} {found['names']} is ambiguous: write {readings}")
    return f"{found['before']}{found['names']} in {_set_of(kind)}"


def _set_of(kind: str) -> str:
    said = [word.removesuffix("s") for word in kind.replace("-", "").split()]
    letter = "N" if "natural" in said else "Z" if {"whole", "integer"} & set(said) else "R"
    return letter + "".join(_SIGN_WORDS.get(word, "") for word in said)


def relations(text: str, names: Names) -> tuple[Relation, ...]:
    """Such as "0 < 2x ≤ 1 and y = x²"."""
    if may_be_strict(text, names):
        with suppress(Refused):
            found = parse_relations(text, names.functions)
            if all(map(names.declares, symbols_of(found))):
                note_lookalikes(text, names)
                return found
    if not (found := read_conditions(text, names).as_relations()):
        raise Refused(f"{text!r} says nothing: write a comparison")
    return found


def range_of(name: str, text: str) -> str:
    """The range of one symbol as a clause, which names the symbol: "x > 0" for "> 0"."""
    first, *others = [token.text for token in words(text, Names())] or [""]
    if first in (*COMPARISONS, "in") or re.match(rf"\s*(?:an? +)?{_KIND}\s*(?:$|[<>≤≥]|in\b)", text):
        return f"{name} {text}"
    if set(others) & {*COMPARISONS, "in"} or re.search(_ADJECTIVE, text):
        return text
    return f"{name} in {text}"


def pieces(text: str, name: str = "x", names: Collection[str] = ()) -> tuple[Piece, ...]:
    """The range of one real symbol: "(0, ∞)", "R", "positive", "> 0" or "0 < x ≤ 1"."""
    with suppress(Refused):
        return parse_range(text)
    found = read_conditions(in_symbols(range_of(name, text)), Names(symbols={name, *names}))
    if found.whole:
        raise Refused("a symbol of a proof file is real; only k and n are whole numbers")
    domain = {name: found.ranges[0][1] if found.ranges else LINE}
    left = [r for r in found.relations if not add_bound(domain, r, {name}, constant=False)]
    if left or [e for e, _ in found.ranges] not in ([], [symbol(name)]):
        raise Refused(f"a range may only bound {name}, once on each side; put the rest under [assume]")
    return domain[name]


def constants_bounded(found: Sequence[Relation]) -> list[Expr]:
    """E or π, for each relation such as E > 0, which looks like a symbol's range."""
    closed = [r for r in found if not r.lhs.symbols | r.rhs.symbols]
    return [side for r in closed for side in (r.lhs, r.rhs) if side in CONSTANTS]


def symbols_of(found: Sequence[Relation]) -> set[str]:
    return {name for r in found for name in r.lhs.symbols | r.rhs.symbols}


def add_bound(domain: Domain, relation: Relation, free: Collection[str], constant: bool = True) -> bool:
    """Make the relation an end of a `free` symbol's range, if it is a bound that narrows that range."""
    lhs, op, rhs = relation
    for x, sign, end in ((lhs, op, rhs), (rhs, _MIRRORED[op], lhs)):
        if x.op != "var" or x.value not in free or x.value in end.symbols or (constant and end.symbols):
            continue
        piece, *others = domain[x.value]
        if not others and sign[0] == ">" and _is_tighter(end, sign, piece.lo):
            domain[x.value] = (piece._replace(lo=end, lo_open=sign == ">"),)
            return True
        if not others and sign[0] == "<" and _is_tighter(end, sign, piece.hi):
            domain[x.value] = (piece._replace(hi=end, hi_open=sign == "<"),)
            return True
    return False


def _is_tighter(new: Expr, sign: str, old: Expr | None) -> bool:
    if old is None:
        return True
    a, b = rational(new), rational(old)
    if a is None or b is None:
        return False
    return sign in ("<", ">") if a == b else (a > b) == (sign[0] == ">")
