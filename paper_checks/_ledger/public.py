"""`Proof`, as users have it."""

from typing import Any

from . import detail, picture
from .page import page as web_page
from .proof import LinkedProof
from .rows import Row


class Proof(LinkedProof):
    """A proof file, checked step by step. Each verdict is certified when it is first needed.

    Parameters
    ----------
    source : path or dict
        A TOML file, or the same tables as a dict.
    constants : dict, optional
        Other values for some of its ``[constants]``.
    timeout : float, optional
        Seconds for each search. By default a search is limited by a count of its own work.

    Attributes
    ----------
    rows : tuple of Row
        Every entry, in the order of the results. ``proof[id]`` gives one.
    title : str
        The file's own.
    trusted, rules : dict
        The texts of the trusted facts, and of the rules that link steps, by name.
    open_questions : tuple of str
        Those that the file lists.

    Raises
    ------
    ProofError
        A ValueError, if the file cannot be read or misuses a rule. It names the step and the cause.

    Examples
    --------
    >>> proof = Proof({
    ...     "symbols": {"x": "(0, oo)"},
    ...     "assume": {"small": "x <= 1"},
    ...     "step": [{"id": "square", "claim": "x^2 <= x", "by": "small"}],
    ...     "example": {"half": {"values": {"x": "1/2"}}},
    ... })
    >>> proof["square"].status
    'proved'
    >>> standing = proof.standing("Proof")
    >>> standing.assumes, standing.consistent
    (('small',), True)
    """

    def _written_out(self, row: Row) -> str:
        return detail.step(row, self)

    def draw(self, axes: Any, result: str | None = None) -> None:
        """Draw the graph of the steps on matplotlib axes: all of them, or those behind one result."""
        picture.draw(self, axes, result)

    def page(self, *, fragment: bool = False) -> str:
        """A self-contained web page with every step typeset; or, as a `fragment`, HTML to put in one."""
        return web_page(self, fragment)
