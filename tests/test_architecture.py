"""The tree shows the design, and imports follow it."""

import ast
from importlib.util import resolve_name

from support import ROOT

import cap_toolkit as cap

PACKAGE = ROOT / "cap_toolkit"
# A folder may import from those on earlier lines, and from none on its own line or a later one.
LAYERS = [
    "model",
    "checking",
    "runtime",
    "bounds heuristics exact",
    "instances",
    "formats",
    "objectives",
    "display",
    "studies",
    "cli",
    "__main__",
]


def imports_between_folders():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                targets = [f"{module}.{alias.name}" for alias in node.names]
            elif isinstance(node, ast.Import):
                targets = [f"{alias.name}.__init__" for alias in node.names]
            else:
                continue
            for package, folder, *_ in (target.split(".") for target in targets):
                if package == "cap_toolkit" and folder != parts[1]:
                    yield parts[1], folder


def test_the_top_level_holds_only_the_folders_of_the_design():
    names = {path.name for path in PACKAGE.iterdir()} - {"__pycache__"}
    folders = {folder for layer in LAYERS[:-1] for folder in layer.split()}
    assert names == folders | {"__init__.py", "__init__.pyi", "__main__.py", "py.typed"}


def test_imports_run_one_way():
    """So no solver can reach a built-in network or its published value, and the checkers use no solver."""
    layer_of = {folder: k for k, layer in enumerate(LAYERS) for folder in layer.split()}
    upward = [
        (source, target)
        for source, target in set(imports_between_folders())
        if layer_of[source] <= layer_of.get(target, len(LAYERS))
    ]
    assert upward == []


def test_each_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in cap.__all__ if getattr(cap, name) is None or f"`{name}" not in manual] == []
