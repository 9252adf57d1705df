"""Telling cases and contradictions. Nested cases become one list, and mirrored ones are merged."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Fact, Relation, parts, symbol
from .._checker.expressions import replace as replaced
from .._checker.limits import require
from . import calculus, sums
from .forms import length, summands
from .goal import Goal
from .lines import Line, Part, after, chain, headed, listed, sentence
from .setting import UNEQUAL, Given
from .statement import conditions
from .substitutions import without_equations
from .tree import PUT, Letters, Node, below
from .weights import unfolded

FALSE = Fact(ZERO, ">")
Case = tuple[list[Fact], Goal]
Exchange = Mapping[Expr, Expr]
_SHORT, _LONG = 12, 80  # characters of a factor that can be carried through the cases, and of a formula
_HUGE = 1000  # parts of a formula that is not worth showing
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
    direct = (each for each in below(node) if each.claim == goal.node.claim and each.rule != "hypothesis")
    if proof := next((each for each in direct if all(goal.setting.evident(*f) for f in each.assumes)), None):
        return replace(goal, node=proof).tell()
    return _multiple(goal, denied, node) or goal.named(_suppose_not)


def _multiple(goal: Goal, denied: Fact, node: Node) -> list[Line] | None:
    """If the contradiction is a sum, then a positive multiple of the goal is the rest of that sum."""
    if not _is_absurd(node) or [sign.claim for sign in node.signs] != [FALSE]:
        return None
    setting = goal.setting
    supposing = replace(setting, given={**setting.given, denied: Given(Relation(*denied, ZERO))})
    if not (found := unfolded(node.signs[0], ONE, supposing)):
        return None
    weight = setting.showing(-found.weights.pop(denied, ZERO), ">")
    form = sums.written_out(found, setting)
    if not weight or not sums.sign_of(found, setting) <= SIGNS[goal.node.claim.op]:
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
    assert found and goal.name
    denied, node = found
    supposition = sentence("suppose that ", chain(goal.name, (Fact(ZERO, goal.op).opposite().op, ZERO)))
    supposing = replace(goal.knowing(denied), node=node)
    return after(supposition, _absurd(supposing, {denied.expr: (goal.name, goal.scale)}) or supposing.tell())


def _is_absurd(node: Node) -> bool:
    return node.rule == "cases" and not node.lines


def absurd(goal: Goal) -> list[Line] | None:
    return _absurd(goal, {})


def _absurd(goal: Goal, multiples: Mapping[Expr, tuple[Expr, Expr]]) -> list[Line] | None:
    """The hypotheses leave an expression no sign. Some expressions have a multiple that has a name."""
    node, setting = goal.node, goal.setting
    if _is_absurd(node) and [sign.claim for sign in node.signs] == [FALSE]:
        return _absurd(goal.lemma(node.signs[0]), multiples)
    if node.claim == FALSE and node.rule == "algebra":
        if needs := [need for need in goal.needs() if need.claim.expr is not ZERO]:
            return goal.after_lemmas(needs)
        if node.details["equals"].size > _HUGE:
            count = len(summands(node.details["equals"]))
            words = (
                f"the certificate then writes 0 as a sum of {count} products and squares, which is positive"
            )
            return [sentence(words, ". That identity is too long to print, and is checked by machine")]
        whole = {sign.claim.expr: setting.tidy(sign.claim.expr) for sign in node.signs}
        named = {e: name / scale for e, (name, scale) in multiples.items()}
        require(setting.same(node.details["equals"], ZERO), UNEQUAL)
        form = setting.arranged(node.details["equals"], whole | named)
        return [sentence(chain(form, (">", ZERO)), *goal.by(), ". But this multiplies out to 0")]
    if not _is_absurd(node):
        return None
    inner = next(each for each in below(node, "cases", "algebra") if _is_absurd(each))
    if inner is not node and all(setting.evident(*fact) for fact in inner.assumes):
        return _absurd(replace(goal, node=inner), multiples)  # one contradiction is enough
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
    order: list[Expr] = []
    case = goal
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
    bare = replace(goal, expr=goal.node.claim.expr)
    if (goal.scale.symbols or not goal.name) and (_sorted(bare) or _mirror(bare)):
        return goal.named(Goal.tell)
    if found := _sorted(goal):
        return _in_order(*found)
    if exchange := _mirror(goal):
        fact, case = _branches(goal)[0]
        moves: list[list[Part]] = [[x, " → ", y] for x, y in exchange.items() if y.op == "neg"]
        moves += [[x, " ↔ ", y] for x, y in exchange.items() if y.op == "var" and x.value < y.value]
        words: list[Part] = ["by the symmetry ", *listed(moves, ", "), " we may assume "]
        words.append((goal.setting.relation(fact),))
        if signs := [[(relation,)] for relation in _unbarred(goal, case)]:
            words += [", so that ", *listed(signs)]
        return after(sentence(*words), case.tell())
    return None


def _unbarred(goal: Goal, case: Goal) -> Iterator[Relation]:
    """The moduli of differences f(x) − f(y) whose signs a case settles, as f is monotonic."""
    for part in parts(goal.setting.tidy(goal.expr)):
        terms = summands(part.args[0]) if part.op == "abs" else []
        if len(terms) == 2 and terms[1].op == "neg" and terms[0].op == terms[1].args[0].op and terms[0].args:
            op = next((op for op in (">=", "<=") if case.setting.evident(part.args[0], op)), None)
            if op and terms[0].op != "abs":
                yield Relation(terms[0], op, terms[1].args[0])


def _in_order(order: list[Expr], case: Goal) -> list[Line]:
    """A long polynomial in the gaps between the symbols is easier to read with letters for them."""
    words: list[Part] = ["by symmetry we may assume ", chain(order[0], *((">=", x) for x in order[1:]))]
    form = case.reduced().closed()
    if form is None or length(form) < _LONG:
        return after(sentence(*words), case.tell())
    taken = Letters(
        {*case.expr.symbols, *(name for fact in case.setting.facts for name in fact.expr.symbols)}
    )
    letters = {x - y: symbol(taken.fresh(PUT)) for x, y in pairwise(order)}
    put = listed([[chain(letter, ("=", gap), (">=", ZERO))] for gap, letter in letters.items()])
    claim = chain(case.subject, ("=", replaced(form, letters)), (case.op, ZERO))
    return after(sentence(*words, ". Put ", *put), [sentence(claim, *case.by())])


def _leaves(goal: Goal, facts: list[Fact]) -> Iterator[Case]:
    """The cases of a split, and those of splits within them that have nothing else to say."""
    for fact, case in _branches(goal):
        inner = without_equations(case).reduced()
        if _is_plain_split(inner) and (
            inner.scale is goal.scale or not inner.scale.symbols or _is_edge(inner)
        ):
            yield from _leaves(inner, [*facts, fact])
        else:
            yield [*facts, fact], case


def _is_edge(goal: Goal) -> bool:
    """Whether a split sets aside a boundary, such as x = 0."""
    return "=" in goal.node.details["ops"]


def _is_plain_split(goal: Goal) -> bool:
    if goal.node.rule != "cases" or not goal.node.lines or _denial(goal) or goal.closed() or goal.needs():
        return False
    return not (calculus.is_one_argument(goal) or _sorted(goal) or _mirror(goal))


def split(goal: Goal) -> list[Line] | None:
    if goal.node.rule != "cases" or not goal.node.lines:
        return None
    if needs := goal.needs():
        return goal.after_lemmas(needs)
    if not goal.name or (goal.scale.symbols and not _is_edge(goal) and length(goal.scale) > _SHORT):
        return goal.named(Goal.tell)
    told: dict[tuple[Line, ...], list[list[Part]]] = {}  # cases that read alike are told once
    for facts, case in _leaves(goal, []):
        told.setdefault(tuple(case.tell()), []).append(conditions(facts, goal.setting))
    *others, last = sorted(told, key=len)
    if not others:
        return list(last)
    if len(last) > 1 and len(told[last]) == 1 and all(len(lines) == 1 for lines in others):
        ending = after(sentence("now let ", *told[last][0]), last)
    else:
        ending = _case(told[last], last)
    return [*(line for lines in others for line in _case(told[lines], lines)), *ending]


def _case(alternatives: list[list[Part]], lines: Sequence[Line]) -> list[Line]:
    heading: list[Part] = ["if ", *alternatives[0]]
    for each in alternatives[1:]:
        heading += ["; or if " if any(", " in which for which in alternatives) else ", or if ", *each]
    return headed(heading, lines, ", " if isinstance(lines[0].parts[0], str) else ", then ")
