"""What to tell the author of a step that is not proved. Nothing here bears on a verdict."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import islice

from .._checker.expressions import Expr, Relation, number, parts
from .._checker.limits import WORK
from .._checker.text import show
from .._telling import pretty
from .._telling.counterexample import both_sides, failing
from .checks import Check, glance
from .coverage import Refutation
from .defined import Need
from .linking import CONTRADICTORY, Linked, Task
from .rows import Row
from .rules import Argument, Citation, citations_of
from .setting import names_in
from .steps import Entry
from .terms import K
from .witnesses import doubt, values_at
from .wording import names_of, with_norms

_MOST_CANDIDATES = 10
_WORK = WORK // 3


def reason(row: Row) -> str:
    """Why it is not proved, and what may help."""
    unproved = [check for check in row.checks if check.status != "proved"]
    if not unproved:
        return row._checked[1]
    failed = min(unproved, key=lambda check: (check.role == "claim", check.status != "refuted"))
    if row._task is None or row.grade:
        return failed.trouble
    found = row._refutation
    if found and found.place and not found.place.example.name:
        return " ".join(filter(None, [_on_a_run(row._entry, found), _unmet_condition(row), row._hint]))
    if found and found.place:
        return " ".join(filter(None, [f"It fails in the example `{found.place.example.name}`.", row._hint]))
    if row._linked.undefined:
        return _undefined(row._entry, row._task, row._linked.undefined[0])
    if row.status == "undecided" and row._linked.gave_up:
        return " ".join(
            filter(None, [_resisted(row._entry, row._linked, failed), _unmet_condition(row), row._hint])
        )
    return ". ".join(filter(None, [failed.trouble, row._hint]))


def hint(row: Row) -> str:
    """Earlier statements that would close the gap. None is sought if other constants are being tried."""
    entry, proof = row._entry, row._proof
    if row._task is None or row.false or entry.defines or proof._values != proof._document.constants:
        return ""
    steps = list(entry.scope.steps.values())
    earlier = [each for each in steps[: steps.index(entry)] if each.meant and not each.grade]
    ids = _missing_citations(entry, row._task, earlier, lambda id: proof[id].status == proof[id].expected)
    return f"It would follow if it also cited {' and '.join(map(repr, ids))}." if ids else ""


def _on_a_run(entry: Entry, found: Refutation) -> str:
    """A counterexample that the search found, and the two sides there."""
    assert found.place and found.check.outcome and found.check.outcome.checked
    checked, place, names = found.check.outcome.checked, found.place, entry.scope.notation.quantities
    claim = entry.meant[0].claims[found.claim]
    varies = {index for e in parts(claim.lhs, claim.rhs) if e.op == "var" for index in names[e.value].over}
    where = [f"at k = {place.k}"] if "k" in varies or place.k else []
    if len(entry.written[0].claims) > 1:
        where.append(f"in {pretty((entry.written[0].claims[found.claim],), names)}")
    outcome = ", ".join([*where, both_sides(failing(checked), checked)])
    if not place.example.says:
        return f"{outcome[0].upper()}{outcome[1:]}."
    return f"{place.example.says} Then {outcome}."


def _resisted(entry: Entry, linked: Linked, failed: Check) -> str:
    """For a step that is neither proved nor refuted."""
    names = names_of(entry.scope)
    lines = [f"It is neither proved nor refuted: {linked.gave_up}, and no counterexample was found."]
    if failed.outcome is None:
        return f"{lines[0]} {failed.trouble}"
    if failed.role == "claim" and failed.status == "undecided":
        lines += _undefined_point(failed, names)
    if linked.gave_up != CONTRADICTORY:
        lines.append(
            "Split it into smaller steps; if it needs a “for all” at a new point, name that by `with`."
        )
    return " ".join(lines)


def _undefined_point(check: Check, names: Collection[str]) -> list[str]:
    """Only a point of plain symbols is named. A sum's value there might be one that it cannot have."""
    from .._prover.outcome import search
    from .._prover.undefined import gaps

    for gap in islice(gaps(check.question, lambda question, work: search(question, work=work)), 1):
        term = check._in_terms(Relation(gap.term, "=", gap.term)).lhs
        point = {check.terms[name]: x for name, x in (gap.point or {}).items() if name in gap.term.symbols}
        if term.op == "^" and "k" in term.args[1].symbols:
            continue  # in a question k is real, and 0⁰ is undefined. Neither is so in a file
        if K in point and point[K].op != "num":
            continue
        if point and all(e.op in ("var", "next", "first") for e in point):
            return [f"{pretty(term, names)} is undefined{_at(point, names)}."]
    return []


def _unmet_condition(row: Row) -> str:
    """The first condition or guard of a citation that does not follow as the step is written."""
    for check in row._posed:
        if check.role == "condition" and glance(check, WORK // 100) == "refuted":
            goal = " and ".join(show(check._in_terms(each)) for each in check.question.relations)
            return f"As it is written, the condition {goal} ({check.about}) was not shown."
    return ""


def _undefined(entry: Entry, task: Task, need: Need) -> str:
    """The point is one at which the step's unconditional citations hold."""
    names = names_of(entry.scope)
    unconditional = {each.id for each in task.cited if not each.meant[0].conditions}
    by = tuple(each for each in task.hints.by if each.id in unconditional and not (each.rule or each.values))
    check = replace(task, statement=need.statement, argument=Argument(by)).posed[-1]
    term, wanted = pretty(with_norms(need.term), names), pretty(need.statement.claims, names)
    advice = f"Cite a statement that gives {wanted}, or add that under `if`."
    if check.status != "refuted" or doubt(check, Argument(), task.known, task.language):
        return f"{term} may be undefined. {advice}"
    own = {check.terms[name] for r in check.question.relations for name in r.lhs.symbols | r.rhs.symbols}
    point = {e: number(x) for e, x in values_at(check).items() if e in own}
    return f"{term} is undefined{_at(point, names)}. {advice}"


def _at(point: dict[Expr, Expr], names: Collection[str]) -> str:
    return (
        " at " + ", ".join(pretty((Relation(e, "=", x),), names) for e, x in point.items()) if point else ""
    )


def _missing_citations(
    entry: Entry, task: Task, earlier: Sequence[Entry], holds: Callable[[str], bool]
) -> list[str]:
    """Earlier statements that would close the gap: those of the likeliest that the search uses."""
    names = names_in(entry).union(*(names_in(each) for each in earlier if each.id in task.known))

    def distance(other: Entry) -> tuple[int, int]:
        own = {name for name in names_in(other) if entry.scope.notation.quantities[name].kind != "variable"}
        return len(own - names), -earlier.index(other)

    others = [each for each in earlier if each.id not in task.known and names_in(each) & names]
    others = [each for each in sorted(others, key=distance)[:_MOST_CANDIDATES] if holds(each.id)]

    def used(offered: list[Entry]) -> list[Entry]:
        hints = replace(task.hints, by=(*task.hints.by, *(Citation(each.id, id=each.id) for each in offered)))
        wider = replace(task, hints=hints, cited=(*task.cited, *offered), work=_WORK)
        ids = {
            citation.id for lemma in wider.searched()[0].lemmas for citation in citations_of(lemma.argument)
        }
        return [each for each in offered if each.id in ids]

    needed = used(others) if others else []
    for each in needed[:3] if len(needed) > 1 else ():
        if used([each]):
            return [each.id]
    return [each.id for each in needed]
