"""One step on the page: its words, its statement, its verdict, and its proof or its witness."""

from collections.abc import Iterator
from html import escape

from ..._telling import every_line
from .. import detail
from ..checks import Check
from ..graph import COLOURS, look
from ..proof import LinkedProof
from ..rows import Row
from ..setting import sides
from ..steps import GRADES
from .formulas import Formulas, ToldFormulas
from .markup import anchor, bullets, fold, link, paragraph, prose, step_link, step_links

_MOST_CHARACTERS = 300_000  # of the certificates' lines in one page
_LONG_EXAMPLE = 300  # characters


class Cards:
    """Each step has one card, in the first place that asks for it. A later place gets a link."""

    def __init__(self, proof: LinkedProof) -> None:
        self._proof = proof
        self._placed: set[str] = set()
        self._users: dict[str, list[str]] = {}
        for row in proof.rows:
            for id in row._uses:
                self._users.setdefault(id, []).append(row.id)
        self.has_every_line = _fit(proof)

    def card(self, row: Row, *, opened: bool = False) -> str:
        """`opened` shows the proof at once."""
        border = f'style="border-color:{COLOURS[look(row)]}"'
        if row.id in self._placed:
            words = f"{step_link(row.id)} {self._prose(row._entry.says)}"
            return (
                f"<article {border}><p>{self._label(row)} {words} <small>(shown above)</small></p></article>"
            )
        self._placed.add(row.id)
        formulas = Formulas.of(row)
        parts = [
            paragraph(f"{self._label(row)} <b>{escape(row.id)}</b> <small>{self._place(row)}</small>"),
            paragraph(self._prose(row._entry.says)),
            formulas.statements(row),
            paragraph(self._where(row, formulas), "where"),
            *self._outcome(row, formulas),
            paragraph(self._prose(row.why)),
            fold(_title(row), "".join(self._argument(row)), opened=opened and row.status == "proved"),
            paragraph(self._links(row), "links"),
        ]
        return f'<article id="{anchor("step", row.id)}" {border}>{"".join(parts)}</article>\n'

    def _prose(self, text: str) -> str:
        return prose(text, self._proof._by_id)

    def _label(self, row: Row) -> str:
        words = "trusted fact" if row.label == "fact" else escape(detail.verdict(row))
        return f'<b class="label" style="background:{COLOURS[look(row)]}">{words}</b>'

    def _place(self, row: Row) -> str:
        notes = [link("result", row.result)]
        if row.ref not in (row.result, row.id, ""):
            notes.append(escape(row.ref))
        if row.repairs:
            notes.append(f"the repair of {step_link(row.repairs)}")
        elif row.origin == "ours" and self._proof._is_the_paper:
            notes.append("ours")
        if constants := detail.own_constants(row):
            notes.append(escape(constants))
        if row.grade:
            notes.append(GRADES[row.grade])
        if row.arithmetic:
            notes.append("arithmetic only: the statement says less than the sentence")
        return " · ".join(notes)

    def _where(self, row: Row, formulas: Formulas) -> str:
        """The abbreviations in its statement, and the ranges."""
        entry = row._source._entry
        items = list(formulas.abbreviations(sides(*entry.written)).values())
        items += map(formulas.range, detail.ranged(entry))
        return f"where {';&ensp; '.join(items)}" if items else ""

    def _outcome(self, row: Row, formulas: Formulas) -> Iterator[str]:
        """For a step that fails: where, and how much that shows."""
        if row.status == "undecided":
            yield paragraph(f"<b>Not settled:</b> {escape(row.reason)}")
        if row.status != "refuted":
            return
        yield paragraph(formulas.sentence(detail.failure_parts(row)), "witness")
        yield paragraph(escape(detail.not_shown_false(row)))
        if not row.grade and row.reason != detail.failure(row):
            yield paragraph(f"The cause: {escape(row.reason)}", "note")
        if len(row.example) > _LONG_EXAMPLE:
            yield fold("The example, and what was checked in it", paragraph(self._prose(row.example)))
        else:
            yield paragraph(self._prose(row.example), "note")

    def _argument(self, row: Row) -> Iterator[str]:
        if detail.is_told(row):
            yield from _proofs(row)
        if row.citations and not row.grade:
            yield paragraph(f"It cites <code>{escape('; '.join(row.citations))}</code>.", "note")
        if row.found_in_full:
            added = [line for line in row.found if line not in row.citations]
            words = "A search found how to put it together, and the checker confirmed each inference."
            yield paragraph(f"{words} It uses:" if added else words, "note")
            yield bullets(f"<code>{escape(line)}</code>" for line in added)
        if self.has_every_line:
            yield fold("Every line that was checked", _every_line(row))

    def _links(self, row: Row) -> str:
        rests_on = [*(link("step", id) for id in row._uses), *(link("fact", name) for name in row._trusts)]
        groups = {
            "Follows from": step_link(row.follows) if row.follows else "",
            "Rests on": ", ".join(rests_on),
            "Used by": step_links(self._users.get(row.id, ())),
        }
        return " ".join(f"{title}: {links}." for title, links in groups.items() if links)


def _title(row: Row) -> str:
    return "Proof" if row.status == "proved" and not row.grade else "What was checked"


def _proofs(row: Row) -> Iterator[str]:
    """The short proof of each of its claims."""
    for check, goal, told in detail.proofs(row):
        formulas = ToldFormulas(row, told)
        if goal:
            about = f" <small>({escape(check.about)})</small>" if check.about else ""
            yield paragraph(f"<b>Claim:</b> {formulas.formula(goal)}{about}")
        for line in told.lines:
            indent = f' style="margin-left:{min(line.depth, 4)}em"' if line.depth else ""
            yield f"<p{indent}>{formulas.sentence(line.parts)}</p>"


def _lines(check: Check) -> list[str]:
    if check.outcome is None or check.outcome.certificate is None:
        return [check.trouble]
    heading = f"{check.role.capitalize()}, {check.status}: {check.question}"
    return [
        heading,
        *(f"  {line}" for line in [*every_line(check.outcome.certificate), *detail.legend(check)]),
    ]


def _every_line(row: Row) -> str:
    text = "\n".join([*row.found_in_full, *(line for check in row.checks for line in _lines(check))])
    return f"<pre>{escape(text, quote=False)}</pre>" if text else ""


def _fit(proof: LinkedProof) -> bool:
    size = 0
    for row in proof.rows:
        size += len(_every_line(row))
        if size > _MOST_CHARACTERS:
            return False
    return True
