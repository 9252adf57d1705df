"""The place of a class that old pickles name."""

from .old_pickles import Modulus

__all__ = ["Modulus"]
