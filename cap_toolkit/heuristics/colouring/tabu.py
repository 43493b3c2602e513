"""Tabu search for colouring (TabuCol; Hertz and de Werra 1987), for networks whose separations are all 1.

There a channel is just a colour. Every call has one of a fixed number of colours, and two neighbours that share
a colour *clash*. A move gives a clashing call the colour that leaves the fewest clashes, even if that is more than
now. Its cell may not take the old colour back for a few moves (the *tenure*), which keeps the search from circling.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import Int32s, Shorts, Words, inline, kernel, random_below
from ..inner.unsigned import unsigned
from ..inner.vectors import aligned_zeros, least_in_row, random_least_column, whole_blocks

CLOSED = 1 << 14
"""Added to the table where a cell cannot take a colour. No cell may have this many neighbours."""
NOBODY = -1
# The tenure of Galinier and Hao (1999): a random part below 10, and 0.6 moves for each clashing call.
_RANDOM_TENURE = 10
_TENURE_PER_TEN_CLASHING = 6

MOVES, CLASHES, FEWEST_CLASHES, CLASHING_CALLS, TABU_ENTRIES = range(5)


class Colouring(NamedTuple):
    """A colour for each call, with the tables that make a move quick.

    ``table[cell * width + colour]`` counts the cell's neighbours that have the colour, plus `CLOSED` if the cell
    has it already, or if it is tabu, or only pads the row. ``holder[colour * cells + cell]`` is the cell's call
    with that colour, or `NOBODY`. `clashing` lists every call that clashes. ``table[tabu_entry[k]]`` opens again
    at the move ``tabu_until[k]``. `best` is the colouring with the fewest clashes so far.
    """

    colours: int
    width: int
    colour_of: Ints
    best: Ints
    table: Shorts
    holder: Int32s
    clashing: Ints
    tied: Ints
    tabu_entry: Ints
    tabu_until: Ints
    status: Ints
    random: Words


def make_colouring(network: Network, colours: int, random: Words) -> Colouring:
    """Working memory for a number of colours. `start_from` fills it."""
    calls, width = network.free_calls, whole_blocks(colours)
    return Colouring(
        colours=colours,
        width=width,
        colour_of=np.zeros(calls, dtype=np.int64),
        best=np.zeros(calls, dtype=np.int64),
        table=aligned_zeros(network.cells * width),
        holder=np.zeros(colours * network.cells, dtype=np.int32),
        clashing=np.zeros(calls + 1, dtype=np.int64),
        tied=np.zeros(max(calls, width) + 1, dtype=np.int64),
        tabu_entry=np.zeros(calls + _RANDOM_TENURE + 1, dtype=np.int64),
        tabu_until=np.zeros(calls + _RANDOM_TENURE + 1, dtype=np.int64),
        status=np.zeros(5, dtype=np.int64),
        random=random,
    )


@inline
def _clashes_of(arrays: Arrays, state: Colouring, call: int) -> int:
    entry = arrays.cell_of[unsigned(call)] * state.width + state.colour_of[unsigned(call)]
    return state.table[unsigned(entry)] - CLOSED


@inline
def _best_colour(state: Colouring, cell: int) -> int:
    return random_least_column(state.table, cell * state.width, state.width, state.tied, state.random)


@kernel
def start_from(arrays: Arrays, state: Colouring, colour_of: Ints) -> None:
    """Fill the tables for a colouring. Each call marked `NOBODY` takes the colour that clashes least.

    No cell may have more calls than there are colours, or the same colour twice.
    """
    cells, status = len(arrays.first_call) - 1, state.status
    state.holder[:] = NOBODY
    state.table[:] = 0
    for cell in range(cells):
        state.table[cell * state.width + state.colours : (cell + 1) * state.width] = 2 * CLOSED - 1
    status[:] = 0
    for coloured in (True, False):
        for call in range(len(colour_of)):
            if (colour_of[call] != NOBODY) == coloured:
                cell = arrays.cell_of[call]
                colour = colour_of[call] if coloured else _best_colour(state, cell)
                state.colour_of[call] = state.best[call] = colour
                state.holder[colour * cells + cell] = call
                status[CLASHES] += state.table[cell * state.width + colour]
                state.table[cell * state.width + colour] += CLOSED
                for edge in range(arrays.first_edge[cell] + 1, arrays.first_edge[cell + 1]):
                    state.table[arrays.neighbour[edge] * state.width + colour] += 1
    status[FEWEST_CLASHES] = status[CLASHES]
    for call in range(len(colour_of)):
        if _clashes_of(arrays, state, call):
            state.clashing[status[CLASHING_CALLS]] = call
            status[CLASHING_CALLS] += 1


@inline
def _reopen_expired(state: Colouring) -> None:
    kept = 0
    for k in range(unsigned(state.status[TABU_ENTRIES])):
        entry, until = state.tabu_entry[k], state.tabu_until[k]
        has_expired = until <= state.status[MOVES]
        state.table[unsigned(entry)] -= CLOSED * has_expired
        state.tabu_entry[unsigned(kept)], state.tabu_until[unsigned(kept)] = entry, until
        kept += not has_expired
    state.status[TABU_ENTRIES] = kept


@inline
def _best_call(arrays: Arrays, state: Colouring) -> int:
    """A clashing call whose best open colour removes the most clashes, or `NOBODY` if none has an open colour."""
    best_change, ties = CLOSED, 0
    for k in range(unsigned(state.status[CLASHING_CALLS])):
        call = state.clashing[k]
        least = least_in_row(state.table, arrays.cell_of[unsigned(call)] * state.width, state.width)
        change = least - _clashes_of(arrays, state, call)
        if least < CLOSED:
            # Written without branches, which the processor would often guess wrongly.
            ties *= change >= best_change
            best_change = min(best_change, change)
            state.tied[unsigned(ties)] = call
            ties += change == best_change
    return state.tied[random_below(state.random, ties)] if ties else NOBODY


@inline
def _recolour(arrays: Arrays, state: Colouring, call: int, new: int) -> None:
    """Move a call, and leave its old colour closed."""
    cell, old, status = arrays.cell_of[call], state.colour_of[call], state.status
    cells, width, table = len(arrays.first_call) - 1, state.width, state.table
    status[CLASHES] += table[cell * width + new] - _clashes_of(arrays, state, call)
    table[cell * width + new] += CLOSED
    state.colour_of[call] = new
    state.holder[old * cells + cell], state.holder[new * cells + cell] = NOBODY, call
    listed = status[CLASHING_CALLS]
    for edge in range(unsigned(arrays.first_edge[cell] + 1), unsigned(arrays.first_edge[cell + 1])):
        other = arrays.neighbour[edge]
        table[unsigned(other * width + old)] -= 1
        table[unsigned(other * width + new)] += 1
        if table[unsigned(other * width + new)] == CLOSED + 1 and state.holder[new * cells + other] != NOBODY:
            state.clashing[listed] = state.holder[new * cells + other]  # this is that call's first clash
            listed += 1
    kept = 0
    for k in range(unsigned(listed)):
        state.clashing[unsigned(kept)] = state.clashing[k]
        kept += _clashes_of(arrays, state, state.clashing[k]) > 0
    status[CLASHING_CALLS] = kept


@kernel
def improve(arrays: Arrays, state: Colouring, moves: int) -> None:
    """Make moves, or stop once nothing clashes. Of the colourings with the fewest clashes, `best` keeps the latest."""
    status = state.status
    for _ in range(moves):
        if not status[CLASHES]:
            break
        status[MOVES] += 1
        _reopen_expired(state)
        call = _best_call(arrays, state)
        if call == NOBODY:
            continue
        cell = arrays.cell_of[call]
        tenure = random_below(state.random, _RANDOM_TENURE) + _TENURE_PER_TEN_CLASHING * status[CLASHING_CALLS] // 10
        state.tabu_entry[status[TABU_ENTRIES]] = cell * state.width + state.colour_of[call]
        state.tabu_until[status[TABU_ENTRIES]] = status[MOVES] + tenure + 1
        status[TABU_ENTRIES] += 1
        _recolour(arrays, state, call, _best_colour(state, cell))
        if status[CLASHES] <= status[FEWEST_CLASHES]:
            status[FEWEST_CLASHES] = status[CLASHES]
            for each in range(unsigned(len(state.best))):
                state.best[each] = state.colour_of[each]
