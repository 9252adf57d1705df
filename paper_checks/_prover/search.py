"""The search for proofs: contexts of facts, goals in them, and what has been learnt so far.

Each step is put to the checker's rule as it is made, with the side conditions that the rule asks for proved
on demand. That only saves wasted work: the finished certificate is checked again from its text.

The search is depth-first with iterative deepening. A method that makes a choice, such as where to cut a
range, passes a smaller depth to its subgoals. One that loses nothing, such as factoring, does not.
A subgoal that fails at a sample point is dropped at once.

The order of a set must never decide what is tried first, or a certificate would depend on hashing.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from math import inf
from typing import Any

from .._checker.certificate import is_total
from .._checker.expressions import SIGNS, ZERO, Expr, Fact, number, parts, rational, symbol
from .._checker.limits import Refused, tick, work_spent
from .._checker.normal import Algebra, Form
from .._checker.rules import RULES, Line
from .._checker.signs import Known
from .floats import Points
from .forms import linear
from .region import Region

FALSE = Fact(ZERO, ">")
SIDE_DEPTH = 2  # for side conditions, such as the sign of a base
_MOST_NESTING = 60  # of goals, including those that cost no depth; Python's stack holds little more
_RATION = 100_000  # work for one `rationed` method at depth 0; it doubles with each level


@dataclass(frozen=True, eq=False)
class Proof:
    """A line, with the rule that made it. `lines` and `signs` are as in the checker's `apply`."""

    rule: str
    claim: Fact
    hypotheses: frozenset[Fact]
    lines: tuple["Proof", ...] = ()
    signs: tuple["Proof", ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)


def assume(fact: Fact) -> Proof:
    return Proof("hypothesis", fact, frozenset([fact]))


def positive(e: Expr, strict: bool) -> Fact:
    return Fact(e, ">" if strict else ">=")


def has_sign(e: Expr, sign: int, strict: bool) -> Fact:
    """That e is positive, for the sign 1, or negative, for −1."""
    if sign > 0:
        return positive(e, strict)
    return Fact(e, "<" if strict else "<=")


class Stuck(Refused):
    """A method lacks something that it needs."""


def need(proof: Proof | None) -> Proof:
    if proof is None:
        raise Stuck
    return proof


class Asking(Algebra):
    """An algebra that proves, and cites, the signs that it is asked for."""

    def __init__(self, context: "Context", proofs: Iterable[Proof] = (), depth: int = SIDE_DEPTH) -> None:
        self.context, self.depth, self.proofs = context, depth, dict.fromkeys(proofs)
        super().__init__(proof.claim for proof in self.proofs)

    def has(self, e: Expr, op: str) -> bool:
        if super().has(e, op):
            return True
        found = self.context.evident(Fact(e, op))
        if found is None and (proof := self.context.side(Fact(e, op), self.depth)):
            found = [proof]
        if found is None:
            return False
        for proof in found:
            self.proofs[proof] = None
            self.cite(proof.claim)
            self.context.learn(proof)
        return True


