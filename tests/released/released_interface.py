"""Describe the interface of whichever nlip and paper_checks are imported, in terms that JSON can hold."""

import dataclasses
import importlib
import inspect
import io
import re
import runpy
import sys
from contextlib import redirect_stdout, suppress
from unittest import mock

import sympy

import nlip.workspace
import paper_checks

FRONTS = "analysis baselines datasets estimators fast losses penalties problem workspace workspace.record"
MODULES = ["nlip", *(f"nlip.{name}" for name in FRONTS.split()), "nlip.workspace.plots", "paper_checks"]
SUBCOMMANDS = ["reproduce", "run", "sweep", "refresh", "list", "copy"]
COMMANDS = ["paper_checks", "nlip", *(f"nlip {name}" for name in SUBCOMMANDS)]
RETURNED_ONLY = ("Check", "Limit", "Row", "Standing", "Step", "Verdict")  # no user calls their constructors


def output_of(command, *arguments):
    """What `python -m COMMAND ARGUMENTS` prints."""
    words, printed = [*command.split(), *arguments], io.StringIO()
    with mock.patch.object(sys, "argv", words), redirect_stdout(printed), suppress(SystemExit):
        runpy.run_module(words[0], run_name="__main__")
    return printed.getvalue()


def parameters(function):
    """Each as "KIND name" or "KIND name=default"."""
    return [
        f"{p.kind.name} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    ledger, x = paper_checks.Ledger(), sympy.Symbol("x")
    verdict = paper_checks.decide(x**2 + 1 > x, {x: sympy.Interval(0, 1)})
    quadratic = nlip.Quadratic([[1]], [1])
    proof = paper_checks.Proof({"step": [{"id": "one", "claim": "1 > 0"}]})
    samples = {type(each): each for each in (ledger, ledger.rows[0], verdict, quadratic, proof)}
    names, calls = [], {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name, None)
            names.append(path)
            if not getattr(value, "__module__", "").startswith(("nlip", "paper_checks")):
                continue
            if inspect.isfunction(value) or (inspect.isfunction(value.__init__) and _built_by_users(value)):
                calls[path] = parameters(value)
            for member in _members(value, samples.get(value)) if inspect.isclass(value) else ():
                names.append(f"{path}.{member}")
                if inspect.isfunction(method := getattr(value, member, None)):
                    calls[f"{path}.{member}"] = parameters(method)
    names += [f"nlip.Status({status.value}) is {status.name}" for status in nlip.Status]
    notebooks = [block.splitlines() for block in nlip.workspace.catalogue().split("\n\n")]
    return {
        "names": names,
        "flags": [
            f"{command} {flag}"
            for command in COMMANDS
            for flag in sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", output_of(command, "--help"))))
        ],
        "notebook parameters": [
            f"{title.split(':')[0]} {line.split()[0]}" for title, *lines in notebooks for line in lines
        ],
        "ledger ids": [row.id for row in ledger.rows],
        "calls": calls,
    }


def _built_by_users(kind):
    return kind.__name__ not in RETURNED_ONLY and kind is not nlip.Status


def _members(kind, sample):
    """Public attributes, without those inherited from other libraries."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith(("nlip", "paper_checks"))]
    found = {name for base in ours for name in vars(base)} | set(getattr(sample, "__dict__", ()))
    if dataclasses.is_dataclass(kind):
        found |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in found if not re.match(r"_|set_\w+_request", name))
