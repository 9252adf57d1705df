"""Where to look for a model in which a step is false. `coverage` judges each place."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from . import coverage
from .checks import Check
from .coverage import Bearing, Refutation
from .examples import Example
from .setting import includes, sides
from .steps import Counterexample, Entry, Scope
from .terms import Language

_MOST_ASSUMPTIONS = 14  # with more, a search for a counterexample has no chance


@dataclass(frozen=True)
class Refuter:
    """For one step. `examples` are those of its whole proof, each with the scope of its file."""

    bearing: Bearing
    cited: Bearing
    language: Language
    examples: Sequence[tuple[Example, Scope]]
    timeout: float | None

    @property
    def entry(self) -> Entry:
        return self.bearing.entry

    def completed(self, failed: Check) -> Refutation | None:
        """For a refuted claim: its own counterexample, a complete one, or else the prover's witness."""
        entry = self.entry
        if entry.again or entry.defines:  # what fails is not its statement, but a step behind it or a range
            return Refutation(failed, coverage.point_of(failed), ("its own statement",))
        if entry.counterexample:
            return self._at(entry.counterexample, entry.scope)
        own = coverage.at_a_point(self.bearing, failed, self.language)
        found = self._in_a_model() if own.unchecked else None
        return found if found and not found.unchecked else own

    def on_a_run(self) -> Refutation | None:
        """For a step without a proof: a real run, if only a short one, or else a model of its citations."""
        return self._in_a_model() or self._against_its_citations()

    def unmet(self, found: Refutation) -> tuple[str, ...]:
        """What it cites, and is not shown to hold throughout that witness."""
        if self.entry.again or self.entry.defines:
            return found.unchecked
        return coverage.unmet_citations(self.cited, found, self.language, self.timeout)

    def _in_a_model(self) -> Refutation | None:
        """A complete one, or else a proposed run that meets the assumptions for as long as it is read."""
        runs = ((place, self.entry.scope) for place in self._trial_runs(self._visible))
        short = None
        is_about_k = any("k" in self.language.varies(e) for e in sides(*self.entry.meant))
        for place, scope in chain(self._in_the_examples(), runs):
            found = self._at(place, scope)
            if found and not found.unchecked:
                return found
            if found and place.example.meets and is_about_k:  # any other claim may hold by the long run alone
                short = short or found
        return short

    def _against_its_citations(self) -> Refutation | None:
        """A run in which it fails, and all that it cites holds at every k. The assumptions may not."""
        statements = [each for each in self.cited.taken if not each.defines]
        if set(statements) == set(self._visible):  # those runs have been tried
            return None
        for place in self._trial_runs(statements):
            found = self._at(place, self.entry.scope)
            if found and not self.unmet(found):
                return found
        return None

    @property
    def _visible(self) -> list[Entry]:
        return [each for each in self.bearing.taken if includes(self.entry.scope, [each], ())]

    def _at(self, place: Counterexample, scope: Scope) -> Refutation | None:
        language = Language(scope.notation.quantities, self.language.constants)
        return coverage.in_an_example(self.bearing, place, scope, language, self.timeout)

    def _in_the_examples(self) -> Iterator[tuple[Counterexample, Scope]]:
        """The first few places of each example that can see the step."""
        varies = frozenset().union(*map(self.language.varies, sides(*self.entry.meant)))
        for example, scope in self.examples:
            if includes(scope, [self.entry], ()):
                for k in range(example.settled + 2 if "k" in varies else 1):
                    for i in range(example.n if "i" in varies else 1):
                        yield Counterexample(replace(example, meets={}, partial=False), i, k, {}), scope

    def _trial_runs(self, taken: Sequence[Entry]) -> Iterable[Counterexample]:
        """Further places at which the step may be false. Nothing is taken on trust from them."""
        if len(self.bearing.taken) <= _MOST_ASSUMPTIONS:
            from .trials import counterexamples  # it loads NumPy

            yield from counterexamples(self.entry, list(taken), self.language)
