"""A result on the page: what it states, beside all that it takes without proof."""

from collections.abc import Iterator
from html import escape

from .. import detail, text
from ..graph import COLOURS, graph, look_of_result
from ..picture import svg
from ..proof import LinkedProof
from ..rows import Row
from ..setting import Setting, sides
from ..standing import Standing
from .cards import Cards
from .formulas import Formulas
from .markup import anchor, fold, link, paragraph, prose, step_link, step_links, table

_TITLES = {"assumption": "It assumes", "definition": "Definitions", "fact": "It takes on trust"}


def in_full(standing: Standing, proof: LinkedProof) -> str:
    """Its statements and definitions on the left, and its assumptions, ranges and facts on the right."""
    states = [proof[id] for id in standing.states]
    states += [each for row in states for each in proof.repairs_of(row.id) if each not in states]
    stated = [
        paragraph(verdict(standing, proof)),
        *(_entry(row, proof) for row in states),
        *(paragraph(note, "note") for note in _notes(standing, proof)),
        paragraph(f'<a href="#{anchor("steps", standing.result)}">The steps of its proof</a>', "note"),
    ]
    groups = _taken(standing, proof)

    def shown(*titles: str) -> str:
        return "".join(f"<h4>{title}</h4>{groups[title]}" for title in titles if groups.get(title))

    means = shown("Definitions") + fold("What each name stands for", groups.get("Notation", ""))
    takes = shown("It assumes", "Ranges", "It takes on trust") or paragraph("It assumes nothing.")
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
    summary = (
        f"<b>{escape(standing.result)}</b> <small>{text.standing_words(standing, proof)} · {count}</small>"
    )
    return fold(summary, "".join(content), opened=opened)


def standings(proof: LinkedProof) -> str:
    def cells(standing: Standing) -> list[str]:
        faults = {"broken": standing.broken, "repaired": standing.repaired}
        errors = [id for id in standing.repaired if proof[id].grade == "error"]
        if errors:
            faults = {"broken": standing.broken, "errors repaired": tuple(errors)}
        return [
            link("result", standing.result),
            text.standing_words(standing, proof),
            standing.statement,
            text.takes(standing),
            "; ".join(f"{title}: {step_links(ids)}" for title, ids in faults.items() if ids),
        ]

    head = ["Result", "Its proof", "Its statement", "What it takes", "Steps"]
    return table(head, map(cells, proof.standings))


def verdict(
    standing: Standing, proof: LinkedProof, subject: str = "It", given: str = "these assumptions"
) -> str:
    def label(words: str) -> str:
        colour = COLOURS[look_of_result(standing, proof)]
        return f'<b class="label" style="background:{colour}">{words}</b>'

    words = text.standing_words(standing, proof)
    if standing.standing == "open":
        return f"{subject} is {label(words)}: it is not proved."
    if standing.statement:
        return f"{subject} is {label(standing.statement)} under {given}. Its proof {words}."
    return f"{subject} {label(words)} under {given}."


def _notes(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    """Why it is open, what qualifies it, and whether its assumptions can hold together."""
    yield from map(escape, detail.reservations(standing, proof))
    for title, ids in detail.faults(standing).items():
        yield f"{title}: {step_links(ids)}."
    yield from map(escape, detail.consistency(standing, proof))


def _in_brief(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    yield verdict(standing, proof)
    groups = {
        "It states": standing.states,
        "It assumes": standing.assumes,
        "It takes on trust": standing.trusts,
    }
    yield " ".join(f"{title} {step_links(ids)}." for title, ids in groups.items() if ids)
    yield from _notes(standing, proof)


def _entry(row: Row, proof: LinkedProof) -> str:
    """Its words, which nothing checks, above the statement that is checked."""
    formulas = Formulas.of(row)
    notes = [step_link(row.id)]
    if row.kind == "step" and (row.grade or row.status != "proved"):
        notes.append(f"<b>{detail.verdict(row)}</b>")
    if row.origin == "ours" and row.kind == "step" and proof._is_the_paper:
        notes.append("ours")
    if row._changes:
        notes.append(escape(row._changes))
    notes += [
        f"by {link('fact', name)}" for name in row.rests_on if row.kind == "fact" and name in proof.trusted
    ]
    words = f"{prose(row._entry.says, proof._by_id)} <small>{' · '.join(notes)}</small>"
    statements = "".join(paragraph(formulas.statement(each), "formula") for each in row.statements)
    return f'<div class="entry">{paragraph(words)}{statements}</div>'


def _taken(standing: Standing, proof: LinkedProof) -> dict[str, str]:
    """By title. A proof under other constants adds only the items that those change."""
    groups: dict[str, dict[str, str]] = {}
    for setting in proof._settings(standing.result):
        mark = paragraph(f"For {step_link(setting.again)}:", "note") if setting.again else ""
        for title, items in _items(setting, proof._proof_of(setting.again)).items():
            for item in items:
                groups.setdefault(title, {}).setdefault(item, mark)
    return {title: "".join(mark + item for item, mark in items.items()) for title, items in groups.items()}


def _items(setting: Setting, proof: LinkedProof) -> dict[str, list[str]]:
    if not setting.entries:
        return {}
    entries = dict.fromkeys((*setting.stated, *setting.taken, *setting.definitions))
    items = {
        title: [_entry(proof[each.id], proof) for each in entries if each.kind == kind]
        for kind, title in _TITLES.items()
    }
    notation = setting.scope.notation
    formulas = Formulas(setting.scope.notation, setting.language)
    written = sides(*(half for each in entries for half in each.written))
    for name in detail.words_in(written, notation, deep=True)[0]:
        says = prose(notation.abbreviations[name].says)
        items["Definitions"].append(
            paragraph(f"{formulas.abbreviation(name)}&ensp; <small>{says}</small>", "formula")
        )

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

    shapes = {"i": "a vector", "k": "it varies with k"}
    items["Notation"] = []
    for each in quantities:
        notes = [prose(each.says), *(shapes[index] for index in sorted(each.over) if each.kind != "counter")]
        if any(notes):
            items["Notation"].append(
                paragraph(f"{formulas.name(each.name)}: {'; '.join(filter(None, notes))}")
            )
    return items
