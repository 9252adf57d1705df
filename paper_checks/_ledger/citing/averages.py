"""Jensen's inequality for an average of the iterates, from the gradient inequality.

The average x̄ varies with k, so it cannot stand inside a total. A lemma therefore totals
f(x) ≥ f(y) + ⟨∇f(y), x − y⟩ for a variable y, with the totals moved inside the inner products. It is then
cited at y = x̄.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations, product

from flint import fmpq

from ..._checker import expressions
from ..._checker.expressions import ZERO, Expr, Relation, symbol, total
from ..terms import Language, expanded, written
from . import runs
from .book import Fact, margin
from .context import Context
from .forms import atoms
from .instances import Source
from .vectors import everything_in


def at_averages(context: Context, goal: Relation) -> Iterator[Fact]:
    language = context.language
    for call in (
        e for e in atoms(language, goal.lhs, goal.rhs) if language.is_function(e) and len(e.args) == 1
    ):
        totals = runs.running(language, "total", call)
        for each, source in product(totals, context.cited()):
            if "i" in language.varies(each):
                yield from _totalled(context, source, each.args[0], call)


def _totalled(context: Context, source: Source, summand: Expr, call: Expr) -> Iterator[Fact]:
    """`summand` is a weight times the iterate, and `call` is the function at the average."""
    language, statement = context.language, source.statement
    if not statement or statement.conditions or len(statement.claims) > 1 or source.frame:
        return
    claim = language.relation(statement.claims[0])
    names = sorted(n for n in margin(claim).symbols if language.quantities[n].kind == "variable")
    if len(names) != 2 or claim.op != "<=" or all(e.op != call.op for e in everything_in(margin(claim))):
        return
    (factors,) = expanded(summand)
    point = written({tuple(e for e in factors if "i" in language.varies(e)): fmpq(1)})
    weight = written({tuple(e for e in factors if "i" not in language.varies(e)): fmpq(1)})
    for free, moving in permutations(names):
        each_time = language.term(weight * expressions.replace(margin(claim), {symbol(moving): point}))
        lemma = language.relation(Relation(ZERO, "<=", _total_inside(each_time, free, language)))
        if free not in language.ranged_over(lemma.rhs):
            at_average = expressions.replace(lemma.rhs, {symbol(free): call.args[0]})
            only = replace(source, citation=replace(source.citation, values={moving: point}), is_fixed=True)
            general = context.expected(lemma, [only, *context.cited_about_numbers()].copy)
            prove = partial(_instance, context, general, {free: call.args[0]})
            yield Fact(language.relation(Relation(ZERO, "<=", at_average)), pending=prove)


def _total_inside(e: Expr, free: str, language: Language) -> Expr:
    """total(e), with the total moved inside each inner product that has the free variable."""
    terms = []
    for factors, c in expanded(e).items():
        sums = [each for each in factors if each.op == "sum" and free in each.symbols]
        if len(sums) != 1:
            terms.append(Expr("total", written({factors: c})))
            continue
        rest = written({tuple(each for each in factors if each is not sums[0]): c})
        terms.append(Expr("sum", Expr("total", rest * sums[0].args[0])))
    return total(terms)


def _instance(context: Context, general: Fact, values: dict[str, Expr]) -> Fact | None:
    proof = general.established()
    if not proof or not proof.citation or any(each.margin.symbols & set(values) for each in proof.needs):
        return None
    return context.book.cite(replace(proof.citation, values=values), proof.needs)[0]
