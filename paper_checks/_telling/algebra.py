"""Telling the algebra: evident forms, increasing functions, sums of parts, and what only a machine checks."""

from dataclasses import replace

from .._checker.expressions import PI, ZERO, Expr, Relation, parts, rational, symbol
from .._checker.expressions import replace as replaced
from .._checker.limits import require
from .counterexample import rounded
from .evidence import flipped
from .forms import length, negated
from .goal import Goal, closed, outermost
from .lines import Line, Part, chain, listed, sentence
from .setting import UNEQUAL
from .tree import Node

LHS, RHS = symbol("LHS"), symbol("RHS")
_SHORT = 16  # characters of a formula that needs no name
_FUNCTIONS = {"exp": "exp", "log": "log", "atan": "arctan"}


def evident(goal: Goal) -> list[Line] | None:
    """The expression has a form that shows its sign."""
    form = goal.closed()
    if form is ZERO and goal.name in (RHS - LHS, LHS - RHS):
        return [sentence("the two sides are equal", *goal.by())]
    if form is None or (form is not ZERO and _is_squeezed(goal)):
        return None
    return [sentence(*has_sign(goal.subject, form, goal.op), *_why(form), *goal.by())]


def _why(form: Expr) -> list[Part]:
    """A claim about the range of arctan would otherwise only be repeated."""
    inside = set(parts(form))
    is_about_it = PI in inside and any(part.op == "atan" and part.symbols for part in inside)
    return [", as arctan lies between −π/2 and π/2"] if is_about_it else []


def has_sign(subject: Expr, form: Expr, op: str) -> list[Part]:
    """A constant that is not plainly of one sign comes with its value."""
    if form is ZERO:
        return [chain(subject, ("=", ZERO))]
    sums = [] if form.symbols else [part for part in parts(form) if part.op == "+"]
    is_obscure = any(part.size > 8 or all(rational(term) is None for term in part.args) for part in sums)
    claim = chain(subject, ("=", form), (op, ZERO))
    return [claim, f" (about {rounded(form, 3)})"] if is_obscure else [claim]


def _is_squeezed(goal: Goal) -> bool:
    signs = [sign for sign in goal.node.signs if sign.claim.expr is goal.node.details.get("equals")]
    return goal.node.rule == "algebra" and len(signs) > 1


def squeezed(goal: Goal) -> list[Line] | None:
    """The expression has several signs at once, as ≥ 0 and ≤ 0 make an equation."""
    if not _is_squeezed(goal):
        return None
    turn = not goal.setting.evident(goal.scale, ">=")
    signs = (sign for sign in goal.node.signs if sign.claim.expr is goal.node.details["equals"])
    halves = (replace(goal, node=s, op=flipped(s.claim.op) if turn else s.claim.op) for s in signs)
    return [line for half in halves for line in half.aside()]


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
    shown = {sign.claim.expr: closed(sign, setting) for sign in node.signs if sign.claim.expr in (a, b)}
    if needs := [need for need in goal.needs() if need is not main and not shown.get(need.claim.expr)]:
        return goal.after_lemmas(needs)
    op = goal.op if setting.evident(goal.scale, ">=") else flipped(goal.op)
    forms = [shown.get(side) or setting.simplest(side) for side in (a, b)]
    goal = goal.knowing(*(sign.claim for sign in node.signs if sign.claim.expr in shown))
    setting = goal.setting
    names = [goal.story.letter() if length(form) > _SHORT else form for form in forms]

    def compared(sides: list[Expr]) -> tuple[list[Expr], list[Expr]]:
        """The sides of what is wanted, and of what is enough for it."""
        applied = [setting.arranged(Expr(left.op, side, *left.args[1:]), {side: side}) for side in sides]
        return (applied, sides) if removes else (sides, applied)

    (wanted, enough), in_full = compared(names), compared(forms)
    require(goal.is_equal_to(goal.scale * _less(*in_full[0])), UNEQUAL)
    require(setting.same(_less(*in_full[1]), other), UNEQUAL)
    difference = setting.scaled(setting.simplest(goal.scale), _less(*wanted))
    named = [[chain(name, ("=", form))] for name, form in zip(names, forms, strict=True) if name is not form]
    words: list[Part] = [
        chain(goal.subject, ("=", difference)),
        *([", where ", *listed(named)] if named else []),
    ]
    if difference is names[0] and named:
        words = [chain(goal.subject, ("=", forms[0])), ". Call this ", names[0]]
    if left.op == "^" and removes:
        reason: list[Part] = ["the exponent is positive"]
    elif left.op == "^":
        reason = [names[0], " and ", names[1], " are not negative"]
    else:
        reason = [f"{_FUNCTIONS[left.op]} is increasing"]
    is_repeated = difference is goal.subject
    words = ["as "] if is_repeated else [*words, ". As "]
    words += [*reason, ", it is enough that ", (Relation(enough[0], op, enough[1]),)]
    if main is None or (removes and not named and setting.evident(_less(*enough), op)):
        return [sentence(*words, ", which is so", *goal.by())]
    rest = replace(goal.lemma(main, _less(*enough)), expr=_less(*in_full[1]), op=op)
    return [sentence(*words), *rest.tell()]


