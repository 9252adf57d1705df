"""One result, with all that it states and assumes, written out for a reader."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from .._checker.expressions import symbol
from .._telling import pretty
from . import assumptions
from .cautions import cautions
from .detail import abbreviation, formula, has_range, indented, own_constants, range_of, verdict
from .proof import LinkedProof
from .rows import Row
from .setting import Setting, sides
from .standing import Standing
from .tables import listed
from .terms import Quantity
from .text import harmless, standing_words
from .wording import Wording, wording_of, words_in

Sections = dict[str, list[str]]  # the items under each title


def result(standing: Standing, proof: LinkedProof, brief: bool = False) -> str:
    """A standing, with what the result states and all that it takes. `brief` gives those by their ids."""
    name = f"“{standing.result}”" if "holds" in standing.result.lower() else standing.result
    lines = [harmless(f"{name}  {standing_words(standing, proof)}")]
    lines += [indented(note, 1) for note in notes(standing, proof)]
    if brief:
        taken = {f"It {assumes(standing, proof)}": standing.assumes, "It takes on trust": standing.trusts}
        said = [f"{title} {listed(ids)}." for title, ids in taken.items() if ids]
        return "\n".join([*lines, indented(" ".join([*said, *consistency(standing, proof)]), 1)])
    lines += [indented(note, 1) for note in _places(standing, proof)]
    for title, items in _sections(standing, proof).items():
        if items:
            lines += [f"  {title}", *(indented(item, 2) for item in items)]
    lines += [indented(note, 1) for note in consistency(standing, proof)]
    described = {proof._name_of(each): each.says for each, _ in proof._document.examples if each.says}
    lines += [
        indented(f"{_id(name)}: “{described[name]}”", 2) for name in standing.examples if name in described
    ]
    return "\n".join(lines)


def notes(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    """Why it is open, and what qualifies it."""
    yield from reservations(standing, proof)
    if groups := faults(standing):
        yield " ".join(f"{title}: {', '.join(ids)}." for title, ids in groups.items())


def reservations(standing: Standing, proof: LinkedProof) -> Iterator[str]:
    if standing.extent:
        yield standing.extent
    if not standing.states:
        yield "It has no step that states anything."
    if standing.contradiction:
        yield f"Its assumptions contradict each other: {standing.contradiction}."
    if standing.changed:
        yield f"It is no longer the result that was pinned: {'; '.join(standing.changed)}."
    elsewhere = [id for id in standing.broken if not proof[id].grade and proof[id].status == "proved"]
    if elsewhere:
        yield f"Broken only under the constants of an `again` step: {listed(elsewhere)}."
    for row in (proof[id] for id in standing.states if proof[id].grade or proof[id].false):
        outcome = "is false" if row.false else "is not proved"
        if row.status == "proved":
            outcome = "has a `grade`, and yet is proved"
        amended = [each.id for each in proof.repairs_of(row.id) if row.id in standing.repaired]
        words = f"Its statement {row.id} {outcome}"
        if amended:
            words += f"; {listed(amended)} stands in its place"
        if amended and not proof._is_the_paper:
            words += ", and nothing checks that this is a fair substitute"
        could_be_amended = row.status == "refuted" and row.grade != "remark" and proof.repairs_of(row.id)
        if could_be_amended and row.id in standing.broken:
            words += ", and no repair is pinned in its place"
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
        f"About {id}, {_at(proof[id].ref)}: {proof[id].why}" for id in standing.misread if proof[id].why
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
        yield f"The assumptions of its parts were shown consistent only apart, by {examples}."
    else:
        yield "It was not shown that its assumptions can hold together. An [example] can show it."
        settings = proof._settings(standing.result)
        for setting in filter(assumptions.needs_a_model, settings):
            if assumptions.model_for(setting, settings, proof) is None:
                for model, left in assumptions.attempts(setting, settings, proof):
                    name = proof._name_of(model.example)
                    yield f"The example `{name}` is not shown to meet {listed(left)}."


def stated(standing: Standing, proof: LinkedProof) -> list[Row]:
    """What it states, and then what stands in the place of any false statement."""
    states = [proof[id] for id in standing.states]
    return states + [each for row in states for each in proof.repairs_of(row.id) if each not in states]


def assumes(standing: Standing, proof: LinkedProof) -> str:
    """The words before its assumptions, which are all that any of its steps rests on."""
    grounds = [{row.id for row in proof._grounds([proof[id]])} for id in standing.states]
    is_in_parts = len(grounds) > 1 and not any(ids.issuperset(standing.assumes) for ids in grounds)
    return "assumes, in one part or another," if is_in_parts else "assumes"


def _sections(standing: Standing, proof: LinkedProof) -> Sections:
    found = {
        "It states": list(dict.fromkeys(_stated(row) for row in stated(standing, proof))),
        "Take care": list(cautions(standing, proof)),
    }
    found |= of_all_settings(standing, proof, _taken, lambda item, id: f"{item}   (for {id})")
    assumed = f"It {assumes(standing, proof)}".removesuffix(",")
    return {assumed if title == "It assumes" else title: items for title, items in found.items()}


def of_all_settings(
    standing: Standing,
    proof: LinkedProof,
    sections_of: Callable[[Setting, LinkedProof], Sections],
    marked: Callable[[str, str], str],
) -> Sections:
    """Each item once. One that other constants change is `marked` with the step that asks for those."""
    found: Sections = {}
    for setting in proof._settings(standing.result):
        sections = sections_of(setting, proof._proof_of(setting.again))
        usual = sections_of(proof._as_usual(setting), proof) if setting.again else sections
        for title, items in sections.items():
            new = [item if item in usual[title] else marked(item, setting.again) for item in items]
            found[title] = list(dict.fromkeys(found.get(title, []) + new))
    return found


def shortfall(row: Row) -> str:
    """For a statement that is not proved with all that it rests on, why not."""
    if row.status != "proved" or row.grade:
        return verdict(row)
    return f"not proved, as it rests on {listed(row._failing)}" if row._failing else ""


def _stated(row: Row) -> str:
    marks = list(filter(None, [shortfall(row), own_constants(row), row._changes.removesuffix(".")]))
    if row.origin == "ours" and row._proof._is_the_paper:
        marks.append("ours")
    return _in_full(row) + (f"   ({'; '.join(marks)})" if marks else "") + _in_words(row)


def _in_full(row: Row, *, with_range: bool = True) -> str:
    """Its id and its statement, with the ranges of its variables.

    A definition's range is a claim, which is shown only if the result rests on it.
    """
    id, statement = _id(row.id), formula(row, with_range=with_range)
    entry, constants = row._source._entry, row._source._constants
    wording = wording_of(entry.scope)
    _, quantities = words_in(sides(*entry.written), wording.notation)
    bound = [
        range_of(each, wording, constants) if has_range(each) else _name(each.name, wording)
        for each in quantities
        if each.kind == "variable"
    ]
    if not bound:
        return f"{id}: {statement}"
    quantifier = f"for all {' and all '.join(bound)}"
    if any(half.conditions for half in entry.written):  # at the end, it would read as part of the condition
        return f"{id}: {quantifier}:  {statement}"
    return f"{id}: {statement},   {quantifier}"


def _id(id: str) -> str:
    """One that could pass for a part of a formula is quoted."""
    return id if re.fullmatch(r"[\w.'()-]+", id) else f"“{id}”"


def _in_words(row: Row) -> str:
    """Nothing checks a sentence, so that of a user's file does not stand beside what is proved."""
    return f"   [{row._entry.says}]" if row._proof._is_the_paper else ""


