"""What a count of distinct channels must know of a whole network: which channels a plan may need, and which go in twos.

docs/channels.md proves both. Cells are numbered in the graph's order, and channels from 0.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import chain

import networkx as nx

from ...model.channels import Range, merged
from .budget import Budget
from .subnetwork import Subnetwork, common_to_all


class Spectrum:
    """
    >>> graph = nx.Graph([("a", "b", {"duplex": 3})])
    >>> Spectrum(graph, width=6).step, Spectrum(graph, width=7).step  # 0, 3 and 6 would make a chain
    (2, 1)
    """

    def __init__(self, graph: nx.Graph, width: int) -> None:
        self.graph, self.width = graph, width
        self.number = {label: cell for cell, label in enumerate(graph)}
        self.cells = Subnetwork(graph, list(graph), None, Budget())

    @cached_property
    def fixed(self) -> set[int]:
        """The channels that are fixed in any cell."""
        return {channel for cell in range(self.cells.size) for channel in self.cells.fixed(cell)}

    @cached_property
    def partners(self) -> dict[int, tuple[int, int]]:
        """For each cell of a duplex pair, the other cell and the distance."""
        number, edges = self.number, self.graph.edges(data="duplex")
        pairs = [(number[one], number[two], int(distance)) for one, two, distance in edges if distance is not None]
        return {cell: (other, distance) for one, two, distance in pairs for cell, other in ((one, two), (two, one))}

    @cached_property
    def usable(self) -> list[list[Range]]:
        """For each cell, the channels that it may have: its fixed ones, and those that are open to a free call."""
        cells, found = self.cells, []
        for cell in range(cells.size):
            ends = [0, *chain.from_iterable(cells.closed([cell])), self.width] if cells.free_demand[cell] else []
            is_open = [(low, min(high, self.width)) for low, high in zip(ends[::2], ends[1::2], strict=True)]
            fixed = [(channel, channel + 1) for channel in cells.fixed(cell)]
            found.append(merged((low, high) for low, high in is_open + fixed if low < high))
        return found

    @cached_property
    def usable_anywhere(self) -> list[Range]:
        return merged(set(chain.from_iterable(self.usable)))

    def horizon(self, count: int) -> int:
        """If any plan has at most `count` channels, then one that has lies below this channel."""
        return min(self.width, self._top + self._widest_gap * count)

    @cached_property
    def _top(self) -> int:
        """From this channel up, none is fixed, and a cell that may have one may have all."""
        ends = [end for ranges in self.usable for both in ranges for end in both if end < self.width]
        return max([0, *ends, *(channel + 1 for channel in self.fixed)])

    @cached_property
    def _widest_gap(self) -> int:
        between_cells = (max(own.values(), default=1) for own in self.cells.neighbours)
        return max([1, *self.cells.cosite, *between_cells, *(distance for _, distance in self.partners.values())])

    @cached_property
    def twin_distance(self) -> int | None:
        """The duplex distance, if each channel in use has exactly one other in use at that distance: its *twin*."""
        distances = {distance for _, distance in self.partners.values()}
        if len(distances) != 1 or 0 in distances or len(self.partners) < sum(self.cells.demand):
            return None
        distance = distances.pop()
        shifted = [[(low + k * distance, high + k * distance) for low, high in self.usable_anywhere] for k in range(3)]
        return None if common_to_all(shifted) else distance

    @property
    def step(self) -> int:
        """The number of channels of every plan is a multiple of this."""
        return 2 if self.twin_distance else 1

    def rounded_up(self, count: int) -> int:
        return count + -count % self.step


def channels_below(ranges: Iterable[Range], horizon: int, budget: Budget) -> list[int]:
    parts = [range(low, min(high, horizon)) for low, high in ranges]
    budget.spend(10 * sum(map(len, parts)), "channels")
    budget.hold(200 * sum(map(len, parts)), "channels")
    return list(chain.from_iterable(parts))
