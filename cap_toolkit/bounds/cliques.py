"""The maximal cliques around a cell, and a quick plan for a subset, which no bound on it can pass."""

from __future__ import annotations

from itertools import islice

import networkx as nx
import numpy as np

from ..model.network import Ints, Network
from ..runtime.kernels import kernel

_MAX_NEIGHBOURS = 80
_MAX_CLIQUES = 200


def cliques_around(network: Network, seed: int) -> list[tuple[int, ...]]:
    """Maximal cliques through a cell, among its heaviest neighbours. Their number is capped."""
    gaps = network.neighbours(seed)
    loaded = sorted(
        (cell for cell in gaps if network.demand[cell]), key=lambda cell: -gaps[cell] * network.demand[cell]
    )
    cells = np.array([seed, *loaded[:_MAX_NEIGHBOURS]])
    graph = nx.empty_graph(len(cells))
    graph.add_edges_from(np.argwhere(np.triu(network.matrix(cells.tolist()), 1)).tolist())
    return [tuple(sorted(cells[clique].tolist())) for clique in islice(nx.find_cliques(graph), _MAX_CLIQUES)]


@kernel
def _greedy_walk(separation: Ints, left: Ints, wait: Ints) -> int:
    """Place next the cell that waits least; on a tie, the one whose own calls still need most room."""
    cells, span = len(left), 1
    while True:
        cell, urgency = -1, 0
        for other in range(cells):
            need = left[other] * separation[other * cells + other]
            if need and (cell < 0 or wait[other] < wait[cell] or (wait[other] == wait[cell] and need > urgency)):
                cell, urgency = other, need
        if cell < 0:
            return span
        cost = wait[cell]
        span += cost
        left[cell] -= 1
        for other in range(cells):
            wait[other] = max(wait[other] - cost, separation[cell * cells + other])


def quick_span(separation: Ints, demand: Ints) -> int:
    return _greedy_walk(separation.ravel(), demand.copy(), np.zeros_like(demand))
