"""A checked certificate as a tree, without its bookkeeping.

Where the certificate assumes a fact and proves it later, the tree has the proof in place. Lines that only say
that something is defined are left out, and each symbol that the search introduced gets a letter of its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from .._checker.certificate import Checked
from .._checker.expressions import Expr, Fact, basic, replace, symbol
from .._checker.text import parse_expression, show

PUT = "uvwsrq"  # letters for new variables


@dataclass(frozen=True, eq=False)
class Node:
    """A line of the certificate. `lines`, `signs` and `details` are what its rule was given.

    assumes: the hypotheses that are not proved within the tree.
    """

    rule: str
    claim: Fact
    assumes: frozenset[Fact]
    lines: tuple["Node", ...] = ()
    signs: tuple["Node", ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)


class Letters:
    """Hands out names that are not in use."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = set(taken)

    def fresh(self, choices: str) -> str:
        names = (letter + str(n or "") for n in count() for letter in choices)
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return name


Proofs = Mapping[Fact, Node]  # for hypotheses, as the certificate writes them
Names = Mapping[Expr, Expr]  # for its symbols


class Tree:
    def __init__(self, checked: Checked, steps: list[dict[str, Any]], taken: set[str]) -> None:
        self._lines, self._steps, self._taken = checked.lines, steps, taken
        self._made: dict[Any, Node] = {}

    def proof(self, claim: Fact, hypotheses: list[Fact]) -> Node:
        places = (n for n, line in enumerate(self._lines) if line.claim == claim)
        return self._node(next(n for n in places if self._lines[n].hypotheses <= set(hypotheses)), {}, {})

    def _node(self, n: int, proofs: Proofs, names: Names) -> Node:
        proofs = {fact: proofs[fact] for fact in self._lines[n].hypotheses if fact in proofs}
        key = (n, frozenset(proofs.items()), frozenset(names.items()))
        if key not in self._made:
            self._made[key] = self._make(n, proofs, names)
        return self._made[key]

    def _cited(self, n: int, key: str) -> list[int]:
        return [m - 1 for m in self._steps[n].get(key, ())]

    def _nodes(self, places: list[int], proofs: Proofs, names: Names) -> tuple[Node, ...]:
        return tuple(self._node(m, proofs, names) for m in places if self._lines[m].claim.op != "defined")

    def _assumed(self, fact: Fact, proofs: Proofs, names: Names) -> Node:
        renamed = fact.replace(names)
        return proofs.get(fact) or Node("hypothesis", renamed, frozenset([renamed]))

    def _discharging(self, n: int, proofs: Proofs, names: Names) -> Proofs:
        """With the proofs that a substitution has for the hypotheses of its first line."""
        places = self._cited(n, "from")[1:]
        return {**proofs, **{self._lines[m].claim: self._node(m, proofs, names) for m in places}}

    def _make(self, n: int, proofs: Proofs, names: Names) -> Node:
        step, (claim, hypotheses), cited = self._steps[n], self._lines[n], self._cited(n, "from")
        rule = step["rule"]
        if rule == "hypothesis":
            return self._assumed(claim, proofs, names)
        if rule == "substitution" and not step["values"]:
            return self._node(cited[0], self._discharging(n, proofs, names), names)
        keys = ("equals", "on", "old", "new", "start", "end", "left", "right")
        details: dict[str, Any] = {key: replace(_read(step[key]), names) for key in keys if key in step}
        signs = self._nodes(self._cited(n, "signs"), proofs, names)
        if rule == "substitution":
            lines, signs, details = self._substitution(n, proofs, names)
        elif rule == "derivative":
            lines, more = self._derivative(n, proofs, names)
            details |= more
        elif rule == "cases":
            details["ops"] = step["ops"]
            lines = tuple(
                self._node(m, {f: p for f, p in proofs.items() if f != Fact(_read(step["on"]), op)}, names)
                for m, op in zip(cited, step["ops"], strict=True)
            )
        else:
            lines = self._nodes(cited, proofs, names)
        assumes = frozenset().union(*(self._assumed(fact, proofs, names).assumes for fact in hypotheses))
        return Node(rule, claim.replace(names), assumes, lines, signs, details)

    def _substitution(
        self, n: int, proofs: Proofs, names: Names
    ) -> tuple[tuple[Node, ...], tuple[Node, ...], dict[str, Any]]:
        """The general statement in new letters, the proofs of its conditions, and the letters' values."""
        main, proofs = self._cited(n, "from")[0], self._discharging(n, proofs, names)
        values = {symbol(name): _read(text) for name, text in self._steps[n]["values"].items()}
        letters = Letters(self._taken | {name.value for name in names.values()})
        inner = {**names, **{x: symbol(letters.fresh(PUT)) for x in values}}
        conditions = [fact for fact in self._lines[main].hypotheses if fact.replace(values) != fact]
        general = self._node(main, _without(proofs, {x.value for x in values}), inner)
        shown = tuple(self._assumed(fact.replace(values), proofs, names) for fact in in_order(conditions))
        return (general,), shown, {"values": {inner[x]: replace(value, names) for x, value in values.items()}}

    def _derivative(self, n: int, proofs: Proofs, names: Names) -> tuple[tuple[Node, ...], dict[str, Any]]:
        """The sign of the slope, as a statement about x itself and not about a point on the way to x."""
        step, slope = self._steps[n], self._cited(n, "from")[1]
        by = symbol(step["by"])
        while self._steps[slope].get("values") == {}:
            proofs, slope = self._discharging(slope, proofs, names), self._cited(slope, "from")[0]
        values = self._steps[slope].get("values", {})
        if list(values.values()) == [step["by"]]:
            x = symbol(*values)
            proofs = _without(self._discharging(slope, proofs, names), {x.value})
            slope = self._cited(slope, "from")[0]
        else:
            ends = (end for end in (_read(step["end"]), _read(step["start"])) if end.op == "var")
            x = next((end for end in ends if end.value.rstrip("'") == by.value.rstrip("'")), by)
        x = replace(x, names)
        names = {**names, by: x}
        return (self._node(slope, proofs, names),), {"by": x, "of": replace(_read(step["of"]), names)}


