"""Choose the cells to work on. A bound for some of a network's cells holds for all of it.

The *region* is the most crowded thousand cells or so. A *subset* is a part of the region that is small enough for the
linear program. The first subset is the region's most crowded part, and it grows by the cells most tied to it.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Ints, Network

_REGION_CELLS = 1024
_SHARE_KEPT = 0.7  # of the cells, in each round of peeling a large network
_SECONDS_PER_PAIR = 2e-8


class Region(NamedTuple):
    """Cells of the network, their demands, and their separations with the co-site ones on the diagonal."""

    cells: Ints
    demand: Ints
    separations: Ints


def crowded_region(network: Network, widest_window: int) -> Generator[float, None, Region]:
    """Drop the cells with the least traffic around them, round by round. No separation counts past the window."""
    arrays, demand = network.arrays, network.demand
    # There is an entry for each edge, so narrow types spare a large network much memory.
    one = np.repeat(np.arange(network.cells, dtype=np.int32), np.diff(arrays.first_edge))
    two = arrays.neighbour.astype(np.int32)
    gap = np.minimum(arrays.separation, widest_window).astype(np.int8)
    cells = np.flatnonzero(demand)
    while True:
        inside = np.zeros(network.cells, dtype=bool)
        inside[cells] = True
        kept = inside[one] & inside[two]
        one, two, gap = one[kept], two[kept], gap[kept]
        yield _SECONDS_PER_PAIR * len(kept)
        if len(cells) <= _REGION_CELLS:
            break
        load = np.bincount(one, weights=gap * demand[two], minlength=network.cells)[cells]
        count = max(_REGION_CELLS, int(_SHARE_KEPT * len(cells)))
        cells = np.sort(cells[np.argsort(-load, kind="stable")[:count]])

    separations = np.zeros((len(cells), len(cells)), dtype=np.int64)
    separations[np.searchsorted(cells, one), np.searchsorted(cells, two)] = gap
    single = np.flatnonzero(demand[cells] == 1)
    separations[single, single] = widest_window  # one call is never in a window twice
    return Region(cells, demand[cells], separations)


def first_subset(region: Region, window: int, size: int) -> Ints:
    """Drop the cell with the least traffic around it until `size` are left. Returns their places in the region."""
    gaps = np.minimum(region.separations, window)
    load = (gaps @ region.demand).astype(float)
    for _ in range(len(load) - size):
        lightest = load.argmin()
        load -= gaps[lightest] * region.demand[lightest]
        load[lightest] = np.inf
    return np.flatnonzero(load < np.inf)


def newcomers(region: Region, window: int, subset: Ints, count: int) -> Ints:
    """The `count` cells outside the subset that its calls weigh on most."""
    outside = np.setdiff1d(np.arange(len(region.cells)), subset)
    load = region.demand[subset] @ np.minimum(region.separations[np.ix_(subset, outside)], window)
    return outside[np.argsort(-load, kind="stable")[:count]]
