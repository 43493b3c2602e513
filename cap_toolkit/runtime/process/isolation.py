"""A process for code that may hang or crash: a user's heuristic.

`IsolatedProcess.call` runs a job there, and kills the process if the job's `timed` block overruns. The other side of
the conversation is in `isolated.py`, and `keeper.py` stands between the two to leave nothing running. Where `Child`
gives one of our solvers the chance to answer an interrupt, this assumes no cooperation at all.
"""

from __future__ import annotations

import contextlib
import functools
import io
import marshal
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from types import CodeType
from typing import IO, Any, Self

import cloudpickle

from ...model.errors import InputError, SolverError
from .child import OUTER_TEMPORARY_FOLDER, lasting_temporary_folder
from .isolated import Message

_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {__package__}.isolated import serve; serve()"
_KEEPER = Path(__file__).with_name("keeper.py")
_SIGNAL_BASE = 128  # the keeper reports death by signal n as the exit code 128 + n
_CACHED_FUNCTION = type(functools.cache(len))
_POLL_SECONDS = 0.02
_MOST_UNTIMED_SECONDS = 300  # starting and compiling are not timed, but even they must end
_SILENCE_SECONDS = 0.5  # a job that was loading code this recently may be at it still
_TAIL_BYTES, _TAIL_LINES = 2000, 10


class Overran(SolverError):
    """The job passed its timeout, and was killed."""


class Crashed(SolverError):
    """The process ended in the middle of a job. `output` is the end of what it printed."""

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(message)
        self.output = output


class Cancelled(Exception):
    """The caller no longer wanted the answer."""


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


class _Pickler(cloudpickle.Pickler):
    """Makes two exceptions to the way in which cloudpickle sends a function."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):  # cloudpickle would drop its file name, which a traceback needs
            return marshal.loads, (marshal.dumps(item),)
        if isinstance(item, _CACHED_FUNCTION) and item.__module__ == "__main__":  # it would go by name alone
            return _cached_again, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pickled(item: Any) -> bytes:
    """Something as it is sent to another process. Functions from a notebook or a script go with their code."""
    content = io.BytesIO()
    try:
        _Pickler(content).dump(item)
    except Exception as error:
        raise InputError(f"This cannot be sent to another process: {error}. Pass something that pickles.") from None
    return content.getvalue()


class _Deadline:
    """When a job must be killed, going by the messages that it has sent so far."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._timed_since: float | None = None
        self._excused_seconds = 0.0
        self._last_excuse = -math.inf
        self._last_moment = time.monotonic() + timeout + _MOST_UNTIMED_SECONDS

    def hear(self, message: Message) -> None:
        if message.kind == "timing":
            self._timed_since = time.monotonic() if message.content else None
        elif message.kind == "excused":
            self._excused_seconds, self._last_excuse = message.content, time.monotonic()

    @property
    def passed(self) -> bool:
        now = time.monotonic()
        if self._timed_since is None or now - self._last_excuse < _SILENCE_SECONDS:
            return now > self._last_moment
        return now - self._timed_since - self._excused_seconds > self._timeout


class IsolatedProcess:
    """Starts at its first `call`, serves one job after another, and ends with its `with` block.

    After a crash or an overrun, the next call gets a new process. `one_core` keeps numerical libraries to one thread.
    """

    def __init__(self, *, one_core: bool = False) -> None:
        self._one_core = one_core
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        timeout: float = math.inf,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Any:
        """The value of ``function(*arguments)``. Raises Overran, Crashed or Cancelled, or the function's CapError."""
        job = pickled((function, arguments))
        process = self.start()
        self._output.clear()
        threading.Thread(target=_send, args=(process.stdin, job), daemon=True).start()
        try:
            last = self._last_message(timeout, cancelled)
        except BaseException:
            self.close()
            raise
        if last.kind == "error":
            raise last.content
        if last.kind == "gone":
            self.close()
            code = process.returncode
            ending = describe_exit(_SIGNAL_BASE - code if code > _SIGNAL_BASE else code)
            raise Crashed(f"Its process {ending}.", self._output.last_lines())
        return last.content

    def _last_message(self, timeout: float, cancelled: Callable[[], bool]) -> Message:
        deadline = _Deadline(timeout)
        while not cancelled():
            with contextlib.suppress(queue.Empty):
                message = self._messages.get(timeout=_POLL_SECONDS)
                if message.kind in ("answer", "error", "gone"):
                    return message
                deadline.hear(message)
            if self._messages.empty() and deadline.passed:
                raise Overran(f"It did not end within {timeout:g} s, and was killed.")
        raise Cancelled

    def start(self) -> subprocess.Popen[bytes]:
        """Start the process now, unless it is running. It gets ready while the caller does something else."""
        if self._process is not None:
            return self._process
        try:
            self._folder = tempfile.mkdtemp(prefix="cap-toolkit-")
            command = [sys.executable, "-c", _BOOT, *map(str, sys.path)]
            if os.name == "posix":
                command = [sys.executable, "-I", "-S", str(_KEEPER), str(os.getpid()), self._folder, *command]
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=self._environment(),
                start_new_session=True,  # Ctrl-C goes to the caller alone
            )
        except OSError as error:
            raise SolverError(f"A process could not be started: {error}. Close other programs, and retry.") from None
        self._output = Tail(self._process.stderr)
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        threading.Thread(target=_receive, args=(self._process.stdout, self._messages), daemon=True).start()
        return self._process

    def _environment(self) -> dict[str, str]:
        # With a fixed hash seed, a set of text labels has the same order in every run.
        environment = {"PYTHONHASHSEED": "0", **os.environ, "TMPDIR": self._folder, "TMP": self._folder}
        environment[OUTER_TEMPORARY_FOLDER] = lasting_temporary_folder()  # compiled kernels may be kept there
        if self._one_core:
            environment.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
        return environment

    def close(self) -> None:
        """End the process and all that it started, and wait until they are gone."""
        process, self._process = self._process, None
        if process is None:
            return
        if os.name == "posix":
            process.terminate()
        else:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
        process.wait()
        with contextlib.suppress(OSError):
            process.stdin.close()  # type: ignore[union-attr]
        shutil.rmtree(self._folder, ignore_errors=True)


def _send(pipe: IO[bytes], job: bytes) -> None:
    with contextlib.suppress(OSError, ValueError):  # `_receive` reports a process that is gone
        pickle.dump(job, pipe)
        pipe.flush()


def _receive(pipe: IO[bytes], messages: queue.SimpleQueue[Message]) -> None:
    with pipe, contextlib.suppress(Exception):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(Message("gone"))