def _less(a: Expr, b: Expr) -> Expr:
    return a if b is ZERO else Expr("+", a, negated(b))


def machine(goal: Goal) -> list[Line] | None:
    """The two rules whose work is too long for a reader."""
    if goal.node.rule not in ("cells", "bounds"):
        return None
    form = goal.setting.simplest(goal.expr)
    if goal.node.rule == "bounds":
        method = "by interval arithmetic on small boxes that cover the range"
    elif len(form.symbols) == 1:
        method = "exactly, at one point between each two of its roots"
    else:
        method = "exactly, at one point of each cell of a cylindrical algebraic decomposition"
    claim = chain(goal.subject, ("=", form), (goal.op, ZERO))
    return [sentence(claim, *goal.by(), f". This is checked by machine, {method}")]


def in_parts(goal: Goal) -> list[Line] | None:
    """The expression is made of parts, some of which take an argument of their own."""
    if goal.node.rule != "algebra":
        return None
    equals, needs = goal.node.details["equals"], goal.needs()
    main = outermost(equals, {need.claim.expr for need in needs})
    if side := [need for need in needs if need.claim.expr not in main or not need.claim.expr.args]:
        return goal.after_lemmas(side)
    evident = (sign.claim for sign in goal.node.signs if goal.setting.evident(*sign.claim))
    if unsaid := [fact for fact in evident if fact not in goal.setting.facts]:
        return goal.knowing(*unsaid).tell()  # the checker's algebra may need these as they are written
    if not needs:  # each part has an evident sign, as long as it is kept whole
        form = goal.arranged({sign.claim.expr: _plain(sign, goal) for sign in goal.node.signs})
        require(goal.is_equal_to(form), UNEQUAL)
        return [sentence(*has_sign(goal.subject, form, goal.op), *goal.by())]
    forms = {need.claim.expr: goal.setting.simplest(need.claim.expr) for need in needs}
    names = {expr: goal.story.letter() for expr in forms}
    form = goal.arranged(names)
    if hidden := [need for need in needs if names[need.claim.expr].value not in form.symbols]:
        return goal.after_lemmas(hidden)
    knowing = goal.knowing(*(need.claim for need in needs))
    require(knowing.is_equal_to(replaced(form, {names[e]: e for e in names})), UNEQUAL)
    where = listed([[chain(names[expr], ("=", forms[expr]))] for expr in forms])
    enough = listed([[chain(names[need.claim.expr], (need.claim.op, ZERO))] for need in needs])
    lines = [sentence(chain(goal.subject, ("=", form)), ", where ", *where, ". It is enough that ", *enough)]
    lemmas = [replace(goal.lemma(n, names[n.claim.expr]), expr=forms[n.claim.expr]) for n in needs]
    if len(lemmas) == 1:
        return [*lines, *lemmas[0].tell()]
    return [*lines, *(line for lemma in lemmas for line in lemma.aside())]


def _plain(sign: Node, goal: Goal) -> Expr:
    tidy = goal.setting.tidy(sign.claim.expr)
    return tidy if goal.setting.evident(tidy, sign.claim.op) else closed(sign, goal.setting) or tidy
