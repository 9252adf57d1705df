"""A proof as one web page, which needs no script and no network. All text from the file is escaped."""

import os
import re
from collections.abc import Iterable
from html import escape
from itertools import groupby
from pathlib import Path

from .._checker import expressions
from .._checker.expressions import Expr, Relation, symbol
from .._checker.text import parse_expression, show
from .._files import write_whole
from . import text
from .checks import Check
from .graph import COLOURS, graph, look
from .mathml import Typesetter
from .picture import svg
from .proof import LinkedProof
from .rows import Row
from .steps import GRADES

_OPENING = '<!doctype html>\n<html lang="en"><head><meta name="generator" content="paper-checks">'
_PAGE_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 66em;
       margin: 2em auto; padding: 0 1em } p, li { max-width: 50em } a { color: #00598c }
"""
_CSS = """
.proof { overflow-wrap: anywhere } .proof .wide { display: block; overflow: auto hidden }
.proof table { border-collapse: collapse; font-size: 14px; overflow-wrap: normal }
.proof :is(th, td) { text-align: left; vertical-align: top; padding: .3em .6em;
                     border-bottom: 1px solid #ddd }
.proof article { border-left: 5px solid; padding: .1em 0 .1em .8em; margin: 1.1em 0; min-width: 0 }
.proof article:target { background: #fffbe6 } .proof article p { margin: .3em 0; max-width: none }
.proof .pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22em, 100%), 1fr));
               gap: 0 1.2em; border-top: 1px solid #ddd }
