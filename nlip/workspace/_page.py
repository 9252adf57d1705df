"""report.html: the findings, the contents, the verdicts, and each notebook's story, in one file."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from . import _html
from ._runner import Run
from ._story import Record, Section, page_link, section

_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 66em;
       margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
p, li { max-width: 50em } p:has(> .wide > math > mrow > mtable) { max-width: none }
a { color: #00598c } h1, h2, h3 { line-height: 1.25 }
h2 { margin-top: 2.2em; padding-bottom: .2em; border-bottom: 1px solid #ccc } h3 { margin-top: 1.8em }
#findings + ul li { margin-bottom: .5em }
nav ul { columns: 21em; padding: 0; list-style: none } nav li { break-inside: avoid; margin-bottom: .5em }
nav { border-bottom: 1px solid #ccc; margin-bottom: 2em }
nav small { display: block } nav small a { color: #555; text-decoration: none }
.wide { display: block; overflow: auto hidden } span.wide { padding: .4em 0 }
math { font-size: 1.08em; font-family: "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math }
.long { display: inline-block; max-width: 100%; overflow: auto hidden; vertical-align: middle }
mtd[columnalign=left] { text-align: -webkit-left } mtd[columnalign=right] { text-align: -webkit-right }
pre { font-size: 13px; background: #f6f6f6; padding: .6em; white-space: pre-wrap; max-height: 60em;
      overflow: auto } pre.stderr { background: #fdeeee }
.left-out { font-size: 14px; color: #555; border: 1px dashed #888; padding: 0 .3em }
table { border-collapse: collapse; margin-bottom: 1em; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { text-align: right; vertical-align: top; padding: .3em .6em; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #888 } .verdicts { width: 100% } .verdicts :is(th, td) { text-align: left }
.verdicts small { display: block; color: #555 } .verdicts td:first-child { min-width: 6em }
figure { margin: 1.5em 0; max-width: 54em } figcaption { font-size: 14px }
img { max-width: 100% } .recorded img { width: 100% }
.failed, .note { border-left: 5px solid #d55e00; padding-left: .7em; white-space: pre-wrap }
.note { border-color: #e69f00 } :target { scroll-margin-top: 1em }
@media (max-width: 45em) {
  .verdicts thead { display: none } .verdicts :is(tbody, tr, td), .verdicts { display: block }
  .verdicts tr { border-bottom: 1px solid #ddd; padding: .5em 0 } .verdicts td { border: 0; padding: .1em 0 }
  .verdicts td[data-head]::before { content: attr(data-head) ": "; color: #555 }
}
"""
_LEGEND = (
    "<i>Reproduced</i>: the printed value was recomputed. <i>Consistent</i>: the paper gives no seed or no "
    "number, and our runs agree with what it says. <i>Differs</i>: they do not."
)


def tally(claims: Iterable[Mapping[str, Any]]) -> str:
    counts = Counter(claim["verdict"] for claim in claims)
    text = (
        f"{counts['reproduced']} reproduced, {counts['consistent']} consistent, {counts['differs']} differing"
    )
    return text + (f", {counts['untested']} untested" if counts["untested"] else "")


def page(runs: Sequence[Run], report: Mapping[str, Any]) -> str:
    alone = len(runs) == 1
    shown = [run for run in runs if alone or run.records]  # the index records nothing
    ids = {f"{run.notebook.name}.ipynb": re.sub(r"[^\w-]", "-", run.notebook.name) for run in shown}
    sections = [section(run, ids, alone) for run in shown]
    title = runs[0].notebook.title if alone else "Reproduction report"

    parts = _verdicts(sections) if report["claims"] else []  # id, title, HTML, and headings within
    parts += [(s.id, "" if alone else s.run.notebook.title, "\n".join(s.html), s.headings) for s in sections]
    appendices = [record for run in runs for record in run.of_kind("appendix")]
    parts += [(f"appendix-{n}", each["title"], each["html"], []) for n, each in enumerate(appendices, 1)]
    parts.append(("settings", "Parameters, seeds and versions", _settings(report), []))

    body = [f"<h1>{escape(title)}</h1>", *_opening(sections, report), _contents(parts)]
    for id, heading, html, _ in parts:
        body.append(
            f'<section id="{id}">{f"<h2>{escape(heading)}</h2>" if heading else ""}\n{html}</section>'
        )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_CSS}</style></head>\n<body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def _opening(sections: Sequence[Section], report: Mapping[str, Any]) -> Iterator[str]:
    for problem in report["problems"]:
        yield f'<p class="failed"><b>Failed.</b> {escape(problem)}</p>'
    if report["claims"]:
        yield f"<p>{escape(report['paper'])}. The journal version was not compared.</p>"
    for run in (part.run for part in sections):
        if run.changed and report["claims"]:
            yield f'<p class="note"><b>Not the default parameters:</b> {escape(_listed(run.changed))}.</p>'
        if len(sections) == 1:  # among several notebooks, a note stays in its own section
            yield from (f'<p class="note"><b>Note.</b> {escape(n["text"])}</p>' for n in run.of_kind("note"))
    findings = [
        f'<li>{escape(str(record["statement"]))} <a href="{place}">Evidence</a></li>'
        for part in sections
        for record, place in part.verdicts
        if record.get("headline")
    ]
    if claims := [claim for claim in report["claims"] if claim["origin"] == "paper"]:
        link = '<a href="#claims">the paper’s claims</a>'
        findings.insert(0, f"<li>Our verdicts on {len(claims)} of {link}: {tally(claims)}.</li>")
    if findings:
        yield '<h2 id="findings">Findings</h2><ul>' + "\n".join(findings) + "</ul>"
    for record in (record for part in sections for record in part.run.of_kind("page")):
        yield f"<p>Beside this page: <b>{page_link(record)}</b></p>"


