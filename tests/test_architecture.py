"""The tree shows the design, and imports follow it."""

import ast
from importlib.util import resolve_name

import pytest
from support import ROOT

import cap_toolkit as cap
from cap_toolkit.model.objectives import OBJECTIVES, SPAN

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


def singles_out_an_objective(node):
    """Whether code compares something with an objective's name or with the default, or names a class of one."""
    if isinstance(node, ast.Name):
        return node.id in ("Replanning", "Service") or (node.id.endswith("Checker") and node.id != "Checker")
    if not isinstance(node, ast.Compare | ast.MatchValue):
        return False
    words = {getattr(part, field, None) for part in ast.walk(node) for field in ("id", "attr")}
    texts = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
    if not words & {"objective", "aim"}:
        texts -= {SPAN.name}  # every plan has a span too
    return "SPAN" in words or not texts.isdisjoint(OBJECTIVES)


@pytest.mark.parametrize(
    "code", ['run.objective == "span"', 'name in ("retunes", "x")', "goal is SPAN", "isinstance(result, Service)"]
)
def test_a_branch_on_an_objective_is_recognised(code):
    assert any(map(singles_out_an_objective, ast.walk(ast.parse(code))))


@pytest.mark.parametrize("folder", ["runtime", "studies"])
def test_shared_code_asks_the_objective_and_singles_out_none(folder):
    places = [
        f"{path.name}:{node.lineno}"
        for path in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if singles_out_an_objective(node)
    ]
    assert places == []


def test_each_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in cap.__all__ if getattr(cap, name) is None or f"`{name}" not in manual] == []
