"""The `nlip` command. It exits with 0 on success, 1 if a run failed, and 2 if it was refused."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from . import _notebooks
from ._errors import UsageError

_TIMEOUT = 3600
_PAIRS = {"-p": "parameters", "--parameter": "parameters", "-g": "grid", "--grid": "grid"}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # not every encoding has Greek letters
            stream.reconfigure(errors="backslashreplace")
    arguments = _parse(sys.argv[1:] if argv is None else argv)
    try:
        return _dispatch(arguments)
    except (UsageError, OSError) as error:
        print(f"nlip: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nnlip: interrupted", file=sys.stderr)
        return 130


def _dispatch(arguments: argparse.Namespace) -> int:
    if arguments.command == "list":
        print(_notebooks.catalogue(arguments.notebook))
        return 0
    if arguments.command == "copy":
        print(_notebooks.copy_to(arguments.folder))
        return 0
    from . import _commands, _grid, _sweep  # papermill is slow to import

    if arguments.command == "refresh":
        return _commands.refresh(arguments.notebooks, arguments.timeout, arguments.workers)
    if arguments.command == "reproduce":
        return _commands.run_and_report(
            _notebooks.bundled(), {}, arguments.out or Path("output"), arguments.timeout, arguments.workers
        )
    notebook = _notebooks.find(arguments.notebook)
    named = {name for name, _ in [*arguments.parameters, *getattr(arguments, "grid", [])]}
    if kept := [f"{name} = {value!r}" for name, value in notebook.kept.items() if name not in named]:
        print(f"Kept from the notebook's earlier run: {', '.join(kept)}")
    if arguments.command == "sweep":
        return _sweep.sweep(
            notebook,
            *_grid.jobs(notebook, arguments.parameters, arguments.grid),
            arguments.out or Path("output", f"{notebook.short_name}_sweep"),
            timeout=arguments.timeout,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
        )
    values = notebook.values(arguments.parameters)
    folder = arguments.out or Path("output", notebook.short_name)
    given = [["-p", *pair] for pair in arguments.parameters]
    if arguments.out:
        given.append(["--out", str(folder)])
    if arguments.timeout != _TIMEOUT:
        given.append(["--timeout", str(arguments.timeout)])
    return _commands.run_and_report([notebook], values, folder, arguments.timeout, given=given)


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """Parse the arguments. argparse would take a VALUE such as -1e-3 for an option, so each gets a prefix."""
    words = list(argv)
    for i, word in enumerate(words[:-2]):
        if word in _PAIRS and words[i + 2] not in (*_PAIRS, "--out"):
            words[i + 2] = "=" + words[i + 2]
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="nlip", description="Run the notebooks that reproduce the paper.")
    parser.add_argument("--version", action="version", version=f"nlip {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, out: str = "") -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument(
            "--timeout", type=_positive, default=_TIMEOUT, metavar="SECONDS", help="limit for one cell (3600)"
        )
        if out:
            sub.add_argument("--out", type=_folder, metavar="DIR", help=f"output folder ({out})")
        return sub

    def pairs(sub: argparse.ArgumentParser, flags: Sequence[str], value: str, summary: str) -> None:
        sub.add_argument(
            *flags,
            dest=_PAIRS[flags[0]],
            nargs=2,
            type=lambda word: word.removeprefix("="),
            action="append",
            default=[],
            metavar=("NAME", value),
            help=summary,
        )

    reproduce = command(
        "reproduce", "run every notebook; write the figures, report.html and report.json", "output"
    )
    run = command("run", "run one notebook, perhaps with other parameters", "output/NOTEBOOK")
    sweep = command(
        "sweep", "run a notebook over a grid; gather its values in a CSV", "output/NOTEBOOK_sweep"
    )
    for sub in (run, sweep):
        sub.add_argument("notebook", help="a name from `nlip list`, or the path of an .ipynb file")
        pairs(sub, ("-p", "--parameter"), "VALUE", "set a parameter; may be repeated")
    pairs(sweep, ("-g", "--grid"), "VALUES", "an axis of the grid, such as 0.3,0.5 or 0..99; may be repeated")
    where = sweep.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    refresh = command("refresh", "store new outputs in a clone's notebooks/ and figures/")
    refresh.add_argument("notebooks", nargs="*", help="all, if none is named")
    for each in (reproduce, where, refresh):
        each.add_argument("--workers", type=_positive, metavar="N", help="runs at a time (one for each core)")
    copy = commands.add_parser(
        "copy", help="copy the notebooks to a folder, to open and edit; overwrites nothing"
    )
    copy.add_argument("folder", type=_folder, metavar="DIR")
    listing = commands.add_parser("list", help="show the notebooks and their parameters")
    listing.add_argument("notebook", nargs="?", default="")
    return parser


def _folder(text: str) -> Path:
    return Path(text).expanduser()


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a positive whole number, got {text!r}")
    return int(text)
