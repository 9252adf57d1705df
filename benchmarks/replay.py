"""How much faster `paper-checks` is than at an earlier commit, from a clone and from a read-only wheel.

Run: python benchmarks/replay.py [COMMIT], in a git clone. It takes about six minutes.
No run has a cache, so each pays for all that the package does not ship. Times are CPU seconds, on Unix.
"""

import io
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = {(): 0, ("33",): 0, ("--set", "theorem_1=16"): 1}  # each with its exit status
TARGET = 5
ROUNDS = 3  # the least time counts, as a shared machine slows a run by up to a half


def earlier(commit: str, folder: Path) -> Path:
    archive = subprocess.run(
        ["git", "archive", commit, "paper_checks"], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def wheel(folder: Path) -> Path:
    build = [
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--quiet",
        "--no-deps",
        "--wheel-dir",
        str(folder),
        str(ROOT),
    ]
    subprocess.run(build, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as files:
        files.extractall(folder / "site")
    return folder / "site"


def seconds(place: Path, arguments: tuple[str, ...]) -> float:
    environment = os.environ | {"PYTHONPATH": str(place), "PAPER_CHECKS_CACHE": ""}
    command = [sys.executable, "-B", "-m", "paper_checks", *arguments]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=place, env=environment, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    assert done.returncode == COMMANDS[arguments] and "Traceback" not in done.stderr, done.stderr
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(commit: str = "1eb1dc2") -> None:
    with tempfile.TemporaryDirectory() as name:
        old, installed = earlier(commit, Path(name) / "old"), wheel(Path(name) / "wheel")
        for place in (old, ROOT, installed):  # as pip does, and as a first run does in a clone
            subprocess.run([sys.executable, "-m", "compileall", "-q", place / "paper_checks"], check=True)
        for path in (installed, *installed.rglob("*")):
            path.chmod(0o555 if path.is_dir() else 0o444)
        print(f"{'':32}{commit:>10}{'clone':>18}{'read-only wheel':>18}   (the target is {TARGET}x)")
        for arguments in COMMANDS:
            rounds = [[seconds(place, arguments) for place in (old, ROOT, installed)] for _ in range(ROUNDS)]
            before, *times = map(min, zip(*rounds, strict=True))
            cells = [f"{now:8.1f} s {before / now:5.1f}x " for now in times]
            print(f"{' '.join(['paper-checks', *arguments]):32}{before:8.1f} s", *cells, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
