"""The clock of every time limit and every reported time. It stands still while a kernel is compiled.

Use `now` wherever `time.perf_counter` would do. Its readings mean nothing in another process.
"""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Iterator
from typing import NamedTuple


class _Reading(NamedTuple):
    """Replaced as a whole, so that `now` needs no lock."""

    seconds_lost: float
    stopped_at: float | None


_reading = _Reading(seconds_lost=0.0, stopped_at=None)
_stopper = threading.RLock()  # held for as long as the clock stands still


def now() -> float:
    """Seconds since an arbitrary moment, less those for which the clock stood still."""
    seconds_lost, stopped_at = _reading
    if stopped_at is None:
        return time.perf_counter() - seconds_lost
    return stopped_at - seconds_lost


@contextlib.contextmanager
def stopped() -> Iterator[None]:
    """Stop the clock for all threads. One thread does so at a time, and it may do so again inside the block.

    >>> with stopped():
    ...     now() == now()
    True
    """
    global _reading
    with _stopper:
        if is_stopped():
            yield
            return
        seconds_lost, stopped_at = _reading.seconds_lost, time.perf_counter()
        try:
            _reading = _Reading(seconds_lost, stopped_at)
            yield
        finally:
            _reading = _Reading(seconds_lost + time.perf_counter() - stopped_at, stopped_at=None)


def is_stopped() -> bool:
    return _reading.stopped_at is not None


def wait_until_running() -> None:
    """Rest while another thread has stopped the clock, so that no work is done outside the time limit."""
    if is_stopped():
        with _stopper:
            pass
