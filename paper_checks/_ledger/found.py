"""The citations that the search found for a step, as text."""

from collections.abc import Container, Sequence

from .._checker.expressions import ZERO, Expr, Relation
from .._checker.text import show
from .lemmas import Lemma
from .rules import HYPOTHESIS, Citation, Statement, citations_of


def spelt(citation: Citation) -> str:
    """As it would stand under `by`."""
    words = [citation.rule, citation.when, "otherwise" if citation.otherwise else ""]
    if citation.id is not None:
        words.append(citation.id + (f"[{','.join(map(str, citation.pick))}]" if citation.pick else ""))
    elif citation.relations:
        words.append(" and ".join(map(show, citation.relations)))
    else:
        words.append(show(citation.term))
    if citation.values:
        words += ["with", ", ".join(f"{name} = {show(value)}" for name, value in citation.values.items())]
    return " ".join(filter(None, words))


def outline(lemmas: Sequence[Lemma], cited: Container[str]) -> list[str]:
    """What a careful paper would add: instances, named inequalities, cases and inductions."""
    found = []
    for _, statement, argument in lemmas:
        for each in citations_of(argument):
            values = list(each.values.values())
            if each.id in cited or each.rule in ("equal", "whole"):
                found.append(spelt(each))
            elif each.id in ("(Cauchy–Schwarz)", "(Hölder)") and len(values) == 2:
                found.append(f"{each.id[1:-1]} for {show(values[0])} and {show(values[1])}")
            elif each.id == "(square)" and each.rule == "sum" and values:
                found.append(show(Relation(Expr("norm", values[0]) ** 2, ">=", ZERO)))
        if argument.cases and argument.cases[0].condition:
            found.append(f"by cases, whether {show(argument.cases[0].condition)}")
        if any(each.id == HYPOTHESIS for each in citations_of(argument)) or argument.base is not None:
            found.append(f"by induction from k = {argument.start}: {_stated(statement)}")
    return list(dict.fromkeys(found))


def in_full(lemmas: Sequence[Lemma]) -> list[str]:
    """Every lemma with its citations, and last those of the step."""
    lines = []
    for id, statement, argument in lemmas:
        lines.append(f"{id} {_stated(statement)}" if id else "The step itself:")
        lines += [f"  at k = {argument.start}, by {spelt(each)}" for each in argument.base or ()]
        if argument.at is not None:
            lines.append(f"  at a coordinate where {show(argument.at)} is largest")
        lines += [f"  by {spelt(each)}" for each in argument.by]
        for case in argument.cases:
            if len(argument.cases) > 1:
                lines.append(f"  if {show(case.condition)}:" if case.condition else "  otherwise:")
            lines += [f"    by {spelt(each)}" for each in case.by]
            if case.contradicts:
                lines.append(f"    which contradicts {show(case.contradicts)}")
    return lines


def _stated(statement: Statement) -> str:
    conditions, claims = (" and ".join(map(show, side)) for side in statement)
    return f"if {conditions}, then {claims}" if conditions else claims
