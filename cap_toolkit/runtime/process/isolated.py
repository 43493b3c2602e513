"""Inside an `IsolatedProcess`: run jobs, and tell the parent which of their seconds count toward a timeout."""

from __future__ import annotations

import contextlib
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterator
from types import FrameType
from typing import IO, Any, NamedTuple

import cloudpickle

from ...model.errors import CapError, InputError
from .. import clock

_SAMPLE_SECONDS = 0.02
_UNTIMED_PACKAGES = ("cap_toolkit", "numba")


class Message(NamedTuple):
    """What the parent hears.

    | kind    | content                                              |
    | timing  | True as a `timed` block starts, and False as it ends |
    | excused | The seconds of that block that do not count, so far  |
    | answer  | The job's value                                      |
    | error   | The CapError that the job raised                     |
    | gone    | Nothing: the pipe has closed                         |
    """

    kind: str
    content: Any = None


_to_parent: IO[bytes] | None = None
_own_pid: int | None = None
_sending = threading.Lock()


def is_isolated() -> bool:
    """Whether this is an isolated process, whose global state is nobody else's."""
    return _own_pid == os.getpid()


def serve() -> None:
    """Run jobs until the parent closes the pipe."""
    global _to_parent, _own_pid
    from_parent, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _own_pid = os.getpid()
    # A job must not read or write the pipes by accident: its input is empty, and its output joins its errors.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    while from_parent.peek(1):
        _tell(_outcome(pickle.load(from_parent)))


def _outcome(job: bytes) -> Message:
    try:
        function, arguments = pickle.loads(job)
    except Exception as error:
        problem = f"Another process could not load the network ({type(error).__name__}: {error})."
        return Message("error", InputError(f"{problem} Use plain labels and attributes."))
    try:
        return Message("answer", function(*arguments))
    except CapError as error:
        return Message("error", error)


def _tell(message: Message) -> None:
    if _to_parent is not None and is_isolated():
        content = cloudpickle.dumps(message)
        with _sending:
            _to_parent.write(content)
            _to_parent.flush()


class Stopwatch:
    """`seconds` is how long a `timed` block took, once it has ended."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.loading_seconds = 0.0
        self.ended = threading.Event()


@contextlib.contextmanager
def timed() -> Iterator[Stopwatch]:
    """Mark the part of a job that the timeout applies to. In any other process, this only measures.

    Time does not count while kernels compile, or while the toolkit or Numba is being imported. So a heuristic that
    calls `fea` is not blamed for the first call's cost.
    """
    stopwatch = Stopwatch()
    sampler = threading.Thread(target=_excuse_loading, args=(stopwatch,), daemon=True)
    _tell(Message("timing", True))
    if is_isolated():
        sampler.start()
    started = clock.now()
    try:
        yield stopwatch
    finally:
        elapsed = clock.now() - started
        stopwatch.ended.set()
        if sampler.is_alive():
            sampler.join()
        stopwatch.seconds = max(0.0, elapsed - stopwatch.loading_seconds)
        _tell(Message("timing", False))


def _excuse_loading(stopwatch: Stopwatch) -> None:
    """Look at the other threads many times a second, as a profiler does, and report the time spent loading."""
    excused_seconds = 0.0
    last_wall, last_clock = time.perf_counter(), clock.now()
    while not stopwatch.ended.wait(_SAMPLE_SECONDS):
        wall, on_clock = time.perf_counter(), clock.now()
        clock_stood_still = on_clock == last_clock
        if clock_stood_still or any(map(_is_loading, sys._current_frames().values())):
            stopwatch.loading_seconds += on_clock - last_clock
            excused_seconds += wall - last_wall
            _tell(Message("excused", excused_seconds))
        last_wall, last_clock = wall, on_clock


def _is_loading(frame: FrameType | None) -> bool:
    """Whether a thread, given by its innermost frame, is importing our code or compiling a Numba function."""
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if frame.f_code.co_name == "<module>" and module.partition(".")[0] in _UNTIMED_PACKAGES:
            return True
        if module == "numba.core.dispatcher" and frame.f_code.co_name == "compile":
            return True
        frame = frame.f_back
    return False