class Context:
    """Facts that a proof may assume. Get one from `Prover.context`."""

    def __init__(self, prover: "Prover", facts: tuple[Fact, ...], names: frozenset[str]) -> None:
        self.prover, self.facts, self.names = prover, facts, names
        self.held, self.known = frozenset(facts), Known(facts)
        self.memory: dict[Any, Any] = {}  # for the methods
        self._learnt: dict[Fact, Proof] = {}
        self._examined: frozenset[str] = frozenset()

    def learn(self, proof: Proof) -> None:
        """Let `known` and `evident` use a side condition that has been proved."""
        if proof.claim not in self.held and proof.claim not in self._learnt:
            self._learnt[proof.claim] = proof
            self.known.cite(proof.claim)

    @cached_property
    def algebra(self) -> Asking:
        return Asking(self)

    @cached_property
    def region(self) -> Region:
        return Region(self.facts, self.names)

    @property
    def points(self) -> Points:
        return self.region.points

    @property
    def is_linked(self) -> bool:
        """Whether a fact relates two symbols."""
        return any(len(fact.expr.symbols) > 1 for fact in self.facts)

    def having(self, facts: Iterable[Fact], names: Iterable[str] = ()) -> "Context":
        return self.prover.context(facts, self.names.union(names))

    def without(self, facts: Collection[Fact]) -> "Context":
        return self.having(fact for fact in self.facts if fact not in facts)

    def about(self, names: frozenset[str]) -> "Context":
        """The facts that are linked to these symbols."""
        if (key := ("about", names)) not in self.memory:
            while True:
                linked = [fact for fact in self.facts if fact.expr.symbols & names]
                wider = names.union(*(fact.expr.symbols for fact in linked))
                if wider == names:
                    break
                names = wider
            self.memory[key] = self.prover.context(linked, names)
        return self.memory[key]

    def fresh(self, name: str, *avoided: Expr) -> Expr:
        """A new symbol."""
        while name in self.names or any(name in e.symbols for e in avoided):
            name += "'"
        return symbol(name)

    def evident(self, fact: Fact) -> list[Proof] | None:
        """The lines from which the shape of a defined expression shows the fact."""
        if not self.known.has(fact.expr, fact.op):
            self._learn_signs(fact.expr.symbols - self._examined)
            if not self.known.has(fact.expr, fact.op):
                return None
        inside = set(parts(fact.expr))
        cited = [each for each in (*self._learnt, *self.facts) if each.expr in inside]
        if len(cited) > 1:
            for each in list(cited):
                if Known(other for other in cited if other != each).has(fact.expr, fact.op):
                    cited.remove(each)
        return [self._learnt.get(each) or assume(each) for each in cited]

    def _learn_signs(self, names: frozenset[str]) -> None:
        """Those of symbols, from facts such as x ≥ 1."""
        self._examined |= names
        for fact in self.facts:
            if len(fact.expr.symbols) != 1 or not fact.expr.symbols <= names or fact.op not in (">", ">="):
                continue
            x = symbol(*fact.expr.symbols)
            if not (pair := linear(fact.expr, x)):
                continue
            a, b = map(rational, pair)  # the fact says that a·x + b is not negative
            if a and b and b < 0 and len(self.known.signs(x)) > 1 and is_total(fact.expr):
                multiple = Expr("+", fact.expr, number(-b))
                equals = multiple if a == 1 else multiple / number(a)
                self.learn(self.equal(Fact(x, ">" if a > 0 else "<"), equals, assume(fact)))

    def hopeless(self, fact: Fact) -> bool:
        """Whether the fact looks false. A mistake could only cost a proof."""
        if (key := ("hopeless", fact)) not in self.memory:
            context = self if fact.expr.symbols <= self.names else self.about(fact.expr.symbols)
            self.memory[key] = context.region.fails(fact)
        return self.memory[key]

    def prove(self, fact: Fact, depth: int) -> Proof | None:
        return self.prover.prove(self, fact, depth)

    def side(self, fact: Fact, depth: int = SIDE_DEPTH) -> Proof | None:
        """Prove a side condition. Those that it raises in turn get less depth."""
        if fact == FALSE:
            return None
        if self.prover.asides > 1:
            depth = max(0, depth - self.prover.asides + 1)
        self.prover.asides += 1
        try:
            for each in range(depth + 1):
                if proof := self.prove(fact, each):
                    return proof
            return None
        finally:
            self.prover.asides -= 1

    def sign(self, e: Expr, strict: bool) -> tuple[int, Proof] | None:
        """±1, with a proof that e has that sign."""
        for sign in (1, -1):
            if proof := self.side(has_sign(e, sign, strict)):
                return sign, proof
        return None

    def step(
        self,
        rule: str,
        claim: Fact,
        lines: Sequence[Proof] = (),
        signs: Iterable[Proof] = (),
        depth: int = SIDE_DEPTH,
        **details: Any,
    ) -> Proof:
        """Apply a rule, or raise Refused."""
        known = Asking(self, signs, depth)
        needs = RULES[rule](claim, [Line(p.claim, p.hypotheses) for p in lines], known, **details)
        needs = needs.union(*(proof.hypotheses for proof in known.proofs))
        return Proof(rule, claim, needs, tuple(lines), tuple(known.proofs), details)

    def equal(self, claim: Fact, equals: Expr, *signs: Proof) -> Proof:
        return self.step("algebra", claim, signs=signs, equals=equals)

    def cases(self, claim: Fact, on: Expr, proofs: Mapping[str, Proof], *signs: Proof) -> Proof:
        for op, proof in proofs.items():
            if Fact(on, op) not in proof.hypotheses:
                return proof
        return self.step("cases", claim, list(proofs.values()), signs, on=on, ops=list(proofs))

    def absurd(self, claim: Fact, *clashing: Proof) -> Proof:
        """Anything follows from lines that leave an expression no sign."""
        return self.cases(claim, clashing[0].claim.expr, {}, *clashing)

    def cut(self, main: Proof, proofs: Iterable[Proof]) -> Proof:
        """Replace hypotheses by proofs of them."""
        wanted = {p.claim: p for p in proofs if p.claim in main.hypotheses and p.rule != "hypothesis"}
        if main.rule == "hypothesis" or not wanted:
            return wanted.get(main.claim, main)
        return self.step("substitution", main.claim, [main, *wanted.values()], values={})


