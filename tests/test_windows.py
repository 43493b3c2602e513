"""Where Windows differs. There these tests meet the real thing, and elsewhere a stand-in for it.

tests/runtime/test_child.py has the tests of processes, and test_kernels.py that of long paths.
"""

import _thread
import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from unittest import mock

import numpy as np
import pytest
from support import PATIENT, THREE, wait_for

import cap_toolkit as cap
from cap_toolkit.model import compiling
from cap_toolkit.runtime.process import windows_job
from cap_toolkit.studies.contenders import programs

PLAN = {1: [1, 4], 2: [6], 3: [1, 7, 12]}


@pytest.fixture
def windows_files(monkeypatch, tmp_path):
    """Every file may be executed, and the ending tells a program."""
    monkeypatch.setattr(programs, "_WINDOWS", True)
    monkeypatch.setattr(os, "access", lambda path, *_, **__: os.path.exists(path))
    monkeypatch.setenv("PATHEXT", ".COM;.EXE;.BAT")
    monkeypatch.chdir(tmp_path)


def test_a_numpy_that_counts_in_32_bits_solves_and_checks_nothing(monkeypatch):
    monkeypatch.setattr(compiling, "np", mock.Mock(dtype=lambda _: np.dtype(np.int32), __version__="1.26.4"))
    for call in (lambda: cap.solve(THREE), lambda: cap.verify(THREE, PLAN)):
        with pytest.raises(cap.SolverError, match="pip install -U numpy"):
            call()


def test_a_program_is_found_without_its_ending(windows_files, write):
    write("ga", "built for another system")
    with pytest.raises(cap.InputError, match="Build it for Windows"):
        cap.program("./ga {network} {plan}")
    built = write("ga.exe", "")
    assert cap.program("./ga {network} {plan}").executable() == built
    assert cap.program("./ga.exe {network} {plan}").executable() == built


def test_a_log_file_is_no_part_of_a_program(windows_files, write):
    for name in ("ga.exe", "helper.exe", "settings.toml", "run.log"):
        write(name, "")
    parts = cap.program("./ga helper.exe settings.toml --log=run.log run.log").own_files()
    assert list(parts) == ["./ga", "helper.exe", "settings.toml"]


def test_a_heuristic_may_print_any_character(monkeypatch):
    def function(graph):
        print("span ≤ 12")
        return PLAN

    script = "import sys; print('span \\u2264 12'); open(sys.argv[1], 'w').write('1 1 4\\n2 6\\n3 1 7 12')"
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(name, value)  # a pipe then takes ASCII only
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    methods = {"function": function, "script": cap.program([sys.executable, "-c", script, "{plan}"])}
    assert [row.span for row in cap.compare(THREE, methods, timeout=PATIENT).rows] == [12, 12]


def test_ctrl_c_ends_an_experiment_in_the_middle_of_a_run(tmp_path):
    def slow(graph, seed):
        (tmp_path / "started").touch()
        time.sleep(60)
        (tmp_path / "finished").touch()

    def press():
        wait_for((tmp_path / "started").exists)
        _thread.interrupt_main()  # like Ctrl-C on Windows, this wakes no thread that waits

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            cap.experiment(THREE, slow, seeds=1, jobs=1)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert [path.name for path in tmp_path.iterdir()] == ["started"]


def test_two_experiments_cannot_share_a_folder(tmp_path):
    def starts_another(graph, seed):
        cap.experiment(THREE, "fea", out=tmp_path)

    [run] = cap.experiment(THREE, starts_another, seeds=1, out=tmp_path).runs
    assert "Another experiment is writing" in run["error"]
    assert cap.experiment(THREE, starts_another, seeds=1, out=tmp_path).runs == [run]


def test_a_process_is_ended_though_windows_refuses_it_a_job(monkeypatch):
    start = subprocess.Popen.__init__

    def start_unsuspended(self, command, creationflags):
        start(self, command)
        self._handle = getattr(self, "_handle", 0)

    refusing = mock.Mock(**{f"{name}.return_value": 0 for name in ("CreateJobObjectW", "TerminateJobObject")})
    monkeypatch.setattr(ctypes, "WinDLL", lambda _: refusing, raising=False)
    monkeypatch.setattr(subprocess.Popen, "__init__", start_unsuspended)
    assert windows_job.ProcessTree([sys.executable, "-S", "-c", "import time; time.sleep(60)"], "").end() != 0
