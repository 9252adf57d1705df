"""One step, or one result with all that it assumes, written out for a reader."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .._checker.expressions import Expr, Relation, number, parts, replace, symbol
from .._checker.text import show
from .._telling import Line, Telling, every_line, pretty, ranges, tell
from .._telling.counterexample import both_sides, failing
from .._telling.lines import Part
from .._telling.statement import joined
from . import assumptions
from .checks import Check
from .notation import Notation
from .proof import LinkedProof
from .rows import Row
from .setting import Setting, ends, sides
from .standing import Standing
from .steps import GRADES
from .tables import listed
from .terms import REALS, Quantity
from .text import WIDTH, harmless, paragraph, standing_words

_OWN_CONSTANTS = "with the file's constants, not those of --set"
_SHORT = 40  # characters


def formula(row: Row) -> str:
    """Its statement, with the values of the constants."""
    notation = row._entry.scope.notation
    halves = []
    for conditions, claims in row.statements:
        text = _pretty(claims, notation)
        if conditions:
            text += "   if " + " and ".join(_pretty(each, notation) for each in joined(conditions))
        halves.append(text)
    if (name := row._entry.defines) and row._entry.argument:
        return f"{halves[0]}, which lies in {show(notation.quantities[name].range[0])}"
    return ";  ".join(halves)


def _pretty(formula: Expr | tuple[Relation, ...], notation: Notation) -> str:
    return pretty(formula, [*notation.quantities, *notation.abbreviations])


def verdict(row: Row) -> str:
    if row.status == "refuted":
        return "false" if row.false else "does not follow from what it cites"
    if row.status == "proved" and row.grade:
        return "not refuted"  # its claim may hold only at the place that the file points to
    return row.label


def failure(row: Row) -> str:
    """For a refuted row, its witness and the values of both sides there."""
    notation = row._entry.scope.notation
    return "".join(each if isinstance(each, str) else _pretty(each, notation) for each in failure_parts(row))


def failure_parts(row: Row) -> list[str | tuple[Relation, ...]]:
    """The same as words and formulas."""
    found = row._refutation
    assert found and found.check.outcome and found.check.outcome.checked
    if row._entry.again:
        return [f"Under its constants, the step {found.check.about} fails."]
    if found.place and not found.place.example.name:  # a run that the search found
        return [row.reason]
    checked = found.check.outcome.checked
    relation, which = failing(checked), None
    claims = row._entry.meant[0].claims if row._entry.kind == "step" else ()
    if found.place:
        which = row.statements[0].claims[found.claim] if len(claims) > 1 else None
    elif len(claims) == 1 and in_terms(relation, found.check) == row._language.relation(claims[0]):
        if ">" in claims[0].op:  # the question has it the other way round
            relation = Relation(relation.rhs, claims[0].op, relation.lhs)
    else:
        which = in_terms(relation, found.check)
    terms = found.check.terms if found.place is None else {}
    words: list[str | tuple[Relation, ...]] = []
    for name, value in sorted(found.point.items()):
        words += [(Relation(terms.get(name, symbol(name)), "=", number(value)),), ", "]
    if words:
        words.insert(0, "At ")
    if which:
        words += ["in " if words else "In ", (which,), ", "]
    values = both_sides(relation, checked)
    return [*words, f"{values}."] if words else [f"{values[0].upper()}{values[1:]}."]


def in_terms(relation: Relation, check: Check) -> Relation:
    terms = {symbol(name): e for name, e in check.terms.items()}
    return Relation(replace(relation.lhs, terms), relation.op, replace(relation.rhs, terms))


def step(row: Row, proof: LinkedProof, full: bool = False) -> str:
    """Its statement, and its proof or its witness. `full` adds every line of each certificate."""
    entry, notation = row._entry, row._entry.scope.notation
    written = sides(*(row._again._entry if entry.again else entry).written)
    abbreviations, quantities = words_in(written, notation, deep=False)
    where = [_abbreviation(name, notation) for name in abbreviations]
    where += [text for each in quantities if (text := _range(each, notation))]
    where += _constants(abbreviations, quantities, notation, (row._again if entry.again else row)._constants)
    statement, meanings = formula(row), f"where {';  '.join(where)}" if where else ""
    if meanings and len(statement + meanings) < WIDTH - 6:
        statement, meanings = f"{statement},   {meanings}", ""
    is_repeated = proof._is_the_paper and not full and not re.search(r"[A-Za-z]{4}", entry.says)  # no words
    notes = ["" if is_repeated else entry.says, statement, meanings and f"  {meanings}"]
    if full:
        notes += [f"  {name}: {words}" for name, words in row.glossary.items() if words]
    if row.status == "refuted":
        notes.append(failure(row))
    if row.grade:
        notes.append(row.example)
    notes.append(row.why)
    if row.status == "undecided" or (row.status == "refuted" and not row.grade and row.reason not in notes):
        notes.append(f"{'Not settled' if row.status == 'undecided' else 'The cause'}: {row.reason}")
    if row.citations and not row.grade:
        notes.append(" ".join([f"By {'; '.join(row.citations)}.", *_short_assumptions(row, proof)]))
    elif row.rests_on and not row.grade:
        notes.append(f"It rests on {listed(row.rests_on)}.")
    lines = [harmless(_heading(row, proof)), *(_indented(note, 1) for note in notes if note)]
    lines += [_indented(line, 1) for line in (row.found_in_full if full else row.found)]
    if full:
        lines += [line for check in row.checks for line in _certificate(check)]
    elif is_told(row):
        lines += _proofs([check for check in row.checks if check.role == "claim"])
    return "\n".join(lines)


def _short_assumptions(row: Row, proof: LinkedProof) -> Iterator[str]:
    """Those that it cites and that take a few characters, so that the reader need not look them up."""
    for cited in (proof[id] for id in row.rests_on if id not in proof.trusted):
        if cited.kind == "assumption" and len(text := formula(cited)) <= _SHORT:
            yield f"`{cited.id}` assumes {text}."


def _heading(row: Row, proof: LinkedProof) -> str:
    about = [row.ref] if row.ref != row.id else []
    if row.repairs:
        about.append(f"the repair of {row.repairs}")
    elif proof._is_the_paper and (row.origin == "ours" or row.grade or not proof._altered):
        about.append("as printed" if row.origin == "paper" else "ours")
    if proof._altered:
        about.append(_OWN_CONSTANTS if _ignores_set(row) else proof._altered)
    heading = f"{row.id}: {', '.join(about)}: {verdict(row)}" if about else f"{row.id}: {verdict(row)}"
    if row.status == "proved" and row.rests_on and not row.grade:
        heading += ", given the steps that it rests on"
    if row.grade:
        heading += f"; graded as {GRADES[row.grade]}"
    return f"{heading} (arithmetic only)" if row.arithmetic else heading


def _ignores_set(row: Row) -> bool:
    return bool(row.grade or row._entry.again)


def is_told(row: Row) -> bool:
    """Whether its claims have short proofs. Those of the citation search's lemmas are not worth telling."""
    return row.status == "proved" and not (row.grade or row._entry.again or row.found_in_full)


