"""The plan checker. It reads the graph itself, and shares no code with any solver."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ..model.attributes import is_whole
from ..model.channels import ChannelSet, channel_set
from ..model.errors import InputError, shown

_WIDEST_BIT_SET, _WIDEST_WINDOW = 20_000, 64


@dataclass(frozen=True)
class Violation:
    """One way in which a plan breaks the rules. `str` gives a sentence.

    `kind` is one of: separation, cosite, demand, blocked, fixed, spectrum, channel (not a whole number),
    cell (not in the network). For a clash, ``cells[k]`` holds ``channels[k]``.
    """

    kind: str
    cells: tuple[Hashable, ...]
    channels: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        return self.message


def span_of(graph: nx.Graph, plan: Mapping[Any, Iterable[int]]) -> int:
    """Highest channel − first channel + 1, or 0 for a plan with no channels."""
    first = int(graph.graph.get("first_channel", 1))
    return max((int(channel) for own in plan.values() for channel in own), default=first - 1) - first + 1


def as_lists(plan: Any) -> dict[Hashable, list[Any]]:
    """A plan with a list for each cell. A bare value is one channel, as networkx's colourings have it."""
    if not isinstance(plan, Mapping):
        raise InputError(f"A plan is a dict from cell to channels, such as {{1: [3, 8]}}, not {type(plan).__name__}.")
    return {
        cell: list(own) if isinstance(own, Iterable) and not isinstance(own, str) else [own]
        for cell, own in plan.items()
    }


def violations(graph: nx.Graph, plan: Any) -> Iterator[Violation]:
    """Everything wrong with a plan for a valid graph."""
    held: dict[Hashable, list[int]] = {cell: [] for cell in graph}
    for cell, own in as_lists(plan).items():
        if cell not in held:
            yield Violation("cell", (cell,), (), f"Cell {shown(cell)} is not in the network.")
            continue
        for channel in own:
            if type(channel) is int or is_whole(channel):
                held[cell].append(int(channel))
            else:
                yield Violation(
                    "channel", (cell,), (), f"Cell {shown(cell)}: {shown(channel)} is not a channel number."
                )
        held[cell].sort()
    everywhere = channel_set(graph.graph.get("blocked"))
    for cell, data in graph.nodes(data=True):
        yield from _within_cell(graph, cell, data, held[cell], everywhere)
    for one, two, gap in _pairs_to_examine(graph, held):
        theirs = held[two]
        for channel in held[one]:
            k = bisect_left(theirs, channel - int(gap) + 1)
            while k < len(theirs) and theirs[k] < channel + int(gap):
                yield _clash("separation", one, channel, two, theirs[k], int(gap))
                k += 1


def _pairs_to_examine(graph: nx.Graph, held: dict[Hashable, list[int]]) -> Iterator[tuple[Hashable, Hashable, int]]:
    """The edges, less those that one test on bit sets shows to have no clash. That makes large networks quick."""
    low = min((own[0] for own in held.values() if own), default=0)
    if max((own[-1] for own in held.values() if own), default=0) - low > _WIDEST_BIT_SET:
        yield from graph.edges(data="separation", default=1)
        return
    unvisited = {cell: sum({1 << channel - low for channel in own}) for cell, own in held.items()}
    for one, others in graph.adjacency():
        nearer_than = [0, unvisited.pop(one)]  # the channels less than 0, 1, … away from one of the cell's
        for two, data in others.items():
            if two in unvisited:
                gap = int(data.get("separation", 1))
                while len(nearer_than) <= gap <= _WIDEST_WINDOW:
                    nearer_than.append(nearer_than[-1] | nearer_than[-1] << 1 | nearer_than[-1] >> 1)
                if gap > _WIDEST_WINDOW or nearer_than[gap] & unvisited[two]:
                    yield one, two, gap


def _channels(data: Mapping[str, Any], name: str) -> set[int]:
    return set() if data.get(name) is None else {int(channel) for channel in data[name]}


def _within_cell(
    graph: nx.Graph, cell: Hashable, data: Mapping[str, Any], own: list[int], everywhere: ChannelSet
) -> Iterator[Violation]:
    def fault(kind: str, channels: tuple[int, ...], text: str) -> Violation:
        return Violation(kind, (cell,), channels, f"Cell {shown(cell)} {text}.")

    demand, cosite = int(data.get("demand", 1)), max(1, int(data.get("cosite", 1)))
    first, last = graph.graph.get("first_channel", 1), graph.graph.get("last_channel")
    blocked = channel_set(data.get("blocked"))
    if len(own) != demand:
        yield fault("demand", (), f"needs {demand} but has {len(own)} channel{'s' * (len(own) != 1)}")
    for channel in sorted(_channels(data, "fixed").difference(own)):
        yield fault("fixed", (channel,), f"must keep channel {channel}")
    for k, channel in enumerate(own):
        if channel < first or (last is not None and channel > last):
            side = f"starts at {first}" if channel < first else f"ends at {last}"
            yield fault("spectrum", (channel,), f"uses channel {channel}, but the spectrum {side}")
        if (blocked and channel in blocked) or (everywhere and channel in everywhere):
            yield fault("blocked", (channel,), f"uses the blocked channel {channel}")
        if k and channel - own[k - 1] < cosite:
            yield _clash("cosite", cell, own[k - 1], cell, channel, cosite)


def _clash(kind: str, one: Hashable, channel: int, two: Hashable, other: int, gap: int) -> Violation:
    message = (
        f"Channel {channel} of cell {shown(one)} and channel {other} of cell {shown(two)} "
        f"are {abs(channel - other)} apart but need {gap}."
    )
    return Violation(kind, (one, two), (channel, other), message)
