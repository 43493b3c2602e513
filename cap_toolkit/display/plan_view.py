"""A result laid over its network, cell by cell: all that a chart, a map or a report of it has to show.

The plan need not be valid. Every figure comes from the objective's checker, and none is read from the result.
"""

from __future__ import annotations

import heapq
import math
import warnings
from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import networkx as nx

from ..checking.plan import as_lists
from ..formats.results import for_another_network
from ..model.attributes import channel_list, is_whole
from ..model.channels import ChannelSet, channel_set, closed_channels
from ..model.retunes import retunes_of
from ..objectives.verifying import examine
from . import style
from .channel_axis import ChannelAxis

_DARKEST = 4  # of the shades, which count from 0
_WORST_CELLS = 12
_MOST_LINES = 2500  # more would be a grey blot
_MOST_LINES_OF_SHARES = 200  # these are meant to stand out

Line = tuple[int, int, float]  # the numbers of two cells, and how wide to draw it


@dataclass(frozen=True)
class CellView:
    """One cell with its channels. `today` is None unless the question has a plan that is on the air."""

    cell: Hashable
    channels: list[int]
    today: list[int] | None
    demand: int = 0
    cosite: int = 1
    share: float = 0
    """What it adds to the plan's value."""
    fixed: list[int] = field(default_factory=list)
    blocked: ChannelSet = field(default_factory=ChannelSet)
    allowed: ChannelSet | None = None
    closed: ChannelSet = field(default_factory=ChannelSet)
    """Blocked for this cell, or not allowed to it."""
    partner: tuple[int, int] | None = None
    """The number of its duplex partner, and the distance between them."""

    @property
    def missing(self) -> int:
        return max(0, self.demand - len(self.channels))

    @property
    def added(self) -> list[int]:
        return [] if self.today is None else _without(self.channels, self.today)

    @property
    def removed(self) -> list[int]:
        return [] if self.today is None else _without(self.today, self.channels)

    @property
    def retunes(self) -> int:
        return 0 if self.today is None else retunes_of(self.today, self.channels)


class Pair(NamedTuple):
    """Two cells that interfere, by their positions in the graph. `share` is what they add to the plan's value."""

    one: int
    two: int
    separation: int
    share: float


class Shading(NamedTuple):
    """A map's colours: what they stand for, each cell's figure and shade, and the figures that each shade has."""

    quantity: str
    values: list[float]
    shades: list[int]
    key: dict[int, str]


