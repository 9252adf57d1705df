"""Telling the algebra: evident forms, substitutions, increasing functions, and what only a machine checks."""

from dataclasses import replace

from .._checker.expressions import ZERO, Expr, Fact, Relation, parts, symbol
from .._checker.expressions import replace as replaced
from .._checker.limits import require
from .evidence import flipped, op_of
from .goal import Goal
from .lines import Line, Part, after, chain, listed, sentence
from .setting import Given
from .tree import Node, below, in_order, substituted

LHS, RHS = symbol("LHS"), symbol("RHS")
_FUNCTIONS = {"exp": "exp", "log": "log", "atan": "arctan"}


def evident(goal: Goal) -> list[Line] | None:
    """The expression has a form that shows its sign."""
    form = goal.closed()
    if form is None and goal.node.rule == "cells":
        form = goal.setting.by_squares(goal.expr, goal.op)
    if form is None:
        return None
    if form is ZERO and goal.name in (RHS - LHS, LHS - RHS):
        return [sentence("the two sides are equal", *goal.by())]
    sign = [] if form is ZERO else [(goal.op, ZERO)]
    return [sentence(chain(goal.subject, ("=", form), *sign), *goal.by())]


def equations(goal: Goal) -> list[Line] | None:
    """Put in the values that equations give to symbols. That of a case such as t = 0 goes without saying."""
    steps, rest = _solved(goal)
    if rest is goal:
        return None
    return after(sentence("substitute ", *listed(steps)), rest.tell()) if steps else rest.tell()


