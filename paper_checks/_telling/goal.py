"""One thing to be told: that an expression has a sign, by a node of the certificate."""

from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from .._checker.expressions import ONE, SIGNS, ZERO, Expr, Fact, parts, symbol
from .._checker.expressions import replace as replaced
from .._checker.limits import Refused, tick
from .evidence import flipped, times
from .forms import length
from .lines import Cited, Line, Part, after, chain, headed, listed, sentence
from .setting import Setting
from .tree import Letters, Node, in_order

Method = Callable[["Goal"], list[Line] | None]


@dataclass
class Story:
    """What the parts of one telling share: the ways to tell a goal, and the names given so far."""

    methods: Sequence[Method]
    letters: Letters
    top: Expr  # the name of the whole claim, such as RHS − LHS
    difference: Expr  # its formula, as the statement writes it
    functions: dict[tuple[Expr, Expr], Expr] = field(default_factory=dict)  # by formula and variable

    def letter(self) -> Expr:
        return symbol(self.letters.fresh("ABCDFGPQSTUVW"))


@dataclass(frozen=True)
class Goal:
    """`expr op 0`, where expr is `scale` times the claim of `node`, and the scale has an evident sign.

    name: what the reader knows the expression as, such as RHS − LHS or g′(t).
    """

    story: Story
    setting: Setting
    node: Node
    expr: Expr
    op: str
    name: Expr | None = None
    scale: Expr = ONE

    @property
    def subject(self) -> Expr:
        return self.name or self.setting.tidy(self.expr)

    def knowing(self, *facts: Fact) -> "Goal":
        return replace(self, setting=self.setting.knowing(*facts))

    def lemma(self, node: Node, name: Expr | None = None) -> "Goal":
        return Goal(self.story, self.setting, node, *node.claim, name)

    def tell(self) -> list[Line]:
        """By the first method that applies. Raises Refused if none does."""
        tick()
        goal = self.reduced()
        for method in self.story.methods:
            with suppress(Refused):
                if lines := method(goal):
                    return lines
        raise Refused("no method tells it")

    def reduced(self) -> "Goal":
        """Past the lines that only multiply another claim by a factor of evident sign."""
        with suppress(Refused):
            needs = self.needs() if self.node.rule == "algebra" else []
            if len(needs) == 1 and _is_factor(needs[0].claim.expr, equals := self.node.details["equals"]):
                pieces = _pieces(self.node, self.setting) | {needs[0].claim.expr: ONE}
                scale = self.setting.arranged(self.scale * equals, pieces)
                follows = times(self.setting.signs(scale), SIGNS[needs[0].claim.op]) <= SIGNS[self.op]
                has_a_sign = self.setting.evident(scale, ">=") or self.setting.evident(scale, "<=")
                if follows and has_a_sign and self.is_equal_to(scale * needs[0].claim.expr):
                    return replace(self, node=needs[0], scale=scale).reduced()
        return self

    def needs(self) -> list[Node]:
        """The signs that the node cites, that take an argument, and that it cannot do without."""
        node, setting = self.node, self.setting
        equals = node.details.get("equals")
        inside = outermost(equals, {sign.claim.expr for sign in node.signs}) if equals else set()
        found = [
            sign
            for sign in node.signs
            if not setting.evident(*sign.claim) and not (sign.claim.expr in inside and closed(sign, setting))
        ]
        if equals is None:
            return found
        granted = [sign for sign in node.signs if sign not in found]
        for sign in list(found):
            without = setting.knowing(*(each.claim for each in (*granted, *found) if each is not sign))
            is_safe = without.is_defined(equals) or not without.is_defined(node.claim.expr)
            if without.evident(equals, node.claim.op) and without.same(equals, node.claim.expr) and is_safe:
                found.remove(sign)
        return found

    def arranged(self, names: dict[Expr, Expr]) -> Expr:
        """The form in which an algebraic node shows the goal's sign, with names for some of its parts."""
        pieces = _pieces(self.node, self.setting) | names
        return self.setting.arranged(self.scale * self.node.details["equals"], pieces)

    def is_equal_to(self, form: Expr) -> bool:
        """The normal form may see this from one of the goal's two expressions, and not from the other."""
        return self.setting.same(form, self.expr) or self.setting.same(
            form, self.scale * self.node.claim.expr
        )

    def closed(self) -> Expr | None:
        """A form in which the sign is evident."""
        setting = self.setting
        there = replaced(self.expr, setting.fixed())
        if there is not self.expr:
            form = setting.showing(there, self.op) or setting.by_squares(there, self.op)
            if form:
                return form
        forms = [setting.showing(self.expr, self.op)]
        if own := closed(self.node, setting):
            form = setting.scaled(self.scale, own)
            if setting.evident(form, self.op) and self.is_equal_to(form):
                forms.append(form)
        return min(filter(None, forms), key=length, default=None)

    def unscaled(self, name: Expr | None = None) -> "Goal":
        """The node's own claim, which is enough for the goal."""
        op = self.op if self.setting.evident(self.scale, ">=") else flipped(self.op)
        if not SIGNS[self.node.claim.op] <= SIGNS[op]:
            op = self.node.claim.op
        expr = self.setting.simplest(self.node.claim.expr)
        return Goal(self.story, self.setting, self.node, expr, op, name)

    def bare(self, name: Expr) -> tuple[Line, "Goal"]:
        """A sentence that takes out the scale and names the rest, and the goal that is left."""
        rest, product = self.unscaled(name), self.setting.scaled(self.setting.simplest(self.scale), name)
        return sentence(chain(self.subject, ("=", product)), ", where ", chain(name, ("=", rest.expr))), rest

    def named(self, then: Callable[["Goal"], list[Line]]) -> list[Line]:
        """Go on with a goal that has a name, and whose scale is a constant."""
        if self.name and not self.scale.symbols:
            return then(self)
        letter = self.story.letter()
        if self.scale.symbols:
            line, goal = self.bare(letter)
            return [line, *then(goal)]
        line = sentence("let ", chain(letter, ("=", self.subject), ("=", self.setting.simplest(self.expr))))
        return after(line, then(replace(self, name=letter)))

    def cites(self, node: Node | None = None) -> list[Part]:
        """The steps whose statements a node uses."""
        given = self.setting.given
        ids = dict.fromkeys(given[fact].id for fact in in_order((node or self.node).assumes) if fact in given)
        return listed([[Cited(id)] for id in ids if id])

    def by(self) -> list[Part]:
        return [", by ", *cited] if (cited := self.cites()) else []

    def aside(self) -> list[Line]:
        """The telling of a lemma, which opens with what it shows."""
        lines = self.tell()
        if len(lines) == 1 and isinstance(lines[0].parts[0], tuple) and lines[0].parts[1:2] != (", where ",):
            return lines
        if self.name:
            return headed(["to see that ", chain(self.name, (self.op, ZERO))], lines)
        return headed(["to see that ", (self.setting.relation(Fact(self.expr, self.op)),)], lines)

    def after_lemmas(self, lemmas: Sequence[Node]) -> list[Line]:
        """Tell some side conditions, and then the goal with those known."""
        goal, lines = self, []
        for lemma in lemmas:
            if not goal.setting.evident(goal.setting.tidy(lemma.claim.expr), lemma.claim.op):
                first, *rest = goal.lemma(lemma).aside()
                lines += [first if rest or first.heads else Line(("note that ", *first.parts)), *rest]
            goal = goal.knowing(lemma.claim)
        return [*lines, *goal.tell()]


