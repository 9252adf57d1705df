"""What the page says of a proof as a whole: its standings, examples, constants and trusted facts."""

from html import escape

from ..._checker.expressions import Expr, Relation, number, symbol
from ..._checker.text import show
from .. import text
from ..examples import Value, Vector
from ..proof import LinkedProof
from ..standing import Standing
from .markup import anchor, fold, link, paragraph, prose, step_link, step_links, table
from .mathml import MathML


def standings(proof: LinkedProof) -> str:
    words = "A standing judges a result’s proof, with every step that it rests on."
    if any(row.grade in ("scanning", "remark") for row in proof.rows):
        words += " Likely scanning errors and remarks do not count against it."
    return paragraph(words) + _standings_table(proof)


def _standings_table(proof: LinkedProof) -> str:
    def cells(standing: Standing) -> list[str]:
        faults = {"broken": standing.broken, "repaired": standing.repaired}
        errors = [id for id in standing.repaired if proof[id].grade == "error"]
        if errors:
            faults = {"broken": standing.broken, "errors repaired": tuple(errors)}
        return [
            link("result", standing.result) + text.extent_of(standing, proof),
            text.standing_words(standing, proof),
            standing.statement,
            text.takes(standing),
            "; ".join(f"{title}: {step_links(ids)}" for title, ids in faults.items() if ids),
        ]

    head = ["Result", "Its proof", "Its statement", "What it takes", "Steps"]
    return table(head, map(cells, proof.standings))


def examples(proof: LinkedProof) -> str:
    """Those in which a result's assumptions, or a step's counterexample, are checked."""
    articles = []
    for example, scope in proof._document.examples:
        printer = MathML([*scope.notation.quantities, *example.values])
        values = [printer.html(Relation(symbol("n"), "=", number(example.n)))]
        values += [_value(name, value, printer) for name, value in example.values.items()]
        words = paragraph(f"<b>{escape(proof._name_of(example))}</b> {prose(example.says)}")
        articles.append(f"<article>{words}{paragraph(';&ensp; '.join(values), 'formula')}</article>")
    summary = text.several(len(articles), "example", "examples")
    return fold(f"{summary}, in which assumptions hold together or a step fails", "".join(articles))


def _value(name: str, value: Value, printer: MathML) -> str:
    def vector(entries: Vector) -> str:
        listed = ", ".join(map(printer.html, entries))
        return f"({listed})" if len(entries) > 1 else listed

    head = Expr(name, *map(symbol, value.parameters)) if value.parameters else symbol(name)
    early = "".join(f"{vector(entries)} at <i>k</i> = {k}, " for k, entries in enumerate(value.early))
    return f"{printer.html(head)} = {early}{'and then ' if early else ''}{vector(value.entries)}"


def our_results(proof: LinkedProof) -> str:
    ours = [row for row in proof.rows if row.origin == "ours" and row.kind == "step" and not row.repairs]
    rows = [
        [
            step_link(row.id),
            prose(row.says, proof._by_id),
            row.label + (", arithmetic only" if row.arithmetic else ""),
        ]
        for row in ours
        if not row.grade and (row.pinned or not row.used_by)
    ]
    return fold(
        f"{len(rows)} statements that the paper does not make", table(["Step", "In words", "Verdict"], rows)
    )


def constants(proof: LinkedProof) -> str:
    head, *rows = text.limits_table(proof)
    if not rows:
        return ""
    cells = [[*map(escape, row[:2]), step_link(row[2]), *map(escape, row[3:])] for row in rows]
    words = (
        "The other constants stay as they are. A limit is certified if the step is proved at that value, "
        "with all that it rests on, and that argument fails one part in a million beyond it. No other "
        "value is checked, and another argument may go further. The constant has that value in the "
        "assumptions too, which need not be consistent there."
    )
    parts = [fold("The sharpest value that each step allows", paragraph(words) + table(head, cells))]
    for row in proof.rows:
        if row._entry.again:
            values = ", ".join(
                escape(f"{name} = {show(value)}") for name, value in row._entry.again[1].items()
            )
            parts.append(paragraph(f"{step_link(row.id)} ({row.label}) takes {values}.", "note"))
    return "".join(parts)


def facts(proof: LinkedProof) -> str:
    rows = [[f'<b id="{anchor("fact", k)}">{escape(k)}</b>', prose(v)] for k, v in proof.trusted.items()]
    return table(["Name", "Fact"], rows)
