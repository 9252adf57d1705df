"""Telling cases and contradictions. Nested cases become one list, and mirrored ones are merged."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Fact, Relation, symbol
from .._checker.expressions import replace as replaced
from . import calculus, sums
from .goal import Goal
from .lines import Line, Part, after, chain, indented, led, listed, sentence
from .setting import Given
from .statement import conditions
from .tree import Node

FALSE = Fact(ZERO, ">")
Case = tuple[list[Fact], Goal]
Exchange = Mapping[Expr, Expr]
_MOST_SYMBOLS = 6  # among which symmetries are sought


def _branches(goal: Goal) -> list[tuple[Fact, Goal]]:
    node = goal.node
    facts = [Fact(node.details["on"], op) for op in node.details["ops"]]
    return [
        (fact, replace(goal.knowing(fact), node=line)) for fact, line in zip(facts, node.lines, strict=True)
    ]


def _denial(goal: Goal) -> tuple[Fact, Node] | None:
    """For a split on the sign of the claim itself, the case in which the claim fails."""
    node = goal.node
    if node.rule == "cases" and node.details["on"] is node.claim.expr and len(node.lines) == 2:
        return next(
            ((fact, case.node) for fact, case in _branches(goal) if fact == node.claim.opposite()), None
        )
    return None


def contradiction(goal: Goal) -> list[Line] | None:
    if not (found := _denial(goal)):
        return None
    denied, node = found
    if node.rule in ("cells", "bounds"):
        return replace(goal, node=node).tell()
    return _multiple(goal, denied, node) or goal.named(_suppose_not)


def _multiple(goal: Goal, denied: Fact, node: Node) -> list[Line] | None:
    """If the contradiction is a sum, then a positive multiple of the goal is the rest of that sum."""
    if not _is_absurd(node) or [sign.claim for sign in node.signs] != [FALSE]:
        return None
    setting = goal.setting
    supposing = replace(setting, given={**setting.given, denied: Given(Relation(*denied, ZERO))})
    found, rest = sums.weights(node.signs[0], ONE, supposing)
    weight = setting.showing(-found.pop(denied, ZERO), ">")
    form = sums.written_out(found, rest, setting)
    if not weight or not sums.sign_of(found, rest, setting) <= SIGNS[goal.node.claim.op]:
        return None
    if not setting.same(form, weight * denied.expr):
        return None

    def multiplied(named: Goal) -> list[Line]:
        factor = setting.tidy(weight / named.scale)
        product = Expr("*", factor, named.subject)
        whole = chain(product, ("=", form), (goal.node.claim.op, ZERO))
        return [
            sentence(
                whole,
                *goal.by(),
                ", and the first factor is ",
                "negative" if setting.evident(factor, "<") else "positive",
            )
        ]

    return goal.named(multiplied)


def _suppose_not(goal: Goal) -> list[Line]:
    found = _denial(goal)
    assert found
    denied, node = found
    supposition = sentence("suppose that ", chain(goal.subject, (Fact(ZERO, goal.op).opposite().op, ZERO)))
    return after(supposition, replace(goal.knowing(denied), node=node).tell())


def _is_absurd(node: Node) -> bool:
    return node.rule == "cases" and not node.lines


def absurd(goal: Goal) -> list[Line] | None:
    """The hypotheses leave an expression no sign."""
    node, setting = goal.node, goal.setting
    if node.claim == FALSE and node.rule == "algebra":
        if needs := goal.needs():
            return goal.after_lemmas(needs)
        found, rest = sums.weights(node, ONE, setting)
        form = sums.written_out(found, rest, setting)
        return (
            [sentence(chain(ZERO, ("=", form), (">", ZERO)), *goal.by(), ", which is absurd")]
            if setting.same(form, ZERO)
            else None
        )
    if not _is_absurd(node):
        return None
    if len(node.signs) == 1 and node.signs[0].claim == FALSE:
        return goal.lemma(node.signs[0]).tell()
    lines = [line for sign in node.signs if sign.rule != "hypothesis" for line in goal.lemma(sign).aside()]
    clash = listed([[(setting.relation(sign.claim),)] for sign in node.signs])
    return [*lines, sentence("we have ", *clash, *goal.by(), ", which is impossible")]


def _exchanges(names: Sequence[Expr]) -> Iterator[Exchange]:
    """Changes of sign, and swaps of one pair of symbols or of two."""
    yield from ({x: -x} for x in names)
    swaps = [{x: y, y: x} for x, y in combinations(names, 2)]
    yield from swaps
    yield {x: -x for x in names}
    yield from ({x: -x, y: -y} for x, y in combinations(names, 2))
    yield from (a | b for a, b in combinations(swaps, 2) if not a.keys() & b.keys())


def _keeps(exchange: Exchange, goal: Goal) -> bool:
    """Whether the goal and all that is known stay as they are."""
    setting = goal.setting
    if not all(setting.evident(*fact.replace(exchange)) for fact in setting.facts):
        return False
    return setting.same(replaced(goal.expr, exchange), goal.expr)


def _mirror(goal: Goal) -> Exchange | None:
    """A symmetry that turns the second case of a split into the first."""
    on, names = goal.node.details["on"], sorted(goal.expr.symbols)
    if goal.node.details["ops"] not in ([">=", "<="], [">=", "<"]) or len(names) > _MOST_SYMBOLS:
        return None
    exchanges = _exchanges([symbol(name) for name in names])
    turning = (each for each in exchanges if goal.setting.same(replaced(on, each), -on))
    return next((each for each in turning if _keeps(each, goal)), None)


def _sorted(goal: Goal) -> tuple[list[Expr], Goal] | None:
    """Symbols in which the goal is symmetric, and its case in which they decrease."""
    order, case = [], goal  # type: ignore[var-annotated]
    while case.node.rule == "cases" and case.node.details["ops"] == [">=", "<="]:
        on = case.node.details["on"]
        if on.op != "+" or len(on.args) != 2 or on.args[1].op != "neg":
            break
        x, y = on.args[0], on.args[1].args[0]
        if (x.op, y.op) != ("var", "var") or order[-1:] not in ([], [x]) or y in order:
            break
        order, case = [*(order or [x]), y], _branches(case)[0][1]
    symmetric = len(order) > 2 and all(_keeps({x: y, y: x}, goal) for x, y in pairwise(order))
    return (order, case) if symmetric else None


def symmetry(goal: Goal) -> list[Line] | None:
    if goal.node.rule != "cases" or not goal.node.lines or goal.needs():
        return None
    if goal.scale.symbols or not goal.name:
        return goal.named(Goal.tell)
    if found := _sorted(goal):
        order, case = found
        decreasing = chain(order[0], *((">=", x) for x in order[1:]))
        return after(sentence("by symmetry we may assume ", decreasing), case.tell())
    if exchange := _mirror(goal):
        fact, case = _branches(goal)[0]
        moves: list[list[Part]] = [[x, " → ", y] for x, y in exchange.items() if y.op == "neg"]
        moves += [[x, " ↔ ", y] for x, y in exchange.items() if y.op == "var" and x.value < y.value]
        words = ["by the symmetry ", *listed(moves, ", "), " we may assume ", (goal.setting.relation(fact),)]
        return after(sentence(*words), case.tell())
    return None


def _leaves(goal: Goal, facts: list[Fact]) -> Iterator[Case]:
    """The cases of a split, and those of splits within them that have nothing else to say."""
    for fact, case in _branches(goal):
        inner = case.reduced()
        splits = inner.node.rule == "cases" and inner.node.lines and not _denial(inner)
        if splits and not (inner.scale.symbols or inner.closed() or inner.needs() or _is_special(inner)):
            yield from _leaves(inner, [*facts, fact])
        else:
            yield [*facts, fact], case


def _is_special(goal: Goal) -> bool:
    is_concave = any(
        line.rule == "algebra"
        and goal.node.details["on"].size > 12
        and any(s.rule == "derivative" for s in line.signs)
        for line in goal.node.lines
    )
    return bool(calculus.has_two_sides(goal) or _sorted(goal) or _mirror(goal) or is_concave)


def split(goal: Goal) -> list[Line] | None:
    if goal.node.rule != "cases" or not goal.node.lines:
        return None
    if needs := goal.needs():
        return goal.after_lemmas(needs)
    told: dict[tuple[Line, ...], list[list[Part]]] = {}  # cases that read alike are told once
    for facts, case in _leaves(goal, []):
        told.setdefault(tuple(case.tell()), []).append(conditions(facts, goal.setting))
    long = [lines for lines in told if len(lines) > 1]
    found: list[Line] = []
    for place, lines in enumerate(sorted(told, key=lambda lines: len(lines) > 1), 1):
        which = listed(told[lines], ", or ")
        if place == len(told) and len(long) == 1:
            found += after(sentence("now let ", *which), lines)
        else:
            first, *rest = led(
                ["if ", *which, ", " if isinstance(lines[0].parts[0], str) else ", then "], lines
            )
            found += [first, *indented(rest)]
    return found
