"""A whole proof for a reader: its findings and standings, or a line for each claim."""

from collections.abc import Iterable, Iterator, Sequence

from . import detail, text
from .proof import LinkedProof
from .rows import Row
from .standing import Standing
from .steps import GRADES
from .tables import listed
from .text import paragraph


def summary(proof: LinkedProof) -> str:
    """A user's results are each shown in full. The paper's are too many for that."""
    blocks = ["\n".join(_findings(proof))]
    if proof._is_the_paper:
        hint = "For more: paper-checks 33, paper-checks Theorem 1, or --all."
        blocks.append("\n".join([*_table(proof), f"Steps: {text.verdicts(proof)}. {hint}"]))
    else:
        blocks += [detail.result(standing, proof) for standing in proof.standings]
        blocks.append(f"Steps: {text.verdicts(proof)}. For more, add a step's id, or --all.")
    return "\n\n".join(filter(None, blocks))


def _findings(proof: LinkedProof) -> Iterator[str]:
    """The steps that fail unexpectedly, and those that are known to. Of the paper's, only its errors."""
    for row in proof.unexpected:
        yield from _finding(row, proof)
    known = [row for row in proof.rows if row.grade and row.status == row.expected]
    shown = [row for row in known if row.grade == "error" or not proof._is_the_paper]
    for row in shown:
        yield from _finding(row, proof)
    if lesser := [row for row in known if row not in shown]:
        yield paragraph(f"Besides these errors: {text.grades(proof, lesser)}.", "", "  ")


def _finding(row: Row, proof: LinkedProof) -> Iterator[str]:
    place = row.result if row.ref == row.result else f"{row.ref} in {row.result}"
    repairs = [each.id for each in proof.repairs_of(row.id) if each.status == "proved"]
    heading = f"{row.id}, {place}: {detail.verdict(row)}"
    if row.grade:
        heading += f"; repaired by {listed(repairs)}" if repairs else "; not repaired"
    yield paragraph(heading, "", "    ")
    if proof._is_the_paper and row.status == row.expected:
        notes = [detail.failure(row)]
    else:
        notes = [detail.formula(row), detail.failure(row) if row.status == "refuted" else row.reason]
        if row.grade and row.unchecked:
            notes.append(f"It is not shown to be false. {row.example}")
    yield from (paragraph(note, "  ", "      ") for note in notes if note)


def _table(proof: LinkedProof) -> Iterator[str]:
    rows: text.Table = [("Result", "Standing", "What it takes")]
    for each in proof.standings:
        rows.append((each.result, text.standing_words(each, proof), text.takes(each)))
    yield from (line[2:] for line in text.aligned(rows))
    for each in proof.standings:
        if each.standing == "open":
            yield paragraph(f"{each.result}: {' '.join(detail.notes(each, proof))}", "", "    ")
        elif each.result.startswith("Theorem"):
            words = f"{each.result} is {each.statement}, assuming {listed(each.assumes)}."
            yield paragraph(words, "", "    ")


def claim(row: Row, proof: LinkedProof) -> str:
    """One row, in brief. Words are no evidence, so in a user's file the statement stands beside them."""
    words = [] if row.ref == row.result else [row.ref]
    if row.origin == "ours" and not row.repairs and proof._is_the_paper:
        words.append("ours")
    if row.arithmetic:
        words.append("arithmetic only")
    margin = " " * 42
    lines = [paragraph(": ".join([*words, row.says]), f"  {row.label:<10} {row.id:<28} ", margin)]
    notes = []
    if row._entry.says and not proof._is_the_paper:
        notes += [row.statement_text, row._changes]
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
    """Why the exit status is not 0. `rows` has all that the results rest on."""
    paper = proof._is_the_paper
    for row in rows:
        step = f"{row.id}, in {row.result},"
        if row.status != row.expected:
            if paper:
                yield f"NOT AS RECORDED: {step} is {row.status} and not {row.expected}"
            else:
                outcome = f"is {row.status}" if not row.grade else "has a `grade`, but is not refuted"
                yield f"{row._entry.file}: step {step} {outcome}"
            yield from (
                f"  {note}" for note in (row.reason, f"in {row._entry.file}" if paper else "") if note
            )
        elif row.grade and not proof.repairs_of(row.id):
            lead = "NOT REPAIRED:" if paper else f"{row._entry.file}: step"
            yield f"{lead} {step} has a `grade`, and no step `repairs` it"
    for standing in standings:
        lead = (
            standing.result if paper else f"{proof._own(standing.result)[0]._entry.file}: {standing.result}"
        )
        if standing.contradiction:
            yield f"{lead}: its assumptions contradict each other: {standing.contradiction}"
        if standing.changed:
            yield f"{lead}: it is no longer the result that was pinned: {'; '.join(standing.changed)}"
        for row in (proof[id] for id in standing.broken if proof[id].pinned and proof[id].grade):
            if row.result == standing.result and row.status == "refuted" and proof.repairs_of(row.id):
                yield f"{lead}: it states {row.id}, which is not proved, and pins no repair in its place"
