"""One step, written out for a reader."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, cast

from .._checker.expressions import Expr, Relation, number, symbol
from .._checker.text import show
from .._telling import Line, Telling, every_line, pretty, ranges, tell
from .._telling.counterexample import both_sides, failing
from .._telling.lines import Part
from .._telling.statement import joined
from .checks import Check
from .coverage import OCCUR_TOGETHER, Refutation
from .proof import LinkedProof
from .rows import Row
from .setting import closure, names_in, sides
from .steps import GRADES, Entry
from .tables import listed
from .terms import REALS, Quantity
from .text import WIDTH, harmless, paragraph
from .wording import Wording, names_of, wording_of, words_in

_SHORT = 40  # characters


def formula(row: Row, *, with_range: bool = True) -> str:
    """Its statement, with the values of the constants. A definition may claim a range too."""
    notation, wording = row._entry.scope.notation, wording_of(row._source._entry.scope)
    halves = []
    for conditions, claims in row.statements:
        text = wording.text(claims)
        supposed = " and ".join(map(wording.text, joined(conditions)))
        if supposed and " and " in text:  # at the end, it could be taken for that of the last claim alone
            text = f"if {supposed},   then {text}"
        elif supposed:
            text += f"   if {supposed}"
        halves.append(text)
    if (name := row._entry.defines) and row._entry.argument and with_range:
        return f"{halves[0]}, which lies in {show(notation.quantities[name].range[0])}"
    return ";  ".join(halves)


def verdict(row: Row) -> str:
    if row.false:
        return "false"
    if row.status != "refuted":
        return row.label
    assert row._refutation
    if row._entry.again:
        return f"rests on {row._refutation.check.about}, whose argument fails"
    place = row._refutation.place
    if place and row._proof._is_the_paper and not row._uses:  # the paper cites more than this row does
        return "fails in an example that is not shown to meet every assumption"
    if not row.unmet:
        return "does not follow from what it cites" + ("" if row._uses else ", which is nothing")
    if place is None:
        return "does not follow from what it cites by the argument tried"
    if row._proof._is_the_paper and place.example.restated.issuperset(row.unmet):
        return f"fails in an example that meets {listed(row.unmet)} as restated there"
    return f"fails in an example that is not shown to meet {listed(row.unmet)}, from which it may follow"


def not_shown_false(row: Row) -> str:
    """What the witness of a step that fails leaves open."""
    if row.status != "refuted" or row.false:
        return ""
    if row._entry.again:
        return (
            f"Under them, {row._source.id} is false." if row._source.false else "It is not shown to be false."
        )
    if not row.unmet:
        other = "was not checked there" if row._proof._is_the_paper and row.grade else "it does not cite"
        return f"It is not shown to be false: an assumption that {other} may give it."
    words = ["It is not shown to be false, and a longer argument from the same citations may give it."]
    assert row._refutation
    if row._entry.defines or row._refutation.place:  # an example's verdict has the rest
        return words[0]
    if named := [each for each in row.unmet if each != OCCUR_TOGETHER]:
        words.append(f"The witness is not shown to meet all of {listed(named)}.")
    if OCCUR_TOGETHER in row.unmet:
        words.append("Its values were chosen one by one, and perhaps no real run has them all.")
    return " ".join(words)


def failure(row: Row) -> str:
    """For a refuted row, its witness and the values of both sides there."""
    names = names_of(row._entry.scope)
    return "".join(each if isinstance(each, str) else pretty(each, names) for each in failure_parts(row))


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
    elif len(claims) == 1 and found.check._in_terms(relation) == row._language.relation(claims[0]):
        if ">" in claims[0].op:  # the question has it the other way round
            relation = Relation(relation.rhs, claims[0].op, relation.lhs)
    else:
        which = found.check._in_terms(relation)
    words = _place_of(found, row._entry)
    if which:
        words += ["in " if words else "In ", (which,), ", "]
    values = both_sides(relation, checked)
    return [*words, f"{values}."] if words else [f"{values[0].upper()}{values[1:]}."]


def _place_of(found: Refutation, entry: Entry) -> list[str | tuple[Relation, ...]]:
    """Such as "At x = 0, ". An example that the step does not name is named, if it has more to tell."""
    place, terms = found.place, {} if found.place else found.check.terms
    quantities = entry.scope.notation.quantities
    words: list[str | tuple[Relation, ...]] = []
    for name, value in sorted(found.point.items()):
        words.append((Relation(terms.get(name, symbol(name)), "=", number(value)),))
        if place and place.example.n > 1 and name in quantities and "i" in quantities[name].over:
            words.append(f" in entry {place.i + 1} of {place.example.n}")
        words.append(", ")
    needs_more_than_numbers = any(quantities[name].over or quantities[name].takes for name in names_in(entry))
    if place and needs_more_than_numbers and not entry.counterexample:
        return [f"In the example `{place.example.name}`, " + ("where " if words else ""), *words]
    return ["At ", *words] if words else []


def where(row: Row) -> str:
    """The abbreviations and the ranges that its statement depends on."""
    entry, constants = row._source._entry, row._source._constants
    wording = wording_of(entry.scope)
    items = [
        abbreviation(*each, wording) for each in wording.meanings(sides(*entry.written), constants).items()
    ]
    items += [range_of(each, wording, constants) for each in ranged(entry)]
    return f"where {';  '.join(items)}" if items else ""


def words_of(row: Row) -> str:
    """Its `says`. Those of a user's file are quoted, as nothing checks them."""
    says = row._entry.says
    return f"“{says}”" if says and not row._proof._is_the_paper else says


