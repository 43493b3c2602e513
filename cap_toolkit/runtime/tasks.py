"""Share one thread among tasks.

A task is a generator. It works for a moment, and then yields an estimate of the seconds that this took. The estimate
comes from counting work and not from a clock, so it is the same in every run.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator
from typing import NamedTuple

from . import clock
from .run import Run

Task = Generator[float, None, None]

_NAP_SECONDS = 0.001


class Share(NamedTuple):
    """A task's claim on a thread. With sizes of 3 and 1, the first of two tasks gets three quarters of the time.

    The `size` may be a function, which is asked at each turn. While that gives 0, the task rests.
    A task with a `delay` starts once a task of size 1 has had that many seconds.
    """

    task: Task
    size: float | Callable[[], float] = 1.0
    delay: float = 0.0

    def size_now(self) -> float:
        return self.size() if callable(self.size) else self.size


def interleave(run: Run, *shares: Share) -> Task:
    """Give each task time in proportion to its share, until all end or the run is over.

    Under an iteration budget the tasks' own estimates stand in for the clock, so that the schedule repeats.
    """
    due = {share: share.delay for share in shares}  # the seconds that each has had, divided by its size
    try:
        while due and not run.over():
            for share in sorted(due, key=due.__getitem__):
                if size := share.size_now():
                    break
            else:  # all rest, until something changes elsewhere
                time.sleep(_NAP_SECONDS)
                yield _NAP_SECONDS
                continue
            due = {other: max(turn, due[share]) for other, turn in due.items()}  # a rest saves up no time
            started = clock.now()
            estimate = next(share.task, None)
            if estimate is None:
                del due[share]
                continue
            seconds = clock.now() - started if run.iterations is None else estimate
            due[share] += seconds / (share.size_now() or size)
            yield estimate
    finally:
        for share in shares:
            share.task.close()


def finish(run: Run, task: Task, seconds: float = math.inf) -> None:
    """Run a task until it ends, the run is over, or its estimates add up to `seconds`."""
    try:
        while seconds > 0 and not run.over():
            estimate = next(task, None)
            if estimate is None:
                return
            seconds -= estimate
            clock.wait_until_running()
    finally:
        task.close()
