"""Ranges and conditions, as a paper states them: 0 < p < 1, t ≥ −1/2."""

from collections.abc import Iterable, Sequence

from .._checker.certificate import Question
from .._checker.expressions import SIGNS, Expr, Fact, Piece, Relation, symbol
from .._checker.text import Domain
from .evidence import flipped
from .lines import Line, Part, listed
from .setting import Setting


def _turned(relation: Relation) -> Relation:
    return Relation(relation.rhs, flipped(relation.op), relation.lhs)


def _bounded(relation: Relation) -> Relation | None:
    """With the symbol on the left, if it compares a symbol with a constant."""
    if relation.op not in SIGNS:  # a proof file's before(a < b)
        return None
    for each in (relation, _turned(relation)):
        if each.lhs.op == "var" and not each.rhs.symbols and each.op not in ("=", "!="):
            return each
    return None


def joined(relations: Iterable[Relation]) -> list[tuple[Relation, ...]]:
    """A lower and an upper bound of the same symbol become one chain."""
    found: list[tuple[Relation, ...]] = []
    for relation in relations:
        new = relation if relation.lhs.op == "var" else _bounded(relation) or relation
        for place, (old, *more) in enumerate(found):
            if (
                not more
                and old.lhs is new.lhs
                and old.lhs.op == "var"
                and {old.op[0], new.op[0]} == {"<", ">"}
            ):
                low, high = (old, new) if old.op[0] == ">" else (new, old)
                found[place] = (_turned(low), high)
                break
        else:
            found.append((new,))
    return found


def conditions(facts: Sequence[Fact], setting: Setting, x: Expr | None = None) -> list[Part]:
    """Some facts, without those that evidently follow from one of the others. `x` is solved for."""
    kept = [fact for fact in dict.fromkeys(facts) if fact.expr.symbols] or list(facts)
    for fact in list(kept):
        others = (other for other in kept if other != fact and other.expr.symbols >= fact.expr.symbols)
        if any(setting.knowing(other).evident(*fact) for other in others):
            kept.remove(fact)
    return listed([[each] for each in joined(setting.relation(fact, x) for fact in kept)])


def _piece(x: Expr, piece: Piece) -> list[Part]:
    return list(joined(piece.relations(x))) or ["any ", x]


def ranges(domain: Domain, given: Iterable[Relation] = ()) -> list[Part]:
    """The ranges of the symbols that have one, and then some further conditions."""
    simple = [
        r for name, pieces in domain.items() if len(pieces) == 1 for r in pieces[0].relations(symbol(name))
    ]
    found: list[list[Part]] = [[each] for each in joined([*simple, *given])]
    unions = {symbol(name): pieces for name, pieces in domain.items() if len(pieces) > 1}
    is_alone = len(found) + len(unions) == 1
    for x, pieces in unions.items():
        words = listed([_piece(x, piece) for piece in pieces], " or ")
        found.append(words if is_alone else ["(", *words, ")"])
    return listed(found, ", ")


def statement(question: Question) -> Line:
    where = ranges(question.domain, question.given)
    return Line((question.relations, "   for ", *where) if where else (question.relations,))
