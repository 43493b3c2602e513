"""`serve`: the most calls within a spectrum that may be too small for all of them."""

from __future__ import annotations

from typing import Any, cast

import networkx as nx

from ...model.live_results import Service
from ..solve import DEFAULT_SECONDS, Callback, solve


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
    """Find the plan that leaves out the fewest calls, and a bound. It is `solve` for "unserved".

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
    limits: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    result = solve(graph, method, objective="unserved", solver=solver, callback=callback, progress=progress, **limits)
    return cast(Service, result)
