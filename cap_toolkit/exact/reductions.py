"""Cells that an exact method can leave out, because they fit whatever the others do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..model.network import Ints, Network
from ..model.rules import WITH_DUPLEX, can_take

HONOURS = WITH_DUPLEX
"""A cell of a duplex pair is never peeled, so `fit` keeps these rules. Nothing is peeled off a network with another."""
_MAX_ROUNDS = 40  # each round reads the whole network, and a long chain would give up only its two ends


def peel(network: Network, span: int) -> tuple[set[int], list[int]]:
    """The cells that matter at this span, and the others in an order in which `fit` finds room for each.

    A neighbour's call at separation c takes at most 2c − 1 channels from a cell. If enough are left even so, the cell
    can wait until last; and without it, its neighbours may be able to wait too. In plain graph colouring, these are
    the vertices with fewer neighbours than there are colours.
    """
    arrays, demand = network.arrays, network.free_demand
    own_need = network.cosite * (demand - 1) + 1
    spare_channels = span - network.barred_counts(span) - own_need
    spare_channels[list(network.partners)] = -1
    taken_over_edge = (2 * arrays.separation - 1) * demand[arrays.neighbour]
    taken_over_edge[arrays.first_edge[:-1]] = 0  # a cell's first edge leads to itself
    kept = demand > 0
    peeled: list[int] = []
    for _ in range(_MAX_ROUNDS if can_take(network, HONOURS) else 0):
        taken_by_kept = np.add.reduceat(taken_over_edge * kept[arrays.neighbour], arrays.first_edge[:-1])
        can_wait = kept & (taken_by_kept <= spare_channels)
        if not can_wait.any():
            break
        peeled += np.flatnonzero(can_wait).tolist()
        kept &= ~can_wait
    return set(np.flatnonzero(kept).tolist()), peeled[::-1]


def fit(network: Network, cell: int, placed: Mapping[int, Sequence[int]]) -> list[int]:
    """The lowest channels for a cell's free calls, beside those of the cells already placed."""
    return network.lowest_channels(cell, int(network.free_demand[cell]), lambda other: placed.get(other, ()))


def joined(placed: Mapping[int, Sequence[int]]) -> Ints:
    """The channel of each free call, from the channels of each cell."""
    return np.array([channel for cell in sorted(placed) for channel in placed[cell]], dtype=np.int64)
