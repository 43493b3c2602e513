"""Which seconds of a job count toward its time, and toward the timeout of a `Child`."""

from __future__ import annotations

import contextlib
import math
import sys
import threading
import time
from collections.abc import Iterator
from types import FrameType

from .. import clock
from . import child_main
from .child_main import in_child, tell_parent

_SAMPLE_SECONDS = 0.02
_SILENCE_SECONDS = 0.5  # a job that was loading code this recently may be at it still
_UNTIMED_PACKAGES = ("cap_toolkit", "numba")


class Stopwatch:
    """`seconds` is how long a `timed` block took, once it has ended."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.loading_seconds = 0.0
        self.ended = threading.Event()
        self.started = 0.0

    def so_far(self) -> float:
        return max(0.0, clock.now() - self.started - self.loading_seconds)


@contextlib.contextmanager
def timed() -> Iterator[Stopwatch]:
    """Mark the part of a job that the timeout applies to. Outside a `Child`, this only measures.

    Time does not count while kernels compile, or while the toolkit or Numba is being imported. So a heuristic that
    calls `fea` is not blamed for the first call's cost.
    """
    stopwatch = Stopwatch()
    sampler = threading.Thread(target=_excuse_loading, args=(stopwatch,), daemon=True)
    tell_parent("seconds left", child_main.timeout)
    if in_child():
        sampler.start()
    stopwatch.started = clock.now()
    try:
        yield stopwatch
    finally:
        elapsed = clock.now() - stopwatch.started
        stopwatch.ended.set()
        if sampler.is_alive():
            sampler.join()
        stopwatch.seconds = max(0.0, elapsed - stopwatch.loading_seconds)
        tell_parent("seconds left", math.inf)


def _excuse_loading(stopwatch: Stopwatch) -> None:
    """Look at the other threads many times a second, as a profiler does, and excuse the time spent loading."""
    seconds_left = child_main.timeout
    last_wall, last_clock = time.perf_counter(), clock.now()
    while not stopwatch.ended.wait(_SAMPLE_SECONDS):
        wall, on_clock = time.perf_counter(), clock.now()
        clock_stood_still = on_clock == last_clock
        if clock_stood_still or any(map(_is_loading, sys._current_frames().values())):
            stopwatch.loading_seconds += on_clock - last_clock
            tell_parent("seconds left", max(seconds_left, _SILENCE_SECONDS))
        else:
            seconds_left -= wall - last_wall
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
