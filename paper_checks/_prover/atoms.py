"""Methods that remove a modulus, a root, a power or a logarithm."""

from .._checker.expressions import ONE, PI, ZERO, Expr, Fact, parts, rational, replace, symbol
from .._checker.normal import Poly
from .._checker.rules import LAWS
from .._checker.text import parse_relations, show
from .floats import has_part
from .forms import by_monomials, by_powers, moduli, root_of, signed, times, used
from .hypotheses import instance, split, supposing
from .ranges import guessed
from .search import Goal, Proof, assume, positive, rationed


def branches(goal: Goal) -> Proof | None:
    """Each sign of the inside of a modulus, in the goal or else in a fact."""
    for fact in (goal.fact, *goal.context.facts):
        if found := moduli(fact.expr):
            return split(goal, found[0].args[0], (">=", "<"))
    return None


def _at_and_inside(goal: Goal, fact: Fact) -> Proof:
    """A fact ≥ 0 holds with equality, or strictly."""
    return split(goal, fact.expr, ("=", ">"), 0, assume(fact))


def closed_fact(goal: Goal, roots: bool) -> Fact | None:
    """A fact ≥ 0 that keeps the base of a power from being positive. A root counts only if `roots`."""
    context = goal.context
    for part in parts(goal.f):
        if part.op != "^":
            continue
        base, exponent = part.args
        if exponent.op == "num" or (not roots and rational(exponent) is not None):
            continue
        if not base.symbols or context.algebra.has(base, ">"):
            continue
        closed = [fact for fact in context.facts if fact.op == ">=" and fact.expr.symbols & base.symbols]
        for fact in sorted(closed, key=lambda fact: fact.expr.size):
            boundary = supposing(context, Fact(fact.expr, "="))
            if not boundary.is_empty() and boundary.context.hopeless(Fact(base, ">")):
                return fact
    return None


def zero_base(goal: Goal) -> Proof | None:
    """Set apart the boundary on which the base of a power is 0."""
    fact = closed_fact(goal, roots=True)
    return _at_and_inside(goal, fact) if fact else None


@rationed
def face(goal: Goal) -> Proof | None:
    """Set apart any boundary."""
    for fact in goal.context.facts:
        if fact.op == ">=" and fact.expr.symbols & goal.f.symbols:
            return _at_and_inside(goal, fact)
    return None


def unequal(goal: Goal) -> Proof | None:
    """A fact ≠ 0 holds with either sign."""
    for fact in goal.context.facts:
        if fact.op == "!=":
            return split(goal, fact.expr, (">", "<"), 0, assume(fact))
    return None


def compare(goal: Goal) -> Proof | None:
    """One increasing function at two arguments; or at one, against something that its inverse can take."""
    form, context = goal.form, goal.context
    atoms = [(i, atom) for i, atom in used(form) if atom.symbols] or used(form)
    i, atom = atoms[-1]
    if len(atoms) > 3 or form.num.degrees()[i] > 1 or atom.op not in ("exp", "log", "atan", "^"):
        return None
    rest, weight = by_powers(form.num, i)
    scale = form.write(weight)
    if scale.symbols or not (found := context.sign(scale, strict=True)):
        return None
    sign, _ = found
    other = context.algebra.form(form.write(-rest) / scale).write()  # f = scale·(atom − other)
    cost = 0
    if other.op != atom.op or other.args[1:] != atom.args[1:]:
        cost = 1 if other.symbols else 0
        apart = atom.args[0].symbols and not atom.args[0].symbols & other.symbols
        if not apart or goal.depth < cost or (atom.op == "atan" and other is not ZERO):
            return None
        argument = _inverse(atom, other)
        context.algebra.check_defined(argument)
        other = Expr(atom.op, context.algebra.form(argument).write(), *atom.args[1:])
    left, right = (atom, other) if sign > 0 else (other, atom)
    below = goal.sub(left.args[0] - right.args[0], cost)
    rises = context.step("increasing", Fact(left - right, goal.fact.op), (), [below], left=left, right=right)
    return goal.equals(times(form.write(sign * weight), rises.claim.expr), rises)


def _inverse(atom: Expr, value: Expr) -> Expr:
    """The argument at which the atom's function takes the value. For atan, the value must be 0."""
    match atom.op:
        case "exp":
            return Expr("log", value)
        case "log":
            return Expr("exp", value)
        case "^":
            return value ** (ONE / atom.args[1])
    return ZERO


