import sys

import pytest

from cap_toolkit.cli import main


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run a command in this process, in an empty folder. Returns its exit code and its two outputs."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["cap-toolkit", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return run
