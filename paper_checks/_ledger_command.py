"""`paper-checks` on the paper's ledger, or on a proof file."""

import argparse
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from itertools import groupby
from pathlib import Path

from ._claims import Ledger, errata
from ._constants import Constants
from ._ledger import Proof, ProofError, Row, page, text

_NAMES = [each.name for each in fields(Constants)]


def run(parser: argparse.ArgumentParser, args: argparse.Namespace) -> int:
    try:
        proof = _proof(args)
        rows = proof.find(" ".join(args.ref)) if args.ref else proof.rows
        if args.html:
            page.require_room(args.html)
        if args.certificates:
            args.certificates.mkdir(parents=True, exist_ok=True)
            if any(args.certificates.iterdir()):
                raise ValueError(
                    f"--certificates needs a new or empty folder, and {args.certificates} is not"
                )
    except (ProofError, OSError) as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    except ValueError as error:
        parser.error(str(error))
    return _report(proof, rows, args)


def _proof(args: argparse.Namespace) -> Proof:
    values, options = {}, {} if args.timeout is None else {"timeout": args.timeout}
    for setting in args.set:
        name, equals, value = setting.partition("=")
        if not equals or (args.file is None and name.strip() not in _NAMES):
            names = f", with one of {', '.join(_NAMES)}" * (args.file is None)
            raise ValueError(f"--set takes NAME=VALUE{names}; got {setting!r}")
        values[name.strip()] = value
    return (
        Ledger(Constants(**values) if values else None, **options)
        if args.file is None
        else Proof(args.file, values, **options)
    )


def _save(rows: Sequence[Row], folder: Path) -> None:
    for place, row in enumerate(rows, 1):
        name = re.sub(r"[^\w.-]", "_", row.id)[:100]
        for count, check in enumerate(row.checks, 1):
            if check.outcome and check.outcome.certificate:
                with (folder / f"{place:03}-{name}-{count}.json").open("x", encoding="utf-8") as file:
                    json.dump(check.outcome.certificate, file)


def _report(proof: Proof, rows: Sequence[Row], args: argparse.Namespace) -> int:
    results = list(dict.fromkeys(row.result for row in rows))
    if args.json:
        print(json.dumps([text.as_json(proof, row) for row in rows], indent=1))
    elif args.constants or args.errata:
        write = errata.errata if args.errata else errata.constants
        print(write(proof) if isinstance(proof, Ledger) else text.limits(proof))
    elif args.ref:
        print(*rows, text.standings(map(proof.standing, results)), sep="\n\n")
    else:
        for result, group in groupby(rows, lambda row: row.result):
            print(result, *map(text.line, group), "", sep="\n", flush=True)
        print(text.summary(proof))
    sys.stdout.flush()
    if args.certificates:
        _save(rows, args.certificates)
    if args.html:
        page.save(proof, args.html)
    judged = proof._reached([*rows, *(row for result in results for row in proof.behind(result))])
    if odd := [row for row in judged if row.status != row.expected]:
        print(text.surprises(odd), file=sys.stderr)
    unrepaired = [row for row in judged if row.grade and not proof.repairs_of(row.id)]
    for row in unrepaired:
        print(f"NOT REPAIRED: {row.id}, in {row.result}, is recorded as false", file=sys.stderr)
    return 1 if odd or unrepaired else 0
