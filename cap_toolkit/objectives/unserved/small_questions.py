"""Small questions about unserved calls, for `validate`."""

from __future__ import annotations

import math
import random
from typing import Any

import networkx as nx

from ...checking.plan import span_of
from ...model.network import compile_graph
from ..solve import fea


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Narrow the band to part of what a first fit takes. It still holds the fixed channels."""
    network = compile_graph(graph)
    width = math.ceil(span_of(graph, fea(graph)) * chance.uniform(0.4, 1.0))
    graph.graph["last_channel"] = network.first_channel + max(1, width, network.fixed_span) - 1
    return {}
