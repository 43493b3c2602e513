"""Blocked, allowed and fixed channels: whether they make sense, and the ranges that they bar to the free calls."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .channels import ChannelSet, Range, merged
from .errors import InputError, shown


class FixedClash(InputError):
    """Two fixed channels are nearer than the separation of their cells."""


class Edges(NamedTuple):
    """The part of `Arrays` that holds the separations."""

    first_edge: NDArray[np.int64]
    neighbour: NDArray[np.int64]
    separation: NDArray[np.int64]

    def of(self, cell: int) -> Iterator[tuple[int, int]]:
        """Each neighbour with its separation, the cell itself first."""
        edges = slice(self.first_edge[cell], self.first_edge[cell + 1])
        return zip(self.neighbour[edges].tolist(), self.separation[edges].tolist(), strict=True)


class Bars(NamedTuple):
    """The part of `Arrays` that holds the barred ranges."""

    first_bar: NDArray[np.int64]
    end_bar: NDArray[np.int64]
    barred_low: NDArray[np.int64]
    barred_high: NDArray[np.int64]


def barred_ranges(
    first_channel: int,
    blocked_everywhere: ChannelSet,
    blocked: dict[int, ChannelSet],
    fixed: dict[int, list[int]],
    edges: Edges,
) -> Bars:
    """What each cell's free calls may not use, with `first_channel` as 0.

    A fixed channel 10 at a separation of 3 bars the channels 8 to 12. Cells with no ranges of their own share one
    copy of the global ones.
    """
    own_ranges = {cell: list(channels.ranges) for cell, channels in blocked.items()}
    for cell, channels in fixed.items():
        for other, gap in edges.of(cell):
            own_ranges.setdefault(other, []).extend((channel - gap + 1, channel + gap) for channel in channels)
    all_ranges = counted_from(first_channel, blocked_everywhere.ranges)
    first_bar = np.zeros(len(edges.first_edge) - 1, dtype=np.int64)
    end_bar = first_bar + len(all_ranges)
    for cell, own in own_ranges.items():
        first_bar[cell] = len(all_ranges)
        all_ranges += counted_from(first_channel, merged([*blocked_everywhere.ranges, *own]))
        end_bar[cell] = len(all_ranges)
    low, high = np.array(all_ranges, dtype=np.int64).reshape(-1, 2).T
    return Bars(first_bar=first_bar, end_bar=end_bar, barred_low=low, barred_high=high)


def counted_from(first_channel: int, ranges: Iterable[Range]) -> list[Range]:
    """Ranges with the first channel as 0, and without what lies below it."""
    return [(max(0, start - first_channel), end - first_channel) for start, end in ranges if end > first_channel]


def refuse_bad_fixed(
    place: str, fixed: list[int], demand: int, cosite: int, spectrum: range, blocked: Sequence[ChannelSet]
) -> None:
    """Refuse the sorted fixed channels of one cell if no plan could keep them."""
    if len(fixed) > demand:
        count = "1 fixed channel" if len(fixed) == 1 else f"{len(fixed)} fixed channels"
        raise InputError(f"{place} has {count} but a demand of {demand}. Raise the demand, or free some.")
    for channel in fixed:
        if channel not in spectrum:
            raise InputError(
                f"{place}: fixed channel {channel} is outside the spectrum. Free it, or widen the spectrum."
            )
        if any(channel in channels for channels in blocked):
            raise InputError(f"{place}: fixed channel {channel} is also blocked, or not allowed. Free it, or open it.")
    for lower, higher in pairwise(fixed):
        if higher - lower < cosite:
            raise InputError(
                f"{place}: fixed channels {lower} and {higher} clash; they must be {cosite} apart. Free one of them."
            )


def refuse_clashing_fixed(fixed: dict[int, list[int]], edges: Edges, labels: Sequence[Hashable]) -> None:
    """Refuse fixed channels of two cells that are too near. If any are, two that are next in order are."""
    for cell in fixed:
        for other, gap in edges.of(cell):
            if other <= cell or other not in fixed:
                continue
            calls = sorted((channel, owner) for owner in (cell, other) for channel in fixed[owner])
            for (lower, one), (higher, two) in pairwise(calls):
                if one != two and higher - lower < gap:
                    raise FixedClash(
                        f"Fixed channel {lower} of cell {shown(labels[one])} clashes with fixed channel {higher} "
                        f"of cell {shown(labels[two])}; they must be {gap} apart. Free one of them."
                    )
