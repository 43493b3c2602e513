"""The order in which the SAT solver meets the cells: the likely bottleneck first, and then outward from it."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterator
from itertools import islice

import networkx as nx
import numpy as np

from ..checking.certificates.span_clauses import Cell
from ..model.network import Network

_BEFORE_ALL_OTHERS = 1 << 60
_CLIQUES_TRIED = 50
_MOST_PAIRS_FOR_CLIQUES, _MOST_CLIQUES_LISTED = 20_000, 5_000


def by_load(network: Network, cells: Collection[int], among: set[int]) -> list[int]:
    """The cells with the most loaded first. A load is the neighbours' calls, each weighted by its separation."""
    arrays, calls = network.arrays, np.zeros(network.cells, dtype=np.int64)
    calls[list(among)] = network.free_demand[list(among)]
    loads = (
        np.add.reduceat(arrays.separation * calls[arrays.neighbour], arrays.first_edge[:-1]) - network.cosite * calls
    )
    rising = np.array(sorted(cells), dtype=np.int64)
    return rising[np.argsort(-loads[rising], kind="stable")].tolist()


def heavy_clique(network: Network, cells: list[int]) -> list[int]:
    """The clique with the most calls that is found greedily from the first cells, which are the most loaded."""
    calls, rank = network.free_demand.tolist(), {cell: place for place, cell in enumerate(cells)}

    def grown(cell: int) -> list[int]:
        clique, candidates = [cell], rank.keys() & network.neighbours(cell)
        while candidates:
            clique.append(min(candidates, key=rank.__getitem__))
            candidates.intersection_update(network.neighbours(clique[-1]))
        return clique

    return max(map(grown, cells[:_CLIQUES_TRIED]), key=lambda clique: sum(calls[cell] for cell in clique))


def with_full_cliques(cells: list[Cell], span: int) -> list[Cell]:
    """The same cells, with the cliques that have a call for each channel of the span, as far as they are soon found."""
    if sum(len(cell.gaps) for cell in cells) > _MOST_PAIRS_FOR_CLIQUES:
        return cells
    graph = nx.Graph((other, place) for place, cell in enumerate(cells) for other in cell.gaps)
    by_last_cell: list[list[list[int]]] = [[] for _ in cells]
    for clique in map(sorted, islice(nx.find_cliques(graph), _MOST_CLIQUES_LISTED)):
        if sum(cells[place].calls for place in clique) == span:
            by_last_cell[clique[-1]].append(clique)
    return [cell._replace(cliques=own) for cell, own in zip(cells, by_last_cell, strict=True)]


def outward_from(network: Network, seeds: list[int], among: set[int]) -> Iterator[tuple[int, dict[int, int]]]:
    """The seeds, and then always the cell that the earlier ones constrain most. Each comes with its separations.

    A cell's *pressure* is the sum of its separations from the calls of the earlier cells. The first found wins a tie.
    """
    pressure = dict.fromkeys(seeds, _BEFORE_ALL_OTHERS)
    found_as = {cell: number for number, cell in enumerate(seeds)}
    heap = [(-pressure[cell], found_as[cell], cell) for cell in seeds]
    done: set[int] = set()
    while heap:
        *_, cell = heapq.heappop(heap)
        if cell in done:  # an older entry, from when its pressure was lower
            continue
        done.add(cell)
        gaps = {other: gap for other, gap in network.neighbours(cell).items() if other in among}
        yield cell, gaps
        calls = int(network.free_demand[cell])
        if (partner := network.partners.get(cell, (None,))[0]) in among:  # it comes next, even with no separation
            gaps = gaps | {partner: 2 * _BEFORE_ALL_OTHERS}
        for other, gap in gaps.items():
            if other not in done:
                pressure[other] = pressure.get(other, 0) + gap * calls
                heapq.heappush(heap, (-pressure[other], found_as.setdefault(other, len(found_as)), other))
