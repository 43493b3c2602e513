"""Validate a graph, and make its `Network`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from . import attributes
from .attributes import channel_list, refuse_misspelt, whole
from .channels import ChannelSet, channel_set, closed_channels
from .duplex import DuplexPair, lowest_pair, read_distance, refuse_bad_cells
from .errors import InputError, SolverError, shown
from .limits import LIMITS, MAX_CHANNEL, MAX_PLAN_CHANNEL, MAX_SEPARATION, require_within
from .network import UNLIMITED, Arrays, Network, freeze
from .restrictions import Edges, barred_ranges, counted_from, refuse_bad_fixed, refuse_clashing_fixed

_USUAL = {"separation", "interference", "penalty", "weight"}


class _Cell(NamedTuple):
    """A cell's valid attributes, under the user's channel numbers."""

    demand: int
    cosite: int
    closed: ChannelSet
    has_list: bool
    """Whether it has a list of allowed channels. If so, the last of its closed ranges has no end."""
    fixed: list[int]


def _require_64_bit_integers() -> None:
    """NumPy 1 on Windows counts in 32 bits by default. A sum that wrapped round could pass for a proof."""
    if np.dtype(int).itemsize < 8:
        raise SolverError(f"NumPy {np.__version__} counts in 32 bits here. Upgrade it with: pip install -U numpy")


def compile_graph(graph: nx.Graph, reach: int | None = None) -> Network:
    """Validate a graph and freeze it. `reach` is the highest channel that matters besides those that it names.

    >>> network = compile_graph(nx.path_graph("abc"))
    >>> network.labels, network.neighbours(1)
    (('a', 'b', 'c'), {0: 1, 2: 1})
    """
    _require_64_bit_integers()
    attributes.require_simple_graph(graph)
    require_within(len(graph), "cells", "The graph")
    labels = tuple(graph)
    spectrum = _spectrum(graph)
    first = spectrum.start
    blocked_everywhere = channel_set(graph.graph.get("blocked"), "The graph's blocked")
    cells = [_read_cell(label, data, spectrum, blocked_everywhere) for label, data in graph.nodes(data=True)]
    require_within(sum(cell.demand for cell in cells), "calls", "The graph's demands")
    edges, duplex = _read_edges(graph, labels, cosite=[cell.cosite for cell in cells])
    refuse_bad_cells(duplex, labels, [cell.demand for cell in cells])
    for pair in duplex:
        _refuse_if_unservable(pair, labels, cells, blocked_everywhere, first)

    blocked = {k: cell.closed for k, cell in enumerate(cells) if cell.closed.ranges}
    is_tied = any(bool(cells[one].fixed) != bool(cells[two].fixed) for one, two, _ in duplex)  # to a list of two
    if is_tied or any(cell.has_list for cell in cells):
        widest_gap = max([int(edges.separation.max()), *(pair.distance for pair in duplex)])
        end = _end_of_lists(cells, blocked_everywhere, widest_gap, first if reach is None else reach)
        spectrum = range(first, min(spectrum.stop, max(first + 1, end)))
        blocked |= {k: _below(cell.closed, spectrum.stop) for k, cell in enumerate(cells) if cell.has_list}
    fixed = {k: cell.fixed for k, cell in enumerate(cells) if cell.fixed}
    refuse_clashing_fixed(fixed, edges, labels)
    free_demand = np.array([cell.demand - len(cell.fixed) for cell in cells], dtype=np.int64)
    arrays = Arrays(
        first_call=np.concatenate(([0], np.cumsum(free_demand))),
        cell_of=np.repeat(np.arange(len(cells)), free_demand),
        **edges._asdict(),
        **barred_ranges(first, blocked_everywhere, blocked, fixed, edges)._asdict(),
    )
    return Network(
        labels=labels,
        demand=np.array([cell.demand for cell in cells], dtype=np.int64),
        fixed={cell: [channel - first for channel in channels] for cell, channels in fixed.items()},
        first_channel=first,
        width=spectrum.stop - first,
        arrays=freeze(arrays),
        blocked_everywhere=tuple(counted_from(first, blocked_everywhere.ranges)),
        duplex=tuple(duplex),
    )


def _refuse_if_unservable(
    pair: DuplexPair, labels: tuple[Hashable, ...], cells: list[_Cell], blocked_everywhere: ChannelSet, first: int
) -> None:
    """Refuse a pair that would have no channels however late the spectrum ended."""
    closed = []
    for cell in (cells[pair.one], cells[pair.two]):
        own = [(first, cell.fixed[0]), (cell.fixed[0] + 1, MAX_PLAN_CHANNEL)] if cell.fixed else cell.closed.ranges
        closed.append([*own, *blocked_everywhere.ranges])
    if max(lowest_pair(closed[0], closed[1], pair.distance, first)) >= MAX_PLAN_CHANNEL:
        raise InputError(
            f"Cells {shown(labels[pair.one])} and {shown(labels[pair.two])} are a duplex pair, but no two channels "
            f"that they may use are {pair.distance} apart. Check the distance, and their allowed, blocked and fixed "
            "channels."
        )


def _end_of_lists(cells: list[_Cell], blocked_everywhere: ChannelSet, widest_gap: int, reach: int) -> int:
    """A channel that no plan needs to reach, where some cells have lists of allowed channels.

    The calls of those cells stay within their lists. Above all named channels, a gap wider than `widest_gap` lies
    within no duplex pair. So all the calls over it can move down together until it is that wide, and break no rule.
    """
    end = max((cell.closed.ranges[-1][0] for cell in cells if cell.has_list), default=reach)
    others = [cell for cell in cells if not cell.has_list and cell.demand]
    if not others:
        return end
    named = [channels[-1] for cell in others for channels in (cell.closed, cell.fixed) if channels]
    highest = max(end, reach, *named, *blocked_everywhere[-1:])
    return highest + 1 + widest_gap * sum(cell.demand for cell in others)


def _below(channels: ChannelSet, end: int) -> ChannelSet:
    return ChannelSet((low, min(high, end)) for low, high in channels.ranges)


def _spectrum(graph: nx.Graph) -> range:
    """The channels from the first to the last. With no last channel, there are `UNLIMITED` many."""
    refuse_misspelt(graph.graph, attributes.GRAPH_ATTRIBUTES, "The graph")
    first = whole(graph.graph.get("first_channel", 1), "The graph's first_channel", least=-MAX_CHANNEL)
    last = graph.graph.get("last_channel")
    if last is None:
        return range(first, first + UNLIMITED)
    return range(first, whole(last, "The graph's last_channel", least=first) + 1)


def _read_cell(label: Hashable, data: Mapping[str, Any], spectrum: range, blocked_everywhere: ChannelSet) -> _Cell:
    place = f"Cell {shown(label)}"
    refuse_misspelt(data, attributes.CELL_ATTRIBUTES, place)
    demand = whole(data.get("demand", 1), f"{place}: demand", most=LIMITS["calls"])
    # A cell's channels are distinct whatever its co-site separation, so 0 says the same as 1.
    cosite = max(1, whole(data.get("cosite", 1), f"{place}: cosite", most=MAX_SEPARATION))
    closed = closed_channels(data, place)
    fixed = channel_list(data.get("fixed"), f"{place}: fixed")
    if fixed:
        refuse_bad_fixed(place, fixed, demand, cosite, spectrum, blocked=(blocked_everywhere, closed))
    return _Cell(demand, cosite, closed, data.get("allowed") is not None, fixed)


def _read_edges(graph: nx.Graph, labels: tuple[Hashable, ...], cosite: list[int]) -> tuple[Edges, list[DuplexPair]]:
    """Each cell's edges: one to itself, then those with a separation above 0. And the duplex pairs."""
    position = {label: cell for cell, label in enumerate(labels)}
    first_edge, neighbour, separation, duplex = [0], [], [], []
    for cell, (label, others) in enumerate(graph.adjacency()):
        if label in others:
            raise InputError(
                f"Cell {shown(label)} has an edge to itself. Remove the edge, and set the cell's 'cosite' attribute."
            )
        neighbour.append(cell)
        separation.append(cosite[cell])
        for other, data in others.items():
            gap = data.get("separation")
            is_usual = type(gap) is int and 0 <= gap <= MAX_SEPARATION and (len(data) == 1 or data.keys() <= _USUAL)
            if not is_usual:  # which spares most edges the full check
                gap, distance = _read_edge(data, label, other) if data else (1, None)
                if distance is not None and cell < position[other]:
                    duplex.append(DuplexPair(cell, position[other], distance))
            if gap > 0:
                neighbour.append(position[other])
                separation.append(gap)
        first_edge.append(len(neighbour))
    return Edges(*(np.array(values, dtype=np.int64) for values in (first_edge, neighbour, separation))), duplex


def _read_edge(data: Mapping[str, Any], label: Hashable, other: Hashable) -> tuple[int, int | None]:
    """Its separation, and its duplex distance if it has one."""
    place = f"Edge {shown(label)} – {shown(other)}"
    refuse_misspelt(data, attributes.PAIR_ATTRIBUTES, place)
    gap = whole(data.get("separation", 1), f"{place}: separation", most=MAX_SEPARATION)
    return gap, None if data.get("duplex") is None else read_distance(data, place, gap)
