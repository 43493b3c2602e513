"""A graph, validated once, as the frozen arrays that every method reads."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from . import attributes
from .attributes import channel_list, refuse_misspelt, whole
from .channels import ChannelSet, Range, channel_set, merged
from .errors import InputError, shown
from .limits import LIMITS, MAX_CHANNEL, MAX_SEPARATION, require_within

Ints = NDArray[np.int64]
Plan = dict[Hashable, list[int]]
UNLIMITED = 1 << 60


class Arrays(NamedTuple):
    """What is left to decide once the fixed channels are in place. Channels count from 0.

    Cell i has the *free calls* ``first_call[i]:first_call[i + 1]``, and the neighbours
    ``first_edge[i]:first_edge[i + 1]``, itself first. It may not use the channels
    ``barred_low[k]:barred_high[k]``, for k in ``first_bar[i]:end_bar[i]``: those that are blocked,
    or too near a fixed one. The ranges of a cell rise and do not touch.
    """

    first_call: Ints
    cell_of: Ints
    first_edge: Ints
    neighbour: Ints
    separation: Ints
    first_bar: Ints
    end_bar: Ints
    barred_low: Ints
    barred_high: Ints


@dataclass(frozen=True, eq=False)
class Network:
    """A valid network. Methods answer with an array that holds a channel for each free call."""

    labels: tuple[Hashable, ...]
    demand: Ints
    fixed: dict[int, list[int]]
    first_channel: int
    width: int
    """Channels in the spectrum, or `UNLIMITED`."""
    arrays: Arrays

    @property
    def cells(self) -> int:
        return len(self.labels)

    @property
    def free_calls(self) -> int:
        return len(self.arrays.cell_of)

    @cached_property
    def free_demand(self) -> Ints:
        return np.diff(self.arrays.first_call)

    @cached_property
    def cosite(self) -> Ints:
        return self.arrays.separation[self.arrays.first_edge[:-1]]

    @cached_property
    def fixed_span(self) -> int:
        return max((channels[-1] + 1 for channels in self.fixed.values()), default=0)

    @property
    def restricted(self) -> bool:
        return len(self.arrays.barred_low) > 0

    def neighbours(self, cell: int) -> dict[int, int]:
        """The separation from each other cell that interferes with this one."""
        edges = slice(self.arrays.first_edge[cell] + 1, self.arrays.first_edge[cell + 1])
        return dict(zip(self.arrays.neighbour[edges].tolist(), self.arrays.separation[edges].tolist(), strict=True))

    def matrix(self, cells: Sequence[int]) -> Ints:
        """The separations among some cells, with the co-site ones on the diagonal."""
        rows = ({**self.neighbours(cell), cell: self.cosite[cell]} for cell in cells)
        table = [[row.get(other, 0) for other in cells] for row in rows]
        return np.array(table, dtype=np.int64).reshape(len(cells), len(cells))

    def barred(self, cell: int) -> list[tuple[int, int]]:
        bars = slice(self.arrays.first_bar[cell], self.arrays.end_bar[cell])
        return list(zip(self.arrays.barred_low[bars].tolist(), self.arrays.barred_high[bars].tolist(), strict=True))

    def allowed(self, cell: int, span: int) -> list[int]:
        """The channels below `span` that a free call of the cell may use."""
        usable = np.ones(span, dtype=bool)
        for low, high in self.barred(cell):
            usable[low:high] = False
        return np.flatnonzero(usable).tolist()

    def span(self, channels: Ints) -> int:
        return max(self.fixed_span, int(channels.max(initial=-1)) + 1)

    def plan(self, channels: Ints) -> Plan:
        """The plan under the user's labels and channel numbers, fixed channels included."""
        numbered = (channels + self.first_channel).tolist()
        lists = [numbered[start:end] for start, end in pairwise(self.arrays.first_call.tolist())]
        for cell, kept in self.fixed.items():
            lists[cell] += [channel + self.first_channel for channel in kept]
        return {label: sorted(own) for label, own in zip(self.labels, lists, strict=True)}

    def channels(self, plan: Plan) -> Ints:
        """The inverse of `plan`, for a valid one."""
        free: list[int] = []
        for cell, label in enumerate(self.labels):
            own = {int(channel) - self.first_channel for channel in plan.get(label, ())}
            free += sorted(own.difference(self.fixed.get(cell, ())))
        return np.array(free, dtype=np.int64)


def compile_graph(graph: nx.Graph) -> Network:
    """Validate a graph and freeze it."""
    attributes.require_simple_graph(graph)
    require_within(len(graph), "cells", "The graph")
    labels = tuple(graph)
    first, last = _spectrum(graph)
    everywhere = channel_set(graph.graph.get("blocked"), "The graph's blocked")
    demand, cosite = [], []
    blocked: dict[int, list[Range]] = {}
    fixed: dict[int, list[int]] = {}
    for cell, (label, data) in enumerate(graph.nodes(data=True)):
        place = f"Cell {shown(label)}"
        refuse_misspelt(data, attributes.CELL_ATTRIBUTES, place)
        demand.append(whole(data.get("demand", 1), f"{place}: demand", most=LIMITS["calls"]))
        # A cell's channels are distinct whatever its co-site separation, so 0 says the same as 1.
        cosite.append(max(1, whole(data.get("cosite", 1), f"{place}: cosite", most=MAX_SEPARATION)))
        own = channel_set(data.get("blocked"), f"{place}: blocked")
        if own:
            blocked[cell] = _counted_from(first, own.ranges)
        if kept := channel_list(data.get("fixed"), f"{place}: fixed"):
            _refuse_bad_fixed(place, kept, demand[-1], cosite[-1], range(first, last + 1), [everywhere, own])
            fixed[cell] = [channel - first for channel in kept]
    require_within(sum(demand), "calls", "The graph's demands")

    free = np.array(demand, dtype=np.int64)
    free[list(fixed)] -= np.array([len(kept) for kept in fixed.values()], dtype=np.int64)
    edges = _edges(graph, labels, cosite)
    bars = _bars(_counted_from(first, everywhere.ranges), blocked, fixed, *edges)
    first_call = np.concatenate(([0], np.cumsum(free)))
    arrays = Arrays(first_call, np.repeat(np.arange(len(labels)), free), *edges, *bars)
    network = Network(
        labels, np.array(demand, dtype=np.int64), fixed, first, min(last - first + 1, UNLIMITED), freeze(arrays)
    )
    _refuse_clashing_fixed(network)
    return network


