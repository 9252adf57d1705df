"""Trusted: from the verdicts on single steps to the standing of a result.

A proved step is true in every model of what it rests on. So a result is true in every model of its
assumptions if all its steps are proved, and all that those rest on. It holds if

1. it states something, for otherwise there is nothing to hold;
2. each of those steps is proved, or is recorded as false, refuted, and has a proved repair. A false step
   cannot be cited, so nothing rests on it;
3. each statement that it pins is proved, or gives way to an amended one that it pins too;
4. nothing that its pin covers has changed, for it would then be another result;
5. its assumptions are not known to contradict each other or its conditions, for it would then say nothing.

Otherwise it is open. Only an example shows that there is a model.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from .rows import Row


@dataclass(frozen=True)
class Standing:
    """What follows for a lemma, theorem or section from all the steps that it rests on.

    Attributes
    ----------
    result : str
        Its name.
    standing : str
        Of its proof. It "holds as printed" if every step is proved, apart from likely scanning errors on
        the way. It "holds after repair" if some steps fail and each has a proved correction, and "holds
        (ours)" if it is not from the paper. In every other case it is "open". If you set other
        constants, "as printed" means that the printed argument works with those.
    repaired : tuple of str
        The ids of the errors, consequences and slips among the steps, each with a proved correction.
    misread : tuple of str
        The likely scanning errors, which do not count against "holds as printed".
    broken : tuple of str
        The steps that are neither proved nor repaired.
    statement : str
        Of what it pins under ``[states]``: "true as stated", "true when amended" or "open". It is empty if
        the result pins nothing.
    arithmetic : tuple of str
        The steps whose statement says less than their sentence.
    remarks : tuple of str
        False readings that are recorded, and that the result does not assert.
    assumes, trusts : tuple of str
        The assumptions that it rests on, and the instances of trusted facts.
    states : tuple of str
        The steps that it stands for: those that it pins, or else those that none of its others uses.
    changed : tuple of str
        What differs from its ``[pinned]`` table.
    contradiction : str
        Which of its assumptions and conditions contradict each other, and how. Empty if none were found to.
    consistent : bool
        Whether its assumptions, facts and ranges are shown to hold together at every k.
    examples : tuple of str
        The examples that show it. If it is not consistent and there are some, then its steps lie in different
        files or have different constants, and each such part has a model of its own.
    extent : str
        If only a part of the paper's section or remark is checked, a sentence that says which.

    Examples
    --------
    >>> from paper_checks import Ledger
    >>> standing = Ledger().standing("Theorem 1")
    >>> standing.standing, standing.statement, standing.consistent
    ('holds as printed', 'true as stated', True)
    >>> standing.assumes
    ('floor', 'start', '1', 'phi-nonnegative', ...)
    """

    result: str
    standing: str
    repaired: tuple[str, ...]
    misread: tuple[str, ...]
    broken: tuple[str, ...]
    statement: str = ""
    arithmetic: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()
    trusts: tuple[str, ...] = ()
    states: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    contradiction: str = ""
    consistent: bool = False
    examples: tuple[str, ...] = ()
    extent: str = ""

    @property
    def label(self) -> str:
        """The standing, with a warning if part of it is arithmetic only."""
        if self.arithmetic and self.standing != "open":
            return f"{self.standing}, in part arithmetic only"
        return self.standing


def stated(own: Sequence[Row]) -> list[Row]:
    """What a result stands for. Without a pin, those are its conclusions; a remark is none."""
    if pinned := [row for row in own if row.pinned]:
        return pinned
    remarks = {row.id for row in own if row.grade == "remark"}
    steps = [row for row in own if row.expected != "definition"]
    # A step is covered by one that uses it, unless that is false, or only the correction of a remark.
    used = {id for row in steps if not row.grade and row.repairs not in remarks for id in row._uses}
    for row in reversed(own):  # an instance of a fact uses a step only if it is used itself
        if row.id in used:
            used.update(row._uses)
    used |= {row.repairs for row in own if row.repairs and row.id in used}
    return [row for row in steps if row.id not in used | remarks and row.repairs not in remarks]


def judge(
    own: Sequence[Row],
    behind: Sequence[Row],
    changed: Sequence[str],
    contradiction: str,
    consistent: bool,
    examples: Sequence[str],
) -> Standing:
    """`behind` has the result's own rows, all that they rest on, and each false step with its repairs.

    Behind an `again` step, those are the rows under its own constants.
    """
    states = stated(own)
    pins = [row for row in states if row.pinned]
    under_pins = {id for row in pins if not row.grade for id in _support(row)}

    def repairs(row: Row) -> list[Row]:
        return list(row._proof.repairs_of(row.id))

    def is_sound(row: Row) -> bool:
        """Its repairs are rows too, and are judged in their turn."""
        if not row.grade:
            return row.status == row.expected
        if row in pins:  # a remark is what the result does not assert, so it cannot be what it states
            amended = row.grade != "remark" and any(each.id in under_pins for each in repairs(row))
            return row.status == "refuted" and amended
        return row.status == "refuted" and bool(repairs(row))

    broken = [row for row in behind if not is_sound(row)]
    faulty = [row for row in behind if row.grade and is_sound(row)]
    mended = [row for row in faulty if not any(each._failing for each in repairs(row))]
    misread = [row for row in mended if row.grade == "scanning" and row not in states]
    remarks = [row for row in mended if row.grade == "remark"]
    repaired = [row for row in mended if row not in misread + remarks]

    if not states or broken or changed or contradiction:
        standing, statement = "open", "open"
    else:
        statement = "true when amended" if any(row.grade for row in pins) else "true as stated"
        if not any(row.origin == "paper" and row.expected != "definition" for row in own):
            standing = "holds (ours)"
        else:
            standing = "holds after repair" if repaired else "holds as printed"
    return Standing(
        own[0].result,
        standing,
        _ids(repaired),
        _ids(misread),
        _ids(broken),
        statement if pins else "",
        _ids([row for row in behind if row.arithmetic]),
        _ids(remarks),
        _ids([row for row in behind if row.kind == "assumption"]),
        _ids([row for row in behind if row.kind == "fact"]),
        _ids(states),
        tuple(changed),
        contradiction,
        consistent,
        tuple(examples),
    )


def _support(row: Row) -> list[str]:
    return [each.id for each in row._proof._grounds([row], repairs=False)]


def _ids(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.id for row in rows))
