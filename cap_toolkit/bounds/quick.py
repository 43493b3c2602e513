"""The bounds that cost next to nothing: fixed channels, the co-site bound and the weighted clique bound.

The last two are one argument: n channels that are all g apart span at least g·(n − 1) + 1, and more
where channels are barred.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.bound import Bound, make_bound
from ..model.network import Arrays, Ints, Network
from ..runtime.kernels import kernel
from ..runtime.run import Run

_EDGE_VISITS = 20_000_000
_SEPARATION_LEVELS = 6
_RESTRICTED_TRIES = 40


@kernel
def greedy_clique(arrays: Arrays, weight: Ints, least: int, seed: int, links: Ints, clique: Ints) -> int:
    """Grow a clique of separations ≥ `least` from a cell, heaviest candidate first. Returns its size.

    ``links[cell]`` counts the members that a cell is joined to; it is all zeros before and after.
    """
    size, cell = 0, seed
    while cell >= 0:
        clique[size] = cell
        size += 1
        for edge in range(arrays.first_edge[cell] + 1, arrays.first_edge[cell + 1]):
            links[arrays.neighbour[edge]] += arrays.separation[edge] >= least
        cell, heaviest = -1, 0
        for edge in range(arrays.first_edge[seed] + 1, arrays.first_edge[seed + 1]):
            other = arrays.neighbour[edge]
            if links[other] == size and weight[other] > heaviest:
                cell, heaviest = other, weight[other]
    for member in clique[:size]:
        for edge in range(arrays.first_edge[member] + 1, arrays.first_edge[member + 1]):
            links[arrays.neighbour[edge]] = 0
    return size


@kernel
def clique_loads(arrays: Arrays, weight: Ints, least: int, seeds: Ints, links: Ints, clique: Ints, loads: Ints) -> None:
    """The weight of the greedy clique of each seed, until the budget of work is spent."""
    visits = 0
    for seed in seeds:
        for member in clique[: greedy_clique(arrays, weight, least, seed, links, clique)]:
            loads[seed] += weight[member]
            visits += 3 * (arrays.first_edge[member + 1] - arrays.first_edge[member])
        if visits > _EDGE_VISITS:
            return


def neighbourhood_loads(network: Network) -> Ints:
    """For each cell, the channels that its own and its neighbours' calls keep from it, were they never to overlap."""
    arrays = network.arrays
    return np.add.reduceat(arrays.separation * network.demand[arrays.neighbour], arrays.first_edge[:-1])


def prove_quick_bounds(run: Run) -> None:
    network = run.network
    if network.fixed:
        highest = max(network.fixed, key=lambda cell: network.fixed[cell][-1])
        run.prove(make_bound("fixed", network.fixed_span, [network.labels[highest]]))
    if not network.free_calls:
        return
    free, arrays = network.free_demand, network.arrays
    tries = _RESTRICTED_TRIES if network.restricted else 1
    barred = np.concatenate(([0], np.cumsum(arrays.barred_high - arrays.barred_low)))
    alone = network.cosite * (free - 1) + 1
    for hope in (alone, alone + barred[arrays.end_bar] - barred[arrays.first_bar]):
        for cell in np.argsort(np.where(free > 0, -hope, 0), kind="stable")[:tries].tolist():
            run.prove(packing_bound(network, [cell]))

    seeds = np.argsort(-neighbourhood_loads(network), kind="stable")
    links, clique = np.zeros((2, network.cells), dtype=np.int64)
    for least in np.unique(np.delete(arrays.separation, arrays.first_edge[:-1]))[:_SEPARATION_LEVELS].tolist():
        weight = np.where((network.cosite >= least) | (free == 1), free, 0)
        loads = np.zeros_like(weight)
        clique_loads(arrays, weight, least, seeds[weight[seeds] > 0], links, clique, loads)
        for seed in np.argsort(-loads, kind="stable")[:tries].tolist():
            if loads[seed] and not run.expired:
                size = greedy_clique(arrays, weight, least, seed, links, clique)
                run.prove(packing_bound(network, clique[:size].tolist()))


def packing_bound(network: Network, clique: Sequence[int]) -> Bound:
    """Pack a clique's free calls as low as its least separation allows, on the channels open to any of its cells."""
    cells = sorted(cell for cell in clique if network.free_demand[cell])
    if not cells:
        return make_bound("trivial", 0)
    gaps = network.matrix(cells)
    single = np.flatnonzero(network.free_demand[cells] == 1)
    gaps[single, single] = gaps.max()  # one call has nothing of its own cell to keep away from
    gap, left, channel = int(gaps.min()), int(network.free_demand[cells].sum()), 0
    for low, high in _barred_to_all(network, cells):
        fitting = max(0, -((channel - low) // gap))
        if fitting >= left:
            break
        left -= fitting
        channel = max(channel + fitting * gap, high)
    kind = "cosite" if len(cells) == 1 else "clique"
    return make_bound(kind, channel + gap * (left - 1) + 1, [network.labels[cell] for cell in cells], separation=gap)


def _barred_to_all(network: Network, cells: list[int]) -> list[tuple[int, int]]:
    events = sorted(event for cell in cells for low, high in network.barred(cell) for event in ((low, 1), (high, -1)))
    ranges, depth = [], 0
    for k, (channel, change) in enumerate(events):
        depth += change
        if depth == len(cells):
            ranges.append((channel, events[k + 1][0]))
    return ranges
