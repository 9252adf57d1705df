"""A proof as JSON rows, and the counts and tables that the terminal, the page and the errata share."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from .._checker.text import show
from .cautions import cautions
from .proof import LinkedProof
from .rows import Row
from .standing import Standing
from .tables import listed

FORMAT = 1
WIDTH = 110
Table = list[Sequence[str]]
_COUNTED = {  # for each grade, one and several
    "error": ("error that needs a new argument", "errors that need a new argument"),
    "consequence": ("consequence", "consequences"),
    "slip": ("harmless slip", "harmless slips"),
    "scanning": ("likely scanning error", "likely scanning errors"),
    "remark": ("remark of ours", "remarks of ours"),
}
_TAKEN = {
    "assumption": ("assumption", "assumptions"),
    "definition": ("definition", "definitions"),
    "fact": ("instance of a trusted fact", "instances of trusted facts"),
}


def as_json(proof: LinkedProof, row: Row) -> dict[str, Any]:
    witness, standing = row._witness, proof.standing(row.result)

    def fields(*names: str) -> dict[str, Any]:
        return {name: getattr(row, name) for name in names}

    return {
        "format": FORMAT,
        **fields("id", "ref", "form", "status"),
        "witness": None if witness is None else {name: str(value) for name, value in witness.items()},
        **fields("expected", "origin", "error", "repairs", "says", "why", "n", "result"),
        "standing": standing.standing,
        "rests_on": list(row._uses),
        "trusts": list(row._trusts),
        "relations": [c.question.as_text() | {"status": c.status} for c in row.checks if c.role == "claim"],
        **fields("kind", "grade", "follows", "arithmetic", "pinned", "example", "reason"),
        "statements": [
            {"if": list(map(show, conditions)), "claims": list(map(show, claims))}
            for conditions, claims in row.statements
        ],
        "by": list(row.citations),
        "rules": list(row.rules),
        "result_statement": standing.statement,
        "result_arithmetic": list(standing.arithmetic),
        "false": row.false,
        "unchecked": list(row.unchecked),
        "unmet": list(row.unmet),
        "result_words": ", ".join(filter(None, [standing_words(standing, proof), set_for(standing, proof)])),
        "result_extent": standing.extent,
        "result_assumes": list(standing.assumes),
        "result_trusts": list(standing.trusts),
        "result_consistent": standing.consistent,
        "result_contradiction": standing.contradiction,
        "result_changed": list(standing.changed),
        "result_repaired": list(standing.repaired),
        "result_cautions": list(cautions(standing, proof)),
        "constants": {
            name: show(value)
            for name, value in row._source._constants.items()
            if value is not proof._document.constants[name]
        },
    }


def extent_of(standing: Standing, proof: LinkedProof) -> str:
    """What follows a result's name in a table, if it is checked only in part."""
    extent = proof._extents.get(standing.result)
    return f", {extent.brief}" if extent else ""


def set_for(standing: Standing, proof: LinkedProof) -> str:
    """Such as "with c = 2", under --set. That does not reach a step with `again` or with a grade."""
    behind = proof.behind(standing.result) if proof._altered else ()
    unreached = [row.id for row in behind if row._entry.again or row.grade]
    if not unreached:
        return proof._altered
    return f"{proof._altered} (--set does not apply to {listed(unreached)})"


def standing_words(standing: Standing, proof: LinkedProof) -> str:
    """Its label, for a reader. A user's own file is not in print, and none of it is ours."""
    words = standing.standing
    if not proof._is_the_paper and words in ("holds as printed", "holds (ours)"):
        words = "holds after repair" if standing.repaired else "holds"
    if proof._altered and words == "holds as printed":
        words = "holds"
    if standing.standing == "open":
        return words
    if any(proof[id].grade for id in standing.states):
        words += ", as amended"
    return f"{words}, in part arithmetic only" if standing.arithmetic else words


def takes(standing: Standing) -> str:
    counts = [several(len(standing.assumes), "assumption", "assumptions")]
    if standing.trusts:
        counts.append(several(len(standing.trusts), "fact", "facts"))
    if standing.contradiction:
        together = "contradictory"
    elif standing.consistent:
        together = "consistent"
    else:
        together = "each part consistent" if standing.examples else "not shown consistent"
    return f"{', '.join(counts)}; {together}"


def limits(proof: LinkedProof) -> str:
    return "\n".join(
        [
            "The sharpest value that each step allows, the other constants being fixed",
            "Certified: it is proved at that value, with all that it rests on, and that argument fails one",
            "part in a million beyond it. No other value is checked, and another argument may go further.",
            "The constant has that value in the assumptions too, which need not be consistent there.",
            *aligned(limits_table(proof)),
        ]
    )


def verdicts(proof: LinkedProof) -> str:
    statuses = Counter(row.status for row in proof.rows)
    return ", ".join(f"{statuses[status]} {status}" for status in ("proved", "refuted", "undecided"))


def counts(proof: LinkedProof) -> str:
    labels = Counter(row.label for row in proof.rows)
    taken = [several(labels[kind], *words) for kind, words in _TAKEN.items() if labels[kind]]
    counted = "; ".join(filter(None, [verdicts(proof), ", ".join(taken)]))
    faulty = f" Graded as faulty: {grades(proof)}." if any(row.grade for row in proof.rows) else ""
    return f"{several(len(proof.rows), 'claim', 'claims')}: {counted}.{faulty}"


def grades(proof: LinkedProof, rows: Iterable[Row] | None = None) -> str:
    found = Counter(row.grade for row in (proof.rows if rows is None else rows))
    return ", ".join(several(found[grade], *words) for grade, words in _COUNTED.items() if found[grade])


def several(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def limits_table(proof: LinkedProof) -> Table:
    rows: Table = [("Constant", "Value", "Step", "Allows", "Certified")]
    for limit in proof.limits:
        sign = "≥" if limit.side == "least" else "≤"
        allows = "no limit found" if limit.value is None else f"{sign} {limit.value}"
        value = str(proof.values[limit.constant])
        rows.append((limit.constant, value, limit.step, allows, "yes" if limit.certified else "no"))
    return rows


def aligned(rows: Table) -> list[str]:
    widths = [max(len(row[i]) for row in rows) + 2 for i in range(len(rows[0]) - 1)]
    heads = [
        "  " + "".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)) for row in rows
    ]
    pad = " " * len(heads[0])
    return [paragraph(row[-1], head, pad) or head.rstrip() for row, head in zip(rows, heads, strict=True)]


def paragraph(text: str, first: str, rest: str) -> str:
    """A file's text stays text: nothing in it can start a line of its own, or steer a terminal."""
    width = max(WIDTH, len(rest) + 50)
    text, first = harmless(text), harmless(first)
    return textwrap.fill(text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)


def harmless(text: str) -> str:
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def wrapped(text: str) -> str:
    return paragraph(text, "  ", "    ")
