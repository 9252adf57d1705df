"""`paper-checks --prove` and `--verify`: one inequality of the user's own, and its certificate."""

import argparse
import json
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from . import _typed
from ._checker.certificate import FORMAT, Question, verify
from ._checker.expressions import Expr, rational
from ._checker.limits import CHARACTERS, CHECKING_WORK, Refused, within
from ._checker.text import show
from ._files import write_whole

_WITH_PROVE = ("where", "given", "sharpest", "certificate")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("one inequality of your own")
    group.add_argument("--prove", metavar="RELATION", help='such as "(1+t)^p <= 1 + pt", or LaTeX')
    repeated: dict[str, Any] = {"action": "append", "default": []}
    group.add_argument(
        "--where", metavar="RANGE", help='ranges: "0 < p < 1", "x, y in R", "n whole"', **repeated
    )
    group.add_argument("--given", metavar="RELATION", help='a hypothesis: "x + y <= 1"', **repeated)
    group.add_argument("--sharpest", metavar="SYMBOL", help="find the best value of this constant")
    group.add_argument("--certificate", type=Path, metavar="FILE", help="save the verdict's certificate")
    group.add_argument("--verify", type=Path, metavar="FILE", help="check a saved certificate")


def joined(argv: Sequence[str]) -> list[str]:
    """With each formula attached to its flag, so that a leading minus is not taken for an option."""
    found: list[str] = []
    for word in argv:
        if found and found[-1] in ("--prove", "--where", "--given") and not word.startswith("--"):
            found[-1] += f"={word}"
        else:
            found.append(word)
    return found


def wanted(args: argparse.Namespace) -> bool:
    return any(getattr(args, name) not in (None, []) for name in ("prove", "verify", *_WITH_PROVE))


def run(parser: argparse.ArgumentParser, args: argparse.Namespace) -> int:
    """The exit status is 0 if the statement is proved, 1 if it is not, and 2 for bad input."""
    own = ("verify",) if args.prove is None else ("prove", *_WITH_PROVE)
    for name, value in vars(args).items():
        if name not in (*own, "timeout", "fresh", "full") and value not in (None, [], False):
            flag = "REF" if name == "ref" else f"--{name}"
            parser.error(
                f"{flag} needs --prove" if name in _WITH_PROVE else f"{flag} does not go with --{own[0]}"
            )
    if args.timeout is not None and not args.timeout > 0:
        parser.error(f"--timeout must be positive, got {args.timeout}")
    try:
        return _verify(args.verify, args.timeout, args.full) if args.prove is None else _prove(args)
    except BrokenPipeError:
        raise
    except (ValueError, OSError) as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")


def _question(args: argparse.Namespace) -> _typed.Typed:
    name = args.sharpest
    typed = _typed.question(args.prove, args.where, args.given, free=[] if name is None else [name])
    if name is None:
        return typed
    question = typed.question
    sides = [side for r in (*question.relations, *question.given) for side in (r.lhs, r.rhs)]
    ends = [end for pieces in question.domain.values() for p in pieces for end in p[:2] if end]
    if not any(name in e.symbols for e in (*sides, *ends)):
        raise ValueError(f"--sharpest needs a symbol of the question, and {name!r} is none")
    pieces = question.domain[name]
    if len(pieces) > 1 or any(end and end.symbols for end in pieces[0][:2]):
        raise ValueError(f"the range of {name} must be one interval with constant ends")
    if typed.whole:
        raise ValueError("--sharpest takes no whole numbers: list their values, as in 'n in {1, 2, 3}'")
    return typed


def _prove(args: argparse.Namespace) -> int:
    from ._prover.decide import settle_typed  # --verify runs without the search

    typed, timeout = _question(args), args.timeout
    if args.certificate:
        _check_place(args.certificate)
    if args.sharpest is None:
        verdict = settle_typed(typed, timeout)
    else:
        print(*(f"{note}\n" for note in typed.notes), sep="", end="")
        verdict = _sharpest(typed.question, args.sharpest, timeout, args.full)
    if args.certificate and verdict is not None and verdict.certificate:
        _save(verdict.certificate, args.certificate)
    elif args.certificate:
        print(f"There is no certificate, so {args.certificate} was not written.", file=sys.stderr)
    if args.sharpest is None:
        print(_shown(verdict, args.full))
    return 0 if verdict is not None and verdict.status == "proved" else 1


def _shown(verdict: Any, full: bool) -> str:
    if not (full and verdict.certificate):
        return str(verdict)
    return f"{verdict}\n{_in_full(verdict.certificate)}"


