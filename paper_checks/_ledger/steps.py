"""What a proof file holds, once it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .._checker.expressions import Expr, Relation, symbol
from .examples import Example, Vector
from .notation import Notation
from .rules import Argument, Citation, Statement
from .terms import Language

GRADES = {
    "error": "an error that needs a new argument",
    "consequence": "a consequence of another error",
    "slip": "a harmless slip",
    "scanning": "a likely scanning error",
    "remark": "a remark of ours, and no error",
}


class ProofError(ValueError):
    """A proof file that cannot be read, or misuses a rule. The message names the file, step and cause."""


class Extent(NamedTuple):
    """How much of a result is checked: in a few words after its name, and in a sentence."""

    brief: str
    sentence: str


class Counterexample(NamedTuple):
    """The place in an example at which a step fails. Coordinates count from 0."""

    example: Example
    i: int
    k: int
    variables: Mapping[str, Vector]


@dataclass(eq=False)
class Scope:
    """All that one file can see: its own entries, and those of the files that it includes."""

    notation: Notation = field(default_factory=Notation)
    steps: dict[str, "Entry"] = field(default_factory=dict)
    examples: dict[str, Example] = field(default_factory=dict)
    labels: dict[Expr, str] = field(default_factory=dict)  # names for terms, taken from the abbreviations
    beside: tuple[str, ...] = ()  # other files' names that are printed beside its formulas
    languages: dict[object, Language] = field(default_factory=dict)  # one for each choice of the constants


@dataclass(frozen=True, eq=False)
class Entry:
    """A step, an assumption, a definition, or an instance of a trusted fact.

    written: its statement, or the two halves of a definition by cases, in the file's own notation.
    meant: the same with the abbreviations written out.
    given: the ids that it names without citing them in an argument.
    facts: the names of the trusted facts of which it is an instance.
    """

    id: str
    kind: Literal["step", "assumption", "definition", "fact"]
    scope: Scope
    file: str
    ref: str
    result: str
    says: str
    why: str
    origin: str
    arithmetic: bool
    written: tuple[Statement, ...] = ()
    meant: tuple[Statement, ...] = ()
    argument: Argument | None = None
    defines: str | None = None
    given: tuple[str, ...] = ()
    facts: tuple[str, ...] = ()
    repairs: str | None = None
    grade: str | None = None
    follows: str | None = None
    counterexample: Counterexample | None = None
    limits: tuple[tuple[str, str], ...] = ()  # a constant, and "least" or "greatest"
    tight: Relation | None = None
    again: tuple[str, Mapping[str, Expr]] | None = None  # a step, and other constants to prove it with

    @property
    def range_claim(self) -> Statement:
        """For a definition, that its symbol lies in its range."""
        assert self.defines
        (piece,) = self.scope.notation.quantities[self.defines].range
        return Statement((), tuple(piece.relations(symbol(self.defines))))

    @property
    def citations(self) -> tuple[Citation, ...]:
        argument = self.argument or Argument()
        return (*(argument.base or ()), *argument.by, *(each for case in argument.cases for each in case.by))


@dataclass
class Document:
    """A proof file with all that it includes or lists.

    name: that of the file that was asked for.
    pins: for each result, the statements that it stands for, by the id of the step that proves each.
    pinned: for each result, the digests of its [pinned] table.
    examples: every example, with the scope of the file that has it.
    """

    name: str = ""
    title: str = ""
    results: list[str] = field(default_factory=list)  # those to show first, in this order
    entries: dict[str, Entry] = field(default_factory=dict)
    constants: dict[str, Expr] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    pins: dict[str, dict[str, Statement]] = field(default_factory=dict)
    pinned: dict[str, Mapping[str, str]] = field(default_factory=dict)
    examples: list[tuple[Example, Scope]] = field(default_factory=list)
    open_questions: list[str] = field(default_factory=list)
