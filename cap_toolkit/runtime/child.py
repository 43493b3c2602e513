"""A Python child process that runs functions, and that can be ended at any moment.

It is a fresh interpreter, not a fork or a spawn, so a user's script needs no main guard. It leads its
own process group and has its own temporary folder, so nothing that it starts outlives it.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import pkgutil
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

from ..model.errors import InputError, SolverError

_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from cap_toolkit.runtime.child import serve; serve(sys.argv[1])"
_POLL_SECONDS = 0.02


class Child:
    """Starts at its first `call`, and ends with its `with` block."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, function: str, *arguments: Any, cancelled: Callable[[], bool], grace: float = 0) -> Any:
        """The value of "module:function", or None if it was cancelled first. Raises SolverError if it failed.

        Only the child imports the module.
        With a `grace`, a cancelled job is interrupted and has that many seconds to answer.
        """
        try:
            job = cloudpickle.dumps((function, arguments))
        except Exception as error:
            raise InputError(f"This cannot be sent to another process: {error}. Pass something that pickles.") from None
        process = self._process or self._start()
        threading.Thread(target=_send, args=(process.stdin, job), daemon=True).start()
        answer = None
        while answer is None and not cancelled():
            answer = self._wait(_POLL_SECONDS)
        if answer is None:
            if grace and os.name == "posix":
                self._signal(signal.SIGINT)
                answer = self._wait(grace)
                if answer is None:
                    self._signal(signal.SIGTERM)  # ends the solver while its parent is there to reap it
                    self._wait(0.1)
            self.close()
            return answer[1] if answer and answer[0] else None
        succeeded, value = answer
        if not succeeded:
            self.close()
            raise SolverError(value)
        return value

    def close(self) -> None:
        if self._process:
            if os.name == "posix":
                self._signal(signal.SIGKILL)
            else:
                subprocess.run(
                    ["taskkill", "/F", "/T", "/PID", str(self._process.pid)], capture_output=True, check=False
                )
            self._process.wait()
            with contextlib.suppress(OSError):
                self._process.stdin.close()  # type: ignore[union-attr]
            shutil.rmtree(self._folder, ignore_errors=True)
            self._process = None

    def _start(self) -> subprocess.Popen[bytes]:
        try:
            self._folder = tempfile.mkdtemp(prefix="cap-toolkit-")
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, self._folder, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ
                | {"TMPDIR": self._folder, "TMP": self._folder, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                start_new_session=True,
            )
        except OSError as error:
            raise SolverError(f"could not start a process: {error}") from None
        self._answers: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
        threading.Thread(target=_collect, args=(self._process.stdout, self._answers), daemon=True).start()
        return self._process

    def _wait(self, seconds: float) -> tuple[bool, Any] | None:
        try:
            return self._answers.get(timeout=seconds)
        except queue.Empty:
            return None

    def _signal(self, number: int) -> None:
        if self._process:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, number)


def _send(pipe: IO[bytes], job: bytes) -> None:
    with contextlib.suppress(OSError, ValueError):  # a dead child is reported by `_collect`
        pickle.dump(job, pipe)
        pipe.flush()


def _collect(pipe: IO[bytes], answers: queue.SimpleQueue[tuple[bool, Any]]) -> None:
    with pipe, contextlib.suppress(Exception):
        while True:
            answers.put(pickle.load(pipe))
    answers.put((False, "its process ended without an answer"))


def serve(folder: str) -> None:
    """The child's side: run jobs until the parent closes the pipe, or dies."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)  # these are meant for a solver that the job started
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(Exception):
            while True:
                jobs.put(pickle.load(requests))
        shutil.rmtree(folder, ignore_errors=True)
        if os.name == "posix":
            os.killpg(0, signal.SIGKILL)
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, arguments = pickle.loads(jobs.get())
            answer = pickle.dumps((True, pkgutil.resolve_name(function)(*arguments)))
        except BaseException as error:
            answer = pickle.dumps((False, f"{type(error).__name__}: {error}"))
        with contextlib.suppress(OSError):  # `listen` ends the process when the parent is gone
            answers.write(answer)
            answers.flush()
