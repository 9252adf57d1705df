"""From a certificate to its telling."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from .._checker.certificate import DETAILS, Checked, verify
from .._checker.expressions import ZERO, Expr, Fact, Relation, symbol
from .._checker.limits import WORK, within
from .._checker.text import parse_expression, show
from . import algebra, calculus, cases, substitutions, sums
from .algebra import LHS, RHS
from .counterexample import counterexample
from .forms import familiar_sums
from .formulas import MARKS
from .goal import Goal, Story
from .lines import Cited, Line, Part, Telling, capitalised, headed, listed, sentence
from .setting import Given, Setting, solved
from .statement import conditions, statement
from .tree import PUT, Letters, Node, Tree, in_order

_WORK = WORK  # a telling may take as long as a search
_PLAIN = ("num", "var", *MARKS)
_METHODS = (  # the first that applies is used
    cases.absurd,
    sums.add,
    substitutions.equations,
    algebra.evident,
    algebra.squeezed,
    calculus.one_side,
    calculus.both_sides,
    calculus.concave,
    cases.contradiction,
    cases.symmetry,
    calculus.each_side,
    cases.split,
    substitutions.new_variables,
    algebra.increasing,
    algebra.machine,
    algebra.in_parts,
)


def tell(
    certificate: dict[str, Any],
    cited: Mapping[Relation, str] = {},
    terms: Mapping[str, Expr] = {},
    checked: Checked | None = None,
    *,
    is_turned: bool = False,
) -> Telling:
    """The statement of a certificate, with its proof or its counterexample.

    cited: for some of its hypotheses, the id of the step that each comes from.
    terms: for some of its symbols, the term that each stands for.
    checked: what `verify` made of it, if that is at hand. Otherwise it is checked here.
    is_turned: whether the reader sees its relation the other way round, as b ≥ a for a ≤ b.
    """
    checked = checked or verify(certificate)
    if checked.verdict == "refuted":
        lines = counterexample(checked)
    else:
        in_terms = {name for e in terms.values() for name in _names(e)}
        if terms:  # in a proof file these are the iteration and, often, the objective
            in_terms |= {"k", "f"}
        try:
            with within(work=_WORK):
                lines = list(
                    _proof(
                        checked, certificate["steps"], cited, {*checked.question.domain, *terms, *in_terms}
                    )
                )
        except (TimeoutError, RecursionError, ArithmeticError, LookupError, ValueError):
            count = len(checked.lines)  # a fault in the telling must not hide a verdict
            lines = [sentence(f"this is checked by machine, in {count} lines that have no short telling")]
    values = {symbol(name): term for name, term in terms.items()}
    if is_turned:
        values |= {LHS: RHS, RHS: LHS}
    head, *body = (_with_terms(line, values) for line in (statement(checked.question), *lines))
    return Telling(checked.verdict, head, tuple(map(capitalised, body)))


def _names(e: Expr) -> set[str]:
    return {e.op, *e.symbols}.union(*map(_names, e.args))


def _with_terms(line: Line, values: Mapping[Expr, Expr]) -> Line:
    def written(e: Expr) -> Expr:
        """In a product, a symbol that turns into a function's value moves behind the plain ones."""
        args = (
            sorted(e.args, key=lambda arg: values.get(arg, ZERO).op not in _PLAIN) if e.op == "*" else e.args
        )
        return values.get(e) or (Expr(e.op, *map(written, args)) if args else e)

    def changed(part: Part) -> Part:
        if isinstance(part, tuple):
            return tuple(Relation(written(r.lhs), r.op, written(r.rhs)) for r in part)
        return written(part) if isinstance(part, Expr) else part

    return line._replace(parts=tuple(map(changed, line.parts)))


