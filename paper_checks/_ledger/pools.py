"""A pool of relations that all hold, and the prover's help in drawing conclusions from it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from .._checker.certificate import Question, is_total
from .._checker.expressions import ZERO, Expr, Piece, Relation, rational, symbol
from .._checker.limits import WORK
from . import linear
from .checks import Check
from .rules import is_false, opposite
from .terms import REALS

_ABSURD = Relation(ZERO, "<", ZERO)
_WORK = WORK // 25  # for each question; a plain contradiction takes far less
_MOST_SYMBOLS, _MOST_RELATIONS = 8, 24  # in a question that is asked on the off chance
_MOST_SUSPECTS = 16  # such questions about one pool
_MOST_UNDECIDED = 4  # questions about one pool, each of which takes all its work
Sources = frozenset[str]  # the entries and ranges that a relation comes from


class Pool:
    """Relations between the real symbols of `domain`.

    The prover is slow to tell that many relations can hold together. So it is asked only about those that
    the linear guess picks out, and about small neighbourhoods of the nonlinear ones. Unless it is
    `thorough`, those are left out, and a goal is proved only from relations among its own symbols.
    """

    def __init__(
        self, domain: Mapping[str, tuple[Piece, ...]], timeout: float | None, thorough: bool
    ) -> None:
        self.domain, self.timeout, self.thorough = dict(domain), timeout, thorough
        self.known: dict[Relation, Sources] = {}
        self._patience = _MOST_UNDECIDED
        for name, pieces in domain.items():
            if len(pieces) == 1:
                self.domain[name] = REALS
                for relation in pieces[0].relations(symbol(name)):
                    self.add(relation, frozenset())

    def add(self, relation: Relation, sources: Sources) -> None:
        lhs, op, rhs = relation
        if not _is_true(relation):
            self.known.setdefault(
                Relation(rhs, op.replace(">", "<"), lhs) if ">" in op else relation, sources
            )

    def clash(self) -> Sources | None:
        """The sources of some relations that cannot all hold, if any are found."""
        for relation, sources in self.known.items():
            if is_false(relation):
                return sources
        binding = self._binding(list(self.known))
        suspects = [self._guessed(binding)]
        for relation in (each for each in binding if self.thorough and not linear.is_linear(each)):
            if len(suspects) <= _MOST_SUSPECTS and not any(relation in each for each in suspects):
                suspects.append(self._near(_symbols(relation), binding))
        for suspect in filter(None, map(self._binding, suspects)):
            if self._patience <= 0:
                break
            is_linear = all(map(linear.is_linear, suspect))  # then the guess is seldom wrong
            if (is_linear or self._seems_impossible(suspect)) and (core := self._certified(suspect)):
                return self._sources(core)
        return None

    def proof(self, goal: Relation, near: frozenset[str] | None = None) -> Sources | None:
        """The sources from which the goal is proved, or None. With `near`, look around those symbols too."""
        if _is_true(goal) or is_false(goal):
            return frozenset() if _is_true(goal) else None
        if goal in self.known:
            return self.known[goal]
        denial = opposite(goal)
        names = _symbols(goal) | (near or set())
        usable = [r for r in self.known if self.thorough or _symbols(r) <= names]
        binding = self._binding([*usable, denial])
        if denial not in binding:
            return None

        def proves(given: list[Relation]) -> bool:
            if self._patience <= 0:
                return False
            return self._tried(goal, given).status == "proved"

        attempts = [self._guessed(binding)]
        if near is not None and self.thorough:
            attempts.append(self._near(names, binding))
        for attempt in filter(None, attempts):
            given = [each for each in attempt if each != denial]
            if proves(given):
                return self._sources(_fewest(given, proves) if self.thorough else given)
        return None

    def _guessed(self, relations: list[Relation]) -> list[Relation]:
        """Those that clash as linear ones, with the bounds on their symbols."""
        core = [relations[place] for place in linear.clashing(relations) or ()]
        names = frozenset().union(*map(_symbols, core))
        return core + [
            r for r in self.known if len(_symbols(r)) == 1 and _symbols(r) <= names and r not in core
        ]

    def _near(self, names: frozenset[str], relations: list[Relation]) -> list[Relation]:
        """The relations among these symbols, and among as many of their neighbours as a question may have."""
        while True:
            wider = [names | _symbols(r) for r in relations if _symbols(r) & names and _symbols(r) - names]
            if not wider or len(min(wider, key=len)) > _MOST_SYMBOLS:
                break
            names = min(wider, key=len)
        found = [r for r in relations if _symbols(r) <= names]
        return found[:_MOST_RELATIONS] if len(names) <= 2 * _MOST_SYMBOLS else []

    def _binding(self, relations: list[Relation]) -> list[Relation]:
        """Without those that one symbol can meet, whatever the others are."""
        while True:
            uses = defaultdict(list)
            for relation in relations:
                for name in _symbols(relation):
                    uses[name].append(relation)
            unbounded = [name for name in uses if self.domain[name] == REALS]
            idle = {each for name in unbounded if _can_be_met(name, uses[name]) for each in uses[name]}
            if not idle:
                return relations
            relations = [each for each in relations if each not in idle]

    def _seems_impossible(self, relations: Sequence[Relation]) -> bool:
        """The prover refuses hypotheses that it finds to contradict each other."""
        check = self._tried(_ABSURD, relations)
        return check.outcome is None or check.status == "proved"

    def _tried(self, goal: Relation, relations: Sequence[Relation]) -> Check:
        """An undecided question costs patience. A refusal is quick, and often means that a clash is near."""
        check = self._ask(goal, relations)
        if check.outcome is not None and check.status == "undecided":
            self._patience -= 1
        return check

    def _certified(self, relations: list[Relation]) -> list[Relation] | None:
        """As few of them as clash, if there is a certificate that the others refute one of those."""
        core = _fewest(relations, self._seems_impossible)
        for relation in reversed(core):
            if self._ask(opposite(relation), [each for each in core if each != relation]).status == "proved":
                return core
        return None

    def _ask(self, goal: Relation, relations: Sequence[Relation]) -> Check:
        given = sorted(relations, key=lambda r: not is_total(r.fact().expr))  # these may define the others
        names = set(_symbols(goal)).union(*map(_symbols, given))
        for name in reversed(self.domain):  # a range follows those that its ends use
            if name in names:
                names |= {s for piece in self.domain[name] for end in piece[:2] if end for s in end.symbols}
        domain = {name: pieces for name, pieces in self.domain.items() if name in names}
        return Check("condition", "", Question((goal,), domain, tuple(given)), {}, self.timeout, work=_WORK)

    def _sources(self, relations: Sequence[Relation]) -> Sources:
        return frozenset().union(*(self.known[each] for each in relations))


def _fewest(relations: list[Relation], suffice: Callable[[list[Relation]], bool]) -> list[Relation]:
    for relation in reversed(relations):
        fewer = [each for each in relations if each != relation]
        if suffice(fewer):
            relations = fewer
    return relations


def _can_be_met(name: str, users: Sequence[Relation]) -> bool:
    """One relation can be solved for a symbol that is only added in; several, if all push it the same way."""
    pushes = set()
    for lhs, op, rhs in users:
        direction = _direction(Expr("+", rhs, -lhs), name)
        if direction is None or (op in ("=", "!=") and len(users) > 1):
            return False
        pushes.add(-direction if ">" in op else direction)
    return len(pushes) == 1


@lru_cache(maxsize=4096)
def _direction(e: Expr, name: str) -> int | None:
    """The sign of c, if e is c·name plus terms without the name, for a fraction c ≠ 0."""
    if e.op == "var":
        return 1
    inside = [each for each in e.args if name in each.symbols]
    if len(inside) != 1 or (direction := _direction(inside[0], name)) is None:
        return None
    if e.op in ("+", "neg"):
        return direction if e.op == "+" else -direction
    if e.op == "*" or (e.op == "/" and inside[0] is e.args[0]):
        for factor in (rational(each) for each in e.args if each is not inside[0]):
            if not factor:
                return None
            direction *= 1 if factor > 0 else -1
        return direction
    return None


@lru_cache(maxsize=4096)
def _symbols(relation: Relation) -> frozenset[str]:
    return relation.lhs.symbols | relation.rhs.symbols


def _is_true(relation: Relation) -> bool:
    return is_false(opposite(relation)) or (relation.lhs is relation.rhs and relation.op in ("=", "<=", ">="))
