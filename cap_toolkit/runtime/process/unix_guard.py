"""On Linux and macOS, a small guard process runs a command, and sees that nothing it starts outlives it.

The guard ends the command on SIGTERM, or when the parent dies. It then ends whatever the command left running, and
removes the scratch folder. On Linux that includes processes that started a session of their own, as daemons do;
elsewhere it covers the command's process group.

It is a process apart because the command may crash, or hang without ever letting another thread run. It is this file,
run as a script, and imports nothing from the toolkit, so that it starts at once.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import Any

_PR_SET_CHILD_SUBREAPER = 36  # from linux/prctl.h
_POLL_SECONDS = 0.1
_SIGNAL_BASE = 128  # as in a shell, a command that died of signal n gives the exit code 128 + n


class ProcessTree(subprocess.Popen[bytes]):
    """A command with all that it starts. It has a session of its own, so Ctrl-C goes to the caller alone."""

    def __init__(self, command: list[str], scratch_folder: str, **options: Any) -> None:
        guard = [sys.executable, "-I", "-S", __file__, str(os.getpid()), scratch_folder]
        super().__init__([*guard, *command], start_new_session=True, **options)

    def end(self) -> int:
        """Kill them all, wait until they are gone, and return the command's exit code."""
        self.terminate()
        code = self.wait()
        return _SIGNAL_BASE - code if code > _SIGNAL_BASE else code


def interrupt_own_programs() -> None:
    """Called by the command: send Ctrl-C to itself, and to the programs that it started."""
    os.killpg(0, signal.SIGINT)


def _guard(parent: int, scratch_folder: str, command: list[str]) -> int:
    """Run the command to its end, clear up, and return its exit code."""
    told_to_end = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: told_to_end.set())
    _adopt_orphans()
    guarded = os.posix_spawn(command[0], command, os.environ, setpgroup=0)

    def watch() -> None:
        while os.getppid() == parent and not told_to_end.wait(_POLL_SECONDS):
            pass
        _kill(guarded)

    threading.Thread(target=watch, daemon=True).start()
    ended = None
    while ended != guarded:  # adopted processes may end first
        ended, status = os.wait()
    _kill(-guarded)  # its process group
    _kill_the_adopted()
    shutil.rmtree(scratch_folder, ignore_errors=True)
    code = os.waitstatus_to_exitcode(status)
    return code if code >= 0 else _SIGNAL_BASE - code


def _adopt_orphans() -> None:
    """Have Linux make this process the parent of any descendant whose own parent dies."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _kill_the_adopted() -> None:
    """Each death hands the next generation to this process, so go on until it has no child left."""
    while killed := [child for child in _children() if _kill(child)]:
        for child in killed:
            os.waitpid(child, 0)


def _children() -> Iterator[int]:
    if sys.platform != "linux":
        return
    for name in filter(str.isdigit, os.listdir("/proc")):
        # The line reads "pid (name) state parent ...", and the name may hold anything.
        with contextlib.suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as stat:
            if int(stat.read().rpartition(b")")[2].split()[1]) == os.getpid():
                yield int(name)


def _kill(process: int) -> bool:
    try:
        os.kill(process, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):
        return False
    return True


if __name__ == "__main__":
    sys.exit(_guard(parent=int(sys.argv[1]), scratch_folder=sys.argv[2], command=sys.argv[3:]))