def freeze(arrays: Arrays) -> Arrays:
    """Read-only arrays of one type, so that each kernel is compiled for one signature."""
    frozen = Arrays(*(np.ascontiguousarray(array, dtype=np.int64) for array in arrays))
    for array in frozen:
        array.flags.writeable = False
    return frozen


def _spectrum(graph: nx.Graph) -> tuple[int, int]:
    refuse_misspelt(graph.graph, attributes.GRAPH_ATTRIBUTES, "The graph")
    first = whole(graph.graph.get("first_channel", 1), "The graph's first_channel", -MAX_CHANNEL)
    last = graph.graph.get("last_channel")
    return first, first + UNLIMITED if last is None else whole(last, "The graph's last_channel", first)


def _edges(graph: nx.Graph, labels: tuple[Hashable, ...], cosite: list[int]) -> tuple[Ints, Ints, Ints]:
    index = {label: cell for cell, label in enumerate(labels)}
    first_edge, neighbour, separation = [0], [], []
    for cell, (label, others) in enumerate(graph.adjacency()):
        if label in others:
            raise InputError(
                f"Cell {shown(label)} has an edge to itself. Remove the edge, and set the cell's 'cosite' attribute."
            )
        neighbour.append(cell)
        separation.append(cosite[cell])
        for other, data in others.items():
            gap = data.get("separation")
            if type(gap) is not int or not 0 <= gap <= MAX_SEPARATION:
                gap = _separation(data, label, other) if data else 1
            if gap:
                neighbour.append(index[other])
                separation.append(gap)
        first_edge.append(len(neighbour))
    return (
        np.array(first_edge, dtype=np.int64),
        np.array(neighbour, dtype=np.int64),
        np.array(separation, dtype=np.int64),
    )


def _separation(data: dict[str, Any], label: Hashable, other: Hashable) -> int:
    place = f"Edge {shown(label)} – {shown(other)}"
    refuse_misspelt(data, attributes.PAIR_ATTRIBUTES, place)
    return whole(data.get("separation", 1), f"{place}: separation", most=MAX_SEPARATION)


def _bars(
    everywhere: list[Range],
    blocked: dict[int, list[Range]],
    fixed: dict[int, list[int]],
    first_edge: Ints,
    neighbour: Ints,
    separation: Ints,
) -> tuple[Ints, Ints, Ints, Ints]:
    """The barred ranges. Cells with none of their own share one copy of the global ones."""
    own = {cell: list(ranges) for cell, ranges in blocked.items()}
    for cell, kept in fixed.items():
        edges = slice(first_edge[cell], first_edge[cell + 1])
        for other, gap in zip(neighbour[edges].tolist(), separation[edges].tolist(), strict=True):
            own.setdefault(other, []).extend((channel - gap + 1, channel + gap) for channel in kept)
    shared = everywhere
    ranges = list(shared)
    first_bar = np.zeros(len(first_edge) - 1, dtype=np.int64)
    end_bar = first_bar + len(shared)
    for cell, extra in own.items():
        first_bar[cell] = len(ranges)
        ranges += merged(_counted_from(0, chain(shared, extra)))
        end_bar[cell] = len(ranges)
    low, high = np.array(ranges, dtype=np.int64).reshape(-1, 2).T
    return first_bar, end_bar, low, high


def _counted_from(first: int, ranges: Iterable[Range]) -> list[Range]:
    """Ranges with the channel `first` as 0, and without what lies below it."""
    return [(max(0, start - first), end - first) for start, end in ranges if end > first]


def _refuse_bad_fixed(
    place: str, kept: list[int], demand: int, cosite: int, spectrum: range, blocked: list[ChannelSet]
) -> None:
    if len(kept) > demand:
        raise InputError(
            f"{place} has {len(kept)} fixed channels but a demand of {demand}. Raise the demand, or free some."
        )
    for channel in kept:
        if channel not in spectrum:
            raise InputError(
                f"{place}: fixed channel {channel} is outside the spectrum. Free it, or widen the spectrum."
            )
        if any(channel in channels for channels in blocked):
            raise InputError(f"{place}: fixed channel {channel} is also blocked. Free it, or unblock it.")
    for low, high in pairwise(kept):
        if high - low < cosite:
            raise InputError(
                f"{place}: fixed channels {low} and {high} clash; they must be {cosite} apart. Free one of them."
            )


def _refuse_clashing_fixed(network: Network) -> None:
    for cell, kept in network.fixed.items():
        for other, gap in network.neighbours(cell).items():
            if other < cell or other not in network.fixed:
                continue
            merged = sorted(
                [(channel, cell) for channel in kept] + [(channel, other) for channel in network.fixed[other]]
            )
            for (low, one), (high, two) in pairwise(merged):
                if one != two and high - low < gap:
                    raise InputError(
                        f"Fixed channel {low + network.first_channel} of cell {shown(network.labels[one])} clashes "
                        "with "
                        f"fixed channel {high + network.first_channel} of cell {shown(network.labels[two])}; "
                        f"they must be {gap} apart. Free one of them."
                    )