def _contents(parts: Sequence[tuple[str, str, str, list[tuple[str, str]]]]) -> str:
    items = []
    for id, title, _, headings in parts:
        links = [f'<a href="#{place}">{re.sub("</?a( [^>]*)?>", "", text)}</a>' for place, text in headings]
        items += (
            [f'<a href="#{id}">{escape(title)}</a><small>{" · ".join(links)}</small>'] if title else links
        )
    if len(items) == 1:
        return ""
    return f"<nav><h2>Contents</h2><ul>{''.join(f'<li>{item}</li>' for item in items)}</ul></nav>"


def _verdicts(sections: Sequence[Section]) -> list[tuple[str, str, str, list[tuple[str, str]]]]:
    """The paper's claims in one table, and our own experiments in another."""
    theirs: list[str] = []
    ours: list[str] = []
    statements: list[str] = []
    for part in sections:
        reproduces = any(claim["origin"] == "paper" for claim in part.run.of_kind("claim"))
        for record, place in part.verdicts:
            if record["kind"] == "claim":
                (theirs if record["origin"] == "paper" else ours).append(_claim_row(record, place))
            elif not (reproduces and record.get("headline")):  # that would sum up the paper's claims
                where, verdict = (
                    part.run.notebook.short_name,
                    "holds" if record["holds"] else "does not hold",
                )
                statements.append(
                    f'<tr><td><a href="{place}">{escape(where.replace("_", " ").capitalize())}</a></td>'
                    f'<td colspan="3">{escape(str(record["statement"]))}</td>'
                    f"<td>{_html.badge(verdict)}</td></tr>"
                )
    head = "".join(f"<th>{name}</th>" for name in ("Where", "Claim", "Paper", "Ours", "Verdict"))
    about = "The paper has none of these runs. Some test its theorems, and the others are our own statements."
    return [
        (
            id,
            title,
            f'<p>{text}</p><table class="verdicts"><thead><tr>{head}</tr></thead>{"".join(rows)}</table>',
            [],
        )
        for id, title, text, rows in [
            ("claims", "The paper’s claims", _LEGEND, theirs),
            ("experiments", "Our own experiments", about, ours + statements),
        ]
        if rows
    ]


def _claim_row(claim: Record, place: str) -> str:
    text = {key: escape(str(value)) for key, value in claim.items()}
    return (
        f'<tr><td><a href="{place}">{text["ref"]}</a></td>'
        f"<td>{text['claim']}<small>{text['why']}</small></td>"
        f'<td data-head="Paper">{text["printed"]}</td>'
        f'<td data-head="Ours">{text["ours"]}<small>Tolerance: {text["tolerance"]}</small></td>'
        f"<td>{_html.badge(claim['verdict'])}</td></tr>\n"
    )


def _settings(report: Mapping[str, Any]) -> str:
    rows = [
        (n["name"], _listed(n["parameters"], without=n["seeds"]), _listed(n["seeds"]), n["seconds"])
        for n in report["notebooks"]
    ]
    versions = ", ".join(f"{name} {version}" for name, version in report["versions"].items())
    table = _html.table("", ("Notebook", "Parameters", "Seeds", "Seconds"), rows)
    code = "<p>The code of the cells is left out. The executed notebooks are in <code>notebooks/</code>.</p>"
    return f"{table}{code}<p>Made at {report['created']} with {escape(versions)}.</p>"


def _listed(values: Mapping[str, Any], without: Iterable[str] = ()) -> str:
    return ", ".join(f"{name} = {value!r}" for name, value in values.items() if name not in without)
