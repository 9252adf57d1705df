"""A whole question from typed text: which words are symbols, and what is a range or a hypothesis."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from .._checker.certificate import Question
from .._checker.expressions import Relation, symbol
from .._checker.limits import Refused
from .._checker.text import Domain, is_name, parse_domain, parse_relations
from .formulas import may_be_strict
from .names import Names, words
from .ranges import LINE, Conditions, add_bound, in_symbols, read_conditions, relations, symbols_of

_LONGEST = 10_000  # characters in one formula
_CONDITION = re.compile(
    r",?\s*(?:\\q?quad\s*)?(?:\\(?:text|mbox)\{\s*(?:for all|for|if|where|when)\s*\}|\\forall|∀"
    r"|(?<=[\s,])(?:for all|for every|for|given|if|where|whenever|when)\s)"
)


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

    domain, whole, hypotheses, bounded = Domain(), set[str](), list[Relation](), set[str]()
    for label, text in texts:
        with _within(label, text):
            found = _conditions(text, names)
            _add_ranges(domain, whole, found, label)
        hypotheses += found.relations
        if label != labels[2]:
            bounded |= symbols_of(found.relations)
    unranged = [
        name for name in names.symbols if name not in domain and name in {*symbols_of(hypotheses), *free}
    ]
    domain |= dict.fromkeys(unranged, LINE)
    hypotheses = [r for r in hypotheses if not add_bound(domain, r, {*unranged, *bounded, *whole})]

    ends = [end for each in domain.values() for piece in each for end in piece[:2] if end]
    used = symbols_of([*claims, *hypotheses]).union(*(end.symbols for end in ends))
    for name in sorted(used - set(domain), key=lambda name: (len(name), name)):
        raise ValueError(_without_range(name, used | set(domain), labels[1]))
    _note_lookalikes(claim, used, names)
    return Typed(Question(claims, domain, tuple(hypotheses)), frozenset(whole), tuple(names.notes))


def _with_clauses(text: str) -> list[str]:
    """The claim, and then its conditions, from "claim for x > 0" or from "for all x > 0: claim"."""
    claim, *clauses = _CONDITION.split(f" {text}")
    if clauses and not claim.strip(" $") and ":" in clauses[0]:
        clauses[0], _, claim = clauses[0].partition(":")
    elif clauses and not claim.strip(" $"):
        raise Refused('write the claim first, as in "x^2 >= 0 for x in R", or after a colon')
    return [claim.removeprefix(" "), *clauses]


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


def _declared(claim: tuple[str, str], texts: list[tuple[str, str]], free: Collection[str]) -> list[str]:
    """The symbols, in order: each word before an "in", and the other words of the hypotheses.

    Of those others, a word is left out if it is another spelling of a symbol, or a product of shorter words.
    So is e, unless it is compared with a number, since "x > e" is likely to mean Euler's.
    """
    ranged, mentioned, everywhere = list(free), list[str](), set[str]()
    for place, (label, text) in enumerate([claim, *texts]):
        with _within(label, text):
            found = [token.text for token in words(text, Names())]
        everywhere |= set(filter(is_name, found))
        depth, in_set, spaced = 0, False, " ".join(found)
        for index, word in enumerate(found if place else []):
            depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
            in_set = word == "in" or (in_set and not (depth == 0 and word in (",", "and")))
            if in_set or not is_name(word) or found[index + 1 : index + 2] == ["("]:
                continue
            starts_clause = index == 0 or found[index - 1] in (",", "and")
            if starts_clause and re.match(r"(, \S+ )*in ", " ".join(found[index + 1 : index + 60])):
                ranged.append(word)
            elif word != "e" or re.search(r"(^|, |and )(e [<>]=? -? ?\d|[\d.]+ [<>]=? e( [<>]|$))", spaced):
                mentioned.append(word)
    declared = list(dict.fromkeys(ranged))
    for word in dict.fromkeys(mentioned):
        if not Names(symbols=declared).meaning(word) and not _is_product(word, everywhere):
            declared.append(word)
    return declared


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
    wanted = f'"{name} in (-oo, oo)"'
    addition = f"{label} {wanted}" if label.startswith("--") else f"{wanted} to {label}"
    return f"{name} has no range{hint}: add {addition}, or a narrower one"


def _note_lookalikes(claim: str, used: Collection[str], names: Names) -> None:
    """Text that keeps its strict meaning, although it looks like something else."""
    for name in sorted(used):
        for way in Names(symbols=set(used) - {name}).factors(name)[:1]:
            if set(way) <= set(used):
                names.note(f"{name} is a symbol of its own, as it has a range. A product is {'*'.join(way)}.")
    if found := re.search(r"\^(1/\d+)", claim):
        names.note(f"^{found[1]} is read as a first power and a division. For a root, write ^({found[1]}).")
    if not may_be_strict(claim, Names({"norm": 1})):
        names.note("||x|| is read as the modulus of a number. Vectors need a proof file.")
