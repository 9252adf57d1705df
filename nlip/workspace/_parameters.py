"""A notebook's parameters: read from its tagged cell, and converted from the command line's text.

papermill only warns about an unknown name, and passes `false` or `1/2` on as text, so this is done here.
"""

import ast
import csv
import io
import math
import sys
import tokenize
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ._errors import ParameterError, UsageError


def _bool(text: str) -> bool:
    return {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}[
        text.strip().lower()
    ]


def _float(text: str) -> float:
    number = float(Fraction(text) if "/" in text else text)
    if math.isnan(number):
        raise ValueError(text)
    return number


def _int(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        if not _float(text).is_integer():
            raise
        return int(_float(text))


_KINDS: dict[str, tuple[Callable[[str], Any], str]] = {
    "bool": (_bool, "true or false"),
    "int": (_int, "a whole number"),
    "float": (_float, "a number"),
    "str": (str, "text"),
    "InputFile": (str, "a file"),
}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    kind: str  # a key of _KINDS; for a list, that of its items
    is_list: bool
    optional: bool
    meaning: str

    @property
    def wanted(self) -> str:
        item = _KINDS[self.kind][1]
        listed = f"a list with commas between its items, each {item}" if self.is_list else item
        return listed + (", or none" if self.optional else "")

    def edited(self, new: "Parameter") -> "Parameter":
        """Editing `lam = 7.74` to `lam = 5` in a copy does not restrict it to whole numbers."""
        return replace(new, kind="float") if (self.kind, new.kind) == ("float", "int") else new

    def convert(self, text: str) -> Any:
        """The value that `text` stands for."""
        if self.optional and text.strip().lower() == "none":
            return None
        if self.kind == "InputFile" and text:
            path = Path(text).expanduser().absolute()
            if not path.is_file():
                raise UsageError(f"parameter {self.name}: there is no file {path}")
            return str(path)
        parse = _KINDS[self.kind][0]
        try:
            if not self.is_list:
                return parse(text)
            items = [parse(item) for item in split_items(text)]
            if items or not self.default:
                return items
        except (ValueError, KeyError, ArithmeticError, csv.Error):
            pass
        raise UsageError(f"parameter {self.name} must be {self.wanted}; got {text!r}")


def split_items(text: str) -> list[str]:
    """The items of `a, b`, `[a, b]` or `['a', 'b']`. Quotes protect a comma."""
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1].strip()
    quote = "'" if text.startswith("'") else '"'
    return [item.strip() for item in next(csv.reader([text], quotechar=quote, skipinitialspace=True))]


def read_parameters(source: str) -> dict[str, Parameter]:
    """The parameters of a cell that holds only lines `name = literal  # meaning`."""
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise UsageError(f"the parameters cell is not plain Python: {error}") from None
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {t.start[0]: t.string.lstrip("# ") for t in tokens if t.type == tokenize.COMMENT}
    parameters = [_parameter(s, comments.get(s.end_lineno or 0, "")) for s in statements]
    return {parameter.name: parameter for parameter in parameters}


def read_injected(source: str) -> dict[str, Any]:
    """The values in the cell that papermill adds to a notebook when it runs it with parameters."""
    try:
        lines: list[Any] = _Infinities().visit(ast.parse(source)).body
        return {line.targets[0].id: ast.literal_eval(line.value) for line in lines}
    except (SyntaxError, ValueError, AttributeError):
        raise UsageError("the cell tagged injected-parameters may hold only `name = literal`") from None


class _Infinities(ast.NodeTransformer):
    """papermill writes an infinite value as `float("inf")`, which is no literal."""

    def visit_Call(self, node: Any) -> ast.expr:
        return ast.Constant(float(node.args[0].value)) if node.func.id == "float" and node.args else node


def _parameter(statement: ast.stmt, meaning: str) -> Parameter:
    refusal = UsageError(
        f"the parameters cell has `{ast.unparse(statement)}`; it may hold only `name = literal`, with a "
        "bool, int, float, str or list of them. Annotate None and [], and derive other values in a later cell"
    )
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            words = set()
        case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation, value=ast.expr() as value):
            words = {node.id for node in ast.walk(annotation) if isinstance(node, ast.Name)}
            words |= {"None"} if "None" in ast.unparse(annotation) else set()
        case _:
            raise refusal
    try:
        default = ast.literal_eval(value)
    except ValueError:
        raise refusal from None
    is_list = isinstance(default, list) or "list" in words
    kinds = words & set(_KINDS) or {
        type(v).__name__ for v in (default if isinstance(default, list) else [default])
    }
    kinds = {"float"} if kinds == {"int", "float"} else kinds
    if len(kinds) != 1 or not kinds <= set(_KINDS):
        raise refusal
    return Parameter(name, default, kinds.pop(), is_list, default is None or "None" in words, meaning)


def require(*conditions: str, why: str = "") -> None:
    """Refuse the notebook's parameters, by name, unless each condition holds.

    Parameters
    ----------
    *conditions : str
        Python expressions in the notebook's variables. They may use ``inf``.
    why : str, optional
        A reason, to end the message with.

    Examples
    --------
    >>> from nlip.workspace import require
    >>> p = 2
    >>> require("0 < p < 1")
    Traceback (most recent call last):
    nlip.workspace._errors.ParameterError: this notebook needs 0 < p < 1 (got p = 2)
    """
    variables, faults = sys._getframe(1).f_globals, []
    for condition in conditions:
        tree = ast.parse(condition, mode="eval")
        try:
            if eval(condition, {"inf": math.inf} | variables):
                continue
        except (TypeError, ValueError, ArithmeticError):  # such as text for a number, or an empty list
            pass
        named = {
            n.id: variables[n.id] for n in ast.walk(tree) if isinstance(n, ast.Name) and n.id in variables
        }
        plain = {k: v for k, v in named.items() if isinstance(v, int | float | str | list | tuple | None)}
        got = ", ".join(f"{name} = {value!r}" for name, value in plain.items())
        faults.append(f"{condition} (got {got})" if got else condition)
    if faults:
        raise ParameterError(f"this notebook needs {' and '.join(faults)}" + (f": {why}" if why else ""))
