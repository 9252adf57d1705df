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
from .hypotheses import Entered, supposing
from .methods import methods
from .region import Point, Region, placed
from .search import FALSE, Goal, Proof, Prover

_DEPTHS, _DEFINED_DEPTHS = range(11), range(7)


class Unsettled(Exception):
    """Neither a proof nor a witness was found, for the reason given."""


class Contradiction(ValueError):
    """No point meets the hypotheses."""


class Attempt:
    """The search for one question's certificate."""

    def __init__(self, question: Question) -> None:
        self.question, self.prover = question, Prover(methods)
        self.charts, self.names = list(question.charts()), frozenset(question.domain)
        self.goals = list(dict.fromkeys(relation.fact() for relation in question.relations))
        self.clashes: list[Proof] = []

    def certificate(self) -> dict[str, Any]:
        proofs = [
            proof
            for chart in self.charts
            for i, h in enumerate(chart)
            for proof in self._defined(h, chart[:i])
        ]
        regions = [Region(self._entered(chart).context.facts, self.names) for chart in self.charts]
        example = self._example(regions)
        doubtful = not example and not any(region.points.count for region in regions)
        defined = [
            proof for chart in self.charts for goal in self.goals for proof in self._defined(goal, chart)
        ]
        pending = [
            (goal, chart, region)
            for chart, region in zip(self.charts, regions, strict=True)
            for goal in self.goals
        ]
        found: list[Proof] = []
        for depth in _DEPTHS:
            if doubtful:
                self._check_consistent(depth + 1)
            attempts = [(task, self._prove(task[0], task[1], depth)) for task in pending]
            found += [proof for _, proof in attempts if proof]
            if not (pending := [task for task, proof in attempts if not proof]):
                return _written(self.question, "proved", [*proofs, *found], example)
            for goal, chart, region in pending:
                false = region.fails(goal)
                for thorough in [False] * (depth == (0 if false else 1)) + [True] * (
                    depth == (0 if false else 2)
                ):
                    points = islice(witness.failures(region, goal, thorough), 12)
                    if shown := self._shown(points, [goal.opposite(), *chart]):
                        return _written(self.question, "refuted", [*proofs, *defined], shown)
        raise Unsettled("no method proves it, and no rational witness was found")

    def _entered(self, facts: Sequence[Fact]) -> Entered:
        return supposing(self.prover.context([], self.names), *facts)

    def _prove(self, fact: Fact, facts: Sequence[Fact], depth: int) -> Proof | None:
        entered = self._entered(facts)
        with suppress(Refused):
            return entered.prove(Goal(entered.context, fact, depth, direct=True), fact, same=True)
        return None

    def _deepening(self, fact: Fact, facts: Sequence[Fact], depths: Iterable[int]) -> Proof | None:
        return next(filter(None, (self._prove(fact, facts, depth) for depth in depths)), None)

    def _defined(self, fact: Fact, facts: Sequence[Fact]) -> list[Proof]:
        if is_total(fact.expr):
            return []
        if proof := self._deepening(Fact(fact.expr, "defined"), facts, _DEFINED_DEPTHS):
            return [proof]
        self.prover.resisting = None
        try:
            self._entered(facts).context.algebra.check_defined(fact.expr)
        except Refused as error:
            raise Unsettled(f"{error}: it was not shown to be real and finite on the domain") from None
        raise Unsettled(f"{show(fact.expr)} may be undefined")

    def _example(self, regions: list[Region]) -> tuple[Point, list[Proof]] | None:
        """A point that meets the hypotheses."""
        for chart, region in zip(self.charts, regions, strict=True):
            if shown := self._shown(islice(witness.examples(region), 3), chart):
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

    def _shown(self, points: Iterable[Point], facts: list[Fact]) -> tuple[Point, list[Proof]] | None:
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


def _written(
    question: Question, verdict: str, proofs: list[Proof], point: tuple[Point, list[Proof]] | None
) -> dict[str, Any]:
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

    for proof in [*proofs, *(point[1] if point else ())]:
        write(proof)
    values = point and {name: show(number(point[0][name])) for name in question.domain}
    return {"format": FORMAT, "verdict": verdict, **question.as_text(), "point": values, "steps": steps}


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: show(each) for name, each in value.items()}
    return show(value) if isinstance(value, Expr) else value
