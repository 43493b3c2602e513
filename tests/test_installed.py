"""The built wheel, away from the checkout, in a real Jupyter kernel. One worker runs these, to compile once."""

import json
import os
import subprocess
import sys
import zipfile

import nbclient
import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from support import ROOT, command

import cap_toolkit as cap

pytestmark = pytest.mark.xdist_group("wheel")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Files stand where the caches would go, so that not even root can write beside the source or in the home."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    for package in (folder / "site").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (folder / "home").touch()
    (folder / "temporary").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        for name in ("NUMBA_CACHE_DIR", "MPLBACKEND"):
            patch.delenv(name, raising=False)
        patch.setenv("PYTHONPATH", str(folder / "site"))
        patch.setenv("XDG_CACHE_HOME", str(folder / "home" / ".cache"))
        patch.setenv("TMPDIR", str(folder / "temporary"))
        patch.chdir(folder)
        yield folder


def test_the_wheel_carries_every_file_of_the_package(installed):
    """That includes the stub of the public names, and the report's templates."""

    def files(folder):
        paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        return {path.as_posix() for path in paths if "__pycache__" not in path.parts}

    assert "__init__.pyi" in files(installed / "site" / "cap_toolkit")
    assert files(installed / "site" / "cap_toolkit") == files(ROOT / "cap_toolkit")


def test_it_runs_where_the_install_and_the_home_are_read_only(installed):
    environment = os.environ | {"HOME": str(installed / "home")}
    first, second = (command("compare", "six-cell", "--time-limit", "600", "--json", env=environment) for _ in range(2))
    assert [row["verdict"] for row in json.loads(first.stdout)["rows"]] == ["optimal", "optimal"]
    assert "Compiling kernels" in first.stderr
    assert (second.returncode, second.stderr) == (0, f"Read {cap.describe(cap.load('six-cell'))}\n")


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs(installed, path):
    book = nbformat.read(path, as_version=4)
    book.cells.append(nbformat.v4.new_code_cell("print(cap.__file__)"))
    nbclient.execute(book, timeout=600)
    assert book.cells[-1].outputs[0].text.startswith(str(installed))
    assert any("image/png" in output.get("data", ()) for cell in book.cells for output in cell.get("outputs", ()))


def test_an_interrupt_in_a_notebook_keeps_the_plan(installed):
    manager, client = start_new_kernel(startup_timeout=120)
    shown = []

    def watch(message):
        shown.append(message["content"].get("data", {}).get("text/plain", ""))
        if "gap" in shown[-1] and sum("gap" in text for text in shown) == 1:
            manager.interrupt_kernel()

    code = """import cap_toolkit as cap
G = cap.random_geometric(70, radius=0.55, max_demand=1, max_separation=3, seed=1)
result = cap.solve(G, time_limit=600, progress=True)
result.stop_reason, cap.check(G, result.plan)"""
    try:
        client.execute_interactive(code, output_hook=watch, timeout=600)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "('interrupted', [])" in shown
