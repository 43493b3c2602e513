"""What is done around every method: its limits, and a thread that is free to take an interrupt."""

from __future__ import annotations

import contextlib
import math
import os
import signal
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

import networkx as nx

from ..model.attributes import real, whole
from ..model.compiling import compile_graph
from ..model.network import Network
from . import clock
from .run import Run

AnyRun = TypeVar("AnyRun", bound=Run)

_TICK_SECONDS = 0.1
_SECONDS_TO_WIND_UP = 0.7  # enough for an interrupted integer solver to hand over its plan
_LONGEST_SECONDS = 1e9  # stands for no limit, and keeps every deadline finite
_LARGEST_SEED, _MOST_ITERATIONS, _MOST_WORKERS = 2**63, 2**60, 1024
_CHECK_SECONDS_PER_CALL, _CHECK_SECONDS_PER_EDGE, _CHECK_SECONDS_PER_CELL = 1e-6, 4e-7, 6e-6


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def new_run(
    graph: nx.Graph,
    time_limit: float,
    seed: int,
    iterations: int | None,
    workers: int | None,
    kind: Callable[..., AnyRun] = Run,  # type: ignore[assignment]
    network: Network | None = None,
    started: float | None = None,
) -> AnyRun:
    """Validate the limits, and the graph unless its `network` is given. The time runs from `started`, or from now."""
    started = clock.now() if started is None else started
    seconds = _LONGEST_SECONDS if time_limit == math.inf else min(_LONGEST_SECONDS, real(time_limit, "time_limit"))
    seed = whole(seed, "seed", most=_LARGEST_SEED)
    if iterations is not None:
        iterations = whole(iterations, "iterations", most=_MOST_ITERATIONS)
    if workers is None:
        workers = cores() if iterations is None else 1  # only a single thread repeats exactly
    workers = whole(workers, "workers", least=1, most=_MOST_WORKERS)
    network = network or compile_graph(graph)
    seconds -= min(seconds / 2, _seconds_for_final_check(network))
    return kind(
        graph=graph,
        network=network,
        started=started,
        deadline=started + seconds,
        seed=seed,
        iterations=iterations,
        workers=workers,
    )


def _seconds_for_final_check(network: Network) -> float:
    return (
        _CHECK_SECONDS_PER_CALL * int(network.demand.sum())
        + _CHECK_SECONDS_PER_EDGE * len(network.arrays.neighbour)
        + _CHECK_SECONDS_PER_CELL * network.cells
    )


def supervise(run: Run, work: Callable[[], None], tick: Callable[[], None]) -> None:
    """Do the work, and call `tick` ten times a second and at the end. Ctrl-C stops the run, and is not raised.

    The work runs in a thread of its own, so that this one is free to take an interrupt at any moment.
    """
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=guarded, daemon=True)
    try:
        thread.start()
        while not done.wait(_TICK_SECONDS):
            if not clock.is_stopped():  # nothing changes meanwhile, and the notice of compilation stays in view
                tick()
        tick()
    except KeyboardInterrupt:
        run.stop("interrupted")
    finally:
        if not done.is_set():
            with uninterrupted():
                run.stop("callback")  # unless it was interrupted: then `tick` raised an error
                done.wait(_SECONDS_TO_WIND_UP)
    if errors:
        raise errors[0]


@contextlib.contextmanager
def uninterrupted(run: Run | None = None) -> Iterator[None]:
    """Let a short step end in spite of Ctrl-C, which then only marks the run as interrupted.

    This is for the steps that stand between a plan and the user, such as checking it and saving it.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # Ctrl-C raises nothing here, or the program has a handler of its own
        return

    def take_note(*_: object) -> None:
        if run is not None:
            run.stop("interrupted")

    signal.signal(signal.SIGINT, take_note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
