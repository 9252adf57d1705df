"""A whole question from typed text: which words are symbols, and what is a range or a hypothesis."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from .._checker.certificate import Question
from .._checker.expressions import Relation, symbol
from .._checker.limits import Refused
from .._checker.text import Domain, is_name, parse_domain, parse_relations
from .names import KEYWORDS, Names, is_prose, words
from .ranges import (
    CONSTANTS,
    LINE,
    Conditions,
    add_bound,
    constants_bounded,
    in_symbols,
    read_conditions,
    relations,
    symbols_of,
)
from .tokens import COMPARISONS, FUNCTIONS, NUMBER, WORD, with_norms

_LONGEST = 10_000  # characters in one formula
_LEADS = "for all|for every|for each|for any|for|given|if|where|whenever|when"
_CONDITION = re.compile(
    rf",?\s*(?:\\q?quad\s*)?(?:\\(?:text|mbox)\{{\s*(?:{_LEADS})\s*\}}|\\forall|∀|(?<=[\s,])(?:{_LEADS})\s)"
)
_ASIDE = re.compile(r"\\q?quad\s*\(([^()]*(?:[<>≤≥∈]|\\[lg]e|\\in)[^()]*)\)[\s.,$]*$")  # \quad (n \ge 2)
_COMMA = "A relation after a comma is part of the claim: write 'for' before a condition."

Labelled = tuple[str, str]  # a text, after its name in an error


class Typed(NamedTuple):
    """A question, the symbols of it that are whole numbers, and notes on how it was read."""

    question: Question
    whole: frozenset[str]
    notes: tuple[str, ...]


@contextmanager
def _within(label: str, text: str) -> Iterator[None]:
    if len(text) > _LONGEST:
        raise ValueError(f"{label} may have {_LONGEST} characters, and this has {len(text)}")
    try:
        yield
    except Refused as error:
        raise ValueError(f"in {label}: {error}") from None


def question(
    claim: str,
    where: Sequence[str] = (),
    given: Sequence[str] = (),
    labels: tuple[str, str, str] = ("--prove", "--where", "--given"),
    free: Collection[str] = (),
) -> Typed:
    """A claim, which may end in "for ...", with its ranges and hypotheses.

    A symbol needs a range, or a place in a hypothesis, or in `free`; in the last two cases it is any real
    number that the hypotheses allow. `labels` name the three kinds of text in an error.
    """
    with _within(labels[0], claim):
        claim, *clauses = [claim] if _is_strict(claim) else _with_clauses(claim)
    texts = [(labels[1], text) for text in where] + [(labels[0], text) for text in clauses]
    texts += [(labels[2], text) for text in given]
    for index, (label, text) in enumerate(texts):
        with _within(label, text):
            texts[index] = (label, text if _is_strict(text) else in_symbols(text))
    names = Names(symbols=_declared((labels[0], claim), texts, free))
    with _within(labels[0], claim):
        claims = relations(claim, names)

    domain, whole, hypotheses = _setting(texts, names, free, given_label=labels[2])
    ends = [end for each in domain.values() for piece in each for end in piece[:2] if end]
    used = symbols_of([*claims, *hypotheses]).union(*(end.symbols for end in ends))
    for name in sorted(used - set(domain), key=lambda name: (len(name), name)):
        complaint = _without_range(name, used | set(domain), labels[1])
        raise ValueError(f"{complaint}. {_COMMA}" if _has_list(claim) else complaint)
    if _has_list(claim):
        names.note(_COMMA)
    _note_doubtful_names(claim, used, names)
    return Typed(Question(claims, domain, tuple(hypotheses)), frozenset(whole), tuple(names.notes))


def _setting(
    texts: list[Labelled], names: Names, free: Collection[str], given_label: str
) -> tuple[Domain, set[str], list[Relation]]:
    """The ranges, the whole symbols and the hypotheses.

    A constant bound becomes an end of its symbol's range. But a `given` on a symbol that has a range stays a
    hypothesis, so that a question in the strict spelling is put to the checker exactly as it was written.
    """
    domain, whole, hypotheses, bounded = Domain(), set[str](), list[Relation](), set[str]()
    for label, text in texts:
        with _within(label, text):
            found = _conditions(text, names)
            _check_constants(found, names, is_a_range=label != given_label)
            _add_ranges(domain, whole, found, label)
        hypotheses += found.relations
        if label != given_label:
            bounded |= symbols_of(found.relations)
    unranged = {*symbols_of(hypotheses), *free} - set(domain)
    domain |= {name: LINE for name in names.symbols if name in unranged}
    movable = (unranged | bounded | whole) & set(domain)
    return domain, whole, [r for r in hypotheses if not add_bound(domain, r, movable)]


def _check_constants(found: Conditions, names: Names, *, is_a_range: bool) -> None:
    """Who gives E or π a range takes it for a symbol."""
    bounded = [e for e, _ in found.ranges] + constants_bounded(found.relations)
    for constant in (each for each in bounded if each in CONSTANTS):
        if is_a_range:
            raise Refused(f"{CONSTANTS[constant]}, and has no range: give your symbol another name")
        names.note(f"{CONSTANTS[constant]}, and no symbol.")


def _with_clauses(text: str) -> list[str]:
    """The claim, and then its conditions, from "claim for x > 0" or "for all x > 0: claim"."""
    claim, *clauses = _CONDITION.split(" " + _ASIDE.sub(r" for \1", text))
    if any(map(_has_several, clauses[:-1])):
        raise Refused("give one claim at a time, with all its conditions after one 'for'")
    if clauses and not claim.strip(" $") and ":" in clauses[0]:
        clauses[0], _, claim = clauses[0].partition(":")
    elif clauses and not claim.strip(" $"):
        raise Refused('write the claim first, as in "x^2 >= 0 for x in R", or after a colon')
    return [claim.removeprefix(" "), *clauses]


def _has_several(clause: str) -> bool:
    """Whether it has more than one relation. A break between two is an "and" by now."""
    return _has_list(clause) or any(token.text == "and" for token in words(clause, Names()))


def _has_list(claim: str) -> bool:
    """Whether a comma stands outside all brackets, after a whole relation."""
    depth, has_relation = 0, False
    for token in words(claim, Names()):
        depth += _depth_change(token.text)
        has_relation = has_relation or token.text in (*COMPARISONS, "in")
        if token.text == "," and depth == 0 and has_relation:
            return True
    return False


def _depth_change(token: str) -> int:
    return (token in ("(", "[", "{")) - (token in (")", "]", "}"))


def _is_strict(text: str) -> bool:
    for parse in (parse_relations, parse_domain):
        with suppress(Refused):
            parse(text)
            return True
    return False


def _conditions(text: str, names: Names) -> Conditions:
    with suppress(Refused):
        ranges = parse_domain(text)
        ends = [end for each in ranges.values() for piece in each for end in piece[:2] if end]
        if all(names.declares(name) for end in ends for name in end.symbols):
            return Conditions(ranges=[(symbol(name), each) for name, each in ranges.items()])
    with suppress(Refused):
        if all(map(names.declares, symbols_of(found := parse_relations(text)))):
            return Conditions(list(found))
    return read_conditions(text, names)


def _add_ranges(domain: Domain, whole: set[str], found: Conditions, label: str) -> None:
    """R or Z may be narrowed by a second range. The range of a term such as x + y is a hypothesis."""
    if any(e.op != "var" for e in found.whole):
        raise Refused("only a symbol can be declared whole")
    whole.update(e.value for e in found.whole)
    for e, each in found.ranges:
        is_second = e.op == "var" and e.value in domain
        if is_second and e.value not in whole and (domain[e.value] == LINE) == (each == LINE):
            raise ValueError(f"{label} gives {e.value} two ranges: join them with 'or', or write a bound")
        if e.op != "var" or (is_second and domain[e.value] != LINE):
            found.relations += Conditions(ranges=[(e, each)]).as_relations()
        else:
            domain[e.value] = each


def _declared(claim: Labelled, texts: list[Labelled], free: Collection[str]) -> list[str]:
    """The symbols, in order: each word before an "in", and the other words of the hypotheses.

    Of those others, a word is left out if it is another spelling of a symbol, or a product of shorter words.
    """
    with _within(*claim):
        everywhere = {token.text for token in words(claim[1], Names())}
    ranged, mentioned = list(free), list[str]()
    for label, text in texts:
        with suppress(Refused):
            ranged += parse_domain(text)
            continue
        with _within(label, text):
            found = [token.text for token in words(text, Names())]
        everywhere.update(found)
        subjects, others = _roles(found)
        ranged += subjects
        mentioned += others
    declared, candidates = list(dict.fromkeys(ranged)), set(filter(is_name, {*everywhere, *ranged}))
    for word in dict.fromkeys(mentioned):
        if not Names(symbols=declared).meaning(word) and not _is_product(word, candidates):
            declared.append(word)
    return declared


def _roles(found: list[str]) -> tuple[list[str], list[str]]:
    """The names before an "in", and the others outside a set.

    Those leave out the f of f(x); an e that is not bounded by a number, as "x > e" may mean Euler's; and a
    word beside another, as "some x > 0" is no product.
    """
    subjects, others = [], []
    depth, in_set = 0, False
    for index, word in enumerate(found):
        depth += _depth_change(word)
        if word == "in" or (depth == 0 and word in (",", "and")):
            in_set = word == "in"
        before, after = " ".join(found[max(0, index - 3) : index]), " ".join(found[index + 1 : index + 60])
        if in_set or not is_name(word) or after.startswith("("):
            continue
        if re.search(r"(^|,|\band)$", before) and re.match(r"(, \S+ )*in ", after):
            subjects.append(word)
        elif is_prose(word) and _has_neighbour(found, index):
            continue
        elif word != "e" or _is_bounded_by_number(before, after):
            others.append(word)
    return subjects, others


def _has_neighbour(found: list[str], index: int) -> bool:
    """Whether a name, a number or a bracket stands beside a word, with no operator between them."""
    before = found[index - 1] if index else ""
    after = found[index + 1] if index + 1 < len(found) else ""
    if before == ")" or after in FUNCTIONS:
        return True
    beside = [each for each in (before, after) if each not in (*KEYWORDS, *FUNCTIONS)]
    return any(WORD.match(each) or NUMBER.fullmatch(each) for each in beside)


def _is_bounded_by_number(before: str, after: str) -> bool:
    """As in "e > 0" or "0 < e", at the start of a clause."""
    if re.search(r"(^|,|\band)$", before):
        return bool(re.match(r"[<>]=? (- )?[\d.]", after))
    return bool(re.search(r"(^|, |and |- )[\d.]+ [<>]=?$", before) and re.match(r"$|[<>,]|and", after))


def _is_product(word: str, others: Collection[str]) -> bool:
    shorter = {other for other in others if len(other) < len(word)}
    return not word.endswith("'") and any("e" not in way for way in Names(symbols=shorter).factors(word))


def _without_range(name: str, used: Collection[str], label: str) -> str:
    """Shorter names are reported first, so that xy is not advised a range where x and y have none."""
    if name == "e":
        hint = " (Euler's number is E)"
    elif re.fullmatch(r"\D\d", name) and name[0] in used:
        hint = f" (a power is written {name[0]}^{name[1]})"
    elif len(name) in (2, 3) and name.isalpha() and Names(symbols=set(name)).factors(name):
        hint = f" (a product is written {'*'.join(name)})"
    else:
        hint = ""
    if is_prose(name) and len(name) > 2:
        hint += " (as an English word, it is not understood)"
    wanted = f'"{name} in (-oo, oo)"'
    addition = f"{label} {wanted}" if label.startswith("--") else f"{wanted} to {label}"
    return f"{name} has no range{hint}: add {addition}, or a narrower one"


def _note_doubtful_names(claim: str, used: Collection[str], names: Names) -> None:
    """Text that keeps its strict meaning, although it looks like something else."""
    for name in sorted(used):
        for way in Names(symbols=set(used) - {name}).factors(name)[:1]:
            if set(way) <= set(used):
                names.note(f"{name} is a symbol of its own, as it has a range. A product is {'*'.join(way)}.")
    if with_norms(claim, lambda text: False) != claim:
        names.note("||x|| is read as the modulus of a number. Vectors need a proof file.")
