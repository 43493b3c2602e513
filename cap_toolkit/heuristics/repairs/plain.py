"""Weighted repair on fixed channels. A move reads only a cell's neighbours, so it suits networks of any size.

A call with no channel *waits*. A move gives a waiting call the channel where the calls that it would clash with weigh
least, and evicts those, which then wait in turn. Each eviction makes a call heavier, so the calls that are hard to
place come to be left alone.

Say that a call would evict one call of weight 25 from channel 1, or two of weight 10 from channel 2. It takes channel
2, and those two now weigh 11 each.

On a *ring*, the highest channel is next to the lowest, so that the plan can be repeated.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints
from ...runtime.jit.kernels import Words, helper, inline, kernel, random_below
from ..inner.costs import START_WEIGHT, TABU, charge, cheapest_channel, halve
from ..inner.unsigned import unsigned

WAITING, MOVES, FEWEST_UNPLACED = range(3)
"""The entries of `Repair.status`."""
_LONGEST_TENURE = 2  # moves after its own, for which a call is spared
_UNPLACED = -(1 << 40)  # too far from every channel to clash


class Repair(NamedTuple):
    """The calls ``pool[: status[WAITING]]`` have no channel. The channels of the others never clash.

    A call is evicted only as a last resort up to move `tabu_until`. `steps` is the scratch space of inner/costs.py.
    """

    channel: Ints
    pool: Ints
    status: Ints
    weight: Ints
    tabu_until: Ints
    steps: Ints
    random: Words


def make_repair(channels: Ints, span: int, random: Words) -> Repair:
    """A plan, less the calls that lie outside a span."""
    pool, tabu_until = np.zeros((2, len(channels)), dtype=np.int64)
    weight, steps = np.full(len(channels), START_WEIGHT), np.zeros(span + 1, dtype=np.int64)
    state = Repair(
        channel=channels.copy(),
        pool=pool,
        status=np.array([0, 0, len(channels)]),
        weight=weight,
        tabu_until=tabu_until,
        steps=steps,
        random=random,
    )
    narrow(state, span)
    return state


def narrow(state: Repair, span: int) -> None:
    """Make the calls that lie outside a span wait."""
    state.channel[state.channel >= span] = _UNPLACED
    waiting = np.flatnonzero(state.channel < 0)
    state.pool[: len(waiting)], state.status[WAITING] = waiting, len(waiting)


@inline
def _calls_of(arrays: Arrays, cell: int) -> range:
    return range(unsigned(arrays.first_call[unsigned(cell)]), unsigned(arrays.first_call[unsigned(cell + 1)]))


@helper
def _charge_neighbours(arrays: Arrays, state: Repair, cell: int, span: int, ring: bool) -> None:
    """Charge each channel the weight of the calls that a call of this cell would evict from it."""
    move = state.status[MOVES]
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        gap = arrays.separation[edge]
        for call in _calls_of(arrays, arrays.neighbour[edge]):
            if state.channel[call] >= 0:
                low, high = state.channel[call] - gap + 1, state.channel[call] + gap
                cost = state.weight[call] + TABU * (state.tabu_until[call] >= move)
                charge(state.steps, max(0, low), min(span, high), cost)
                if ring:  # what sticks out at one end of the span comes in at the other
                    charge(state.steps, min(span, span + low), span, cost)
                    charge(state.steps, 0, max(0, high - span), cost)


@helper
def _evict(arrays: Arrays, state: Repair, cell: int, channel: int, period: int) -> None:
    """Make the calls that clash with a channel wait. `period` is the length of the ring, or 0 if there is none."""
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        gap = arrays.separation[edge]
        for call in _calls_of(arrays, arrays.neighbour[edge]):
            distance = abs(state.channel[call] - channel)
            if min(distance, abs(period - distance)) < gap:
                state.channel[call] = _UNPLACED
                state.weight[call] += 1
                state.pool[state.status[WAITING]] = call
                state.status[WAITING] += 1


@kernel
def repair(arrays: Arrays, state: Repair, span: int, ring: bool, moves: int, halving_period: int) -> None:
    """Make moves until every call is placed. On a ring, no separation may exceed the span.

    The weights are halved after every `halving_period` moves for each call.
    """
    status = state.status
    for _ in range(moves):
        if not status[WAITING]:
            return
        status[MOVES] += 1
        place = random_below(state.random, status[WAITING])
        call = state.pool[place]
        cell = arrays.cell_of[call]
        _charge_neighbours(arrays, state, cell, span, ring)
        channel = cheapest_channel(arrays, cell, state.steps, span, False, state.random)
        if channel >= 0:
            status[WAITING] -= 1
            state.pool[place] = state.pool[status[WAITING]]
            _evict(arrays, state, cell, channel, span if ring else 0)
            state.channel[call] = channel
            state.tabu_until[call] = status[MOVES] + random_below(state.random, _LONGEST_TENURE + 1)
            status[FEWEST_UNPLACED] = min(status[FEWEST_UNPLACED], status[WAITING])
        if status[MOVES] % (halving_period * len(state.pool)) == 0:
            halve(state.weight)
