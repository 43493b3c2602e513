"""Simulated annealing on a patch, for `serve`. Every call has the same weight, and there are no homes.

A waiting call that evicts one call loses nothing. So the want of a channel passes freely from cell to cell, until it
reaches one with room. Placed calls move too, which opens new gaps.

The moves are slice sampling (Neal 2003): draw the loss that the move may make, then choose evenly among the channels
that lose no more.
"""

from __future__ import annotations

import math

from ...model.homes import NO_CHANNEL, Homes
from ...model.network import Arrays
from ...runtime.jit.kernels import inline, kernel, random_below, random_fraction
from .table import CALLS, MOVES, Patch, add_loss, draw_channel, move


@kernel
def anneal(arrays: Arrays, homes: Homes, patch: Patch, temperature: float, moves: int) -> None:
    """Make moves at one temperature, which is in units of weight."""
    for _ in range(moves):
        patch.status[MOVES] += 1
        call = patch.calls[random_below(patch.random, patch.status[CALLS])]
        most_loss = int(-temperature * math.log(random_fraction(patch.random)))
        channel = _choose_channel(arrays, patch, call, most_loss)
        if channel != NO_CHANNEL and channel != patch.channel[call]:
            move(arrays, homes, patch, call, channel)


@inline
def _choose_channel(arrays: Arrays, patch: Patch, call: int, most_loss: int) -> int:
    """Where a call goes next, which may be where it is. A placed call is not in its own way."""
    cell, present, weight = arrays.cell_of[call], patch.channel[call], patch.weight[call]
    row = patch.row_of[cell]
    if present == NO_CHANNEL:
        return draw_channel(patch, row, most_loss + weight)
    cosite = arrays.separation[arrays.first_edge[cell]]
    add_loss(patch, row, present, cosite, -weight)
    chosen = draw_channel(patch, row, most_loss)
    add_loss(patch, row, present, cosite, weight)
    return chosen
