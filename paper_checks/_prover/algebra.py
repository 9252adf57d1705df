"""Methods that rewrite a goal: its normal form, its denominator and its factors.

Each method takes a goal, and returns a proof, or None, or raises Stuck.
"""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from .._checker.expressions import ONE, ZERO, Expr, Fact, number
from .._checker.normal import factor
from .._checker.signs import Known
from .forms import content, power, signed, times, used
from .hypotheses import split
from .search import SIDE_DEPTH, Goal, Proof, need, rationed


def shape(goal: Goal) -> Proof | None:
    """The signs of the parts give the sign of the whole."""
    signs = goal.context.evident(goal.fact)
    if signs is None:
        return None
    depth = max(goal.depth, SIDE_DEPTH) if goal.fact.op == "defined" else SIDE_DEPTH
    return goal.context.step("algebra", goal.fact, (), signs, depth, equals=goal.f)


def other_relation(goal: Goal) -> Proof | None:
    """<, ≤, = and ≠, by way of > and ≥."""
    f, op = goal.fact
    if op == "!=":
        return _nonzero(goal)
    form = goal.form
    if op != "=":
        mirrored = form._replace(num=-form.num).write()
        return _scaled(goal, -1, goal.sub(Fact(mirrored, op.replace("<", ">")), 0, same=True))
    if form.num == 0:
        return goal.equals(ZERO)
    return goal.equals(f, *goal.all([Fact(f, ">="), Fact(f, "<=")], 0, same=True))


def _nonzero(goal: Goal) -> Proof | None:
    """f keeps one sign, or else none of its factors is 0."""
    for op in (">", "<"):
        if not goal.context.hopeless(Fact(goal.f, op)):
            return goal.equals(goal.f, goal.sub(Fact(goal.f, op), 0, same=True))
    form = goal.form
    constant, factors = factor(form.num)
    bases = [form.write(poly) for poly, _ in factors]
    if bases == [goal.f]:
        return None
    powers = [power(base, k) for base, (_, k) in zip(bases, factors, strict=True)]
    den = form.write(form.den)
    nonzero = [Fact(e, "!=") for e in (*bases, den) if e.symbols]
    return goal.equals(times(constant, *powers) / den, *goal.all(nonzero, 0))


def tidy(goal: Goal) -> Expr:
    """The normal form, without a numerical factor."""
    return goal.form._replace(num=goal.form.num / content(goal.form.num)).write()


def simplify(goal: Goal) -> Proof | None:
    if goal.form.num == 0:
        return goal.equals(ZERO)
    return _scaled(goal, content(goal.form.num), goal.sub(tidy(goal), 0, same=True))


def _scaled(goal: Goal, scale: int | fmpq, proof: Proof) -> Proof:
    """The goal is a multiple of what has been proved. Two algebraic steps in a row become one."""
    known = Known(each.claim for each in proof.signs)
    if proof.rule == "algebra" and known.has(proof.details["equals"], proof.claim.op):
        e, signs = proof.details["equals"], proof.signs
    else:
        e, signs = proof.claim.expr, (proof,)
    return goal.equals(-e if scale == -1 else times(scale, e), *signs)


def quotient(goal: Goal) -> Proof | None:
    """Multiply by a denominator of known sign, or else by its square."""
    form = goal.form
    den = form.write(form.den)
    if found := goal.context.sign(den, strict=True):
        sign, sign_proof = found
        above = form.write(sign * form.num)
        return goal.equals(above / signed(sign, den), goal.sub(above, 0, same=True), sign_proof)
    nonzero = need(goal.context.side(Fact(den, "!=")))
    above = form.write(form.num * form.den)
    return goal.equals(above / den**2, goal.sub(above, 0), nonzero)


def quick_quotient(goal: Goal) -> Proof | None:
    """The same, if the numerator needs no search. It gives a shorter proof than a derivative would."""
    return quotient(replace(goal, depth=0, direct=False))


def factored(goal: Goal) -> tuple[Expr, list[Fact]] | None:
    """The goal as a product, with a sign for each factor, if that looks true and is simpler."""
    if (key := ("factored", goal.fact)) not in goal.context.memory:
        goal.context.memory[key] = _factored(goal)
    return goal.context.memory[key]


def _factored(goal: Goal) -> tuple[Expr, list[Fact]] | None:
    """Factors that change sign stay together in `rest`. So does the largest, to keep a denominator."""
    form = goal.form
    constant, factors = factor(form.num)
    if [k for _, k in factors] in ([], [1]):
        return None
    largest = max((poly for poly, _ in factors), key=len)
    rest = form.num.context().constant(1 if constant > 0 else -1)
    taken_out, facts = [], []
    for poly, k in factors:
        e = form.write(poly)
        if k % 2 == 0 and not goal.strict:
            taken_out.append(power(e, k))
            continue
        signs = goal.points.signs(e)
        if len(signs) == 1 and (form.den == 1 or poly != largest):
            (sign,) = signs
            e = form.write(sign * poly)
            rest *= sign**k
            taken_out.append(power(e, k))
            facts.append(Fact(e, goal.fact.op))
            continue
        if k > 1:  # its even part
            taken_out.append(power(e, k - k % 2))
            if goal.strict:
                facts.append(Fact(e, "!="))
        if k % 2:
            rest *= poly
    last = form._replace(num=rest).write()
    if last is not ONE:
        facts.append(Fact(last, goal.fact.op))
    if not taken_out or any(map(goal.context.hopeless, facts)):
        return None
    return times(abs(constant), *taken_out, last), facts


def product(goal: Goal) -> Proof | None:
    """Prove the sign of each factor."""
    if not (found := factored(goal)):
        return None
    equals, facts = found
    return goal.equals(equals, *goal.all(facts, 0, same=True))


@rationed
def factor_cases(goal: Goal) -> Proof | None:
    """Two factors change sign together: take each sign of the simpler."""
    odd = [goal.form.write(poly) for poly, k in factor(goal.form.num)[1] if k % 2]
    changing = [e for e in odd if len(goal.points.signs(e)) == 2]
    if len(changing) < 2:
        return None
    return split(goal, min(changing, key=lambda e: e.size), (">", "<", "="), 1)


@rationed
def margin(goal: Goal) -> Proof | None:
    """f > 0 if f ≥ δ for some δ > 0."""
    if not goal.strict:
        return None
    margins = [Fraction(1, 100), Fraction(1, 10**30)]
    if [atom.op for _, atom in used(goal.form)] == ["var"]:  # cells decide this, however small δ is
        margins.append(Fraction(1, 10**300))
        depth = goal.depth
    elif (goal.points.estimate(goal.f)[0] > 1e-5).all():
        depth = goal.depth - 1
    else:
        return None
    for delta in map(number, margins):
        if proof := goal.context.prove(Fact(goal.f - delta, ">="), depth):
            return goal.equals(Expr("+", proof.claim.expr, delta), proof)
    return None
