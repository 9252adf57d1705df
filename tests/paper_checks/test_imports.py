"""Imports run one way, and the trusted part is as small and as separate as the docs say."""

import ast
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[2]
LAYERS = ["_checker", "_typed", "_telling", "_prover", "_ledger", "_claims"]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "paper_checks").rglob("*.py")
}


def imports(module):
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (name if (name := f"{base}.{alias.name}") in FILES else base for alias in node.names)


def layer(module):
    return next(
        (n for n, name in enumerate(LAYERS) if f"{module}.".startswith(f"paper_checks.{name}.")), None
    )


def test_there_is_no_circle_and_no_import_from_a_later_layer():
    """Imports inside functions, and those for types alone, count too."""
    graph = {module: set(imports(module)) & set(FILES) for module in FILES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)
    pairs = [(a, b) for a in graph for b in graph[a] if None not in (layer(a), layer(b))]
    assert pairs and [(a, b) for a, b in pairs if layer(b) > layer(a)] == []


def test_the_checker_imports_only_itself_the_standard_library_and_flint():
    used = {name for module in FILES if layer(module) == 0 for name in imports(module) if layer(name) != 0}
    assert {name.split(".")[0] for name in used} - sys.stdlib_module_names == {"flint"}


def test_the_docs_give_the_checkers_size():
    size = sum(len(FILES[m].read_text(encoding="utf-8").splitlines()) for m in FILES if layer(m) == 0)
    assert f"about {round(size, -2):,} lines" in (ROOT / "docs" / "proofs.md").read_text(encoding="utf-8")