def _in_full(certificate: dict[str, Any]) -> str:
    from ._telling import every_line  # without --full, --verify loads the checker alone

    return "\n".join(["The certificate:", *(f"  {line}" for line in every_line(certificate))])


def _sharpest(question: Question, name: str, timeout: float | None, full: bool) -> Any:
    """Print each end of the constant's values. Returns the first proof, if every end has one."""
    from ._prover.sharpest import sharpest

    try:
        ends = sharpest(question, name, timeout)
    except (LookupError, TimeoutError) as error:
        print(f"undecided: no best value of {name} was found: {error}")
        return None
    for end in ends:
        seen = (
            f"Numerically, it {'starts' if end.side == 'least' else 'ceases'} to hold at {end.estimate:.7g}."
        )
        if end.value is None:
            print(f"undecided: {seen} No proof was found for {name} near that.")
        elif end.exact is not None:
            print(f"The {end.side} {name} is exactly {_number(end.value)}.")
        else:
            print(f"It is proved for {name} = {_number(end.value)}. {seen}")
        verdicts = [end.holds, end.fails, end.exact]
        if end.exact is not None and not full:
            past = f"{name} {'<' if end.side == 'least' else '>'} {_number(end.value or end.beyond)}"
            (span,) = question.domain[name]
            if (span.lo if end.side == "least" else span.hi) is not None:
                past += f" in {show(span)}"
            print(f"It is proved to fail for every {past}; --full shows how.")
            verdicts = [end.holds]
        elif end.fails is not None:
            print(f"It is refuted for {name} = {_number(end.beyond)}.")
        shown = (verdict for verdict in verdicts if verdict is not None)
        print(*(f"\n{_shown(verdict, full)}" for verdict in shown), "", sep="\n")
    return ends[0].holds if all(end.holds is not None for end in ends) else None


def _number(value: Expr) -> str:
    """As a decimal, where that is exact and no longer than the fraction."""
    if (q := rational(value)) is not None:
        decimal = f"{Decimal(int(q.p)) / int(q.q):f}"
        if Fraction(decimal) == Fraction(str(q)) and len(decimal) < len(str(q)):
            return decimal
    return show(value)


def _load(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        data = file.read(CHARACTERS + 1)
    if len(data) > CHARACTERS:
        raise ValueError(f"a certificate may have {CHARACTERS} bytes, and {path} has more")
    try:
        found = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} cannot be read as JSON: {error}") from None
    if not isinstance(found, dict) or not {"format", "relation", "domain", "given", "steps"} <= set(found):
        raise ValueError(f"{path} is not a certificate")
    return found


def _check_place(path: Path) -> None:
    """Only an earlier certificate, or an empty file, is ever replaced."""
    if not path.resolve().parent.is_dir():
        raise ValueError(f"the folder of {path} does not exist")
    if path.exists():
        try:
            if not path.is_file() or (path.stat().st_size and not _load(path)):
                raise ValueError
        except ValueError:
            raise ValueError(f"{path} exists and is not a certificate, so it will not be replaced") from None


def _save(certificate: dict[str, Any], path: Path) -> None:
    """One step to a line, and all at once."""
    head = "".join(f"{json.dumps(k)}: {json.dumps(v)},\n" for k, v in certificate.items() if k != "steps")
    steps = ",\n".join(map(json.dumps, certificate["steps"]))
    write_whole(path.resolve(), f'{{\n{head}"steps": [\n{steps}\n]}}\n')


def _verify(path: Path, timeout: float | None, full: bool) -> int:
    certificate = _load(path)
    if certificate["format"] != FORMAT:
        raise ValueError(f"{path} has format {certificate['format']!r:.20}; this release reads {FORMAT}")
    try:
        with within(timeout, work=None if timeout else CHECKING_WORK):
            checked = verify(certificate)
    except (Refused, TimeoutError) as error:
        reason = str(error)
        print(f"not accepted, so it establishes nothing: {reason[:2000]}")
        return 1
    point = ", ".join(f"{name} = {show(value)}" for name, value in (checked.point or {}).items())
    print(f"{checked.verdict}: {checked.question}")
    if checked.point is None:
        print("The certificate does not show that any point meets the hypotheses.")
    elif point:
        print(
            f"It is false at {point}." if checked.verdict == "refuted" else f"The hypotheses hold at {point}."
        )
    if full:
        print(_in_full(certificate))
    print(f"The checker accepted all {len(checked.lines)} steps.")
    return 0 if checked.verdict == "proved" else 1
