"""The plan checker. It reads the graph itself, and shares no code with any solver."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import networkx as nx

from ..model.attributes import is_whole
from ..model.channels import ChannelSet, channel_set
from ..model.errors import InputError, shown
from .screening import pairs_to_examine


@dataclass(frozen=True)
class Violation:
    """One way in which a plan breaks the rules. `str` gives a sentence.

    `kind` is one of: separation, cosite, duplex, demand, blocked, allowed, fixed, spectrum, channel (not a whole
    number), cell (not in the network). For a clash, ``cells[k]`` holds ``channels[k]``.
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
    highest = max((int(channel) for own in plan.values() for channel in own), default=first - 1)
    return highest - first + 1


def as_lists(plan: Any) -> dict[Hashable, list[Any]]:
    """A plan with a list for each cell. A bare value is one channel, as networkx's colourings have it."""
    if not isinstance(plan, Mapping):
        raise InputError(f"A plan is a dict from cell to channels, such as {{1: [3, 8]}}, not {type(plan).__name__}.")
    return {
        cell: list(own) if isinstance(own, Iterable) and not isinstance(own, str) else [own]
        for cell, own in plan.items()
    }


def violations(graph: nx.Graph, plan: Any) -> Iterator[Violation]:
    """Everything wrong with a plan for a valid graph: its entries first, then each cell, then each pair."""
    held: dict[Hashable, list[int]] = {cell: [] for cell in graph}
    for cell, entries in as_lists(plan).items():
        if cell not in held:
            yield Violation("cell", (cell,), (), f"Cell {shown(cell)} is not in the network.")
            continue
        for entry in entries:
            if type(entry) is int or is_whole(entry):  # the first test is only there for speed
                held[cell].append(int(entry))
            else:
                yield Violation("channel", (cell,), (), f"Cell {shown(cell)}: {shown(entry)} is not a channel number.")
        held[cell].sort()
    blocked_everywhere = channel_set(graph.graph.get("blocked"))
    for cell, data in graph.nodes(data=True):
        yield from _missing_channels(cell, data, held[cell])
        yield from _forbidden_channels(graph, cell, data, held[cell], blocked_everywhere)
        yield from _cosite_clashes(cell, data, held[cell])
    for one, two, gap in pairs_to_examine(graph, held):
        yield from _clashes_between(one, held[one], two, held[two], gap)
    yield from _broken_duplex_pairs(graph, held)


def _broken_duplex_pairs(graph: nx.Graph, held: dict[Hashable, list[int]]) -> Iterator[Violation]:
    """The rule binds two calls that both have a channel. Any other number of channels is a matter of demand."""
    not_yet_visited = {cell for cell, own in held.items() if len(own) == 1}
    for one, neighbours in graph.adjacency():
        if one not in not_yet_visited:
            continue
        not_yet_visited.remove(one)
        for two, data in neighbours.items():
            if "duplex" in data and data["duplex"] is not None and two in not_yet_visited:
                (channel,), (other,), distance = held[one], held[two], int(data["duplex"])
                if abs(channel - other) != distance:
                    yield _clash("duplex", one, channel, two, other, f"exactly {distance}, as a duplex pair")


def _missing_channels(cell: Hashable, data: Mapping[str, Any], own: list[int]) -> Iterator[Violation]:
    """A cell must have as many channels as its demand, with its fixed ones among them."""
    demand = int(data.get("demand", 1))
    if len(own) != demand:
        count = "1 channel" if len(own) == 1 else f"{len(own)} channels"
        yield _fault("demand", cell, (), f"needs {demand} but has {count}")
    if data.get("fixed") is not None:
        for channel in sorted({int(channel) for channel in data["fixed"]}.difference(own)):
            yield _fault("fixed", cell, (channel,), f"must keep channel {channel}")


def _forbidden_channels(
    graph: nx.Graph, cell: Hashable, data: Mapping[str, Any], own: list[int], blocked_everywhere: ChannelSet
) -> Iterator[Violation]:
    """Each channel must lie in the spectrum, be blocked neither for the cell nor for all, and be allowed."""
    first, last = int(graph.graph.get("first_channel", 1)), graph.graph.get("last_channel")
    last = None if last is None else int(last)  # a float32 would compare inexactly
    allowed = None if data.get("allowed") is None else channel_set(data["allowed"])
    blocked_here = channel_set(data.get("blocked"))
    has_blocked = bool(blocked_here.ranges or blocked_everywhere.ranges)
    for channel in own:
        if channel < first:
            yield _fault("spectrum", cell, (channel,), f"uses channel {channel}, but the spectrum starts at {first}")
        elif last is not None and channel > last:
            yield _fault("spectrum", cell, (channel,), f"uses channel {channel}, but the spectrum ends at {last}")
        if has_blocked and (channel in blocked_here or channel in blocked_everywhere):
            yield _fault("blocked", cell, (channel,), f"uses the blocked channel {channel}")
        if allowed is not None and channel not in allowed:
            yield _fault("allowed", cell, (channel,), f"uses channel {channel}, which is not among its allowed ones")


def _cosite_clashes(cell: Hashable, data: Mapping[str, Any], own: list[int]) -> Iterator[Violation]:
    cosite = max(1, int(data.get("cosite", 1)))  # a cell's channels are distinct even at a separation of 0
    for lower, higher in pairwise(own):
        if higher - lower < cosite:
            yield _clash("cosite", cell, lower, cell, higher, cosite)


def _clashes_between(one: Hashable, own: list[int], two: Hashable, theirs: list[int], gap: int) -> Iterator[Violation]:
    """Each pair of calls of two cells that are less than `gap` apart. Both lists are sorted."""
    for channel in own:
        start, end = bisect_left(theirs, channel - gap + 1), bisect_left(theirs, channel + gap)
        for other in theirs[start:end]:
            yield _clash("separation", one, channel, two, other, gap)


def _fault(kind: str, cell: Hashable, channels: tuple[int, ...], predicate: str) -> Violation:
    return Violation(kind, (cell,), channels, f"Cell {shown(cell)} {predicate}.")


def _clash(kind: str, one: Hashable, channel: int, two: Hashable, other: int, gap: int | str) -> Violation:
    message = (
        f"Channel {channel} of cell {shown(one)} and channel {other} of cell {shown(two)} "
        f"are {abs(channel - other)} apart but need {gap}."
    )
    return Violation(kind, (one, two), (channel, other), message)
