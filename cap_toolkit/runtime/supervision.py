"""What is done around every method: its limits, and a thread that is free to take an interrupt."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable

import networkx as nx
import numpy as np

from ..model.attributes import real, whole
from ..model.network import compile_graph
from . import clock
from .run import Run

_TICK_SECONDS = 0.1
_SECONDS_TO_WIND_UP = 0.7
_CHECK_SECONDS_PER_VISIT = 2e-7


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def new_run(graph: nx.Graph, time_limit: float, seed: int, iterations: int | None, workers: int | None) -> Run:
    started = clock.now()
    seconds = 1e9 if time_limit == math.inf else min(1e9, real(time_limit, "time_limit"))
    seed = whole(seed, "seed", most=2**63)
    iterations = None if iterations is None else whole(iterations, "iterations", most=2**60)
    workers = (cores() if iterations is None else 1) if workers is None else whole(workers, "workers", 1, 1024)
    network = compile_graph(graph)
    visits = int(network.demand @ (np.diff(network.arrays.first_edge) + 10))
    deadline = started + max(seconds / 2, seconds - _CHECK_SECONDS_PER_VISIT * visits)  # the final check needs time too
    return Run(graph, network, started, deadline, seed, iterations, workers)


def supervise(run: Run, work: Callable[[], None], tick: Callable[[], None]) -> None:
    """The work runs in a thread of its own, so that this one is free to take an interrupt at any moment."""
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
            tick()
        tick()
    except KeyboardInterrupt:
        run.stop("interrupted")
    finally:
        if not done.is_set():
            run.stop("callback")
            done.wait(_SECONDS_TO_WIND_UP)
    if errors:
        raise errors[0]