.proof .formula { padding: .35em 0 .35em 1em; } .proof math { font-size: 1.08em; padding: .2em 0 }
.proof .chain { display: inline-block }
.proof :is(.label, .key span) { padding: 1px 6px; border-radius: 3px; white-space: nowrap }
.proof :is(.small, .key, details) { font-size: 14px } .proof .small { color: #444 }
.proof summary { cursor: pointer; color: #00598c } .proof details ul { margin: .3em 0; padding-left: 1.2em }
.proof pre { font-size: 12px; background: #f6f6f6; padding: .5em; white-space: pre-wrap; margin: .2em 0 }
"""
_READING = """<p>A statement is made for every dimension, coordinate <i>i</i> and iteration <i>k</i>. A prime
marks the next iteration, and ⁽⁰⁾ the first. Where a vector has no subscript, operations act on each
coordinate. A step is proved from what it rests on, and from nothing else; a result’s standing follows those
links. In a graph, each line runs down to a step that uses or repairs it. Of the steps borrowed from other
results, in italics, it shows only the statements, the errors and their repairs.</p>"""


def page(proof: LinkedProof, fragment: bool) -> str:
    """A fragment brings its own style, and has headings from h3 down."""
    false = [row for row in proof.rows if row.grade]
    parts = [f"<p>{escape(text.counts(proof))}</p>", _READING, _standings(proof, bool(false))]
    if false:
        parts.append('<h3 id="false-steps">False steps, and their repairs</h3>')
    for grade, words in GRADES.items():
        rows = [row for row in false if row.grade == grade]
        parts += [f"<h4>Graded as {words}</h4>"] * bool(rows)
        for row in rows:
            cards = "".join(_card(proof, each) for each in (row, *proof.repairs_of(row.id)))
            parts.append(f'<div class="pair">{cards}</div>')
    beside = {each.id for row in false for each in (row, *proof.repairs_of(row.id))}
    for result, group in groupby(proof.rows, lambda row: row.result):
        parts.append(_result(proof, result))
        parts += [_mention(proof, row) if row.id in beside else _card(proof, row) for row in group]
    trusted = [
        f'<li id="{_id("fact", k)}"><b>{escape(k)}</b>: {_words(v)}</li>' for k, v in proof.trusted.items()
    ]
    questions = [f"<li>{_words(question)}</li>" for question in proof.open_questions]
    for title, items in (("Taken on trust", trusted), ("Open questions", questions)):
        parts += [f"<h3>{title}</h3><ul>{''.join(items)}</ul>"] * bool(items)
    body = f'<style>{_CSS}</style><div class="proof">\n' + "\n".join(filter(None, parts)) + "\n</div>"
    if fragment:
        return body
    title = escape(proof.title or "A proof")
    return (
        f'{_OPENING}<meta charset="utf-8"><link rel="icon" href="data:,">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_PAGE_CSS}</style></head>\n<body><h1>{title}</h1>{body}</body></html>\n"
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


def _id(kind: str, name: str) -> str:
    """Such as step-33-lower or result-Lemma+3. Different names get different ids."""
    return f"{kind}-" + re.sub(r"[^\w.-]", lambda c: "+" if c[0] == " " else f"~{ord(c[0]):x}~", name)


def _links(proof: LinkedProof, ids: Iterable[str]) -> str:
    return ", ".join(
        f'<a href="#{_id("step" if id in proof._by_id else "fact", id)}">{escape(id)}</a>' for id in ids
    )


def _words(words: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(words))


def _standings(proof: LinkedProof, has_false: bool) -> str:
    rows = []
    for each in proof.standings:
        errors = [id for id in each.repaired if proof[id].grade == "error"]
        notes = [f"broken: {_links(proof, each.broken)}"] * bool(each.broken)
        notes += [f"errors repaired: {_links(proof, errors)}"] * bool(errors)
        notes += [f"repaired: {_links(proof, each.repaired)}"] * bool(each.repaired and not errors)
        name = f'<a href="#{_id("result", each.result)}">{escape(each.result)}</a>'
        cells = (name, each.label, each.statement, "; ".join(notes))
        rows.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
    head = "".join(f"<th>{name}</th>" for name in ("Result", "Its proof", "Its statement", "Steps"))
    link = '<p><a href="#false-steps">The false steps</a> come first, each beside its repair.</p>' * has_false
    return f'<div class="wide"><table><tr>{head}</tr>{"".join(rows)}</table></div>{link}'


def _result(proof: LinkedProof, result: str) -> str:
    standing, found = proof.standing(result), graph(proof, result)
    groups = {
        "States": [row.id for row in proof.rows if row.result == result and row.pinned],
        "Assumes": standing.assumes,
        "Broken": standing.broken,
        "Repaired": standing.repaired,
        "Likely misread": standing.misread,
        "Arithmetic only": standing.arithmetic,
    }
    lists = "".join(f"<b>{name}:</b> {_links(proof, ids)}. " for name, ids in groups.items() if ids)
    statement = f"; its statement is {standing.statement}" * bool(standing.statement)
    drawing = svg(found, lambda id: _id("step", id), lambda id: f"{proof[id].result}: {proof[id].says}")
    unfolded = " open" * (result.lower().startswith("theorem") or len(proof.standings) == 1)
    return (
        f'<h3 id="{_id("result", result)}">{escape(result)}</h3>'
        f'<p>Standing: <b>{standing.label}</b>{statement}.</p><p class="small">{lists}</p>'
        + f"<details{unfolded}><summary>Graph</summary>{drawing}</details>"
        * bool(found.lines)
    )


def _mention(proof: LinkedProof, row: Row) -> str:
    """In its place in the proof, a pair that is shown with the false steps."""
    if not row.grade:
        return ""
    repairs = _links(proof, [each.id for each in proof.repairs_of(row.id)])
    repair = f"Its repair is {repairs}." if repairs else "It has no repair."
    return (
        f'<article style="border-color:{COLOURS[look(row)]}"><p>{_links(proof, [row.id])} is recorded as '
        f"{GRADES[row.grade]}. {repair}</p></article>"
    )


def _card(proof: LinkedProof, row: Row) -> str:
    colour, setter = COLOURS[look(row)], _typesetter(row)
    place = [f'<a href="#{_id("result", row.result)}">{escape(row.result)}</a>']
    place += [escape(row.ref)] * (row.ref not in (row.result, row.id, ""))
    place += ["our repair" if row.repairs else "ours"] * (row.origin == "ours")
    place += ["arithmetic only: the statement says less than the sentence"] * row.arithmetic
    lines = [
        f'<b class="label" style="background:{colour}">{row.label}</b> <b>{escape(row.id)}</b> '
        f'<span class="small">{" · ".join(place)}</span>',
        _words(row._entry.says),
    ]
    for conditions, claims in row.statements:
        ifs, thens = (" &ensp;and&ensp; ".join(setter.relations(side)) for side in (conditions, claims))
        lines.append(
            f'<span class="formula wide">{f"If&ensp; {ifs}, &ensp;then&ensp; " * bool(ifs)}{thens}</span>'
        )
    if row.status == "refuted":
        point = f" at {row.witness_text}" * bool(row.witness_text) + f", for n = {row.n}" * bool(row.n)
        lines.append(f"<b>{'False' if row.grade else 'Does not follow'}</b>{escape(point)}.")
    lines += [f"<b>Not settled:</b> {escape(row.reason)}" * (row.status == "undecided"), _words(row.why)]
    links = {
        "Follows from": [row.follows] if row.follows else [],
        "Rests on": row.rests_on,
        "Used by": row.used_by,
    }
    listed = "".join(f"{name}: {_links(proof, ids)}. " for name, ids in links.items() if ids)
    lines.append(f'<span class="small">{listed}</span>' * bool(listed))
    return (
        f'<article id="{_id("step", row.id)}" style="border-color:{colour}">'
        + "".join(f"<p>{line}</p>" for line in lines if line)
        + f"{_glossary(row, setter)}{_argument(row, setter)}</article>"
    )


def _typesetter(row: Row) -> Typesetter:
    notation, language = row._entry.scope.notation, row._language

    def is_vector(e: Expr) -> bool:
        return "i" in language.varies(notation.expanded(e))

    def is_whole(e: Expr) -> list[bool]:  # an abbreviation may use its arguments either way
        return [True] * len(e.args) if e.op in notation.abbreviations else language.binds(e)

    return Typesetter([*notation.quantities, *notation.abbreviations], is_vector, is_whole)


def _glossary(row: Row, setter: Typesetter) -> str:
    arities, items = row._entry.scope.notation.arities, []
    for name, meaning in row.glossary.items():
        term = parse_expression(name, arities) if "(" in name else symbol(name)
        items += [f"<li>{setter.term(term)}: {escape(meaning)}</li>"] * bool(meaning)
    return f"<details><summary>Symbols</summary><ul>{''.join(items)}</ul></details>" * bool(items)


def _argument(row: Row, setter: Typesetter) -> str:
    parts = [f"<p>{_words(row.example)}</p>"] * bool(row.example)
    parts += [f"<p>By <code>{escape('; '.join(row.citations))}</code></p>"] * bool(row.citations)
    parts += [_question(check, setter) for check in row.checks if check.role == "claim"]
    for role, title in (("condition", "Conditions of what it cites"), ("premise", "Premises of the example")):
        items = dict.fromkeys(  # a premise is checked once for each coordinate and iteration
            f"{check.status}: " + (check.about if role == "premise" else f"{_goal(check)}, {check.about}")
            for check in row.checks
            if check.role == role
        )
        parts += [f"<p>{title}:</p><pre>{escape(chr(10).join(items))}</pre>"] * bool(items)
    title = {"proved": "Proof", "refuted": "Witness"}.get(row.status, "What was tried")
    return f"<details><summary>{title}</summary>{''.join(parts)}</details>" * bool(parts)


def _goal(check: Check) -> str:
    return " and ".join(map(show, _in_terms(check)))


def _in_terms(check: Check) -> list[Relation]:
    """Its relations, with the terms that the prover's symbols stand for."""
    terms = {symbol(name): e for name, e in check.terms.items()}
    return [
        Relation(expressions.replace(lhs, terms), op, expressions.replace(rhs, terms))
        for lhs, op, rhs in check.question.relations
    ]


def _question(check: Check, setter: Typesetter) -> str:
    """What it asks, and the checked lines of the answer."""
    lines = str(check.verdict if check.verdict is not None else check.trouble)
    used = set(re.findall(r"\w+", lines))
    legend = [f"  where {k} is {show(e)}" for k, e in check.terms.items() if e.op != "var" and k in used]
    about = f" ({escape(check.about)})" * bool(check.about)
    goal = " &ensp;and&ensp; ".join(setter.relations(_in_terms(check)))
    answer = escape("\n".join([lines, *legend]), quote=False)
    return f'<p class="formula wide">{check.status.capitalize()}{about}:&ensp; {goal}</p><pre>{answer}</pre>'
