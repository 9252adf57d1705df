"""Taking on new facts: tidying them, splitting into cases, solving equations, and finding contradictions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from .._checker.expressions import SIGNS, Expr, Fact, parts, symbol, total
from .._checker.limits import Refused
from .._checker.normal import factor
from .._checker.text import show
from .forms import content, linear, moduli, power, signed, solvable, times
from .search import FALSE, Context, Goal, Proof, Stuck, assume, need

_MIRROR = {"<": ">", "<=": ">="}


class Entered:
    """The context that results from adding some lines to another, and the way back from it."""

    def __init__(self, context: Context, proofs: Sequence[Proof]) -> None:
        self.layers: list[tuple[Context, list[Proof]]] = []
        self.context, self.news = context, frozenset().union(*(p.claim.expr.symbols for p in proofs))
        self.clash: Proof | None = None
        stale = [f for f in context.facts if f.expr.symbols & self.news and _may_simplify(f.expr)]
        for proof in proofs:
            self._add(proof)
        for fact in stale + [
            f for f in self.context.facts if f not in context.held and _may_simplify(f.expr)
        ]:
            if fact in self.context.held:
                self.context = self.context.having(f for f in self.context.facts if f != fact)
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
        for context, proofs in reversed(self.layers):
            proof = context.cut(proof, proofs)
        return proof

    def is_empty(self) -> bool:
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
    return any(p.op in ("abs", "log", "/", "^") and p.symbols and _is_partial(p) for p in parts(e))


def _is_partial(e: Expr) -> bool:
    return e.args[1].op != "num" if e.op == "^" else bool(e.args[-1].symbols)


def _tidied(context: Context, proof: Proof) -> Iterator[Proof]:
    """Equivalent facts: polynomials in the atoms, without factors of known sign or moduli bounded above."""
    if proof.claim.expr.op != "var" or proof.claim.op in _MIRROR:
        proof = _as_polynomial(context, proof)
    e, op = proof.claim
    for modulus in reversed(moduli(e)) if op in (">", ">=") else ():
        weight, rest = linear(e, modulus) or (modulus, modulus)
        if modulus not in parts(weight, rest) and (falls := context.side(Fact(weight, "<="), 0)):
            for gap in (modulus_gap(context, modulus, side) for side in (1, -1)):
                looser = total([e, -times(weight, gap.claim.expr)])
                yield from _tidied(context, context.equal(Fact(looser, op), looser, proof, falls, gap))
            return
    yield proof


def _as_polynomial(context: Context, proof: Proof) -> Proof:
    e, op = proof.claim
    context.algebra.check_defined(e)
    form, sign, op = context.algebra.form(e), -1 if op in _MIRROR else 1, _MIRROR.get(op, op)
    kept, factors, signs = form.num, factor(form.num)[1], [proof]
    if form.den != 1:
        den = form.write(form.den)
        found = context.sign(den, strict=True) if op not in ("=", "!=") else None
        signs.append(found[1] if found else need(context.side(Fact(den, "!="))))
        if found or op in ("=", "!="):
            e, sign = times(e, den), sign * (found[0] if found else 1)
        else:
            e, kept = times(e, den**2), kept * form.den
    for poly, k in factors if len(factors) > 1 else ():
        if found := context.sign(form.write(poly), strict=True):
            e, kept, sign = e / power(form.write(poly), k), kept / poly**k, sign * found[0] ** k
            signs.append(found[1])
    scale = sign * content(kept)
    tidy = Fact(form.write(kept / scale), op)
    return proof if tidy == proof.claim else context.equal(tidy, times(1 / scale, e), *signs)


def modulus_gap(context: Context, modulus: Expr, side: int) -> Proof:
    """|u| ∓ u ≥ 0."""
    u = modulus.args[0]
    claim = Fact(modulus - signed(side, u), ">=")
    ways = {op: times(s - side, u) for op, s in ((">=", 1), ("<=", -1))}
    return context.cases(
        claim, u, {op: context.equal(claim, e, assume(Fact(u, op))) for op, e in ways.items()}
    )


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


def solution(context: Context) -> tuple[Expr, Expr, Proof, Fact] | None:
    """A symbol that an equation gives in terms of the others, with its value and the proof of that."""
    if "solution" not in context.memory:
        context.memory["solution"] = None
        inner = {s for f in context.facts for p in parts(f.expr) if _is_atom(p) for s in p.symbols}
        options = [
            (bool(pair[0].symbols), name in inner, _bounded_by(context, name), pair[1].size, name, fact, pair)
            for fact in context.facts
            if fact.op == "="
            for name in sorted(fact.expr.symbols)
            if (pair := solvable(fact.expr, symbol(name)))
        ]
        for *_, name, fact, (a, b) in sorted(options, key=lambda option: option[:5]):
            others, x = context.having(f for f in context.facts if f != fact), symbol(name)
            plain = others.having(f for f in others.facts if f.op != "=")
            if nonzero := plain.side(Fact(a, "!="), 0) or others.side(Fact(a, "!="), 1):
                with suppress(Refused):
                    value = plain.algebra.form(-b / a).write()
                    proof = others.equal(Fact(x - value, "="), fact.expr / a, assume(fact), nonzero)
                    context.memory["solution"] = x, value, proof, fact
                    break
    return context.memory["solution"]


def _is_atom(e: Expr) -> bool:
    return e.op in ("exp", "log", "abs", "sin", "cos", "atan") or (e.op == "^" and e.args[1].op != "num")


def _bounded_by(context: Context, name: str) -> int:
    return sum(name in fact.expr.symbols for fact in context.facts)


def solve_equation(goal: Goal) -> Proof | None:
    return substituted(goal, *found) if (found := solution(goal.context)) else None


def split_equation(goal: Goal) -> Proof | None:
    """An equation that cannot be solved as it is: a factor, or a coefficient, is 0 or is not."""
    context = goal.context
    for fact in (fact for fact in context.facts if fact.op == "="):
        form = context.algebra.form(fact.expr)
        constant, factors = factor(form.num)
        if (
            len(factors) == 1 and (k := factors[0][1]) > 1 and form.den == 1
        ):  # a power is 0 only with its base
            zero = Fact(form.write(factors[0][0]), "=")
            false = context.equal(fact.opposite(), times(constant, zero.expr**k), assume(zero.opposite()))
            cases = {"=": assume(zero), "!=": context.absurd(zero, false, assume(fact))}
            rest = context.having(other for other in context.facts if other != fact)
            return Entered(rest, [context.cases(zero, zero.expr, cases)]).prove(goal, goal.fact, same=True)
        pairs = filter(None, (solvable(fact.expr, symbol(name)) for name in sorted(fact.expr.symbols)))
        options = [form.write(poly) for poly, _ in factors] if len(factors) > 1 else [a for a, _ in pairs]
        if options:
            on = min(options, key=lambda e: e.size)
            return split(
                goal, on, [op for op in "=><" if SIGNS[op] & context.known.signs(on)], 0, *cited(context, on)
            )
    return None


def cited(context: Context, e: Expr) -> list[Proof]:
    """The hypotheses that the known signs of e come from."""
    op = min((op for op in SIGNS if context.known.has(e, op)), key=lambda op: len(SIGNS[op]))
    return context.evident(Fact(e, op)) or []


def contradiction(goal: Goal) -> Proof | None:
    """One fact is false where the others hold."""
    context = goal.context
    for fact in reversed(context.facts):
        others = context.having(f for f in context.facts if f != fact)
        opposite = Fact(fact.expr, "!=") if fact.op == "=" else fact.opposite()
        if others.about(fact.expr.symbols).points.count or len(context.facts) < 3:
            if proof := others.prove(opposite, goal.depth):
                return context.absurd(goal.fact, assume(fact), proof)
        elif proof := others.prove(FALSE, goal.depth):
            return context.absurd(goal.fact, proof)
    return None


def contrapositive(goal: Goal) -> Proof | None:
    """Where a fact bounds no symbol directly, deny the goal and refute that fact."""
    if any(slot.tests for slot in goal.context.region.slots):
        return split(goal, goal.f, (goal.fact.opposite().op, goal.fact.op), 1)
    return None


def forget(goal: Goal) -> Proof | None:
    """Drop the facts that link the goal to other symbols, if it seems to hold without them."""
    context = goal.context
    own = context.prover.context(
        (f for f in context.facts if f.expr.symbols <= goal.f.symbols), goal.f.symbols
    )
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
    needed = sorted(
        (h for h in proof.hypotheses if h.expr.symbols & names), key=lambda h: (h.expr.size, h.op, show(h))
    )
    proofs = [need(context.side(fact.replace(values), depth)) for fact in needed]
    return context.step(
        "substitution",
        proof.claim.replace(values),
        [proof, *(each for each in proofs if each.rule != "hypothesis")],
        values={x.value: value for x, value in values.items()},
    )