def closed(node: Node, setting: Setting) -> Expr | None:
    """A form of the node's claim in which its sign is evident: a standard one, or that of the certificate."""
    if node not in setting.closed:
        form = setting.showing(*node.claim)
        if form is None and node.rule == "algebra":
            form = setting.arranged(node.details["equals"], _pieces(node, setting))
            if not (setting.evident(form, node.claim.op) and setting.same(form, node.claim.expr)):
                form = None
        if form is None and node.rule in ("cases", "cells"):
            form = setting.by_squares(*node.claim)
        setting.closed[node] = form
    return setting.closed[node]


def _pieces(node: Node, setting: Setting) -> dict[Expr, Expr]:
    """For the factors and terms of an algebraic node, forms that show their signs."""
    signs, found = {sign.claim.expr: sign for sign in node.signs}, {}

    def visit(e: Expr, is_factor: bool) -> None:
        if e in signs and e.args:
            form = closed(signs[e], setting)
        else:
            form = setting.showing(e, ">=") if is_factor and e.op == "+" else None
            form = form if form and form.size < e.size else None
        if form:
            found[e] = form
        elif e not in signs and e.op in ("+", "*", "/", "neg", "^"):
            for arg in e.args:
                visit(arg, e.op not in ("+", "neg"))

    visit(node.details["equals"], False)
    return found


def outermost(e: Expr, among: Container[Expr]) -> set[Expr]:
    """Those of some expressions that are terms or factors of e, and not just parts of each other."""
    if e in among:
        return {e}
    if e.op == "^" and e.args[1].op == "num":
        return outermost(e.args[0], among)
    return set().union(*(outermost(arg, among) for arg in e.args if e.op in ("+", "*", "/", "neg")))


def _is_factor(factor: Expr, e: Expr) -> bool:
    if e is factor:
        return True
    if e.op not in ("*", "/", "neg"):
        return False
    holding = [arg for arg in e.args if factor in parts(arg)]
    return len(holding) == 1 and (e.op != "/" or holding[0] is e.args[0]) and _is_factor(factor, holding[0])
