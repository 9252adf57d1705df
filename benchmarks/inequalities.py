"""The share of well-known inequalities that is proved, and the time, beside z3 on the algebraic ones.
Then the length of the printed proofs.

Run: python benchmarks/inequalities.py (needs the bench extra). We get the default work, and z3 10 s.
"""

import math
import operator
import re
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import z3

from paper_checks._checker.certificate import Question
from paper_checks._checker.expressions import BASIC, Expr, Fact, parts, rational
from paper_checks._checker.normal import Algebra
from paper_checks._checker.text import parse_domain, parse_relations
from paper_checks._prover.decide import settle
from paper_checks._telling import tell
from paper_checks._telling.formulas import sides
from paper_checks._telling.lines import WIDTH

LIMIT = 10
SETS = {"R": "(-oo, oo)", "P": "(0, oo)", "N": "[0, oo)"}
TESTS = {">": operator.gt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne}


def questions() -> Iterator[tuple[str, str, Question]]:
    group = ""
    for line in Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            group = line.strip("[]")
        elif line and not line.startswith("#"):
            name, relation, ranges, *given = line.split(" ; ")
            pairs = (each.split(" in ") for each in re.split(r", (?=[\w ]+ in )", ranges))
            domain = ", ".join(f"{x} in {SETS.get(span, span)}" for xs, span in pairs for x in xs.split())
            hypotheses = parse_relations(*given) if given else ()
            yield group, name, Question(parse_relations(relation), parse_domain(domain), hypotheses)


def for_z3(question: Question) -> z3.Solver | None:
    """The denial of an algebraic question, with a new variable for each root. Definedness is not asked."""
    solver = z3.SolverFor("QF_NRA")
    solver.set(timeout=1000 * LIMIT)

    def term(e: Expr) -> Any:
        if e.op in ("num", "var"):
            return z3.Real(e.value) if e.op == "var" else z3.RealVal(str(e.value))
        if e.op == "^" and (k := rational(e.args[1])) is not None and k > 0:
            root = term(e.args[0])
            if k.q > 1:
                base, root = root, z3.Real(f"root {id(e.args[0])} {k.q}")
                solver.add(root >= 0, math.prod([root] * int(k.q)) == base)
            return math.prod([root] * int(k.p))
        combine: dict[str, Callable[..., Any]] = {"+": z3.Sum, "*": z3.Product, "/": operator.truediv}
        return (combine | {"neg": operator.neg, "abs": z3.Abs})[e.op](*map(term, e.args))

    def holds(fact: Fact) -> Any:
        return TESTS[fact.op](term(fact.expr), 0)

    try:
        (chart,) = question.charts()
        solver.add(*map(holds, chart), z3.Not(z3.And([holds(r.fact()) for r in question.relations])))
    except KeyError:
        return None
    return solver


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def summary(results: list[tuple[bool, float]]) -> str:
    times = [seconds for proved, seconds in results if proved]
    median = 1000 * statistics.median(times)
    return f"{len(times)} of {len(results)}, median {median:.0f} ms, slowest {max(times):.1f} s"


def is_unevaluated(e: Expr) -> bool:
    """Such as exp(0), 0 + 1, 1·x or −(−2). A named function's value, such as g(0), is not."""
    values = [rational(arg) for arg in e.args]
    if e.op == "neg":
        return e.args[0].op == "neg" or values == [0]
    if e.op in ("+", "*"):
        numbers = [value for value in values if value is not None]
        return len(numbers) > 1 or 0 in numbers or (e.op == "*" and 1 in numbers)
    if e.op == "^" and (values[0] in (0, 1) or values[1] in (0, 1)):
        return True
    is_plain = all(not part.args or part.op in (*BASIC, "+", "*", "/", "^", "neg") for part in parts(e))
    return is_plain and not e.symbols and rational(e) is None and Algebra().constant(e) is not None


def tellings(certificates: dict[str, dict[str, Any]]) -> str:
    """How the printed proofs read. A line is one of a terminal, and the statement is not counted."""
    lengths, unevaluated, by_machine = [], [], []
    for name, certificate in certificates.items():
        told = tell(certificate)
        lengths.append(len(told.text(WIDTH - 2)))
        formulas = [part for line in told.lines for part in line.parts if isinstance(part, Expr | tuple)]
        if any(map(is_unevaluated, parts(*(side for formula in formulas for side in sides(formula))))):
            unevaluated.append(name)
        if "by machine" in " ".join(str(told).split()):
            by_machine.append(name)
    return (
        f"Printed proofs: median {statistics.median(lengths):g} lines, longest {max(lengths)}; "
        f"{sum(length <= 5 for length in lengths)} of {len(lengths)} have at most 5\n"
        f"  with an unevaluated constant: {', '.join(unevaluated) or 'none'}\n"
        f"  with a step that is left to the machine: {', '.join(by_machine) or 'none'}"
    )


def main() -> None:
    import scipy.optimize  # noqa: F401  (so that no question pays for the import)

    groups: dict[str, dict[str, list[tuple[bool, float]]]] = {}
    certificates = {}
    for group, name, question in questions():
        rows = groups.setdefault(group, {"all": [], "algebraic": [], "algebraic, by z3": []})
        verdict, seconds = timed(settle, question)
        assert verdict.status != "refuted", name
        if verdict.certificate:
            certificates[name] = verdict.certificate
        rows["all"].append((verdict.status == "proved", seconds))
        line = f"{name:32} {verdict.status:10} {seconds:6.2f} s"
        if (solver := for_z3(question)) is not None:
            answer, seconds = timed(solver.check)
            assert answer != z3.sat, name
            rows["algebraic"].append(rows["all"][-1])
            rows["algebraic, by z3"].append((answer == z3.unsat, seconds))
            line += f"   z3: {'proved' if answer == z3.unsat else 'undecided':10} {seconds:6.2f} s"
        print(line, flush=True)
    for group, rows in groups.items():
        print(group, *(f"  {kind}: {summary(results)}" for kind, results in rows.items()), sep="\n")
    print(tellings(certificates))


if __name__ == "__main__":
    main()