def step(row: Row, proof: LinkedProof, full: bool = False) -> str:
    """Its statement, and its proof or its witness. `full` adds every line of each certificate."""
    entry, statement, meanings = row._entry, formula(row), where(row)
    if meanings and len(statement + meanings) < WIDTH - 6:
        statement, meanings = f"{statement},   {meanings}", ""
    is_repeated = proof._is_the_paper and not full and not re.search(r"[A-Za-z]{4}", entry.says)  # no words
    notes = ["" if is_repeated else words_of(row), statement, meanings and f"  {meanings}"]
    if full:
        notes += [f"  {name}: {words}" for name, words in row.glossary.items() if words]
    if row.status == "refuted":
        notes.append(failure(row))
    notes += [row.example, not_shown_false(row), row.why]
    if row.status == "undecided" or (row.status == "refuted" and not row.grade and row.reason not in notes):
        notes.append(f"{'Not settled' if row.status == 'undecided' else 'The cause'}: {row.reason}")
    if row.citations and not row.grade:
        notes.append(" ".join([f"By {'; '.join(row.citations)}.", *_short_assumptions(row, proof)]))
    elif row.rests_on and not row.grade:
        notes.append(f"It rests on {listed(row.rests_on)}.")
    lines = [harmless(_heading(row, proof)), *(indented(note, 1) for note in notes if note)]
    if added := [each for each in row.found if each not in row.citations and not full]:
        lines.append(indented(f"The search added: {'; '.join(added)}.", 1))
    if full:
        lines += [indented(line, 1) for line in row.found_in_full]
        lines += [line for check in row.checks for line in _certificate(row, check)]
    elif is_told(row):
        lines += _proofs(row)
    return "\n".join(lines)


def _short_assumptions(row: Row, proof: LinkedProof) -> Iterator[str]:
    """Those that it cites and that take a few characters, so that the reader need not look them up."""
    for cited in (proof[id] for id in row._uses):
        if cited.kind == "assumption" and len(text := formula(cited)) <= _SHORT:
            yield f"`{cited.id}` assumes {text}."


def _heading(row: Row, proof: LinkedProof) -> str:
    about = [row.ref] if row.ref != row.id else []
    if row.repairs:
        about.append(f"the repair of {row.repairs}")
    elif proof._is_the_paper and (row.origin == "ours" or row.grade or not proof._altered):
        about.append(_origin(row, proof))
    if constants := own_constants(row) or proof._altered:
        about.append(constants)
    heading = f"{row.id}: {', '.join(about)}: {verdict(row)}" if about else f"{row.id}: {verdict(row)}"
    if row.status == "proved" and row.rests_on:
        heading += ", given the steps that it rests on"
    if row.grade:
        heading += f"; graded as {GRADES[row.grade]}"
    return f"{heading} (arithmetic only)" if row.arithmetic else heading


def _origin(row: Row, proof: LinkedProof) -> str:
    """A step on the way may fill in what the paper leaves to the reader."""
    if row.origin == "ours":
        return "ours"
    if row.grade == "remark":
        return "in a reading that it does not assert"
    if row.id in proof._unprinted:
        return "needed there, and not printed"
    return "as printed" if row.grade or row.pinned else "in the paper's argument"


def own_constants(row: Row) -> str:
    """Such as "with c = 1", for a step that is not judged under the constants of the rest."""
    own, declared = row._source._constants, row._entry.scope.notation.quantities
    others = [name for name in own if name in declared and own[name] is not row._proof._values[name]]
    if not others:
        return ""
    values = listed([f"{name} = {show(own[name])}" for name in others])
    return f"with {values}, whatever --set says" if row._proof._altered else f"with {values}"


