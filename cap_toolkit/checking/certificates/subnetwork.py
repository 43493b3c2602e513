"""The cells that a certificate names, read from the user's graph. Every kind of check sees them through this class.

A certificate may merge cells: with ``"groups": [2, 1]``, its first two cells count as one. A merged cell has all the
calls of its members, the least of their separations, and every channel that one of them may use. Any plan for the
members is then a plan for the merged cell, so a bound on merged cells holds for the network, twins or not.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from ...model.channels import Range, channel_set, closed_channels, merged
from ...model.duplex import closed_by_partner
from .budget import Budget
from .evidence import require, whole_number, whole_numbers

if TYPE_CHECKING:
    import networkx as nx


class Subnetwork:
    """Cells are numbered from 0 in the certificate's order, after merging. Channels count from 0 too."""

    def __init__(
        self, graph: nx.Graph, labels: Any, groups: Any, budget: Budget, fixed_neighbours: Any = 0, alone: bool = False
    ) -> None:
        """The last `fixed_neighbours` groups get no number. Their fixed channels close some channels to the others.

        So do those of the cells that are not named, unless the named cells are to prove the bound `alone`.
        """
        require(isinstance(labels, list), "its cells are not a list")
        require(all(label in graph for label in labels), "it names a cell that is not in the network")
        require(len(set(labels)) == len(labels), "it names a cell twice")
        self.graph, self._budget = graph, budget
        self._in_sight = set(labels) if alone else graph
        members = _grouped(labels, groups)
        left_out = whole_number(fixed_neighbours, "its fixed neighbours are not a count of cells", most=len(members))
        self.members = members[: len(members) - left_out]
        self.size = len(self.members)
        self.demand = [sum(map(self._demand, group)) for group in self.members]
        self.free_demand = [sum(map(self._free_demand, group)) for group in self.members]
        """The calls of each cell that have no fixed channel."""
        for cell, group in enumerate(self.members):
            if len(group) > 1:
                require(cell in self._least_gaps[cell], "it merges cells that do not interfere with each other")

    @cached_property
    def neighbours(self) -> list[dict[int, int]]:
        """For each cell, its separation from each other cell that it interferes with."""
        return [
            {other: gap for other, gap in gaps.items() if other != cell} for cell, gaps in enumerate(self._least_gaps)
        ]

    @cached_property
    def cosite(self) -> list[int]:
        """For each cell, how far apart any two of its calls must be. It is at least 1."""
        return [self._cosite(cell) for cell in range(self.size)]

    def separation(self, one: int, two: int) -> int:
        return self.cosite[one] if one == two else self.neighbours[one].get(two, 0)

    def matrix(self) -> list[list[int]]:
        """All the separations, with the co-site ones on the diagonal."""
        self._budget.spend(3 * self.size**2, "cells")
        self._budget.hold(32 * self.size**2, "cells")
        return [[self.separation(one, two) for two in range(self.size)] for one in range(self.size)]

    def fixed(self, cell: int) -> list[int]:
        return [channel for label in self.members[cell] for channel in self._fixed(label)]

    def closed(self, cells: Iterable[int]) -> list[Range]:
        """The channels that no free call of these cells may use, as half-open ranges that rise."""
        return _joined([*self.blocked_everywhere, *self.closed_locally(cells)])

    def closed_locally(self, cells: Iterable[int]) -> list[Range]:
        """The same, but for the channels that are blocked everywhere."""
        labels = [label for cell in cells for label in self.members[cell] if self._free_demand(label)]
        return common_to_all([_joined(self._closed_to(label)) for label in labels])

    @cached_property
    def partners(self) -> dict[int, tuple[int, int]]:
        """Each cell's duplex partner and their distance, where both have a number and neither is merged."""
        cell_of = {group[0]: cell for cell, group in enumerate(self.members) if len(group) == 1}
        found = ((cell, *partner) for label, cell in cell_of.items() for partner in self._partner(label))
        return {cell: (cell_of[other], distance) for cell, other, distance in found if other in cell_of}

    def closed_by_partner(self, cell: int) -> list[Range]:
        """The channels that a fixed duplex partner rules out, for a cell that is not merged."""
        partners = self._partner(self.members[cell][0]) if len(self.members[cell]) == 1 else []
        fixed = ((f, distance) for other, distance in partners if other in self._in_sight for f in self._fixed(other))
        return [closed for channel, distance in fixed for closed in closed_by_partner(channel, distance)]

    def _partner(self, label: Hashable) -> list[tuple[Hashable, int]]:
        """None or one, with the distance."""
        edges = self.graph.adj[label].items()
        return [(other, int(data["duplex"])) for other, data in edges if data.get("duplex") is not None]

    @cached_property
    def blocked_everywhere(self) -> list[Range]:
        return _joined(self._from_first(channel_set(self.graph.graph.get("blocked")).ranges))

    @cached_property
    def _least_gaps(self) -> list[dict[int, int]]:
        """The least separation between the members of two cells, or of one, where every such pair has one."""
        cell_of = {label: cell for cell, group in enumerate(self.members) for label in group}
        table = []
        for cell, group in enumerate(self.members):
            least: dict[int, int] = {}
            pairs: Counter[int] = Counter()
            for label in group:
                for neighbour, data in self.graph.adj[label].items():
                    if neighbour in cell_of and (gap := int(data.get("separation", 1))):
                        other = cell_of[neighbour]
                        least[other] = min(gap, least.get(other, gap))
                        pairs[other] += 1
            all_pairs = {other: len(group) * (len(self.members[other]) - (other == cell)) for other in least}
            table.append({other: gap for other, gap in least.items() if pairs[other] == all_pairs[other]})
        return table

    def _cosite(self, cell: int) -> int:
        group = self.members[cell]
        if len(group) == 1:
            return self._own_cosite(group[0])
        within_members = [self._own_cosite(label) for label in group if self._demand(label) > 1]
        return min([self._least_gaps[cell][cell], *within_members])

    def _closed_to(self, label: Hashable) -> list[Range]:
        """The channels that one of the user's cells has blocked or not allowed, or that are too near a fixed one."""
        ranges = self._from_first(closed_channels(self.graph.nodes[label]).ranges)
        neighbours = self.graph.adj[label]
        gaps = {other: int(data.get("separation", 1)) for other, data in neighbours.items() if other in self._in_sight}
        gaps[label] = self._own_cosite(label)
        for other, gap in gaps.items():
            ranges += [(channel - gap + 1, channel + gap) for channel in self._fixed(other)]
        return ranges

    def _demand(self, label: Hashable) -> int:
        return int(self.graph.nodes[label].get("demand", 1))

    def _free_demand(self, label: Hashable) -> int:
        return self._demand(label) - len(self._fixed(label))

    def _own_cosite(self, label: Hashable) -> int:
        return max(1, int(self.graph.nodes[label].get("cosite", 1)))

    def _fixed(self, label: Hashable) -> list[int]:
        channels = self.graph.nodes[label].get("fixed")
        return [] if channels is None else [int(channel) - self._first_channel for channel in channels]

    def _from_first(self, ranges: Iterable[Range]) -> list[Range]:
        first = self._first_channel
        return [(low - first, high - first) for low, high in ranges]

    @cached_property
    def _first_channel(self) -> int:
        return int(self.graph.graph.get("first_channel", 1))


def _grouped(labels: list[Hashable], groups: Any) -> list[list[Hashable]]:
    if groups is None:
        return [[label] for label in labels]
    wrong = "its groups are not sizes that add up to its cells"
    require(isinstance(groups, list), wrong)
    sizes = whole_numbers(groups, len(groups), wrong, least=1)
    require(sum(sizes) == len(labels), wrong)
    return [labels[start:end] for start, end in pairwise([0, *accumulate(sizes)])]


def _joined(ranges: Iterable[Range]) -> list[Range]:
    """The same channels, as ranges that rise and do not touch. Those below channel 0 are left out."""
    return merged((max(low, 0), high) for low, high in ranges)


def common_to_all(lists: list[list[Range]]) -> list[Range]:
    """The channels that are in every one of some lists of joined ranges."""
    ends = sorted(end for ranges in lists for low, high in ranges for end in ((low, +1), (high, -1)))
    common, depth = [], 0
    for (channel, change), (next_channel, _) in pairwise(ends):
        depth += change
        if depth == len(lists):
            common.append((channel, next_channel))
    return common
