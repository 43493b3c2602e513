"""Anneal a patch of neighbouring cells while the rest of the plan stands still.

The plan never has a clash, but a call may be waiting for a channel. A placed call is worth `call_worth`, and
`home_worth` more if it is on a channel that its cell has today. A move puts one call on another channel and evicts the
calls that it would clash with. So a waiting call that evicts one call loses nothing, and the want of a channel
passes from cell to cell until it reaches one with room.

The moves are slice sampling (Neal 2003): draw the loss that the move may make, then choose evenly among the
channels that lose no more. A table holds what each channel would lose, so that a move reads one row.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.homes import NO_CHANNEL, Homes
from ..model.network import Arrays, Ints, Network
from ..runtime.counting import is_home
from ..runtime.kernels import Int32s, Words, helper, inline, kernel, random_below, random_fraction

CELLS, CALLS, SCORE, BEST_SCORE, SAVED_AT, MOVES = range(6)
"""The entries of `Patch.status`."""
WAITING_SCORE = 1 << 30
"""A score counts this for each waiting call, less 1 for each call at home. So a complete plan always scores lower."""
_CLOSED = 1 << 29  # a loss that no move accepts, and that leaves room in 32 bits for the worth of many calls
_OUTSIDE = -1


class Patch(NamedTuple):
    """A plan, and the patch of it that is being annealed.

    The patch has the cells ``cells[: status[CELLS]]``, whose calls are ``calls[: status[CALLS]]``. `row_of` gives
    each one's place in `cells`. ``loss[row * width + f]`` is the worth of the calls that a call of that cell would
    evict from channel f, less the worth of f as a home. ``best[k]`` is the channel of ``calls[k]`` in the best
    plan that the patch has passed through.
    """

    channel: Ints
    cells: Ints
    row_of: Ints
    calls: Ints
    best: Ints
    loss: Int32s
    status: Ints
    random: Words


class Terms(NamedTuple):
    """The channels that a patch may use, and what its calls are worth."""

    width: int
    call_worth: int
    home_worth: int


def make_patch(network: Network, channels: Ints, table_size: int, random: Words) -> Patch:
    return Patch(
        channel=channels.copy(),
        cells=np.zeros(network.cells, dtype=np.int64),
        row_of=np.full(network.cells, _OUTSIDE, dtype=np.int64),
        calls=np.zeros(network.free_calls, dtype=np.int64),
        best=np.zeros(network.free_calls, dtype=np.int64),
        loss=np.zeros(table_size, dtype=np.int32),
        status=np.zeros(MOVES + 1, dtype=np.int64),
        random=random,
    )


@inline
def _add_loss(patch: Patch, width: int, row: int, channel: int, gap: int, amount: int) -> None:
    """Add to the loss of a row's channels that are less than `gap` from a channel."""
    low, high = row * width + max(0, channel - gap + 1), row * width + min(width, channel + gap)
    for entry in range(np.uint64(low), np.uint64(max(low, high))):  # an unsigned index is not tested for wrapping
        patch.loss[entry] += amount


@helper
def _account(arrays: Arrays, homes: Homes, patch: Patch, terms: Terms, call: int, sign: int) -> None:
    """Enter a placed call in the table and the score, with a `sign` of 1; or take it out, with −1."""
    cell, channel = arrays.cell_of[call], patch.channel[call]
    at_home = is_home(homes, cell, channel)
    worth = terms.call_worth + terms.home_worth * at_home
    patch.status[SCORE] -= sign * (WAITING_SCORE + at_home)
    for edge in range(np.uint64(arrays.first_edge[cell]), np.uint64(arrays.first_edge[cell + 1])):
        row = patch.row_of[np.uint64(arrays.neighbour[edge])]
        if row != _OUTSIDE:
            _add_loss(patch, terms.width, row, channel, arrays.separation[edge], sign * worth)


@helper
def _grow(arrays: Arrays, patch: Patch, seed: int, most_cells: int) -> None:
    """Take the cells around a seed, breadth first. Each cell's neighbours are taken from a random one onwards."""
    patch.cells[0], patch.row_of[seed] = seed, 0
    size, visited = 1, 0
    while visited < size < most_cells:
        first = arrays.first_edge[patch.cells[visited]]
        degree = arrays.first_edge[patch.cells[visited] + 1] - first
        offset = random_below(patch.random, degree)
        for k in range(degree):
            other = arrays.neighbour[first + (offset + k) % degree]
            has_calls = arrays.first_call[other + 1] > arrays.first_call[other]
            if patch.row_of[other] == _OUTSIDE and has_calls and size < most_cells:
                patch.cells[size], patch.row_of[other] = other, size
                size += 1
        visited += 1
    patch.status[CELLS] = size


@helper
def _clear_row(arrays: Arrays, homes: Homes, patch: Patch, terms: Terms, row: int) -> None:
    """Fill a row as if the patch had no calls. It is closed where the cell is barred, or near a call outside."""
    cell, width = patch.cells[row], terms.width
    loss = patch.loss[row * width : (row + 1) * width]
    for channel in range(width):
        loss[channel] = 0
    for home in range(homes.first[cell], homes.first[cell + 1]):
        if homes.channel[home] < width:
            loss[homes.channel[home]] = -terms.home_worth
    for bar in range(arrays.first_bar[cell], arrays.end_bar[cell]):
        for channel in range(arrays.barred_low[bar], min(width, arrays.barred_high[bar])):
            loss[channel] = _CLOSED
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other, gap = arrays.neighbour[edge], arrays.separation[edge]
        if patch.row_of[other] == _OUTSIDE:
            for call in range(arrays.first_call[other], arrays.first_call[other + 1]):
                theirs = patch.channel[call]
                if theirs != NO_CHANNEL:
                    for channel in range(max(0, theirs - gap + 1), min(width, theirs + gap)):
                        loss[channel] = _CLOSED


