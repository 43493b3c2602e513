"""Let stable sets respect the channels that are closed to some cells, because they are blocked there or fixed nearby.

A *stretch* is a run of channels that are closed to the same cells. It joins the program as if it were one more cell,
with a call for each of its channels. It conflicts with the cells that it is closed to, and with every other stretch.
So a stable set that holds a stretch is one that may use the channels of that stretch.

Channels that are blocked everywhere are in no stretch. They hold no set, and are skipped when sets are counted.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.channels import Range
from ...model.network import Ints, Network
from .pricing import Flags

MOST_PLAN_ENTRIES = 10_000_000  # cells × channels, for `Stretches.plan`


class Stretches(NamedTuple):
    """Stretch k has the channels ``low[k]:high[k]``, counted from 0. ``closed[k, i]`` says that cell i may use none."""

    low: Ints
    high: Ints
    closed: Flags

    @property
    def size(self) -> int:
        return len(self.low)

    def lengths(self, span: int) -> Ints:
        """How many channels of each stretch lie within a span."""
        return np.clip(span - self.low, 0, self.high - self.low)

    def conflicts(self, between_cells: Flags) -> Flags:
        """Which of the stretches and cells conflict. The stretches come first."""
        between_stretches = ~np.eye(self.size, dtype=bool)
        return np.block([[between_stretches, self.closed], [self.closed.T, between_cells]])

    def plan(self, sets: Flags, channels: Ints, demand: Ints) -> Ints:
        """The channel of each call, from sets that cover the cells' demand and the stretches among the `channels`.

        Each stretch is filled with sets that hold it. The other sets take the lowest channels that are left.
        """
        channel_of_set = np.full(len(sets), -1)
        for stretch, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            own = channels[(low <= channels) & (channels < high)]
            channel_of_set[np.flatnonzero(sets[:, stretch])[: len(own)]] = own
        others = np.flatnonzero(channel_of_set < 0)
        channel_of_set[others] = np.setdiff1d(channels, channel_of_set)[: len(others)]

        rising = np.argsort(channel_of_set)
        members = sets[rising, self.size :]
        is_needed = members & (members.cumsum(axis=0) <= demand)  # a cell may be in more sets than it has calls
        _, position = np.nonzero(is_needed.T)
        return channel_of_set[rising][position]


def find_stretches(network: Network, cells: Ints, span: int, most: int) -> Stretches | None:
    """The stretches within a span that are closed to any of the cells, or None if there are more than `most`."""
    everywhere = _ends(network.blocked_everywhere)
    barred = [_ends(network.barred(cell)) for cell in cells.tolist()]
    ends = np.unique(np.concatenate(([0, span], everywhere, *barred)).clip(max=span))
    low, high = ends[:-1], ends[1:]
    is_closed_to_some = np.zeros(len(low), dtype=bool)
    for own in barred:
        is_closed_to_some |= _is_inside(own, low)
    kept = is_closed_to_some & ~_is_inside(everywhere, low)
    if np.count_nonzero(kept) > most:
        return None
    return Stretches(low[kept], high[kept], np.column_stack([_is_inside(own, low[kept]) for own in barred]))


def unblocked_channels(network: Network, span: int) -> Ints:
    """Those below the span that are not blocked everywhere."""
    return np.flatnonzero(~_is_inside(_ends(network.blocked_everywhere), np.arange(span)))


def span_around(blocked: Sequence[Range], channels: int) -> int:
    """The least span with so many channels that are not blocked.

    >>> span_around([(1, 3), (8, 9)], 4)  # the channels 0, 3, 4 and 5
    6
    """
    span = channels
    for low, high in blocked:
        if low < span:
            span += high - low
    return span


def _ends(ranges: Sequence[Range]) -> Ints:
    return np.array(ranges, dtype=np.int64).ravel()


def _is_inside(ends: Ints, channels: Ints) -> Flags:
    """A channel is in one of the ranges if an odd number of their ends are at or below it."""
    return np.searchsorted(ends, channels, side="right") % 2 == 1
