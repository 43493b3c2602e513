"""Cells that an exact method can leave out, because they fit whatever the others do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..model.network import Ints, Network

_MAX_ROUNDS = 40


def peel(network: Network, span: int) -> tuple[set[int], list[int]]:
    """The cells that matter at this span, and the others in an order in which `fit` finds room for each.

    A call of a neighbour takes at most 2c − 1 channels from a cell. If enough are left even so, the cell can
    wait until last; and without it, its neighbours may be able to wait too.
    """
    arrays, free = network.arrays, network.free_demand
    barred = np.concatenate(
        ([0], np.cumsum(np.minimum(arrays.barred_high, span) - np.minimum(arrays.barred_low, span)))
    )
    room = span - (barred[arrays.end_bar] - barred[arrays.first_bar]) - (network.cosite * (free - 1) + 1)
    shadow = (2 * arrays.separation - 1) * free[arrays.neighbour]
    shadow[arrays.first_edge[:-1]] = 0
    kept, peeled = free > 0, []
    for _ in range(_MAX_ROUNDS):
        easy = kept & (np.add.reduceat(shadow * kept[arrays.neighbour], arrays.first_edge[:-1]) <= room)
        if not easy.any():
            break
        peeled += np.flatnonzero(easy).tolist()
        kept &= ~easy
    return set(np.flatnonzero(kept).tolist()), peeled[::-1]


def fit(network: Network, cell: int, placed: Mapping[int, Sequence[int]]) -> list[int]:
    """The lowest channels for a cell's free calls, beside those of the cells already placed."""
    closed = network.barred(cell)
    for other, gap in network.neighbours(cell).items():
        closed += [(channel - gap + 1, channel + gap) for channel in placed.get(other, ())]
    closed.sort(reverse=True)
    own, channel = [], 0
    for _ in range(network.free_demand[cell]):
        while closed and closed[-1][0] <= channel:
            channel = max(channel, closed.pop()[1])
        own.append(channel)
        channel += int(network.cosite[cell])
    return own


def joined(placed: Mapping[int, Sequence[int]]) -> Ints:
    """The channel of each free call, from the channels of each cell."""
    return np.array([channel for cell in sorted(placed) for channel in placed[cell]], dtype=np.int64)
