"""`serve`: the most calls within a spectrum that may be too small for all of them."""

from __future__ import annotations

from typing import Any

import networkx as nx
import numpy as np

from ..checking.counts.results import service_violations, unserved_in
from ..heuristics.keeping import as_lists
from ..model.attributes import require_simple_graph
from ..model.errors import InputError
from ..model.homes import NO_CHANNEL
from ..model.live_results import Service
from ..model.network import Ints, Network, Plan
from ..runtime.counting import ServiceRun
from ..runtime.supervision import new_run, uninterrupted
from .live.most_served import serve_most_calls
from .live.outcome import Callback, common_fields, require_options, require_sound, watch
from .solve import DEFAULT_SECONDS


def serve(
    graph: nx.Graph,
    *,
    time_limit: float = DEFAULT_SECONDS,
    method: str = "auto",
    solver: Any = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Service:
    """Find the plan that leaves out the fewest calls, and a bound. An interrupt returns the best so far.

    The graph must have a `last_channel`. Fixed channels are always served, and every other call counts the same.
    `method` is auto, or ip for the integer program alone. `solver` is a PuLP solver to use in place of CBC.
    The other arguments are those of `solve`, except that `callback` gets the count of unserved calls and its bound.

    Five cells that all interfere have three channels:

    >>> graph = nx.complete_graph(5)
    >>> graph.graph["last_channel"] = 3
    >>> most = serve(graph)
    >>> most.status, sum(most.unserved.values()), most.unserved_bound
    ('optimal', 2, 2)
    """
    require_simple_graph(graph)
    require_options(method, solver, callback)
    run = new_run(graph, time_limit, seed, iterations, workers, kind=ServiceRun)
    if graph.graph.get("last_channel") is None:
        raise InputError(
            "This network has no last channel, so every call can be served. Give it a band, with --band 1-40 or "
            'load(..., band="1-40") or G.graph["last_channel"] = 40; or use solve to find the least span.'
        )
    watch(run, lambda: serve_most_calls(run, method, solver), "unserved", callback, progress)
    with uninterrupted(run):
        return _checked_result(run)


def _checked_result(run: ServiceRun) -> Service:
    channels, plan_source, certificate = run.best_with_certificate()
    if channels is None:  # stopped before the first plan
        channels = np.full(run.network.free_calls, NO_CHANNEL)
    plan = _partial_plan(run.network, channels)
    unserved = unserved_in(run.graph, plan)
    count, bound = sum(unserved.values()), certificate["bound"]
    require_sound(service_violations(run.graph, plan, unserved), count, bound)
    return Service(
        status="optimal" if count == bound else "feasible",
        plan=plan,
        unserved=unserved,
        unserved_bound=bound,
        certificate=certificate,
        plan_source=plan_source,
        **common_fields(run, run.network.span(channels), count, bound),
    )


def _partial_plan(network: Network, channels: Ints) -> Plan:
    """The plan under the user's labels and channel numbers, with the fixed channels and without the waiting calls."""
    return {
        label: sorted(channel + network.first_channel for channel in [*own, *network.fixed.get(cell, ())])
        for cell, (label, own) in enumerate(zip(network.labels, as_lists(network, channels), strict=True))
    }
