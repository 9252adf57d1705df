"""Spoil a proof in every small way, to show that each of its steps, and all that a step cites, is needed.

An id is removed from a step with all its instances at once. Rules and the hypothesis of an induction are left
alone, since the citation search would put them back.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from .._checker.expressions import ZERO, Relation
from .._checker.limits import WORK
from .checks import glance
from .proof import LinkedProof
from .rows import Row
from .rules import Argument, Citation, Statement
from .steps import Entry

_TRIVIAL = Statement((), (Relation(ZERO, "<=", ZERO),))


class Mutant(NamedTuple):
    step: str
    change: str
    entries: dict[str, Entry]  # those that it replaces

    def broken(self, proof: LinkedProof, results: Iterable[str]) -> Row | None:
        """A step behind the results that now fails, and so leaves one open; None if the mutant survives."""
        spoilt = proof._with({}, replace(proof._document, entries=proof._document.entries | self.entries))
        ids = {row.id for result in results for row in proof.behind(result)}
        rows = (spoilt[id] for id in self.entries if id in ids)
        return next((row for row in rows if not _holds(row)), None)


def _holds(row: Row) -> bool:
    """Nearly every mutant is false, so it gets a tenth of the usual work, and no counterexample."""
    if row._task is None:
        return row.status == row.expected
    linked = replace(row._task, work=WORK // 10).linked()
    return not row._unpinned and all(glance(check, WORK // 10) == "proved" for check in linked.checks)


def mutants(proof: LinkedProof, results: Iterable[str]) -> Iterator[Mutant]:
    """For each step behind the results: its statement made trivial, and each id that it cites removed."""
    ids = {row.id for result in results for row in proof.behind(result)}
    entries = [entry for entry in proof._document.entries.values() if entry.id in ids and not entry.grade]
    cited = {citation.id for entry in entries for citation in entry.citations}
    for entry in entries:
        if entry.id in cited or (entry.kind == "step" and entry.meant):
            yield Mutant(entry.id, "made trivial", _trivial(entry, entries))
        for id in dict.fromkeys(each.id for each in entry.citations if each.id in entry.scope.steps):
            yield Mutant(entry.id, f"without {id!r}", {entry.id: _without(entry, id)})


def _without(entry: Entry, id: str | None) -> Entry:
    return _edited(entry, lambda citation: None if citation.id == id else citation)


def _trivial(entry: Entry, entries: list[Entry]) -> dict[str, Entry]:
    def bare(
        citation: Citation,
    ) -> Citation:  # so that a user fails for want of the statement, not of a variable
        return replace(citation, values={}, pick=()) if citation.id == entry.id else citation

    users = [each for each in entries if any(citation.id == entry.id for citation in each.citations)]
    trivial = replace(entry, meant=(_TRIVIAL,) * len(entry.meant), argument=entry.argument and Argument())
    return {entry.id: trivial} | {each.id: _edited(each, bare) for each in users}


def _edited(entry: Entry, edit: Callable[[Citation], Citation | None]) -> Entry:
    def each(citations: tuple[Citation, ...]) -> tuple[Citation, ...]:
        return tuple(filter(None, map(edit, citations)))

    old = entry.argument or Argument()
    cases = tuple(case._replace(by=each(case.by)) for case in old.cases)
    return replace(
        entry, argument=replace(old, by=each(old.by), cases=cases, base=old.base and each(old.base))
    )
