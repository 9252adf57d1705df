"""Questions, and the check that a certificate answers one."""

from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import product
from math import prod
from typing import Any, NamedTuple

from .expressions import SIGNS, Expr, Fact, Relation, basic, rational, symbol
from .limits import CHARACTERS, CHARTS, RELATIONS, STEPS, Refused, remembered, require, tick
from .normal import Algebra
from .rules import RULES, Line, apply
from .text import Domain, parse_domain, parse_expression, parse_relations, show, show_domain

FORMAT = 1


class Question(NamedTuple):
    """Are all the relations defined and true, wherever the symbols lie in their ranges and `given` holds?"""

    relations: tuple[Relation, ...]
    domain: Domain
    given: tuple[Relation, ...] = ()

    def as_text(self) -> dict[str, str]:
        relation, given = (" and ".join(map(show, each)) for each in (self.relations, self.given))
        return {"relation": relation, "domain": show_domain(self.domain), "given": given}

    def __str__(self) -> str:
        text, domain, given = self.as_text().values()
        if domain:
            text += f" for {domain}"
        if given:
            text += f", given {given}"
        return text

    def charts(self) -> Iterator[list[Fact]]:
        """The hypotheses, for each choice of one piece of each range. Ranges follow those that they use."""
        count = len(self.relations) + len(self.domain) + len(self.given)
        require(count <= RELATIONS, f"a question may have {RELATIONS} relations and ranges")
        needs = {
            name: sorted(s for piece in pieces for end in piece[:2] if end for s in end.symbols)
            for name, pieces in self.domain.items()
        }
        used = [s for r in (*self.relations, *self.given) for s in r.lhs.symbols | r.rhs.symbols]
        if missing := set(used).union(*needs.values()) - set(needs):
            raise Refused(f"the symbol {min(missing)} has no domain")
        require(0 < prod(map(len, self.domain.values())) <= CHARTS, f"a domain may have 1 to {CHARTS} parts")
        try:
            names = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            raise Refused(f"the bounds of {error.args[1][0]} depend on that symbol itself") from None
        for pieces in product(*(self.domain[name] for name in names)):
            tick(20 * count)
            ranges = []
            for name, piece in zip(names, pieces, strict=True):
                ranges += piece.relations(symbol(name))
            yield [r.fact() for r in (*ranges, *self.given)]


class Checked(NamedTuple):
    """What a certificate establishes. `point` meets every hypothesis; for "refuted" it is the witness."""

    verdict: str
    question: Question
    point: dict[str, Expr] | None
    lines: list[Line]


def is_total(e: Expr) -> bool:
    """Whether the shape of e shows that it is defined everywhere."""
    try:
        Algebra().check_defined(e)
    except Refused:
        return False
    return True


def verify(certificate: Any) -> Checked:
    """Check a certificate from scratch. Raises Refused unless it establishes its verdict."""
    require(isinstance(certificate, dict), "a certificate is a JSON object")
    version = certificate.get("format")
    require(type(version) is int and version == FORMAT, f"only certificates of format {FORMAT} can be read")
    try:
        return _verify(certificate)
    except RecursionError:
        raise Refused("an expression is nested too deeply") from None
    except Refused:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Refused(f"it is malformed: {error!r:.200}") from None


def _verify(certificate: dict[str, Any]) -> Checked:
    relation, domain, given = (_text(certificate[key]) for key in ("relation", "domain", "given"))
    assumed = parse_relations(given) if given else ()
    question = Question(parse_relations(relation), parse_domain(domain), assumed)
    charts = list(question.charts())
    goals = [r.fact() for r in question.relations]
    verdict = certificate["verdict"]
    require(verdict in ("proved", "refuted"), "the verdict must be proved or refuted")
    lines = _replay(certificate["steps"])
    proved: dict[Fact, list[frozenset[Fact]]] = {}
    for line in lines:
        proved.setdefault(line.claim, []).append(line.hypotheses)

    def follows(claim: Fact, hypotheses: list[Fact]) -> bool:
        tick()
        found = any(needs.issubset(hypotheses) for needs in proved.get(claim, ()))
        return found or (claim.op == "defined" and is_total(claim.expr))

    # Each hypothesis is defined where those before it hold. Each goal holds, or at least is defined.
    for chart in charts:
        wanted = [(Fact(h.expr, "defined"), chart[:i]) for i, h in enumerate(chart)]
        wanted += [(goal if verdict == "proved" else Fact(goal.expr, "defined"), chart) for goal in goals]
        for claim, hypotheses in wanted:
            if not follows(claim, hypotheses):
                raise Refused(f"no step shows, on the whole domain, that {show(claim)}")
    if (point := certificate.get("point")) is not None or verdict == "refuted":
        point = _values(point)
        exact = set(point) == set(question.domain) and None not in map(rational, point.values())
        require(exact, "the point must give each symbol a fraction")
        at = {symbol(name): value for name, value in point.items()}
        inside = any(all(follows(h.replace(at), []) for h in chart) for chart in charts)
        require(inside, "no steps show that the point meets the hypotheses")
        fails = any(follows(goal.opposite().replace(at), []) for goal in goals)
        require(fails or verdict == "proved", "no step shows that the relation fails at the point")
    return Checked(verdict, question, point, lines)


def _replay(steps: Any) -> list[Line]:
    require(isinstance(steps, list) and len(steps) <= STEPS, f"the steps must be a list of at most {STEPS}")
    lines: list[Line] = []

    def earlier(numbers: Any) -> list[Line]:
        require(all(type(n) is int and 0 < n <= len(lines) for n in numbers), "it cites no earlier step")
        return [lines[n - 1] for n in numbers]

    for step in steps:
        try:
            require(step["rule"] in RULES and step["is"] in SIGNS, "there is no such rule or sign")
            details = {key: DETAILS[key](value) for key, value in step.items() if key in DETAILS}
            claim, cited = Fact(_expression(step["claim"]), step["is"]), step.get("signs", [])
            lines.append(apply(step["rule"], claim, earlier(step.get("from", [])), earlier(cited), **details))
        except Refused as error:
            raise Refused(f"step {len(lines) + 1} is refused: {error}") from None
    return lines


def _text(text: Any) -> str:
    require(isinstance(text, str) and len(text) <= CHARACTERS, "a formula must be text, of a limited length")
    return str(text)


@remembered
def _expression(text: Any) -> Expr:
    return basic(parse_expression(_text(text)))


def _values(values: Any) -> dict[str, Expr]:
    return {_text(name): _expression(value) for name, value in values.items()}


DETAILS: dict[str, Callable[[Any], Any]] = {"by": _text, "bits": int, "ops": list, "values": _values}
DETAILS |= dict.fromkeys(("equals", "on", "old", "new", "of", "start", "end", "left", "right"), _expression)
