"""One pass over the channels: the most that a few cells can earn within a span, and a plan that earns it.

A state says how many channels each cell must still wait, as in walks/states.py. Here there are two kinds of arc. A
cell i with s_i = 0 may take the present channel, which leads to s'_j = max(s_j, c_ij); and going on to the next channel
lowers every wait by one. What a call earns may depend on its cell and on its channel. Demands play no part.

Take two cells that are 2 apart, with co-site separations of 3, whose calls earn 5 and 4. If channel 2 is closed to the
first, spans of 1, 2 and 3 earn at most 5, 5 and 9: the first cell takes channel 0, and the second takes channel 2.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.network import Ints
from ...runtime.jit.kernels import Int32s, inline, kernel
from ..walks.states import StateGraph, bucket_of

Flags = NDArray[np.bool_]
Indices = NDArray[np.uint32]  # unsigned, which spares a kernel the test for a negative index

MOST_EARNED = 2**31 - 1
"""No plan may earn more than this, since the table holds 32-bit integers."""

_STATES_PER_SLICE = 20_000
_SECONDS_PER_WAIT = 1e-8
_SECONDS_PER_ARC = 1e-9


class ChannelGraph(NamedTuple):
    """Going on from state s leads to ``moved_on[s]``.

    The arcs that place cell i are k in ``first_arc[i]:first_arc[i + 1]``, from ``source[k]`` to ``target[k]``.
    The sources of a cell rise.
    """

    moved_on: Indices
    first_arc: Ints
    source: Indices
    target: Indices

    @property
    def states(self) -> int:
        return len(self.moved_on)

    @property
    def arcs(self) -> int:
        return len(self.moved_on) + len(self.source)


def build(separation: Ints, most_states: int) -> Generator[float, None, ChannelGraph | None]:
    """The graph for a separation matrix, or None if it has too many states. Yields its work in seconds."""
    cells = len(separation)
    room = most_states + cells + 2  # one state's arcs may lead to this many more before the count is looked at
    found = StateGraph(cells, np.zeros(room * cells, dtype=np.int32), np.empty(room * cells, dtype=np.int32))
    moved_on = np.empty(room, dtype=np.uint32)
    buckets = np.full(2 << room.bit_length(), -1, dtype=np.int32)
    done, known = 0, 1
    while done < known:
        last = done + _STATES_PER_SLICE
        known = _explore(found, moved_on, separation.ravel(), buckets, done, last, known, most_states)
        yield (min(last, known) - done) * cells * _SECONDS_PER_WAIT
        if known > most_states:
            return None
        done = min(last, known)
    cell, source = np.nonzero(found.wait[: known * cells].reshape(known, cells).T == 0)
    return ChannelGraph(
        moved_on=moved_on[:known].copy(),
        first_arc=np.searchsorted(cell, np.arange(cells + 1)),
        source=source.astype(np.uint32),
        target=found.target[source * cells + cell].astype(np.uint32),
    )


@kernel
def _explore(
    found: StateGraph,
    moved_on: Indices,
    separation: Ints,
    buckets: Int32s,
    first: int,
    last: int,
    known: int,
    most: int,
) -> int:
    """Add the arcs of the states `first` to `last` − 1, and return how many states are known. Stops past `most`.

    Each new state is written into the first free row, and stays there only if the hash table does not hold it yet.
    """
    cells = found.cells
    buckets[bucket_of(found, buckets, first)] = first
    for state in range(first, last):
        if state == known or known > most:
            break
        here = found.wait[state * cells :]
        for arc in range(cells + 1):
            there = found.wait[known * cells :]
            if arc == cells:
                for j in range(cells):
                    there[j] = max(here[j] - 1, 0)
            elif here[arc] == 0:
                gaps = separation[arc * cells :]
                for j in range(cells):
                    there[j] = max(here[j], gaps[j])
            else:
                continue
            bucket = bucket_of(found, buckets, known)
            if buckets[bucket] < 0:
                buckets[bucket] = known
                known += 1
            if arc == cells:
                moved_on[state] = buckets[bucket]
            else:
                found.target[state * cells + arc] = buckets[bucket]
    return known


class ChannelPass:
    """The table for passes over one graph. It takes four bytes for each state and channel.

    Separations are symmetric, so a plan may as well be read from its top channel down. Row t of the table holds the
    most that can be earned on the lowest t channels, coming from above in each state. So one pass serves every span.
    """

    def __init__(self, graph: ChannelGraph, channels: int) -> None:
        self.graph = graph
        self.table = np.zeros((channels + 1) * graph.states, dtype=np.int32)
        self._earnings = np.zeros((0, 0), dtype=np.int32)

    def seconds(self, channels: int) -> float:
        """An estimate of one pass's work."""
        return channels * self.graph.arcs * _SECONDS_PER_ARC

    def most_earned(self, earnings: NDArray[np.integer]) -> Ints:
        """The most that can be earned within a span of 1, of 2, and so on.

        A call of cell i earns ``earnings[t, i]`` on channel t, which is 0 where the channel is closed to it.
        """
        self._earnings = np.ascontiguousarray(earnings, dtype=np.int32)
        states, channels = self.graph.states, len(earnings)
        if (channels + 1) * states > len(self.table):
            raise ValueError("The table has too few rows for these earnings.")
        _fill_table(self.graph, self._earnings.ravel(), channels, self.table)
        return self.table[states : (channels + 1) * states : states].astype(np.int64)

    def plan(self, span: int) -> Flags:
        """A plan that earns the most within a span, in the last pass: whether cell i takes channel t, at [t, i]."""
        taken = np.zeros(self._earnings[:span].shape, dtype=np.bool_)
        _trace_back(self.graph, self._earnings.ravel(), len(taken), self.table, taken.ravel())
        return taken


