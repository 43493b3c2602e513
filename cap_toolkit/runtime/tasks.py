"""Share one thread among tasks. A task is a generator that works for a moment and yields its estimated seconds."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Mapping

from .run import Run

Task = Generator[float, None, None]


def interleave(
    run: Run, shares: Mapping[Task, Callable[[], float]], delays: Mapping[Task, float] | None = None
) -> Task:
    """Give each task time in proportion to its current share, until all end or the run is over.

    A delayed task starts once a task of share 1 has had that many seconds.
    Under an iteration budget the tasks' own estimates stand in for the clock, so that the schedule repeats.
    """
    spent = dict.fromkeys(shares, 0.0) | dict(delays or {})
    try:
        while spent and not run.over():
            task = min(spent, key=spent.__getitem__)
            started = time.perf_counter()
            estimate = next(task, None)
            if estimate is None:
                del spent[task]
                continue
            spent[task] += (time.perf_counter() - started if run.iterations is None else estimate) / shares[task]()
            yield estimate
    finally:
        for task in shares:
            task.close()


def finish(run: Run, task: Task, seconds: float = float("inf")) -> None:
    """Run a task until it ends, the run is over, or it has done an estimated amount of work."""
    try:
        while seconds > 0 and not run.over() and (estimate := next(task, None)) is not None:
            seconds -= estimate
    finally:
        task.close()
