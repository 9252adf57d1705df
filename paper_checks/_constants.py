"""The numbers in the proofs that a user may change."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any


@dataclass(frozen=True)
class Constants:
    """The paper's constants. Each may be given as an int, a Fraction, a decimal or text such as "2/9".

    Numbers in between, such as 4/9, 3/8, 1/8, 3/2 and 9/4, are derived from them. A claim's sentence keeps
    the paper's numbers. Its statement uses yours, unless it is recorded as false. `nlip` computes with the
    defaults.

    Parameters
    ----------
    theorem_1 : default 32
        In the bound 32 f(x⁰) R² β / ε².
    case_1, case_2, case_3 : default 1/4
        In the threshold of each of Theorem 1's first three cases.
    cubic : default 1/2
        In p(1 − p)(2 − p) ≤ ½, and so in ½λRᵖ.
    radius : default 1/2
        In ϑ = ½ min{…, 1}, and so in ‖d‖ ≤ ½. It must be below 1.
    threshold : default 2/9
        In the stopping test ρ ≤ 2‖d‖/(9ϑ).
    theorem_2 : default 36
        In the bound 36 f(x⁰) ϑ⁻² ε^(−3/2).
    lemma_4 : default 2/3
        In ‖X∇f‖∞ ≤ ⅔ε.
    k_log, k_fraction : default 2 and 2/3
        In K = 2p for φ₂ and K = ⅔ for φ₃, in our repair of Remark 3.

    Raises
    ------
    TypeError, ValueError
        If one is not a positive number within 1e±12.

    Examples
    --------
    >>> from paper_checks import Ledger
    >>> Ledger(Constants(theorem_1=16)).standing("Theorem 1").broken
    ('case-1',)
    """

    theorem_1: Any = 32
    case_1: Any = "1/4"
    case_2: Any = "1/4"
    case_3: Any = "1/4"
    cubic: Any = "1/2"
    radius: Any = "1/2"
    threshold: Any = "2/9"
    theorem_2: Any = 36
    lemma_4: Any = "2/3"
    k_log: Any = 2
    k_fraction: Any = "2/3"

    def __post_init__(self) -> None:
        import sympy as sp  # slow to import, and the command does without it

        for name, value in vars(self).items():
            if isinstance(value, bool) or not isinstance(value, str | Real | sp.Number):
                raise TypeError(f"{name} must be a number, or text such as '2/9'; got {value!r}")
        for name, exact in as_fractions(vars(self)).items():
            object.__setattr__(self, name, sp.Rational(exact.numerator, exact.denominator))


def as_fractions(values: Mapping[str, Any]) -> dict[str, Fraction]:
    """Some of the constants, by name. Raises ValueError for one that is out of range."""
    exact = {name: _exact(name, value) for name, value in values.items()}
    if exact.get("radius", 0) >= 1:
        raise ValueError(f"radius must be below 1, or a step could leave x > 0; got {exact['radius']}")
    return exact


def _exact(name: str, value: Any) -> Fraction:
    text = str(value).strip()  # a float means the decimal that it prints as
    try:
        exact = Fraction(text) if 1e-12 <= abs(float(text.partition("/")[0])) <= 1e30 else None
    except (ValueError, ZeroDivisionError):
        exact = None
    if exact is None or not 1e-12 <= exact <= 1e12:
        raise ValueError(f"{name} must be a positive number such as 16 or 2/9, within 1e±12; got {value!r}")
    return exact