def told(check: Check) -> Telling:
    assert check.outcome and check.outcome.certificate
    return tell(check.outcome.certificate, check.cited, check.terms, check.outcome.checked)


def _text(*parts: Part) -> list[str]:
    line = Line(parts)
    return [f"  {each}" for each in Telling("", line, (line,)).text(WIDTH - 2)]


def _proofs(checks: Sequence[Check]) -> Iterator[str]:
    """One for each claim. Where it ends as an earlier one does, that is not told again."""
    if len(checks) == 1:
        yield from (f"  {line}" for line in told(checks[0]).text(WIDTH - 2))
        return
    earlier: list[str] = []
    for count, check in enumerate(checks, 1):
        goal = tuple(in_terms(relation, check) for relation in check.question.relations)
        yield from _text(f"{count}. ", goal, f" ({check.about}):" if check.about else ":")
        lines = told(check).text(WIDTH - 4)
        whole = " ".join(" ".join(lines).split())
        if same := next((each for each in earlier if whole.endswith(each)), None):
            yield _indented(f"{whole.removesuffix(same).removesuffix('Then ')}The rest is as above.", 2)
        else:
            yield from (f"    {line}" for line in lines)
        if len(lines) > 1:
            earlier.append(whole)


def _certificate(check: Check) -> list[str]:
    """Its question, the short proof, and then every line that the checker replayed."""
    if check.outcome is None or check.outcome.certificate is None:
        return [_indented(check.trouble, 1)]
    telling = told(check)
    about = f" ({check.about})" if check.about else ""
    lines = [*telling.text(WIDTH - 4), *every_line(check.outcome.certificate), *legend(check)]
    head = _text(f"{check.role.capitalize()}, {check.status}: ", *telling.statement.parts, about)
    return [*head, *(f"    {line}" for line in lines)]


