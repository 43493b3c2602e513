"""Where the searches for a subset start: the cliques around the most loaded cells, ranked by a quick plan."""

from __future__ import annotations

from itertools import islice

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..model.network import Ints, Network
from ..runtime.jit.kernels import kernel

_MOST_NEIGHBOURS = 80
_MOST_CLIQUES = 200


def neighbourhood_loads(network: Network) -> Ints:
    """For each cell, the channels that its own and its neighbours' calls keep from it, were they never to overlap."""
    arrays = network.arrays
    return np.add.reduceat(arrays.separation * network.demand[arrays.neighbour], arrays.first_edge[:-1])


def most_loaded_first(network: Network, demand: Ints) -> list[int]:
    """The cells that have some of this demand."""
    cells = np.argsort(-neighbourhood_loads(network), kind="stable")
    return cells[demand[cells] > 0].tolist()


def cliques_around(network: Network, seed: int, demand: Ints, most_cells: int) -> list[tuple[int, ...]]:
    """Maximal cliques through a cell, among its heaviest neighbours. A clique that is too large loses its lightest."""
    gaps = network.neighbours(seed)
    loaded = sorted((cell for cell in gaps if demand[cell]), key=lambda cell: -gaps[cell] * demand[cell])
    cells = np.array([seed, *loaded[:_MOST_NEIGHBOURS]])
    separations = network.matrix(cells.tolist())
    graph = nx.empty_graph(len(cells))
    graph.add_edges_from(np.argwhere(np.triu(separations, 1)).tolist())
    cliques = []
    for clique in islice(nx.find_cliques(graph), _MOST_CLIQUES):
        members = cells[clique]
        if len(members) > most_cells:
            load = (separations[np.ix_(clique, clique)] @ demand[members]) * demand[members]
            members = members[np.argsort(-load, kind="stable")[:most_cells]]
        cliques.append(tuple(sorted(members.tolist())))
    return cliques


def quick_span(separation: Ints, demand: Ints, is_open: NDArray[np.bool_] | None = None) -> int:
    """The span of a greedy plan for a subset, which no bound on that subset can pass.

    ``is_open[t, i]`` says whether cell i may use channel t. The channels past its last row count as open.
    """
    flags = np.zeros(0, dtype=np.bool_) if is_open is None else is_open.ravel()
    return _greedy_plan(separation.ravel(), demand.copy(), flags, np.zeros_like(demand))


@kernel
def _greedy_plan(separation: Ints, left: Ints, is_open: NDArray[np.bool_], lowest: Ints) -> int:
    """Place next the cell that can go lowest; on a tie, the one whose own calls still need the most room.

    ``lowest[i]`` is the lowest channel that the calls so far leave to cell i.
    """
    cells, span = len(left), 1
    while True:
        chosen, greatest_need = -1, 0
        for cell in range(cells):
            need = left[cell] * separation[cell * cells + cell]
            if need == 0:
                continue
            while lowest[cell] * cells < len(is_open) and not is_open[lowest[cell] * cells + cell]:
                lowest[cell] += 1
            if chosen < 0 or lowest[cell] < lowest[chosen] or (lowest[cell] == lowest[chosen] and need > greatest_need):
                chosen, greatest_need = cell, need
        if chosen < 0:
            return span
        channel = lowest[chosen]
        span = channel + 1
        left[chosen] -= 1
        for cell in range(cells):
            lowest[cell] = max(lowest[cell], channel + separation[chosen * cells + cell])