def _taken(setting: Setting, proof: LinkedProof) -> Sections:
    wording = wording_of(setting.scope)
    meanings = wording.meanings(setting.written, setting.constants)
    quantities = [setting.quantities[name] for name in setting.names]

    def line(row: Row) -> str:
        return _in_full(row, with_range=row._entry in setting.entries) + _source(row)

    def lines(kind: str) -> list[str]:
        return [line(proof[each.id]) for each in setting.shown if each.kind == kind]

    assumed = lines("assumption")
    if ranged := list(filter(has_range, setting.symbols)):
        assumed.append(",  ".join(range_of(each, wording, setting.constants) for each in ranged))
    here = lines("definition")
    here += [abbreviation(name, equation, wording) for name, equation in meanings.items()]
    here += shapes(setting, list(meanings))
    here += _legend(quantities, wording)
    return {"It assumes": assumed, "It takes on trust": lines("fact"), "Here": here}


def _source(row: Row) -> str:
    """Its place in a paper, if the file gives one. A fact, or an assumption of the paper, adds its `why`."""
    notes = [row.ref] if row.ref != row.result else []
    if row.why and (row.kind == "fact" or (row.kind == "assumption" and row._proof._is_the_paper)):
        notes.append(row.why)
    return f"   [{'. '.join(notes)}]" if notes else ""


