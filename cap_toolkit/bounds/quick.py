"""The bounds that cost next to nothing: fixed channels, the co-site bound and the weighted clique bound.

The last two are one argument: n calls that are all g apart span at least g·(n − 1) + 1 channels, and more where some
channels are closed to them all.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..model.bound import make_bound
from ..model.channels import Range
from ..model.network import Arrays, Ints, Network
from ..model.restricted_bounds import restricted_bound
from ..runtime.jit.kernels import kernel
from ..runtime.run import Run
from .cliques import neighbourhood_loads
from .relaxations import full_separations

_MOST_EDGE_VISITS = 20_000_000  # for each level of separation, which takes some hundredths of a second
_SEPARATION_LEVELS = 6
_RESTRICTED_TRIES = 40  # with restrictions, the heaviest cell or clique need not be the one that reaches highest


def prove_quick_bounds(run: Run) -> None:
    network = run.network
    if network.fixed:
        highest = max(network.fixed, key=lambda cell: network.fixed[cell][-1])
        run.prove(make_bound("fixed", network.fixed_span, [network.labels[highest]]))
    if network.free_calls:
        tries = _RESTRICTED_TRIES if network.restricted else 1
        _prove_cosite_bounds(run, tries)
        _prove_clique_bounds(run, tries)


def _prove_cosite_bounds(run: Run, tries: int) -> None:
    """Try the cells that need the most channels by themselves; and then those that do with all their closed ones."""
    network, free = run.network, run.network.free_demand
    alone = network.cosite * (free - 1) + 1
    for need in (alone, alone + network.barred_counts()):
        for cell in np.argsort(np.where(free > 0, -need, 0), kind="stable")[:tries].tolist():
            prove_packing(run, [cell])


def _prove_clique_bounds(run: Run, tries: int) -> None:
    """For each of the lowest separations, try the heaviest greedy cliques whose calls are all that far apart."""
    network, arrays, free = run.network, run.network.arrays, run.network.free_demand
    seeds = np.argsort(-neighbourhood_loads(network), kind="stable")
    links, clique = np.zeros((2, network.cells), dtype=np.int64)
    for least in np.unique(network.separations_between_cells)[:_SEPARATION_LEVELS].tolist():
        weight = np.where((network.cosite >= least) | (free == 1), free, 0)
        loads = np.zeros_like(weight)
        clique_loads(arrays, weight, least, seeds[weight[seeds] > 0], links, clique, loads)
        for seed in np.argsort(-loads, kind="stable")[:tries].tolist():
            if loads[seed] and not run.expired:
                size = greedy_clique(arrays, weight, least, seed, links, clique)
                prove_packing(run, clique[:size].tolist())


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
        if visits > _MOST_EDGE_VISITS:
            return


def prove_packing(run: Run, clique: Sequence[int]) -> None:
    """Pack a clique's free calls as low as its least separation allows, on the channels open to any of its cells."""
    network = run.network
    cells = sorted(cell for cell in clique if network.free_demand[cell])
    if not cells:
        return
    gap, calls = int(full_separations(network, cells, network.free_demand).min()), int(network.free_demand[cells].sum())
    value = _packed_span(calls, gap, _closed_to_all(network, cells))
    if value <= run.checkable_bound.value:
        return
    kind = "cosite" if len(cells) == 1 else "clique"
    if value > _packed_span(calls, gap, closed=[]) or not network.fixed.keys().isdisjoint(cells):
        run.prove(restricted_bound(run.graph, network, kind, value, cells, separation=gap))
    else:
        run.prove(make_bound(kind, value, [network.labels[cell] for cell in cells], separation=gap))


def _packed_span(calls: int, gap: int, closed: list[Range]) -> int:
    """Fill each open stretch in turn, from channel 0 up."""
    channel = 0
    for low, high in closed:
        fitting = len(range(channel, low, gap))
        if fitting >= calls:
            break
        calls -= fitting
        channel = max(channel + fitting * gap, high)
    return channel + gap * (calls - 1) + 1


def _closed_to_all(network: Network, cells: list[int]) -> list[Range]:
    """Sweep over the ends of the cells' barred ranges, counting how many cells are barred."""
    ends = sorted(end for cell in cells for low, high in network.barred(cell) for end in ((low, +1), (high, -1)))
    ranges, barred_cells = [], 0
    for (channel, change), (next_channel, _) in pairwise(ends):
        barred_cells += change
        if barred_cells == len(cells):
            ranges.append((channel, next_channel))
    return ranges
