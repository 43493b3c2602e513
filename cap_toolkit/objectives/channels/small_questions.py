"""Small questions about the fewest channels, for `validate`."""

from __future__ import annotations

import random
from typing import Any

import networkx as nx

from ...checking.plan import span_of
from ..solve import solve


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Most networks get a band with little to spare, since without one the separations hardly matter."""
    if chance.random() < 0.75 and "last_channel" not in graph.graph:
        plan = solve(graph, iterations=1).plan
        if plan is not None:
            span = max(1, span_of(graph, plan)) + chance.choice((0, 1, 2))
            graph.graph["last_channel"] = graph.graph.get("first_channel", 1) + span - 1
    return {}
