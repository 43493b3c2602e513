"""Weighted repair on a patch, held close to today's plan if there is one.

A waiting call takes a channel where the calls that it evicts weigh little, and gains weight itself. So the calls that
are hard to place come to push the easy ones aside. Left alone, that would soon retune everything. So whenever too few
homes are kept, the next move sends a call back to a vacant home, whatever it evicts there.

Say that the best plan so far is complete, and keeps 90 homes. Calls are then sent home until 91 are kept, and the
search tries to place those that this has evicted. If it succeeds, it has saved a retune.
"""

from __future__ import annotations

import math

import numpy as np

from ...model.homes import NO_CHANNEL, NO_HOME, Homes
from ...model.network import Arrays
from ...runtime.jit.kernels import helper, inline, kernel, random_below, random_fraction
from ..inner.unsigned import signed, unsigned
from .table import BEST_KEPT, BEST_WAITING, CALLS, CLOSED, KEPT, MOVES, WAITING, Patch, draw_channel, move

_MOST_LOSS = CLOSED // 2  # an entry above this is closed, whatever weights have been added to it or taken from it
_TABU = CLOSED // 4  # added to the loss of going straight back, so that this is a last resort
_TABU_MOVES = 3  # for a return home
_NOISE = 0.15  # a waiting call may lose more than it must: on average, this share of its own weight
_RANDOM_RETURNS = 0.05  # the share of returns that go to any vacant home, and not to the cheapest
_NO_CALL = -1


@kernel
def repair_patch(arrays: Arrays, homes: Homes, patch: Patch, allowance: int, moves: int) -> None:
    """Make moves, or stop early if no call waits and none can go home.

    While the best plan still has waiting calls, the search may give up `allowance` more homes than that plan has.
    """
    status = patch.status
    for _ in range(moves):
        status[MOVES] += 1
        homes_wanted = status[BEST_KEPT] - allowance if status[BEST_WAITING] else status[BEST_KEPT] + 1
        if (status[KEPT] < homes_wanted or not status[WAITING]) and _send_a_call_home(arrays, homes, patch):
            continue
        if not status[WAITING]:
            return
        _place_a_waiting_call(arrays, homes, patch)


@helper
def _place_a_waiting_call(arrays: Arrays, homes: Homes, patch: Patch) -> None:
    call = _random_waiting_call(patch)
    patch.weight[call] += 1
    row, left_from = patch.row_of[arrays.cell_of[call]], patch.left_from[call]
    is_tabu = 0 <= left_from < patch.width
    if is_tabu:
        patch.loss[row * patch.width + left_from] += _TABU
    noise = int(-_NOISE * patch.weight[call] * math.log(random_fraction(patch.random)))
    channel = draw_channel(patch, row, min(_least_loss(patch, row) + noise, _MOST_LOSS))
    if is_tabu:
        patch.loss[row * patch.width + left_from] -= _TABU
    if channel != NO_CHANNEL:
        move(arrays, homes, patch, call, channel)


@inline
def _random_waiting_call(patch: Patch) -> int:
    to_pass, k = random_below(patch.random, patch.status[WAITING]), -1
    while to_pass >= 0:
        k += 1
        to_pass -= patch.channel[unsigned(patch.calls[unsigned(k)])] == NO_CHANNEL
    return patch.calls[k]


@inline
def _least_loss(patch: Patch, row: int) -> int:
    start, least = unsigned(row * patch.width), np.int32(CLOSED)
    for channel in range(unsigned(patch.width)):
        least = min(least, patch.loss[start + channel])
    return signed(least)


@helper
def _send_a_call_home(arrays: Arrays, homes: Homes, patch: Patch) -> bool:
    """Move a call that is not at home to the vacant home that loses least. Returns whether there was one.

    The home gains weight, so that one that is lost again and again comes to be defended.
    """
    is_random = random_fraction(patch.random) < _RANDOM_RETURNS
    chosen_call, chosen_home, least, ties = _NO_CALL, NO_HOME, _MOST_LOSS, 0
    for k in range(unsigned(patch.status[CALLS])):
        call = patch.calls[k]
        if patch.home_of[unsigned(call)] != NO_HOME:
            continue
        cell = arrays.cell_of[call]
        for home in range(homes.first[cell], homes.first[cell + 1]):
            if patch.is_held[home]:
                continue
            loss = _loss_of_return(arrays, patch, call, homes.channel[home])
            if is_random and loss < _MOST_LOSS:
                loss = 0
            if loss < least:
                least, ties = loss, 0
            if loss == least:
                ties += 1
                if random_below(patch.random, ties) == 0:
                    chosen_call, chosen_home = call, home
    if chosen_call == _NO_CALL:
        return False
    channel = homes.channel[chosen_home]
    patch.home_weight[chosen_home] += 1
    patch.loss[patch.row_of[arrays.cell_of[chosen_call]] * patch.width + channel] -= 1
    move(arrays, homes, patch, chosen_call, channel)
    return True


@inline
def _loss_of_return(arrays: Arrays, patch: Patch, call: int, channel: int) -> int:
    """The table's entry, less the call's own weight if it is waiting, or if the entry counts it as evicted."""
    cell, present = arrays.cell_of[call], patch.channel[call]
    loss = signed(patch.loss[patch.row_of[cell] * patch.width + channel])
    if patch.left_from[call] == channel and patch.status[MOVES] - patch.left_at[call] <= _TABU_MOVES:
        loss += _TABU
    if present == NO_CHANNEL or abs(present - channel) < arrays.separation[arrays.first_edge[cell]]:
        loss -= patch.weight[call]
    return loss
