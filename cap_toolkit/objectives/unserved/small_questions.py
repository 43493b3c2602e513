"""Small questions about unserved calls, for `validate`."""

from __future__ import annotations

import math
import random
from itertools import product
from typing import Any

import networkx as nx

from ...checking.objectives import Checker
from ...checking.plan import span_of
from ...exact.exhaustive import exhaustive_optimum
from ...model.compiling import compile_graph
from ...model.network import Plan
from ..solve import fea

_MOST_CHOICES = 250  # with more, `solve` is the quicker


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Narrow the band to part of what a first fit takes. It still holds the fixed channels."""
    network = compile_graph(graph)
    width = math.ceil(span_of(graph, fea(graph)) * chance.uniform(0.4, 1.0))
    graph.graph["last_channel"] = network.first_channel + max(1, width, network.fixed_span) - 1
    return {}


def exhaustive_plan(checker: Checker) -> Plan | None:
    """An optimal plan, by trying each choice of calls to serve, from the largest; or None if they are too many."""
    graph, whole = checker.graph.copy(), checker.network
    choices = [range(demand - free, demand + 1) for demand, free in zip(whole.demand, whole.free_demand, strict=True)]
    if math.prod(map(len, choices)) > _MOST_CHOICES:
        return None
    for demands in sorted(product(*choices), key=sum, reverse=True):
        nx.set_node_attributes(graph, dict(zip(whole.labels, demands, strict=True)), "demand")
        for one, two, distance in checker.graph.edges(data="duplex"):  # a call that is left out frees its partner
            graph[one][two]["duplex"] = distance if graph.nodes[one]["demand"] and graph.nodes[two]["demand"] else None
        network = compile_graph(graph)
        if (optimum := exhaustive_optimum(network)) is None:
            break
        if optimum.span <= network.width:
            return network.plan(optimum.channels)
    return None