def legend(check: Check) -> list[str]:
    return [f"{name} is {show(e)}" for name, e in check.terms.items() if e.op != "var"]


def result(standing: Standing, proof: LinkedProof, brief: bool = False) -> str:
    """A standing, with what the result states and all that it takes. `brief` gives those by their ids."""
    lines = [harmless(f"{standing.result}  {standing_words(standing, proof)}")]
    lines += [_indented(note, 1) for note in notes(standing, proof)]
    if brief:
        taken = {"It assumes": standing.assumes, "It takes on trust": standing.trusts}
        said = [f"{title} {listed(ids)}." for title, ids in taken.items() if ids]
        return "\n".join([*lines, _indented(" ".join([*said, *consistency(standing, proof)]), 1)])
    lines += [_indented(note, 1) for note in _places(standing, proof)]
    for title, items in _sections(standing, proof).items():
        if items:
            lines += [f"  {title}", *(_indented(item, 2) for item in items)]
    lines += [_indented(note, 1) for note in consistency(standing, proof)]
    described = {example.name: example.says for example, _ in proof._document.examples if example.says}
    lines += [_indented(f"{name}: {described[name]}", 2) for name in standing.examples if name in described]
    return "\n".join(lines)


def notes(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    """Why it is open, and what qualifies it."""
    yield from reservations(standing, proof)
    if groups := faults(standing):
        yield " ".join(f"{title}: {', '.join(ids)}." for title, ids in groups.items())


def reservations(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    if not standing.states:
        yield "It has no step that states anything."
    if standing.contradiction:
        yield f"Its assumptions contradict each other: {standing.contradiction}."
    if standing.changed:
        yield f"It is no longer the result that was pinned: {'; '.join(standing.changed)}."
    for row in (proof[id] for id in standing.states if proof[id].grade or proof[id].false):
        outcome = "is false" if row.false else "is not proved"
        amended = [each.id for each in proof.repairs_of(row.id) if row.id in standing.repaired]
        words = f"Its statement {row.id} {outcome}"
        if amended:
            words += f"; {listed(amended)} stands in its place"
        if amended and not proof._is_the_paper:
            words += ", and nothing checks that this is a fair substitute"
        yield f"{words}."


def _places(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    """What was changed, and where the paper has it."""
    if standing.repaired and standing.statement == "true as stated":
        yield "Only steps of its proof are repaired. What it states is unchanged."
    rows = [proof[id] for id in standing.repaired]
    if places := [
        f"{row.id} is at {row.ref}" for row in rows if row.ref not in (standing.result, f"({row.id})")
    ]:
        yield f"Among the repaired steps, {listed(places)}."
    yield from (
        f"Likely misread: {id}, {_at(proof[id].ref)}. {proof[id].why}"
        for id in standing.misread
        if proof[id].why
    )


def _at(ref: str) -> str:
    return ref if ref.startswith(("after ", "before ")) else f"at {ref}"


def faults(standing: Standing) -> dict[str, tuple[str, ...]]:
    groups = {
        "Broken": standing.broken,
        "Repaired": standing.repaired,
        "Likely misread": standing.misread,
        "Remarks": standing.remarks,
        "Arithmetic only": standing.arithmetic,
    }
    return {title: ids for title, ids in groups.items() if ids}


def consistency(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    if standing.contradiction or not standing.states:
        return
    names = listed([f"`{each}`" for each in standing.examples])
    examples = f"the examples {names}" if standing.examples[1:] else f"the example {names}"
    if standing.consistent:
        if standing.examples:
            yield f"Its assumptions can hold together, as in {examples}."
    elif standing.examples:
        yield f"Its parts have different assumptions, and were shown consistent only apart, by {examples}."
    else:
        yield "It was not shown that its assumptions can hold together. An [example] can show it."
        for setting in filter(assumptions.needs_a_model, proof._settings(standing.result)):
            if assumptions.model_for(setting, proof) is None:
                for example, left in assumptions.attempts(setting, proof):
                    yield f"The example `{example.name}` is not shown to meet {listed(left)}."


def _sections(standing: Standing, proof: LinkedProof) -> dict[str, dict[str, None]]:
    """A proof under other constants adds only the lines that those change."""
    states = [proof[id] for id in standing.states]
    states += [each for row in states for each in proof.repairs_of(row.id) if each not in states]
    found: dict[str, dict[str, None]] = {"It states": dict.fromkeys(map(_stated, states))}
    for setting in proof._settings(standing.result):
        for title, items in _taken(setting, proof).items():
            known = found.setdefault(title, {})
            for item in (item for item in items if item not in known):
                known[f"{item}   (for {setting.again})" if setting.again else item] = None
    return found


def _stated(row: Row) -> str:
    marks = [] if row.status == "proved" and not row.grade else [verdict(row)]
    if row._entry.again:
        marks.append(row._changes.removesuffix(".") or "under other constants")
    if row._proof._altered and _ignores_set(row):
        marks.append(_OWN_CONSTANTS)
    if row.origin == "ours" and row._proof._is_the_paper:
        marks.append("ours")
    return _in_full(row) + (f"   ({'; '.join(marks)})" if marks else "") + _in_words(row)


def _in_full(row: Row) -> str:
    """Its id and its statement, with the ranges of its variables."""
    entry = (row._again if row._entry.again else row)._entry
    notation = entry.scope.notation
    _, quantities = words_in(sides(*entry.written), notation, deep=True)
    variables = [each for each in quantities if each.kind == "variable"]
    bound = [_range(each, notation) or _pretty(symbol(each.name), notation) for each in variables]
    if not bound:
        return f"{row.id}: {formula(row)}"
    quantifier = f"for all {' and all '.join(bound)}"
    if any(half.conditions for half in entry.written):  # at the end, it would read as part of the condition
        return f"{row.id}: {quantifier}:  {formula(row)}"
    return f"{row.id}: {formula(row)},   {quantifier}"


def _in_words(row: Row) -> str:
    """Nothing checks a sentence, so that of a user's file does not stand beside what is proved."""
    return f"   [{row._entry.says}]" if row._proof._is_the_paper else ""


def _taken(setting: Setting, proof: LinkedProof) -> dict[str, list[str]]:
    proof = proof._proof_of(setting.again)
    notation = setting.scope.notation
    entries = (*setting.stated, *setting.taken, *setting.definitions)
    abbreviations, _ = words_in(
        sides(*(half for each in entries for half in each.written)), notation, deep=True
    )
    quantities = [setting.quantities[name] for name in setting.names]

    def lines(kind: str) -> list[str]:
        rows = [proof[each.id] for each in dict.fromkeys(entries) if each.kind == kind]
        return [_in_full(row) + _source(row) for row in rows]

    def limits(kind: str) -> list[str]:
        return [text for each in quantities if each.kind == kind and (text := _range(each, notation))]

    where = lines("definition") + [_abbreviation(name, notation) for name in abbreviations]
    where += _constants(abbreviations, quantities, notation, setting.constants)
    assumed = lines("assumption")
    if limits("symbol"):
        assumed.append(",  ".join(limits("symbol")))
    return {
        "It assumes": assumed,
        "It takes on trust": lines("fact"),
        "Here": where + _shapes(quantities, notation) + _legend(quantities, notation),
    }


def _constants(
    abbreviations: Iterable[str],
    quantities: Iterable[Quantity],
    notation: Notation,
    values: Mapping[str, Expr],
) -> list[str]:
    """A statement is shown with the constants' values. An abbreviation or a range has their names."""
    terms = [meaning(name, notation).rhs for name in abbreviations]
    terms += [end for each in quantities for end in ends(each)]
    named = {name for e in terms for name in e.symbols}
    return [
        _pretty((Relation(symbol(name), "=", values[name]),), notation) for name in values if name in named
    ]


def _source(row: Row) -> str:
    """Its place in a paper, if the file gives one. A fact, or an assumption of the paper, adds its `why`."""
    notes = [row.ref] if row.ref != row.result else []
    if row.why and (row.kind == "fact" or (row.kind == "assumption" and row._proof._is_the_paper)):
        notes.append(row.why)
    return f"   [{'. '.join(notes)}]" if notes else ""


def _legend(quantities: Sequence[Quantity], notation: Notation) -> list[str]:
    """The file's own words for each name."""
    described = [each for each in quantities if each.says and each.kind not in ("counter", "variable")]
    return [f"{_pretty(symbol(each.name), notation)}: {each.says}" for each in described]


def _shapes(quantities: Sequence[Quantity], notation: Notation) -> list[str]:
    """What each name ranges over, since a statement is made for all of that."""
    functions = [each for each in quantities if each.kind == "function"]
    vectors = [each for each in quantities if "i" in each.over and each not in functions]
    groups = {
        "Vectors:": vectors,
        "Sequences in k:": [each for each in quantities if "k" in each.over and each.kind != "counter"],
        "Functions with vector values:": [each for each in functions if "i" in each.over],
        "Functions with number values:": [each for each in functions if "i" not in each.over],
        "Functions of a whole vector:": [each for each in functions if "vector" in each.takes],
    }
    names = {
        title: [_pretty(symbol(each.name), notation) for each in group] for title, group in groups.items()
    }
    said = " ".join(f"{title} {', '.join(each)}." for title, each in names.items() if each)
    if vectors:
        said += " A statement and its conditions are about one entry at a time,"
        said += " except inside ‖·‖, ⟨·,·⟩, Σᵢ, maxᵢ or a function of a whole vector."
    return [said] if said else []


def words_in(terms: Iterable[Expr], notation: Notation, deep: bool) -> tuple[list[str], list[Quantity]]:
    """The abbreviations and the quantities in some written terms. `deep` looks into the abbreviations too."""
    abbreviations: list[str] = []
    quantities: list[Quantity] = []
    pending: list[tuple[Expr, tuple[str, ...]]] = [(e, ()) for e in parts(*terms)]
    for e, parameters in pending:  # it grows
        name = e.value if e.op == "var" else e.op
        if name not in notation.quantities and name not in notation.abbreviations:
            name = name.rstrip("'")
        if e.op == "var" and name in parameters:
            continue
        if name in notation.quantities and notation.quantities[name] not in quantities:
            quantities.append(notation.quantities[name])
        if (short := notation.abbreviations.get(name)) and name not in abbreviations:
            abbreviations.append(name)
            if deep:
                pending += [
                    (each, short.parameters) for each in parts(notation.parsed(short.text, short.parameters))
                ]
    return abbreviations, quantities


def meaning(name: str, notation: Notation) -> Relation:
    """An abbreviation, as an equation."""
    parameters, text, _ = notation.abbreviations[name]
    head = Expr(name, *map(symbol, parameters)) if parameters else symbol(name)
    return Relation(head, "=", notation.parsed(text, parameters))


def _abbreviation(name: str, notation: Notation) -> str:
    says = notation.abbreviations[name].says
    return _pretty((meaning(name, notation),), notation) + (f" ({says})" if says else "")


def has_range(quantity: Quantity) -> bool:
    return quantity.range != REALS and quantity.kind in ("symbol", "variable")


def _range(quantity: Quantity, notation: Notation) -> str:
    if not has_range(quantity):
        return ""
    words = ranges({quantity.name: quantity.range})
    return "".join(each if isinstance(each, str) else _pretty(each, notation) for each in words)  # type: ignore[arg-type]


def _indented(text: str, depth: int) -> str:
    return paragraph(text, "  " * depth, "  " * depth + "    ")
