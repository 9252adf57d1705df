"""The paper's two algorithms and their bounds. `_screening` and `_adaptive` are this project's speed-ups."""

from ._first_order import foipa
from ._loop import Iterate
from ._second_order import soipa

__all__ = ["Iterate", "foipa", "soipa"]
