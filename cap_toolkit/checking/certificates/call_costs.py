"""The costs among the cells that a certificate names, read from the user's graph in whole units.

No cost is below 0. So whatever some cells must pay among themselves, the whole network pays too.
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import combinations, product
from typing import Any, NamedTuple

import networkx as nx

from ...model.channels import channel_set, closed_channels, merged
from ...model.costs import cost, current_plan, in_units, terms_of
from .budget import Budget
from .evidence import require

Term = tuple[int, int, int]
"""From one distance, and below a second, a pair of calls costs so many units."""

_STEPS_PER_TERM, _STEPS_PER_CHANNEL, _BYTES_PER_CHANNEL = 60, 5, 100


class Calls(NamedTuple):
    """Calls that are alike: the free calls of a cell, or one fixed call. They take different `channels`.

    ``own_costs[k]`` is what a call pays by itself on ``channels[k]``. It is below 0 where that saves a retune.
    """

    cell: Hashable
    size: int
    channels: list[int]
    own_costs: list[int]
    cosite: int
    is_fixed: bool = False


class CallCosts(NamedTuple):
    """A plan costs `constant`, and the `own_costs` of its calls, and the terms of each pair of them.

    ``terms[i, j]``, for i < j, belong to a call of ``groups[i]`` and one of ``groups[j]``. A hard separation is a term
    of `forbidden` units, which is more than any plan can cost. Duplex distances are left to `ChoiceCosts`.
    """

    groups: list[Calls]
    terms: dict[tuple[int, int], list[Term]]
    constant: int
    forbidden: int


def charge(terms: list[Term], distance: int) -> int:
    return sum(units for low, high, units in terms if low <= distance < high)


class CostReader(NamedTuple):
    """`graph` is valid, its band is `width` channels wide, and no plan costs more than `ceiling` units."""

    graph: nx.Graph
    width: int
    decimals: int
    ceiling: int

    def read(self, labels: Any, budget: Budget) -> CallCosts:
        """The groups follow the order of the cells: first a cell's free calls, and then its fixed ones, rising."""
        require(isinstance(labels, list), "its cells are not a list")
        require(all(label in self.graph for label in labels), "it names a cell that is not in the network")
        require(len(set(labels)) == len(labels), "it names a cell twice")
        today = current_plan(self.graph.subgraph(labels))
        groups: list[Calls] = []
        places: dict[Hashable, range] = {}
        constant = 0
        for label in labels:
            own, at_stake = self._groups_of(label, today.get(label, []), budget)
            places[label] = range(len(groups), len(groups) + len(own))
            groups += own
            constant += at_stake

        terms: dict[tuple[int, int], list[Term]] = {}
        for label, place in places.items():
            budget.spend(_STEPS_PER_TERM * len(place) ** 2, "fixed channels")
            terms |= {pair: [(0, groups[pair[0]].cosite, self.ceiling + 1)] for pair in combinations(place, 2)}
            for other, data in self.graph.adj[label].items():
                if other in places and places[other].start >= place.stop and (between := self._terms(data)):
                    budget.spend(_STEPS_PER_TERM * len(between) * len(place) * len(places[other]), "pairs")
                    terms |= dict.fromkeys(product(place, places[other]), between)
        return CallCosts(groups, terms, constant, self.ceiling + 1)

    def _groups_of(self, label: Hashable, today: list[int], budget: Budget) -> tuple[list[Calls], int]:
        """A cell's groups, and what its retunes would cost if it kept nothing."""
        data = self.graph.nodes[label]
        demand, cosite = int(data.get("demand", 1)), max(1, int(data.get("cosite", 1)))
        fixed = [] if data.get("fixed") is None else sorted(map(int, data["fixed"]))
        price, homes = in_units(cost(data.get("retune_cost", 0), "retune_cost"), self.decimals), set(today)

        def calls(size: int, channels: list[int], is_fixed: bool) -> Calls:
            return Calls(label, size, channels, [-price * (channel in homes) for channel in channels], cosite, is_fixed)

        groups = [calls(1, [channel], is_fixed=True) for channel in fixed]
        if demand > len(fixed):
            groups.insert(0, calls(demand - len(fixed), self._open_channels(data, fixed, budget), is_fixed=False))
        return groups, price * min(demand, len(today))

    def _open_channels(self, data: Any, fixed: list[int], budget: Budget) -> list[int]:
        channel = int(self.graph.graph.get("first_channel", 1))
        end = channel + self.width
        channels: list[int] = []
        closed = [*channel_set(self.graph.graph.get("blocked")).ranges, *closed_channels(data).ranges]
        budget.spend(_STEPS_PER_CHANNEL * len(closed), "channels")
        for low, high in [*merged([*closed, *((each, each + 1) for each in fixed)]), (end, end)]:
            stretch = range(channel, min(low, end))
            budget.spend(_STEPS_PER_CHANNEL * len(stretch), "channels")
            budget.hold(_BYTES_PER_CHANNEL * len(stretch), "channels")
            channels += stretch
            channel = max(channel, high)
        return channels

    def _terms(self, data: Any) -> list[Term]:
        terms = [(low, high, in_units(amount, self.decimals)) for low, high, amount in terms_of(data)]
        if "penalty" not in data and (gap := int(data.get("separation", 1))):
            terms.append((0, gap, self.ceiling + 1))
        return terms
