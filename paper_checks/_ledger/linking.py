"""From a step to the questions that decide it: as it is written, or with the citations that a search finds.

This file is trusted only to ask every question. Those come from `rules`, `lemmas`, `defined` and `guards`.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from .. import _store
from .._checker.expressions import Relation, parts
from .._checker.limits import WORK, within
from .._checker.text import show
from . import defined, lemmas, witnesses
from .checks import Check, glance
from .guards import guarded
from .lemmas import Lemma
from .rules import (
    Argument,
    Citable,
    Citation,
    Known,
    Obligation,
    Statement,
    citations_of,
    normal,
    obligations,
    only,
)
from .setting import TAKEN, ends, sides
from .steps import Entry
from .terms import REALS, Language

_FIRST_TRY = WORK // 8  # for each question of a step as it is written, before the citation search
CONTRADICTORY = "its conditions and citations contradict each other"


class Linked(NamedTuple):
    """The step is proved if all the checks are.

    lemmas: what the search found, with the step's own argument last. Empty if it is checked as written.
    gave_up: why a search for citations ended without any.
    undefined: what its terms need, and was not shown.
    """

    checks: tuple[Check, ...]
    lemmas: tuple[Lemma, ...] = ()
    gave_up: str = ""
    undefined: tuple[defined.Need, ...] = ()


@dataclass(frozen=True)
class Task:
    """A statement, and all that it may be proved from.

    argument: as it is written.
    hints: the citations that the search starts from.
    cited: the entries that those name.
    """

    statement: Statement
    argument: Argument
    hints: Argument
    cited: tuple[Entry, ...]
    language: Language
    timeout: float | None
    work: int = WORK * 3 // 2  # for the citation search, unless there is a timeout

    @cached_property
    def posed(self) -> tuple[Check, ...]:
        """The questions of the argument as it is written. ValueError if it misuses a rule."""
        found = obligations(self.statement, self.argument, self.known, self.language)
        return tuple(self._check(each, self.language) for each in found)

    def _check(self, obligation: Obligation, language: Language, lemma: str = "") -> Check:
        goal, given, needed_by, where, sources = obligation
        notes = [lemma and f"lemma {lemma}", needed_by and f"needed by {needed_by!r}", where]
        question, terms = language.question(goal, given)
        cited = {plain: sources[r] for r, plain in zip(given, question.given, strict=False) if r in sources}
        role: Any = "condition" if needed_by else "claim"
        return Check(role, ", ".join(filter(None, notes)), question, terms, self.timeout, cited)

    def linked(self) -> Linked:
        """With the questions that show its terms to be defined."""
        for found in map(self._with_needs, self._stored()):
            if not found.undefined:
                return found
        return self._with_needs(self._afresh())

    def _with_needs(self, found: Linked) -> Linked:
        checks, undefined = list(found.checks), []
        for need in {each.statement: each for each in self._needs(found.lemmas)}.values():
            task = replace(self, statement=need.statement, argument=Argument(), language=self._seen)
            own = (next(task._stored(), None) or task._afresh()).checks
            checks += [
                replace(each, role="condition", about=f"for {show(need.term)} to be defined") for each in own
            ]
            if any(each.status != "proved" for each in own):
                undefined.append(need)
        return found._replace(checks=tuple(checks), undefined=tuple(undefined))

    def _needs(self, found: tuple[Lemma, ...]) -> Iterator[defined.Need]:
        """For the claims, and for each definition wherever it may have been used."""
        language, conditions = self._seen, self.statement.conditions
        yield from defined.needs(self.statement, language, visible=bool(found))
        arguments = [each.argument for each in found] or [self.argument]
        citations = [citation for each in arguments for citation in citations_of(each)]
        is_moved = any(each.when and each.id not in self.known for each in citations)  # a lemma, at another k
        if is_moved or any(each.base is not None for each in arguments):
            conditions = defined.at_earlier_iterations(conditions, language, also_now=True)
        if any(each.at is not None for each in arguments) or any(map(self._reads_every_entry, citations)):
            conditions = tuple(r for r in conditions if not language.has_i(r))
        definitions = {entry.id: entry.meant for entry in self.cited if entry.defines}
        for citation in citations:
            if citation.id in definitions:
                own, claims = definitions[citation.id][citation.otherwise]
                used = Statement(*(defined.moved(side, citation.when) for side in (own, claims)))
                yield from defined.needs(
                    used._replace(conditions=conditions + used.conditions), language, visible=bool(found)
                )

    def _reads_every_entry(self, citation: Citation) -> bool:
        """Whether it may need a fact at other coordinates than the fixed one."""
        if citation.rule == "equal":
            calls = parts(*sides(Statement((), citation.relations)))
            return any(any(self.language.binds(e)) for e in calls)
        variables = [self.language.quantities[name] for name in citation.values.keys() - lemmas.VARIABLES]
        return citation.rule in ("sum", "term") or any(
            each.over and each.range != REALS for each in variables
        )

    def _stored(self) -> Iterator[Linked]:
        return filter(None, map(self._accepted, _store.proposals(self._key)))

    def _afresh(self) -> Linked:
        failed = next((each for each in self.posed if glance(each, _FIRST_TRY) != "proved"), None)
        if failed is None or self._is_plainly_false(failed):
            return Linked(self.posed)
        found, proposal = self.searched()
        if proposal:
            _store.keep(self._key, proposal)
        return found

    def _is_plainly_false(self, check: Check) -> bool:
        if self.argument is not self.hints or check.role != "claim" or glance(check, _FIRST_TRY) != "refuted":
            return False
        return witnesses.is_plain(check, self.hints, self.known, self.language)

    @cached_property
    def _key(self) -> str:
        cited = sorted(self.cited, key=lambda entry: entry.id)
        statements = [self.statement, *(half for entry in cited for half in entry.meant)]
        # In normal form they have the constants' values, on which a proposal depends.
        stated = [show(r) for each in statements for side in normal(each, self.language) for r in side]
        asked = [each.question.as_text() for each in self.posed]
        return json.dumps(["citations", stated, [c.text for c in citations_of(self.hints)], asked])

    @cached_property
    def _seen(self) -> Language:
        """A defined symbol's range is a step of its own. It is known only if this one rests on that."""
        seen = {name for check in self.posed for e in check.terms.values() for name in e.symbols}
        names = [each.name for each in self.language.quantities.values() if each.kind == "defined"]
        return self.language.without_ranges(name for name in names if name not in seen)

    @cached_property
    def _language_of_lemmas(self) -> Language:
        """A lemma may name no further symbol, whose range would be an assumption that the step lacks."""
        quantities = self._seen.quantities
        statements = [self.statement, *(half for entry in self.cited for half in entry.meant)]
        terms = sides(*statements, *(Statement((), each.relations) for each in citations_of(self.hints)))
        terms += [e for each in citations_of(self.hints) for e in (each.term, *each.values.values())]
        terms += sides(*(Statement((), (case.condition,)) for case in self.hints.cases if case.condition))
        names: set[str] = set()
        for e in terms:  # it grows by the ends of ranges
            for name in e.symbols - names:
                names.add(name)
                terms += ends(quantities[name])
        kept = {n: q for n, q in quantities.items() if n in names or q.kind not in ("symbol", "defined")}
        return lemmas.with_variables(replace(self._seen, quantities=kept))

    @cached_property
    def known(self) -> Known:
        """What it cites, with guards on the assumptions."""
        others = [half for entry in self.cited for half in entry.meant]
        others.append(Statement((), tuple(filter(self._is_about_fixed_numbers, self.statement.conditions))))
        found = {}
        for entry in self.cited:
            if entry.kind in TAKEN:
                found[entry.id] = [guarded(half, self.language, others) for half in entry.meant]
            else:
                found[entry.id] = [Citable(half) for half in entry.meant]
        return found

    def _is_about_fixed_numbers(self, condition: Relation) -> bool:
        """Such a condition holds throughout the step's proof."""
        both = condition.lhs - condition.rhs
        has_variable = any(self.language.quantities[name].kind == "variable" for name in both.symbols)
        return not has_variable and not self.language.varies(both)

    @cached_property
    def _known_to_lemmas(self) -> Known:
        """If the step cites just h[1], its lemmas may not use h[2]."""
        found = dict(self.known)
        for id, halves in self.known.items():
            picks = [each.pick for each in citations_of(self.hints) if each.id == id]
            if picks and all(picks):
                places = set().union(*picks)
                found[id] = [half._replace(statement=only(places, half.statement)) for half in halves]
        return found

    def _accepted(self, proposal: Any) -> Linked | None:
        try:
            language = self._language_of_lemmas
            found = lemmas.read(proposal, self.statement, language)
            asked = lemmas.questions(found, self._known_to_lemmas, language)
            checks = tuple(self._check(each, language, id) for id, each in asked)
        except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
            return None
        return Linked(checks, tuple(found)) if all(each.status == "proved" for each in checks) else None

    def searched(self) -> tuple[Linked, Any]:
        """What the citation search finds, with the proposal if the rules accept it."""
        from .citing.tactics import Contradictory, propose  # it loads NumPy and SciPy

        try:
            with within(self.timeout, work=self.work if self.timeout is None else None):
                proposal = propose(
                    self.statement, self.hints, self._known_to_lemmas, self._language_of_lemmas
                )
            if proposal and (found := self._accepted(json.loads(json.dumps(proposal)))):
                return found, proposal
            gave_up = (
                "the citations found were not accepted"
                if proposal
                else "no combination of what it cites gives it"
            )
        except TimeoutError:
            gave_up = "the search for citations reached its limit"
        except Contradictory:
            gave_up = CONTRADICTORY
        except (ArithmeticError, RecursionError):  # such as at an undefined term
            gave_up = "the search for citations gave up"
        except (LookupError, ValueError) as error:  # this costs only a proof
            gave_up = f"the search for citations gave up with {error!r}"
        return Linked(self.posed, gave_up=gave_up), None
