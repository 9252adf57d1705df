"""Trusted: formulas as people type them, translated into the checker's strict spelling.

Text that the checker can read as it stands goes straight to it. Other text takes three passes:

1. `tokens` gives each sign one spelling, whether it came as Unicode or as LaTeX.
2. `names` finds the declared names in each word, so that xy becomes x and y.
3. `formulas` writes out the products and brackets, and refuses what has two readings.

`ranges` adds sets and bounds, and `questions` builds a whole question. The checker's own parser reads the
result, and the statement that a user is shown is printed from that parser's trees.
"""

from .formulas import expression
from .names import Names
from .questions import Typed, question
from .ranges import CONSTANTS, constants_bounded, pieces, range_of, relations
from .tokens import LATEX_COMMANDS

__all__ = [
    "CONSTANTS",
    "LATEX_COMMANDS",
    "Names",
    "Typed",
    "constants_bounded",
    "expression",
    "pieces",
    "question",
    "range_of",
    "relations",
]
