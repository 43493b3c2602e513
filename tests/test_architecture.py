"""The tree shows the design, and imports follow it."""

import ast
import os
import re
import subprocess
import sys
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
    """Whether code tests for an objective, keeps a table of them, or names the class or the module of one.

    A default, such as objective="span", is no branch.
    """
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name in ("Replanning", "Service") or (name.endswith("Checker") and name != "Checker")
        case ast.Compare() | ast.MatchValue():
            words = {getattr(part, field, None) for part in ast.walk(node) for field in ("id", "attr")}
            texts = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
            if isinstance(node, ast.Compare) and not words & {"objective", "aim"}:
                texts -= {SPAN.name}  # every plan has a span too
            return "SPAN" in words or not texts.isdisjoint(OBJECTIVES)
        case ast.Dict(keys=[_, _, *_]):
            return all(getattr(key, "value", None) in OBJECTIVES for key in node.keys)
        case ast.ImportFrom(module=str(module)):
            paths = [f"{module}.{alias.name}." for alias in node.names]
            return any(f"objectives.{name}." in path for name in OBJECTIVES for path in paths)
    return False


def branches_in(source):
    return [ast.unparse(node) for node in ast.walk(ast.parse(source)) if singles_out_an_objective(node)]


def branches_in_template(source):
    name = rf"""["'](?:{"|".join(OBJECTIVES)})["']"""
    return re.findall(rf"(?:[=!]=|\bin [(\[]|\bcase)\s*{name}|{name}\s*[=!]=", source)


@pytest.mark.parametrize("folder", ["runtime", "display", "studies"])
def test_nothing_branches_on_an_objective(folder):
    """So a new objective needs no change here: these folders ask it for its value and its words."""
    finders = {".py": branches_in, ".html": branches_in_template, ".js": branches_in_template}
    files = [path for path in (PACKAGE / folder).rglob("*") if path.suffix in finders]
    assert files
    assert [(path.name, branch) for path in files for branch in finders[path.suffix](path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "planted",
    [
        'noun = "retune" if found.aim == "retunes" else "call"',
        'if name not in ("retunes", "unserved"): pass',
        'if run.objective == "span": pass',
        "if checker.objective is SPAN: pass",
        "if result.objective != objectives.SPAN.name: pass",
        'if row is OBJECTIVES["unserved"]: pass',
        "if isinstance(result, Replanning | Result): pass",
        "if isinstance(checker, (int, UnservedChecker)): pass",
        'match name:\n case "span": pass',
        'noun = {"span": "channels", "retunes": "calls"}[name]',
        "from ..objectives.retunes.run import RUN",
        "from ..checking.objectives import span",
    ],
)
def test_a_planted_branch_is_found(planted):
    assert len(branches_in(planted)) == 1


def test_a_planted_branch_is_found_in_a_template():
    assert branches_in_template('{% if view.objective.name == "retunes" %}')


def test_each_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in cap.__all__ if getattr(cap, name) is None or f"`{name}" not in manual] == []


def test_verifying_our_own_json_loads_no_solver_and_no_other_reader(tmp_path):
    graph = cap.load("six-cell")
    cap.save(graph, tmp_path / "network.json")
    cap.save(cap.solve(graph, iterations=10_000), tmp_path / "result.json")
    script = """import sys, cap_toolkit as cap
assert cap.verify(cap.load("network.json"), cap.load_result("result.json"), strict=True).optimal
print(*sys.modules)"""
    command = [sys.executable, "-c", script]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    loaded = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stdout
    assert re.findall(r"cap_toolkit\.formats\.networks\.(\w+)", loaded) == ["toolkit_json"]
    assert not re.findall(
        r"cap_toolkit\.(?:runtime|bounds|heuristics|exact)\b|\b(?:numba|pulp|pysat|highspy)\b", loaded
    )
