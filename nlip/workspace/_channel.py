"""How a running notebook hands its results to the runner: files in a folder that the runner names."""

import base64
import json
import os
import re
from pathlib import Path
from typing import Any

VARIABLE = "NLIP_RUN_FOLDER"
NO_FIGURES = "NLIP_NO_FIGURES"  # set by a sweep, which keeps only values
_RECORDS = "records.jsonl"


def is_open() -> bool:
    """False in Jupyter and under nbval, where a notebook writes no files."""
    return VARIABLE in os.environ


def send(kind: str, **fields: Any) -> None:
    if is_open():
        with Path(os.environ[VARIABLE], _RECORDS).open("a", encoding="utf-8") as file:
            file.write(json.dumps({"kind": kind, **fields}) + "\n")


def show(text: str, html: str = "", png: bytes = b"", **metadata: Any) -> None:
    """Display a record in a notebook, or print its text elsewhere. The output is marked as ours."""
    from IPython import get_ipython
    from IPython.display import display

    if get_ipython() is None:
        print(text)
        return
    data, extra = {"text/plain": text}, {"nlip": metadata}
    if html:  # the classes keep Jupyter from reading $ as mathematics
        data["text/html"] = f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
    if png:
        data["image/png"], extra["image/png"] = base64.b64encode(png).decode(), {"width": 800}
    display(data, raw=True, metadata=extra)


def publish(kind: str, text: str, html: str, /, **fields: Any) -> None:
    send(kind, **fields)
    show(text, html, kind=kind)


def send_file(name: str, content: bytes, subfolder: str = "") -> str:
    """Hand over a file, and return its path within the output folder."""
    if not re.fullmatch(r"\w[\w.-]*", name) or name in ("report.html", "report.json"):
        raise ValueError(f"name must be a plain file name other than the report's, got {name!r}")
    relative = Path(subfolder, name)
    if is_open():
        path = Path(os.environ[VARIABLE], "files", relative)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return relative.as_posix()


def receive(folder: Path) -> tuple[list[dict[str, Any]], dict[str, bytes]]:
    """The records and the files that a notebook has sent to `folder`."""
    path, root = folder / _RECORDS, folder / "files"
    lines = path.read_text(encoding="utf-8").split("\n")[:-1] if path.exists() else []
    files = {p.relative_to(root).as_posix(): p.read_bytes() for p in sorted(root.rglob("*")) if p.is_file()}
    return [json.loads(line) for line in lines], files
