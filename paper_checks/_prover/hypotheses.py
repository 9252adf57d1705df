"""Taking on new facts: tidying them, splitting into cases, solving equations, and finding contradictions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from .._checker.expressions import BASIC, SIGNS, Expr, Fact, parts, symbol, total
from .._checker.limits import Refused
from .._checker.normal import factor
from .._checker.text import show
from .forms import content, linear, moduli, power, signed, solvable, times
from .search import FALSE, Context, Goal, Proof, Stuck, assume, need, rationed

_MIRROR = {"<": ">", "<=": ">="}


class Entered:
    """The context that results from adding some lines to another, and the way back from it.

    Each new fact is tidied, and old ones are tidied again if its signs may help. `layers` has the lines that
    show each set of facts from the one before. `clash` shows a contradiction, if one was met on the way.
    """

    def __init__(self, context: Context, proofs: Sequence[Proof]) -> None:
        self.layers: list[tuple[Context, list[Proof]]] = []
        self.context = context
        self.news = frozenset().union(*(proof.claim.expr.symbols for proof in proofs))
        self.clash: Proof | None = None
        stale = [f for f in context.facts if f.expr.symbols & self.news and _may_simplify(f.expr)]
        for proof in proofs:
            self._add(proof)
        stale += [f for f in self.context.facts if f not in context.held and _may_simplify(f.expr)]
        for fact in stale:
            if fact in self.context.held:
                self.context = self.context.without([fact])
                self._add(assume(fact))

    def _add(self, proof: Proof) -> None:
        context = self.context.having(self.context.facts, proof.claim.expr.symbols)
        try:
            found = [] if self.clash else list(_tidied(context, assume(proof.claim)))
        except Refused:
            found = [assume(proof.claim)]
        self.layers += [(context, [proof]), (context, found)]
        facts = list(context.facts)
        for expr, op in (each.claim for each in found):
            if not context.known.signs(expr) & SIGNS[op]:
                others = cited(context, expr)
                self.clash = context.absurd(FALSE, assume(Fact(expr, op)), *others)
            elif not context.known.has(expr, op):
                facts = [f for f in facts if f.expr is not expr or not SIGNS[op] <= SIGNS[f.op]]
                facts.append(Fact(expr, op))
        self.context = context.having(facts)

    def back(self, proof: Proof) -> Proof:
        """The same claim, from the facts of the outer context."""
        for context, proofs in reversed(self.layers):
            proof = context.cut(proof, proofs)
        return proof

    def is_empty(self) -> bool:
        """Whether no point seems to meet the facts."""
        return bool(self.clash) or not self.context.about(self.news).points.count

    def prove(self, goal: Goal, fact: Fact, cost: int = 0, same: bool = False) -> Proof:
        clash, part = self.clash, self.context.about(self.news)
        if not clash and fact != FALSE and not self.context.evident(fact) and self.is_empty():
            clash = part.prove(FALSE, goal.depth - cost)
        if clash:
            return self.back(clash if fact == FALSE else self.context.absurd(fact, clash))
        return self.back(goal.sub(fact, cost, self.context, same))


def supposing(context: Context, *facts: Fact) -> Entered:
    if (key := ("supposing", facts)) not in context.memory:
        context.memory[key] = Entered(context, list(map(assume, facts)))
    return context.memory[key]


def _may_simplify(e: Expr) -> bool:
    """Whether knowing more signs could change the form."""
    for part in parts(e):
        if part.op == "^" and part.symbols and part.args[1].op != "num":
            return True
        if part.op in ("abs", "log", "/") and part.args[-1].symbols:
            return True
    return False


def _tidied(context: Context, proof: Proof) -> Iterator[Proof]:
    """Equivalent facts: polynomials in the atoms, without factors of known sign or moduli bounded above."""
    if proof.claim.expr.op != "var" or proof.claim.op in _MIRROR:
        proof = _as_polynomial(context, proof)
    e, op = proof.claim
    if op in (">", ">="):
        for modulus in reversed(moduli(e)):
            pair = linear(e, modulus)
            if not pair or modulus in parts(*pair):
                continue
            weight = pair[0]
            if falls := context.side(Fact(weight, "<="), 0):  # |u| ≤ a gives u ≤ a and −u ≤ a
                for side in (1, -1):
                    gap = modulus_gap(context, modulus, side)
                    looser = total([e, -times(weight, gap.claim.expr)])
                    yield from _tidied(context, context.equal(Fact(looser, op), looser, proof, falls, gap))
                return
    yield proof


def _as_polynomial(context: Context, proof: Proof) -> Proof:
    """Multiply a fact by expressions of known sign. Throughout, `e` equals `kept`, and sign·e meets `op`."""
    e, op = proof.claim
    context.algebra.check_defined(e)
    form = context.algebra.form(e)
    sign = 1
    if op in _MIRROR:
        sign, op = -1, _MIRROR[op]
    kept, signs = form.num, [proof]
    _, factors = factor(form.num)
    if form.den != 1:
        den = form.write(form.den)
        if op in ("=", "!="):
            e = times(e, den)
            signs.append(need(context.side(Fact(den, "!="))))
        elif found := context.sign(den, strict=True):
            e, sign = times(e, den), sign * found[0]
            signs.append(found[1])
        else:
            e, kept = times(e, den**2), kept * form.den
            signs.append(need(context.side(Fact(den, "!="))))
    if len(factors) > 1:
        for poly, k in factors:
            if found := context.sign(form.write(poly), strict=True):
                e, kept = e / power(form.write(poly), k), kept / poly**k
                sign *= found[0] ** k
                signs.append(found[1])
    scale = sign * content(kept)
    tidy = Fact(form.write(kept / scale), op)
    return proof if tidy == proof.claim else context.equal(tidy, times(1 / scale, e), *signs)


def modulus_gap(context: Context, modulus: Expr, side: int) -> Proof:
    """|u| ∓ u ≥ 0."""
    u = modulus.args[0]
    claim = Fact(modulus - signed(side, u), ">=")
    cases = {
        ">=": context.equal(claim, times(1 - side, u), assume(Fact(u, ">="))),
        "<=": context.equal(claim, times(-1 - side, u), assume(Fact(u, "<="))),
    }
    return context.cases(claim, u, cases)


def split(goal: Goal, on: Expr, ops: Iterable[str], cost: int = 0, *signs: Proof) -> Proof:
    """Prove the goal for each sign of an expression."""
    if goal.depth < cost:
        raise Stuck
    cases = {op: supposing(goal.context, Fact(on, op)) for op in ops}
    proofs = {}
    for op, case in cases.items():
        if case.context.held == goal.context.held and not case.clash:
            raise Stuck
        proofs[op] = case.prove(goal, goal.fact, cost, same=cost == 0)
        if Fact(on, op) not in proofs[op].hypotheses:
            return proofs[op]
    return goal.context.cases(goal.fact, on, proofs, *signs)


def substituted(goal: Goal, x: Expr, value: Expr, equation: Proof, without: Fact | None = None) -> Proof:
    """Prove the goal with x replaced by its value, there and in all the facts."""
    context = goal.context

    def moved(proof: Proof, claim: Fact) -> Proof:
        return context.step("equality", claim, [proof, equation], old=x, new=value)

    if (key := ("substituted", equation.claim)) not in context.memory:
        touched = [fact for fact in context.facts if x.value in fact.expr.symbols]
        rest = context.prover.context(f for f in context.facts if f not in touched)
        proofs = [moved(assume(fact), fact.replace({x: value})) for fact in touched if fact != without]
        context.memory[key] = Entered(rest, proofs)
    fact = goal.fact.replace({x: value})
    proof = context.memory[key].prove(goal, fact, same=True)
    return proof if fact == goal.fact else moved(proof, goal.fact)


class Solution(NamedTuple):
    """The `equation` x = value, which follows from the fact `source`."""

    x: Expr
    value: Expr
    equation: Proof
    source: Fact


def solution(context: Context) -> Solution | None:
    """A symbol that an equation gives in terms of the others."""
    if "solution" not in context.memory:
        context.memory["solution"] = None  # for the side conditions that finding one raises
        context.memory["solution"] = _solution(context)
    return context.memory["solution"]


def _solution(context: Context) -> Solution | None:
    """Best is a symbol with a constant coefficient, outside every atom, and in few facts."""
    inner = {name for f in context.facts for part in parts(f.expr) if _is_atom(part) for name in part.symbols}
    options = []
    for fact in context.facts:
        if fact.op != "=":
            continue
        for name in sorted(fact.expr.symbols):
            if pair := solvable(fact.expr, symbol(name)):
                a, b = pair
                rank = (bool(a.symbols), name in inner, _bounded_by(context, name), b.size, name)
                options.append((rank, symbol(name), fact, a, b))
    for _, x, fact, a, b in sorted(options, key=lambda option: option[0]):
        others = context.without([fact])
        plain = others.having(f for f in others.facts if f.op != "=")
        if nonzero := plain.side(Fact(a, "!="), 0) or others.side(Fact(a, "!="), 1):
            with suppress(Refused):
                value = plain.algebra.form(-b / a).write()
                equation = others.equal(Fact(x - value, "="), fact.expr / a, assume(fact), nonzero)
                return Solution(x, value, equation, fact)
    return None


def _is_atom(e: Expr) -> bool:
    return e.op in BASIC or (e.op == "^" and e.args[1].op != "num")


def _bounded_by(context: Context, name: str) -> int:
    return sum(name in fact.expr.symbols for fact in context.facts)


def solve_equation(goal: Goal) -> Proof | None:
    return substituted(goal, *found) if (found := solution(goal.context)) else None


def split_equation(goal: Goal) -> Proof | None:
    """An equation that cannot be solved as it is: a factor, or a coefficient, is 0 or is not."""
    context = goal.context
    for fact in context.facts:
        if fact.op != "=":
            continue
        form = context.algebra.form(fact.expr)
        constant, factors = factor(form.num)
        if len(factors) > 1:
            return _split_simplest(goal, [form.write(poly) for poly, _ in factors])
        if factors and factors[0][1] > 1 and form.den == 1:
            ((poly, k),) = factors
            zero = Fact(form.write(poly), "=")  # a power is 0 only with its base
            false = context.equal(fact.opposite(), times(constant, zero.expr**k), assume(zero.opposite()))
            cases = {"=": assume(zero), "!=": context.absurd(zero, false, assume(fact))}
            inner = Entered(context.without([fact]), [context.cases(zero, zero.expr, cases)])
            return inner.prove(goal, goal.fact, same=True)
        pairs = (solvable(fact.expr, symbol(name)) for name in sorted(fact.expr.symbols))
        if weights := [pair[0] for pair in pairs if pair]:
            return _split_simplest(goal, weights)
    return None


def split_product(goal: Goal) -> Proof | None:
    """An inequality such as x² − x ≥ 0 becomes a range once one of its factors has a sign."""
    for fact in goal.context.facts:
        if fact.op in (">", ">=") and len(fact.expr.symbols) == 1:
            form = goal.context.algebra.form(fact.expr)
            _, factors = factor(form.num)
            if len(factors) > 1:
                return _split_simplest(goal, [form.write(poly) for poly, _ in factors])
    return None


def _split_simplest(goal: Goal, options: list[Expr]) -> Proof:
    on = min(options, key=lambda e: e.size)
    ops = [op for op in ("=", ">", "<") if SIGNS[op] & goal.context.known.signs(on)]
    return split(goal, on, ops, 0, *cited(goal.context, on))


def cited(context: Context, e: Expr) -> list[Proof]:
    """The hypotheses that the known signs of e come from."""
    op = min((op for op in SIGNS if context.known.has(e, op)), key=lambda op: len(SIGNS[op]))
    return context.evident(Fact(e, op)) or []


@rationed
def contradiction(goal: Goal) -> Proof | None:
    """One fact is false where the others hold."""
    context = goal.context
    for fact in reversed(context.facts):
        others = context.without([fact])
        opposite = Fact(fact.expr, "!=") if fact.op == "=" else fact.opposite()
        if others.about(fact.expr.symbols).points.count or len(context.facts) < 3:
            if proof := others.prove(opposite, goal.depth):
                return context.absurd(goal.fact, assume(fact), proof)
        elif proof := others.prove(FALSE, goal.depth):
            return context.absurd(goal.fact, proof)
    return None


@rationed
def contrapositive(goal: Goal) -> Proof | None:
    """Where a fact bounds no symbol directly, deny the goal and refute that fact."""
    if any(slot.tests for slot in goal.context.region.slots):
        return split(goal, goal.f, (goal.fact.opposite().op, goal.fact.op), 1)
    return None


@rationed
def forget(goal: Goal) -> Proof | None:
    """Drop the facts that link the goal to other symbols, if it seems to hold without them."""
    context = goal.context
    facts = [fact for fact in context.facts if fact.expr.symbols <= goal.f.symbols]
    own = context.prover.context(facts, goal.f.symbols)
    return goal.sub(goal.fact, 0, own) if own.held != context.held else None


def changed(
    goal: Goal, x: Expr, value: Expr, w: Expr, back: Expr, ranges: Sequence[Fact], cost: int
) -> Proof:
    """Change the variable: x = value, where the new symbol w stands for `back` and meets `ranges`."""
    equation, inner = Fact(x - value, "="), supposing(goal.context, *ranges)
    context = inner.context.having(inner.context.facts, w.symbols)
    moved = Goal(context, goal.fact, goal.depth - cost, direct=goal.direct and not cost)
    return instance(goal.context, inner.back(substituted(moved, x, value, assume(equation))), {w: back})


def instance(context: Context, proof: Proof, values: dict[Expr, Expr], depth: int = 2) -> Proof:
    """A line at other values of its symbols, with the hypotheses on those proved from the context."""
    names = {x.value for x in values}
    needed = [fact for fact in proof.hypotheses if fact.expr.symbols & names]
    needed.sort(key=lambda fact: (fact.expr.size, fact.op, show(fact)))
    proofs = [need(context.side(fact.replace(values), depth)) for fact in needed]
    lines = [proof, *(each for each in proofs if each.rule != "hypothesis")]
    by_name = {x.value: value for x, value in values.items()}
    return context.step("substitution", proof.claim.replace(values), lines, values=by_name)
