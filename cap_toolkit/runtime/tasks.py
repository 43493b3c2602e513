"""Share one thread among tasks.

A task is a generator. It works for a moment, and then yields an estimate of the seconds that this took. The estimate
comes from counting work and not from a clock, so it is the same in every run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping

from . import clock
from .run import Run

Task = Generator[float, None, None]


def interleave(
    run: Run, shares: Mapping[Task, Callable[[], float]], delays: Mapping[Task, float] | None = None
) -> Task:
    """Give each task time in proportion to its current share, until all end or the run is over.

    With shares of 3 and 1, the first task gets three quarters of the time. A delayed task starts once a task of
    share 1 has had that many seconds. Under an iteration budget the tasks' own estimates stand in for the clock, so
    that the schedule repeats.
    """
    seconds_per_share = dict.fromkeys(shares, 0.0) | dict(delays or {})
    try:
        while seconds_per_share and not run.over():
            task = min(seconds_per_share, key=seconds_per_share.__getitem__)
            started = clock.now()
            estimate = next(task, None)
            if estimate is None:
                del seconds_per_share[task]
                continue
            seconds = clock.now() - started if run.iterations is None else estimate
            seconds_per_share[task] += seconds / shares[task]()
            yield estimate
    finally:
        for task in shares:
            task.close()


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
