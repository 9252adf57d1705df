"""Writing a file all at once."""

import uuid
from pathlib import Path


def write_whole(path: Path, content: str | bytes) -> None:
    """If this fails, the file stays as it was."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
