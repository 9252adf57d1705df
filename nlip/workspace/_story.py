"""One notebook's part of the report: its prose, its outputs and its records, in their order."""

import base64
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from . import _html
from ._markdown import Prose
from ._outputs import output_html, printed
from ._runner import Run, join_streams

Record = dict[str, Any]


@dataclass
class Section:
    id: str
    run: Run
    html: list[str] = field(default_factory=list)
    headings: list[tuple[str, str]] = field(default_factory=list)  # id and HTML
    verdicts: list[tuple[Record, str]] = field(default_factory=list)  # each with the address of its evidence


def section(run: Run, ids: Mapping[str, str], alone: bool) -> Section:
    """`ids` maps the file name of each notebook in the report to the id of its section."""
    made = Section(ids[f"{run.notebook.name}.ipynb"], run)
    prose = Prose(made.id, 1 if alone else 2, ids, [run.notebook.folder, Path.cwd()])
    addresses = _addresses(run)
    evidence = ""  # a verdict's evidence is the last table or figure under its heading, or else its own line
    for number, item in enumerate(_story(run)):
        if alone and item["kind"] == "note":  # it opens the report instead
            continue
        place, headings = f"{made.id}-{number}", len(prose.headings)
        if html := _item(item, run.files, addresses, prose):
            made.html.append(f'<div id="{place}">{html}</div>')
        if len(prose.headings) > headings:
            evidence = prose.headings[-1][0]
        if item["kind"] in ("table", "figure"):
            evidence = place
        if html and item["kind"] in ("claim", "check", "finding"):
            made.verdicts.append((item, addresses.get(item.get("evidence", ""), f"#{evidence or place}")))
    made.headings = prose.headings
    return made


def _addresses(run: Run) -> dict[str, str]:
    """Where each id in an appendix, or in a page beside the report, is found."""
    pages = [("", record["html"]) for record in run.of_kind("appendix")]
    pages += [(record["path"], run.files[record["path"]].decode()) for record in run.of_kind("page")]
    return {id: f"{quote(path)}#{id}" for path, html in pages for id in re.findall(r' id="([^"]+)"', html)}


def _story(run: Run) -> Iterator[Record]:
    """The notebook's prose, its outputs and its records, in their order, as far as it ran."""
    waiting = list(run.records)
    title = f"# {run.notebook.title}"  # the report has it as a heading already
    for cell in nbformat.reads(run.executed, as_version=4).cells:
        if cell.cell_type == "markdown":
            text = cell.source
            if title and text.startswith(title):
                text, title = text.removeprefix(title), ""
            yield {"kind": "markdown", "text": text, "attachments": cell.get("attachments")}
        if cell.cell_type == "raw":
            yield {"kind": "raw", "text": cell.source}
        for output in join_streams(cell).get("outputs", []):
            mark = output.get("metadata", {}).get("nlip")  # on an output that only displays a record
            kinds = [record["kind"] for record in waiting]
            if mark is None:
                yield {"kind": "output", "output": output}
            elif mark.get("kind") in kinds:
                end = kinds.index(mark["kind"]) + 1
                yield from waiting[:end]
                waiting = waiting[end:]
        if run.error and cell.metadata.get("papermill", {}).get("status") in ("failed", "running"):
            break
    yield from waiting


def _item(item: Record, files: Mapping[str, bytes], addresses: Mapping[str, str], prose: Prose) -> str:
    match item["kind"]:
        case "markdown":
            return prose.markdown(item["text"], item["attachments"])
        case "raw":
            return printed(item["text"])
        case "output":
            return output_html(item["output"], prose)
        case "table":
            links = [addresses.get(id, "") for id in item.get("evidence", [])]
            return _html.table(str(item["title"]), item["columns"], item["rows"], links)
        case "figure":
            source, caption = base64.b64encode(files[item["png"]]).decode(), escape(item["caption"])
            image = f'<img src="data:image/png;base64,{source}" alt="{caption}">'
            return f'<figure class="recorded">{image}<figcaption>{caption}</figcaption></figure>'
        case "claim":
            return _html.claim(item)
        case "check":
            return _html.remark("holds" if item["holds"] else "does not hold", str(item["statement"]))
        case "finding" if item["holds"]:
            return _html.remark("finding", str(item["statement"]))
        case "note":
            return _html.remark("note", item["text"])
        case "file":
            return f"<p>Written beside this page: <code>{escape(item['path'])}</code></p>"
        case "page":
            return f"<p>Beside this page: {page_link(item)}</p>"
    return ""


def page_link(record: Record) -> str:
    return f'<a href="{quote(record["path"])}">{escape(record["title"])}</a>'