@helper
def _save_best(patch: Patch) -> None:
    for k in range(patch.status[CALLS]):
        patch.best[k] = patch.channel[patch.calls[k]]
    patch.status[BEST_SCORE], patch.status[SAVED_AT] = patch.status[SCORE], patch.status[MOVES]


@kernel
def open_patch(arrays: Arrays, homes: Homes, patch: Patch, terms: Terms, seed: int, most_cells: int) -> None:
    """Begin on a patch around a seed. The table must have room for `most_cells` rows."""
    status = patch.status
    _grow(arrays, patch, seed, most_cells)
    status[CALLS] = 0
    for row in range(status[CELLS]):
        _clear_row(arrays, homes, patch, terms, row)
        for call in range(arrays.first_call[patch.cells[row]], arrays.first_call[patch.cells[row] + 1]):
            patch.calls[status[CALLS]] = call
            status[CALLS] += 1
    status[SCORE] = status[CALLS] * WAITING_SCORE
    for k in range(status[CALLS]):
        if patch.channel[patch.calls[k]] != NO_CHANNEL:
            _account(arrays, homes, patch, terms, patch.calls[k], np.int64(1))
    _save_best(patch)


def best_plan(patch: Patch) -> Ints:
    """The whole plan, with the open patch at its best."""
    calls, channels = patch.status[CALLS], patch.channel.copy()
    channels[patch.calls[:calls]] = patch.best[:calls]
    return channels


def close_patch(patch: Patch) -> None:
    """Go back to the best plan of the patch, which is never worse than the one that it began with."""
    calls = patch.status[CALLS]
    patch.channel[patch.calls[:calls]] = patch.best[:calls]
    patch.row_of[patch.cells[: patch.status[CELLS]]] = _OUTSIDE


@inline
def _draw_channel(patch: Patch, width: int, row: int, most_loss: int) -> int:
    """A random one of a row's channels that lose no more than `most_loss`, or NO_CHANNEL."""
    start, limit, choices = np.uint64(row * width), np.int32(most_loss), np.int32(0)
    for channel in range(np.uint64(width)):
        choices = np.int32(choices + np.int32(patch.loss[start + channel] <= limit))
    if choices == 0:
        return NO_CHANNEL
    left, chosen = random_below(patch.random, choices), -1
    while left >= 0:
        chosen += 1
        left -= patch.loss[start + np.uint64(chosen)] <= limit
    return chosen


@inline
def _choose_channel(arrays: Arrays, homes: Homes, patch: Patch, terms: Terms, call: int, most_loss: int) -> int:
    """Where a call goes next, which may be where it is. A placed call is not in its own way."""
    cell, present = arrays.cell_of[call], patch.channel[call]
    row = patch.row_of[cell]
    if present == NO_CHANNEL:
        return _draw_channel(patch, terms.width, row, most_loss + terms.call_worth)
    home_worth = terms.home_worth * is_home(homes, cell, present)
    cosite = arrays.separation[arrays.first_edge[cell]]
    _add_loss(patch, terms.width, row, present, cosite, -terms.call_worth - home_worth)
    chosen = _draw_channel(patch, terms.width, row, most_loss - home_worth)
    _add_loss(patch, terms.width, row, present, cosite, terms.call_worth + home_worth)
    return chosen


@helper
def _move(arrays: Arrays, homes: Homes, patch: Patch, terms: Terms, call: int, channel: int) -> None:
    """Put a call on a channel, and evict those that clash with it."""
    cell = arrays.cell_of[call]
    if patch.channel[call] != NO_CHANNEL:
        _account(arrays, homes, patch, terms, call, np.int64(-1))
        patch.channel[call] = NO_CHANNEL
    entry = patch.row_of[cell] * terms.width + channel
    loss_when_clear = -terms.home_worth * is_home(homes, cell, channel)
    edge = arrays.first_edge[cell]
    while patch.loss[entry] != loss_when_clear:
        other, gap = np.uint64(arrays.neighbour[edge]), arrays.separation[edge]
        for theirs in range(np.uint64(arrays.first_call[other]), np.uint64(arrays.first_call[other + np.uint64(1)])):
            if abs(patch.channel[theirs] - channel) < gap and patch.channel[theirs] != NO_CHANNEL:
                _account(arrays, homes, patch, terms, np.int64(theirs), np.int64(-1))
                patch.channel[theirs] = NO_CHANNEL
        edge += 1
    patch.channel[call] = channel
    _account(arrays, homes, patch, terms, call, np.int64(1))


@kernel
def anneal(arrays: Arrays, homes: Homes, patch: Patch, terms: Terms, temperature: float, moves: int) -> None:
    """Make moves at one temperature, which is in units of worth.

    A plan as good as the best replaces it too, so that the search drifts over a plateau; but only once in a sweep
    of the calls, since each saving copies them all.
    """
    status = patch.status
    for _ in range(moves):
        status[MOVES] += 1
        call = patch.calls[random_below(patch.random, status[CALLS])]
        most_loss = int(-temperature * math.log(random_fraction(patch.random)))
        channel = _choose_channel(arrays, homes, patch, terms, call, most_loss)
        if channel != NO_CHANNEL and channel != patch.channel[call]:
            _move(arrays, homes, patch, terms, call, channel)
            is_due = status[MOVES] - status[SAVED_AT] >= status[CALLS]
            if status[SCORE] < status[BEST_SCORE] or (status[SCORE] == status[BEST_SCORE] and is_due):
                _save_best(patch)
