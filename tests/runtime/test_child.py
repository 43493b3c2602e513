"""A child answers, fails or is killed, and leaves nothing behind. These tests hold on Windows too."""

import os
import subprocess
import sys
import tempfile
import time

import psutil
import pytest
from processes import is_gone
from support import PATIENT, ROOT, wait_for

import cap_toolkit as cap
from cap_toolkit.runtime.process.child import Child, lasting_temporary_folder
from cap_toolkit.runtime.process.crashes import Crashed, Overran
from cap_toolkit.runtime.process.stopwatch import timed

SLEEPER = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]


def test_one_process_serves_job_after_job_and_its_temporary_folder_goes_with_it():
    with Child() as child:
        assert child.call("os:getpid") == child.call(os.getpid) != os.getpid()
        own, lasting = child.call(lambda: (tempfile.gettempdir(), lasting_temporary_folder()))
        assert os.path.exists(own)
    assert (os.path.exists(own), lasting) == (False, lasting_temporary_folder())


def test_each_failure_is_told_apart_and_the_next_call_works():
    def refuses():
        raise cap.InputError("Not so.")

    def dies():
        print("last words ≤", flush=True)
        os._exit(3)

    with Child() as child:
        with pytest.raises(cap.InputError, match="Not so"):
            child.call(refuses)
        with pytest.raises(Crashed, match="ValueError: "):
            child.call("math:sqrt", -1)
        with pytest.raises(Crashed, match="exit code 3") as crash:
            child.call(dies)
        assert crash.value.output == "last words ≤"
        assert child.call("math:gcd", 12, 18) == 6


def test_only_the_timed_block_counts_and_an_overrun_kills_all_that_the_job_started():
    def hangs():
        with timed():
            time.sleep(PATIENT)

    with Child() as child:
        assert child.call(time.sleep, 0.1, timeout=0.01) is None
        grandchild = psutil.Process(child.call(lambda: subprocess.Popen(SLEEPER).pid))
        with pytest.raises(Overran):
            child.call(hangs, timeout=0.01)
        wait_for(lambda: is_gone(grandchild))


@pytest.mark.parametrize(("grace", "answer"), [(0, None), (60, b"best plan")])
def test_with_a_grace_a_solver_gets_ctrl_c_and_may_answer(tmp_path, grace, answer):
    ready = tmp_path / "ready"
    solver = f"""import time
try:
    open({str(ready)!r}, "w").close()
    while True: time.sleep(0.01)
except KeyboardInterrupt:
    print("best plan", end="")"""
    with Child() as child:
        command = [sys.executable, "-S", "-c", solver]
        assert child.call(subprocess.check_output, command, cancelled=ready.exists, grace=grace) == answer


def test_a_busy_child_dies_with_a_parent_that_is_killed():
    script = f"""import subprocess
from cap_toolkit.runtime.process.child import Child
child = Child()
print(child.call("os:getpid"), child.call(lambda: subprocess.Popen({SLEEPER!r}).pid), flush=True)
child.call(sum, range(10**15))"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=ROOT) as parent:
        family = [psutil.Process(int(word)) for word in parent.stdout.readline().split()]
        parent.kill()
    assert len(family) == 2
    wait_for(lambda: all(map(is_gone, family)))
