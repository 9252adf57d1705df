r"""Which declared names a word stands for: x_{1} for x₁, \mu for mu, and xy for x and y."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from .._checker.text import is_name
from .tokens import COMPARISONS, FUNCTIONS, GREEK, NUMBER, SPELLINGS, WORD, Token, fail, tokens, with_norms

KEYWORDS = ("in", "and", "or", "oo")
SET = re.compile(r"([RZN])_(\+\+?|-|[<>]=?0|>=1|star)")  # such as R_{>0}, which could not be a name
_OPERATORS = ("+", "-", "*", "/", "^", *COMPARISONS)
_LONGEST_PRODUCT = 16  # characters in a word that may be split
_LOGARITHM = re.compile(r"log_(\w+)|log([₀-₉]+)|log(2|10)")
_INVERSE = re.compile(r"(a|ar|arc)(sin|cos|tanh)")
_ITERATE = re.compile(r"(.+?)_(0|k|k\+[1-9])")


@dataclass
class Names:
    """What a formula may speak of.

    functions: those beyond the checker's, each with its number of arguments.
    symbols: all other declared names.
    is_sequence: whether a symbol varies with k.
    hidden: the definitions of those of norm, dot and the like that `functions` gives another meaning.
    is_number: whether a term, as text, is known to be no vector.
    notes: a sentence for each reading that was chosen where a user might have meant another.
    """

    functions: Mapping[str, int] = field(default_factory=dict)
    symbols: Collection[str] = ()
    is_sequence: Callable[[str], bool] = lambda name: False
    hidden: Mapping[str, str] = field(default_factory=dict)
    is_number: Callable[[str], bool] = lambda text: False
    notes: list[str] = field(default_factory=list)
    _spellings: dict[tuple[str, bool], str] = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def declares(self, word: str) -> bool:
        return word in self.symbols or word.rstrip("'") in self.symbols

    def meaning(self, word: str) -> str | None:
        """The strict spelling of one name or iterate, or None if the word is neither here."""
        if name := self._name(word):
            return name
        found = _ITERATE.fullmatch(_lowered(word))
        if not found or not (name := self._name(found[1])) or not self.is_sequence(name):
            return None
        return f"first({name})" if found[2] == "0" else name + "'" * int(found[2][2:] or 0)

    def _name(self, word: str) -> str | None:
        if self.declares(word) or word in self.functions:
            return word
        if (usual := SPELLINGS.get(word, word)) in (*FUNCTIONS, "pi", "E"):
            return usual
        stem = word.rstrip("'")
        alike = [name for name in {*self.symbols, *self.functions} if _key(name) == _key(stem)]
        return alike[0] + word[len(stem) :] if len(alike) == 1 else None

    def factors(self, word: str, keep_subscript: bool = False) -> list[list[str]]:
        """Each way to write the word as several names. Such words as beta and asin are never split."""

        def ways(rest: str, after_function: bool) -> Iterator[list[str]]:
            if not rest:
                yield []
            for end in range(1, len(rest) + 1):
                head = rest[:end]
                if keep_subscript and "_" in head and end < len(rest):
                    continue
                is_literal = head == "e" or (after_function and head.isascii() and head.isdigit())
                if name := self.meaning(head) or (head if is_literal else None):
                    yield from ([name, *others] for others in ways(rest[end:], name in FUNCTIONS))

        if len(word) > _LONGEST_PRODUCT or _key(word) in map(_key, GREEK) or _INVERSE.match(word):
            return []
        return [way for way in ways(word, False) if len(way) > 1]

    def read(self, text: str) -> list[Token]:
        """The tokens of a text, with each name as it is declared. An unknown word is left as it is."""
        found: list[Token] = []
        for token in words(text, self):
            found += (token._replace(text=each) for each in self._resolved(token, text))
        if "e" in self.symbols or _has_exponential(found):
            for token in found:
                if power := re.fullmatch(r"(?!1e)([\d.]+)e([-+]\d+)", token.text):
                    readings = f"{power[1]}*10^({power[2]}) or {power[1]}*e {power[2]}"
                    fail(text, token.start, f"{token.text} is ambiguous beside e: write {readings}")
        if "e" not in self.symbols and _has_exponential(found):
            self.note("e is read as Euler's number, which is spelled E. For a symbol e, give it a range.")
            return [token._replace(text="E") if token.text == "e" else token for token in found]
        return found

    def _check_variant(self, name: str, token: Token, text: str) -> None:
        """Either of ϕ and φ may spell a declared name. But who writes both means two symbols."""
        word = token.text.rstrip("'")
        if re.match(r"[ϕφϵε]|(var)?(phi|epsilon)", word):
            first = self._spellings.setdefault((name.rstrip("'"), word.isascii()), word)
            if first[0] != word[0]:
                advice = "use one spelling, or declare both, as in 'x in R'"
                fail(text, token.start, f"{first} and {word} would be read as one symbol: {advice}")

    def _resolved(self, token: Token, text: str) -> list[str]:
        word = token.text
        if not WORD.match(word) or word in (*KEYWORDS, "_") or SET.fullmatch(word):
            return [word]
        if name := self.meaning(word):
            self._check_variant(name, token, text)
            return [name]
        if found := re.fullmatch("(log[₀-₉]+)([^₀-₉]+)", word):  # log₂x
            return [
                each for part in found.groups() for each in self._resolved(token._replace(text=part), text)
            ]
        if found := _LOGARITHM.fullmatch(word):
            if found[3] and not text[token.end :].lstrip().startswith("("):
                fail(text, token.start, f"{word} is ambiguous: write log({found[3]}) or log_{found[3]}(...)")
            base = unicodedata.normalize("NFKC", found[1] or found[2] or found[3])
            return ["log", "_", self.meaning(base) or base]
        ways = self.factors(word, keep_subscript="_{" in text[token.start : token.end])
        if len(ways) > 1:
            fail(text, token.start, f"{word} is ambiguous: write {' or '.join(map(_product, ways[:2]))}")
        if ways and "e" not in ways[0] and ways[0][0] not in FUNCTIONS:
            self.note(f"{word} is read as the product {_product(ways[0])}, as it has no range of its own.")
        if not ways and not is_name(word):
            advice = (
                "x' is the next value of x"
                if self.declares("k")
                else "a subscript may have letters and digits"
            )
            fail(text, token.start, f"{text[token.start : token.end]} cannot be a name ({advice})")
        return ways[0] if ways else [word]


def words(text: str, names: Names) -> list[Token]:
    """The tokens of a text, with each subscript, star and prime joined to its name."""
    vectors = "norm" in names.functions
    pending = tokens(with_norms(text, names.is_number) if vectors else text, vectors)[::-1]
    found: list[Token] = []
    while pending:
        token = pending.pop()
        is_new = WORD.match(token.text) and token.text != "_" and not names.declares(token.text)
        if is_new and (parts := _split_at_underscore(token, found, pending)):
            pending += reversed(parts)
            continue
        last = found[-1] if found and WORD.match(found[-1].text) and found[-1].text != "_" else None
        ending = _ending(token, pending) if last and last.text not in KEYWORDS else None
        if last and ending:
            found[-1] = Token(last.text + ending.text, last.start, ending.end)
        else:
            found.append(token)
    return found


def _split_at_underscore(word: Token, before: list[Token], pending: list[Token]) -> list[Token]:
    """The underscore of ‖v‖_1 or x_{1} starts a subscript. That of a name such as lambda_ does not."""
    text, start, end = word
    if text.startswith("_") and before and before[-1].text not in (*_OPERATORS, "(", ",", *KEYWORDS):
        return [Token("_", start, start + 1), Token(SPELLINGS.get(text[1:], text[1:]), start + 1, end)]
    if text.endswith("_") and pending and pending[-1].text not in KEYWORDS:
        is_sign = pending[-1].text in ("+", "-") and text[:-1] in ("R", "Z", "N")
        if is_sign or pending[-1].text == "{" or WORD.match(pending[-1].text):
            return [Token(text[:-1], start, end - 1), Token("_", end - 1, end)]
    return []


def _ending(token: Token, pending: list[Token]) -> Token | None:
    """Take a prime, a star or a subscript that starts with this token from the pending ones."""
    ahead = [each.text for each in pending[:-12:-1]]
    if token.text == "'":
        return token
    if token.text not in ("_", "^") or not ahead:
        return None
    count = ahead.index("}") + 1 if ahead[0] == "{" and "}" in ahead else 1
    inside = "".join(ahead[1 : count - 1] if count > 1 else ahead[:1])
    if token.text == "^" and inside != "*":
        return None
    end = pending[-count].end
    del pending[-count:]
    return Token("_star" if inside == "*" else f"_{inside}", token.start, end)


def _lowered(word: str) -> str:
    """x₁ as x_1."""
    return re.sub("[₀-₉]+", lambda found: "_" + unicodedata.normalize("NFKC", found[0]), word)


def _key(word: str) -> str:
    """What the spellings of one name have in common."""
    found = re.fullmatch(r"([^_0-9]*)(.*)", _lowered(word))
    assert found
    stem, index = str(found[1]), str(found[2])
    letter = "ε" if stem == "eps" else GREEK.get(stem, stem)
    index = index.removeprefix("_") if index[1:].isdigit() else index
    return {"ϵ": "ε", "ϕ": "φ"}.get(letter, letter) + index


def is_prose(word: str) -> bool:
    """Whether it looks more like an English word than a symbol."""
    return len(word) > 1 and word.isascii() and word.isalpha() and _key(word) not in map(_key, GREEK)


def _has_exponential(found: list[Token]) -> bool:
    """Whether e has an exponent that is more than a number. In e^2 alone, e may well be an error."""
    texts = [token.text for token in found if token.text not in ("{", "}")] + ["", ""]
    for index in (index for index, text in enumerate(texts) if text == "e"):
        sign, exponent, after = [*texts[index + 1 : index + 4], ""][:3]
        if sign == "^" and (not NUMBER.fullmatch(exponent) or WORD.match(after)):
            return True
    return False


def _product(way: list[str]) -> str:
    return "".join(f"{name} " if name in FUNCTIONS else f"{name}*" for name in way)[:-1]
