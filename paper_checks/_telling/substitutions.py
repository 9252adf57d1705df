"""Telling substitutions: the values that equations give to symbols, and changes of variable."""

from collections.abc import Iterator
from dataclasses import replace

from .._checker.expressions import ZERO, Expr, Fact, Relation
from .._checker.expressions import replace as replaced
from .._checker.limits import require
from .evidence import op_of
from .forms import length
from .goal import Goal
from .lines import Line, Part, after, chain, listed, sentence
from .setting import UNEQUAL, Given, Setting
from .tree import below, in_order, substituted

_LONG = 40  # characters of a value that is not worth repeating
_INEQUALITIES = (">", ">=", "<", "<=")


def equations(goal: Goal) -> list[Line] | None:
    """Put in the values that equations give to symbols. That of a case such as t = 0 goes without saying."""
    steps, rest = _solved(goal)
    if rest is goal:
        return None
    return after(sentence("substitute ", *listed(steps)), rest.tell()) if steps else rest.tell()


def without_equations(goal: Goal) -> Goal:
    """The goal after the substitutions that go without saying."""
    steps, rest = _solved(goal)
    return goal if steps else rest


def _solved(goal: Goal) -> tuple[list[list[Part]], Goal]:
    steps: list[list[Part]] = []
    while found := next((n for n in below(goal.node, "algebra", "equality") if n.rule == "equality"), None):
        old, new, equation = found.details["old"], found.details["new"], found.lines[1]
        value = goal.setting.as_stated(old, new)
        if equation.assumes & goal.setting.given.keys():
            cited = goal.cites(equation)
            if cited and length(value) > _LONG:
                steps.append(["for ", old, " from ", *cited])
            else:
                steps.append([chain(old, ("=", value)), *([" (", *cited, ")"] if cited else [])])
        values = {old: new}
        goal = replace(
            goal,
            setting=goal.setting.substituted(values),
            node=substituted(goal.node, old, new),
            expr=replaced(goal.expr, {old: value}),
            scale=replaced(goal.scale, values),
        )
    return steps, goal


def new_variables(goal: Goal) -> list[Line] | None:
    """The claim is an instance of one about new symbols."""
    if goal.node.rule != "substitution":
        return None
    if needs := goal.needs():
        return goal.after_lemmas(needs)
    if goal.node.lines[0].rule == "law":
        return [sentence(chain(goal.subject, (goal.op, ZERO)), " is a standard fact")]
    return _put(goal) if goal.name else goal.named(_put)


def _put(goal: Goal) -> list[Line]:
    """Several changes of variable in a row make one sentence."""
    outer = goal.setting
    definitions: list[Part] = []
    conditions: list[Relation] = []
    meanings: dict[Expr, Expr] = {}
    while goal.node.rule == "substitution" and not goal.needs():
        for x, value in goal.node.details["values"].items():
            op = op_of(goal.setting.signs(value))
            sign = [(op, ZERO)] if op in _INEQUALITIES else []
            definitions.append(chain(x, ("=", goal.setting.tidy(value)), *sign))
            orders = list(_orders(x, value, meanings, outer))
            goal = goal.knowing(Fact(x, op), *(order.fact() for order in orders))
            conditions += orders
            meanings[x] = value
        stated, goal = _general(goal)
        conditions += stated
    words: list[Part] = ["put ", *listed([[each] for each in definitions])]
    if conditions:
        words += [", so that ", *listed([[(each,)] for each in conditions])]
    return after(sentence(*words), goal.tell())


def _orders(x: Expr, value: Expr, meanings: dict[Expr, Expr], setting: Setting) -> Iterator[Relation]:
    """Roots keep the order of their bases."""
    for y, meaning in meanings.items():
        if value.op == meaning.op == "^" and (op := op_of(setting.signs(value - meaning))) in _INEQUALITIES:
            yield Relation(x, op, y)


def _general(goal: Goal) -> tuple[list[Relation], Goal]:
    """The conditions on the new symbols that are worth stating, and the goal in those symbols."""
    (general,), values, setting = goal.node.lines, goal.node.details["values"], goal.setting
    scale = replaced(goal.scale, {value: x for x, value in values.items()})
    expr = scale * general.claim.expr
    require(goal.is_equal_to(replaced(expr, values)), UNEQUAL)
    fresh = [fact for fact in in_order(general.assumes) if not setting.evident(*fact)]
    inner = setting.knowing(*fresh).where_defined(general.claim.expr)
    goal = replace(goal, setting=inner, node=general, expr=expr, scale=scale)
    stated = [setting.relation(fact) for fact in fresh if fact.op != "="]
    if (solved := _solved(goal)[1]) is not goal:  # such as x = u², which the definition u = √x says
        return stated, solved.reduced()
    given = {fact: Given(setting.relation(fact)) for fact in fresh if fact.op == "="}
    if any(value.op != "^" for value in values.values()):
        stated += [each.relation for each in given.values()]
    return stated, replace(goal, setting=goal.setting.assuming(given)).reduced()
