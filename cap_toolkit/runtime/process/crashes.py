"""How a process can go wrong, and what is kept to tell the user."""

from __future__ import annotations

import signal
import threading
from typing import Any

from ...model.errors import SolverError

_TAIL_BYTES, _TAIL_LINES = 2000, 10


class Overran(SolverError):
    """The job passed its timeout, and was killed."""


class Crashed(SolverError):
    """The job failed, or its process died. `output` is the traceback, or the end of what the process printed."""

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(message)
        self.output = output


class Tail:
    """Reads a pipe in the background, and keeps only the end. So endless output fills neither memory nor disk."""

    def __init__(self, pipe: Any) -> None:
        self._kept = b""
        self._reader = threading.Thread(target=self._read, args=(pipe,), daemon=True)
        self._reader.start()

    def _read(self, pipe: Any) -> None:
        with pipe:
            while chunk := pipe.read1():
                self._kept = (self._kept + chunk)[-_TAIL_BYTES:]

    def clear(self) -> None:
        self._kept = b""

    def last_lines(self) -> str:
        """For when the writer has ended. The wait is short, since a process that it started may hold the pipe open."""
        self._reader.join(timeout=0.5)
        return "\n".join(self._kept.decode(errors="replace").rstrip().splitlines()[-_TAIL_LINES:])


def describe_exit(code: int) -> str:
    """How a process ended, from its `returncode`.

    >>> describe_exit(3), describe_exit(-11)
    ('ended with the exit code 3', 'was killed by SIGSEGV')
    """
    if -code in list(signal.Signals):
        return f"was killed by {signal.Signals(-code).name}"
    return f"ended with the exit code {code}"
