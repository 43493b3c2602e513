"""The table of methods, and `solve`, which keeps their common promises: the time limit, interrupts and the check."""

from __future__ import annotations

import math
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .attributes import real, whole
from .certificate import Refused, certified_bound
from .errors import InputError, SolverError, shown, suggestion
from .files import as_result
from .network import Plan, compile_graph
from .plan import span_of, violations
from .progress import describe, live_line
from .result import Bound, Progress, Result, versions
from .run import Run

DEFAULT_SECONDS = 30.0
_TICK_SECONDS = 0.1
_SECONDS_TO_WIND_UP = 0.7
_CHECK_SECONDS_PER_VISIT = 2e-7
_START_ARCS_PER_SECOND = 20_000


class Method(NamedTuple):
    """`function` names a function of `portfolio` that takes a `Run` and the `options`."""

    function: str
    options: tuple[str, ...] = ()


METHODS = {
    "auto": Method("auto"),
    "search": Method("search"),
    "fea": Method("fea"),
    "sa": Method(
        "sa",
        (
            "runs",
            "initial_temperature",
            "final_temperature",
            "cooling",
            "moves_per_step",
            "undo_rejected",
            "stop_at_bound",
        ),
    ),
    "koster": Method("koster", ("solver",)),
    "ip": Method("ip", ("solver", "warm_start")),
    "sat": Method("sat", ("warm_start",)),
}


def solve(
    graph: nx.Graph,
    method: str = "auto",
    *,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    start: Any = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Find a plan of least span, and a bound. An interrupt returns the best so far.

    `method` is auto, search, fea, sa, koster, ip or sat; docs/methods.md has their `options`.
    `time_limit` is in wall-clock seconds. `workers` defaults to all cores, or to one under an `iterations`
    budget, which then makes the run repeatable. `start` is a result, a plan or the path of one: the answer is
    never worse. `callback` gets a `Progress` ten times a second and at the end; returning True stops the run.

    >>> from cap_toolkit import load
    >>> result = solve(load("dias-11"))
    >>> result.status, result.span, result.lower_bound
    ('optimal', 427, 427)
    """
    require_method(method, options)
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function that takes a Progress.")
    with live_line(progress) as show:
        work = _compiled(METHODS[method].function)
        run = _new_run(graph, time_limit, seed, iterations, workers)
        if start is not None:
            _adopt(run, start)

        def tick() -> None:
            show(describe(run.progress()))
            if callback and callback(run.progress()) is True:
                run.stop("callback")

        _supervise(run, lambda: work(run, **options), tick)
    return _result(run, method)


def lower_bound(graph: nx.Graph, *, time_limit: float = 1.0, workers: int | None = None) -> Bound:
    """The best bound that can be found in the time, with a certificate that `verify` rechecks.

    >>> from cap_toolkit import load
    >>> lower_bound(load("dias-18"))
    <Bound 200 (clique) on 8 cells>
    """
    return bound_run(graph, time_limit, workers).bound


def bound_run(graph: nx.Graph, time_limit: float, workers: int | None) -> Run:
    work = _compiled("bound")
    run = _new_run(graph, time_limit, 0, None, workers)
    _supervise(run, lambda: work(run), lambda: None)
    return run


def fea(graph: nx.Graph, order: Iterable[Hashable] | None = None) -> Plan:
    """The paper's Algorithm 2: give each call in turn the lowest channel that fits.

    `order` names a cell once for each of its calls, with or without the fixed ones. The default is Algorithm 1.

    >>> from cap_toolkit import load
    >>> fea(load("six-cell"), [5, 3, 1, 3, 6, 6, 4, 5, 2, 5])
    {1: [1], 2: [10], 3: [3, 8], 4: [5], 5: [1, 11, 16], 6: [4, 9]}
    """
    from .heuristics.fea import first_fit, starting_order

    network = compile_graph(graph)
    if order is None:
        cells = starting_order(network)
    else:
        index = {label: cell for cell, label in enumerate(network.labels)}
        calls = list(order)
        if strangers := [label for label in calls if label not in graph]:
            raise InputError(f"The order names {shown(strangers[0])}, which is not a cell of the network.")
        surplus = Counter(calls)
        for label, demand, free in zip(network.labels, network.demand, network.free_demand, strict=True):
            if surplus[label] not in (demand, free):
                raise InputError(
                    f"The order names cell {shown(label)} {surplus[label]} times. Name it once for each of its {demand} calls."
                )
            surplus[label] -= free
        kept = []
        for label in calls:  # a cell's first mentions stand for its fixed calls
            surplus[label] -= 1
            kept += [index[label]] * (int(surplus[label]) < 0)
        cells = np.array(kept, dtype=np.int64)
    channels = first_fit(network, cells)
    if network.span(channels) > network.width:
        raise InputError(
            f"This order needs a span of {network.span(channels)}, but the spectrum has {network.width} channels. "
            "Try another order, or solve(G)."
        )
    return network.plan(channels)


def require_method(method: object, options: Iterable[str] = ()) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"There is no method {shown(method)}. {suggestion(method, METHODS)}")
    for option in options:
        if option not in METHODS[method].options:
            owners = [name for name, row in METHODS.items() if option in row.options]
            known = [*METHODS[method].options, "time_limit", "seed", "iterations", "workers", "start"]
            remedy = f"It belongs to {' and '.join(owners)}." if owners else suggestion(option, known)
            raise InputError(f"The method {method} has no option {option!r}. {remedy}")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _compiled(function: str) -> Callable[..., None]:
    """Importing the portfolio compiles the kernels, so this comes before the clock starts."""
    return getattr(import_module(".portfolio", __package__), function)


def _new_run(graph: nx.Graph, time_limit: float, seed: int, iterations: int | None, workers: int | None) -> Run:
    started = time.perf_counter()
    seconds = 1e9 if time_limit == math.inf else min(1e9, real(time_limit, "time_limit"))
    seed = whole(seed, "seed", most=2**63)
    iterations = None if iterations is None else whole(iterations, "iterations", most=2**60)
    workers = (cores() if iterations is None else 1) if workers is None else whole(workers, "workers", 1, 1024)
    network = compile_graph(graph)
    visits = int(network.demand @ (np.diff(network.arrays.first_edge) + 10))
    deadline = started + max(seconds / 2, seconds - _CHECK_SECONDS_PER_VISIT * visits)  # the final check needs time too
    return Run(graph, network, started, deadline, seed, iterations, workers)


def _adopt(run: Run, start: Any) -> None:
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


def _supervise(run: Run, work: Callable[[], None], tick: Callable[[], None]) -> None:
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


def _result(run: Run, method: str) -> Result:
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
                f"The nearest attempt left {run.fewest_unplaced} of {int(network.demand.sum())} calls without a channel."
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
