"""The search for certificates. It knows nothing of the paper, and no verdict rests on it.

Start at `decide`, then `answer`, `search` and `methods`.
"""

from . import old_pickles  # noqa: F401
from .answer import Contradiction
from .decide import decide, settle
from .verdict import Step, Verdict

__all__ = ["Contradiction", "Step", "Verdict", "decide", "settle"]
