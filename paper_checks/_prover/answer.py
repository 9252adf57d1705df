"""From a question to a proposed certificate: look by turns for a proof and for a witness."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from .._checker.certificate import FORMAT, Question, is_total
from .._checker.expressions import Expr, Fact, number, symbol
from .._checker.limits import Refused
from .._checker.text import show
from . import witness
from .combinations import as_written
from .hypotheses import Entered, supposing
from .methods import methods
from .region import Point, Region, placed
from .search import FALSE, Goal, Proof, Prover, assume

_DEPTHS, _DEFINED_DEPTHS = range(11), range(7)
Shown = tuple[Point, list[Proof]]  # a point, with proofs of some facts there


class Unsettled(Exception):
    """Neither a proof nor a witness was found, for the reason given."""


class Contradiction(ValueError):
    """No point meets the hypotheses."""


class Attempt:
    """The search for one question's certificate. `hint` is a point that may be a witness."""

    def __init__(self, question: Question, hint: Point | None = None) -> None:
        self.question, self.hint, self.prover = question, hint, Prover(methods)
        self.names = frozenset(question.domain)
        self.charts = list(question.charts())
        self.goals = list(dict.fromkeys(relation.fact() for relation in question.relations))
        self.few = len(self.names) <= 3  # then it pays to look for a witness early

    def certificate(self) -> dict[str, Any]:
        """Raises Unsettled if there is none to propose, and Contradiction if the hypotheses never hold."""
        proofs = []
        for chart in self.charts:
            for i, hypothesis in enumerate(chart):
                proofs += self._defined(hypothesis, chart[:i])
        example = next(filter(None, map(self._example, self.charts)), None)
        doubtful = not example and all(map(self._seems_empty, self.charts))
        pending = [(goal, chart) for chart in self.charts for goal in self.goals]
        defined = [proof for goal, chart in pending for proof in self._defined(goal, chart)]
        found: list[Proof] = []
        for depth in _DEPTHS:
            if doubtful:
                self._check_consistent(depth + 1)
            attempts = [(task, self._prove(*task, depth)) for task in pending]
            found += [proof for _, proof in attempts if proof]
            pending = [task for task, proof in attempts if not proof]
            if not pending:
                return _written(self.question, "proved", [*proofs, *found], example)
            for goal, chart in pending:
                if shown := self._witness(goal, chart, depth):
                    return _written(self.question, "refuted", [*proofs, *defined], shown)
        raise Unsettled("no method proves it, and no rational witness was found")

    def _seems_empty(self, chart: Sequence[Fact]) -> bool:
        return bool(self._entered(chart).clash) or not self._region(chart).points.count

    def _entered(self, facts: Sequence[Fact]) -> Entered:
        return supposing(self.prover.context([], self.names), *facts)

    def _region(self, chart: Sequence[Fact]) -> Region:
        return self._entered(chart).context.region

    def _prove(self, fact: Fact, facts: Sequence[Fact], depth: int) -> Proof | None:
        plain = Goal(self.prover.context(facts, self.names), fact, 0)
        with suppress(Refused):
            if depth == 0 and fact in plain.context.held:
                return assume(fact)
            if depth == 0 and fact.op == "defined":
                return plain.context.step("algebra", fact, depth=0, equals=fact.expr)
            if depth == 0 and self.question.given and (proof := as_written(plain)):
                return proof
        entered = self._entered(facts)
        if depth == 0 and self.few and fact in self.goals and self._region(facts).fails(fact, closely=True):
            return None  # look for a witness first
        with suppress(Refused):
            return entered.prove(Goal(entered.context, fact, depth, direct=True), fact, same=True)
        return None

    def _defined(self, fact: Fact, facts: Sequence[Fact]) -> list[Proof]:
        if is_total(fact.expr):
            return []
        for depth in _DEFINED_DEPTHS:
            if proof := self._prove(Fact(fact.expr, "defined"), facts, depth):
                return [proof]
        self.prover.resisting = None
        try:
            self._entered(facts).context.algebra.check_defined(fact.expr)
        except Refused as error:
            raise Unsettled(f"{error}: it was not shown to be real and finite on the domain") from None
        raise Unsettled(f"{show(fact.expr)} may be undefined")

    def _example(self, chart: list[Fact]) -> Shown | None:
        """A point that meets the hypotheses."""
        quick = self._shown(witness.first_examples(Region(tuple(chart), self.names)), chart)
        return quick or self._shown(islice(witness.examples(self._region(chart)), 3), chart)

    def _witness(self, goal: Fact, chart: list[Fact], depth: int) -> Shown | None:
        """A quick search and a thorough one: at once if the goal looks false, else after tries at a proof."""
        if self.hint and (shown := self._shown([self.hint], [goal.opposite(), *chart])):
            return shown
        region = self._region(chart)
        if region.fails(goal, closely=True):
            quick_at, thorough_at = 0, 0
        elif self.few:
            quick_at, thorough_at = 0, 1
        else:
            quick_at, thorough_at = 1, 2
        for thorough, when in ((False, quick_at), (True, thorough_at)):
            if depth == when:
                points = islice(witness.failures(region, goal, thorough), 12)
                if shown := self._shown(points, [goal.opposite(), *chart]):
                    return shown
        return None

    def _check_consistent(self, depth: int) -> None:
        resisting, clashes = self.prover.resisting, []
        for chart in self.charts:
            if not (clash := self._prove(FALSE, chart, depth)):
                self.prover.resisting = resisting
                return
            clashes.append(clash)
        needed = frozenset().union(*(clash.hypotheses for clash in clashes))
        ranges = [
            r for name, each in self.question.domain.items() for p in each for r in p.relations(symbol(name))
        ]
        listed = ", ".join(show(r) for r in (*ranges, *self.question.given) if r.fact() in needed)
        if any(r.fact() in needed for r in self.question.given):
            raise Contradiction(f"the hypotheses contradict each other, and so prove nothing: {listed}")
        raise Contradiction(f"the domain is empty: no point has {listed}")

    def _shown(self, points: Iterable[Point], facts: list[Fact]) -> Shown | None:
        """The first of the points at which all the facts can be proved."""
        for point in points:
            values, proofs = placed(point), []
            with suppress(Refused):
                for fact in facts:
                    if not (proof := self.prover.context([]).side(fact.replace(values))):
                        break
                    proofs.append(proof)
                else:
                    return point, proofs
        return None


def _written(question: Question, verdict: str, proofs: list[Proof], shown: Shown | None) -> dict[str, Any]:
    """The certificate, with each line once, after those that it cites."""
    numbers: dict[Any, int] = {}
    steps: list[dict[str, Any]] = []

    def write(proof: Proof) -> int:
        if (key := (proof.claim, proof.hypotheses)) not in numbers:
            cited = {"from": list(map(write, proof.lines)), "signs": sorted(set(map(write, proof.signs)))}
            step = {"rule": proof.rule, "claim": show(proof.claim.expr), "is": proof.claim.op}
            step |= {name: _as_text(value) for name, value in proof.details.items()}
            steps.append(step | {name: lines for name, lines in cited.items() if lines})
            numbers[key] = len(steps)
        return numbers[key]

    values = None
    if shown:
        point, at_point = shown
        values = {name: show(number(point[name])) for name in question.domain}
        proofs = [*proofs, *at_point]
    for proof in proofs:
        write(proof)
    return {"format": FORMAT, "verdict": verdict, **question.as_text(), "point": values, "steps": steps}


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: show(each) for name, each in value.items()}
    return show(value) if isinstance(value, Expr) else value