def _read(text: str) -> Expr:
    return basic(parse_expression(text))


def _without(proofs: Proofs, names: set[str]) -> Proofs:
    return {fact: proof for fact, proof in proofs.items() if not fact.expr.symbols & names}


def in_order(facts: Any) -> list[Fact]:
    """A set of facts in an order that is the same in every run."""
    return sorted(facts, key=lambda fact: (fact.expr.size, show(fact)))


def below(root: Node, *through: str) -> Iterator[Node]:
    """Each node once, after those that it cites. Only nodes with these rules are opened, if any are named."""
    seen: set[Node] = set()

    def walk(node: Node) -> Iterator[Node]:
        seen.add(node)
        for each in (*reversed(node.lines), *node.signs) if not through or node.rule in through else ():
            if each not in seen:
                yield from walk(each)
        yield node

    return walk(root)


def substituted(root: Node, old: Expr, new: Expr) -> Node:
    """The same proof with a symbol's value put for it throughout, so that no line needs to exchange them."""
    values = {old: new}
    done: dict[Node, Node] = {}

    def moved(detail: Any) -> Any:
        if isinstance(detail, dict):
            return {key: moved(value) for key, value in detail.items()}
        return replace(detail, values) if isinstance(detail, Expr) else detail

    for node in below(root):
        if node.rule == "equality" and (node.details["old"], node.details["new"]) == (old, new):
            done[node] = done[node.lines[0]]
        else:
            lines, signs = (tuple(done[each] for each in cited) for cited in (node.lines, node.signs))
            assumes = frozenset(fact.replace(values) for fact in node.assumes)
            done[node] = Node(
                node.rule, node.claim.replace(values), assumes, lines, signs, moved(node.details)
            )
    return done[root]
