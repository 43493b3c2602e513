"""Small questions about interference, for `validate`."""

from __future__ import annotations

import math
import random
from typing import Any

import networkx as nx

from ...checking.plan import span_of
from ..solve import fea

_MOST_CALLS, _WIDEST_SEPARATION = 8, 4  # so that a search of every plan is quick
_RATINGS = (0.1, 0.25, 0.5, 1, 2, 5)


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Turn most separations into ratings or penalties, and leave a band that a first fit of the rest just fills."""
    _make_small(graph)
    for *_, data in graph.edges(data=True):
        kind, gap = chance.random(), data.get("separation", 1)
        if kind < 0.55:
            data.update(separation=0, interference=sorted(chance.choices(_RATINGS, k=max(1, gap)), reverse=True))
        elif kind < 0.9:
            data["penalty"] = chance.choice(_RATINGS)
    hard = graph.copy()
    hard.remove_edges_from([(one, two) for one, two, data in graph.edges(data=True) if "penalty" in data])
    hard.graph.pop("last_channel", None)
    plan, first = fea(hard), graph.graph.get("first_channel", 1)
    graph.graph["last_channel"] = first + max(1, span_of(graph, plan)) - 1 + chance.choice((0, 1, 2))
    if chance.random() < 0.25:
        for cell, data in graph.nodes(data=True):
            data.update(current=plan[cell], retune_cost=chance.choice(_RATINGS))
    return {}


def _make_small(graph: nx.Graph) -> None:
    most_each = math.ceil(_MOST_CALLS / max(1, len(graph)))
    for _, data in graph.nodes(data=True):
        data["demand"] = min(data.get("demand", 1), most_each)
        data["cosite"] = min(data.get("cosite", 1), _WIDEST_SEPARATION)
    for *_, data in graph.edges(data=True):
        data["separation"] = min(data.get("separation", 1), _WIDEST_SEPARATION)
