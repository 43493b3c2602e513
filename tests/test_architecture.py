import ast
from importlib.util import resolve_name

from support import ROOT

import cap_toolkit as cap

# A part may import those in lower layers, and none beside or above it.
LAYERS = [
    "_version errors certificate",
    "limits labels",
    "attributes table",
    "network plan result",
    "jit run child progress instances",
    "tasks formats",
    "bounds heuristics exact",
    "portfolio files",
    "supervision verification",
    "methods",
    "contenders",
    "comparison experiments plotting",
    "cli",
    "__init__ __main__",
]


def imports():
    for path in (ROOT / "cap_toolkit").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((parts[1], f"{module}.{name.name}".split(".")[1]) for name in node.names)


def test_imports_run_one_way():
    """So no solver can reach a network's name or its published value, and the checkers use no solver."""
    layer = {part: k for k, parts in enumerate(LAYERS) for part in parts.split()}
    edges = set(imports())
    assert [(source, target) for source, target in edges if source != target and layer[source] <= layer[target]] == []
    assert not edges & {(solver, "instances") for solver in ("bounds", "heuristics", "exact", "portfolio")}


def test_each_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in cap.__all__ if getattr(cap, name) is None or f"`{name}" not in manual] == []
