"""A plan laid over its network, cell by cell: what a chart, a map or a table of it has to show.

The plan need not be valid. Every figure here is worked out from the plan and the network, and none is read
from a result.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ..checking.plan import as_lists
from ..model.attributes import channel_list, is_whole
from ..model.channels import ChannelSet, channel_set
from ..model.retunes import retunes_of
from .channel_axis import ChannelAxis


@dataclass(frozen=True)
class CellView:
    """One cell with its channels. `blocked` leaves out the channels that are blocked everywhere.

    `today` is None unless the plan is a re-plan.
    """

    cell: Hashable
    demand: int
    cosite: int
    channels: list[int]
    fixed: list[int]
    blocked: ChannelSet
    today: list[int] | None

    @property
    def unserved(self) -> int:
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


@dataclass(frozen=True)
class PlanView:
    """The cells in the graph's order, and the band. `gone` has the cells of today's plan that the network has lost."""

    cells: list[CellView]
    gone: list[CellView]
    first_channel: int
    last_channel: int | None
    blocked: ChannelSet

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


def view_plan(graph: nx.Graph, plan: Mapping[Any, Any] | None, claims: Mapping[str, Any]) -> PlanView:
    """Lay a plan over a valid graph. `claims` says whether it is a re-plan, and of what."""
    channels = _whole_channels(plan or {})
    is_replan = plan is not None and claims.get("aim") == "retunes" and isinstance(claims.get("today"), Mapping)
    today = _whole_channels(claims["today"]) if is_replan else {}
    cells = [
        CellView(
            cell=cell,
            demand=int(data.get("demand", 1)),
            cosite=max(1, int(data.get("cosite", 1))),
            channels=channels.get(cell, []),
            fixed=channel_list(data.get("fixed"), "fixed"),
            blocked=channel_set(data.get("blocked")),
            today=today.get(cell, []) if is_replan else None,
        )
        for cell, data in graph.nodes(data=True)
    ]
    gone = [
        CellView(cell=cell, demand=0, cosite=1, channels=[], fixed=[], blocked=ChannelSet(), today=own)
        for cell, own in today.items()
        if cell not in graph and own
    ]
    last_channel = graph.graph.get("last_channel")
    return PlanView(
        cells=cells,
        gone=gone,
        first_channel=int(graph.graph.get("first_channel", 1)),
        last_channel=None if last_channel is None else int(last_channel),
        blocked=channel_set(graph.graph.get("blocked")),
    )


def _whole_channels(plan: Mapping[Any, Any]) -> dict[Hashable, list[int]]:
    """Whatever is not a channel number cannot be drawn. The checker reports it."""
    return {
        cell: sorted(int(channel) for channel in own if type(channel) is int or is_whole(channel))
        for cell, own in as_lists(plan).items()
    }


def _without(channels: Iterable[int], others: Iterable[int]) -> list[int]:
    """Copies count, since today's plan may give two transmitters of a cell the same channel."""
    return sorted((Counter(channels) - Counter(others)).elements())
