"""A checked certificate, told as a mathematician would tell it. No verdict rests on this.

`story` turns the certificate into a `tree`, and has each `goal` told by the first method that applies: those
of `sums`, `substitutions`, `algebra`, `calculus` and `cases`. What a reader sees unaided (`evidence`) is
left out. Each formula comes from `setting`, which takes the shortest of the `forms` that the checker's
algebra finds equal to the certified one. The result is made of `lines`, whose `formulas` are set by
`printing` in Unicode, or by `tex`. Nothing here loads sympy.
"""

from .lines import Cited, Line, Telling
from .printing import pretty
from .statement import ranges, statement
from .story import every_line, tell
from .tex import latex

__all__ = ["Cited", "Line", "Telling", "every_line", "latex", "pretty", "ranges", "statement", "tell"]
