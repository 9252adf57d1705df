"""How a name looks in print: psi1 is ψ1, and grad_f is ∇f."""

import re

_LOWER = "alpha beta gamma delta epsilon zeta eta iota kappa lambda mu nu xi rho sigma tau phi chi psi omega"
_UPPER = "Gamma Delta Theta Lambda Xi Phi Psi Omega"
_GREEK = dict(zip(f"{_LOWER} {_UPPER}".split(), "αβγδεζηικλμνξρστφχψωΓΔΘΛΞΦΨΩ", strict=True))
_GREEK |= {"vartheta": "ϑ"}
COMMANDS = {letter: name for name, letter in _GREEK.items()} | {
    "ε": "varepsilon",
    "φ": "varphi",
    "θ": "theta",
}
_GREEK |= {"theta": "ϑ", "eps": "ε", "lam": "λ"}  # the paper's theta is ϑ
_PREFIXES = {"grad_": ("∇", ""), "hess_": ("∇²", ""), "inv_": ("", "⁻¹")}
_SUFFIXES = {"_plus": ("", "⁺"), "_minus": ("", "⁻")}


def marked(name: str) -> tuple[str, str, str]:
    """The signs before and after the stem of such names as grad_f, inv_b and x_plus: ∇f, b⁻¹ and x⁺."""
    for affix, (left, right) in (_PREFIXES | _SUFFIXES).items():
        stem = name.removeprefix(affix) if affix in _PREFIXES else name.removesuffix(affix)
        if stem != name and re.fullmatch(r"[^\W\d_][0-9]*", stem):
            return left, stem, right
    return "", name, ""


def greek(name: str) -> str:
    """Such as ψ1 for psi1. Sigma is spelt out, since Σᵢ is a sum."""
    name = name.replace("Σ", "Sigma")
    return re.sub(r"^[A-Za-z]+(?=[0-9]*$|_)", lambda found: _GREEK.get(found[0], found[0]), name)