def _proof(
    checked: Checked, steps: list[dict[str, Any]], cited: Mapping[Relation, str], taken: set[str]
) -> Iterator[Line]:
    """For each relation, on each piece of the domain."""
    question = checked.question
    tree, charts = Tree(checked, steps, taken), list(question.charts())
    familiar = familiar_sums(side for r in (*question.relations, *question.given) for side in (r.lhs, r.rhs))
    given = {r.fact(): Given(r, cited.get(r)) for r in question.given}
    common = [fact for fact in charts[0] if all(fact in chart for chart in charts)]
    for relation in question.relations:
        for node in dict.fromkeys(tree.proof(relation.fact(), chart) for chart in charts):
            piece = [fact for fact in in_order(node.assumes) if fact not in common]
            used = {fact: each for fact, each in given.items() if fact in node.assumes}
            facts = [fact for fact in common if fact in used or not _is_cited(fact, given)]
            implied = [fact for each in used.values() for fact in _implied(each.relation)]
            mentioned = {fact: each for fact, each in used.items() if not _is_range(fact)}
            setting = Setting((*facts, *piece, *implied), mentioned, familiar)
            lines = _told(relation, node, setting, used, taken)
            if piece:
                lines = headed(["if ", *conditions(piece, Setting((), {}, familiar))], lines)
            yield from headed(["to see that ", (relation,)], lines) if len(question.relations) > 1 else lines


def _told(
    relation: Relation, node: Node, setting: Setting, used: Mapping[Fact, Given], taken: set[str]
) -> list[Line]:
    if node.rule != "hypothesis":
        return _with_citations(_goal(relation, node, setting, taken).tell(), used)
    id = used[node.claim].id if node.claim in used else None
    return [sentence("this is ", Cited(id) if id else "given")]


def _implied(relation: Relation) -> list[Fact]:
    """A bound on a maximum is one on each of its terms, and likewise for a minimum."""
    small, large = (relation.lhs, relation.rhs) if "<" in relation.op else (relation.rhs, relation.lhs)
    op = relation.op.replace(">", "<")
    if "<" not in op or (small.op != "max" and large.op != "min"):
        return []
    pairs = product(
        small.args if small.op == "max" else [small], large.args if large.op == "min" else [large]
    )
    parts = [Relation(a, op, b) for a, b in pairs]
    return [fact for part in parts for fact in (part.fact(), *_implied(part))]


def _is_cited(fact: Fact, given: Mapping[Fact, Given]) -> bool:
    return fact in given and given[fact].id is not None


def _is_range(fact: Fact) -> bool:
    return fact.op != "=" and len(fact.expr.symbols) == 1 and bool(solved(fact, symbol(*fact.expr.symbols)))


def _goal(relation: Relation, node: Node, setting: Setting, taken: set[str]) -> Goal:
    """The larger side less the smaller has a sign."""
    larger, smaller = (relation.rhs, relation.lhs) if "<" in relation.op else (relation.lhs, relation.rhs)
    first, second = (RHS, LHS) if "<" in relation.op else (LHS, RHS)
    if taken & {"LHS", "RHS"}:  # the user's own names
        first, second = larger, smaller
    name, expr = (first, larger) if smaller is ZERO else (first - second, larger - smaller)
    story = Story(_METHODS, Letters(taken | set(PUT)), name, setting.arranged(expr, {}))
    return Goal(story, setting.where_defined(expr), node, expr, node.claim.op, name)


def _with_citations(lines: list[Line], used: Mapping[Fact, Given]) -> list[Line]:
    """Every step that the proof uses is named somewhere."""
    named = {part.id for line in lines for part in line.parts if isinstance(part, Cited)}
    others = [
        [Cited(id)] for id in dict.fromkeys(each.id for each in used.values()) if id and id not in named
    ]
    if not others:
        return lines
    words = (" This also uses " if named else " This uses ", *listed(others), ".")
    return [*lines[:-1], lines[-1]._replace(parts=(*lines[-1].parts, *words))]


def every_line(certificate: dict[str, Any]) -> list[str]:
    """The certificate itself, one step to a line, in the checker's own notation."""
    found = []
    for n, step in enumerate(certificate["steps"], 1):
        claim = show(Fact(parse_expression(step["claim"]), step["is"]))
        details = [_detail(key, step[key]) for key in step if key in DETAILS]  # no other key was checked
        if cited := [*step.get("from", ()), *step.get("signs", ())]:
            details.append(f"by {', '.join(map(str, cited))}")
        found.append(f"{n}. {claim}  [{step['rule']}] {'; '.join(filter(None, details))}".rstrip())
    return found


def _detail(key: str, value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} := {text}" for name, text in value.items())
    return f"{key} {', '.join(value) if isinstance(value, list) else value}" if value != [] else ""
