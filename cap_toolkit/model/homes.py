"""Today's plan as the methods see it. A *home* is a channel that a cell has today, and that a free call may keep.

Say that a cell has channels 1, 5 and 9 today, its demand is now 3, and channel 5 has been blocked. It has two homes,
and three retunes are *at stake*. One of those is *forced*, since it is there even if the cell keeps both homes.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .network import NO_CHANNEL, Ints, Network

NO_HOME = -1
"""Stands for a place in `Homes.channel`, for a call that is on none of its cell's homes."""


class Homes(NamedTuple):
    """The homes of cell i are ``channel[first[i]:first[i + 1]]``. They rise, and count from 0.

    ``at_stake[i]`` is the number of retunes in cell i if it keeps none of its homes. Each one kept saves one.
    """

    first: Ints
    channel: Ints
    at_stake: Ints


def homes_in(network: Network, today: Mapping[Hashable, Sequence[int]]) -> Homes:
    """The channels of today's plan that are still in the spectrum, not barred, and not fixed."""
    counts, channels, at_stake = [0], [], []
    needs = zip(network.labels, network.demand.tolist(), network.free_demand.tolist(), strict=True)
    for cell, (label, demand, free_demand) in enumerate(needs):
        held = [channel - network.first_channel for channel in today.get(label, ())]
        kept_anyway = set(held).intersection(network.fixed.get(cell, ()))
        at_stake.append(min(demand, len(held)) - len(kept_anyway))
        usable = sorted({channel for channel in held if 0 <= channel < network.width}) if free_demand else []
        if usable and network.restricted:
            usable = _not_barred(network, cell, usable)
        counts.append(len(usable))
        channels += usable
    return Homes(*(np.array(values, dtype=np.int64) for values in (np.cumsum(counts), channels, at_stake)))


def no_homes(network: Network) -> Homes:
    """The homes of a network that has no plan today."""
    return Homes(*(np.zeros(size, dtype=np.int64) for size in (network.cells + 1, 0, network.cells)))


def homes_below(homes: Homes, width: int) -> Homes:
    """The homes that are left in a narrower spectrum."""
    is_left = homes.channel < width
    left_before = np.concatenate(([0], np.cumsum(is_left)))
    return Homes(left_before[homes.first], homes.channel[is_left], homes.at_stake)


def homes_of(homes: Homes, cell: int) -> list[int]:
    return homes.channel[homes.first[cell] : homes.first[cell + 1]].tolist()


def forced_retunes(network: Network, homes: Homes) -> Ints:
    """The retunes of each cell if it keeps all the homes that it has calls for."""
    return homes.at_stake - np.minimum(network.free_demand, np.diff(homes.first))


def waiting_calls(network: Network, channels: Ints) -> Ints:
    """For each cell, its calls that have no channel."""
    return np.bincount(network.arrays.cell_of[channels == NO_CHANNEL], minlength=network.cells)


def _not_barred(network: Network, cell: int, channels: list[int]) -> list[int]:
    """A channel is barred when more of the cell's barred ranges have begun than have ended."""
    arrays = network.arrays
    bars = slice(arrays.first_bar[cell], arrays.end_bar[cell])
    begun = np.searchsorted(arrays.barred_low[bars], channels, side="right")
    ended = np.searchsorted(arrays.barred_high[bars], channels, side="right")
    return np.array(channels)[begun == ended].tolist()