def _legend(quantities: Sequence[Quantity], wording: Wording) -> list[str]:
    """The file's own words for each name."""
    described = [each for each in quantities if each.says and each.kind not in ("counter", "variable")]
    return [f"{_name(each.name, wording)}: “{each.says}”" for each in described]


def shapes(setting: Setting, abbreviations: Sequence[str]) -> Iterator[str]:
    """What each name ranges over, since a statement is made for all of that."""
    wording = wording_of(setting.scope)
    quantities = [setting.quantities[name] for name in setting.names]
    functions = [each for each in quantities if each.kind == "function"]
    names = [each.name for each in quantities if each.kind in ("symbol", "variable", "defined")]
    names += [name for name in abbreviations if not wording.notation.abbreviations[name].parameters]
    vectors = [name for name in names if "i" in wording.varies(symbol(name))]
    sequences = [name for name in names if "k" in wording.varies(symbol(name))]
    fixed = [name for name in names if name not in sequences and name in setting.quantities]
    fixed = [name for name in fixed if setting.quantities[name].kind != "variable"]

    def listing(groups: Mapping[str, Sequence[str]]) -> str:
        lists = {title: ", ".join(_name(name, wording) for name in group) for title, group in groups.items()}
        return " ".join(f"{title}: {each}." for title, each in lists.items() if each)

    if vectors or any("i" in each.over for each in functions):
        numbers = [name for name in names if name not in vectors]
        yield (
            f"{listing({'Vectors': vectors, 'Numbers': numbers})} Products, powers and ranges are taken "
            "entry by entry. Where no Σᵢ or maxᵢ covers an i, the statement is made for each i in turn, "
            "with the same i in its conditions."
        )
    if sequences:
        first = _name(sequences[0], wording)
        yield (
            f"{listing({'Sequences': sequences, 'The same at every k': fixed})} Each statement and range is "
            f"for every k = 0, 1, …, with {first} at k, {first}′ at k + 1 and {first}⁰ at 0. "
            f"Under a sum or minimum over j, {first}⁽ʲ⁾ is its value at j. Any other exponent is a power."
        )
    elif "k" in setting.names and setting.quantities["k"].kind == "counter":
        yield f"{listing({'The same at every k': fixed})} Each statement is for every k = 0, 1, …".strip()
    if functions:
        kinds = ", ".join(_signature(each, wording) for each in functions)
        yield f"Functions: {kinds}. Nothing is known of them but what is assumed."
    if entrywise := _applied_to_entries(setting, wording):
        yield (
            f"Where a vector stands in a number's place, as in {listed(entrywise)}, entry i of the value "
            "depends on no other entry of that vector."
        )


def _signature(function: Quantity, wording: Wording) -> str:
    value = "vector" if "i" in function.over else "number"
    return f"{_name(function.name, wording)}({', '.join(function.takes)}) → {value}"


def _applied_to_entries(setting: Setting, wording: Wording) -> list[str]:
    """The names of the functions that are given a vector for a number."""
    language, found = setting.language, []
    for e in (each.meant for each in wording.operations(setting.written) if language.is_function(each.meant)):
        numbers = [each for each, is_whole in zip(e.args, language.binds(e), strict=True) if not is_whole]
        if any("i" in language.varies(each) for each in numbers):
            found.append(_name(e.op, wording))
    return list(dict.fromkeys(found))


def _name(name: str, wording: Wording) -> str:
    return pretty(symbol(name), wording.names)
