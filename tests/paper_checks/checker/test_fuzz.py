"""Seeded fuzzing of the parser and the checker against mpmath. FUZZ=100 makes the run 100 times as long."""

import copy
import json
import operator
import os
import random
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

import mpmath

from paper_checks._checker import certificate
from paper_checks._checker.expressions import SIGNS, Fact, basic, derivative
from paper_checks._checker.limits import Refused, within
from paper_checks._checker.normal import Algebra
from paper_checks._checker.rules import RULES
from paper_checks._checker.text import parse_domain, parse_expression, parse_relations, show

SCALE = int(os.environ.get("FUZZ", "1"))
STORED = json.loads(Path(__file__).with_name("format_1.json").read_text())
mp = mpmath.mp.clone()
mp.dps = 80
VALUES = [mp.mpf(k) / 8 for k in (0, 0, 8, 8, -8, 4, -4, 1, 2, 3, 6, 7, 9, 12, 16, -16, 24, -1, 40)]
TOKENS = "x β x' 0 2.5 1e3 + - * / ^ ** ( ) ( ) , | <= = ≥ and in or [ ] { } oo pi E log max sin ² \0 é . '"


class Unclear(Exception):
    """Rounding hides whether something is 0, or a number is too large."""


def value(e, point):
    """None where e is undefined. A sum that cancels to 60 digits is taken for 0."""
    if not e.args:
        return mp.pi if e.op == "pi" else point[e.value] if e.op == "var" else mp.mpf(int(e.value))
    args = [value(arg, point) for arg in e.args]
    if any(arg is None for arg in args):
        return None
    if any(arg and not 1e-25 < abs(arg) < 1e25 for arg in args) or (e.op == "exp" and abs(args[0]) > 50):
        raise Unclear
    u, v = args[0], args[-1]
    if e.op == "^":
        v = mp.nint(v) if abs(v - mp.nint(v)) < 1e-60 else v
        return u**v if u > 0 or (u == 0 < v) or (u < 0 and mp.isint(v)) else None
    if (e.op == "/" and v == 0) or (e.op == "log" and u <= 0):
        return None
    if e.op in ("+", "sin", "cos", "log"):
        result = sum(args) if e.op == "+" else getattr(mp, e.op)(u)
        return result if abs(result) > 1e-60 * max(1, *map(abs, args)) else mp.zero
    others = {"*": lambda *xs: mp.fprod(xs), "/": operator.truediv, "neg": operator.neg, "abs": abs}
    return (others.get(e.op) or getattr(mp, e.op))(*args)


def holds(fact, point):
    found = value(fact.expr, point)
    return found is not None and int(mp.sign(found)) in SIGNS[fact.op]


def audit(claim, hypotheses, rng):
    names = sorted(claim.expr.symbols.union(*(h.expr.symbols for h in hypotheses)))
    for _ in range(60 if names else 1):
        point = {name: rng.choice(VALUES) for name in names}
        with suppress(Unclear):
            assert not all(holds(h, point) for h in hypotheses) or holds(claim, point), (show(claim), point)


def tree(rng, depth):
    if depth == 0:
        return rng.choice(["x", "x", "y", "p", "1", "2", "1/2", "(x - 1)", "(x*y)", "pi", "0"])
    u, v = tree(rng, depth - 1), tree(rng, rng.randrange(depth))
    power = rng.choice(["2", "3", "-1", "(1/2)", "(2/3)", "(-3/2)", "p", "(1 - p)", "(2*p)"])
    calls = [f"{name}({u})" for name in ("log", "exp", "abs", "sin", "cos", "atan", "sqrt")]
    return rng.choice(
        [f"({u} {op} {v})" for op in "+-**/"] + [f"({u})^{power}"] * 4 + [*calls, f"max({u}, {v})"]
    )


def test_the_parser_only_refuses_and_reads_its_own_writing():
    rng, read = random.Random(0), 0
    for _ in range(3000 * SCALE):
        words = re.findall(r"\w+|\S", f"{tree(rng, 2)} <= {tree(rng, 1)}") if rng.random() < 0.7 else []
        for _ in range(rng.randrange(3) if words else 8):
            words.insert(rng.randint(0, len(words)), rng.choice(TOKENS.split(" ")))
        text = rng.choice(["", " "]).join(words)
        with suppress(Refused):
            parse_domain("x in " + text)
        try:
            relations = parse_relations(text)
        except Refused:
            continue
        assert parse_relations(" and ".join(map(show, relations))) == relations
        read += 1
    assert read > 300 * SCALE