def trigonometric(goal: Goal) -> Proof | None:
    """The range of sin, cos or atan, and the signs of sin and cos."""
    if len(goal.form.num) > 2:
        return None
    for _, atom in used(goal.form):
        if atom.op in ("sin", "cos") and (proof := _at_most_one(goal, atom)):
            return proof
        if atom.op in ("sin", "cos", "atan") and (proof := _by_a_law(goal, atom)):
            return proof
    return None


def _at_most_one(goal: Goal, atom: Expr) -> Proof | None:
    """1 ± sin u is half of (1 ± sin u)² + cos² u, and likewise for cos."""
    for sign in (1, -1):
        if goal.context.algebra.form(goal.f - 1 - signed(sign, atom)).num == 0 and not goal.strict:
            other = Expr("cos" if atom.op == "sin" else "sin", atom.args[0])
            return goal.equals((goal.f**2 + other**2) / 2)
    return None


def _by_a_law(goal: Goal, atom: Expr) -> Proof | None:
    """The goal is a multiple of one of the checker's laws, at the atom's angle or a reflection of it."""
    context, u = goal.context, atom.args[0]
    for text in LAWS:
        if not text.startswith(f"{atom.op}("):
            continue
        law = context.step("law", parse_relations(text)[0].fact())
        conditions = sorted(law.hypotheses, key=show)
        for angle in (u, -u, u - PI, PI - u, u + PI):
            at = {symbol("x"): angle}
            ratio = context.algebra.constant(goal.f / replace(law.claim.expr, at))
            if ratio and ratio > 0 and not any(context.hopeless(fact.replace(at)) for fact in conditions):
                found = instance(context, law, at)
                return goal.equals(times(ratio, found.claim.expr), found)
    return None


@rationed
def name_root(goal: Goal) -> Proof | None:
    """A new symbol w ≥ 0 for a root, with w^q equal to its base: an equation that can often be solved."""
    context = goal.context
    roots = [part for part in parts(goal.f) if root_of(part) > 1]
    if not roots:
        return None

    def simplicity(root: Expr) -> tuple[bool, bool, int, int]:
        return root.args[0].op == "var", bool(root.symbols), -root.depth, root_of(root)

    atom, w = max(roots, key=simplicity), context.fresh("r")
    facts = [positive(w, context.algebra.has(atom, ">")), Fact(w ** root_of(atom) - atom.args[0], "=")]
    if not atom.symbols:
        for bound in guessed(context, atom, []):
            if rational(bound.value) is not None and bound.value is not ZERO:
                facts.append(bound.gap.replace({atom: w}))
    return _named(goal, {atom: w}, facts)


@rationed
def name_angle(goal: Goal) -> Proof | None:
    """New symbols for the sine and cosine of an angle that occurs nowhere else, on the unit circle."""
    s, c = goal.context.fresh("s"), goal.context.fresh("c")
    for u in dict.fromkeys(atom.args[0] for _, atom in used(goal.form) if atom.op in ("sin", "cos")):
        names = {Expr("sin", u): s, Expr("cos", u): c}
        if not replace(goal.f, names).symbols & u.symbols:
            return _named(goal, names, [Fact(s**2 + c**2 - 1, "=")])
    return None


def _named(goal: Goal, names: dict[Expr, Expr], facts: list[Fact]) -> Proof:
    """Prove the goal with new symbols for some atoms, of which these facts are then known."""
    context = goal.context
    touched = [fact for fact in context.facts if names.keys() & set(parts(fact.expr))]
    inner = supposing(context.without(touched), *facts, *(fact.replace(names) for fact in touched))
    proof = inner.prove(goal, goal.fact.replace(names))
    return instance(context, proof, {w: atom for atom, w in names.items()})


def plain_root(goal: Goal) -> bool:
    """Whether the goal has the root of a symbol, which `name_root` removes without loss."""
    return any(root_of(part) > 1 and part.args[0].op == "var" for part in parts(goal.f))


def _two_sides(goal: Goal, part: Poly) -> list[tuple[Expr, Expr]]:
    """The two ways to write the numerator as a − b, with this part of it alone on one side."""
    form = goal.form
    rest = form.num - part
    return [(form.write(part), form.write(-rest)), (form.write(rest), form.write(-part))]


