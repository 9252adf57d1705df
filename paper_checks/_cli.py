"""The `paper-checks` command."""

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from itertools import groupby
from pathlib import Path

from . import _inequality
from ._claims import Ledger, errata
from ._constants import Constants
from ._ledger import Proof, ProofError, Row, page, text

_NAMES = [each.name for each in fields(Constants)]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="paper-checks",
        description="Prove or refute every step of the proofs in the October 2013 manuscript of Bian, Chen "
        "and Ye, or of a proof file of your own.",
        epilog="The exit status is 1 if any verdict is not the recorded one, and 2 for bad arguments.",
    )
    parser.add_argument(
        "ref", nargs="*", metavar="REF", help="show one claim in full: 33, '(11a)', Lemma 3, or an id"
    )
    parser.add_argument("--file", metavar="PROOF.toml", help="check this proof file, and not the paper")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print a JSON list with one row for each claim")
    output.add_argument(
        "--constants", action="store_true", help="print the sharpest value that each step allows"
    )
    output.add_argument("--errata", action="store_true", help="print docs/errata.md")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"change a constant, as in theorem_1=16 or threshold=1/4; the paper's are {', '.join(_NAMES)}",
    )
    parser.add_argument(
        "--certificates", type=Path, metavar="DIR", help="save each question's certificate there"
    )
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write the whole proof as a web page")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="the time allowed for each question")
    _inequality.add_arguments(parser)
    return parser


def _proof(args: argparse.Namespace) -> Proof:
    values, options = {}, {} if args.timeout is None else {"timeout": args.timeout}
    for setting in args.set:
        name, equals, value = setting.partition("=")
        if not equals or (args.file is None and name.strip() not in _NAMES):
            names = f", with one of {', '.join(_NAMES)}" * (args.file is None)
            raise ValueError(f"--set takes NAME=VALUE{names}; got {setting!r}")
        values[name.strip()] = value
    return (
        Ledger(Constants(**values), **options) if args.file is None else Proof(args.file, values, **options)
    )


def _save(rows: Sequence[Row], folder: Path) -> None:
    for place, row in enumerate(rows, 1):
        name = re.sub(r"[^\w.-]", "_", row.id)[:100]
        for count, check in enumerate(row.checks, 1):
            if check.verdict is not None and check.verdict.certificate:
                with (folder / f"{place:03}-{name}-{count}.json").open("x", encoding="utf-8") as file:
                    json.dump(check.verdict.certificate, file)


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


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    args = parser.parse_intermixed_args(_inequality.joined(sys.argv[1:] if argv is None else argv))
    if (args.ref and (args.constants or args.errata)) or (args.errata and (args.set or args.file)):
        parser.error("--constants and --errata take no REF, and --errata takes no --set or --file")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the mathematical signs; a file may not
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        if _inequality.wanted(args):
            return _inequality.run(parser, args)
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
    except BrokenPipeError:  # as in `paper-checks | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
