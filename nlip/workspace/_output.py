"""Writing to an output folder: never half a file, and never over a file that nlip did not write there."""

import contextlib
import json
import os
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from pathlib import Path

from ._errors import UsageError

_MANIFEST, _FORMAT = ".nlip-output.json", 1


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _digest(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def _lock(folder: Path) -> int:
    if sys.platform == "win32":
        return os.open(folder / ".nlip-lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(handle)
        raise
    except OSError:
        pass  # some network file systems cannot lock a folder
    return handle


class Output:
    """A folder with a manifest of the files that nlip wrote in it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keep other runs and sweeps out of the folder. The lock ends with the process, however that ends."""
        is_new = not self.folder.exists()
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            handle = _lock(self.folder)
        except (BlockingIOError, FileExistsError):
            message = f"another nlip is writing to {self.folder}; wait for it, or choose another --out"
            raise UsageError(message) from None
        try:
            yield
        finally:
            os.close(handle)
            if is_new and not any(self.folder.iterdir()):
                self.folder.rmdir()

    def _manifest(self) -> tuple[set[str], dict[str, dict[str, str]]]:
        """The files that nlip wrote, and the digests of those that each notebook's last run made."""
        path = self.folder / _MANIFEST
        if not path.is_file():
            return set(), {}
        try:
            manifest = json.loads(path.read_text(encoding="utf-8"))
            if manifest["format_version"] == _FORMAT:
                ours = {n for n in manifest["files"] if not (Path(n).is_absolute() or ".." in Path(n).parts)}
                made = manifest["made_by"] if "made_by" in manifest else self._made_by_report()
                return ours, {name: dict(files) for name, files in made.items()}
        except (ValueError, KeyError, TypeError, AttributeError):
            pass
        raise UsageError(f"{path} is damaged, or from a later nlip; choose another --out")

    def _made_by_report(self) -> dict[str, dict[str, str]]:
        """For a manifest without `made_by`, the report says which notebook made a file."""
        made = {}
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            for notebook in json.loads((self.folder / "report.json").read_bytes())["notebooks"]:
                names = [
                    item[key] for item in notebook["content"] for key in ("png", "pdf", "path") if key in item
                ]
                made[notebook["name"]] = {name: _digest(self.folder / name) for name in names}
        return made

    def require_room(self, names: Iterable[str]) -> None:
        """Refuse unless each of these files can be written without loss."""
        ours, _ = self._manifest()
        for name in names:
            path = self.folder / name
            parent = next(folder for folder in path.absolute().parents if folder.exists())
            if not parent.is_dir() or not os.access(parent, os.W_OK):
                raise UsageError(f"{parent} is not a folder that can be written to; choose another --out")
            if path.exists() and name not in ours:
                raise UsageError(
                    f"{path} would be overwritten, and is not the output of a run; choose another --out"
                )

    def write(self, files: Mapping[str, bytes], made_by: Mapping[str, Iterable[str]] | None = None) -> None:
        """Write the files. What a notebook in `made_by` made last time and not now goes, unless edited."""
        self.require_room(files)
        ours, made = self._manifest()
        before = {name: digest for each in made_by or {} for name, digest in made.get(each, {}).items()}
        others = {name for each in made if each not in (made_by or {}) for name in made[each]}
        stale = ours & set(before) - set(files) - others
        for name in stale:
            if _digest(self.folder / name) == before[name]:
                (self.folder / name).unlink(missing_ok=True)
        for notebook, names in (made_by or {}).items():
            made[notebook] = {name: sha256(files[name]).hexdigest() for name in names}
        manifest = {"format_version": _FORMAT, "files": sorted(ours - stale | set(files)), "made_by": made}
        write_atomically(self.folder / _MANIFEST, json.dumps(manifest, indent=1).encode())
        for name, content in files.items():
            write_atomically(self.folder / name, content)

    def clear(self) -> None:
        """Remove what nlip wrote, and the folders that this leaves empty."""
        ours, _ = self._manifest()
        paths = [self.folder / name for name in (*ours, _MANIFEST)] if ours else []
        for path in paths:
            path.unlink(missing_ok=True)
        for folder in sorted({path.parent for path in paths}, reverse=True):
            with contextlib.suppress(OSError):
                folder.rmdir()
