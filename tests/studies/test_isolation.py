"""A user's method that hangs or crashes is recorded, the rest go on, and nothing is left running."""

import functools
import linecache
import os
import subprocess
import sys
import time

import planted
import psutil
import pytest
from support import PATIENT, ROOT, THREE, wait_for

import cap_toolkit as cap
from cap_toolkit.runtime import clock

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a daemon be tracked")


def family(folder):
    path = folder / "family"
    return [int(word) for word in path.read_text().split()] if path.exists() else []


def troublemaker(kind, ending, folder):
    if kind == "program":
        return cap.program([sys.executable, "-S", planted.__file__, ending, folder])
    return lambda graph: planted.leave_a_family_and(ending, folder)


def verdicts(call, method, timeout):
    """The verdict on the method, and whether the study went on and knows that it failed."""
    if call == "validate":
        found = cap.validate(method, count=1, timeout=timeout)
        return *found.counts, not found.ok
    methods = {"trouble": method, "fea": "fea"}
    if call == "compare":
        comparison = cap.compare(THREE, methods, timeout=timeout)
        return comparison.rows[0].verdict, not comparison.ok and comparison.rows[1].span is not None
    study = cap.experiment(THREE, methods, seeds=1, timeout=timeout, jobs=1)
    return study.runs[0]["status"], [row["failed"] for row in study.table().to_dicts()] == [1, 0]


@pytest.mark.parametrize("kind", ["function", "program"])
@pytest.mark.parametrize("call", ["validate", "compare", "experiment"])
def test_a_hang_is_killed_with_all_that_it_started(call, kind, tmp_path):
    children = psutil.Process().children()
    for timeout in (0.5, 5):  # on a busy machine, the first may end before the family is complete
        assert verdicts(call, troublemaker(kind, "hang", tmp_path), timeout) == ("timeout", True)
        if family(tmp_path):
            break
    assert len(family(tmp_path)) == 3
    assert list(filter(psutil.pid_exists, family(tmp_path))) == []
    assert set(psutil.Process().children()) <= set(children)


@pytest.mark.parametrize("kind", ["function", "program"])
def test_a_crash_leaves_nothing_either(kind, tmp_path):
    [row] = cap.compare(THREE, troublemaker(kind, "crash", tmp_path), timeout=PATIENT).rows
    assert (row.verdict, "killed by SIGABRT" in row.details[0]) == ("failed", True)
    assert (len(family(tmp_path)), list(filter(psutil.pid_exists, family(tmp_path)))) == (3, [])


def test_nothing_outlives_a_caller_that_is_killed(tmp_path):
    script = f"""import cap_toolkit as cap, planted
cap.validate(lambda graph: planted.leave_a_family_and("hang", {str(tmp_path)!r}), timeout={PATIENT})"""
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT / "tests", env=os.environ | {"PYTHONPATH": str(ROOT)}
    ) as caller:
        wait_for(lambda: len(family(tmp_path)) == 3)
        caller.kill()
    wait_for(lambda: not any(map(psutil.pid_exists, family(tmp_path))))


def test_an_exception_is_recorded_with_a_timeout_and_raised_without(capfd):
    def chatty(graph):
        print("noise")
        return {}[os.getpid()]

    [row] = cap.compare(THREE, chatty, timeout=PATIENT).rows
    assert row.verdict == "failed"
    assert "return {}[os.getpid()]" in row.details[-1]
    assert row.details[0] != f"KeyError: {os.getpid()}"
    assert "noise" not in capfd.readouterr().out
    with pytest.raises(KeyError, match=str(os.getpid())):
        cap.compare(THREE, chatty)


def test_a_function_from_a_notebook_runs_with_its_helpers_and_shows_its_lines(monkeypatch):
    cell = """import functools
@functools.cache
def depth(n):
    return 1 // n + depth(n - 1)
def heuristic(graph):
    return depth(2)
"""
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(cell), None, cell.splitlines(True), "<cell 1>"))
    names = {"__name__": "__main__"}
    exec(compile(cell, "<cell 1>", "exec"), names)
    assert "return 1 // n + depth(n - 1)" in str(cap.validate(names["heuristic"], count=1))


def test_time_on_a_stopped_clock_or_in_the_compiler_does_not_count():
    def compiles(graph):
        with clock.stopped():  # as it is while one of our kernels compiles
            time.sleep(1)
        import numba

        assert numba.njit(lambda x: x + 1)(1) == 2
        return cap.fea(graph)

    [row] = cap.compare(THREE, compiles, timeout=0.8).rows
    assert (row.span, row.details) == (cap.solve(THREE, "fea").span, ())


def test_what_cannot_cross_to_another_process_is_explained():
    with pytest.raises(cap.InputError, match="cannot be sent"):
        cap.validate(functools.partial(planted.first_fit, most_cosite=(n for n in [1])))
