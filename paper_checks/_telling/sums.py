"""Telling a sum of hypotheses: "Add `descent` and 1/(2L) times `growth`."

The certificate reaches such a sum in many small lines, each of which rescales or rewrites another. They are
multiplied out here, down to the hypotheses as they are stated, and the weights are checked again.
"""

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Fact, product, total
from .._checker.limits import require, tick
from .evidence import op_of, plus, times
from .forms import length, negated
from .goal import Goal, closed
from .lines import Cited, Line, Part, chain, listed, sentence
from .setting import Setting
from .tree import Node

Term = tuple[Expr, Fact | None]  # a weight times a hypothesis, or else a term that stands by itself
_MOST_TERMS = 60


def weights(node: Node, scale: Expr, setting: Setting) -> tuple[dict[Fact, Expr], Expr]:
    """The scaled claim as a weighted sum of the given hypotheses, and a remainder."""
    groups: dict[Fact | None, list[Expr]] = {}
    for weight, fact in _of_node(node, setting):
        groups.setdefault(fact, []).append(scale * weight)
    rest = total(groups.pop(None, []))
    found = {fact: _signed(total(groups[fact]), setting) for fact in setting.given if fact in groups}
    return {fact: weight for fact, weight in found.items() if weight is not ZERO}, _signed(rest, setting)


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

    terms = of_part(node.details["equals"])
    require(len(terms) <= _MOST_TERMS, "the sum is too long")
    return terms


def written_out(found: dict[Fact, Expr], rest: Expr, setting: Setting) -> Expr:
    """The sum as one formula, with each hypothesis in one piece."""
    terms = [setting.scaled(weight, setting.tidy(fact.expr)) for fact, weight in found.items()]
    return total(terms + ([] if rest is ZERO else list(rest.args) if rest.op == "+" else [rest]))


def sign_of(found: dict[Fact, Expr], rest: Expr, setting: Setting) -> frozenset[int]:
    signs = setting.signs(rest)
    for fact, weight in found.items():
        signs = plus(signs, times(setting.signs(weight), SIGNS[fact.op]))
    return signs


def add(goal: Goal) -> list[Line] | None:
    setting = goal.setting
    if not goal.node.assumes & setting.given.keys():
        return None
    found, rest = weights(goal.node, goal.scale, setting)
    form = written_out(found, rest, setting)
    if not found or not sign_of(found, rest, setting) <= SIGNS[goal.op] or not setting.same(form, goal.expr):
        return None
    ids = [setting.given[fact].id for fact in found]
    if goal.name is None or not any(ids) or len(set(filter(None, ids))) < len(list(filter(None, ids))):
        if not any(ids) and (plain := goal.closed()) and plain.op != "+" and length(plain) < length(form):
            form = plain
        return [sentence(chain(goal.subject, ("=", form), (goal.op, ZERO)), *goal.by())]
    return [sentence(*_in_words(found, rest, setting))]


def _in_words(found: dict[Fact, Expr], rest: Expr, setting: Setting) -> list[Part]:
    """An equation may be read in either direction, so its weight is given without a minus."""
    items: list[tuple[Expr, list[Part]]] = []
    for fact, weight in found.items():
        id = setting.given[fact].id
        name: list[Part] = [Cited(id)] if id else ["(", (setting.relation(fact),), ")"]
        items.append((negated(weight) if weight.op == "neg" and fact.op == "=" else weight, name))
    if rest is not ZERO:
        items.append((ONE, [chain(rest, (op_of(setting.signs(rest)), ZERO))]))
    if len(items) == 1:
        weight, name = items[0]
        return ["this is ", *name] if weight is ONE else ["multiply ", *name, " by ", weight]
    terms: list[list[Part]] = []
    for weight, name in sorted(items, key=lambda item: item[0] is not ONE and rest is ZERO):
        factor: list[Part] = ["(", weight, ")"] if weight.op == "+" else [weight]
        terms.append(name if weight is ONE else [*factor, " times ", *name])
    return ["add ", *listed(terms)]
