"""`replan`: a plan for a network that has changed, with the fewest retunes from today's."""

from __future__ import annotations

from typing import Any, cast

import networkx as nx

from ...model.live_results import Replanning
from ..solve import DEFAULT_SECONDS, Callback, solve


def replan(
    graph: nx.Graph,
    today: Any,
    max_span: int | None = None,
    *,
    time_limit: float = DEFAULT_SECONDS,
    method: str = "auto",
    solver: Any = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Replanning:
    """Find the plan with the fewest retunes from `today`, and then the least span. It is `solve` for "retunes".

    `today` is a plan, a result, or the path of one. It need not fit the graph: cells may have come or gone, and any
    rule may have changed. The new plan stays within the spectrum and `max_span`. With neither, new calls go above
    today's channels if they must, and only what today's plan breaks is retuned.

    `method` is auto, or ip for the integer program without the search. `solver` is a PuLP solver to use in place of
    CBC. The other arguments are those of `solve`, except that `callback` gets the count of retunes and its bound.
    An interrupt returns the best plan so far.

    The middle one of three cells in a row gets a second call. Within three channels, one of the others must move:

    >>> graph = nx.path_graph("ABC")
    >>> graph.nodes["B"]["demand"] = 2
    >>> new = replan(graph, {"A": [1], "B": [2], "C": [3]}, max_span=3)
    >>> new.status, new.retunes, new.span
    ('optimal', 1, 3)
    """
    limits: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    result = solve(
        graph,
        method,
        objective="retunes",
        today=today,
        max_span=max_span,
        solver=solver,
        callback=callback,
        progress=progress,
        **limits,
    )
    return cast(Replanning, result)
