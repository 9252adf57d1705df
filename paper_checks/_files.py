"""Writing a file all at once."""

import uuid
from pathlib import Path


def write_whole(path: Path, text: str) -> None:
    """If this fails, the file stays as it was."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(text.encode())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
