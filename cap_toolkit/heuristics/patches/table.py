"""A patch: a few neighbouring cells whose calls may move while the rest of the plan stands still.

The plan never has a clash, but a call may be waiting for a channel. A move puts one call on a channel, and evicts the
calls that it would clash with. Each placed call has a weight, and so has each home. A table holds the weight that
each move would lose, so that choosing a channel reads one row.

Say that cells A and B must be 2 apart, and B has a call of weight 10 on its home, channel 4, of weight 3. Then A's row
has 13 on channels 3, 4 and 5. If channel 5 is a home of A with a weight of 3, that entry is 10.

annealing.py and repair.py choose the moves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.homes import NO_CHANNEL, NO_HOME, Homes
from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import Int32s, Words, helper, inline, kernel, random_below
from ..inner.unsigned import signed, unsigned
from ..keeping import find_home

CELLS, CALLS, WAITING, KEPT, BEST_WAITING, BEST_KEPT, SAVED_AT, MOVES = range(8)
"""The entries of `Patch.status`. The first six count the patch's cells and calls: KEPT is for those on a home."""
CLOSED = 1 << 29
"""The loss of a channel that a cell may not use. It leaves room in 32 bits for the weight of many calls."""
_OUTSIDE = -1


class Patch(NamedTuple):
    """A whole plan, and the patch of it that is open.

    The patch has the cells ``cells[: status[CELLS]]``, whose calls are ``calls[: status[CALLS]]``. `row_of` gives
    each one's place in `cells`. ``loss[row * width + f]`` is the weight that a call of that cell would evict from
    channel f, less the weight of f as a home. ``best[k]`` is the channel of ``calls[k]`` in the best plan that the
    patch has passed through. `home_of` has the home that each call is on, and `is_held` marks those homes.
    `left_from` and `left_at` have the channel that each call last left, and the move at which it did.
    """

    width: int
    channel: Ints
    cells: Ints
    row_of: Ints
    calls: Ints
    best: Ints
    loss: Int32s
    weight: Ints
    home_weight: Ints
    home_of: Ints
    is_held: Ints
    left_from: Ints
    left_at: Ints
    status: Ints
    random: Words


def make_patch(network: Network, homes: Homes, channels: Ints, width: int, rows: int, random: Words) -> Patch:
    """A copy of a plan, with a table that has room for patches of `rows` cells on the lowest `width` channels."""
    calls, best, weight, home_of, left_from, left_at = np.zeros((6, network.free_calls), dtype=np.int64)
    home_weight, is_held = np.zeros((2, len(homes.channel)), dtype=np.int64)
    return Patch(
        width=width,
        channel=channels.copy(),
        cells=np.zeros(rows, dtype=np.int64),
        row_of=np.full(network.cells, _OUTSIDE, dtype=np.int64),
        calls=calls,
        best=best,
        loss=np.zeros(rows * width, dtype=np.int32),
        weight=weight,
        home_weight=home_weight,
        home_of=home_of,
        is_held=is_held,
        left_from=left_from,
        left_at=left_at,
        status=np.zeros(MOVES + 1, dtype=np.int64),
        random=random,
    )


def best_score(patch: Patch) -> tuple[int, int]:
    """The lower, the better: first the fewest waiting calls, and then the most homes kept."""
    return int(patch.status[BEST_WAITING]), -int(patch.status[BEST_KEPT])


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


@kernel
def open_patch(
    arrays: Arrays, homes: Homes, patch: Patch, centre: int, most_cells: int, weight: int, home_weight: int
) -> None:
    """Begin on a patch around one cell, with the same weight for each of its calls, and for each of its homes."""
    status = patch.status
    _grow(arrays, patch, centre, most_cells)
    status[CALLS] = 0
    for row in range(status[CELLS]):
        cell = patch.cells[row]
        for home in range(homes.first[cell], homes.first[cell + 1]):
            patch.home_weight[home], patch.is_held[home] = home_weight, 0
        _clear_row(arrays, homes, patch, row)
        for call in range(arrays.first_call[cell], arrays.first_call[cell + 1]):
            patch.weight[call], patch.home_of[call], patch.left_from[call] = weight, NO_HOME, NO_CHANNEL
            patch.calls[status[CALLS]] = call
            status[CALLS] += 1
    status[WAITING], status[KEPT] = status[CALLS], 0
    for k in range(status[CALLS]):
        call = patch.calls[k]
        if patch.channel[call] != NO_CHANNEL:
            _place(arrays, homes, patch, call, patch.channel[call])
    _save_best(patch)


@helper
def _grow(arrays: Arrays, patch: Patch, centre: int, most_cells: int) -> None:
    """Take the cells around the centre, breadth first. Each cell's neighbours are taken from a random one onwards."""
    patch.cells[0], patch.row_of[centre] = centre, 0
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
def _clear_row(arrays: Arrays, homes: Homes, patch: Patch, row: int) -> None:
    """Fill a row as if the patch had no calls. It is closed where the cell is barred, or near a call outside."""
    cell, width = patch.cells[row], patch.width
    loss = patch.loss[row * width : (row + 1) * width]
    for channel in range(width):
        loss[channel] = 0
    for home in range(homes.first[cell], homes.first[cell + 1]):
        loss[homes.channel[home]] = -patch.home_weight[home]
    for bar in range(arrays.first_bar[cell], arrays.end_bar[cell]):
        for channel in range(arrays.barred_low[bar], min(width, arrays.barred_high[bar])):
            loss[channel] = CLOSED
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other, gap = arrays.neighbour[edge], arrays.separation[edge]
        if patch.row_of[other] == _OUTSIDE:
            for call in range(arrays.first_call[other], arrays.first_call[other + 1]):
                theirs = patch.channel[call]
                if theirs != NO_CHANNEL:
                    for channel in range(max(0, theirs - gap + 1), min(width, theirs + gap)):
                        loss[channel] = CLOSED


