"""The `paper-checks` command."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__, _inequality_command


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="paper-checks",
        description="Prove or refute every step of the proofs in the October 2013 manuscript of Bian, Chen "
        "and Ye, or of a proof file, or one inequality of your own.",
        epilog="The exit status is 1 if a step fails without a repair, if assumptions contradict each other, "
        "or if a pinned result has changed. It is 2 for bad arguments or a faulty file.",
    )
    parser.add_argument(
        "ref",
        nargs="*",
        metavar="REF",
        help="show a claim or a result with its proofs: 33, '(11a)', Lemma 3, or an id",
    )
    parser.add_argument("--version", action="version", version=f"paper-checks {__version__}")
    parser.add_argument("--file", metavar="PROOF.toml", help="check this proof file, and not the paper")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--all", action="store_true", help="list every claim, before the standings")
    output.add_argument("--json", action="store_true", help="print a JSON list with one row for each claim")
    output.add_argument(
        "--constants", action="store_true", help="print the sharpest value that each step allows"
    )
    output.add_argument("--errata", action="store_true", help="print the errata, as Markdown")
    output.add_argument(
        "--pin", action="store_true", help="print the [pinned] tables, which fix what each result means"
    )
    parser.add_argument("--full", action="store_true", help="add every line of each certificate")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a constant, as in theorem_1=16 or threshold=1/4; --constants lists them",
    )
    parser.add_argument(
        "--certificates", type=Path, metavar="DIR", help="save each question's certificate there"
    )
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write the whole proof as a web page")
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="the time allowed for each search, in place of a fixed count of work",
    )
    parser.add_argument("--fresh", action="store_true", help="search again, and use no stored certificate")
    _inequality_command.add_arguments(parser)
    return parser


def _collect_less_garbage() -> None:
    """Most objects here live to the end, and looking through them again and again took a fifth of a run."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if argv is None:  # the process is ours
        _collect_less_garbage()
    parser = _parser()
    args = parser.parse_intermixed_args(_inequality_command.joined(sys.argv[1:] if argv is None else argv))
    if (args.ref and (args.constants or args.errata)) or (args.errata and (args.set or args.file)):
        parser.error("--constants and --errata take no REF, and --errata takes no --set or --file")
    if args.full and (args.json or args.constants or args.errata or args.pin):
        parser.error("--full goes with the claims and their proofs, and not with another output")
    if args.pin and (args.html or args.certificates):
        parser.error("--pin checks nothing, so it goes with neither --html nor --certificates")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the mathematical signs; a file may not
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        if _inequality_command.wanted(args):
            return _inequality_command.run(parser, args)
        from . import _ledger_command, _store  # only now, so that --verify loads the checker alone

        with _store.using(_store.Store() if args.fresh else _store.current()):
            return _ledger_command.run(parser, args)
    except BrokenPipeError:  # as in `paper-checks | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
