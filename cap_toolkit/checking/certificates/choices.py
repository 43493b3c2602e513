"""The costs among some cells, as costs of *choices*. A call chooses a channel, and a duplex pair both of its channels.

A bound that sees a pair as one is stronger than one that sees two calls, since up to four edges between two pairs
then act together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .budget import Budget
from .call_costs import CallCosts, CostReader, Term, charge

_STEPS_PER_CHANNEL, _BYTES_PER_CHANNEL = 20, 200


class Chooser(NamedTuple):
    """A group of `size` calls that make different choices, or a duplex pair, whose `size` is 1.

    It stands for one or two `groups` of a `CallCosts`. Choice k puts ``groups[i]`` on ``channels[i][k]``, and by
    itself costs ``own_costs[k]``.
    """

    groups: tuple[int, ...]
    size: int
    channels: tuple[list[int], ...]
    own_costs: list[int]

    @property
    def choices(self) -> int:
        return len(self.own_costs)


class Edge(NamedTuple):
    """The terms between one group of a chooser and one of another. Each *side* is 0, or 1 for a duplex partner."""

    side: int
    other_side: int
    terms: list[Term]


class ChoiceCosts(NamedTuple):
    """``edges[i, j]``, for i < j, lie between ``choosers[i]`` and ``choosers[j]``."""

    calls: CallCosts
    choosers: list[Chooser]
    edges: dict[tuple[int, int], list[Edge]]

    def between(self, one: int, two: int) -> list[Edge]:
        """Two calls of one group have their co-site separation between them."""
        if one != two:
            return self.edges[one, two]
        cosite = self.calls.groups[self.choosers[one].groups[0]].cosite
        # Twice, since two calls on the same channel of today's would both be paid for keeping it.
        return [Edge(0, 0, [(0, cosite, 2 * self.calls.forbidden)])]

    def count_terms(self, one: int, two: int) -> int:
        return sum(len(edge.terms) for edge in self.between(one, two))

    def matrix(self, one: int, two: int, measure: Callable[[int], int] | None = None) -> NDArray[Any]:
        """What a call of each pays, for each two choices: in exact units, or with each term in a smaller `measure`."""
        first, second = self.choosers[one], self.choosers[two]
        matrix = np.zeros((first.choices, second.choices), dtype=np.int64 if measure else object)
        for side, other_side, terms in self.between(one, two):
            distance = np.abs(np.subtract.outer(_array(first.channels[side]), _array(second.channels[other_side])))
            for low, high, units in terms:
                matrix[(low <= distance) & (distance < high)] += measure(units) if measure else units
        return matrix


def read_choices(reader: CostReader, labels: Any, budget: Budget) -> ChoiceCosts:
    """The choosers follow the order of the groups. A duplex pair with both cells named stands at its earlier one."""
    calls = reader.read(labels, budget)
    group_of = {group.cell: number for number, group in enumerate(calls.groups)}  # a duplex cell has just one
    choosers: list[Chooser] = []
    place: dict[int, tuple[int, int]] = {}  # each group's chooser and side
    for number, group in enumerate(calls.groups):
        if number in place:
            continue
        chooser = Chooser((number,), group.size, (group.channels,), group.own_costs)
        for other, data in reader.graph.adj[group.cell].items():
            if data.get("duplex") is not None and group_of.get(other, -1) > number:
                chooser = _duplex_pair(calls, number, group_of[other], int(data["duplex"]), budget)
        place |= {member: (len(choosers), side) for side, member in enumerate(chooser.groups)}
        choosers.append(chooser)

    edges: defaultdict[tuple[int, int], list[Edge]] = defaultdict(list)
    for pair, terms in calls.terms.items():
        (one, side), (two, other_side) = sorted(place[member] for member in pair)
        if one != two:
            edges[one, two].append(Edge(side, other_side, terms))
    return ChoiceCosts(calls, choosers, dict(edges))


def _duplex_pair(calls: CallCosts, one: int, two: int, distance: int, budget: Budget) -> Chooser:
    """Its choices rise by the first cell's channel, and then by the second's. Each pays the pair's own edge."""
    first, second = calls.groups[one], calls.groups[two]
    budget.spend(_STEPS_PER_CHANNEL * (len(first.channels) + len(second.channels)), "channels")
    budget.hold(_BYTES_PER_CHANNEL * len(first.channels), "channels")
    within = charge(calls.terms.get((one, two), []), distance)
    theirs = dict(zip(second.channels, second.own_costs, strict=True))
    costs = {
        (channel, other): own + theirs[other] + within
        for channel, own in zip(first.channels, first.own_costs, strict=True)
        for other in (channel - distance, channel + distance)
        if other in theirs
    }
    return Chooser((one, two), 1, ([each[0] for each in costs], [each[1] for each in costs]), list(costs.values()))


def _array(numbers: list[int]) -> NDArray[np.int64]:
    return np.array(numbers, dtype=np.int64)