@helper
def move(arrays: Arrays, homes: Homes, patch: Patch, call: int, channel: int) -> None:
    """Put a call on a channel that is not closed, and evict those that clash with it."""
    cell = arrays.cell_of[call]
    if patch.channel[call] != NO_CHANNEL:
        _lift(arrays, patch, call)
    home = find_home(homes, cell, channel)
    loss_when_clear = 0 if home == NO_HOME else -patch.home_weight[home]
    entry = patch.row_of[cell] * patch.width + channel
    edge = arrays.first_edge[cell]
    while patch.loss[entry] != loss_when_clear:
        other, gap = arrays.neighbour[edge], arrays.separation[edge]
        for theirs in range(unsigned(arrays.first_call[other]), unsigned(arrays.first_call[other + 1])):
            if abs(patch.channel[theirs] - channel) < gap and patch.channel[theirs] != NO_CHANNEL:
                _lift(arrays, patch, signed(theirs))
        edge += 1
    _place(arrays, homes, patch, call, channel)
    _save_if_best(patch)


@inline
def add_loss(patch: Patch, row: int, channel: int, gap: int, amount: int) -> None:
    """Add to the loss of a row's channels that are less than `gap` from a channel."""
    start = row * patch.width
    low, high = start + max(0, channel - gap + 1), start + min(patch.width, channel + gap)
    for entry in range(unsigned(low), unsigned(max(low, high))):
        patch.loss[entry] += amount


@helper
def _charge_neighbours(arrays: Arrays, patch: Patch, call: int, amount: int) -> None:
    """Add to the loss of each channel that would clash with a call."""
    cell, channel = arrays.cell_of[call], patch.channel[call]
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        row = patch.row_of[unsigned(arrays.neighbour[edge])]
        if row != _OUTSIDE:
            add_loss(patch, row, channel, arrays.separation[edge], amount)


@inline
def _place(arrays: Arrays, homes: Homes, patch: Patch, call: int, channel: int) -> None:
    home, weight = find_home(homes, arrays.cell_of[call], channel), patch.weight[call]
    patch.channel[call], patch.home_of[call] = channel, home
    patch.status[WAITING] -= 1
    if home != NO_HOME:
        weight += patch.home_weight[home]
        patch.is_held[home] = 1
        patch.status[KEPT] += 1
    _charge_neighbours(arrays, patch, call, weight)


@inline
def _lift(arrays: Arrays, patch: Patch, call: int) -> None:
    """The inverse of `_place`. So a weight may change only while its call waits, or its home is not held."""
    home, weight = patch.home_of[call], patch.weight[call]
    if home != NO_HOME:
        weight += patch.home_weight[home]
        patch.is_held[home] = 0
        patch.status[KEPT] -= 1
    _charge_neighbours(arrays, patch, call, -weight)
    patch.status[WAITING] += 1
    patch.left_from[call], patch.left_at[call] = patch.channel[call], patch.status[MOVES]
    patch.channel[call], patch.home_of[call] = NO_CHANNEL, NO_HOME


@inline
def _save_if_best(patch: Patch) -> None:
    """A plan as good as the best replaces it too, so that the search drifts over a plateau.

    But it does so only once in as many moves as there are calls, since each saving copies them all.
    """
    status = patch.status
    if status[WAITING] == status[BEST_WAITING] and status[KEPT] == status[BEST_KEPT]:
        is_wanted = status[MOVES] - status[SAVED_AT] >= status[CALLS]
    elif status[WAITING] == status[BEST_WAITING]:
        is_wanted = status[KEPT] > status[BEST_KEPT]
    else:
        is_wanted = status[WAITING] < status[BEST_WAITING]
    if is_wanted:
        _save_best(patch)


@helper
def _save_best(patch: Patch) -> None:
    status = patch.status
    for k in range(status[CALLS]):
        patch.best[k] = patch.channel[patch.calls[k]]
    status[BEST_WAITING], status[BEST_KEPT], status[SAVED_AT] = status[WAITING], status[KEPT], status[MOVES]


@inline
def draw_channel(patch: Patch, row: int, most_loss: int) -> int:
    """A random one of a row's channels that lose no more than `most_loss`, or NO_CHANNEL."""
    start, limit, choices = unsigned(row * patch.width), np.int32(most_loss), np.int32(0)
    for channel in range(unsigned(patch.width)):  # in 32 bits throughout, so that the loop is vectorised
        choices = np.int32(choices + np.int32(patch.loss[start + channel] <= limit))
    if choices == 0:
        return NO_CHANNEL
    to_pass, chosen = random_below(patch.random, signed(choices)), -1
    while to_pass >= 0:
        chosen += 1
        to_pass -= patch.loss[start + unsigned(chosen)] <= limit
    return chosen
