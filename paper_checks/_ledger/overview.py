"""A whole proof for a reader: its findings and standings, or a line for each claim."""

from collections.abc import Iterable, Iterator, Sequence

from . import detail, results, text
from .proof import LinkedProof
from .rows import Row
from .standing import Standing
from .steps import GRADES
from .tables import listed
from .text import paragraph


def summary(proof: LinkedProof) -> str:
    """A user's results are each shown in full. The paper's are too many for that."""
    tally = f"Steps: {text.verdicts(proof)}."
    if not proof._is_the_paper:
        known = [row for row in proof.rows if row.grade and row.status == row.expected]
        findings = [line for row in (*proof.unexpected, *known) for line in _finding(row, proof)]
        blocks = ["\n".join(findings), *(results.result(each, proof) for each in proof.standings)]
        return "\n\n".join(filter(None, [*blocks, f"{tally} For more, add a step's id, or --all."]))
    closing = f"{tally} For more: paper-checks 33, paper-checks Theorem 1, or --all."
    blocks = ["\n".join(lines) for lines in (_troubles(proof), _errors(proof), [*_table(proof), closing])]
    return "\n\n".join(filter(None, blocks))


def _troubles(proof: LinkedProof) -> Iterator[str]:
    """What is open in the paper, such as under other constants."""
    if unsettled := [each for each in proof.standings if each.standing == "open"]:
        yield paragraph(f"NOW OPEN: {listed([each.result for each in unsettled])}", "", "    ")
    for row in proof.unexpected:
        yield from _finding(row, proof)
    for each in (each for each in unsettled if each.contradiction or each.changed):
        yield paragraph(f"{each.result}: {' '.join(results.reservations(each, proof))}", "", "    ")


def _errors(proof: LinkedProof) -> Iterator[str]:
    """The headline, and the errors that the paper is known to have."""
    known = [row for row in proof.rows if row.grade and row.status == row.expected]
    errors = [row for row in known if row.grade == "error"]
    theorems = _theorems(proof)
    if not proof._altered and all(each.statement == "true as stated" for each in theorems):
        faulty = [each.result for each in theorems if any(row.id in each.repaired for row in errors)]
        headline = f"all {len(theorems)} theorems are true as stated. The proof of {listed(faulty)} has"
        yield paragraph(f"Bian, Chen and Ye: {headline} {len(errors)} errors, each with a repair.", "", "")
    else:
        yield "The known errors in the paper of Bian, Chen and Ye:"
    for row in errors:
        yield from _finding(row, proof)
    lesser = [row for row in known if row not in errors]
    yield paragraph(f"Besides these errors: {text.grades(proof, lesser)}.", "", "  ")


def _theorems(proof: LinkedProof) -> list[Standing]:
    return [each for each in proof.standings if each.result.startswith("Theorem")]


def _finding(row: Row, proof: LinkedProof) -> Iterator[str]:
    place = row.ref if row.ref.startswith(row.result) else f"{row.ref} in {row.result}"
    if row.id in proof._unprinted:
        place = f"an unprinted step behind {place}"
    if constants := detail.own_constants(row) or ("" if row.grade else proof._altered):
        place += f", {constants}"
    heading = f"{row.id}, {place}: {detail.verdict(row)}"
    if row.grade:
        heading += f"; {_repair(row, proof)}"
    yield paragraph(heading, "", "    ")
    if proof._is_the_paper and row.status == row.expected:
        notes = [detail.failure(row)]
    else:
        notes = [detail.formula(row), detail.failure(row) if row.status == "refuted" else row.reason]
        if row.status == "refuted" and not row.grade and row.reason not in notes:
            notes.append(row._hint)
        if not row.grade:
            notes.append(detail.not_shown_false(row))
        elif row.unchecked:
            notes.append(f"It is not shown to be false. {row.example}")
    yield from (paragraph(note, "  ", "      ") for note in notes if note)


def _repair(row: Row, proof: LinkedProof) -> str:
    """What has become of a step that has a grade."""
    repairs = proof.repairs_of(row.id)
    if row.status != "refuted":
        return "it has a `grade`, but is not refuted"
    if unproved := [each.id for each in repairs if each._failing]:
        return f"the repair by {listed(unproved)} is not proved"
    return f"repaired by {listed([each.id for each in repairs])}" if repairs else "not repaired"


