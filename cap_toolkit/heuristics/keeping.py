"""A first re-plan: keep what can be kept of today's plan, and fit the other calls around it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ..model.homes import NO_CHANNEL, NO_HOME, Homes
from ..model.network import Arrays, Ints, Network
from ..model.pair_fit import first_fit_with_pairs
from ..runtime.jit.kernels import inline, kernel
from .inner.bisection import first_at_least
from .paper.fea import first_fit, starting_order

ChannelLists = list[list[int]]
"""The channels of each cell's free calls."""


def first_plan(network: Network, homes: Homes) -> Ints:
    """The channel of each free call. One that finds no room in the spectrum has NO_CHANNEL."""
    if not len(homes.channel):
        channels = first_fit_with_pairs(network) if network.duplex else first_fit(network, starting_order(network))
        return np.where(channels < network.width, channels, NO_CHANNEL)
    kept = np.full(network.free_calls, NO_CHANNEL, dtype=np.int64)
    _keep_homes(network.arrays, homes, kept)
    placed = as_lists(network, kept)
    missing = {cell: demand - len(placed[cell]) for cell, demand in enumerate(network.free_demand.tolist())}
    fill(network, placed, missing, network.width)
    return as_channels(network, placed)


def fill(network: Network, placed: ChannelLists, missing: Mapping[int, int], width: int) -> list[int]:
    """Give each cell its `missing` calls on the lowest channels that fit. Returns the cells that lack room.

    The cells that miss most go first.
    """
    stuck = []
    for cell in sorted((cell for cell in missing if missing[cell] > 0), key=lambda cell: -missing[cell]):
        found = network.lowest_channels(cell, missing[cell], placed.__getitem__, width)
        placed[cell] = placed[cell] + found
        if len(found) < missing[cell]:
            stuck.append(cell)
    return stuck


def roomy_width(network: Network, homes: Homes) -> int:
    """A width that no search for fewer retunes need pass: any calls that are kept leave room in it for the rest.

    A duplex pair must find a channel that is closed to neither cell, and a partner may lie above a call that is kept.
    """
    highest = max(network.most_closed, int(homes.channel.max(initial=0)), network.fixed_span)
    if network.duplex:
        highest = max(highest, 2 * network.most_closed) + max(pair.distance for pair in network.duplex)
    return min(network.width, highest + 1)


def as_lists(network: Network, channels: Ints) -> ChannelLists:
    """A plan cell by cell, without the calls that have no channel."""
    values = channels.tolist()
    return [
        [channel for channel in values[start:end] if channel != NO_CHANNEL]
        for start, end in pairwise(network.arrays.first_call.tolist())
    ]


def as_channels(network: Network, placed: Sequence[Sequence[int]]) -> Ints:
    """The inverse of `as_lists`."""
    channels: list[int] = []
    for own, demand in zip(placed, network.free_demand.tolist(), strict=True):
        channels += own
        channels += [NO_CHANNEL] * (demand - len(own))
    return np.array(channels, dtype=np.int64)


@inline
def _fits(arrays: Arrays, channels: Ints, cell: int, channel: int) -> bool:
    """Whether a channel clashes with no placed call. Those of a cell come first and rise, so they are bisected."""
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other, gap = arrays.neighbour[edge], arrays.separation[edge]
        low, high = arrays.first_call[other], arrays.first_call[other + 1]
        while low < high:
            middle = (low + high) >> 1
            if channels[middle] == NO_CHANNEL or channels[middle] >= channel + gap:
                high = middle
            elif channels[middle] <= channel - gap:
                low = middle + 1
            else:
                return False
    return True


@kernel
def _keep_homes(arrays: Arrays, homes: Homes, channels: Ints) -> None:
    """Each cell in turn keeps its lowest homes that clash with none kept so far."""
    for cell in range(len(homes.at_stake)):
        call = arrays.first_call[cell]
        for home in range(homes.first[cell], homes.first[cell + 1]):
            if call < arrays.first_call[cell + 1] and _fits(arrays, channels, cell, homes.channel[home]):
                channels[call] = homes.channel[home]
                call += 1


def calls_at_home(network: Network, homes: Homes, channels: Ints) -> Ints:
    """For each cell, its calls that are on one of its homes."""
    kept = np.zeros(network.cells, dtype=np.int64)
    if len(homes.channel):
        _count_at_home(network.arrays, homes, channels, kept)
    return kept


@inline
def find_home(homes: Homes, cell: int, channel: int) -> int:
    """The place in `homes.channel` of a cell's home on a channel, or NO_HOME."""
    end = homes.first[cell + 1]
    place = first_at_least(homes.channel, homes.first[cell], end, channel)
    return place if place < end and homes.channel[place] == channel else NO_HOME


@kernel
def _count_at_home(arrays: Arrays, homes: Homes, channels: Ints, kept: Ints) -> None:
    for call in range(len(channels)):
        cell = arrays.cell_of[call]
        kept[cell] += find_home(homes, cell, channels[call]) != NO_HOME
