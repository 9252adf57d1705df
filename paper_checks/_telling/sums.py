"""Telling a sum of hypotheses, as in: Add `descent` and 1/(2L) times `growth`."""

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Signs, basic, parts, total
from .evidence import op_of, plus, times
from .forms import length, negated, summands
from .formulas import sides
from .goal import Goal
from .lines import Cited, Line, Part, chain, listed, sentence
from .setting import Setting
from .tree import below
from .weights import Sum, divided, unfolded

_SHORT = 6  # characters of a weight that cannot be much improved


def written_out(found: Sum, setting: Setting) -> Expr:
    """The sum as one formula, with each hypothesis in one piece."""
    terms = [setting.scaled(weight, setting.tidy(fact.expr)) for fact, weight in found.weights.items()]
    return total([*terms, *summands(found.rest)])


def sign_of(found: Sum, setting: Setting) -> Signs:
    signs = setting.signs(found.rest)
    for fact, weight in found.weights.items():
        signs = plus(signs, times(setting.signs(weight), SIGNS[fact.op]))
    return signs


def add(goal: Goal) -> list[Line] | None:
    setting = goal.setting
    used = [fact for fact in setting.given if fact in goal.node.assumes]
    if not used:
        return None

    def is_sound(found: Sum) -> bool:
        has_the_sign = found.weights and sign_of(found, setting) <= SIGNS[goal.op]
        return bool(has_the_sign) and setting.same(written_out(found, setting), goal.expr)

    def size(found: Sum) -> int:
        return sum(map(length, [*found.weights.values(), found.rest]))

    stated = [side for fact in used for side in sides(setting.given[fact].relation)]
    is_solved = any(node.rule == "equality" for node in below(goal.node, "algebra", "equality"))
    sums = list(filter(is_sound, filter(None, [unfolded(goal.node, goal.scale, setting)])))
    if not sums or size(sums[0]) > _SHORT * len(used):
        sums += filter(is_sound, filter(None, [divided(basic(goal.expr), goal.op, used, setting)]))
    if not sums:
        return None
    found = min(sums, key=size)
    if _has_a_modulus(found.rest) and not _has_a_modulus(goal.expr, *stated) and (goal.closed() or is_solved):
        return None  # a max or a min has been written out, and reads better as it stands
    ids = [id for fact in found.weights if (id := setting.given[fact].id)]
    if goal.name is not None and ids and len(set(ids)) == len(ids):
        return [sentence(*_in_words(found, setting))]
    form, plain = written_out(found, setting), goal.closed()
    if not ids and plain and plain.op != "+" and length(plain) < length(form):
        form = plain
    return [sentence(chain(goal.subject, ("=", form), (goal.op, ZERO)), *goal.by())]


def _has_a_modulus(*exprs: Expr) -> bool:
    return any(part.op == "abs" for part in parts(*exprs))


def _in_words(found: Sum, setting: Setting) -> list[Part]:
    """An equation may be read in either direction, so its weight is given without a minus."""
    items: list[tuple[Expr, list[Part]]] = []
    rest = found.rest
    for fact, weight in found.weights.items():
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
