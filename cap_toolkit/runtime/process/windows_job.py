"""On Windows, a job object holds a command and all that it starts.

Windows kills a job's processes when its last handle is closed. Only the parent has one, so they die with it too.
"""

from __future__ import annotations

import ctypes
import struct
import subprocess
import time
from typing import Any

# From winbase.h and winnt.h. The two structures are laid out for 64 bits, as Numba runs on no other Windows.
_CREATE_SUSPENDED, _CREATE_NO_WINDOW = 0x4, 0x8000000
_ACCOUNTING, _EXTENDED_LIMITS = 1, 9
_KILL_ON_CLOSE = struct.pack("<16xI124x", 0x2000)
_ACTIVE_PROCESSES = struct.Struct("<40xI4x")
_CTRL_C = 0
_SECONDS_TO_DIE, _POLL_SECONDS = 2.0, 0.005


def _library(name: str) -> Any:
    return ctypes.WinDLL(name)  # type: ignore[attr-defined]


class ProcessTree(subprocess.Popen[bytes]):
    """A command with all that it starts. It has a hidden console of its own, so Ctrl-C goes to the caller alone."""

    def __init__(self, command: list[str], scratch_folder: str, **options: Any) -> None:
        # It is suspended until it is in the job, since a virtual environment's python.exe at once starts another.
        super().__init__(command, creationflags=_CREATE_SUSPENDED | _CREATE_NO_WINDOW, **options)
        self._system = _library("kernel32")
        self._system.CreateJobObjectW.restype = ctypes.c_void_p
        self._job = ctypes.c_void_p(self._system.CreateJobObjectW(None, None))
        process = ctypes.c_void_p(self._handle)  # type: ignore[attr-defined]
        self._system.SetInformationJobObject(self._job, _EXTENDED_LIMITS, _KILL_ON_CLOSE, len(_KILL_ON_CLOSE))
        self._system.AssignProcessToJobObject(self._job, process)
        _library("ntdll").NtResumeProcess(process)

    def end(self) -> int:
        """Kill them all, wait until they are gone, and return the command's exit code."""
        self._system.TerminateJobObject(self._job, 1)
        self.kill()  # in case Windows refused the job
        last_moment = time.monotonic() + _SECONDS_TO_DIE
        while self._active_processes() and time.monotonic() < last_moment:  # their files cannot be removed before
            time.sleep(_POLL_SECONDS)
        self._system.CloseHandle(self._job)
        return self.wait()

    def _active_processes(self) -> int:
        answer = ctypes.create_string_buffer(_ACTIVE_PROCESSES.size)
        self._system.QueryInformationJobObject(self._job, _ACCOUNTING, answer, len(answer), None)
        return _ACTIVE_PROCESSES.unpack(answer.raw)[0]


def interrupt_own_programs() -> None:
    """Called by the command: send Ctrl-C to all on its console, which are itself and the programs that it started."""
    _library("kernel32").GenerateConsoleCtrlEvent(_CTRL_C, 0)
