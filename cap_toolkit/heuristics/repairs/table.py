"""Weighted repair with a table of costs: the quick form of `repair`, for separations up to 16.

A waiting call takes the channel where the calls that it evicts weigh least. Here that cost is not added up at each
move. It stands ready in a table with a row for each cell, and placing or evicting a call updates one short range in
each neighbour's row, with one vector instruction.

A cell gains weight whenever one of its calls is evicted, and a call weighs what its cell weighed when it was placed.
The weights are halved often, so that they follow the places that are hard now.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.instructions import trailing_zeros
from ...runtime.jit.kernels import Shorts, Words, helper, inline, kernel, random_below
from ..inner.bars import bar_holding
from ..inner.unsigned import signed, unsigned
from ..inner.vectors import BLOCK, HALF_BLOCK, add_to_first, aligned_zeros, random_least_column, whole_blocks

MOST_SEPARATION = HALF_BLOCK
_MOST_TABLE_ENTRIES = 60_000_000
_MARGIN = HALF_BLOCK  # on both sides of each row, so that a range near an end needs no clipping
# The table has 16 bits. Should the costs on one channel ever add up past them, a move is worse, but still valid.
_BARRED = 1 << 14
_HEAVIEST_CALL = 300
_COST_OF_RETURNING = 2000  # keeps an evicted call from going straight back
_MOVES_PER_HALVING = 2  # for each call of the cells that have gained weight since the last halving
_FEWEST_MOVES_PER_HALVING = 200

WAITING, MOVES, FEWEST_UNPLACED, SPAN, TOUCHED_CELLS, TOUCHED_CALLS, HALVED_AT = range(7)


class TableRepair(NamedTuple):
    """The calls ``pool[: status[WAITING]]`` have no channel. The channels of the others never clash.

    A waiting call's entry in `channel` is ``~f``, which is negative, for the channel f that it last had.
    With ``entry = cell * width + _MARGIN + f``, ``cost[entry]`` is the weight of the calls that a call of the cell
    would evict from channel f, plus `_BARRED` where it may not go; and bit `entry` of `held` says that it has f.
    `touched` lists the cells that have gained weight since the last halving.
    """

    width: int
    channel: Ints
    pool: Ints
    cost: Shorts
    held: Words
    call_weight: Shorts
    cell_weight: Ints
    touched: Ints
    is_touched: Ints
    tied: Ints
    status: Ints
    random: Words


def most_tables(network: Network, span: int) -> int:
    """How many threads can each have a table within the memory for all. None can if a separation is too wide."""
    if network.arrays.separation.max() > MOST_SEPARATION:
        return 0
    return _MOST_TABLE_ENTRIES // (network.cells * (span + 2 * BLOCK))


def make_state(network: Network, span: int, random: Words) -> TableRepair:
    """A state in which every call waits. `adopt` gives it a plan."""
    arrays, cells, calls = network.arrays, network.cells, network.free_calls
    width = whole_blocks(span) + 2 * _MARGIN
    status = np.zeros(7, dtype=np.int64)
    status[[WAITING, FEWEST_UNPLACED, SPAN]] = calls, calls, span
    state = TableRepair(
        width=width,
        channel=np.full(calls, ~span, dtype=np.int64),
        pool=np.arange(calls, dtype=np.int64),
        cost=aligned_zeros(cells * width + BLOCK),
        held=np.zeros(cells * width // 64 + 2, dtype=np.uint64),
        call_weight=np.ones(calls, dtype=np.int16),
        cell_weight=np.zeros(cells, dtype=np.int64),
        touched=np.zeros(cells, dtype=np.int64),
        is_touched=np.zeros(cells, dtype=np.int64),
        tied=np.zeros(width, dtype=np.int64),
        status=status,
        random=random,
    )
    rows = _rows(state)
    rows[:, span:] = _BARRED
    _bar_channels(arrays, state)
    return state


def _rows(state: TableRepair) -> Shorts:
    """The table as a matrix, in which column f is channel f."""
    cells = len(state.cell_weight)
    return state.cost[: cells * state.width].reshape(cells, state.width)[:, _MARGIN:]


def narrow(state: TableRepair, span: int) -> None:
    """Bar the channels from `span` up. `adopt` must follow, to take the calls off them."""
    _rows(state)[:, span : state.status[SPAN]] |= _BARRED
    state.status[SPAN] = span


@kernel
def _bar_channels(arrays: Arrays, state: TableRepair) -> None:
    for cell in range(len(state.cell_weight)):
        for bar in range(arrays.first_bar[cell], arrays.end_bar[cell]):
            for channel in range(arrays.barred_low[bar], min(arrays.barred_high[bar], state.status[SPAN])):
                state.cost[_entry(state, cell, channel)] = _BARRED


@inline
def _entry(state: TableRepair, cell: int, channel: int) -> int:
    return cell * state.width + _MARGIN + channel


@helper
def _add_cost(arrays: Arrays, state: TableRepair, cell: int, channel: int, amount: int) -> None:
    """Add to the cost of every channel that is too near a call of this cell on this channel."""
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        separation = arrays.separation[edge]
        start, count = _entry(state, arrays.neighbour[edge], channel - separation + 1), 2 * separation - 1
        add_to_first(state.cost, start, count, amount)
        if count > HALF_BLOCK:
            add_to_first(state.cost, start + HALF_BLOCK, count - HALF_BLOCK, amount)


@inline
def _flip_held(state: TableRepair, cell: int, channel: int) -> None:
    entry = _entry(state, cell, channel)
    state.held[unsigned(entry >> 6)] ^= unsigned(1) << unsigned(entry & 63)


@inline
def _held_bits(state: TableRepair, start: int, count: int) -> int:
    """Bits `start` to ``start + count − 1`` of `held`. They may straddle two words."""
    word, shift = unsigned(start >> 6), unsigned(start & 63)
    bits = (state.held[word] >> shift) | (state.held[word + unsigned(1)] << unsigned(1) << (unsigned(63) - shift))
    return signed(bits) & ((1 << count) - 1)


@inline
def _place(arrays: Arrays, state: TableRepair, call: int, channel: int) -> None:
    cell = arrays.cell_of[call]
    state.channel[call] = channel
    state.call_weight[call] = min(_HEAVIEST_CALL, 1 + state.cell_weight[cell])
    _flip_held(state, cell, channel)
    _add_cost(arrays, state, cell, channel, signed(state.call_weight[call]))


@inline
def _unplace(arrays: Arrays, state: TableRepair, call: int) -> None:
    cell, channel = arrays.cell_of[call], state.channel[call]
    state.channel[call] = ~channel
    _flip_held(state, cell, channel)
    _add_cost(arrays, state, cell, channel, -signed(state.call_weight[call]))


@kernel
def adopt(arrays: Arrays, state: TableRepair, channels: Ints) -> None:
    """Take over channels that do not clash. A call whose channel is negative or outside the span waits."""
    status = state.status
    for call in range(len(channels)):
        if state.channel[call] >= 0 and (state.channel[call] != channels[call] or channels[call] >= status[SPAN]):
            _unplace(arrays, state, call)
    status[WAITING] = 0
    for call in range(len(channels)):
        if not 0 <= channels[call] < status[SPAN]:
            state.pool[status[WAITING]] = call
            status[WAITING] += 1
        elif state.channel[call] < 0:
            _place(arrays, state, call, channels[call])
    status[FEWEST_UNPLACED] = status[WAITING]


@inline
def _evict_around(arrays: Arrays, state: TableRepair, cell: int, channel: int) -> None:
    status = state.status
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        other, lowest = arrays.neighbour[edge], channel - arrays.separation[edge] + 1
        in_the_way = _held_bits(state, _entry(state, other, lowest), 2 * arrays.separation[edge] - 1)
        while in_the_way:
            call = arrays.first_call[other]
            while state.channel[call] != lowest + trailing_zeros(in_the_way):
                call += 1
            in_the_way &= in_the_way - 1
            _unplace(arrays, state, call)
            state.pool[status[WAITING]] = call
            status[WAITING] += 1
            state.cell_weight[other] += 1
            if not state.is_touched[other]:
                state.is_touched[other] = 1
                state.touched[status[TOUCHED_CELLS]] = other
                status[TOUCHED_CELLS] += 1
                status[TOUCHED_CALLS] += arrays.first_call[other + 1] - arrays.first_call[other]


@inline
def _halve_weights(arrays: Arrays, state: TableRepair) -> None:
    """Only the touched cells fade, so the work follows the size of the hard places and not of the network."""
    status = state.status
    for k in range(status[TOUCHED_CELLS]):
        cell = state.touched[k]
        state.is_touched[cell] = 0
        state.cell_weight[cell] //= 2
        for call in range(arrays.first_call[cell], arrays.first_call[cell + 1]):
            change = state.call_weight[call] // 2 + 1 - state.call_weight[call]
            state.call_weight[call] += change
            if change and state.channel[call] >= 0:
                _add_cost(arrays, state, cell, state.channel[call], change)
    status[TOUCHED_CELLS] = status[TOUCHED_CALLS] = 0
    status[HALVED_AT] = status[MOVES]


@kernel
def repair(arrays: Arrays, state: TableRepair, moves: int) -> None:
    """Make moves, or stop once every call is placed."""
    status = state.status
    length = (status[SPAN] + BLOCK - 1) // BLOCK * BLOCK
    for _ in range(moves):
        if not status[WAITING]:
            return
        status[MOVES] += 1
        place = random_below(state.random, status[WAITING])
        call = state.pool[place]
        cell = arrays.cell_of[call]
        last_entry = _entry(state, cell, ~state.channel[call])
        state.cost[last_entry] += _COST_OF_RETURNING
        channel = random_least_column(state.cost, cell * state.width + _MARGIN, length, state.tied, state.random)
        state.cost[last_entry] -= _COST_OF_RETURNING
        if channel < status[SPAN] and bar_holding(arrays, cell, channel) < 0:
            status[WAITING] -= 1
            state.pool[place] = state.pool[status[WAITING]]
            _evict_around(arrays, state, cell, channel)
            _place(arrays, state, call, channel)
            status[FEWEST_UNPLACED] = min(status[FEWEST_UNPLACED], status[WAITING])
        if status[MOVES] - status[HALVED_AT] > _MOVES_PER_HALVING * status[TOUCHED_CALLS] + _FEWEST_MOVES_PER_HALVING:
            _halve_weights(arrays, state)