@dataclass(frozen=True)
class Goal:
    """A fact to prove. `depth` limits the nesting of methods.

    spent: atoms that have been replaced by their bounds on the way here.
    direct: the question holds only if this goal does.
    """

    context: Context
    fact: Fact
    depth: int
    spent: frozenset[Expr] = frozenset()
    direct: bool = False

    @property
    def f(self) -> Expr:
        return self.fact.expr

    @property
    def strict(self) -> bool:
        return self.fact.op == ">"

    @property
    def form(self) -> Form:
        return self.context.algebra.form(self.f)

    @property
    def points(self) -> Points:
        return self.context.points

    def sub(
        self, fact: Fact | Expr, cost: int = 1, context: Context | None = None, same: bool = False
    ) -> Proof:
        """Prove a subgoal, by default as strictly, or raise Stuck. `same` says that it loses nothing."""
        if not isinstance(fact, Fact):
            fact = Fact(fact, self.fact.op)
        context = context or self.context
        return need(context.prover.prove(context, fact, self.depth - cost, self.spent, same and self.direct))

    def all(self, facts: Iterable[Fact], cost: int = 1, same: bool = False) -> list[Proof]:
        """Prove every subgoal, but start on none if one looks false."""
        facts = list(facts)
        if self.depth < cost or any(map(self.context.hopeless, facts)):
            raise Stuck
        return [self.sub(fact, cost, same=same) for fact in facts]

    def equals(self, e: Expr, *signs: Proof) -> Proof:
        """The goal, because it equals an expression whose sign follows from these lines."""
        return self.context.equal(self.fact, e, *signs)

    def first_time(self, task: str) -> bool:
        """Whether a costly test, which no depth can help, has yet to be tried on this goal."""
        key = (task, self.fact)
        if key in self.context.memory:
            return False
        self.context.memory[key] = True
        return True


Method = Callable[[Goal], Proof | None]


def rationed(method: Method) -> Method:
    """Mark a method that may lead nowhere at great length, so that it leaves some work for the next.

    Once its ration is spent, no further such method starts on its subgoals.
    """

    @wraps(method)
    def limited(goal: Goal) -> Proof | None:
        prover = goal.context.prover
        outer = prover.ceiling
        if work_spent() > outer:
            return None
        prover.ceiling = min(outer, work_spent() + _RATION * 2**goal.depth)
        try:
            return method(goal)
        finally:
            prover.ceiling = outer

    return limited


class Prover:
    """Tries the methods in turn, and remembers what it learns during one question."""

    def __init__(self, methods: Callable[[Goal], Iterable[Method]]) -> None:
        self.methods = methods
        self.resisting: Goal | None = None  # the last direct goal that has not been proved
        self.ceiling = inf  # the count of work at which the present ration runs out
        self.asides = 0  # side conditions under way
        self.slopes = 0  # derivatives under way
        self._nesting = 0  # goals under way
        self._contexts: dict[Any, Context] = {}
        self._proved: dict[Expr, list[Proof]] = {}
        self._tried: dict[tuple[Context, Fact], float] = {}  # the greatest depth so far

    def context(self, facts: Iterable[Fact], names: frozenset[str] = frozenset()) -> Context:
        tick(70)
        facts = tuple(dict.fromkeys(facts))
        names = names.union(*(fact.expr.symbols for fact in facts))
        if (key := (frozenset(facts), names)) not in self._contexts:
            self._contexts[key] = Context(self, facts, names)
        return self._contexts[key]

    def prove(
        self,
        context: Context,
        fact: Fact,
        depth: int,
        spent: frozenset[Expr] = frozenset(),
        direct: bool = False,
    ) -> Proof | None:
        tick(5)
        if fact in context.held:
            return assume(fact)
        for proof in self._proved.get(fact.expr, ()):
            if SIGNS[proof.claim.op] <= SIGNS[fact.op] and proof.hypotheses <= context.held:
                if proof.claim == fact:
                    return proof
                if fact.op != "defined":
                    return context.equal(fact, fact.expr, proof)
        if fact != FALSE:
            context = context.about(fact.expr.symbols)
        if self._tried.get((context, fact), -1) >= depth or self._nesting > _MOST_NESTING:
            return None
        self._tried[context, fact] = depth  # this also cuts circular arguments
        goal, before = Goal(context, fact, depth, spent, direct), self.resisting
        if direct:
            self.resisting = goal
        if found := self._attempt(goal):
            self._proved.setdefault(fact.expr, []).append(found)
            self.resisting = before
        return found

    def give_up(self, goal: Goal) -> None:
        self._tried[goal.context, goal.fact] = inf

    def _attempt(self, goal: Goal) -> Proof | None:
        self._nesting += 1
        try:
            for method in self.methods(goal):
                try:
                    if proof := method(goal):
                        return proof
                except Refused:
                    continue
        except Refused:
            pass
        finally:
            self._nesting -= 1
        return None
