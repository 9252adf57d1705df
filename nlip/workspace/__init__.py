"""The notebooks' side of the workspace: `plots` draws, and `record` feeds the report."""

from ._notebooks import catalogue
from ._parameters import require

InputFile = str
"""Marks a notebook parameter as the path of a file to read: `data: InputFile = ""`."""

__all__ = ["InputFile", "catalogue", "plots", "record", "require"]
