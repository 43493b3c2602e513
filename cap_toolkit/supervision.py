"""What is done around every method: the clock, the start, interrupts, and the final check."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .attributes import real, whole
from .certificate import Refused, certified_bound
from .errors import InputError, SolverError
from .files.results import as_result
from .network import compile_graph
from .plan import span_of, violations
from .result import Bound, Progress, Result, versions
from .run import Run

_TICK_SECONDS = 0.1
_SECONDS_TO_WIND_UP = 0.7
_CHECK_SECONDS_PER_VISIT = 2e-7
_START_ARCS_PER_SECOND = 20_000


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def new_run(graph: nx.Graph, time_limit: float, seed: int, iterations: int | None, workers: int | None) -> Run:
    started = time.perf_counter()
    seconds = 1e9 if time_limit == math.inf else min(1e9, real(time_limit, "time_limit"))
    seed = whole(seed, "seed", most=2**63)
    iterations = None if iterations is None else whole(iterations, "iterations", most=2**60)
    workers = (cores() if iterations is None else 1) if workers is None else whole(workers, "workers", 1, 1024)
    network = compile_graph(graph)
    visits = int(network.demand @ (np.diff(network.arrays.first_edge) + 10))
    deadline = started + max(seconds / 2, seconds - _CHECK_SECONDS_PER_VISIT * visits)  # the final check needs time too
    return Run(graph, network, started, deadline, seed, iterations, workers)


def adopt(run: Run, start: Any) -> None:
    """Take a valid plan, and its certificate if that holds for this network and is quick to recheck."""
    plan, claims = as_result(start, run.graph)
    if plan is not None:
        if fault := next(violations(run.graph, plan), None):
            raise InputError(f"The start is not a valid plan for this network. {fault} Correct it, or leave it out.")
        whole(span_of(run.graph, plan), "The start's span", most=2**50)
        run.offer(run.network.channels(plan), rank=-1)
    certificate = claims.get("certificate")
    if isinstance(certificate, Mapping):
        certificate = certificate.get("checkable", certificate)
        try:
            value = certified_bound(run.graph, certificate, int(_START_ARCS_PER_SECOND * max(1, run.seconds_left)))
            run.prove(Bound({**certificate, "bound": value}))
        except Refused as reason:
            run.note(f"The start's certificate was not used: {reason}.")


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


def checked_result(run: Run, method: str) -> Result:
    network, channels, bound = run.network, run.channels, run.bound
    plan = span = None
    if channels is not None:
        plan, span = network.plan(channels), network.span(channels)
        if fault := next(violations(run.graph, plan), None) or (span < bound.value and "It is shorter than a bound."):
            raise SolverError(
                f"The method {method} made a plan that failed its check. {fault} Please report this network."
            )
        status = "optimal" if span == bound.value else "feasible"
    elif bound.value > network.width:
        status = "infeasible"
        run.note(f"The spectrum has only {network.width} channels. Widen it, or lower the demands of those cells.")
    else:
        status = "unknown"
        if run.fewest_unplaced:
            run.note(
                f"The nearest attempt left {run.fewest_unplaced} of {int(network.demand.sum())} calls without a "
                "channel."
            )
    certificate = bound.certificate
    if bound.kind == "solver":
        certificate = {**certificate, "checkable": run.checkable_bound.certificate}
    last = Progress(time.perf_counter() - run.started, span, bound.value)
    return Result(
        method, status, span, bound.value, plan, certificate, _stop_reason(run, method), last.seconds, run.seed,
        versions(), (*run.trace, last), tuple(run.run_spans), tuple(run.notes),
    )  # fmt: skip


def _stop_reason(run: Run, method: str) -> str:
    if run.stop_reason == "interrupted":
        return run.stop_reason
    if run.proved:
        return "proved"
    if run.expired:
        return run.stop_reason or "time_limit"
    if run.failed:
        return "solver_failed"
    return "finished" if run.iterations is None or method == "fea" else "iterations"
