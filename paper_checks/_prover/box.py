"""The place of a class that old pickles name."""

from .old_pickles import Range

__all__ = ["Range"]
