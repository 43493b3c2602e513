"""Simpler networks to try in place of one on which a heuristic goes wrong.

The idea is that of delta debugging (Zeller and Hildebrandt 2002): take the first simpler network that still shows the
fault, and start again from it, until none does. The boldest steps come first. A step that loses the fault costs a
moment, but one that keeps a hang costs a whole timeout, so few steps should succeed.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

import networkx as nx

from ...model.channels import ChannelSet, channel_set
from ...model.errors import InputError
from ...model.network import compile_graph

_MOST_SUBSETS = 120  # of one size; enough for every set of up to three cells among ten
_MOST_CHANNELS_TO_TRY_SINGLY = 12
_CELL_RESTRICTIONS = ("blocked", "allowed", "fixed")
_NETWORK_RESTRICTIONS = ("blocked", "last_channel", "first_channel")


def simpler_networks(graph: nx.Graph) -> Iterator[nx.Graph]:
    """Valid networks that are each simpler than this one, so that shrinking ends. They keep at least one cell."""
    own_size = size_of(graph)
    for candidate in _candidates(graph):
        if size_of(candidate) < own_size and _is_valid(candidate):
            yield candidate


def size_of(graph: nx.Graph) -> tuple[int, ...]:
    """Orders networks from the simplest: by cells first, then restrictions, pairs, calls, separations and labels.

    A demand of 1 is simpler than one of 0, so that a 0 in a counterexample is there because it matters.
    """
    cells = [data for _, data in graph.nodes(data=True)]
    restrictions = sum(name in graph.graph for name in _NETWORK_RESTRICTIONS)
    for data in _attributes(graph):
        restrictions += sum(1 + len(channel_set(data[name])) for name in _CELL_RESTRICTIONS if name in data)
    return (
        len(graph),
        restrictions,
        graph.number_of_edges(),
        sum(abs(int(data.get("demand", 1)) - 1) for data in cells),
        sum(int(data.get("cosite", 1)) for data in cells) + int(graph.size(weight="separation")),
        _first_number(graph) != 1,
    )


def identity_of(graph: nx.Graph) -> int:
    """The same for two candidates that a heuristic could not tell apart, so that each is tried once."""
    return hash(repr((graph.graph, list(graph.nodes(data=True)), list(graph.edges(data=True)))))


def _candidates(graph: nx.Graph) -> Iterator[nx.Graph]:
    cells = list(graph)
    for count in range(1, len(cells)):
        if math.comb(len(cells), count) > _MOST_SUBSETS:
            break
        yield _plain(_with_cells(graph, cells[:count]))
        for subset in combinations(cells, count):
            yield _with_cells(graph, subset)
    for chunk in _chunks(cells):
        dropped = set(chunk)
        if len(dropped) < len(cells):
            yield _with_cells(graph, [cell for cell in cells if cell not in dropped])
    yield _plain(graph)
    yield from _with_fewer_restrictions(graph)
    for chunk in _chunks(list(graph.edges)):
        candidate = graph.copy()
        candidate.remove_edges_from(chunk)
        yield candidate
    yield from _with_lower_numbers(graph)
    yield nx.convert_node_labels_to_integers(graph, first_label=1)


def _chunks(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """All the items, then each half, each quarter, and so on down to each item.

    >>> list(_chunks("abcd"))
    ['abcd', 'ab', 'cd', 'a', 'b', 'c', 'd']
    """
    length = len(items)
    while length > 0:
        for start in range(0, len(items), length):
            yield items[start : start + length]
        length //= 2


def _with_cells(graph: nx.Graph, cells: Iterable[Hashable]) -> nx.Graph:
    """Some of the cells, in their order. Cells that were numbered in a row stay so: a heuristic may rely on it."""
    kept = dict.fromkeys(cells)
    part = nx.Graph()
    part.graph.update(graph.graph)
    part.add_nodes_from((cell, graph.nodes[cell]) for cell in kept)
    part.add_edges_from((one, two, data) for one, two, data in graph.edges(kept, data=True) if two in kept)
    first = _first_number(graph)
    return part if first is None else nx.convert_node_labels_to_integers(part, first_label=first)


def _first_number(graph: nx.Graph) -> int | None:
    """0 or 1 if the cells are numbered in a row from there, and otherwise None."""
    for first in (1, 0):
        if list(graph) == list(range(first, first + len(graph))):
            return first
    return None


def _plain(graph: nx.Graph) -> nx.Graph:
    """The same cells with one call each, and no pairs or restrictions."""
    plain = nx.create_empty_copy(_unrestricted(graph))
    for _, data in plain.nodes(data=True):
        data.update({name: 1 for name in ("demand", "cosite") if name in data})
    return plain


def _unrestricted(graph: nx.Graph) -> nx.Graph:
    free = graph.copy()
    for name in _NETWORK_RESTRICTIONS:
        free.graph.pop(name, None)
    for _, data in free.nodes(data=True):
        for name in _CELL_RESTRICTIONS:
            data.pop(name, None)
    return free


def _with_fewer_restrictions(graph: nx.Graph) -> Iterator[nx.Graph]:
    yield _unrestricted(graph)
    for position, data in enumerate(_attributes(graph)):
        for name in _NETWORK_RESTRICTIONS if position == 0 else _CELL_RESTRICTIONS:
            if name not in data:
                continue
            candidate = graph.copy()
            del _attributes(candidate)[position][name]
            yield candidate
            for fewer in _shorter_lists(channel_set(data[name])) if name in _CELL_RESTRICTIONS else ():
                candidate = graph.copy()
                _attributes(candidate)[position][name] = fewer
                yield candidate


def _shorter_lists(channels: ChannelSet) -> list[Sequence[int]]:
    """Each half of a long list, or a short one less each channel."""
    if len(channels) > _MOST_CHANNELS_TO_TRY_SINGLY:
        middle = len(channels.ranges) // 2
        halves = (channels.ranges[:middle], channels.ranges[middle:])
        return [ChannelSet(half).as_attribute() for half in halves if middle]
    return [[other for other in channels if other != dropped] for dropped in channels if len(channels) > 1]


def _attributes(graph: nx.Graph) -> list[dict[str, Any]]:
    """The graph's own attributes, and then those of each cell."""
    return [graph.graph, *graph.nodes.values()]


def _with_lower_numbers(graph: nx.Graph) -> Iterator[nx.Graph]:
    for name in ("demand", "cosite"):
        for cell, value in graph.nodes(data=name, default=1):
            for simpler in _simpler_numbers(int(value)):
                candidate = graph.copy()
                candidate.nodes[cell][name] = simpler
                yield candidate
    for one, two, value in graph.edges(data="separation", default=1):
        for simpler in _simpler_numbers(int(value)):
            candidate = graph.copy()
            candidate.edges[one, two]["separation"] = simpler
            yield candidate


def _simpler_numbers(value: int) -> list[int]:
    """The first few numbers, then those that halve the way to `value`. Repeated, this finds a threshold by bisection.

    >>> _simpler_numbers(100), _simpler_numbers(0)
    ([1, 2, 3, 50, 75, 88, 94, 97, 99], [1])
    """
    if value == 0:
        return [1]
    halvings = {value - (value >> times) for times in range(1, value.bit_length())}
    return sorted(number for number in {1, 2, 3} | halvings if number < value)


def _is_valid(graph: nx.Graph) -> bool:
    """A step may leave more fixed channels than calls, or a fixed channel outside the spectrum."""
    try:
        compile_graph(graph)
    except InputError:
        return False
    return True