def _solved(goal: Goal) -> tuple[list[list[Part]], Goal]:
    steps: list[list[Part]] = []
    while found := next((n for n in below(goal.node, "algebra", "equality") if n.rule == "equality"), None):
        old, new, equation = found.details["old"], found.details["new"], found.lines[1]
        require(old.op == "var", "only a symbol can be substituted")
        if equation.assumes & goal.setting.given.keys():
            cited = goal.cites(equation)
            steps.append(
                [chain(old, ("=", goal.setting.simplest(new))), *([" (", *cited, ")"] if cited else [])]
            )
        values = {old: new}
        goal = replace(
            goal,
            setting=goal.setting.substituted(values),
            node=substituted(goal.node, old, new),
            expr=replaced(goal.expr, values),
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
    definitions: list[list[Part]] = []
    conditions: list[list[Part]] = []
    while goal.node.rule == "substitution" and not goal.needs():
        (general,), values, setting = goal.node.lines, goal.node.details["values"], goal.setting
        for x, value in values.items():
            op = op_of(goal.setting.signs(value))
            sign = [(op, ZERO)] if op in (">", ">=", "<", "<=") else []
            definitions.append([chain(x, ("=", goal.setting.tidy(value)), *sign)])
            setting = setting.knowing(Fact(x, op))
        scale = replaced(goal.scale, {value: x for x, value in values.items()})
        expr = scale * general.claim.expr
        require(goal.setting.same(replaced(expr, values), goal.expr), "that is not the claim")
        fresh = [f for f in in_order(general.assumes) if not setting.evident(*f)]
        goal = replace(goal, setting=setting.knowing(*fresh), node=general, expr=expr, scale=scale)
        solved = _solved(goal)[1]
        stated = [f for f in fresh if f.op != "=" or solved is goal]
        conditions += [[(setting.relation(fact),)] for fact in stated]
        if solved is goal:
            given = {fact: Given(setting.relation(fact)) for fact in stated if fact.op == "="}
            solved = replace(goal, setting=goal.setting.assuming(given))
        goal = solved.reduced()
    so = [", so that ", *listed(conditions)] if conditions else []
    return after(sentence("put ", *listed(definitions), *so), goal.tell())


def increasing(goal: Goal) -> list[Line] | None:
    """Apply an increasing function to both sides of a comparison, or remove one."""
    node, setting = goal.node, goal.setting
    if node.rule != "increasing":
        return None
    left, right = node.details["left"], node.details["right"]
    a, b = left.args[0], right.args[0]
    removes = node.claim.expr is left - right
    other = a - b if removes else left - right
    main = next((sign for sign in node.signs if sign.claim.expr is other), None)
    if needs := [need for need in goal.needs() if need is not main]:
        return goal.after_lemmas(needs)
    op = goal.op if setting.evident(goal.scale, ">=") else flipped(goal.op)
    inner, outer = ([setting.tidy(side) for side in pair] for pair in ((a, b), (left, right)))
    wanted, enough = (outer, inner) if removes else (inner, outer)
    words: list[Part] = ["we need ", (Relation(wanted[0], op, wanted[1]),)]
    if goal.name:
        difference = wanted[0] if wanted[1] is ZERO else Expr("+", wanted[0], -wanted[1])
        mark = symbol("#")
        form = replaced(setting.arranged(goal.scale * mark, {}), {mark: difference})
        require(setting.same(form, goal.expr), "that is not the claim")
        words = [chain(goal.name, ("=", form))]
    if left.op != "^":
        reason: list[Part] = [f"{_FUNCTIONS[left.op]} is increasing"]
    else:
        x = symbol("x") if "x" not in left.args[1].symbols else symbol("y")
        reason = [x ** setting.tidy(left.args[1]), " increases on [0, ∞)"]
    comparison = (Relation(enough[0], op, enough[1]),)
    if main is None or setting.evident(setting.tidy(other), op):
        return [sentence(*words, ". Now ", comparison, ", and ", *reason, *goal.by())]
    line = sentence(*words, ". As ", *reason, ", it is enough that ", comparison)
    return [line, *replace(goal.lemma(main), op=op).tell()]


def machine(goal: Goal) -> list[Line] | None:
    """The two rules whose work is too long for a reader."""
    methods = {
        "cells": "exactly, at one point of each cell of a cylindrical algebraic decomposition",
        "bounds": "by interval arithmetic on small boxes that cover the range",
    }
    if goal.node.rule not in methods:
        return None
    claim = chain(goal.subject, ("=", goal.setting.simplest(goal.expr)), (goal.op, ZERO))
    return [sentence(claim, *goal.by(), f". This is checked by machine, {methods[goal.node.rule]}")]


def in_parts(goal: Goal) -> list[Line] | None:
    """The expression is made of parts, some of which take an argument of their own."""
    if goal.node.rule != "algebra":
        return None
    equals, needs = goal.node.details["equals"], goal.needs()
    if side := [need for need in needs if need.claim.expr not in parts(equals) or not need.claim.expr.args]:
        return goal.after_lemmas(side)
    if not needs:  # the sign is that of the claim as it stands, and the other form only helps
        return [sentence(chain(goal.subject, ("=", goal.setting.tidy(goal.scale * equals)), (goal.op, ZERO)))]
    if all(need.claim.expr is equals for need in needs):
        return [line for need in needs for line in _weaker(goal, need).aside()]
    forms = {need.claim.expr: goal.setting.simplest(need.claim.expr) for need in needs}
    names = {expr: symbol(goal.story.letters.fresh("ABCDFGHJKMNPQRSTUVW")) for expr in forms}
    form = goal.arranged(names)
    knowing = goal.setting.knowing(*(need.claim for need in needs))
    require(knowing.same(replaced(form, {names[e]: e for e in names}), goal.expr), "that is not the claim")
    where = listed([[chain(names[expr], ("=", forms[expr]))] for expr in forms])
    enough = listed([[chain(names[need.claim.expr], (need.claim.op, ZERO))] for need in needs])
    lines = [sentence(chain(goal.subject, ("=", form)), ", where ", *where, ". It is enough that ", *enough)]
    lemmas = [replace(goal.lemma(n, names[n.claim.expr]), expr=forms[n.claim.expr]) for n in needs]
    if len(lemmas) == 1:
        return [*lines, *lemmas[0].tell()]
    return [*lines, *(line for lemma in lemmas for line in lemma.aside())]


def _weaker(goal: Goal, node: Node) -> Goal:
    """One of several signs of the same expression, as ≥ 0 and ≤ 0 are for an equation."""
    mirror = not goal.setting.evident(goal.scale, ">=")
    return replace(goal, node=node, op=flipped(node.claim.op) if mirror else node.claim.op)
