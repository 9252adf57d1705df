"""What earlier searches found: the paper's certificates, which are shipped, and a cache of the user's own.

Nothing here is trusted. A stored value is a proposal, which its reader must check in full, so one that is
missing, stale or damaged only costs a search. For the same reason no failure to read or write is an error.

A value is any JSON, and is filed under the SHA-256 digest of a key that says what it answers.
The cache has a file for each value, which appears all at once, so that runs need no lock.
"""

import gzip
import hashlib
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ._checker.limits import CHARACTERS
from ._files import write_whole

FORMAT = 1
SHIPPED = Path(__file__).with_name("_claims") / "certificates.gz"
_HEADER = f"paper-checks store, format {FORMAT}"
_MOST_IN_A_FOLDER = 100  # the cache has 256 folders, and each loses its oldest files beyond this


class Store:
    """A packed file to read and a folder to read and write. With neither, everything is searched for.

    memory: for the readers, to keep what they have checked in this process.
    kept: the values that this process has found, as JSON text by their digests.
    """

    def __init__(self, packed: Path | None = None, folder: Path | None = None) -> None:
        self.packed, self.folder = packed, folder
        self.memory: dict[Any, Any] = {}
        self.kept: dict[str, str] = {}

    def proposals(self, key: str) -> Iterator[Any]:
        for text in self._texts(_digest(key)):
            try:
                value = json.loads(text)
            except (ValueError, RecursionError):
                continue
            yield value

    def keep(self, key: str, value: Any) -> None:
        digest, text = _digest(key), json.dumps(value, separators=(",", ":"))
        self.kept[digest] = text
        if path := self._path(digest):
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, text)
                _prune(path.parent)

    def pack(self, path: Path) -> None:
        """Write all that was kept, as a header and then a line for each value."""
        # Values that begin alike go together, since they then compress better.
        entries = sorted(self.kept.items(), key=lambda entry: (entry[1], entry[0]))
        lines = [_HEADER, *(f"{digest} {text}" for digest, text in entries)]
        write_whole(path, gzip.compress("\n".join(lines).encode(), mtime=0))

    def _texts(self, digest: str) -> Iterator[str]:
        if digest in self._unpacked:
            yield self._unpacked[digest]
        if path := self._path(digest):
            with suppress(OSError, ValueError):
                if path.is_file() and path.stat().st_size <= CHARACTERS:
                    yield path.read_text(encoding="utf-8")

    def _path(self, digest: str) -> Path | None:
        return self.folder and self.folder / f"format-{FORMAT}" / digest[:2] / f"{digest[2:]}.json"

    @cached_property
    def _unpacked(self) -> dict[str, str]:
        """As much of the packed file as can be read."""
        found: dict[str, str] = {}
        if self.packed is None:
            return found
        with suppress(OSError, EOFError, zlib.error), gzip.open(self.packed) as file:
            if file.readline().strip() == _HEADER.encode():
                for line in file:
                    digest, _, text = line.decode(errors="replace").rstrip().partition(" ")
                    found[digest] = text
        return found


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()[:32]


def _prune(folder: Path) -> None:
    files = list(folder.glob("*.json"))
    if len(files) > _MOST_IN_A_FOLDER:
        files.sort(key=lambda path: path.stat().st_mtime)
        for path in files[:-_MOST_IN_A_FOLDER]:
            path.unlink()


def cache_folder() -> Path | None:
    """PAPER_CHECKS_CACHE, which is empty for no cache; or else the system's usual place."""
    if (chosen := os.environ.get("PAPER_CHECKS_CACHE")) is not None:
        return Path(chosen).absolute() if chosen else None
    from platformdirs import user_cache_path

    try:
        folder = user_cache_path("paper-checks", appauthor=False)
    except (OSError, RuntimeError):
        return None
    return folder if folder.is_absolute() else None  # it is not, for a user who has no home


_current = Store(SHIPPED, cache_folder())


def current() -> Store:
    return _current


@contextmanager
def using(store: Store) -> Iterator[Store]:
    """Put another store in the place of the usual one, for the whole process."""
    global _current
    before, _current = _current, store
    try:
        yield store
    finally:
        _current = before


def proposals(key: str) -> Iterator[Any]:
    """The values stored under a key. Each may be any JSON at all, and must be checked."""
    return _current.proposals(key)


def keep(key: str, value: Any) -> None:
    """Store what a search has found, for later runs."""
    _current.keep(key, value)
