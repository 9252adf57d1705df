"""Methods that remove a modulus, a root, a power or a logarithm."""

from .._checker.expressions import ONE, PI, ZERO, Expr, Fact, parts, rational, replace, symbol
from .._checker.normal import Poly
from .._checker.rules import LAWS
from .._checker.text import parse_relations
from .forms import by_monomials, by_powers, moduli, root_of, signed, times, used
from .hypotheses import instance, split, supposing
from .ranges import guessed
from .search import Goal, Proof, assume, positive


def kink(goal: Goal) -> Expr | None:
    """The inside of the first modulus in the goal."""
    return next((modulus.args[0] for modulus in moduli(goal.f)), None)


def branches(goal: Goal) -> Proof | None:
    """Each sign of the inside of a modulus, in the goal or else in a fact."""
    inside = [modulus.args[0] for fact in (goal.fact, *goal.context.facts) for modulus in moduli(fact.expr)]
    return split(goal, inside[0], (">=", "<")) if inside else None


def closed_fact(goal: Goal, roots: bool) -> Fact | None:
    """A fact ≥ 0 that keeps the base of a power from being positive."""
    for part in parts(goal.f):
        if part.op == "^" and part.args[1].op != "num" and (roots or rational(part.args[1]) is None):
            base = part.args[0]
            if base.symbols and not goal.context.algebra.has(base, ">"):
                closed = [f for f in goal.context.facts if f.op == ">=" and f.expr.symbols & base.symbols]
                for fact in sorted(closed, key=lambda fact: fact.expr.size):
                    face = supposing(goal.context, Fact(fact.expr, "="))
                    if not face.is_empty() and face.context.hopeless(Fact(base, ">")):
                        return fact
    return None


def zero_base(goal: Goal) -> Proof | None:
    fact = closed_fact(goal, roots=True)
    return split(goal, fact.expr, "=>", 0, assume(fact)) if fact else None


def face(goal: Goal) -> Proof | None:
    """A fact ≥ 0 holds with equality, or strictly."""
    for fact in (
        fact for fact in goal.context.facts if fact.op == ">=" and fact.expr.symbols & goal.f.symbols
    ):
        return split(goal, fact.expr, "=>", 0, assume(fact))
    return None


def unequal(goal: Goal) -> Proof | None:
    """A fact ≠ 0 holds with either sign."""
    for fact in (fact for fact in goal.context.facts if fact.op == "!="):
        return split(goal, fact.expr, "><", 0, assume(fact))
    return None


def compare(goal: Goal) -> Proof | None:
    """One increasing function at two arguments; or at one, against a number."""
    form, context = goal.form, goal.context
    atoms = [pair for pair in used(form) if pair[1].symbols] or used(form)
    i, atom = atoms[-1]
    if len(atoms) > 3 or form.num.degrees()[i] > 1 or atom.op not in ("exp", "log", "atan", "^"):
        return None
    rest, weight = by_powers(form.num, i)
    if (scale := form.write(weight)).symbols or not (sign := context.sign(scale, strict=True)):
        return None
    other = context.algebra.form(form.write(-rest) / scale).write()
    cost = 0
    if other.op != atom.op or other.args[1:] != atom.args[1:]:
        apart = atom.args[0].symbols and not atom.args[0].symbols & other.symbols
        if not apart or (other.symbols and not goal.depth) or (atom.op == "atan" and other is not ZERO):
            return None
        inverses = {"exp": Expr("log", other), "log": Expr("exp", other), "atan": other}
        inner = inverses.get(atom.op) or other ** (ONE / atom.args[1])
        context.algebra.check_defined(inner)
        cost = int(bool(other.symbols))
        other = Expr(atom.op, context.algebra.form(inner).write(), *atom.args[1:])
    left, right = (atom, other) if sign[0] > 0 else (other, atom)
    below = goal.sub(left.args[0] - right.args[0], cost)
    rises = context.step("increasing", Fact(left - right, goal.fact.op), (), [below], left=left, right=right)
    return goal.equals(times(form.write(sign[0] * weight), rises.claim.expr), rises)


def trigonometric(goal: Goal) -> Proof | None:
    """The range of sin, cos or atan, and the signs of sin and cos."""
    form, context = goal.form, goal.context
    for _, atom in (
        pair for pair in used(form) if pair[1].op in ("sin", "cos", "atan") and len(form.num) <= 2
    ):
        u = atom.args[0]
        for sign in (1, -1) if atom.op != "atan" else ():
            if context.algebra.form(goal.f - 1 - signed(sign, atom)).num == 0 and not goal.strict:
                other = Expr("cos" if atom.op == "sin" else "sin", u)
                return goal.equals((goal.f**2 + other**2) / 2)
        for text in (text for text in LAWS if text.startswith(atom.op + "(")):
            claim = parse_relations(text)[0].fact()
            for value in (u, -u, u - PI, PI - u, u + PI):
                ratio = context.algebra.constant(goal.f / replace(claim.expr, {symbol("x"): value}))
                law = context.step("law", claim)
                if (
                    ratio
                    and ratio > 0
                    and not any(context.hopeless(h.replace({symbol("x"): value})) for h in law.hypotheses)
                ):
                    found = instance(context, law, {symbol("x"): value})
                    return goal.equals(times(ratio, found.claim.expr), found)
    return None


