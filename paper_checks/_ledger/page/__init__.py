"""A proof as one web page, which needs no script and no network. All text from the file is escaped.

It opens with the main `results`, each beside all that it assumes, and then the faulty steps beside their
repairs. The `tables` follow, and last the `cards` of all other steps, in one fold for each result.
"""

import os
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

from ..._checker.text import show
from ..._files import write_whole
from .. import overview, text
from ..proof import LinkedProof
from ..rows import Row
from ..standing import Standing
from ..tables import listed
from . import results, style, tables
from .cards import Cards
from .markup import bullets, fold, link, paragraph, prose, step_links

_OPENING = '<!doctype html>\n<html lang="en"><head><meta name="generator" content="paper-checks">'
_FEW = 30  # entries; the steps of a proof with no more are not folded
_STATEMENTS = (
    "Each entry has words, which nothing checks, and under them the statement that is checked. That is made "
    "for every dimension, coordinate <i>i</i> and iteration <i>k</i>. If <i>x</i> varies with <i>k</i>, then "
    "<i>x</i>′ is its next value and <i>x</i>⁰ its first. Vectors are multiplied entry by entry."
)
_READING = [
    "A step is <i>proved</i> from what it rests on, and from nothing else. A result holds if all the steps "
    "behind it do. A step is <i>false</i> if it fails where all the assumptions hold. If only what it "
    "cites is known to hold there, it <i>does not follow</i>. If not even that is, its verdict says so.",
    "In a proof, LHS and RHS are the two sides of the claim, and a proof names its own letters.",
    "In a graph, each line runs down to a step that uses or repairs it. Of the steps borrowed from other "
    "results, in italics, it shows only the statements, the errors and their repairs.",
]
_LESSER = {
    "consequence": "Each fails only through an error above.",
    "slip": "Each is mended in a line.",
    "scanning": "The surrounding text contradicts a symbol. The fault may lie in the copy that was read.",
    "remark": "These are no errors. Each is a reading that the text does not assert.",
}


def page(proof: LinkedProof, fragment: bool) -> str:
    """A fragment brings its own style, and has headings from h3 down."""
    sections = [section for section in _sections(proof) if section[2]]
    contents = " ".join(f'<a href="#{id}">{title}</a>' for id, title, _ in sections)
    parts = [*_opening(proof), f"<nav>{contents}</nav>", fold("How to read this page", bullets(_READING))]
    parts += [f'<h2 id="{id}">{title}</h2>\n{content}' for id, title, content in sections]
    body = f'<style>{style.PROOF}</style><div class="proof">\n' + "\n".join(parts) + "\n</div>"
    body = re.sub(r"</math>([,.;:])", r"<mtext>\1</mtext></math>", body)  # or a line could start with it
    if fragment:
        return re.sub(r"<(/?)h([2-4])", lambda tag: f"<{tag[1]}h{int(tag[2]) + 1}", body)
    title = escape(proof.title or "A proof")
    return (
        f'{_OPENING}<meta charset="utf-8"><link rel="icon" href="data:,">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{style.DOCUMENT}</style></head>\n"
        f"<body><h1>{title}</h1>{body}</body></html>\n"
    )


def require_room(path: Path) -> None:
    """ValueError unless a page can be written there. Only an earlier page may be replaced."""
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise ValueError(f"--html: {path.parent} is not a folder that can be written to")
    if os.path.lexists(path) and not (path.is_file() and path.read_bytes().startswith(_OPENING.encode())):
        raise ValueError(f"--html: {path} exists, and is not a page that paper-checks wrote")


def save(proof: LinkedProof, path: Path) -> None:
    content = page(proof, False)
    require_room(path)
    write_whole(path, content)


def _featured(proof: LinkedProof) -> list[Standing]:
    """The paper's theorems, or all the results of a user's file."""
    return [each for each in proof.standings if each.result.startswith("Theorem") or not proof._is_the_paper]