def _table(proof: LinkedProof) -> Iterator[str]:
    rows: text.Table = [("Result", "Standing", "What it takes")]
    for each in proof.standings:
        name = each.result + text.extent_of(each, proof)
        rows.append((name, text.standing_words(each, proof), text.takes(each)))
    yield from (line[2:] for line in text.aligned(rows))
    for each in _theorems(proof):
        yield paragraph(f"{each.result} {results.assumes(each, proof)} {listed(each.assumes)}.", "", "    ")


def claim(row: Row, proof: LinkedProof) -> str:
    """One row, in brief. Words are no evidence, so in a user's file the statement stands beside them."""
    words = [] if row.ref == row.result else [row.ref]
    if row.origin == "ours" and not row.repairs and proof._is_the_paper:
        words.append("ours")
    if row.arithmetic:
        words.append("arithmetic only")
    margin = " " * 42
    if proof._is_the_paper:
        first, notes = row.says, []
    else:
        first, *notes = filter(
            None, [detail.words_of(row), detail.formula(row), detail.where(row), row._changes]
        )
    notes.append(detail.own_constants(row))
    lines = [paragraph(": ".join([*words, first]), f"  {row.label:<10} {row.id:<28} ", margin)]
    if row.status == "refuted":
        notes.append(f"{detail.verdict(row).capitalize()}. {detail.failure(row)}")
    if row.grade:
        notes.append(f"Graded as {GRADES[row.grade]}.")
    return "\n".join(lines + [paragraph(note, margin, margin) for note in notes if note])


def appendix(proof: LinkedProof) -> list[str]:
    """What the listing of all claims ends with."""
    trusted = [f"{name}: {words}" for name, words in proof.trusted.items()]
    lists = {"Taken on trust": trusted, "Open": proof.open_questions}
    return ["\n".join([title, *map(text.wrapped, items)]) for title, items in lists.items() if items]


def complaints(proof: LinkedProof, rows: Sequence[Row], standings: Iterable[Standing]) -> Iterator[str]:
    """Why the exit status is not 0. `rows` has all that the results rest on.

    Each open result gives a line, unless it has no step: that is a mere list of assumptions.
    """
    failures = {row: tuple(_about_a_step(row)) for row in rows}
    failed = {row.id for row in rows if failures[row]}
    for lines in dict.fromkeys(failures.values()):  # a step may come twice, as behind two `again` steps
        yield from lines
    for standing in standings:
        lead = standing.result
        if not proof._is_the_paper:
            lead = f"{proof._document.name}: {lead}"
        has_steps = any(row.expected != "definition" for row in proof._own(standing.result))
        if has_steps and not standing.states:
            yield f"{lead}: it has only remarks, and so states nothing"
        if standing.contradiction:
            yield f"{lead}: its assumptions contradict each other: {standing.contradiction}"
        if standing.changed:
            yield f"{lead}: it is no longer the result that was pinned: {'; '.join(standing.changed)}"
        for id in (id for id in standing.broken if id not in failed):
            yield f"{lead}: it states {id}, which is not proved, and pins no repair in its place"


def has_failed(standing: Standing, proof: LinkedProof) -> bool:
    """Whether it is open, and not just for being a list of assumptions."""
    return any(complaints(proof, (), [standing]))


def _about_a_step(row: Row) -> Iterator[str]:
    proof = row._proof  # behind an `again` step, that under its constants
    step, file = f"{row.id}, in {row.result},", row._entry.file
    if row.status == row.expected:
        if row.grade and not proof.repairs_of(row.id):
            lead = "NOT REPAIRED:" if proof._is_the_paper else f"{file}: step"
            yield f"{lead} {step} has a `grade`, and no step `repairs` it"
        return
    if proof._altered and not row.grade:
        yield f"{file}: step {step} is {row.status} {detail.own_constants(row) or proof._altered}"
    elif proof._is_the_paper:
        yield f"NOT AS RECORDED: {step} is {row.status} and not {row.expected}, in {file}"
    elif row.grade:
        yield f"{file}: step {step} has a `grade`, but is not refuted"
    else:
        yield f"{file}: step {step} is {row.status}"
    if row.status == "refuted":  # the witness is in the output
        yield "  it is false" if row.false else f"  it {detail.verdict(row)}"
        for check in (c for c in row._posed if c.role == "condition" and c.status == "refuted"):
            yield f"  {check.trouble.partition(': it fails')[0]}"
    elif row.reason:
        yield f"  {row.reason}"