def name_root(goal: Goal) -> Proof | None:
    """A new symbol w ≥ 0 for a root, with w^q equal to its base: an equation that can often be solved."""
    context = goal.context
    roots = [part for part in parts(goal.f) if root_of(part) > 1]
    if not roots:
        return None
    atom = max(
        roots, key=lambda root: (root.args[0].op == "var", bool(root.symbols), -root.depth, root_of(root))
    )
    w = context.fresh("r")
    facts = [positive(w, context.algebra.has(atom, ">")), Fact(w ** root_of(atom) - atom.args[0], "=")]
    numbers = [b for b in guessed(context, atom, []) if rational(b.value) is not None and b.value is not ZERO]
    facts += [b.gap.replace({atom: w}) for b in numbers if not atom.symbols]
    return _named(goal, {atom: w}, facts)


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
    rest = context.having(fact for fact in context.facts if fact not in touched)
    inner = supposing(rest, *facts, *(fact.replace(names) for fact in touched))
    return instance(context, inner.prove(goal, goal.fact.replace(names)), {w: a for a, w in names.items()})


def plain_root(goal: Goal) -> bool:
    """Whether the goal has the root of a symbol, which `name_root` removes without loss."""
    return any(root_of(part) > 1 and part.args[0].op == "var" for part in parts(goal.f))


def raising(goal: Goal) -> Proof | None:
    """a ≥ b if a ≥ 0 and, wherever b > 0, a^q ≥ b^q. One of a and b holds a q-th root."""
    form, context = goal.form, goal.context
    roots = [(i, root_of(atom)) for i, atom in used(form) if 1 < root_of(atom) <= 4]
    for i, q in reversed(roots):
        without, *others = by_powers(form.num, i)
        if sum(poly != 0 for poly in others) > 1 or without == 0:
            continue
        for top, bottom in ((without, without - form.num), (form.num - without, -without)):
            a, b = form.write(top), form.write(bottom)
            if context.hopeless(Fact(a, ">=")):
                continue
            above = goal.sub(Fact(a, ">="))
            if goal.points.signs(b) == {1} and (below := context.side(Fact(b, ">="))):
                return _increasing(goal, a, b, a**q, b**q, goal.sub(a**q - b**q, 0), above, below)
            larger = supposing(context, Fact(b, ">=")).prove(goal, Fact(a**q - b**q, goal.fact.op), 1)
            cases = {
                ">=": _increasing(goal, a, b, a**q, b**q, larger, above, assume(Fact(b, ">="))),
                "<": goal.equals(Expr("+", a, -b), above, assume(Fact(b, "<"))),
            }
            return context.cases(goal.fact, b, cases)
        return split(goal, form.write(without), (">=", "<"), 1)
    return None


def _increasing(goal: Goal, a: Expr, b: Expr, left: Expr, right: Expr, *signs: Proof) -> Proof:
    """The goal, which equals a − b, from the sign of left − right."""
    found = goal.context.step("increasing", Fact(a - b, goal.fact.op), (), signs, left=left, right=right)
    return found if found.claim == goal.fact else goal.equals(a - b, found)


def _power_groups(goal: Goal) -> list[tuple[Poly, Poly]]:
    form = goal.form
    powers = [i for i, atom in used(form) if atom.op == "exp" or (atom.op == "^" and root_of(atom) < 2)]
    return by_monomials(form, form.num, powers) if powers else []


def two_powers(goal: Goal) -> bool:
    """Whether the numerator compares one product of powers with another."""
    groups = _power_groups(goal)
    return len(groups) == 2 and all(monomial != 1 for monomial, _ in groups)


def logarithms(goal: Goal) -> Proof | None:
    """For positive a and b, a − b has the sign of log a − log b."""
    form, groups = goal.form, _power_groups(goal)
    for monomial, weight in groups if len(groups) > 1 else ():
        part = monomial * weight
        for top, bottom in ((part, part - form.num), (form.num - part, -part)):
            a, b = form.write(top), form.write(bottom)
            if not any(goal.context.hopeless(Fact(e, ">")) for e in (a, b)):
                signs, left, right = goal.all([Fact(a, ">"), Fact(b, ">")], 0), Expr("log", a), Expr("log", b)
                return _increasing(goal, a, b, left, right, goal.sub(left - right), *signs)
    return None


def exponentials(goal: Goal) -> Proof | None:
    """A sum has the sign of its exponential less 1. That helps where it removes logarithms."""
    form = goal.form
    logs = [
        atom
        for i, atom in used(form)
        if atom.op == "log" and (c := by_powers(form.num, i)[1:]) and len(c) == 1 and c[0].is_constant()
        if abs(c[0].leading_coefficient()) <= 20
    ]
    rest = len(form.num) > len(logs)
    if not logs or (rest and not any(part.op == "exp" for atom in logs for part in parts(atom))):
        return None
    left, right = Expr("exp", goal.f), Expr("exp", ZERO)
    return _increasing(goal, goal.f, ZERO, left, right, goal.sub(left - right, int(rest)))
