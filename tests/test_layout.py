"""The design of docs/architecture.md: which way imports run, and what a solver may ask."""

import ast
import graphlib
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nlip

ROOT = Path(__file__).parents[1]
MODEL = ("problem", "losses", "penalties", "_terms", "_stationarity", "_result")
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
FRONTS = ("__init__", "__main__", "_moved", "analysis")  # they only gather names for users
SOLVERS = ("interior", "fast", "exact", "regression", "_stationarity")
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in sorted((ROOT / "nlip").rglob("*.py"))
}


def imports(module):
    """All that a module imports, also inside functions. A package stands as its `__init__`."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            children = [f"{base}.{alias.name}" for alias in node.names]
            names = [name if {name, f"{name}.__init__"} & set(TREES) else base for name in children]
        else:
            continue
        yield from (f"{name}.__init__" if f"{name}.__init__" in TREES else name for name in names)


def part(module):
    name = module.split(".")[1]
    return "model" if name in MODEL else name


def test_the_maps_arrows_are_the_imports_between_the_parts():
    """Any part may use `_checks`. The arrows run one way, since their graph can be sorted."""
    drawn = {user: set(used.split(", ")) for user, used in re.findall(r"^(\w+) +→ (.+)$", ARCHITECTURE, re.M)}
    found = {}
    for module in TREES:
        used = {part(other) for other in imports(module) if other in TREES} - {part(module), "_checks"}
        if used and part(module) not in FRONTS:
            found.setdefault(part(module), set()).update(used - {"__init__"})
    assert {user: used for user, used in found.items() if used} == drawn
    assert next(graphlib.TopologicalSorter(drawn).static_order()) in ("_linalg", "tables")


def test_no_modules_import_each_other_in_a_circle():
    order = list(
        graphlib.TopologicalSorter({module: set(imports(module)) for module in TREES}).static_order()
    )
    assert order.index("nlip.losses") < order.index("nlip.problem")


def test_nlip_never_imports_paper_checks():
    assert [m for m in TREES if any(name.split(".")[0] == "paper_checks" for name in imports(m))] == []


def test_import_nlip_loads_numpy_and_scipy_only():
    script = (
        "import sys, scipy.optimize, scipy.sparse.linalg, scipy.fft; before = set(sys.modules); import nlip;"
        "print({name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ast.literal_eval(loaded.stdout) <= {"nlip", "numpy", "scipy"}


@pytest.mark.parametrize("module", [module for module in TREES if module.split(".")[1] in SOLVERS])
def test_solvers_ask_for_capabilities_and_not_for_classes_or_private_members(module):
    concrete = {*nlip.losses.__all__, *nlip.penalties.__all__, "LinearLoss"} - {"Loss", "Penalty"}
    faults = []
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass"):
            if concrete & set(re.findall(r"\w+", ast.unparse(node.args[1]))):
                faults.append(ast.unparse(node))
        elif isinstance(node, ast.Attribute) and re.match(r"_(?!_|replace$|asdict$)", node.attr):
            owner = ast.unparse(node.value)
            if re.search(r"(problem|loss|linear|penalty|terms|matrix)$", owner):
                faults.append(ast.unparse(node))
    assert faults == []


def test_the_map_names_every_part():
    names = {module.split(".")[1] for module in TREES} - {"__init__", "__main__"}
    assert [name for name in names if not re.search(rf"`{name}(\.py|/)`", ARCHITECTURE)] == []
