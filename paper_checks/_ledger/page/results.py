"""A result on the page: what it states, beside all that it takes without proof."""

from collections.abc import Iterator
from html import escape

from .. import detail, results, text
from ..cautions import cautions
from ..graph import COLOURS, graph, look_of_result
from ..picture import svg
from ..proof import LinkedProof
from ..rows import Row
from ..setting import Setting
from ..standing import Standing
from .cards import Cards
from .formulas import Formulas
from .markup import anchor, fold, link, paragraph, prose, step_link, step_links

_TITLES = {"assumption": "It assumes", "definition": "Definitions", "fact": "It takes on trust"}


def in_full(standing: Standing, proof: LinkedProof) -> str:
    """Its statements and definitions on the left, and its assumptions, ranges and facts on the right."""
    steps_link = f'<a href="#{anchor("steps", standing.result)}">The steps of its proof</a>.'
    stated = [
        paragraph(verdict(standing, proof)),
        *(_entry(row, proof) for row in results.stated(standing, proof)),
        *(paragraph(f"<b>Take care:</b> {escape(each)}") for each in cautions(standing, proof)),
        paragraph(" ".join([*_notes(standing, proof), steps_link]), "note"),
    ]
    groups = _taken(standing, proof)

    def shown(*titles: str) -> str:
        return "".join(f"<h4>{title}</h4>{groups[title]}" for title in titles if groups.get(title))

    means = shown("Definitions", "Shapes") + fold("What each name stands for", groups.get("Notation", ""))
    takes = shown("It assumes", "Ranges", "It takes on trust") or paragraph("It assumes nothing.")
    takes += paragraph(_consistency(standing, proof), "note")
    return (
        f'<h3 id="{anchor("result", standing.result)}">{escape(standing.result)}</h3><div class="pair">'
        f'<div><div class="states">{"".join(stated)}</div><div class="means">{means}</div></div>'
        f'<div class="takes">{takes}</div></div>\n'
    )


def steps(standing: Standing, proof: LinkedProof, cards: Cards, *, is_featured: bool, opened: bool) -> str:
    """A fold with its graph and its own steps. Its anchor is inside, so that a link opens the fold."""
    rows = [row for row in proof.rows if row.result == standing.result]
    drawn = graph(proof, standing.result)
    picture = svg(drawn, lambda id: anchor("step", id), lambda id: f"{proof[id].result}: {proof[id].says}")
    if is_featured:
        about = paragraph(f"What it states and assumes is above: {link('result', standing.result)}.", "note")
    else:
        about = "".join(paragraph(note, "note") for note in _in_brief(standing, proof))
    target = anchor("steps" if is_featured else "result", standing.result)
    content = [
        f'<div class="result" id="{target}">{about}</div>',
        fold("How its steps are linked", picture if drawn.lines else ""),
        *map(cards.card, rows),
    ]
    count = text.several(len(rows), "entry", "entries")
    name = escape(standing.result + text.extent_of(standing, proof))
    summary = f"<b>{name}</b> <small>{text.standing_words(standing, proof)} · {count}</small>"
    return fold(summary, "".join(content), opened=opened)


def verdict(
    standing: Standing, proof: LinkedProof, subject: str = "It", given: str = "these assumptions"
) -> str:
    def label(words: str) -> str:
        colour = COLOURS[look_of_result(standing, proof)]
        return f'<b class="label" style="background:{colour}">{words}</b>'

    words = text.standing_words(standing, proof)
    if standing.standing == "open":
        return f"{subject} is {label(words)}: it is not proved."
    if proof._altered:
        return f"{subject} {label(words)} under {given}, {escape(text.set_for(standing, proof))}."
    if standing.statement:
        return f"{subject} is {label(standing.statement)} under {given}. Its proof {words}."
    return f"{subject} {label(words)} under {given}."


def _notes(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    """Why it is open, and what qualifies it."""
    yield from map(prose, results.reservations(standing, proof))
    for title, ids in results.faults(standing).items():
        yield f"{title}: {step_links(ids)}."


def _consistency(standing: Standing, proof: LinkedProof) -> str:
    words = prose(" ".join(results.consistency(standing, proof)))
    return f'{words} (<a href="#examples">Examples</a>)' if standing.examples else words


def _in_brief(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    yield verdict(standing, proof, given="the assumptions below")
    groups = {
        "It states": standing.states,
        f"It {results.assumes(standing, proof)}": standing.assumes,
        "It takes on trust": standing.trusts,
    }
    yield " ".join(f"{title} {step_links(ids)}." for title, ids in groups.items() if ids)
    yield _consistency(standing, proof)
    yield " ".join(_notes(standing, proof))


def _entry(row: Row, proof: LinkedProof, *, with_range: bool = True) -> str:
    """Its place and its words, which nothing checks, above the statement that is checked."""
    formulas = Formulas.of(row)
    notes = [step_link(row.id)]
    if row.kind == "step" and (shortfall := results.shortfall(row)):
        notes.append(f"<b>{escape(shortfall)}</b>")
    if row.origin == "ours" and row.kind == "step" and proof._is_the_paper:
        notes.append("ours")
    notes += map(escape, filter(None, [detail.own_constants(row), row._changes]))
    if row.kind == "fact":
        notes += [f"by {link('fact', name)}" for name in row._trusts]
    place = f"<b>{escape(row.ref)}:</b> " if row.ref not in (row.result, row.id, "") else ""
    words = f"{place}{prose(row._entry.says, proof._by_id)} <small>[{' · '.join(notes)}]</small>"
    return f'<div class="entry">{paragraph(words)}{formulas.statements(row, with_range=with_range)}</div>'


def _taken(standing: Standing, proof: LinkedProof) -> dict[str, str]:
    """By title."""

    def marked(item: str, again: str) -> str:
        note = paragraph(f"The next line is for {step_link(again)}:", "note")
        return f"<div>{note}{item}</div>"

    sections = results.of_all_settings(standing, proof, _items, marked)
    return {title: "".join(items) for title, items in sections.items()}


def _items(setting: Setting, proof: LinkedProof) -> results.Sections:
    if not setting.entries:
        return {}
    items: dict[str, list[str]] = {title: [] for title in _TITLES.values()}
    for entry in setting.shown:
        if entry.kind in _TITLES:
            is_relied_on = entry in setting.entries
            items[_TITLES[entry.kind]].append(_entry(proof[entry.id], proof, with_range=is_relied_on))
    notation = setting.scope.notation
    formulas = Formulas(setting.scope, setting.constants)
    abbreviations = formulas.abbreviations(setting.written)
    for name, equation in abbreviations.items():
        says = prose(notation.abbreviations[name].says)
        words = f"<small>“{says}”</small>" if says else ""
        items["Definitions"].append(paragraph(f"{equation}&ensp; {words}", "formula"))

    quantities = [setting.quantities[name] for name in setting.names]
    ranges = [formulas.range(each) for each in setting.symbols if detail.has_range(each)]
    variables = [
        formulas.range(each) if detail.has_range(each) else formulas.name(each.name)
        for each in quantities
        if each.kind == "variable"
    ]
    items["Ranges"] = [paragraph(",&ensp; ".join(ranges), "formula")] if ranges else []
    if variables:
        items["Ranges"].append(
            paragraph(f"<i>Each statement is made for all</i> {',&ensp; '.join(variables)}", "formula")
        )

    items["Shapes"] = [
        paragraph(escape(each), "note") for each in results.shapes(setting, list(abbreviations))
    ]
    items["Notation"] = [
        paragraph(f"{formulas.name(each.name)}: {prose(each.says)}") for each in quantities if each.says
    ]
    return items
