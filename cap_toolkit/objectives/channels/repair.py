"""Weighted repair on a *palette*: the few channels that a plan may use. A move costs nothing for the others.

As in heuristics/repairs/plain.py, a move gives a waiting call the channel where the calls that it clashes with weigh
least. Those are evicted, wait in turn, and grow heavier. A duplex pair is placed and evicted as one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...heuristics.inner.costs import TABU
from ...model.network import Arrays, Ints
from ...runtime.jit.kernels import Words, helper, kernel, random_below

WAITING, MOVES = range(2)
"""The entries of `Repair.status`."""
NOWHERE = -1
_LONGEST_TENURE = 2  # moves after its own, for which a call is spared
_BARRED = 1 << 60


class Repair(NamedTuple):
    """Call c is on ``palette[place[c]]``, or it waits and its place is NOWHERE. Calls that are placed never clash.

    ``pool[: status[WAITING]]`` has the calls that wait, but only one of each duplex pair. A call's `mate` is the other
    call of its pair, at a `distance`; or else itself, at 0. ``is_open[place * cells + cell]`` says what a cell may use.
    """

    palette: Ints
    is_open: NDArray[np.bool_]
    mate: Ints
    distance: Ints
    place: Ints
    pool: Ints
    status: Ints
    weight: Ints
    tabu_until: Ints
    costs: Ints
    """Scratch space: the cost of each place for the call in hand, and then for its mate."""
    random: Words


@helper
def _charge(arrays: Arrays, state: Repair, cell: int, start: int) -> None:
    """Put at ``costs[start + place]`` the weight of the calls that a call of this cell would evict from each place."""
    palette, cells = state.palette, len(arrays.first_bar)
    for place in range(len(palette)):
        state.costs[start + place] = 0 if state.is_open[place * cells + cell] else _BARRED
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other, gap = arrays.neighbour[edge], arrays.separation[edge]
        for call in range(arrays.first_call[other], arrays.first_call[other + 1]):
            place = state.place[call]
            if place != NOWHERE:
                channel = palette[place]
                cost = state.weight[call] + TABU * (state.tabu_until[call] >= state.status[MOVES])
                while place > 0 and channel - palette[place - 1] < gap:
                    place -= 1
                while place < len(palette) and palette[place] - channel < gap:
                    state.costs[start + place] += cost
                    place += 1


@helper
def _put(arrays: Arrays, state: Repair, call: int, place: int, tabu_until: int) -> None:
    cell, channel = arrays.cell_of[call], state.palette[place]
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other, gap = arrays.neighbour[edge], arrays.separation[edge]
        for rival in range(arrays.first_call[other], arrays.first_call[other + 1]):
            if state.place[rival] != NOWHERE and abs(state.palette[state.place[rival]] - channel) < gap:
                state.place[rival] = state.place[state.mate[rival]] = NOWHERE
                state.weight[rival] = state.weight[state.mate[rival]] = state.weight[rival] + 1
                state.pool[state.status[WAITING]] = rival
                state.status[WAITING] += 1
    state.place[call], state.tabu_until[call] = place, tabu_until


@kernel
def repair(arrays: Arrays, state: Repair, moves: int) -> int:
    """Make moves until every call is placed. Returns the calls that waited, summed over the moves."""
    status, palette, size, waited = state.status, state.palette, len(state.palette), 0
    for _ in range(moves):
        if not status[WAITING]:
            break
        status[MOVES] += 1
        waited += status[WAITING]
        turn = random_below(state.random, status[WAITING])
        call = state.pool[turn]
        mate, distance = state.mate[call], state.distance[call]
        _charge(arrays, state, arrays.cell_of[call], 0)
        if mate != call:
            _charge(arrays, state, arrays.cell_of[mate], size)
        least, ties, chosen, chosen_for_mate = _BARRED - 1, 0, NOWHERE, NOWHERE
        for side in range(2 if distance else 1):
            other = 0
            for place in range(size):
                wanted = palette[place] + (distance if side else -distance)
                while other < size - 1 and palette[other] < wanted:
                    other += 1
                cost = state.costs[place] + (state.costs[size + other] if mate != call else 0)
                if palette[other] == wanted and cost <= least:
                    least, ties = cost, ties + 1 if cost == least else 1
                    if ties == 1 or random_below(state.random, ties) == 0:
                        chosen, chosen_for_mate = place, other
        if chosen != NOWHERE:
            status[WAITING] -= 1
            state.pool[turn] = state.pool[status[WAITING]]
            tabu_until = status[MOVES] + random_below(state.random, _LONGEST_TENURE + 1)
            _put(arrays, state, call, chosen, tabu_until)
            if mate != call:
                _put(arrays, state, mate, chosen_for_mate, tabu_until)
    return waited
