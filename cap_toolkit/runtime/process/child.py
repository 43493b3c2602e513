"""A process for work that cannot be relied on to stop: an outside solver, or a user's heuristic.

It is a fresh interpreter, not a fork or a spawn, so a user's script needs no main guard. Neither its temporary folder
nor any process that it starts outlives it. This is the parent's side; `child_main.py` is the child's.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from subprocess import PIPE
from typing import IO, Any, Self

from ...model.errors import SolverError
from .child_main import Message
from .crashes import Crashed, Overran, Tail, describe_exit
from .pickling import pickled

if sys.platform == "win32":
    from .windows_job import ProcessTree
else:
    from .unix_guard import ProcessTree

_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {__package__}.child_main import main; main()"
_POLL_SECONDS = 0.02
_MOST_UNTIMED_SECONDS = 300  # starting and compiling count toward no timeout, but even they must end
_OUTER_TEMPORARY_FOLDER = "CAP_TOOLKIT_OUTER_TMPDIR"


def lasting_temporary_folder() -> str:
    """The user's temporary folder, even in a child, whose own is removed when it ends."""
    return os.environ.get(_OUTER_TEMPORARY_FOLDER) or tempfile.gettempdir()


class Child:
    """Starts at its first `call`, and ends with its `with` block. After it was killed, the next call starts a new one.

    `one_core` keeps numerical libraries to one thread.

    >>> with Child() as child:
    ...     child.call("math:gcd", 12, 18)
    6
    """

    def __init__(self, *, one_core: bool = True) -> None:
        self._one_core = one_core
        self._process: ProcessTree | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(
        self,
        function: str | Callable[..., Any],
        *arguments: Any,
        cancelled: Callable[[], bool] = lambda: False,
        grace: float = 0,
        timeout: float = math.inf,
        on_news: Callable[[Any], None] = lambda _: None,
    ) -> Any:
        """The value of ``function(*arguments)``. Name it as "module:function", and only the child imports it.

        Once `cancelled` is true, the child is killed, and the value is None. With a `grace`, the programs that the job
        started get Ctrl-C first, and the job has that many seconds to answer. The `timeout` is for the job's
        `stopwatch.timed` block. `on_news` gets what the job reports meanwhile.
        Raises Overran, Crashed, or the function's own CapError.
        """
        job = pickled((function, arguments))
        self.start()
        self._output.clear()
        reply = None
        try:
            self._requests.put(Message("job", (job, timeout)))
            reply = self._reply(cancelled, timeout, on_news)
            if reply is None and grace:
                self._requests.put(Message("interrupt"))
                end = time.monotonic() + grace
                late = self._reply(lambda: time.monotonic() > end, math.inf, on_news)
                return late.content if late and late.kind == "value" else None
        finally:
            if reply is None or reply.kind != "value":
                self.close()
        if reply is None:
            return None
        if reply.kind == "gone":
            raise Crashed(f"Its process {describe_exit(self._exit_code)}.", self._output.last_lines())
        if reply.kind == "error":
            raise reply.content
        return reply.content

    def _reply(self, cancelled: Callable[[], bool], timeout: float, on_news: Callable[[Any], None]) -> Message | None:
        """The message that ends a job, or None if the job is cancelled first."""
        deadline = last_moment = time.monotonic() + timeout + _MOST_UNTIMED_SECONDS
        while not cancelled():
            with contextlib.suppress(queue.Empty):
                message = self._replies.get(timeout=_POLL_SECONDS)
                if message.kind == "news":
                    on_news(message.content)
                elif message.kind == "seconds left":
                    deadline = min(time.monotonic() + message.content, last_moment)
                else:
                    return message
            if time.monotonic() > deadline and self._replies.empty():
                raise Overran(f"It did not end within {timeout:g} s, and was killed.")
        return None

    def start(self) -> None:
        """Start the process now, unless it is running. It gets ready while the caller does something else."""
        if self._process is not None:
            return
        command = [sys.executable, "-c", _BOOT, *map(str, sys.path)]
        try:
            with contextlib.ExitStack() as undo:
                self._folder = tempfile.mkdtemp(prefix="cap-toolkit-")
                undo.callback(shutil.rmtree, self._folder, ignore_errors=True)
                process = ProcessTree(
                    command, self._folder, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=self._variables()
                )
                undo.pop_all()
        except OSError as error:
            raise SolverError(f"A process could not be started: {error}. Close other programs, and retry.") from None
        self._requests: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._process, self._output = process, Tail(process.stderr)
        # A pipe may block for ever, and on Windows not even Ctrl-C ends that. So each has a thread.
        threading.Thread(target=_send, args=(self._requests, process.stdin), daemon=True).start()
        threading.Thread(target=_receive, args=(process.stdout, self._replies), daemon=True).start()

    def _variables(self) -> dict[str, str]:
        # With a fixed hash seed, a set of text labels has the same order in every run.
        variables = {"PYTHONHASHSEED": "0", **os.environ, _OUTER_TEMPORARY_FOLDER: lasting_temporary_folder()}
        variables.update(TMPDIR=self._folder, TMP=self._folder, TEMP=self._folder)
        if self._one_core:
            variables.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
        return variables

    def close(self) -> None:
        """End the child and all that it started, and remove its temporary folder."""
        process, self._process = self._process, None
        if process is not None:
            self._exit_code = process.end()
            self._requests.put(None)
            shutil.rmtree(self._folder, ignore_errors=True)


def _send(requests: queue.SimpleQueue[Message | None], pipe: IO[bytes]) -> None:
    with contextlib.suppress(OSError), pipe:  # `_receive` reports a child that is gone
        while request := requests.get():
            pickle.dump(request, pipe)
            pipe.flush()


def _receive(pipe: IO[bytes], replies: queue.SimpleQueue[Message]) -> None:
    with pipe, contextlib.suppress(Exception):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(Message("gone"))
