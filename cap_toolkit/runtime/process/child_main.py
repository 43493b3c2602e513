"""What runs inside a `Child`. It imports nothing heavy, so that the child starts quickly."""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import pkgutil
import queue
import signal
import sys
import threading
import traceback
from typing import IO, Any, NamedTuple

import cloudpickle

from ...model.errors import CapError, InputError
from .crashes import Crashed

if sys.platform == "win32":
    from .windows_job import interrupt_own_programs
else:
    from .unix_guard import interrupt_own_programs


class Message(NamedTuple):
    """What the two processes tell each other.

    | to     | kind         | content                                            |
    | child  | job          | The pickled function and arguments, and a timeout  |
    | child  | interrupt    | Nothing                                            |
    | parent | seconds left | How long from now the job may run                  |
    | parent | news         | Anything that the job has to report meanwhile      |
    | parent | value        | What the job returned                              |
    | parent | error        | The CapError to raise                              |
    | parent | gone         | Nothing: the pipe has closed                       |
    """

    kind: str
    content: Any = None


_own_pid: int | None = None
_to_parent: IO[bytes]
_sending = threading.Lock()
timeout = math.inf  # of the job in hand


def in_child() -> bool:
    """Whether this process is a `Child`, whose global state is nobody else's."""
    return _own_pid == os.getpid()


def tell_parent(kind: str, content: Any) -> None:
    if in_child():
        message = cloudpickle.dumps(Message(kind, content))
        with _sending:
            _to_parent.write(message)
            _to_parent.flush()


def main() -> None:
    """Run one job after another, until the parent ends this process."""
    global _own_pid, _to_parent, timeout
    _own_pid, from_parent, _to_parent = os.getpid(), os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A job must not read or write those pipes by accident: its input is empty, and its output joins its errors.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):  # on Windows, a pipe would refuse most characters
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    jobs: queue.SimpleQueue[tuple[bytes, float] | None] = queue.SimpleQueue()
    signal.signal(signal.SIGINT, lambda *_: None)  # it is meant for a program that the job started
    threading.Thread(target=_listen, args=(from_parent, jobs), daemon=True).start()
    while request := jobs.get():
        job, timeout = request
        try:
            tell_parent("value", _run(job))
        except CapError as error:
            tell_parent("error", error)
        except BaseException as error:
            tell_parent("error", Crashed(f"{type(error).__name__}: {error}", traceback.format_exc()))


def _listen(from_parent: IO[bytes], jobs: queue.SimpleQueue[tuple[bytes, float] | None]) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            message = pickle.load(from_parent)
            if message.kind == "interrupt":
                interrupt_own_programs()
            else:
                jobs.put(message.content)
    jobs.put(None)


def _run(job: bytes) -> Any:
    try:
        function, arguments = pickle.loads(job)
    except Exception as error:
        problem = f"Another process could not load what it was sent ({type(error).__name__}: {error})."
        raise InputError(f"{problem} Use plain labels and attributes, and classes that it can import.") from None
    return (pkgutil.resolve_name(function) if isinstance(function, str) else function)(*arguments)
