"""A graph, validated once, as the frozen arrays that every method reads."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from . import attributes
from .attributes import channel_list, refuse_misspelt, whole
from .channels import ChannelSet, Range, channel_set, closed_channels, merged
from .duplex import DuplexPair, closed_by_partner, lowest_pair, read_distance, refuse_bad_cells
from .errors import InputError, SolverError, shown
from .limits import LIMITS, MAX_CHANNEL, MAX_PLAN_CHANNEL, MAX_SEPARATION, require_within
from .restrictions import Edges, barred_ranges, counted_from, refuse_bad_fixed, refuse_clashing_fixed

Ints = NDArray[np.int64]
Plan = dict[Hashable, list[int]]
UNLIMITED = 1 << 60
NO_CHANNEL = -1
"""Stands in an array of channels for a call that has none."""
_SHORT_LIST = 1 / 8  # of the spectrum
_USUAL = {"separation", "interference", "penalty", "weight"}


class Arrays(NamedTuple):
    """What is left to decide once the fixed channels are in place. Channels count from 0.

    Cell i has the *free calls* ``first_call[i]:first_call[i + 1]``, and the neighbours
    ``first_edge[i]:first_edge[i + 1]``, itself first. It may not use the channels
    ``barred_low[k]:barred_high[k]``, for k in ``first_bar[i]:end_bar[i]``: those that are blocked,
    not allowed, or too near a fixed one. The ranges of a cell rise and do not touch.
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
    """A valid network. Methods answer with an array that holds a channel for each free call.

    Cells are numbered in the graph's order, and channels from 0, which stands for `first_channel`.
    """

    labels: tuple[Hashable, ...]
    demand: Ints
    fixed: dict[int, list[int]]
    """The sorted fixed channels of each cell that has any."""
    first_channel: int
    width: int
    """Channels in the spectrum, or `UNLIMITED`. Lists of allowed channels can end it sooner than `last_channel`."""
    arrays: Arrays
    blocked_everywhere: tuple[Range, ...] = ()
    """The half-open ranges that the graph blocks for all cells. They are among each cell's barred ranges too."""
    duplex: tuple[DuplexPair, ...] = ()
    """The arrays know nothing of these. A cell of a pair has one call, which may be fixed."""

    @property
    def cells(self) -> int:
        return len(self.labels)

    @property
    def free_calls(self) -> int:
        return len(self.arrays.cell_of)

    @cached_property
    def free_demand(self) -> Ints:
        """The calls of each cell that have no fixed channel."""
        return np.diff(self.arrays.first_call)

    @cached_property
    def cosite(self) -> Ints:
        return self.arrays.separation[self.arrays.first_edge[:-1]]

    @cached_property
    def fixed_span(self) -> int:
        """The span of the fixed channels alone."""
        return max((channels[-1] + 1 for channels in self.fixed.values()), default=0)

    @property
    def restricted(self) -> bool:
        """Whether any cell is barred from any channel."""
        return len(self.arrays.barred_low) > 0

    @property
    def has_own_bars(self) -> bool:
        """Whether any cell is barred from channels other than those that are blocked everywhere."""
        return bool((self.arrays.end_bar > len(self.blocked_everywhere)).any())

    @cached_property
    def goes_by_lists(self) -> bool:
        """Whether methods should list each cell's channels: for duplex pairs, or for 40 frequencies among 800."""
        if self.duplex or self.width == UNLIMITED or not self.has_own_bars:
            return bool(self.duplex)
        return bool((self.width - self.barred_counts(self.width)).mean() < _SHORT_LIST * self.width)

    @cached_property
    def separations_between_cells(self) -> Ints:
        """That of each edge, in both directions."""
        return np.delete(self.arrays.separation, self.arrays.first_edge[:-1])

    @cached_property
    def widest_separation(self) -> int:
        """Between any two free calls. A cell with one has no co-site separation to keep."""
        within_cells = self.cosite[self.free_demand > 1]
        return int(max(self.separations_between_cells.max(initial=1), within_cells.max(initial=1)))

    def neighbours(self, cell: int) -> dict[int, int]:
        """The separation from each other cell that interferes with this one."""
        edges = slice(self.arrays.first_edge[cell] + 1, self.arrays.first_edge[cell + 1])
        return dict(zip(self.arrays.neighbour[edges].tolist(), self.arrays.separation[edges].tolist(), strict=True))

    @cached_property
    def partners(self) -> dict[int, tuple[int, int]]:
        """For each cell of a duplex pair, the other cell and the distance between their channels."""
        return {cell: (other, gap) for one, two, gap in self.duplex for cell, other in ((one, two), (two, one))}

    def duplex_channels(self, pair: DuplexPair, span: int) -> list[tuple[int, int]]:
        """The channels below `span` that `pair.one` and `pair.two` can have together. A fixed cell has only its own."""
        of_one, of_two = (self.fixed.get(cell) or self.allowed(cell, span) for cell in pair[:2])
        steps, open_to_two = sorted({-pair.distance, pair.distance}), set(of_two)
        both = ((channel, channel + step) for channel in of_one for step in steps)
        return [(one, two) for one, two in both if two in open_to_two and max(one, two) < span]

    def matrix(self, cells: Sequence[int]) -> Ints:
        """The separations among some cells, with the co-site ones on the diagonal."""
        rows = ({**self.neighbours(cell), cell: self.cosite[cell]} for cell in cells)
        table = [[row.get(other, 0) for other in cells] for row in rows]
        return np.array(table, dtype=np.int64).reshape(len(cells), len(cells))

    def barred(self, cell: int) -> list[tuple[int, int]]:
        """The half-open ranges of channels that a free call of the cell may not use."""
        bars = slice(self.arrays.first_bar[cell], self.arrays.end_bar[cell])
        return list(zip(self.arrays.barred_low[bars].tolist(), self.arrays.barred_high[bars].tolist(), strict=True))

    def closed(self, cell: int) -> list[tuple[int, int]]:
        """The barred ranges, and those that a fixed duplex partner rules out."""
        other, distance = self.partners.get(cell, (None, 0))
        if other not in self.fixed:
            return self.barred(cell)
        return merged([*self.barred(cell), *closed_by_partner(self.fixed[other][0], distance)])

    def barred_counts(self, span: int = UNLIMITED) -> Ints:
        """For each cell, how many channels below `span` are barred to it."""
        arrays = self.arrays
        widths = np.minimum(arrays.barred_high, span) - np.minimum(arrays.barred_low, span)
        before = np.concatenate(([0], np.cumsum(widths)))
        return before[arrays.end_bar] - before[arrays.first_bar]

    @cached_property
    def most_closed(self) -> int:
        """The most channels that any plan closes to one cell. A call closes 2c − 1 to a cell at separation c."""
        if not self.cells:
            return 0
        too_near = (2 * self.arrays.separation - 1) * self.free_demand[self.arrays.neighbour]
        return int((self.barred_counts() + np.add.reduceat(too_near, self.arrays.first_edge[:-1])).max())

    def open_channels(self, cells: Sequence[int], span: int) -> NDArray[np.bool_]:
        """Whether a free call of the i-th of some cells may use channel t, at [t, i]."""
        is_open = np.ones((span, len(cells)), dtype=np.bool_)
        for column, cell in enumerate(cells):
            for low, high in self.barred(cell):
                if low >= span:
                    break
                is_open[low:high, column] = False
        return is_open

    def allowed(self, cell: int, span: int) -> list[int]:
        """The channels below `span` that a free call of the cell may use."""
        ends = [0, *chain.from_iterable(self.closed(cell)), span]
        return [f for low, high in zip(ends[::2], ends[1::2], strict=True) for f in range(low, min(high, span))]

    def lowest_channels(
        self, cell: int, count: int, placed: Callable[[int], Sequence[int]], span: int = UNLIMITED
    ) -> list[int]:
        """Up to `count` more channels below `span` for a cell, beside those that are `placed` in each cell."""
        cosite, closed = int(self.cosite[cell]), self.barred(cell)
        for other, gap in {cell: cosite, **self.neighbours(cell)}.items():
            closed += [(channel - gap + 1, channel + gap) for channel in placed(other)]
        found: list[int] = []
        channel = 0
        for low, high in [*sorted(closed), (span, span)]:
            while channel < min(low, span) and len(found) < count:
                found.append(channel)
                channel += cosite
            if len(found) == count:
                break
            channel = max(channel, high)
        return found

    def span(self, channels: Ints) -> int:
        """The span of a plan for the free calls, together with the fixed ones."""
        return max(self.fixed_span, int(channels.max(initial=-1)) + 1)

    def plan(self, channels: Ints) -> Plan:
        """The plan under the user's labels and channel numbers, fixed channels included. NO_CHANNEL is left out."""
        numbered = (channels + self.first_channel).tolist()
        lists = [numbered[start:end] for start, end in pairwise(self.arrays.first_call.tolist())]
        if (channels == NO_CHANNEL).any():
            lists = [[channel for channel in own if channel >= self.first_channel] for own in lists]
        for cell, kept in self.fixed.items():
            lists[cell] += [channel + self.first_channel for channel in kept]
        return {label: sorted(own) for label, own in zip(self.labels, lists, strict=True)}

    def channels(self, plan: Plan) -> Ints:
        """The inverse of `plan`, for one that breaks no rule but may leave calls out."""
        free: list[int] = []
        for cell, label in enumerate(self.labels):
            own = {int(channel) - self.first_channel for channel in plan.get(label, ())}
            free += sorted(own.difference(self.fixed.get(cell, ())))
            free += [NO_CHANNEL] * (int(self.arrays.first_call[cell + 1]) - len(free))
        return np.array(free, dtype=np.int64)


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


def freeze(arrays: Arrays) -> Arrays:
    """Read-only arrays of one type, so that each kernel is compiled for one signature."""
    frozen = Arrays(*(np.ascontiguousarray(array, dtype=np.int64) for array in arrays))
    for array in frozen:
        array.flags.writeable = False
    return frozen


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