@rationed
def raising(goal: Goal) -> Proof | None:
    """a ≥ b if a ≥ 0 and, wherever b > 0, a^q ≥ b^q. One of a and b holds a q-th root."""
    form = goal.form
    roots = [(i, root_of(atom)) for i, atom in used(form) if 1 < root_of(atom) <= 4]
    for i, q in reversed(roots):
        without, *others = by_powers(form.num, i)
        if sum(poly != 0 for poly in others) > 1 or without == 0:
            continue
        for a, b in _two_sides(goal, without):
            if not goal.context.hopeless(Fact(a, ">=")):
                return _raised(goal, a, b, q)
        return split(goal, form.write(without), (">=", "<"), 1)
    return None


def _raised(goal: Goal, a: Expr, b: Expr, q: int) -> Proof:
    context = goal.context
    above = goal.sub(Fact(a, ">="))
    if goal.points.signs(b) == {1} and (below := context.side(Fact(b, ">="))):
        return _increasing(goal, a, b, a**q, b**q, goal.sub(a**q - b**q, 0), above, below)
    larger = supposing(context, Fact(b, ">=")).prove(goal, Fact(a**q - b**q, goal.fact.op), 1)
    cases = {
        ">=": _increasing(goal, a, b, a**q, b**q, larger, above, assume(Fact(b, ">="))),
        "<": goal.equals(Expr("+", a, -b), above, assume(Fact(b, "<"))),
    }
    return context.cases(goal.fact, b, cases)


def _increasing(goal: Goal, a: Expr, b: Expr, left: Expr, right: Expr, *signs: Proof) -> Proof:
    """The goal, which equals a − b, from the sign of left − right."""
    found = goal.context.step("increasing", Fact(a - b, goal.fact.op), (), signs, left=left, right=right)
    return found if found.claim == goal.fact else goal.equals(a - b, found)


def _power_groups(goal: Goal) -> list[tuple[Poly, Poly]]:
    """The numerator's monomials in exponentials and in powers other than roots, with their coefficients."""
    form = goal.form
    powers = [i for i, atom in used(form) if atom.op == "exp" or (atom.op == "^" and root_of(atom) < 2)]
    return by_monomials(form, form.num, powers) if powers else []


def two_powers(goal: Goal) -> bool:
    """Whether the numerator compares a product of powers with another, or a power xᵖ with a single term."""
    groups = _power_groups(goal)
    if len(groups) != 2:
        return False
    plain = [weight for monomial, weight in groups if monomial == 1]
    has_power = any(atom.op == "^" and root_of(atom) < 2 for _, atom in used(goal.form))
    return not plain or (has_power and len(plain[0]) == 1)


@rationed
def logarithms(goal: Goal) -> Proof | None:
    """For positive a and b, a − b has the sign of log a − log b."""
    context, groups = goal.context, _power_groups(goal)
    if len(groups) < 2:
        return None
    for monomial, weight in groups:
        for a, b in _two_sides(goal, monomial * weight):
            if context.hopeless(Fact(a, ">")):
                continue
            if not context.hopeless(Fact(b, ">")):
                signs = goal.all([Fact(a, ">"), Fact(b, ">")], 0)
                left, right = Expr("log", a), Expr("log", b)
                cost = 0 if two_powers(goal) else 1
                return _increasing(goal, a, b, left, right, goal.sub(left - right, cost), *signs)
            if not context.hopeless(Fact(b, ">=")) and (fact := _boundary_of_zeros(goal, b)):
                return _at_and_inside(goal, fact)
    return None


def _boundary_of_zeros(goal: Goal, e: Expr) -> Fact | None:
    """A fact ≥ 0 on whose boundary e seems to vanish."""
    for fact in goal.context.facts:
        if fact.op == ">=" and supposing(goal.context, Fact(fact.expr, "=")).context.points.vanishes(e):
            return fact
    return None


def exponentials(goal: Goal) -> Proof | None:
    """A sum has the sign of its exponential less 1. That helps where it removes logarithms."""
    form = goal.form
    logs = [atom for i, atom in used(form) if atom.op == "log" and _has_a_small_weight(form.num, i)]
    only_logs = len(form.num) == len(logs)
    if not logs or not (only_logs or any(has_part(atom, "exp") for atom in logs)):
        return None
    left, right = Expr("exp", goal.f), Expr("exp", ZERO)
    return _increasing(goal, goal.f, ZERO, left, right, goal.sub(left - right, 0 if only_logs else 1))


def _has_a_small_weight(poly: Poly, i: int) -> bool:
    """Whether the i-th atom occurs only as a small multiple, which becomes an exponent."""
    _, weight, *higher = by_powers(poly, i)
    return not higher and weight.is_constant() and abs(weight.leading_coefficient()) <= 20
