"""Find twins, and merge them into single cells.

Papers and converters often write a network call by call: a site with three calls becomes three cells. Those cells are
*twins*: they interfere with each other, have the same separation from every other cell, and have the same channels
closed to them. Twins are one cell with their summed demand, whose co-site separation is their mutual one. The merged
network has the same plans, and shows the bounds and the searches a structure that was hidden.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .network import Arrays, Ints, Network, freeze
from .rules import SEPARATIONS_AND_BARS, can_take

HONOURS = SEPARATIONS_AND_BARS
"""The rules in which twins are seen to agree. A network with another is not merged."""

Hashes = NDArray[np.uint64]


class Merger(NamedTuple):
    """A merged network, each of whose cells has the label of its first member.

    The original cell i is part of the merged cell ``group[i]``. The merged free call k is the original ``call[k]``.
    """

    network: Network
    group: Ints
    call: Ints


def merge_twins(network: Network) -> Merger | None:
    """The network with its twins merged, or None if it has none. The work is about linear in the edges."""
    if not can_take(network, HONOURS):
        return None
    first_twin = _first_twins(network)
    is_first = first_twin == np.arange(network.cells)
    if is_first.all():
        return None
    group = (np.cumsum(is_first) - 1)[first_twin]
    firsts = np.flatnonzero(is_first)
    demand = np.bincount(group, weights=network.demand).astype(np.int64)
    fixed: dict[int, list[int]] = {}
    for cell, channels in network.fixed.items():
        fixed.setdefault(int(group[cell]), []).extend(channels)
    merged = replace(
        network,
        labels=tuple(network.labels[cell] for cell in firsts.tolist()),
        demand=demand,
        fixed={cell: sorted(channels) for cell, channels in fixed.items()},
        arrays=_merged_arrays(network, group, firsts),
    )
    return Merger(merged, group, call=np.argsort(group[network.arrays.cell_of], kind="stable"))


def merge_near_twins(network: Network) -> Merger | None:
    """Open every channel that is not blocked everywhere, and merge the cells that this makes twins.

    The merged network has more plans than the original, so it serves only for bounds.
    """
    low, high = np.array(network.blocked_everywhere, dtype=np.int64).reshape(-1, 2).T
    first_bar, end_bar = np.zeros(network.cells, dtype=np.int64), np.full(network.cells, len(low))
    opened = network.arrays._replace(first_bar=first_bar, end_bar=end_bar, barred_low=low, barred_high=high)
    return merge_twins(replace(network, arrays=freeze(opened)))


def _first_twins(network: Network) -> Ints:
    """For each cell, the lowest of its twins, or the cell itself.

    A cell's *signature* is the sum of a hash of each (neighbour, separation). Two neighbours that are c apart are twins
    when their signatures agree once each has added (itself, c). By chance that happens to one pair in 2**64; even then
    no answer is wrong, since plans are checked on the user's own network and certificates hold for any merging.
    """
    arrays = network.arrays
    if not network.cells:
        return np.zeros(0, dtype=np.int64)
    starts = arrays.first_edge[:-1]
    cell, other, gap = _cell_of_each_edge(arrays), arrays.neighbour, arrays.separation
    as_seen_by_cell = hash_pairs(other, gap)
    signature = np.add.reduceat(as_seen_by_cell, starts) - as_seen_by_cell[starts] + hash_closed_channels(arrays)
    twins = signature[cell] + hash_pairs(cell, gap) == signature[other] + as_seen_by_cell
    edges = np.flatnonzero(twins & (other < cell))

    def can_merge(cells: Ints) -> NDArray[np.bool_]:
        """Its own calls must be as far apart as the twins are. A cell with nothing to decide is left alone."""
        own_calls_agree = (network.demand[cells] == 1) | (network.cosite[cells] == gap[edges])
        return own_calls_agree & (network.free_demand[cells] > 0)

    edges = edges[can_merge(cell[edges]) & can_merge(other[edges])]
    first_twin = np.arange(network.cells)
    np.minimum.at(first_twin, cell[edges], other[edges])
    return first_twin


def _merged_arrays(network: Network, group: Ints, firsts: Ints) -> Arrays:
    """The first member of each group speaks for it: keep the edges between those."""
    arrays = network.arrays
    cell, other = _cell_of_each_edge(arrays), arrays.neighbour
    is_first = firsts[group] == np.arange(network.cells)
    kept = is_first[cell] & is_first[other]
    first_edge = np.concatenate(([0], np.cumsum(np.bincount(group[cell[kept]]))))
    separation = arrays.separation[kept]
    between_twins = (group[cell] == group[other]) & (cell != other)
    separation[first_edge[group[cell[between_twins]]]] = arrays.separation[between_twins]  # the co-site separations
    free_demand = np.bincount(group, weights=network.free_demand).astype(np.int64)
    merged = arrays._replace(
        first_call=np.concatenate(([0], np.cumsum(free_demand))),
        cell_of=np.repeat(np.arange(len(firsts)), free_demand),
        first_edge=first_edge,
        neighbour=group[other[kept]],
        separation=separation,
        first_bar=arrays.first_bar[firsts],
        end_bar=arrays.end_bar[firsts],
    )
    return freeze(merged)


def _cell_of_each_edge(arrays: Arrays) -> Ints:
    return np.repeat(np.arange(len(arrays.first_edge) - 1), np.diff(arrays.first_edge))


def hash_closed_channels(arrays: Arrays) -> Hashes:
    """For each cell, the sum of a hash of each of its barred ranges. The signs keep these apart from the edges."""
    sums = np.cumsum(hash_pairs(-1 - arrays.barred_low, arrays.barred_high), dtype=np.uint64)
    sums = np.concatenate((np.zeros(1, dtype=np.uint64), sums))
    return sums[arrays.end_bar] - sums[arrays.first_bar]


def hash_pairs(first: Ints, second: Ints) -> Hashes:
    """The mixing function of SplitMix64 (Steele, Lea and Flood 2014). All sums and products wrap around."""
    mixed = first.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + second.view(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    return mixed ^ (mixed >> np.uint64(31))