def is_told(row: Row) -> bool:
    """Whether its claims have short proofs. Those of the citation search's lemmas are not worth telling."""
    return row.status == "proved" and not (row.grade or row._entry.again or row.found_in_full)


class Told(NamedTuple):
    """A short proof. It comes with its `goal`, unless that is the step's one claim as it is shown."""

    check: Check
    goal: tuple[Relation, ...]
    telling: Telling


def proofs(row: Row) -> Iterator[Told]:
    """One for each question that its claims come down to."""
    checks = [check for check in row.checks if check.role == "claim"]
    claim, *others = row._entry.meant[0].claims
    for check in checks:
        goal = tuple(map(check._in_terms, check.question.relations))
        if len(checks) == 1 and not others and goal == (row._language.relation(claim),):
            yield Told(check, (), _telling(row, check, is_turned=">" in claim.op))
        else:
            telling = _telling(row, check)
            yield Told(check, cast(tuple[Relation, ...], telling.statement.parts[0]), telling)


def _telling(row: Row, check: Check, *, is_turned: bool = False) -> Telling:
    """Its terms have their indices, as in the step's statement."""
    assert check.outcome and check.outcome.certificate
    terms = {name: wording_of(row._entry.scope).term(e) for name, e in check.terms.items()}
    return tell(check.outcome.certificate, check.cited, terms, check.outcome.checked, is_turned=is_turned)


def _text(*parts: Part, names: Sequence[str] = ()) -> list[str]:
    line = Line(parts)
    return [f"  {each}" for each in Telling("", line, (line,)).text(WIDTH - 2, names)]


def _proofs(row: Row) -> Iterator[str]:
    """Where one ends as an earlier one does, that is not told again."""
    functions, told = wording_of(row._entry.scope).functions, list(proofs(row))
    earlier: list[str] = []
    for count, (check, goal, telling) in enumerate(told, 1):
        if not goal:
            yield from (f"  {line}" for line in telling.text(WIDTH - 2, functions))
            continue
        lead = f"{count}. " if len(told) > 1 else "To see that "
        yield from _text(lead, goal, f" ({check.about}):" if check.about else ":", names=functions)
        lines = telling.text(WIDTH - 4, functions)
        whole = " ".join(" ".join(lines).split())
        if same := next((each for each in earlier if whole.endswith(each)), None):
            yield indented(f"{whole.removesuffix(same).removesuffix('Then ')}The rest is as above.", 2)
        else:
            yield from (f"    {line}" for line in lines)
        if len(lines) > 1:
            earlier.append(whole)


def _certificate(row: Row, check: Check) -> list[str]:
    """Its question, the short proof, and then every line that the checker replayed."""
    if check.outcome is None or check.outcome.certificate is None:
        return [indented(check.trouble, 1)]
    telling = _telling(row, check)
    about = f" ({check.about})" if check.about else ""
    lines = [*telling.text(WIDTH - 4), *every_line(check.outcome.certificate), *legend(check)]
    head = _text(f"{check.role.capitalize()}, {check.status}: ", *telling.statement.parts, about)
    return [*head, *(f"    {line}" for line in lines)]


def legend(check: Check) -> list[str]:
    return [f"{name} is {show(e)}" for name, e in check.terms.items() if e.op != "var"]


def has_range(quantity: Quantity) -> bool:
    return quantity.range != REALS and quantity.kind in ("symbol", "variable")


def ranged(entry: Entry) -> list[Quantity]:
    """The symbols and variables with a range that its statement depends on, even behind other names."""
    notation = entry.scope.notation
    _, written = words_in(sides(*entry.written), notation)
    behind = closure(entry.scope, [each.name for each in written])
    quantities = [*written, *(each for name, each in notation.quantities.items() if name in behind)]
    return list(filter(has_range, dict.fromkeys(quantities)))


def range_of(quantity: Quantity, wording: Wording, constants: Mapping[str, Expr]) -> str:
    """With the values of the constants. That of a vector is for each of its entries."""

    def written(part: Part) -> str:
        if isinstance(part, tuple):
            return wording.printed(tuple(wording.with_constants(r, constants) for r in part))
        return pretty(part, wording.names) if isinstance(part, Expr) else str(part)

    return "".join(map(written, ranges({quantity.name: quantity.range})))


def abbreviation(name: str, equation: Relation, wording: Wording) -> str:
    says = wording.notation.abbreviations[name].says
    return wording.printed((equation,)) + (f", “{says}”" if says else "")


def indented(text: str, depth: int) -> str:
    return paragraph(text, "  " * depth, "  " * depth + "    ")
