"""Which pairs of cells may hold a clash. This spares the plan checker a look at every pair of calls.

A pair is passed over only when a test shows that it has no clash. There are two tests: one for plans on few channels,
however many cells they have, and one for plans on many channels.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import chain

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Held = dict[Hashable, list[int]]
"""The sorted channels of every cell of the graph."""
Pair = tuple[Hashable, Hashable, int]
"""Two cells and their separation."""

_WIDEST_BIT_SET = 20_000  # channels; beyond this, one operation on a bit set is no longer quick
_FEW_CALLS = 8  # two cells with no more than this are examined sooner than they are screened
_LARGEST_ARRAY_CHANNEL = 2**61  # beyond this, differences could overflow 64 bits


def pairs_to_examine(graph: nx.Graph, held: Held) -> Iterator[Pair]:
    """Every pair that holds a clash, and perhaps others, in the order of the graph's edges."""
    lowest = min((own[0] for own in held.values() if own), default=0)
    highest = max((own[-1] for own in held.values() if own), default=0)
    if highest - lowest <= _WIDEST_BIT_SET:
        yield from _screen_with_bit_sets(graph, held, lowest)
    elif max(highest, -lowest) <= _LARGEST_ARRAY_CHANNEL:
        yield from _screen_with_arrays(graph, held)
    else:
        yield from ((one, two, int(gap)) for one, two, gap in graph.edges(data="separation", default=1))


def _screen_with_bit_sets(graph: nx.Graph, held: Held, lowest: int) -> Iterator[Pair]:
    """A cell's channels are the bits of one integer, so a pair takes one AND."""
    not_yet_visited = {cell: sum(1 << (channel - lowest) for channel in set(own)) for cell, own in held.items()}
    for one, neighbours in graph.adjacency():
        own = not_yet_visited.pop(one)
        too_near: dict[int, int] = {}  # for each separation, the channels that are nearer than that to the cell's
        for two, data in neighbours.items():
            if two in not_yet_visited:
                gap = int(data.get("separation", 1))
                if gap not in too_near:
                    too_near[gap] = _nearer_than(gap, own)
                if too_near[gap] & not_yet_visited[two]:
                    yield one, two, gap


def _nearer_than(gap: int, channels: int) -> int:
    """The bit set of the channels that are less than `gap` away from one in a bit set.

    >>> bin(_nearer_than(3, 0b0001000))
    '0b111110'
    """
    if gap == 0:
        return 0
    reach, wanted_reach = 0, min(gap - 1, _WIDEST_BIT_SET)
    while reach < wanted_reach:
        step = min(reach + 1, wanted_reach - reach)  # no longer, or it could leave a hole beside the lowest bit
        channels |= (channels << step) | (channels >> step)
        reach += step
    return channels


def _screen_with_arrays(graph: nx.Graph, held: Held) -> Iterator[Pair]:
    """Each cell with many calls is tested against all of its neighbours that have no more, in one step."""
    cells = sorted(held, key=lambda cell: len(held[cell]))
    rank = {cell: position for position, cell in enumerate(cells)}
    calls = _Calls([held[cell] for cell in cells])
    clashing: set[tuple[int, int]] = set()
    for cell in cells:
        if len(held[cell]) > _FEW_CALLS:
            gaps = {rank[other]: int(data.get("separation", 1)) for other, data in graph.adj[cell].items()}
            smaller = {other: gap for other, gap in gaps.items() if other < rank[cell]}
            clashing.update((other, rank[cell]) for other in calls.cells_too_near(rank[cell], smaller))
    for one, two, gap in graph.edges(data="separation", default=1):
        earlier, later = sorted((rank[one], rank[two]))
        if len(held[cells[later]]) <= _FEW_CALLS or (earlier, later) in clashing:
            yield one, two, int(gap)


class _Calls:
    """All calls of a plan, cell by cell. Cell i has the calls ``first[i]:first[i + 1]``."""

    def __init__(self, channels_of_cells: list[list[int]]) -> None:
        counts = [len(own) for own in channels_of_cells]
        self.first = np.concatenate(([0], np.cumsum(counts)))
        self.cell = np.repeat(np.arange(len(counts)), counts)
        self.channel = np.fromiter(chain.from_iterable(channels_of_cells), dtype=np.int64)
        self.by_channel = np.argsort(self.channel, kind="stable")
        self.rising_channels = self.channel[self.by_channel]
        self._gap_to = np.zeros(len(counts), dtype=np.int64)  # all zeros between uses

    def cells_too_near(self, cell: int, gaps: dict[int, int]) -> list[int]:
        """Those neighbours, given with their separations, that have a call too near one of the cell's."""
        if not any(gaps.values()):
            return []
        own = self.channel[self.first[cell] : self.first[cell + 1]]
        neighbours = np.array(list(gaps))
        candidates = self._candidates(own, neighbours, widest_gap=max(gaps.values()))
        self._gap_to[neighbours] = list(gaps.values())
        too_near = _distance_to_nearest(own, self.channel[candidates]) < self._gap_to[self.cell[candidates]]
        self._gap_to[neighbours] = 0
        return list(set(self.cell[candidates[too_near]].tolist()))

    def _candidates(self, own: Ints, neighbours: Ints, widest_gap: int) -> Ints:
        """A clashing call is both a neighbour's and near one of the `own` channels. This lists the fewer of the two.

        In a sparse network, the neighbours have few calls. In a dense one, few calls share any stretch of spectrum.
        """
        starts, ends = self.first[neighbours], self.first[neighbours + 1]
        near_starts = np.searchsorted(self.rising_channels, own - widest_gap + 1)
        near_ends = np.searchsorted(self.rising_channels, own + widest_gap)
        near_starts[1:] = np.maximum(near_starts[1:], near_ends[:-1])  # where stretches overlap, list each call once
        if (near_ends - near_starts).sum() < (ends - starts).sum():
            return self.by_channel[_all_in(near_starts, near_ends)]
        return _all_in(starts, ends)


def _all_in(starts: Ints, ends: Ints) -> Ints:
    """The numbers in some half-open ranges.

    >>> _all_in(np.array([2, 7]), np.array([5, 8])).tolist()
    [2, 3, 4, 7]
    """
    lengths = ends - starts
    numbers_before = np.cumsum(lengths) - lengths
    return np.repeat(starts - numbers_before, lengths) + np.arange(lengths.sum())


def _distance_to_nearest(own: Ints, channels: Ints) -> Ints:
    """For each channel, its distance from the nearest of the sorted `own` ones."""
    above = np.searchsorted(own, channels).clip(max=len(own) - 1)
    below = (above - 1).clip(min=0)
    return np.minimum(abs(own[above] - channels), abs(own[below] - channels))
