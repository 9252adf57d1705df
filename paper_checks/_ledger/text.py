"""A proof as terminal text, and as JSON rows."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from .._checker.text import show
from .proof import LinkedProof, Standing
from .rows import Row

FORMAT = 1
Table = list[Sequence[str]]
_COUNTED = {  # for each grade, one and several
    "error": ("error that needs a new argument", "errors that need a new argument"),
    "consequence": ("consequence", "consequences"),
    "slip": ("harmless slip", "harmless slips"),
    "scanning": ("likely scanning error", "likely scanning errors"),
    "remark": ("remark of ours", "remarks of ours"),
}


def as_json(proof: LinkedProof, row: Row) -> dict[str, Any]:
    witness, standing = row._witness, proof.standing(row.result)
    texts = [(check, check.question.as_text()) for check in row.checks if check.role == "claim"]
    return {
        "format": FORMAT,
        **{name: getattr(row, name) for name in ("id", "ref", "form", "status")},
        "witness": None if witness is None else {str(name): str(value) for name, value in witness.items()},
        **{
            name: getattr(row, name)
            for name in ("expected", "origin", "error", "repairs", "says", "why", "n")
        },
        "result": row.result,
        "standing": standing.standing,
        "rests_on": [id for id in row.rests_on if id not in proof.trusted],
        "trusts": [id for id in row.rests_on if id in proof.trusted],
        "relations": [text | {"status": check.status} for check, text in texts],
        **{
            name: getattr(row, name)
            for name in ("kind", "grade", "follows", "arithmetic", "pinned", "example", "reason")
        },
        "statements": [
            {"if": list(map(show, conditions)), "claims": list(map(show, claims))}
            for conditions, claims in row.statements
        ],
        "by": list(row.citations),
        "rules": list(row.rules),
        "result_statement": standing.statement,
        "result_arithmetic": list(standing.arithmetic),
    }


def line(row: Row) -> str:
    """One row, in brief."""
    marks = "ours: " * (row.origin == "ours" and not row.repairs) + "arithmetic only: " * row.arithmetic
    place = f"{row.ref}: " * (row.ref != row.result)
    lines = [paragraph(f"{place}{marks}{row.says}", f"  {row.label:<10} {row.id:<28} ", " " * 42)]
    if row.status == "refuted":
        notes = [f"{'false' if row.grade else 'does not follow,'} at {row.witness_text}"]
        notes += [f"n = {row.n}"] * bool(row.n) + ([_COUNTED[row.grade][0]] if row.grade else [])
        lines.append(paragraph("; ".join(notes), " " * 42, " " * 42))
    return "\n".join(lines)


def standings(found: Iterable[Standing]) -> str:
    return "\n".join(["Standings", *aligned(standings_table(found))])


def summary(proof: LinkedProof) -> str:
    """What follows the rows."""
    blocks = [standings(proof.standings)]
    trusted = [f"{name}: {text}" for name, text in proof.trusted.items()]
    for title, items in (("Taken on trust", trusted), ("Open", proof.open_questions)):
        blocks += ["\n".join([title, *map(wrapped, items)])] * bool(items)
    return "\n\n".join([*blocks, paragraph(counts(proof), "", "")])


def surprises(rows: Iterable[Row]) -> str:
    lines = []
    for row in rows:
        lines.append(f"NOT AS RECORDED: {row.id}, in {row.result}, is {row.status} and not {row.expected}")
        lines += [f"  {row.reason}"] * bool(row.reason) + [f"  in {row._entry.file}"]
    return "\n".join(lines)


def limits(proof: LinkedProof) -> str:
    return "\n".join(
        [
            "The sharpest value that each step allows, the other constants being fixed",
            *aligned(limits_table(proof)),
        ]
    )


def counts(proof: LinkedProof) -> str:
    labels = Counter(row.label for row in proof.rows)
    argued = ", ".join(f"{labels[status]} {status}" for status in ("proved", "refuted", "undecided"))
    taken = [_several(labels[kind], kind, f"{kind}s") for kind in ("assumption", "definition")]
    taken.append(_several(labels["fact"], "instance of a trusted fact", "instances of trusted facts"))
    false = f" Recorded as false: {grades(proof)}." if any(row.grade for row in proof.rows) else ""
    return f"{_several(len(proof.rows), 'claim', 'claims')}: {argued}; {', '.join(taken)}.{false}"


def grades(proof: LinkedProof) -> str:
    found = Counter(row.grade for row in proof.rows)
    return ", ".join(_several(found[grade], *words) for grade, words in _COUNTED.items() if found[grade])


def _several(count: int, one: str, several: str) -> str:
    return f"{count} {one if count == 1 else several}"


def standings_table(found: Iterable[Standing]) -> Table:
    rows: Table = [("Result", "Standing", "Steps")]
    for each in found:
        groups = {"broken": each.broken, "repaired": each.repaired, "misread": each.misread}
        notes = [
            f"{k}: {', '.join(ids)}"
            for k, ids in (groups | {"arithmetic only": each.arithmetic}).items()
            if ids
        ]
        rows.append(
            (
                each.result,
                each.label,
                "; ".join(
                    [each.statement] * bool(each.statement and each.repaired and not each.broken) + notes
                ),
            )
        )
    return rows


def limits_table(proof: LinkedProof) -> Table:
    rows: Table = [("Constant", "Value", "Step", "Allows", "Certified")]
    for limit in proof.limits:
        allows = (
            "no limit found"
            if limit.value is None
            else f"{'≥' if limit.side == 'least' else '≤'} {limit.value}"
        )
        rows.append(
            (
                limit.constant,
                str(proof.values[limit.constant]),
                limit.step,
                allows,
                "yes" if limit.certified else "no",
            )
        )
    return rows


def aligned(rows: Table) -> list[str]:
    widths = [max(len(row[i]) for row in rows) + 2 for i in range(len(rows[0]) - 1)]
    heads = [
        "  " + "".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)) for row in rows
    ]
    pad = " " * len(heads[0])
    return [paragraph(row[-1], head, pad) or head.rstrip() for row, head in zip(rows, heads, strict=True)]


def paragraph(text: str, first: str, rest: str) -> str:
    width = max(120, len(rest) + 40)
    return textwrap.fill(text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)


def wrapped(text: str) -> str:
    return paragraph(text, "  ", "    ")
