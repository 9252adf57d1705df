"""One step with its verdicts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Protocol

from .._checker.expressions import Expr
from .._checker.text import show
from . import coverage, witnesses
from .checks import Check
from .coverage import Refutation
from .examples import Example
from .found import in_full, outline
from .linking import CONTRADICTORY, Linked, Task
from .refutations import Refuter
from .rules import HYPOTHESIS, Argument, Citation, Statement, normal
from .steps import Document, Entry, Scope
from .terms import Language
from .wording import glossary, wording_of

if TYPE_CHECKING:
    import sympy as sp

    from .._prover.verdict import Verdict


class Whole(Protocol):
    """What a row asks of the proof that it belongs to."""

    rows: tuple[Row, ...]
    trusted: dict[str, str]
    _document: Document
    _values: dict[str, Expr]
    _timeout: float | None
    _is_the_paper: bool

    @property
    def values(self) -> dict[str, Any]: ...
    @property
    def _examples(self) -> list[tuple[Example, Scope]]: ...
    @property
    def _altered(self) -> str: ...
    def __getitem__(self, id: str) -> Row: ...
    def _reached(self, rows: Iterable[Row], repairs: bool = True) -> tuple[Row, ...]: ...
    def _grounds(self, rows: Iterable[Row], repairs: bool = True) -> tuple[Row, ...]: ...
    def repairs_of(self, id: str) -> tuple[Row, ...]: ...
    def _written_out(self, row: Row) -> str: ...
    def _holds(self, row: Row) -> bool: ...
    def _reason(self, row: Row) -> str: ...
    def _hint(self, row: Row) -> str: ...
    def _with(self, values: Mapping[str, Expr]) -> Whole: ...


class Row:
    """One step of a proof, or one assumption or definition. Its verdicts are found when first needed.

    `print` shows it in full. A row is proved *given* the rows that it rests on: for a lemma or theorem as a
    whole, read its `Standing`.

    Attributes
    ----------
    id, ref : str
        Its name here, and its place in the paper, such as "(33)".
    result : str
        The lemma, theorem or section that it belongs to.
    kind : str
        "step", "assumption", "definition", or "fact" for an instance of a trusted fact.
    form : str
        "printed", or "corrected" for anything that the paper does not print.
    origin : str
        "paper" or "ours".
    repairs : str or None
        For a correction, the id of the false step.
    grade : str or None
        For a step recorded as false: "error", "consequence", "slip", "scanning" or "remark".
    follows : str or None
        For a consequence, the id of the error behind it.
    error : str or None
        "scanning" for that grade, and "mathematical" for the others.
    n : int or None
        The dimension of its counterexample, or None for every n.
    expected : str
        The recorded status.

    Examples
    --------
    >>> from paper_checks import Ledger
    >>> row = Ledger()["33-lower"]
    >>> row.status, row.false, row.witness_text
    ('refuted', True, 'p = 1/2, t = -1/2')
    >>> Ledger().repairs_of(row.id)[0].id
    '33-lower-corrected'
    """

    def __init__(self, entry: Entry, proof: Whole) -> None:
        self._entry, self._proof = entry, proof
        self.id, self.ref, self.result, self.kind = entry.id, entry.ref, entry.result, entry.kind
        self.origin = entry.origin
        self.repairs, self.grade, self.follows = entry.repairs, entry.grade, entry.follows
        self.form = "printed" if entry.origin == "paper" else "corrected"
        self.error = entry.grade and ("scanning" if entry.grade == "scanning" else "mathematical")
        self.n = entry.counterexample.example.n if entry.counterexample else None
        self.expected = (
            "refuted" if entry.grade else "proved" if entry.argument or entry.again else "definition"
        )

    @property
    def says(self) -> str:
        """The step in words, or else its statement. Nothing checks that the words say the same."""
        words = self._entry.says or self.statement_text
        return f"{words}. {self._changes}" if self._changes and not self._entry.says else words

    @property
    def why(self) -> str:
        """A comment on its argument. Under other constants, it ends with the assumptions that they change."""
        return " ".join(filter(None, [self._entry.why, self._changes]))

    @cached_property
    def _changes(self) -> str:
        """The assumptions, definitions and ranges that other constants change, as a sentence."""
        return ""

    # The statement, and its links

    @property
    def _normal(self) -> list[Statement]:
        return [normal(each, self._language) for each in self._entry.meant]

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """Its conditions and claims as written, with the constants' values. Two, for one made by cases."""
        return self._source._with_constants(self._source._entry.written)

    def _with_constants(self, statements: Iterable[Statement]) -> tuple[Statement, ...]:
        read = partial(wording_of(self._entry.scope).with_constants, constants=self._constants)
        return tuple(Statement(*(tuple(map(read, side)) for side in each)) for each in statements)

    @property
    def statement_text(self) -> str:
        """The same as text."""
        text = "; ".join(map(statement_text, self.statements))
        if (name := self._entry.defines) and self._entry.argument:
            return f"{text}, which lies in {show(self._entry.scope.notation.quantities[name].range[0])}"
        return text

    def as_sympy(self) -> Any:
        """Its statement in sympy, with abbreviations written out and the constants' values put in.

        Returns
        -------
        sympy relation
            An `And` if it makes several claims, and `Implies(conditions, claims)` if it has conditions.
            The symbols are plain ones; their ranges, which `glossary` gives, are not part of it. A vector
            stands for one of its coordinates. The file's functions and its operators, such as `sum`,
            `largest` and `next`, become undefined sympy functions of the same names.

        Examples
        --------
        >>> from paper_checks import Ledger
        >>> conditions, claim = Ledger()["33-lower"].as_sympy().args
        >>> claim.subs({"p": "1/2", "t": "-1/2"})
        False
        """
        import sympy as sp

        from .._prover.symbolic import to_implication

        statements = self._source._with_constants(self._source._entry.meant)
        return sp.And(*(to_implication(*each) for each in statements), evaluate=False)

    @cached_property
    def glossary(self) -> dict[str, str]:
        """What each name in the statement stands for, and its range."""
        return glossary(self._entry)

    @property
    def citations(self) -> tuple[str, ...]:
        """The entries of `by`, as written."""
        return tuple(each.text for each in self._entry.citations)

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The linking rules that its argument names."""
        argument = self._entry.argument or Argument()
        used: list[str] = [each.rule for each in self._entry.citations if each.rule not in ("", "show")]
        if argument.at:
            used.append("largest")
        if argument.cases:
            used.append("cases")
        if argument.base is not None:
            used.append("induction")
        return tuple(dict.fromkeys(used))

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The ids of the rows that it cites or whose proved range it uses, and names of trusted facts."""
        return tuple(dict.fromkeys([*self._entry.facts, *self._uses, *self._trusts]))

    @cached_property
    def _uses(self) -> tuple[str, ...]:
        """Those ids alone. A fact's name may be a row's id too."""
        entry, steps = self._entry, self._entry.scope.steps
        inductive = "induction" in self.rules
        found = [c.id for c in entry.citations if c.id and not (inductive and c.id == HYPOTHESIS)]
        names = {
            name
            for check in self._posed
            if entry.argument
            for e in check.terms.values()
            for name in e.symbols
        }
        found += [id for id, e in steps.items() if e.defines in names and e.argument and id != self.id]
        return tuple(dict.fromkeys([*found, *entry.given]))

    @cached_property
    def _trusts(self) -> tuple[str, ...]:
        rules = [rule for rule in self.rules if rule in self._proof.trusted]
        return tuple(dict.fromkeys([*self._entry.facts, *rules]))

    @property
    def used_by(self) -> tuple[str, ...]:
        """The ids of the rows that rest on it."""
        return tuple(row.id for row in self._proof.rows if self.id in row._uses)

    @property
    def pinned(self) -> bool:
        """Whether it is one of the statements that its result stands for."""
        return self.id in self._proof._document.pins.get(self.result, {})

    @property
    def example(self) -> str:
        """For a false step, its example if it has one, and what was and was not checked at the witness."""
        if not self.grade:
            return ""
        if self._refutation:
            return coverage.described(self._refuter.bearing, self._refutation)
        return self._entry.counterexample.example.says if self._entry.counterexample else ""

    @property
    def arithmetic(self) -> bool:
        """Whether its statement says less than its sentence."""
        return self._entry.arithmetic

    # Its questions

    @property
    def _constants(self) -> Mapping[str, Expr]:
        """A false step is false for the constants that its authors chose."""
        return self._proof._document.constants if self.grade else self._proof._values

    @cached_property
    def _language(self) -> Language:
        scope = self._entry.scope
        if (name := self._entry.defines) and self._entry.argument:  # its range is what is to be proved
            return Language(scope.notation.quantities, self._constants, scope.labels).without_ranges([name])
        key = tuple(self._constants.items())
        if key not in scope.languages:
            scope.languages[key] = Language(scope.notation.quantities, self._constants, scope.labels)
        return scope.languages[key]

    @cached_property
    def _source(self) -> Row:
        """The row that has its statement and its constants."""
        return self

    @cached_property
    def _task(self) -> Task | None:
        """What it has to prove, and from what. None unless it has an argument."""
        entry = self._entry
        if entry.counterexample or entry.again or self.expected == "definition":
            return None
        statement, argument = entry.meant[0], entry.argument or Argument()
        if entry.defines:
            statement = entry.range_claim
            argument = replace(argument, by=(*argument.by, Citation(entry.id, id=entry.id)))
        entries = self._proof._document.entries
        ids = [c.id for c in (*argument.by, *entry.citations) if c.id != HYPOTHESIS or argument.base is None]
        cited = tuple(entries[id] for id in dict.fromkeys(ids) if id in entry.scope.steps)
        return Task(statement, argument, argument, cited, self._language, self._proof._timeout)

    @property
    def _posed(self) -> tuple[Check, ...]:
        """The questions of its argument as it is written. ValueError if that misuses a rule."""
        return self._task.posed if self._task else ()

    @cached_property
    def _linked(self) -> Linked:
        """Those questions, or the ones that the citation search puts in their place."""
        return self._task.linked() if self._task and not self.grade else Linked(self._posed)

    @property
    def found(self) -> tuple[str, ...]:
        """What the search added to its citations, as a careful paper would give it. Empty if nothing."""
        return tuple(outline(self._linked.lemmas, self._task.known if self._task else ()))

    @property
    def found_in_full(self) -> tuple[str, ...]:
        """Lines with every lemma and citation that the search proposed, and the rules checked."""
        return tuple(in_full(self._linked.lemmas))

    @cached_property
    def _checked(self) -> tuple[tuple[Check, ...], str]:
        """Its questions, and any other reason why it is not proved."""
        try:
            return self._questions()
        except ValueError as error:
            return (), str(error)
        except RecursionError:
            return (), "the values of its example depend on each other in a circle"

    def _questions(self) -> tuple[tuple[Check, ...], str]:
        entry, timeout = self._entry, self._proof._timeout
        if self._on_a_run:
            return (self._on_a_run.check,), self._unpinned
        if not entry.counterexample:
            return self._linked.checks, self._unpinned or self._doubt
        model = coverage.model_of(entry.counterexample.example, entry.scope, self._language, timeout)
        checks = tuple(coverage.questions(entry, entry.counterexample, model, timeout))
        if all(each.status == "proved" for each in checks if each.role == "claim"):
            return checks, "it holds at its `counterexample`, which shows nothing about other places"
        return checks, self._unpinned

    @property
    def _doubt(self) -> str:
        """Why no witness to its questions shows that it does not follow, if they have any."""
        task = self._task
        if task is None or not self._linked.gave_up:
            return ""
        refuted = [each for each in self._linked.checks if each.role == "claim" and each.status == "refuted"]
        doubts = [witnesses.doubt(each, task.hints, task.known, task.language) for each in refuted]
        return doubts[0] if doubts and all(doubts) else ""

    @property
    def _unpinned(self) -> str:
        if not self.pinned:
            return ""
        pin = self._proof._document.pins[self.result][self.id]
        ours, theirs = (
            [set(side) for side in normal(s, self._language)] for s in (self._entry.meant[0], pin)
        )
        stated = statement_text(pin)
        return "" if ours == theirs else f"its statement is not the one that {self.result} states: {stated}"

    @property
    def checks(self) -> tuple[Check, ...]:
        """One for each question about real numbers that it comes down to."""
        return self._checked[0]

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        """Those of the scalar relations that its claims come down to."""
        return tuple(c.verdict for c in self.checks if c.role == "claim" and c.verdict is not None)

    @property
    def premises(self) -> tuple[Verdict, ...]:
        """Those of the conditions of what it cites, or that make its counterexample meet the assumptions."""
        return tuple(c.verdict for c in self.checks if c.role != "claim" and c.verdict is not None)

    @cached_property
    def status(self) -> str:
        """One of "proved", "refuted", "undecided" and "definition", which is all that is not argued.

        A refuted step has a witness at which its argument fails. If nothing is `unmet` there, it does not
        follow from what it cites; and if nothing is `unchecked`, it is `false`.
        """
        if any(c.status != "proved" for c in self.checks if c.role != "claim"):
            return "undecided"
        seen = {c.status for c in self.checks if c.role == "claim"}
        if self._checked[1] or ("undecided" in seen and "refuted" not in seen):
            return "undecided"
        return "refuted" if "refuted" in seen else "definition" if self.expected == "definition" else "proved"

    @cached_property
    def _failing(self) -> tuple[str, ...]:
        """The ids of the steps whose status is not the recorded one, among it and all that it rests on."""
        grounds = self._proof._grounds([self], repairs=False)
        return tuple(dict.fromkeys(row.id for row in grounds if row.status != row.expected))

    @cached_property
    def reason(self) -> str:
        """Why it is not proved, and what may help; empty if it is proved, or if it needs no proof."""
        return self._proof._reason(self)

    @cached_property
    def _hint(self) -> str:
        """Earlier statements that would close the gap."""
        return self._proof._hint(self)

    # What a refutation shows

    @cached_property
    def _refuter(self) -> Refuter:
        proof = self._proof
        behind = proof._reached(row for row in proof.rows if row.result == self.result)
        bearing = coverage.bearing_on(self._entry, [row._entry for row in behind])
        steps = self._entry.scope.steps
        cited = coverage.cited_by(self._entry, [steps[id] for id in self._uses])
        return Refuter(bearing, cited, self._language, proof._examples, proof._timeout)

    @cached_property
    def _refutation(self) -> Refutation | None:
        if self.status != "refuted":
            return None
        failed = next(c for c in self.checks if c.role == "claim" and c.status == "refuted")
        return self._on_a_run or self._refuter.completed(failed)

    @cached_property
    def _on_a_run(self) -> Refutation | None:
        """A counterexample to a step for which the search found no citations."""
        linked = self._linked
        is_open = linked.gave_up not in ("", CONTRADICTORY) and not linked.undefined
        return self._refuter.on_a_run() if is_open and not self._entry.defines else None

    @property
    def false(self) -> bool:
        """Whether it fails where all the assumptions, facts and ranges that bear on it hold, at every k."""
        return self._refutation is not None and not self._refutation.unchecked

    @property
    def unchecked(self) -> tuple[str, ...]:
        """For a step that is refuted and not shown `false`, what is not known to hold at its witness."""
        return self._refutation.unchecked if self._refutation else ()

    @cached_property
    def unmet(self) -> tuple[str, ...]:
        """For such a step, what it cites and is not known to hold there. It may yet follow from those."""
        if self._refutation is None or self.false:
            return ()
        return self._refuter.unmet(self._refutation)

    @property
    def witness(self) -> dict[sp.Symbol, sp.Rational] | None:
        """For "refuted", a point at which a claim fails."""
        import sympy as sp

        if self._witness is None:
            return None
        return {sp.Symbol(name): sp.Rational(int(q.p), int(q.q)) for name, q in self._witness.items()}

    @property
    def _witness(self) -> dict[str, Any] | None:
        """The same in flint's fractions, so that printing it needs no sympy."""
        return self._refutation.point if self._refutation else None

    @property
    def witness_text(self) -> str:
        """The same as text."""
        return ", ".join(f"{name} = {value}" for name, value in sorted((self._witness or {}).items()))

    @property
    def label(self) -> str:
        """The status, or the kind of what is not argued."""
        return self.kind if self.status == "definition" else self.status

    def __repr__(self) -> str:
        return f"Row({self.id!r}, ref={self.ref!r}, form={self.form!r})"

    def __str__(self) -> str:
        return self._proof._written_out(self)


def statement_text(statement: Statement) -> str:
    conditions, claims = (" and ".join(map(show, side)) for side in statement)
    return f"if {conditions}, then {claims}" if conditions else claims
