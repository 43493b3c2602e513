"""The examples in the README, the docs and examples/ run as written."""

import re
import runpy
import shlex
import shutil
import sys

import pytest
from matplotlib import pyplot
from support import ROOT

from cap_toolkit.cli import main

PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def beside_the_models(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_runs_and_its_links_hold(page, beside_the_models, monkeypatch):
    """Python blocks run, and so do the cap-toolkit lines of sh blocks."""
    text, names = page.read_text("utf-8"), {}
    for language, block in re.findall(r"^```(python|sh)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "python":
            exec(block, names)
        for line in re.findall(r"^cap-toolkit .*", block, re.MULTILINE):
            monkeypatch.setattr(sys, "argv", shlex.split(line, comments=True))
            with pytest.raises(SystemExit) as stop:
                main()
            assert stop.value.code == ("exits with 1" in line), line
    assert [link for link in re.findall(r"\]\((?!http|#)([^)#]+)", text) if not (page.parent / link).exists()] == []


def test_the_example_script(beside_the_models, capsys):
    runpy.run_path(str(ROOT / "examples" / "own_network.py"))
    assert "So the plan is optimal." in capsys.readouterr().out