def _opening(proof: LinkedProof) -> Iterator[str]:
    """The findings, in a few sentences. Whatever is wrong comes first."""
    alarms = []
    if still_open := [each.result for each in proof.standings if overview.has_failed(each, proof)]:
        alarms.append(f"<b>Not proved:</b> {listed([link('result', name) for name in still_open])}.")
    if failing := [row.id for row in proof.unexpected]:
        alarms.append(f"<b>These steps do not check:</b> {step_links(failing)}.")
    yield paragraph(" ".join(alarms), "alarm")
    if proof._is_the_paper:
        yield paragraph(
            "The proofs of the October 2013 manuscript by Bian, Chen and Ye, checked step by step. The "
            "journal version was not compared. Verdicts are certified, and grades are model-labelled."
        )
        yield bullets(
            results.verdict(each, proof, link("result", each.result), "its assumptions")
            for each in _featured(proof)
        )
    if changed := [
        name for name, value in proof._values.items() if value is not proof._document.constants[name]
    ]:
        values = listed([escape(f"{name} = {show(proof._values[name])}") for name in changed])
        yield paragraph(
            f"<b>It was checked with other constants than its own:</b> {values}. The formulas have these "
            "values, except in steps that have a grade or constants of their own. The words beside them "
            "were written for the old values."
        )
    yield paragraph(escape(text.counts(proof)), "note")


def _sections(proof: LinkedProof) -> Iterator[tuple[str, str, str]]:
    """The anchor, the title and the content of each."""
    cards, featured = Cards(proof), _featured(proof)
    title = "The theorems" if proof._is_the_paper else "Results"
    blocks = [results.in_full(each, proof) for each in featured]
    yield "theorems", title, paragraph(_STATEMENTS, "note") + "".join(blocks)
    yield "failing-steps", "Steps that do not check", "".join(map(cards.card, _failing(proof)))
    yield "false-steps", "Errors and their repairs", "".join(_faults(proof, cards))
    yield "standings", "Standings", tables.standings(proof) if len(proof.standings) > 1 else ""
    yield "examples", "Examples", tables.examples(proof)
    yield "our-results", "Results of our own", tables.our_results(proof) if proof._is_the_paper else ""
    yield "constants", "Constants", tables.constants(proof)
    yield "trusted", "Taken on trust", tables.facts(proof)
    yield (
        "open-questions",
        "Open questions",
        bullets(prose(each, proof._by_id) for each in proof.open_questions),
    )
    yield "steps", "Every step", "".join(_steps(proof, cards, featured))


def _failing(proof: LinkedProof) -> list[Row]:
    """Those that stand beside a faulty step are shown there."""
    return [row for row in proof.unexpected if not row.grade and not row.repairs]


def _faults(proof: LinkedProof, cards: Cards) -> Iterator[str]:
    """The errors are shown, and the lesser faults are folded by their grade."""

    def pair(row: Row, opened: bool) -> str:
        fault, repairs = cards.card(row), proof.repairs_of(row.id)
        beside = cards.card(repairs[0], opened=opened) if repairs else paragraph("It has no repair.")
        beside += fold("Further repairs", "".join(map(cards.card, repairs[1:])))
        return f'<div class="pair">{fault}<div>{beside}</div></div>'

    for row in proof.rows:
        if row.grade == "error":
            place = row.result if row.ref == row.result else f"{row.ref}, in {row.result}"
            if row.id in proof._unprinted:
                place = f"An unprinted step behind {place}"
            yield f"<h3>{escape(place)}</h3>{pair(row, opened=True)}"
    for grade, meaning in _LESSER.items():
        if rows := [row for row in proof.rows if row.grade == grade]:
            pairs = "".join(pair(row, opened=False) for row in rows)
            yield fold(f"<b>{text.grades(proof, rows)}</b> <small>{meaning}</small>", pairs)


def _steps(proof: LinkedProof, cards: Cards, featured: list[Standing]) -> Iterator[str]:
    if not cards.has_every_line:
        command = "paper-checks ID --full" if proof._is_the_paper else "paper-checks --file FILE ID --full"
        yield paragraph(f"The proofs are told in short. <code>{command}</code> prints every line of one.")
    for each in proof.standings:
        yield results.steps(each, proof, cards, is_featured=each in featured, opened=len(proof.rows) <= _FEW)
