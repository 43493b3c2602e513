"""The state graph of the walk bound, and its shortest walks.

A state says how many channels each cell must still wait. Take two cells that are 2 apart, with co-site separations
of 5. After a call of the first the state is (5, 2). A call of the second then costs 2 channels, and leaves (3, 5).

In general, placing cell i costs s_i and leads to s'_j = max(s_j − s_i, c_ij). State 0 is the start: all zeros.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from ...runtime.jit.kernels import Int32s, helper, inline, kernel

_ARCS_PER_SLICE = 200_000
_SECONDS_PER_ARC = 4e-8
SETTLED, UNSETTLED = 0, -1
HASH_FACTOR = 0x2545F4914F6CDD1D  # a product with this odd number has well-mixed high bits


class StateGraph(NamedTuple):
    """Arc ``state * cells + i`` places cell i: it costs ``wait[arc]`` and leads to ``target[arc]``."""

    cells: int
    wait: Int32s
    target: Int32s

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.wait) // self.cells


@inline
def bucket_of(graph: StateGraph, buckets: Int32s, state: int) -> int:
    """Where the open hash table holds a state equal to this one, or else the empty bucket for it."""
    cells, code = graph.cells, 0
    own = graph.wait[state * cells :]
    for j in range(cells):
        code = code * 1_000_003 + own[j]
    bucket = ((code * HASH_FACTOR) >> 32) & (len(buckets) - 1)
    while buckets[bucket] >= 0:
        other, differences = graph.wait[buckets[bucket] * cells :], 0
        for j in range(cells):
            differences |= own[j] ^ other[j]
        if not differences:
            break
        bucket = (bucket + 1) & (len(buckets) - 1)
    return bucket


@kernel
def expand(graph: StateGraph, separation: Ints, buckets: Int32s, first: int, last: int, known: int) -> int:
    """Add the arcs of the states `first` to `last` − 1. Returns the number of states known, or −1 if they overflow.

    Each new state is written into the first free row, and stays there only if the hash table does not hold it yet.
    """
    cells = graph.cells
    buckets[bucket_of(graph, buckets, 0)] = 0
    for state in range(first, last):
        if state == known:
            break
        here = graph.wait[state * cells :]
        for i in range(cells):
            if (known + 1) * cells > len(graph.wait):
                return -1
            there, gaps, cost = graph.wait[known * cells :], separation[i * cells :], here[i]
            for j in range(cells):
                there[j] = max(here[j] - cost, gaps[j])
            bucket = bucket_of(graph, buckets, known)
            if buckets[bucket] < 0:
                buckets[bucket] = known
                known += 1
            graph.target[state * cells + i] = buckets[bucket]
    return known


def build(separation: Ints, most_states: int) -> Generator[float, None, StateGraph | None]:
    """The graph for a separation matrix, or None if it has too many states. Yields its work in seconds."""
    cells = len(separation)
    size = (most_states + 1) * cells
    graph = StateGraph(cells, np.zeros(size, dtype=np.int32), np.empty(size, dtype=np.int32))
    buckets = np.full(2 << most_states.bit_length(), -1, dtype=np.int32)
    done, known = 0, 1
    while done < known:
        last = done + _ARCS_PER_SLICE // cells
        known = expand(graph, separation.ravel(), buckets, done, last, known)
        if known < 0:
            yield (min(last, most_states) - done) * cells * _SECONDS_PER_ARC
            return None
        yield (min(last, known) - done) * cells * _SECONDS_PER_ARC
        done = min(last, known)
    return StateGraph(cells, graph.wait[: known * cells], graph.target[: known * cells])


@helper
def _list_cycles(graph: StateGraph, choice: Int32s, mark: Int32s, cycles: Ints) -> int:
    """Follow the choices from each state, marking the way. To meet one's own mark is to close a cycle."""
    for state in range(len(mark)):
        mark[state] = -1
    found = 0
    for origin in range(len(mark)):
        state = origin
        while mark[state] < 0 and choice[state] >= 0:
            mark[state] = origin
            state = graph.target[state * graph.cells + choice[state]]
        if mark[state] == origin:
            cycles[found] = state
            found += 1
            if found == len(cycles):
                break
    return found


@kernel
def relax(graph: StateGraph, prices: Ints, scale: int, least: Ints, choice: Int32s, mark: Int32s, cycles: Ints) -> int:
    """One Bellman–Ford pass for the weights ``scale * cost − price``.

    ``least[s]`` is the lightest walk from s found so far, and ``choice[s]`` its first cell, or −1 for the empty
    walk. Every cycle of choices is negative. Returns how many such cycles were listed in `cycles`, by one state
    each; with none, SETTLED if the pass changed nothing, and UNSETTLED otherwise.
    """
    cells, changed = graph.cells, False
    for state in range(len(least) - 1, -1, -1):
        wait, target = graph.wait[state * cells :], graph.target[state * cells :]
        best, pick = least[state], -1
        for i in range(cells):
            after = np.uint32(target[i])  # unsigned, which spares the test for a negative index
            weight = scale * wait[i] - prices[i] + least[after]
            if weight < best:
                best, pick = weight, i
        if pick >= 0:
            least[state], choice[state], changed = best, pick, True
    if not changed:
        return SETTLED
    found = _list_cycles(graph, choice, mark, cycles)
    return found if found else UNSETTLED


@kernel
def follow(graph: StateGraph, choice: Int32s, origin: int, counts: Ints) -> int:
    """The cost of the choices from a state, until they end or come back to it; `counts` gets each cell's calls."""
    for cell in range(graph.cells):
        counts[cell] = 0
    cost, state = 0, origin
    while choice[state] >= 0:
        arc = state * graph.cells + choice[state]
        counts[choice[state]] += 1
        cost += graph.wait[arc]
        state = graph.target[arc]
        if state == origin:
            break
    return cost


def lightest_walks(graph: StateGraph, prices: Ints, scale: int) -> Ints | None:
    """The weight of the lightest walk from each state, or None if a cycle is negative."""
    least = np.zeros(graph.size, dtype=np.int64)
    choice, mark = np.full((2, graph.size), -1, dtype=np.int32)
    found = UNSETTLED
    while found == UNSETTLED:
        found = relax(graph, prices, scale, least, choice, mark, np.zeros(1, dtype=np.int64))
    return None if found else least
