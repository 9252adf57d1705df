"""The weights with which some hypotheses add up to a claim. They are proposals, which `sums` checks.

The certificate reaches such a sum in many small lines, each of which rescales or rewrites another. `unfolded`
multiplies those out, down to the hypotheses as they are stated. But the search may have taken a long way
round, so `divided` also tries what a reader would: it divides the claim by each hypothesis in turn.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from .._checker.expressions import ONE, ZERO, Expr, Fact, product, total
from .._checker.limits import tick
from .evidence import Monomial, Terms, in_order, quotient, terms_of, written
from .goal import closed
from .setting import Setting
from .tree import Node

Term = tuple[Expr, Fact | None]  # a weight times a hypothesis, or else a term that stands by itself
_MOST_TERMS = 60  # in a sum that is worth telling
_MOST_HYPOTHESES, _MOST_TRIALS = 6, 40  # for `divided`


class Sum(NamedTuple):
    weights: dict[Fact, Expr]
    rest: Expr


def unfolded(node: Node, scale: Expr, setting: Setting) -> Sum | None:
    """The scaled claim of a node, as the certificate makes it from the given hypotheses."""
    terms = _of_node(node, setting)
    if len(terms) > _MOST_TERMS:
        return None
    groups: dict[Fact | None, list[Expr]] = {}
    for weight, fact in terms:
        groups.setdefault(fact, []).append(scale * weight)
    weights = {fact: _signed(total(groups[fact]), setting) for fact in setting.given if fact in groups}
    kept = {fact: weight for fact, weight in weights.items() if weight is not ZERO}
    return Sum(kept, _signed(total(groups.get(None, [])), setting))


def _signed(e: Expr, setting: Setting) -> Expr:
    return setting.showing(e, ">=") or setting.showing(e, "<=") or setting.simplest(e)


def _of_node(node: Node, setting: Setting) -> list[Term]:
    tick()
    if node.claim in setting.given:
        return [(ONE, node.claim)]
    if node.rule != "algebra" or not node.assumes & setting.given.keys():
        return [(closed(node, setting) or node.claim.expr, None)]
    signs = {sign.claim.expr: sign for sign in reversed(node.signs)}

    def of_part(e: Expr) -> list[Term]:
        if e in signs:
            return _of_node(signs[e], setting)
        if e.op == "+":
            return [term for arg in e.args for term in of_part(arg)]
        if e.op == "neg":
            return [(-weight, fact) for weight, fact in of_part(e.args[0])]
        if e.op == "/":
            return [(weight / e.args[1], fact) for weight, fact in of_part(e.args[0])]
        if e.op == "*":  # the largest factor that holds a hypothesis is opened, and the others are its weight
            for place in sorted(range(len(e.args)), key=lambda place: -e.args[place].size):
                terms = of_part(e.args[place])
                if any(fact for _, fact in terms):
                    others = product([*e.args[:place], *e.args[place + 1 :]])
                    return [(others * weight, fact) for weight, fact in terms]
        return [(e, None)]

    return of_part(node.details["equals"])


def divided(e: Expr, op: str, hypotheses: list[Fact], setting: Setting) -> Sum | None:
    """A sum whose weights and remainder have signs that are evident without the given hypotheses."""
    plain, start = setting.without_given(), terms_of(e)
    if not start or len(hypotheses) > _MOST_HYPOTHESES or len(start) > _MOST_TERMS:
        return None
    pending: list[tuple[dict[Fact, Expr], Terms]] = [({}, start)]
    seen: set[object] = set()
    while pending and len(seen) < _MOST_TRIALS:
        weights, left = pending.pop()
        if (key := (frozenset(weights), frozenset(left.items()))) in seen:
            continue
        seen.add(key)
        if weights and (rest := plain.showing(written(left), op if op == "=" else op[0] + "=")):
            return Sum({fact: weights[fact] for fact in hypotheses if fact in weights}, rest)
        options = []
        for fact in (fact for fact in hypotheses if fact not in weights):
            for weight, remainder in _divisions(left, terms_of(fact.expr) or {}):
                sign = "defined" if fact.op == "=" else ">=" if op[0] == fact.op[0] else "<="
                if len(weight) == 1 and not plain.evident(written(weight), sign):
                    continue  # no other form would help
                if plain.is_defined(written(weight)) and (form := plain.showing(written(weight), sign)):
                    options.append(({**weights, fact: form}, remainder))
        pending += sorted(
            options, key=lambda option: -len(option[1])
        )  # the shortest remainder is tried first
    return None


def _divisions(top: Terms, bottom: Terms) -> Iterator[tuple[Terms, Terms]]:
    """Quotient and remainder, as polynomials in each atom whose highest power has one term in the divisor."""
    for atom in dict.fromkeys(atom for monomial in bottom for atom, k in in_order(monomial) if k > 0):
        highest = max(_degree(monomial, atom) for monomial in bottom)
        lead, *others = (monomial for monomial in bottom if _degree(monomial, atom) == highest)
        whole: Terms = {}
        left = dict(top)
        while not others and (term := next((m for m in left if _degree(m, atom) >= highest), None)):
            tick(len(left))
            by, c = quotient(term, lead), left[term] / bottom[lead]
            whole[by] = whole.get(by, fmpq(0)) + c
            for monomial, d in bottom.items():
                moved = quotient(monomial, quotient(frozenset(), by))
                left[moved] = left.get(moved, fmpq(0)) - c * d
            left = {monomial: d for monomial, d in left.items() if d}
        if whole and len(left) <= _MOST_TERMS:
            yield whole, left


def _degree(monomial: Monomial, atom: Expr) -> int:
    return dict(monomial).get(atom, 0)
