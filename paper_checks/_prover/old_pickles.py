"""The two classes that a verdict pickled before there were certificates names, under their old modules."""

from typing import Any, NamedTuple

import sympy as sp


class Range(NamedTuple):
    lo: Any
    hi: Any
    lo_open: bool
    hi_open: bool

    def as_set(self) -> sp.Set:
        return sp.Interval(*self)


class Modulus(sp.Function):
    def _sympystr(self, printer: Any) -> str:
        return f"Abs({printer.doprint(self.args[0])})"
