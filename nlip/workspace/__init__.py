"""What a notebook uses: `plots` draws, `record` feeds the report, and `require` checks parameters.

Under ``nlip run`` these calls feed the report and the output folder. In Jupyter and under nbval they
display the same things, and write no files.
"""

from ._notebooks import catalogue
from ._parameters import require

InputFile = str
"""Marks a notebook parameter as the path of a file to read: `data: InputFile = ""`."""

__all__ = ["InputFile", "catalogue", "plots", "record", "require"]
