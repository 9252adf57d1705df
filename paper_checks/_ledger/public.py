"""`Proof`, as users have it."""

from typing import Any

from . import picture
from .page import page as web_page
from .proof import LinkedProof


class Proof(LinkedProof):
    """A proof file, checked step by step. Each verdict is certified when it is first needed.

    source: the path of a TOML file, or the same tables as a dict. docs/ledger.md has the format.
    constants: other values for some of its [constants].
    timeout: seconds for each search. By default a search is limited by a count of its own work.

    ProofError, a ValueError, names the step and the cause if the file cannot be read or misuses a rule.
    """

    def draw(self, axes: Any, result: str | None = None) -> None:
        """Draw the graph of the steps on matplotlib axes: all of them, or those behind one result."""
        picture.draw(self, axes, result)

    def page(self, *, fragment: bool = False) -> str:
        """A self-contained web page with every step typeset; or, as a `fragment`, HTML to put in one."""
        return web_page(self, fragment)
