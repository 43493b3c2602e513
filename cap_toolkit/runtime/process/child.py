"""A Python child process that runs functions, and that can be ended at any moment.

It is a fresh interpreter, not a fork or a spawn, so a user's script needs no main guard. It leads its
own process group and has its own temporary folder, so nothing that it starts outlives it.
This is the parent's side; child_main.py is the child's.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import IO, Any, Self

import cloudpickle

from ...model.errors import InputError, SolverError
from .child_main import Reply

_BOOT = f"import sys; sys.path[:] = sys.argv[2:]; from {__package__}.child_main import main; main(sys.argv[1])"
_POLL_SECONDS = 0.02
_SECONDS_TO_REAP = 0.1
OUTER_TEMPORARY_FOLDER = "CAP_TOOLKIT_OUTER_TMPDIR"


def lasting_temporary_folder() -> str:
    """The user's temporary folder, even in a child, whose own is removed when it ends."""
    return os.environ.get(OUTER_TEMPORARY_FOLDER) or tempfile.gettempdir()


class Child:
    """Starts at its first `call`, and ends with its `with` block. After a failure, the next call starts a new one.

    >>> with Child() as child:
    ...     child.call("math:gcd", 12, 18, cancelled=lambda: False)
    6
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, function: str, *arguments: Any, cancelled: Callable[[], bool], grace: float = 0) -> Any:
        """The value of "module:function", or None if it was cancelled first. Raises SolverError if it failed.

        Only the child imports the module. To cancel a job is to end the child, with all that it started.
        With a `grace`, a cancelled job is first interrupted, and has that many seconds to answer.
        """
        try:
            job = cloudpickle.dumps((function, arguments))
        except Exception as error:
            raise InputError(f"This cannot be sent to another process: {error}. Pass something that pickles.") from None
        process = self._process or self._start()
        threading.Thread(target=_send, args=(process.stdin, job), daemon=True).start()  # a full pipe would block
        reply = None
        while reply is None and not cancelled():
            reply = self._wait(_POLL_SECONDS)
        if reply is None:
            return self._cancel(grace)
        if not reply.succeeded:
            self.close()
            raise SolverError(reply.value)
        return reply.value

    def close(self) -> None:
        """End the child and all that it started, and remove its temporary folder."""
        if self._process is None:
            return
        if os.name == "posix":
            self._signal(signal.SIGKILL)
        else:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._process.pid)], capture_output=True, check=False)
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]
        shutil.rmtree(self._folder, ignore_errors=True)
        self._process = None

    def _start(self) -> subprocess.Popen[bytes]:
        try:
            self._folder = tempfile.mkdtemp(prefix="cap-toolkit-")
        except OSError as error:
            raise SolverError(f"could not make a temporary folder: {error}") from None
        environment = os.environ | {
            "TMPDIR": self._folder,
            "TMP": self._folder,
            OUTER_TEMPORARY_FOLDER: lasting_temporary_folder(),
            "OPENBLAS_NUM_THREADS": "1",  # a child stands for one core
            "OMP_NUM_THREADS": "1",
        }
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, self._folder, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise SolverError(f"could not start a process: {error}") from None
        self._replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        threading.Thread(target=_collect, args=(self._process.stdout, self._replies), daemon=True).start()
        return self._process

    def _cancel(self, grace: float) -> Any:
        """End the child. Returns the job's value if that came within the grace, and otherwise None."""
        reply = None
        if grace and os.name == "posix":
            self._signal(signal.SIGINT)
            reply = self._wait(grace)
            if reply is None:
                self._signal(signal.SIGTERM)  # ends the solver while its parent is there to reap it
                self._wait(_SECONDS_TO_REAP)
        self.close()
        return reply.value if reply and reply.succeeded else None

    def _wait(self, seconds: float) -> Reply | None:
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return None

    def _signal(self, number: int) -> None:
        """Send a signal to the child's whole process group."""
        if self._process:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, number)


def _send(pipe: IO[bytes], job: bytes) -> None:
    with contextlib.suppress(OSError, ValueError):  # a dead child is reported by `_collect`
        pickle.dump(job, pipe)
        pipe.flush()


def _collect(pipe: IO[bytes], replies: queue.SimpleQueue[Reply]) -> None:
    """Pass on each reply, and a last one when the child is gone."""
    with pipe, contextlib.suppress(Exception):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(Reply(succeeded=False, value="its process ended without an answer"))