class PlanView:
    """It takes what `verify` takes. `cells` are in the graph's order, and `gone` are those that only today's plan has.

    `valid_plan` has a list for each cell. It is None if there is no plan, or if the plan breaks a rule.
    """

    def __init__(self, graph: nx.Graph, result: Any, objective: str | None = None, today: Any = None) -> None:
        self.found, self.checker, plan, self.claims = examine(graph, result, objective=objective, today=today)
        self.objective = self.checker.objective
        self.has_plan = plan is not None
        self.mismatch = for_another_network(plan or {}, graph)
        self.first_channel = self.checker.network.first_channel
        self.last_channel = None if graph.graph.get("last_channel") is None else int(graph.graph["last_channel"])
        self.blocked = channel_set(graph.graph.get("blocked"))

        channels = _whole_channels(plan or {})
        self.valid_plan = None if self.found.span is None else {cell: channels.get(cell, []) for cell in graph}
        shares = {} if self.valid_plan is None else self.checker.shares(self.valid_plan)
        self.has_today = self.has_plan and self.checker.today is not None and not self.checker.unfit
        on_air = _whole_channels(self.checker.today or {}) if self.has_today else {}
        self.cells = [
            CellView(
                cell=cell,
                channels=channels.get(cell, []),
                today=on_air.get(cell, []) if self.has_today else None,
                demand=int(data.get("demand", 1)),
                cosite=max(1, int(data.get("cosite", 1))),
                share=shares.get(cell, 0),
                fixed=channel_list(data.get("fixed"), "fixed"),
                blocked=channel_set(data.get("blocked")),
                allowed=None if data.get("allowed") is None else channel_set(data["allowed"]),
                closed=closed_channels(data),
                partner=self.checker.network.partners.get(number),
            )
            for number, (cell, data) in enumerate(graph.nodes(data=True))
        ]
        self.gone = [CellView(cell, [], own) for cell, own in on_air.items() if cell not in graph and own]
        self.has_shares = any(shares.values())
        self.leaves_calls_out = self.valid_plan is not None and any(cell.missing for cell in self.cells)

    @cached_property
    def pairs(self) -> list[Pair]:
        """Those that need a separation, and those that could add to the value."""
        number_of = {view.cell: number for number, view in enumerate(self.cells)}
        shares = {} if self.valid_plan is None else self.checker.pair_shares(self.valid_plan)
        share_of = {(number_of[one], number_of[two]): share for (one, two), share in shares.items()}
        pairs = []
        for first, second, separation in self.checker.graph.edges(data="separation", default=1):
            if separation:
                one, two = number_of[first], number_of[second]
                pairs.append(Pair(one, two, int(separation), share_of.pop((one, two), 0) + share_of.pop((two, one), 0)))
        return pairs + [Pair(one, two, 0, share) for (one, two), share in share_of.items()]

    def duplex_ties(self) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        """For each duplex pair whose cells have a channel each: the channel and the number of both."""
        ends = (((one, self.cells[one]), (two, self.cells[two])) for one, two, _ in self.checker.network.duplex)
        return [
            ((first.channels[0], one), (second.channels[0], two))
            for (one, first), (two, second) in ends
            if len(first.channels) == len(second.channels) == 1
        ]

    @cached_property
    def shading(self) -> Shading:
        """Cells go by their share if any has one, and otherwise by their demand, in equal steps.

        A few shares often dwarf the rest. So the palest shade is for none, and each other holds a quarter of the total.
        """
        values = [cell.share if self.has_shares else cell.demand for cell in self.cells]
        if self.has_shares:
            rising = sorted(values)
            sums = list(accumulate(rising, initial=0))
            shades = [math.ceil(_DARKEST * sums[bisect_right(rising, value)] / sums[-1]) for value in values]
        else:
            least, most = min(values, default=0), max(values, default=0)
            shades = [round(_DARKEST * (value - least) / max(1, most - least)) for value in values]
        key = {}
        for shade in sorted(set(shades)):
            own = [value for value, its_shade in zip(values, shades, strict=True) if its_shade == shade]
            key[shade] = style.from_to(style.rounded(min(own)), style.rounded(max(own)))
        return Shading(self.objective.noun if self.has_shares else "demand", values, shades, key)

    def worst_cells(self) -> set[int]:
        """The numbers of those with the largest shares, which a map names first."""
        by_share = sorted(range(len(self.cells)), key=lambda number: -self.cells[number].share)
        return {number for number in by_share[:_WORST_CELLS] if self.cells[number].share}

    @cached_property
    def has_pair_shares(self) -> bool:
        return any(pair.share for pair in self.pairs)

    def lines(self) -> list[Line]:
        """The pairs for a map to join: those with the largest shares, or else with the largest separations."""
        if self.has_pair_shares:
            worst = heapq.nlargest(_MOST_LINES_OF_SHARES, self.pairs, key=lambda pair: pair.share)
            return [(one, two, math.sqrt(share)) for one, two, _, share in worst if share]
        rising = sorted(pair.separation for pair in self.pairs)
        too_small = rising[-_MOST_LINES - 1] if len(rising) > _MOST_LINES else 0
        return [(one, two, separation) for one, two, separation, _ in self.pairs if separation > too_small]

    def closed_in_words(self) -> str:
        """What the grey of a chart stands for."""
        has = {
            "blocked": self.blocked or any(cell.blocked for cell in self.cells),
            "not allowed": any(cell.allowed is not None for cell in self.cells),
        }
        return " or ".join(words for words, is_there in has.items() if is_there)

    def warn(self) -> str:
        """Warn if the result is for another network or makes a false claim, and return the words for a caption."""
        notes = [f"The plan {self.mismatch}."] if self.mismatch else self.found.notes
        text = " ".join(notes or [f"The result fails its check. {problem}" for problem in self.found.problems[:1]])
        if text:
            warnings.warn(text, stacklevel=3)
        return text

    def axis(self) -> ChannelAxis:
        """An axis that holds every channel in use or given up, and the end of the band unless that is far off."""
        channels = {self.first_channel}
        for cell in self.cells:
            channels.update(cell.channels, cell.fixed, cell.removed)
        if self.last_channel is not None:
            spare = self.last_channel - max(channels)
            if spare <= max(channels) - self.first_channel or not any(cell.channels for cell in self.cells):
                channels.add(self.last_channel)
        return ChannelAxis(channels)


def _whole_channels(plan: Mapping[Any, Any]) -> dict[Hashable, list[int]]:
    """Whatever is not a channel number cannot be drawn. The checker reports it."""
    return {
        cell: sorted(int(channel) for channel in own if type(channel) is int or is_whole(channel))
        for cell, own in as_lists(plan).items()
    }


def _without(channels: Iterable[int], others: Iterable[int]) -> list[int]:
    """Copies count, since today's plan may give two transmitters of a cell the same channel."""
    return sorted((Counter(channels) - Counter(others)).elements())
