"""CSV in which text stays text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

# In many locales a spreadsheet starts a new cell at a semicolon, whatever the quotation marks say.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Numbers keep every digit. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    inert = ([_FORMULA.sub(r"\1'", c) if isinstance(c, str) else c for c in row] for row in rows)
    csv.writer(buffer).writerows(inert)
    return buffer.getvalue()
