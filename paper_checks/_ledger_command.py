"""`paper-checks` on the paper's ledger, or on a proof file."""

import argparse
import json
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import groupby
from pathlib import Path

from ._claims import Ledger, errata, sharpest
from ._constants import Constants
from ._ledger import Proof, ProofError, Row, Standing, detail, overview, page, pins, text
from ._ledger.results import result as result_in_full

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
    values = {}
    for setting in args.set:
        name, equals, value = setting.partition("=")
        if not equals or (args.file is None and name.strip() not in _NAMES):
            names = f", with one of {', '.join(_NAMES)}" if args.file is None else ""
            raise ValueError(f"--set takes NAME=VALUE{names}; got {setting!r}")
        values[name.strip()] = value
    if args.file is None:
        return Ledger._from_text(values, args.timeout)
    return Proof(args.file, values, timeout=args.timeout)


def _save(rows: Sequence[Row], folder: Path) -> None:
    for place, row in enumerate(rows, 1):
        name = re.sub(r"[^\w.-]", "_", row.id)[:100]
        for count, check in enumerate(row.checks, 1):
            if check.outcome and check.outcome.certificate:
                with (folder / f"{place:03}-{name}-{count}.json").open("x", encoding="utf-8") as file:
                    json.dump(check.outcome.certificate, file)


def _report(proof: Proof, rows: Sequence[Row], args: argparse.Namespace) -> int:
    results = list(dict.fromkeys(row.result for row in rows))
    if args.pin:
        return _pin(proof._as_written, results)
    if _asks_for_an_equation(args):
        results = []
    judged = proof._grounds([*rows, *(row for result in results for row in proof._own(result))])
    _check(proof, judged, results)
    for block in _output(proof, rows, results, args):
        print(block)
    sys.stdout.flush()
    if args.certificates:
        _save(rows, args.certificates)
    if args.html:
        page.save(proof, args.html)
    return _complain(proof, judged, [proof.standing(result) for result in results])


def _asks_for_an_equation(args: argparse.Namespace) -> bool:
    """Such as `paper-checks 33`, which need not wait for the rest of Lemma 4.

    With a file or a constant of the user's own, the whole result is judged, as they may have broken it.
    """
    is_number = re.fullmatch(r"\(?\d+[ab]?\)?", " ".join(args.ref))
    return bool(is_number) and not (args.file or args.set or args.json)


def _check(proof: Proof, rows: Sequence[Row], results: Sequence[str]) -> None:
    """Do the work. A terminal shows how far it has come, on one line that is wiped at the end."""

    def show(words: str) -> None:
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{text.harmless(words):<{width}.{width}}\r", end="", file=sys.stderr, flush=True)

    try:
        for count, row in enumerate(rows, 1):
            show(f"Checking claim {count} of {len(rows)}: {row.id}")
            _ = row.status
        for result in results:
            show(f"Checking the assumptions of {result}")
            proof.standing(result)
    finally:
        show("")


def _output(
    proof: Proof, rows: Sequence[Row], results: Sequence[str], args: argparse.Namespace
) -> Iterator[str]:
    if args.json:
        yield json.dumps([text.as_json(proof, row) for row in rows], indent=1)
        return
    if args.constants and proof._altered:
        yield f"All of this is {proof._altered}.\n"
    if args.constants or args.errata:
        write = errata.errata if args.errata else sharpest.constants
        yield write(proof) if isinstance(proof, Ledger) else text.limits(proof)
        return
    if proof._altered:
        unaffected = any(row.grade or row._entry.again for each in results for row in proof.behind(each))
        but = ", except the steps that have a grade or constants of their own" if unaffected else ""
        yield f"All of this is {proof._altered}{but}."
        yield "The formulas have the new values. The words beside them were written for the old ones.\n"
    if args.full or (args.ref and not args.all):
        yield from (f"{detail.step(row, proof, args.full)}\n" for row in rows)
    elif args.all:
        for result, group in groupby(rows, lambda row: row.result):
            yield "\n".join([text.harmless(result), *(overview.claim(row, proof) for row in group), ""])
    if args.ref and not results:
        others = dict.fromkeys(f"paper-checks {row.result}" for row in rows)
        yield f"For the standing, and all that is assumed: {', '.join(others)}"
        return
    if args.ref:
        named = [result for result in results if set(proof._own(result)) <= set(rows)]
        blocks = []
        for result in sorted(
            results, key=lambda result: result in named
        ):  # those asked for: last, and in full
            brief = isinstance(proof, Ledger) and result not in named
            blocks.append(result_in_full(proof.standing(result), proof, brief))
        yield "\n\n".join(blocks)
        return
    if args.all or args.full:
        yield from (f"{block}\n" for block in overview.appendix(proof))
    yield overview.summary(proof)


def _pin(proof: Proof, results: Sequence[str]) -> int:
    """The tables say what the results mean now, whether or not they hold."""
    tables = {result: proof._digests(result) for result in results}
    print(pins.as_toml(tables))
    return 0


def _complain(proof: Proof, rows: Sequence[Row], standings: Sequence[Standing]) -> int:
    """The exit status. Each reason for a failure is also a line on stderr."""
    complaints = list(overview.complaints(proof, rows, standings))
    for line in complaints:
        print(text.harmless(line), file=sys.stderr)
    return 1 if complaints else 0