def test_forms_signs_and_derivatives_agree_with_mpmath():
    rng, seen = random.Random(1), Counter()
    for _ in range(700 * SCALE):
        e, point = basic(parse_expression(tree(rng, 3))), {name: rng.choice(VALUES) for name in "xyp"}

        class Truthful(Algebra):
            def has(self, e, op, point=point):
                return super().has(e, op) or (rng.random() < 0.8 and holds(Fact(e, op), point))

        with suppress(Unclear, Refused):
            known = Truthful()
            known.check_defined(e)
            true, form = value(e, point), known.form(e).write()
            assert true is not None, show(e)
            assert abs(value(form, point) - true) <= 1e-30 * (1 + abs(true)), (show(e), show(form), point)
            assert int(mp.sign(true)) in known.signs(e), show(e)
            seen["forms"] += 1
            slope, near = value(derivative(e, "x"), point), value(e, point | {"x": point["x"] + 1e-22})
            if slope is not None and near is not None and "x" in e.symbols:
                assert abs((near - true) / 1e-22 - slope) < 1e-8 * (1 + abs(slope)), (show(e), point)
                seen["slopes"] += 1
    assert min(seen["forms"], 3 * seen["slopes"]) > 250 * SCALE


def altered(text, rng):
    """One number, name, sign or bracket changed."""
    places = list(re.finditer(r"\d+|\b[a-z]\b'*|<=|>=|[-+*/<>\[\]]", text))
    if not places:
        return "x > 0"
    found = rng.choice(places)
    swaps = {
        "+": "-",
        "-": "+",
        "*": "/",
        "/": "*",
        "<=": "<",
        ">=": ">",
        "<": ">",
        ">": "<",
        "[": "[-1+",
        "]": "+1]",
    }
    return text[: found.start()] + swaps.get(found[0], rng.choice("0123xyp")) + text[found.end() :]


def mutate(step, number, rng):
    key = rng.choice([*step, "claim", "is", "is"])
    old = step[key]
    if rng.random() < 0.1:
        step[key] = rng.choice(
            [None, 1, -1, 1.5, True, "", [], {}, [[]], [None], {"x": 1}, "x", [number + 1]]
        )
    elif key in ("rule", "is"):
        step[key] = rng.choice(list(RULES if key == "rule" else SIGNS))
    elif isinstance(old, list) and old:
        old[rng.randrange(len(old)) :] = rng.choice(
            [[], [rng.choice(list(SIGNS)) if key == "ops" else rng.randint(1, number)]]
        )
    elif isinstance(old, dict):
        old[rng.choice([*old, "x"])] = tree(rng, 1)
    elif isinstance(old, str):
        step[key] = new = altered(old, rng)
        step |= {other: new for other in ("claim", "equals") if step.get(other) == old}


def test_no_altered_step_yields_a_false_line():
    rng, seen = random.Random(2), Counter()
    for _ in range(300 * SCALE):
        steps = rng.choice(STORED)["steps"]
        steps = copy.deepcopy(steps[: rng.randint(1, len(steps))])
        mutate(steps[-1], len(steps), rng)
        whole = {"format": 1, "verdict": "proved", "relation": "0 = 0", "domain": "", "given": ""}
        with within(20):
            try:
                last = {"rule": "algebra", "claim": "0", "is": "=", "equals": "0"}
                line = certificate.verify(whole | {"steps": [*steps, last]}).lines[-2]
            except Refused:
                seen["refused"] += 1
                continue
        audit(*line, rng)
        seen["accepted"] += 1
    assert min(seen.values()) > 30 * SCALE


def test_no_altered_statement_is_accepted_unless_it_is_true():
    rng, seen = random.Random(3), Counter()
    for _ in range(100 * SCALE):
        changed, key = dict(rng.choice(STORED)), rng.choice(["relation", "domain", "domain", "given"])
        changed |= {key: altered(changed[key], rng)} | (
            {"point": None} if changed["verdict"] == "proved" else {}
        )
        try:
            checked = certificate.verify(changed)
        except Refused:
            seen["refused"] += 1
            continue
        seen["accepted"] += 1
        goals, charts = [r.fact() for r in checked.question.relations], list(checked.question.charts())
        if checked.verdict == "refuted":
            point = {name: value(e, {}) for name, e in checked.point.items()}
            assert any(all(holds(h, point) for h in chart) for chart in charts)
            assert not all(holds(goal, point) for goal in goals)
            goals = [Fact(goal.expr, "defined") for goal in goals]
        for goal, chart in ((goal, chart) for goal in goals for chart in charts):
            audit(goal, chart, rng)
    assert min(seen.values()) > 3 * SCALE