@kernel
def _fill_table(graph: ChannelGraph, earnings: Int32s, channels: int, table: Int32s) -> None:
    """The cells that share a channel may be placed in any order, so one turn for each cell finds every set of them."""
    states, cells = len(graph.moved_on), len(graph.first_arc) - 1
    for channel in range(channels):
        below, here = table[channel * states :], table[(channel + 1) * states :]
        for state in range(states):
            here[state] = below[graph.moved_on[state]]
        for cell in range(cells):
            earning = earnings[channel * cells + cell]
            if earning > 0:
                sources = graph.source[graph.first_arc[cell] : graph.first_arc[cell + 1]]
                targets = graph.target[graph.first_arc[cell] : graph.first_arc[cell + 1]]
                for arc in range(len(sources)):
                    here[sources[arc]] = max(here[sources[arc]], earning + here[targets[arc]])


@inline
def _after_placing(graph: ChannelGraph, state: int, cell: int) -> int:
    """The state that placing a cell leads to, or −1 if the cell must still wait. By binary search."""
    low, end = graph.first_arc[cell], graph.first_arc[cell + 1]
    high = end
    while low < high:
        middle = (low + high) // 2
        if graph.source[middle] < state:
            low = middle + 1
        else:
            high = middle
    if low < end and graph.source[low] == state:
        return graph.target[low] + 0
    return -1


@kernel
def _trace_back(graph: ChannelGraph, earnings: Int32s, span: int, table: Int32s, taken: Flags) -> None:
    """From the top channel down, take each arc that accounts for the table's entry."""
    states, cells = len(graph.moved_on), len(graph.first_arc) - 1
    state = 0
    for channel in range(span - 1, -1, -1):
        here = table[(channel + 1) * states :]
        for cell in range(cells):
            earning = earnings[channel * cells + cell]
            if earning > 0:
                after = _after_placing(graph, state, cell)
                if after >= 0 and here[state] == earning + here[after]:
                    taken[channel * cells + cell] = True
                    state = after
        state = graph.moved_on[state] + 0
